//! Gives `column::text` the statistics of its column, so that patterns and joins on it are
//! estimated as on plain text.
//!
//! The planner looks for the statistics of an expression only among a table's indexes and
//! statistics objects. So each ztext column gets a hypothetical index on its cast, which no scan
//! can use. A hook then answers for that index.

use super::table::Table;
use crate::nodes::expr::{Expr, list_of};
use crate::nodes::list::{cells, pointers};
use crate::server::comparison::{comparison_in, operator_of};
use crate::server::row::Row;
use crate::types::column_type::ColumnType;
use pgrx::pg_sys::{
    self, Datum, HeapTuple, NodeTag, Oid, PlannerGlobal, PlannerInfo, RelOptInfo, VariableStatData,
};
use pgrx::{pg_guard, pg_sys::ffi::pg_guard_ffi_boundary};
use std::cell::{Cell, RefCell};
use std::{ffi::c_int, ptr, slice};

/// A cast to text in a query that is being planned, or was recently.
/// A stale one only adds an index that nothing matches.
#[derive(Clone, Copy, PartialEq)]
struct Cast {
    query: *mut PlannerGlobal,
    column_type: Oid,
    /// The same function serves `text`, `varchar` and `char(n)`.
    result_type: Oid,
}

/// The OID of each hypothetical index.
/// It is that of `pg_statistic`, so that other extensions find a name for it.
const HYPOTHETICAL: Oid = pg_sys::StatisticRelationId;
const MAX_CASTS: usize = 64;

thread_local! {
    static CASTS: RefCell<Vec<Cast>> = const { RefCell::new(Vec::new()) };
    static NEXT_INDEX_HOOK: Cell<pg_sys::get_index_stats_hook_type> = const { Cell::new(None) };
}

pub fn install_hook() {
    // SAFETY: the server has one thread, and never unloads the library.
    NEXT_INDEX_HOOK
        .set(unsafe { ptr::replace(&raw mut pg_sys::get_index_stats_hook, Some(find_statistics)) });
}

/// Notes that a query casts `column_type` to text.
/// The planner simplifies expressions before it looks at their tables.
///
/// # Safety
/// `root` is null, or the planner's state.
pub unsafe fn expect_cast(root: *mut PlannerInfo, column_type: Oid, result_type: Oid) {
    // SAFETY: as the caller promises.
    let Some(root) = (unsafe { root.as_ref() }) else {
        return;
    };
    let cast = Cast {
        query: root.glob,
        column_type,
        result_type,
    };
    CASTS.with_borrow_mut(|casts| {
        casts.retain(|known| *known != cast);
        casts.truncate(MAX_CASTS - 1);
        casts.insert(0, cast);
    });
}

/// # Safety
/// `root` is the planner's state.
unsafe fn casts_in(root: *mut PlannerInfo) -> Vec<Cast> {
    // SAFETY: as the caller promises.
    let query = unsafe { (*root).glob };
    CASTS.with_borrow(|casts| {
        casts
            .iter()
            .copied()
            .filter(|cast| cast.query == query)
            .collect()
    })
}

/// Whether the table's query may cast a ztext value to text.
pub fn expects_casts(table: Table) -> bool {
    // SAFETY: a table holds the planner's state.
    !unsafe { casts_in(table.root) }.is_empty()
}

pub fn add_indexes(table: Table) {
    // SAFETY: a table holds the planner's state, and its columns are of that query.
    unsafe { add_indexes_on(table.root, table.rel, table.columns()) }
}

/// Does the same for the subqueries in a FROM clause, just before their rows are estimated.
///
/// # Safety
/// `root` is the planner's state.
pub unsafe fn add_indexes_to_subqueries(root: *mut PlannerInfo) {
    // SAFETY: as the caller promises.
    // Both arrays have the given size, and a subquery has a list of outputs.
    unsafe {
        if (*root).simple_rel_array.is_null() || casts_in(root).is_empty() {
            return;
        }
        for n in 1..(*root).simple_rel_array_size as usize {
            let (rel, entry) = (
                *(*root).simple_rel_array.add(n),
                *(*root).simple_rte_array.add(n),
            );
            if rel.is_null()
                || (*rel).rtekind != pg_sys::RTEKind::RTE_SUBQUERY
                || !(*rel).indexlist.is_null()
            {
                continue;
            }
            let Some(subquery) = (*entry).subquery.as_ref() else {
                continue;
            };
            let outputs = pointers(subquery.targetList).into_iter();
            let columns = outputs
                .filter_map(|output| Expr::new(pg_sys::makeVarFromTargetEntry(n as c_int, output)));
            add_indexes_on(root, rel, columns);
        }
    }
}

/// Does the same for one cast of a column.
///
/// # Safety
/// `cast` is in the query of `root`, whose tables the planner has found.
pub unsafe fn add_index_for(root: *mut PlannerInfo, cast: Expr) {
    let Some(column) = ColumnType::under_cast(cast).and_then(|(_, value)| value.column()) else {
        return;
    };
    // SAFETY: as the caller promises. The array has the given size.
    unsafe {
        if (1..(*root).simple_rel_array_size).contains(&column.varno) {
            let Some(rel) = (*(*root).simple_rel_array.add(column.varno as usize)).as_mut() else {
                return;
            };
            rel.indexlist = pg_sys::lappend(rel.indexlist, unusable_index(rel, cast.copy()).cast());
        }
    }
}

/// # Safety
/// `rel` is in the query of `root`, and has these columns.
unsafe fn add_indexes_on(
    root: *mut PlannerInfo,
    rel: *mut RelOptInfo,
    columns: impl Iterator<Item = Expr>,
) {
    // SAFETY: as the caller promises.
    unsafe {
        let casts = casts_in(root);
        for column in columns {
            for cast in casts
                .iter()
                .filter(|cast| cast.column_type == column.type_oid())
            {
                let Some(column_type) = ColumnType::of(cast.column_type) else {
                    continue;
                };
                let index = unusable_index(rel, column_type.decoded(column, cast.result_type));
                (*rel).indexlist = pg_sys::lappend((*rel).indexlist, index.cast());
            }
        }
    }
}

/// An index of one key, which has no operator family.
/// No condition can match it, and it cannot be scanned without one.
fn unusable_index(rel: *mut RelOptInfo, key: Expr) -> *mut pg_sys::IndexOptInfo {
    fn zeroed<T>() -> *mut T {
        // SAFETY: this only allocates.
        unsafe { pg_sys::palloc0(size_of::<T>()) }.cast()
    }
    let index: *mut pg_sys::IndexOptInfo = zeroed();
    let description = pg_sys::IndexOptInfo {
        type_: NodeTag::T_IndexOptInfo,
        indexoid: HYPOTHETICAL,
        rel,
        ncolumns: 1,
        nkeycolumns: 1,
        indexkeys: zeroed(),
        indexcollations: zeroed(),
        opfamily: zeroed(),
        opcintype: zeroed(),
        canreturn: zeroed(),
        indexprs: list_of(&[key]),
        hypothetical: true,
        ..Default::default()
    };
    // SAFETY: each allocation has the size of its type.
    unsafe {
        // PostgreSQL 18 looks the collation up before it finds that no operator fits.
        description
            .indexcollations
            .write(pg_sys::DEFAULT_COLLATION_OID);
        index.write(description);
    }
    index
}

#[pg_guard]
unsafe extern "C-unwind" fn find_statistics(
    root: *mut PlannerInfo,
    index: Oid,
    position: pg_sys::AttrNumber,
    found: *mut VariableStatData,
) -> bool {
    // SAFETY: the planner passes its state and a record to fill in.
    // For an index of `add_indexes`, the record holds an expression that equals the index's key.
    unsafe {
        if index != HYPOTHETICAL {
            return NEXT_INDEX_HOOK
                .get()
                .is_some_and(|next| pg_guard_ffi_boundary(|| next(root, index, position, found)));
        }
        let found = &mut *found;
        let cast = &*found.var.cast::<pg_sys::FuncExpr>();
        let mut column = VariableStatData::default();
        pg_sys::examine_variable(root, cells(cast.args)[0].ptr_value.cast(), 0, &mut column);
        (found.isunique, found.acl_ok) = (column.isunique, column.acl_ok);
        if let Some(release) = column.freefunc.filter(|_| !column.statsTuple.is_null()) {
            found.statsTuple = decoded(column.statsTuple, column.atttype, cast.funcid);
            found.freefunc = Some(free_row);
            pg_guard_ffi_boundary(|| release(column.statsTuple));
        }
        true
    }
}

/// A copy of a row of `pg_statistic`, with its common values and its histogram as text.
/// Those of a collatable type are sorted as text is, so they take text's operators.
/// Any other histogram keeps its own, so the planner does not assume that it is sorted by a
/// collation.
///
/// # Safety
/// `statistics` describes a column of `column_type`, and `function` is that type's cast to text.
unsafe fn decoded(statistics: HeapTuple, column_type: Oid, function: Oid) -> HeapTuple {
    let (lock, align) = (pg_sys::AccessShareLock as c_int, pg_sys::TYPALIGN_INT as _);
    let first = pg_sys::Anum_pg_statistic_stavalues1 as usize - 1;
    // SAFETY: the standard analysis of a column stores arrays of its type, with no NULL in them.
    unsafe {
        let catalog = pg_sys::table_open(pg_sys::StatisticRelationId, lock);
        let mut row = Row::new(statistics, (*catalog).rd_att);
        for slot in
            (first..first + pg_sys::STATISTIC_NUM_SLOTS as usize).filter(|&slot| !row.nulls[slot])
        {
            let array = pg_sys::pg_detoast_datum(row.values[slot].cast_mut_ptr()).cast();
            let (mut codes, mut count): (*mut Datum, _) = (ptr::null_mut(), 0);
            pg_sys::deconstruct_array(
                array,
                column_type,
                -1,
                false,
                align,
                &mut codes,
                ptr::null_mut(),
                &mut count,
            );
            for value in slice::from_raw_parts_mut(codes, count as usize) {
                *value = pg_sys::OidFunctionCall1Coll(function, pg_sys::InvalidOid, *value);
            }
            row.values[slot] =
                pg_sys::construct_array(codes, count, pg_sys::TEXTOID, -1, false, align).into();
        }
        if let Some(column_type) = ColumnType::of(column_type).filter(ColumnType::is_collatable) {
            let first = pg_sys::Anum_pg_statistic_staop1 as usize - 1;
            for operator in &mut row.values[first..first + pg_sys::STATISTIC_NUM_SLOTS as usize] {
                if let Some(comparison) =
                    comparison_in(column_type.family(), Oid::from(operator.value() as u32))
                {
                    *operator = operator_of(pg_sys::TEXTOID, comparison).into();
                }
            }
        }
        let copy = row.form((*catalog).rd_att);
        pg_sys::table_close(catalog, lock);
        copy
    }
}

#[pg_guard]
unsafe extern "C-unwind" fn free_row(row: HeapTuple) {
    // SAFETY: the planner calls this once, on the row that `decoded` made.
    unsafe { pg_sys::heap_freetuple(row) }
}
