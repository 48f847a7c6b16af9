//! The built-in model.
//! `build.rs` turns its file into tables, which are read-only data that processes share.

use super::decode_table::DecodeTable;
use super::encode_table::EncodeTable;
use std::borrow::Cow;

/// Aligns a table to a cache line, so that none of its words spans two lines.
#[repr(C, align(64))]
struct Aligned<T: ?Sized>(T);

macro_rules! built {
    ($name:literal) => {{
        static BYTES: &Aligned<[u8]> =
            &Aligned(*include_bytes!(concat!(env!("OUT_DIR"), "/", $name)));
        &BYTES.0
    }};
}

pub static FILE: &[u8] = include_bytes!("../../data/builtin.model");

pub const HASH: [u8; 32] = *include_bytes!(concat!(env!("OUT_DIR"), "/hash"));

pub static ENCODE: EncodeTable = EncodeTable {
    words: Cow::Borrowed(built!("words").as_chunks().0),
};

pub static DECODE: DecodeTable = DecodeTable {
    entries: Cow::Borrowed(built!("entries").as_chunks().0),
    texts: Cow::Borrowed(built!("texts")),
};
