//! Prepared statements that wait for their next use.
//!
//! A connection refuses to close while it has any, and the only notice that an extension gets is
//! the disconnection of its virtual tables. A converted table cannot be the one that frees them: a
//! statement whose trigger writes to that table would keep it connected.
//! So `ztext_models`, which no such statement uses, holds the pool's owner.

use crate::api::{Db, Statement};
use crate::connection::Purpose;
use crate::error::Result;
use std::cell::RefCell;

const MAX_STATEMENTS: usize = 128;

pub enum Key {
    Sql(String),
    /// A statement that shows when something has changed.
    SchemaWatch(String),
    /// The serial number of a connected table, and what it needs the statement for.
    Table(usize, Purpose),
}

/// The most recently used comes last. It is `None`, and keeps nothing, while there is no owner.
///
/// Finalizing a statement can disconnect a table, which comes back here, so none is dropped during
/// a borrow.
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

    /// Connects the table that holds the pool's owner.
    /// If something else has its name, statements are not kept.
    pub fn open(&self, db: Db) {
        if self.0.borrow().is_none() {
            let _ = Statement::new(db, "SELECT 1 FROM ztext_models");
        }
    }

    /// Prepares a statement that will be put here, and makes room for it.
    ///
    /// Nothing else finalizes a statement while there is an owner.
    /// A host that finalizes all statements in a loop may have noted the next one already, when
    /// closing a cursor or a table brings it here.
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
        idle.iter()
            .rposition(|(key, statement)| is_wanted(key) && !statement.is_finalized())
            .map(|at| idle.remove(at))
    }

    /// The statement must have been reset.
    #[inline]
    pub fn put(&self, key: Key, statement: Statement) {
        if let Some(idle) = self.0.borrow_mut().as_mut() {
            idle.push((key, statement));
        }
    }
}
