//! Turns the built-in model's file into the coders' tables, so that no process has to.

use sha2::{Digest, Sha256};
use std::{env, fs, io, path::Path};

#[allow(dead_code, reason = "the library uses the rest")]
#[path = "src/ordered"]
mod ordered {
    pub mod decode_table;
    pub mod encode_table;
    pub mod file;
    pub mod graph;
    pub mod key;
}

const MODEL: &str = "data/builtin.model";

/// The most entries that a decoder table may have for each outcome that it tells apart.
/// It is lower than for a trained model, since these tables are in every copy of the library.
const ENTRIES_PER_OUTCOME: f32 = 2.0;

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={MODEL}");
    let file = fs::read(MODEL)?;
    let graph = ordered::file::read(&file)
        .map_err(|fault| io::Error::other(format!("{MODEL}: {fault:?}")))?;
    let out = env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("cargo sets OUT_DIR"))?;
    let write = |name: &str, bytes: &[u8]| fs::write(Path::new(&out).join(name), bytes);
    let decode = ordered::decode_table::DecodeTable::build(&graph, ENTRIES_PER_OUTCOME);
    write("hash", &Sha256::digest(&file))?;
    write(
        "words",
        ordered::encode_table::EncodeTable::build(&graph)
            .words
            .as_flattened(),
    )?;
    write("entries", decode.entries.as_flattened())?;
    write("texts", &decode.texts)
}
