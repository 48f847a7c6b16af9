//! Checks Unishox2 and TN31 against their reference vectors, byte for byte and in both directions.

use serde_json::Value;
use ztext::tn31;
use ztext::unishox::{self, Preset};
use ztext_conformance::data;

fn cases(file: &str, expected: usize) -> Vec<Value> {
    let bytes = data::bytes(&format!("formats/{file}"));
    let cases: Vec<Value> = data::lines(&bytes)
        .into_iter()
        .map(|line| serde_json::from_slice(line).unwrap())
        .collect();
    assert_eq!(cases.len(), expected, "{file}");
    cases
}

fn hex(field: &Value) -> Option<Vec<u8>> {
    let digits = field.as_str()?;
    Some(
        (0..digits.len())
            .step_by(2)
            .map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap())
            .collect(),
    )
}

fn text_and_stream(case: &Value) -> (Vec<u8>, Vec<u8>) {
    let text = hex(&case["bytes_hex"]).unwrap_or_else(|| case["text"].as_str().unwrap().into());
    (text, hex(&case["hex"]).unwrap())
}

fn check_unishox(case: &Value) {
    let (text, stream) = text_and_stream(case);
    let preset = Preset::ALL[case["preset"].as_u64().unwrap() as usize];
    let ours = match case["prev_lines"].as_array() {
        None => (
            unishox::compress(&text, preset),
            unishox::decompress(&stream, preset),
        ),
        Some(lines) => {
            let earlier: Vec<&str> = lines.iter().map(|line| line.as_str().unwrap()).collect();
            (
                unishox::compress_line(&text, &earlier, preset),
                unishox::decompress_line(&stream, &earlier, preset),
            )
        }
    };
    assert_eq!(ours, (Ok(stream), Ok(text)), "{case}");
}

#[test]
fn unishox_gives_the_reference_bytes() {
    cases("unishox2-vectors.jsonl", 6975)
        .iter()
        .for_each(check_unishox);
}

#[test]
fn unishox_gives_the_bytes_for_the_papers_tables() {
    cases("unishox2-paper.jsonl", 27)
        .iter()
        .for_each(check_unishox);
}

#[test]
fn tn31_gives_the_samples_bytes() {
    for case in cases("tn31-vectors.jsonl", 522) {
        let (text, stream) = text_and_stream(&case);
        assert_eq!(tn31::compress(&text).as_ref(), Ok(&stream), "{case}");
        for stream in [stream].into_iter().chain(hex(&case["alt_hex"])) {
            assert_eq!(tn31::decompress(&stream).as_ref(), Ok(&text), "{case}");
        }
    }
}

#[test]
fn whole_files_come_back() {
    let files = data::folder("corpus/files");
    assert_eq!(files.len(), 22);
    for (name, text) in files {
        let stream = unishox::compress(&text, Preset::Default).unwrap();
        assert!(
            unishox::decompress(&stream, Preset::Default).unwrap() == text,
            "{name}"
        );
        match tn31::compress(&text) {
            Ok(stream) => assert!(tn31::decompress(&stream).unwrap() == text, "{name}"),
            Err(_) => assert!(str::from_utf8(&text).is_err(), "{name}"),
        }
    }
}
