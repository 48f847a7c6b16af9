//! The transaction and savepoint hooks, which tell the virtual table that a statement has ended.
//!
//! A statement that may write several rows is either a transaction of its own, or opens a savepoint
//! for its journal. Our statements on the storage table do the same, one level deeper.

use super::Vtab;
use super::batch::End;
use super::candidates::CandidateWrites;
use crate::api::Statement;
use crate::error::{Error, Result, bail};
use crate::schema::{Catalog, Table};
use crate::sql::{literal, qualified};
use rusqlite::ffi;
use std::ffi::c_int;

/// The level of the transaction itself. Savepoints count from 0.
pub const NO_SAVEPOINT: c_int = -1;

impl Vtab {
    /// `xRelease`: the statement that opened the savepoint `level`, if one did, has succeeded.
    #[inline]
    pub(super) fn release(&self, level: c_int) -> Result<()> {
        self.savepoint.set(level - 1);
        if self
            .batch
            .borrow()
            .as_ref()
            .is_some_and(|batch| batch.candidates.savepoint >= level)
        {
            bail!(
                "ztext: internal error: rows for {} were held back and never written",
                self.table.name
            );
        }
        self.forget_statements(level)
            .into_iter()
            .try_for_each(|table| self.repair_counter(&table))
    }

    /// `xRollbackTo` and `xRollback`: discards the pending work of statements at `level` or deeper.
    #[inline]
    pub(super) fn reset_to(&self, level: c_int) {
        self.savepoint.set(level);
        self.rollbacks.set(self.rollbacks.get() + 1);
        let batch = self
            .batch
            .borrow_mut()
            .take_if(|batch| batch.candidates.savepoint >= level);
        if self.connection.suspended.borrow().is_empty() {
            self.connection
                .counters
                .abandon(batch.map_or(0, |batch| batch.len()));
        }
        self.forget_statements(level);
    }

    /// `xSync`: the transaction is about to commit, and an error rolls it back.
    pub(super) fn sync(&self) -> Result<()> {
        if self.is_missing_storage {
            // A dump that is being reloaded must have created the storage table by now.
            let db = self.connection.db;
            let table = &self.table;
            let catalog = Catalog::load_table(db, &table.schema, &table.physical())?;
            return Table::load(db, &catalog, &table.name, table.spec.clone())
                .map(drop)
                .map_err(|e| e.within("ztext"));
        }
        let batch = self
            .batch
            .borrow_mut()
            .take_if(|batch| batch.end == End::AtCommit);
        if let Some(mut batch) = batch {
            let changed = self.write_batch(&mut batch).map_err(|error| {
                self.connection.counters.abandon(batch.len());
                self.explain_late_write(error)
            })?;
            self.connection
                .counters
                .add_late(self.connection.db, changed);
        }
        self.release(NO_SAVEPOINT)
    }

    /// `xCommit`.
    pub(super) fn commit(&self) {
        if self.is_missing_storage {
            // `sync` has seen that the storage table exists now.
            // Compiling this pragma makes SQLite connect the virtual table again.
            let _ = Statement::new(self.connection.db, "PRAGMA writable_schema = RESET");
        }
    }

    fn explain_late_write(&self, error: Error) -> Error {
        if error.primary_code() != ffi::SQLITE_LOCKED {
            return self.public_error(error);
        }
        Error::new(format!(
            "ztext: the rows of this INSERT must be written to {} together when it commits, and its triggers cannot \
             write to a virtual table then; copy the rows to a temporary table first, with any parent before its \
             children",
            self.table.name
        ))
    }

    /// Forgets what is known about the statements at `level` or deeper.
    /// Returns the AUTOINCREMENT tables whose counters they shared with nested statements.
    #[inline]
    fn forget_statements(&self, level: c_int) -> Vec<String> {
        self.candidate_cache
            .borrow_mut()
            .insert
            .take_if(|candidates| candidates.savepoint >= level);
        let mut counters = self.shared_counters.borrow_mut();
        counters
            .extract_if(.., |(savepoint, _)| *savepoint >= level)
            .map(|(_, table)| table)
            .collect()
    }

    #[inline]
    pub(super) fn note_shared_counters(&self, candidates: &CandidateWrites) {
        for table in &candidates.shared_counters {
            let mut counters = self.shared_counters.borrow_mut();
            let entry = (candidates.savepoint, table.clone());
            if !counters.contains(&entry) {
                counters.push(entry);
            }
        }
    }

    /// Repairs the AUTOINCREMENT counter of the table `name`.
    ///
    /// A statement reads the counter when it starts, and writes it back when it ends.
    /// That overwrites the counter that our nested statements have advanced meanwhile.
    /// It also adds a second row to `sqlite_sequence`, if the table had none at the start.
    fn repair_counter(&self, name: &str) -> Result<()> {
        let schema = &self.table.schema;
        let snapshot = self.connection.snapshot(schema)?;
        let table = snapshot
            .catalog
            .table(self.connection.db, snapshot.catalog.public_name(name))?;
        let sequences = qualified(schema, "sqlite_sequence");
        let is_ours = format!("name = {}", literal(name));
        let highest_id = format!(
            "(SELECT max({}) FROM {})",
            table.rowid_sql()?,
            table.source()
        );
        let highest = format!(
            "max((SELECT max(seq) FROM {sequences} WHERE {is_ours}), coalesce({highest_id}, 0))"
        );
        let first = format!("(SELECT min(rowid) FROM {sequences} WHERE {is_ours})");
        let update = format!(
            "UPDATE {sequences} SET seq = {highest} WHERE rowid = {first} AND seq < {highest}"
        );
        let delete = format!("DELETE FROM {sequences} WHERE {is_ours} AND rowid > {first}");
        for sql in [update, delete] {
            self.connection.with_statement(&sql, Statement::run)?;
            self.connection
                .counters
                .exclude(self.connection.db.changes());
        }
        Ok(())
    }
}
