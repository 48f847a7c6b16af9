//! Compares a column type with `text`, and hashes `text` to match.

use crate::functions::{codes, column};
use crate::server::bytes::{Bytes, new_varlena};
use crate::server::call::{Call, export};
use crate::server::collation;
use crate::server::comparison::{Comparison, refuse_collation};
use crate::server::failure::Result;
use crate::server::text::{self, Matcher};
use crate::types::text_cache::Text;
use crate::types::type_function::TypeFunction;

use pgrx::pg_sys::{self, Datum};
use std::cmp::Ordering;

export! {
    ztext_type_compare => compare;
    ztext_type_hash => hash;
    ztext_type_like => |call| matches(call, Matcher::Like);
    ztext_type_starts => |call| matches(call, Matcher::StartsWith);
}

/// The body of each comparison operator, and of the B-tree's three-way comparison.
/// It decodes the ztext value, which is several times faster than encoding the text.
fn compare(call: &Call) -> Result<Datum> {
    let function = TypeFunction::of(call.function())?;
    let order = if function.is_collatable {
        collated_order(call, &function)?
    } else {
        code_point_order(call, &function)?
    };
    Ok(function
        .comparison
        .map_or((order as i32).into(), |comparison| {
            comparison.holds(order).into()
        }))
}

fn code_point_order(call: &Call, function: &TypeFunction) -> Result<Ordering> {
    // Under another collation, the planner turns a simple comparison into one of two texts.
    // It cannot do so inside `ANY`, `NULLIF` or `IS DISTINCT FROM`, so those are refused here.
    // The three-way comparison is checked as if it were `=`,
    // since an index also calls it for equality.
    if !function
        .comparison
        .unwrap_or(Comparison::Equal)
        .ignores(call.collation())
    {
        return Err(refuse_collation());
    }
    let with_text =
        |coded, text: Bytes| function.decode(&call.bytes(coded), |decoded| decoded.cmp(&text));
    Ok(match function.argument_types[..] {
        [pg_sys::TEXTOID, pg_sys::TEXTOID] => (*call.text(0)?).cmp(&call.text(1)?),
        [pg_sys::TEXTOID, _] => with_text(1, call.text(0)?)?.reverse(),
        _ => with_text(0, call.text(1)?)?,
    })
}

fn collated_order(call: &Call, function: &TypeFunction) -> Result<Ordering> {
    let bytes_decide = function.comparison.is_some_and(Comparison::is_equality)
        && collation::is_deterministic(call.collation());
    let order = |left: &[u8], right: &[u8]| {
        if bytes_decide {
            left.cmp(right)
        } else {
            collation::compare(left, right, call.collation())
        }
    };
    let left = call.bytes(0);
    let right = call.bytes(1);
    Ok(match function.argument_types[..] {
        [pg_sys::TEXTOID, pg_sys::TEXTOID] => order(&left, &right),
        [pg_sys::TEXTOID, _] => order(&left, &Text::of(function, &right)?),
        _ => order(&Text::of(function, &left)?, &right),
    })
}

/// The hash that the same text has as a value of the column type.
fn hash(call: &Call) -> Result<Datum> {
    let function = TypeFunction::of(call.function())?;
    if function.is_collatable && !collation::is_deterministic(call.collation()) {
        return Ok(text::hash(call, call.datum(0)));
    }
    function.encode(&call.text(0)?, |code| codes::hash(call, code))
}

/// Runs one of text's own pattern matches on the decoded value.
fn matches(call: &Call, matcher: Matcher) -> Result<Datum> {
    let decoded = column::fetch(call, new_varlena)?;
    Ok(text::matches(call, matcher, decoded))
}
