//! Estimates `LIKE ANY` and its like, whose operator the planner never offers to simplify.

use super::{patterns, statistics};
use crate::nodes::expr::{Operation, expressions, list_of};
use crate::server::call::{Call, export};
use crate::server::failure::Result;
use pgrx::pg_sys::{self, Datum, Oid, PlannerInfo};

export! {
    ztext_pattern_selectivity => estimate;
}

/// The share of rows that the server expects of a pattern about which it knows nothing.
const UNKNOWN_SHARE: f64 = 0.005;

/// Gives the estimate of text's own operator on the cast.
fn estimate(call: &Call) -> Result<Datum> {
    let root: *mut PlannerInfo = call.datum(0).cast_mut_ptr();
    let operator = Oid::from(call.datum(1).value() as u32);
    // SAFETY: a selectivity function is given the planner's state, an operator, its operands and a
    // table's number.
    let share = unsafe {
        let on_text = match expressions(call.datum(2).cast_mut_ptr())[..] {
            [left, right] => patterns::on_text(Operation {
                operator,
                operands: [left, right],
                collation: call.collation(),
            }),
            _ => None,
        };
        on_text.map_or(
            UNKNOWN_SHARE,
            |Operation {
                 operator,
                 operands,
                 collation,
             }| {
                statistics::add_index_for(root, operands[0]);
                pg_sys::restriction_selectivity(
                    root,
                    operator,
                    list_of(&operands),
                    collation,
                    call.int(3),
                )
            },
        )
    };
    Ok(share.to_bits().into())
}
