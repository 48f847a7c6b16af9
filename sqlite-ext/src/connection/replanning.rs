//! Makes SQLite plan a statement again, when the first plan could give wrong rows.
//!
//! `xBestIndex` cannot see the statement, so it takes the fields of `(a, b) IN (SELECT ...)` for
//! plain equalities. SQLite then compares them under the wrong collation or affinity.
//! `xFilter` can see the statement, so it detects the problem and returns SQLITE_SCHEMA.
//! That makes `sqlite3_step` recompile and restart the statement.
//! This time, our planner leaves to SQLite every equality that could be such a field.

use crate::api::{Db, Prepared, StatementId};
use std::{cell::RefCell, ffi::c_int};

/// Which equalities the planner leaves to SQLite.
#[derive(Clone, Copy, PartialEq)]
pub enum Caution {
    /// All but those on the rowid, which has no collation, and whose affinity always applies.
    ExceptRowid,
    /// All of them, on any column.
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
    /// Records the instruction count of each idle statement, for [`Replanning::is_in_first_step`].
    /// Call this for each plan that may turn out to be unsound.
    pub fn note_plan(&self, db: Db) {
        let mut instructions = self.instructions.borrow_mut();
        instructions.clear();
        instructions.extend(
            db.idle()
                .map(|statement| (statement.id(), statement.instructions())),
        );
    }

    /// Whether `statement` has certainly returned no row yet, so that a restart cannot repeat one.
    pub fn is_in_first_step(&self, statement: Prepared) -> bool {
        let count = statement.instructions();
        count == 0
            || self
                .instructions
                .borrow()
                .contains(&(statement.id(), count))
    }

    pub fn request(&self, statement: Prepared, caution: Caution) {
        let sql = statement.sql().to_vec();
        let recompilations = statement.recompilations();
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
