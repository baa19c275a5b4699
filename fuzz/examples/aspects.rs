#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    ddst_slicer::fuzzing::aspects(bytes);
});
