//! The part of a long text that stands for all of it in a sample.
//!
//! Its start alone would mislead: a mail begins with prose, and goes on with an attachment in base64.

use crate::sample::{head_of, mix};

/// An excerpt has this many pieces of about this size.
const PIECES: usize = 8;
const PIECE_BYTES: usize = 256;

/// Appends a short text whole, or else one piece from each of equal stretches of it.
/// Equal texts have equal excerpts, so that columns with the same values are still found.
pub fn append(text: &[u8], output: &mut Vec<u8>) {
    if text.len() <= PIECES * PIECE_BYTES {
        return output.extend_from_slice(text);
    }
    let stretch = text.len() / PIECES;
    // The pieces' places differ between texts, so a column's excerpts cover each position evenly.
    let start_of_text = text[..PIECE_BYTES].iter();
    let seed = start_of_text.fold(text.len() as u64, |seed, &byte| mix(seed ^ u64::from(byte)));
    let offset = (seed % (stretch - PIECE_BYTES + 1) as u64) as usize;
    for piece in 0..PIECES {
        let start = match piece * stretch + offset {
            // `head_of` needs room for one character.
            ..4 => 0,
            start => head_of(text, start).len(),
        };
        output.extend_from_slice(head_of(&text[start..], PIECE_BYTES));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_excerpt_has_whole_characters_from_all_parts_of_a_text() {
        for count in (0..600).chain([5_000, 100_000]) {
            let text = "é".repeat(count) + &"語".repeat(count);
            let mut bytes = Vec::new();
            append(text.as_bytes(), &mut bytes);
            let excerpt = String::from_utf8(bytes).unwrap();
            assert!(excerpt.len() <= PIECES * PIECE_BYTES);
            let first_part = 2 * excerpt.matches('é').count();
            assert!(first_part.abs_diff(excerpt.len() * 2 / 5) <= PIECE_BYTES);
        }
    }
}
