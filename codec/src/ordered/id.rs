//! How SQL names a model.

use crate::{Error, ErrorKind, Model, Result};
use std::{fmt, str::FromStr};

/// The number of hex digits in the id that a model reports. No shorter id is accepted.
const DIGITS: usize = 16;
const BUILTIN: &str = "builtin";

/// The name of a model: `builtin`, or the first 16 to 64 hex digits of the SHA-256 of its file.
///
/// ```
/// use ztext::{Model, ModelId};
///
/// let id: ModelId = "BuiltIn".parse()?;
/// assert!(id.matches(Model::builtin()));
/// assert!("my_model".parse::<ModelId>().is_err());
/// # Ok::<(), ztext::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ModelId(String);

impl ModelId {
    pub(super) fn of_hash(hash: &[u8; 32]) -> ModelId {
        if hash == Model::builtin().hash() {
            ModelId(BUILTIN.into())
        } else {
            ModelId(hex(&hash[..DIGITS / 2]))
        }
    }

    /// Whether this names `model`.
    pub fn matches(&self, model: &Model) -> bool {
        if self.0 == BUILTIN {
            model.is_builtin()
        } else {
            hex(model.hash()).starts_with(&self.0)
        }
    }

    /// Whether this names the built-in model, by that word or by its hash.
    pub fn is_builtin(&self) -> bool {
        self.matches(Model::builtin())
    }

    /// The first 16 characters of the name. For a trained model, that is what [`Model::id`] gives.
    /// Use it as the key to look a model up.
    /// Then confirm the model that you found with [`Self::matches`].
    pub fn key(&self) -> &str {
        &self.0[..self.0.len().min(DIGITS)]
    }
}

fn hex(bytes: &[u8]) -> String {
    let digit = |nibble: u8| char::from(b"0123456789abcdef"[usize::from(nibble)]);
    bytes
        .iter()
        .flat_map(|byte| [digit(byte >> 4), digit(byte & 15)])
        .collect()
}

impl FromStr for ModelId {
    type Err = Error;

    fn from_str(name: &str) -> Result<ModelId> {
        let is_hash =
            (DIGITS..=64).contains(&name.len()) && name.bytes().all(|b| b.is_ascii_hexdigit());
        if is_hash || name.eq_ignore_ascii_case(BUILTIN) {
            return Ok(ModelId(name.to_ascii_lowercase()));
        }
        let shown: String = name.chars().take(70).collect();
        let message = format!(
            "unknown model {shown:?}: a model is 'builtin' or an id of 16 to 64 hex digits"
        );
        Err(Error::new(ErrorKind::InvalidArgument, message))
    }
}

impl fmt::Display for ModelId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
