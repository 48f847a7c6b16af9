//! Makes up rowids for a WITHOUT ROWID table, and maps them back to its primary keys.

use super::Vtab;
use super::row_buffer::RowBuffer;
use crate::api::{Statement, units};
use crate::error::{Error, Result};
use rusqlite::{ffi, types::ValueRef};
use std::{collections::HashMap, rc::Rc};

/// In a packed key, each value starts with one byte for its type and four for its length.
const HEADER_BYTES: usize = 1 + size_of::<u32>();

/// The packed keys that have been given rowids. They are forgotten when the last cursor closes.
#[derive(Default)]
pub struct KeyNumbers {
    keys: Vec<Rc<[u8]>>,
    numbers: HashMap<Rc<[u8]>, i64>,
}

impl KeyNumbers {
    pub fn number(&mut self, key: Vec<u8>) -> Result<i64> {
        self.keys.try_reserve(1)?;
        self.numbers.try_reserve(1)?;
        Ok(*self.numbers.entry(key.into()).or_insert_with_key(|key| {
            self.keys.push(key.clone());
            self.keys.len() as i64 - 1
        }))
    }
}

/// One column of a key.
/// Text from a UTF-16 database stays UTF-16, because a round trip through UTF-8 can change it.
pub enum KeyPart<'a> {
    Value(ValueRef<'a>),
    Utf16(Vec<u16>),
}

impl Vtab {
    /// The rowid of the current row of a plan's SELECT, whose result starts with the table's key.
    #[inline]
    pub(super) fn rowid_of(&self, row: &Statement) -> Result<i64> {
        if self.table.key.is_empty() {
            return Ok(row.column(0).integer());
        }
        let key = self.pack(row, self.table.key.len())?;
        self.key_numbers.borrow_mut().number(key)
    }

    /// The same for a copy of such a row.
    #[inline]
    pub(super) fn rowid_of_copy(&self, rows: &RowBuffer, row: usize) -> Result<i64> {
        if let (true, ValueRef::Integer(rowid)) = (self.table.key.is_empty(), rows.get(row, 0)) {
            return Ok(rowid);
        }
        let mut key = Vec::new();
        for place in 0..self.table.key.len() {
            append_value(&mut key, rows.get(row, place))?;
        }
        self.key_numbers.borrow_mut().number(key)
    }

    /// The first `count` columns of a row as one string of bytes:
    /// the type, the length and the bytes of each.
    pub(super) fn pack(&self, row: &Statement, count: usize) -> Result<Vec<u8>> {
        let mut packed = Vec::new();
        for value in (0..count).map(|place| row.column(place)) {
            if value.kind() == ffi::SQLITE_TEXT && self.is_utf16 {
                let bytes: Vec<u8> = value
                    .utf16()?
                    .iter()
                    .flat_map(|unit| unit.to_ne_bytes())
                    .collect();
                append(&mut packed, ffi::SQLITE_TEXT, &bytes)?;
            } else {
                append_value(&mut packed, value.get()?)?;
            }
        }
        Ok(packed)
    }

    /// Calls `visit` with each column of the stored key that `rowid` stands for.
    #[inline]
    pub(super) fn for_each_key_part(
        &self,
        rowid: i64,
        mut visit: impl FnMut(KeyPart) -> Result<()>,
    ) -> Result<()> {
        if self.table.key.is_empty() {
            return visit(KeyPart::Value(ValueRef::Integer(rowid)));
        }
        let key = self.key_numbers.borrow().keys.get(rowid as usize).cloned();
        let key =
            key.ok_or_else(|| Error::new("ztext: internal error: the key of a row was forgotten"))?;
        let mut rest = &key[..];
        while let Some((kind, bytes)) = split_first(&mut rest) {
            let word = || bytes.try_into().unwrap_or_default();
            visit(match kind {
                ffi::SQLITE_INTEGER => {
                    KeyPart::Value(ValueRef::Integer(i64::from_ne_bytes(word())))
                }
                ffi::SQLITE_FLOAT => KeyPart::Value(ValueRef::Real(f64::from_ne_bytes(word()))),
                ffi::SQLITE_TEXT if self.is_utf16 => KeyPart::Utf16(units(bytes)?),
                ffi::SQLITE_TEXT => KeyPart::Value(ValueRef::Text(bytes)),
                _ => KeyPart::Value(ValueRef::Blob(bytes)),
            })?;
        }
        Ok(())
    }

    /// Binds the stored key that `rowid` stands for, starting at parameter number `first`.
    #[inline]
    pub(super) fn bind_key(
        &self,
        statement: &mut Statement,
        first: usize,
        rowid: i64,
    ) -> Result<()> {
        let mut number = first - 1;
        self.for_each_key_part(rowid, |part| {
            number += 1;
            match part {
                KeyPart::Value(value) => statement.bind(number, value),
                KeyPart::Utf16(units) => statement.bind_utf16(number, &units),
            }
        })
    }
}

fn append_value(packed: &mut Vec<u8>, value: ValueRef) -> Result<()> {
    match value {
        ValueRef::Null => append(packed, ffi::SQLITE_NULL, &[]),
        ValueRef::Integer(number) => append(packed, ffi::SQLITE_INTEGER, &number.to_ne_bytes()),
        ValueRef::Real(number) => append(packed, ffi::SQLITE_FLOAT, &number.to_ne_bytes()),
        ValueRef::Text(bytes) => append(packed, ffi::SQLITE_TEXT, bytes),
        ValueRef::Blob(bytes) => append(packed, ffi::SQLITE_BLOB, bytes),
    }
}

fn append(packed: &mut Vec<u8>, kind: i32, bytes: &[u8]) -> Result<()> {
    packed.try_reserve(HEADER_BYTES + bytes.len())?;
    packed.push(kind as u8);
    packed.extend((bytes.len() as u32).to_ne_bytes());
    packed.extend(bytes);
    Ok(())
}

/// Takes the type and the bytes of one value off the front of `packed`.
fn split_first<'a>(packed: &mut &'a [u8]) -> Option<(i32, &'a [u8])> {
    let (&[kind, ref length @ ..], rest) = packed.split_first_chunk::<HEADER_BYTES>()?;
    let (bytes, rest) = rest.split_at_checked(u32::from_ne_bytes(*length) as usize)?;
    *packed = rest;
    Some((kind.into(), bytes))
}
