//! Safe views of the planner's own records.
//! They hold the `unsafe` code that reads and changes them.

pub mod column_statistics;
pub mod conflict;
pub mod query;
pub mod request;
pub mod table;
