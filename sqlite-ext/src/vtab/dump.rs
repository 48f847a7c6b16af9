//! Makes the output of Python's `iterdump` reload.
//!
//! The `sqlite3` shell dumps the definition of a virtual table, and none of its rows.
//! `iterdump` also dumps its rows, ahead of the storage table that holds them again.
//! Those INSERTs cannot be replayed: the storage table does not exist yet, and newer Pythons write
//! the definition in a way that leaves the virtual table unknown too.
//! So the one query that `iterdump` makes for those rows, word for word, gets none.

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
