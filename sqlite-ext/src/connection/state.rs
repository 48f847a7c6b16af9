//! `ConnectionState`, which the functions and virtual tables of one connection share.

use crate::analysis::Snapshot;
use crate::api::{Claim, Db, OwnedValue, Statement, StatementId, Value};
use crate::connection::counters::Counters;
use crate::connection::model_cache::ModelCache;
use crate::connection::pool::{Key, Pool};
use crate::connection::reconnecting::Reconnection;
use crate::connection::replanning::Replanning;
use crate::error::{Result, bail};
use crate::schema::Catalog;
use crate::sql::{eq_identifier, qualified};
use crate::storage::Coder;
use rusqlite::{ffi, types::ValueRef};
use std::cell::{Cell, RefCell};
use std::{ops::Deref, rc::Rc};
use ztext::Limits;

/// The SQL function through which a statement on a storage table reads the values of a batch.
pub const BATCH_VALUE: &str = "ztext_batch_value";

/// How deep the extension's own statements may nest. Only triggers or a forged file go past 2.
const MAX_DEPTH: u32 = 32;

pub struct ConnectionState {
    pub db: Db,
    pub models: ModelCache,
    pub pool: Pool,
    /// It must not be borrowed while a statement steps, since that can re-enter the extension.
    pub coder: RefCell<Coder>,
    /// Set whenever SQLite plans a read of a converted table.
    /// Clearing it and then preparing a statement shows whether that statement reads one.
    pub has_planned: Cell<bool>,
    pub counters: Counters,
    pub replanning: Replanning,
    /// The statements that are waiting while the extension writes to a storage table for them.
    pub suspended: RefCell<Vec<StatementId>>,
    /// The values of the batch that is being written.
    pub batch_values: RefCell<Vec<OwnedValue>>,
    pub reconnection: Reconnection,
    /// The **generation**: a counter that goes up whenever [`Self::watch`] sees a change.
    generation: Cell<u64>,
    /// The snapshots of this generation, each with the SQL that watches its database for changes.
    snapshots: RefCell<Vec<(Rc<str>, Rc<Snapshot>)>>,
    /// How many calls of [`ConnectionState::nested`] are under way.
    depth: Cell<u32>,
    _claim: Claim,
}

impl ConnectionState {
    pub fn new(db: Db, claim: Claim) -> ConnectionState {
        ConnectionState {
            db,
            models: ModelCache::default(),
            coder: RefCell::default(),
            has_planned: Cell::new(false),
            counters: Counters::default(),
            replanning: Replanning::default(),
            suspended: RefCell::default(),
            batch_values: RefCell::default(),
            reconnection: Reconnection::default(),
            generation: Cell::new(0),
            snapshots: RefCell::default(),
            depth: Cell::new(0),
            pool: Pool::default(),
            _claim: claim,
        }
    }

    /// Runs `work`, whose SQL may re-enter the extension.
    /// Fails before recursion overflows the stack.
    #[inline]
    pub fn nested<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        struct Restore<'a> {
            depth: &'a Cell<u32>,
            previous: u32,
        }
        impl Drop for Restore<'_> {
            fn drop(&mut self) {
                self.depth.set(self.previous);
            }
        }
        let depth = self.depth.get();
        if depth == MAX_DEPTH {
            bail!("too many levels of recursion through triggers or views");
        }
        let _restore = Restore {
            depth: &self.depth,
            previous: self.depth.replace(depth + 1),
        };
        work()
    }

    /// Runs a write on behalf of the statements `callers`, which count as suspended meanwhile.
    #[inline]
    pub fn suspending<T>(
        &self,
        callers: &[StatementId],
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let len = self.suspended.borrow().len();
        self.suspended.borrow_mut().extend_from_slice(callers);
        let result = self.nested(work);
        self.suspended.borrow_mut().truncate(len);
        result
    }

    #[inline]
    pub fn generation(&self) -> u64 {
        self.generation.get()
    }

    /// Runs `sql`, and starts a new generation if SQLite had to compile or recompile it.
    /// Returns the current generation.
    ///
    /// SQLite recompiles `sql` when a schema that it reads has changed.
    /// It recompiles every statement after CREATE INDEX, ANALYZE,
    /// a change to the temporary schema, or a new authorizer.
    pub fn watch(&self, sql: &str) -> Result<u64> {
        self.pool.open(self.db);
        let known = self
            .pool
            .take(|key| matches!(key, Key::SchemaWatch(known) if known == sql));
        let is_new = known.is_none();
        let (key, mut statement) = match known {
            Some(entry) => entry,
            None => (
                Key::SchemaWatch(sql.into()),
                self.pool.prepare(self.db, sql)?,
            ),
        };
        statement.run()?;
        if statement.was_recompiled() || is_new {
            self.generation.set(self.generation.get() + 1);
            self.snapshots.take();
        }
        self.pool.put(key, statement);
        Ok(self.generation.get())
    }

    /// The parsed schema of a database, as it is now.
    pub fn snapshot(&self, schema: &str) -> Result<Rc<Snapshot>> {
        let known = || {
            self.snapshots
                .borrow()
                .iter()
                .find(|(_, known)| eq_identifier(&known.catalog.schema, schema))
                .cloned()
        };
        let sql = match known() {
            Some((sql, _)) => sql,
            None => format!(
                "SELECT 1 FROM {} LIMIT 0",
                qualified(schema, "sqlite_master")
            )
            .into(),
        };
        self.watch(&sql)?;
        if let Some((_, snapshot)) = known() {
            return Ok(snapshot);
        }
        let snapshot = Rc::new(Snapshot::new(
            Catalog::load(self.db, schema)?,
            &Catalog::load_temp(self.db)?,
        ));
        self.snapshots.borrow_mut().push((sql, snapshot.clone()));
        Ok(snapshot)
    }

    /// Runs `work` on a prepared statement for `sql`, which is kept for the next time.
    pub fn with_statement<T>(
        &self,
        sql: &str,
        work: impl FnOnce(&mut Statement) -> Result<T>,
    ) -> Result<T> {
        self.pool.open(self.db);
        let (key, mut statement) = match self
            .pool
            .take(|key| matches!(key, Key::Sql(known) if known == sql))
        {
            Some(entry) => entry,
            None => (Key::Sql(sql.into()), self.pool.prepare(self.db, sql)?),
        };
        let result = work(&mut statement);
        statement.reset();
        self.pool.put(key, statement);
        result
    }

    /// Passes `value` through `SELECT ?1`, so that `read` can use SQLite's own type conversions.
    pub fn with_value<T>(
        &self,
        value: ValueRef,
        read: impl FnOnce(Value) -> Result<T>,
    ) -> Result<T> {
        self.with_statement("SELECT ?1", |echo| {
            echo.bind(1, value)?;
            echo.step()?;
            read(echo.column(0))
        })
    }

    /// The connection's limit on the length of a value.
    #[inline]
    pub fn limits(&self) -> Limits<'static> {
        Limits::new().max_text_bytes(self.db.max_length())
    }

    /// Runs a codec that may take long,
    /// and stops it on `sqlite3_interrupt` or at a progress handler's request.
    pub fn cancellable<T>(&self, work: impl FnOnce(&Limits) -> ztext::Result<T>) -> Result<T> {
        let asked = Cell::new(false);
        // `sqlite3_is_interrupted` is newer than 3.40, so this runs a trivial statement instead.
        // Any statement that starts after an interrupt fails.
        let interrupted = || {
            let probe = || self.with_statement("SELECT 1", Statement::run);
            // A short call checks at most once. Skipping the first check spares it any SQL.
            asked.replace(true) && probe().is_err_and(|error| error.code == ffi::SQLITE_INTERRUPT)
        };
        Ok(work(&self.limits().cancel_when(&interrupted))?)
    }
}

/// The connection's state, for rusqlite's callbacks, which must be `Send`.
#[derive(Clone)]
pub struct SharedState(pub Rc<ConnectionState>);

// SAFETY: every clone belongs to one connection,
// and SQLite lets one thread at a time use a connection.
unsafe impl Send for SharedState {}

impl Deref for SharedState {
    type Target = Rc<ConnectionState>;

    fn deref(&self) -> &Rc<ConnectionState> {
        &self.0
    }
}
