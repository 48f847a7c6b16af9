//! A cache from codes to their texts, for a scan of a column that has few different values.
//! Both extensions use it. It is no part of the stable interface.
//!
//! Most columns have no repeats, and the cache must not slow those down.
//! So it first **tries** to cache. If it fills up and few look-ups succeed, it empties itself and
//! **rests**: it does nothing for many rows, and then tries again.

use std::{hash::BuildHasher, ops::Range};

/// The cache starts after this many values, so that a short query allocates nothing.
const FIRST_REST: u32 = 128;

/// The rests after a failed try grow from this many values, by this factor, up to the last.
const SHORTEST_REST: u32 = 1 << 15;
const REST_FACTOR: u32 = 4;
const LONGEST_REST: u32 = 1 << 22;

/// At most half of the slots are used, so a search for an empty one is short.
const SLOTS: usize = 8192;
const MAX_BYTES: usize = 1 << 20;
const MAX_VALUE_BYTES: usize = 16 << 10;

/// A try ends early if this many values are stored before one in 16 has been found again.
const FIRST_JUDGEMENT: u32 = 512;

/// A full cache is judged again after this many misses.
const MISSES_PER_JUDGEMENT: u32 = 1024;

/// A code and then its text, in [`RepeatCache::bytes`]. The slot is empty if `end` is 0.
#[derive(Clone, Copy, Default)]
struct Slot {
    /// The whole code if it is short, and else its hash.
    key: u64,
    text_start: u32,
    end: u32,
}

/// Remembers the texts of one column's codes.
pub struct RepeatCache {
    slots: Vec<Slot>,
    bytes: Vec<u8>,
    stored: u32,
    hits: u32,
    misses: u32,
    /// The values that are left in the current rest, and the length of the next one.
    rest: u32,
    next_rest: u32,
}

impl Default for RepeatCache {
    fn default() -> RepeatCache {
        RepeatCache {
            slots: Vec::new(),
            bytes: Vec::new(),
            stored: 0,
            hits: 0,
            misses: 0,
            rest: FIRST_REST,
            next_rest: SHORTEST_REST,
        }
    }
}

/// The longest code that fits in a key beside its length.
const SHORT_CODE: usize = 7;

/// Codes with the same key have the same length.
#[inline]
fn key_of(code: &[u8]) -> u64 {
    if code.len() <= SHORT_CODE {
        let bytes = code.iter().fold(0, |key, &byte| key << 8 | u64::from(byte));
        bytes << 8 | code.len() as u64
    } else {
        let hash = foldhash::fast::FixedState::default().hash_one(code);
        hash << 24 | (code.len() as u64) << 8 | 0xFF
    }
}

#[inline]
fn first_slot(key: u64) -> usize {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    (key.wrapping_mul(GOLDEN_RATIO) >> (u64::BITS - SLOTS.ilog2())) as usize
}

impl RepeatCache {
    /// The text of `code`. If that is not cached, `decode` must append it to the emptied `buffer`.
    #[inline]
    pub fn get_or_decode<'a, E>(
        &'a mut self,
        code: &[u8],
        buffer: &'a mut Vec<u8>,
        decode: impl FnOnce(&mut Vec<u8>) -> Result<(), E>,
    ) -> Result<&'a [u8], E> {
        if let Some(text) = self.find(code) {
            self.hits = self.hits.saturating_add(1);
            return Ok(&self.bytes[text]);
        }
        buffer.clear();
        decode(buffer)?;
        match self.rest {
            0 => self.store(code, buffer),
            _ => self.rest -= 1,
        }
        Ok(buffer)
    }

    /// Whether the cache would rest during the next `values` values. If so, they count as passed.
    pub fn rests_through(&mut self, values: usize) -> bool {
        let left = (self.rest as usize).checked_sub(values);
        left.inspect(|&left| self.rest = left as u32).is_some()
    }

    /// Where the text of `code` is in `self.bytes`.
    #[inline]
    fn find(&self, code: &[u8]) -> Option<Range<usize>> {
        if self.slots.is_empty() || code.len() > MAX_VALUE_BYTES {
            return None;
        }
        let key = key_of(code);
        let mut at = first_slot(key);
        loop {
            let slot = self.slots[at];
            if slot.end == 0 {
                return None;
            }
            let text_start = slot.text_start as usize;
            if slot.key == key
                && (code.len() <= SHORT_CODE || self.bytes[..text_start].ends_with(code))
            {
                return Some(text_start..slot.end as usize);
            }
            at = (at + 1) % SLOTS;
        }
    }

    fn store(&mut self, code: &[u8], text: &[u8]) {
        self.misses += 1;
        let is_full = self.stored as usize >= SLOTS / 2 || self.bytes.len() >= MAX_BYTES;
        if is_full && self.misses >= MISSES_PER_JUDGEMENT {
            // A hit saves more than a miss wastes, so a third of hits is enough.
            if self.hits < self.misses / 2 {
                return self.give_up();
            }
            self.hits = 0;
            self.misses = 0;
        } else if !is_full && self.misses == FIRST_JUDGEMENT && self.hits < self.misses / 16 {
            return self.give_up();
        }
        if is_full || text.is_empty() || code.len() + text.len() > MAX_VALUE_BYTES {
            return;
        }
        self.slots.resize(SLOTS, Slot::default());
        let key = key_of(code);
        let mut at = first_slot(key);
        while self.slots[at].end != 0 {
            at = (at + 1) % SLOTS;
        }
        self.bytes.extend_from_slice(code);
        let text_start = self.bytes.len() as u32;
        self.bytes.extend_from_slice(text);
        self.slots[at] = Slot {
            key,
            text_start,
            end: self.bytes.len() as u32,
        };
        self.stored += 1;
    }

    #[cold]
    fn give_up(&mut self) {
        *self = RepeatCache {
            rest: self.next_rest,
            next_rest: (REST_FACTOR * self.next_rest).min(LONGEST_REST),
            ..RepeatCache::default()
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Write;

    /// Scans `rows` values that are drawn from `kinds`. Returns the share that the cache found.
    fn hit_rate(cache: &mut RepeatCache, kinds: u32, rows: u32) -> f64 {
        let mut rng = fastrand::Rng::with_seed(kinds.into());
        let mut hits = 0;
        for _ in 0..rows {
            let number = rng.u32(..kinds);
            // The codes have many lengths, and some differ only by leading zeros.
            let mut code = vec![0; number as usize % 12];
            code.extend((number / 12).to_string().bytes());
            let text = format!("value {number}").into_bytes();
            let mut buffer = Vec::new();
            let found = cache.get_or_decode(&code, &mut buffer, |out| out.write_all(&text));
            assert_eq!(found.unwrap(), text);
            hits += u32::from(buffer.is_empty());
        }
        f64::from(hits) / f64::from(rows)
    }

    #[test]
    fn it_finds_the_repeats_of_a_few_thousand_values() {
        for kinds in [1, 300, 2500] {
            assert!(hit_rate(&mut RepeatCache::default(), kinds, 100_000) > 0.95);
        }
    }

    #[test]
    fn it_rests_on_unique_values_and_starts_again_when_they_repeat() {
        let mut cache = RepeatCache::default();
        hit_rate(&mut cache, u32::MAX, 10_000);
        assert!(cache.slots.is_empty());
        assert!(hit_rate(&mut cache, 300, 200_000) > 0.8);
    }
}
