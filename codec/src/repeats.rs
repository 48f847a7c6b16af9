//! A cache of a coder's results, for a column that has few different values.
//! A **key** is what the coder was given: a code for the decoder, and a text for the encoder.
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
const MAX_RECORD_BYTES: usize = 16 << 10;

/// A try ends early if this many values are stored before one in 16 has been found again.
const FIRST_JUDGEMENT: u32 = 512;

/// A full cache is judged again after this many misses.
const MISSES_PER_JUDGEMENT: u32 = 1024;

/// A record is the length of a key and that of its result, each in two bytes, and then both.
const HEADER_BYTES: usize = 4;

/// A slot has the position after a record's header in its low bits, so only an empty one is 0.
/// Its other bits come from the key's hash.
const POSITION_MASK: u32 = 2 * MAX_BYTES as u32 - 1;

/// Remembers the results of one coder.
pub struct RepeatCache {
    /// Both are kept small, since a scan pushes them out of the CPU's caches.
    slots: Vec<u32>,
    records: Vec<u8>,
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
            records: Vec::new(),
            stored: 0,
            hits: 0,
            misses: 0,
            rest: FIRST_REST,
            next_rest: SHORTEST_REST,
        }
    }
}

/// The first slot to try for `key`, and the bits of its hash that a slot keeps.
#[inline]
fn locate(key: &[u8]) -> (usize, u32) {
    let hash = foldhash::quality::FixedState::default().hash_one(key);
    ((hash >> 32) as usize % SLOTS, hash as u32 & !POSITION_MASK)
}

impl RepeatCache {
    /// The result for `key`. If that is not cached, `compute` must append it to the emptied `buffer`.
    #[inline]
    pub fn get_or_compute<'a, E>(
        &'a mut self,
        key: &[u8],
        buffer: &'a mut Vec<u8>,
        compute: impl FnOnce(&mut Vec<u8>) -> Result<(), E>,
    ) -> Result<&'a [u8], E> {
        if let Some(result) = self.find(key) {
            self.hits = self.hits.saturating_add(1);
            return Ok(&self.records[result]);
        }
        buffer.clear();
        compute(buffer)?;
        match self.rest {
            0 => self.store(key, buffer),
            _ => self.rest -= 1,
        }
        Ok(buffer)
    }

    /// Whether the cache would rest during the next `values` values. If so, they count as passed.
    pub fn rests_through(&mut self, values: usize) -> bool {
        let left = (self.rest as usize).checked_sub(values);
        left.inspect(|&left| self.rest = left as u32).is_some()
    }

    /// Where the result for `key` is in `self.records`.
    #[inline]
    fn find(&self, key: &[u8]) -> Option<Range<usize>> {
        if self.slots.is_empty() || key.len() > MAX_RECORD_BYTES {
            return None;
        }
        let (mut at, tag) = locate(key);
        loop {
            let slot = self.slots[at];
            if slot == 0 {
                return None;
            }
            if slot & !POSITION_MASK == tag {
                let start = (slot & POSITION_MASK) as usize;
                let &[a, b, c, d] = self.records[..start].last_chunk::<HEADER_BYTES>()?;
                let result_start = start + usize::from(u16::from_ne_bytes([a, b]));
                if self.records[start..result_start] == *key {
                    return Some(
                        result_start..result_start + usize::from(u16::from_ne_bytes([c, d])),
                    );
                }
            }
            at = (at + 1) % SLOTS;
        }
    }

    fn store(&mut self, key: &[u8], result: &[u8]) {
        self.misses += 1;
        let is_full = self.stored as usize >= SLOTS / 2 || self.records.len() >= MAX_BYTES;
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
        if is_full || key.len() + result.len() > MAX_RECORD_BYTES {
            return;
        }
        self.slots.resize(SLOTS, 0);
        let (mut at, tag) = locate(key);
        while self.slots[at] != 0 {
            at = (at + 1) % SLOTS;
        }
        for part in [key, result] {
            self.records.extend((part.len() as u16).to_ne_bytes());
        }
        self.slots[at] = tag | self.records.len() as u32;
        self.records.extend_from_slice(key);
        self.records.extend_from_slice(result);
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
            let found = cache.get_or_compute(&code, &mut buffer, |out| out.write_all(&text));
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
