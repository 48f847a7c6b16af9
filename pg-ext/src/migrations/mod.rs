//! Adapts a statement that was written for plain text
//! to a table whose columns have since been converted.
//!
//! The statement is changed before the server analyzes it, or a column is converted before it runs:
//!
//! - [`indexes`] gives a new index the keys that a conversion would have given it.
//! - [`tables`] gives a column the type of the one that a foreign key or inheritance ties it to.
//! - [`phases`] splits a statement that changes both a column's type and its foreign keys.
//! - [`functions`] and [`views`] let a definition replace the one
//!   that was made before a conversion.
//!
//! An event trigger does this, and so no preloading is needed.
//! The server turns some statements into several, and fires no trigger for those.
//! A hook sees them instead.

mod functions;
mod indexes;
mod phases;
mod syntax;
mod tables;
mod views;

use crate::server::call::{Call, export};
use crate::server::failure::{ERRCODE_FEATURE_NOT_SUPPORTED, Failure, Result};
use crate::server::internal::{self, with_latest_snapshot};
use crate::server::settings::Switch;
use pgrx::pg_sys::{self, Datum, Node};
use std::{cell::RefCell, ffi::CStr};
use syntax::as_node;

export! {
    ztext_adapt_migration => on_event;
    ztext_latest_schema_hash => |call| {
        let column = [call.oid(0).into(), (call.int(1) as i16).into()];
        let hash = with_latest_snapshot(|| internal::call(c"schema_hash", &column));
        Ok(hash.unwrap_or_else(|| call.null()))
    };
}

static ADAPT_MIGRATIONS: Switch = Switch::new();

/// What a statement lost when it was adapted. It is recorded once the statement has run.
enum Loss {
    Column(tables::DeclaredColumn),
    Key(indexes::KeyOptions),
}

/// A failed statement leaves its losses behind, so only this many statements are remembered.
const MAX_RUNNING: usize = 16;

thread_local! {
    /// The statements that are running and have losses. The newest is the first.
    static RUNNING: RefCell<Vec<(*mut Node, Vec<Loss>)>> = const { RefCell::new(Vec::new()) };
}

/// Runs once, when the library is loaded.
pub fn define_setting() {
    ADAPT_MIGRATIONS.define(
        c"ztext.adapt_migrations",
        c"Adapts definitions that were written for plain text to compressed columns.",
    );
}

fn is_adapting() -> bool {
    // pg_upgrade must get exactly the schema that it asks for, since it copies the files.
    // SAFETY: the server has one thread.
    ADAPT_MIGRATIONS.is_on() && !unsafe { pg_sys::IsBinaryUpgrade }
}

/// Changes a statement in place, and converts the columns that it needs converted.
///
/// # Safety
/// `statement` is a node that the parser made, and that may be changed.
unsafe fn adapt(statement: *mut Node) -> Vec<Loss> {
    // SAFETY: as the caller promises.
    unsafe {
        if !is_adapting() {
            return Vec::new();
        }
        if let Some(create) = as_node::<pg_sys::IndexStmt>(statement) {
            return indexes::adapt_index(create)
                .into_iter()
                .map(Loss::Key)
                .collect();
        }
        if let Some(create) = as_node(statement) {
            functions::adapt_create(create);
        } else if let Some(drop) = as_node(statement) {
            functions::adapt_drop(drop);
        } else if let Some(create) = as_node(statement) {
            views::adapt_replace(create);
        } else if let Some(rename) = as_node(statement) {
            indexes::follow_rename(rename);
        }
        let columns = match (as_node(statement), as_node(statement)) {
            (Some(create), _) => tables::adapt_create(create),
            (_, Some(alter)) => tables::adapt_alter(alter),
            _ => Vec::new(),
        };
        columns.into_iter().map(Loss::Column).collect()
    }
}

/// Adapts a statement, and keeps its losses until it has run.
///
/// # Safety
/// As for [`adapt`].
unsafe fn begin(statement: *mut Node) {
    // A statement that failed may have had the same address.
    take_losses(statement);
    // SAFETY: as the caller promises.
    let losses = unsafe { adapt(statement) };
    if !losses.is_empty() {
        RUNNING.with_borrow_mut(|running| {
            running.truncate(MAX_RUNNING - 1);
            running.insert(0, (statement, losses));
        });
    }
}

fn take_losses(statement: *mut Node) -> Vec<Loss> {
    RUNNING.with_borrow_mut(|running| {
        let at = running.iter().position(|entry| entry.0 == statement);
        at.map_or(Vec::new(), |at| running.remove(at).1)
    })
}

/// Runs before and after each statement that may need adapting.
fn on_event(call: &Call) -> Result<Datum> {
    // SAFETY: the context is null or a node. The server lets a statement that it runs be changed.
    unsafe {
        let Some(event) = as_node::<pg_sys::EventTriggerData>((*call.raw()).context.cast()) else {
            let cause = "this runs only as an event trigger";
            return Err(Failure::new(ERRCODE_FEATURE_NOT_SUPPORTED, cause));
        };
        let statement = event.parsetree;
        if CStr::from_ptr(event.event) == c"ddl_command_end" {
            for loss in take_losses(statement) {
                match loss {
                    Loss::Column(column) => column.remember(statement),
                    Loss::Key(options) => options.remember(),
                }
            }
        } else {
            // The trigger's own memory is freed when it returns, and the new nodes must outlive it.
            let own_memory = pg_sys::MemoryContextSwitchTo((*pg_sys::CurrentMemoryContext).parent);
            if let Some(alter) = as_node(statement).filter(|_| is_adapting()) {
                phases::run_early_phases(alter);
            }
            begin(statement);
            pg_sys::MemoryContextSwitchTo(own_memory);
        }
    }
    Ok(call.null())
}

/// Runs before a statement that is part of another, such as the foreign keys of a new table.
///
/// # Safety
/// `statement` is a node that may be changed.
pub unsafe fn before_part(statement: *mut Node) {
    if is_installed() {
        // SAFETY: as the caller promises.
        unsafe { begin(statement) }
    } else {
        take_losses(statement);
    }
}

/// Runs after such a statement.
/// The options of its keys are not recorded, since no trigger names its index.
///
/// # Safety
/// `statement` is the node that has just run.
pub unsafe fn after_part(statement: *mut Node) {
    for loss in take_losses(statement) {
        if let Loss::Column(column) = loss {
            // SAFETY: as the caller promises.
            unsafe {
                pg_sys::CommandCounterIncrement();
                column.remember(statement);
            }
        }
    }
}

/// Whether this database has the event trigger. It does not until the extension has been updated.
fn is_installed() -> bool {
    // SAFETY: a catalog look-up by name.
    let trigger =
        unsafe { pg_sys::get_event_trigger_oid(c"ztext_before_migration".as_ptr(), true) };
    trigger != pg_sys::InvalidOid
}
