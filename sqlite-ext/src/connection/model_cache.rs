//! A cache of the models that a connection has used most recently.

use crate::schema::model_store::ModelRef;
use std::{cell::RefCell, sync::Arc};
use ztext::ModelId;

pub const CACHED_MODELS: usize = 8;

#[derive(Clone)]
pub struct Cached {
    pub id: ModelId,
    pub model: ModelRef,
    /// A query that checks whether the model is still in the database that it was read from.
    pub probe: Arc<str>,
}

#[derive(Default)]
pub struct ModelCache {
    /// The models that were read from a model store, most recently used first.
    pub stored: RefCell<Vec<Cached>>,
    /// The models that were read from a copy in the schema, newest first.
    pub copies: RefCell<Vec<ModelRef>>,
}
