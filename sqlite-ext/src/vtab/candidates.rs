//! Finds the write that a row of `xUpdate` comes from, in the text of the running statements.

use super::Vtab;
use crate::analysis::{Snapshot, Source, WriteStatement};
use crate::api::StatementId;
use crate::error::{Error, Result, bail};
use crate::sql::{Verb, eq_identifier};
use std::{cell::Cell, ffi::c_int, rc::Rc};

/// The writes that a row could come from. Nearly always there is only one.
pub struct CandidateWrites {
    pub verb: Verb,
    pub snapshot: Rc<Snapshot>,
    pub sources: Vec<Source>,
    /// The statements that hold those writes.
    pub statements: Vec<StatementId>,
    /// Whether no write to a storage table is under way, so that those statements are not nested.
    pub is_outermost: bool,
    /// The AUTOINCREMENT tables whose counters those statements will overwrite.
    pub shared_counters: Vec<String>,
    /// The level of the innermost savepoint.
    /// If the statement has a journal, this is the savepoint that it opened for that.
    pub savepoint: c_int,
    /// How many rows `xUpdate` has received. It is reliable only if there is a [`Self::direct`].
    pub rows: Cell<usize>,
    /// Whether a statement on the storage table has already finished for some of those rows.
    pub has_written: Cell<bool>,
}

impl CandidateWrites {
    /// The write, if it is certainly the application's own statement and not a trigger's step.
    /// No other writing statement may be running.
    pub fn direct(&self) -> Option<&WriteStatement> {
        match &self.sources[..] {
            [source] if source.is_direct && self.is_outermost && self.statements.len() == 1 => {
                Some(&source.write_statement)
            }
            _ => None,
        }
    }

    /// Whether these rows could violate a foreign key that another statement's write would repair.
    /// The check at the end of our own statement on the storage table would then come too early.
    pub fn may_repair_elsewhere(&self) -> bool {
        let is_direct = self.direct().is_some();
        self.write_statements().any(|write_statement| {
            write_statement.may_repair_keys && (!is_direct || write_statement.has_nested_writes)
        })
    }

    /// Whether these rows may set off a write that does not inherit their conflict policy.
    pub fn drops_policy(&self) -> bool {
        self.write_statements()
            .any(|write_statement| write_statement.drops_policy)
    }

    #[inline]
    pub fn reads_changes(&self) -> bool {
        self.write_statements()
            .any(|write_statement| write_statement.reads_changes)
    }

    pub fn write_statements(&self) -> impl Iterator<Item = &WriteStatement> + Clone {
        self.sources.iter().map(|source| &*source.write_statement)
    }
}

/// Caches the candidates from one row to the next, while the same statement is certainly running.
#[derive(Default)]
pub struct CandidateCache {
    /// The candidates of an INSERT, kept until the statement's savepoint or transaction ends.
    /// An INSERT of one row may end without either, so its candidates are not cached.
    pub insert: Option<Rc<CandidateWrites>>,
    /// The candidates of an UPDATE or DELETE, kept until a cursor opens, as each new one does.
    pub change: Option<Rc<CandidateWrites>>,
}

impl Vtab {
    #[inline]
    pub(super) fn candidates(&self, verb: Verb) -> Result<Rc<CandidateWrites>> {
        let suspended = self.connection.suspended.borrow().clone();
        let is_outermost = suspended.is_empty();
        if let Some(known) = self
            .candidate_cache
            .borrow()
            .change
            .as_ref()
            .filter(|known| is_outermost && known.verb == verb)
        {
            return Ok(known.clone());
        }
        let writers = self
            .connection
            .db
            .running()
            .filter(|statement| statement.writes())
            .map(|statement| statement.id());
        let statements: Vec<_> = writers.filter(|id| !suspended.contains(id)).collect();
        let is_same =
            |known: &&Rc<CandidateWrites>| verb == Verb::Insert && known.statements == statements;
        if let Some(known) = self
            .candidate_cache
            .borrow()
            .insert
            .as_ref()
            .filter(is_same)
        {
            return Ok(known.clone());
        }
        let candidates = Rc::new(self.find_candidates(verb, statements, is_outermost)?);
        if is_outermost && candidates.statements.len() == 1 {
            let is_one_row = candidates
                .direct()
                .is_some_and(|write| write.row_count == Some(1));
            let mut known = self.candidate_cache.borrow_mut();
            match verb {
                Verb::Insert if is_one_row => {}
                Verb::Insert => known.insert = Some(candidates.clone()),
                Verb::Update | Verb::Delete => known.change = Some(candidates.clone()),
            }
        }
        Ok(candidates)
    }

    fn find_candidates(
        &self,
        verb: Verb,
        statements: Vec<StatementId>,
        is_outermost: bool,
    ) -> Result<CandidateWrites> {
        let name = &self.table.name;
        let snapshot = self.connection.snapshot(&self.table.schema)?;
        let mut sources = Vec::new();
        let mut shared_counters = Vec::new();
        let mut is_unreadable = false;
        for statement in self
            .connection
            .db
            .running()
            .filter(|statement| statements.contains(&statement.id()))
        {
            let analysis = snapshot.analyze(statement);
            if let Some(table) = &analysis.reusable_id_table {
                bail!(
                    "ztext: this statement could use an AUTOINCREMENT id of {table} twice, because it inserts there \
                     both by itself and through the triggers of {name}, and also deletes there; delete from {table} \
                     in a statement of its own"
                );
            }
            let is_ours = |source: &&Source| {
                source.write_statement.verb == verb
                    && eq_identifier(&source.write_statement.table, name)
            };
            sources.extend(analysis.sources.iter().filter(is_ours).cloned());
            shared_counters.extend_from_slice(&analysis.shared_counters);
            is_unreadable |= analysis.is_unreadable;
        }
        if is_unreadable || sources.is_empty() {
            bail!(
                "ztext: cannot find the write to {name} in the text of the running statement, and so cannot tell what \
                 it means; write it as a plain INSERT, UPDATE or DELETE"
            );
        }
        if let Some(refusal) = sources
            .iter()
            .find_map(|source| source.write_statement.refusal.as_ref())
        {
            return Err(Error::new(format!("ztext: {refusal}")));
        }
        let savepoint = self.savepoint.get();
        Ok(CandidateWrites {
            verb,
            snapshot,
            sources,
            statements,
            is_outermost,
            shared_counters,
            savepoint,
            rows: Cell::new(0),
            has_written: Cell::new(false),
        })
    }
}
