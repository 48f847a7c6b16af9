//! What a collation means for codes: whether their bytes decide order and equality.

use crate::encoding::Encoding;
use pgrx::pg_sys::{self, Oid, ffi::pg_guard_ffi_boundary};
use std::{cell::Cell, cmp::Ordering};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Collation {
    /// It sorts by code point, as the codes do.
    CodePoint,
    /// It has an order of its own, and two texts are equal only if their bytes are.
    Deterministic,
    /// It may call different texts equal.
    Nondeterministic,
}

thread_local! {
    /// The collation that was asked about last. A collation's properties never change.
    static LAST: Cell<(Oid, Collation)> = const { Cell::new((pg_sys::InvalidOid, Collation::Deterministic)) };
}

impl Collation {
    /// A missing collation counts as deterministic. Equality then works, and [`compare`] raises text's own error.
    #[inline]
    pub fn of(oid: Oid) -> Collation {
        match LAST.get() {
            (last, collation) if last == oid => collation,
            _ => Collation::look_up(oid),
        }
    }

    #[cold]
    fn look_up(oid: Oid) -> Collation {
        let collation = if oid == pg_sys::InvalidOid {
            Collation::Deterministic
        } else if sorts_by_bytes(oid) && Encoding::of_database() != Encoding::Other {
            Collation::CodePoint
        // SAFETY: a catalog look-up by OID.
        } else if unsafe { pg_sys::get_collation_isdeterministic(oid) } {
            Collation::Deterministic
        } else {
            Collation::Nondeterministic
        };
        LAST.set((oid, collation));
        collation
    }
}

#[inline]
pub fn is_deterministic(oid: Oid) -> bool {
    Collation::of(oid) != Collation::Nondeterministic
}

/// Orders two texts of the database's encoding, as `text` does.
#[inline]
pub fn compare(left: &[u8], right: &[u8], collation: Oid) -> Ordering {
    let (left_length, right_length) = (left.len() as i32, right.len() as i32);
    // SAFETY: the server reads the given number of bytes of each text, and a text is below 1 GB.
    unsafe { pg_sys::varstr_cmp(left.as_ptr().cast(), left_length, right.as_ptr().cast(), right_length, collation) }
        .cmp(&0)
}

#[cfg(not(feature = "pg18"))]
fn sorts_by_bytes(collation: Oid) -> bool {
    unsafe extern "C-unwind" {
        fn lc_collate_is_c(collation: Oid) -> bool;
    }
    // SAFETY: a catalog look-up by OID, which pgrx does not bind.
    unsafe { pg_guard_ffi_boundary(|| lc_collate_is_c(collation)) }
}

#[cfg(feature = "pg18")]
fn sorts_by_bytes(collation: Oid) -> bool {
    /// The first fields of `pg_locale_struct`, which pgrx does not bind.
    #[repr(C)]
    struct Locale {
        provider: u8,
        deterministic: bool,
        collate_is_c: bool,
    }
    unsafe extern "C-unwind" {
        fn pg_newlocale_from_collation(collation: Oid) -> *const Locale;
    }
    // SAFETY: the result is never null, and lives as long as the process.
    unsafe { (*pg_guard_ffi_boundary(|| pg_newlocale_from_collation(collation))).collate_is_c }
}
