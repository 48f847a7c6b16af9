//! The input and the output of `xBestIndex`, as Rust types.

use crate::vtab::plan::Argument;
use std::ffi::c_int;

/// In [`Request::used`], this bit stands for its own column and all later ones.
pub const LAST_COLUMN_BIT: usize = 63;

/// One condition of the query, as SQLite describes it.
pub struct Constraint {
    /// The constraint's position in SQLite's array.
    pub slot: usize,
    /// The column's position, or -1 for the rowid.
    pub column: c_int,
    pub operator: c_int,
    pub collation: String,
    pub argument: Argument,
    pub is_text_literal: bool,
}

pub struct Request {
    pub constraints: Vec<Constraint>,
    /// Each column of the ORDER BY clause, and whether it descends.
    pub order: Vec<(c_int, bool)>,
    /// A bit for each column that the query uses. See also [`LAST_COLUMN_BIT`].
    pub used: u64,
    /// The number of constraints, with those that this plan may not use.
    pub offered: usize,
    /// Whether the query needs only one of the rows that agree in every column that it uses.
    pub is_distinct: bool,
}

pub struct Answer {
    /// The constraints to pass to `xFilter`.
    pub arguments: Vec<Usage>,
    /// For EXPLAIN QUERY PLAN.
    pub description: String,
    pub cost: f64,
    pub rows: f64,
    pub is_ordered: bool,
    pub is_one_row: bool,
    /// Whether an equality may really be one field of a row value: see `connection::replanning`.
    pub may_be_unsound: bool,
}

/// How the plan uses one constraint.
pub struct Usage {
    pub slot: usize,
    /// Whether SQLite can leave out its own test.
    pub is_exact: bool,
    pub is_list: bool,
}
