//! `xBestIndex`: which conditions the storage table can take over, and what that will cost.
//!
//! SQLite plans the SELECT on the storage table by itself.
//! The index that is chosen here only gives the outer query its estimates, and decides the order
//! and the prefix scan. So a wrong guess can cost time, but never loses a row.
//!
//! [`chooser`] makes the choice, and needs no connection.
//! This file keeps the chooser's statistics up to date, and numbers the plans.

mod chooser;
mod index_choice;
mod request;
mod shortcuts;
mod statistics;
#[cfg(test)]
mod tests;

pub use request::{Constraint, Request};

use super::access::{self, Hidden};
use super::plan::{Plan, Source, Term};
use super::{Vtab, declaration};
use crate::api::Value;
use crate::connection::ConnectionState;
use crate::error::Result;
use crate::schema::Table;
use crate::storage::Affinity;
use chooser::Chooser;
use request::{Answer, LAST_COLUMN_BIT};
use statistics::Statistics;
use std::{collections::HashMap, ffi::c_int, rc::Rc};

/// The statement that detects stale statistics, through [`ConnectionState::watch`].
/// After CREATE INDEX or ANALYZE, SQLite does not reconnect a virtual table.
/// But it recompiles every statement, so any statement will do here.
const WATCH: &str = "SELECT 1";

pub struct Planner {
    /// The connection's generation in which the statistics were read.
    generation: u64,
    statistics: Rc<Statistics>,
    /// Prepared statements refer to these by number, so none is ever removed.
    pub plans: Vec<Rc<Plan>>,
    numbers: HashMap<Rc<Plan>, usize>,
}

impl Planner {
    pub fn new(connection: &ConnectionState, table: &Table) -> Result<Planner> {
        let generation = connection.watch(WATCH)?;
        let statistics = Rc::new(Statistics::load(connection.db, table)?);
        Ok(Planner {
            generation,
            statistics,
            plans: Vec::new(),
            numbers: HashMap::new(),
        })
    }

    fn number(&mut self, plan: Plan) -> usize {
        *self
            .numbers
            .entry(Rc::new(plan))
            .or_insert_with_key(|plan| {
                self.plans.push(plan.clone());
                self.plans.len() - 1
            })
    }
}

impl Vtab {
    /// Returns the number of the best plan for the request, and what SQLite is to be told about it.
    pub(super) fn choose(&self, request: &Request) -> Result<(c_int, Answer)> {
        self.require_storage()?;
        let statistics = self.statistics();
        self.check_columns(request.used, &statistics.hidden)?;
        let db = self.connection.db;
        let replanning = &self.connection.replanning;
        let chooser = Chooser {
            table: &self.table,
            is_utf16: self.is_utf16,
            statistics: &statistics,
        };
        let (plan, answer) = chooser.choose(request, replanning.caution(db))?;
        if answer.may_be_unsound {
            replanning.note_plan(db);
        }
        Ok((self.planner.borrow_mut().number(plan) as c_int, answer))
    }

    /// Returns the table's statistics, read again if they may have changed.
    /// If reading fails, the old ones are used. The statement will report that error when it runs.
    fn statistics(&self) -> Rc<Statistics> {
        let known = self.planner.borrow().generation;
        let generation = self.connection.watch(WATCH).unwrap_or(known);
        // `watch` does not notice the removal of an authorizer, so reload while a column is hidden.
        let is_stale = generation != known || !self.planner.borrow().statistics.hidden.is_empty();
        if let Some(Ok(fresh)) = is_stale.then(|| Statistics::load(self.connection.db, &self.table))
        {
            let mut planner = self.planner.borrow_mut();
            planner.generation = generation;
            planner.statistics = Rc::new(fresh);
        }
        self.planner.borrow().statistics.clone()
    }

    /// About how many rows the table has, if that can be told without reading them.
    pub(super) fn estimate_rows(&self) -> Result<Option<u64>> {
        let statistics = self.planner.borrow().statistics.clone();
        if statistics.is_analyzed || !self.table.key.is_empty() {
            return Ok(statistics.is_analyzed.then_some(statistics.rows as u64));
        }
        let (rowid, source) = (self.table.rowid_sql()?, self.table.source());
        let end = |order| format!("(SELECT {rowid} FROM {source} ORDER BY 1 {order} LIMIT 1)");
        let span = self.read_number(&format!("SELECT {} - {}", end("DESC"), end("ASC")))?;
        Ok(Some(span))
    }

    pub(super) fn count_rows(&self) -> Result<u64> {
        self.read_number(&format!("SELECT count(*) FROM {}", self.table.source()))
    }

    fn read_number(&self, sql: &str) -> Result<u64> {
        self.connection.with_statement(sql, |statement| {
            self.connection.nested(|| statement.step())?;
            Ok(statement.column(0).integer() as u64)
        })
    }

    /// Fails if the query reads a WITHOUT ROWID table's rowid, or the authorizer hides the key.
    /// An UPDATE is exempt from the first rule. It uses all columns, so the marker identifies it.
    fn check_columns(&self, used: u64, hidden: &Hidden) -> Result<()> {
        let marker = self.table.columns.len();
        let is_used = |position: usize| position < LAST_COLUMN_BIT && used >> position & 1 == 1;
        let mut rowid_names =
            marker + 1..marker + 1 + declaration::hidden_rowid_names(&self.table).count();
        if !is_used(marker) && rowid_names.any(is_used) {
            return Err(self.no_rowid());
        }
        if hidden.key {
            Err(access::ignored_read(&self.table))
        } else {
            Ok(())
        }
    }

    /// The bits of [`Variant::widened`](crate::connection::Variant::widened) for these arguments.
    #[inline]
    pub(super) fn widened_terms(&self, plan: &Plan, arguments: &[Value]) -> u64 {
        let pairs = plan.terms.iter().zip(arguments).rev();
        pairs.fold(0, |bits, (term, &value)| {
            bits << 1 | u64::from(self.needs_widening(term, value))
        })
    }

    #[inline]
    pub(super) fn needs_widening(&self, term: &Term, value: Value) -> bool {
        let is_comparison = !term.operator.is_null_test() && !term.operator.is_pattern();
        is_comparison && value.is_number() && self.may_hold_numeric_text(term.operand.source)
    }

    /// Whether a number compared with `source` could also match text in it.
    #[inline]
    pub(super) fn may_hold_numeric_text(&self, source: Source) -> bool {
        source
            .column()
            .is_some_and(|position| self.table.columns[position].affinity != Affinity::Numeric)
    }
}
