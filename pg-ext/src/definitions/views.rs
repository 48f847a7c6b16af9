//! Replaces the query of a view or of a materialized view, and changes its columns' types to match.
//!
//! SQL can do neither without dropping the view. This keeps the view itself, and with it its owner,
//! grants, options and comments, the rows of a materialized view, and all that names its row type.

use super::restorable::restorable_tree;
use crate::nodes::expr::Expr;
use crate::nodes::scope::Scope;
use crate::server::bytes::{Bytes, new_cstring};
use crate::server::call::{Call, export};
use crate::server::catalog::invalidate_plans;
use crate::server::failure::{ERRCODE_INVALID_OBJECT_DEFINITION, Failure, Result};
use crate::server::internal::{self, with_latest_snapshot};
use crate::server::list::{list_of_pointers, pointers};
use crate::server::memory::new_node;
use crate::server::relation::{self, Column, lock_as_owner};
use crate::types::strings::{is_string, is_string_array};
use pgrx::pg_sys::{self, CmdType, Datum, NodeTag, Oid, ffi::pg_guard_ffi_boundary};
use std::ffi::{CStr, c_char};
use std::ptr;

export! {
    ztext_lock_relation => |call| lock_as_owner(call.oid(0)).map(|()| call.null());
    ztext_invalidate_plans => |call| {
        invalidate_plans();
        end_command();
        Ok(call.null())
    };
    ztext_query_types => |call| query_types(call.text_as_cstring(0));
    ztext_redefine_view => redefine_view;
}

// pgrx does not bind the following.
unsafe extern "C-unwind" {
    fn StoreViewQuery(view: Oid, query: *mut pg_sys::Query, replace: bool);
}

/// Has the server process its pending invalidations, as it must before a subtransaction writes.
/// It does that only at the end of a command that is marked as having written.
fn end_command() {
    // SAFETY: a function runs inside a transaction.
    unsafe {
        pg_sys::GetCurrentCommandId(true);
        pg_sys::CommandCounterIncrement();
    }
}

fn refusal(cause: &str) -> Failure {
    Failure::new(ERRCODE_INVALID_OBJECT_DEFINITION, cause)
}

/// Parses a SELECT, with the caller's rights.
fn analyze(text: *mut c_char) -> Result<Expr> {
    // SAFETY: `text` is a C string, and the parser returns a list of raw statements.
    let query = unsafe {
        let parsed = pg_sys::raw_parser(text, pg_sys::RawParseMode::RAW_PARSE_DEFAULT);
        let [statement] = pointers::<pg_sys::RawStmt>(parsed)[..] else {
            return Err(refusal("a view has exactly one query"));
        };
        Expr::new(pg_sys::parse_analyze_fixedparams(
            statement,
            text,
            ptr::null(),
            0,
            ptr::null_mut(),
        ))
    };
    let is_select = |query: pg_sys::Query| query.commandType == CmdType::CMD_SELECT;
    query
        .filter(|query| query.fields().is_some_and(is_select))
        .ok_or_else(|| refusal("a view's query is a SELECT"))
}

/// The types of the columns of a SELECT, as an `oid[]`.
fn query_types(text: *mut c_char) -> Result<Datum> {
    let outputs = analyze(text)?.outputs();
    let mut types: Vec<Datum> = outputs
        .iter()
        .map(|output| output.value().type_oid().into())
        .collect();
    let align = pg_sys::TYPALIGN_INT as _;
    // SAFETY: each element is an OID, which has four bytes and is passed by value.
    let array = unsafe {
        pg_sys::construct_array(
            types.as_mut_ptr(),
            types.len() as i32,
            pg_sys::OIDOID,
            4,
            true,
            align,
        )
    };
    Ok(array.into())
}

/// The arguments are the view and its new query.
/// If the query is NULL, the view gets one that returns only NULLs, and so depends on nothing.
fn redefine_view(call: &Call) -> Result<Datum> {
    if call.is_null(0) {
        return Err(refusal("the view must not be NULL"));
    }
    let view = call.oid(0);
    lock_as_owner(view)?;
    let kind = relation::kind(view);
    if ![pg_sys::RELKIND_VIEW, pg_sys::RELKIND_MATVIEW].contains(&kind) {
        return Err(refusal("this relation is not a view"));
    }
    relation::refuse_if_in_use(view);
    let old = relation::columns(view);
    store(view, placeholder(&old), &old);
    if call.is_null(1) {
        return Ok(call.null());
    }
    let query = analyze(call.text_as_cstring(1))?;
    refuse_temporary_sources(view, query)?;
    let changed = changed_columns(&old, query)?;
    if kind == pg_sys::RELKIND_MATVIEW {
        alter_stored_columns(view, &changed);
    } else {
        alter_view_columns(view, &changed)?;
    }
    let restorable = restorable_tree(query, &Scope::default());
    store(view, restorable.unwrap_or(query), &old);
    Ok(call.null())
}

fn placeholder(columns: &[Column]) -> Expr {
    // SAFETY: each node is a new one.
    unsafe {
        let null = |column: &Column| {
            let value = pg_sys::makeNullConst(column.type_oid, column.typmod, column.collation);
            pg_sys::makeTargetEntry(value.cast(), column.number, ptr::null_mut(), false)
        };
        let query = new_node(pg_sys::Query {
            type_: NodeTag::T_Query,
            commandType: CmdType::CMD_SELECT,
            canSetTag: true,
            targetList: list_of_pointers(columns.iter().map(null)),
            jointree: pg_sys::makeFromExpr(ptr::null_mut(), ptr::null_mut()),
            ..Default::default()
        });
        Expr::new(query).expect("an allocation is not null")
    }
}

/// Gives the query's columns the view's names, and stores it. The server checks their types.
fn store(view: Oid, query: Expr, columns: &[Column]) {
    // SAFETY: `query` is an analyzed SELECT, and the view is locked.
    unsafe {
        for (output, column) in query.outputs().into_iter().zip(columns) {
            (*output.raw()).resname = pg_sys::pstrdup(column.name.as_ptr());
        }
        pg_guard_ffi_boundary(|| StoreViewQuery(view, query.raw(), true));
        pg_sys::CommandCounterIncrement();
    }
}

fn refuse_temporary_sources(view: Oid, query: Expr) -> Result<()> {
    // SAFETY: the view exists, and `query` is an analyzed query.
    let would_outlive_them = unsafe {
        pg_sys::get_rel_persistence(view) as u8 != pg_sys::RELPERSISTENCE_TEMP
            && pg_sys::isQueryUsingTempRelation(query.raw())
    };
    if would_outlive_them {
        return Err(refusal("a permanent view cannot read a temporary table"));
    }
    Ok(())
}

/// The columns to which the query gives another type, length limit or collation.
fn changed_columns(old: &[Column], query: Expr) -> Result<Vec<Column>> {
    let outputs = query.outputs();
    if outputs.len() != old.len() {
        return Err(refusal(
            "the query has another number of columns than its view",
        ));
    }
    let mut changed = Vec::new();
    for (old, output) in old.iter().zip(outputs) {
        let new = Column {
            type_oid: output.value().type_oid(),
            typmod: output.value().typmod(),
            collation: output.value().collation(),
            ..old.clone()
        };
        let types = [old.type_oid, new.type_oid];
        let is_allowed = old.type_oid == new.type_oid
            || types.into_iter().all(is_string)
            || types.into_iter().all(is_string_array);
        if !is_allowed {
            return Err(refusal(
                "a view's column can change only from one type of string to another",
            ));
        }
        if new != *old {
            changed.push(new);
        }
    }
    Ok(changed)
}

/// A view has no rows, and all string types are stored alike. So only the catalog changes.
fn alter_view_columns(view: Oid, changed: &[Column]) -> Result<()> {
    for column in changed {
        let arguments = [view.into(), column.number.into()];
        let is_free = with_latest_snapshot(|| internal::call(c"is_unused_column", &arguments));
        if is_free.is_none_or(|answer| answer.value() == 0) {
            return Err(refusal("another object depends on a column of the view"));
        }
    }
    if !changed.is_empty() {
        relation::refuse_if_row_type_is_stored(view);
        // SAFETY: a view stores no values, and nothing else depends on these columns.
        unsafe { relation::set_column_types(view, changed) };
    }
    Ok(())
}

/// ALTER TABLE refuses a materialized view, though one is stored exactly as a table is.
/// So it is marked as a table for one statement, which keeps its rows,
/// whether or not they are stale.
fn alter_stored_columns(view: Oid, changed: &[Column]) {
    if changed.is_empty() {
        return;
    }
    let clauses: Vec<Vec<u8>> = changed.iter().map(alter_column_clause).collect();
    let statement = [
        b"ALTER TABLE ",
        &relation::qualified_name(view)[..],
        &clauses.join(&b','),
    ]
    .concat();
    // SAFETY: the view is locked, and no query has it open.
    // It is a materialized view again before the call ends, or else the transaction is rolled back.
    unsafe {
        relation::set_kind(view, pg_sys::RELKIND_RELATION);
        pg_sys::SPI_connect();
        pg_sys::SPI_execute(new_cstring(&statement).cast_mut_ptr(), false, 0);
        pg_sys::SPI_finish();
        relation::set_kind(view, pg_sys::RELKIND_MATVIEW);
    }
}

fn alter_column_clause(column: &Column) -> Vec<u8> {
    // SAFETY: each call returns a C string. Only that of `quote_identifier` may not be a fresh one.
    unsafe {
        let name = CStr::from_ptr(pg_sys::quote_identifier(column.name.as_ptr()));
        let type_name = Bytes::owned(pg_sys::format_type_with_typemod(
            column.type_oid,
            column.typmod,
        ));
        let mut clause = [b" ALTER COLUMN ", name.to_bytes(), b" TYPE ", &type_name].concat();
        if column.collation != pg_sys::InvalidOid {
            clause.extend(b" COLLATE ");
            clause.extend(&*Bytes::owned(pg_sys::generate_collation_name(
                column.collation,
            )));
        }
        clause
    }
}
