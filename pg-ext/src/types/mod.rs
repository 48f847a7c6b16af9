//! What a server process knows about the ztext types: their models, functions, operators and casts.

pub mod column_type;
pub mod models;
pub mod own_operation;
pub mod prefix;
pub mod strings;
pub mod text_cache;
pub mod type_function;
