//! Errors, and how they become SQL errors.

use crate::server::database_encoding::Encoding;
use pgrx::pg_sys::panic::ErrorReport;
use pgrx::{PgLogLevel, PgSqlErrorCode};
use ztext::ErrorKind;

pub use PgSqlErrorCode::*;

pub type Result<T> = std::result::Result<T, Failure>;

/// A SQLSTATE and a cause. It is boxed to keep the results of the per-row functions in registers.
pub struct Failure(Box<(PgSqlErrorCode, String)>);

impl Failure {
    #[cold]
    pub fn new(code: PgSqlErrorCode, cause: impl Into<String>) -> Failure {
        Failure(Box::new((code, cause.into())))
    }

    pub fn cause(&self) -> &str {
        &self.0.1
    }

    /// Unwinds to the guard of the exported function, which calls `ereport` once no Rust value is
    /// left to drop.
    #[cold]
    pub fn raise(self, function: &str) -> ! {
        let mut message = format!("{function}: {}", self.cause());
        // The server takes a message to be in the database's encoding, and all of those agree on
        // ASCII.
        if Encoding::of_database() != Encoding::Utf8 {
            let ascii = |c: char| {
                if c.is_ascii() {
                    c.to_string()
                } else {
                    c.escape_unicode().to_string()
                }
            };
            message = message.chars().map(ascii).collect();
        }
        ErrorReport::new(self.0.0, message.replace('\0', "\\0"), "ztext").report(PgLogLevel::ERROR);
        unreachable!("an ERROR does not return")
    }
}

/// For code that runs in a hook, where no SQL function is there to return a failure to.
pub trait OrRaise<T> {
    fn or_raise(self) -> T;
}

impl<T> OrRaise<T> for Result<T> {
    fn or_raise(self) -> T {
        self.unwrap_or_else(|failure| failure.raise("ztext"))
    }
}

impl From<ztext::Error> for Failure {
    #[cold]
    fn from(error: ztext::Error) -> Failure {
        let code = match error.kind() {
            ErrorKind::Malformed | ErrorKind::WrongModel => ERRCODE_INVALID_BINARY_REPRESENTATION,
            ErrorKind::InvalidModel | ErrorKind::InvalidArgument => ERRCODE_INVALID_PARAMETER_VALUE,
            ErrorKind::NewerFormat => ERRCODE_FEATURE_NOT_SUPPORTED,
            ErrorKind::InvalidText => ERRCODE_CHARACTER_NOT_IN_REPERTOIRE,
            ErrorKind::TooLarge => ERRCODE_PROGRAM_LIMIT_EXCEEDED,
            ErrorKind::Cancelled => ERRCODE_QUERY_CANCELED,
            ErrorKind::OutOfMemory => ERRCODE_OUT_OF_MEMORY,
            _ => ERRCODE_DATA_EXCEPTION,
        };
        Failure::new(code, error.to_string())
    }
}
