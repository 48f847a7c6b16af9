//! Works out how one index would serve a request, and estimates the cost.

use super::chooser::{Candidate, Chooser, UsableConstraint};
use super::statistics::AccessPath;
use crate::error::Result;
use crate::schema::Table;
use crate::vtab::plan::{Argument, Operand, Operator, PrefixScan, PrefixSource, Source, Term};

/// The share of the rows that remains with no bound, one bound and two. These are SQLite's guesses.
const SHARE_WITHIN_BOUNDS: [f64; 3] = [1.0, 1.0 / 4.0, 1.0 / 64.0];

/// The cost of reading one row, in the units of SQLite's own estimates.
/// With these, SQLite weighs a converted table fairly against a plain one in a join.
const ROW_COST_BY_ROWID: f64 = 3.0;
const ROW_COST_BY_INDEX: f64 = 4.0;

#[derive(Default)]
pub struct IndexChoice<'a> {
    /// `None` is a full scan.
    pub path: Option<&'a AccessPath>,
    /// The positions of the candidates that are equalities on the index's first columns.
    pub keyed: Vec<usize>,
    /// The positions of the candidates that are bounds on the index's next column.
    bounds: Vec<usize>,
    pub prefix_scan: Option<PrefixScan>,
    /// The slots of the constraints that give the prefix scan its arguments.
    pub prefix_slots: Vec<usize>,
    pub rows: f64,
    /// Whether the rows come out in the order that the query wants.
    pub is_ordered: bool,
}

impl<'a> IndexChoice<'a> {
    pub fn full_scan(rows: f64) -> IndexChoice<'a> {
        IndexChoice {
            rows,
            ..IndexChoice::default()
        }
    }

    pub fn new(
        chooser: &Chooser,
        path: &'a AccessPath,
        candidates: &[Candidate],
        constraints: &[UsableConstraint],
        order: &[(Operand, bool)],
    ) -> IndexChoice<'a> {
        // A single value is preferred to a list.
        let find = |operand: &Operand, fits: fn(Operator) -> bool| {
            let terms = candidates
                .iter()
                .map(|candidate| &candidate.term)
                .enumerate();
            let matching =
                terms.filter(|(_, term)| term.operand == *operand && fits(term.operator));
            matching
                .min_by_key(|(_, term)| term.argument == Argument::List)
                .map(|(position, _)| position)
        };
        let keyed: Vec<_> = path
            .columns
            .iter()
            .map_while(|operand| find(operand, Operator::is_equality))
            .collect();
        let rows = keyed
            .len()
            .checked_sub(1)
            .map_or(chooser.statistics.rows, |last| path.rows_per_key[last]);
        let mut choice = IndexChoice {
            path: Some(path),
            keyed,
            rows,
            ..IndexChoice::default()
        };

        if let Some(next) = path.columns.get(choice.keyed.len()) {
            choice.bounds.extend(find(next, Operator::is_lower_bound));
            choice.bounds.extend(find(next, Operator::is_upper_bound));
            let mut share = SHARE_WITHIN_BOUNDS[choice.bounds.len()];
            if let Some((scan, slots)) = plan_prefix_scan(chooser, next, constraints) {
                // A constraint can be passed to `xFilter` only once.
                let is_free = choice
                    .keyed
                    .iter()
                    .all(|&position| !slots.contains(&candidates[position].slot));
                if is_free && scan.selectivity() < share {
                    share = scan.selectivity();
                    choice.prefix_scan = Some(scan);
                    choice.prefix_slots = slots;
                }
            }
            choice.rows = (choice.rows * share).max(1.0);
        }
        choice.is_ordered = choice.gives_order(path, candidates, order);
        choice
    }

    /// Whether reading this index gives the rows in `order`.
    ///
    /// Each value of a list, and each range of a prefix scan, is read by a separate search.
    /// So a list gives no order, and a prefix scan gives only an order that starts with its column.
    fn gives_order(
        &self,
        path: &AccessPath,
        candidates: &[Candidate],
        order: &[(Operand, bool)],
    ) -> bool {
        let has_list = self
            .keyed
            .iter()
            .any(|&position| candidates[position].term.argument == Argument::List)
            || self.prefix_scan.as_ref().is_some_and(PrefixScan::has_list);
        let (fixed, rest) = path.columns.split_at(self.keyed.len());
        let is_fixed = |operand| self.prefix_scan.is_none() && fixed.contains(operand);
        let first_free = order
            .iter()
            .map(|(operand, _)| operand)
            .find(|operand| !is_fixed(operand));
        // Every index ends with the rowid.
        let rowid = Operand::rowid();
        !order.is_empty()
            && !has_list
            && first_free.is_none_or(|operand| operand == rest.first().unwrap_or(&rowid))
    }

    fn is_search(&self) -> bool {
        !self.keyed.is_empty() || !self.bounds.is_empty() || self.prefix_scan.is_some()
    }

    pub fn cost(&self, table_rows: f64) -> f64 {
        let starts_with_rowid = |path: &AccessPath| {
            path.columns
                .first()
                .is_some_and(|first| first.source == Source::Rowid)
        };
        let row_cost = if self.path.is_none_or(starts_with_rowid) {
            ROW_COST_BY_ROWID
        } else {
            ROW_COST_BY_INDEX
        };
        let search_cost = if self.is_search() {
            table_rows.log2()
        } else {
            0.0
        };
        search_cost + self.rows * row_cost
    }

    /// The text that EXPLAIN QUERY PLAN shows.
    pub fn describe(&self, table: &Table, candidates: &[Candidate]) -> Result<String> {
        let Some(path) = self.path else {
            return Ok("FULL SCAN".into());
        };
        let mut conditions = Vec::new();
        for &position in self.keyed.iter().chain(&self.bounds) {
            let Term {
                operand, operator, ..
            } = &candidates[position].term;
            let argument = if operator.is_null_test() { "" } else { " ?" };
            conditions.push(format!(
                "{} {}{argument}",
                operand.sql(table)?,
                operator.sql()
            ));
        }
        if let Some(scan) = &self.prefix_scan {
            conditions.push(format!("{} IN RANGES", scan.operand.sql(table)?));
        }
        let description = if self.is_search() {
            format!("SEARCH USING {} ({})", path.name, conditions.join(" AND "))
        } else {
            format!("ORDER BY {}", path.name)
        };
        Ok(description.replace('"', ""))
    }
}

/// The best prefix scan on an indexed operand that the constraints allow.
/// Also returns the slots of the constraints that the scan uses.
fn plan_prefix_scan(
    chooser: &Chooser,
    operand: &Operand,
    constraints: &[UsableConstraint],
) -> Option<(PrefixScan, Vec<usize>)> {
    let position = operand.source.column()?;
    let column = &chooser.table.columns[position];
    let ordered_operand = chooser.column_operand(position, &operand.collation, true);
    if ordered_operand.as_ref() != Some(operand) {
        return None;
    }
    let on_column = || {
        constraints
            .iter()
            .filter(|constraint| constraint.column.position() == Some(position))
    };
    let find = |operator, collation: &str| {
        on_column()
            .find(|constraint| constraint.operator == operator && constraint.collation == collation)
    };
    let bounds = |collation| {
        Some(vec![
            find(Operator::GreaterOrEqual, collation)?,
            find(Operator::Less, collation)?,
        ])
    };
    let nocase_equal = find(Operator::Equal, "NOCASE").map(|constraint| vec![constraint]);
    let pattern = on_column()
        .find(|constraint| constraint.operator.is_pattern())
        .map(|constraint| vec![constraint]);
    let is_compressed = column.model.is_some() && operand.source == Source::Stored(position);
    let has_known_order =
        matches!(&*operand.collation, "BINARY" | "NOCASE") && column.affinity.is_text();
    let best_first = [
        (PrefixSource::Bounds, bounds(&operand.collation)),
        (
            PrefixSource::NocaseEqual,
            nocase_equal.filter(|_| is_compressed),
        ),
        (
            PrefixSource::NocaseBounds,
            bounds("NOCASE").filter(|_| is_compressed),
        ),
        (PrefixSource::Pattern, pattern.filter(|_| has_known_order)),
    ];
    let (source, used) = best_first
        .into_iter()
        .find_map(|(source, used)| Some((source, used?)))?;
    let term = |constraint: &&UsableConstraint| Term {
        operand: Operand {
            source: operand.source,
            collation: constraint.collation.clone(),
        },
        operator: constraint.operator,
        argument: constraint.argument,
    };
    let scan = PrefixScan {
        operand: operand.clone(),
        source,
        terms: used.iter().map(term).collect(),
    };
    Some((
        scan,
        used.iter().map(|constraint| constraint.slot).collect(),
    ))
}
