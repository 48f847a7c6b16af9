//! Compares, hashes and sorts two values of one column type by their stored bytes.
//! No model is involved.
//!
//! These give the answers of `bytea`'s functions.
//! Aliases of those would do, but the server finds an alias by searching all its built-in functions
//! by name, which takes longer than the rest of a look-up by key.

use crate::server::bytes::{Bytes, is_toasted};
use crate::server::call::{Call, export};
use crate::server::failure::Result;

use pgrx::pg_sys::{self, Datum, SortSupport};
use std::{cmp::Ordering, ffi::c_int};

export! {
    ztext_code_eq [quick_equal] => |call| Ok(equal(call).into());
    ztext_code_ne => |call| Ok((!equal(call)).into());
    ztext_code_lt => |call| Ok(order(call).is_lt().into());
    ztext_code_le => |call| Ok(order(call).is_le().into());
    ztext_code_ge => |call| Ok(order(call).is_ge().into());
    ztext_code_gt => |call| Ok(order(call).is_gt().into());
    ztext_code_cmp [quick_order] => |call| Ok((order(call) as i32).into());
    ztext_code_smaller => |call| Ok(call.datum(usize::from(order(call).is_gt())));
    ztext_code_larger => |call| Ok(call.datum(usize::from(order(call).is_lt())));
    ztext_code_hash [quick_hash] => |call| Ok(hash(call, &call.bytes(0)));
    ztext_code_sort => sort_support;
}

// pgrx does not bind the first two, and wraps the third, which the sort knows by its address.
// None raises an error.
unsafe extern "C-unwind" {
    fn hash_bytes(key: *const u8, length: c_int) -> u32;
    fn hash_bytes_extended(key: *const u8, length: c_int, seed: u64) -> u64;
    fn ssup_datum_unsigned_cmp(left: Datum, right: Datum, support: SortSupport) -> c_int;
}

#[inline(always)]
pub fn quick_equal(call: &Call) -> Option<Datum> {
    Some((call.bytes_at_hand(0)? == call.bytes_at_hand(1)?).into())
}

#[inline(always)]
pub fn quick_order(call: &Call) -> Option<Datum> {
    let (left, right) = (call.bytes_at_hand(0)?, call.bytes_at_hand(1)?);
    // The first eight bytes nearly always decide.
    let order = match (left.first_chunk(), right.first_chunk()) {
        (Some(&left), Some(&right)) if left != right => {
            u64::from_be_bytes(left).cmp(&u64::from_be_bytes(right))
        }
        _ => left.cmp(right),
    };
    Some((order as i32).into())
}

#[inline(always)]
pub fn quick_hash(call: &Call) -> Option<Datum> {
    let code = call
        .bytes_at_hand(0)
        .filter(|_| call.argument_count() == 1)?;
    // SAFETY: this reads `code` and nothing else. A code is below 1 GB.
    Some(unsafe { hash_bytes(code.as_ptr(), code.len() as c_int) }.into())
}

#[inline]
pub fn order(call: &Call) -> Ordering {
    (*call.bytes(0)).cmp(&call.bytes(1))
}

/// Long values of unequal length are told apart without being fetched.
#[inline]
pub fn equal(call: &Call) -> bool {
    let (left, right) = (call.datum(0), call.datum(1));
    // SAFETY: both arguments are of a column type, whose length is variable.
    let differ = unsafe {
        (is_toasted(left) || is_toasted(right))
            && pg_sys::toast_raw_datum_size(left) != pg_sys::toast_raw_datum_size(right)
    };
    !differ && *call.bytes(0) == *call.bytes(1)
}

/// The server's own hash of bytes, with a seed if the call has one.
/// Hash indexes and partitions depend on it for good.
#[inline]
pub fn hash(call: &Call, code: &[u8]) -> Datum {
    // SAFETY: both read `code` and nothing else. A code is below 1 GB.
    unsafe {
        match call.argument_count() {
            1 => hash_bytes(code.as_ptr(), code.len() as c_int).into(),
            _ => hash_bytes_extended(code.as_ptr(), code.len() as c_int, call.bigint(1) as u64)
                .into(),
        }
    }
}

/// A hash of a code for tables in memory.
#[inline]
pub fn wide_hash(code: &[u8]) -> u64 {
    // SAFETY: this reads `code` and nothing else. A code is below 1 GB.
    unsafe { hash_bytes_extended(code.as_ptr(), code.len() as c_int, 0) }
}

/// Sorts by the first eight bytes as a number, and by the whole code on a tie.
/// Eight compressed bytes nearly always decide, so unlike the support for `bytea` this spends
/// nothing on watching whether they do.
pub fn sort_support(call: &Call) -> Result<Datum> {
    // SAFETY: a sort support function is given the record to fill in.
    let support = unsafe { &mut *call.datum(0).cast_mut_ptr::<pg_sys::SortSupportData>() };
    support.comparator = Some(compare_whole);
    if support.abbreviate {
        support.abbrev_full_comparator = support.comparator.replace(ssup_datum_unsigned_cmp);
        support.abbrev_converter = Some(abbreviate);
        support.abbrev_abort = Some(never);
    }
    Ok(Datum::from(0))
}

unsafe extern "C-unwind" fn compare_whole(left: Datum, right: Datum, _: SortSupport) -> c_int {
    // SAFETY: the sort passes two values of the column type.
    // Only fetching a toasted one can fail, and need the guard.
    unsafe {
        let compare = || (*Bytes::of_varlena(left)).cmp(&Bytes::of_varlena(right)) as c_int;
        if is_toasted(left) || is_toasted(right) {
            pg_sys::panic::pgrx_extern_c_guard(compare)
        } else {
            compare()
        }
    }
}

/// A shorter code is padded with zeros, so it ties with or sorts before any code that it starts.
unsafe extern "C-unwind" fn abbreviate(value: Datum, _: SortSupport) -> Datum {
    // SAFETY: the sort passes a value of the column type.
    unsafe {
        pg_sys::panic::pgrx_extern_c_guard(|| {
            let (code, mut head) = (Bytes::of_varlena(value), [0; size_of::<usize>()]);
            head.iter_mut()
                .zip(&*code)
                .for_each(|(slot, byte)| *slot = *byte);
            usize::from_be_bytes(head).into()
        })
    }
}

extern "C-unwind" fn never(_: c_int, _: SortSupport) -> bool {
    false
}
