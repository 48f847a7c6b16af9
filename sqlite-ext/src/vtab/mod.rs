//! The virtual table that stands for a converted table.
//! It turns each request into a statement on the storage table.
//!
//! No row is held back beyond its own statement, so SQLite's own transactions cover everything.

mod access;
mod batch;
mod bindings;
mod candidates;
mod cursor;
mod declaration;
mod decoder;
mod dump;
mod emptying;
mod guards;
mod join_index;
mod key;
mod lists;
mod module;
mod plan;
mod plan_sql;
mod planner;
mod prefix_scan;
mod read_ahead;
mod row_buffer;
mod row_cache;
mod search;
mod selection;
mod shape;
mod transaction;
mod trust;
mod unread_rows;
mod whole_lists;
mod write;

pub use access::connect_early;
pub use module::register;

use crate::api::{Statement, Value};
use crate::connection::pool::Key;
use crate::connection::{ConnectionState, Purpose, models};
use crate::error::{Error, Result, bail};
use crate::inspect;
use crate::schema::model_store::{self, ModelRef};
use crate::schema::{Catalog, STORAGE, Spec, Table};
use std::cell::{Cell, OnceCell, RefCell};
use std::ffi::c_int;
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};
use ztext::Model;

/// The serial number for the next table that is connected.
static NEXT_SERIAL: AtomicUsize = AtomicUsize::new(0);

/// One converted table, as connected to one connection.
///
/// A trigger can re-enter the table during a write, so it is only used through shared references.
/// No `RefCell` may stay borrowed while a statement steps.
pub struct Vtab {
    connection: Rc<ConnectionState>,
    table: Table,
    /// Whether the storage table is missing, as it is for a while when a dump is reloaded.
    /// The table can then be dropped, but neither read nor written.
    is_missing_storage: bool,
    is_utf16: bool,
    /// The model of each column.
    /// It is loaded on first use, so that a table whose model is lost can still be dropped.
    models: Vec<OnceCell<ModelRef>>,
    planner: RefCell<planner::Planner>,
    selections: RefCell<selection::Selections>,
    /// What a closed cursor has learned, kept for the cursor that replaces it, whose id is given.
    inherited: RefCell<Option<(selection::CursorId, cursor::Knowledge)>>,
    key_numbers: RefCell<key::KeyNumbers>,
    candidate_cache: RefCell<candidates::CandidateCache>,
    batch: RefCell<Option<batch::Batch>>,
    /// The level of the innermost savepoint.
    savepoint: Cell<c_int>,
    /// Counts the rollbacks, of a transaction or to a savepoint.
    rollbacks: Cell<u64>,
    /// The AUTOINCREMENT tables whose counters need a repair.
    /// Each comes with the level of the savepoint at whose end the repair is due.
    shared_counters: RefCell<Vec<(c_int, String)>>,
    /// A number that identifies this table's statements in the pool.
    serial: usize,
}

/// Changes whenever a row is written, or a write through the virtual table is rolled back.
///
/// SQLite does not report the rollback of a cascade, or of a trigger on another table.
/// So rows are not copied while there is anything to roll back: see `Db::may_roll_back`.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Version {
    changes: i64,
    rollbacks: u64,
}

impl Vtab {
    fn connect(
        connection: &Rc<ConnectionState>,
        schema: &str,
        name: &str,
        arguments: &str,
    ) -> Result<Vtab> {
        let db = connection.db;
        connection.reconnection.serve(db, schema, name)?;
        let spec = Spec::parse(arguments).map_err(|error| error.within(name))?;
        let storage = format!("{name}{STORAGE}");
        let catalog = Catalog::load_table(db, schema, &storage)?;
        let is_missing_storage = catalog.relation(&storage).is_none();
        let table = match is_missing_storage {
            true => Table::without_storage(schema, name, spec),
            false => Table::load(db, &catalog, name, spec)?,
        };
        let vtab = Vtab {
            connection: connection.clone(),
            is_missing_storage,
            is_utf16: db.is_utf16()?,
            models: vec![OnceCell::new(); table.columns.len()],
            planner: RefCell::new(planner::Planner::new(connection, &table)?),
            selections: RefCell::default(),
            inherited: RefCell::default(),
            key_numbers: RefCell::default(),
            candidate_cache: RefCell::default(),
            batch: RefCell::default(),
            savepoint: Cell::new(transaction::NO_SAVEPOINT),
            rollbacks: Cell::new(0),
            shared_counters: RefCell::default(),
            serial: NEXT_SERIAL.fetch_add(1, Ordering::Relaxed),
            table,
        };
        db.declare(&declaration::sql(&vtab.table))
            .map_err(access::explain_declaration)?;
        db.declare_innocuous();
        Ok(vtab)
    }

    #[inline]
    fn require_storage(&self) -> Result<()> {
        if self.is_missing_storage {
            bail!(
                "ztext: {}: its storage table {} is missing; restore that from a backup, and open the database again",
                self.table.name,
                self.table.physical()
            );
        }
        Ok(())
    }

    /// A trigger, a cascade or another statement may change the table while a cursor is open.
    #[inline]
    fn version(&self) -> Version {
        Version {
            changes: self.connection.counters.total_changes(self.connection.db),
            rollbacks: self.rollbacks.get(),
        }
    }

    #[cold]
    fn no_rowid(&self) -> Error {
        Error::new(format!(
            "no such column: rowid, because {} is a WITHOUT ROWID table",
            self.table.name
        ))
    }

    /// The model of a column, if it is compressed.
    #[inline]
    fn model(&self, position: usize) -> Result<Option<&Model>> {
        match self.models[position].get() {
            Some(model) => Ok(Some(model)),
            None if self.table.columns[position].model.is_none() => Ok(None),
            None => self.load_model(position).map(Some),
        }
    }

    #[cold]
    fn load_model(&self, position: usize) -> Result<&Model> {
        let column = &self.table.columns[position];
        let model = match &column.model {
            // The connection's cache lets columns share one copy of a model in memory.
            // It searches all databases, so it is used only if this database stores the model.
            Some(id) if model_store::is_stored(self.connection.db, &self.table.schema, id)? => {
                models::find(&self.connection, id)
            }
            _ => models::model_of(&self.connection, &self.table, column),
        };
        let model = model.map_err(|error| self.in_column(position, error))?;
        Ok(self.models[position].get_or_init(|| model))
    }

    #[cold]
    fn in_column(&self, position: usize, error: Error) -> Error {
        error.within(format!(
            "ztext: {}.{}",
            self.table.name, self.table.columns[position].name
        ))
    }

    /// Binds `value` in the form that the column at `position` stores.
    #[inline]
    fn bind(
        &self,
        statement: &mut Statement,
        number: usize,
        position: usize,
        value: Value,
    ) -> Result<()> {
        let Some(model) = self.model(position)? else {
            return statement.bind_value(number, value, self.is_utf16);
        };
        let mut coder = self.connection.coder.borrow_mut();
        let stored = coder.store(
            model,
            self.table.columns[position].affinity,
            value,
            &self.connection.limits(),
        );
        statement.bind(
            number,
            stored.map_err(|error| self.in_column(position, error))?,
        )
    }

    /// Takes the pool's statement for `purpose`, or prepares `sql` if the pool has none.
    #[inline]
    fn take(&self, purpose: &Purpose, sql: impl FnOnce() -> Result<String>) -> Result<Statement> {
        match self.take_kept(|known| known == purpose) {
            Some((_, statement)) => Ok(statement),
            None => self.connection.pool.prepare(self.connection.db, &sql()?),
        }
    }

    /// Takes one of this table's statements from the pool.
    #[inline]
    fn take_kept(&self, is_wanted: impl Fn(&Purpose) -> bool) -> Option<(Purpose, Statement)> {
        let is_ours = |key: &Key| match key {
            Key::Table(serial, purpose) => *serial == self.serial && is_wanted(purpose),
            _ => false,
        };
        match self.connection.pool.take(is_ours)? {
            (Key::Table(_, purpose), statement) => Some((purpose, statement)),
            _ => None,
        }
    }

    /// Returns a statement to the pool. The statement must have been reset.
    #[inline]
    fn give_back(&self, purpose: Purpose, statement: Statement) {
        self.connection
            .pool
            .put(Key::Table(self.serial, purpose), statement);
        self.connection.coder.borrow_mut().trim();
    }

    /// Verifies every compressed value, when a user runs `CREATE VIRTUAL TABLE` directly.
    /// Only `ztext_enable` can fill a storage table, so that statement just adopts an existing one.
    fn check_adoption(&self) -> Result<()> {
        if self.is_missing_storage {
            return Ok(());
        }
        for (column, _) in &self.table.spec.columns {
            inspect::verify_column(&self.connection, &self.table, self.table.column(column)?)?;
        }
        Ok(())
    }
}
