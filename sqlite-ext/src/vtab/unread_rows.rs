//! Rows that the cursor reports to SQLite without reading them.
//!
//! SQLite steps through every row of a virtual table that it counts or skips.
//! The storage table can count and skip far faster, and the cursor then only has to count along.

/// Why the cursor's statement is not at the cursor's row.
#[derive(Clone, Copy, Default)]
pub enum UnreadRows {
    /// It is at that row.
    #[default]
    None,
    /// The statement has skipped an OFFSET, and is this many rows ahead.
    /// Until the cursor catches up, the statement's row stands in for the skipped ones.
    /// SQLite only tests the conditions on those, and they all pass, just as that row does.
    Skipped(u64),
    /// The table has been counted. The statement is `behind` the cursor, which has `left` to go.
    Counted { behind: u64, left: u64 },
    /// The table is being emptied, and the rowids are made up: see `emptying.rs`.
    Numbered { rowid: u64, last: u64 },
}

/// Counts the rows of which SQLite has read nothing, to tell when it is probably counting.
#[derive(Default)]
pub struct CountWatch {
    /// How many more such rows it takes. 0 means that the table is not to be counted.
    due_in: u64,
    total: u64,
}

impl CountWatch {
    pub fn after(rows: u64) -> CountWatch {
        CountWatch {
            due_in: rows,
            total: rows,
        }
    }

    /// Notes that the cursor leaves a row. Returns the rows so far, if it is time to count the rest.
    #[inline]
    pub fn leave_row(&mut self) -> Option<u64> {
        self.due_in = self.due_in.checked_sub(1)?;
        (self.due_in == 0).then_some(self.total)
    }
}
