//! Wrappers of the routines that SQLite gained after 3.34, where rusqlite's bindings end.
//! They check SQLite's version at run time, so the library also loads into an older SQLite.

use super::{Db, ROUTINES, Value, ValueCopy, text};
use crate::error::{Error, Result};
use rusqlite::ffi::{self, sqlite3_index_info, sqlite3_value};
use std::ffi::{c_char, c_int, c_void};
use std::ptr::null_mut;
use std::sync::atomic::Ordering;

/// The versions that added the 64-bit counters, the `vtab_*` routines below, and `db_name`.
const HAS_CHANGES64: c_int = 3_037_000;
const HAS_VTAB_IN: c_int = 3_038_000;
const HAS_DB_NAME: c_int = 3_039_000;

type ListStep = unsafe extern "C" fn(*mut sqlite3_value, *mut *mut sqlite3_value) -> c_int;

/// The table of routines of SQLite 3.39, in the order of `sqlite3ext.h`.
#[repr(C)]
struct Routines {
    up_to_3_34: ffi::sqlite3_api_routines,
    changes64: unsafe extern "C" fn(*mut ffi::sqlite3) -> i64,
    total_changes64: unsafe extern "C" fn(*mut ffi::sqlite3) -> i64,
    unused_of_3_37_and_3_38: [*const c_void; 2],
    vtab_rhs_value:
        unsafe extern "C" fn(*mut sqlite3_index_info, c_int, *mut *mut sqlite3_value) -> c_int,
    vtab_distinct: unsafe extern "C" fn(*mut sqlite3_index_info) -> c_int,
    vtab_in: unsafe extern "C" fn(*mut sqlite3_index_info, c_int, c_int) -> c_int,
    vtab_in_first: ListStep,
    vtab_in_next: ListStep,
    unused_of_3_39: [*const c_void; 2],
    db_name: unsafe extern "C" fn(*mut ffi::sqlite3, c_int) -> *const c_char,
}

/// An older SQLite has a shorter table, so check the version before reading an entry.
fn routines() -> *const Routines {
    ROUTINES.load(Ordering::Acquire).cast()
}

/// SQLite's version, such as 3040001 for 3.40.1.
pub fn version() -> c_int {
    // SAFETY: this only returns a constant.
    unsafe { ffi::sqlite3_libversion_number() }
}

/// Whether SQLite tells `xBestIndex` about `IN` lists and literals.
pub fn describes_constraints() -> bool {
    version() >= HAS_VTAB_IN
}

/// Whether the constraint in `slot` is an `IN` whose values SQLite can pass all at once.
/// If `accept` is true, this also asks SQLite to pass them that way.
///
/// # Safety
/// `info` must be the argument of the current `xBestIndex` call.
pub unsafe fn is_list(info: *mut sqlite3_index_info, slot: usize, accept: bool) -> bool {
    // SAFETY: the caller's promise, and this version has the routine.
    describes_constraints()
        && unsafe { ((*routines()).vtab_in)(info, slot as c_int, if accept { 1 } else { -1 }) } != 0
}

/// The type of the literal that the constraint in `slot` compares its column with, if it has one.
///
/// # Safety
/// `info` must be the argument of the current `xBestIndex` call.
pub unsafe fn literal_kind(info: *mut sqlite3_index_info, slot: usize) -> Option<c_int> {
    let mut value = null_mut();
    // SAFETY: the caller's promise, and this version has the routine.
    // The value is valid until `xBestIndex` returns.
    unsafe {
        let is_literal = describes_constraints()
            && ((*routines()).vtab_rhs_value)(info, slot as c_int, &mut value) == ffi::SQLITE_OK;
        is_literal.then(|| Value::new(value).kind())
    }
}

/// Whether the query needs only one of the rows that agree in every column that it uses.
///
/// # Safety
/// `info` must be the argument of the current `xBestIndex` call.
pub unsafe fn is_distinct(info: *mut sqlite3_index_info) -> bool {
    // SAFETY: the caller's promise, and this version has the routine.
    // It returns 2 for DISTINCT, and 3 for DISTINCT with ORDER BY.
    describes_constraints() && matches!(unsafe { ((*routines()).vtab_distinct)(info) }, 2 | 3)
}

impl Value<'_> {
    /// The values of an `IN` list, without NULL.
    /// This must be an argument of `xFilter` that [`is_list`] accepted.
    pub fn list(self) -> Result<Vec<ValueCopy>> {
        assert!(describes_constraints());
        let mut items = Vec::new();
        let mut item = null_mut();
        // SAFETY: this version has the routines, and each item is copied before the next step.
        unsafe {
            let mut code = ((*routines()).vtab_in_first)(self.0, &mut item);
            while code == ffi::SQLITE_OK {
                if !Value::new(item).is_null() {
                    items.try_reserve(1)?;
                    items.push(ValueCopy::new(Value::new(item))?);
                }
                code = ((*routines()).vtab_in_next)(self.0, &mut item);
            }
            if code == ffi::SQLITE_DONE {
                Ok(items)
            } else {
                Err(Error::with_code(code, "cannot read an IN list"))
            }
        }
    }
}

impl Db {
    pub fn exact_changes(self) -> i64 {
        if version() >= HAS_CHANGES64 {
            // SAFETY: the connection is open, and this version has the routine.
            unsafe { ((*routines()).changes64)(self.0) }
        } else {
            self.changes().into()
        }
    }

    pub fn exact_total_changes(self) -> i64 {
        if version() < HAS_CHANGES64 {
            return self.total_changes().into();
        }
        // SAFETY: the connection is open, and this version has the routine.
        unsafe { ((*routines()).total_changes64)(self.0) }
    }

    /// The names of the databases, in the order in which SQLite looks for a table.
    pub fn schemas(self) -> Result<Vec<String>> {
        // An authorizer may forbid `PRAGMA database_list`, so that is only the fallback.
        let mut names: Vec<String> = if version() >= HAS_DB_NAME {
            // SAFETY: this version has the routine, which returns null after the last database.
            let names = (0..).map(|index| unsafe { ((*routines()).db_name)(self.0, index) });
            // SAFETY: each name ends with a NUL.
            let names = names
                .take_while(|name| !name.is_null())
                .map(|name| unsafe { text(name) });
            names
                .filter(|name| name != "temp" || self.has_temp())
                .collect()
        } else {
            self.query("PRAGMA database_list", [], |row| row.get(1))?
        };
        names.sort_by_key(|name| name != "temp");
        Ok(names)
    }
}
