//! The server's own hash of bytes. Hash indexes and partitions store it, so it must never change.

use std::ffi::c_int;

// pgrx does not bind these. Neither raises an error.
unsafe extern "C-unwind" {
    fn hash_bytes(key: *const u8, length: c_int) -> u32;
    fn hash_bytes_extended(key: *const u8, length: c_int, seed: u64) -> u64;
}

#[inline(always)]
pub fn of(bytes: &[u8]) -> u32 {
    // SAFETY: this reads `bytes` and nothing else. A value is below 1 GB, so its length fits.
    unsafe { hash_bytes(bytes.as_ptr(), bytes.len() as c_int) }
}

#[inline(always)]
pub fn with_seed(bytes: &[u8], seed: u64) -> u64 {
    // SAFETY: this reads `bytes` and nothing else. A value is below 1 GB, so its length fits.
    unsafe { hash_bytes_extended(bytes.as_ptr(), bytes.len() as c_int, seed) }
}
