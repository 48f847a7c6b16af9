//! Reads the Unicode Consortium's text files, and makes the rows of the tables that the library
//! ships.

use crate::data;
use std::collections::{BTreeMap, HashSet};
use std::ops::RangeInclusive;
use ztext::unicode::UNICODE_VERSION;
use ztext::unicode::internals::{CollationEntry, CollationTable, Decomposition};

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

fn range(field: &str) -> RangeInclusive<u32> {
    let ends = numbers(field);
    ends[0]..=ends[ends.len() - 1]
}

pub fn decompositions(version: &str) -> Vec<Decomposition> {
    let mapped = records(version, "UnicodeData")
        .into_iter()
        .filter(|fields| !fields[5].is_empty());
    let entry = |fields: Vec<String>| Decomposition {
        character: char::from_u32(numbers(&fields[0])[0]).unwrap(),
        compatibility: fields[5].starts_with('<'),
        mapping: numbers(fields[5].rsplit('>').next().unwrap()),
    };
    mapped.map(entry).collect()
}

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
    let classes = characters.iter().filter(|fields| fields[3] != "0");
    let classes = classes.map(|fields| vec![numbers(&fields[0])[0], fields[3].parse().unwrap()]);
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
    let entries = table
        .entries
        .iter()
        .map(|entry| [&entry.key, &[0; 3][entry.key.len()..], &entry.weights].concat());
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

/// Runs of code points with implicit weights: the first, the last, the base, and the first one's
/// offset from the base.
fn implicit(table: &CollationTable, characters: &[Vec<String>]) -> Vec<Vec<u32>> {
    let mut weights = BTreeMap::new();
    for fields in records(UNICODE_VERSION, "PropList")
        .iter()
        .filter(|fields| fields[1] == "Unified_Ideograph")
    {
        let base = |c| {
            if matches!(c, 0x4E00..=0x9FFF | 0xF900..=0xFAFF) {
                0xFB40
            } else {
                0xFB80
            }
        };
        weights.extend(range(&fields[0]).map(|c| (c, (base(c), c))));
    }
    let mut previous = 0;
    for fields in characters {
        let c = numbers(&fields[0])[0];
        let assigned = if fields[1].ends_with("Last>") {
            previous..=c
        } else {
            c..=c
        };
        previous = c;
        if let Some(&[base, ..]) = table
            .implicit
            .iter()
            .find(|line| (line[1]..=line[2]).contains(&c))
        {
            let origin = table
                .implicit
                .iter()
                .filter(|line| line[0] == base)
                .map(|line| line[1])
                .min()
                .unwrap();
            weights.extend(assigned.map(|c| (c, (base, c - origin))));
        }
    }
    let weights: Vec<(u32, (u32, u32))> = weights.into_iter().collect();
    let runs = weights.chunk_by(|&(a, (base, offset)), &b| b == (a + 1, (base, offset + 1)));
    runs.map(|run| vec![run[0].0, run[run.len() - 1].0, run[0].1.0, run[0].1.1])
        .collect()
}

/// The lowest and the highest variable primary. Every primary between them must be variable.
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
    let (low, high) = (marked().min().unwrap(), marked().max().unwrap());
    assert!(
        primaries
            .iter()
            .all(|(primary, marked)| (low..=high).contains(primary) == *marked)
    );
    vec![low, high]
}

/// The file in which the library has a table.
pub fn shipped_path(name: &str) -> String {
    format!(
        "{}/../codec/data/unicode-{UNICODE_VERSION}/{name}.bin",
        env!("CARGO_MANIFEST_DIR")
    )
}
