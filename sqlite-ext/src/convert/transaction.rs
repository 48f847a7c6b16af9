//! Makes a change all or nothing, from inside the statement that asked for it.

use crate::api::{Db, Setting, Statement};
use crate::connection::ConnectionState;
use crate::error::{Result, bail, guarded};
use crate::sql::{Sql, qualified, quote};
use rusqlite::ffi;

/// An error message quotes at most this much of a statement.
const MAX_QUOTED_CHARS: usize = 100;

/// Runs `work` with the write lock of `schema`, and undoes all of it if it fails.
pub fn atomically<T>(
    connection: &ConnectionState,
    schema: &str,
    work: impl FnOnce() -> Result<T>,
) -> Result<T> {
    let db = connection.db;
    refuse_other_statements(connection)?;
    if db.value::<String>(&format!("PRAGMA {}.journal_mode", quote(schema)))? == "off" {
        bail!(
            "with journal_mode=OFF a failure could not be undone; choose another journal mode first"
        );
    }
    let was_in_transaction = db.in_transaction();
    let rowid = db.last_insert_rowid();
    let result = db.run("SAVEPOINT ztext_change").map(|()| {
        guarded(|| {
            // This empty write takes the write lock before anything is read.
            // SQLite skips the busy timeout for a transaction that reads first and locks later.
            edit_schema(db, || {
                db.run(&format!(
                    "DELETE FROM {} WHERE 0",
                    qualified(schema, "sqlite_master")
                ))
            })?;
            let value = work()?;
            db.run("RELEASE ztext_change").map(|()| value)
        })
    });
    db.set_last_insert_rowid(rowid);
    // If the savepoint itself failed,
    // there is nothing to undo but a transaction that it may have opened.
    let needs_undo = result.as_ref().map_or(!was_in_transaction, Result::is_err);
    if needs_undo {
        undo(db, was_in_transaction)?;
    }
    result?
}

fn undo(db: Db, was_in_transaction: bool) -> Result<()> {
    let undone = match (db.in_transaction(), was_in_transaction) {
        (false, _) => Ok(()),
        (true, false) => db.run("ROLLBACK"),
        (true, true) => db
            .run("ROLLBACK TO ztext_change")
            .and_then(|()| db.run("RELEASE ztext_change")),
    };
    let Err(error) = undone else { return Ok(()) };
    if error.code == ffi::SQLITE_INTERRUPT {
        // After an interrupt, every statement fails until the calling one ends, even ROLLBACK.
        // But SQLite itself rolls the transaction back when it interrupts a write.
        // VACUUM is a write that can do no harm, since it cannot run inside a transaction.
        // It still compiles, because the parser checks for an interrupt only at white space
        // and at the end of the text.
        let _ = db.run("VACUUM;");
    }
    if db.in_transaction() {
        bail!(
            "the change failed and could not be undone ({}): roll the transaction back now",
            error.message
        );
    }
    Ok(())
}

/// Fails if a running statement reads or writes a table.
///
/// A reader would meet rows and a schema that it was not compiled for.
/// While a writer runs, SQLite cannot open a savepoint.
pub fn refuse_other_statements(connection: &ConnectionState) -> Result<()> {
    let running: Vec<_> = connection
        .db
        .running()
        .map(|statement| {
            (
                statement.writes(),
                String::from_utf8_lossy(statement.sql()).into_owned(),
            )
        })
        .collect();
    for (writes, sql) in running {
        if writes || opens_table(connection, &sql).unwrap_or(true) {
            connection.db.check_interrupt()?;
            let sql: String = sql.chars().take(MAX_QUOTED_CHARS).collect();
            bail!(
                "cannot run while a statement reads or writes a table ({sql}); \
                 finish that statement, and call this from a SELECT of its own"
            );
        }
    }
    Ok(())
}

/// Whether `sql` reads an ordinary or a converted table.
/// This inspects the compiled program, which also shows the tables that are not open yet.
fn opens_table(connection: &ConnectionState, sql: &str) -> Result<bool> {
    connection.has_planned.set(false);
    let tokens = Sql::new(sql);
    let mut program = Statement::new(
        connection.db,
        &format!("EXPLAIN {}", &sql[tokens.byte_range(tokens.statement())]),
    )?;
    while program.step()? {
        let opcode = program.column(1).text()?;
        if matches!(opcode, b"OpenRead" | b"ReopenIdx") {
            return Ok(true);
        }
    }
    Ok(connection.has_planned.get())
}

/// Lets `work` write to `sqlite_schema`,
/// as the last section of SQLite's page on ALTER TABLE describes.
pub fn edit_schema<T>(db: Db, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let _defensive = Setting::new(db, ffi::SQLITE_DBCONFIG_DEFENSIVE, false)?;
    let _writable = Setting::new(db, ffi::SQLITE_DBCONFIG_WRITABLE_SCHEMA, true)?;
    work()
}

/// Runs `work` with foreign keys and triggers both on or both off.
pub fn with_actions<T>(db: Db, on: bool, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let _keys = Setting::new(db, ffi::SQLITE_DBCONFIG_ENABLE_FKEY, on)?;
    let _triggers = Setting::new(db, ffi::SQLITE_DBCONFIG_ENABLE_TRIGGER, on)?;
    work()
}
