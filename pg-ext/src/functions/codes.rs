//! Compares and hashes values of one column type by their stored bytes. No model is involved.
//!
//! These functions give the same answers as those of `bytea`, but they are not declared as aliases.
//! The server resolves an alias by searching all its built-in functions by name.
//! That search takes longer than the rest of a look-up by key.

use super::code_sort;
use crate::server::call::{Call, export};
use crate::server::hash;
use pgrx::pg_sys::Datum;
use std::cmp::Ordering;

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
    ztext_code_sort => code_sort::sort_support;
}

#[inline(always)]
pub fn quick_equal(call: &Call) -> Option<Datum> {
    Some((call.untoasted_bytes(0)? == call.untoasted_bytes(1)?).into())
}

#[inline(always)]
pub fn quick_order(call: &Call) -> Option<Datum> {
    let left = call.untoasted_bytes(0)?;
    let right = call.untoasted_bytes(1)?;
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
        .untoasted_bytes(0)
        .filter(|_| call.argument_count() == 1)?;
    Some(hash::of(code).into())
}

#[inline]
pub fn order(call: &Call) -> Ordering {
    (*call.bytes(0)).cmp(&call.bytes(1))
}

/// Whether the two arguments are equal. Toasted values of different lengths are not fetched.
#[inline]
pub fn equal(call: &Call) -> bool {
    !call.toasted_lengths_differ() && *call.bytes(0) == *call.bytes(1)
}

/// The hash of `code`. If the call has a second argument, that is the seed.
#[inline]
pub fn hash(call: &Call, code: &[u8]) -> Datum {
    match call.argument_count() {
        1 => hash::of(code).into(),
        _ => hash::with_seed(code, call.bigint(1) as u64).into(),
    }
}
