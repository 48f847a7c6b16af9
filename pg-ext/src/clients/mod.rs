//! Shows clients `text` and `varchar` in place of the ztext types,
//! so that a driver needs no set-up.
//!
//! A hook changes each statement that a client sends, once the server has analyzed it:
//!
//! - [`parameters`] gives a plain type to each parameter
//!   for which the server inferred a ztext type.
//! - [`results`] casts each column of the result to the type that [`plain_types`] finds for it.
//! - [`cursors`] does the same for a cursor that a function opened.
//!   [`prepared_fetches`] repeats that for each later cursor that a prepared FETCH will read.
//!
//! The hook must see a connection's first statement,
//! so it is installed only if the library is preloaded.
//! Statements inside functions, views and triggers are left alone.

#[allow(unsafe_code)]
mod cursors;
#[allow(unsafe_code)]
mod hook;
#[allow(unsafe_code)]
mod parameters;
mod plain_types;
#[allow(unsafe_code)]
mod prepared_fetches;
#[allow(unsafe_code)]
mod results;
#[allow(unsafe_code)]
mod screen;

pub use cursors::receiver_for;
pub use hook::install as install_hook;
pub use prepared_fetches::describe_new_cursors;
