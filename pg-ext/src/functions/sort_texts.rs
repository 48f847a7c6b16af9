//! The decoded texts of the values that a sort holds in memory, each stored once.

use crate::server::hash;
use pgrx::pg_sys::{Datum, VARHDRSZ};
use pgrx::varlena;
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};
use std::ptr;

/// Where a record starts, in words.
#[derive(Clone, Copy)]
pub struct Place(pub u32);

pub const PLACE_BITS: u32 = 26;

/// A record has two words, then its `text` with a header, and then its code.
/// The first word is the text's abbreviated key,
/// and the second holds the lengths of the text and of the code.
const HEADER_WORDS: usize = 2;
const WORD: usize = size_of::<u64>();

pub struct SortTexts {
    words: Vec<u64>,
    places: HashMap<u64, Place, BuildHasherDefault<Unchanged>>,
    max_words: usize,
}

pub enum Found {
    At(Place),
    /// The code may be added under this hash.
    Missing(u64),
    /// The code has no record and will get none, however often it is asked for.
    Refused,
}

impl SortTexts {
    pub fn new(max_bytes: usize) -> SortTexts {
        let max_words = (max_bytes / WORD).min((1 << PLACE_BITS) - 1);
        SortTexts {
            words: Vec::new(),
            places: HashMap::default(),
            max_words,
        }
    }

    pub fn clear(&mut self) {
        self.words.clear();
        self.places.clear();
    }

    pub fn find(&self, code: &[u8]) -> Found {
        let hash = hash::with_seed(code, 0);
        match self.places.get(&hash) {
            Some(&place) if self.code(place) == code => Found::At(place),
            None if self.words.len() < self.max_words => Found::Missing(hash),
            _ => Found::Refused,
        }
    }

    /// Adds a record. Its abbreviated key is 0 until [`SortTexts::set_key`] is called.
    /// If memory runs out, it returns `None`, and no more records are added.
    pub fn add(&mut self, hash: u64, code: &[u8], text: &[u8]) -> Option<Place> {
        let start = self.words.len();
        let text_end = VARHDRSZ + text.len();
        let length = HEADER_WORDS + (text_end + code.len()).div_ceil(WORD);
        if self.words.try_reserve(length).is_err() || self.places.try_reserve(1).is_err() {
            self.max_words = 0;
            return None;
        }
        self.words.resize(start + length, 0);
        self.words[start + 1] = (text_end as u64) << u32::BITS | code.len() as u64;
        // SAFETY: any words may be viewed as bytes, and these have room for a header.
        let bytes = unsafe {
            let bytes = self.words[start + HEADER_WORDS..].align_to_mut::<u8>().1;
            varlena::set_varsize_4b(bytes.as_mut_ptr().cast(), text_end as i32);
            bytes
        };
        bytes[VARHDRSZ..text_end].copy_from_slice(text);
        bytes[text_end..][..code.len()].copy_from_slice(code);
        let place = Place(start as u32);
        self.places.insert(hash, place);
        Some(place)
    }

    /// A record's abbreviated key, and its `text`, which stays where it is until the next `add`.
    #[inline]
    pub fn get(&self, place: Place) -> Option<(u64, Datum)> {
        let [key, _lengths, text, ..] = self.words.get(place.0 as usize..)? else {
            return None;
        };
        Some((*key, ptr::from_ref(text).into()))
    }

    pub fn set_key(&mut self, place: Place, key: u64) {
        if let Some(word) = self.words.get_mut(place.0 as usize) {
            *word = key;
        }
    }

    fn code(&self, place: Place) -> &[u8] {
        let lengths = self.words[place.0 as usize + 1];
        // SAFETY: any words may be viewed as bytes.
        let bytes = unsafe {
            self.words[place.0 as usize + HEADER_WORDS..]
                .align_to::<u8>()
                .1
        };
        &bytes[(lengths >> u32::BITS) as usize..][..lengths as u32 as usize]
    }
}

/// The hasher for keys that are hashes already.
#[derive(Default)]
struct Unchanged(u64);

impl Hasher for Unchanged {
    fn write(&mut self, _: &[u8]) {
        unreachable!("the keys are numbers");
    }

    fn write_u64(&mut self, hash: u64) {
        self.0 = hash;
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
