#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| ncikit_fuzz::read("tristan-v1", bytes));
