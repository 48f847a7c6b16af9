//! The SQL functions that support converted tables.
//! `ztext_batch_value` is internal, and `changes` and `total_changes` replace SQLite's own.

use super::call::Kind::Direct;
use super::call::{self, Function};
use crate::api::{Db, OwnedValue};
use crate::connection::counters::Counters;
use crate::connection::{BATCH_VALUE, SharedState};
use crate::error::{Result, bail};
use rusqlite::functions::FunctionFlags;

const FUNCTIONS: &[Function] = &[Function(BATCH_VALUE, 1..=1, Direct, |call| {
    let values = call.connection.batch_values.borrow();
    let index = call.value(0).as_i64().ok();
    match index.and_then(|index| values.get(usize::try_from(index).ok()?)) {
        Some(value) => OwnedValue::try_from(value.as_ref()),
        None => bail!("this function is for ztext's own use"),
    }
})];

pub fn register(connection: &SharedState) -> Result<()> {
    // While `SELECT load_extension(...)` runs, SQLite refuses to replace a function that has the
    // same text encoding. These two take no text, so they can be registered for UTF-16.
    // SQLite still prefers them to its built-in functions.
    let flags = FunctionFlags::SQLITE_UTF16 | FunctionFlags::SQLITE_INNOCUOUS;
    type Count = fn(&Counters, Db) -> i64;
    for (name, count) in [
        ("changes", Counters::changes as Count),
        ("total_changes", Counters::total_changes),
    ] {
        let owner = connection.clone();
        connection
            .db
            .sql()
            .create_scalar_function(name, 0, flags, move |_| {
                call::run(name, || Ok(count(&owner.counters, owner.db)))
            })?;
    }
    call::register(connection, FUNCTIONS)
}
