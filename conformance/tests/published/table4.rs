//! Checks the sizes of PPM and LZW streams against Table 4 of Gleave and Steinruecken's paper.

use ztext::{lzw, ppm};
use ztext_conformance::data;

/// The bytes of a stream that are not the range coder's:
/// the format, the text's length and the checksum.
fn overhead(text: &[u8]) -> usize {
    let format = 2;
    // The length takes one byte for each seven bits.
    let length = text.len().ilog2() as usize / 7 + 1;
    let checksum = 4;
    format + length + checksum
}

fn round_trip(variant: &str, text: &[u8]) -> (Vec<u8>, ztext::Result<Vec<u8>>) {
    if let Ok(variant) = variant.parse() {
        let stream = ppm::compress(text, variant).unwrap();
        (stream.clone(), ppm::decompress(&stream))
    } else {
        let stream = lzw::compress(text, variant.parse().unwrap()).unwrap();
        (stream.clone(), lzw::decompress(&stream))
    }
}

#[test]
fn every_cell_is_within_half_a_percent() {
    let table = data::text("formats/ppm-lzw-table4.tsv");
    let rows: Vec<Vec<&str>> = table
        .lines()
        .map(|line| line.split('\t').collect())
        .collect();
    assert_eq!(
        (rows.len() - 1, &rows[0][3..9]),
        (22, &["LUB", "LUT", "LPT", "PUB", "PUT", "PPT"][..])
    );
    let mut worst: f64 = 0.0;
    for row in &rows[1..] {
        let text = data::bytes(&format!("corpus/files/{}.xz", row[0]));
        for (variant, published) in rows[0][3..9].iter().zip(&row[3..9]) {
            let (stream, decoded) = round_trip(variant, &text);
            assert!(decoded.unwrap() == text, "{} {variant}", row[0]);
            let bits_per_byte = 8.0 * (stream.len() - overhead(&text)) as f64 / text.len() as f64;
            let deviation = (bits_per_byte / published.parse::<f64>().unwrap() - 1.0).abs();
            assert!(
                deviation <= 0.005,
                "{} {variant}: {bits_per_byte:.3}, not {published}",
                row[0]
            );
            worst = worst.max(deviation);
        }
    }
    println!("largest deviation from Table 4: {:.3}%", 100.0 * worst);
}
