//! Errors, and how they become SQL errors.

use crate::server::database_encoding::Encoding;
use pgrx::pg_sys::panic::ErrorReport;
use pgrx::{PgLogLevel, PgSqlErrorCode};
use ztext::ErrorKind;

pub use PgSqlErrorCode::*;

pub type Result<T> = std::result::Result<T, Failure>;

/// A SQLSTATE and a cause. It is boxed to keep the results of the per-row functions in registers.
pub struct Failure(Box<Details>);

struct Details {
    code: PgSqlErrorCode,
    cause: String,
}

impl Failure {
    #[cold]
    pub fn new(code: PgSqlErrorCode, cause: impl Into<String>) -> Failure {
        let cause = cause.into();
        Failure(Box::new(Details { code, cause }))
    }

    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// Raises this as an SQL error of `function`.
    /// It first unwinds to the exported function's guard, so that every Rust value is dropped.
    #[cold]
    pub fn raise(self, function: &str) -> ! {
        let mut message = format!("{function}: {}", self.cause());
        // The server reads a message in the database's encoding.
        // Every such encoding includes ASCII, so other characters are escaped.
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
        ErrorReport::new(self.0.code, message.replace('\0', "\\0"), "ztext")
            .report(PgLogLevel::ERROR);
        unreachable!("an ERROR does not return")
    }
}

/// Raises a failure at once. It is for code such as a planner hook, which cannot return a `Result`.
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
