//! Safe wrappers of SQLite's C interface.
//! They cover what rusqlite lacks, and what it wraps only with a copy or a UTF-8 check.
//!
//! Everything here runs inside a call from SQLite, which holds the connection's mutex.
//! So every `sqlite3_value` is "protected" in SQLite's sense, and no other thread can interfere.

mod connection;
mod newer;
mod owned_value;
mod running;
mod statement;
mod value;

pub use connection::Setting;
pub use newer::{describes_constraints, is_distinct, is_list, literal_kind, version};
pub use owned_value::OwnedValue;
pub use running::{Prepared, StatementId};
pub use statement::Statement;
pub use value::{Output, Value, ValueCopy, units};

use crate::error::{Error, Result, bail};
use rusqlite::{Connection, ffi};
use std::ffi::{CStr, c_char, c_int};
use std::ptr;
use std::sync::Mutex;
use std::sync::atomic::{AtomicPtr, Ordering};

/// The table of function pointers through which an extension calls SQLite.
static ROUTINES: AtomicPtr<ffi::sqlite3_api_routines> = AtomicPtr::new(ptr::null_mut());
/// How many connections hold a [`Claim`] on `ROUTINES`.
static CONNECTIONS: Mutex<usize> = Mutex::new(0);

/// One entry of SQLite's table of routines.
/// An older SQLite has a shorter table, so this never makes a reference to the whole struct.
macro_rules! routine {
    ($name:ident) => {
        (*$crate::api::ROUTINES.load(std::sync::atomic::Ordering::Acquire))
            .$name
            .expect(stringify!($name))
    };
}
use routine;

/// Shows that a connection is using `ROUTINES`.
/// A process may hold several copies of SQLite, but this library can point to only one at a time.
pub struct Claim(());

impl Claim {
    /// Fails while connections of another copy of SQLite use this library.
    /// Replacing `ROUTINES` would make those connections call the wrong copy.
    pub fn new(routines: *mut ffi::sqlite3_api_routines) -> Result<Claim> {
        let mut connections = CONNECTIONS
            .lock()
            .unwrap_or_else(|poisoned| poisoned.into_inner());
        if *connections > 0 && ROUTINES.load(Ordering::Acquire) != routines {
            bail!(
                "another copy of SQLite in this process is using this library; load a copy of its file"
            );
        }
        ROUTINES.store(routines, Ordering::Release);
        *connections += 1;
        Ok(Claim(()))
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        *CONNECTIONS
            .lock()
            .unwrap_or_else(|poisoned| poisoned.into_inner()) -= 1;
    }
}

/// A database connection, which the host owns.
#[derive(Clone, Copy)]
pub struct Db(*mut ffi::sqlite3);

impl Db {
    /// # Safety
    /// `db` must stay open while this or a copy is used,
    /// and only calls from that connection may use it.
    pub unsafe fn new(db: *mut ffi::sqlite3) -> Db {
        Db(db)
    }

    pub fn raw(self) -> *mut ffi::sqlite3 {
        self.0
    }

    /// Wraps the connection for rusqlite.
    /// Each use makes a new wrapper, because a `Connection` is not re-entrant.
    pub fn sql(self) -> Connection {
        // SAFETY: the connection is open, and `from_handle` does not take ownership of it.
        unsafe { Connection::from_handle(self.0) }.expect("from_handle has no failure")
    }

    /// Runs one statement to its end.
    pub fn run(self, sql: &str) -> Result<()> {
        Statement::new(self, sql)?.run()
    }

    /// Fails after `sqlite3_interrupt`, as any new statement does.
    pub fn check_interrupt(self) -> Result<()> {
        self.run("SELECT 1")
    }

    /// Runs a query, and collects what `read` makes of each row.
    pub fn query<T>(
        self,
        sql: &str,
        parameters: impl rusqlite::Params,
        read: impl FnMut(&rusqlite::Row) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        Ok(self
            .sql()
            .prepare(sql)?
            .query_map(parameters, read)?
            .collect::<rusqlite::Result<_>>()?)
    }

    /// The first column of the first row of a query or a pragma.
    pub fn value<T: rusqlite::types::FromSql>(self, sql: &str) -> Result<T> {
        Ok(self.sql().query_row(sql, [], |row| row.get(0))?)
    }

    /// The error of the last call that failed.
    #[cold]
    pub fn error(self) -> Error {
        // SAFETY: the connection is open, and its message is copied before the next call.
        unsafe {
            Error::with_code(
                ffi::sqlite3_extended_errcode(self.0),
                text(ffi::sqlite3_errmsg(self.0)),
            )
        }
    }

    #[inline]
    pub fn check(self, code: c_int) -> Result<()> {
        if code == ffi::SQLITE_OK {
            Ok(())
        } else {
            Err(self.error())
        }
    }
}

/// A copy of a C string, or an empty string for a null pointer.
///
/// # Safety
/// `string` must be null or end with a NUL.
pub unsafe fn text(string: *const c_char) -> String {
    if string.is_null() {
        String::new()
    } else {
        // SAFETY: the caller's promise.
        unsafe { CStr::from_ptr(string) }
            .to_string_lossy()
            .into_owned()
    }
}

/// A copy of `text` that SQLite will free. It is null if memory ran out.
///
/// # Safety
/// `routines` must be the table that SQLite passed to the entry point.
pub unsafe fn allocate_with(routines: *const ffi::sqlite3_api_routines, text: &str) -> *mut c_char {
    // SAFETY: the allocation has room for the bytes and their NUL.
    unsafe {
        let copy = (*routines)
            .malloc64
            .map_or(ptr::null_mut(), |malloc| malloc(text.len() as u64 + 1))
            .cast::<u8>();
        if !copy.is_null() {
            ptr::copy_nonoverlapping(text.as_ptr(), copy, text.len());
            copy.add(text.len()).write(0);
        }
        copy.cast()
    }
}

/// Makes a slice of one of SQLite's arrays. Unlike a slice, an empty array may be a null pointer.
///
/// # Safety
/// If `len` is positive, `start` must point to that many values that outlive `'a`.
#[inline]
pub unsafe fn slice<'a, T>(start: *const T, len: c_int) -> &'a [T] {
    if len <= 0 {
        &[]
    } else {
        // SAFETY: the caller's promise.
        unsafe { std::slice::from_raw_parts(start, len as usize) }
    }
}

/// [`allocate_with`], for use once the extension is loaded.
pub fn allocate(text: &str) -> *mut c_char {
    // SAFETY: a connection that can call the extension holds a `Claim` on the table.
    unsafe { allocate_with(ROUTINES.load(Ordering::Acquire), text) }
}
