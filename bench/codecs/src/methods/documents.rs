//! Benchmarks PPM and LZW against PPMd, zstd and brotli.

use super::measure::{header, joined, means, megabytes_a_second, total};
use super::{Files, memory};
use crate::timer::timed;
use ppmd_rust::{Ppmd7Decoder, Ppmd7Encoder};
use std::io::{Read, Write};
use ztext::{Limits, Result, lzw, ppm};

const PIECE: usize = 4096;
const PIECES_A_FILE: usize = 32;

#[derive(Clone, Copy, PartialEq)]
enum Codec {
    Ppm(ppm::Variant),
    Lzw(lzw::Variant),
    Ppmd,
    Zstd,
    Brotli,
}

const PPT: Codec = Codec::Ppm(ppm::Variant::Ppt);
const LPT: Codec = Codec::Lzw(lzw::Variant::Lpt);

/// The name, the codec and the number of timed runs for each row of the table.
const CODECS: [(&str, Codec, usize); 9] = [
    ("PPT", PPT, 5),
    ("PPMd, order 5", Codec::Ppmd, 5),
    ("zstd 19", Codec::Zstd, 1),
    ("brotli 11", Codec::Brotli, 1),
    ("PUT", Codec::Ppm(ppm::Variant::Put), 2),
    ("PUB", Codec::Ppm(ppm::Variant::Pub), 2),
    ("LPT", LPT, 2),
    ("LUT", Codec::Lzw(lzw::Variant::Lut), 2),
    ("LUB", Codec::Lzw(lzw::Variant::Lub), 2),
];

// The positions in `CODECS` of the codecs that the report compares.
const PPT_ROW: usize = 0;
const PPMD_ROW: usize = 1;
const ZSTD_ROW: usize = 2;
const BROTLI_ROW: usize = 3;

/// One codec's results. The speeds are in MB of uncompressed text per second.
#[derive(Clone, Copy, Default)]
struct Figures {
    bits_per_byte: f64,
    encode: f64,
    decode: f64,
}

/// The results of all `CODECS` on one file.
type FileFigures = [Figures; CODECS.len()];

/// The memory to give PPMd. It is enough that the model never fills up and restarts.
/// More would be unfair to PPMd, because setting up its memory takes time.
fn ppmd_memory(text_bytes: usize) -> u32 {
    (64 * text_bytes).clamp(1 << 16, 1 << 30) as u32
}

impl Codec {
    fn compress(self, text: &[u8], out: &mut Vec<u8>) -> Result<()> {
        match self {
            Codec::Ppm(variant) => ppm::compress_into(text, variant, &Limits::new(), out)?,
            Codec::Lzw(variant) => lzw::compress_into(text, variant, &Limits::new(), out)?,
            Codec::Ppmd => {
                let mut encoder = Ppmd7Encoder::new(out, 5, ppmd_memory(text.len())).unwrap();
                encoder.write_all(text).unwrap();
                encoder.finish(false).unwrap();
            }
            Codec::Zstd => *out = zstd::bulk::compress(text, 19).unwrap(),
            Codec::Brotli => brotli::CompressorWriter::new(out, PIECE, 11, 22)
                .write_all(text)
                .unwrap(),
        }
        Ok(())
    }

    fn decompress(self, stream: &[u8], length: usize, out: &mut Vec<u8>) -> Result<()> {
        match self {
            Codec::Ppm(_) => ppm::decompress_into(stream, &Limits::new(), out)?,
            Codec::Lzw(_) => lzw::decompress_into(stream, &Limits::new(), out)?,
            Codec::Ppmd => {
                out.resize(length, 0);
                Ppmd7Decoder::new(stream, 5, ppmd_memory(length))
                    .unwrap()
                    .read_exact(out)
                    .unwrap();
            }
            Codec::Zstd => *out = zstd::bulk::decompress(stream, length).unwrap(),
            Codec::Brotli => {
                _ = brotli::Decompressor::new(stream, PIECE)
                    .read_to_end(out)
                    .unwrap()
            }
        }
        Ok(())
    }

    /// Times and checks one round trip of the texts.
    fn run(self, texts: &[&[u8]]) -> Figures {
        let mut streams = vec![Vec::new(); texts.len()];
        let mut decoded = vec![Vec::new(); texts.len()];
        let (encode, ()) = timed(|| {
            texts
                .iter()
                .zip(&mut streams)
                .for_each(|(text, out)| self.compress(text, out).unwrap())
        });
        let jobs = streams.iter().zip(texts).zip(&mut decoded);
        let (decode, ()) = timed(|| {
            jobs.for_each(|((stream, text), out)| self.decompress(stream, text.len(), out).unwrap())
        });
        assert!(decoded == texts);
        let speed = |seconds| megabytes_a_second(total(texts), seconds);
        Figures {
            bits_per_byte: 8.0 * total(&streams) as f64 / total(texts) as f64,
            encode: speed(encode),
            decode: speed(decode),
        }
    }
}

/// The best figures of each codec. The codecs' runs are interleaved.
fn measure(texts: &[&[u8]]) -> FileFigures {
    let mut best = FileFigures::default();
    let (_, _, most_runs) = CODECS[PPT_ROW];
    for round in 0..most_runs {
        for (best, (_, codec, runs)) in best.iter_mut().zip(CODECS) {
            if round < runs {
                let figures = codec.run(texts);
                best.bits_per_byte = best.bits_per_byte.max(figures.bits_per_byte);
                best.encode = best.encode.max(figures.encode);
                best.decode = best.decode.max(figures.decode);
            }
        }
    }
    best
}

/// The geometric means of one codec's figures over some files.
fn mean(files: &[FileFigures], row: usize) -> Figures {
    let figures = files.iter().map(|file| file[row]);
    let table: Vec<_> = figures
        .map(|f| [f.bits_per_byte, f.encode, f.decode])
        .collect();
    let [bits_per_byte, encode, decode] = means(&table);
    Figures {
        bits_per_byte,
        encode,
        decode,
    }
}

/// Whether a file is UTF-8 that goes beyond ASCII.
fn is_unicode(text: &[u8]) -> bool {
    !text.is_ascii() && str::from_utf8(text).is_ok()
}

/// Evenly spaced pieces of the text. No cut falls inside a UTF-8 character.
fn pieces(text: &[u8]) -> Vec<&[u8]> {
    let cut = |at: usize| {
        (at..text.len())
            .take(4)
            .find(|&at| text[at] & 0xC0 != 0x80)
            .unwrap_or(at.min(text.len()))
    };
    let count = (text.len() / PIECE).max(1);
    (0..count)
        .step_by(count.div_ceil(PIECES_A_FILE))
        .map(|piece| &text[cut(piece * PIECE)..cut((piece + 1) * PIECE)])
        .collect()
}

pub fn report((name, files): &(String, Files)) {
    println!("## PPM and LZW\n");
    println!(
        "Geometric means over {name}, whole and in up to {PIECES_A_FILE} pieces of 4 KB from each. Sizes are in bits a byte,"
    );
    println!(
        "with headers. \"UTF-8\" is the files of UTF-8 that go beyond ASCII. Speeds are of all files, in MB a second of CPU"
    );
    println!(
        "time: for PPT and PPMd (`ppmd-rust`, variant H) the best of 5 runs in turn. Every stream is decoded again."
    );
    for (title, in_pieces) in [("Whole files", false), ("4 KB pieces", true)] {
        let texts = files.iter().map(|(_, text)| {
            if in_pieces {
                pieces(text)
            } else {
                vec![&text[..]]
            }
        });
        let all: Vec<_> = texts.map(|texts| measure(&texts)).collect();
        let unicode: Vec<_> = all
            .iter()
            .zip(files)
            .filter(|(_, (_, text))| is_unicode(text))
            .map(|(row, _)| *row)
            .collect();
        header(&format!(
            "{title} | Size, UTF-8 | Size, all | Encode | Decode"
        ));
        for (codec, (name, ..)) in CODECS.iter().enumerate() {
            let Figures {
                bits_per_byte: size,
                encode,
                decode,
            } = mean(&all, codec);
            let of_unicode = if unicode.is_empty() {
                "none".to_owned()
            } else {
                format!("{:.3}", mean(&unicode, codec).bits_per_byte)
            };
            println!("| {name} | {of_unicode} | {size:.3} | {encode:.1} | {decode:.1} |");
        }
        let wins = |codec: usize| {
            unicode
                .iter()
                .filter(|row| row[PPT_ROW].bits_per_byte < row[codec].bits_per_byte)
                .count()
        };
        let encode = mean(&all, PPT_ROW).encode / mean(&all, PPMD_ROW).encode;
        let decode = mean(&all, PPT_ROW).decode / mean(&all, PPMD_ROW).decode;
        println!(
            "\nOf the {} UTF-8 files, PPT is smaller than zstd on **{}** and than brotli on **{}**.",
            unicode.len(),
            wins(ZSTD_ROW),
            wins(BROTLI_ROW)
        );
        for (row, (name, _)) in all
            .iter()
            .zip(files)
            .filter(|(_, (_, text))| is_unicode(text))
        {
            for codec in [ZSTD_ROW, BROTLI_ROW] {
                let (peer, ..) = CODECS[codec];
                let ours = row[PPT_ROW].bits_per_byte;
                let theirs = row[codec].bits_per_byte;
                if ours >= theirs {
                    println!("On `{name}` it takes {ours:.3} bits a byte, and {peer} {theirs:.3}.");
                }
            }
        }
        println!(
            "It encodes at **{encode:.2}** and decodes at **{decode:.2}** times the speed of PPMd."
        );
    }
    growth(files);
}

/// Prints how time and memory grow with the length of one value.
fn growth(files: &Files) {
    println!(
        "\nTime and memory on one long value. The prose is the UTF-8 and ASCII files, end to end and then again. The memory"
    );
    println!("is the most that either direction allocates, besides its input and output.");
    header("Input | Codec | Encode 1 MB, s | 10 MB, s | Decode 1 MB, s | 10 MB, s | Memory, MB");
    let mut rng = fastrand::Rng::with_seed(1);
    let prose = joined(
        files
            .iter()
            .filter(|(_, text)| str::from_utf8(text).is_ok()),
        10_000_000,
    );
    let random: Vec<u8> = (0..10_000_000).map(|_| rng.u8(..)).collect();
    let han: String = (0..3_333_333)
        .map(|_| rng.char('\u{4E00}'..='\u{8BFF}'))
        .collect();
    for (input, text) in [
        ("Prose", prose),
        ("Random bytes", random),
        ("Random ideographs", han.into_bytes()),
    ]
    .iter()
    .filter(|(_, text)| !text.is_empty())
    {
        for (name, codec) in [("PPT", PPT), ("LPT", LPT)] {
            let mut stream = Vec::with_capacity(2 * text.len());
            let mut decoded = Vec::with_capacity(2 * text.len());
            let [small, large] = [1_000_000, text.len()].map(|bytes| {
                let each = text.chunks(bytes).map(|text| {
                    stream.clear();
                    decoded.clear();
                    let (to_encode, (encode, _)) =
                        memory::peak(|| timed(|| codec.compress(text, &mut stream).unwrap()));
                    let (to_decode, (decode, _)) = memory::peak(|| {
                        timed(|| codec.decompress(&stream, 0, &mut decoded).unwrap())
                    });
                    assert!(decoded == text);
                    [encode, decode, to_encode.max(to_decode) as f64 / 1e6]
                });
                means(&each.collect::<Vec<_>>())
            });
            let [encode_small, decode_small, _] = small;
            let [encode_large, decode_large, megabytes] = large;
            println!(
                "| {input} | {name} | {:.2} | {:.2} | {:.2} | {:.2} | {:.0} |",
                encode_small, encode_large, decode_small, decode_large, megabytes
            );
        }
    }
}
