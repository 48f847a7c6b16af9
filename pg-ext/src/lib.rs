//! ztext for PostgreSQL: the calling convention, the column types and their planner support.
//!
//! The SQL in `sql/postgresql/` declares every function that is exported here. Trained types are not members of the
//! extension, so dumps name these symbols: none may be renamed or change its arguments.

mod aggregates;
mod allocator;
mod call;
mod codes;
mod collated;
mod collated_sort;
mod collation;
mod column;
mod column_ref;
mod column_type;
mod compare;
mod encoding;
mod failure;
mod models;
mod node;
mod origin;
mod other_strings;
mod planner;
mod prefix;
mod restorable;
mod row;
mod sort_texts;
mod text_cache;
mod tree;
mod trigger;
mod type_function;
mod values;

pgrx::pg_module_magic!();

#[pgrx::pg_guard]
extern "C-unwind" fn _PG_init() {
    planner::install_hooks();
}
