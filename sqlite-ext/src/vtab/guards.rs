//! Refuses a write whose result would differ from a plain table's in a way that we cannot correct.

use super::Vtab;
use super::candidates::CandidateWrites;
use super::shape::Row;
use crate::api::{Statement, StatementId, version};
use crate::connection::Shape;
use crate::error::{Result, bail};
use crate::schema::{Effect, Event, describe_late_cascade};
use crate::sql::{Names, Sql, Verb, eq_identifier, quote};
use rusqlite::ffi;
use std::hash::{DefaultHasher, Hasher};

/// The first SQLite that correctly computes generated columns of `NEW` for a BEFORE UPDATE trigger.
const LOADS_TRIGGER_ROWS: i32 = 3_055_000;

impl Vtab {
    /// Fails if this row would meet one of the schema's [defects](crate::schema::find_defect).
    #[inline]
    pub(super) fn check_schema(
        &self,
        row: &Row,
        shape: &Shape,
        candidates: &CandidateWrites,
    ) -> Result<()> {
        let snapshot = &candidates.snapshot;
        if snapshot.incomplete_triggers.is_empty() && snapshot.unenforced_links.is_empty() {
            return Ok(());
        }
        let db = self.connection.db;
        let name = &self.table.name;
        let columns = self
            .table
            .columns
            .iter()
            .enumerate()
            .filter(|(position, _)| self.sets(shape, *position));
        let columns = columns.map(|(_, column)| column.name.clone()).collect();
        let mut events = vec![Event {
            verb: row.verb,
            table: name.clone(),
            columns,
        }];
        events.extend(
            self.may_delete(row, candidates)
                .then(|| Event::new(Verb::Delete, name, None)),
        );
        events.extend(
            candidates
                .write_statements()
                .flat_map(|write_statement| write_statement.side_effects.clone()),
        );

        let mut triggers = snapshot
            .incomplete_triggers
            .iter()
            .filter(|_| version() < LOADS_TRIGGER_ROWS);
        if let Some(trigger) =
            triggers.find(|trigger| events.iter().any(|event| trigger.misreads(event)))
        {
            bail!(
                "ztext: {}",
                trigger.describe(&snapshot.catalog.table(db, &trigger.table)?)
            );
        }
        match snapshot
            .unenforced_links
            .iter()
            .find(|link| events.iter().any(|event| link.acts_on(event)))
        {
            Some(link) if db.enforces_foreign_keys()? => {
                bail!(
                    "ztext: {}",
                    link.describe_unenforced(&snapshot.catalog.table(db, &link.parent)?)
                )
            }
            _ => Ok(()),
        }
    }

    /// Fails if the row comes from a trigger that does a cascade's work through the virtual table.
    /// SQLite would otherwise report a violated foreign key, with no hint of the cause.
    #[inline]
    pub(super) fn check_cascade(&self, candidates: &CandidateWrites) -> Result<()> {
        let Some(trigger) = candidates
            .write_statements()
            .find_map(|write_statement| write_statement.cascading_trigger.as_ref())
        else {
            return Ok(());
        };
        if !self.connection.db.enforces_foreign_keys()? {
            return Ok(());
        }
        let mut defers = Statement::new(self.connection.db, "PRAGMA defer_foreign_keys")?;
        if defers.step()? && defers.column(0).integer() == 0 {
            bail!("ztext: {}", describe_late_cascade(trigger, &self.table));
        }
        Ok(())
    }

    /// Records the application's queries that are running while an UPDATE computes its new values.
    /// It is called when a cursor opens, and `check_readers` examines the queries later.
    #[inline]
    pub(super) fn note_readers(&self) {
        for selection in self.selections.borrow_mut().computing() {
            for query in self
                .connection
                .db
                .running()
                .filter(|statement| !statement.writes() && !statement.is_own())
            {
                let text = String::from_utf8_lossy(query.sql());
                let sql = Sql::new(&text);
                match selection
                    .readers
                    .iter_mut()
                    .find(|(id, _)| *id == query.id())
                {
                    Some((_, names)) => names.merge(&sql.names(sql.all())),
                    None => selection.readers.push((query.id(), sql.names(sql.all()))),
                }
            }
        }
    }

    /// Fails if this UPDATE has called a user-defined function that queried what it changes.
    ///
    /// A query that is still running cannot belong to such a function.
    /// It is an outer query, and the application runs the UPDATE between two of its rows.
    pub(super) fn check_readers(
        &self,
        readers: Vec<(StatementId, Names)>,
        candidates: &CandidateWrites,
    ) -> Result<()> {
        for (id, mut names) in readers {
            candidates.snapshot.follow_views(&mut names);
            let has_ended = !self
                .connection
                .db
                .running()
                .any(|statement| statement.id() == id);
            if has_ended
                && candidates.write_statements().any(|write_statement| {
                    !write_statement.has_from && write_statement.is_visible_to(&names)
                })
            {
                bail!(
                    "ztext: a function that this UPDATE calls reads what the UPDATE changes, and on {}, a virtual \
                     table, it would not see the rows already written; update one row at a time",
                    self.table.name
                );
            }
        }
        Ok(())
    }

    fn sets(&self, shape: &Shape, position: usize) -> bool {
        shape.columns.contains(&position)
            || (shape.sets_rowid && self.table.rowid_alias == Some(position))
    }

    pub(super) fn may_delete(&self, row: &Row, candidates: &CandidateWrites) -> bool {
        let event = Event::new(row.verb, &self.table.name, None);
        let replaces = row.policy == ffi::SQLITE_REPLACE;
        candidates.snapshot.rules.may_delete(&Effect {
            event,
            is_virtual: true,
            aborts: false,
            replaces,
        })
    }

    /// The columns that an UPDATE computes its new values from,
    /// and that writing one row could change in another.
    #[inline]
    pub(super) fn unstable_inputs(
        &self,
        row: &Row,
        shape: &Shape,
        candidates: &CandidateWrites,
    ) -> Vec<usize> {
        if row.verb != Verb::Update {
            return Vec::new();
        }
        let table = &self.table;
        let is_in_key = |position| {
            table.rowid_alias == Some(position)
                || table.key.iter().any(|part| part.position == position)
        };
        let side_effects = || {
            candidates
                .write_statements()
                .flat_map(|write_statement| &write_statement.side_effects)
        };
        let mut own_changes = side_effects()
            .filter(|event| eq_identifier(&event.table, &table.name))
            .peekable();
        // Once a row that is yet to be updated has been deleted, another row can take over its key.
        let sets_key = shape.sets_rowid || shape.columns.iter().copied().any(is_in_key);
        let replaces = sets_key && self.may_delete(row, candidates);
        if !replaces && own_changes.peek().is_none() {
            return Vec::new();
        }
        let has = |verb| own_changes.clone().any(|event| event.verb == verb);
        let moves_rows = replaces || (has(Verb::Delete) && (sets_key || has(Verb::Insert)));
        let is_unstable = |&position: &usize| {
            let name = &table.columns[position].name;
            let update = Event::new(Verb::Update, &table.name, Some(name));
            let mut readers = candidates
                .write_statements()
                .filter(|write_statement| write_statement.inputs.contains(name));
            readers.any(|write_statement| {
                moves_rows
                    || write_statement
                        .side_effects
                        .iter()
                        .any(|change| change.overlaps(&update))
            })
        };
        (0..table.columns.len()).filter(is_unstable).collect()
    }

    /// A hash of some stored columns of a row, or `None` if the row is gone.
    pub(super) fn hash_row(&self, rowid: i64, positions: &[usize]) -> Result<Option<u64>> {
        let table = &self.table;
        let names: Vec<_> = positions
            .iter()
            .map(|&position| quote(&table.columns[position].name))
            .collect();
        let key = (1..)
            .zip(table.collated_key_sql()?)
            .map(|(number, name)| format!("{name} = ?{number}"));
        let is_row = key.collect::<Vec<_>>().join(" AND ");
        let sql = format!(
            "SELECT {} FROM {} WHERE {is_row}",
            names.join(", "),
            table.source()
        );
        self.connection.with_statement(&sql, |statement| {
            self.bind_key(statement, 1, rowid)?;
            if !statement.step()? {
                return Ok(None);
            }
            let mut hasher = DefaultHasher::new();
            hasher.write(&self.pack(statement, names.len())?);
            Ok(Some(hasher.finish()))
        })
    }
}
