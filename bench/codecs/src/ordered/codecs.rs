//! Puts each codec behind one interface.
//! Each is called in the fastest way that it offers for one value at a time.

use std::{hint::black_box, mem::MaybeUninit};
use zstd::zstd_safe::CParameter;
use ztext::{Limits, Model, Trainer};

pub type Rows<'a> = [&'a [u8]];

pub const TRAINED: &str = "ztext, trained";
pub const BUILTIN: &str = "ztext, built-in";
pub const UNISHOX: &str = "Unishox2 in C";

/// A name, and a level of zstd.
pub type ZstdLevel = (&'static str, i32);
pub const ZSTD: ZstdLevel = ("zstd, dictionary", 3);
pub const ZSTD_19: ZstdLevel = ("zstd 19, dictionary", 19);

/// Every zstd frame starts with a magic number of this size.
const ZSTD_MAGIC_BYTES: usize = 4;
/// A symbol in FSST's table takes up to eight bytes, and one more for its length.
const FSST_SYMBOL_BYTES: usize = 9;

/// A codec that is ready to be timed. It has already passed a round trip of every row.
pub struct PreparedCodec<'a> {
    pub name: &'static str,
    /// The total size of the compressed rows.
    pub bytes: usize,
    pub model_bytes: usize,
    pub encode_all: Box<dyn FnMut() + 'a>,
    pub decode_all: Box<dyn FnMut() + 'a>,
}

/// Encodes or decodes one value into a buffer that is reused between calls.
trait Convert {
    fn convert(&mut self, input: &[u8]) -> &[u8];
}

impl<B, F: for<'b> FnMut(&[u8], &'b mut B) -> &'b [u8]> Convert for (B, F) {
    #[inline(always)]
    fn convert(&mut self, input: &[u8]) -> &[u8] {
        let (buffer, convert) = self;
        convert(input, buffer)
    }
}

fn with_buffer<B>(
    buffer: B,
    convert: impl for<'b> FnMut(&[u8], &'b mut B) -> &'b [u8],
) -> impl Convert {
    (buffer, convert)
}

/// Checks that a codec gives back every row, and that ztext's codes sort as the rows do.
fn prepare<'a>(
    name: &'static str,
    rows: &'a Rows,
    mut encode: impl Convert + 'a,
    mut decode: impl Convert + 'a,
) -> PreparedCodec<'a> {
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
            pairs.is_sorted_by_key(|&(_, code)| code),
            "{name} lost the order"
        );
    }
    PreparedCodec {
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

/// A buffer size that is larger than any codec's output for any of the rows.
fn buffer_len(rows: &Rows) -> usize {
    8 * rows.iter().map(|row| row.len()).max().unwrap_or(0) + 4096
}

pub fn train(sample: &Rows) -> Model {
    let mut trainer = Trainer::new();
    sample.iter().for_each(|row| trainer.add(row));
    trainer.train(None, &Limits::new()).unwrap()
}

pub fn ztext<'a>(model: &'a Model, rows: &'a Rows) -> PreparedCodec<'a> {
    let encode = with_buffer(Vec::new(), |row, out| {
        out.clear();
        model.encode_into(row, &Limits::new(), out).unwrap();
        out
    });
    let decode = with_buffer(Vec::new(), |code, out| {
        out.clear();
        model.decode_into(code, &Limits::new(), out).unwrap();
        out
    });
    match model.is_builtin() {
        true => prepare(BUILTIN, rows, encode, decode),
        false => PreparedCodec {
            model_bytes: model.as_bytes().len(),
            ..prepare(TRAINED, rows, encode, decode)
        },
    }
}

/// zstd with a dictionary of 110 KB.
/// Its frames have no dictionary id or content size, and their magic number is not counted.
pub fn zstd<'a>((name, level): ZstdLevel, sample: &Rows, rows: &'a Rows) -> PreparedCodec<'a> {
    let dictionary = zstd::dict::from_samples(sample, 110 << 10).unwrap_or_default();
    let mut writer = zstd::bulk::Compressor::with_dictionary(level, &dictionary).unwrap();
    writer.set_parameter(CParameter::DictIdFlag(false)).unwrap();
    writer
        .set_parameter(CParameter::ContentSizeFlag(false))
        .unwrap();
    let mut reader = zstd::bulk::Decompressor::with_dictionary(&dictionary).unwrap();
    let encode = with_buffer(vec![0; buffer_len(rows)], move |row, out| {
        let len = writer.compress_to_buffer(row, &mut out[..]).unwrap();
        &out[..len]
    });
    let decode = with_buffer(vec![0; buffer_len(rows)], move |code, out| {
        let len = reader.decompress_to_buffer(code, &mut out[..]).unwrap();
        &out[..len]
    });
    let prepared = prepare(name, rows, encode, decode);
    PreparedCodec {
        bytes: prepared.bytes - ZSTD_MAGIC_BYTES * rows.len(),
        model_bytes: dictionary.len(),
        ..prepared
    }
}

pub fn fsst<'a>(table: &'a fsst::Compressor, rows: &'a Rows) -> PreparedCodec<'a> {
    let buffer = || vec![MaybeUninit::uninit(); buffer_len(rows)];
    let encode = with_buffer(buffer(), |row, out| {
        // SAFETY: `out` holds more than twice the row, and the call fills its first `len` bytes.
        unsafe {
            let len = table.compress_into(row, out);
            out[..len].assume_init_ref()
        }
    });
    let reader = table.decompressor();
    let decode = with_buffer(buffer(), move |code, out| {
        let len = reader.decompress_into(code, out);
        // SAFETY: the call filled the first `len` bytes.
        unsafe { out[..len].assume_init_ref() }
    });
    PreparedCodec {
        model_bytes: FSST_SYMBOL_BYTES * table.n_symbols(),
        ..prepare("FSST", rows, encode, decode)
    }
}

/// OnPair, with the code width of 12, 14 or 16 bits that compresses best.
/// The size is counted as if the codes were bit-packed. OnPair encodes a whole column at once.
pub fn onpair<'a>(sample: &Rows, rows: &'a Rows) -> PreparedCodec<'a> {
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
    let (sample, sample_ends) = flat(sample);
    let (text, ends) = flat(rows);
    let sized = [12, 14, 16].map(|bits| {
        let config = onpair::Config {
            max_dict_bits: bits.try_into().unwrap(),
            threshold: 1.0.try_into().unwrap(),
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
    let (bytes, parser, column) = sized.into_iter().min_by_key(|&(bytes, ..)| bytes).unwrap();
    let model_bytes = column.dict.logical_len() + column.dict.num_tokens();
    let mut out = vec![MaybeUninit::uninit(); buffer_len(rows)];
    let mut decode_all = move |check: bool| {
        let view = column.view();
        for (index, row) in rows.iter().enumerate() {
            // SAFETY: `out` holds any row and the decoder's padding,
            // and the call fills its first `len` bytes.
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
    PreparedCodec {
        name: "OnPair",
        bytes,
        model_bytes,
        encode_all,
        decode_all: Box::new(move || decode_all(false)),
    }
}

pub fn smaz<'a>(rows: &'a Rows) -> PreparedCodec<'a> {
    let encode = with_buffer(Vec::new(), |row, out| {
        *out = smaz::compress(row);
        out
    });
    let decode = with_buffer(Vec::new(), |code, out| {
        *out = smaz::decompress(code).unwrap();
        out
    });
    prepare("smaz", rows, encode, decode)
}

pub fn unishox<'a>(rows: &'a Rows) -> PreparedCodec<'a> {
    let encode = with_buffer(vec![0u8; buffer_len(rows)], |row, out| {
        // SAFETY: `out` holds more than four bytes for each byte of the row.
        // The library reads one byte past the row, which is the row's line end in the file.
        let len = unsafe {
            unishox_rs::unishox2_compress_simple(
                row.as_ptr().cast(),
                row.len() as i32,
                out.as_mut_ptr().cast(),
            )
        };
        &out[..len as usize]
    });
    let decode = with_buffer(vec![0u8; buffer_len(rows)], |code, out| {
        // SAFETY: the code was made from one of the rows, and `out` can hold any row.
        let len = unsafe {
            unishox_rs::unishox2_decompress_simple(
                code.as_ptr().cast(),
                code.len() as i32,
                out.as_mut_ptr().cast(),
            )
        };
        &out[..len as usize]
    });
    prepare(UNISHOX, rows, encode, decode)
}
