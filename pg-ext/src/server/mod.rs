//! The server's C interface: calls, values, memory, errors, encodings and collations.
//! It knows nothing of ztext's types.

pub mod aggregate;
mod allocator;
pub mod bytes;
pub mod call;
pub mod catalog;
pub mod collation;
pub mod comparison;
pub mod database_encoding;
pub mod encoding;
pub mod failure;
pub mod functions;
pub mod global;
pub mod hash;
pub mod internal;
pub mod list;
pub mod memory;
pub mod relation;
pub mod row;
pub mod settings;
pub mod text;
pub mod threads;
pub mod utility;
