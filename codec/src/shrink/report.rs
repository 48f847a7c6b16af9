//! The plan that users see: what each column takes before and after, and why.

use super::choice::Choice;
use super::description::State;
use super::survey::Survey;
use crate::{Model, ModelId};

/// What to do with a database.
pub struct Plan {
    /// One for each of the database's columns.
    pub columns: Vec<ColumnPlan>,
    /// The newly trained models that those use.
    pub models: Vec<Model>,
}

/// What to do with a column.
pub struct ColumnPlan {
    /// The model to compress it with, or `None` to leave it as it is.
    pub model: Option<ModelId>,
    /// Its share of its table and indexes.
    pub bytes_now: u64,
    /// The same afterwards, with its share of the model and the catalog.
    pub bytes_after: u64,
    /// Whole sentences. It is empty for a column that the extension has refused.
    pub reason: String,
}

/// Why a column stays plain.
#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    TiedToRefused,
    TiedToCompressed,
    SmallTable {
        min_saving: u64,
    },
    NoText,
    ShortValues,
    Incompressible {
        share: f64,
    },
    Absorbed,
    Costly,
    SmallSaving {
        bytes: f64,
        saving: f64,
        min_saving: u64,
    },
}

impl Verdict {
    fn sentence(self) -> String {
        match self {
            Verdict::TiedToRefused => "It is tied to a column that must stay plain.".into(),
            Verdict::TiedToCompressed => {
                "It is tied to a compressed column. ztext_enable gives it the same model.".into()
            }
            Verdict::SmallTable { min_saving } => format!(
                "Its table is too small to save {} (min_saving).",
                readable(min_saving as f64)
            ),
            Verdict::NoText => "It holds little or no text.".into(),
            Verdict::ShortValues => "Its values are too short to save a byte on each.".into(),
            Verdict::Incompressible { share } => format!(
                "Compressed, it would take {:.0}% of the space that it takes now.",
                100.0 * share
            ),
            Verdict::Absorbed => "Padding would take up what its values save.".into(),
            Verdict::Costly => "Converting it would cost more space than it saves.".into(),
            Verdict::SmallSaving { saving, .. } if saving <= 0.0 => {
                "Its table would not shrink.".into()
            }
            Verdict::SmallSaving {
                saving, min_saving, ..
            } if saving < min_saving as f64 => format!(
                "Its table would save only {}, less than {} (min_saving).",
                readable(saving),
                readable(min_saving as f64)
            ),
            Verdict::SmallSaving { bytes, saving, .. } => format!(
                "Its table would save only {} of {}, less than a tenth.",
                readable(saving),
                readable(bytes)
            ),
        }
    }
}

/// A size in the units of PostgreSQL's `pg_size_pretty`, where a kB is 1,024 bytes.
fn readable(bytes: f64) -> String {
    let mut number = bytes;
    for unit in ["bytes", "kB", "MB", "GB"] {
        if number < 10_240.0 {
            return format!("{number:.0} {unit}");
        }
        number /= 1024.0;
    }
    format!("{number:.0} TB")
}

pub fn columns(survey: &Survey, choice: &Choice) -> Vec<ColumnPlan> {
    let mut plans: Vec<_> = (0..survey.places.len())
        .map(|column| unchanged(survey, choice, column))
        .collect();
    // The size of each column today and afterwards, before rounding.
    let mut sizes = vec![(0.0, 0.0); plans.len()];
    for effect in &choice.effects {
        let table = &survey.database.tables[effect.place.table];
        if let Some(column) = table.fields[effect.place.field].column {
            // Less padding can save more than the values themselves take.
            let now = effect.now.max(effect.saving);
            sizes[column].0 += now + effect.reclaimed;
            sizes[column].1 += now - effect.saving + effect.cost;
        }
    }
    for unit in choice.members.chunk_by(|a, b| a.unit == b.unit) {
        let has_twins = unit.iter().filter(|member| member.outcome.is_ok()).count() > 1;
        for member in unit {
            for &column in &member.tie.columns {
                let plan = &mut plans[column];
                match member.outcome {
                    Err(verdict) => plan.reason = verdict.sentence(),
                    Ok(offer) => {
                        let (now, after) = sizes[column];
                        plan.model = Some(choice.offers[offer].model.id());
                        plan.bytes_now = now.round() as u64;
                        plan.bytes_after = after.round() as u64;
                        plan.reason = gain(now, after, member.tie.columns.len() > 1, has_twins);
                    }
                }
            }
        }
    }
    plans
}

fn unchanged(survey: &Survey, choice: &Choice, column: usize) -> ColumnPlan {
    let places = survey.places[column].iter();
    let bytes = places.map(|place| choice.sizes[place.table].field_bytes(place.field, None));
    let bytes = bytes.sum::<f64>().round() as u64;
    ColumnPlan {
        model: None,
        bytes_now: bytes,
        bytes_after: bytes,
        reason: match survey.database.columns[column].state {
            State::Refused => String::new(),
            State::Compressed(_) => "It is compressed already.".into(),
            State::Plain => choice.verdicts[column].map_or_else(String::new, Verdict::sentence),
        },
    }
}

fn gain(now: f64, after: f64, is_tied: bool, has_twins: bool) -> String {
    let size = match after < now {
        true => format!("It shrinks to {:.0}%.", 100.0 * after / now),
        false => "It saves nothing itself.".into(),
    };
    let company = match (is_tied, has_twins) {
        (true, _) => " It goes with the columns that foreign keys tie it to.",
        (_, true) => " It shares a model with the columns that hold the same values.",
        _ => "",
    };
    size + company
}
