#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| _ = ddst::fuzzing::rewriter(bytes));
