//! `DELETE FROM t` with no WHERE, which SQLite does page by page on a plain table.
//!
//! On a virtual table it reads every rowid, and then deletes each row by itself.
//! So the first of those calls empties the storage table, and the others do nothing.
//! The rowids are then never used, and the cursor makes them up.
//! It must still return one for each row, since SQLite counts them for `sqlite3_changes`.

use super::candidates::CandidateWrites;
use super::{Vtab, access};
use crate::api::Statement;
use crate::connection::Shape;
use crate::error::Result;
use crate::sql::Verb;
use std::ffi::c_int;

impl CandidateWrites {
    /// Whether the rows come from a DELETE that one statement on the storage table can replace.
    /// A TEMP trigger rules that out: it could read this table while another of its name is emptied.
    #[inline]
    pub fn empties_table(&self) -> bool {
        self.direct().is_some_and(|write| {
            write.deletes_all
                && !write.has_nested_writes
                && !write.reads_changes
                && !self.snapshot.has_temp_triggers
        })
    }
}

impl Vtab {
    /// The number of rows, if a cursor that reads no column is working for such a DELETE.
    #[inline]
    pub(super) fn rows_to_empty(&self) -> Result<Option<u64>> {
        let mut running = self.connection.db.running();
        let (Some(only), None) = (running.next(), running.next()) else {
            return Ok(None);
        };
        let empties = only.writes()
            && self
                .candidates(Verb::Delete)
                .is_ok_and(|candidates| candidates.empties_table());
        empties.then(|| self.count_rows()).transpose()
    }

    /// Deletes every row, and returns how many there were.
    pub(super) fn empty(&self, shape: &Shape, candidates: &CandidateWrites) -> Result<c_int> {
        let db = self.connection.db;
        // If an authorizer would ignore the DELETE of one row, it would ignore this one too.
        access::check_write(db, &shape.row_sql(&self.table)?)?;
        let sql = format!("DELETE FROM {}", self.table.source());
        self.run_write(&mut Statement::persistent(db, &sql)?, shape, candidates)
    }
}
