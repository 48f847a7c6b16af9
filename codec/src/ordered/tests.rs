//! Compares the fast coders with the simple ones, on random graphs that no trainer would make.

use super::decode_table::DecodeTable;
use super::encode_table::EncodeTable;
use super::file::{self, Fault};
use super::graph::{Edge, Graph, MAX_CODE};
use super::key::{Key, MAX_BOUND};
use super::{decode::decode, encode::encode, walk};
use crate::Limits;
use crate::method::collect;
use fastrand::Rng;

/// A random string of at most `longest` bytes. It uses few different bytes,
/// so that bounds share long prefixes with each other and with the texts.
fn string(random: &mut Rng, longest: usize) -> Vec<u8> {
    let alphabet = &b"\0a\xFFb\x01\xFEc"[..random.usize(1..8)];
    let rarely = random.u8(1..10);
    (0..random.usize(..=longest))
        .map(|_| {
            alphabet[if random.u8(..rarely) == 0 {
                random.usize(..alphabet.len())
            } else {
                0
            }]
        })
        .collect()
}

/// Appends the leaves of a random subtree.
fn random_code(random: &mut Rng, leaves: usize, code: u32, length: u32, edges: &mut Vec<Edge>) {
    if leaves == 1 {
        return edges.push(Edge {
            code,
            length: length as u8,
            ..Edge::default()
        });
    }
    let most = (leaves - 1).min(1 << (MAX_CODE - length - 1));
    let left = [leaves - most, most, random.usize(leaves - most..=most)][random.usize(..3)];
    random_code(random, left, code, length + 1, edges);
    random_code(
        random,
        leaves - left,
        code | 1 << (31 - length),
        length + 1,
        edges,
    );
}

fn random_graph(random: &mut Rng) -> Graph {
    let mut graph = Graph {
        starts: vec![0],
        ..Graph::default()
    };
    let states = random.u32(1..6);
    for state in 0..states as usize {
        let count = 1 << random.u32(..9);
        let mut bounds: Vec<Key> = (0..count)
            .map(|_| Key::head_of(&string(random, MAX_BOUND)))
            .collect();
        bounds.extend([Key::EMPTY, Key::byte(random.u8(..))]);
        bounds.retain(|bound| !bound.ends_in_nul());
        bounds.sort();
        bounds.dedup();
        random_code(random, bounds.len(), 0, 0, &mut graph.edges);
        graph.bounds.extend(bounds);
        graph.starts.push(graph.edges.len() as u32);
        for edge in graph.edges_of(state) {
            graph.edges[edge].target = random.u32(..states);
            graph.edges[edge].text_len = graph.interval(edge..edge + 1).split().0.len() as u8;
        }
    }
    graph
}

#[test]
fn any_graph_codes_every_string_in_order() {
    let mut random = Rng::with_seed(1);
    let limits = Limits::new();
    for round in 0..1500 {
        let graph = random_graph(&mut random);
        assert_eq!(file::read(&file::write(&graph)).as_ref(), Ok(&graph));
        let words = EncodeTable::build(&graph);
        let entries = DecodeTable::build(&graph, [1.0, 2.5, 8.0][round % 3]);
        let mut texts: Vec<Vec<u8>> = (0..60)
            .map(|index| string(&mut random, if index == 0 { 900 } else { 24 }))
            .collect();
        texts.extend(
            graph
                .bounds
                .iter()
                .take(20)
                .map(|bound| bound.0.to_be_bytes()[..bound.len()].to_vec()),
        );
        texts.sort();
        texts.dedup();
        let mut codes = Vec::new();
        for text in &texts {
            let code = collect(|out| encode(&words, text, &limits, out)).unwrap();
            assert_eq!(
                collect(|out| walk::encode(&graph, text, &limits, out)).as_ref(),
                Ok(&code),
                "{round} {text:?}"
            );
            assert_eq!(
                collect(|out| decode(&entries, &code, &limits, out)).as_ref(),
                Ok(text),
                "{round}"
            );
            assert_eq!(
                collect(|out| walk::decode(&graph, &code, &limits, out)).as_ref(),
                Ok(text),
                "{round}"
            );
            let nuls = text.iter().filter(|&&byte| byte == 0).count();
            assert!(
                code.len() <= text.len() + text.len() / 32 + nuls / 8 + 9,
                "{round} {text:?}"
            );
            codes.push(code);
        }
        assert!(codes.is_sorted_by(|a, b| a < b), "{round}");
    }
}

#[test]
fn both_decoders_agree_on_any_bytes() {
    let mut random = Rng::with_seed(2);
    let limits = Limits::new();
    for round in 0..1500 {
        let graph = random_graph(&mut random);
        let entries = DecodeTable::build(&graph, 2.5);
        for _ in 0..50 {
            let code = if random.bool() {
                string(&mut random, 40)
            } else {
                (0..random.usize(..12)).map(|_| random.u8(..)).collect()
            };
            let plain = collect(|out| walk::decode(&graph, &code, &limits, out));
            assert_eq!(
                collect(|out| decode(&entries, &code, &limits, out)),
                plain,
                "{round} {code:?}"
            );
        }
    }
}

#[cfg(feature = "extensions")]
#[test]
fn a_batch_gives_the_simple_decoders_text_or_none() {
    let mut random = Rng::with_seed(4);
    let limits = Limits::new();
    let mut batch = super::Batch::default();
    let mut decoded = 0;
    for round in 0..500 {
        let graph = random_graph(&mut random);
        // Some codes are malformed, and some rounds have more text than a lane has room for.
        let longest = if round % 50 == 0 { 3000 } else { 40 };
        let code = |_| match string(&mut random, longest) {
            bytes if bytes.len() % 4 == 0 => bytes,
            text => collect(|out| walk::encode(&graph, &text, &limits, out)).unwrap(),
        };
        let codes: Vec<_> = (0..round % 300).map(code).collect();
        batch.clear();
        codes.iter().for_each(|code| batch.push(code));
        batch.decode(&DecodeTable::build(&graph, 2.5));
        for (number, code) in codes.iter().enumerate() {
            if let Some(text) = batch.text(number) {
                let simple = collect(|out| walk::decode(&graph, code, &limits, out));
                assert_eq!(simple.as_deref(), Ok(text), "{round} {code:?}");
                decoded += 1;
            }
        }
    }
    assert!(decoded > 10_000, "{decoded}");
}

/// With its checksum repaired, a damaged file reaches the checks behind it.
#[test]
fn a_damaged_file_is_refused_or_is_another_graph() {
    let mut random = Rng::with_seed(3);
    let mut causes = std::collections::BTreeSet::new();
    for _ in 0..4000 {
        let mut bytes = file::write(&random_graph(&mut random));
        bytes.truncate(bytes.len() - 4 - usize::from(random.u8(..8) == 0));
        let at = random.usize(6..bytes.len());
        bytes[at] ^= 1 << random.u8(..8);
        bytes.extend(crc32fast::hash(&bytes).to_be_bytes());
        match file::read(&bytes) {
            Ok(graph) => assert!(
                graph
                    .bounds
                    .windows(2)
                    .all(|pair| pair[0] < pair[1] || pair[1] == Key::EMPTY)
            ),
            Err(Fault::Invalid(cause)) => _ = causes.insert(cause),
            Err(newer) => panic!("{newer:?}"),
        }
    }
    assert!(causes.len() >= 8, "{causes:?}");
}
