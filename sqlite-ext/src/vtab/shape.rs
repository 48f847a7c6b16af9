//! Decides which columns the write of one row names, and builds its SQL for the storage table.

use super::Vtab;
use super::candidates::CandidateWrites;
use crate::analysis::Source;
use crate::api::Value;
use crate::connection::{Conflict, Shape};
use crate::error::{Result, bail};
use crate::schema::Table;
use crate::sql::{ROWID_NAMES, Verb, eq_identifier, quote};
use rusqlite::{ffi, types::ValueRef};
use std::ffi::c_int;

/// The arguments of one call of `xUpdate`.
pub struct Row<'a> {
    pub verb: Verb,
    /// The conflict policy. SQLite gives `SQLITE_ABORT` both for `OR ABORT` and for no clause.
    pub policy: c_int,
    /// The rowid before an UPDATE or a DELETE.
    pub old: i64,
    /// The new rowid, then the user's columns, then the hidden ones. It is empty for a DELETE.
    arguments: &'a [Value<'a>],
}

impl<'a> Row<'a> {
    #[inline]
    pub fn new(arguments: &'a [Value<'a>], policy: c_int) -> Row<'a> {
        let verb = match arguments {
            [_] => Verb::Delete,
            [old, ..] if old.is_null() => Verb::Insert,
            _ => Verb::Update,
        };
        Row {
            verb,
            policy,
            old: arguments[0].integer(),
            arguments: &arguments[1..],
        }
    }

    #[inline]
    pub fn new_rowid(&self) -> Value<'a> {
        self.arguments[0]
    }

    #[inline]
    pub fn column(&self, position: usize) -> Value<'a> {
        self.arguments[position + 1]
    }
}

impl Vtab {
    /// Works out the columns and the conflict clause with which `row` must be written.
    /// `marks_unchanged` says whether SQLite flags the columns that an UPDATE does not set.
    #[inline]
    pub(super) fn shape(
        &self,
        row: &Row,
        candidates: &CandidateWrites,
        marks_unchanged: bool,
    ) -> Result<Shape> {
        let table = &self.table;
        let mut shape = Shape {
            verb: row.verb,
            conflict: Conflict::None,
            is_policy_unknown: false,
            columns: Vec::new(),
            sets_rowid: false,
        };
        if row.verb == Verb::Delete {
            return Ok(shape);
        }
        let sources = || {
            candidates
                .sources
                .iter()
                .filter(|source| self.could_give(source, row, marks_unchanged))
        };
        let is_rowid = |name: &str| {
            ROWID_NAMES.iter().any(|rowid| eq_identifier(rowid, name))
                && table.position(name).is_none()
        };
        let names_rowid = sources().any(|source| source.write_statement.names_any(is_rowid));
        if names_rowid && !table.key.is_empty() {
            return Err(self.no_rowid());
        }
        for (position, column) in table.columns.iter().enumerate() {
            let value = row.column(position);
            let is_written = match row.verb {
                Verb::Update if marks_unchanged => !value.is_unchanged(),
                Verb::Insert if !value.is_null() || !column.has_default => true,
                Verb::Insert if table.spec.null_means_default => false,
                _ => self.is_named(sources(), position, row.verb)?,
            };
            shape.columns.extend(is_written.then_some(position));
        }
        shape.sets_rowid = match row.verb {
            Verb::Insert => !row.new_rowid().is_null(),
            // With only one possible source, its text decides, so all its rows get the same shape.
            _ if sources().count() == 1 => names_rowid,
            _ => shape.columns.is_empty() || row.new_rowid().get()? != ValueRef::Integer(row.old),
        };
        if let Some(alias) = table
            .rowid_alias
            .filter(|_| names_rowid || shape.sets_rowid)
        {
            let name = &table.columns[alias].name;
            if !sources().any(|source| source.write_statement.writes(name)) {
                shape.columns.retain(|&position| position != alias);
            } else if row.new_rowid().get()? == row.column(alias).get()?
                || (sources().count() > 1 && !shape.sets_rowid)
            {
                shape.sets_rowid = false;
            } else {
                bail!(
                    "ztext: this statement gives different values for {0}.{name} and its alias, rowid; name only one",
                    table.name
                );
            }
        }
        shape.conflict = match row.policy {
            ffi::SQLITE_IGNORE => Conflict::Ignore,
            ffi::SQLITE_REPLACE => Conflict::Replace,
            ffi::SQLITE_FAIL => Conflict::Fail,
            // The conflict may arise in a write with another policy, which only SQLite can tell.
            ffi::SQLITE_ROLLBACK if candidates.drops_policy() => Conflict::Rollback,
            // Otherwise the nested statement only aborts, and the outer one does the rollback.
            ffi::SQLITE_ROLLBACK => Conflict::Abort,
            _ if sources().any(|source| source.aborts) => {
                shape.is_policy_unknown = sources().any(|source| !source.aborts);
                Conflict::Abort
            }
            _ => Conflict::None,
        };
        Ok(shape)
    }

    /// Whether `source` could have made this row.
    #[inline]
    fn could_give(&self, source: &Source, row: &Row, marks_unchanged: bool) -> bool {
        let mut columns = self
            .table
            .columns
            .iter()
            .enumerate()
            .map(|(position, c)| (&c.name, row.column(position)));
        match row.verb {
            _ if source.is_direct => true,
            Verb::Insert => {
                columns.all(|(name, value)| value.is_null() || source.write_statement.writes(name))
            }
            _ if marks_unchanged => columns
                .all(|(name, value)| value.is_unchanged() != source.write_statement.writes(name)),
            _ => source.write_statement.has_from,
        }
    }

    /// Whether the write lists or sets the column at `position`, when its value does not show that.
    /// Fails if the possible sources disagree.
    fn is_named<'a>(
        &self,
        sources: impl Iterator<Item = &'a Source>,
        position: usize,
        verb: Verb,
    ) -> Result<bool> {
        let table = &self.table.name;
        let column = &self.table.columns[position].name;
        let mut answers = sources.map(|source| source.write_statement.writes(column));
        match answers.next() {
            Some(first) if answers.all(|other| other == first) => Ok(first),
            _ if verb == Verb::Insert => bail!(
                "ztext: cannot tell whether this INSERT leaves out {table}.{column}, which has a DEFAULT, or sets it \
                 to NULL; make all triggers name the same columns, or use the option 'null_means_default' of \
                 ztext_enable()"
            ),
            _ => bail!(
                "ztext: cannot tell whether this UPDATE ... FROM sets {table}.{column}; make all triggers with such \
                 an UPDATE set the same columns, or use a newer SQLite"
            ),
        }
    }
}

impl Shape {
    /// How many values a row has: the columns, then the new rowid, then the key of the old row.
    pub fn value_count(&self, table: &Table) -> usize {
        let key_len = if self.verb == Verb::Insert {
            0
        } else {
            table.key.len().max(1)
        };
        self.columns.len() + usize::from(self.sets_rowid) + key_len
    }

    /// The statement for one row, whose values are its parameters.
    pub fn row_sql(&self, table: &Table) -> Result<String> {
        self.sql(table, |index| format!("?{}", index + 1), "")
    }

    /// Builds the INSERT, UPDATE or DELETE on the storage table.
    /// `value` gives the SQL for each value of a row.
    /// `from` is the FROM clause that yields the rows of a batch, and is empty for a single row.
    pub fn sql(
        &self,
        table: &Table,
        value: impl Fn(usize) -> String,
        from: &str,
    ) -> Result<String> {
        let source = table.source();
        let conflict = self.conflict.sql();
        let mut names: Vec<_> = self
            .columns
            .iter()
            .map(|&position| quote(&table.columns[position].name))
            .collect();
        names.extend(self.sets_rowid.then(|| table.rowid_name()).transpose()?);
        let mut values: Vec<_> = (0..self.value_count(table)).map(value).collect();
        let old_key = values.split_off(names.len());
        let equations = |names: &[String], values: &[String], separator| {
            names
                .iter()
                .zip(values)
                .map(|(name, value)| format!("{name} = {value}"))
                .collect::<Vec<_>>()
                .join(separator)
        };
        Ok(match self.verb {
            Verb::Insert if names.is_empty() => {
                format!("INSERT {conflict} INTO {source} DEFAULT VALUES")
            }
            Verb::Insert => {
                let names = names.join(", ");
                let values = values.join(", ");
                let rows = if from.is_empty() {
                    format!("VALUES ({values})")
                } else {
                    format!("SELECT {values} {from}")
                };
                format!("INSERT {conflict} INTO {source}({names}) {rows}")
            }
            Verb::Update => {
                let assignments = equations(&names, &values, ", ");
                let is_old_row = equations(&table.collated_key_sql()?, &old_key, " AND ");
                format!("UPDATE {conflict} {source} SET {assignments} {from} WHERE {is_old_row}")
            }
            Verb::Delete if from.is_empty() => {
                format!(
                    "DELETE FROM {source} WHERE {}",
                    equations(&table.collated_key_sql()?, &old_key, " AND ")
                )
            }
            Verb::Delete => {
                let key = table.collated_key_sql()?.join(", ");
                let old_key = old_key.join(", ");
                format!("DELETE FROM {source} WHERE ({key}) IN (SELECT {old_key} {from})")
            }
        })
    }
}
