//! Rewrites stored definitions: those of views, rules, policies, triggers and the like.
//!
//! [`restorable`] does so when one is created, so that a dump keeps its meaning.
//! The other modules serve a conversion, which carries each definition over to the new type.

mod as_written;
#[allow(unsafe_code)]
mod generated;
mod restorable;
#[allow(unsafe_code)]
mod views;
