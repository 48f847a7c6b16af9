//! What a database says about its tables, plain and converted.
//!
//! A converted table `t` is a virtual table whose arguments are its [`Spec`], over the ordinary
//! table `t_ztext`.

mod catalog;
mod defects;
mod links;
pub mod model_store;
mod rules;
mod spec;
mod table;

pub use catalog::{Catalog, Object};
pub use defects::{IncompleteTrigger, describe_late_cascade, find_defect};
pub use links::{Link, Links};
pub use rules::{Chain, Effect, Event, Rules};
pub use spec::Spec;
pub use table::{Column, Index, Table};

/// The name of the virtual table module.
pub const MODULE: &str = "ztext";
/// Ends the name of the table that holds a converted table's rows.
pub const STORAGE: &str = "_ztext";
/// Ends the name of the generated column that gives CHECKs, indexes and triggers the text of a
/// compressed column.
pub const DECODED: &str = "_decoded";
/// Ends the name of the view from which FTS5, which does not read virtual tables, rebuilds its
/// index.
pub const CONTENT_VIEW: &str = "_ztext_view";
/// The name of the virtual table's first hidden column, unless the table has a column of that name.
pub const ROW_MARKER: &str = "ztext_row";
