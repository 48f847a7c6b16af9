//! The Unicode Consortium's tests of normalization and collation.

use crate::plain_key::PlainKeys;
use std::cmp::Ordering;
use std::collections::HashSet;
use std::sync::LazyLock;
use ztext::unicode::{self, Form, SortOptions, UNICODE_VERSION};
use ztext_conformance::{data, ucd};

static PLAIN: LazyLock<PlainKeys> = LazyLock::new(PlainKeys::default);

/// The text of a field of hex code points. It is `None` for a surrogate, which UTF-8 cannot hold.
fn text(field: &str) -> Option<String> {
    ucd::numbers(field)
        .into_iter()
        .map(char::from_u32)
        .collect()
}

fn normalize(text: &str, form: Form) -> String {
    String::from_utf8(unicode::normalize(text.as_bytes(), form).unwrap()).unwrap()
}

#[test]
fn normalization_test() {
    let mut lines = 0;
    let mut listed = HashSet::new();
    let mut part = String::new();
    for fields in ucd::records(UNICODE_VERSION, "NormalizationTest") {
        if fields[0].starts_with('@') {
            part = fields[0].clone();
            continue;
        }
        let columns: Vec<String> = fields[..5]
            .iter()
            .map(|field| text(field).unwrap())
            .collect();
        // For each form, and for each column as the input:
        // the column that holds the expected result.
        let expected = [[1, 1, 1, 3, 3], [2, 2, 2, 4, 4], [3; 5], [4; 5]];
        for (form, expected) in [Form::Nfc, Form::Nfd, Form::Nfkc, Form::Nfkd]
            .into_iter()
            .zip(expected)
        {
            for (source, expected) in columns.iter().zip(expected) {
                assert_eq!(
                    normalize(source, form),
                    columns[expected],
                    "{form} of {fields:?}"
                );
            }
        }
        if part == "@Part1" {
            listed.extend(columns[0].chars());
        }
        lines += 1;
    }
    assert_eq!(lines, 20_034);
    // A character that Part 1 does not list must be unchanged in every form.
    for c in ('\0'..=char::MAX)
        .filter(|c| !listed.contains(c))
        .map(String::from)
    {
        Form::ALL
            .iter()
            .for_each(|&form| assert_eq!(normalize(&c, form), c));
    }
}

/// Each line must sort at or after the one before it, with ties broken by the code points of NFD.
fn collation_test(file: &str, options: SortOptions, lines: usize) {
    let records = ucd::records(UNICODE_VERSION, file);
    let texts: Vec<String> = records
        .iter()
        .filter_map(|fields| text(&fields[0]))
        .collect();
    // 30 lines of each file hold a surrogate.
    assert_eq!((records.len(), texts.len()), (lines, lines - 30));
    let keys: Vec<Vec<u8>> = texts
        .iter()
        .map(|text| unicode::sort_key(text.as_bytes(), options).unwrap())
        .collect();
    for (pair, keys) in texts.windows(2).zip(keys.windows(2)) {
        let a = &pair[0];
        let b = &pair[1];
        let order = keys[0].cmp(&keys[1]);
        let shown = || format!("{} and {}", a.escape_unicode(), b.escape_unicode());
        assert_eq!(
            unicode::compare(a.as_bytes(), b.as_bytes(), options),
            order,
            "{}",
            shown()
        );
        let order = order.then_with(|| normalize(a, Form::Nfd).cmp(&normalize(b, Form::Nfd)));
        assert_ne!(order, Ordering::Greater, "{}", shown());
    }
}

#[test]
fn collation_test_non_ignorable() {
    collation_test(
        "CollationTest_NON_IGNORABLE_SHORT",
        SortOptions::new(),
        208_070,
    );
}

#[test]
fn collation_test_shifted() {
    collation_test(
        "CollationTest_SHIFTED_SHORT",
        SortOptions::new().shifted(),
        229_860,
    );
}

/// Sort keys omit the runs of common weights at the end of levels 2 and 3.
/// That keeps the order only if every collation element has one of the shapes below.
#[test]
fn the_earlier_levels_fix_the_number_of_common_weights() {
    for entry in ucd::collation(UNICODE_VERSION).entries {
        for element in entry.weights.chunks(3) {
            let usual = matches!(
                element,
                [(1..), 0x20, (2..)] | [0, (0x21..), (2..)] | [0, 0, 0] | [(0x8000..), 0, 0]
            );
            assert!(usual, "{entry:x?}");
        }
    }
}

#[test]
fn keys_are_at_most_half_of_the_plain_form() {
    let files = data::folder("corpus/sentences");
    assert_eq!(files.len(), 30);
    for (options, levels, shifted) in [
        ("", 3, false),
        ("strength=1", 1, false),
        ("strength=2", 2, false),
        ("shifted", 4, true),
        ("shifted strength=1", 1, true),
        ("shifted strength=3", 3, true),
    ] {
        let mut keys = Vec::new();
        for line in files.iter().flat_map(|(_, text)| data::lines(text)) {
            keys.push((
                PLAIN.key(line, levels, shifted),
                unicode::sort_key(line, options.parse().unwrap()).unwrap(),
            ));
        }
        // A plain key has two bytes for each weight.
        let long: usize = keys.iter().map(|(plain, _)| 2 * plain.len()).sum();
        let short: usize = keys.iter().map(|(_, ours)| ours.len()).sum();
        println!(
            "'{options}': {:.1}% of the plain form",
            100.0 * short as f64 / long as f64
        );
        assert!(2 * short <= long, "'{options}': {short} of {long} bytes");
        keys.sort();
        assert!(
            keys.is_sorted_by(|(plain_a, a), (plain_b, b)| plain_a.cmp(plain_b) == a.cmp(b)),
            "'{options}'"
        );
    }
}

/// Tries every short text over each of several small alphabets. The alphabets are chosen so that
/// contractions, combining marks and ties at each level occur together.
#[test]
fn keys_and_comparisons_agree_with_the_plain_algorithm() {
    let alphabets = [
        "aAá\u{301}\u{323}-\0ß",
        "lL·\u{387}ŀ\u{301} \u{1}",
        "иИй\u{306}\u{334}\u{323}\u{301}ӣ",
        "\u{FB2}\u{F71}\u{F72}\u{F73}\u{F80}\u{F81}\u{F76}\u{334}",
        "\u{CC6}\u{CC2}\u{CD5}\u{CCA}\u{CCB}\u{DD9}\u{DCF}\u{DCA}",
        "\u{1611E}\u{1611F}\u{16120}\u{16129}\u{16121}\u{16126}\u{16D67}\u{16D63}",
        "เกข\u{E48}\u{E4D}\u{E32}\u{E33} ",
        "가\u{1100}\u{1161}\u{11A8}一\u{2F00}\u{FFFD}\u{17000}",
        "\u{187FF}\u{18D00}\u{18D7F}\u{18CFF}\u{3400}\u{378}\u{FA0E}\u{10FFFF}",
    ];
    for alphabet in alphabets {
        let mut texts = vec![String::new()];
        // Extend each text of up to three characters by one more. An alphabet has eight characters.
        for at in 0..1 + 8 + 64 + 512 {
            texts.extend(
                alphabet
                    .chars()
                    .map(|c| format!("{}{c}", texts[at]))
                    .collect::<Vec<_>>(),
            );
        }
        for (options, levels, shifted) in [
            ("", 3, false),
            ("strength=1", 1, false),
            ("shifted", 4, true),
        ] {
            let options = options.parse().unwrap();
            let mut keyed: Vec<_> = texts
                .iter()
                .map(|text| (PLAIN.key(text.as_bytes(), levels, shifted), text))
                .collect();
            keyed.sort();
            for pair in keyed.windows(2) {
                let (plain_a, a) = &pair[0];
                let (plain_b, b) = &pair[1];
                let order = plain_a.cmp(plain_b);
                let [a, b] = [a, b].map(|text| text.as_bytes());
                let by_key = unicode::sort_key(a, options)
                    .unwrap()
                    .cmp(&unicode::sort_key(b, options).unwrap());
                assert_eq!(
                    (by_key, unicode::compare(a, b, options)),
                    (order, order),
                    "{pair:x?} {options:?}"
                );
            }
        }
    }
}
