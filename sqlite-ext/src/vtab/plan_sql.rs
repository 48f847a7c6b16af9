//! Writes the SELECT on the storage table for one variant of a plan.
//!
//! If SQLite's planner has looked at a parameter's value, it compiles the statement again whenever
//! that is bound. This can take ten times as long as the search. So most parameters are written as
//! `+?1`, which hides the value from the planner and changes nothing else.

use super::plan::{Argument, Plan, Shortcut, Term};
use crate::connection::{Part, Variant};
use crate::error::Result;
use crate::schema::Table;
use crate::sql::quote;

/// The share of a text column's values that we tell SQLite to expect to be BLOBs.
const BLOB_LIKELIHOOD: f64 = 0.0001;

impl Plan {
    pub fn sql(&self, table: &Table, variant: Variant) -> Result<String> {
        let mut conditions = vec!["1".to_owned()];
        for (index, term) in self.applied_terms(variant) {
            conditions.push(self.condition(table, variant, index, term)?);
        }
        let at = self.range_parameter();
        let bounded = self.bounded.as_ref().map(|operand| operand.sql(table));
        let bounded = bounded.transpose()?.unwrap_or_default();
        match variant.part {
            Part::Whole => {}
            Part::Row => {
                let key = (self.key_parameter()..).zip(table.collated_key_sql()?);
                conditions.extend(key.map(|(number, name)| format!("{name} = +?{number}")));
            }
            // Without the hint, SQLite expects so many BLOBs that it may prefer a scan.
            Part::Blobs => {
                conditions.push(format!(
                    "likelihood({bounded} >= +?{at}, {BLOB_LIKELIHOOD})"
                ));
            }
            Part::Range | Part::Probe | Part::Seek => {
                conditions.push(format!("{bounded} >= +?{at} AND {bounded} < +?{}", at + 1));
            }
        }
        let rows = format!("FROM {} WHERE {}", table.source(), conditions.join(" AND "));
        let results = self.results_sql(table, variant)?;
        let order_by = self.order_by(table)?;
        Ok(match (variant.part, &self.shortcut) {
            (Part::Probe, _) => format!("SELECT 1 {rows}"),
            (Part::Seek, _) => format!("SELECT {bounded} {rows} ORDER BY 1 LIMIT 1"),
            // For a LIMIT it takes an addition to hide the value.
            (_, Shortcut::Paging { .. }) if variant.takes_shortcut => {
                format!(
                    "SELECT {results} {rows}{order_by} LIMIT ?{at} + 0 OFFSET ?{} + 0",
                    at + 1
                )
            }
            (_, Shortcut::Distinct { .. }) if variant.takes_shortcut => {
                format!("SELECT DISTINCT {results} {rows}{order_by}")
            }
            _ => format!("SELECT {results} {rows}{order_by}"),
        })
    }

    fn condition(
        &self,
        table: &Table,
        variant: Variant,
        index: usize,
        term: &Term,
    ) -> Result<String> {
        let name = term.operand.sql(table)?;
        let sign = term.operator.sql();
        let at = Plan::parameter(index);
        let comparison = if term.operator.is_null_test() {
            format!("{name} {sign}")
        } else if self.takes_lists_whole && term.argument == Argument::List {
            let numbers = self.parameters_of_list(table, variant, index);
            let parameters: Vec<_> = numbers.map(|number| format!("+?{number}")).collect();
            format!("{name} IN ({})", parameters.join(", "))
        } else if self.visible >> index & 1 == 1 {
            format!("{name} {sign} ?{at}")
        } else {
            format!("{name} {sign} +?{at}")
        };
        let [low, high] = [at + 1, at + 2];
        Ok(match variant.widens(index) {
            false => comparison,
            true if term.operator.is_range() => format!("({comparison} OR {name} >= +?{low})"),
            true => format!("({comparison} OR ({name} >= +?{low} AND {name} < +?{high}))"),
        })
    }

    /// The table's key, and then the other columns that the query uses.
    /// With DISTINCT there is no key, since that would make every row different.
    fn results_sql(&self, table: &Table, variant: Variant) -> Result<String> {
        if let Shortcut::Distinct { results } = &self.shortcut
            && variant.takes_shortcut
        {
            let used = table.columns.iter().zip(results);
            let names = used.filter_map(|(column, place)| place.map(|_| quote(&column.name)));
            return Ok(names.collect::<Vec<_>>().join(", "));
        }
        let mut results = table.key_sql()?;
        let keys = results.len();
        let columns = table.columns.iter().zip(&self.results);
        let others = columns.filter(|(_, place)| place.is_some_and(|place| place >= keys));
        results.extend(others.map(|(column, _)| quote(&column.name)));
        Ok(results.join(", "))
    }

    fn order_by(&self, table: &Table) -> Result<String> {
        let terms = self.order.iter().map(|(operand, descends)| {
            Ok(operand.sql(table)? + if *descends { " DESC" } else { "" })
        });
        let mut order = terms.collect::<Result<Vec<_>>>()?.join(", ");
        if self.is_in_key_order {
            // The unary plus keeps SQLite from scanning the whole table just to avoid the sort.
            order = table.key_order_sql(table.key_sql()?.iter().map(|name| format!("+{name}")));
        }
        Ok(match order.is_empty() {
            true => order,
            false => format!(" ORDER BY {order}"),
        })
    }
}
