//! A prepared statement that can be kept between calls.

use super::{Db, Value};
use crate::error::{Error, Result, join};
use rusqlite::{ffi, types::ValueRef};
use std::ffi::{CString, c_int, c_uint};
use std::ptr;

/// Its owner must drop it when a virtual table disconnects at the latest, or the connection could not close.
pub struct Statement {
    raw: *mut ffi::sqlite3_stmt,
    db: Db,
}

impl Statement {
    pub fn new(db: Db, sql: &str) -> Result<Statement> {
        Statement::with_flags(db, sql, 0)
    }

    /// For a statement that will be kept.
    pub fn persistent(db: Db, sql: &str) -> Result<Statement> {
        Statement::with_flags(db, sql, ffi::SQLITE_PREPARE_PERSISTENT)
    }

    pub fn with_flags(db: Db, sql: &str, flags: c_uint) -> Result<Statement> {
        let sql = CString::new(sql).map_err(|_| Error::new("a name holds a NUL character"))?;
        let mut raw = ptr::null_mut();
        // SAFETY: the connection is open, and the text ends with a NUL.
        db.check(unsafe { ffi::sqlite3_prepare_v3(db.0, sql.as_ptr(), -1, flags, &mut raw, ptr::null_mut()) })?;
        Ok(Statement { raw, db })
    }

    /// Binds a copy of `value` to the parameter `?number`.
    #[inline]
    pub fn bind(&mut self, number: usize, value: ValueRef) -> Result<()> {
        let (raw, at, transient) = (self.raw, number as c_int, ffi::SQLITE_TRANSIENT());
        // SAFETY: SQLite copies the bytes, and reads none of an empty slice, whose pointer is not null.
        self.db.check(unsafe {
            match value {
                ValueRef::Null => ffi::sqlite3_bind_null(raw, at),
                ValueRef::Integer(number) => ffi::sqlite3_bind_int64(raw, at, number),
                ValueRef::Real(number) => ffi::sqlite3_bind_double(raw, at, number),
                ValueRef::Blob(b) => ffi::sqlite3_bind_blob64(raw, at, b.as_ptr().cast(), b.len() as u64, transient),
                ValueRef::Text(b) => ffi::sqlite3_bind_text64(
                    raw,
                    at,
                    b.as_ptr().cast(),
                    b.len() as u64,
                    transient,
                    ffi::SQLITE_UTF8 as u8,
                ),
            }
        })
    }

    /// Binds a copy of `value`, unchanged to the last byte.
    #[inline]
    pub fn bind_value(&mut self, number: usize, value: Value, utf16: bool) -> Result<()> {
        if utf16 && value.kind() == ffi::SQLITE_TEXT {
            return self.bind_utf16(number, &value.utf16()?);
        }
        // SAFETY: both are valid, and SQLite makes a copy.
        self.db.check(unsafe { ffi::sqlite3_bind_value(self.raw, number as c_int, value.0) })
    }

    pub fn bind_utf16(&mut self, number: usize, text: &[u16]) -> Result<()> {
        // SQLite takes a byte-order mark off the front of UTF-16, so it gets one to take.
        let marked = join(&[&[0xFEFF], text])?;
        let (start, len, encoding) = (marked.as_ptr().cast(), 2 * marked.len() as u64, ffi::SQLITE_UTF16 as u8);
        // SAFETY: SQLite copies `len` bytes.
        let code = unsafe {
            ffi::sqlite3_bind_text64(self.raw, number as c_int, start, len, ffi::SQLITE_TRANSIENT(), encoding)
        };
        self.db.check(code)
    }

    /// Moves to the next row. At the end, or on an error, the statement is ready to be bound again.
    #[inline]
    pub fn step(&mut self) -> Result<bool> {
        // SAFETY: the statement is valid.
        let result = match unsafe { ffi::sqlite3_step(self.raw) } {
            ffi::SQLITE_ROW => return Ok(true),
            ffi::SQLITE_DONE => Ok(false),
            _ => Err(self.db.error()),
        };
        self.reset();
        result
    }

    #[inline]
    pub fn run(&mut self) -> Result<()> {
        while self.step()? {}
        Ok(())
    }

    #[inline]
    pub fn reset(&mut self) {
        // SAFETY: the statement is valid. The code it returns is that of the last step, which was reported.
        unsafe { ffi::sqlite3_reset(self.raw) };
    }

    /// A column of the current row, or NULL if there is none.
    #[inline]
    pub fn column(&self, index: usize) -> Value<'_> {
        // SAFETY: the value lives until the next step or reset, and both need `&mut self`.
        unsafe { Value::new(ffi::sqlite3_column_value(self.raw, index as c_int)) }
    }
}

impl Drop for Statement {
    fn drop(&mut self) {
        // SAFETY: the statement is ours, or null for empty SQL.
        unsafe { ffi::sqlite3_finalize(self.raw) };
    }
}

/// Notices when SQLite has to compile a statement again, which it does when what the statement depends on changes.
pub struct Watch(Statement);

impl Watch {
    pub fn new(db: Db, sql: &str) -> Result<Watch> {
        Statement::persistent(db, sql).map(Watch)
    }

    /// Whether that happened since the last call.
    pub fn has_fired(&mut self) -> Result<bool> {
        self.0.run()?;
        // SAFETY: the statement is valid.
        Ok(unsafe { ffi::sqlite3_stmt_status(self.0.raw, ffi::SQLITE_STMTSTATUS_REPREPARE, 1) } > 0)
    }
}
