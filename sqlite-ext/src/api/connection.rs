//! The settings of a connection, and the statements that it is running.

use super::{Db, routine, text};
use crate::error::{Error, Result};
use rusqlite::ffi;
use std::ffi::{CStr, CString, c_int, c_uint};
use std::ptr::{null, null_mut};

/// A setting of `sqlite3_db_config`, which gets its old value back when this is dropped.
///
/// Unlike a pragma, this works inside a transaction and after an interrupt.
pub struct Setting(Db, c_int, bool);

impl Setting {
    pub fn new(db: Db, option: c_int, on: bool) -> Result<Setting> {
        let old = Setting(db, option, db.configure(option, -1)?);
        db.configure(option, on.into())?;
        Ok(old)
    }
}

impl Drop for Setting {
    fn drop(&mut self) {
        // Only an unknown option fails, and `new` has used this one.
        let _ = self.0.configure(self.1, self.2.into());
    }
}

/// A statement that has started and not finished. It is valid until the extension returns to SQLite.
#[derive(Clone, Copy)]
pub struct Running(*mut ffi::sqlite3_stmt);

impl Running {
    #[inline]
    pub fn writes(self) -> bool {
        // SAFETY: the statement is valid.
        unsafe { ffi::sqlite3_stmt_readonly(self.0) == 0 }
    }

    #[inline]
    pub fn returns_rows(self) -> bool {
        // SAFETY: the statement is valid.
        unsafe { ffi::sqlite3_column_count(self.0) > 0 }
    }

    /// Empty for an open BLOB handle, which has no text.
    pub fn sql(self) -> String {
        // SAFETY: the statement is valid, and its text is null or ends with a NUL.
        unsafe { text(ffi::sqlite3_sql(self.0)) }
    }

    /// Compares no further than `head`, however long the text is. Letter case does not count.
    #[inline]
    pub fn starts_with(self, head: &[u8]) -> bool {
        // SAFETY: the comparison takes a null text, and stops at its NUL or at the end of `head`.
        unsafe { ffi::sqlite3_strnicmp(ffi::sqlite3_sql(self.0), head.as_ptr().cast(), head.len() as c_int) == 0 }
    }
}

impl Db {
    fn configure(self, option: c_int, value: c_int) -> Result<bool> {
        let mut now: c_int = 0;
        // SAFETY: every option that `Setting` is used with takes an int and a pointer to an int.
        match unsafe { routine!(db_config)(self.0, option, value, &raw mut now) } {
            ffi::SQLITE_OK => Ok(now != 0),
            code => Err(Error::with_code(code, format!("this SQLite lacks the setting {option} of sqlite3_db_config"))),
        }
    }

    #[inline]
    pub fn running(self) -> impl Iterator<Item = Running> {
        // SAFETY: each statement comes from the list just before it is used, and its owner is suspended meanwhile.
        let next = move |after| Some(unsafe { ffi::sqlite3_next_stmt(self.0, after) }).filter(|next| !next.is_null());
        // SAFETY: as above.
        let is_busy = |statement: &*mut _| unsafe { ffi::sqlite3_stmt_busy(*statement) != 0 };
        std::iter::successors(next(null_mut()), move |&statement| next(statement)).filter(is_busy).map(Running)
    }

    pub fn in_transaction(self) -> bool {
        // SAFETY: the connection is open.
        unsafe { ffi::sqlite3_get_autocommit(self.0) == 0 }
    }

    #[inline]
    pub fn changes(self) -> c_int {
        // SAFETY: the connection is open.
        unsafe { ffi::sqlite3_changes(self.0) }
    }

    #[inline]
    pub fn last_insert_rowid(self) -> i64 {
        // SAFETY: the connection is open.
        unsafe { ffi::sqlite3_last_insert_rowid(self.0) }
    }

    pub fn set_last_insert_rowid(self, rowid: i64) {
        // SAFETY: the connection is open.
        unsafe { ffi::sqlite3_set_last_insert_rowid(self.0, rowid) }
    }

    /// The longest string or BLOB that the connection allows.
    #[inline]
    pub fn max_length(self) -> usize {
        // SAFETY: the connection is open, and a negative value only reads the limit.
        unsafe { ffi::sqlite3_limit(self.0, ffi::SQLITE_LIMIT_LENGTH, -1) as usize }
    }

    pub fn is_utf16(self) -> Result<bool> {
        Ok(self.value::<String>("PRAGMA encoding")? != "UTF-8")
    }

    /// SQLite 3.40's Bloom filters, which came in 3.38 and are mended by 3.42, take equal texts to have equal lengths,
    /// and so lose rows from a join under a collation that does not. Only the test interface can turn them off.
    pub fn avoid_faulty_bloom_filters(self) {
        const BLOOM_FILTER: c_uint = 0x0008_0000;
        // SAFETY: in those releases this option takes a connection and a mask, and a build without it does nothing.
        unsafe {
            if (3_038_000..3_042_000).contains(&ffi::sqlite3_libversion_number()) {
                routine!(test_control)(ffi::SQLITE_TESTCTRL_OPTIMIZATIONS, self.0, BLOOM_FILTER);
            }
        }
    }

    /// The collation that a column was declared with.
    pub fn collation(self, schema: &str, table: &str, column: &str) -> Result<String> {
        let [schema, table, column] = [schema, table, column].map(|name| CString::new(name).unwrap_or_default());
        let ([schema, table, column], mut name) = ([&*schema, &*table, &*column].map(CStr::as_ptr), null());
        let (no_type, no_flag) = (null_mut(), null_mut());
        // SAFETY: the names end with a NUL, outputs may be null, and the collation is copied before the next call.
        unsafe {
            let code = ffi::sqlite3_table_column_metadata(
                self.0, schema, table, column, no_type, &mut name, no_flag, no_flag, no_flag,
            );
            self.check(code).map(|()| text(name))
        }
    }

    /// Declares the columns of the virtual table that is being connected.
    pub fn declare(self, sql: &str) -> Result<()> {
        let sql = CString::new(sql).unwrap_or_default();
        // SAFETY: the text ends with a NUL. Outside a constructor these only return SQLITE_MISUSE.
        unsafe {
            self.check(ffi::sqlite3_declare_vtab(self.0, sql.as_ptr()))?;
            // rusqlite's wrapper cannot pass the third argument.
            self.check(routine!(vtab_config)(self.0, ffi::SQLITE_VTAB_CONSTRAINT_SUPPORT, 1 as c_int))
        }
    }

    /// Lets views and triggers use the virtual table that is being connected, even with `trusted_schema` off.
    pub fn declare_innocuous(self) {
        // SAFETY: outside a constructor this only returns SQLITE_MISUSE.
        unsafe { routine!(vtab_config)(self.0, ffi::SQLITE_VTAB_INNOCUOUS) };
    }

    /// The conflict policy of the statement that called `xUpdate`.
    #[inline]
    pub fn on_conflict(self) -> c_int {
        // SAFETY: the connection is open.
        unsafe { ffi::sqlite3_vtab_on_conflict(self.0) }
    }
}
