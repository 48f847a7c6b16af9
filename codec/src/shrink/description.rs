//! What an extension says about a database, besides its rows. Everything is known by its position.

use crate::Model;

/// The program that stores the rows.
#[derive(Clone, Copy, PartialEq)]
pub enum Host {
    /// SQLite, where a code is a BLOB that starts with a check byte.
    Sqlite,
    /// PostgreSQL, where a code has a type of its own.
    Postgresql,
}

impl Host {
    /// The bytes that a table must save, unless the option `min_saving` is given.
    pub fn default_min_saving(self) -> u64 {
        match self {
            Host::Sqlite => 64 << 10,
            Host::Postgresql => 256 << 10,
        }
    }
}

/// One database file of SQLite, or one database of PostgreSQL.
pub struct Database {
    /// Whose page format applies.
    pub host: Host,
    /// The usable size of a page.
    pub page_bytes: u32,
    /// The tables to plan, and those that foreign keys tie to them.
    pub tables: Vec<Table>,
    /// Their text columns.
    pub columns: Vec<Column>,
    /// The trained models that it has already.
    pub models: Vec<KnownModel>,
    /// What one more model adds to the catalog, besides its file.
    pub model_overhead: u64,
    /// What the first new model adds on top.
    pub first_overhead: u64,
    /// What each further new model adds on top, for each new model before it.
    pub pair_overhead: u64,
    /// What converting a column adds to the catalog, for each column of its table before it.
    pub column_pair_overhead: u64,
}

/// A trained model that a database has already.
pub struct KnownModel {
    /// The model itself.
    pub model: Model,
    /// False if it would have to be stored again, for the other kind of PostgreSQL type.
    pub is_ready: bool,
}

/// A table that holds rows itself. Each partition of a table is one.
pub struct Table {
    /// Tables with the same number are judged together, as the partitions of one table are.
    pub family: usize,
    /// False if the table is described only because a foreign key ties it to one that was asked for.
    pub is_asked_for: bool,
    /// The values of a row, and any others that its indexes hold.
    pub fields: Vec<Field>,
    /// The table itself, and then the indexes whose layout is known.
    pub stores: Vec<Store>,
    /// The size of its other indexes, which is taken to stay the same.
    pub other_bytes: u64,
    /// What converting it adds to the catalog.
    pub overhead: u64,
    /// The number of rows that each row which is offered to the survey stands for.
    pub scale: f64,
    /// The size of sample to keep, from [`sample_bytes`](super::sample_bytes).
    pub sample_bytes: u64,
}

/// One value of a row.
#[derive(Clone, Copy)]
pub struct Field {
    /// The text column that it holds, if it holds one.
    pub column: Option<usize>,
    /// PostgreSQL: the alignment of its type, in bytes.
    pub alignment: u32,
    /// PostgreSQL: whether its type has a variable length.
    pub is_variable: bool,
}

/// A table's own pages, or those of one index.
pub struct Store {
    /// How it lays out an entry.
    pub kind: StoreKind,
    /// The fields of each entry, in order.
    pub fields: Vec<usize>,
    /// A partial index holds only the rows that pass all of these.
    pub null_tests: Vec<NullTest>,
    /// The share of each page that a rewrite fills.
    pub fill: f64,
    /// What is known of its size today.
    pub occupied: Occupied,
    /// The size of its overflow pages or its TOAST table, if that is known.
    pub outside_bytes: Option<u64>,
}

/// A test of whether a field is NULL.
#[derive(Clone, Copy)]
pub struct NullTest {
    /// The field's position in its table.
    pub field: usize,
    /// True for `IS NULL`, and false for `IS NOT NULL`.
    pub wants_null: bool,
}

/// The ways in which an entry is laid out.
#[derive(Clone, Copy, PartialEq)]
pub enum StoreKind {
    /// A table. In SQLite it is one with a rowid, which is then its first field.
    Rows,
    /// A B-tree index, or a WITHOUT ROWID table.
    Index,
    /// A B-tree index of PostgreSQL that stores equal keys once.
    /// Each sampled row gives a hash of its key.
    DeduplicatedIndex,
    /// A B-tree index of an unknown part of the rows that pass its tests for NULL.
    /// It shrinks as an index of all those would.
    PartialIndex,
}

/// The size of a store today. It may be larger than a rewrite would leave it.
#[derive(Clone, Copy)]
pub enum Occupied {
    /// Nothing is known.
    Unknown,
    /// Its whole size.
    Bytes(u64),
    /// The share of its pages' bytes that is in use.
    Share(f64),
}

/// A text column. All the partitions of a table share one.
pub struct Column {
    /// Columns with the same number are converted together or not at all.
    pub tie: usize,
    /// Whether it can be converted.
    pub state: State,
    /// SQLite: whether its table's definition will hold a copy of its model.
    pub copies_model: bool,
}

/// Whether a column can be converted.
#[derive(Clone, Copy, PartialEq)]
pub enum State {
    /// It can.
    Plain,
    /// It cannot, and the extension knows why.
    Refused,
    /// It is compressed already, with this one of [`Database::models`] or else the built-in model.
    Compressed(Option<usize>),
}

impl Database {
    /// What storing a model adds to the database, if `earlier` other new ones are stored too.
    pub(super) fn model_cost(&self, file_bytes: usize, earlier: usize) -> f64 {
        let extra = match earlier {
            0 => self.first_overhead,
            _ => self.pair_overhead * earlier as u64,
        };
        let file = match self.host {
            Host::Sqlite => file_bytes as f64,
            Host::Postgresql => in_base64(file_bytes),
        };
        file + (self.model_overhead + extra) as f64
    }

    /// A model's even share of that, among `count` new ones.
    pub(super) fn model_share(&self, file_bytes: usize, count: usize) -> f64 {
        let costs = (0..count).map(|earlier| self.model_cost(file_bytes, earlier));
        costs.sum::<f64>() / count as f64
    }
}

/// The size of a model's file as text.
pub(super) fn in_base64(file_bytes: usize) -> f64 {
    1.36 * file_bytes as f64
}
