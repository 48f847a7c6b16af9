//! Compares a ztext value with `char(n)`, with `name`, or with a value of another ztext type.
//!
//! The planner's support function usually turns these operators into comparisons with `text`.
//! They are called only inside `ANY`, `NULLIF`, `IS DISTINCT FROM` and row comparisons.

use crate::nodes::expr::Expr;
use crate::nodes::scope::Scope;
use crate::server::bytes::Bytes;
use crate::server::call::{Call, export};
use crate::server::collation::{self, Collation};
use crate::server::comparison::{Comparison, refuse_collation};
use crate::server::encoding::to_codec;
use crate::server::failure::Result;
use crate::types::column_type::ColumnType;
use crate::types::own_operation::unpadded;
use crate::types::text_cache::Text;
use crate::types::type_function::TypeFunction;
use pgrx::pg_sys::{self, Datum, Oid};

export! {
    ztext_type_compare_other => compare;
}

fn compare(call: &Call) -> Result<Datum> {
    let function = TypeFunction::of(call.function())?;
    let types = [function.argument_types[0], function.argument_types[1]].map(unpadded);
    let operation = Expr::of_call(call).and_then(|node| node.operations().first().copied());
    let coded = usize::from(ColumnType::of(types[0]).is_none());
    let ignores_blanks = types.contains(&pg_sys::BPCHAROID)
        && operation
            .is_some_and(|operation| Scope::default().is_varchar(operation.operands[coded]));
    let left = operand(call, 0, types[0], ignores_blanks)?;
    let right = operand(call, 1, types[1], ignores_blanks)?;

    let comparison = function.comparison.unwrap_or(Comparison::Less);
    let is_collatable =
        ColumnType::of(types[coded]).is_some_and(|column_type| column_type.is_collatable());
    let order = if !is_collatable {
        if !comparison.ignores(call.collation()) {
            return Err(refuse_collation());
        }
        (*to_codec(left)?).cmp(&to_codec(right)?)
    } else if comparison.is_equality()
        && Collation::of(call.collation()) != Collation::Nondeterministic
    {
        (*left).cmp(&right)
    } else {
        collation::compare(&left, &right, call.collation())
    };
    Ok(function
        .comparison
        .map_or((order as i32).into(), |comparison| {
            comparison.holds(order).into()
        }))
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
