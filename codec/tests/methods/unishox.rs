use crate::support::{Rng, assert_fails, check_codec, hex};
use ztext::ErrorKind;
use ztext::unishox::{self, Preset};

/// The stream with these binary digits, and zeros up to a whole byte.
fn stream(digits: &str) -> Vec<u8> {
    let bits: Vec<u8> = digits
        .bytes()
        .filter(|&digit| digit != b' ')
        .map(|digit| digit - b'0')
        .collect();
    bits.chunks(8)
        .map(|byte| {
            byte.iter()
                .zip((0..8).rev())
                .map(|(bit, shift)| bit << shift)
                .sum()
        })
        .collect()
}

#[track_caller]
fn round_trip(text: &[u8], preset: Preset) -> Vec<u8> {
    let stream = unishox::compress(text, preset).unwrap();
    assert!(
        unishox::decompress(&stream, preset).unwrap() == text,
        "{preset}"
    );
    stream
}

#[test]
fn writes_the_examples_of_the_specification() {
    for (preset, text, bytes) in [
        (0, "", "97"),
        (0, "Hi 5", "876b459f"),
        (0, "añ", "c9e05897"),
        (2, "a:b", "c93e4ebd1f"),
        (10, "café", "f33f00a054fe"),
    ] {
        assert_eq!(round_trip(text.as_bytes(), Preset::ALL[preset]), hex(bytes));
    }
}

#[test]
fn reads_what_other_builds_of_the_library_write() {
    let read = |bytes: &[u8], preset| {
        String::from_utf8(unishox::decompress(bytes, preset).unwrap()).unwrap()
    };
    assert_eq!(read(&hex("876b459fff"), Preset::Default), "Hi 5");
    assert_eq!(read(&hex("876b459fff1234"), Preset::Default), "Hi 5");
    let guid = hex("97d1197470279ece911be27081fa07da8f516c");
    assert_eq!(
        read(&guid, Preset::Default),
        "#5d1c09e7-b3a4-46f8-9c20-7e81f6a3d45b"
    );
    assert_eq!(read(&hex("80"), Preset::AlphaOnly), "");
    assert_eq!(
        read(&stream("1 011 000000 111111 11111111"), Preset::AlphaOnly),
        "e"
    );
    assert_eq!(
        read(&stream("1 0000 011 0000 1111 11111111"), Preset::AlphaOnly),
        "E"
    );
}

#[test]
fn presets_parse_from_numbers_and_names() {
    for (number, preset) in Preset::ALL.into_iter().enumerate() {
        assert_eq!(preset as usize, number);
        for name in [
            number.to_string(),
            preset.to_string(),
            preset.to_string().to_uppercase().replace('_', " "),
        ] {
            assert_eq!(name.parse(), Ok(preset));
        }
    }
    for name in ["17", "-1", "", "jsonn", "99999999999999999999999"] {
        assert_fails(
            name.parse::<Preset>(),
            ErrorKind::InvalidArgument,
            &format!("unknown preset '{name}'"),
        );
    }
}

#[test]
fn symbols_and_lone_characters_survive_presets_that_lack_their_codes() {
    for preset in Preset::ALL
        .into_iter()
        .filter(|&preset| preset != Preset::AlphaOnly)
    {
        for text in ["a:b\tc\r\nd\n", "HELLO:é", "1é2", "éé~", "café"] {
            round_trip(text.as_bytes(), preset);
        }
    }
    round_trip("café au lait".as_bytes(), Preset::AlphaOnly);
}

#[test]
fn alpha_only_refuses_what_it_would_lose() {
    for (text, cause) in [
        ("a:b", "':', at offset 1"),
        ("a1", "'1', at offset 1"),
        ("2024-05-17", "'2'"),
        ("a\u{1}", "byte 0x01"),
        ("HELLOé", "five capitals, at offset 5"),
    ] {
        assert_fails(
            unishox::compress(text.as_bytes(), Preset::AlphaOnly),
            ErrorKind::InvalidText,
            cause,
        );
    }
}

#[test]
fn counts_past_the_largest_field_are_split() {
    let mut rng = Rng::new(3);
    for length in 67_729..67_739 {
        let hex_digits: Vec<u8> = (0..length).map(|at| b"0123456789abcdef"[at % 16]).collect();
        let raw: Vec<u8> = (0..length).map(|at| 1 + at as u8 % 7).collect();
        for text in [vec![b'x'; length], hex_digits, raw] {
            round_trip(&text, Preset::NoDictionary);
        }
        let filler: Vec<u8> = (0..length - 20).map(|_| rng.pick(b"ghijklmnop")).collect();
        let far = [
            b"qrstuvwxyzzyxwvutsrq",
            &filler[..],
            b"qrstuvwxyzzyxwvutsrq",
        ]
        .concat();
        let grown = round_trip(&far, Preset::Default).len()
            - round_trip(&far[..length], Preset::Default).len();
        assert_eq!(grown < 10, length <= 67_735, "a match {length} bytes back");
    }
}

#[test]
fn line_fields_past_the_largest_count_are_not_used() {
    let long = ["x".repeat(70_000) + "a needle"];
    let many: Vec<&str> = ["a needle"]
        .into_iter()
        .chain(std::iter::repeat_n("", 70_000))
        .collect();
    for (text, earlier) in [
        ("a needle", &[&*long[0]][..]),
        ("a needle", &many),
        (&long[0][2200..], &[&*long[0]]),
    ] {
        let stream = unishox::compress_line(text.as_bytes(), earlier, Preset::Default).unwrap();
        assert!(
            unishox::decompress_line(&stream, earlier, Preset::Default).unwrap() == text.as_bytes()
        );
    }
}

#[test]
fn a_megabyte_of_one_pattern_is_a_few_long_matches() {
    for pattern in ["xy", "да", "the quick brown fox ", &("x".repeat(300) + "y")] {
        let text = pattern.repeat((1 << 20) / pattern.len());
        let bytes = round_trip(text.as_bytes(), Preset::Default).len();
        assert!(bytes < 300, "{bytes} bytes for {pattern}");
    }
}

/// A match may not end before a continuation byte, so this text has no match.
/// If the search still tried every candidate, the test would not finish.
#[test]
fn a_megabyte_of_continuation_bytes_comes_back() {
    for pattern in [
        &[0xA0][..],
        &[
            0xA0, 0xA0, 0xA0, 0xA0, 0xA0, 0xA0, 0xB7, 0xB7, 0xB7, 0xB7, 0xB7, 0xB7,
        ],
    ] {
        round_trip(&pattern.repeat((1 << 20) / pattern.len()), Preset::Default);
    }
}

#[test]
fn malformed_streams_are_named() {
    for (digits, cause) in [
        ("", "empty"),
        ("0 0010111", "first bit"),
        ("1 1111011", "ends inside"),
        ("1 00 10 00 11111 10 1111", "ends inside"),
        ("1 011 00 110 000 000", "outside"),
        ("1 011 011 011 011 00 110 000 000", "outside"),
        ("1 00 10 11111110 000", "repeat before"),
        ("1 00 10 00 0 1111", "unknown template"),
        ("1 00 10 00 0 1110 10 0101", "whole template"),
        ("1 00 10 00 10 000", "empty run"),
        ("1 00 10 00 11111 000", "empty run"),
        ("1 00 111 0 0 000001", "out of range"),
        ("1 00 111 11110 0 111111111111111111111", "out of range"),
        ("1 00 111 0 1 000001", "out of range"),
        ("1 00 00 00 01", "not allowed"),
        ("1 00 00 00 00 010", "not allowed"),
        ("1 00 00 00 00 00 01 010", "not allowed"),
        ("1 00 00 00 00 00 10 1000", "not allowed"),
        ("1 00 00 010 1111110 111 0 0 000001", "not allowed"),
        ("1 00 111 11111", "not allowed"),
    ] {
        assert_fails(
            unishox::decompress(&stream(digits), Preset::Default),
            ErrorKind::Malformed,
            cause,
        );
    }
    for digits in [
        "1 00 110 000 000 000",
        "1 00 110 000 001 001",
        "1 00 110 000 000 010",
    ] {
        assert_fails(
            unishox::decompress_line(&stream(digits), &["12345"], Preset::Default),
            ErrorKind::Malformed,
            "outside",
        );
    }
}

#[test]
fn keeps_the_promises_of_every_codec() {
    check_codec(
        &|text, limits, out| unishox::compress_into(text, Preset::Default, limits, out),
        &|stream, limits, out| unishox::decompress_into(stream, Preset::Default, limits, out),
    );
}
