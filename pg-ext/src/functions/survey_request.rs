//! The JSON in which `58-survey.sql` describes a database. `ztext::shrink` explains each field.

use crate::server::failure::Result;
use crate::types::models;
use serde::Deserialize;
use ztext::Model;
use ztext::shrink::{self, Host, KnownModel, NullTest, Occupied, State, StoreKind};

#[derive(Deserialize)]
pub struct Request {
    pub question: Question,
    pub min_saving: u64,
    page_bytes: u32,
    pub tables: Vec<Table>,
    columns: Vec<Column>,
    models: Vec<StoredModel>,
    model_overhead: u64,
    pair_overhead: u64,
    column_pair_overhead: u64,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Question {
    /// Which columns to compress, and with which models.
    Plan,
    /// Whether all the columns should get the given model rather than the built-in one.
    Choose,
    /// What to do with the only column, whose text has these figures.
    Advise(Figures),
}

#[derive(Deserialize)]
pub struct Figures {
    text_bytes: u64,
    builtin_bytes: u64,
    trained_bytes: u64,
    ppm_bytes: u64,
    advice: String,
}

#[derive(Deserialize)]
pub struct Table {
    family: usize,
    is_asked_for: bool,
    pub fields: Vec<Field>,
    stores: Vec<Store>,
    other_bytes: u64,
    overhead: u64,
    scale: f64,
    sample_bytes: u64,
}

#[derive(Deserialize)]
pub struct Field {
    pub column: Option<usize>,
    alignment: u32,
    is_variable: bool,
}

#[derive(Deserialize)]
struct Store {
    #[serde(with = "Kind")]
    kind: StoreKind,
    fields: Vec<usize>,
    #[serde(default)]
    not_null: Vec<usize>,
    fill: f64,
    bytes: u64,
    toast_bytes: Option<u64>,
}

#[derive(Deserialize)]
#[serde(remote = "StoreKind", rename_all = "snake_case")]
enum Kind {
    Rows,
    Index,
    DeduplicatedIndex,
    PartialIndex,
}

#[derive(Deserialize)]
struct Column {
    tie: usize,
    is_refused: bool,
    model: Option<String>,
}

#[derive(Deserialize)]
struct StoredModel {
    id: String,
    is_ready: bool,
}

impl Request {
    pub fn database(&self) -> Result<shrink::Database> {
        let column = |column: &Column| shrink::Column {
            tie: column.tie,
            state: match &column.model {
                Some(id) => State::Compressed(self.models.iter().position(|m| m.id == *id)),
                None if column.is_refused => State::Refused,
                None => State::Plain,
            },
            copies_model: false,
        };
        let known = |stored: &StoredModel| {
            Ok(KnownModel {
                model: Model::from_bytes(models::find(&stored.id.parse()?)?.as_bytes())?,
                is_ready: stored.is_ready,
            })
        };
        Ok(shrink::Database {
            host: Host::Postgresql,
            page_bytes: self.page_bytes,
            tables: self.tables.iter().map(Table::described).collect(),
            columns: self.columns.iter().map(column).collect(),
            models: self.models.iter().map(known).collect::<Result<_>>()?,
            model_overhead: self.model_overhead,
            first_overhead: 0,
            pair_overhead: self.pair_overhead,
            column_pair_overhead: self.column_pair_overhead,
        })
    }
}

impl Table {
    fn described(&self) -> shrink::Table {
        let field = |field: &Field| shrink::Field {
            column: field.column,
            alignment: field.alignment,
            is_variable: field.is_variable,
        };
        let not_null = |&field: &usize| NullTest {
            field,
            wants_null: false,
        };
        let store = |store: &Store| shrink::Store {
            kind: store.kind,
            fields: store.fields.clone(),
            null_tests: store.not_null.iter().map(not_null).collect(),
            fill: store.fill,
            outside_bytes: store.toast_bytes,
            occupied: Occupied::Bytes(store.bytes),
        };
        shrink::Table {
            family: self.family,
            is_asked_for: self.is_asked_for,
            fields: self.fields.iter().map(field).collect(),
            stores: self.stores.iter().map(store).collect(),
            other_bytes: self.other_bytes,
            overhead: self.overhead,
            scale: self.scale,
            sample_bytes: self.sample_bytes,
        }
    }
}

impl Figures {
    pub fn advice(&self) -> ztext::Advice {
        let mut advice = ztext::Advice::default();
        advice.text_bytes = self.text_bytes;
        advice.builtin_bytes = self.builtin_bytes;
        advice.trained_bytes = self.trained_bytes;
        advice.ppm_bytes = self.ppm_bytes;
        advice.advice.clone_from(&self.advice);
        advice
    }
}
