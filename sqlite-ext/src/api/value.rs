//! SQL values, read and returned without a copy or a check of their encoding.

use super::{routine, slice};
use crate::error::{Error, Result};
use rusqlite::{ffi, types::ValueRef};
use std::{ffi::c_int, marker::PhantomData};

/// An argument of the current call, or a column of a statement's current row.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Value<'a>(pub(super) *mut ffi::sqlite3_value, PhantomData<&'a ()>);

impl<'a> Value<'a> {
    /// # Safety
    /// `value` must be valid for `'a`.
    #[inline]
    pub unsafe fn new(value: *mut ffi::sqlite3_value) -> Value<'a> {
        Value(value, PhantomData)
    }

    /// `SQLITE_NULL`, `SQLITE_INTEGER`, `SQLITE_FLOAT`, `SQLITE_TEXT` or `SQLITE_BLOB`.
    #[inline]
    pub fn kind(self) -> c_int {
        // SAFETY: the value is valid.
        unsafe { ffi::sqlite3_value_type(self.0) }
    }

    #[inline]
    pub fn is_null(self) -> bool {
        self.kind() == ffi::SQLITE_NULL
    }

    #[inline]
    pub fn is_number(self) -> bool {
        matches!(self.kind(), ffi::SQLITE_INTEGER | ffi::SQLITE_FLOAT)
    }

    #[inline]
    pub fn integer(self) -> i64 {
        // SAFETY: the value is valid.
        unsafe { ffi::sqlite3_value_int64(self.0) }
    }

    #[inline]
    pub fn real(self) -> f64 {
        // SAFETY: the value is valid.
        unsafe { ffi::sqlite3_value_double(self.0) }
    }

    /// The UTF-8 of a text, or a number as SQLite prints it.
    #[inline]
    pub fn text(self) -> Result<&'a [u8]> {
        // SAFETY: the length is read after the conversion.
        // Only a conversion to UTF-16 would move the bytes, and `utf16` does that to a copy.
        unsafe {
            let start = ffi::sqlite3_value_text(self.0);
            if start.is_null() {
                Err(Error::out_of_memory())
            } else {
                Ok(slice(start, ffi::sqlite3_value_bytes(self.0)))
            }
        }
    }

    /// The bytes of a BLOB.
    #[inline]
    pub fn blob(self) -> Result<&'a [u8]> {
        // SAFETY: the length is read after the pointer.
        // The pointer is null for no bytes, or when memory ran out.
        unsafe {
            let start = ffi::sqlite3_value_blob(self.0);
            let len = ffi::sqlite3_value_bytes(self.0);
            if start.is_null() && len > 0 {
                Err(Error::out_of_memory())
            } else {
                Ok(slice(start.cast(), len))
            }
        }
    }

    #[inline]
    pub fn get(self) -> Result<ValueRef<'a>> {
        Ok(match self.kind() {
            ffi::SQLITE_BLOB => ValueRef::Blob(self.blob()?),
            ffi::SQLITE_TEXT => ValueRef::Text(self.text()?),
            ffi::SQLITE_INTEGER => ValueRef::Integer(self.integer()),
            ffi::SQLITE_FLOAT => ValueRef::Real(self.real()),
            _ => ValueRef::Null,
        })
    }

    /// Whether this argument of `xUpdate` is a column that the UPDATE does not set.
    #[inline]
    pub fn is_unchanged(self) -> bool {
        // SAFETY: the value is valid.
        unsafe { ffi::sqlite3_value_nochange(self.0) != 0 }
    }

    /// Whether this came from a bound parameter, which has neither an affinity nor a collation.
    #[inline]
    pub fn is_parameter(self) -> bool {
        // SAFETY: the value is valid.
        unsafe { ffi::sqlite3_value_frombind(self.0) != 0 }
    }

    /// Whether a numeric column would turn this text into a number.
    pub fn looks_numeric(self) -> Result<bool> {
        self.with_copy(|copy| {
            // SAFETY: the copy is valid.
            Ok(unsafe { ffi::sqlite3_value_numeric_type(copy) } != ffi::SQLITE_TEXT)
        })
    }

    /// The code units of a text, as a UTF-16 database holds them.
    pub fn utf16(self) -> Result<Vec<u16>> {
        self.with_copy(|copy| {
            // SAFETY: the copy is valid, and its length is read after the conversion.
            let bytes: &[u8] = unsafe {
                let start = routine!(value_text16)(copy);
                if start.is_null() {
                    return Err(Error::out_of_memory());
                }
                slice(start.cast(), routine!(value_bytes16)(copy))
            };
            units(bytes)
        })
    }

    /// Runs `read` on a copy of the value.
    /// SQLite converts a value in place, which would change a constant for all later rows.
    fn with_copy<T>(self, read: impl FnOnce(*mut ffi::sqlite3_value) -> Result<T>) -> Result<T> {
        let copy = ValueCopy::new(self)?;
        read(copy.0)
    }
}

/// An exact copy of a value, which outlives the call that it came from.
pub struct ValueCopy(*mut ffi::sqlite3_value);

impl ValueCopy {
    pub fn new(value: Value) -> Result<ValueCopy> {
        // SAFETY: the value is valid.
        let copy = unsafe { ffi::sqlite3_value_dup(value.0) };
        if copy.is_null() {
            Err(Error::out_of_memory())
        } else {
            Ok(ValueCopy(copy))
        }
    }

    #[inline]
    pub fn get(&self) -> Value<'_> {
        // SAFETY: the copy lives as long as `self`.
        unsafe { Value::new(self.0) }
    }
}

impl Drop for ValueCopy {
    fn drop(&mut self) {
        // SAFETY: the copy is ours.
        unsafe { ffi::sqlite3_value_free(self.0) };
    }
}

/// The UTF-16 code units that these bytes hold, in native byte order.
pub fn units(bytes: &[u8]) -> Result<Vec<u16>> {
    let mut units = Vec::new();
    units.try_reserve_exact(bytes.len() / 2)?;
    let (pairs, _) = bytes.as_chunks();
    units.extend(pairs.iter().map(|&pair| u16::from_ne_bytes(pair)));
    Ok(units)
}

/// Where a virtual table puts the value of a column.
#[derive(Clone, Copy)]
pub struct Output(*mut ffi::sqlite3_context);

impl Output {
    /// # Safety
    /// `context` must be that of the current `xColumn` call, and this must not outlive the call.
    #[inline]
    pub unsafe fn new(context: *mut ffi::sqlite3_context) -> Output {
        Output(context)
    }

    /// Whether SQLite asks for this column only for an UPDATE that does not set it.
    /// No value is needed then.
    #[inline]
    pub fn is_unwanted(self) -> bool {
        // SAFETY: the context is that of an `xColumn` call.
        unsafe { ffi::sqlite3_vtab_nochange(self.0) != 0 }
    }

    #[inline]
    pub fn copy(self, value: Value) {
        // SAFETY: both are valid, and SQLite makes a copy.
        unsafe { ffi::sqlite3_result_value(self.0, value.0) }
    }

    #[inline]
    pub fn set(self, value: ValueRef) {
        let transient = ffi::SQLITE_TRANSIENT();
        let utf8 = ffi::SQLITE_UTF8 as u8;
        // SAFETY: SQLite copies the bytes, and reads none of an empty slice,
        // whose pointer is not null.
        unsafe {
            match value {
                ValueRef::Null => ffi::sqlite3_result_null(self.0),
                ValueRef::Integer(number) => ffi::sqlite3_result_int64(self.0, number),
                ValueRef::Real(number) => ffi::sqlite3_result_double(self.0, number),
                ValueRef::Text(b) => ffi::sqlite3_result_text64(
                    self.0,
                    b.as_ptr().cast(),
                    b.len() as u64,
                    transient,
                    utf8,
                ),
                ValueRef::Blob(b) => {
                    ffi::sqlite3_result_blob64(self.0, b.as_ptr().cast(), b.len() as u64, transient)
                }
            }
        }
    }
}
