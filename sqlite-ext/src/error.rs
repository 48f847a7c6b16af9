//! The crate's error type, and `guarded`, which keeps panics from unwinding into SQLite.

use rusqlite::ffi;
use std::collections::TryReserveError;
use std::ffi::c_int;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// An extended SQLite result code, with a message.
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

    /// The primary result code, which is the low byte of the extended one.
    pub fn primary_code(&self) -> c_int {
        self.code & 0xFF
    }

    /// Prefixes the message with the place of the failure, such as a table or a function.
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
        // For an SQL function, rusqlite reports the error code only if there is no message.
        // Hosts recognise an interrupt by its code, so an interrupt gets no message.
        let message =
            (error.code != ffi::SQLITE_INTERRUPT).then(|| error.message.replace('\0', "\\0"));
        rusqlite::Error::SqliteFailure(ffi::Error::new(error.code), message)
    }
}

/// Like `concat`, but running out of memory is an error. A user's value can be that long.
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
