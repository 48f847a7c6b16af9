//! Which values a table's B-trees hold.

use super::null_tests;
use crate::api::Db;
use crate::error::Result;
use crate::schema::{Catalog, Index, Table};
use crate::sql::{Sql, eq_identifier, quote};
use rusqlite::ffi;
use ztext::shrink::{Field, NullTest, Occupied, Store, StoreKind};

/// SQLite's default, for when an authorizer forbids the pragma.
const DEFAULT_PAGE_BYTES: u32 = 4096;

/// How full a B-tree is, is read from at most this many of its first pages.
const INSPECTED_PAGES: u32 = 8192;

/// The last leaf of a B-tree with fewer than this would make it look too empty.
const MIN_LEAVES: u32 = 16;

/// The first pages of a larger index may be emptier than the rest.
/// So it is not taken to be less full than this.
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
    null_tests: Vec<NullTest>,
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
            layout.add(table.physical(), StoreKind::Rows, row.collect(), &[]);
            vec![Part::RowidAsValue]
        } else {
            layout.add(table.physical(), StoreKind::Index, columns.collect(), &[]);
            table.key.iter().map(|k| Part::Column(k.position)).collect()
        };
        let catalog = Catalog::load_table(db, &table.schema, &table.physical())?;
        for index in table.indexes(db)? {
            let mut objects = catalog.objects.iter();
            let definition =
                objects.find(|o| o.kind == "index" && o.name == index.name && !o.sql.is_empty());
            let tests =
                definition.map_or(Some(Vec::new()), |o| null_tests(table, &Sql::new(&o.sql)));
            // Any other partial index is left out, since its share of the rows is unknown.
            if let Some(tests) = tests
                && (!index.is_primary || table.key.is_empty())
            {
                let mut parts = key_parts(table, &index);
                let rest = row_key.iter().filter(|part| !parts.contains(part));
                parts.extend(rest.copied().collect::<Vec<_>>());
                layout.add(index.name, StoreKind::Index, parts, &tests);
            }
        }
        Ok(layout)
    }

    fn add(&mut self, name: String, kind: StoreKind, parts: Vec<Part>, tests: &[(usize, bool)]) {
        let mut position = |part| {
            let known = self.parts.iter().position(|&known| known == part);
            known.unwrap_or_else(|| {
                self.parts.push(part);
                self.parts.len() - 1
            })
        };
        let parts = parts.into_iter().map(&mut position).collect();
        let test = |&(column, wants_null)| NullTest {
            field: position(Part::Column(column)),
            wants_null,
        };
        let null_tests = tests.iter().map(test).collect();
        self.trees.push(Tree {
            name,
            kind,
            parts,
            null_tests,
        });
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
            let pages = match is_large {
                true => inspect(db, &table.schema, &tree.name)?,
                false => None,
            };
            let whole = pages.filter(|pages| pages.count < INSPECTED_PAGES);
            Ok(Store {
                kind: tree.kind,
                fields: tree.parts.clone(),
                null_tests: tree.null_tests.clone(),
                fill: 1.0,
                occupied: match (whole, pages, tree.kind) {
                    (Some(pages), ..) => Occupied::Share(pages.fill),
                    (_, Some(pages), StoreKind::Index) => {
                        Occupied::Share(pages.fill.max(LEAST_FILL))
                    }
                    // A table's first pages hold its oldest rows, which say little about the others.
                    _ => Occupied::Unknown,
                },
                outside_bytes: whole.map(|pages| pages.overflow_bytes as u64),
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
pub fn if_allowed<T>(result: Result<T>) -> Result<Option<T>> {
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

/// The first pages of a B-tree.
#[derive(Clone, Copy)]
struct Pages {
    count: u32,
    /// How full the leaves are. Inserts and deletes leave free space, which VACUUM wins back.
    fill: f64,
    overflow_bytes: f64,
}

fn inspect(db: Db, schema: &str, name: &str) -> Result<Option<Pages>> {
    let sql = format!(
        "SELECT count(*), total((pgsize - unused) * is_leaf) / total(pgsize * is_leaf),
                total(pgsize * is_overflow) FROM (
           SELECT pgsize, unused, pagetype = 'leaf' AS is_leaf, pagetype = 'overflow' AS is_overflow
           FROM dbstat(?1) WHERE name = ?2 LIMIT {INSPECTED_PAGES})
         GROUP BY NULL HAVING sum(is_leaf) >= {MIN_LEAVES}"
    );
    let found = db.query(&sql, [schema, name], |row| {
        Ok(Pages {
            count: row.get(0)?,
            fill: row.get(1)?,
            overflow_bytes: row.get(2)?,
        })
    });
    Ok(if_allowed(found)?.unwrap_or_default().pop())
}
