//! Compares a ztext value with `char(n)`, with `name`, or with a value of another ztext type.
//!
//! The planner's support function usually turns these operators into comparisons with `text`.
//! They are called only inside `ANY`, `NULLIF`, `IS DISTINCT FROM` and row comparisons,
//! and where the planner cannot tell whether a value beside `char(n)` was a `varchar`.

use crate::nodes::expr::Expr;
use crate::nodes::scope::{Origin, Scope};
use crate::server::bytes::Bytes;
use crate::server::call::{Call, export};
use crate::server::collation::{self, Collation};
use crate::server::comparison::{Comparison, refuse_collation};
use crate::server::encoding::to_codec;
use crate::server::failure::{ERRCODE_AMBIGUOUS_FUNCTION, Failure, Result};
use crate::types::column_type::ColumnType;
use crate::types::own_operation::{OwnOperation, unpadded};
use crate::types::text_cache::Text;
use crate::types::type_function::TypeFunction;
use pgrx::pg_sys::{self, Datum, NodeTag, Oid};
use std::cmp::Ordering;

export! {
    ztext_type_compare_other => compare;
}

const UNKNOWN_ORIGIN: &str = "this comparison with char(n) depends on whether the value \
    was text or varchar, which is not known here; cast the value to text or to varchar";

fn compare(call: &Call) -> Result<Datum> {
    let function = TypeFunction::of(call.function())?;
    let types = [function.argument_types[0], function.argument_types[1]].map(unpadded);
    let operands = |ignores_blanks| -> Result<[Bytes; 2]> {
        Ok([
            operand(call, 0, types[0], ignores_blanks)?,
            operand(call, 1, types[1], ignores_blanks)?,
        ])
    };
    let answer = |operands| -> Result<Datum> {
        let comparison = function.comparison.unwrap_or(Comparison::Less);
        let order = order(call, types, comparison, operands)?;
        Ok(function
            .comparison
            .map_or((order as i32).into(), |comparison| {
                comparison.holds(order).into()
            }))
    };
    let with_blanks = operands(false)?;
    let origin_may_matter =
        types.contains(&pg_sys::BPCHAROID) && with_blanks.iter().any(|text| text.ends_with(b" "));
    let as_text = answer(with_blanks)?;
    if !origin_may_matter {
        return Ok(as_text);
    }
    let as_varchar = answer(operands(true)?)?;
    if as_varchar == as_text {
        return Ok(as_text);
    }
    match origin(call, types) {
        Origin::Text => Ok(as_text),
        Origin::Varchar => Ok(as_varchar),
        Origin::Unknown => Err(Failure::new(ERRCODE_AMBIGUOUS_FUNCTION, UNKNOWN_ORIGIN)),
    }
}

/// What the ztext argument of a comparison with `char(n)` was.
fn origin(call: &Call, types: [Oid; 2]) -> Origin {
    // A call without an expression comes from the planner's estimates.
    let Some(node) = Expr::of_call(call) else {
        return Origin::Text;
    };
    if let Some(called) = node.function_call() {
        return Scope::default().origin(called.arguments[coded_side(types)]);
    }
    // A row comparison does not say which of its columns it is at, so they must all agree.
    let origins = node
        .operations()
        .into_iter()
        .filter_map(|operation| OwnOperation::of(operation)?.origin_beside_char(&Scope::default()));
    Origin::common(origins)
}

fn coded_side(types: [Oid; 2]) -> usize {
    usize::from(ColumnType::of(types[0]).is_none())
}

fn order(
    call: &Call,
    types: [Oid; 2],
    comparison: Comparison,
    [left, right]: [Bytes; 2],
) -> Result<Ordering> {
    let is_collatable = ColumnType::of(types[coded_side(types)])
        .is_some_and(|column_type| column_type.is_collatable());
    if !is_collatable {
        if comparison.ignores(call.collation()) {
            return Ok((*to_codec(left)?).cmp(&to_codec(right)?));
        }
        // A single comparison follows the collation, as it does once the planner has simplified it.
        let is_single = |node: Expr| matches!(node.tag(), NodeTag::T_OpExpr | NodeTag::T_FuncExpr);
        if !Expr::of_call(call).is_some_and(is_single) {
            return Err(refuse_collation());
        }
    }
    if comparison.is_equality() && Collation::of(call.collation()) != Collation::Nondeterministic {
        return Ok((*left).cmp(&right));
    }
    Ok(collation::compare(&left, &right, call.collation()))
}

/// An argument as text. `char(n)` always loses its trailing blanks.
fn operand(call: &Call, n: usize, type_oid: Oid, ignores_blanks: bool) -> Result<Bytes<'_>> {
    let copy = |text: &[u8]| {
        let blanks = text.iter().rev().take_while(|&&byte| byte == b' ').count();
        let end = if ignores_blanks || type_oid == pg_sys::BPCHAROID {
            text.len() - blanks
        } else {
            text.len()
        };
        Bytes::copy_of(&text[..end])
    };
    Ok(match ColumnType::of(type_oid) {
        Some(column_type) => copy(&Text::of(&column_type.input, &call.bytes(n))?),
        None if type_oid == pg_sys::NAMEOID => copy(&call.cstring(n)),
        None => copy(&call.bytes(n)),
    })
}
