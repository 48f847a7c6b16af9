//! One error type, and the wall that keeps panics out of SQLite.

use rusqlite::ffi;
use std::collections::TryReserveError;
use std::ffi::c_int;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// An extended SQLite result code, and the cause.
#[derive(Debug)]
pub struct Error {
    pub code: c_int,
    pub message: String,
}

/// Returns an `SQLITE_ERROR` with a formatted message.
macro_rules! bail {
    ($($format:tt)*) => { return Err($crate::error::Error::new(format!($($format)*))) };
}
pub(crate) use bail;

impl Error {
    pub fn new(message: impl Into<String>) -> Error {
        Error::with_code(ffi::SQLITE_ERROR, message)
    }

    #[cold]
    pub fn with_code(code: c_int, message: impl Into<String>) -> Error {
        Error {
            code,
            message: message.into(),
        }
    }

    pub fn out_of_memory() -> Error {
        Error::with_code(ffi::SQLITE_NOMEM, "out of memory")
    }

    /// The result code without its extension.
    pub fn primary_code(&self) -> c_int {
        self.code & 0xFF
    }

    /// Says where the failure happened, in front of its cause.
    pub fn within(self, place: impl std::fmt::Display) -> Error {
        Error::with_code(self.code, format!("{place}: {}", self.message))
    }
}

impl From<ztext::Error> for Error {
    fn from(error: ztext::Error) -> Error {
        let code = match error.kind() {
            ztext::ErrorKind::Cancelled => ffi::SQLITE_INTERRUPT,
            ztext::ErrorKind::TooLarge => ffi::SQLITE_TOOBIG,
            ztext::ErrorKind::OutOfMemory => ffi::SQLITE_NOMEM,
            _ => ffi::SQLITE_ERROR,
        };
        Error::with_code(code, error.to_string())
    }
}

impl From<TryReserveError> for Error {
    fn from(_: TryReserveError) -> Error {
        Error::out_of_memory()
    }
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Error {
        Error::with_code(
            error
                .sqlite_error()
                .map_or(ffi::SQLITE_ERROR, |e| e.extended_code),
            error.to_string(),
        )
    }
}

impl From<Error> for rusqlite::Error {
    fn from(error: Error) -> rusqlite::Error {
        // rusqlite reports a function's code only if there is no message, and hosts know an
        // interrupt by its code.
        let message =
            (error.code != ffi::SQLITE_INTERRUPT).then(|| error.message.replace('\0', "\\0"));
        rusqlite::Error::SqliteFailure(ffi::Error::new(error.code), message)
    }
}

/// Joins copies of the user's values, which can be long enough for memory to run out.
pub fn try_concat<T: Copy>(parts: &[&[T]]) -> Result<Vec<T>> {
    let mut joined = Vec::new();
    joined.try_reserve_exact(parts.iter().map(|part| part.len()).sum())?;
    parts.iter().for_each(|part| joined.extend_from_slice(part));
    Ok(joined)
}

/// Runs `work`, and turns a panic into an error.
#[inline]
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        bail!("internal error: {}", text.unwrap_or("a panic"))
    })
}
