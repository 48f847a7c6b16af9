//! Describes a database's tables, keys, triggers and stored models.
//!
//! A converted table `t` is a virtual table whose arguments are its [`Spec`],
//! over the ordinary table `t_ztext`.

mod catalog;
mod defects;
mod links;
pub mod model_store;
mod rules;
mod spec;
mod table;

pub use catalog::{Catalog, CompressedColumn, Object};
pub use defects::{IncompleteTrigger, describe_late_cascade, find_defect};
pub use links::{Link, Links};
pub use rules::{Chain, Effect, Event, Rules};
pub use spec::Spec;
pub use table::{Column, Index, Table};

/// The name of the virtual table module.
pub const MODULE: &str = "ztext";
/// The suffix of a storage table's name.
pub const STORAGE: &str = "_ztext";
/// The suffix of a **decoded column**: a generated column with the text of a compressed one.
/// CHECK constraints, indexes and triggers read the text from there.
pub const DECODED: &str = "_decoded";
/// The suffix of the view from which FTS5 rebuilds its index. FTS5 cannot read a virtual table.
pub const CONTENT_VIEW: &str = "_ztext_view";
/// The name of the virtual table's first hidden column, which `vtab/selection.rs` explains.
/// Underscores are appended if the table already has a column of that name.
pub const ROW_MARKER: &str = "ztext_row";
