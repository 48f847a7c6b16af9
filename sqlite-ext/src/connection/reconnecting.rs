//! Lets `xDestroy` and `xRename` do what only `xConnect` can.
//!
//! SQLite ignores the message of a failed `xDestroy`.
//! It also hides the value of `PRAGMA legacy_alter_table` from `xRename`.
//! So either method leaves a request here, changes the schema's version, and returns SQLITE_SCHEMA.
//! `sqlite3_step` then undoes the statement and recompiles it.
//! That reloads the schema and calls `xConnect`, which carries out the request.

use crate::api::Db;
use crate::error::{Error, Result};
use crate::sql::eq_identifier;
use std::cell::RefCell;

pub enum Request {
    /// Asks `xConnect` to fail with this error.
    Fail(Error),
    /// Asks `xConnect` to find out whether ALTER TABLE is in legacy mode.
    AskLegacyMode,
    /// The answer to `AskLegacyMode`, which `xConnect` leaves for `xRename`.
    LegacyMode(bool),
}

/// A request, and the table that it is for.
struct Pending {
    schema: String,
    table: String,
    request: Request,
}

#[derive(Default)]
pub struct Reconnection(RefCell<Option<Pending>>);

impl Reconnection {
    pub fn leave(&self, schema: &str, table: &str, request: Request) {
        self.0.replace(Some(Pending {
            schema: schema.into(),
            table: table.into(),
            request,
        }));
    }

    pub fn take(&self, schema: &str, table: &str) -> Option<Request> {
        let is_for_table = |pending: &mut Pending| {
            eq_identifier(&pending.schema, schema) && eq_identifier(&pending.table, table)
        };
        let taken = self.0.borrow_mut().take_if(is_for_table);
        taken.map(|pending| pending.request)
    }

    /// Carries out the request for a table that is being connected, if there is one.
    pub fn serve(&self, db: Db, schema: &str, table: &str) -> Result<()> {
        match self.take(schema, table) {
            Some(Request::Fail(error)) => return Err(error),
            Some(_) => self.leave(
                schema,
                table,
                Request::LegacyMode(db.alters_in_legacy_mode()?),
            ),
            None => {}
        }
        Ok(())
    }
}
