//! The bytes that the first release wrote.
//! Users have stored such bytes, so **these files and hashes never change**.

use crate::adaptive::{self, VARIANTS};
use crate::support::hex;
use sha2::{Digest, Sha256};
use ztext::unicode::{self, Form};
use ztext::{tn31, unishox};

const TEXT: &str = include_str!("../golden/methods/text.txt");

fn file(name: &str) -> Vec<u8> {
    std::fs::read(format!(
        "{}/tests/golden/methods/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

/// Each row of a golden file has an option, the index of a line of the text,
/// and the output for those in hex.
fn rows(name: &str, count: usize) -> Vec<(String, usize, Vec<u8>)> {
    let row = |row: &str| match row.split('\t').collect::<Vec<_>>()[..] {
        [option, line, bytes] => (option.to_owned(), line.parse().unwrap(), hex(bytes)),
        _ => panic!("{name}: {row}"),
    };
    let rows: Vec<_> = String::from_utf8(file(name))
        .unwrap()
        .lines()
        .map(row)
        .collect();
    assert_eq!(rows.len(), count);
    rows
}

fn lines() -> Vec<&'static [u8]> {
    TEXT.split('\n').map(str::as_bytes).collect()
}

fn digest(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))[..16].to_owned()
}

#[test]
fn unishox_streams() {
    let lines = lines();
    for (preset, line, stream) in rows("unishox.tsv", 264) {
        let preset = preset.parse().unwrap();
        let text = lines[line];
        assert_eq!(unishox::decompress(&stream, preset).unwrap(), text);
        assert_eq!(unishox::compress(text, preset).unwrap(), stream);
    }
    for (preset, line, stream) in rows("unishox-lines.tsv", 16) {
        let preset = preset.parse().unwrap();
        let text = lines[line];
        assert_eq!(
            unishox::decompress_line(&stream, &lines[..line], preset).unwrap(),
            text
        );
        assert_eq!(
            unishox::compress_line(text, &lines[..line], preset).unwrap(),
            stream
        );
    }
}

#[test]
fn tn31_stream() {
    assert_eq!(
        tn31::decompress(&file("text.tn31")).unwrap(),
        TEXT.as_bytes()
    );
    assert_eq!(tn31::compress(TEXT.as_bytes()).unwrap(), file("text.tn31"));
}

/// The text is followed by bytes that are not UTF-8.
#[test]
fn ppm_and_lzw_streams() {
    let text = [TEXT.as_bytes(), b"caf\xE9 \xED\xA0\x80\0\xFF"].concat();
    for variant in VARIANTS {
        let stream = file(&format!("text.{variant}"));
        assert_eq!(adaptive::decompress(variant, &stream).unwrap(), text);
        assert_eq!(adaptive::compress(variant, &text), stream);
    }
}

/// This text has too many distinct characters for one model,
/// and then too many contexts and phrases.
#[test]
fn ppm_and_lzw_start_afresh_at_the_same_places() {
    let mut text: Vec<u8> = ('\u{4E00}'..='\u{9FFF}').collect::<String>().into();
    text.extend((0..25_000u32).flat_map(|block| Sha256::digest(block.to_le_bytes())));
    let digests = VARIANTS.map(|variant| {
        let stream = adaptive::compress(variant, &text);
        assert!(
            adaptive::decompress(variant, &stream).unwrap() == text,
            "{variant}"
        );
        digest(&stream)
    });
    assert_eq!(
        digests,
        [
            "55c0c492546fe1ee",
            "a0a603a49450da2d",
            "42f57cdea597f4f4",
            "e7224c9fc4e7f052",
            "0c0f56d9e8037ae4",
            "422c05563d976d30"
        ]
    );
}

#[test]
fn sort_keys() {
    for (options, line, key) in rows("sort-keys.tsv", 16 * 7) {
        assert_eq!(
            unicode::sort_key(lines()[line], options.parse().unwrap()).unwrap(),
            key,
            "{options} {line}"
        );
    }
}

/// A key's code depends on the letter before, so the characters come twice:
/// in order, and scattered.
#[test]
fn every_character_keeps_its_key_and_its_forms() {
    let scattered = (0..0x11_0000u64).filter_map(|c| char::from_u32((c * 7919 % 0x2_0000) as u32));
    let text: String = ('\0'..=char::MAX).chain(scattered.take(0x2_0000)).collect();
    let keys =
        ["", "shifted"].map(|options| unicode::sort_key(text.as_bytes(), options.parse().unwrap()));
    let forms = Form::ALL
        .iter()
        .map(|&form| unicode::normalize(text.as_bytes(), form));
    let digests: Vec<String> = keys
        .into_iter()
        .chain(forms)
        .map(|bytes| digest(&bytes.unwrap()))
        .collect();
    assert_eq!(
        digests,
        [
            "22eecfb9f8189ed2",
            "f5d1bf3bd0d47ff1",
            "be90aeaf1e575292",
            "9f6684a9a91d3b71",
            "7d51abb8c4684fc2",
            "31940059b38bd19a"
        ]
    );
}
