//! What a collation means for codes: whether their bytes decide order and equality.

use crate::server::database_encoding::Encoding;
use pgrx::pg_sys::{self, Oid, ffi::pg_guard_ffi_boundary};
use std::cmp::Ordering;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Collation {
    /// It sorts by code point, as the codes do.
    CodePoint,
    /// It has an order of its own, and two texts are equal only if their bytes are.
    Deterministic,
    /// It may call different texts equal.
    Nondeterministic,
}

/// A cache of the last collation that was looked up. A collation's properties never change.
/// The high half is its OID, and the low half is its index in `KINDS`.
/// The server has one thread, but an atomic is quicker to read than a thread-local value.
static LAST: AtomicU64 = AtomicU64::new(u64::MAX);
const KINDS: [Collation; 3] = [
    Collation::CodePoint,
    Collation::Deterministic,
    Collation::Nondeterministic,
];

impl Collation {
    /// Classifies the collation `oid`.
    /// `InvalidOid`, which means that none was chosen, counts as deterministic.
    /// Equality then works, and [`compare`] raises the same error as for `text`.
    #[inline]
    pub fn of(oid: Oid) -> Collation {
        Collation::known(oid).unwrap_or_else(|| Collation::look_up(oid))
    }

    /// The same as [`Collation::of`] if `oid` is the cached collation, and otherwise `None`.
    #[inline(always)]
    pub fn known(oid: Oid) -> Option<Collation> {
        let last = LAST.load(Relaxed);
        KINDS
            .get(last as u32 as usize)
            .copied()
            .filter(|_| (last >> u32::BITS) as u32 == oid.to_u32())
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
        LAST.store(
            u64::from(oid.to_u32()) << u32::BITS | collation as u64,
            Relaxed,
        );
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
    // SAFETY: the boundary turns the server's error into a panic.
    unsafe { pg_guard_ffi_boundary(|| compare_unguarded(left, right, collation)) }
}

/// # Safety
/// The server may leave by `longjmp`, so no frame up to its own may have anything to drop.
#[inline(always)]
pub unsafe fn compare_unguarded(left: &[u8], right: &[u8], collation: Oid) -> Ordering {
    unsafe extern "C-unwind" {
        fn varstr_cmp(
            left: *const u8,
            left_length: i32,
            right: *const u8,
            right_length: i32,
            collation: Oid,
        ) -> i32;
    }
    // SAFETY: the server reads the given number of bytes of each text, and a text is below 1 GB.
    unsafe {
        varstr_cmp(
            left.as_ptr(),
            left.len() as i32,
            right.as_ptr(),
            right.len() as i32,
            collation,
        )
    }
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
