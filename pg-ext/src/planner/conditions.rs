//! Restates the `WHERE` and `ON` clauses of a query, before the planner derives anything from them.
//!
//! A comparison of `column::text` with a constant, or with a cast from the same type, moves onto
//! codes. That is also how a dump restores a `USING` join and a row comparison.
//!
//! A column that is joined to plain text is the exception.
//! The planner passes a constant across a join only among the operators of one type, so all its
//! equalities are on text until the rows are estimated.

use super::comparison::{ColumnComparison, Form, moved_to_codes};
use super::patterns::Match;
use super::table::Table;
use crate::nodes::expr::Expr;
use crate::server::comparison::Comparison;
use pgrx::pg_sys::{NodeTag, Oid};

/// The planner finds the query's tables one by one, and this runs for each of them.
pub fn restate(table: Table) {
    if !table.is_named_by_query() {
        return;
    }
    table.map_query_conditions(&mut |condition| for_choosing_partitions(table, condition));

    let mut joins = Vec::new();
    table.map_query_conditions(&mut |condition| {
        joins.extend(text_joins(condition));
        None
    });
    // A partial index must still find its predicate among the conditions, and a foreign server gets
    // only codes.
    if table.has_partial_index() || table.is_foreign() {
        joins.retain(|join| table.column_number(join.column).is_none());
    }
    table.map_query_conditions(&mut |condition| match joined_equality(condition, &joins) {
        Some((found, collation)) if table.column_number(found.column).is_some() => {
            Some(found.on_text_under(collation)?.into_condition())
        }
        Some(_) => None,
        None => moved_to_codes(condition),
    });
}

/// Reads `column = constant` where the column is in one of the joins.
/// It also returns that join's collation.
fn joined_equality(condition: Expr, joins: &[ColumnComparison]) -> Option<(ColumnComparison, Oid)> {
    (!joins.is_empty() && condition.tag() == NodeTag::T_OpExpr).then_some(())?;
    let found = ColumnComparison::of(*condition.operations().first()?)?;
    let join = joins
        .iter()
        .find(|join| join.column.bare() == found.column.bare())?;
    (found.comparison == Comparison::Equal && !found.other.mentions_a_column())
        .then_some((found, join.collation))
}

/// A partial index serves only if its predicate has the form that the query's conditions have.
pub fn restate_index_predicates(table: Table) {
    table.map_index_predicates(&mut moved_to_codes);
}

/// Reads `column::text = other` from each side that is such a cast, unless it can become a
/// comparison of codes.
fn text_joins(condition: Expr) -> impl Iterator<Item = ColumnComparison> {
    let operation = condition
        .operations()
        .first()
        .copied()
        .filter(|_| condition.tag() == NodeTag::T_OpExpr);
    (0..2)
        .filter_map(move |side| ColumnComparison::with_column_at(side, operation?))
        .filter(|found| {
            found.form == Form::Text
                && found.comparison == Comparison::Equal
                && found.other.mentions_a_column()
                && found.other_code().is_none()
        })
}

/// Partitions are chosen, and conditions are sent to a foreign server, before the rows are
/// estimated. So a condition on a partition key or a foreign table cannot wait until then to be put
/// on codes.
fn for_choosing_partitions(table: Table, condition: Expr) -> Option<Expr> {
    if let Some(found) = Match::of(condition) {
        let is_sent = table.is_foreign() && table.column_number(found.column).is_some();
        return (is_sent || table.is_partitioned_by(found.column)).then(|| found.on_codes())?;
    }
    Some(
        text_joins(condition)
            .find(|join| table.is_partitioned_by(join.column))?
            .mixed()?
            .into_condition(),
    )
}
