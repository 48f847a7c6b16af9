//! The indexes of a storage table, and how many rows each is expected to find.

use crate::api::Db;
use crate::error::Result;
use crate::schema::{Index, Table};
use crate::sql::{eq_identifier, qualified};
use crate::vtab::access::Hidden;
use crate::vtab::plan::{Operand, Source};

/// The row counts that SQLite assumes for a table, and for a non-unique key, before ANALYZE.
const DEFAULT_ROWS: f64 = 1_048_576.0;
const DEFAULT_ROWS_PER_KEY: f64 = 10.0;

/// A way to find rows: the rowid or an index.
pub struct AccessPath {
    pub name: String,
    /// The key's columns, up to its first expression.
    pub columns: Vec<Operand>,
    /// How many rows share a value of the first column, of the first two, and so on.
    pub rows_per_key: Vec<f64>,
}

pub struct Statistics {
    pub rows: f64,
    /// Whether `rows` comes from ANALYZE, and is not just SQLite's assumption.
    pub is_analyzed: bool,
    pub paths: Vec<AccessPath>,
    pub hidden: Hidden,
    /// The columns that the condition of some partial index names.
    pub partial_index_columns: Vec<usize>,
}

/// A row of `sqlite_stat1`.
struct Analyzed {
    index: Option<String>,
    /// The table's row count, followed by the numbers of [`AccessPath::rows_per_key`].
    counts: Vec<f64>,
}

impl Statistics {
    pub fn load(db: Db, table: &Table) -> Result<Statistics> {
        let analyzed = read_analysis(db, table);
        let row_counts = analyzed
            .iter()
            .filter_map(|row| row.counts.first().copied());
        let rows = row_counts.reduce(f64::max).unwrap_or(DEFAULT_ROWS);
        let mut paths = Vec::new();
        if table.key.is_empty() {
            paths.push(AccessPath::by_rowid());
        }
        let mut partial_index_columns = Vec::new();
        for index in table.indexes(db)? {
            let position = |name| table.position(name).or(table.decoded_position(name));
            partial_index_columns.extend(index.condition_names.iter().filter_map(position));
            paths.push(AccessPath::by_index(table, &index, &analyzed, rows));
        }
        Ok(Statistics {
            rows,
            is_analyzed: !analyzed.is_empty(),
            paths,
            hidden: Hidden::find(db, table),
            partial_index_columns,
        })
    }
}

fn read_analysis(db: Db, table: &Table) -> Vec<Analyzed> {
    let source = qualified(&table.schema, "sqlite_stat1");
    let sql = format!("SELECT idx, stat FROM {source} WHERE tbl = ?1 COLLATE NOCASE");
    let parse = |row: &rusqlite::Row| {
        let text: String = row.get(1)?;
        let numbers = text.split(' ').map_while(|word| word.parse::<u64>().ok());
        Ok(Analyzed {
            index: row.get(0)?,
            counts: numbers.map(|count| count.max(1) as f64).collect(),
        })
    };
    // Before ANALYZE there is no such table.
    db.query(&sql, [table.physical()], parse)
        .unwrap_or_default()
}

impl AccessPath {
    pub fn by_rowid() -> AccessPath {
        AccessPath {
            name: "ROWID".into(),
            columns: vec![Operand::rowid()],
            rows_per_key: vec![1.0],
        }
    }

    fn by_index(table: &Table, index: &Index, analyzed: &[Analyzed], rows: f64) -> AccessPath {
        // ANALYZE lists the key of a WITHOUT ROWID table under the table's name.
        let name = if index.is_primary && !table.key.is_empty() {
            table.physical()
        } else {
            index.name.clone()
        };
        let is_this_index = |row: &&Analyzed| {
            row.index
                .as_ref()
                .is_some_and(|known| eq_identifier(known, &name))
        };
        let counts = analyzed
            .iter()
            .find(is_this_index)
            .map_or(&[][..], |row| &row.counts);
        let rows_for = |column_count: usize| match counts.get(column_count) {
            Some(&counted) => counted,
            None if index.is_unique && column_count == index.columns.len() => 1.0,
            None => DEFAULT_ROWS_PER_KEY.min(rows),
        };
        let columns = index
            .columns
            .iter()
            .map_while(|(name, collation)| key_operand(table, name.as_ref()?, collation));
        AccessPath {
            name: format!("INDEX {}", index.name),
            columns: columns.collect(),
            rows_per_key: (1..=index.columns.len()).map(rows_for).collect(),
        }
    }
}

fn key_operand(table: &Table, name: &str, collation: &str) -> Option<Operand> {
    let source = match table.position(name) {
        Some(position) if Some(position) == table.rowid_alias => Source::Rowid,
        Some(position) => Source::Stored(position),
        None => Source::Decoded(table.decoded_position(name)?),
    };
    // A compressed column is a BLOB, and collations apply to text only.
    let is_bytes =
        matches!(source, Source::Stored(position) if table.columns[position].model.is_some());
    let collation = if is_bytes {
        "BINARY".into()
    } else {
        collation.to_ascii_uppercase()
    };
    Some(Operand { source, collation })
}
