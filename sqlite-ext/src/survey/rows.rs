//! Reads a sample of a table's rows.
//!
//! Where the rowids are dense, it reads short runs of them, so the time does not grow with the table.
//! Any other table is read whole, and the survey picks from its rows.

use super::layout::{Layout, Part};
use crate::api::{Db, Statement};
use crate::connection::ConnectionState;
use crate::error::Result;
use crate::schema::Table;
use crate::schema::model_store::ModelRef;
use crate::sql::quote;
use crate::storage::Coder;
use rusqlite::types::ValueRef;
use ztext::shrink::{Row, Survey};

/// The size of a row is guessed from this many rows, at each of this many places in the table.
const PROBED_ROWS: u32 = 8;
const PROBES: i128 = 16;

/// The rowids are dense if at least this share of those around the probes is in use.
const MIN_DENSITY: f64 = 1.0 / 16.0;
const ROWIDS_PER_PROBE: i64 = 128;

/// A sample has at most this many runs and rows, and at least this many rows.
const MAX_RUNS: f64 = 1024.0;
const MAX_ROWS: f64 = 60_000.0;
const MIN_ROWS: f64 = 32.0;

/// A guess at a table's size can be this many times too small, since it leaves the indexes out.
const GUESS_MARGIN: u64 = 8;

/// A first, rough look at a table.
pub struct Extent {
    row_count: f64,
    row_bytes: f64,
    /// The first and the last rowid, if the rowids are dense.
    rowids: Option<(i64, i64)>,
    /// For each column, whether a probed row has text in it.
    pub has_text: Vec<bool>,
}

impl Extent {
    pub fn measure(db: Db, table: &Table) -> Result<Extent> {
        let mut extent = Extent {
            row_count: 0.0,
            row_bytes: 0.0,
            rowids: None,
            has_text: vec![false; table.columns.len()],
        };
        let source = table.source();
        let select = format!("SELECT {} FROM {source} NOT INDEXED", column_list(table));
        let mut sizes = Vec::new();
        if let Some(rowid) = rowid_of(table)
            && let Some((first, last, density)) = dense_rowids(db, &source, &rowid)?
        {
            let sql = format!("{select} WHERE {rowid} >= ?1 LIMIT {PROBED_ROWS}");
            let mut rows = Statement::new(db, &sql)?;
            for start in probes(first, last) {
                rows.bind(1, ValueRef::Integer(start))?;
                extent.probe(&mut rows, &mut sizes)?;
            }
            extent.row_count = density * (last as f64 - first as f64 + 1.0);
            extent.rowids = Some((first, last));
        } else {
            let sql = format!("{select} LIMIT {PROBED_ROWS} * {PROBES}");
            extent.probe(&mut Statement::new(db, &sql)?, &mut sizes)?;
            extent.row_count = db.value::<i64>(&format!("SELECT count(*) FROM {source}"))? as f64;
        }
        extent.row_bytes = sizes.iter().sum::<f64>() / sizes.len().max(1) as f64;
        Ok(extent)
    }

    fn probe(&mut self, rows: &mut Statement, sizes: &mut Vec<f64>) -> Result<()> {
        while rows.step()? {
            // A cell has a header and a pointer, and each value has a type code.
            let mut bytes = 6.0;
            for (position, has_text) in self.has_text.iter_mut().enumerate() {
                let value = rows.column(position).get()?;
                *has_text |= matches!(value, ValueRef::Text(_));
                bytes += 1.0 + f64::from(stored_bytes(value, false).unwrap_or(0));
            }
            sizes.push(bytes);
        }
        Ok(())
    }

    pub fn bytes(&self) -> u64 {
        (self.row_count * self.row_bytes) as u64
    }

    /// False if the table and its indexes are surely smaller than `bytes`.
    pub fn may_reach(&self, bytes: u64) -> bool {
        self.bytes().saturating_mul(GUESS_MARGIN) >= bytes
    }

    /// Chooses the rows that make up a sample of about `sample_bytes`.
    pub fn reader(&self, sample_bytes: u64) -> Reader {
        let rows = (sample_bytes as f64 / self.row_bytes.max(1.0)).clamp(MIN_ROWS, MAX_ROWS);
        let share = rows / self.row_count.max(1.0);
        let Some((first, last)) = self.rowids.filter(|_| share < 0.5) else {
            return Reader::Whole;
        };
        let span = i128::from(last) - i128::from(first) + 1;
        let count = rows.min(MAX_RUNS) as i128;
        let length = ((share * span as f64) as i128 / count).max(1);
        // Each run lies at a pseudo-random place in its own stretch of the rowids.
        let run = |number: i128| {
            let slack = span / count - length + 1;
            let offset = (number * 0x9E37_79B9 % 0x1_0000_0000 * slack) >> 32;
            let start = i128::from(first) + number * span / count + offset;
            (start as i64, (start + length - 1) as i64)
        };
        Reader::Runs {
            runs: (0..count).map(run).collect(),
            scale: span as f64 / (count * length) as f64,
        }
    }
}

fn column_list(table: &Table) -> String {
    let names: Vec<_> = table.columns.iter().map(|c| quote(&c.name)).collect();
    names.join(", ")
}

/// The SQL for a table's rowid, if it has one that can be named.
fn rowid_of(table: &Table) -> Option<String> {
    table.rowid_sql().ok().filter(|_| table.key.is_empty())
}

/// Rowids that are spread evenly from `first` to `last`.
fn probes(first: i64, last: i64) -> impl Iterator<Item = i64> {
    let span = i128::from(last) - i128::from(first);
    (0..PROBES).map(move |number| (i128::from(first) + number * span / PROBES) as i64)
}

/// The first and the last rowid, and the share of those between them that is in use.
/// Returns `None` if that share is small or very uneven, or if there are only a few.
fn dense_rowids(db: Db, source: &str, rowid: &str) -> Result<Option<(i64, i64, f64)>> {
    let end =
        |function| db.value::<Option<i64>>(&format!("SELECT {function}({rowid}) FROM {source}"));
    let (Some(first), Some(last)) = (end("min")?, end("max")?) else {
        return Ok(None);
    };
    if i128::from(last) - i128::from(first) < PROBES * i128::from(ROWIDS_PER_PROBE) {
        return Ok(None);
    }
    let sql = format!("SELECT count(*) FROM {source} WHERE {rowid} >= ?1 AND {rowid} < ?2");
    let mut counts: Vec<i64> = Vec::new();
    for start in probes(first, last) {
        counts.extend(db.query(&sql, [start, start + ROWIDS_PER_PROBE], |row| {
            row.get::<_, i64>(0)
        })?);
    }
    let density = counts.iter().sum::<i64>() as f64 / (PROBES as f64 * ROWIDS_PER_PROBE as f64);
    let empty = counts.iter().filter(|&&count| count == 0).count();
    let is_dense = density >= MIN_DENSITY && 4 * empty <= counts.len();
    Ok(is_dense.then_some((first, last, density)))
}

/// Which rows to offer to the survey.
pub enum Reader {
    Whole,
    /// The first and the last rowid of each run, and the rows that each sampled row stands for.
    Runs {
        runs: Vec<(i64, i64)>,
        scale: f64,
    },
}

/// A table, with what it takes to turn its rows into the survey's.
pub struct Source<'a> {
    pub table: &'a Table,
    pub layout: &'a Layout,
    /// The model of each column that is compressed already.
    pub models: Vec<Option<ModelRef>>,
}

impl Reader {
    pub fn scale(&self) -> f64 {
        match self {
            Reader::Whole => 1.0,
            Reader::Runs { scale, .. } => *scale,
        }
    }

    /// Offers the rows to `survey`, in which the table has the position `number`.
    pub fn read(
        &self,
        connection: &ConnectionState,
        source: &Source,
        survey: &mut Survey,
        number: usize,
    ) -> Result<()> {
        let table = source.table;
        let is_utf16 = connection.db.is_utf16()?;
        let rowid = rowid_of(table).unwrap_or("0".into());
        let columns = column_list(table);
        let select = format!(
            "SELECT {columns}, {rowid} FROM {} NOT INDEXED",
            table.source()
        );
        let mut coder = Coder::default();
        let mut offer = |rows: &Statement, block| {
            survey.add_row(number, block, |row| {
                source.fill(connection, rows, &mut coder, is_utf16, row)
            })
        };
        let Reader::Runs { runs, .. } = self else {
            let mut rows = Statement::new(connection.db, &select)?;
            let mut block: u32 = 0;
            while rows.step()? {
                block = block.wrapping_add(1);
                offer(&rows, block)?;
            }
            return Ok(());
        };
        let sql = format!("{select} WHERE {rowid} BETWEEN ?1 AND ?2");
        let mut rows = Statement::new(connection.db, &sql)?;
        for (block, &(first, last)) in (0..).zip(runs) {
            rows.bind(1, ValueRef::Integer(first))?;
            rows.bind(2, ValueRef::Integer(last))?;
            while rows.step()? {
                offer(&rows, block)?;
            }
        }
        Ok(())
    }
}

impl Source<'_> {
    fn fill(
        &self,
        connection: &ConnectionState,
        rows: &Statement,
        coder: &mut Coder,
        is_utf16: bool,
        row: &mut Row,
    ) -> Result<()> {
        let table = self.table;
        let rowid = rows.column(table.columns.len()).integer();
        for &part in &self.layout.parts {
            let position = match part {
                Part::Column(position) if Some(position) != table.rowid_alias => position,
                Part::PlainText(position) => position,
                _ => {
                    row.add_other(match part {
                        Part::RowidAsKey => Some(((rowid as u64 | 1).ilog2() / 7 + 1).min(9)),
                        Part::RowidAsValue => Some(integer_bytes(rowid)),
                        // The record holds NULL for the rowid's alias.
                        _ => None,
                    });
                    continue;
                }
            };
            let stored = rows.column(position).get()?;
            let value = match &self.models[position] {
                None => stored,
                Some(model) => coder
                    .load(model, stored, &connection.limits())
                    .map_err(|e| {
                        e.within(format!("{}.{}", table.name, table.columns[position].name))
                    })?,
            };
            match (part, value) {
                (Part::Column(_), ValueRef::Text(text)) => {
                    let bytes = stored_bytes(stored, is_utf16).unwrap_or(0);
                    row.add_text(bytes, text.len() as u32, text);
                }
                _ => row.add_other(stored_bytes(value, is_utf16)),
            }
        }
        Ok(())
    }
}

/// The size of a value in a record, without its type code.
fn stored_bytes(value: ValueRef, is_utf16: bool) -> Option<u32> {
    Some(match value {
        ValueRef::Null => return None,
        ValueRef::Integer(number) => integer_bytes(number),
        // A REAL column stores a whole number as an integer.
        ValueRef::Real(number) if number.fract() == 0.0 => integer_bytes(number as i64),
        ValueRef::Real(_) => 8,
        ValueRef::Text(text) if is_utf16 => {
            2 * String::from_utf8_lossy(text).encode_utf16().count() as u32
        }
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) => bytes.len() as u32,
    })
}

fn integer_bytes(number: i64) -> u32 {
    let bits = 65 - number.max(!number).leading_zeros();
    match bits.div_ceil(8) {
        _ if number == 0 || number == 1 => 0,
        5 => 6,
        7 => 8,
        bytes => bytes,
    }
}
