//! ztext for PostgreSQL: the calling convention, the column types and their planner support.
//!
//! The SQL in `sql/postgresql/` declares every function that is exported here.
//! Trained types are not members of the extension, so dumps name these symbols: none may be renamed
//! or change its arguments.

mod functions;
mod nodes;
mod planner;
mod server;
mod types;

pgrx::pg_module_magic!();

#[pgrx::pg_guard]
extern "C-unwind" fn _PG_init() {
    planner::install_hooks();
}
