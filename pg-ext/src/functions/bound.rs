//! Computes the range of values that a pattern can match, when the pattern is a query's parameter.

use super::column::encode_unless_repeated;
use crate::nodes::expr::Expr;
use crate::server::call::{Call, export};
use crate::server::failure::Result;
use crate::types::prefix::{PLANNED, Prefix, last_character};
use pgrx::pg_sys::Datum;

export! {
    ztext_type_bound => bound;
}

/// `bound(pattern, is_like, is_upper)`:
/// one end of the range, for a pattern that is not known until the query runs.
fn bound(call: &Call) -> Result<Datum> {
    let prefix = Prefix::new(&call.text(0)?, call.boolean(1));
    let text = if call.boolean(2) {
        prefix.end().0.unwrap_or_else(|| top(call))
    } else {
        prefix.text
    };
    encode_unless_repeated(call, &text)
}

/// The upper end for a pattern that has none, such as `%`.
/// A range in a plan gets the byte 0xFF, which is above all UTF-8.
/// That is not valid text and must never be stored, so any other caller gets the highest character.
fn top(call: &Call) -> Vec<u8> {
    let planned = Expr::of_call(call).is_some_and(|node| node.is_call_in(PLANNED));
    if planned {
        vec![0xFF]
    } else {
        last_character().to_string().into_bytes()
    }
}
