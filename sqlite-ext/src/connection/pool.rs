//! A pool of idle prepared statements, which are kept for reuse.
//!
//! A connection refuses to close while it has statements, so the pool must be emptied first.
//! An extension's only notice of a close is that SQLite disconnects its virtual tables.
//! A converted table cannot empty the pool then: a pooled statement whose trigger writes to that
//! table would keep it connected.
//! No pooled statement uses the table function `ztext_models`, so that table is the pool's
//! **owner**. The pool keeps statements only while its owner is connected.

use crate::api::{Db, Statement};
use crate::connection::Purpose;
use crate::error::Result;
use std::cell::RefCell;

const MAX_STATEMENTS: usize = 128;

pub enum Key {
    Sql(String),
    /// A statement whose recompilation reveals a schema change.
    /// See `ConnectionState::watch`.
    SchemaWatch(String),
    /// The serial number of a connected table, and what it needs the statement for.
    Table(usize, Purpose),
}

/// The idle statements, with the most recently used last. It is `None` while the pool has no owner.
///
/// Finalizing a statement can disconnect a table, which re-enters the pool.
/// So no statement may be dropped while the `RefCell` is borrowed.
#[derive(Default)]
pub struct Pool(RefCell<Option<Vec<(Key, Statement)>>>);

impl Pool {
    /// Starts to keep statements. Only the pool's owner calls this and `close`.
    pub fn start(&self) {
        self.0.borrow_mut().get_or_insert_default();
    }

    pub fn close(&self) {
        drop(self.0.take());
    }

    /// Makes SQLite connect the pool's owner, `ztext_models`, if it is not connected yet.
    /// If another table has that name, the pool keeps no statements.
    pub fn open(&self, db: Db) {
        if self.0.borrow().is_none() {
            let _ = Statement::new(db, "SELECT 1 FROM ztext_models");
        }
    }

    /// Prepares a statement for the pool, and evicts the oldest ones if the pool is full.
    ///
    /// While the pool has an owner, only this method evicts statements. `put` must not:
    /// a host that finalizes all statements in a loop may already hold a pointer to the next one,
    /// and finalizing can close a cursor or a table, which calls `put`.
    pub fn prepare(&self, db: Db, sql: &str) -> Result<Statement> {
        let excess = |idle: &mut Vec<_>| {
            idle.drain(..(idle.len() + 1).saturating_sub(MAX_STATEMENTS))
                .collect()
        };
        let oldest: Option<Vec<_>> = self.0.borrow_mut().as_mut().map(excess);
        drop(oldest);
        Statement::persistent(db, sql)
    }

    #[inline]
    pub fn take(&self, is_wanted: impl Fn(&Key) -> bool) -> Option<(Key, Statement)> {
        let mut idle = self.0.borrow_mut();
        let idle = idle.as_mut()?;
        let serves =
            |(key, statement): &(Key, Statement)| is_wanted(key) && !statement.is_finalized();
        match idle.iter().rposition(serves)? {
            at if at + 1 == idle.len() => idle.pop(),
            at => Some(idle.remove(at)),
        }
    }

    /// The statement must have been reset.
    #[inline]
    pub fn put(&self, key: Key, statement: Statement) {
        if let Some(idle) = self.0.borrow_mut().as_mut() {
            idle.push((key, statement));
        }
    }
}
