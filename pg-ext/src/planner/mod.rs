//! Makes the planner treat a ztext column as it would treat text, and then compare codes wherever
//! that is right.
//!
//! It takes part in four steps of planning a query:
//!
//! 1. [`support`] simplifies each operator between a ztext value and a plain string.
//! 2. [`conditions`] restates the query's conditions before the planner sorts them by table.
//!    [`statistics`] then gives `column::text` the statistics of its column.
//! 3. [`scans`] runs once a table's rows are estimated.
//!    It moves patterns onto codes, and offers each index its form.
//! 4. [`upsert`] finds the index that an `ON CONFLICT` target meant.
//!
//! Steps 2 to 4 are hooks. They need no preloading, because step 1 loads the library.

mod comparison;
mod conditions;
mod outline;
mod patterns;
mod scans;
mod selectivity;
mod statistics;
mod support;
mod table;
mod unsimplified;
mod upsert;

use pgrx::pg_sys::{self, Index, Oid, PlannerInfo, RangeTblEntry, RelOptInfo, UpperRelationKind};
use pgrx::{pg_guard, pg_sys::ffi::pg_guard_ffi_boundary};
use std::{cell::Cell, ffi::c_void, ptr};
use table::Table;

thread_local! {
    static NEXT_TABLE_HOOK: Cell<pg_sys::get_relation_info_hook_type> = const { Cell::new(None) };
    static NEXT_SCAN_HOOK: Cell<pg_sys::set_rel_pathlist_hook_type> = const { Cell::new(None) };
    static NEXT_STAGE_HOOK: Cell<pg_sys::create_upper_paths_hook_type> = const { Cell::new(None) };
}

/// Runs once, when the library is loaded.
pub fn install_hooks() {
    // SAFETY: the server has one thread, and never unloads the library.
    unsafe {
        NEXT_TABLE_HOOK.set(ptr::replace(
            &raw mut pg_sys::get_relation_info_hook,
            Some(table_found),
        ));
        NEXT_SCAN_HOOK.set(ptr::replace(
            &raw mut pg_sys::set_rel_pathlist_hook,
            Some(scans_planned),
        ));
        NEXT_STAGE_HOOK.set(ptr::replace(
            &raw mut pg_sys::create_upper_paths_hook,
            Some(stage_planned),
        ));
    }
    statistics::install_hook();
}

#[pg_guard]
unsafe extern "C-unwind" fn table_found(
    root: *mut PlannerInfo,
    oid: Oid,
    is_parent: bool,
    rel: *mut RelOptInfo,
) {
    // SAFETY: the planner passes its state, and a table that it has locked.
    let table = unsafe {
        if let Some(next) = NEXT_TABLE_HOOK.get() {
            pg_guard_ffi_boundary(|| next(root, oid, is_parent, rel));
        }
        Table::new(root, rel, oid)
    };
    conditions::restate_index_predicates(table);
    if statistics::expects_casts(table) {
        conditions::restate(table);
        statistics::add_indexes(table);
    }
}

#[pg_guard]
unsafe extern "C-unwind" fn scans_planned(
    root: *mut PlannerInfo,
    rel: *mut RelOptInfo,
    position: Index,
    entry: *mut RangeTblEntry,
) {
    // SAFETY: the planner passes its state, and an item of the FROM clause.
    unsafe {
        let is_plain_table = (*entry).rtekind == pg_sys::RTEKind::RTE_RELATION
            && [pg_sys::RELKIND_RELATION, pg_sys::RELKIND_MATVIEW]
                .contains(&((*entry).relkind as u8))
            && !(*entry).inh
            && (*entry).tablesample.is_null();
        if is_plain_table && !pg_sys::is_dummy_rel(rel) {
            scans::improve(Table::new(root, rel, (*entry).relid));
        }
        if let Some(next) = NEXT_SCAN_HOOK.get() {
            pg_guard_ffi_boundary(|| next(root, rel, position, entry));
        }
    }
}

#[pg_guard]
unsafe extern "C-unwind" fn stage_planned(
    root: *mut PlannerInfo,
    stage: UpperRelationKind::Type,
    input: *mut RelOptInfo,
    output: *mut RelOptInfo,
    extra: *mut c_void,
) {
    // SAFETY: the planner passes its state.
    unsafe {
        if let Some(next) = NEXT_STAGE_HOOK.get() {
            pg_guard_ffi_boundary(|| next(root, stage, input, output, extra));
        }
        if stage == UpperRelationKind::UPPERREL_FINAL {
            upsert::match_target(&*(*root).parse);
            if !(*root).parent_root.is_null() {
                statistics::add_indexes_to_subqueries((*root).parent_root);
            }
        }
    }
}
