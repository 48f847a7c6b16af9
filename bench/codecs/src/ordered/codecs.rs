//! Each codec behind one interface, called in the fastest way that it offers for one value at a
//! time.

use std::{hint::black_box, mem::MaybeUninit};
use zstd::zstd_safe::CParameter;
use ztext::{Limits, Model, Trainer};

pub type Rows<'a> = [&'a [u8]];

pub const TRAINED: &str = "ztext, trained";
pub const BUILTIN: &str = "ztext, built-in";
pub const ZSTD: &str = "zstd, dictionary";
pub const UNISHOX: &str = "Unishox2 in C";

/// A codec that has compressed the rows, and given each of them back.
pub struct Entrant<'a> {
    pub name: &'static str,
    pub bytes: usize,
    pub model_bytes: usize,
    pub encode_all: Box<dyn FnMut() + 'a>,
    pub decode_all: Box<dyn FnMut() + 'a>,
}

/// Converts one value, in a buffer of its own.
trait Convert {
    fn convert(&mut self, input: &[u8]) -> &[u8];
}

impl<B, F: for<'b> FnMut(&[u8], &'b mut B) -> &'b [u8]> Convert for (B, F) {
    #[inline(always)]
    fn convert(&mut self, input: &[u8]) -> &[u8] {
        self.1(input, &mut self.0)
    }
}

fn with<B>(buffer: B, convert: impl for<'b> FnMut(&[u8], &'b mut B) -> &'b [u8]) -> impl Convert {
    (buffer, convert)
}

fn enter<'a>(
    name: &'static str,
    rows: &'a Rows,
    mut encode: impl Convert + 'a,
    mut decode: impl Convert + 'a,
) -> Entrant<'a> {
    let codes: Vec<Vec<u8>> = rows
        .iter()
        .map(|row| encode.convert(row).to_vec())
        .collect();
    for (row, code) in rows.iter().zip(&codes) {
        assert!(
            decode.convert(code) == *row,
            "{name} changed {:?}",
            String::from_utf8_lossy(row)
        );
    }
    if [TRAINED, BUILTIN].contains(&name) {
        let mut pairs: Vec<_> = rows.iter().zip(&codes).collect();
        pairs.sort_unstable();
        assert!(
            pairs.is_sorted_by_key(|pair| pair.1),
            "{name} lost the order"
        );
    }
    Entrant {
        name,
        bytes: codes.iter().map(Vec::len).sum(),
        model_bytes: 0,
        encode_all: Box::new(move || {
            rows.iter()
                .for_each(|row| _ = black_box(encode.convert(row)))
        }),
        decode_all: Box::new(move || {
            codes
                .iter()
                .for_each(|code| _ = black_box(decode.convert(code)))
        }),
    }
}

/// More than any peer writes for any of the rows.
fn room(rows: &Rows) -> usize {
    8 * rows.iter().map(|row| row.len()).max().unwrap_or(0) + 4096
}

pub fn train(sample: &Rows) -> Model {
    let mut trainer = Trainer::new();
    sample.iter().for_each(|row| trainer.add(row));
    trainer.train(None, &Limits::new()).unwrap()
}

pub fn ztext<'a>(model: &'a Model, rows: &'a Rows) -> Entrant<'a> {
    let encode = with(Vec::new(), |row, out| {
        out.clear();
        model.encode_into(row, &Limits::new(), out).unwrap();
        out
    });
    let decode = with(Vec::new(), |code, out| {
        out.clear();
        model.decode_into(code, &Limits::new(), out).unwrap();
        out
    });
    match model.is_builtin() {
        true => enter(BUILTIN, rows, encode, decode),
        false => Entrant {
            model_bytes: model.as_bytes().len(),
            ..enter(TRAINED, rows, encode, decode)
        },
    }
}

/// Level 3 with a dictionary of 110 KB.
/// Its frames have no dictionary id or size, and their magic number is not counted.
pub fn zstd<'a>(sample: &Rows, rows: &'a Rows) -> Entrant<'a> {
    let dictionary = zstd::dict::from_samples(sample, 110 << 10).unwrap_or_default();
    let mut writer = zstd::bulk::Compressor::with_dictionary(3, &dictionary).unwrap();
    writer.set_parameter(CParameter::DictIdFlag(false)).unwrap();
    writer
        .set_parameter(CParameter::ContentSizeFlag(false))
        .unwrap();
    let mut reader = zstd::bulk::Decompressor::with_dictionary(&dictionary).unwrap();
    let encode = with(vec![0; room(rows)], move |row, out| {
        let len = writer.compress_to_buffer(row, &mut out[..]).unwrap();
        &out[..len]
    });
    let decode = with(vec![0; room(rows)], move |code, out| {
        let len = reader.decompress_to_buffer(code, &mut out[..]).unwrap();
        &out[..len]
    });
    let entrant = enter(ZSTD, rows, encode, decode);
    Entrant {
        bytes: entrant.bytes - 4 * rows.len(),
        model_bytes: dictionary.len(),
        ..entrant
    }
}

pub fn fsst<'a>(table: &'a fsst::Compressor, rows: &'a Rows) -> Entrant<'a> {
    let buffer = || vec![MaybeUninit::uninit(); room(rows)];
    let encode = with(buffer(), |row, out| {
        // SAFETY: `out` holds more than twice the row, and the call fills its first `len` bytes.
        unsafe {
            let len = table.compress_into(row, out);
            out[..len].assume_init_ref()
        }
    });
    let reader = table.decompressor();
    let decode = with(buffer(), move |code, out| {
        let len = reader.decompress_into(code, out);
        // SAFETY: the call filled the first `len` bytes.
        unsafe { out[..len].assume_init_ref() }
    });
    Entrant {
        model_bytes: 9 * table.n_symbols(),
        ..enter("FSST", rows, encode, decode)
    }
}

/// Its best of 12, 14 and 16 bits a code, counted as if bit-packed.
/// It encodes a whole column at once.
pub fn onpair<'a>(sample: &Rows, rows: &'a Rows) -> Entrant<'a> {
    let flat = |rows: &Rows| {
        let ends = rows.iter().scan(0, |end, row| {
            *end += row.len() as u32;
            Some(*end)
        });
        (
            rows.concat(),
            [0].into_iter().chain(ends).collect::<Vec<u32>>(),
        )
    };
    let ((sample, sample_ends), (text, ends)) = (flat(sample), flat(rows));
    let sized = [12, 14, 16].map(|bits| {
        let (max_dict_bits, threshold) = (bits.try_into().unwrap(), 1.0.try_into().unwrap());
        let config = onpair::Config {
            max_dict_bits,
            threshold,
            seed: Some(1),
        };
        let parser = onpair::Parser::train(&sample, &sample_ends, config).unwrap();
        let column = parser.parse(&text, &ends).unwrap();
        let row_bytes = |row| {
            (column.view().row_codes(row).len() * column.dict.code_bits() as usize).div_ceil(8)
        };
        (
            (0..rows.len()).map(row_bytes).sum::<usize>(),
            parser,
            column,
        )
    });
    let (bytes, parser, column) = sized.into_iter().min_by_key(|sized| sized.0).unwrap();
    let model_bytes = column.dict.logical_len() + column.dict.num_tokens();
    let mut out = vec![MaybeUninit::uninit(); room(rows)];
    let mut decode_all = move |check: bool| {
        let view = column.view();
        for (index, row) in rows.iter().enumerate() {
            // SAFETY: `out` holds any row and the decoder's padding, and the call fills its first
            // `len` bytes.
            let text = unsafe {
                let len = view.decompress_row_into(index, &mut out);
                out[..len].assume_init_ref()
            };
            assert!(!check || text == *row, "OnPair changed a row");
            black_box(text);
        }
    };
    decode_all(true);
    let encode_all = Box::new(move || _ = black_box(parser.parse(&text, &ends)));
    Entrant {
        name: "OnPair",
        bytes,
        model_bytes,
        encode_all,
        decode_all: Box::new(move || decode_all(false)),
    }
}

pub fn smaz<'a>(rows: &'a Rows) -> Entrant<'a> {
    let encode = with(Vec::new(), |row, out| {
        *out = smaz::compress(row);
        out
    });
    let decode = with(Vec::new(), |code, out| {
        *out = smaz::decompress(code).unwrap();
        out
    });
    enter("smaz", rows, encode, decode)
}

pub fn unishox<'a>(rows: &'a Rows) -> Entrant<'a> {
    let encode = with(vec![0u8; room(rows)], |row, out| {
        // SAFETY: `out` holds over four bytes for each of the row's.
        // The byte after a row, which it reads, is a line end.
        let len = unsafe {
            unishox_rs::unishox2_compress_simple(
                row.as_ptr().cast(),
                row.len() as i32,
                out.as_mut_ptr().cast(),
            )
        };
        &out[..len as usize]
    });
    let decode = with(vec![0u8; room(rows)], |code, out| {
        // SAFETY: the code is that of a row, and `out` holds any row.
        let len = unsafe {
            unishox_rs::unishox2_decompress_simple(
                code.as_ptr().cast(),
                code.len() as i32,
                out.as_mut_ptr().cast(),
            )
        };
        &out[..len as usize]
    });
    enter(UNISHOX, rows, encode, decode)
}
