//! Checks UDDC against its published sizes and hashes, and the shipped tables against Unicode's.

use sha2::{Digest, Sha256};
use std::fs;
use ztext::unicode::internals::*;
use ztext_conformance::{data, ucd};

fn size_and_hash(stream: &[u8]) -> (usize, String) {
    (
        stream.len(),
        format!("{:x}", Sha256::digest(stream))[..16].to_owned(),
    )
}

#[test]
fn decompositions_pack_to_the_published_bytes() {
    for (version, size, hash) in [
        ("13.0.0", 19_072, "44b305a32aa73095"),
        ("17.0.0", 19_498, "b6680b7a868f9977"),
    ] {
        let entries = ucd::decompositions(version);
        let stream = pack_decompositions(&entries);
        assert_eq!(size_and_hash(&stream), (size, hash.to_owned()));
        assert!(unpack_decompositions(&stream).unwrap() == entries);
    }
}

#[test]
fn collation_elements_pack_to_the_published_bytes() {
    for (version, size, hash) in [
        ("13.0.0", 100_907, "da695bed11f2ee36"),
        ("17.0.0", 106_484, "b5cd378a32cbf3c9"),
    ] {
        let table = ucd::collation(version);
        let stream = pack_collation(&table);
        assert_eq!(size_and_hash(&stream), (size, hash.to_owned()));
        assert!(unpack_collation(&stream, table.implicit.len()).unwrap() == table);
    }
}

#[test]
fn the_shipped_tables_are_those_of_the_data() {
    for (name, rows) in ucd::shipped_tables() {
        let shipped = fs::read(ucd::shipped_path(name)).unwrap();
        let mut unpacked = Vec::new();
        unpack_rows(&shipped, |row| unpacked.push(row.to_vec())).unwrap();
        assert!(unpacked == rows && shipped == pack_rows(&rows), "{name}");
    }
    let notice = ucd::shipped_path("LICENSE").replace(".bin", ".txt");
    assert!(fs::read(notice).unwrap() == data::bytes("unicode/LICENSE.txt"));
}

#[test]
fn the_shipped_form_is_at_most_half_of_the_published_one() {
    let size = |name| fs::metadata(ucd::shipped_path(name)).unwrap().len();
    assert!(size("decompositions") + size("collation") <= (19_498 + 106_484) / 2);
}
