//! Estimates what a table and its indexes take today, and with some columns compressed.

use super::description::{Occupied, Store, StoreKind};
use super::distinct::Distinct;
use super::pages::{self, Entry};
use super::survey::{Place, Row, Survey};
use crate::{Limits, Model, Result};

/// A deduplicated index has this many bytes for each row of a key, and repeats the key after
/// this many rows.
const BYTES_PER_POSTING: f64 = 6.0;
const POSTINGS_PER_KEY: f64 = 130.0;

/// An index that grew row by row is still this full, compared with a new one, unless it is bloated.
const LEAST_RELATIVE_FILL: f64 = 0.55;

/// The error of the page layout, as a share of a store's size.
/// A smaller difference from the size that the host reports is not taken for free space.
const LAYOUT_ERROR: f64 = 0.025;

/// A sample with fewer rows than this in overflow pages or a TOAST table says little about those.
const MIN_LONG_ROWS: usize = 30;

/// The stored size of each measured row's value in one field, once that is compressed.
pub type Codes = Vec<Option<u32>>;

/// The stored size of one sampled value under `model`. A value that is not text stays as it is.
pub fn stored_code(
    survey: &Survey,
    model: &Model,
    row: &Row,
    field: usize,
    buffer: &mut Vec<u8>,
) -> Result<Option<u32>> {
    let cell = row.cells[field];
    let (Some(excerpt), Some(length)) = (row.excerpt(field), cell.length) else {
        return Ok(cell.stored);
    };
    buffer.clear();
    model.encode_into(excerpt, &Limits::new(), buffer)?;
    // The rest of a long text is taken to compress as its excerpt does.
    let code_bytes = buffer.len() as u64 * u64::from(length) / excerpt.len().max(1) as u64;
    let host = survey.database.host;
    Ok(Some(pages::stored_code(host, code_bytes as u32)))
}

struct StoreSize {
    /// Its size today.
    now: f64,
    /// The part of its size after a rewrite that is in its entries, and the rest.
    entries: f64,
    rest: f64,
    /// What the measured rows' entries take in pages, while nothing is compressed.
    measured: f64,
    long_values: LongValues,
}

/// The sizes of one table with its indexes.
pub struct TableSize<'a> {
    survey: &'a Survey,
    table: usize,
    rows: Vec<&'a Row>,
    stores: Vec<StoreSize>,
}

impl<'a> TableSize<'a> {
    pub fn new(survey: &'a Survey, table: usize) -> TableSize<'a> {
        let mut size = TableSize {
            survey,
            table,
            rows: survey.measured_rows(table),
            stores: Vec::new(),
        };
        let mut deduplicated = 0;
        for store in &survey.database.tables[table].stores {
            size.stores.push(size.of_store(store, deduplicated));
            deduplicated += usize::from(store.kind == StoreKind::DeduplicatedIndex);
        }
        size
    }

    /// `key` is the position of this store's hash in a row's keys, if it has one.
    fn of_store(&self, store: &Store, key: usize) -> StoreSize {
        let database = &self.survey.database;
        let all: Vec<&Row> = self.survey.samples[self.table].rows.iter().collect();
        let sampled = self.entries(store, &all, &[]);
        let scale = self.survey.scale(self.table);
        let long_values = LongValues::new(store, &sampled, scale);
        let sampled = long_values.weigh(sampled);
        let mut entries = scale * pages::packed_bytes(database, store, &sampled);
        let mut rest = pages::fixed_bytes(database, store);
        if store.kind == StoreKind::DeduplicatedIndex {
            let (key_share, postings) = self.deduplicated(store, key, entries);
            entries *= key_share;
            rest += postings;
        }
        let packed = entries + rest;
        let unseen = long_values.unseen;
        let now = match store.occupied {
            Occupied::Unknown => packed,
            Occupied::Bytes(bytes) => bytes as f64 - unseen,
            Occupied::Share(share) => {
                let in_pages: f64 = sampled.iter().map(|entry| entry.in_page as f64).sum();
                let outside: f64 = sampled.iter().map(|entry| entry.outside as f64).sum();
                packed.max(scale * (in_pages / share + outside))
            }
        };
        // Where the two sizes agree, the host's is the more exact.
        let error = LAYOUT_ERROR + 2.0 * standard_error(&sampled, scale);
        let agrees = (now - packed).abs() <= error * packed + f64::from(database.page_bytes);
        if agrees || store.kind == StoreKind::PartialIndex {
            entries *= now / packed;
            rest *= now / packed;
        }
        let measured = long_values.weigh(self.entries(store, &self.rows, &[]));
        StoreSize {
            now: now + unseen,
            entries,
            rest: rest + unseen,
            measured: pages::packed_bytes(database, store, &measured),
            long_values,
        }
    }

    /// The share of the rows whose key a deduplicated index stores, and the size of its postings.
    /// `full` is its size if it stored every key.
    fn deduplicated(&self, store: &Store, key: usize, full: f64) -> (f64, f64) {
        let rows = self.survey.samples[self.table].rows.iter();
        let hashes = rows.map(|row| (row.keys[key].into(), row.block)).collect();
        let row_count = self.survey.row_count(self.table).max(1.0);
        let distinct = Distinct::new(hashes, self.survey.scale(self.table)).estimate;
        let all_postings = row_count * BYTES_PER_POSTING / store.fill;
        // The first row of a key needs a posting only if there is a second.
        let postings = |share: f64| all_postings * (1.0 - share * share);
        let size = |share: f64| full * share + postings(share);
        let mut share = (distinct / row_count).clamp(1.0 / POSTINGS_PER_KEY, 1.0);
        // The number of keys is a rough estimate, so it gives way to the index's real size.
        if let Occupied::Bytes(bytes) = store.occupied {
            const STEP: f64 = 1.02;
            while size(share) < LEAST_RELATIVE_FILL * bytes as f64 && share > 0.02 && share < 1.0 {
                share = (share * STEP).min(1.0);
            }
            while size(share) > bytes as f64 && share > 1.0 / POSTINGS_PER_KEY {
                share /= STEP;
            }
        }
        (share, postings(share))
    }

    /// The entries of `rows` in a store. `codes` replaces the sizes of some fields.
    fn entries(&self, store: &Store, rows: &[&Row], codes: &[(usize, &Codes)]) -> Vec<Entry> {
        let database = &self.survey.database;
        let fields = &database.tables[self.table].fields;
        let mut sizes = vec![None; fields.len()];
        let entry = |(number, row): (usize, &&Row)| {
            for &field in &store.fields {
                sizes[field] = row.cells[field].stored;
            }
            for (field, codes) in codes {
                sizes[*field] = codes[number];
            }
            pages::entry(database, store, fields, &sizes)
        };
        let held = rows.iter().enumerate().filter(|(_, row)| holds(store, row));
        held.map(entry).collect()
    }

    /// Compresses a field of the measured rows.
    pub fn codes(&self, field: usize, model: &Model) -> Result<Codes> {
        let mut buffer = Vec::new();
        let rows = self.rows.iter();
        rows.map(|row| stored_code(self.survey, model, row, field, &mut buffer))
            .collect()
    }

    /// The size today, with any free space in its pages.
    pub fn now(&self) -> f64 {
        self.other_bytes() + self.stores.iter().map(|store| store.now).sum::<f64>()
    }

    /// The size after a rewrite in which the given fields are compressed.
    pub fn rewritten(&self, codes: &[(usize, &Codes)]) -> f64 {
        let database = &self.survey.database;
        let stores = database.tables[self.table].stores.iter().zip(&self.stores);
        let bytes = stores.map(|(store, size)| {
            let changes = codes.iter().any(|(field, _)| store.fields.contains(field));
            if !changes || size.measured == 0.0 {
                return size.entries + size.rest;
            }
            let entries = size
                .long_values
                .weigh(self.entries(store, &self.rows, codes));
            size.entries * pages::packed_bytes(database, store, &entries) / size.measured
                + size.rest
        });
        self.other_bytes() + bytes.sum::<f64>()
    }

    /// The size that a conversion must beat. Free space does not count, as any rewrite wins it back.
    pub fn to_beat(&self) -> f64 {
        self.now().min(self.rewritten(&[]))
    }

    fn other_bytes(&self) -> f64 {
        self.survey.database.tables[self.table].other_bytes as f64
    }

    /// The bytes that a field's values take in the table and its indexes: today, or as `codes`.
    pub fn field_bytes(&self, field: usize, codes: Option<&Codes>) -> f64 {
        let weight_of = self.survey.weights(Place {
            table: self.table,
            field,
        });
        let size_of = |(number, row): (usize, &&Row)| {
            let stored = row.cells[field].stored?;
            let size = codes.map_or(Some(stored), |codes| codes[number])?;
            Some(weight_of(stored) * f64::from(size))
        };
        let sum_in = |store: &Store| {
            let held = self
                .rows
                .iter()
                .enumerate()
                .filter(|(_, row)| holds(store, row));
            held.filter_map(size_of).sum::<f64>()
        };
        let stores = self.survey.database.tables[self.table].stores.iter();
        let holding = stores
            .zip(&self.stores)
            .filter(|(store, size)| store.fields.contains(&field) && size.measured > 0.0);
        holding
            .map(|(store, size)| sum_in(store) * size.entries / size.measured)
            .sum()
    }
}

fn holds(store: &Store, row: &Row) -> bool {
    let mut tests = store.null_tests.iter();
    tests.all(|test| row.cells[test.field].stored.is_none() == test.wants_null)
}

/// Corrects for a sample that has too many or too few of a table's rare long values.
#[derive(Clone, Copy)]
struct LongValues {
    /// The factor for the sampled bytes that lie outside their row's page.
    weight: f64,
    /// The size of those that the sample has missed. A rewrite keeps them, so they are no free space.
    unseen: f64,
}

impl LongValues {
    fn new(store: &Store, sampled: &[Entry], scale: f64) -> LongValues {
        let long = sampled.iter().filter(|entry| entry.outside > 0);
        let seen: f64 = long.clone().map(|entry| scale * entry.outside as f64).sum();
        let is_unsure = scale > 1.0 && long.count() < MIN_LONG_ROWS;
        let real = store
            .outside_bytes
            .filter(|_| is_unsure)
            .map_or(seen, |bytes| bytes as f64);
        LongValues {
            weight: if real < seen { real / seen } else { 1.0 },
            unseen: (real - seen).max(0.0),
        }
    }

    fn weigh(self, mut entries: Vec<Entry>) -> Vec<Entry> {
        for entry in &mut entries {
            entry.outside = (self.weight * entry.outside as f64) as u64;
        }
        entries
    }
}

/// The standard error of the entries' mean size, as a share of that mean.
fn standard_error(entries: &[Entry], scale: f64) -> f64 {
    let count = entries.len().max(1) as f64;
    let mean = entries.iter().map(|entry| entry.total()).sum::<f64>() / count;
    let squares = entries.iter().map(|entry| (entry.total() - mean).powi(2));
    let unseen_share = 1.0 - 1.0 / scale.max(1.0);
    (squares.sum::<f64>() * unseen_share).sqrt() / count / mean.max(1.0)
}
