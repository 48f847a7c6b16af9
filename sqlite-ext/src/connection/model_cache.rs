//! The models that a connection has used last.

use crate::schema::model_store::ModelRef;
use std::{cell::RefCell, sync::Arc};
use ztext::ModelId;

pub const CACHED_MODELS: usize = 8;

#[derive(Clone)]
pub struct Cached {
    pub id: ModelId,
    pub model: ModelRef,
    /// Finds the row that the model was read from.
    pub probe: Arc<str>,
}

#[derive(Default)]
pub struct ModelCache {
    /// The stored models used last, newest first.
    pub stored: RefCell<Vec<Cached>>,
    /// The models that were read from a copy in the schema, newest first.
    pub copies: RefCell<Vec<ModelRef>>,
}
