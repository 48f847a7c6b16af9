//! The decoder's look-up tables: the next few bits of a code index an [`Entry`].
//!
//! Each state has a table. Codes that are longer than its index continue in further tables.
//! A span needs no table of its own,
//! since the codes with its implied bits are one block of a table.
//!
//! `decode` has an example of a table, and `graph` defines spans and implied bits.

use super::graph::{Edge, Graph};
use super::key::Key;
use std::{borrow::Cow, ops::Range};

/// The most index bits of one table.
pub const MAX_WIDTH: u32 = 13;

/// The decoder copies this many bytes for every text, whatever its length.
pub const TEXT_COPY: usize = 16;

#[derive(Debug)]
pub struct DecodeTable {
    /// Little-endian entries. The first leads to the start state.
    pub entries: Cow<'static, [[u8; 8]]>,
    /// The texts of all edges, which may overlap, followed by [`TEXT_COPY`] bytes of padding.
    pub texts: Cow<'static, [u8]>,
}

/// One step of decoding, packed into a word. The methods below explain each field.
///
/// | Bits | Field |
/// |---|---|
/// | 0 to 5 | `unused_bits` |
/// | 6 to 11 | 64 minus `width` |
/// | 12 to 15 | `text_len` |
/// | 16 | `is_edge` |
/// | 17 | `may_end` |
/// | 18 to 39 | `text_offset` |
/// | 40 to 63 | `table` |
#[derive(Clone, Copy)]
pub struct Entry(pub u64);

impl Entry {
    const WIDTH_SHIFT: u32 = 6;
    const TEXT_LEN_SHIFT: u32 = 12;
    const IS_EDGE: u64 = 1 << 16;
    const MAY_END: u64 = 1 << 17;
    const TEXT_OFFSET_SHIFT: u32 = 18;
    const TABLE_SHIFT: u32 = 40;

    /// An entry with no text, which leads to the table at index `table`.
    fn leading_to(table: usize, width: u32, may_end: bool) -> Entry {
        let flags = if may_end { Entry::MAY_END } else { 0 };
        Entry(
            (table as u64) << Entry::TABLE_SHIFT
                | u64::from(64 - width) << Entry::WIDTH_SHIFT
                | flags,
        )
    }

    /// How many of the bits that found this entry belong to the next code.
    #[inline(always)]
    pub fn unused_bits(self) -> u32 {
        self.0 as u32 & 63
    }

    /// The number of bits that index the next table.
    /// It is stored as the right shift that extracts those bits from a word.
    #[inline(always)]
    pub fn width(self) -> u32 {
        (self.0 as u32 >> Entry::WIDTH_SHIFT).wrapping_neg() & 63
    }

    #[inline(always)]
    pub fn text_len(self) -> usize {
        self.0 as usize >> Entry::TEXT_LEN_SHIFT & 15
    }

    /// Whether this entry completes an edge's code. If not, it leads to the table for further bits.
    #[inline(always)]
    pub fn is_edge(self) -> bool {
        self.0 & Entry::IS_EDGE != 0
    }

    /// Whether the text ends here if all the remaining bits are zeros.
    #[inline(always)]
    pub fn may_end(self) -> bool {
        self.0 & Entry::MAY_END != 0
    }

    /// Where this entry's text starts in [`DecodeTable::texts`].
    #[inline(always)]
    pub fn text_offset(self) -> usize {
        (self.0 >> Entry::TEXT_OFFSET_SHIFT) as usize & 0x3F_FFFF
    }

    /// Where the next table starts in [`DecodeTable::entries`].
    #[inline(always)]
    pub fn table(self) -> usize {
        (self.0 >> Entry::TABLE_SHIFT) as usize
    }
}

impl DecodeTable {
    #[inline(always)]
    pub fn start(&self) -> Entry {
        Entry(u64::from_le_bytes(self.entries[0]))
    }

    /// Builds the tables of a graph.
    /// An **outcome** of a table is an edge, or a further table, to which it leads.
    /// A table has at most `entries_per_outcome` entries for each. More is faster, and larger.
    /// The number must be at most 8.
    pub fn build(graph: &Graph, entries_per_outcome: f32) -> DecodeTable {
        let mut builder = Builder {
            edges: &graph.edges,
            entries_per_outcome,
            entries: Vec::with_capacity(
                (graph.edges.len() as f32 * entries_per_outcome * 1.2) as usize,
            ),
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
            let entry = next.0
                | (offset as u64) << Entry::TEXT_OFFSET_SHIFT
                | Entry::IS_EDGE
                | u64::from(edge.text_len) << Entry::TEXT_LEN_SHIFT;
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
    entries_per_outcome: f32,
    entries: Vec<[u8; 8]>,
    /// For each edge, the index of its first entry, and the unused bits of its entries.
    slots: Vec<(u32, u8)>,
}

impl Builder<'_> {
    /// Adds the table for `edges`, whose codes share their first `depth` bits.
    /// Returns the entry that leads to it.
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
                    let further = self.add(index..index + group.len(), depth + width);
                    self.entries[slot] = further.0.to_le_bytes();
                }
            }
            index += group.len();
        }
        Entry::leading_to(table, width, self.edges[edges.start].code == 0)
    }

    /// The most index bits that `entries_per_outcome` allows, and that the codes have a use for.
    fn width(&self, edges: &[Edge], depth: u32) -> u32 {
        // An edge becomes a separate outcome at the width that includes its code's last 1 bit.
        // So count the edges for which that happens at each width.
        let mut starting = [0u32; 33];
        for edge in &edges[1..] {
            starting[(32 - edge.code.trailing_zeros() - depth) as usize] += 1;
        }
        let mut outcomes = 1;
        let mut best = 1;
        for width in 1..=MAX_WIDTH {
            outcomes += starting[width as usize];
            if (1 << width) as f32 <= self.entries_per_outcome * outcomes as f32 {
                best = width;
            }
            if outcomes as usize == edges.len() {
                break;
            }
        }
        best
    }

    /// Follows the top `implied` bits of `code` from `entry`, as if the decoder had read them.
    /// Returns an entry for the block of a table that holds the codes with that prefix.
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
            code <<= width;
            implied -= width;
        }
    }
}

/// Collects the edges' texts.
/// Neighbours are often prefixes of each other, and then share their bytes.
#[derive(Default)]
struct Texts {
    bytes: Vec<u8>,
    last: Key,
}

impl Texts {
    /// Stores `text`, and returns its offset.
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
