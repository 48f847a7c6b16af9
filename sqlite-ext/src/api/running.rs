//! Lists and inspects all statements of a connection, the application's as well as ours.

use super::Db;
use super::statement::OWN_PREFIX;
use rusqlite::ffi;
use std::ffi::{CStr, c_int};
use std::ptr::null_mut;

/// The address of a statement. SQLite may reuse the address once the statement is finalized.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct StatementId(usize);

/// A handle to a statement that someone else owns.
/// It is valid only until the extension returns to SQLite, or finalizes any statement.
#[derive(Clone, Copy)]
pub struct Prepared(*mut ffi::sqlite3_stmt);

impl Prepared {
    #[inline]
    pub fn id(self) -> StatementId {
        StatementId(self.0.addr())
    }

    #[inline]
    fn is_running(self) -> bool {
        // SAFETY: the statement is valid.
        unsafe { ffi::sqlite3_stmt_busy(self.0) != 0 }
    }

    #[inline]
    pub fn writes(self) -> bool {
        // SAFETY: the statement is valid.
        unsafe { ffi::sqlite3_stmt_readonly(self.0) == 0 }
    }

    /// The statement's text.
    /// It is empty for an open BLOB handle, and while the statement is being compiled.
    #[inline]
    pub fn sql(&self) -> &[u8] {
        // SAFETY: the statement is valid, and its text is null or ends with a NUL.
        unsafe {
            let text = ffi::sqlite3_sql(self.0);
            if text.is_null() {
                b""
            } else {
                CStr::from_ptr(text).to_bytes()
            }
        }
    }

    /// Whether the extension prepared this statement, as `OWN_PREFIX` shows.
    #[inline]
    pub fn is_own(self) -> bool {
        self.starts_with(OWN_PREFIX)
    }

    /// Whether the statement's text starts with `prefix`, ignoring case.
    /// Unlike [`Prepared::sql`], this does not scan the whole text, which may be long.
    #[inline]
    pub fn starts_with(self, prefix: &str) -> bool {
        let len = prefix.len() as c_int;
        let prefix = prefix.as_ptr().cast();
        // SAFETY: the comparison takes a null text,
        // and stops at its NUL or at the end of the prefix.
        unsafe { ffi::sqlite3_strnicmp(ffi::sqlite3_sql(self.0), prefix, len) == 0 }
    }

    /// How many times SQLite has recompiled the statement.
    pub fn recompilations(self) -> c_int {
        // SAFETY: the statement is valid.
        unsafe { ffi::sqlite3_stmt_status(self.0, ffi::SQLITE_STMTSTATUS_REPREPARE, 0) }
    }

    /// How many instructions of SQLite's virtual machine the statement has run.
    /// SQLite updates this count only when `sqlite3_step` returns.
    pub fn instructions(self) -> c_int {
        // SAFETY: the statement is valid.
        unsafe { ffi::sqlite3_stmt_status(self.0, ffi::SQLITE_STMTSTATUS_VM_STEP, 0) }
    }
}

impl Db {
    #[inline]
    pub fn statements(self) -> impl Iterator<Item = Prepared> {
        let next = move |after| {
            // SAFETY: each statement is taken from the connection's list just before it is used.
            // Its owner is waiting for this call, and so cannot finalize it meanwhile.
            Some(unsafe { ffi::sqlite3_next_stmt(self.0, after) }).filter(|next| !next.is_null())
        };
        std::iter::successors(next(null_mut()), move |&statement| next(statement)).map(Prepared)
    }

    pub fn idle(self) -> impl Iterator<Item = Prepared> {
        self.statements()
            .filter(|statement| !statement.is_running())
    }

    /// The statements that have started and not finished.
    #[inline]
    pub fn running(self) -> impl Iterator<Item = Prepared> {
        self.statements().filter(|statement| statement.is_running())
    }
}
