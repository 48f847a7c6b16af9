//! ztext for PostgreSQL: the calling convention, the column types and their planner support.
//!
//! The SQL in `sql/postgresql/` declares every function that is exported here. Trained types are not members of the
//! extension, so dumps name these symbols: none may be renamed or change its arguments.

mod aggregates;
mod allocator;
mod call;
mod codes;
mod column;
mod column_ref;
mod compare;
mod encoding;
mod failure;
mod models;
mod node;
mod planner;
mod prefix;
mod row;
mod statistics;
mod trigger;
mod type_function;
mod values;

pgrx::pg_module_magic!();
