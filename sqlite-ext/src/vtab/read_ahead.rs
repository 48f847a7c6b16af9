//! Reads the next rows of a long scan before SQLite asks for them, to decode them together.
//!
//! An error waits until the cursor reaches its row, since the query may end before that.
//! The application may write between two rows. The rows in the buffer are then read again.

use super::row_buffer::RowBuffer;
use super::{Version, Vtab};
use crate::api::Statement;
use crate::error::Result;

/// The rows that are read at once, unless they take more than `MAX_BYTES`.
pub const WINDOW: usize = 256;
const MAX_BYTES: usize = 32 << 10;

pub struct ReadAhead {
    pub rows: RowBuffer,
    /// The cursor's row among `rows`.
    pub at: usize,
    /// How the scan ends after `rows`, or `None` if its statement has more.
    pub ending: Option<Result<()>>,
    /// The table's version when the scan was found to be long.
    /// Rows are read ahead only while it stays the same.
    pub version: Version,
}

impl ReadAhead {
    pub fn new(version: Version) -> ReadAhead {
        ReadAhead {
            rows: RowBuffer::default(),
            at: 0,
            ending: None,
            version,
        }
    }

    /// Replaces the rows by the next ones of `statement`, which have `width` columns.
    pub fn fill(&mut self, vtab: &Vtab, statement: &mut Statement, width: usize) {
        self.at = 0;
        self.rows.reset(width);
        let has_more = vtab.connection.nested(|| {
            while self.rows.len() < WINDOW && self.rows.size() < MAX_BYTES {
                if !statement.step()? {
                    return Ok(false);
                }
                self.rows.push(statement)?;
            }
            Ok(true)
        });
        self.ending = match has_more {
            Ok(true) => None,
            Ok(false) => Some(Ok(())),
            Err(error) => Some(Err(error)),
        };
    }

    /// The rowids of the rows after the cursor's, last first.
    pub fn remaining_rowids(&self, vtab: &Vtab) -> Result<Vec<i64>> {
        let rows = (self.at + 1..self.rows.len()).rev();
        rows.map(|row| vtab.rowid_of_copy(&self.rows, row))
            .collect()
    }
}
