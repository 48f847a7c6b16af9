//! The decoder's look-up tables: the next few bits of a code index an [`Entry`].
//!
//! Each state has a table, and a further one wherever its codes outrun that.
//! A span needs none of its own, since the codes with its implied bits are one block of a table.

use super::graph::{Edge, Graph};
use super::key::Key;
use std::{borrow::Cow, ops::Range};

/// The most index bits of one table.
pub const MAX_WIDTH: u32 = 13;

/// Bytes copied for every text, whatever its length.
pub const TEXT_COPY: usize = 16;

#[derive(Debug)]
pub struct DecodeTable {
    /// Little-endian entries. The first leads to the start state.
    pub entries: Cow<'static, [[u8; 8]]>,
    /// The edges' texts, overlapping, then [`TEXT_COPY`] bytes of padding.
    pub texts: Cow<'static, [u8]>,
}

/// One step of decoding. From the low bit up, its fields have these widths: unused bits 6, shift 6,
/// text length 4, is-edge 1, may-end 1, text offset 22, table 24.
#[derive(Clone, Copy)]
pub struct Entry(pub u64);

impl Entry {
    const IS_EDGE: u64 = 1 << 16;
    const MAY_END: u64 = 1 << 17;

    fn leading_to(table: usize, width: u32, may_end: bool) -> Entry {
        Entry(
            (table as u64) << 40
                | u64::from(64 - width) << 6
                | if may_end { Entry::MAY_END } else { 0 },
        )
    }

    /// How many of the bits that found this entry belong to the next code.
    #[inline(always)]
    pub fn unused_bits(self) -> u32 {
        self.0 as u32 & 63
    }

    /// The index bits of the next table. They are stored as the shift that leaves them.
    #[inline(always)]
    pub fn width(self) -> u32 {
        (self.0 as u32 >> 6).wrapping_neg() & 63
    }

    #[inline(always)]
    pub fn text_len(self) -> usize {
        self.0 as usize >> 12 & 15
    }

    /// Whether this completes a code, as against leading to the table for its further bits.
    #[inline(always)]
    pub fn is_edge(self) -> bool {
        self.0 & Entry::IS_EDGE != 0
    }

    /// Whether nothing but zeros from here on means the empty string.
    #[inline(always)]
    pub fn may_end(self) -> bool {
        self.0 & Entry::MAY_END != 0
    }

    #[inline(always)]
    pub fn text_offset(self) -> usize {
        (self.0 >> 18) as usize & 0x3F_FFFF
    }

    #[inline(always)]
    pub fn table(self) -> usize {
        (self.0 >> 40) as usize
    }
}

impl DecodeTable {
    #[inline(always)]
    pub fn start(&self) -> Entry {
        Entry(u64::from_le_bytes(self.entries[0]))
    }

    /// `room` is how many entries a table may spend on each thing that it tells apart: more is
    /// faster, and larger. It is at most 8.
    pub fn build(graph: &Graph, room: f32) -> DecodeTable {
        let mut builder = Builder {
            edges: &graph.edges,
            room,
            entries: Vec::with_capacity((graph.edges.len() as f32 * room * 1.2) as usize),
            slots: vec![(0, 0); graph.edges.len()],
        };
        builder.entries.push([0; 8]);
        let roots: Vec<Entry> = (0..graph.state_count())
            .map(|state| builder.add(graph.edges_of(state), 0))
            .collect();
        builder.entries[0] = roots[0].0.to_le_bytes();
        let mut texts = Texts::default();
        for (index, edge) in graph.edges.iter().enumerate() {
            let span = graph.span_after(index);
            let code = graph.edges[span.first as usize].code;
            let next = builder.narrow(roots[edge.target as usize], code, graph.implied_bits(span));
            let offset = texts.add(graph.bounds[index].prefix(edge.text_len.into()));
            let (slot, unused_bits) = builder.slots[index];
            let entry =
                next.0 | (offset as u64) << 18 | Entry::IS_EDGE | u64::from(edge.text_len) << 12;
            builder.entries[slot as usize..][..1 << unused_bits]
                .fill((entry | u64::from(unused_bits)).to_le_bytes());
        }
        texts.bytes.extend([0; TEXT_COPY]);
        DecodeTable {
            entries: builder.entries.into(),
            texts: texts.bytes.into(),
        }
    }
}

struct Builder<'a> {
    edges: &'a [Edge],
    room: f32,
    entries: Vec<[u8; 8]>,
    /// Each edge's first entry, and its unused bits.
    slots: Vec<(u32, u8)>,
}

impl Builder<'_> {
    /// Lays out the table for the edges under a node at `depth` of a code tree, and returns the way
    /// into it.
    fn add(&mut self, edges: Range<usize>, depth: u32) -> Entry {
        let width = self.width(&self.edges[edges.clone()], depth);
        let table = self.entries.len();
        self.entries.resize(table + (1 << width), [0; 8]);
        let slot_of = |edge: &Edge| table + (edge.code << depth >> (32 - width)) as usize;
        let mut index = edges.start;
        for group in self.edges[edges.clone()].chunk_by(|a, b| slot_of(a) == slot_of(b)) {
            let slot = slot_of(&group[0]);
            match group {
                [edge] => self.slots[index] = (slot as u32, (depth + width) as u8 - edge.length),
                _ => {
                    self.entries[slot] = self
                        .add(index..index + group.len(), depth + width)
                        .0
                        .to_le_bytes()
                }
            }
            index += group.len();
        }
        Entry::leading_to(table, width, self.edges[edges.start].code == 0)
    }

    /// The widest table that has room, and is no wider than the longest code.
    fn width(&self, edges: &[Edge], depth: u32) -> u32 {
        // An edge starts an entry of its own once the table reaches its code's last 1 bit.
        let mut starting = [0u32; 33];
        edges[1..]
            .iter()
            .for_each(|edge| starting[(32 - edge.code.trailing_zeros() - depth) as usize] += 1);
        let (mut distinct, mut best) = (1, 1);
        for width in 1..=MAX_WIDTH {
            distinct += starting[width as usize];
            if (1 << width) as f32 <= self.room * distinct as f32 {
                best = width;
            }
            if distinct as usize == edges.len() {
                break;
            }
        }
        best
    }

    /// The way into the codes that start with the top `implied` bits of `code`.
    fn narrow(&self, mut entry: Entry, mut code: u32, mut implied: u32) -> Entry {
        loop {
            let width = entry.width();
            let index = (code >> (32 - width)) as usize;
            if implied < width {
                let block = index >> (width - implied) << (width - implied);
                return Entry::leading_to(
                    entry.table() + block,
                    width - implied,
                    entry.may_end() && block == 0,
                );
            }
            entry = Entry(u64::from_le_bytes(self.entries[entry.table() + index]));
            (code, implied) = (code << width, implied - width);
        }
    }
}

/// Neighbouring edges' texts are often prefixes of each other, and then share their bytes.
#[derive(Default)]
struct Texts {
    bytes: Vec<u8>,
    last: Key,
}

impl Texts {
    fn add(&mut self, text: Key) -> usize {
        let shared = text.shared(self.last);
        if shared < text.len() {
            let offset = self.bytes.len() - if shared == self.last.len() { shared } else { 0 };
            self.bytes.truncate(offset);
            self.bytes.extend(text.0.to_be_bytes());
            self.bytes.truncate(offset + text.len());
            self.last = text;
        }
        self.bytes.len() - self.last.len()
    }
}
