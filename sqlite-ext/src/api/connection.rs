//! Reads and changes a connection's settings, reads its counters, and declares virtual tables.

use super::{Db, routine, text};
use crate::error::{Error, Result};
use rusqlite::ffi;
use std::ffi::{CStr, CString, c_int, c_uint};
use std::ptr::{null, null_mut};

/// Given this as the new value, `sqlite3_db_config` and `sqlite3_limit` only read the current one.
const UNCHANGED: c_int = -1;

pub struct ColumnMetadata {
    pub declared_type: String,
    pub collation: String,
    pub not_null: bool,
}

/// A setting of `sqlite3_db_config`, which gets its old value back when this is dropped.
///
/// Unlike a pragma, this works inside a transaction and after an interrupt.
pub struct Setting {
    db: Db,
    option: c_int,
    was_on: bool,
}

impl Setting {
    pub fn new(db: Db, option: c_int, on: bool) -> Result<Setting> {
        let setting = Setting {
            db,
            option,
            was_on: db.configure(option, UNCHANGED)?,
        };
        db.configure(option, on.into())?;
        Ok(setting)
    }
}

impl Drop for Setting {
    fn drop(&mut self) {
        // Only an unknown option fails, and `new` has used this one.
        let _ = self.db.configure(self.option, self.was_on.into());
    }
}

impl Db {
    /// Sets a boolean option, or only reads it if `value` is `UNCHANGED`. Returns its value.
    fn configure(self, option: c_int, value: c_int) -> Result<bool> {
        let mut now: c_int = 0;
        // SAFETY: every option that `Setting` is used with takes an int and a pointer to an int.
        match unsafe { routine!(db_config)(self.0, option, value, &raw mut now) } {
            ffi::SQLITE_OK => Ok(now != 0),
            code => Err(Error::with_code(
                code,
                format!("this SQLite lacks the setting {option} of sqlite3_db_config"),
            )),
        }
    }

    #[inline]
    pub fn enforces_foreign_keys(self) -> Result<bool> {
        self.configure(ffi::SQLITE_DBCONFIG_ENABLE_FKEY, UNCHANGED)
    }

    pub fn alters_in_legacy_mode(self) -> Result<bool> {
        self.configure(ffi::SQLITE_DBCONFIG_LEGACY_ALTER_TABLE, UNCHANGED)
    }

    /// Whether SQLite was built for a program that has threads.
    pub fn allows_threads(self) -> bool {
        // SAFETY: this only returns a constant.
        unsafe { routine!(xthreadsafe)() != 0 }
    }

    /// Whether the temporary database has been opened.
    pub fn has_temp(self) -> bool {
        // SAFETY: the connection is open, and the name ends with a NUL.
        unsafe { ffi::sqlite3_db_readonly(self.0, c"temp".as_ptr()) >= 0 }
    }

    /// The path of the main database. It is empty for one in memory.
    pub fn file_name(self) -> String {
        // SAFETY: the connection is open, and the name is null or ends with a NUL.
        unsafe { text(ffi::sqlite3_db_filename(self.0, c"main".as_ptr())) }
    }

    pub fn in_transaction(self) -> bool {
        // SAFETY: the connection is open.
        unsafe { ffi::sqlite3_get_autocommit(self.0) == 0 }
    }

    /// Whether the application has begun a transaction and written in it.
    pub fn may_roll_back(self) -> bool {
        // SAFETY: the connection is open, and a null name stands for all its databases.
        let state = unsafe { ffi::sqlite3_txn_state(self.0, std::ptr::null()) };
        self.in_transaction() && state == ffi::SQLITE_TXN_WRITE
    }

    #[inline]
    pub fn changes(self) -> c_int {
        // SAFETY: the connection is open.
        unsafe { ffi::sqlite3_changes(self.0) }
    }

    /// This wraps around after 2^32 changes.
    #[inline]
    pub fn total_changes(self) -> c_int {
        // SAFETY: the connection is open.
        unsafe { ffi::sqlite3_total_changes(self.0) }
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
        unsafe { ffi::sqlite3_limit(self.0, ffi::SQLITE_LIMIT_LENGTH, UNCHANGED) as usize }
    }

    /// The most parameters that a statement may have.
    pub fn max_parameters(self) -> usize {
        let limit = ffi::SQLITE_LIMIT_VARIABLE_NUMBER;
        // SAFETY: as in `max_length`.
        unsafe { ffi::sqlite3_limit(self.0, limit, UNCHANGED) as usize }
    }

    pub fn is_utf16(self) -> Result<bool> {
        // This avoids `PRAGMA encoding`, which an authorizer may forbid.
        // The subquery makes SQLite read the schema, and so learn the file's encoding.
        self.value("SELECT CAST('a' AS BLOB) <> x'61' WHERE 1 OR EXISTS (SELECT 1 FROM main.sqlite_master)")
    }

    /// Turns off Bloom filters in SQLite 3.38 to 3.41.
    ///
    /// The filters came in 3.38. In 3.40 they assume that equal texts have equal lengths.
    /// A join loses rows under a collation for which that is false. This is fixed by 3.42.
    /// Only `sqlite3_test_control` can turn the filters off.
    pub fn avoid_faulty_bloom_filters(self) {
        /// `SQLITE_BloomFilter`, a bit of SQLite's private mask of optimisations.
        const BLOOM_FILTER: c_uint = 0x0008_0000;
        // SAFETY: in those releases this option takes a connection and a mask,
        // and a build without it does nothing.
        unsafe {
            if (3_038_000..3_042_000).contains(&super::version()) {
                routine!(test_control)(ffi::SQLITE_TESTCTRL_OPTIMIZATIONS, self.0, BLOOM_FILTER);
            }
        }
    }

    pub fn column_metadata(
        self,
        schema: &str,
        table: &str,
        column: &str,
    ) -> Result<ColumnMetadata> {
        let [schema, table, column] =
            [schema, table, column].map(|name| CString::new(name).unwrap_or_default());
        let [schema, table, column] = [&*schema, &*table, &*column].map(CStr::as_ptr);
        let mut declared = null();
        let mut collation = null();
        let mut not_null = 0;
        let unused = null_mut();
        // SAFETY: the names end with a NUL, outputs may be null,
        // and the strings are copied before the next call.
        unsafe {
            let code = ffi::sqlite3_table_column_metadata(
                self.0,
                schema,
                table,
                column,
                &mut declared,
                &mut collation,
                &mut not_null,
                unused,
                unused,
            );
            self.check(code)?;
            Ok(ColumnMetadata {
                declared_type: text(declared),
                collation: text(collation),
                not_null: not_null != 0,
            })
        }
    }

    /// Declares the columns of the virtual table that is being connected.
    pub fn declare(self, sql: &str) -> Result<()> {
        let sql = CString::new(sql).unwrap_or_default();
        // SAFETY: the text ends with a NUL.
        // Outside `xCreate` and `xConnect`, both calls only return SQLITE_MISUSE.
        unsafe {
            self.check(ffi::sqlite3_declare_vtab(self.0, sql.as_ptr()))?;
            // rusqlite's wrapper cannot pass the third argument.
            self.check(routine!(vtab_config)(
                self.0,
                ffi::SQLITE_VTAB_CONSTRAINT_SUPPORT,
                1 as c_int,
            ))
        }
    }

    /// Lets views and triggers use the virtual table that is being connected,
    /// even with `trusted_schema` off.
    pub fn declare_innocuous(self) {
        // SAFETY: outside `xCreate` and `xConnect`, this only returns SQLITE_MISUSE.
        unsafe { routine!(vtab_config)(self.0, ffi::SQLITE_VTAB_INNOCUOUS) };
    }

    /// The conflict policy of the statement that called `xUpdate`.
    #[inline]
    pub fn on_conflict(self) -> c_int {
        // SAFETY: the connection is open.
        unsafe { ffi::sqlite3_vtab_on_conflict(self.0) }
    }
}
