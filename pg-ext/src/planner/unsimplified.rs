//! Corrects the uses of an operator that the planner never asks to simplify.
//! Those are `IS DISTINCT FROM`, `NULLIF`, `ANY`, `ALL` and row comparisons.

use super::api::query::Query;
use crate::nodes::expr::{Expr, Operation};
use crate::nodes::scope::{Origin, Scope};
use crate::nodes::tree;
use crate::server::comparison::refuse_collation;
use crate::types::column_type::to_text;
use crate::types::own_operation::{OwnOperation, WAS_TEXT};

use pgrx::pg_sys::{self, NodeTag};

/// Calls [`settle`] on every part of the query's outputs and conditions.
pub fn settle_all(query: Query) {
    let scope = query.scope();
    for part in query.outputs_and_conditions() {
        tree::for_each_node(part, &mut |node| settle(node, &scope));
    }
}

/// Changes `node`, which is the planner's own copy, so that it gives plain text's answer,
/// or else raises an error.
pub fn settle(node: Expr, scope: &Scope) {
    if node.tag() == NodeTag::T_OpExpr {
        return;
    }
    let settled = |operation| {
        let own = OwnOperation::of(operation)?;
        // The operator itself refuses this collation. But an index scan would not call it, and
        // would silently compare by code point.
        if !own.column_type.is_collatable() && !own.comparison.ignores(own.collation) {
            refuse_collation().raise("ztext");
        }
        let origin = own.origin_beside_char(scope)?;
        let corrected = if node.tag() == NodeTag::T_NullIfExpr {
            nullif_with_char(operation, &own, origin)
        } else {
            (origin == Origin::Varchar).then(|| own.with_char_operator())
        };
        // The operator cannot trace a column while it runs, so it would doubt a former `text`.
        if origin == Origin::Text && own.origin_beside_char(&Scope::default()) != Some(origin) {
            return Some(labelled_as_text(corrected.unwrap_or(operation)));
        }
        corrected
    };
    node.set_operations(
        &node
            .operations()
            .into_iter()
            .map(settled)
            .collect::<Vec<_>>(),
    );
}

fn labelled_as_text(mut operation: Operation) -> Operation {
    let second = operation.operands[1];
    operation.operands[1] = second.relabelled(second.type_oid(), WAS_TEXT);
    operation
}

/// Corrects a `NULLIF` of a ztext value and a `char(n)`.
/// `NULLIF` returns its first operand, so that operand must keep its type.
fn nullif_with_char(operation: Operation, own: &OwnOperation, origin: Origin) -> Option<Operation> {
    let [first, second] = own.operands;
    let first = match (own.coded, origin) {
        // The operator recognises a former varchar by its length limit, so give the value one.
        // A limit that is only a label is not enforced.
        (0, Origin::Varchar) if first.typmod() < 0 => {
            first.relabelled(own.column_type.oid, pg_sys::VARHDRSZ as i32)
        }
        (0, _) => return None,
        (_, Origin::Varchar) => return Some(own.with_char_operator()),
        // Beside text, char(n) is cast to text and so comes back without its trailing blanks.
        (_, Origin::Text) if first.bare().type_oid() != pg_sys::TEXTOID => {
            to_text(first).relabelled(pg_sys::BPCHAROID, -1)
        }
        _ => return None,
    };
    Some(Operation {
        operands: [first, second],
        ..operation
    })
}
