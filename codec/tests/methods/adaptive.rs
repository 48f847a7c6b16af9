//! PPM and LZW.

use crate::checks::seal;
use crate::support::{Rng, assert_fails, check_codec};
use ztext::{ErrorKind, Result, lzw, ppm};

pub const VARIANTS: [&str; 6] = ["lub", "lut", "lpt", "pub", "put", "ppt"];

pub fn compress(variant: &str, text: &[u8]) -> Vec<u8> {
    match variant.parse() {
        Ok(variant) => ppm::compress(text, variant).unwrap(),
        Err(_) => lzw::compress(text, variant.parse().unwrap()).unwrap(),
    }
}

pub fn decompress(variant: &str, stream: &[u8]) -> Result<Vec<u8>> {
    if variant.starts_with('p') {
        ppm::decompress(stream)
    } else {
        lzw::decompress(stream)
    }
}

#[track_caller]
fn round_trip(variant: &str, text: &[u8]) -> usize {
    let stream = compress(variant, text);
    assert!(decompress(variant, &stream).unwrap() == text, "{variant}");
    stream.len()
}

#[test]
fn short_texts_take_their_ideal_length() {
    let ideal_bits: [(&[u8], [f64; 6]); 4] = [
        (b"", [8.006, 20.088, 8.271, 8.006, 20.088, 8.271]),
        (
            b"abracadabra",
            [76.784, 149.361, 67.911, 71.561, 143.242, 61.799],
        ),
        (
            "да да да".as_bytes(),
            [68.807, 95.650, 58.377, 60.521, 91.564, 54.289],
        ),
        (
            b"\xE4\xB8\x80\xFF\xE4\xB8",
            [52.271, 107.345, 61.585, 49.949, 104.282, 58.530],
        ),
    ];
    for (text, row) in ideal_bits {
        for (variant, bits) in VARIANTS.into_iter().zip(row) {
            assert_eq!(
                round_trip(variant, text) - 7,
                (bits / 8.0).ceil() as usize,
                "{variant} {text:?}"
            );
        }
    }
}

#[test]
fn ill_formed_utf8_comes_back() {
    let every_byte: Vec<u8> = (0..=255).collect();
    for variant in VARIANTS {
        for text in [
            b"\xED\xA0\x80",
            &b"\xC0\x80\xE0\x80\x80"[..],
            b"\xF4\x90\x80\x80",
            b"\xF0\x9F\x98",
            &every_byte,
        ] {
            round_trip(variant, text);
        }
    }
}

#[test]
fn a_model_starts_afresh_after_16384_distinct_tokens() {
    for variant in ["lut", "lpt", "put", "ppt"] {
        let cost_of_a_repeat = |tokens: u32| {
            let start = "Some words that the model learns, and then is asked for again. ";
            let others = (0x2_0000..).filter_map(char::from_u32);
            let known = start
                .chars()
                .collect::<std::collections::HashSet<_>>()
                .len();
            let text: String = start
                .chars()
                .chain(others.take(tokens as usize - known))
                .collect();
            round_trip(variant, (text.clone() + start).as_bytes())
                - round_trip(variant, text.as_bytes())
        };
        let fresh = round_trip(
            variant,
            b"Some words that the model learns, and then is asked for again. ",
        ) - round_trip(variant, b"");
        assert!(cost_of_a_repeat(16_384).abs_diff(fresh) <= 1, "{variant}");
        assert!(cost_of_a_repeat(16_383).abs_diff(fresh) > 1, "{variant}");
    }
}

#[test]
fn a_long_run_takes_few_bytes() {
    assert!(round_trip("ppt", &[b'a'; 100_000]) < 20);
    assert!(round_trip("lpt", &[b'a'; 100_000]) < 500);
}

#[test]
fn every_cut_and_every_flipped_bit_is_refused() {
    let text = Rng::new(4).text(30) + "and more";
    for variant in VARIANTS {
        let stream = compress(variant, text.as_bytes());
        for at in 0..stream.len() {
            assert_fails(
                decompress(variant, &stream[..at]),
                ErrorKind::Malformed,
                "malformed",
            );
            for bit in 0..8 {
                let mut flipped = stream.clone();
                flipped[at] ^= 1 << bit;
                assert!(decompress(variant, &flipped).is_err());
            }
        }
        assert_fails(
            decompress(variant, &[&stream[..], &[0]].concat()),
            ErrorKind::Malformed,
            "checksum",
        );
    }
}

#[test]
fn headers_are_checked() {
    assert_fails(
        ppm::decompress(&compress("lpt", b"a")),
        ErrorKind::Malformed,
        "header is that of LZW",
    );
    assert_fails(
        lzw::decompress(&compress("ppt", b"a")),
        ErrorKind::Malformed,
        "header is that of PPM",
    );
    assert_fails(
        ppm::decompress(b"plain text"),
        ErrorKind::Malformed,
        "does not start with the header",
    );
    for (variant, first) in [("ppt", 0xB0), ("lpt", 0xB1)] {
        let forged = |rest: &[u8]| decompress(variant, &seal([&[first], rest].concat()));
        assert_fails(
            forged(&[0x22, 0, 0]),
            ErrorKind::NewerFormat,
            "version 2: upgrade",
        );
        assert_fails(
            forged(&[0x13, 0, 0]),
            ErrorKind::Malformed,
            "unknown variant",
        );
        assert_fails(
            forged(&[0x02, 0, 0]),
            ErrorKind::Malformed,
            "unknown variant",
        );
        assert_fails(
            forged(&[0x12, 0x80]),
            ErrorKind::Malformed,
            "length has no end",
        );
        assert_fails(
            forged(&[0x12, 0xFF, 0xFF, 0xFF, 0xFF, 0x7F, 0]),
            ErrorKind::TooLarge,
            "limit",
        );
        // A claim of 256 MiB is within the limit, but these bytes run out long before.
        assert_fails(
            forged(&[0x12, 0x80, 0x80, 0x80, 0x80, 0x01, 0x55]),
            ErrorKind::Malformed,
            "wrong place",
        );
    }
}

#[test]
fn a_sound_checksum_does_not_excuse_a_wrong_length() {
    for variant in VARIANTS {
        let mut body = compress(variant, b"abracadabra");
        body.truncate(body.len() - 4);
        let with_length = |length: u8| [&body[..2], &[length], &body[3..]].concat();
        for forged in [with_length(10), with_length(12), [&body[..], &[0]].concat()] {
            assert_fails(
                decompress(variant, &seal(forged)),
                ErrorKind::Malformed,
                "wrong place",
            );
        }
    }
}

#[test]
fn variants_parse_in_any_case() {
    assert_eq!(
        ("PUB".parse(), "Lut".parse()),
        (Ok(ppm::Variant::Pub), Ok(lzw::Variant::Lut))
    );
    assert_eq!(
        (
            ppm::Variant::default().to_string(),
            lzw::Variant::default().to_string()
        ),
        ("ppt".into(), "lpt".into())
    );
    assert_fails(
        "lpt".parse::<ppm::Variant>(),
        ErrorKind::InvalidArgument,
        "'lpt': expected one of ppt, put, pub",
    );
}

#[test]
fn keep_the_promises_of_every_codec() {
    check_codec(
        &|text, limits, out| ppm::compress_into(text, ppm::Variant::Ppt, limits, out),
        &ppm::decompress_into,
    );
    check_codec(
        &|text, limits, out| lzw::compress_into(text, lzw::Variant::Lpt, limits, out),
        &lzw::decompress_into,
    );
}
