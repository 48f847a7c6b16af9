//! The hooks through which the planner calls ztext.
//! Another extension may have set the same hook before,
//! so each also calls the one that it replaced.
//!
//! A hook asks [`screen`] first, and only then enters the guard against errors and panics.
//! Outside the guard it holds nothing that needs to be dropped.

use super::api::column_statistics;
use super::api::query::{HYPOTHETICAL, Query};
use super::api::table::Table;
use super::{conditions, scans, screen, statistics, unsimplified, upsert};
use crate::server::global::Global;
use pgrx::pg_sys::panic::pgrx_extern_c_guard;
use pgrx::pg_sys::{self, Index, Oid, PlannerInfo, RangeTblEntry, RelOptInfo, UpperRelationKind};
use std::{ffi::c_void, ptr};

static NEXT_TABLE_HOOK: Global<pg_sys::get_relation_info_hook_type> = Global::new(None);
static NEXT_INDEX_HOOK: Global<pg_sys::get_index_stats_hook_type> = Global::new(None);
static NEXT_SCAN_HOOK: Global<pg_sys::set_rel_pathlist_hook_type> = Global::new(None);
static NEXT_STAGE_HOOK: Global<pg_sys::create_upper_paths_hook_type> = Global::new(None);

/// Runs once, when the library is loaded.
pub fn install() {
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
        NEXT_INDEX_HOOK.set(ptr::replace(
            &raw mut pg_sys::get_index_stats_hook,
            Some(statistics_wanted),
        ));
    }
}

/// Runs when the planner has read a table's description from the catalog.
unsafe extern "C-unwind" fn table_found(
    root: *mut PlannerInfo,
    oid: Oid,
    is_parent: bool,
    rel: *mut RelOptInfo,
) {
    // SAFETY: the planner passes its state, and a table that it has locked.
    unsafe {
        if let Some(next) = NEXT_TABLE_HOOK.get() {
            next(root, oid, is_parent, rel);
        }
        if screen::may_change_query(&*root, &*rel) {
            let has_keys_to_correct = screen::may_correct_sort_keys(&*root);
            pgrx_extern_c_guard(|| change_query(Table::new(root, rel, oid), has_keys_to_correct));
        }
    }
}

#[inline(never)]
fn change_query(table: Table, has_keys_to_correct: bool) {
    // The planner copies its sort keys before it asks for their cost, so they are corrected now.
    if table.is_named_by_query() && has_keys_to_correct {
        unsimplified::settle_all(table.query());
    }
    conditions::restate_index_predicates(table);
    if statistics::expects_casts(table.query()) {
        conditions::restate(table);
        statistics::add_indexes(table);
    }
}

/// Runs when the planner has estimated a table's rows, and listed the ways to scan it.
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
        if is_plain_table && screen::may_improve_scans(&*rel) {
            pgrx_extern_c_guard(|| {
                if !pg_sys::is_dummy_rel(rel) {
                    scans::improve(Table::new(root, rel, (*entry).relid));
                }
            });
        }
        if let Some(next) = NEXT_SCAN_HOOK.get() {
            next(root, rel, position, entry);
        }
    }
}

/// Runs after each step that follows the joins, such as grouping. Only the last step matters here.
unsafe extern "C-unwind" fn stage_planned(
    root: *mut PlannerInfo,
    stage: UpperRelationKind::Type,
    input: *mut RelOptInfo,
    output: *mut RelOptInfo,
    extra: *mut c_void,
) {
    // SAFETY: the planner passes its state, which has its query.
    unsafe {
        if let Some(next) = NEXT_STAGE_HOOK.get() {
            next(root, stage, input, output, extra);
        }
        if stage == UpperRelationKind::UPPERREL_FINAL
            && (statistics::expects_any_cast() || !(*(*root).parse).onConflict.is_null())
            && let Some(query) = Query::new(root)
        {
            pgrx_extern_c_guard(|| finish_query(query));
        }
    }
}

#[inline(never)]
fn finish_query(query: Query) {
    upsert::match_target(query);
    match query.parent() {
        Some(parent) => statistics::add_indexes_to_subqueries(parent),
        None => statistics::forget_casts(query),
    }
}

/// Runs when the planner wants the statistics of an index's expression.
/// Returns whether it has filled in `found`.
unsafe extern "C-unwind" fn statistics_wanted(
    root: *mut PlannerInfo,
    index: Oid,
    position: pg_sys::AttrNumber,
    found: *mut pg_sys::VariableStatData,
) -> bool {
    // SAFETY: the planner passes its state, and a record whose expression equals the index's key.
    // The key of a hypothetical index is always a cast to text.
    unsafe {
        if index == HYPOTHETICAL
            && let Some(query) = Query::new(root)
        {
            pgrx_extern_c_guard(|| column_statistics::describe_cast(query, &mut *found));
            return true;
        }
        NEXT_INDEX_HOOK
            .get()
            .is_some_and(|next| next(root, index, position, found))
    }
}
