//! Reads the Unicode Consortium's text files,
//! and makes the rows of the tables that the library ships.

use crate::data;
use std::collections::{BTreeMap, HashSet};
use std::ops::RangeInclusive;
use ztext::unicode::UNICODE_VERSION;
use ztext::unicode::internals::{CollationEntry, CollationTable, Decomposition};

// The positions of the fields in a line of `UnicodeData.txt`.
const CODE_POINT: usize = 0;
const NAME: usize = 1;
const COMBINING_CLASS: usize = 3;
const DECOMPOSITION: usize = 5;

/// The most code points in the key of a collation entry.
const MAX_KEY_LEN: usize = 3;

// The bases of the ideographs' implicit weights, from the Unicode Collation Algorithm.
const CORE_HAN_BASE: u32 = 0xFB40;
const OTHER_HAN_BASE: u32 = 0xFB80;

/// The fields of each line of a file, without the comments.
pub fn records(version: &str, file: &str) -> Vec<Vec<String>> {
    let text = data::text(&format!("unicode/{version}/{file}.txt.xz"));
    let lines = text
        .lines()
        .map(|line| line.split('#').next().unwrap().trim())
        .filter(|line| !line.is_empty());
    lines
        .map(|line| {
            line.split(';')
                .map(|field| field.trim().to_owned())
                .collect()
        })
        .collect()
}

/// The hex numbers in a field, whatever is between them.
pub fn numbers(field: &str) -> Vec<u32> {
    let numbers = field
        .split(|c: char| !c.is_ascii_hexdigit())
        .filter(|digits| !digits.is_empty());
    numbers
        .map(|digits| u32::from_str_radix(digits, 16).unwrap())
        .collect()
}

/// Parses a field that is one code point, or a range such as `4E00..9FFF`.
fn range(field: &str) -> RangeInclusive<u32> {
    let ends = numbers(field);
    ends[0]..=ends[ends.len() - 1]
}

pub fn decompositions(version: &str) -> Vec<Decomposition> {
    let mapped = records(version, "UnicodeData")
        .into_iter()
        .filter(|fields| !fields[DECOMPOSITION].is_empty());
    let entry = |fields: Vec<String>| Decomposition {
        character: char::from_u32(numbers(&fields[CODE_POINT])[0]).unwrap(),
        // A compatibility mapping starts with a tag, such as `<font>`.
        compatibility: fields[DECOMPOSITION].starts_with('<'),
        mapping: numbers(fields[DECOMPOSITION].rsplit('>').next().unwrap()),
    };
    mapped.map(entry).collect()
}

/// Reads `allkeys.txt`. Keys that contain a character with a canonical decomposition are left out,
/// because text is converted to NFD before it is looked up.
pub fn collation(version: &str) -> CollationTable {
    let canonical = decompositions(version)
        .into_iter()
        .filter(|entry| !entry.compatibility);
    let composites: HashSet<u32> = canonical.map(|entry| entry.character.into()).collect();
    let mut table = CollationTable::default();
    for fields in records(version, "allkeys") {
        if let Some(ends) = fields[0].strip_prefix("@implicitweights").map(numbers) {
            table
                .implicit
                .push([numbers(&fields[1])[0], ends[0], ends[1]]);
        } else if !fields[0].starts_with('@')
            && !numbers(&fields[0]).iter().any(|c| composites.contains(c))
        {
            table.entries.push(CollationEntry {
                key: numbers(&fields[0]),
                weights: numbers(&fields[1]),
            });
        }
    }
    table
}

/// The name and the rows of each shipped table.
pub fn shipped_tables() -> [(&'static str, Vec<Vec<u32>>); 6] {
    let characters = records(UNICODE_VERSION, "UnicodeData");
    let classes = characters
        .iter()
        .filter(|fields| fields[COMBINING_CLASS] != "0");
    let classes = classes.map(|fields| {
        let code_point = numbers(&fields[CODE_POINT])[0];
        vec![code_point, fields[COMBINING_CLASS].parse().unwrap()]
    });
    let decompositions = decompositions(UNICODE_VERSION).into_iter();
    let decompositions = decompositions.map(|entry| {
        [
            vec![entry.character.into(), entry.compatibility.into()],
            entry.mapping,
        ]
        .concat()
    });
    let exclusions = records(UNICODE_VERSION, "CompositionExclusions")
        .into_iter()
        .map(|fields| numbers(&fields[0]));
    let table = collation(UNICODE_VERSION);
    let entries = table.entries.iter().map(|entry| {
        let padding = &[0; MAX_KEY_LEN][entry.key.len()..];
        [&entry.key, padding, &entry.weights].concat()
    });
    let sorted = |mut rows: Vec<Vec<u32>>| {
        rows.sort();
        rows
    };
    [
        ("decompositions", decompositions.collect()),
        ("collation", sorted(entries.collect())),
        ("classes", classes.collect()),
        ("exclusions", sorted(exclusions.collect())),
        ("implicit", implicit(&table, &characters)),
        ("variable", vec![variable()]),
    ]
}

/// The runs of code points that have implicit collation weights.
///
/// Each row holds the first code point, the last code point, the base weight, and the offset of the
/// first code point. The offset grows by one with each code point of the run.
fn implicit(table: &CollationTable, characters: &[Vec<String>]) -> Vec<Vec<u32>> {
    // This maps each code point to its base and its offset.
    let mut weights = BTreeMap::new();
    for fields in records(UNICODE_VERSION, "PropList")
        .iter()
        .filter(|fields| fields[1] == "Unified_Ideograph")
    {
        let base = |c| {
            if matches!(c, 0x4E00..=0x9FFF | 0xF900..=0xFAFF) {
                CORE_HAN_BASE
            } else {
                OTHER_HAN_BASE
            }
        };
        weights.extend(range(&fields[0]).map(|c| (c, (base(c), c))));
    }
    // Add the assigned code points in the ranges of the `@implicitweights` lines.
    let mut previous = 0;
    for fields in characters {
        let c = numbers(&fields[CODE_POINT])[0];
        // A large range is listed as two lines, whose names end in "First>" and "Last>".
        let assigned = if fields[NAME].ends_with("Last>") {
            previous..=c
        } else {
            c..=c
        };
        previous = c;
        if let Some(&[base, ..]) = table
            .implicit
            .iter()
            .find(|&&[_, first, last]| (first..=last).contains(&c))
        {
            // Ranges that share a base count their offsets from the lowest one's start.
            let origin = table
                .implicit
                .iter()
                .filter(|&&[other_base, ..]| other_base == base)
                .map(|&[_, first, _]| first)
                .min()
                .unwrap();
            weights.extend(assigned.map(|c| (c, (base, c - origin))));
        }
    }
    let weights: Vec<(u32, (u32, u32))> = weights.into_iter().collect();
    let runs = weights.chunk_by(|&(a, (base, offset)), &b| b == (a + 1, (base, offset + 1)));
    runs.map(|run| {
        let (first, (base, offset)) = run[0];
        let (last, _) = run[run.len() - 1];
        vec![first, last, base, offset]
    })
    .collect()
}

/// The lowest and the highest primary weight that `allkeys.txt` marks as variable, with a `*`.
/// Panics unless every primary weight between them is variable too.
fn variable() -> Vec<u32> {
    let lines = records(UNICODE_VERSION, "allkeys")
        .into_iter()
        .filter(|fields| !fields[0].starts_with('@'));
    let mut primaries = Vec::new();
    for fields in lines {
        primaries.extend(
            fields[1]
                .split('[')
                .skip(1)
                .map(|element| (numbers(element)[0], element.starts_with('*'))),
        );
    }
    let marked = || {
        primaries
            .iter()
            .filter(|(_, marked)| *marked)
            .map(|(primary, _)| *primary)
    };
    let low = marked().min().unwrap();
    let high = marked().max().unwrap();
    assert!(
        primaries
            .iter()
            .all(|(primary, marked)| (low..=high).contains(primary) == *marked)
    );
    vec![low, high]
}

/// The path of a shipped table's file, under `codec/data`.
pub fn shipped_path(name: &str) -> String {
    format!(
        "{}/../codec/data/unicode-{UNICODE_VERSION}/{name}.bin",
        env!("CARGO_MANIFEST_DIR")
    )
}
