//! Estimates the rows of `LIKE ANY` and `^@ ANY`.
//! The planner never asks to simplify those, so they keep the ztext type's own operator.

use super::api::request::estimated_operation;
use super::{patterns, statistics};
use crate::server::call::{Call, export};

export! {
    ztext_pattern_selectivity => |call| Ok(estimate(call).unwrap_or(UNKNOWN_SHARE).to_bits().into());
}

/// The share of rows that the server expects to match a pattern about which it knows nothing.
const UNKNOWN_SHARE: f64 = 0.005;

/// The estimate that text's own operator gives for the column's cast to text.
fn estimate(call: &Call) -> Option<f64> {
    let (query, operation) = estimated_operation(call)?;
    let on_text = patterns::on_text(operation)?;
    statistics::add_index_for(query, on_text.operands[0]);
    Some(query.selectivity(on_text, call.int(3)))
}
