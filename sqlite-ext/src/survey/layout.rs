//! Which values a table's B-trees hold.

use crate::api::Db;
use crate::error::Result;
use crate::schema::{Index, Table};
use crate::sql::{eq_identifier, quote};
use rusqlite::ffi;
use ztext::shrink::{Field, Occupied, Store, StoreKind};

/// SQLite's default, for when an authorizer forbids the pragma.
const DEFAULT_PAGE_BYTES: u32 = 4096;

/// How full an index is, is read from its first leaves, if it has at least the smaller number.
const INSPECTED_LEAVES: u32 = 256;
const MIN_LEAVES: u32 = 16;

/// Those leaves may be emptier than the rest, so no index is taken to be less full than this.
const LEAST_FILL: f64 = 0.6;

/// A value that a B-tree holds for each row.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    /// The rowid, as the key of a table and as the last value of an index entry.
    RowidAsKey,
    RowidAsValue,
    Column(usize),
    /// A column's text, in an index whose collation needs that even if the column is compressed.
    PlainText(usize),
}

/// One B-tree. `name` is its name in `dbstat`.
struct Tree {
    name: String,
    kind: StoreKind,
    parts: Vec<usize>,
}

pub struct Layout {
    pub parts: Vec<Part>,
    trees: Vec<Tree>,
}

impl Layout {
    pub fn of(db: Db, table: &Table) -> Result<Layout> {
        let mut layout = Layout {
            parts: Vec::new(),
            trees: Vec::new(),
        };
        let columns = (0..table.columns.len()).map(Part::Column);
        let row_key: Vec<_> = if table.key.is_empty() {
            let row = [Part::RowidAsKey].into_iter().chain(columns);
            layout.add(table.physical(), StoreKind::Rows, row.collect());
            vec![Part::RowidAsValue]
        } else {
            layout.add(table.physical(), StoreKind::Index, columns.collect());
            table.key.iter().map(|k| Part::Column(k.position)).collect()
        };
        for index in table.indexes(db)? {
            if !index.is_primary || table.key.is_empty() {
                let mut parts = key_parts(table, &index);
                let rest = row_key.iter().filter(|part| !parts.contains(part));
                parts.extend(rest.copied().collect::<Vec<_>>());
                layout.add(index.name, StoreKind::Index, parts);
            }
        }
        Ok(layout)
    }

    fn add(&mut self, name: String, kind: StoreKind, parts: Vec<Part>) {
        let position = |part| {
            let known = self.parts.iter().position(|&known| known == part);
            known.unwrap_or_else(|| {
                self.parts.push(part);
                self.parts.len() - 1
            })
        };
        let parts = parts.into_iter().map(position).collect();
        self.trees.push(Tree { name, kind, parts });
    }

    /// `column_at` gives the survey's number for the column at a position of the table.
    pub fn fields(&self, column_at: impl Fn(usize) -> Option<usize>) -> Vec<Field> {
        let field = |part: &Part| Field {
            column: match *part {
                Part::Column(position) => column_at(position),
                _ => None,
            },
            alignment: 1,
            is_variable: true,
        };
        self.parts.iter().map(field).collect()
    }

    pub fn stores(&self, db: Db, table: &Table, is_large: bool) -> Result<Vec<Store>> {
        let store = |tree: &Tree| {
            Ok(Store {
                kind: tree.kind,
                fields: tree.parts.clone(),
                fill: 1.0,
                occupied: match tree.kind {
                    StoreKind::Index if is_large => occupied(db, &table.schema, &tree.name)?,
                    _ => Occupied::Unknown,
                },
            })
        };
        self.trees.iter().map(store).collect()
    }
}

/// The columns of an index. An expression is left out, since its size stays the same.
fn key_parts(table: &Table, index: &Index) -> Vec<Part> {
    let part = |(name, collation): &(Option<String>, String)| {
        let name = name.as_ref()?;
        Some(match table.position(name) {
            Some(position) if Some(position) == table.rowid_alias => Part::RowidAsValue,
            Some(position) if eq_identifier(collation, "BINARY") => Part::Column(position),
            position => Part::PlainText(position.or(table.decoded_position(name))?),
        })
    };
    index.columns.iter().filter_map(part).collect()
}

/// Gives `None` if this SQLite lacks what `result` needed, or if an authorizer forbade it.
fn if_allowed<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if matches!(error.primary_code(), ffi::SQLITE_ERROR | ffi::SQLITE_AUTH) => {
            Ok(None)
        }
        other => other.map(Some),
    }
}

pub fn page_bytes(db: Db, schema: &str) -> Result<u32> {
    let size = if_allowed(db.value(&format!("PRAGMA {}.page_size", quote(schema))))?;
    Ok(size.unwrap_or(DEFAULT_PAGE_BYTES))
}

/// How full an index is. One that grew row by row has free space, which VACUUM wins back.
fn occupied(db: Db, schema: &str, name: &str) -> Result<Occupied> {
    let sql = format!(
        "SELECT total(pgsize - unused) / total(pgsize) FROM (
           SELECT pgsize, unused FROM dbstat(?1) WHERE name = ?2 AND pagetype = 'leaf'
           LIMIT {INSPECTED_LEAVES})
         GROUP BY NULL HAVING count(*) >= {MIN_LEAVES}"
    );
    let shares = if_allowed(db.query(&sql, [schema, name], |row| row.get::<_, f64>(0)))?;
    Ok(match shares.unwrap_or_default().pop() {
        Some(share) => Occupied::Share(share.max(LEAST_FILL)),
        None => Occupied::Unknown,
    })
}
