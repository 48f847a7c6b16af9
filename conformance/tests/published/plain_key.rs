//! The Unicode Collation Algorithm step by step, with its plain 16-bit keys: the slow twin of the
//! library's.

use std::collections::HashMap;
use ztext::unicode::{self, Form, UNICODE_VERSION};
use ztext_conformance::ucd;

pub struct PlainKeys {
    elements: HashMap<Vec<u32>, Vec<u32>>,
    classes: HashMap<u32, u32>,
    implicit: Vec<Vec<u32>>,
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
    /// The weights of each level that are not zero, with a zero between levels.
    pub fn key(&self, text: &[u8], levels: usize, shifted: bool) -> Vec<u16> {
        let nfd = String::from_utf8(unicode::normalize(text, Form::Nfd).unwrap()).unwrap();
        let (mut text, mut weights): (Vec<u32>, _) =
            (nfd.chars().map(u32::from).collect(), Vec::new());
        while !text.is_empty() {
            let key = self.take_key(&mut text);
            weights.extend(
                self.elements
                    .get(&key)
                    .cloned()
                    .unwrap_or_else(|| self.implicit(key[0])),
            );
        }
        let (mut key, mut after_variable) = (vec![Vec::new(); 4], false);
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

    fn take_key(&self, text: &mut Vec<u32>) -> Vec<u32> {
        let length = (2..=text.len().min(3))
            .rev()
            .find(|&length| self.elements.contains_key(&text[..length]));
        let mut key: Vec<u32> = text.drain(..length.unwrap_or(1)).collect();
        let (mut at, mut skipped) = (0, 0);
        while let Some(&class) = text.get(at).and_then(|c| self.classes.get(c)) {
            if class > skipped
                && self
                    .elements
                    .contains_key(&[&key[..], &[text[at]]].concat())
            {
                key.push(text.remove(at));
            } else {
                (at, skipped) = (at + 1, class.max(skipped));
            }
        }
        key
    }

    fn implicit(&self, c: u32) -> Vec<u32> {
        let run = self
            .implicit
            .iter()
            .find(|run| (run[0]..=run[1]).contains(&c));
        let (base, offset) = run.map_or((0xFBC0, c), |run| (run[2], run[3] + c - run[0]));
        vec![
            base + (offset >> 15),
            0x20,
            2,
            offset & 0x7FFF | 0x8000,
            0,
            0,
        ]
    }
}
