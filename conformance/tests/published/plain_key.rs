//! A simple, slow implementation of the Unicode Collation Algorithm, with uncompressed 16-bit keys.
//! The tests compare the library's sort keys with it.

use std::collections::HashMap;
use ztext::unicode::{self, Form, UNICODE_VERSION};
use ztext_conformance::ucd;

// These values come from the algorithm's rules for implicit weights.
const UNASSIGNED_BASE: u32 = 0xFBC0;
const COMMON_SECONDARY: u32 = 0x20;
const COMMON_TERTIARY: u32 = 2;

pub struct PlainKeys {
    /// The weights of each sequence of code points, three for each collation element.
    elements: HashMap<Vec<u32>, Vec<u32>>,
    /// The combining class of each code point whose class is not 0.
    classes: HashMap<u32, u32>,
    /// Runs of code points with implicit weights: the first, the last, the base and the offset.
    implicit: Vec<Vec<u32>>,
    /// The lowest and the highest variable primary weight.
    variable: Vec<u32>,
}

impl Default for PlainKeys {
    fn default() -> PlainKeys {
        let mut tables = HashMap::from(ucd::shipped_tables());
        let entries = ucd::collation(UNICODE_VERSION).entries.into_iter();
        PlainKeys {
            elements: entries.map(|entry| (entry.key, entry.weights)).collect(),
            classes: tables["classes"]
                .iter()
                .map(|row| (row[0], row[1]))
                .collect(),
            variable: tables["variable"][0].clone(),
            implicit: tables.remove("implicit").unwrap(),
        }
    }
}

impl PlainKeys {
    /// The sort key: the non-zero weights of each level, with a zero between levels.
    pub fn key(&self, text: &[u8], levels: usize, shifted: bool) -> Vec<u16> {
        let nfd = String::from_utf8(unicode::normalize(text, Form::Nfd).unwrap()).unwrap();
        let mut text: Vec<u32> = nfd.chars().map(u32::from).collect();
        let mut weights = Vec::new();
        while !text.is_empty() {
            let key = self.take_key(&mut text);
            weights.extend(
                self.elements
                    .get(&key)
                    .cloned()
                    .unwrap_or_else(|| self.implicit(key[0])),
            );
        }
        let mut key = vec![Vec::new(); 4];
        let mut after_variable = false;
        for element in weights.chunks(3) {
            if element[0] != 0 {
                after_variable =
                    shifted && (self.variable[0]..=self.variable[1]).contains(&element[0]);
            }
            let all = match *element {
                [primary, secondary, tertiary] if !after_variable && element != [0; 3] => {
                    [primary, secondary, tertiary, 0xFFFF]
                }
                _ => [0, 0, 0, element[0]],
            };
            key.iter_mut()
                .zip(all)
                .filter(|(_, weight)| *weight != 0)
                .for_each(|(level, weight)| level.push(weight as u16));
        }
        key[..levels].join(&0)
    }

    /// Removes the longest sequence
    /// that has a table entry from the start of `text`, and returns it.
    /// If there is none, it takes one code point.
    fn take_key(&self, text: &mut Vec<u32>) -> Vec<u32> {
        let length = (2..=text.len().min(3))
            .rev()
            .find(|&length| self.elements.contains_key(&text[..length]));
        let mut key: Vec<u32> = text.drain(..length.unwrap_or(1)).collect();
        // A later combining mark may extend the match, unless a skipped mark's class is as high.
        let mut at = 0;
        let mut highest_skipped = 0;
        while let Some(&class) = text.get(at).and_then(|c| self.classes.get(c)) {
            if class > highest_skipped
                && self
                    .elements
                    .contains_key(&[&key[..], &[text[at]]].concat())
            {
                key.push(text.remove(at));
            } else {
                at += 1;
                highest_skipped = class.max(highest_skipped);
            }
        }
        key
    }

    /// The two collation elements of a code point that has no table entry.
    fn implicit(&self, c: u32) -> Vec<u32> {
        let run = self
            .implicit
            .iter()
            .find(|run| (run[0]..=run[1]).contains(&c));
        let (base, offset) = run.map_or((UNASSIGNED_BASE, c), |run| (run[2], run[3] + c - run[0]));
        vec![
            base + (offset >> 15),
            COMMON_SECONDARY,
            COMMON_TERTIARY,
            offset & 0x7FFF | 0x8000,
            0,
            0,
        ]
    }
}
