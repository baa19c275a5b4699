#![no_main]

use ddst_tests::mutants::{Rng, of_trace_by};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    ddst_slicer::fuzzing::trace(bytes);
});

// Left to itself, libFuzzer would hardly ever get past a checksum.
libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let change = |original: &[u8], _: &mut Rng| {
        let mut bytes = [original, &[0; 16]].concat();
        let length = libfuzzer_sys::fuzzer_mutate(&mut bytes, original.len(), original.len() + 16);
        bytes[..length].to_vec()
    };
    let mutant = of_trace_by(&data[..size], &mut Rng::with_seed(seed.into()), change);
    let length = mutant.len().min(max_size);
    data[..length].copy_from_slice(&mutant[..length]);
    length
});
