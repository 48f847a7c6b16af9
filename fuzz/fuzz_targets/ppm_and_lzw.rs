#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| ztext_fuzz::checks::ppm_and_lzw(input));
