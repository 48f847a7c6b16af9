//! Bytes that every release must read, and must write the same. These files are never made again.

use crate::support::hex;
use ztext::Model;

const BUILTIN_SHA256: &str = "aaa20fb286347debf07213c86dc94be6c8992a280e964d4c656247b526abe24b";

/// Each line has three fields in hex: a text, its value under the built-in model, and its value
/// under the trained model.
const VALUES: &str = include_str!("../golden/ordered/values.tsv");
const TRAINED: &[u8] = include_bytes!("../golden/ordered/trained.model");

#[test]
fn the_builtin_model_is_the_released_one() {
    assert_eq!(Model::builtin().hash()[..], hex(BUILTIN_SHA256));
}

#[test]
fn stored_values_are_read_and_written_as_released() {
    let trained = Model::from_bytes(TRAINED).unwrap();
    assert!(VALUES.lines().count() > 50);
    // A new model uses the simple coders at first.
    // By the second pass it has built the fast coders' tables.
    for line in VALUES.lines().chain(VALUES.lines()) {
        let fields: Vec<Vec<u8>> = line.split('\t').map(hex).collect();
        for (model, value) in [Model::builtin(), &trained].into_iter().zip(&fields[1..]) {
            assert_eq!(&model.compress(&fields[0]).unwrap(), value, "{line}");
            assert_eq!(model.decompress(value).unwrap(), fields[0], "{line}");
        }
    }
}
