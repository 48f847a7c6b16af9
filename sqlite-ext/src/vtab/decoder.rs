//! Decodes the compressed columns of one cursor, in the cheapest way that suits each.
//!
//! A short query decodes each value by itself.
//! In a long one, a column that repeats its values is served from a cache.
//! Any other column that is read for most rows is decoded in batches: see `read_ahead.rs`.

use super::Vtab;
use super::plan::Plan;
use super::row_buffer::RowBuffer;
use crate::api::Output;
use crate::error::Result;
use rusqlite::types::ValueRef;
use ztext::repeats::RepeatCache;
use ztext::{Batch, Limits, Model};

/// The values that are decoded before any memory is allocated for the columns.
const VALUES_IN_SHORT_QUERY: u32 = 64;

pub struct Decoder {
    /// The connection's limits when the cursor was opened.
    limits: Limits<'static>,
    decoded: u32,
    /// One for each column of the table. It is empty during a short query.
    columns: Vec<Column>,
}

#[derive(Default)]
struct Column {
    repeats: RepeatCache,
    /// How often it has been read since [`Decoder::choose_batches`].
    reads: usize,
    is_batched: bool,
    batch: Batch,
}

impl Decoder {
    #[inline]
    pub fn new(limits: Limits<'static>) -> Decoder {
        Decoder {
            limits,
            decoded: 0,
            columns: Vec::new(),
        }
    }

    /// Gives SQLite the value that `stored` stands for, in the column at `position`.
    /// `batch_row` is the number of its row, if that has been read ahead.
    #[inline]
    pub fn output(
        &mut self,
        vtab: &Vtab,
        (position, model): (usize, &Model),
        stored: ValueRef,
        batch_row: Option<usize>,
        output: Output,
    ) -> Result<()> {
        let mut coder = vtab.connection.coder.borrow_mut();
        let value = match self.columns.get_mut(position) {
            Some(column) => {
                column.reads += 1;
                let batch_row = batch_row.filter(|_| column.is_batched);
                match batch_row.and_then(|row| column.batch.text(row)) {
                    Some(text) => Ok(coder.load_decoded(model, stored, text)),
                    None => coder.load_in_scan(model, stored, &mut column.repeats, &self.limits),
                }
            }
            None => {
                self.decoded += 1;
                if self.decoded == VALUES_IN_SHORT_QUERY {
                    let count = vtab.table.columns.len();
                    self.columns.resize_with(count, Column::default);
                }
                coder.load(model, stored, &self.limits)
            }
        };
        output.set(value.map_err(|error| vtab.in_column(position, error))?);
        Ok(())
    }

    /// Chooses the columns to decode in batches, from how the last `rows` rows were read.
    /// Returns whether there are any.
    pub fn choose_batches(&mut self, vtab: &Vtab, rows: usize) -> bool {
        let is_joining = vtab.connection.coder.borrow().is_joining();
        for column in &mut self.columns {
            let is_busy = 4 * std::mem::take(&mut column.reads) >= 3 * rows;
            column.is_batched = is_busy && (is_joining || column.repeats.rests_through(rows));
        }
        self.columns.iter().any(|column| column.is_batched)
    }

    /// Decodes the chosen columns of `rows`.
    pub fn decode_batches(&mut self, vtab: &Vtab, plan: &Plan, rows: &RowBuffer) -> Result<()> {
        for (position, column) in self.columns.iter_mut().enumerate() {
            column.batch.clear();
            let Some(place) = plan.results[position].filter(|_| column.is_batched) else {
                continue;
            };
            let Some(model) = vtab.model(position)? else {
                continue;
            };
            for row in 0..rows.len() {
                column.batch.push(match rows.get(row, place) {
                    ValueRef::Blob([check, code @ ..]) if *check == model.check_byte() => code,
                    _ => &[],
                });
            }
            model.decode_batch(&mut column.batch);
        }
        Ok(())
    }
}
