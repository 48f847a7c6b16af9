//! The state that the extension keeps for one connection, between SQLite's calls.

pub mod counters;
mod model_cache;
pub mod models;
pub mod pool;
mod purpose;
pub mod reconnecting;
pub mod replanning;
mod state;

pub use purpose::{Conflict, MAX_WHOLE_LISTS, Part, Purpose, Shape, Variant};
pub use state::{BATCH_VALUE, ConnectionState, SharedState};
