//! The model file, as `docs/format.md` specifies it.
//!
//! The layout leaves little to validate: bounds can only ascend, codes can only be complete, and
//! each edge's text and span follow from the bounds.
//! So every file that parses is a correct, order-preserving code for all strings.

use super::graph::{Edge, Graph, MAX_CODE, MAX_EDGES, MAX_TEXT_TOTAL};
use super::key::{Key, MAX_BOUND};

const MAGIC: &[u8; 4] = b"ZTXM";
const VERSION: u8 = 1;
/// The kind of coder: 1 is alphabetic prefix codes. Other numbers are reserved.
const KIND: u8 = 1;
const HEADER: usize = 10;
const CHECKSUM: usize = 4;

/// Why a file was refused.
#[derive(Debug, PartialEq, Eq)]
pub enum Fault {
    Invalid(&'static str),
    Newer { version: u8, kind: u8 },
}

const CUT: Fault = Fault::Invalid("the file ends early");
const LONG_BOUND: Fault = Fault::Invalid("a bound is longer than 15 bytes");

pub fn read(file: &[u8]) -> Result<Graph, Fault> {
    if !file.starts_with(MAGIC) {
        return Err(Fault::Invalid("the bytes are not a ztext model"));
    }
    let version = *file.get(4).ok_or(CUT)?;
    let kind = *file.get(5).ok_or(CUT)?;
    if version > VERSION || kind > KIND {
        return Err(Fault::Newer { version, kind });
    }
    let (content, checksum) = file
        .split_last_chunk::<CHECKSUM>()
        .filter(|(c, _)| c.len() >= HEADER)
        .ok_or(CUT)?;
    if crc32fast::hash(content) != u32::from_be_bytes(*checksum) {
        return Err(Fault::Invalid(
            "its checksum is wrong, so the file is cut or damaged",
        ));
    }
    let states = u32::from_be_bytes([content[6], content[7], content[8], content[9]]);
    if (version, kind) != (VERSION, KIND) || states == 0 || states as usize > MAX_EDGES / 2 {
        return Err(Fault::Invalid("its header is out of range"));
    }
    let mut bits = Reader {
        bytes: &content[HEADER..],
        position: 0,
    };
    read_states(&mut bits, states)
}

fn read_states(bits: &mut Reader, states: u32) -> Result<Graph, Fault> {
    let expected = (bits.bytes.len() * 2 / 3).min(MAX_EDGES);
    let mut graph = Graph {
        bounds: Vec::with_capacity(expected),
        edges: Vec::with_capacity(expected),
        starts: vec![0],
    };
    for state in 0..states as usize {
        read_code(bits, &mut graph.edges)?;
        graph.starts.push(graph.edges.len() as u32);
        let mut bound = Key::EMPTY;
        graph.bounds.push(bound);
        for _ in graph.edges_of(state).skip(1) {
            bound = read_bound(bits, bound)?;
            graph.bounds.push(bound);
        }
        // The latest target for each length of text. An edge repeats it unless its flag is set.
        let mut recent = [0; MAX_BOUND + 1];
        for edge in graph.edges_of(state) {
            let text_len = graph.interval(edge..edge + 1).split().0.len();
            if bits.take(1) == 1 {
                recent[text_len] = bits.take(target_bits(states));
            }
            if recent[text_len] >= states {
                return Err(Fault::Invalid(
                    "an edge leads to a state that does not exist",
                ));
            }
            graph.edges[edge].target = recent[text_len];
            graph.edges[edge].text_len = text_len as u8;
        }
        if bits.position > 8 * bits.bytes.len() {
            return Err(CUT);
        }
    }
    if bits.position.div_ceil(8) != bits.bytes.len() || bits.peek() != 0 {
        return Err(Fault::Invalid("it has bits after its last state"));
    }
    let text_lengths = graph.edges.iter().map(|edge| usize::from(edge.text_len));
    if text_lengths.sum::<usize>() > MAX_TEXT_TOTAL {
        return Err(Fault::Invalid("its edges hold too much text"));
    }
    Ok(graph)
}

/// The number of bits in `code` up to and including its last 1 bit. No edge with this code can have
/// a shorter `length`, so the file stores only the difference.
fn least_length(code: u32) -> u32 {
    32 - code.trailing_zeros()
}

fn target_bits(states: u32) -> u32 {
    32 - (states - 1).leading_zeros()
}

/// Reads leaves, left to right, until they fill the code tree.
fn read_code(bits: &mut Reader, edges: &mut Vec<Edge>) -> Result<(), Fault> {
    let mut code = 0;
    loop {
        let length = least_length(code) + bits.unary();
        if !(1..=MAX_CODE).contains(&length) {
            return Err(Fault::Invalid("a code is not 1 to 24 bits long"));
        }
        if edges.len() == MAX_EDGES {
            return Err(Fault::Invalid("it has too many edges"));
        }
        edges.push(Edge {
            code,
            length: length as u8,
            ..Edge::default()
        });
        match code.checked_add(1 << (32 - length)) {
            Some(next) => code = next,
            None => return Ok(()),
        }
    }
}

/// A bound is written as the number of bytes to drop from the previous bound, and the bytes to add.
/// Dropping one byte is the commonest case, so it trades places with zero to get the shortest code.
fn swap_zero_and_one(dropped: u32) -> u32 {
    dropped ^ u32::from(dropped < 2)
}

fn read_bound(bits: &mut Reader, previous: Key) -> Result<Key, Fault> {
    let dropped = swap_zero_and_one(bits.gamma()) as usize;
    let kept = previous
        .len()
        .checked_sub(dropped)
        .ok_or(Fault::Invalid("a bound drops bytes that are not there"))?;
    let byte = if dropped == 0 {
        bits.take(8)
    } else {
        u32::from(previous.at(kept)) + 1 + bits.gamma()
    };
    let byte = u8::try_from(byte).map_err(|_| Fault::Invalid("a bound has a byte above 255"))?;
    let mut bound = previous
        .prefix(kept)
        .concat(Key::byte(byte))
        .ok_or(LONG_BOUND)?;
    while bits.take(1) == 1 {
        bound = bound
            .concat(Key::byte(bits.take(8) as u8))
            .ok_or(LONG_BOUND)?;
    }
    if bound.ends_in_nul() {
        Err(Fault::Invalid("a bound ends in a NUL"))
    } else {
        Ok(bound)
    }
}

pub fn write(graph: &Graph) -> Vec<u8> {
    let states = graph.state_count() as u32;
    let mut bits = Writer {
        bytes: [&MAGIC[..], &[VERSION, KIND], &states.to_be_bytes()].concat(),
        free: 0,
    };
    for state in 0..graph.state_count() {
        let edges = &graph.edges[graph.edges_of(state)];
        edges
            .iter()
            .for_each(|edge| bits.put(1, u32::from(edge.length) - least_length(edge.code) + 1));
        graph.bounds[graph.edges_of(state)]
            .windows(2)
            .for_each(|pair| write_bound(&mut bits, pair[0], pair[1]));
        let mut recent = [0; MAX_BOUND + 1];
        for edge in edges {
            let changed = std::mem::replace(&mut recent[usize::from(edge.text_len)], edge.target)
                != edge.target;
            bits.put(changed.into(), 1);
            bits.put(edge.target, if changed { target_bits(states) } else { 0 });
        }
    }
    let checksum = crc32fast::hash(&bits.bytes);
    bits.bytes.extend(checksum.to_be_bytes());
    bits.bytes
}

fn write_bound(bits: &mut Writer, previous: Key, bound: Key) {
    let kept = previous.shared(bound);
    bits.gamma(swap_zero_and_one((previous.len() - kept) as u32));
    if kept == previous.len() {
        bits.put(bound.at(kept).into(), 8);
    } else {
        bits.gamma((bound.at(kept) - previous.at(kept) - 1).into());
    }
    (kept + 1..bound.len()).for_each(|index| bits.put(0x100 | u32::from(bound.at(index)), 9));
    bits.put(0, 1);
}

/// Reads high bit first, and zeros past the end.
struct Reader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl Reader<'_> {
    #[inline]
    fn peek(&self) -> u32 {
        let rest = self.bytes.get(self.position / 8..).unwrap_or_default();
        let word = rest
            .first_chunk()
            .copied()
            .unwrap_or_else(|| std::array::from_fn(|i| *rest.get(i).unwrap_or(&0)));
        (u64::from_be_bytes(word) << (self.position % 8) >> 32) as u32
    }

    #[inline]
    fn take(&mut self, width: u32) -> u32 {
        let value = (u64::from(self.peek()) >> (32 - width)) as u32;
        self.position += width as usize;
        value
    }

    /// Reads zeros up to a one, and returns their number. It stops at 32, which no field allows.
    #[inline]
    fn unary(&mut self) -> u32 {
        let zeros = self.peek().leading_zeros();
        self.position += zeros as usize + 1;
        zeros
    }

    /// Reads a number that is stored as the Elias gamma code of that number plus one.
    /// It counts at most ten leading zeros, which already give a number that no field allows.
    #[inline]
    fn gamma(&mut self) -> u32 {
        let zeros = self.peek().leading_zeros().min(10);
        (self.take(2 * zeros + 1) | 1 << zeros) - 1
    }
}

struct Writer {
    bytes: Vec<u8>,
    /// Unwritten bits in the last byte.
    free: u32,
}

impl Writer {
    fn put(&mut self, value: u32, width: u32) {
        for bit in (0..width).rev() {
            if self.free == 0 {
                self.bytes.push(0);
                self.free = 8;
            }
            self.free -= 1;
            let last = self.bytes.len() - 1;
            self.bytes[last] |= ((value >> bit & 1) as u8) << self.free;
        }
    }

    fn gamma(&mut self, value: u32) {
        self.put(value + 1, 2 * (value + 1).ilog2() + 1);
    }
}
