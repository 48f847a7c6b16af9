//! Rewrites the `WHERE` and `ON` clauses of a query, before the planner derives anything from them.
//!
//! If `column::text` is compared with a constant, or with a cast from the same type,
//! codes are compared instead.
//! This also gives a restored `USING` join or row comparison its index back,
//! since a dump writes those with casts.
//!
//! A column that is joined to plain text is the exception.
//! From `a = b AND a = 'x'` the planner derives `b = 'x'`,
//! but only if both operators belong to one type.
//! So all equalities of such a column stay on text until the rows are estimated.

use super::api::table::Table;
use super::comparison::{ColumnComparison, Form, moved_to_codes};
use super::patterns::Match;
use crate::nodes::expr::Expr;
use crate::server::comparison::Comparison;
use pgrx::pg_sys::{NodeTag, Oid};

/// Rewrites the conditions that concern `table`. It runs for each table, as the planner finds them.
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
    // Two kinds of table keep their equalities on codes even so.
    // A partial index must find its predicate among the conditions,
    // and a foreign server is sent only codes.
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

/// Recognises `column = constant` where the column is in one of `joins`.
/// Returns that comparison, and the join's collation.
fn joined_equality(condition: Expr, joins: &[ColumnComparison]) -> Option<(ColumnComparison, Oid)> {
    if joins.is_empty() || condition.tag() != NodeTag::T_OpExpr {
        return None;
    }
    let found = ColumnComparison::of(*condition.operations().first()?)?;
    let join = joins
        .iter()
        .find(|join| join.column.bare() == found.column.bare())?;
    (found.comparison == Comparison::Equal && !found.other.mentions_a_column())
        .then_some((found, join.collation))
}

/// Rewrites the predicates of partial indexes as [`restate`] does the query's conditions.
/// The planner uses such an index only if the two have the same form.
pub fn restate_index_predicates(table: Table) {
    table.map_index_predicates(&mut moved_to_codes);
}

/// Recognises a join `column::text = other` that cannot become a comparison of codes.
/// If both sides are casts of ztext columns, it returns the join once for each.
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

/// Rewrites a condition on a partition key or on a foreign table to use codes.
/// These cannot wait for `scans`, since the planner prunes partitions and chooses what to send to a
/// foreign server before that.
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
