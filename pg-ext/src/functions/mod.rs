//! The C functions that the SQL in `sql/postgresql/` declares, but for those of the planner.

mod aggregates;
mod bound;
mod codes;
mod collated;
mod collated_sort;
mod column;
mod column_ref;
mod compare;
mod other_strings;
mod restorable;
mod sort_texts;
mod trigger;
mod values;
