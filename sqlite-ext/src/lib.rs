//! The SQLite extension: SQL functions for the codecs, and the virtual table behind `ztext_enable`.

mod analysis;
mod api;
mod connection;
mod convert;
mod error;
mod functions;
mod inspect;
mod schema;
mod sql;
mod storage;
mod survey;
mod vtab;

use connection::{ConnectionState, SharedState};
use error::{Result, guarded};
use rusqlite::ffi;
use std::ffi::{c_char, c_int};
use std::rc::Rc;

/// The entry point. SQLite derives this name from the library's file name, `ztext.so`.
///
/// # Safety
/// Only SQLite may call this, with an open connection and its table of routines.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sqlite3_ztext_init(
    db: *mut ffi::sqlite3,
    message: *mut *mut c_char,
    routines: *mut ffi::sqlite3_api_routines,
) -> c_int {
    if routines.is_null() {
        return ffi::SQLITE_MISUSE;
    }
    // SAFETY: the caller's promise.
    let Err(error) = guarded(|| unsafe { load(db, routines) }) else {
        // The library must stay in memory. Where `build.rs` cannot arrange that, we ask SQLite to.
        // That is only a fallback, as `sqlite3_auto_extension` takes the request for a failure.
        return if cfg!(stays_loaded) {
            ffi::SQLITE_OK
        } else {
            ffi::SQLITE_OK_LOAD_PERMANENTLY
        };
    };
    if !message.is_null() {
        // SAFETY: SQLite frees the message.
        unsafe { *message = api::allocate_with(routines, &error.within("ztext").message) };
    }
    ffi::SQLITE_ERROR
}

/// # Safety
/// As for [`sqlite3_ztext_init`].
unsafe fn load(db: *mut ffi::sqlite3, routines: *mut ffi::sqlite3_api_routines) -> Result<()> {
    let claim = api::Claim::new(routines)?;
    // SAFETY: `routines` is SQLite's table. `db` is kept only in the connection's state, which the
    // connection's own functions and modules hold, so it is not used after a close.
    let db = unsafe {
        ffi::rusqlite_extension_init2(routines).map_err(rusqlite::Error::from)?;
        sqlite_loadable::ext::faux_sqlite_extension_init2(routines.cast());
        api::Db::new(db)
    };
    let connection = SharedState(Rc::new(ConnectionState::new(db, claim)));
    functions::register(&connection)?;
    vtab::register(&connection)?;
    vtab::connect_early(db);
    Ok(())
}
