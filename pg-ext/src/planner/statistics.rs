//! Gives `column::text` the statistics of its column.
//! Patterns and joins on that cast are then estimated as they would be on plain text.
//!
//! The planner looks for the statistics of an expression only among a table's indexes and
//! statistics objects. So each ztext column gets a hypothetical index on its cast, which no scan
//! can use. When the planner asks for that index's statistics, a hook gives it the column's.

use super::api::query::{Query, Relation};
use super::api::table::Table;
use crate::nodes::expr::Expr;
use crate::server::global::Global;
use crate::types::column_type::ColumnType;
use pgrx::pg_sys::Oid;
use std::cell::RefCell;

/// A cast to text in a statement that is being planned, or whose planning failed.
/// An outdated record does no harm: it only adds an index that nothing matches.
#[derive(Clone, Copy, PartialEq)]
struct Cast {
    statement_id: usize,
    column_type: Oid,
    /// `text`, `varchar` or `char(n)`. The casts to all three call the same function.
    result_type: Oid,
}

const MAX_CASTS: usize = 64;

thread_local! {
    /// The latest casts, newest first.
    static CASTS: RefCell<Vec<Cast>> = const { RefCell::new(Vec::new()) };
}

/// Whether `CASTS` has any.
static HAS_CASTS: Global<bool> = Global::new(false);

/// Notes that `query` casts `column_type` to text, so that its tables get their indexes later.
/// They cannot get them now, since the planner simplifies expressions before it looks at tables.
pub fn expect_cast(query: Query, column_type: Oid, result_type: Oid) {
    let cast = Cast {
        statement_id: query.statement_id(),
        column_type,
        result_type,
    };
    CASTS.with_borrow_mut(|casts| {
        casts.retain(|known| *known != cast);
        casts.truncate(MAX_CASTS - 1);
        casts.insert(0, cast);
    });
    HAS_CASTS.set(true);
}

/// Forgets the casts of a statement that has been planned. The next one may get the same id.
pub fn forget_casts(query: Query) {
    CASTS.with_borrow_mut(|casts| {
        casts.retain(|cast| cast.statement_id != query.statement_id());
        HAS_CASTS.set(!casts.is_empty());
    });
}

/// Whether any statement that is being planned may cast a ztext value to text.
#[inline]
pub fn expects_any_cast() -> bool {
    HAS_CASTS.get()
}

fn casts_in(query: Query) -> Vec<Cast> {
    let is_in_query = |cast: &Cast| cast.statement_id == query.statement_id();
    CASTS.with_borrow(|casts| casts.iter().copied().filter(is_in_query).collect())
}

/// Whether the statement of `query` may cast a ztext value to text.
pub fn expects_casts(query: Query) -> bool {
    !casts_in(query).is_empty()
}

/// Adds an index for each expected cast of one of the table's columns.
pub fn add_indexes(table: Table) {
    add_indexes_on(table.query(), table.relation(), table.columns());
}

/// Adds such indexes to the subqueries in a FROM clause, just before their rows are estimated.
pub fn add_indexes_to_subqueries(query: Query) {
    if expects_casts(query) {
        for (relation, columns) in query.subqueries_without_indexes() {
            add_indexes_on(query, relation, columns.into_iter());
        }
    }
}

/// Adds an index for `cast`, if it is the cast of a column of `query`.
pub fn add_index_for(query: Query, cast: Expr) {
    if let Some((_, value)) = ColumnType::under_cast(cast)
        && let Some(column) = value.column()
        && let Some(relation) = query.relation(column.varno)
    {
        relation.add_unusable_index(cast.copy());
    }
}

fn add_indexes_on(query: Query, relation: Relation, columns: impl Iterator<Item = Expr>) {
    let casts = casts_in(query);
    for column in columns {
        for cast in casts
            .iter()
            .filter(|cast| cast.column_type == column.type_oid())
        {
            if let Some(column_type) = ColumnType::of(cast.column_type) {
                relation.add_unusable_index(column_type.decoded(column, cast.result_type));
            }
        }
    }
}
