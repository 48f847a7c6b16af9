//! The encoder's search trees: each node compares seven bytes of text with up to seven keys, and
//! picks a [`Link`].
//!
//! All nodes lie in one array of words: a node's links in reverse, then its keys.
//! A search always compares seven words, with no branch.
//! Links are larger than any key, so the next node's links serve as a short node's padding.

use super::graph::Graph;
use super::key::{Interval, Key};
use std::{borrow::Cow, ops::Range};

/// Keys in a node.
pub const KEYS: usize = 7;

/// Bytes of text in a key.
const HEAD: usize = 7;

#[derive(Debug)]
pub struct EncodeTable {
    /// Little-endian words. The first is a link that ends a search and leads to the start state.
    pub words: Cow<'static, [[u8; 8]]>,
}

/// The key of the text that starts with `word`, and is padded with zeros.
#[inline(always)]
pub fn head(word: u64) -> u64 {
    word >> 8
}

/// The link that `key` picks in a node.
#[inline(always)]
pub fn search(words: &[[u8; 8]], node: usize, key: u64) -> Link {
    let node = &words[node..node + 2 * KEYS + 1];
    let word = |index: usize| u64::from_le_bytes(node[index]);
    let above = |index: usize| usize::from(key < word(KEYS + 1 + index));
    // The middle key picks a half while each half is counted, which is quicker than one count of
    // all seven.
    let (low, high) = (
        4 + above(0) + above(1) + above(2),
        above(4) + above(5) + above(6),
    );
    Link(word(std::hint::select_unpredictable(
        above(3) == 1,
        low,
        high,
    )))
}

/// From the low bit up: advance 5, implied bits 5, code length 5, code 24, node 24, and a 1.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Link(pub u64);

impl Link {
    /// A step within a search, which writes no code.
    fn down(node: usize, advance: isize) -> Link {
        Link(1 << 63 | (node as u64) << 39 | (advance + 16) as u64)
    }

    /// Where the next node's room for eight links starts.
    #[inline(always)]
    pub fn node(self) -> usize {
        (self.0 >> 39) as usize & 0xFF_FFFF
    }

    /// How far the next comparison is from this one.
    /// A long bound is compared past the edge's text, so it can be back.
    #[inline(always)]
    pub fn advance(self) -> isize {
        (self.0 & 31) as isize - 16
    }

    /// How many leading bits of the next code are left out.
    #[inline(always)]
    pub fn implied(self) -> u32 {
        self.0 as u32 >> 5 & 31
    }

    #[inline(always)]
    pub fn length(self) -> u32 {
        self.0 as u32 >> 10 & 31
    }

    #[inline(always)]
    pub fn is_in_search(self) -> bool {
        self.length() == 0
    }

    /// The code is the low [`Link::length`] bits of this.
    #[inline(always)]
    pub fn code(self) -> u32 {
        (self.0 >> 15) as u32
    }
}

/// A range of keys, from `key` up, that needs no further comparison at this offset.
#[derive(Clone, Copy)]
struct Item {
    key: u64,
    /// The weight of this item and all before it, as their codes imply it.
    weight_through: u64,
    action: Action,
}

#[derive(Clone, Copy)]
enum Action {
    Take { edge: u32, offset: u8 },
    Follow(Link),
}

impl EncodeTable {
    pub fn build(graph: &Graph) -> EncodeTable {
        let mut builder = Builder {
            graph,
            words: Vec::with_capacity(3 * graph.edges.len()),
            keys_start: 0,
            items: Vec::new(),
            taken: Vec::with_capacity(graph.edges.len() * 5 / 4),
        };
        builder.words.resize(KEYS + 1, [0xFF; 8]);
        let roots: Vec<usize> = (0..graph.state_count())
            .map(|state| builder.add(graph.edges_of(state), 0))
            .collect();
        builder.words[0] = (Link::down(roots[0], 0).0 | 1 << 10).to_le_bytes();
        builder.pad(0);
        let Builder {
            mut words, taken, ..
        } = builder;
        for (word, index, offset) in taken {
            let edge = graph.edges[index as usize];
            let rest = graph.interval(index as usize..index as usize + 1).split().1;
            let implied = graph.implied_bits(graph.span(edge.target as usize, rest));
            let node = narrow(&words, roots[edge.target as usize], rest);
            let link = Link::down(node, isize::from(edge.text_len) - isize::from(offset)).0;
            let code = u64::from(edge.code >> (32 - edge.length)) << 15
                | u64::from(edge.length) << 10
                | u64::from(implied) << 5;
            words[word as usize] = (link | code).to_le_bytes();
        }
        EncodeTable {
            words: words.into(),
        }
    }
}

fn head_of(bound: Key, offset: usize) -> u64 {
    head((bound.0 >> 8 << 8 << (8 * offset) >> 64) as u64)
}

/// The lowest node under `node` where the search for any of these strings would arrive.
fn narrow(words: &[[u8; 8]], mut node: usize, strings: Interval) -> usize {
    if strings == Interval::ALL {
        return node;
    }
    let low = head_of(strings.low, 0);
    let high = head_of(strings.high, 0).saturating_sub(u64::from(strings.high.len() <= HEAD));
    loop {
        let link = search(words, node, low);
        if link != Link::down(link.node(), 0) || link != search(words, node, high) {
            return node;
        }
        node = link.node();
    }
}

struct Builder<'a> {
    graph: &'a Graph,
    words: Vec<[u8; 8]>,
    /// Where the latest node's keys start.
    keys_start: usize,
    /// A stack of the items of the searches being built.
    items: Vec<Item>,
    /// The word, the edge and the offset of each link that takes an edge.
    /// They are filled in when all nodes exist.
    taken: Vec<(u32, u32, u8)>,
}

impl Builder<'_> {
    /// Adds the search among `edges` for strings that agree on their first `offset` bytes.
    /// Returns its root.
    fn add(&mut self, edges: Range<usize>, offset: usize) -> usize {
        let Graph {
            bounds,
            edges: coded,
            ..
        } = self.graph;
        let base = self.items.len();
        let take = |edge: usize| Action::Take {
            edge: edge as u32,
            offset: offset as u8,
        };
        let item = |key, last: usize, action| {
            let weight_through = u64::from(coded[last].code) + (1 << (32 - coded[last].length));
            Item {
                key,
                weight_through,
                action,
            }
        };
        self.items.push(Item {
            key: 0,
            weight_through: coded[edges.start].code.into(),
            action: take(0),
        });
        // The first edge may start before the strings that are searched here do.
        let key_of = |edge: usize| {
            if edge == edges.start {
                0
            } else {
                head_of(bounds[edge], offset)
            }
        };
        let mut edge = edges.start;
        while edge < edges.end {
            let key = key_of(edge);
            let last = edge
                + (edge + 1..edges.end)
                    .take_while(|&next| key_of(next) == key)
                    .count();
            if last == edges.start || bounds[last].len() <= offset + HEAD {
                // Only the empty bound ties with a short one, which is a NUL, and no search is for
                // an empty text.
                self.items.push(item(key, last, take(last)));
            } else {
                // Seven bytes cannot place these bounds.
                // The edges around them may also reach past this key.
                let first =
                    edge - usize::from(edge > edges.start && bounds[edge].len() > offset + HEAD);
                let first = first + usize::from(bounds[first + 1] == Key::byte(0));
                let deeper = Link::down(self.add(first..last + 1, offset + HEAD), HEAD as isize);
                self.items.push(item(key, last, Action::Follow(deeper)));
                if last + 1 == edges.end || key_of(last + 1) > key + 1 {
                    self.items.push(item(key + 1, last, take(last)));
                }
            }
            edge = last + 1;
        }
        let root = self.add_node(base + 1..self.items.len());
        self.items.truncate(base);
        root
    }

    fn add_node(&mut self, items: Range<usize>) -> usize {
        let (cuts, count) = self.partition(items);
        let mut actions = [self.items[cuts[0]].action; KEYS + 1];
        for (action, part) in actions.iter_mut().zip(cuts[..=count].windows(2)) {
            *action = match part[1] - part[0] {
                1 => self.items[part[0]].action,
                _ => Action::Follow(Link::down(self.add_node(part[0]..part[1]), 0)),
            };
        }
        self.pad(count);
        for action in actions[..count].iter().rev() {
            self.words.push(match *action {
                Action::Follow(link) => link.0.to_le_bytes(),
                Action::Take { edge, offset } => {
                    self.taken.push((self.words.len() as u32, edge, offset));
                    [0xFF; 8]
                }
            });
        }
        self.keys_start = self.words.len();
        self.words.extend(
            cuts[1..count]
                .iter()
                .map(|&item| self.items[item].key.to_le_bytes()),
        );
        self.keys_start - (KEYS + 1)
    }

    /// Cuts items into up to eight parts, by halving the heaviest.
    /// Returns the cuts, with both ends, and the parts.
    fn partition(&self, items: Range<usize>) -> ([usize; KEYS + 2], usize) {
        let mut cuts = std::array::from_fn(|index| items.start + index);
        if items.len() <= KEYS + 1 {
            return (cuts, items.len());
        }
        // Every item weighs something, which bounds the depth of the tree.
        let before = |item: usize| self.items[item - 1].weight_through + ((item as u64) << 8);
        cuts[1] = items.end;
        for count in 1..=KEYS {
            let weight = |part: usize| match cuts[part + 1] - cuts[part] {
                1 => 0,
                _ => before(cuts[part + 1]) - before(cuts[part]),
            };
            let part = (0..count).max_by_key(|&part| weight(part)).unwrap_or(0);
            let (mut low, mut high) = (cuts[part] + 1, cuts[part + 1] - 1);
            let sum = before(cuts[part]) + before(cuts[part + 1]);
            while low < high {
                let middle = (low + high) / 2;
                if before(middle) + before(middle + 1) < sum {
                    low = middle + 1
                } else {
                    high = middle
                }
            }
            cuts.copy_within(part + 1..=count, part + 2);
            cuts[part + 1] = low;
        }
        (cuts, KEYS + 1)
    }

    /// Makes sure that a search of the latest node sees none of the keys that come after `links`
    /// more words.
    fn pad(&mut self, links: usize) {
        let len = self
            .words
            .len()
            .max((self.keys_start + KEYS).saturating_sub(links));
        self.words.resize(len, [0xFF; 8]);
    }
}
