//! The support function of a type's operators and casts, which the planner asks to simplify each
//! call.

use super::comparison::ColumnComparison;
use super::patterns::{self, Match};
use super::{statistics, unsimplified};
use crate::nodes::expr::{Expr, FunctionCall, Operation, expressions, list_of};
use crate::nodes::scope::Scope;
use crate::nodes::tree;
use crate::server::call::{Call, export};
use crate::server::comparison::{Comparison, operator_in, operator_of};
use crate::server::failure::Result;
use crate::types::column_type::{ColumnType, to_text};
use crate::types::own_operation::OwnOperation;
use crate::types::type_function::TypeFunction;
use pgrx::pg_sys::{self, Datum, NodeTag, PlannerInfo};

export! {
    ztext_support => |call| Ok(support(call)?.unwrap_or(Datum::from(0)));
}

/// Answers a request, or declines it with `None`.
fn support(call: &Call) -> Result<Option<Datum>> {
    let request: *mut pg_sys::Node = call.datum(0).cast_mut_ptr();
    // SAFETY: a support function is given a request, whose tag says which kind it is, with valid
    // nodes in it.
    unsafe {
        match (*request).type_ {
            NodeTag::T_SupportRequestSimplify => {
                let request = &*request.cast::<pg_sys::SupportRequestSimplify>();
                let Some(called) = Expr::new(request.fcall) else {
                    return Ok(None);
                };
                let simplified = simplify(called, &Scope::of_planner(request.root))?;
                note_casts(request.root, simplified.unwrap_or(called));
                Ok(simplified.map(Expr::into_datum))
            }
            NodeTag::T_SupportRequestIndexCondition => {
                let request = &mut *request.cast::<pg_sys::SupportRequestIndexCondition>();
                Ok(for_index_on_text(request).map(|found| list_of(&[found]).into()))
            }
            // The planner does not ask to simplify every use of an operator, but it does price
            // each. For `ANY`, `ALL` and row comparisons it does not say which use it means.
            NodeTag::T_SupportRequestCost => {
                let request = &*request.cast::<pg_sys::SupportRequestCost>();
                let scope = Scope::of_planner(request.root);
                if let Some(node) = Expr::new(request.node) {
                    unsimplified::settle(node, &scope);
                } else if let Some(query) = request.root.as_ref().map(|root| &*root.parse) {
                    for part in expressions(query.targetList)
                        .into_iter()
                        .chain(Expr::new(query.jointree))
                    {
                        tree::for_each_node(part, &mut |node| unsimplified::settle(node, &scope));
                    }
                }
                Ok(None)
            }
            _ => Ok(None),
        }
    }
}

/// Tells `statistics` of a cast to text that `node` is, or has as an operand.
///
/// # Safety
/// `root` is null, or the planner's state.
unsafe fn note_casts(root: *mut PlannerInfo, node: Expr) {
    let operands = node
        .conjuncts()
        .into_iter()
        .flat_map(Expr::operations)
        .flat_map(|operation| operation.operands);
    for cast in operands.chain([node]) {
        if let Some((column_type, _)) = ColumnType::under_cast(cast) {
            // SAFETY: as the caller promises.
            unsafe { statistics::expect_cast(root, column_type.oid, cast.bare().type_oid()) };
        }
    }
}

fn simplify(called: Expr, scope: &Scope) -> Result<Option<Expr>> {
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
        return Ok(nullif_on_codes(called, arguments[0]));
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
    if let Some(as_char) = own.as_char(scope) {
        return Ok(Some(as_char.into_condition()));
    }
    let OwnOperation {
        coded,
        column_type,
        mut operands,
        mut types,
        ..
    } = own;
    (operands[1 - coded], types[1 - coded]) = (to_text(operands[1 - coded]), pg_sys::TEXTOID);
    let mixed = Operation {
        operator: operator_in(column_type.family(), types, comparison),
        operands,
        collation,
    };
    Ok(Some(
        simplified_comparison(mixed, coded, comparison).into_condition(),
    ))
}

/// `mixed` compares the ztext value on the side `coded` with text.
fn simplified_comparison(mixed: Operation, coded: usize, comparison: Comparison) -> Operation {
    let on_text = || Operation {
        operator: operator_of(pg_sys::TEXTOID, comparison),
        operands: mixed.operands.map(to_text),
        collation: mixed.collation,
    };
    // A type without a collation has only text's operators for a collation that the text brings
    // along.
    let Some(found) = ColumnComparison::with_column_at(coded, mixed) else {
        return on_text();
    };
    if !found.other.mentions_a_column() || found.other_code().is_some() {
        return found.on_codes().unwrap_or(mixed);
    }
    // The planner knows most about a join on text.
    // `scans` lets it use an index on the codes all the same.
    if found.column_type.is_collatable() || comparison == Comparison::Equal {
        on_text()
    } else {
        mixed
    }
}

/// Undoes what `restorable` makes of `NULLIF`, so that a stored one still matches the same words in
/// a query.
fn nullif_on_codes(cast: Expr, text: Expr) -> Option<Expr> {
    (text.tag() == NodeTag::T_NullIfExpr).then_some(())?;
    text.map_operations(|operation| {
        let found = ColumnComparison::with_column_at(0, operation)?;
        let keeps_length = cast.typmod() < 0 || cast.typmod() == found.column.typmod();
        (found.column_type.oid == cast.type_oid()
            && keeps_length
            && !found.other.mentions_a_column())
        .then(|| found.on_codes())?
    })
}

/// `z = t` with the index on `t` becomes `t = z::text`.
/// The planner has checked that `z` is not of that table.
fn for_index_on_text(request: &mut pg_sys::SupportRequestIndexCondition) -> Option<Expr> {
    // SAFETY: the request holds the condition.
    let condition =
        unsafe { Expr::new(request.node) }.filter(|node| node.tag() == NodeTag::T_OpExpr)?;
    let found = ColumnComparison::with_column_at(
        1 - request.indexarg as usize,
        *condition.operations().first()?,
    )?;
    let mut on_text = found.on_text_under(request.indexcollation)?;
    if found.comparison != Comparison::Equal
        // SAFETY: a catalog look-up by OIDs.
        || !unsafe { pg_sys::op_in_opfamily(on_text.operator, request.opfamily) }
    {
        return None;
    }
    on_text.operands.rotate_left(request.indexarg as usize);
    request.lossy = false;
    Some(on_text.into_condition())
}
