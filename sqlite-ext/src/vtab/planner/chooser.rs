//! Chooses the plan for one request, from the table's definition and statistics alone.
//!
//! A condition passes through three forms:
//!
//! 1. A [`Constraint`] is what SQLite says, such as "column 1, `=`, BINARY".
//! 2. A [`UsableConstraint`] has a real column and an operator that we know.
//! 3. A [`Term`] is what the storage table will compare in its place.

use super::index_choice::IndexChoice;
use super::request::{Answer, Constraint, LAST_COLUMN_BIT, Request, Usage};
use super::shortcuts;
use super::statistics::Statistics;
use crate::connection::replanning::Caution;
use crate::error::Result;
use crate::schema::Table;
use crate::sql::eq_identifier;
use crate::storage::Affinity;
use crate::vtab::plan::{
    Argument, Operand, Operator, Plan, PrefixScan, PrefixSource, Shortcut, Source, Term,
};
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
    pub is_text_literal: bool,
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
    /// Whether the storage table surely decides it as SQLite would, which then need not test it.
    pub is_exact: bool,
}

impl Chooser<'_> {
    /// `caution` is given when the statement is planned again because its first plan was unsound.
    pub fn choose(&self, request: &Request, caution: Option<Caution>) -> Result<(Plan, Answer)> {
        let constraints = self.usable_constraints(request, caution);
        let candidate = |constraint| {
            let term = self.term(constraint, &constraints)?;
            Some(Candidate {
                is_exact: self.is_exact(&term, constraint)
                    && !may_end_prefix(constraint, &constraints),
                term,
                slot: constraint.slot,
            })
        };
        let candidates: Vec<_> = constraints
            .iter()
            .filter_map(candidate)
            .take(MAX_TERMS)
            .collect();
        let order = self.order(request);
        let best = self.cheapest(
            request,
            &candidates,
            &constraints,
            order.as_deref().unwrap_or_default(),
        );
        let mut paging = shortcuts::paging(request, &best, &candidates, order.is_some());
        let takes_lists_whole = shortcuts::takes_lists_whole(&best, &candidates, paging.is_some());
        let taken = taken_candidates(&best, &candidates, takes_lists_whole);
        let has_list = taken.iter().any(|c| c.term.argument == Argument::List);
        paging.take_if(|_| taken.len() < candidates.len() || has_list && !takes_lists_whole);
        // With a LIMIT, the storage table sorts the codes, and only the first rows are decoded.
        let is_ordered = best.is_ordered || paging.is_some() && !request.order.is_empty();

        // SQLite asks for every column when it plans an UPDATE.
        let is_update = request.used == u64::MAX && request.order.is_empty();
        let may_use_index = taken
            .iter()
            .any(|candidate| candidate.term.operand.source != Source::Rowid);
        let terms: Vec<Term> = taken.iter().map(|c| c.term.clone()).collect();
        let is_in_key_order = is_update && best.rows > 1.0 && may_use_index;
        let results = self.result_positions(request.used);
        let is_distinct = request.is_distinct && self.can_drop_repeats(request.used);
        let hashed = match is_ordered || is_in_key_order || paging.is_some() {
            true => Vec::new(),
            false => shortcuts::hashed_terms(&best, &terms),
        };
        let mut plan = Plan {
            keyed: best.keyed.len(),
            bounded: best
                .path
                .and_then(|path| path.columns.get(best.keyed.len()))
                .cloned(),
            prefix_scan: best.prefix_scan.clone(),
            is_in_key_order,
            may_update: request.used == u64::MAX,
            visible: self.visible_terms(&best, &terms),
            order: order.filter(|_| is_ordered).unwrap_or_default(),
            results,
            has_lists: has_list || best.prefix_scan.as_ref().is_some_and(PrefixScan::has_list),
            takes_lists_whole,
            shortcut: match &paging {
                Some(paging) => Shortcut::Paging {
                    has_offset: paging.len() == 2,
                },
                None if is_distinct => Shortcut::Distinct {
                    results: self.distinct_positions(request.used),
                },
                None if request.used == 0 && request.offered == 0 => Shortcut::Count {
                    after_rows: shortcuts::rows_before_counting(self.statistics.rows),
                },
                None => Shortcut::None,
            },
            searches_per_scan: match hashed.is_empty() {
                true => 0,
                false => shortcuts::searches_per_scan(&best, self.statistics.rows),
            },
            hashed,
            only_hashed: terms.iter().rev().fold(0, |bits, term| {
                bits << 1 | u64::from(self.is_only_hashed(term))
            }),
            is_cacheable: false,
            terms,
        };
        plan.is_cacheable = !self.is_utf16 && shortcuts::is_cacheable(&plan);
        let arguments = taken.iter().map(|candidate| Usage {
            slot: candidate.slot,
            is_exact: candidate.is_exact,
            is_list: candidate.term.argument == Argument::List,
        });
        let prefix_terms = plan.all_terms().skip(taken.len());
        let of_prefix = best
            .prefix_slots
            .iter()
            .zip(prefix_terms)
            .map(|(&slot, term)| Usage {
                slot,
                is_exact: false,
                is_list: term.argument == Argument::List,
            });
        // SQLite applies the LIMIT and the OFFSET itself too: see `unread_rows.rs`.
        let of_paging = paging.iter().flatten().map(|&slot| Usage {
            slot,
            is_exact: false,
            is_list: false,
        });
        let names_one_row =
            |term: &Term| term.operand.source == Source::Rowid && term.operator == Operator::Equal;
        let (cost, rows) = shortcuts::estimate(&plan, &best, self.statistics.rows);
        let mut description = best.describe(self.table, &candidates)?;
        if !plan.hashed.is_empty() {
            description += ", OR AN AUTOMATIC INDEX";
        }
        let answer = Answer {
            arguments: arguments.chain(of_prefix).chain(of_paging).collect(),
            description,
            cost,
            rows,
            is_ordered,
            is_one_row: plan.terms.iter().any(names_one_row),
            may_be_unsound: constraints.iter().any(UsableConstraint::may_be_row_field),
        };
        Ok((plan, answer))
    }

    /// A literal has no collation, and no affinity that could change the column's value.
    /// But a number may come from a CAST, whose affinity turns a text in the column into a number.
    fn is_exact(&self, term: &Term, constraint: &UsableConstraint) -> bool {
        let Some(position) = term.operand.source.column() else {
            return true;
        };
        let is_plain_comparison = term.argument == Argument::Literal
            && term.operand.collation == "BINARY"
            && !self.is_utf16;
        let keeps_its_type = match self.table.columns[position].affinity {
            Affinity::Numeric => true,
            Affinity::Text | Affinity::StrictText => constraint.is_text_literal,
            Affinity::None => false,
        };
        term.operator.is_null_test() || is_plain_comparison && keeps_its_type
    }

    /// SQLite's planner needs a value to match a partial index, and to use its samples of keys.
    /// The samples are worth a new plan only for a search that reads many rows, and runs once.
    fn visible_terms(&self, best: &IndexChoice, terms: &[Term]) -> u64 {
        let is_literal = |term: &Term| term.argument == Argument::Literal;
        let is_one_wide_search = !shortcuts::is_narrow(best) && terms.iter().all(is_literal);
        let partial = &self.statistics.partial_index_columns;
        terms.iter().rev().fold(0, |bits, term| {
            let is_in_predicate = term
                .operand
                .source
                .column()
                .is_some_and(|at| partial.contains(&at));
            bits << 1 | u64::from(is_one_wide_search || is_in_predicate)
        })
    }

    fn used_columns(&self, used: u64) -> impl Iterator<Item = usize> {
        let positions = 0..self.table.columns.len();
        positions.filter(move |position| used >> position.min(&LAST_COLUMN_BIT) & 1 == 1)
    }

    fn distinct_positions(&self, used: u64) -> Vec<Option<usize>> {
        let mut positions = vec![None; self.table.columns.len()];
        for (place, column) in self.used_columns(used).enumerate() {
            positions[column] = Some(place);
        }
        positions
    }

    /// Whether rows that the storage table finds equal in the used columns are really the same.
    /// That is not so under another collation, or where both 1 and 1.0 can be stored.
    fn can_drop_repeats(&self, used: u64) -> bool {
        let is_plain = |position: usize| {
            let column = &self.table.columns[position];
            (column.is_binary() || column.model.is_some())
                && column.affinity != Affinity::None
                && !self.statistics.hidden.columns.contains(&position)
        };
        let uses_hidden_column = used
            .checked_shr(self.table.columns.len() as u32)
            .unwrap_or(0)
            != 0;
        used != 0 && !uses_hidden_column && self.used_columns(used).all(is_plain)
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
        let cheapest = |constraints| {
            let mut best = IndexChoice::full_scan(self.statistics.rows);
            for path in &self.statistics.paths {
                let choice = IndexChoice::new(self, path, candidates, constraints, order);
                if total_cost(&choice) < total_cost(&best) {
                    best = choice;
                }
            }
            best
        };
        let best = cheapest(constraints);
        // A plain table cannot search its index for these prefixes, and so stops at the LIMIT.
        // A prefix scan would sort all its matches first, and those may be most of the table.
        let is_our_own = |scan: &PrefixScan| {
            matches!(
                scan.source,
                PrefixSource::NocaseBounds | PrefixSource::Pattern
            )
        };
        if shortcuts::has_limit(request)
            && !best.is_ordered
            && best.prefix_scan.as_ref().is_some_and(is_our_own)
        {
            let without_prefix = cheapest(&[]);
            if without_prefix.is_ordered {
                return without_prefix;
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
            is_text_literal: constraint.is_text_literal,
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
        let for_automatic_index = || {
            let operand = Operand {
                source: Source::Stored(position),
                collation: collation.into(),
            };
            let may_be_join = operator == Operator::Equal && argument == Argument::Unknown;
            (may_be_join && operand.has_known_order()).then_some(operand)
        };
        let operand = self.column_operand(position, collation, operator.is_range());
        Some(Term {
            operand: operand.or_else(for_automatic_index)?,
            operator,
            argument,
        })
    }

    fn is_only_hashed(&self, Term { operand, .. }: &Term) -> bool {
        let is_compressed = |position: usize| self.table.columns[position].model.is_some();
        matches!(operand.source, Source::Stored(position) if is_compressed(position))
            && operand.collation != "BINARY"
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

/// Whether `constraint` may be such a `<` although there is no pattern, as with an ESCAPE clause.
/// `trust.rs` may then have to drop it.
fn may_end_prefix(constraint: &UsableConstraint, all: &[UsableConstraint]) -> bool {
    let is_start = |other: &UsableConstraint| {
        other.column == constraint.column && other.operator == Operator::GreaterOrEqual
    };
    constraint.operator == Operator::Less && constraint.is_text_literal && all.iter().any(is_start)
}

/// The candidates that go into the plan: those of the index first, and then the others.
/// An `IN` list that the index does not serve is taken only if one search can test all its values.
fn taken_candidates<'a>(
    best: &IndexChoice,
    candidates: &'a [Candidate],
    takes_lists_whole: bool,
) -> Vec<&'a Candidate> {
    let mut taken: Vec<_> = best
        .keyed
        .iter()
        .map(|&position| &candidates[position])
        .collect();
    let is_unknown_equality =
        |term: &Term| term.argument == Argument::Unknown && term.operator == Operator::Equal;
    let may_have_row_value = candidates
        .iter()
        .filter(|c| is_unknown_equality(&c.term))
        .count()
        > 1;
    for (position, candidate) in candidates.iter().enumerate() {
        let term = &candidate.term;
        let is_in_index =
            best.keyed.contains(&position) || best.prefix_slots.contains(&candidate.slot);
        // SQLite compares the fields of a row value correctly only if it does not pass them on.
        // `trust.rs` catches the cases that go wrong, but a narrow search need not take the risk.
        let is_needless_risk = may_have_row_value
            && is_unknown_equality(term)
            && term.operand.source != Source::Rowid
            && shortcuts::is_narrow(best);
        let is_unusable_list = term.argument == Argument::List && !takes_lists_whole;
        if !is_in_index && !is_needless_risk && !is_unusable_list {
            taken.push(candidate);
        }
    }
    taken
}
