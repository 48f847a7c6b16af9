//! Makes a model from rows. The model file does not depend on how, so any of this may change between releases.
//!
//! 1. [`modes`] and [`contexts`] choose what the states remember, and [`estimate`] predicts the next byte in each.
//! 2. [`grow`] adds an edge for every common pair of edges, and [`prune`] removes those that do not pay, in rounds.
//! 3. [`code`] gives each state's edges their codes.

mod code;
mod contexts;
mod draft;
mod estimate;
mod grow;
mod modes;
mod prune;
mod recipe;

use crate::sample::Sample;
use crate::{Error, ErrorKind, Limits, Model, Result};
use recipe::{Recipe, Training};

/// A string of two or more bytes enters a model only if this many rows of the sample hold it.
const MIN_ROWS: u32 = 8;

/// The sample's size, which bounds the time and memory of training.
const SAMPLE_BYTES: usize = 2 << 20;

/// Only the start of a longer row is learnt from.
const LONGEST_ROW: usize = 2048;

/// The least `max_bytes`. A model that knows only how common each byte is fits in it.
const SMALLEST_MODEL: usize = 1024;

pub(super) fn tune(name: &str, default: f32) -> f32 {
    static VARS: std::sync::LazyLock<Vec<(String, f32)>> = std::sync::LazyLock::new(|| {
        std::env::vars().filter_map(|(k, v)| Some((k.strip_prefix("Z_")?.to_string(), v.parse().ok()?))).collect()
    });
    VARS.iter().find(|v| v.0 == name).map_or(default, |v| v.1)
}

/// Counts the different rows that something occurs in. Rows must come in order.
#[derive(Clone, Copy, Default)]
struct Support {
    rows: u32,
    /// One more than the last row counted.
    next: u32,
}

impl Support {
    /// Returns whether the row is new.
    fn add(&mut self, row: usize) -> bool {
        let is_new = std::mem::replace(&mut self.next, row as u32 + 1) != row as u32 + 1;
        self.rows += u32::from(is_new);
        is_new
    }
}

/// Takes any number of rows, keeps a sample of 2 MiB, and makes a model. The same rows give the same model.
///
/// ```
/// use ztext::{Limits, Model, Trainer};
///
/// let mut trainer = Trainer::new();
/// for number in 0..1000 {
///     trainer.add(format!("https://example.com/orders/{number}").as_bytes());
/// }
/// let model = trainer.train(None, &Limits::new())?;
/// let value = model.compress(b"https://example.com/orders/1234")?;
/// assert!(value.len() < 10);
///
/// // Keep the model's file: nothing else can read its values.
/// let reloaded = Model::from_bytes(model.as_bytes())?;
/// assert_eq!(reloaded.decompress(&value)?, b"https://example.com/orders/1234");
/// # Ok::<(), ztext::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Trainer {
    pub(crate) sample: Sample,
}

impl Default for Trainer {
    fn default() -> Trainer {
        Trainer::new()
    }
}

impl Trainer {
    /// A trainer that has seen no rows.
    pub fn new() -> Trainer {
        Trainer { sample: Sample::new((tune("SAMPLE", 1.0) * SAMPLE_BYTES as f32) as usize, LONGEST_ROW) }
    }

    /// Offers one row to the sample.
    pub fn add(&mut self, text: &[u8]) {
        self.sample.add(text);
    }

    /// The densest model that is still fast, or the densest whose file has at most `max_bytes` (1,024 or more).
    pub fn train(&self, max_bytes: Option<usize>, limits: &Limits) -> Result<Model> {
        let max_bytes = max_bytes.unwrap_or(usize::MAX);
        if max_bytes < SMALLEST_MODEL {
            let message = format!("max_bytes is {max_bytes}, but a model needs {SMALLEST_MODEL}");
            return Err(Error::new(ErrorKind::InvalidArgument, message));
        }
        let rows = self.sample.rows();
        Training::run(&rows, Recipe::for_column(&rows, max_bytes, limits)?, limits)?.shrink_to(max_bytes)
    }

    /// The model that makes the rows seen, plus its own file, smallest. `None` means that the built-in model does.
    pub fn train_for_column(&self, limits: &Limits) -> Result<Option<Model>> {
        let (model, bytes) = self.fit(limits)?;
        Ok((bytes < self.column_bytes(Model::builtin(), limits)?).then_some(model))
    }

    /// The trained model for which the column and the model's file are smallest together, and that size.
    pub(crate) fn fit(&self, limits: &Limits) -> Result<(Model, u64)> {
        let rows = self.sample.rows();
        let budget = usize::try_from(self.sample.text_bytes / 8).unwrap_or(usize::MAX);
        let mut training = Training::run(&rows, Recipe::for_column(&rows, budget, limits)?, limits)?;
        let sized = |model: Model| Ok((self.column_bytes(&model, limits)? + model.as_bytes().len() as u64, model));
        let mut best = sized(training.model()?)?;
        while training.thin_for_scale(self.sample.scale())? {
            best = std::cmp::min_by_key(best, sized(training.model()?)?, |(bytes, _)| *bytes);
        }
        Ok((best.1, best.0))
    }

    /// The size of all the rows' codes under `model`, scaled from the sample.
    pub(crate) fn column_bytes(&self, model: &Model, limits: &Limits) -> Result<u64> {
        self.sample.scaled_size(limits, |row, out| model.encode_into(row, &Limits::new(), out))
    }
}
