//! Keeps the output of Python's `iterdump` reloadable, by hiding the virtual table's rows from it.
//!
//! The `sqlite3` shell dumps the definition of a virtual table, and none of its rows.
//! `iterdump` also dumps its rows, ahead of the storage table that holds them again.
//! Those INSERTs cannot be replayed, because the storage table does not exist yet.
//! Newer Pythons also write the definition in a way that leaves the virtual table unknown.
//! So the cursor recognises the exact query that `iterdump` runs, and returns no rows for it.

use super::Vtab;
use crate::sql::quote;

const QUERY_START: &str = "SELECT 'INSERT INTO ";

/// Whether `iterdump` is reading the rows of this table.
#[inline]
pub fn is_reading_rows(vtab: &Vtab) -> bool {
    let query = || {
        let name = quote(&vtab.table.name);
        let values: Vec<_> = vtab
            .table
            .columns
            .iter()
            .map(|c| format!("'||quote({})||'", quote(&c.name)))
            .collect();
        format!(
            "{QUERY_START}{name} VALUES({})' FROM {name};",
            values.join(",")
        )
    };
    vtab.connection.db.running().any(|statement| {
        statement.starts_with(QUERY_START) && statement.sql() == query().as_bytes()
    })
}
