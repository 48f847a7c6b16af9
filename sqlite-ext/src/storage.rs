//! How a compressed column holds each type of value.
//!
//! | The user's value | In the storage table |
//! |---|---|
//! | NULL, INTEGER, REAL | itself |
//! | TEXT | a BLOB: the model's check byte, then the code |
//! | BLOB | a BLOB: 0xFF, then the bytes |
//!
//! No check byte is 0xFF, so the stored values sort as SQLite sorts the user's.

use crate::api::Value;
use crate::error::{Error, Result, bail};
use crate::sql::eq_identifier;
use rusqlite::{ffi, types::ValueRef};
use ztext::repeats::RepeatCache;
use ztext::{Limits, Model};

pub const BLOB_TAG: u8 = 0xFF;
/// `SQLITE_CONSTRAINT_DATATYPE`, which is newer than rusqlite's bindings.
pub const WRONG_DATATYPE: i32 = ffi::SQLITE_CONSTRAINT | 12 << 8;

/// `Coder` does not cache a value that is longer than this.
const MAX_CACHED_BYTES: usize = 1 << 16;

/// In place of a model's hash, this means that `Coder` has nothing cached.
const NO_MODEL: [u8; 32] = [0; 32];

/// How a column converts a value before it stores it.
/// `Numeric` also covers the INTEGER and REAL affinities, which treat text as NUMERIC does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Affinity {
    Text,
    /// TEXT in a STRICT table, which also refuses a BLOB.
    StrictText,
    Numeric,
    None,
}

impl Affinity {
    const NAMES: [(Affinity, &str); 4] = [
        (Affinity::Text, "text"),
        (Affinity::StrictText, "strict text"),
        (Affinity::Numeric, "numeric"),
        (Affinity::None, "none"),
    ];

    /// The affinity of a declared type, by the rules of "Datatypes In SQLite", section 3.1.
    pub fn of(declared: &str, is_strict: bool) -> Affinity {
        let declared = declared.to_ascii_uppercase();
        match &*declared {
            "TEXT" if is_strict => Affinity::StrictText,
            "ANY" if is_strict => Affinity::None,
            name if name.contains("INT") => Affinity::Numeric,
            name if ["CHAR", "CLOB", "TEXT"]
                .iter()
                .any(|part| name.contains(part)) =>
            {
                Affinity::Text
            }
            name if name.is_empty() || name.contains("BLOB") => Affinity::None,
            _ => Affinity::Numeric,
        }
    }

    pub fn parse(name: &str) -> Result<Affinity> {
        match Affinity::NAMES
            .iter()
            .find(|(_, known)| eq_identifier(known, name))
        {
            Some(&(affinity, _)) => Ok(affinity),
            None => {
                bail!("unknown affinity {name:?}: it is 'text', 'strict text', 'numeric' or 'none'")
            }
        }
    }

    pub fn name(self) -> &'static str {
        let (_, name) = Affinity::NAMES[self as usize];
        name
    }

    pub fn is_text(self) -> bool {
        matches!(self, Affinity::Text | Affinity::StrictText)
    }

    /// The text that the column would hold for `value`, or `None` if it would hold another type.
    #[inline]
    pub fn text_of(self, value: Value<'_>) -> Result<Option<&[u8]>> {
        let is_text = match value.kind() {
            ffi::SQLITE_TEXT => self != Affinity::Numeric || !value.looks_numeric()?,
            ffi::SQLITE_INTEGER | ffi::SQLITE_FLOAT => self.is_text(),
            _ => false,
        };
        is_text.then(|| value.text()).transpose()
    }

    /// Fails if a column of this affinity cannot hold `value`. `name` is for the error message.
    #[inline]
    pub fn admit(self, value: Value, name: impl FnOnce() -> String) -> Result<()> {
        if self == Affinity::StrictText && value.kind() == ffi::SQLITE_BLOB {
            return Err(Error::with_code(
                WRONG_DATATYPE,
                format!("cannot store BLOB value in TEXT column {}", name()),
            ));
        }
        Ok(())
    }
}

/// The stored form of a value that is not text. `buffer` holds its bytes, if it has any.
#[inline]
fn store_other<'a>(value: ValueRef<'a>, buffer: &'a mut Vec<u8>) -> Result<ValueRef<'a>> {
    let ValueRef::Blob(bytes) = value else {
        return Ok(value);
    };
    buffer.clear();
    buffer.try_reserve(1 + bytes.len())?;
    buffer.push(BLOB_TAG);
    buffer.extend_from_slice(bytes);
    Ok(ValueRef::Blob(buffer))
}

/// Converts values to and from their stored form, and caches the last text with its code.
/// A join decodes a key, searches for it and reads it again. The cache makes that one decoding.
#[derive(Default)]
pub struct Coder {
    /// The hash of the model under which `stored` is the code of `text`, or else `NO_MODEL`.
    model: [u8; 32],
    text: Vec<u8>,
    stored: Vec<u8>,
    /// Counts down the values that have been loaded since one was stored.
    join_credit: u8,
}

impl Coder {
    /// The stored form of what a column of this affinity would hold for `value`.
    #[inline]
    pub fn store<'a>(
        &'a mut self,
        model: &Model,
        affinity: Affinity,
        value: Value<'a>,
        limits: &Limits,
    ) -> Result<ValueRef<'a>> {
        let Some(text) = affinity.text_of(value)? else {
            self.model = NO_MODEL;
            return store_other(value.get()?, &mut self.stored);
        };
        self.store_text(model, text, || *limits)
    }

    /// The stored form of `text`. `limits` is called only if that must be encoded.
    #[inline]
    pub fn store_text<'a>(
        &mut self,
        model: &Model,
        text: &[u8],
        limits: impl FnOnce() -> Limits<'a>,
    ) -> Result<ValueRef<'_>> {
        self.join_credit = u8::MAX;
        if self.text != text || self.model != *model.hash() {
            self.clear();
            model.compress_into(text, &limits(), &mut self.stored)?;
            if text.len() <= MAX_CACHED_BYTES {
                self.text.extend_from_slice(text);
                self.model = *model.hash();
            }
        }
        Ok(ValueRef::Blob(&self.stored))
    }

    /// Decodes a stored value into the value that the user sees.
    #[inline]
    pub fn load<'a>(
        &'a mut self,
        model: &Model,
        stored: ValueRef<'a>,
        limits: &Limits,
    ) -> Result<ValueRef<'a>> {
        match stored {
            ValueRef::Blob([BLOB_TAG, bytes @ ..]) => Ok(ValueRef::Blob(bytes)),
            ValueRef::Blob(stored) => {
                if self.stored != stored || self.model != *model.hash() {
                    self.clear();
                    model.decompress_into(stored, limits, &mut self.text)?;
                    if stored.len() <= MAX_CACHED_BYTES {
                        self.stored.extend_from_slice(stored);
                        self.model = *model.hash();
                    }
                }
                Ok(ValueRef::Text(&self.text))
            }
            ValueRef::Text(_) => {
                bail!("malformed value: the storage table holds text that is not compressed")
            }
            other => Ok(other),
        }
    }

    /// Like [`Coder::load`], for one column of a scan, whose values `repeats` remembers.
    ///
    /// The values of a join must pass through [`Coder::load`] instead, so that the search that
    /// follows finds their codes. A value that was stored a short while ago is the sign of a join.
    #[inline]
    pub fn load_in_scan<'a>(
        &'a mut self,
        model: &Model,
        stored: ValueRef<'a>,
        repeats: &'a mut RepeatCache,
        limits: &Limits,
    ) -> Result<ValueRef<'a>> {
        let code = match stored {
            ValueRef::Blob(code) if !self.is_joining() && code.first() != Some(&BLOB_TAG) => code,
            _ => {
                self.join_credit = self.join_credit.saturating_sub(1);
                return self.load(model, stored, limits);
            }
        };
        let decode = |text: &mut Vec<u8>| model.decompress_into(code, limits, text);
        self.model = NO_MODEL;
        Ok(ValueRef::Text(repeats.get_or_compute(
            code,
            &mut self.text,
            decode,
        )?))
    }

    /// Like [`Coder::load_in_scan`], for a short value whose `text` the caller has decoded already.
    #[inline]
    pub fn load_decoded<'a>(
        &mut self,
        model: &Model,
        stored: ValueRef,
        text: &'a [u8],
    ) -> ValueRef<'a> {
        if let (true, ValueRef::Blob(code)) = (self.is_joining(), stored) {
            self.join_credit -= 1;
            self.clear();
            self.text.extend_from_slice(text);
            self.stored.extend_from_slice(code);
            self.model = *model.hash();
        }
        ValueRef::Text(text)
    }

    #[inline]
    pub fn is_joining(&self) -> bool {
        self.join_credit > 0
    }

    #[inline]
    fn clear(&mut self) {
        self.model = NO_MODEL;
        self.text.clear();
        self.stored.clear();
    }

    /// Frees the buffers if a long value has made them large.
    #[inline]
    pub fn trim(&mut self) {
        if self.text.capacity().max(self.stored.capacity()) > MAX_CACHED_BYTES {
            *self = Coder::default();
        }
    }
}

/// Whether UTF-16 text is unchanged after SQLite converts it to UTF-8 and back.
/// SQLite turns a lone surrogate, U+FFFE and U+FFFF into U+FFFD.
pub fn survives_utf8(units: &[u16]) -> bool {
    char::decode_utf16(units.iter().copied())
        .all(|c| c.is_ok_and(|c| !matches!(c, '\u{FFFE}' | '\u{FFFF}')))
}
