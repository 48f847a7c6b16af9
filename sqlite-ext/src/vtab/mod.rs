//! The virtual table that stands for a converted table. It turns each request into a statement on the storage table.
//!
//! Nothing is buffered, so SQLite's own transactions cover everything, and the module needs no hooks for them.

mod cursor;
mod intent;
mod module;
mod plan;
mod planner;
mod sweep;
mod write;

pub use intent::Intent;
pub use module::register;

use crate::api::{Statement, Value};
use crate::error::{Error, Result};
use crate::host::Host;
use crate::inspect;
use crate::models::{self, ModelRef};
use crate::pool::Key;
use crate::schema::{Catalog, Spec, Table};
use crate::sql::quote;
use crate::storage::Affinity;
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};
use ztext::Model;

static CONNECTED: AtomicUsize = AtomicUsize::new(0);

/// What a statement on the storage table is for. Its SQL follows from this alone.
#[derive(PartialEq)]
pub enum Purpose {
    Read(plan::Variant),
    Write(write::Shape),
}

/// A trigger can enter this again while it is writing, so it is only ever shared, and no borrow lasts over a step.
pub struct Vtab {
    host: Rc<Host>,
    table: Table,
    is_utf16: bool,
    /// One for each column, read when it is first needed, so that a table whose model is lost can still be dropped.
    models: Vec<OnceCell<ModelRef>>,
    planner: RefCell<planner::Planner>,
    intents: RefCell<intent::Intents>,

    /// Marks its statements in the pool.
    serial: usize,
}

impl Vtab {
    fn connect(host: &Rc<Host>, schema: &str, name: &str, arguments: &str) -> Result<Vtab> {
        let db = host.db;
        let spec = Spec::parse(arguments).map_err(|error| error.within(name))?;
        let table = Table::load(db, &Catalog::load(db, schema)?, name, spec)?;
        let vtab = Vtab {
            host: host.clone(),
            is_utf16: db.is_utf16()?,
            models: vec![OnceCell::new(); table.columns.len()],
            planner: RefCell::new(planner::Planner::new(db, &table)?),
            intents: RefCell::default(),

            serial: CONNECTED.fetch_add(1, Ordering::Relaxed),
            table,
        };
        host.pool.open(db);
        db.declare(&vtab.declaration())?;
        db.declare_innocuous();
        Ok(vtab)
    }

    /// A writable virtual table without a rowid has a key of one column, so a hidden one packs the real key.
    fn declaration(&self) -> String {
        let columns = self.table.columns.iter().map(|column| {
            // ANY has no affinity only in a STRICT table, which a virtual table cannot be.
            let declared = if self.table.is_strict && column.affinity == Affinity::None {
                "BLOB".into()
            } else {
                column.type_sql()
            };
            let not_null = if column.not_null { " NOT NULL" } else { "" };
            format!("{} {declared} COLLATE {}{not_null}", quote(&column.name), quote(&column.collation))
        });
        let columns = columns.collect::<Vec<_>>().join(", ");
        if self.table.key.is_empty() {
            return format!("CREATE TABLE x({columns})");
        }
        let mut key = String::from("ztext_key");
        while self.table.position(&key).is_some() {
            key.push('_');
        }
        format!("CREATE TABLE x({columns}, {key} BLOB HIDDEN PRIMARY KEY) WITHOUT ROWID")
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
            // Columns that share a model share its tables too, as long as this database really has it.
            Some(id) if models::is_stored(self.host.db, &self.table.schema, id)? => models::find(&self.host, id),
            _ => inspect::model_of(&self.host, &self.table, column),
        };
        let model = model.map_err(|error| self.in_column(position, error))?;
        Ok(self.models[position].get_or_init(|| model))
    }

    #[cold]
    fn in_column(&self, position: usize, error: Error) -> Error {
        error.within(format!("ztext: {}.{}", self.table.name, self.table.columns[position].name))
    }

    /// Binds `value` in the form that the column at `position` stores.
    #[inline]
    fn bind(&self, statement: &mut Statement, number: usize, position: usize, value: Value) -> Result<()> {
        let Some(model) = self.model(position)? else { return statement.bind_value(number, value, self.is_utf16) };
        let mut coder = self.host.coder.borrow_mut();
        let stored = coder.store(model, self.table.columns[position].affinity, value, &self.host.limits());
        statement.bind(number, stored.map_err(|error| self.in_column(position, error))?)
    }

    /// An idle statement for `purpose`, or a new one.
    #[inline]
    fn take(&self, purpose: &Purpose, sql: impl FnOnce() -> Result<String>) -> Result<Statement> {
        let is_wanted =
            |key: &Key| matches!(key, Key::Table(serial, known) if *serial == self.serial && known == purpose);
        match self.host.pool.take(is_wanted) {
            Some((_, statement)) => Ok(statement),
            None => Statement::persistent(self.host.db, &sql()?),
        }
    }

    /// Takes back a statement that has been reset.
    #[inline]
    fn give_back(&self, purpose: Purpose, statement: Statement) {
        self.host.pool.put(Key::Table(self.serial, purpose), statement);
        self.host.coder.borrow_mut().trim();
    }

    /// Only `ztext_enable` can fill a storage table, so `CREATE VIRTUAL TABLE` can do no more than adopt a sound one.
    fn check_adoption(&self) -> Result<()> {
        for (column, _) in &self.table.spec.columns {
            inspect::verify_column(&self.host, &self.table, self.table.column(column)?)?;
        }
        Ok(())
    }
}

impl Drop for Vtab {
    fn drop(&mut self) {
        while self.host.pool.take(|key| matches!(key, Key::Table(serial, _) if *serial == self.serial)).is_some() {}
    }
}
