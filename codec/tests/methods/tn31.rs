use crate::support::{Rng, assert_fails, check_codec, hex};
use ztext::{ErrorKind, tn31};

#[test]
fn writes_the_examples_of_the_specification() {
    let run = "a".repeat(70_000);
    for (text, stream) in [
        ("", ""),
        ("A, Σ", "044100150CFD78"),
        ("Eli, Eli, lamah", "05450059033D0C8585056C000B740C79"),
        (&run, "016100EFC50881"),
    ] {
        assert_eq!(tn31::compress(text.as_bytes()).unwrap(), hex(stream));
        assert_eq!(tn31::decompress(&hex(stream)).unwrap(), text.as_bytes());
    }
}

#[test]
fn texts_come_back_on_both_sides_of_each_width() {
    let mut rng = Rng::new(2);
    for units in [
        1, 2, 3, 63, 64, 65, 8191, 8192, 8193, 65_535, 65_536, 65_537, 65_540,
    ] {
        let literal: String = (0..units)
            .map(|_| char::from_u32(rng.below(0xD800) as u32).unwrap())
            .collect();
        for text in [literal.repeat(2), literal, "é".repeat(units)] {
            assert!(
                tn31::decompress(&tn31::compress(text.as_bytes()).unwrap()).unwrap()
                    == text.as_bytes(),
                "{units}"
            );
        }
    }
}

#[test]
fn accepts_what_other_encoders_may_write() {
    // In order: a match of length one whose offset lacks the match flag; a length with a needless
    // second byte; two literals in a row; a difference
    // in three bytes; a surrogate pair split between literals.
    for (stream, text) in [
        ("0161008101", "aa"),
        ("41006100", "a"),
        ("016100016200", "ab"),
        ("026100ffff7f", "ab"),
        ("013dd80100de", "😀"),
    ] {
        assert_eq!(tn31::decompress(&hex(stream)).unwrap(), text.as_bytes());
    }
}

#[test]
fn malformed_streams_are_named() {
    for (stream, cause) in [
        ("41", "ends inside"),
        ("0161", "ends inside"),
        ("026100", "ends inside"),
        ("02610080", "ends inside"),
        ("01610082", "ends inside"),
        ("00", "zero"),
        ("0161008081", "zero"),
        ("0161008280", "zero"),
        ("8281", "outside"),
        ("0161008282", "outside"),
        ("418080808000", "five bytes"),
        ("013dd8", "unpaired surrogate"),
        ("0100de", "unpaired surrogate"),
    ] {
        assert_fails(tn31::decompress(&hex(stream)), ErrorKind::Malformed, cause);
    }
}

#[test]
fn a_claim_of_gigabytes_is_refused() {
    assert_fails(
        tn31::decompress(&hex("016100ffffffff7f81")),
        ErrorKind::TooLarge,
        "limit",
    );
    // Each of these matches is within the limit,
    // and the first would be refused as malformed if it were carried out.
    assert_fails(
        tn31::decompress(&hex(&"c080808001c1ff7f".repeat(9))),
        ErrorKind::TooLarge,
        "limit",
    );
    assert_fails(
        tn31::decompress(&hex("7fffffff7f6100")),
        ErrorKind::TooLarge,
        "limit",
    );
}

#[test]
fn invalid_utf8_is_refused() {
    assert_fails(
        tn31::compress(b"caf\xe9"),
        ErrorKind::InvalidText,
        "byte 0xe9 at offset 3",
    );
    assert_fails(
        tn31::compress(b"\xed\xa0\x80"),
        ErrorKind::InvalidText,
        "offset 0",
    );
}

#[test]
fn keeps_the_promises_of_every_codec() {
    check_codec(&tn31::compress_into, &tn31::decompress_into);
}
