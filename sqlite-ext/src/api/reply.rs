//! A value that owns its bytes.

use crate::error::{Error, Result, join};
use rusqlite::types::{ToSql, ToSqlOutput, ValueRef};

/// What a function returns. Its text need not be valid UTF-8.
pub enum Reply {
    Null,
    Integer(i64),
    Real(f64),
    Text(Vec<u8>),
    Blob(Vec<u8>),
}

impl Reply {
    pub fn text(text: impl ToString) -> Reply {
        Reply::Text(text.to_string().into_bytes())
    }

    pub fn as_ref(&self) -> ValueRef<'_> {
        match self {
            Reply::Null => ValueRef::Null,
            Reply::Integer(number) => ValueRef::Integer(*number),
            Reply::Real(number) => ValueRef::Real(*number),
            Reply::Text(bytes) => ValueRef::Text(bytes),
            Reply::Blob(bytes) => ValueRef::Blob(bytes),
        }
    }
}

impl TryFrom<ValueRef<'_>> for Reply {
    type Error = Error;

    fn try_from(value: ValueRef) -> Result<Reply> {
        Ok(match value {
            ValueRef::Null => Reply::Null,
            ValueRef::Integer(number) => Reply::Integer(number),
            ValueRef::Real(number) => Reply::Real(number),
            ValueRef::Text(bytes) => Reply::Text(join(&[bytes])?),
            ValueRef::Blob(bytes) => Reply::Blob(join(&[bytes])?),
        })
    }
}

impl ToSql for Reply {
    fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
        Ok(ToSqlOutput::Borrowed(self.as_ref()))
    }
}
