//! Corrects the SQL functions `changes()` and `total_changes()`.
//!
//! SQLite counts every row that it hands to a virtual table, even one that a trigger or a
//! constraint then skips. It also adds both that row and the storage table's row to the total.
//! An extension cannot change those counters, so ztext replaces the two SQL functions.
//! The replacements subtract the excess.

use crate::api::Db;
use std::{cell::Cell, ffi::c_int};

/// The rows that one statement has handed to a converted table so far.
#[derive(Clone, Copy)]
struct Tally {
    /// `sqlite3_total_changes` after the last of those rows.
    /// SQLite adds `counted` to it when the statement ends.
    total: c_int,
    /// How many rows SQLite has counted for the statement.
    counted: c_int,
    /// How many rows really changed in the storage table.
    changed: c_int,
    /// Whether the statement is in the middle of writing another row.
    /// That row's triggers change SQLite's counters too.
    is_writing: bool,
}

#[derive(Default)]
pub struct Counters {
    tally: Cell<Option<Tally>>,
    /// How far `sqlite3_total_changes` is above the true total.
    counted_twice: Cell<i64>,
}

impl Counters {
    /// Records one row that SQLite handed to `xUpdate`.
    ///
    /// - `total_before` is `sqlite3_total_changes` from before the row was written. If that differs
    ///   from the tally's total, a new statement has begun.
    /// - `is_counted` says whether SQLite is going to count the row.
    /// - `changed` is how many rows of the storage table changed.
    /// - `is_outermost` is false for a row of a nested statement.
    #[inline]
    pub fn add(
        &self,
        db: Db,
        total_before: c_int,
        is_counted: bool,
        changed: c_int,
        is_outermost: bool,
    ) {
        self.exclude(is_counted.into());
        if is_outermost {
            let earlier = self.tally.get().filter(|tally| tally.total == total_before);
            let counted_before = earlier.map_or(0, |tally| tally.counted);
            let changed_before = earlier.map_or(0, |tally| tally.changed);
            self.tally.set(Some(Tally {
                total: db.total_changes(),
                counted: counted_before.wrapping_add(is_counted.into()),
                changed: changed_before.wrapping_add(changed),
                is_writing: false,
            }));
        }
    }

    /// Records that the statement of the current tally is about to write another row.
    #[inline]
    pub fn resume(&self) {
        self.tally.set(self.tally.get().map(|tally| Tally {
            is_writing: true,
            ..tally
        }));
    }

    /// Records that a batch changed `changed` rows, after SQLite had counted its last row.
    pub fn add_late(&self, db: Db, changed: c_int) {
        let update = |tally: Tally| Tally {
            total: db.total_changes(),
            changed: tally.changed + changed,
            is_writing: false,
            ..tally
        };
        self.tally.set(self.tally.get().map(update));
    }

    /// Records that the statement failed.
    /// `unwritten` is how many of its recorded rows never reached the storage table.
    pub fn abandon(&self, unwritten: usize) {
        self.tally.set(None);
        self.counted_twice
            .set(self.counted_twice.get() - unwritten as i64);
    }

    /// Subtracts `rows` from what `total_changes()` returns.
    #[inline]
    pub fn exclude(&self, rows: c_int) {
        self.counted_twice
            .set(self.counted_twice.get() + i64::from(rows));
    }

    pub fn changes(&self, db: Db) -> i64 {
        let is_last_statement = |tally: &Tally| {
            !tally.is_writing
                && db.changes() == tally.counted
                && db.total_changes() == tally.total.wrapping_add(tally.counted)
        };
        self.tally
            .get()
            .filter(is_last_statement)
            .map_or(db.exact_changes(), |tally| tally.changed.into())
    }

    pub fn total_changes(&self, db: Db) -> i64 {
        db.exact_total_changes() - self.counted_twice.get()
    }
}
