//! The columns that the virtual table declares to SQLite.
//!
//! After the user's columns comes the hidden **marker** column.
//! Its reads show which rows an UPDATE has selected: see `selection.rs`.
//!
//! A primary key is declared only if it is an INTEGER PRIMARY KEY.
//! For any other key, SQLite gives the virtual table an index without pages, and still reads it.
//! In a rowid table, `PRAGMA integrity_check` then reports the file as damaged.
//! In a WITHOUT ROWID table, so does a write to a table whose foreign key matches that index.
//!
//! So every converted table is declared with a rowid.
//! For a WITHOUT ROWID table, `key.rs` makes up the rowids.
//! Further hidden columns then take the rowid's names, so that SQL cannot read those numbers.

use crate::schema::{ROW_MARKER, Table};
use crate::sql::{ROWID_NAMES, quote};
use crate::storage::Affinity;

pub fn sql(table: &Table) -> String {
    let mut items = Vec::new();
    for (position, column) in table.columns.iter().enumerate() {
        let declared = match column.affinity {
            _ if table.rowid_alias == Some(position) => "INTEGER PRIMARY KEY".into(),
            // ANY has no affinity only in a STRICT table, which a virtual table cannot be.
            Affinity::None if table.is_strict => "BLOB".into(),
            _ => column.type_sql(),
        };
        let not_null = if column.not_null { " NOT NULL" } else { "" };
        items.push(format!(
            "{} {declared} COLLATE {}{not_null}",
            quote(&column.name),
            quote(&column.collation)
        ));
    }
    let mut marker = String::from(ROW_MARKER);
    while table.position(&marker).is_some() {
        marker.push('_');
    }
    items.push(format!("{marker} HIDDEN"));
    items.extend(hidden_rowid_names(table).map(|name| format!("{name} HIDDEN")));
    format!("CREATE TABLE x({})", items.join(", "))
}

/// The hidden columns after the marker.
pub fn hidden_rowid_names(table: &Table) -> impl Iterator<Item = &'static str> {
    ROWID_NAMES
        .into_iter()
        .filter(|name| !table.key.is_empty() && table.position(name).is_none())
}
