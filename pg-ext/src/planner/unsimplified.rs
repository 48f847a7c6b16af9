//! Corrects the uses of an operator that the planner never asks to simplify.
//! Those are `IS DISTINCT FROM`, `NULLIF`, `ANY`, `ALL` and row comparisons.

use crate::nodes::expr::{Expr, Operation};
use crate::nodes::scope::Scope;
use crate::server::comparison::refuse_collation;
use crate::types::column_type::to_text;
use crate::types::own_operation::OwnOperation;

use pgrx::pg_sys::{self, NodeTag};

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
        if node.tag() == NodeTag::T_NullIfExpr && own.involves_char() {
            return nullif_with_char(operation, &own, scope);
        }
        own.as_char(scope)
    };
    node.set_operations(
        &node
            .operations()
            .into_iter()
            .map(settled)
            .collect::<Vec<_>>(),
    );
}

/// Corrects a `NULLIF` of a ztext value and a `char(n)`.
/// `NULLIF` returns its first operand, so that operand must keep its type.
fn nullif_with_char(operation: Operation, own: &OwnOperation, scope: &Scope) -> Option<Operation> {
    let [first, second] = own.operands;
    let first = match (own.coded, scope.is_varchar(own.operands[own.coded])) {
        // The operator recognises a former varchar by its length limit, so give the value one.
        // A limit that is only a label is not enforced.
        (0, true) if first.typmod() < 0 => {
            first.relabelled(own.column_type.oid, pg_sys::VARHDRSZ as i32)
        }
        (0, _) => return None,
        (_, true) => return own.as_char(scope),
        // Beside text, char(n) is cast to text and so comes back without its trailing blanks.
        (_, false) if first.bare().type_oid() != pg_sys::TEXTOID => {
            to_text(first).relabelled(pg_sys::BPCHAROID, -1)
        }
        (_, false) => return None,
    };
    Some(Operation {
        operands: [first, second],
        ..operation
    })
}
