//! Compares, hashes and sorts two values of one collatable type,
//! as `text` would under the call's collation.
//!
//! Equality needs only the codes, unless the collation is nondeterministic.
//! Order needs only the codes under "C".

use crate::functions::{codes, collated_sort};
use crate::server::call::{Call, export};
use crate::server::collation::{self, Collation};
use crate::server::failure::Result;
use crate::server::text;
use crate::types::text_cache::{self, Text};
use crate::types::type_function::TypeFunction;

use pgrx::pg_sys::Datum;
use std::cmp::Ordering;

export! {
    ztext_collated_eq [|call| is_known_deterministic(call).then(|| codes::quick_equal(call))?]
        => |call| Ok(equal(call)?.into());
    ztext_collated_ne => |call| Ok((!equal(call)?).into());
    ztext_collated_lt => |call| Ok(order(call)?.is_lt().into());
    ztext_collated_le => |call| Ok(order(call)?.is_le().into());
    ztext_collated_ge => |call| Ok(order(call)?.is_ge().into());
    ztext_collated_gt => |call| Ok(order(call)?.is_gt().into());
    ztext_collated_cmp [quick_order]
        => |call| Ok((order(call)? as i32).into());
    // Of two equal values, text's min and max keep the second.
    ztext_collated_smaller => |call| Ok(call.datum(usize::from(order(call)?.is_ge())));
    ztext_collated_larger => |call| Ok(call.datum(usize::from(order(call)?.is_le())));
    ztext_collated_hash [|call| is_known_deterministic(call).then(|| codes::quick_hash(call))?]
        => hash;
    ztext_collated_sort => collated_sort::sort_support;
}

#[inline(always)]
fn is_known_deterministic(call: &Call) -> bool {
    Collation::known(call.collation())
        .is_some_and(|collation| collation != Collation::Nondeterministic)
}

#[inline(always)]
#[allow(unsafe_code)]
fn quick_order(call: &Call) -> Option<Datum> {
    if Collation::known(call.collation())? == Collation::CodePoint {
        return codes::quick_order(call);
    }
    let [left, right] = text_cache::cached_pair(
        call.function(),
        [call.untoasted_bytes(0)?, call.untoasted_bytes(1)?],
    )?;
    // SAFETY: the texts are still in the cache,
    // and no frame between the server and this one has anything to drop.
    Some((unsafe { collation::compare_unguarded(&*left, &*right, call.collation()) } as i32).into())
}

#[inline]
fn equal(call: &Call) -> Result<bool> {
    if collation::is_deterministic(call.collation()) {
        Ok(codes::equal(call))
    } else {
        Ok(order_texts(call)?.is_eq())
    }
}

#[inline]
fn order(call: &Call) -> Result<Ordering> {
    if Collation::of(call.collation()) == Collation::CodePoint {
        Ok(codes::order(call))
    } else {
        order_texts(call)
    }
}

#[inline(never)]
fn order_texts(call: &Call) -> Result<Ordering> {
    let left = call.bytes(0);
    let right = call.bytes(1);
    if *left == *right {
        return Ok(Ordering::Equal);
    }
    let function = TypeFunction::of(call.function())?;
    text_cache::with_pair(&function, [&left, &right], |left, right| {
        collation::compare(left, right, call.collation())
    })
}

#[inline]
fn hash(call: &Call) -> Result<Datum> {
    if collation::is_deterministic(call.collation()) {
        return Ok(codes::hash(call, &call.bytes(0)));
    }
    let decoded = Text::of(&*TypeFunction::of(call.function())?, &call.bytes(0))?;
    Ok(text::hash(call, decoded.datum()))
}
