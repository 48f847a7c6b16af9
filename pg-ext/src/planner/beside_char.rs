//! Helps to simplify a comparison of a ztext value with `char(n)`.
//! Its answer depends on whether the value was `text` or `varchar`: see `nodes/scope.rs`.

use super::api::query::Query;
use crate::nodes::expr::Expr;
use crate::nodes::scope::{Origin, Scope};
use crate::nodes::tree;
use crate::server::comparison::Comparison;
use crate::types::own_operation::OwnOperation;
use pgrx::pg_sys;

/// What the ztext operand was. Returns `None` unless the other operand is a `char(n)`.
pub fn origin(own: &OwnOperation, query: Option<Query>) -> Option<Origin> {
    let Some(query) = query.filter(|_| own.involves_char()) else {
        return own.origin_beside_char(&Scope::default());
    };
    let scopes = possible_scopes(own.operands[own.coded], query);
    let origins = scopes
        .iter()
        .filter_map(|scope| own.origin_beside_char(scope));
    Some(Origin::common(origins))
}

/// The scopes that `value` may belong to, if the planner shows it as a part of `query`.
///
/// It may stand for the output of a subquery such as `IN (SELECT ...)`.
/// It may also come from the WHERE clause of an EXISTS,
/// which the planner simplifies as a part of the outer query when it tries to hash it.
fn possible_scopes(value: Expr, query: Query) -> Vec<Scope> {
    let mut mentions = Vec::new();
    tree::for_each_node(value, &mut |node| {
        if is_column_or_parameter(node) {
            mentions.push(node);
        }
    });
    let holds_value = |part: Expr| {
        let mut found = false;
        tree::for_each_node(part, &mut |node| {
            found |= mentions
                .iter()
                .any(|&mention| is_same_mention(mention, node));
        });
        found
    };
    let parts = query.outputs_and_conditions();
    let mut tested = Vec::new();
    let mut scopes = Vec::new();
    for &part in &parts {
        tree::for_each_node(part, &mut |node| {
            if node.subquery_test().is_some_and(holds_value) {
                tested.push(node);
            }
            if let Some((subquery, conditions)) = node.exists_subquery()
                && holds_value(conditions)
            {
                scopes.push(query.scope().inside(subquery));
            }
        });
    }
    if scopes.is_empty() || parts.into_iter().any(holds_value) {
        scopes.push(query.scope().testing(tested));
    }
    scopes
}

fn is_column_or_parameter(node: Expr) -> bool {
    matches!(
        node.tag(),
        pg_sys::NodeTag::T_Var | pg_sys::NodeTag::T_Param
    )
}

/// Whether two nodes are equal, and, if they are columns, were written at the same place.
fn is_same_mention(a: Expr, b: Expr) -> bool {
    let place = |node: Expr| node.fields::<pg_sys::Var>().map(|column| column.location);
    a == b && place(a) == place(b)
}

/// A value of unknown origin keeps its own operator, which raises an error if the origin matters.
/// That operator cannot hash or use an index, so an equality gets the one of `char(n)` as well.
/// The latter holds wherever the equality would hold for either origin.
pub fn checked_equality(called: Expr, own: &OwnOperation) -> Option<Expr> {
    // The planner simplifies the parts of an AND again, and would do so without end.
    // This length limit only labels a call that has been dealt with.
    const DEALT_WITH: i32 = -3;
    let [first, second] = called.function_call()?.arguments[..] else {
        return None;
    };
    if own.comparison != Comparison::Equal
        || second.typmod() == DEALT_WITH
        || !called.is_repeatable()
    {
        return None;
    }
    let labelled = second.relabelled(second.type_oid(), DEALT_WITH);
    Some(Expr::all(&[
        own.with_char_operator().into_condition().copy(),
        called.call_with(&[first, labelled]),
    ]))
}
