//! Makes the planner estimate a ztext column as it would plain text, and then compare codes
//! wherever that gives the same answer.
//!
//! It takes part in four steps of planning a query:
//!
//! 1. [`support`] simplifies each operator between a ztext value and a plain string.
//! 2. [`conditions`] rewrites the query's conditions before the planner assigns them to tables.
//!    [`statistics`] then gives `column::text` the statistics of its column.
//!    [`unsimplified`] corrects the operators that step 1 is not asked about.
//! 3. [`scans`] runs once a table's rows are estimated. It turns patterns into ranges of codes.
//!    It also offers each index the conditions in the form that its key needs.
//! 4. [`upsert`] finds the index that an `ON CONFLICT` target meant.
//!
//! Steps 2 to 4 are [`hooks`]. They need no preloading, because step 1 loads the library.
//! [`api`] wraps the planner's own records.

#[allow(unsafe_code)]
mod api;
mod beside_char;
mod comparison;
mod conditions;
#[allow(unsafe_code)]
mod hooks;
mod outline;
mod patterns;
mod scans;
#[allow(unsafe_code)]
mod screen;
mod selectivity;
mod statistics;
mod support;
mod unsimplified;
mod upsert;

pub use hooks::install as install_hooks;
