//! A prepared statement that can be kept between calls.

use super::{Db, Value};
use crate::error::{Error, Result, try_concat};
use crate::sql::highest_parameter;
use rusqlite::{ffi, types::ValueRef};
use std::ffi::{CString, c_int, c_uint, c_void};
use std::{cell::Cell, ptr, rc::Rc};

/// The start of every statement that the extension runs on a storage table.
pub(super) const OWN_PREFIX: &str = "WITH ztext_";

const BYTE_ORDER_MARK: u16 = 0xFEFF;

/// The statement, or null once it is finalized.
/// Given null, SQLite's routines do nothing or report misuse.
type Handle = Cell<*mut ffi::sqlite3_stmt>;

/// A statement that the extension has prepared.
///
/// A connection cannot close while it has statements.
/// So this must be dropped no later than when SQLite disconnects the virtual tables.
pub struct Statement {
    handle: Rc<Handle>,
    db: Db,
}

impl Statement {
    pub fn new(db: Db, sql: &str) -> Result<Statement> {
        Statement::with_flags(db, sql, 0)
    }

    /// Prepares a statement that will be kept between calls.
    /// `sql` must number its parameters (`?1`), and must have no WITH clause.
    ///
    /// Some hosts finalize every statement of a connection, ours too, before they close it.
    /// To detect that, this adds an unused parameter and binds a pointer to it.
    /// SQLite calls the pointer's destructor when the statement is finalized, which nulls `handle`.
    pub fn persistent(db: Db, sql: &str) -> Result<Statement> {
        unsafe extern "C" fn forget(handle: *mut c_void) {
            // SAFETY: this is the reference that was bound below, and SQLite releases it once.
            unsafe { Rc::from_raw(handle.cast::<Handle>()) }.set(ptr::null_mut());
        }
        let spare = highest_parameter(sql) + 1;
        let sql = format!("{OWN_PREFIX}kept AS (SELECT ?{spare}) {sql}");
        let statement = Statement::with_flags(db, &sql, ffi::SQLITE_PREPARE_PERSISTENT)?;
        let reference = Rc::into_raw(statement.handle.clone()).cast_mut().cast();
        // SAFETY: the statement has this parameter and has not started, and the name of the
        // pointer's type is static.
        db.check(unsafe {
            ffi::sqlite3_bind_pointer(
                statement.raw(),
                spare as c_int,
                reference,
                c"ztext".as_ptr(),
                Some(forget),
            )
        })?;
        Ok(statement)
    }

    pub fn with_flags(db: Db, sql: &str, flags: c_uint) -> Result<Statement> {
        let sql = CString::new(sql).map_err(|_| Error::new("a name holds a NUL character"))?;
        let mut raw = ptr::null_mut();
        // SAFETY: the connection is open, and the text ends with a NUL.
        db.check(unsafe {
            ffi::sqlite3_prepare_v3(db.0, sql.as_ptr(), -1, flags, &mut raw, ptr::null_mut())
        })?;
        Ok(Statement {
            handle: Rc::new(Cell::new(raw)),
            db,
        })
    }

    #[inline]
    fn raw(&self) -> *mut ffi::sqlite3_stmt {
        self.handle.get()
    }

    /// Whether the host has finalized this statement.
    #[inline]
    pub fn is_finalized(&self) -> bool {
        self.raw().is_null()
    }

    pub fn writes(&self) -> bool {
        // SAFETY: the statement is valid or null.
        unsafe { ffi::sqlite3_stmt_readonly(self.raw()) == 0 }
    }

    /// Whether SQLite has recompiled this statement since the last call, or it was finalized.
    pub fn was_recompiled(&mut self) -> bool {
        // SAFETY: the statement is valid.
        self.is_finalized()
            || unsafe { ffi::sqlite3_stmt_status(self.raw(), ffi::SQLITE_STMTSTATUS_REPREPARE, 1) }
                > 0
    }

    /// Binds a copy of `value` to the parameter `?number`.
    #[inline]
    pub fn bind(&mut self, number: usize, value: ValueRef) -> Result<()> {
        let raw = self.raw();
        let at = number as c_int;
        let transient = ffi::SQLITE_TRANSIENT();
        // SAFETY: SQLite copies the bytes, and reads none of an empty slice,
        // whose pointer is not null.
        self.db.check(unsafe {
            match value {
                ValueRef::Null => ffi::sqlite3_bind_null(raw, at),
                ValueRef::Integer(number) => ffi::sqlite3_bind_int64(raw, at, number),
                ValueRef::Real(number) => ffi::sqlite3_bind_double(raw, at, number),
                ValueRef::Blob(b) => {
                    ffi::sqlite3_bind_blob64(raw, at, b.as_ptr().cast(), b.len() as u64, transient)
                }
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

    /// Binds an exact copy of `value`. `utf16` says whether the database's encoding is UTF-16.
    #[inline]
    pub fn bind_value(&mut self, number: usize, value: Value, utf16: bool) -> Result<()> {
        if utf16 && value.kind() == ffi::SQLITE_TEXT {
            return self.bind_utf16(number, &value.utf16()?);
        }
        // SAFETY: both are valid, and SQLite makes a copy.
        self.db
            .check(unsafe { ffi::sqlite3_bind_value(self.raw(), number as c_int, value.0) })
    }

    pub fn bind_utf16(&mut self, number: usize, text: &[u16]) -> Result<()> {
        // SQLite strips a leading byte-order mark. Adding one keeps the text's own U+FEFF.
        let marked = try_concat(&[&[BYTE_ORDER_MARK], text])?;
        let start = marked.as_ptr().cast();
        let len = 2 * marked.len() as u64;
        let encoding = ffi::SQLITE_UTF16 as u8;
        // SAFETY: SQLite copies `len` bytes.
        let code = unsafe {
            ffi::sqlite3_bind_text64(
                self.raw(),
                number as c_int,
                start,
                len,
                ffi::SQLITE_TRANSIENT(),
                encoding,
            )
        };
        self.db.check(code)
    }

    /// Moves to the next row. At the end, or on an error, the statement is ready to be bound again.
    #[inline]
    pub fn step(&mut self) -> Result<bool> {
        // SAFETY: the statement is valid.
        let result = match unsafe { ffi::sqlite3_step(self.raw()) } {
            ffi::SQLITE_ROW => return Ok(true),
            ffi::SQLITE_DONE => Ok(false),
            _ if self.is_finalized() => Err(Error::new(
                "ztext: the application finalized a statement of ztext's",
            )),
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
        // SAFETY: the statement is valid.
        // The result code only repeats that of the last step, which was already reported.
        unsafe { ffi::sqlite3_reset(self.raw()) };
    }

    /// A column of the current row, or NULL if there is none.
    #[inline]
    pub fn column(&self, index: usize) -> Value<'_> {
        // SAFETY: the value lives until the next step or reset, and both need `&mut self`.
        unsafe { Value::new(ffi::sqlite3_column_value(self.raw(), index as c_int)) }
    }
}

impl Drop for Statement {
    fn drop(&mut self) {
        // SAFETY: the statement is ours, or null.
        unsafe { ffi::sqlite3_finalize(self.raw()) };
    }
}
