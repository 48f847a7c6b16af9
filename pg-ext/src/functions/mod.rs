//! The C functions that the SQL in `sql/postgresql/` declares, except those in `planner`.

mod aggregates;
mod bound;
#[allow(unsafe_code)]
mod code_sort;
mod codes;
mod collated;
#[allow(unsafe_code)]
mod collated_sort;
mod column;
mod column_ref;
mod compare;
mod other_strings;
#[allow(unsafe_code)]
mod sort_texts;
mod survey;
mod survey_request;
#[allow(unsafe_code)]
mod trigger;
mod values;
