#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| _ = ddst_slicer::fuzzing::source(bytes));
