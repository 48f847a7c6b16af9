//! Has SQLite plan a statement again, when its first plan turns out to be unsound.
//!
//! `xBestIndex` cannot see the statement, so it takes the fields of `(a, b) IN (SELECT ...)` for
//! plain equalities. SQLite then compares them under the wrong collation or affinity.
//! `xFilter` can see the statement, and returns SQLITE_SCHEMA.
//! That makes `sqlite3_step` compile and start the statement again, and this time the planner
//! leaves every such equality to SQLite.

use crate::api::{Db, Prepared, StatementId};
use std::{cell::RefCell, ffi::c_int};

/// Which equalities the planner leaves to SQLite.
#[derive(Clone, Copy, PartialEq)]
pub enum Caution {
    /// The rowid has no collation, and its affinity always wins.
    ExceptRowid,
    AllColumns,
}

struct Request {
    caution: Caution,
    statement: StatementId,
    sql: Vec<u8>,
    recompilations: c_int,
}

#[derive(Default)]
pub struct Replanning {
    request: RefCell<Option<Request>>,
    /// How many instructions each idle statement had run when the last plan was made.
    instructions: RefCell<Vec<(StatementId, c_int)>>,
}

impl Replanning {
    /// Call this for each plan that may turn out to be unsound.
    pub fn note_plan(&self, db: Db) {
        let mut instructions = self.instructions.borrow_mut();
        instructions.clear();
        instructions.extend(
            db.idle()
                .map(|statement| (statement.id(), statement.instructions())),
        );
    }

    /// Whether `statement` has certainly not returned a row yet, so that starting it again repeats
    /// none.
    pub fn is_in_first_step(&self, statement: Prepared) -> bool {
        let count = statement.instructions();
        count == 0
            || self
                .instructions
                .borrow()
                .contains(&(statement.id(), count))
    }

    pub fn request(&self, statement: Prepared, caution: Caution) {
        let (sql, recompilations) = (statement.sql().to_vec(), statement.recompilations());
        self.request.replace(Some(Request {
            caution,
            statement: statement.id(),
            sql,
            recompilations,
        }));
    }

    /// The caution of the last request, if its statement has yet to be compiled again.
    pub fn caution(&self, db: Db) -> Option<Caution> {
        let request = self.request.borrow();
        let request = request.as_ref()?;
        let statement = db
            .statements()
            .find(|statement| statement.id() == request.statement)?;
        (statement.recompilations() == request.recompilations && statement.sql() == request.sql)
            .then_some(request.caution)
    }
}
