//! Tells quickly that a statement has nothing to show as text.
//! It keeps the rules of `nodes::screen`.

use crate::nodes::screen::{any_node, as_column, exprType, may_hold_codes, may_use_codes};
use crate::server::list::cells;
use crate::types::strings::{is_plain, is_plain_array};
use pgrx::pg_sys::{self, CmdType, Node, NodeTag, Oid, Query, RangeTblEntry, TargetEntry};

/// False if neither the parameters nor the result of a query can depend on a ztext type.
///
/// # Safety
/// `query` is an analyzed query that is no utility statement.
#[inline]
pub unsafe fn may_need_text(query: *mut Query, parameters: &[Oid]) -> bool {
    if parameters.iter().any(|&type_oid| may_hold_codes(type_oid)) {
        return true;
    }
    // SAFETY: as the caller promises. Both lists hold target entries.
    unsafe {
        let outputs = match (*query).commandType {
            CmdType::CMD_SELECT => (*query).targetList,
            _ => (*query).returningList,
        };
        // Plain text that is computed from a ztext value may have had another type or collation.
        let mut looks_further = false;
        for output in cells(outputs) {
            let value: *mut Node = (*output.ptr_value.cast::<TargetEntry>()).expr.cast();
            let type_oid = as_column(&*value).map_or_else(|| exprType(value), |it| it.vartype);
            if may_hold_codes(type_oid) {
                return true;
            }
            if is_plain(type_oid) || is_plain_array(type_oid) {
                looks_further =
                    looks_further || any_node(value, &|node| is_doubtful(node, &*query));
            }
        }
        looks_further && may_use_codes(query.cast())
    }
}

/// Whether a node is a subquery, a column of one, or a column that may hold codes.
///
/// # Safety
/// `node` is a part of one of the outputs of `query`, and outside any subquery.
#[inline]
unsafe fn is_doubtful(node: &Node, query: &Query) -> bool {
    let Some(column) = as_column(node) else {
        return node.type_ == NodeTag::T_SubLink;
    };
    // SAFETY: the range table is a list of entries.
    let is_stored = unsafe {
        let entry = cells(query.rtable).get((column.varno as usize).wrapping_sub(1));
        entry.is_some_and(|it| {
            (*it.ptr_value.cast::<RangeTblEntry>()).rtekind == pg_sys::RTEKind::RTE_RELATION
        })
    };
    !is_stored || may_hold_codes(column.vartype)
}
