//! `xBestIndex`: which conditions the storage table can take over, and what that will cost.
//!
//! SQLite plans the inner SELECT by itself. The choice of an index here only gives the outer query its estimates, and
//! decides on the order and the sweep, so a wrong guess costs time and never a row.

use super::Vtab;
use super::plan::{Operand, Operator, Plan, Source, Term};
use super::sweep::Sweep;
use crate::api::{Db, Watch};
use crate::error::Result;
use crate::schema::{Index, Table};
use crate::sql::{qualified, same};
use crate::storage::Affinity;
use rusqlite::ffi;
use std::{collections::HashMap, ffi::c_int, rc::Rc};

/// What SQLite assumes of a table, and of a key that is not unique, until ANALYZE has run.
const DEFAULT_ROWS: f64 = 1_048_576.0;
const DEFAULT_ROWS_PER_KEY: f64 = 10.0;
const MAX_TERMS: usize = 32;

pub struct Constraint {
    /// Its place in SQLite's list.
    pub slot: usize,
    /// -1 is the rowid.
    pub column: c_int,
    pub operator: c_int,
    pub collation: String,
}

pub struct Request {
    pub constraints: Vec<Constraint>,
    pub order: Vec<(c_int, bool)>,
    /// A bit for each column. The last bit stands for all from the 64th on.
    pub used: u64,
}

pub struct Answer {
    pub plan: c_int,
    /// The slots to pass to `xFilter`, each with whether SQLite can leave out its own test.
    pub arguments: Vec<(usize, bool)>,
    /// For EXPLAIN QUERY PLAN.
    pub description: String,
    pub cost: f64,
    pub rows: f64,
    pub is_ordered: bool,
    pub is_one_row: bool,
}

/// A constraint that names a real column, with a known operator.
pub struct Offer {
    pub slot: usize,
    pub column: Option<usize>,
    pub operator: Operator,
    pub collation: String,
}

/// The rowid or an index.
struct Path {
    name: String,
    /// Up to the first expression.
    columns: Vec<Operand>,
    /// How many rows share a value of the first column, of the first two, and so on.
    rows_per_key: Vec<f64>,
}

struct Statistics {
    rows: f64,
    paths: Vec<Path>,
}

pub struct Planner {
    /// CREATE INDEX and ANALYZE expire every statement, but do not reconnect a virtual table.
    watch: Watch,
    statistics: Rc<Statistics>,
    /// Prepared statements refer to these by number, so none is ever removed.
    pub plans: Vec<Rc<Plan>>,
    numbers: HashMap<Rc<Plan>, usize>,
}

impl Planner {
    pub fn new(db: Db, table: &Table) -> Result<Planner> {
        let (watch, statistics) = (Watch::new(db, "SELECT 1")?, Rc::new(Statistics::load(db, table)?));
        Ok(Planner { watch, statistics, plans: Vec::new(), numbers: HashMap::new() })
    }

    fn number(&mut self, plan: Plan) -> usize {
        *self.numbers.entry(Rc::new(plan)).or_insert_with_key(|plan| {
            self.plans.push(plan.clone());
            self.plans.len() - 1
        })
    }
}

impl Statistics {
    fn load(db: Db, table: &Table) -> Result<Statistics> {
        let sql =
            format!("SELECT idx, stat FROM {} WHERE tbl = ?1 COLLATE NOCASE", qualified(&table.schema, "sqlite_stat1"));
        let numbers = |stat: String| {
            stat.split(' ').map_while(|word| word.parse::<u64>().ok()).map(|n| n.max(1) as f64).collect()
        };
        // Before ANALYZE there is no such table.
        let analyzed: Vec<(Option<String>, Vec<f64>)> =
            db.query(&sql, [table.physical()], |row| Ok((row.get(0)?, numbers(row.get(1)?)))).unwrap_or_default();
        let rows =
            analyzed.iter().filter_map(|(_, counts)| counts.first().copied()).reduce(f64::max).unwrap_or(DEFAULT_ROWS);
        let path = |index: Index| {
            let name = if index.is_primary && !table.key.is_empty() { table.physical() } else { index.name.clone() };
            let counts = analyzed.iter().find(|(known, _)| known.as_ref().is_some_and(|known| same(known, &name)));
            let guess =
                |n| if index.is_unique && n == index.columns.len() { 1.0 } else { DEFAULT_ROWS_PER_KEY.min(rows) };
            let rows_per_key =
                (1..=index.columns.len()).map(|n| counts.and_then(|(_, c)| c.get(n).copied()).unwrap_or(guess(n)));
            let columns = index.columns.iter().map_while(|(name, collation)| indexed(table, name.as_ref()?, collation));
            Path {
                columns: columns.collect(),
                rows_per_key: rows_per_key.collect(),
                name: format!("INDEX {}", index.name),
            }
        };
        let rowid = Path {
            name: "ROWID".into(),
            columns: vec![Operand(Source::Rowid, "BINARY".into())],
            rows_per_key: vec![1.0],
        };
        let paths = table.key.is_empty().then_some(rowid).into_iter().chain(table.indexes(db)?.into_iter().map(path));
        Ok(Statistics { rows, paths: paths.collect() })
    }
}

fn indexed(table: &Table, name: &str, collation: &str) -> Option<Operand> {
    let decoded = || table.columns.iter().position(|column| column.has_decoded && same(&column.decoded_name(), name));
    let source = match table.position(name) {
        Some(position) if Some(position) == table.rowid_alias => Source::Rowid,
        Some(position) => Source::Stored(position),
        None => Source::Decoded(decoded()?),
    };
    // Collations apply to text only.
    let is_bytes = matches!(source, Source::Stored(position) if table.columns[position].model.is_some());
    Some(Operand(source, if is_bytes { "BINARY".into() } else { collation.to_ascii_uppercase() }))
}

/// What one path would do for a request.
#[derive(Default)]
struct Use<'a> {
    path: Option<&'a Path>,
    /// Positions in the list of terms.
    keyed: Vec<usize>,
    bounds: Vec<usize>,
    sweep: Option<(Sweep, Vec<usize>)>,
    rows: f64,
    is_ordered: bool,
}

impl Use<'_> {
    fn is_search(&self) -> bool {
        !self.keyed.is_empty() || !self.bounds.is_empty() || self.sweep.is_some()
    }

    /// In the units of SQLite's own estimates, so that it weighs a plain table in a join fairly.
    fn cost(&self, table_rows: f64) -> f64 {
        let by_rowid = self.path.is_none_or(|path| path.columns.first().is_some_and(|first| first.0 == Source::Rowid));
        (if self.is_search() { table_rows.log2() } else { 0.0 }) + self.rows * if by_rowid { 3.0 } else { 4.0 }
    }
}

impl Vtab {
    pub(super) fn choose(&self, request: &Request) -> Result<Answer> {
        let statistics = self.statistics();
        let offers: Vec<_> = request.constraints.iter().filter_map(|constraint| self.offer(constraint)).collect();
        let terms: Vec<_> =
            offers.iter().filter_map(|offer| Some((self.term(offer, &offers)?, offer.slot))).take(MAX_TERMS).collect();
        let order = request.order.iter().map(|&(column, descends)| Some((self.sort_operand(column)?, descends)));
        let order = order.collect::<Option<Vec<_>>>().unwrap_or_default();

        let scan = Use { rows: statistics.rows, ..Use::default() };
        let uses = statistics.paths.iter().map(|path| self.try_path(path, statistics.rows, &terms, &offers, &order));
        let sorting = |u: &Use| if u.is_ordered || request.order.is_empty() { 0.0 } else { u.rows * u.rows.log2() };
        let total = |u: &Use| u.cost(statistics.rows) + sorting(u);
        let best = uses.fold(scan, |best, next| if total(&next) < total(&best) { next } else { best });

        let is_swept = |slot| best.sweep.as_ref().is_some_and(|(_, slots)| slots.contains(&slot));
        let others = (0..terms.len()).filter(|index| !best.keyed.contains(index) && !is_swept(terms[*index].1));
        let chosen: Vec<_> = best.keyed.iter().copied().chain(others).map(|index| &terms[index]).collect();
        let is_exact = |term: &Term| term.0.0 == Source::Rowid || term.1.is_null_test();
        let mut arguments: Vec<_> = chosen.iter().map(|(term, slot)| (*slot, is_exact(term))).collect();
        arguments.extend(best.sweep.iter().flat_map(|(_, slots)| slots).map(|&slot| (slot, false)));
        let plan = Plan {
            terms: chosen.iter().map(|(term, _)| term.clone()).collect(),
            keyed: best.keyed.len(),
            sweep: best.sweep.as_ref().map(|(sweep, _)| sweep.clone()),
            order: if best.is_ordered { order } else { Vec::new() },
            results: self.results(request.used),
        };
        Ok(Answer {
            description: self.describe(&best, &terms)?,
            is_one_row: plan.terms.iter().any(|term| term.0.0 == Source::Rowid && term.1 == Operator::Equal),
            plan: self.planner.borrow_mut().number(plan) as c_int,
            arguments,
            cost: best.cost(statistics.rows),
            rows: best.rows,
            is_ordered: best.is_ordered,
        })
    }

    /// If they cannot be read now, the old ones serve. The statement will meet the same trouble when it runs.
    fn statistics(&self) -> Rc<Statistics> {
        let is_stale = self.planner.borrow_mut().watch.has_fired().unwrap_or(false);
        if let Some(Ok(fresh)) = is_stale.then(|| Statistics::load(self.host.db, &self.table)) {
            self.planner.borrow_mut().statistics = Rc::new(fresh);
        }
        self.planner.borrow().statistics.clone()
    }

    /// `Some(None)` is the rowid, and `None` the hidden key.
    fn real_column(&self, column: c_int) -> Option<Option<usize>> {
        let column = usize::try_from(column).ok().filter(|&position| Some(position) != self.table.rowid_alias);
        column.is_none_or(|position| position < self.table.columns.len()).then_some(column)
    }

    fn offer(&self, constraint: &Constraint) -> Option<Offer> {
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
        let collation = constraint.collation.to_ascii_uppercase();
        Some(Offer { slot: constraint.slot, column: self.real_column(constraint.column)?, operator, collation })
    }

    /// What the storage table can compare in place of a column, under `collation`.
    pub(super) fn operand(&self, column: Option<usize>, collation: &str, needs_order: bool) -> Option<Operand> {
        let Some(position) = column else { return Some(Operand(Source::Rowid, "BINARY".into())) };
        let column = &self.table.columns[position];
        // The codes sort as UTF-8 does, and UTF-16 does not.
        let bytes_will_do = column.model.is_none() || (same(collation, "BINARY") && !(needs_order && self.is_utf16));
        let source = if bytes_will_do {
            Source::Stored(position)
        } else {
            column.has_decoded.then_some(Source::Decoded(position))?
        };
        Some(Operand(source, collation.to_ascii_uppercase()))
    }

    fn sort_operand(&self, column: c_int) -> Option<Operand> {
        let column = self.real_column(column)?;
        self.operand(column, column.map_or("BINARY", |position| &self.table.columns[position].collation), true)
    }

    fn term(&self, offer: &Offer, offers: &[Offer]) -> Option<Term> {
        // SQLite derives `>=` and `<` from a pattern, which leave out the BLOBs that may match it. A sweep has them.
        let pair = [Operator::GreaterOrEqual, Operator::Less];
        let others = || offers.iter().filter(|other| other.column.is_some() && other.column == offer.column);
        let is_offered =
            |operator: &Operator| others().any(|o| o.operator == *operator && o.collation == offer.collation);
        let may_be_derived =
            pair.contains(&offer.operator) && pair.iter().all(is_offered) && others().any(|o| o.operator.is_pattern());
        if offer.operator.is_pattern() || may_be_derived {
            return None;
        }
        let column = offer.column.map(|position| &self.table.columns[position]);
        let collation = match column {
            Some(column) if offer.operator.is_null_test() && column.model.is_none() => &column.collation,
            _ if offer.operator.is_null_test() => "BINARY",
            _ => &offer.collation,
        };
        Some(Term(self.operand(offer.column, collation, offer.operator.is_range())?, offer.operator))
    }

    fn try_path<'a>(
        &self,
        path: &'a Path,
        rows: f64,
        terms: &[(Term, usize)],
        offers: &[Offer],
        order: &[(Operand, bool)],
    ) -> Use<'a> {
        let on = |operand: &Operand, test: &dyn Fn(Operator) -> bool| {
            terms.iter().position(|(t, _)| t.0 == *operand && test(t.1))
        };
        let keyed: Vec<_> = path.columns.iter().map_while(|operand| on(operand, &Operator::is_equality)).collect();
        let rows = keyed.len().checked_sub(1).map_or(rows, |last| path.rows_per_key[last]);
        let mut found = Use { path: Some(path), keyed, rows, ..Use::default() };
        let next = path.columns.get(found.keyed.len());
        if let Some(next) = next {
            let lower = on(next, &|operator| operator.is_range() && !operator.is_upper_bound());
            found.bounds = lower.into_iter().chain(on(next, &Operator::is_upper_bound)).collect();
            let bounded = 1.0 / [1.0, 4.0, 64.0][found.bounds.len()];
            found.sweep = Sweep::plan(self, next, offers).filter(|(sweep, slots)| {
                // A constraint can be passed to `xFilter` only once.
                let is_free = found.keyed.iter().all(|&index| !slots.contains(&terms[index].1));
                is_free && sweep.selectivity() < bounded
            });
            found.rows = (found.rows * found.sweep.as_ref().map_or(bounded, |(sweep, _)| sweep.selectivity())).max(1.0);
        }
        // Each range of a sweep is a statement of its own, so only an order that starts with its column comes out right.
        let is_fixed = |operand| found.sweep.is_none() && path.columns[..found.keyed.len()].contains(operand);
        let first_free = order.iter().map(|(operand, _)| operand).find(|operand| !is_fixed(operand));
        let rowid = Operand(Source::Rowid, "BINARY".into());
        found.is_ordered = !order.is_empty() && first_free.is_none_or(|operand| operand == next.unwrap_or(&rowid));
        found
    }

    fn results(&self, used: u64) -> Vec<Option<usize>> {
        let table = &self.table;
        let mut places = table.key.len().max(1)..;
        let place = |position: usize| {
            let in_key = table.key.iter().position(|&(key, _)| key == position);
            let is_used = used >> position.min(63) & 1 == 1;
            in_key.or((table.rowid_alias == Some(position)).then_some(0)).or_else(|| is_used.then(|| places.next())?)
        };
        (0..table.columns.len()).map(place).collect()
    }

    fn describe(&self, chosen: &Use, terms: &[(Term, usize)]) -> Result<String> {
        let Some(path) = chosen.path else { return Ok("FULL SCAN".into()) };
        let show = |&index: &usize| {
            let Term(operand, operator) = &terms[index].0;
            Ok(format!(
                "{} {}{}",
                operand.sql(&self.table)?,
                operator.sql(),
                if operator.is_null_test() { "" } else { " ?" }
            ))
        };
        let mut conditions = chosen.keyed.iter().chain(&chosen.bounds).map(show).collect::<Result<Vec<_>>>()?;
        if let Some((sweep, _)) = &chosen.sweep {
            conditions.push(format!("{} IN RANGES", sweep.operand.sql(&self.table)?));
        }
        let search = if chosen.is_search() {
            format!("SEARCH USING {} ({})", path.name, conditions.join(" AND "))
        } else {
            format!("ORDER BY {}", path.name)
        };
        Ok(search.replace('"', ""))
    }

    /// Whether a number compared with `source` could also match text in it.
    #[inline]
    pub(super) fn may_hold_numeric_text(&self, source: Source) -> bool {
        source.column().is_some_and(|position| self.table.columns[position].affinity != Affinity::Numeric)
    }
}
