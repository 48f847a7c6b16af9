//! `xUpdate`: writes each row to the storage table, at once or as part of a batch.

use super::batch::End;
use super::candidates::CandidateWrites;
use super::selection::Remaining;
use super::shape::Row;
use super::{Vtab, access};
use crate::api::{Statement, Value};
use crate::connection::{Conflict, ConnectionState, Purpose, Shape};
use crate::error::{Error, Result, bail};
use crate::sql::Verb;
use crate::storage::{WRONG_DATATYPE, survives_utf8};
use rusqlite::ffi;
use std::{ffi::c_int, mem::take};

/// Where a row is among the rows of its UPDATE.
#[derive(Clone, Copy)]
struct Progress {
    /// How many rows come before this one.
    done: usize,
    /// How many rows come after this one.
    left: usize,
    marks_unchanged: bool,
}

impl Vtab {
    /// Takes the arguments of `xUpdate`, and returns the new value of `last_insert_rowid()`.
    pub(super) fn write(&self, arguments: &[Value]) -> Result<i64> {
        self.require_storage()?;
        let db = self.connection.db;
        let counters = &self.connection.counters;
        let row = Row::new(arguments, db.on_conflict());
        let total_before = db.total_changes();
        let is_outermost = self.connection.suspended.borrow().is_empty();
        match self.write_row(&row) {
            Err(error) => {
                counters.abandon(self.batch.take().map_or(0, |batch| batch.len()));
                Err(self.outer_error(error, row.policy))
            }
            Ok(changed) => {
                let is_ignored = changed == Some(0) && row.policy == ffi::SQLITE_IGNORE;
                counters.add(
                    db,
                    total_before,
                    !is_ignored,
                    changed.unwrap_or(0),
                    is_outermost,
                );
                // This error makes SQLite go on to the next row, and not count this one.
                if is_ignored {
                    Err(Error::with_code(ffi::SQLITE_CONSTRAINT, ""))
                } else {
                    Ok(db.last_insert_rowid())
                }
            }
        }
    }

    /// Returns how many rows of the storage table changed, or `None` if the row was held back.
    fn write_row(&self, row: &Row) -> Result<Option<c_int>> {
        let candidates = self.candidates(row.verb)?;
        candidates.rows.set(candidates.rows.get() + 1);
        if candidates.rows.get() > 1 && candidates.empties_table() {
            return Ok(Some(0));
        }
        let progress = self.progress(row);
        let shape = self.shape(row, &candidates, progress.marks_unchanged)?;
        self.check_schema(row, &shape, &candidates)?;
        self.check_cascade(&candidates)?;
        if progress.done == 0 && progress.left > 0 {
            let readers = self
                .selections
                .borrow_mut()
                .of_marker(self.marker(row))
                .map(|s| take(&mut s.readers));
            self.check_readers(readers.unwrap_or_default(), &candidates)?;
        }
        self.note_shared_counters(&candidates);
        if candidates.empties_table() {
            return self.empty(&shape, &candidates).map(Some);
        }
        if self.batch.borrow().is_some() {
            return self.add_to_batch(row, &shape, &candidates);
        }
        let end = || self.end(row, &candidates, progress);
        let needs_batch = self.needs_batch(row, &shape, &candidates, progress)?
            || self.must_keep_changes(row, &candidates, progress)?;
        if let Some(end) = needs_batch.then(end).flatten() {
            return self.start_batch(row, &shape, &candidates, end);
        }
        match self.write_at_once(row, &shape, &candidates) {
            // A plain table checks its foreign keys only when the statement ends.
            // A later row may repair this violation, so try to write the rest as a batch.
            Err(error) if error.code == ffi::SQLITE_CONSTRAINT_FOREIGNKEY => {
                let may_repair = candidates
                    .write_statements()
                    .any(|write_statement| write_statement.may_repair_keys)
                    || (row.verb != Verb::Delete && self.may_delete(row, &candidates));
                match end() {
                    Some(End::Now) if !candidates.may_repair_elsewhere() => Err(error),
                    Some(End::AtCommit) | None if !may_repair => Err(error),
                    Some(End::Now) | None => Err(self.explain_early_key_check(error)),
                    Some(end) => self.start_batch(row, &shape, &candidates, end),
                }
            }
            result => result.map(Some),
        }
    }

    /// Counts a row of an UPDATE as written, and returns its place among the UPDATE's rows.
    #[inline]
    fn progress(&self, row: &Row) -> Progress {
        let only_row = Progress {
            done: 0,
            left: 0,
            marks_unchanged: true,
        };
        if row.verb != Verb::Update {
            return only_row;
        }
        let mut selections = self.selections.borrow_mut();
        selections
            .of_marker(self.marker(row))
            .map_or(only_row, |selection| {
                selection.written += 1;
                let left = selection.rows.len().saturating_sub(selection.written);
                Progress {
                    done: selection.written - 1,
                    left,
                    marks_unchanged: selection.marks_unchanged,
                }
            })
    }

    #[inline]
    fn marker(&self, row: &Row) -> i64 {
        row.column(self.table.columns.len()).integer()
    }

    /// How to recognise the statement's last row, or `None` if there is no way.
    fn end(&self, row: &Row, candidates: &CandidateWrites, progress: Progress) -> Option<End> {
        let after = |left| {
            Some(if left == 0 {
                End::Now
            } else {
                End::AfterRows(left)
            })
        };
        match row.verb {
            Verb::Update => after(progress.left),
            Verb::Insert => match candidates.direct()?.row_count {
                Some(count) => after(count.checked_sub(candidates.rows.get())?),
                // An error at commit would undo every row, but `OR FAIL` keeps the earlier rows.
                None => (!self.connection.db.in_transaction() && row.policy != ffi::SQLITE_FAIL)
                    .then_some(End::AtCommit),
            },
            Verb::Delete => match self.selections.borrow().remaining_after(row.old) {
                Remaining::None => Some(End::Now),
                Remaining::UpTo(last)
                    if !candidates.direct()?.reads_rowid || !self.table.key.is_empty() =>
                {
                    Some(End::AtRowid(last))
                }
                _ => None,
            },
        }
    }

    /// Whether writing the statement's rows one by one could give another result
    /// than a plain table does.
    fn needs_batch(
        &self,
        row: &Row,
        shape: &Shape,
        candidates: &CandidateWrites,
        progress: Progress,
    ) -> Result<bool> {
        let changed_source = candidates
            .write_statements()
            .find_map(|write_statement| write_statement.reads_own_writes.as_ref());
        let name = &self.table.name;
        let is_keyed = !self.table.key.is_empty();
        let depends_on_order = candidates
            .write_statements()
            .any(|write_statement| write_statement.depends_on_order);
        match (row.verb, changed_source) {
            (Verb::Insert, Some(source)) if self.end(row, candidates, progress).is_none() => bail!(
                "ztext: this INSERT reads {source}, which the triggers of {name} change, and SQLite would let it see \
                 those changes; copy its rows to a temporary table first"
            ),
            (Verb::Insert, Some(_)) => Ok(true),
            (Verb::Update, _) if progress.done + progress.left == 0 => Ok(false),
            (Verb::Update, Some(source)) => bail!(
                "ztext: a subquery of this UPDATE reads what the UPDATE changes in {source}, and on {name}, a virtual \
                 table, it would not see the rows already written; use UPDATE ... FROM or WITH ... AS MATERIALIZED, or \
                 update one row at a time"
            ),
            // In `UPDATE ... FROM`, SQLite passes a row once for each match.
            // It also keeps no journal, so a failure would not undo the earlier rows.
            (Verb::Update, None)
                if candidates
                    .write_statements()
                    .any(|write_statement| write_statement.has_from) =>
            {
                Ok(true)
            }
            (Verb::Update, None) if progress.done == 0 => {
                // A plain table writes the rows in the order of their keys.
                let is_out_of_order = || {
                    let mut selections = self.selections.borrow_mut();
                    selections
                        .of_marker(self.marker(row))
                        .is_some_and(|found| is_keyed || !found.rows.is_sorted())
                };
                Ok((depends_on_order && is_out_of_order())
                    || !self.unstable_inputs(row, shape, candidates).is_empty())
            }
            (Verb::Delete, _) if is_keyed && depends_on_order => {
                Ok(self.end(row, candidates, progress) != Some(End::Now))
            }
            _ => Ok(false),
        }
    }

    /// Whether the rows need a batch to keep `changes()` right.
    /// Writing this row by itself would alter what `changes()` returns for the next row.
    #[inline]
    fn must_keep_changes(
        &self,
        row: &Row,
        candidates: &CandidateWrites,
        progress: Progress,
    ) -> Result<bool> {
        if !candidates.reads_changes()
            || candidates
                .write_statements()
                .all(|write_statement| write_statement.row_count == Some(1))
        {
            return Ok(false);
        }
        match self.end(row, candidates, progress) {
            Some(end) => Ok(end != End::Now),
            None if !candidates.has_written.get() => Ok(false),
            None => bail!(
                "ztext: cannot tell whether changes() would be right after the first row of this write to {}, a \
                 virtual table; write one row at a time",
                self.table.name
            ),
        }
    }

    #[inline]
    fn write_at_once(
        &self,
        row: &Row,
        shape: &Shape,
        candidates: &CandidateWrites,
    ) -> Result<c_int> {
        let (purpose, mut statement) = self.take_write(shape, candidates)?;
        let result = self.bind_row(&mut statement, shape, row);
        let result = result.and_then(|()| self.run_write(&mut statement, shape, candidates));
        self.give_back(purpose, statement);
        result
    }

    /// The statement that writes one row of this shape.
    #[inline]
    pub(super) fn take_write(
        &self,
        shape: &Shape,
        candidates: &CandidateWrites,
    ) -> Result<(Purpose, Statement)> {
        let ConnectionState { db, pool, .. } = &*self.connection;
        let generation = self.connection.generation();
        let is_wanted = |purpose: &Purpose| match purpose {
            Purpose::Write(known, when) => known == shape && *when == generation,
            _ => false,
        };
        if let Some(kept) = self.take_kept(is_wanted) {
            return Ok(kept);
        }
        let sql = shape.row_sql(&self.table)?;
        // The check resets `changes()` to 0.
        // If the write may call that function, `run_write` makes the check afterwards.
        if !candidates.reads_changes() {
            access::check_write(*db, &sql)?;
        }
        let purpose = Purpose::Write(shape.clone(), generation);
        Ok((purpose, pool.prepare(*db, &sql)?))
    }

    /// Runs a write on behalf of the statement that it comes from,
    /// and returns how many rows it changed.
    #[inline]
    pub(super) fn run_write(
        &self,
        statement: &mut Statement,
        shape: &Shape,
        candidates: &CandidateWrites,
    ) -> Result<c_int> {
        if candidates.is_outermost && candidates.rows.get() > 1 {
            self.connection.counters.resume();
        }
        match self
            .connection
            .suspending(&candidates.statements, || statement.run())
        {
            Ok(()) => {
                let changed = self.connection.db.changes();
                candidates.has_written.set(true);
                if candidates.reads_changes() {
                    access::check_write(self.connection.db, &shape.row_sql(&self.table)?)?;
                }
                Ok(changed)
            }
            Err(error) if is_conflict(&error) => Err(self.conflict_error(error, shape, candidates)),
            Err(error) => Err(error),
        }
    }

    /// Adjusts the error of a conflict in the storage table.
    ///
    /// SQLite applies the outer statement's policy to it, even if it arose under another policy.
    /// The code `SQLITE_ERROR` makes SQLite undo the statement instead.
    #[cold]
    fn conflict_error(&self, error: Error, shape: &Shape, candidates: &CandidateWrites) -> Error {
        let may_follow_rows = candidates.direct().is_none() || candidates.has_written.get();
        let (code, advice) = match shape.conflict {
            Conflict::Rollback if self.connection.db.in_transaction() => {
                return Error::new(error.message);
            }
            Conflict::Fail if candidates.drops_policy() && may_follow_rows => (
                ffi::SQLITE_ERROR,
                "ztext cannot tell whether OR FAIL applies to this conflict, as it does not below a DELETE trigger or \
                 a foreign key, and has undone the whole statement; write one row at a time",
            ),
            _ if shape.is_policy_unknown && candidates.snapshot.has_conflict_clauses() => (
                error.code,
                "ztext cannot tell whether this write runs under OR ABORT, which overrides the schema's own conflict \
                 clauses; give every trigger that writes to this table the same policy",
            ),
            _ => return error,
        };
        Error::with_code(code, format!("{} ({advice})", error.message))
    }

    fn bind_row(&self, statement: &mut Statement, shape: &Shape, row: &Row) -> Result<()> {
        for (number, &position) in (1..).zip(&shape.columns) {
            self.admit(position, row.column(position))?;
            self.bind(statement, number, position, row.column(position))?;
        }
        if shape.sets_rowid {
            statement.bind_value(shape.columns.len() + 1, row.new_rowid(), self.is_utf16)?;
        }
        let first_of_key = shape.columns.len() + usize::from(shape.sets_rowid) + 1;
        if row.verb == Verb::Insert {
            Ok(())
        } else {
            self.bind_key(statement, first_of_key, row.old)
        }
    }

    /// Fails if a compressed column cannot hold `value`.
    #[inline]
    pub(super) fn admit(&self, position: usize, value: Value) -> Result<()> {
        let column = &self.table.columns[position];
        if column.model.is_some() {
            column
                .affinity
                .admit(value, || format!("{}.{}", self.table.name, column.name))?;
            if self.is_utf16 && value.kind() == ffi::SQLITE_TEXT && !survives_utf8(&value.utf16()?)
            {
                return Err(self.in_column(position, Error::new(super::batch::NOT_UTF8)));
            }
        }
        Ok(())
    }

    /// Adds advice to a foreign key error that a later write of the statement might have avoided.
    #[cold]
    pub(super) fn explain_early_key_check(&self, error: Error) -> Error {
        if error.message.contains("defer_foreign_keys") {
            return error;
        }
        let advice = format!(
            "ztext had to check it right after one row of {}; if a later row or trigger step would satisfy it, run \
             the statement in a transaction with PRAGMA defer_foreign_keys = ON",
            self.table.name
        );
        Error::with_code(error.code, format!("{} ({advice})", error.message))
    }

    /// Prepares an error for the outer statement, whose conflict policy is `policy`.
    ///
    /// SQLite applies that policy to every constraint error of a virtual table.
    /// On a plain table, some constraints abort the statement whatever the policy.
    /// Only the code `SQLITE_ERROR` has that effect here, so those errors get that code.
    #[cold]
    fn outer_error(&self, error: Error, policy: c_int) -> Error {
        let would_differ = match policy {
            ffi::SQLITE_IGNORE => error.primary_code() == ffi::SQLITE_CONSTRAINT,
            ffi::SQLITE_FAIL | ffi::SQLITE_ROLLBACK => {
                error.primary_code() == ffi::SQLITE_CONSTRAINT && !is_conflict(&error)
            }
            _ => false,
        };
        let code = if would_differ {
            ffi::SQLITE_ERROR
        } else {
            error.code
        };
        self.public_error(Error::with_code(code, error.message))
    }

    /// The same error, with the names that the user knows.
    #[cold]
    pub(super) fn public_error(&self, error: Error) -> Error {
        if error.primary_code() == ffi::SQLITE_AUTH {
            return access::denied(&self.table, error);
        }
        Error::with_code(error.code, self.table.public_message(&error.message))
    }
}

/// Whether a conflict policy applies to this error.
fn is_conflict(error: &Error) -> bool {
    let always_aborts = [
        ffi::SQLITE_CONSTRAINT_FOREIGNKEY,
        ffi::SQLITE_CONSTRAINT_TRIGGER,
        WRONG_DATATYPE,
    ];
    error.primary_code() == ffi::SQLITE_CONSTRAINT && !always_aborts.contains(&error.code)
}
