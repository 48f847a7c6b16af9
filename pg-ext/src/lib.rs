//! ztext for PostgreSQL: the calling convention, the column types and their planner support.
//!
//! The SQL in `sql/postgresql/` declares every function that is exported here.
//! Trained types are not members of the extension, so dumps name these C symbols.
//! No symbol may therefore be renamed, or change its arguments.

// `unsafe` belongs in the wrappers of the server's interface, and in the callbacks that it calls.
#![deny(unsafe_code)]

mod clients;
mod definitions;
mod functions;
#[allow(unsafe_code)]
mod migrations;
#[allow(unsafe_code)]
mod nodes;
mod planner;
#[allow(unsafe_code)]
mod server;
mod types;

pgrx::pg_module_magic!();

#[allow(unsafe_code)]
#[pgrx::pg_guard]
extern "C-unwind" fn _PG_init() {
    planner::install_hooks();
    clients::install_hook();
    migrations::define_setting();
    server::utility::install_hook(server::utility::Handlers {
        before_part: migrations::before_part,
        after_part: migrations::after_part,
        before_fetch: clients::receiver_for,
        after_call: clients::describe_new_cursors,
    });
}
