//! Copies of rows of a plan's SELECT, which a cursor can return without stepping a statement.
//! A UTF-16 database does not use them, since a round trip through UTF-8 can change its text.

use crate::api::Statement;
use crate::error::Result;
use rusqlite::types::ValueRef;

#[derive(Clone, Copy)]
enum Cell {
    Null,
    Integer(i64),
    Real(f64),
    /// The start and the end in [`RowBuffer::bytes`].
    Text(u32, u32),
    Blob(u32, u32),
}

/// Its users stop adding rows after a few megabytes, and SQLite's limit for a row is below 2 GB.
/// So 32 bits are enough for a position in `bytes`.
#[derive(Default)]
pub struct RowBuffer {
    width: usize,
    len: usize,
    cells: Vec<Cell>,
    bytes: Vec<u8>,
}

impl RowBuffer {
    /// Forgets all rows. The next ones have `width` columns.
    pub fn reset(&mut self, width: usize) {
        self.width = width;
        self.len = 0;
        self.cells.clear();
        self.bytes.clear();
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The memory that the rows take, in bytes.
    #[inline]
    pub fn size(&self) -> usize {
        self.bytes.len() + size_of::<Cell>() * self.cells.len()
    }

    /// Adds the current row of `statement`. After an error, no further row may be added.
    #[inline]
    pub fn push(&mut self, statement: &Statement) -> Result<()> {
        self.cells.try_reserve(self.width)?;
        for place in 0..self.width {
            let start = self.bytes.len() as u32;
            let cell = match statement.column(place).get()? {
                ValueRef::Null => Cell::Null,
                ValueRef::Integer(number) => Cell::Integer(number),
                ValueRef::Real(number) => Cell::Real(number),
                ValueRef::Text(text) => Cell::Text(start, self.append(text)?),
                ValueRef::Blob(blob) => Cell::Blob(start, self.append(blob)?),
            };
            self.cells.push(cell);
        }
        self.len += 1;
        Ok(())
    }

    /// Returns the position after the added bytes.
    #[inline]
    fn append(&mut self, bytes: &[u8]) -> Result<u32> {
        self.bytes.try_reserve(bytes.len())?;
        self.bytes.extend_from_slice(bytes);
        Ok(self.bytes.len() as u32)
    }

    #[inline]
    pub fn get(&self, row: usize, place: usize) -> ValueRef<'_> {
        let bytes = |start: u32, end: u32| &self.bytes[start as usize..end as usize];
        match self.cells[row * self.width + place] {
            Cell::Null => ValueRef::Null,
            Cell::Integer(number) => ValueRef::Integer(number),
            Cell::Real(number) => ValueRef::Real(number),
            Cell::Text(start, end) => ValueRef::Text(bytes(start, end)),
            Cell::Blob(start, end) => ValueRef::Blob(bytes(start, end)),
        }
    }
}
