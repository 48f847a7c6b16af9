//! The texts of recently compared codes.
//!
//! A comparison under a linguistic collation needs both texts. A sort compares each value many times, and every probe
//! of a B-tree passes the same few keys, so most of those texts are found here.

use crate::encoding::from_codec;
use crate::failure::{ERRCODE_OUT_OF_MEMORY, Failure, Result};
use crate::type_function::TypeFunction;
use pgrx::pg_sys::{Datum, VARHDRSZ};
use pgrx::varlena;
use std::{cell::RefCell, ops::Deref, rc::Rc};

/// The cache has one area for short codes and one for longer ones. Each takes a few megabytes at most.
struct Area {
    first_slot: usize,
    slot_bits: u32,
    max_entry_bytes: usize,
}

const SHORT: Area = Area { first_slot: 0, slot_bits: 14, max_entry_bytes: 512 };
const LONG: Area = Area { first_slot: 1 << SHORT.slot_bits, slot_bits: 8, max_entry_bytes: 16 << 10 };
const SLOT_COUNT: usize = LONG.first_slot + (1 << LONG.slot_bits);
const MAX_SHORT_CODE: usize = 64;

/// An entry holds a `text` value, header and all, followed by its code.
#[derive(Clone)]
struct Slot {
    model: u64,
    entry: Rc<[u8]>,
    code_start: usize,
}

thread_local! {
    /// Never borrowed across a call into the server.
    static SLOTS: RefCell<Vec<Option<Slot>>> = const { RefCell::new(Vec::new()) };
}

/// A decoded value in the database's encoding. It stays valid after the cache has dropped it.
pub struct Text(Storage);

enum Storage {
    Shared { entry: Rc<[u8]>, end: usize },
    Own(Vec<u8>),
}

impl Text {
    #[inline]
    pub fn of(function: &TypeFunction, code: &[u8]) -> Result<Text> {
        let area = if code.len() <= MAX_SHORT_CODE { &SHORT } else { &LONG };
        let index = area.first_slot + (mix(code) >> (u64::BITS - area.slot_bits)) as usize;
        let found = SLOTS.with_borrow(|slots| {
            let slot = slots.get(index)?.as_ref()?;
            (slot.model == function.model_key && slot.entry[slot.code_start..] == *code)
                .then(|| Text(Storage::Shared { entry: slot.entry.clone(), end: slot.code_start }))
        });
        match found {
            Some(text) => Ok(text),
            None => {
                function.decode(code, |text| from_codec(text, |text| keep(function, code, text, area, index)))??
            }
        }
    }

    /// The value as a `text`, which lives as long as `self`.
    #[inline]
    pub fn datum(&self) -> Datum {
        self.with_header().as_ptr().into()
    }

    #[inline]
    fn with_header(&self) -> &[u8] {
        match &self.0 {
            Storage::Shared { entry, end } => &entry[..*end],
            Storage::Own(value) => value,
        }
    }
}

impl Deref for Text {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.with_header()[VARHDRSZ..]
    }
}

fn keep(function: &TypeFunction, code: &[u8], text: &[u8], area: &Area, index: usize) -> Result<Text> {
    let end = VARHDRSZ + text.len();
    let mut header = 0u32;
    // SAFETY: this writes the four bytes of a header.
    unsafe { varlena::set_varsize_4b((&raw mut header).cast(), end as i32) };
    let header = header.to_ne_bytes();
    if end + code.len() > area.max_entry_bytes {
        let mut value = Vec::new();
        value.try_reserve_exact(end).map_err(|_| Failure::new(ERRCODE_OUT_OF_MEMORY, "out of memory"))?;
        value.extend_from_slice(&header);
        value.extend_from_slice(text);
        return Ok(Text(Storage::Own(value)));
    }
    let mut entry: Rc<[u8]> = std::iter::repeat_n(0, end + code.len()).collect();
    let bytes = Rc::make_mut(&mut entry);
    bytes[..VARHDRSZ].copy_from_slice(&header);
    bytes[VARHDRSZ..end].copy_from_slice(text);
    bytes[end..].copy_from_slice(code);
    SLOTS.with_borrow_mut(|slots| {
        slots.resize(SLOT_COUNT, None);
        slots[index] = Some(Slot { model: function.model_key, entry: entry.clone(), code_start: end });
    });
    Ok(Text(Storage::Shared { entry, end }))
}

/// A hash of a code's first and last eight bytes, whose top bits are the best. A collision only costs a decoding.
#[inline]
fn mix(code: &[u8]) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    let word = match (code.first_chunk(), code.last_chunk()) {
        (Some(&first), Some(&last)) => {
            u64::from_le_bytes(first).wrapping_mul(GOLDEN_RATIO).rotate_left(32) ^ u64::from_le_bytes(last)
        }
        _ => code.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    word.wrapping_add(code.len() as u64).wrapping_mul(GOLDEN_RATIO)
}
