//! Describes tables to the codec's planner, and gives it a sample of their rows.

mod condition;
mod layout;
mod rows;

pub use condition::null_tests;
pub use layout::if_allowed;
pub use rows::Extent;

use crate::connection::ConnectionState;
use crate::connection::models::model_of;
use crate::error::Result;
use crate::schema::model_store::{ModelRef, STORE};
use crate::schema::{Catalog, Column, Table};
use layout::Layout;
use ztext::Model;
use ztext::shrink::{self, Host, KnownModel, State, Survey};

/// The bytes that a model's row takes besides its file, and that a conversion adds to the schema.
const MODEL_ROW_BYTES: u64 = 128;
const SCHEMA_BYTES: u64 = 400;

/// A table to sample.
pub struct SampledTable {
    pub table: Table,
    pub extent: Extent,
    pub is_asked_for: bool,
}

/// A column to judge.
pub struct SampledColumn {
    /// Its position in [`Description::tables`].
    pub table: usize,
    /// Its position in that table.
    pub position: usize,
    /// Columns that foreign keys tie together have the same number.
    pub tie: usize,
    /// Why it must stay plain, if it must.
    pub obstacle: Option<String>,
    pub needs_decoded_column: bool,
}

/// Some tables of one database.
pub struct Description {
    pub schema: String,
    pub tables: Vec<SampledTable>,
    pub columns: Vec<SampledColumn>,
    /// The trained models that those tables use.
    models: Vec<ModelRef>,
    has_store: bool,
}

impl Description {
    pub fn new(catalog: &Catalog) -> Description {
        Description {
            schema: catalog.schema.clone(),
            tables: Vec::new(),
            columns: Vec::new(),
            models: Vec::new(),
            has_store: catalog.relation(STORE).is_some(),
        }
    }

    /// Describes just these columns, in this order.
    pub fn of_members(
        connection: &ConnectionState,
        catalog: &Catalog,
        members: &[(Table, Column)],
    ) -> Result<Description> {
        let mut description = Description::new(catalog);
        for (table, column) in members {
            let table = description.add_table(connection, table, true)?;
            description.add_column(table, column);
        }
        Ok(description)
    }

    /// Adds a table unless it is there already. Returns its position.
    pub fn add_table(
        &mut self,
        connection: &ConnectionState,
        table: &Table,
        is_asked_for: bool,
    ) -> Result<usize> {
        if let Some(known) = self.tables.iter().position(|t| t.table.name == table.name) {
            return Ok(known);
        }
        for column in &table.columns {
            if let Some(id) = column.model.as_ref().filter(|id| !id.is_builtin())
                && !self.models.iter().any(|model| id.matches(model))
            {
                self.models.push(model_of(connection, table, column)?);
            }
        }
        self.tables.push(SampledTable {
            table: table.clone(),
            extent: Extent::measure(connection.db, table)?,
            is_asked_for,
        });
        Ok(self.tables.len() - 1)
    }

    /// Adds a column of the table at this position, unless it is there already.
    /// Returns the column's position.
    pub fn add_column(&mut self, table: usize, column: &Column) -> usize {
        let position = self.tables[table].table.position(&column.name);
        let position = position.expect("the column is from this table");
        let is_it = |known: &SampledColumn| (known.table, known.position) == (table, position);
        self.columns.iter().position(is_it).unwrap_or_else(|| {
            self.columns.push(SampledColumn {
                table,
                position,
                tie: self.columns.len(),
                obstacle: None,
                needs_decoded_column: column.has_decoded,
            });
            self.columns.len() - 1
        })
    }

    /// The table and the column that a sampled column stands for.
    pub fn resolve(&self, column: &SampledColumn) -> (&Table, &Column) {
        let table = &self.tables[column.table].table;
        (table, &table.columns[column.position])
    }

    /// The position in `self.models` of a column's model, unless it is plain or has the built-in one.
    fn model_position(&self, column: &Column) -> Option<usize> {
        let id = column.model.as_ref()?;
        self.models.iter().position(|model| id.matches(model))
    }

    /// Reads a sample of each table. Those under `min_saving` bytes get only a small one.
    pub fn sample(&self, connection: &ConnectionState, min_saving: u64) -> Result<Survey> {
        let db = connection.db;
        let layouts = self.tables.iter().map(|t| Layout::of(db, &t.table));
        let layouts = layouts.collect::<Result<Vec<_>>>()?;
        let large = self
            .tables
            .iter()
            .filter(|t| t.extent.may_reach(min_saving));
        let large_count = large.count() as u64;
        let mut readers = Vec::new();
        let mut tables = Vec::new();
        for (number, (sampled, layout)) in self.tables.iter().zip(&layouts).enumerate() {
            let threshold = if sampled.extent.may_reach(min_saving) {
                0
            } else {
                u64::MAX
            };
            let sample_bytes = shrink::sample_bytes(sampled.extent.bytes(), threshold, large_count);
            let reader = sampled.extent.reader(sample_bytes);
            let own = self.columns.iter().enumerate();
            let own: Vec<_> = own.filter(|(_, column)| column.table == number).collect();
            let column_at = |at| own.iter().find(|(_, c)| c.position == at).map(|(n, _)| *n);
            tables.push(shrink::Table {
                family: number,
                is_asked_for: sampled.is_asked_for,
                fields: layout.fields(column_at),
                stores: layout.stores(db, &sampled.table, threshold == 0)?,
                other_bytes: 0,
                overhead: SCHEMA_BYTES,
                scale: reader.scale(),
                sample_bytes,
            });
            readers.push(reader);
        }
        let mut survey = Survey::new(self.database(connection, tables)?)?;
        for (number, (sampled, layout)) in self.tables.iter().zip(&layouts).enumerate() {
            let model = |column: &Column| {
                let known = self
                    .model_position(column)
                    .map(|at| self.models[at].clone());
                column
                    .model
                    .as_ref()
                    .map(|_| known.unwrap_or(ModelRef::Builtin))
            };
            let source = rows::Source {
                table: &sampled.table,
                layout,
                models: sampled.table.columns.iter().map(model).collect(),
            };
            readers[number].read(connection, &source, &mut survey, number)?;
        }
        Ok(survey)
    }

    fn database(
        &self,
        connection: &ConnectionState,
        tables: Vec<shrink::Table>,
    ) -> Result<shrink::Database> {
        let page_bytes = layout::page_bytes(connection.db, &self.schema)?;
        let column = |sampled: &SampledColumn| {
            let (_, column) = self.resolve(sampled);
            shrink::Column {
                tie: sampled.tie,
                state: match (&column.model, &sampled.obstacle) {
                    (Some(_), _) => State::Compressed(self.model_position(column)),
                    (None, Some(_)) => State::Refused,
                    (None, None) => State::Plain,
                },
                copies_model: sampled.needs_decoded_column,
            }
        };
        let known = |model: &ModelRef| {
            Ok(KnownModel {
                model: Model::from_bytes(model.as_bytes())?,
                is_ready: true,
            })
        };
        Ok(shrink::Database {
            host: Host::Sqlite,
            page_bytes,
            tables,
            columns: self.columns.iter().map(column).collect(),
            models: self.models.iter().map(known).collect::<Result<_>>()?,
            model_overhead: MODEL_ROW_BYTES + u64::from(page_bytes) / 4,
            // The model store and its index each start with one page.
            first_overhead: u64::from(!self.has_store) * 2 * u64::from(page_bytes),
            pair_overhead: 0,
            column_pair_overhead: 0,
        })
    }
}
