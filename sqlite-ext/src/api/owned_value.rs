//! An SQL value that owns its bytes.

use crate::error::{Error, Result, try_concat};
use rusqlite::types::{ToSql, ToSqlOutput, ValueRef};

/// A value such as the result of an SQL function. Its text need not be valid UTF-8.
pub enum OwnedValue {
    Null,
    Integer(i64),
    Real(f64),
    Text(Vec<u8>),
    Blob(Vec<u8>),
}

impl OwnedValue {
    pub fn text(text: impl ToString) -> OwnedValue {
        OwnedValue::Text(text.to_string().into_bytes())
    }

    pub fn as_ref(&self) -> ValueRef<'_> {
        match self {
            OwnedValue::Null => ValueRef::Null,
            OwnedValue::Integer(number) => ValueRef::Integer(*number),
            OwnedValue::Real(number) => ValueRef::Real(*number),
            OwnedValue::Text(bytes) => ValueRef::Text(bytes),
            OwnedValue::Blob(bytes) => ValueRef::Blob(bytes),
        }
    }
}

impl TryFrom<ValueRef<'_>> for OwnedValue {
    type Error = Error;

    fn try_from(value: ValueRef) -> Result<OwnedValue> {
        Ok(match value {
            ValueRef::Null => OwnedValue::Null,
            ValueRef::Integer(number) => OwnedValue::Integer(number),
            ValueRef::Real(number) => OwnedValue::Real(number),
            ValueRef::Text(bytes) => OwnedValue::Text(try_concat(&[bytes])?),
            ValueRef::Blob(bytes) => OwnedValue::Blob(try_concat(&[bytes])?),
        })
    }
}

impl ToSql for OwnedValue {
    fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
        Ok(ToSqlOutput::Borrowed(self.as_ref()))
    }
}
