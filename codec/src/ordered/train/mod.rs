//! Makes a model from rows. The model file does not depend on how, so any of this may change
//! between releases.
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

/// A string of two or more bytes enters a model only if this many rows of the sample hold it.
const MIN_ROWS: u32 = 8;

/// The sample's size, which bounds the time and memory of training.
const SAMPLE_BYTES: usize = 2 << 20;

/// Only the start of a longer row is learnt from.
const LONGEST_ROW: usize = 2048;

/// The default limit on a model's file. It is small because each new connection loads the model.
const USUAL_LARGEST_MODEL: usize = 256 << 10;

/// The least `max_bytes`. A model that knows only how common each byte is fits in it.
const SMALLEST_MODEL: usize = 1024;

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

/// Takes any number of rows, keeps a sample of 2 MiB, and makes a model.
/// The same rows give the same model.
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

    /// A dense model whose file has at most `max_bytes`: 1,024 or more, and by default 256 KiB.
    pub fn train(&self, max_bytes: Option<usize>, limits: &Limits) -> Result<Model> {
        let max_bytes = max_bytes.unwrap_or(USUAL_LARGEST_MODEL);
        if max_bytes < SMALLEST_MODEL {
            let message = format!("max_bytes is {max_bytes}, but a model needs {SMALLEST_MODEL}");
            return Err(Error::new(ErrorKind::InvalidArgument, message));
        }
        let rows = self.sample.rows();
        let mut training =
            Training::run(&rows, Recipe::for_column(&rows, max_bytes, limits)?, limits)?;
        Model::from_bytes(&training.shrink_to(max_bytes)?)
    }

    /// The model that makes the rows seen, plus its own file, smallest.
    /// `None` means that the built-in model does.
    pub fn train_for_column(&self, limits: &Limits) -> Result<Option<Model>> {
        let (model, bytes) = self.fit(limits)?;
        Ok((bytes < self.column_bytes(Model::builtin(), limits)?).then_some(model))
    }

    /// The trained model for which the column and the model's file are smallest together, and that
    /// size.
    pub(crate) fn fit(&self, limits: &Limits) -> Result<(Model, u64)> {
        let rows = self.sample.rows();
        let budget = usize::try_from(self.sample.text_bytes / 8).unwrap_or(usize::MAX);
        let recipe = Recipe {
            prices: recipe::DENSE,
            ..Recipe::for_column(&rows, budget, limits)?
        };
        let best = self.fit_with(&rows, recipe, limits)?;
        // Modes keep edges that no pruning removes, which may be too much for a small column.
        if recipe.mode_kind == ModeKind::Nothing
            || 50 * (best.0.as_bytes().len() as u64) < best.1
            || !self.is_small()
        {
            return Ok(best);
        }
        let plain = self.fit_with(
            &rows,
            Recipe {
                mode_kind: ModeKind::Nothing,
                ..recipe
            },
            limits,
        )?;
        Ok(min_by_key(best, plain, |sized| sized.1))
    }

    /// Whether the model is a large share of the column, and there is time for more tries.
    fn is_small(&self) -> bool {
        self.sample.text_bytes <= SAMPLE_BYTES as u64 / 2
    }

    fn fit_with(&self, rows: &[&[u8]], recipe: Recipe, limits: &Limits) -> Result<(Model, u64)> {
        let mut training = Training::run(rows, recipe, limits)?;
        let sized = |file: Vec<u8>| {
            let model = Model::from_bytes(&file)?;
            self.column_bytes(&model, limits)
                .map(|bytes| bytes + model.as_bytes().len() as u64)
                .map(|bytes| (model, bytes))
        };
        let mut best = sized(training.shrink_to(USUAL_LARGEST_MODEL)?)?;
        while training
            .thin_for_scale(self.sample.scale(), if self.is_small() { 1.3 } else { 1.7 })?
        {
            best = min_by_key(best, sized(training.file())?, |sized| sized.1);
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
    Training::run(
        &sample.rows(),
        Recipe::for_builtin(language_switches),
        &Limits::new(),
    )?
    .shrink_to(max_bytes)
}
