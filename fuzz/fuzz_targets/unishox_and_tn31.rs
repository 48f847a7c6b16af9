#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| ztext_fuzz::checks::unishox_and_tn31(input));
