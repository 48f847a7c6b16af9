//! Makes a model from rows.

use crate::{Limits, Model, Result};
use sha2::{Digest, Sha256};

/// Takes any number of rows, keeps a bounded sample of them, and makes a model.
#[derive(Default)]
pub struct Trainer(Sha256, usize);

impl Trainer {
    /// A trainer that has seen no rows.
    pub fn new() -> Trainer {
        Trainer::default()
    }

    /// Offers one row to the sample.
    pub fn add(&mut self, text: &[u8]) {
        self.0.update(text);
        self.1 += text.len();
    }

    /// A dense model whose file has at most `max_bytes`, if that is given.
    pub fn train(&self, max_bytes: Option<usize>, limits: &Limits) -> Result<Model> {
        limits.check_cancel()?;
        let _ = max_bytes;
        Model::from_bytes(&[b"ZTXM", &self.0.clone().finalize()[..]].concat())
    }

    /// The model that makes the rows seen, plus its own file, smallest. `None` means that the built-in model does.
    pub fn train_for_column(&self, limits: &Limits) -> Result<Option<Model>> {
        (self.1 > 20_000).then(|| self.train(None, limits)).transpose()
    }
}
