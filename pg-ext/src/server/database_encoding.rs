//! The kinds of encoding that a database may have.

use pgrx::pg_sys::{self, pg_enc};
use std::sync::OnceLock;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    /// SQL_ASCII: the codecs take the bytes as they are.
    Raw,
    Latin1,
    Other,
}

impl Encoding {
    /// A server process never changes its database.
    #[inline]
    pub fn of_database() -> Encoding {
        static ENCODING: OnceLock<Encoding> = OnceLock::new();
        // SAFETY: this only reads a global.
        *ENCODING.get_or_init(
            || match unsafe { pg_sys::GetDatabaseEncoding() } as pg_enc::Type {
                pg_enc::PG_UTF8 => Encoding::Utf8,
                pg_enc::PG_SQL_ASCII => Encoding::Raw,
                pg_enc::PG_LATIN1 => Encoding::Latin1,
                _ => Encoding::Other,
            },
        )
    }
}
