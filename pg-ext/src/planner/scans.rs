//! Improves the scans of a table, after the planner has estimated its rows from conditions on text.
//!
//! The table's own conditions are rewritten to compare codes, so that they decode less and can use
//! an index on the column.
//! An index can only check a comparison that has the same type and collation as its key.
//! So each index is also offered a copy of each comparison in that form,
//! where the answer is the same.

use super::api::table::{Clause, Key, Table};
use super::comparison::{ColumnComparison, Form, moved_to_codes};
use super::patterns::{self, Match};
use super::statistics;
use crate::nodes::expr::Expr;
use crate::server::comparison::Comparison;
use crate::types::column_type::ColumnType;
use pgrx::pg_sys::{self, NodeTag};

pub fn improve(table: Table) {
    let moved = statistics::expects_casts(table.query()) && move_to_codes(table);
    let keys = table.ztext_keys();
    let mut restrictions = Vec::new();
    let mut joins = Vec::new();
    for key in &keys {
        restrictions.extend(
            table
                .restrictions()
                .into_iter()
                .flat_map(|clause| offers(table, key, clause)),
        );
        let is_other_form = |member: Expr| {
            let under_cast = ColumnType::under_cast(member).map(|(_, value)| value);
            let has_other_collation = member.collation() != key.collation;
            table.column_number(under_cast.unwrap_or(member)) == Some(key.column_number)
                && (under_cast.is_some() != key.is_cast || has_other_collation)
        };
        joins.extend(
            table
                .join_clauses(&is_other_form)
                .into_iter()
                .flat_map(|clause| offers(table, key, clause)),
        );
    }
    if moved && !keys.is_empty() || !restrictions.is_empty() || !joins.is_empty() {
        table.plan_index_scans(&restrictions, &joins);
    }
}

/// Rewrites the table's own conditions to compare codes. Returns whether it changed any.
fn move_to_codes(table: Table) -> bool {
    let mut moved = false;
    for clause in table.restrictions() {
        let mut on_codes = |condition| match Match::of(condition) {
            Some(found) => found.on_codes(),
            None => moved_to_codes(condition),
        };
        if let Some(new) = clause.condition().map_conditions(&mut on_codes) {
            let parts: Vec<Clause> = new
                .conjuncts()
                .into_iter()
                .map(|part| table.clause_like(clause, part))
                .collect();
            table.replace_restriction(clause, &parts);
            moved = true;
        }
    }
    moved
}

/// The clause in the form that `key` needs, if it has another form now.
fn offers(table: Table, key: &Key, clause: Clause) -> Option<Clause> {
    let is_barred = !table.may_use_index_for(clause);
    let new = clause
        .condition()
        .map_conditions(&mut |condition| for_key(table, key, condition, is_barred))?;
    new.is_repeatable().then(|| table.clause_like(clause, new))
}

/// Rewrites one comparison or pattern to the form that `key` needs.
/// `is_barred` says that row security forbids every index to check it,
/// since its operator may raise an error.
/// A comparison of two codes cannot raise one, so that form is then offered too.
fn for_key(table: Table, key: &Key, condition: Expr, is_barred: bool) -> Option<Expr> {
    if ![NodeTag::T_OpExpr, NodeTag::T_ScalarArrayOpExpr].contains(&condition.tag()) {
        return None;
    }
    condition.map_operations(|operation| {
        let is_cast_of_left =
            key.is_cast && table.column_number(operation.operands[0]) == Some(key.column_number);
        if let Some(on_text) = is_cast_of_left
            .then(|| patterns::on_text(operation))
            .flatten()
        {
            return Some(on_text);
        }
        let is_on_key =
            |found: &ColumnComparison| table.column_number(found.column) == Some(key.column_number);
        let found = (0..2)
            .filter_map(|side| ColumnComparison::with_column_at(side, operation))
            .find(is_on_key)?;
        let has_collation =
            key.collation == pg_sys::InvalidOid || key.collation == operation.collation;
        let has_form =
            (found.form == Form::Text) == key.is_cast && !(is_barred && found.form == Form::Mixed);
        if has_form && has_collation || found.comparison == Comparison::NotEqual {
            None
        } else if key.is_cast {
            (!is_open_ended(found.other)).then(|| found.on_text_under(key.collation))?
        } else {
            found.on_codes_under(key.collation)
        }
    })
}

/// Whether `bound` is computed from a pattern when the query runs.
/// It may then be the byte 0xFF, which is not text: see `functions/bound.rs`.
fn is_open_ended(bound: Expr) -> bool {
    bound.is_call_in(crate::types::prefix::PLANNED)
}
