//! A cache of the texts of recently compared codes.
//!
//! A comparison under a linguistic collation must decode both values.
//! Every search of a B-tree passes the same few keys near the root,
//! and compares each with the same value.
//! So most of those texts are found here.

use crate::server::bytes::varlena_header;
use crate::server::encoding::from_codec;
use crate::server::failure::{ERRCODE_OUT_OF_MEMORY, Failure, Result};
use crate::types::type_function::{KEPT_BYTES, TypeFunction};
use pgrx::pg_sys::{Datum, Oid, VARHDRSZ};
use std::rc::{Rc, Weak};
use std::{cell::Cell, ops::Deref};

/// A slot holds a header, a code and its text.
/// They are side by side, so a hit reads only one place.
/// The header has the model's key, and then the code's length and the text's in two bytes each.
const SLOT_HEADER: usize = 12;
const CODE_LENGTH_AT: usize = 8;
const TEXT_LENGTH_AT: usize = 10;

/// The cache has one area of slots for short codes, and one for longer ones.
struct Area {
    start: usize,
    slot_bits: u32,
    slot_bytes: usize,
}

const SHORT: Area = Area {
    start: 0,
    slot_bits: 16,
    slot_bytes: 128,
};
const LONG: Area = Area {
    start: SHORT.slot_bytes << SHORT.slot_bits,
    slot_bits: 12,
    slot_bytes: 1024,
};
const CACHE_BYTES: usize = LONG.start + (LONG.slot_bytes << LONG.slot_bits);
const MAX_SHORT_CODE: usize = 28;
const CACHE_LINE: usize = 64;

#[derive(Default)]
struct Cache {
    slots: Vec<u8>,
    /// The operands of the last comparison.
    pair: [Text; 2],
    /// The function that made that comparison.
    function: Weak<TypeFunction>,
}

thread_local! {
    /// The cache is taken out of this cell while it is in use.
    /// An error drops it, and the next use makes a new one.
    static CACHE: Cell<Option<Box<Cache>>> = const { Cell::new(None) };
}

/// A decoded value in the database's encoding, which remembers its code.
#[derive(Default)]
pub struct Text {
    model: u64,
    code: Vec<u8>,
    /// A whole `text` value, including its header. It is empty until the first value is set.
    value: Vec<u8>,
}

/// Calls `finish` with the texts of two codes.
#[inline]
pub fn with_pair<R>(
    function: &Rc<TypeFunction>,
    codes: [&[u8]; 2],
    finish: impl FnOnce(&Text, &Text) -> R,
) -> Result<R> {
    with_cache(|cache| {
        let Cache { slots, pair, .. } = cache;
        cache.function = Rc::downgrade(function);
        pair[0].load(slots, function, codes[0])?;
        pair[1].load(slots, function, codes[1])?;
        let result = finish(&pair[0], &pair[1]);
        pair.iter_mut()
            .filter(|text| text.value.len() > KEPT_BYTES)
            .for_each(|text| *text = Text::default());
        Ok(result)
    })
}

/// The texts of two codes, if both are cached and `function` made the last comparison.
/// It neither panics nor decodes. The pointers stay valid until the cache is next used.
#[inline(always)]
#[allow(unsafe_code)]
pub fn cached_pair(function: Oid, codes: [&[u8]; 2]) -> Option<[*const [u8]; 2]> {
    // SAFETY: the cache is in its cell only while nothing else is using it.
    // This function calls nothing that would use it, so the reference is unique.
    let cache = unsafe { &mut *CACHE.try_with(Cell::as_ptr).ok()? }.as_mut()?;
    let model = cache
        .function
        .upgrade()
        .filter(|last| last.oid == function)?
        .model_key;
    let mut find = |code| {
        Some(std::ptr::from_ref(read_slot(
            slot_of(&mut cache.slots, code),
            model,
            code,
        )?))
    };
    Some([find(codes[0])?, find(codes[1])?])
}

#[inline]
fn with_cache<R>(body: impl FnOnce(&mut Cache) -> R) -> R {
    CACHE.with(|cell| {
        // The operating system commits these zeroed pages only when they are first used.
        let new = || {
            Box::new(Cache {
                slots: vec![0; CACHE_BYTES + CACHE_LINE],
                ..Cache::default()
            })
        };
        let mut cache = cell.take().unwrap_or_else(new);
        let result = body(&mut cache);
        cell.set(Some(cache));
        result
    })
}

impl Text {
    pub fn of(function: &TypeFunction, code: &[u8]) -> Result<Text> {
        let mut text = Text::default();
        text.set(function, code).map(|()| text)
    }

    #[inline]
    pub fn set(&mut self, function: &TypeFunction, code: &[u8]) -> Result<()> {
        with_cache(|cache| self.load(&mut cache.slots, function, code))
    }

    /// The value as a `text`, which lasts until `self` changes.
    #[inline]
    pub fn datum(&self) -> Datum {
        self.value.as_ptr().into()
    }

    #[inline]
    fn load(&mut self, slots: &mut [u8], function: &TypeFunction, code: &[u8]) -> Result<()> {
        let model = function.model_key;
        if self.model == model && self.code == code && !self.value.is_empty() {
            return Ok(());
        }
        let slot = slot_of(slots, code);
        if let Some(text) = read_slot(slot, model, code) {
            return self.fill(model, code, text);
        }
        function.decode(code, |text| {
            from_codec(text, |text| self.fill(model, code, text))
        })???;
        write_slot(slot, model, code, self);
        Ok(())
    }

    #[inline]
    fn fill(&mut self, model: u64, code: &[u8], text: &[u8]) -> Result<()> {
        self.code.clear();
        self.value.clear();
        if self.code.try_reserve(code.len()).is_err()
            || self.value.try_reserve(VARHDRSZ + text.len()).is_err()
        {
            return Err(Failure::new(ERRCODE_OUT_OF_MEMORY, "out of memory"));
        }
        self.model = model;
        self.code.extend_from_slice(code);
        self.value.extend_from_slice(&varlena_header(text.len()));
        self.value.extend_from_slice(text);
        Ok(())
    }
}

impl Deref for Text {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.value[VARHDRSZ..]
    }
}

#[inline(always)]
fn slot_of<'a>(slots: &'a mut [u8], code: &[u8]) -> &'a mut [u8] {
    let area = if code.len() <= MAX_SHORT_CODE {
        &SHORT
    } else {
        &LONG
    };
    let index = (mix(code) >> (u64::BITS - area.slot_bits)) as usize;
    let first = slots.as_ptr().addr().wrapping_neg() % CACHE_LINE;
    &mut slots[first + area.start + index * area.slot_bytes..][..area.slot_bytes]
}

#[inline(always)]
fn read_slot<'a>(slot: &'a [u8], model: u64, code: &[u8]) -> Option<&'a [u8]> {
    let (header, body) = slot.split_first_chunk::<SLOT_HEADER>()?;
    let length = |at: usize| usize::from(u16::from_ne_bytes([header[at], header[at + 1]]));
    let (stored, rest) = body.split_at(length(CODE_LENGTH_AT));
    (header[..CODE_LENGTH_AT] == model.to_ne_bytes() && stored == code)
        .then(|| &rest[..length(TEXT_LENGTH_AT)])
}

/// Leaves the slot as it is if the value does not fit.
fn write_slot(slot: &mut [u8], model: u64, code: &[u8], text: &[u8]) {
    if SLOT_HEADER + code.len() + text.len() <= slot.len() {
        slot[..CODE_LENGTH_AT].copy_from_slice(&model.to_ne_bytes());
        slot[CODE_LENGTH_AT..TEXT_LENGTH_AT].copy_from_slice(&(code.len() as u16).to_ne_bytes());
        slot[TEXT_LENGTH_AT..SLOT_HEADER].copy_from_slice(&(text.len() as u16).to_ne_bytes());
        slot[SLOT_HEADER..][..code.len()].copy_from_slice(code);
        slot[SLOT_HEADER + code.len()..][..text.len()].copy_from_slice(text);
    }
}

/// A hash of a code's first and last eight bytes. Use its top bits, which are the best mixed.
/// It can be this weak because a collision only costs one more decoding.
#[inline]
fn mix(code: &[u8]) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    let word = match (code.first_chunk(), code.last_chunk()) {
        (Some(&first), Some(&last)) => {
            u64::from_le_bytes(first)
                .wrapping_mul(GOLDEN_RATIO)
                .rotate_left(32)
                ^ u64::from_le_bytes(last)
        }
        _ => code
            .iter()
            .fold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    word.wrapping_add(code.len() as u64)
        .wrapping_mul(GOLDEN_RATIO)
}
