//! Chooses the plan for one request, from the table's definition and statistics alone.
//!
//! A condition passes through three forms:
//!
//! 1. A [`Constraint`] is what SQLite says, such as "column 1, `=`, BINARY".
//! 2. A [`UsableConstraint`] has a real column and an operator that we know.
//! 3. A [`Term`] is what the storage table will compare in its place.

use super::index_choice::IndexChoice;
use super::request::{Answer, Constraint, LAST_COLUMN_BIT, Request, Usage};
use super::statistics::Statistics;
use crate::connection::replanning::Caution;
use crate::error::Result;
use crate::schema::Table;
use crate::sql::eq_identifier;
use crate::vtab::plan::{Argument, Operand, Operator, Plan, Source, Term};
use rusqlite::ffi;
use std::ffi::c_int;

/// SQLite tells `IN` lists from equalities only among its first 32 constraints.
/// It also passes a whole list only in one of the first 32 arguments.
const MAX_LISTS: usize = 32;
/// The most conditions that a plan takes. Two of the 32 arguments are kept for a prefix scan.
const MAX_TERMS: usize = MAX_LISTS - 2;

pub struct Chooser<'a> {
    pub table: &'a Table,
    pub is_utf16: bool,
    pub statistics: &'a Statistics,
}

/// A column of the virtual table that the storage table has too, unlike a hidden column.
#[derive(Clone, Copy, PartialEq)]
pub enum RealColumn {
    /// The rowid, under any of its names.
    Rowid,
    At(usize),
}

impl RealColumn {
    pub fn position(self) -> Option<usize> {
        match self {
            RealColumn::Rowid => None,
            RealColumn::At(position) => Some(position),
        }
    }
}

pub struct UsableConstraint {
    pub slot: usize,
    pub column: RealColumn,
    pub operator: Operator,
    /// The collation's name, in capitals.
    pub collation: String,
    pub argument: Argument,
}

impl UsableConstraint {
    /// Whether this could be a field of `(a, b) IN (SELECT ...)`, which SQLite describes as `=`.
    fn may_be_row_field(&self) -> bool {
        self.operator == Operator::Equal && self.argument == Argument::Unknown
    }
}

/// A term that the plan may take, and the slot of the constraint that it comes from.
pub struct Candidate {
    pub term: Term,
    pub slot: usize,
}

impl Chooser<'_> {
    /// `caution` is given when the statement is planned again because its first plan was unsound.
    pub fn choose(&self, request: &Request, caution: Option<Caution>) -> Result<(Plan, Answer)> {
        let constraints = self.usable_constraints(request, caution);
        let candidate = |constraint| {
            Some(Candidate {
                term: self.term(constraint, &constraints)?,
                slot: constraint.slot,
            })
        };
        let candidates: Vec<_> = constraints
            .iter()
            .filter_map(candidate)
            .take(MAX_TERMS)
            .collect();
        let order = self.order(request).unwrap_or_default();
        let best = self.cheapest(request, &candidates, &constraints, &order);
        let taken = taken_candidates(&best, &candidates, &constraints);

        // SQLite asks for every column when it plans an UPDATE.
        let is_update = request.used == u64::MAX && request.order.is_empty();
        let may_use_index = taken
            .iter()
            .any(|candidate| candidate.term.operand.source != Source::Rowid);
        let plan = Plan {
            terms: taken
                .iter()
                .map(|candidate| candidate.term.clone())
                .collect(),
            keyed: best.keyed.len(),
            bounded: best
                .path
                .and_then(|path| path.columns.get(best.keyed.len()))
                .cloned(),
            prefix_scan: best.prefix_scan.clone(),
            is_in_key_order: is_update && best.rows > 1.0 && may_use_index,
            order: if best.is_ordered { order } else { Vec::new() },
            results: self.result_positions(request.used),
        };
        let slots = taken
            .iter()
            .map(|candidate| candidate.slot)
            .chain(best.prefix_slots.iter().copied());
        let arguments = slots.zip(plan.all_terms()).map(|(slot, term)| Usage {
            slot,
            is_exact: term.operand.source == Source::Rowid || term.operator.is_null_test(),
            is_list: term.argument == Argument::List,
        });
        let names_one_row =
            |term: &Term| term.operand.source == Source::Rowid && term.operator == Operator::Equal;
        let answer = Answer {
            arguments: arguments.collect(),
            description: best.describe(self.table, &candidates)?,
            cost: best.cost(self.statistics.rows),
            rows: best.rows,
            is_ordered: best.is_ordered,
            is_one_row: plan.terms.iter().any(names_one_row),
            may_be_unsound: constraints.iter().any(UsableConstraint::may_be_row_field),
        };
        Ok((plan, answer))
    }

    /// The cheapest way to read the rows, counting the sort that SQLite would add.
    fn cheapest(
        &self,
        request: &Request,
        candidates: &[Candidate],
        constraints: &[UsableConstraint],
        order: &[(Operand, bool)],
    ) -> IndexChoice<'_> {
        let total_cost = |choice: &IndexChoice| {
            let needs_sort = !choice.is_ordered && !request.order.is_empty();
            let sort_cost = if needs_sort {
                choice.rows * choice.rows.log2()
            } else {
                0.0
            };
            choice.cost(self.statistics.rows) + sort_cost
        };
        let mut best = IndexChoice::full_scan(self.statistics.rows);
        for path in &self.statistics.paths {
            let choice = IndexChoice::new(self, path, candidates, constraints, order);
            if total_cost(&choice) < total_cost(&best) {
                best = choice;
            }
        }
        best
    }

    fn usable_constraints(
        &self,
        request: &Request,
        caution: Option<Caution>,
    ) -> Vec<UsableConstraint> {
        let is_trusted = |constraint: &UsableConstraint| match caution {
            None => true,
            Some(Caution::ExceptRowid) if constraint.column == RealColumn::Rowid => true,
            Some(_) => !constraint.may_be_row_field(),
        };
        request
            .constraints
            .iter()
            .filter_map(|constraint| self.usable(constraint))
            .filter(is_trusted)
            .collect()
    }

    fn usable(&self, constraint: &Constraint) -> Option<UsableConstraint> {
        let operator = match constraint.operator {
            ffi::SQLITE_INDEX_CONSTRAINT_EQ => Operator::Equal,
            ffi::SQLITE_INDEX_CONSTRAINT_IS => Operator::Is,
            ffi::SQLITE_INDEX_CONSTRAINT_LT => Operator::Less,
            ffi::SQLITE_INDEX_CONSTRAINT_LE => Operator::LessOrEqual,
            ffi::SQLITE_INDEX_CONSTRAINT_GT => Operator::Greater,
            ffi::SQLITE_INDEX_CONSTRAINT_GE => Operator::GreaterOrEqual,
            ffi::SQLITE_INDEX_CONSTRAINT_ISNULL => Operator::IsNull,
            ffi::SQLITE_INDEX_CONSTRAINT_ISNOTNULL => Operator::NotNull,
            ffi::SQLITE_INDEX_CONSTRAINT_LIKE => Operator::Like,
            ffi::SQLITE_INDEX_CONSTRAINT_GLOB => Operator::Glob,
            _ => return None,
        };
        let column = self.real_column(constraint.column)?;
        let may_be_unmarked_list = constraint.slot >= MAX_LISTS && operator == Operator::Equal;
        if may_be_unmarked_list && column != RealColumn::Rowid {
            return None;
        }
        let argument = match (column, constraint.argument) {
            // SQLite's own loop over a list is exact for the rowid, so let it pass single values.
            (RealColumn::Rowid, Argument::List) => Argument::Unknown,
            (_, argument) => argument,
        };
        let collation = constraint.collation.to_ascii_uppercase();
        Some(UsableConstraint {
            slot: constraint.slot,
            column,
            operator,
            collation,
            argument,
        })
    }

    /// Returns `None` for a hidden column of the virtual table,
    /// and for one that the authorizer hides.
    fn real_column(&self, column: c_int) -> Option<RealColumn> {
        let Ok(position) = usize::try_from(column) else {
            let has_rowid = self.table.key.is_empty();
            return has_rowid.then_some(RealColumn::Rowid);
        };
        if position >= self.table.columns.len()
            || self.statistics.hidden.columns.contains(&position)
        {
            None
        } else if Some(position) == self.table.rowid_alias {
            Some(RealColumn::Rowid)
        } else {
            Some(RealColumn::At(position))
        }
    }

    /// What the storage table can compare in place of a column, under `collation`.
    pub fn column_operand(
        &self,
        position: usize,
        collation: &str,
        needs_order: bool,
    ) -> Option<Operand> {
        let column = &self.table.columns[position];
        // Codes sort in the order of UTF-8, but a UTF-16 database sorts its text differently.
        let codes_decide = eq_identifier(collation, "BINARY") && !(needs_order && self.is_utf16);
        let source = if column.model.is_none() || codes_decide {
            Source::Stored(position)
        } else if column.has_decoded {
            Source::Decoded(position)
        } else {
            return None;
        };
        Some(Operand {
            source,
            collation: collation.to_ascii_uppercase(),
        })
    }

    /// The ORDER BY clause on the storage table, if all of it can be done there.
    fn order(&self, request: &Request) -> Option<Vec<(Operand, bool)>> {
        let operand = |column| match self.real_column(column)? {
            RealColumn::Rowid => Some(Operand::rowid()),
            RealColumn::At(position) => {
                self.column_operand(position, &self.table.columns[position].collation, true)
            }
        };
        request
            .order
            .iter()
            .map(|&(column, descends)| Some((operand(column)?, descends)))
            .collect()
    }

    fn term(&self, constraint: &UsableConstraint, all: &[UsableConstraint]) -> Option<Term> {
        let UsableConstraint {
            operator, argument, ..
        } = *constraint;
        if operator.is_pattern() || may_come_from_pattern(constraint, all) {
            return None;
        }
        let RealColumn::At(position) = constraint.column else {
            return Some(Term {
                operand: Operand::rowid(),
                operator,
                argument,
            });
        };
        // A test for NULL works under any collation, so use the one that the column's index has.
        let column = &self.table.columns[position];
        let collation = match (operator.is_null_test(), &column.model) {
            (false, _) => &constraint.collation,
            (true, None) => &column.collation,
            (true, Some(_)) => "BINARY",
        };
        Some(Term {
            operand: self.column_operand(position, collation, operator.is_range())?,
            operator,
            argument,
        })
    }

    /// Where each column is in the result of the SELECT,
    /// which starts with the rowid or the primary key.
    fn result_positions(&self, used: u64) -> Vec<Option<usize>> {
        let mut free_positions = self.table.key.len().max(1)..;
        let position_of = |column: usize| {
            let is_used = used >> column.min(LAST_COLUMN_BIT) & 1 == 1;
            if let Some(in_key) = self
                .table
                .key
                .iter()
                .position(|part| part.position == column)
            {
                Some(in_key)
            } else if self.table.rowid_alias == Some(column) {
                Some(0)
            } else if is_used && !self.statistics.hidden.columns.contains(&column) {
                free_positions.next()
            } else {
                None
            }
        };
        (0..self.table.columns.len()).map(position_of).collect()
    }
}

/// Whether `constraint` may be the `>=` or the `<` that SQLite derives from a LIKE or a GLOB.
/// Those bounds exclude BLOBs, which may match the pattern.
/// So only a prefix scan may use them, since it also reads the BLOBs.
fn may_come_from_pattern(constraint: &UsableConstraint, all: &[UsableConstraint]) -> bool {
    let bounds = [Operator::GreaterOrEqual, Operator::Less];
    let on_column = || all.iter().filter(|other| other.column == constraint.column);
    let is_present = |operator: &Operator| {
        on_column()
            .any(|other| other.operator == *operator && other.collation == constraint.collation)
    };
    constraint.column != RealColumn::Rowid
        && bounds.contains(&constraint.operator)
        && bounds.iter().all(is_present)
        && on_column().any(|other| other.operator.is_pattern())
}

/// The candidates that go into the plan: those of the index first, and then the others.
///
/// Two kinds are taken only if the index serves them:
///
/// - An `IN` list, which would otherwise need a full scan for each of its values.
/// - Equalities that may be the fields of a row value. SQLite compares those correctly only if it
///   does not pass them to the virtual table.
fn taken_candidates<'a>(
    best: &IndexChoice,
    candidates: &'a [Candidate],
    constraints: &[UsableConstraint],
) -> Vec<&'a Candidate> {
    let may_have_row_value = constraints
        .iter()
        .filter(|constraint| constraint.may_be_row_field())
        .count()
        > 1;
    let needs_index = |term: &Term| match term.argument {
        Argument::List => true,
        Argument::Unknown => {
            may_have_row_value
                && term.operator == Operator::Equal
                && term.operand.source != Source::Rowid
        }
        Argument::Literal => false,
    };
    let mut taken: Vec<_> = best
        .keyed
        .iter()
        .map(|&position| &candidates[position])
        .collect();
    for (position, candidate) in candidates.iter().enumerate() {
        let is_in_index =
            best.keyed.contains(&position) || best.prefix_slots.contains(&candidate.slot);
        if !is_in_index && !needs_index(&candidate.term) {
            taken.push(candidate);
        }
    }
    taken
}
