//! How SQLite and PostgreSQL lay rows and index entries out in pages.
//! The numbers are from SQLite's "Database File Format" and PostgreSQL's "Database Page Layout".

use super::description::{Database, Field, Host, Store, StoreKind};

/// SQLite: the header of a leaf page, the pointer to each cell, and the link to an overflow page.
const LEAF_HEADER: u32 = 8;
const CELL_POINTER: u64 = 2;
const OVERFLOW_LINK: u64 = 4;

/// PostgreSQL: the header of a page, what a B-tree page adds to it, and the pointer to each item.
const PAGE_HEADER: u32 = 24;
const BTREE_SPECIAL: u32 = 16;
const LINE_POINTER: u64 = 4;

/// PostgreSQL: the headers of a row and of an index entry, and the alignment of both.
const ROW_HEADER: u64 = 23;
const ENTRY_HEADER: u64 = 8;
const MAX_ALIGNMENT: u64 = 8;

/// PostgreSQL: the largest value that has a header of one byte, and needs no alignment.
const MAX_SHORT_VALUE: u32 = 127;

/// PostgreSQL: what stays in the row of a value that TOAST moves out.
const TOAST_POINTER: u32 = 18;

/// PostgreSQL: what each chunk of such a value adds to the TOAST table and to its index.
const CHUNK_HEADER: u64 = 42;
const CHUNK_INDEX_ENTRY: u64 = 23;
const CHUNK_OVERHEAD: u64 = CHUNK_HEADER + CHUNK_INDEX_ENTRY;

/// PostgreSQL: a column's statistics hold about this many of its values, but none that is longer.
const STATISTICS_VALUES: f64 = 100.0;
const MAX_STATISTICS_VALUE: u32 = 1024;

/// The space that one row takes in one store.
#[derive(Clone, Copy)]
pub struct Entry {
    pub in_page: u64,
    /// In overflow pages, or in a TOAST table.
    pub outside: u64,
}

impl Entry {
    pub fn total(self) -> f64 {
        (self.in_page + self.outside) as f64
    }
}

/// The stored size of a code, in the sense in which the extension gives that of a text.
pub fn stored_code(host: Host, code_bytes: u32) -> u32 {
    match host {
        Host::Postgresql if code_bytes >= MAX_SHORT_VALUE => code_bytes + 4,
        // That is the check byte in SQLite, and the short header in PostgreSQL.
        _ => code_bytes + 1,
    }
}

/// `sizes` has the stored size of each of the table's `fields`, or `None` for NULL.
pub fn entry(database: &Database, store: &Store, fields: &[Field], sizes: &[Option<u32>]) -> Entry {
    let page = u64::from(database.page_bytes);
    let values = store.fields.iter().map(|&at| (fields[at], sizes[at]));
    match (database.host, store.kind) {
        (Host::Sqlite, kind) => sqlite_cell(page, kind, values.map(|(_, size)| size)),
        (Host::Postgresql, StoreKind::Rows) => postgresql_row(page, values),
        (Host::Postgresql, _) => {
            let has_null = values.clone().any(|(_, size)| size.is_none());
            let header = ENTRY_HEADER * (1 + u64::from(has_null));
            Entry {
                in_page: aligned_end(header, values).next_multiple_of(MAX_ALIGNMENT) + LINE_POINTER,
                outside: 0,
            }
        }
    }
}

fn varint_bytes(number: u64) -> u64 {
    u64::from((number | 1).ilog2() / 7 + 1)
}

fn sqlite_cell(page: u64, kind: StoreKind, sizes: impl Iterator<Item = Option<u32>>) -> Entry {
    let mut sizes = sizes.map(|size| u64::from(size.unwrap_or(0)));
    let (rowid, max_local) = match kind {
        StoreKind::Rows => (sizes.next().unwrap_or(0), page - 35),
        _ => (0, (page - 12) * 64 / 255 - 23),
    };
    // Each value has a type code in the record's header, which for text and BLOBs holds the size.
    let values = sizes.map(|size| varint_bytes(2 * size + 13) + size);
    let record = 1 + values.sum::<u64>();
    let prefix = CELL_POINTER + varint_bytes(record) + rowid;
    if record <= max_local {
        return Entry {
            in_page: prefix + record,
            outside: 0,
        };
    }
    let min_local = (page - 12) * 32 / 255 - 23;
    let per_page = page - OVERFLOW_LINK;
    let local = Some(min_local + (record - min_local) % per_page)
        .filter(|&local| local <= max_local)
        .unwrap_or(min_local);
    Entry {
        in_page: prefix + local + OVERFLOW_LINK,
        outside: (record - local).div_ceil(per_page) * page,
    }
}

/// Where the values end if they start at `start`, with the padding between them.
fn aligned_end(start: u64, values: impl Iterator<Item = (Field, Option<u32>)>) -> u64 {
    values.fold(start, |end, (field, size)| match size {
        None => end,
        Some(size) if field.is_variable && size <= MAX_SHORT_VALUE => end + u64::from(size),
        Some(size) => end.next_multiple_of(field.alignment.into()) + u64::from(size),
    })
}

fn longest_row(page: u64) -> u64 {
    page / 4 - 16
}

/// The part of a value that one row of a TOAST table holds.
fn chunk_bytes(page: u64) -> u64 {
    longest_row(page) - 36
}

/// TOAST moves the largest values out until four rows fit in a page.
/// It first tries to compress them. A text's size shows that already, and a code gains little.
fn postgresql_row(
    page: u64,
    values: impl ExactSizeIterator<Item = (Field, Option<u32>)> + Clone,
) -> Entry {
    let has_null = values.clone().any(|(_, size)| size.is_none());
    let null_bitmap = u64::from(has_null) * values.len().div_ceil(8) as u64;
    let header = (ROW_HEADER + null_bitmap).next_multiple_of(MAX_ALIGNMENT);
    let longest = longest_row(page);
    let mut length = aligned_end(header, values.clone());
    let mut outside = 0;
    if length > longest {
        let mut values: Vec<_> = values.collect();
        while length > longest {
            let variable = values.iter_mut().filter(|(field, _)| field.is_variable);
            let largest = variable.filter_map(|(_, size)| size.as_mut()).max();
            let Some(size) = largest.filter(|size| **size > TOAST_POINTER + 6) else {
                break;
            };
            let moved = u64::from(std::mem::replace(size, TOAST_POINTER));
            outside += moved + moved.div_ceil(chunk_bytes(page)) * CHUNK_OVERHEAD;
            length = aligned_end(header, values.iter().copied());
        }
    }
    Entry {
        in_page: length.next_multiple_of(MAX_ALIGNMENT) + LINE_POINTER,
        outside,
    }
}

/// The bytes that these entries take when they fill pages in turn, as a rewrite does.
/// The last page counts only as far as it is filled, so that the result can be scaled up.
pub fn packed_bytes(database: &Database, store: &Store, entries: &[Entry]) -> f64 {
    let page = f64::from(database.page_bytes);
    let header = match (database.host, store.kind) {
        (Host::Sqlite, _) => LEAF_HEADER,
        (Host::Postgresql, StoreKind::Rows) => PAGE_HEADER,
        (Host::Postgresql, _) => PAGE_HEADER + BTREE_SPECIAL,
    };
    let room = page * store.fill - f64::from(header);
    let leaves = filled_pages(entries.iter().map(|entry| entry.in_page), room);
    let outside = match database.host {
        Host::Sqlite => entries.iter().map(|entry| entry.outside as f64).sum(),
        Host::Postgresql => toast_bytes(database.page_bytes.into(), entries),
    };
    // An inner page of a B-tree has one key for each leaf. SQLite moves that key out of the leaf.
    let inner_per_leaf = match (database.host, store.kind) {
        (Host::Sqlite, StoreKind::Rows) => 10.0 / page,
        (Host::Sqlite, _) | (Host::Postgresql, StoreKind::Rows) => 0.0,
        (Host::Postgresql, _) => leaves / entries.len().max(1) as f64,
    };
    leaves * (1.0 + inner_per_leaf) * page + outside
}

/// The number of pages that these items fill in turn, if each page has `room` bytes for them.
fn filled_pages(items: impl Iterator<Item = u64>, room: f64) -> f64 {
    let mut pages = 0.0;
    let mut used = 0.0;
    for item in items {
        let bytes = item as f64;
        if used > 0.0 && used + bytes > room {
            pages += 1.0;
            used = 0.0;
        }
        used += bytes;
    }
    pages + (used / room).min(1.0)
}

/// The size of a TOAST table and its index. A chunk that does not fit leaves a gap in a page.
fn toast_bytes(page: u64, entries: &[Entry]) -> f64 {
    let full = chunk_bytes(page) + CHUNK_OVERHEAD;
    let chunks = entries.iter().flat_map(|entry| {
        let starts = (0..entry.outside).step_by(full as usize);
        starts.map(move |start| {
            full.min(entry.outside - start)
                .saturating_sub(CHUNK_INDEX_ENTRY)
        })
    });
    let index = chunks.clone().count() as u64 * CHUNK_INDEX_ENTRY;
    // Four full chunks fill a page exactly.
    let room = 4 * (full - CHUNK_INDEX_ENTRY);
    filled_pages(chunks, room as f64) * page as f64 + index as f64
}

/// What converting a column adds to the catalog, if it is one of `count` in its table.
///
/// PostgreSQL stores new statistics, and the old ones stay as dead rows.
pub fn catalog_bytes(database: &Database, codes: &[Option<u32>], count: usize) -> f64 {
    if database.host == Host::Sqlite {
        return 0.0;
    }
    let short = codes
        .iter()
        .flatten()
        .filter(|&&size| size <= MAX_STATISTICS_VALUE);
    let mean =
        short.clone().map(|&size| f64::from(size)).sum::<f64>() / short.count().max(1) as f64;
    STATISTICS_VALUES * mean + database.column_pair_overhead as f64 * (count + 1) as f64 / 2.0
}

/// The pages that a store has however few its entries are.
pub fn fixed_bytes(database: &Database, store: &Store) -> f64 {
    let page = f64::from(database.page_bytes);
    // On average half of the last page is empty. A B-tree of PostgreSQL also has a metapage.
    match (database.host, store.kind) {
        (Host::Postgresql, StoreKind::Rows) => 0.5 * page,
        (Host::Postgresql, _) => 2.0 * page,
        (Host::Sqlite, _) => page,
    }
}
