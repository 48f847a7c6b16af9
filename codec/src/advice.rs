//! Estimates how well each codec would compress a column, and recommends one.

use crate::sample::Sample;
use crate::{ErrorKind, Limits, Model, Result, Trainer, ppm, tn31, unishox};

/// A saving under this share of the text is not worth a conversion.
const LEAST_SAVING: f64 = 0.1;

/// PPM keeps no order and is slower.
/// So it is advised only if its output is less than this share of the order-preserving codec's.
pub const PPM_SHARE: f64 = 0.9;

/// The size of the sample of long rows, and the most of one row that it keeps.
const LONG_SAMPLE_BYTES: usize = 1 << 20;
const LONGEST_ROW: usize = 128 << 10;

/// Takes the rows of a column, and estimates their size under each codec.
///
/// ```
/// let mut advisor = ztext::Advisor::new();
/// for number in 0..500 {
///     advisor.add(format!("/srv/www/images/photo-{number}.jpeg").as_bytes());
/// }
/// let advice = advisor.advise(&ztext::Limits::new())?;
/// assert!(advice.trained_bytes < advice.text_bytes / 3);
/// assert!(advice.advice.contains("ztext_enable"));
/// # Ok::<(), ztext::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Advisor {
    trainer: Trainer,
    /// A second sample, which keeps more of each row than the trainer's, and so has fewer rows.
    /// PPM learns as it reads a value, so cutting long values short would understate it.
    long_rows: Sample,
}

/// Sizes in bytes for a whole column. The first two are exact.
/// The others are scaled from a sample, and leave out what a database adds to each value.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Advice {
    /// The number of rows.
    pub row_count: u64,
    /// The size of their text.
    pub text_bytes: u64,
    /// The size under the built-in model.
    pub builtin_bytes: u64,
    /// The size under a model trained for this column, including the model's file.
    pub trained_bytes: u64,
    /// The size under Unishox2's default preset.
    pub unishox_bytes: u64,
    /// The size under TN31, or `None` if the sample is not valid UTF-8.
    pub tn31_bytes: Option<u64>,
    /// The size under PPM's default variant.
    pub ppm_bytes: u64,
    /// What to do, in a sentence.
    pub advice: String,
}

impl Default for Advisor {
    fn default() -> Advisor {
        Advisor::new()
    }
}

impl Advisor {
    /// An advisor that has seen no rows.
    pub fn new() -> Advisor {
        Advisor {
            trainer: Trainer::new(),
            long_rows: Sample::new(LONG_SAMPLE_BYTES, LONGEST_ROW),
        }
    }

    /// Counts one row, and offers it to the sample.
    pub fn add(&mut self, text: &[u8]) {
        self.trainer.add(text);
        self.long_rows.add(text);
    }

    /// Trains a model and measures the sample, which takes up to a few seconds.
    pub fn advise(&self, limits: &Limits) -> Result<Advice> {
        let (advice, _) = self.advise_with_model(limits)?;
        Ok(advice)
    }

    /// The advice, with the trained model that it measured.
    pub(crate) fn advise_with_model(&self, limits: &Limits) -> Result<(Advice, Model)> {
        let fitted = self.trainer.fit(limits)?;
        let rows = &self.long_rows;
        let tn31_bytes =
            match rows.scaled_size(limits, |row, out| tn31::compress_into(row, limits, out)) {
                Err(error) if error.kind() == ErrorKind::InvalidText => None,
                size => Some(size?),
            };
        let preset = unishox::Preset::default();
        let variant = ppm::Variant::default();
        let sizes = Advice {
            row_count: rows.row_count,
            text_bytes: rows.text_bytes,
            builtin_bytes: self.trainer.column_bytes(Model::builtin(), limits)?,
            trained_bytes: fitted.total_bytes,
            unishox_bytes: rows.scaled_size(limits, |row, out| {
                unishox::compress_into(row, preset, limits, out)
            })?,
            tn31_bytes,
            ppm_bytes: rows.scaled_size(limits, |row, out| {
                ppm::compress_into(row, variant, limits, out)
            })?,
            advice: String::new(),
        };
        let advice = Advice {
            advice: sentence(&sizes),
            ..sizes
        };
        Ok((advice, fitted.model))
    }
}

fn sentence(sizes: &Advice) -> String {
    if sizes.text_bytes == 0 {
        return "There is no text to judge by.".into();
    }
    let share = |bytes: u64| bytes as f64 / sizes.text_bytes as f64;
    let ordered = share(sizes.builtin_bytes.min(sizes.trained_bytes));
    let ppm = share(sizes.ppm_bytes);
    if ordered.min(ppm) > 1.0 - LEAST_SAVING {
        "Leave it as it is: no codec saves a tenth of this text.".into()
    } else if ppm < PPM_SHARE * ordered {
        format!(
            "Use ppm_compress: these long values shrink to {:.0}%, or to {:.0}% with ztext_enable if they must be indexed.",
            100.0 * ppm,
            100.0 * ordered
        )
    } else {
        let model = if sizes.trained_bytes < sizes.builtin_bytes {
            "a trained"
        } else {
            "the built-in"
        };
        format!(
            "Use ztext_enable: with {model} model the text shrinks to {:.0}%.",
            100.0 * ordered
        )
    }
}
