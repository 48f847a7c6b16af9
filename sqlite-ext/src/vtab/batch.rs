//! Holds back the rows of a statement as a **batch**, and writes them together after the last one.
//!
//! One statement on the storage table writes the batch, so SQLite treats it as on a plain table:
//!
//! - It checks foreign keys once, at the end.
//! - It updates rows in rowid order, and each row only once, however often it matched.
//! - It undoes all rows on an error.

use super::Vtab;
use super::candidates::CandidateWrites;
use super::key::KeyPart;
use super::shape::Row;
use crate::api::{OwnedValue, Statement, Value};
use crate::connection::{BATCH_VALUE, Shape};
use crate::error::{Error, Result, bail};
use crate::sql::Verb;
use crate::storage::survives_utf8;
use rusqlite::{ffi, types::ValueRef};
use std::{ffi::c_int, rc::Rc};

pub const NOT_UTF8: &str =
    "SQLite cannot carry a lone surrogate, U+FFFE or U+FFFF from UTF-16 to UTF-8 and back";

/// How to recognise the last row of a statement.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    /// The current row is the last.
    Now,
    /// This many rows follow the current one.
    AfterRows(usize),
    /// The last row of a DELETE has this rowid.
    AtRowid(i64),
    /// The statement is a transaction of its own, so `xSync` follows its last row.
    AtCommit,
}

pub struct Batch {
    shape: Shape,
    pub candidates: Rc<CandidateWrites>,
    pub end: End,
    /// The old rowid of each row.
    rowids: Vec<i64>,
    /// The columns that an UPDATE's new values depend on, and that writing another row can change.
    unstable_inputs: Vec<usize>,
    /// The stored form of each value of each row.
    values: Vec<OwnedValue>,
}

impl Batch {
    pub fn len(&self) -> usize {
        self.rowids.len()
    }
}

impl Vtab {
    /// Starts a batch with this row. The statement's later rows join the batch.
    pub(super) fn start_batch(
        &self,
        row: &Row,
        shape: &Shape,
        candidates: &Rc<CandidateWrites>,
        end: End,
    ) -> Result<Option<c_int>> {
        self.batch.replace(Some(Batch {
            shape: shape.clone(),
            candidates: candidates.clone(),
            end,
            rowids: Vec::new(),
            unstable_inputs: self.unstable_inputs(row, shape, candidates),
            values: Vec::new(),
        }));
        self.add_to_batch(row, shape, candidates)
    }

    /// Adds a row to the batch, and returns `None` if more rows are to come.
    /// After the last row it writes the batch, and returns how many rows changed.
    pub(super) fn add_to_batch(
        &self,
        row: &Row,
        shape: &Shape,
        candidates: &CandidateWrites,
    ) -> Result<Option<c_int>> {
        let mut batch = self
            .batch
            .take()
            .ok_or_else(|| Error::new("ztext: internal error: there is no batch"))?;
        let held_back = batch.len();
        let result = self
            .append(&mut batch, row, shape, candidates)
            .and_then(|()| {
                batch.end = match batch.end {
                    End::AfterRows(1) => End::Now,
                    End::AfterRows(left) => End::AfterRows(left - 1),
                    End::Now => return self.write_batch(&mut batch).map(Some),
                    End::AtRowid(last) if last == row.old => {
                        return self.write_batch(&mut batch).map(Some);
                    }
                    end => end,
                };
                self.batch.replace(Some(batch));
                Ok(None)
            });
        result.inspect_err(|_| self.connection.counters.abandon(held_back))
    }

    fn append(
        &self,
        batch: &mut Batch,
        row: &Row,
        shape: &Shape,
        candidates: &CandidateWrites,
    ) -> Result<()> {
        if batch.shape != *shape
            || batch.candidates.statements != candidates.statements
            || shape.value_count(&self.table) == 0
        {
            bail!(
                "ztext: the rows of this statement must be written to {} together, but they do not all give the same \
                 columns; write them with several statements",
                self.table.name
            );
        }
        batch.rowids.try_reserve(1)?;
        batch.rowids.push(row.old);
        self.copy_row(row, shape, &mut batch.values)
    }

    fn copy_row(&self, row: &Row, shape: &Shape, values: &mut Vec<OwnedValue>) -> Result<()> {
        values.try_reserve(shape.value_count(&self.table))?;
        for &position in &shape.columns {
            values.push(self.stored_copy(position, row.column(position))?);
        }
        if shape.sets_rowid {
            values.push(row.new_rowid().get()?.try_into()?);
        }
        if row.verb == Verb::Insert {
            return Ok(());
        }
        self.for_each_key_part(row.old, |part| {
            values.push(match part {
                KeyPart::Value(value) => value.try_into()?,
                KeyPart::Utf16(units) if survives_utf8(&units) => {
                    OwnedValue::text(String::from_utf16_lossy(&units))
                }
                KeyPart::Utf16(_) => bail!("ztext: the key of {}: {NOT_UTF8}", self.table.name),
            });
            Ok(())
        })
    }

    fn stored_copy(&self, position: usize, value: Value) -> Result<OwnedValue> {
        self.admit(position, value)?;
        if self.is_utf16 && value.kind() == ffi::SQLITE_TEXT && !survives_utf8(&value.utf16()?) {
            return Err(self.in_column(position, Error::new(NOT_UTF8)));
        }
        let Some(model) = self.model(position)? else {
            return value.get()?.try_into();
        };
        let mut coder = self.connection.coder.borrow_mut();
        let stored = coder.store(
            model,
            self.table.columns[position].affinity,
            value,
            &self.connection.limits(),
        );
        stored
            .map_err(|error| self.in_column(position, error))?
            .try_into()
    }

    /// Writes the rows that were held back, and returns how many changed.
    pub(super) fn write_batch(&self, batch: &mut Batch) -> Result<c_int> {
        // This fails if an authorizer would silently drop part of the write.
        let (purpose, mut single_row) = self.take_write(&batch.shape, &batch.candidates)?;
        // This may be the batch of a trigger that runs while another batch is being written.
        // So the values of that outer batch are put back afterwards.
        let outer_values = self
            .connection
            .batch_values
            .replace(std::mem::take(&mut batch.values));
        let result = if batch.unstable_inputs.is_empty() {
            self.write_together(batch)
        } else {
            self.write_in_order(batch, &mut single_row)
        };
        self.connection.batch_values.replace(outer_values);
        self.give_back(purpose, single_row);
        result
    }

    fn write_together(&self, batch: &Batch) -> Result<c_int> {
        let sql = batch.shape.sql(
            &self.table,
            |index| self.value_sql(batch, index),
            "FROM ztext_rows",
        )?;
        let mut statement = self.prepare_over_rows(batch, &sql)?;
        match self.run_write(&mut statement, &batch.shape, &batch.candidates) {
            Err(error)
                if error.code == ffi::SQLITE_CONSTRAINT_FOREIGNKEY
                    && batch.candidates.may_repair_elsewhere() =>
            {
                Err(self.explain_early_key_check(error))
            }
            result => result,
        }
    }

    /// Writes an UPDATE's rows one by one,
    /// and fails if one has changed since its new values were computed.
    ///
    /// A plain table computes a row's new values just before it writes the row.
    /// For a virtual table, SQLite computes all of them before it writes the first.
    fn write_in_order(&self, batch: &Batch, statement: &mut Statement) -> Result<c_int> {
        let hash = |row: usize| self.hash_row(batch.rowids[row], &batch.unstable_inputs);
        let width = batch.shape.value_count(&self.table);
        let mut changed = 0;
        // The old key is at the end of a row's values.
        let key_start = width - self.table.key.len().max(1);
        let key = (key_start..width).map(|index| self.value_sql(batch, index));
        let sql = format!(
            "SELECT ztext_number FROM ztext_rows ORDER BY {}, 1",
            self.table.key_order_sql(key)
        );
        let mut sorted = self.prepare_over_rows(batch, &sql)?;
        let mut rows = Vec::new();
        rows.try_reserve_exact(batch.len())?;
        while sorted.step()? {
            let row = sorted.column(0).integer() as usize;
            // If a row matched several times, only its last match counts.
            rows.pop_if(|(previous, _)| batch.rowids[*previous] == batch.rowids[row]);
            rows.push((row, hash(row)?));
        }
        for (row, hash_before) in rows {
            if hash(row)?.is_some_and(|now| Some(now) != hash_before) {
                bail!(
                    "ztext: this UPDATE reads a value of {} that a trigger, a foreign key or REPLACE changed for an \
                     earlier row, and on a virtual table it would use the old value; update one row at a time",
                    self.table.name
                );
            }
            for (number, value) in
                (1..).zip(&self.connection.batch_values.borrow()[row * width..][..width])
            {
                statement.bind(number, value.as_ref())?;
            }
            changed += match self.run_write(statement, &batch.shape, &batch.candidates) {
                Err(error) if error.code == ffi::SQLITE_CONSTRAINT_FOREIGNKEY => {
                    Err(self.explain_early_key_check(error))
                }
                result => result,
            }?;
        }
        Ok(changed)
    }

    /// Prepares `sql`, which may read the table `ztext_rows`.
    /// Its column `ztext_number` counts the rows from 0.
    fn prepare_over_rows(&self, batch: &Batch, sql: &str) -> Result<Statement> {
        let numbers = "SELECT 0 UNION ALL SELECT ztext_number + 1 FROM ztext_rows WHERE ztext_number + 1 < ?1";
        let mut statement = Statement::new(
            self.connection.db,
            &format!("WITH ztext_rows(ztext_number) AS ({numbers}) {sql}"),
        )?;
        statement.bind(1, ValueRef::Integer(batch.len() as i64))?;
        Ok(statement)
    }

    /// The SQL for value number `index` of the batch's row that `ztext_rows` is at.
    fn value_sql(&self, batch: &Batch, index: usize) -> String {
        format!(
            "{BATCH_VALUE}(ztext_number * {} + {index})",
            batch.shape.value_count(&self.table)
        )
    }
}
