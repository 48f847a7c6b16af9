//! What each codec would make of a column.

use crate::sample::Sample;
use crate::{ErrorKind, Limits, Model, Result, Trainer, ppm, tn31, unishox};

/// A saving under this share of the text is not worth a conversion.
const LEAST_SAVING: f64 = 0.1;

/// PPM keeps no order and is slower, so it is advised only where it comes to less than this share
/// of the ordered size.
const PPM_SHARE: f64 = 0.9;

/// Takes the rows of a column, and says what each codec would make of them.
///
/// ```
/// let mut advisor = ztext::Advisor::new();
/// (0..500).for_each(|number| advisor.add(format!("/srv/www/images/photo-{number}.jpeg").as_bytes()));
/// let advice = advisor.advise(&ztext::Limits::new())?;
/// assert!(advice.trained_bytes < advice.text_bytes / 3);
/// assert!(advice.advice.contains("ztext_enable"));
/// # Ok::<(), ztext::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Advisor {
    trainer: Trainer,
    /// Fewer rows than the trainer's, and more of each: the codecs that learn as they go gain with
    /// length.
    long_rows: Sample,
}

/// Sizes in bytes for a whole column. The first two are exact.
/// The others are scaled from a sample, and leave out what a database adds to each value.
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
            long_rows: Sample::new(1 << 20, 128 << 10),
        }
    }

    /// Counts one row, and offers it to the sample.
    pub fn add(&mut self, text: &[u8]) {
        self.trainer.add(text);
        self.long_rows.add(text);
    }

    /// Trains a model and measures the sample, which takes up to a few seconds.
    pub fn advise(&self, limits: &Limits) -> Result<Advice> {
        let rows = &self.long_rows;
        let tn31_bytes =
            match rows.scaled_size(limits, |row, out| tn31::compress_into(row, limits, out)) {
                Err(error) if error.kind() == ErrorKind::InvalidText => None,
                size => Some(size?),
            };
        let (preset, variant) = (unishox::Preset::default(), ppm::Variant::default());
        let sizes = Advice {
            row_count: rows.row_count,
            text_bytes: rows.text_bytes,
            builtin_bytes: self.trainer.column_bytes(Model::builtin(), limits)?,
            trained_bytes: self.trainer.fit(limits)?.1,
            unishox_bytes: rows.scaled_size(limits, |row, out| {
                unishox::compress_into(row, preset, limits, out)
            })?,
            tn31_bytes,
            ppm_bytes: rows.scaled_size(limits, |row, out| {
                ppm::compress_into(row, variant, limits, out)
            })?,
            advice: String::new(),
        };
        Ok(Advice {
            advice: sentence(&sizes),
            ..sizes
        })
    }
}

fn sentence(sizes: &Advice) -> String {
    if sizes.text_bytes == 0 {
        return "There is no text to judge by.".into();
    }
    let share = |bytes: u64| bytes as f64 / sizes.text_bytes as f64;
    let (ordered, ppm) = (
        share(sizes.builtin_bytes.min(sizes.trained_bytes)),
        share(sizes.ppm_bytes),
    );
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
