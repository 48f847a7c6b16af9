//! `xBestIndex`: which conditions the storage table can take over, and what that will cost.
//!
//! SQLite plans the inner SELECT by itself. The choice of an index here only gives the outer query its estimates, and
//! decides on the order and the prefix scan, so a wrong guess costs time and never a row.

use super::access::{self, Hidden};
use super::plan::{Argument, Operand, Operator, Plan, Source, Term};
use super::prefix_scan::PrefixScan;
use super::{Vtab, declaration};
use crate::api::{Db, Value};
use crate::connection::ConnectionState;
use crate::connection::replanning::Caution;
use crate::error::Result;
use crate::schema::{Index, Table};
use crate::sql::{eq_identifier, qualified};
use crate::storage::Affinity;
use rusqlite::ffi;
use std::{collections::HashMap, ffi::c_int, rc::Rc};

/// What SQLite assumes of a table, and of a key that is not unique, until ANALYZE has run.
const DEFAULT_ROWS: f64 = 1_048_576.0;
const DEFAULT_ROWS_PER_KEY: f64 = 10.0;
/// SQLite says which constraints are `IN` lists only for this many, and passes whole lists in only this many arguments.
const MAX_LISTS: usize = 32;
/// This leaves room for a prefix scan's arguments among those.
const MAX_TERMS: usize = MAX_LISTS - 2;
/// Every statement is compiled again after CREATE INDEX or ANALYZE, though no virtual table is connected again.
const WATCH: &str = "SELECT 1";

pub struct Constraint {
    /// Its place in SQLite's list.
    pub slot: usize,
    /// -1 is the rowid.
    pub column: c_int,
    pub operator: c_int,
    pub collation: String,
    pub argument: Argument,
}

pub struct Request {
    pub constraints: Vec<Constraint>,
    pub order: Vec<(c_int, bool)>,
    /// A bit for each column. The last bit stands for all from the 64th on.
    pub used: u64,
}

pub struct Answer {
    pub plan: c_int,
    /// The constraints to pass to `xFilter`.
    pub arguments: Vec<Usage>,
    /// For EXPLAIN QUERY PLAN.
    pub description: String,
    pub cost: f64,
    pub rows: f64,
    pub is_ordered: bool,
    pub is_one_row: bool,
}

pub struct Usage {
    pub slot: usize,
    /// Whether SQLite can leave out its own test.
    pub is_exact: bool,
    pub is_list: bool,
}

/// A constraint that names a real column, with a known operator.
pub struct UsableConstraint {
    pub slot: usize,
    pub column: Option<usize>,
    pub operator: Operator,
    pub collation: String,
    pub argument: Argument,
}

impl UsableConstraint {
    fn may_be_row_field(&self) -> bool {
        self.operator == Operator::Equal && self.argument == Argument::Unknown
    }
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
    hidden: Hidden,
}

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
        let (generation, statistics) = (connection.watch(WATCH)?, Rc::new(Statistics::load(connection.db, table)?));
        Ok(Planner { generation, statistics, plans: Vec::new(), numbers: HashMap::new() })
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
            let counts =
                analyzed.iter().find(|(known, _)| known.as_ref().is_some_and(|known| eq_identifier(known, &name)));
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
        Ok(Statistics { rows, paths: paths.collect(), hidden: Hidden::find(db, table) })
    }
}

fn indexed(table: &Table, name: &str, collation: &str) -> Option<Operand> {
    let source = match table.position(name) {
        Some(position) if Some(position) == table.rowid_alias => Source::Rowid,
        Some(position) => Source::Stored(position),
        None => Source::Decoded(table.decoded_position(name)?),
    };
    // Collations apply to text only.
    let is_bytes = matches!(source, Source::Stored(position) if table.columns[position].model.is_some());
    Some(Operand(source, if is_bytes { "BINARY".into() } else { collation.to_ascii_uppercase() }))
}

/// What one path would do for a request.
#[derive(Default)]
struct IndexChoice<'a> {
    path: Option<&'a Path>,
    /// Positions in the list of terms.
    keyed: Vec<usize>,
    bounds: Vec<usize>,
    prefix_scan: Option<(PrefixScan, Vec<usize>)>,
    rows: f64,
    is_ordered: bool,
}

impl IndexChoice<'_> {
    fn is_search(&self) -> bool {
        !self.keyed.is_empty() || !self.bounds.is_empty() || self.prefix_scan.is_some()
    }

    /// In the units of SQLite's own estimates, so that it weighs a plain table in a join fairly.
    fn cost(&self, table_rows: f64) -> f64 {
        let by_rowid = self.path.is_none_or(|path| path.columns.first().is_some_and(|first| first.0 == Source::Rowid));
        (if self.is_search() { table_rows.log2() } else { 0.0 }) + self.rows * if by_rowid { 3.0 } else { 4.0 }
    }
}

impl Vtab {
    pub(super) fn choose(&self, request: &Request) -> Result<Answer> {
        self.require_storage()?;
        let statistics = self.statistics();
        self.check_columns(request.used, &statistics.hidden)?;
        let mut offers: Vec<_> = request.constraints.iter().filter_map(|constraint| self.offer(constraint)).collect();
        if let Some(caution) = self.connection.replanning.caution(self.connection.db) {
            let is_exempt = |offer: &UsableConstraint| offer.column.is_none() && caution == Caution::ExceptRowid;
            offers.retain(|offer| !offer.may_be_row_field() || is_exempt(offer));
        }
        let terms: Vec<_> =
            offers.iter().filter_map(|offer| Some((self.term(offer, &offers)?, offer.slot))).take(MAX_TERMS).collect();
        let order = request.order.iter().map(|&(column, descends)| Some((self.sort_operand(column)?, descends)));
        let order = order.collect::<Option<Vec<_>>>().unwrap_or_default();

        let scan = IndexChoice { rows: statistics.rows, ..IndexChoice::default() };
        let uses = statistics.paths.iter().map(|path| self.try_path(path, statistics.rows, &terms, &offers, &order));
        let sorting =
            |u: &IndexChoice| if u.is_ordered || request.order.is_empty() { 0.0 } else { u.rows * u.rows.log2() };
        let total = |u: &IndexChoice| u.cost(statistics.rows) + sorting(u);
        let best = uses.fold(scan, |best, next| if total(&next) < total(&best) { next } else { best });

        let is_in_prefix_scan = |slot| best.prefix_scan.as_ref().is_some_and(|(_, slots)| slots.contains(&slot));
        // A list would take one scan for each value. Several equalities may be the fields of a row value, which
        // SQLite compares rightly only if they are left to it. So both are taken only where an index serves them.
        let has_row = offers.iter().filter(|offer| offer.may_be_row_field()).count() > 1;
        let needs_index = |term: &Term| match term.argument {
            Argument::List => true,
            Argument::Unknown => has_row && term.operator == Operator::Equal && term.operand.0 != Source::Rowid,
            Argument::Literal => false,
        };
        let others = (0..terms.len()).filter(|index| {
            !best.keyed.contains(index) && !is_in_prefix_scan(terms[*index].1) && !needs_index(&terms[*index].0)
        });
        let chosen: Vec<_> = best.keyed.iter().copied().chain(others).map(|index| &terms[index]).collect();
        // SQLite asks for every column when it plans an UPDATE.
        let is_update = request.used == u64::MAX && request.order.is_empty();
        let plan = Plan {
            terms: chosen.iter().map(|(term, _)| term.clone()).collect(),
            keyed: best.keyed.len(),
            bounded: best.path.and_then(|path| path.columns.get(best.keyed.len())).cloned(),
            prefix_scan: best.prefix_scan.as_ref().map(|(prefix_scan, _)| prefix_scan.clone()),
            is_in_key_order: is_update && best.rows > 1.0 && chosen.iter().any(|(t, _)| t.operand.0 != Source::Rowid),
            order: if best.is_ordered { order } else { Vec::new() },
            results: self.results(request.used, &statistics.hidden),
        };
        let slots =
            chosen.iter().map(|(_, slot)| *slot).chain(best.prefix_scan.iter().flat_map(|(_, slots)| slots.clone()));
        let arguments = slots.zip(plan.all_terms()).map(|(slot, term)| Usage {
            slot,
            is_exact: term.operand.0 == Source::Rowid || term.operator.is_null_test(),
            is_list: term.argument == Argument::List,
        });
        let is_on_rowid = |term: &Term| term.operand.0 == Source::Rowid && term.operator == Operator::Equal;
        if offers.iter().any(UsableConstraint::may_be_row_field) {
            self.connection.replanning.note_plan(self.connection.db);
        }
        Ok(Answer {
            description: self.describe(&best, &terms)?,
            is_one_row: plan.terms.iter().any(is_on_rowid),
            arguments: arguments.collect(),
            plan: self.planner.borrow_mut().number(plan) as c_int,
            cost: best.cost(statistics.rows),
            rows: best.rows,
            is_ordered: best.is_ordered,
        })
    }

    /// If they cannot be read now, the old ones serve. The statement will meet the same trouble when it runs.
    fn statistics(&self) -> Rc<Statistics> {
        let known = self.planner.borrow().generation;
        let generation = self.connection.watch(WATCH).unwrap_or(known);
        // Removing an authorizer does not fire the watch.
        let is_stale = generation != known || !self.planner.borrow().statistics.hidden.is_empty();
        if let Some(Ok(fresh)) = is_stale.then(|| Statistics::load(self.connection.db, &self.table)) {
            let mut planner = self.planner.borrow_mut();
            (planner.generation, planner.statistics) = (generation, Rc::new(fresh));
        }
        self.planner.borrow().statistics.clone()
    }

    /// Fails if the query cannot have the columns that it uses. An UPDATE uses all, the marker too.
    fn check_columns(&self, used: u64, hidden: &Hidden) -> Result<()> {
        let marker = self.table.columns.len();
        let is_used = |position: usize| position < 63 && used >> position & 1 == 1;
        let mut rowid_names = marker + 1..marker + 1 + declaration::hidden_rowid_names(&self.table).count();
        if !is_used(marker) && rowid_names.any(is_used) {
            return Err(self.no_rowid());
        }
        if hidden.key { Err(access::ignored_read(&self.table)) } else { Ok(()) }
    }

    /// `Some(None)` is the rowid. `None` is something that the storage table cannot compare.
    fn real_column(&self, column: c_int) -> Option<Option<usize>> {
        let Ok(position) = usize::try_from(column) else { return self.table.key.is_empty().then_some(None) };
        let is_hidden = self.planner.borrow().statistics.hidden.columns.contains(&position);
        let is_real = position < self.table.columns.len() && !is_hidden;
        is_real.then_some(Some(position).filter(|_| Some(position) != self.table.rowid_alias))
    }

    fn offer(&self, constraint: &Constraint) -> Option<UsableConstraint> {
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
        let (slot, column) = (constraint.slot, self.real_column(constraint.column)?);
        if slot >= MAX_LISTS && operator == Operator::Equal && column.is_some() {
            return None;
        }
        // SQLite's own loop over a list is exact for the rowid.
        let is_rowid_list = column.is_none() && constraint.argument == Argument::List;
        let argument = if is_rowid_list { Argument::Unknown } else { constraint.argument };
        Some(UsableConstraint {
            slot,
            column,
            operator,
            collation: constraint.collation.to_ascii_uppercase(),
            argument,
        })
    }

    /// What the storage table can compare in place of a column, under `collation`.
    pub(super) fn operand(&self, column: Option<usize>, collation: &str, needs_order: bool) -> Option<Operand> {
        let Some(position) = column else { return Some(Operand(Source::Rowid, "BINARY".into())) };
        let column = &self.table.columns[position];
        // The codes sort as UTF-8 does, and UTF-16 does not.
        let bytes_will_do =
            column.model.is_none() || (eq_identifier(collation, "BINARY") && !(needs_order && self.is_utf16));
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

    fn term(&self, offer: &UsableConstraint, offers: &[UsableConstraint]) -> Option<Term> {
        // SQLite derives `>=` and `<` from a pattern, which leave out the BLOBs that may match it. A prefix scan has them.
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
        let operand = self.operand(offer.column, collation, offer.operator.is_range())?;
        Some(Term { operand, operator: offer.operator, argument: offer.argument })
    }

    fn try_path<'a>(
        &self,
        path: &'a Path,
        rows: f64,
        terms: &[(Term, usize)],
        offers: &[UsableConstraint],
        order: &[(Operand, bool)],
    ) -> IndexChoice<'a> {
        let on = |operand: &Operand, test: &dyn Fn(Operator) -> bool| {
            let matching = (0..terms.len()).filter(|&i| terms[i].0.operand == *operand && test(terms[i].0.operator));
            matching.min_by_key(|&index| terms[index].0.argument == Argument::List)
        };
        let keyed: Vec<_> = path.columns.iter().map_while(|operand| on(operand, &Operator::is_equality)).collect();
        let rows = keyed.len().checked_sub(1).map_or(rows, |last| path.rows_per_key[last]);
        let mut found = IndexChoice { path: Some(path), keyed, rows, ..IndexChoice::default() };
        let next = path.columns.get(found.keyed.len());
        if let Some(next) = next {
            let lower = on(next, &|operator| operator.is_range() && !operator.is_upper_bound());
            found.bounds = lower.into_iter().chain(on(next, &Operator::is_upper_bound)).collect();
            let bounded = 1.0 / [1.0, 4.0, 64.0][found.bounds.len()];
            found.prefix_scan = PrefixScan::plan(self, next, offers).filter(|(prefix_scan, slots)| {
                // A constraint can be passed to `xFilter` only once.
                let is_free = found.keyed.iter().all(|&index| !slots.contains(&terms[index].1));
                is_free && prefix_scan.selectivity() < bounded
            });
            found.rows = (found.rows
                * found.prefix_scan.as_ref().map_or(bounded, |(prefix_scan, _)| prefix_scan.selectivity()))
            .max(1.0);
        }
        // Each range of a prefix scan is a statement of its own, so only an order that starts with its column comes out right.
        let is_fixed = |operand| found.prefix_scan.is_none() && path.columns[..found.keyed.len()].contains(operand);
        let first_free = order.iter().map(|(operand, _)| operand).find(|operand| !is_fixed(operand));
        let rowid = Operand(Source::Rowid, "BINARY".into());
        // Each value of a list is a statement of its own too.
        let has_list = found.keyed.iter().any(|&index| terms[index].0.argument == Argument::List)
            || found.prefix_scan.as_ref().is_some_and(|(prefix_scan, _)| prefix_scan.has_list());
        found.is_ordered =
            !order.is_empty() && !has_list && first_free.is_none_or(|operand| operand == next.unwrap_or(&rowid));
        found
    }

    fn results(&self, used: u64, hidden: &Hidden) -> Vec<Option<usize>> {
        let table = &self.table;
        let mut places = table.key.len().max(1)..;
        let place = |position: usize| {
            let in_key = table.key.iter().position(|&(key, _)| key == position);
            let is_used = used >> position.min(63) & 1 == 1 && !hidden.columns.contains(&position);
            in_key.or((table.rowid_alias == Some(position)).then_some(0)).or_else(|| is_used.then(|| places.next())?)
        };
        (0..table.columns.len()).map(place).collect()
    }

    fn describe(&self, chosen: &IndexChoice, terms: &[(Term, usize)]) -> Result<String> {
        let Some(path) = chosen.path else { return Ok("FULL SCAN".into()) };
        let show = |&index: &usize| {
            let Term { operand, operator, .. } = &terms[index].0;
            Ok(format!(
                "{} {}{}",
                operand.sql(&self.table)?,
                operator.sql(),
                if operator.is_null_test() { "" } else { " ?" }
            ))
        };
        let mut conditions = chosen.keyed.iter().chain(&chosen.bounds).map(show).collect::<Result<Vec<_>>>()?;
        if let Some((prefix_scan, _)) = &chosen.prefix_scan {
            conditions.push(format!("{} IN RANGES", prefix_scan.operand.sql(&self.table)?));
        }
        let search = if chosen.is_search() {
            format!("SEARCH USING {} ({})", path.name, conditions.join(" AND "))
        } else {
            format!("ORDER BY {}", path.name)
        };
        Ok(search.replace('"', ""))
    }

    /// The bits of [`Variant::widened`](super::plan::Variant::widened) for these arguments.
    #[inline]
    pub(super) fn widened_terms(&self, plan: &Plan, arguments: &[Value]) -> u64 {
        let pairs = plan.terms.iter().zip(arguments).rev();
        pairs.fold(0, |bits, (term, &value)| bits << 1 | u64::from(self.needs_widening(term, value)))
    }

    #[inline]
    pub(super) fn needs_widening(&self, term: &Term, value: Value) -> bool {
        let is_comparison = !term.operator.is_null_test() && !term.operator.is_pattern();
        is_comparison && value.is_number() && self.may_hold_numeric_text(term.operand.0)
    }

    /// Whether a number compared with `source` could also match text in it.
    #[inline]
    pub(super) fn may_hold_numeric_text(&self, source: Source) -> bool {
        source.column().is_some_and(|position| self.table.columns[position].affinity != Affinity::Numeric)
    }
}
