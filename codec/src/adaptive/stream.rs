//! Turns a text into ids for an encoder, and a decoder's ids back into text.
//!
//! An **id** numbers the distinct tokens of a text, in the order in which they first appear.
//! A token that has no id yet is **spelled**: it is coded in full with the base model.

use super::Method;
use super::alphabet::{Alphabet, Base, Id};
use super::range::{Decoder, Encoder};
use crate::memory::{check_available, reserve_checked};
use crate::paged::PagedMap;
use crate::token;
use crate::{Limits, Result};
use std::cmp::Ordering;

const BYTES_PER_CHECK: usize = 4096;

/// The most that a model's tables can grow between two checks,
/// which is when the largest one doubles.
const TABLE_GROWTH: usize = 64 << 20;

#[cold]
fn check_limits(limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
    limits.check_cancel()?;
    reserve_checked(out, 0)?;
    check_available(TABLE_GROWTH)
}

pub(crate) struct Writer<'a> {
    pub coder: Encoder<'a>,
    alphabet: Alphabet,
    ids: PagedMap<Option<Id>>,
    /// The text that is not yet coded.
    text: &'a [u8],
    limits: &'a Limits<'a>,
    /// The limits are checked again when `text` becomes shorter than this.
    check_at: usize,
}

/// The token that comes next in the text.
#[derive(Clone, Copy)]
pub(crate) struct Next {
    /// Its id, or the one it will get if it is new.
    pub id: Id,
    token: u32,
    length: usize,
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        text: &'a [u8],
        base: Base,
        limits: &'a Limits,
        out: &'a mut Vec<u8>,
    ) -> Self {
        let check_at = text.len().saturating_sub(BYTES_PER_CHECK);
        Writer {
            coder: Encoder::new(out),
            alphabet: Alphabet::new(base),
            ids: PagedMap::new(),
            text,
            limits,
            check_at,
        }
    }

    #[inline(always)]
    pub fn peek(&self) -> Next {
        let (token, length) = match self.text.first() {
            Some(&byte) if byte < 0x80 || self.alphabet.base == Base::UniformBytes => {
                (byte.into(), 1)
            }
            Some(_) => token::read(self.text),
            None => (self.alphabet.base.end(), 0),
        };
        Next {
            id: self.ids.get(token).unwrap_or(self.alphabet.next_id()),
            token,
            length,
        }
    }

    /// Codes a new token with the base model. Returns whether it is the end of the text.
    pub fn spell(&mut self, next: Next) -> bool {
        *self.ids.get_mut(next.token) = Some(next.id);
        self.alphabet.encode(next.token, &mut self.coder);
        next.length == 0
    }

    #[inline(always)]
    pub fn advance(&mut self, next: Next) -> Result<()> {
        self.alphabet.count(next.id);
        self.text = &self.text[next.length..];
        if self.text.len() < self.check_at {
            self.check_at = self.check_at.saturating_sub(BYTES_PER_CHECK);
            check_limits(self.limits, self.coder.out)?;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.alphabet.is_full()
    }

    pub(super) fn restart(&mut self) {
        self.alphabet = Alphabet::new(self.alphabet.base);
        self.ids = PagedMap::new();
    }
}

pub(crate) struct Reader<'a> {
    pub coder: Decoder<'a>,
    method: Method,
    alphabet: Alphabet,
    /// The bytes of each id, and their number.
    spellings: Vec<([u8; 4], u8)>,
    out: &'a mut Vec<u8>,
    limits: &'a Limits<'a>,
    /// The length that `out` will have at the end of the text, according to the header.
    end: usize,
    /// The stream and the limits are checked again when `out` becomes longer than this.
    check_at: usize,
}

impl<'a> Reader<'a> {
    /// `length` comes from the header and may be false, so `out` grows only as text is decoded.
    pub(super) fn new(
        code: &'a [u8],
        (method, base): (Method, Base),
        length: usize,
        limits: &'a Limits,
        out: &'a mut Vec<u8>,
    ) -> Self {
        let end = out.len() + length;
        let check_at = out.len() + length.min(BYTES_PER_CHECK);
        let coder = Decoder::new(code);
        let alphabet = Alphabet::new(base);
        Reader {
            coder,
            method,
            alphabet,
            spellings: Vec::new(),
            out,
            limits,
            end,
            check_at,
        }
    }

    /// Decodes a new token with the base model. `None` is the end of the text.
    pub fn read_spelled(&mut self) -> Result<Option<Id>> {
        let id = self.alphabet.next_id();
        let token = self.alphabet.decode(&mut self.coder);
        if token == self.alphabet.base.end() {
            let exact = self.out.len() == self.end && self.coder.progress() == Ordering::Equal;
            return if exact {
                Ok(None)
            } else {
                Err(self.method.malformed("its text ends in the wrong place"))
            };
        }
        let bytes = match self.alphabet.base {
            Base::UniformBytes => ([token as u8, 0, 0, 0], 1),
            _ => token::bytes(token).ok_or_else(|| self.method.malformed("it has a surrogate"))?,
        };
        self.spellings.push(bytes);
        Ok(Some(id))
    }

    #[inline(always)]
    pub fn emit(&mut self, id: Id) -> Result<()> {
        self.alphabet.count(id);
        let (bytes, length) = self.spellings[usize::from(id)];
        let written = self.out.len() + usize::from(length);
        self.out.extend_from_slice(&bytes);
        self.out.truncate(written);
        if written > self.check_at {
            self.check()
        } else {
            Ok(())
        }
    }

    #[cold]
    fn check(&mut self) -> Result<()> {
        if self.out.len() > self.end || self.coder.progress() == Ordering::Greater {
            return Err(self.method.malformed("its text ends in the wrong place"));
        }
        self.check_at = self.end.min(self.out.len() + BYTES_PER_CHECK);
        check_limits(self.limits, self.out)
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.alphabet.is_full()
    }

    pub(super) fn restart(&mut self) {
        self.alphabet = Alphabet::new(self.alphabet.base);
        self.spellings.clear();
    }
}
