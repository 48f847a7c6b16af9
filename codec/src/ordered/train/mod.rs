//! Makes a model from rows.
//! The format does not depend on how a model was trained,
//! so any of this may change between releases.
//!
//! Suppose that the rows are `/item/1`, `/item/2`, and so on up to `/item/999`.
//!
//! 1. [`modes`] and [`contexts`] choose the states. A state stands for a **context**: the last few
//!    bytes, and a mode such as "two digits so far". A context is kept if it predicts the next byte
//!    much better than a shorter one. Here the start of a row is one, since `/` always follows.
//! 2. [`estimate`] gives each context the probability of each byte. At first a state has edges for
//!    single bytes only, so `/item/7` takes seven steps.
//! 3. [`grow`] encodes the rows, and adds one edge for each pair of edges that many rows take in
//!    turn. The rounds make `/i`, then `/ite`, and then `/item/`. Now `/item/7` takes two steps.
//! 4. [`prune`] removes each edge that saves fewer bits than its **price**. `/i` and `/ite` go,
//!    since no row takes them any more. A higher price gives a smaller file.
//! 5. [`code`] gives each state's edges codes that ascend, and are short for the common ones.
//!
//! [`rounds`] alternates steps 3 and 4, and [`recipe`] holds the prices and the limits.

mod code;
mod contexts;
mod draft;
mod estimate;
mod grow;
mod modes;
mod prune;
mod recipe;
mod rounds;

use crate::sample::Sample;
use crate::{Error, ErrorKind, Limits, Model, Result};
#[cfg(feature = "internals")]
pub use modes::LanguageSwitch;
use modes::ModeKind;
use recipe::Recipe;
use rounds::Training;
use std::cmp::min_by_key;

/// A string of two or more bytes enters a model only if this many rows of the sample contain it.
const MIN_ROWS: u32 = 8;

/// The sample's size, which bounds the time and memory of training.
const SAMPLE_BYTES: usize = 2 << 20;

/// Training reads at most this many bytes from the start of each row.
const LONGEST_ROW: usize = 2048;

/// The default limit on a model's file. It is small because each new connection loads the model.
const DEFAULT_MAX_MODEL_BYTES: usize = 256 << 10;

/// The smallest `max_bytes` allowed. A model that knows only how common each byte is fits in it.
const MIN_MODEL_BYTES: usize = 1024;

/// [`Trainer::fit`] divides the column's size by this, and passes the result to
/// [`Recipe::for_column`] as `max_bytes`. That keeps a small column from getting many modes.
const TEXT_BYTES_PER_MODEL_BYTE: u64 = 8;

/// [`Trainer::fit`] skips its second training, the one without modes, if the codes and the model's
/// file together are more than this many times as large as the file.
const NEGLIGIBLE_MODEL_RATIO: u64 = 50;

/// [`Trainer::fit_with`] prunes in rounds, and multiplies the price of an edge by one of these
/// factors in each round.
/// A small column trains quickly, so it can afford more rounds with finer steps.
const FINE_PRICE_STEP: f32 = 1.3;
const COARSE_PRICE_STEP: f32 = 1.7;

/// The built-in model codes half as fast as a trained one.
/// So its codes count as this many times their size when the two are compared.
pub const BUILTIN_HANDICAP: f64 = 1.04;

/// Counts the different rows in which a string or a pair of edges occurs.
/// The rows must be added in ascending order.
#[derive(Clone, Copy, Default)]
struct RowCounter {
    rows: u32,
    /// One more than the last row counted.
    next: u32,
}

impl RowCounter {
    /// Counts `row`, unless it was the last row counted. Returns whether it was counted.
    fn add(&mut self, row: usize) -> bool {
        let is_new = self.next != row as u32 + 1;
        self.next = row as u32 + 1;
        self.rows += u32::from(is_new);
        is_new
    }
}

/// A model, with the size of the column that it was fitted to.
pub(crate) struct FittedModel {
    pub model: Model,
    /// The codes of all rows, plus the model's file.
    pub total_bytes: u64,
}

/// Takes any number of rows, keeps a sample of 2 MiB, and makes a model.
/// The same rows in the same order give the same model.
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
        Trainer {
            sample: Sample::new(SAMPLE_BYTES, LONGEST_ROW),
        }
    }

    /// Offers one row to the sample.
    pub fn add(&mut self, text: &[u8]) {
        self.sample.add(text);
    }

    /// Trains a model whose file has at most `max_bytes`: 1,024 or more, and by default 256 KiB.
    pub fn train(&self, max_bytes: Option<usize>, limits: &Limits) -> Result<Model> {
        let max_bytes = max_bytes.unwrap_or(DEFAULT_MAX_MODEL_BYTES);
        if max_bytes < MIN_MODEL_BYTES {
            let message = format!("max_bytes is {max_bytes}, but a model needs {MIN_MODEL_BYTES}");
            return Err(Error::new(ErrorKind::InvalidArgument, message));
        }
        let rows = self.sample.rows();
        let mut training =
            Training::run(&rows, Recipe::for_column(&rows, max_bytes, limits)?, limits)?;
        Model::from_bytes(&training.shrink_to(max_bytes)?)
    }

    /// Trains the model for which the rows' codes and the model's file are smallest together.
    /// Returns `None` if the built-in model, which needs no file, gives a total that is smaller
    /// by more than a few per cent. Up to that, the trained model is worth its greater speed.
    pub fn train_for_column(&self, limits: &Limits) -> Result<Option<Model>> {
        let fitted = self.fit(limits)?;
        let builtin_bytes = self.column_bytes(Model::builtin(), limits)?;
        let is_better = (fitted.total_bytes as f64) < BUILTIN_HANDICAP * builtin_bytes as f64;
        Ok(is_better.then_some(fitted.model))
    }

    /// Trains the model for which the rows' codes and the model's file are smallest together.
    pub(crate) fn fit(&self, limits: &Limits) -> Result<FittedModel> {
        let rows = self.sample.rows();
        let budget = usize::try_from(self.sample.text_bytes / TEXT_BYTES_PER_MODEL_BYTE)
            .unwrap_or(usize::MAX);
        let recipe = Recipe {
            prices: recipe::DENSE,
            ..Recipe::for_column(&rows, budget, limits)?
        };
        let best = self.fit_with(&rows, recipe, limits)?;

        // Each mode has edges that pruning never removes, and a small column may not repay them.
        // So such a column is also tried with no modes.
        let model_bytes = best.model.as_bytes().len() as u64;
        let model_is_negligible = NEGLIGIBLE_MODEL_RATIO * model_bytes < best.total_bytes;
        if recipe.mode_kind == ModeKind::Nothing || model_is_negligible || !self.is_small() {
            return Ok(best);
        }
        let recipe = Recipe {
            mode_kind: ModeKind::Nothing,
            ..recipe
        };
        let without_modes = self.fit_with(&rows, recipe, limits)?;
        Ok(min_by_key(best, without_modes, |fitted| fitted.total_bytes))
    }

    /// Whether the column is small enough that the model's size matters, and that training is quick.
    fn is_small(&self) -> bool {
        self.sample.text_bytes <= SAMPLE_BYTES as u64 / 2
    }

    /// Trains a model and thins it in rounds. Returns the round with the smallest total.
    fn fit_with(&self, rows: &[&[u8]], recipe: Recipe, limits: &Limits) -> Result<FittedModel> {
        let measure = |file: Vec<u8>| -> Result<FittedModel> {
            let model = Model::from_bytes(&file)?;
            let total_bytes = self.column_bytes(&model, limits)? + model.as_bytes().len() as u64;
            Ok(FittedModel { model, total_bytes })
        };
        let price_step = if self.is_small() {
            FINE_PRICE_STEP
        } else {
            COARSE_PRICE_STEP
        };
        let mut training = Training::run(rows, recipe, limits)?;
        let mut best = measure(training.shrink_to(DEFAULT_MAX_MODEL_BYTES)?)?;
        while training.thin_for_scale(self.sample.scale(), price_step)? {
            best = min_by_key(best, measure(training.file())?, |fitted| fitted.total_bytes);
        }
        Ok(best)
    }

    /// The size of all the rows' codes under `model`, scaled from the sample.
    pub(crate) fn column_bytes(&self, model: &Model, limits: &Limits) -> Result<u64> {
        self.sample.scaled_size(limits, |row, out| {
            model.encode_into(row, &Limits::new(), out)
        })
    }
}

/// The file of a built-in model of at most `max_bytes`, learnt from all of `rows`.
#[cfg(feature = "internals")]
pub fn train_builtin(
    rows: &[&[u8]],
    language_switches: &[LanguageSwitch],
    max_bytes: usize,
) -> Result<Vec<u8>> {
    let mut sample = Sample::new(usize::MAX, LONGEST_ROW);
    rows.iter().for_each(|row| sample.add(row));
    let recipe = Recipe::for_builtin(language_switches);
    Training::run(&sample.rows(), recipe, &Limits::new())?.shrink_to(max_bytes)
}
