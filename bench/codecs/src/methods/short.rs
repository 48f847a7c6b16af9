//! Benchmarks Unishox2 against its C library, and TN31 against zlib.

use super::Files;
use super::measure::{header, joined, means, megabytes_a_second, sample, total};
use crate::timer::race;
use flate2::{Compress, Compression, Decompress, FlushCompress, FlushDecompress};
use std::hint::black_box;
use ztext::unishox::{self, Preset};
use ztext::{Limits, Result, tn31};

/// Longer rows are skipped. The C library takes quadratic time, and loses text in long values.
const LONGEST_ROW: usize = 4096;
/// The number of bytes at the start of a long value whose stream is compared with the C library's.
const COMPARED: usize = 30_000;
/// The length of each text for TN31, in UTF-16 code units.
const UNITS: usize = 500;

pub fn report(sets: &[(String, Files)]) {
    println!("## Unishox2 and TN31\n");
    println!(
        "One value at a time, in MB of UTF-8 a second of CPU time: the best of 7 runs in turn with the peer, and"
    );
    println!(
        "the geometric mean over the files. Each row's stream is checked to be the C library's."
    );
    header("Unishox2, default preset | Encode | C | Times | Decode | C | Times");
    for (name, files) in sets {
        let [encode, c_encode, decode, c_decode] = means(
            &files
                .iter()
                .map(|(_, text)| unishox(text))
                .collect::<Vec<_>>(),
        );
        let encode_speedup = encode / c_encode;
        let decode_speedup = decode / c_decode;
        println!(
            "| {name} | {encode:.0} | {c_encode:.0} | **{encode_speedup:.1}** | {decode:.0} | {c_decode:.0} | **{decode_speedup:.1}** |"
        );
    }
    let (name, files) = &sets[sets.len() - 1];
    long_values(name, files);

    println!(
        "\nTN31 is given texts of {UNITS} UTF-16 units as UTF-8, and its times include the conversion. zlib, at level 1,"
    );
    println!(
        "is given them as UTF-16, as in the note, and keeps its state between texts. Sizes are of the UTF-16."
    );
    header("TN31 | Size | zlib | Encode | zlib | Times | Decode | zlib | Times");
    for (name, files) in sets {
        let [size, z_size, encode, z_encode, decode, z_decode] = means(
            &files
                .iter()
                .filter_map(|(_, text)| tn31(text))
                .collect::<Vec<_>>(),
        );
        let encode_speedup = encode / z_encode;
        let decode_speedup = decode / z_decode;
        println!(
            "| {name} | {size:.0}% | {z_size:.0}% | {encode:.0} | {z_encode:.0} | **{encode_speedup:.1}** | {decode:.0} | {z_decode:.0} | {decode_speedup:.1} |"
        );
    }
}

/// Calls a function of ztext on each value, and reuses one output buffer.
fn each(values: &[impl AsRef<[u8]>], call: impl Fn(&[u8], &mut Vec<u8>) -> Result<()>) {
    let mut out = Vec::new();
    for value in values {
        out.clear();
        call(value.as_ref(), &mut out).unwrap();
        black_box(&out);
    }
}

/// Compresses with the C library.
/// `text` must end with an extra NUL, because the library reads one byte past its input.
fn c_compress<'a>(text: &[u8], out: &'a mut [u8]) -> &'a [u8] {
    assert!(out.len() > 4 * text.len() && text.ends_with(&[0]));
    // SAFETY: four bytes for each byte of text, and one more, hold any stream.
    let length = unsafe {
        unishox_rs::unishox2_compress_simple(
            text.as_ptr().cast(),
            text.len() as i32 - 1,
            out.as_mut_ptr().cast(),
        )
    };
    &out[..length as usize]
}

/// The speeds in MB/s of: ztext's encoder, the C encoder, ztext's decoder, and the C decoder.
fn unishox(file: &[u8]) -> [f64; 4] {
    let rows: Vec<&[u8]> = sample(file, 300_000)
        .into_iter()
        .filter(|row| row.len() <= LONGEST_ROW)
        .collect();
    let nul_terminated: Vec<Vec<u8>> = rows.iter().map(|row| [row, &[0][..]].concat()).collect();
    let rows: Vec<&[u8]> = nul_terminated
        .iter()
        .map(|row| &row[..row.len() - 1])
        .collect();
    let streams: Vec<Vec<u8>> = rows
        .iter()
        .map(|row| unishox::compress(row, Preset::Default).unwrap())
        .collect();
    let mut packed = vec![0; 5 * LONGEST_ROW];
    let mut text = vec![0u8; 5 * LONGEST_ROW];
    for ((row, nul_terminated), stream) in rows.iter().zip(&nul_terminated).zip(&streams) {
        assert_eq!(c_compress(nul_terminated, &mut packed), stream);
        assert_eq!(unishox::decompress(stream, Preset::Default).unwrap(), *row);
    }
    let mut c_decompress = |stream: &Vec<u8>| {
        // SAFETY: the stream equals the library's own output for a row,
        // and `text` can hold any row.
        black_box(unsafe {
            unishox_rs::unishox2_decompress_simple(
                stream.as_ptr().cast(),
                stream.len() as i32,
                text.as_mut_ptr().cast(),
            )
        });
    };
    let limits = Limits::new();
    let seconds = race(
        7,
        [
            &mut || {
                each(&rows, |row, out| {
                    unishox::compress_into(row, Preset::Default, &limits, out)
                })
            },
            &mut || {
                nul_terminated
                    .iter()
                    .for_each(|row| _ = black_box(c_compress(row, &mut packed)))
            },
            &mut || {
                each(&streams, |stream, out| {
                    unishox::decompress_into(stream, Preset::Default, &limits, out)
                })
            },
            &mut || streams.iter().for_each(&mut c_decompress),
        ],
    );
    seconds.map(|seconds| megabytes_a_second(total(&rows), seconds))
}

fn long_values(name: &str, files: &Files) {
    header("Unishox2, one long value | Encode 125 KB, ms | 1 MB, ms | Growth | Linear");
    let repeated = |pattern: &str| pattern.bytes().cycle().take(1_000_000).collect::<Vec<u8>>();
    for (name, text) in [
        (format!("Text of {name}"), joined(files.iter(), 1_000_000)),
        ("`xy`, repeated".to_owned(), repeated("xy")),
        (
            "A sentence, repeated".to_owned(),
            repeated("The quick brown fox jumps over the lazy dog. "),
        ),
    ] {
        let compress = |text: &[u8]| black_box(unishox::compress(text, Preset::Default).unwrap());
        assert!(unishox::decompress(&compress(&text), Preset::Default).unwrap() == text);
        let start = [&text[..COMPARED], &[0]].concat();
        assert!(compress(&text[..COMPARED]) == c_compress(&start, &mut vec![0; 5 * COMPARED]));
        let eighths = &mut || text.chunks(125_000).for_each(|eighth| _ = compress(eighth));
        let [eighths, whole] =
            race(5, [eighths, &mut || _ = compress(&text)]).map(|seconds| 1e3 * seconds);
        println!(
            "| {name} | {:.2} | {whole:.2} | {:.1} | 8 |",
            eighths / 8.0,
            whole / eighths * 8.0
        );
    }
}

/// The size in percent, the encode speed and the decode speed, each for TN31 and then for zlib.
/// Returns `None` if the file is shorter than `UNITS`.
fn tn31(file: &[u8]) -> Option<[f64; 6]> {
    let units: Vec<u16> = String::from_utf8_lossy(file)
        .encode_utf16()
        .take(200 * UNITS)
        .collect();
    let texts: Vec<String> = units
        .chunks_exact(UNITS)
        .map(String::from_utf16_lossy)
        .collect();
    let wide: Vec<Vec<u8>> = texts
        .iter()
        .map(|text| text.encode_utf16().flat_map(u16::to_le_bytes).collect())
        .collect();
    let mut deflater = Compress::new(Compression::new(1), true);
    let mut inflater = Decompress::new(true);
    let mut deflate = |text: &[u8], out: &mut Vec<u8>| {
        deflater.reset();
        out.clear();
        deflater
            .compress_vec(text, out, FlushCompress::Finish)
            .unwrap();
    };
    let mut inflate = |stream: &[u8], out: &mut Vec<u8>| {
        inflater.reset(true);
        out.clear();
        inflater
            .decompress_vec(stream, out, FlushDecompress::Finish)
            .unwrap();
    };
    let mut packed = Vec::with_capacity(4 * UNITS);
    let mut unpacked = Vec::with_capacity(4 * UNITS);
    let mut streams = Vec::new();
    let mut deflated = Vec::new();
    for (text, wide) in texts.iter().zip(&wide) {
        let stream = tn31::compress(text.as_bytes()).unwrap();
        deflate(wide, &mut packed);
        inflate(&packed, &mut unpacked);
        assert!(tn31::decompress(&stream).unwrap() == text.as_bytes() && unpacked == *wide);
        streams.push(stream);
        deflated.push(packed.clone());
    }
    let limits = Limits::new();
    let seconds = race(
        7,
        [
            &mut || each(&texts, |text, out| tn31::compress_into(text, &limits, out)),
            &mut || wide.iter().for_each(|text| deflate(text, &mut packed)),
            &mut || {
                each(&streams, |stream, out| {
                    tn31::decompress_into(stream, &limits, out)
                })
            },
            &mut || {
                deflated
                    .iter()
                    .for_each(|stream| inflate(stream, &mut unpacked))
            },
        ],
    );
    let [encode, z_encode, decode, z_decode] =
        seconds.map(|seconds| megabytes_a_second(total(&texts), seconds));
    let [size, z_size] =
        [&streams, &deflated].map(|streams| 100.0 * total(streams) as f64 / total(&wide) as f64);
    (!texts.is_empty()).then_some([size, z_size, encode, z_encode, decode, z_decode])
}
