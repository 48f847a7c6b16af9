//! Each item is the index of the longest known phrase, and adds one phrase to the dictionary.
//! The empty phrase is the escape: a new symbol follows it.

use crate::Result;
use crate::adaptive::{Id, Reader, Writer};
use std::collections::{HashMap, hash_map::Entry};

const EMPTY: u32 = 0;

/// The model starts afresh once it has this many phrases.
/// It bounds the memory, and is part of the format.
/// A larger dictionary gains little, and waits on memory at every step.
const MAX_PHRASES: usize = 400_000;

pub(super) fn encode(writer: &mut Writer) -> Result<bool> {
    let mut longer: HashMap<(u32, Id), u32, foldhash::fast::RandomState> = HashMap::default();
    while longer.len() + 1 < MAX_PHRASES && !writer.is_full() {
        let (phrases, mut phrase) = (longer.len() as u32 + 1, EMPTY);
        let next = loop {
            let next = writer.peek();
            match longer.entry((phrase, next.id)) {
                Entry::Occupied(known) => phrase = *known.get(),
                Entry::Vacant(new) => {
                    new.insert(phrases);
                    break next;
                }
            }
            writer.advance(next)?;
        };
        writer.coder.encode(phrase.into(), 1, phrases.into());
        if phrase == EMPTY {
            if writer.spell(next) {
                return Ok(true);
            }
            writer.advance(next)?;
        }
    }
    Ok(false)
}

#[derive(Clone, Copy)]
struct Phrase {
    /// The phrase less its last symbol. It always has a lower index.
    prefix: u32,
    first: Id,
    last: Id,
}

pub(super) fn decode(reader: &mut Reader) -> Result<bool> {
    let mut phrases = vec![Phrase {
        prefix: EMPTY,
        first: 0,
        last: 0,
    }];
    let mut reversed = Vec::new();
    while phrases.len() < MAX_PHRASES && !reader.is_full() {
        let prefix = reader.coder.uniform(phrases.len() as u64) as u32;
        let first = if prefix == EMPTY {
            reader.spelled()?
        } else {
            Some(phrases[prefix as usize].first)
        };
        let Some(first) = first else { return Ok(true) };
        // The item before this one, unless it was an escape, added a phrase that ends with this
        // one's first symbol.
        if let Some(unfinished) = phrases.last_mut().filter(|phrase| phrase.prefix != EMPTY) {
            unfinished.last = first;
        }
        phrases.push(Phrase {
            prefix,
            first,
            last: first,
        });
        let mut phrase = phrases[prefix as usize];
        while phrase.prefix != EMPTY {
            reversed.push(phrase.last);
            phrase = phrases[phrase.prefix as usize];
        }
        reader.emit(first)?;
        reversed
            .drain(..)
            .rev()
            .try_for_each(|id| reader.emit(id))?;
    }
    Ok(false)
}
