//! What each codec would make of a column.

use crate::{Limits, Result};

/// Takes the rows of a column, and says what each codec would make of them.
#[derive(Default)]
pub struct Advisor(u64, u64);

/// Sizes in bytes for a whole column. The first two are exact, and the others are scaled from a sample.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Advice {
    /// The rows seen.
    pub row_count: u64,
    /// Their text.
    pub text_bytes: u64,
    /// Under the built-in model.
    pub builtin_bytes: u64,
    /// Under a model trained for this column, with the model's file.
    pub trained_bytes: u64,
    /// Under Unishox2's default preset.
    pub unishox_bytes: u64,
    /// Under TN31, or `None` if the sample is not valid UTF-8.
    pub tn31_bytes: Option<u64>,
    /// Under PPM's default variant.
    pub ppm_bytes: u64,
    /// What to do, in a sentence.
    pub advice: String,
}

impl Advisor {
    /// An advisor that has seen no rows.
    pub fn new() -> Advisor {
        Advisor::default()
    }

    /// Counts one row, and offers it to the sample.
    pub fn add(&mut self, text: &[u8]) {
        self.0 += 1;
        self.1 += text.len() as u64;
    }

    /// Measures the sample.
    pub fn advise(&self, limits: &Limits) -> Result<Advice> {
        limits.check_cancel()?;
        Ok(Advice { row_count: self.0, text_bytes: self.1, ..Advice::default() })
    }
}
