//! A sample of the rows of each table, in bounded memory.

use super::description::Database;
use super::excerpt;
use crate::memory::check_available;
use crate::sample::mix;
use crate::{Error, Result};

/// The samples of all large tables together stand for about this much stored data.
const TOTAL_SAMPLE_BYTES: u64 = 32 << 20;

/// The least sample of a large table, and the sample of one that is too small to convert.
const MIN_SAMPLE_BYTES: u64 = 48 << 10;
const SMALL_SAMPLE_BYTES: u64 = 16 << 10;

/// A table's sample is this many times what one model trains on, since a column is only part of it.
const SAMPLE_PER_TRAINING_BYTE: f64 = 6.0;

/// A sample may take this many times its stored size in memory, but always has this many rows.
const MEMORY_PER_SAMPLE_BYTE: u64 = 4;
const MIN_ROWS: usize = 24;

/// One row in this many is kept from training, so that a model is measured on rows it has not seen.
const ROWS_PER_HELD_OUT_ROW: u64 = 4;

/// A row is an outlier if it takes more than this share of its table's sample.
const OUTLIER_SHARE: f64 = 0.05;

/// A value of more pages than this lies almost wholly outside its row's page.
const LONG_VALUE_PAGES: u32 = 16;

/// The bytes of text on which to train the model for `text_bytes` of it.
/// Ten times the text takes about 1.5 times the sample, and so that many times as long.
pub(super) fn training_bytes(text_bytes: f64) -> f64 {
    const FOR_ONE_MEGABYTE: f64 = 320e3;
    const MOST: f64 = 2e6;
    (FOR_ONE_MEGABYTE * (text_bytes / 1e6).powf(0.18)).min(MOST)
}

/// How much of a table to read, given its size and the number of tables that reach `min_saving`.
pub fn sample_bytes(table_bytes: u64, min_saving: u64, large_tables: u64) -> u64 {
    if table_bytes < min_saving {
        return SMALL_SAMPLE_BYTES;
    }
    let wanted = (SAMPLE_PER_TRAINING_BYTE * training_bytes(table_bytes as f64)) as u64;
    wanted
        .min(TOTAL_SAMPLE_BYTES / large_tables.max(1))
        .max(MIN_SAMPLE_BYTES)
}

/// One value of a sampled row.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    /// Its stored size, or `None` for NULL.
    pub stored: Option<u32>,
    /// The size of its text in UTF-8, or `None` if it is no text.
    pub length: Option<u32>,
    /// Where its excerpt ends in [`Row::excerpts`].
    end: u32,
}

/// A sampled row. The extension adds one value for each of the table's fields, in order.
#[derive(Default)]
pub struct Row {
    ticket: u64,
    /// Rows that were read together, and so may be alike, have the same number.
    pub(super) block: u32,
    pub(super) cells: Vec<Cell>,
    excerpts: Vec<u8>,
    pub(super) keys: Vec<u32>,
}

impl Row {
    /// Adds a value that is not text. `stored` is its size, or `None` for NULL.
    pub fn add_other(&mut self, stored: Option<u32>) {
        self.cells.push(Cell {
            stored,
            length: None,
            end: self.excerpts.len() as u32,
        });
    }

    /// Adds a text of `length` bytes. `text` is all of it, or as much of its start as was read.
    pub fn add_text(&mut self, stored: u32, length: u32, text: &[u8]) {
        excerpt::append(text, &mut self.excerpts);
        self.cells.push(Cell {
            stored: Some(stored),
            length: Some(length),
            end: self.excerpts.len() as u32,
        });
    }

    /// Adds the hash of the row's key in the next deduplicated index.
    pub fn add_key(&mut self, hash: u32) {
        self.keys.push(hash);
    }

    /// The excerpt of a field's text, if it holds text.
    pub(super) fn excerpt(&self, field: usize) -> Option<&[u8]> {
        let start = field.checked_sub(1).map_or(0, |last| self.cells[last].end);
        let cell = &self.cells[field];
        cell.length
            .map(|_| &self.excerpts[start as usize..cell.end as usize])
    }

    pub(super) fn is_held_out(&self) -> bool {
        self.ticket.is_multiple_of(ROWS_PER_HELD_OUT_ROW)
    }

    fn stored_bytes(&self) -> u64 {
        self.cells
            .iter()
            .filter_map(|cell| cell.stored)
            .map(u64::from)
            .sum()
    }

    fn memory(&self) -> u64 {
        (size_of::<Row>() + size_of_val(&self.cells[..]) + self.excerpts.len()) as u64
    }
}

/// The sample of one table. As in `Sample`, a row is kept while its ticket is at most a threshold.
pub(super) struct TableSample {
    pub rows: Vec<Row>,
    offered: u64,
    threshold: u64,
    memory: u64,
}

/// A text column's place in one table.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub table: usize,
    pub field: usize,
}

/// A database, with a sample of each of its tables.
pub struct Survey {
    pub(super) database: Database,
    pub(super) samples: Vec<TableSample>,
    /// Where each column is stored.
    pub(super) places: Vec<Vec<Place>>,
}

impl Survey {
    /// A survey that has seen no rows.
    pub fn new(database: Database) -> Result<Survey> {
        let wanted: u64 = database.tables.iter().map(|table| table.sample_bytes).sum();
        check_available((MEMORY_PER_SAMPLE_BYTE * wanted.min(TOTAL_SAMPLE_BYTES)) as usize)?;
        let mut places = vec![Vec::new(); database.columns.len()];
        for (table, described) in database.tables.iter().enumerate() {
            for (field, described) in described.fields.iter().enumerate() {
                if let Some(column) = described.column {
                    places[column].push(Place { table, field });
                }
            }
        }
        let empty = |_| TableSample {
            rows: Vec::new(),
            offered: 0,
            threshold: u64::MAX,
            memory: 0,
        };
        Ok(Survey {
            samples: database.tables.iter().map(empty).collect(),
            database,
            places,
        })
    }

    /// Offers one row of a table. `read` is called to fill it in only if the sample takes it.
    pub fn add_row<E: From<Error>>(
        &mut self,
        table: usize,
        block: u32,
        read: impl FnOnce(&mut Row) -> Result<(), E>,
    ) -> Result<(), E> {
        let described = &self.database.tables[table];
        let sample = &mut self.samples[table];
        sample.offered += 1;
        let ticket = mix(sample.offered);
        if ticket > sample.threshold {
            return Ok(());
        }
        let mut row = Row {
            ticket,
            block,
            cells: Vec::with_capacity(described.fields.len()),
            ..Row::default()
        };
        read(&mut row)?;
        assert_eq!(row.cells.len(), described.fields.len());
        row.excerpts.shrink_to_fit();
        sample.memory += row.memory();
        sample.rows.push(row);
        let capacity = MEMORY_PER_SAMPLE_BYTE * described.sample_bytes;
        while sample.memory > capacity && sample.rows.len() > MIN_ROWS {
            sample.threshold -= sample.threshold / 16;
            sample.rows.retain(|row| row.ticket <= sample.threshold);
            sample.memory = sample.rows.iter().map(Row::memory).sum();
        }
        Ok(())
    }

    /// The estimated number of rows in a table.
    pub(super) fn row_count(&self, table: usize) -> f64 {
        self.samples[table].offered as f64 * self.database.tables[table].scale
    }

    /// The number of rows that each sampled row of a table stands for.
    pub(super) fn scale(&self, table: usize) -> f64 {
        self.row_count(table) / self.samples[table].rows.len().max(1) as f64
    }

    /// A function from a sampled value's size to its weight, which is usually 1.
    /// A very long value that happens to be in the sample must not stand for more than the table holds.
    pub(super) fn weights(&self, place: Place) -> impl Fn(u32) -> f64 {
        let page_bytes = self.database.page_bytes;
        let rows = self.samples[place.table].rows.iter();
        let sizes = rows.filter_map(|row| row.cells[place.field].stored);
        let long = sizes.filter(|&size| size > LONG_VALUE_PAGES * page_bytes);
        let seen = long.map(f64::from).sum::<f64>() * self.scale(place.table);
        let stores = &self.database.tables[place.table].stores;
        let weight = match stores.first().and_then(|store| store.outside_bytes) {
            Some(real) if seen > real as f64 => real as f64 / seen,
            _ => 1.0,
        };
        move |size| match size > LONG_VALUE_PAGES * page_bytes {
            true => weight,
            false => 1.0,
        }
    }

    /// The rows on which a model is measured for a table's size.
    /// If the sample is the whole table, that is all of them, since they are what will be stored.
    /// It is also all of them if one is so large that the result would depend on whether it is held out.
    pub(super) fn measured_rows(&self, table: usize) -> Vec<&Row> {
        let rows = &self.samples[table].rows;
        let sizes = rows.iter().map(Row::stored_bytes);
        let has_outlier =
            sizes.clone().max().unwrap_or(0) as f64 > OUTLIER_SHARE * sizes.sum::<u64>() as f64;
        let takes_all = self.scale(table) <= 1.0 || rows.len() <= 2 * MIN_ROWS || has_outlier;
        rows.iter()
            .filter(|row| takes_all || row.is_held_out())
            .collect()
    }

    /// The number of times that each text of a place is stored, in the table and its indexes.
    pub(super) fn copies(&self, place: Place) -> f64 {
        use super::StoreKind::{Index, Rows};
        let stores = self.database.tables[place.table].stores.iter();
        stores
            .filter(|store| matches!(store.kind, Rows | Index))
            .filter(|store| store.fields.contains(&place.field))
            .count() as f64
    }

    /// The sampled rows that have a text in this place, each with its excerpt.
    pub(super) fn texts(&self, place: Place) -> impl Iterator<Item = (&Row, &[u8])> {
        let rows = self.samples[place.table].rows.iter();
        rows.filter_map(move |row| Some((row, row.excerpt(place.field)?)))
    }
}
