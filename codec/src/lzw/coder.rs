//! The LZW encoder and decoder.
//! Each item of a stream is the index of the longest known phrase,
//! and adds one phrase to the dictionary.
//! The empty phrase is the escape: a new symbol follows it.

use crate::Result;
use crate::adaptive::{Id, Reader, Writer};
use std::collections::{HashMap, hash_map::Entry};

const EMPTY: u32 = 0;

/// The model starts afresh once it has this many phrases.
/// It bounds the memory, and is part of the format.
/// A larger dictionary compresses little better, and would miss the CPU's cache at every step.
const MAX_PHRASES: usize = 400_000;

pub(super) fn encode(writer: &mut Writer) -> Result<bool> {
    let mut longer: HashMap<(u32, Id), u32, foldhash::fast::RandomState> = HashMap::default();
    while longer.len() + 1 < MAX_PHRASES && !writer.is_full() {
        let phrases = longer.len() as u32 + 1;
        let mut phrase = EMPTY;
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
    /// The index of this phrase without its last symbol.
    /// It is always lower than this phrase's index.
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
            reader.read_spelled()?
        } else {
            Some(phrases[prefix as usize].first)
        };
        let Some(first) = first else { return Ok(true) };
        // The previous item added a phrase whose last symbol was not yet known,
        // unless it was an escape.
        // That symbol is the first of this item.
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
