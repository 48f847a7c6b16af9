//! Decides which columns of a database to compress, and with which models.
//! Both extensions use it. It is no part of the stable interface.
//!
//! An extension describes its tables, and adds a sample of their rows to a [`Survey`].
//! [`Survey::plan`] then takes these steps:
//!
//! 1. `candidates` finds the columns that may be worth compressing.
//! 2. `overlap` joins those that hold the same values, since they must share a model.
//! 3. `kinds` sorts them into at most a dozen groups of similar text.
//! 4. `training` makes a model for each group, on several threads.
//! 5. `choice` gives each column a model, and drops the columns and models that do not pay.
//! 6. `report` says what each column will take, and why.
//!
//! Every size comes from `sizes`, which lays the sampled rows out in the host's `pages`.
//! `single` answers the smaller questions of `ztext_enable` and `ztext_advise` in the same way.

mod candidates;
mod choice;
mod description;
mod distinct;
mod excerpt;
mod kinds;
mod options;
mod overlap;
mod pages;
mod report;
mod single;
mod sizes;
mod survey;
mod training;

pub use description::{
    Column, Database, Field, Host, KnownModel, NullTest, Occupied, State, Store, StoreKind, Table,
};
pub use options::Options;
pub use report::{ColumnPlan, Plan};
pub use single::measure;
pub use survey::{Row, Survey, sample_bytes};

use crate::ordered::BUILTIN_HANDICAP;
use crate::{Limits, Result};

/// The number of models that a plan aims not to exceed, with those that the database has already.
/// Each connection loads the models that it uses, and PostgreSQL has casts between each two.
const MAX_MODELS: usize = 12;

/// A database that has that many may still get this many more.
const MIN_NEW_MODELS: usize = 2;

/// A column or a table is converted only if it shrinks by this share.
const LEAST_SAVING: f64 = 0.1;

impl Survey {
    /// Plans the whole database. It trains on at most `threads` threads.
    pub fn plan(&self, min_saving: u64, threads: usize, limits: &Limits) -> Result<Plan> {
        let mut candidates = candidates::find(self, min_saving, limits)?;
        overlap::join(self, &mut candidates.units, limits)?;
        let groups = kinds::group(self, &candidates.units, limits)?;
        let trained = training::train(self, &candidates.units, &groups, threads, limits)?;
        let choice = choice::choose(self, candidates, &groups, &trained, min_saving, limits)?;
        let columns = report::columns(self, &choice);
        let is_used = |model: &crate::Model| {
            let id = Some(model.id());
            columns.iter().any(|column| column.model == id)
        };
        let models = trained.into_iter().filter(is_used).collect();
        Ok(Plan { columns, models })
    }
}
