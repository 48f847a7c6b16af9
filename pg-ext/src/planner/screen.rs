//! Tells each hook quickly that it has nothing to do. It keeps the rules of `nodes::screen`.

use super::statistics::expects_any_cast;
use crate::nodes::screen::{any_node, may_hold_codes, may_use_codes};
use crate::server::list::cells;
use pgrx::pg_sys::{IndexOptInfo, Node, NodeTag, PlannerInfo, RelOptInfo, TargetEntry};
use std::slice;

/// Whether a table
/// that the planner has just found may need its query's conditions or sort keys changed.
///
/// # Safety
/// The arguments are the planner's state, and its record of a table.
#[inline]
pub unsafe fn may_change_query(root: &PlannerInfo, table: &RelOptInfo) -> bool {
    // SAFETY: as the caller promises.
    unsafe {
        expects_any_cast()
            || indexes(table).any(|index| may_use_codes(index.indpred.cast()))
            || may_correct_sort_keys(root)
    }
}

/// Whether the query sorts or groups by a kind of expression that `unsimplified` corrects.
///
/// # Safety
/// `root` is the planner's state.
#[inline]
pub unsafe fn may_correct_sort_keys(root: &PlannerInfo) -> bool {
    use NodeTag::{T_DistinctExpr, T_NullIfExpr, T_RowCompareExpr, T_ScalarArrayOpExpr};
    let is_unsimplified = |node: &Node| {
        matches!(
            node.type_,
            T_DistinctExpr | T_NullIfExpr | T_RowCompareExpr | T_ScalarArrayOpExpr
        )
    };
    // SAFETY: the planner's state has its query, whose outputs are target entries.
    unsafe {
        cells((*root.parse).targetList).iter().any(|output| {
            let output = &*output.ptr_value.cast::<TargetEntry>();
            output.ressortgroupref != 0 && any_node(output.expr.cast(), &is_unsimplified)
        })
    }
}

/// Whether a table may have a condition on a cast to text, or an index on a ztext column.
///
/// # Safety
/// `table` is the planner's record of an item in a FROM clause.
#[inline]
pub unsafe fn may_improve_scans(table: &RelOptInfo) -> bool {
    // SAFETY: as the caller promises. An index has an operator class for each key.
    unsafe {
        expects_any_cast()
            || indexes(table).any(|index| {
                let types = slice::from_raw_parts(index.opcintype, index.nkeycolumns as usize);
                types.iter().any(|&it| may_hold_codes(it)) || may_use_codes(index.indexprs.cast())
            })
    }
}

/// # Safety
/// `table` is the planner's record of an item in a FROM clause.
#[inline]
unsafe fn indexes(table: &RelOptInfo) -> impl Iterator<Item = &IndexOptInfo> {
    // SAFETY: the list holds the table's indexes.
    unsafe {
        cells(table.indexlist)
            .iter()
            .map(|index| &*index.ptr_value.cast())
    }
}
