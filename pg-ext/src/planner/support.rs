//! The support function of a type's operators and casts,
//! which the planner asks to simplify each call.

use super::api::query::Query;
use super::api::request::Request;
use super::comparison::ColumnComparison;
use super::patterns::{self, Match};
use super::{beside_char, statistics, unsimplified};
use crate::nodes::expr::{Expr, FunctionCall, Operation, list_of};
use crate::nodes::scope::Origin;
use crate::server::call::{Call, export};
use crate::server::catalog;
use crate::server::comparison::{Comparison, operator_in, operator_of};
use crate::server::failure::Result;
use crate::types::column_type::{ColumnType, to_text};
use crate::types::own_operation::OwnOperation;
use crate::types::type_function::TypeFunction;
use pgrx::pg_sys::{self, Datum, NodeTag, Oid};

export! {
    ztext_support => |call| Ok(support(call)?.unwrap_or(Datum::from(0)));
}

/// Answers a request, or declines it with `None`.
fn support(call: &Call) -> Result<Option<Datum>> {
    match Request::of(call) {
        Some(Request::Simplify { query, called }) => {
            let simplified = simplify(called, query)?;
            if let Some(query) = query {
                note_casts(query, simplified.unwrap_or(called));
            }
            Ok(simplified.map(Expr::into_datum))
        }
        Some(Request::IndexCondition(request, condition)) => {
            Ok(for_index_on_text(request, condition).map(|found| list_of(&[found]).into()))
        }
        // The planner does not ask to simplify every use of an operator, but it does ask for the
        // cost of each. So this is the only chance to correct the other uses.
        Some(Request::Cost {
            query,
            node: Some(node),
        }) => {
            unsimplified::settle(node, &query.map(Query::scope).unwrap_or_default());
            Ok(None)
        }
        // For `ANY`, `ALL` and row comparisons it does not say which use it means, so try them all.
        Some(Request::Cost {
            query: Some(query),
            node: None,
        }) => {
            unsimplified::settle_all(query);
            Ok(None)
        }
        _ => Ok(None),
    }
}

/// Tells `statistics` of each cast to text that `node` is, or has as an operand.
fn note_casts(query: Query, node: Expr) {
    let operands = node
        .conjuncts()
        .into_iter()
        .flat_map(Expr::operations)
        .flat_map(|operation| operation.operands);
    for cast in operands.chain([node]) {
        if let Some((column_type, _)) = ColumnType::under_cast(cast) {
            statistics::expect_cast(query, column_type.oid, cast.bare().type_oid());
        }
    }
}

/// Simplifies a call of one of a type's functions, or returns `None` to leave it as it is.
fn simplify(called: Expr, query: Option<Query>) -> Result<Option<Expr>> {
    let Some(FunctionCall {
        function,
        arguments,
        collation,
    }) = called.function_call()
    else {
        return Ok(None);
    };
    let function = TypeFunction::of(function)?;
    if function.role == "encode" {
        return Ok(nullif_on_codes(
            called.type_oid(),
            arguments[0],
            arguments[1],
        ));
    }
    if function.role == "limit" {
        return Ok(without_wider_limit(arguments[0], arguments[1]));
    }
    let [left, right] = arguments[..] else {
        return Ok(None);
    };
    let types = [function.argument_types[0], function.argument_types[1]];
    if types[0] == types[1] {
        return Ok(None);
    }
    let Some(comparison) = function.comparison else {
        let Some(operator) = patterns::text_operator(&function.role) else {
            return Ok(None);
        };
        let on_text = Operation {
            operator,
            operands: [to_text(left), right],
            collation,
        };
        let on_text = on_text.into_condition();
        return Ok(Match::of(on_text)
            .and_then(|found| found.with_late_range())
            .or(Some(on_text)));
    };
    let Some(own) = OwnOperation::new(types, [left, right], collation, comparison) else {
        return Ok(None);
    };
    match beside_char::origin(&own, query) {
        Some(Origin::Varchar) => return Ok(Some(own.with_char_operator().into_condition())),
        Some(Origin::Unknown) => return Ok(beside_char::checked_equality(called, &own)),
        Some(Origin::Text) | None => {}
    }
    let OwnOperation {
        coded,
        column_type,
        mut operands,
        mut types,
        ..
    } = own;
    operands[1 - coded] = to_text(operands[1 - coded]);
    types[1 - coded] = pg_sys::TEXTOID;
    let mixed = Operation {
        operator: operator_in(column_type.family(), types, comparison),
        operands,
        collation,
    };
    Ok(Some(
        simplified_comparison(mixed, coded, comparison).into_condition(),
    ))
}

/// Picks the best form for a comparison of a ztext value with text.
/// `coded` is the index of the ztext operand in `mixed`.
fn simplified_comparison(mixed: Operation, coded: usize, comparison: Comparison) -> Operation {
    let on_text = || Operation {
        operator: operator_of(pg_sys::TEXTOID, comparison),
        operands: mixed.operands.map(to_text),
        collation: mixed.collation,
    };
    // This fails if the text has a collation that the type cannot follow.
    // Text's own operator is then used.
    let Some(found) = ColumnComparison::with_column_at(coded, mixed) else {
        return on_text();
    };
    if !found.other.mentions_a_column() || found.other_code().is_some() {
        return found.on_codes().unwrap_or(mixed);
    }
    // This is a join. The planner estimates one best on text, so it is written that way.
    // `scans` later offers it to an index on the codes as well.
    if found.column_type.is_collatable() || comparison == Comparison::Equal {
        on_text()
    } else {
        mixed
    }
}

/// Drops a check of the length that the value's own limit makes needless.
/// `ALTER COLUMN TYPE` then raises a limit without writing the table again.
fn without_wider_limit(value: Expr, typmod: Expr) -> Option<Expr> {
    let typmod = typmod.constant_int()?;
    (0..=typmod)
        .contains(&value.typmod())
        .then(|| value.relabelled(value.type_oid(), typmod))
}

/// Undoes the rewriting of `NULLIF` in `definitions/restorable.rs`.
/// An index on a `NULLIF` then still matches the same expression in a query.
fn nullif_on_codes(type_oid: Oid, text: Expr, typmod: Expr) -> Option<Expr> {
    let typmod = typmod.constant_int()?;
    if text.tag() != NodeTag::T_NullIfExpr {
        return None;
    }
    text.map_operations(|operation| {
        let found = ColumnComparison::with_column_at(0, operation)?;
        let keeps_length = typmod < 0 || typmod == found.column.typmod();
        (found.column_type.oid == type_oid && keeps_length && !found.other.mentions_a_column())
            .then(|| found.on_codes())?
    })
}

/// Lets an index on a plain text column `t` check `z = t`, by rewriting it to `t = z::text`.
/// The planner has already made sure that the ztext value `z` is from another table.
fn for_index_on_text(
    request: &mut pg_sys::SupportRequestIndexCondition,
    condition: Expr,
) -> Option<Expr> {
    if condition.tag() != NodeTag::T_OpExpr {
        return None;
    }
    let found = ColumnComparison::with_column_at(
        1 - request.indexarg as usize,
        *condition.operations().first()?,
    )?;
    let mut on_text = found.on_text_under(request.indexcollation)?;
    if found.comparison != Comparison::Equal
        || !catalog::is_in_family(on_text.operator, request.opfamily)
    {
        return None;
    }
    on_text.operands.rotate_left(request.indexarg as usize);
    request.lossy = false;
    Some(on_text.into_condition())
}
