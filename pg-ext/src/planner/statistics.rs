//! Gives `column::text` the statistics of its column, so that patterns and joins on it are estimated as on plain text.
//!
//! The planner looks for the statistics of an expression only among a table's indexes and statistics objects.
//! So each ztext column gets a hypothetical index on its cast, which no scan can use.
//! A hook then answers for that index.

use super::table::Table;
use crate::column_type::{ColumnType, comparison_in, operator_of};
use crate::node::{Expr, cells, list_of};
use crate::row::Row;
use pgrx::pg_sys::{self, Datum, HeapTuple, NodeTag, Oid, PlannerGlobal, PlannerInfo, RelOptInfo, VariableStatData};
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

const MAX_CASTS: usize = 64;

thread_local! {
    static CASTS: RefCell<Vec<Cast>> = const { RefCell::new(Vec::new()) };
    static NEXT_INDEX_HOOK: Cell<pg_sys::get_index_stats_hook_type> = const { Cell::new(None) };
}

pub fn install_hook() {
    // SAFETY: the server has one thread, and never unloads the library.
    NEXT_INDEX_HOOK.set(unsafe { ptr::replace(&raw mut pg_sys::get_index_stats_hook, Some(find_statistics)) });
}

/// Notes that a query casts `column_type` to text. The planner simplifies expressions before it looks at their tables.
///
/// # Safety
/// `root` is null, or the planner's state.
pub unsafe fn expect_cast(root: *mut PlannerInfo, column_type: Oid, result_type: Oid) {
    // SAFETY: as the caller promises.
    let Some(root) = (unsafe { root.as_ref() }) else { return };
    let cast = Cast { query: root.glob, column_type, result_type };
    CASTS.with_borrow_mut(|casts| {
        casts.retain(|known| *known != cast);
        casts.truncate(MAX_CASTS - 1);
        casts.insert(0, cast);
    });
}

fn casts_beside(table: Table) -> Vec<Cast> {
    // SAFETY: a table holds the planner's state.
    let query = unsafe { (*table.root).glob };
    CASTS.with_borrow(|casts| casts.iter().copied().filter(|cast| cast.query == query).collect())
}

/// Whether the table's query may cast a ztext value to text.
pub fn expects_casts(table: Table) -> bool {
    !casts_beside(table).is_empty()
}

pub fn add_indexes(table: Table) {
    let casts = casts_beside(table);
    for column in table.columns() {
        for cast in casts.iter().filter(|cast| cast.column_type == column.type_oid()) {
            let Some(column_type) = ColumnType::of(cast.column_type) else { continue };
            let index = unusable_index(table.oid, table.rel, column_type.decoded(column, cast.result_type));
            // SAFETY: the list holds the table's indexes.
            unsafe { (*table.rel).indexlist = pg_sys::lappend((*table.rel).indexlist, index.cast()) };
        }
    }
}

/// An index of one key, which has no operator family. No condition can match it, and it cannot be scanned without one.
/// It bears its table's OID, so that other extensions find a name for it.
fn unusable_index(table: Oid, rel: *mut RelOptInfo, key: Expr) -> *mut pg_sys::IndexOptInfo {
    fn zeroed<T>() -> *mut T {
        // SAFETY: this only allocates.
        unsafe { pg_sys::palloc0(size_of::<T>()) }.cast()
    }
    let index: *mut pg_sys::IndexOptInfo = zeroed();
    let description = pg_sys::IndexOptInfo {
        type_: NodeTag::T_IndexOptInfo,
        indexoid: table,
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
        description.indexcollations.write(pg_sys::DEFAULT_COLLATION_OID);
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
    // SAFETY: the planner passes its state and a record to fill in. For an index of `add_indexes`, the record holds
    // an expression that equals the index's key.
    unsafe {
        if !is_hypothetical(index) {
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

/// Whether `index` is the OID of a table, and so stands for an index of `add_indexes`.
/// The planner's record cannot tell: for a real index it may be uninitialized.
fn is_hypothetical(index: Oid) -> bool {
    use pg_sys::{RELKIND_FOREIGN_TABLE, RELKIND_MATVIEW, RELKIND_PARTITIONED_TABLE, RELKIND_RELATION};
    // SAFETY: a catalog look-up by OID, which gives 0 for an unknown one.
    let kind = unsafe { pg_sys::get_rel_relkind(index) } as u8;
    [RELKIND_RELATION, RELKIND_PARTITIONED_TABLE, RELKIND_MATVIEW, RELKIND_FOREIGN_TABLE].contains(&kind)
}

/// A copy of a row of `pg_statistic`, with its common values and its histogram as text.
/// Those of a collatable type are sorted as text is, so they take text's operators.
/// Any other histogram keeps its own, so the planner does not assume that it is sorted by a collation.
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
        for slot in (first..first + pg_sys::STATISTIC_NUM_SLOTS as usize).filter(|&slot| !row.nulls[slot]) {
            let array = pg_sys::pg_detoast_datum(row.values[slot].cast_mut_ptr()).cast();
            let (mut codes, mut count): (*mut Datum, _) = (ptr::null_mut(), 0);
            pg_sys::deconstruct_array(array, column_type, -1, false, align, &mut codes, ptr::null_mut(), &mut count);
            for value in slice::from_raw_parts_mut(codes, count as usize) {
                *value = pg_sys::OidFunctionCall1Coll(function, pg_sys::InvalidOid, *value);
            }
            row.values[slot] = pg_sys::construct_array(codes, count, pg_sys::TEXTOID, -1, false, align).into();
        }
        if let Some(column_type) = ColumnType::of(column_type).filter(ColumnType::is_collatable) {
            let first = pg_sys::Anum_pg_statistic_staop1 as usize - 1;
            for operator in &mut row.values[first..first + pg_sys::STATISTIC_NUM_SLOTS as usize] {
                if let Some(comparison) = comparison_in(column_type.family(), Oid::from(operator.value() as u32)) {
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
