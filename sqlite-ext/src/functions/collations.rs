//! The collations `uca` and `uca_ci`.
//! They use the C interface, because rusqlite's wrapper would replace invalid UTF-8.

use crate::api::{Db, slice};
use crate::error::{Result, guarded};
use rusqlite::ffi;
use std::ffi::{c_int, c_void};
use ztext::unicode::{self, SortOptions, Strength};

pub fn register(db: Db) -> Result<()> {
    db.avoid_faulty_bloom_filters();
    for (name, callback) in [
        (c"uca", compare::<false> as Compare),
        (c"uca_ci", compare::<true>),
    ] {
        let encoding = ffi::SQLITE_UTF8;
        let no_data = std::ptr::null_mut();
        // SAFETY: the connection is open, and the callback uses no data.
        db.check(unsafe {
            ffi::sqlite3_create_collation_v2(
                db.raw(),
                name.as_ptr(),
                encoding,
                no_data,
                Some(callback),
                None,
            )
        })?;
    }
    Ok(())
}

type Compare =
    unsafe extern "C" fn(*mut c_void, c_int, *const c_void, c_int, *const c_void) -> c_int;

unsafe extern "C" fn compare<const IGNORES_CASE_AND_ACCENTS: bool>(
    _: *mut c_void,
    a_len: c_int,
    a: *const c_void,
    b_len: c_int,
    b: *const c_void,
) -> c_int {
    // SAFETY: SQLite passes two strings and their lengths.
    let (a, b): (&[u8], &[u8]) = unsafe { (slice(a.cast(), a_len), slice(b.cast(), b_len)) };
    let strength = if IGNORES_CASE_AND_ACCENTS {
        Strength::Primary
    } else {
        Strength::Tertiary
    };
    let options = SortOptions::new().strength(strength);
    // A collation has no way to report an error.
    guarded(|| Ok(unicode::compare(a, b, options))).unwrap_or_else(|_| a.cmp(b)) as c_int
}
