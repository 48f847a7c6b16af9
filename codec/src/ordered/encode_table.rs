//! The encoder's search trees: each node compares seven bytes of text with up to seven keys, and picks a [`Link`].
//!
//! All nodes lie in one array of words: a node's links in reverse, then its keys. A search always compares seven words,
//! with no branch. Links are larger than any key, so the next node's links serve as a short node's padding.

use super::graph::{Graph, MAX_CODE};
use super::key::{Interval, Key};
use std::{borrow::Cow, ops::Range};

/// Keys in a node.
pub const KEYS: usize = 7;

/// Bytes of text in a key.
const HEAD: usize = 7;

#[derive(Debug)]
pub struct EncodeTable {
    /// Little-endian words. The first is a link to the start state.
    pub words: Cow<'static, [[u8; 8]]>,
}

/// The key of the `len` bytes of text that start with `word`, whose bytes past `len` are zero.
#[inline(always)]
pub fn head(word: u64, len: usize) -> u64 {
    word >> 8 << 4 | len.min(HEAD) as u64
}

/// The link that `key` picks in the node whose keys start at word `node`.
#[inline(always)]
pub fn search(words: &[[u8; 8]], node: usize, key: u64) -> Link {
    let keys = &words[node..node + KEYS];
    let below = |index: usize| usize::from(u64::from_le_bytes(keys[index]) <= key);
    let rank = (below(0) + below(1) + below(2)) + (below(3) + below(4)) + (below(5) + below(6));
    Link(u64::from_le_bytes(words[node - 1 - rank]))
}

/// From the low bit up: node 24, advance 5, implied bits 5, code length 5, code 24, and a 1.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Link(pub u64);

impl Link {
    /// A step within a search, which writes no code.
    fn down(node: usize, advance: isize) -> Link {
        Link(1 << 63 | ((advance + 16) as u64) << 24 | node as u64)
    }

    #[inline(always)]
    pub fn node(self) -> usize {
        self.0 as usize & 0xFF_FFFF
    }

    /// How far the next comparison is from this one. A long bound is compared past the edge's text, so it can be back.
    #[inline(always)]
    pub fn advance(self) -> isize {
        (self.0 >> 24 & 31) as isize - 16
    }

    /// How many leading bits of the next code are left out.
    #[inline(always)]
    pub fn implied(self) -> u32 {
        (self.0 >> 29) as u32 & 31
    }

    /// Zero within a search.
    #[inline(always)]
    pub fn length(self) -> u32 {
        (self.0 >> 34) as u32 & 31
    }

    /// The code, from the top bit down.
    #[inline(always)]
    pub fn code(self) -> u64 {
        self.0 << 1 & !(u64::MAX >> MAX_CODE)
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
        builder.words.push([0xFF; 8]);
        let roots: Vec<usize> = (0..graph.state_count()).map(|state| builder.add(graph.edges_of(state), 0)).collect();
        builder.words[0] = Link::down(roots[0], 0).0.to_le_bytes();
        builder.pad(0);
        let Builder { mut words, taken, .. } = builder;
        for (word, index, offset) in taken {
            let edge = graph.edges[index as usize];
            let rest = graph.interval(index as usize..index as usize + 1).split().1;
            let implied = graph.implied_bits(graph.span(edge.target as usize, rest));
            let node = narrow(&words, roots[edge.target as usize], rest);
            let link = Link::down(node, isize::from(edge.text_len) - isize::from(offset)).0;
            let code = u64::from(edge.code) << 31 | u64::from(edge.length) << 34 | u64::from(implied) << 29;
            words[word as usize] = (link | code).to_le_bytes();
        }
        EncodeTable { words: words.into() }
    }
}

fn head_of(bound: Key, offset: usize) -> u64 {
    let rest = bound.skip(offset);
    head((rest.0 >> 64) as u64, rest.len())
}

/// The lowest node under `node` where the search for any of these strings would arrive.
fn narrow(words: &[[u8; 8]], mut node: usize, strings: Interval) -> usize {
    if strings == Interval::ALL {
        return node;
    }
    let low = head_of(strings.low, 0);
    let high = head_of(strings.high, 0) - u64::from(strings.high.len() <= HEAD);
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
    /// The word, the edge and the offset of each link that takes an edge. They are filled in when all nodes exist.
    taken: Vec<(u32, u32, u8)>,
}

impl Builder<'_> {
    /// Adds the search among `edges` for strings that agree on their first `offset` bytes. Returns its root.
    fn add(&mut self, edges: Range<usize>, offset: usize) -> usize {
        let Graph { bounds, edges: coded, .. } = self.graph;
        let base = self.items.len();
        let take = |edge: usize| Action::Take { edge: edge as u32, offset: offset as u8 };
        let item = |key, last: usize, action| {
            let weight_through = u64::from(coded[last].code) + (1 << (32 - coded[last].length));
            Item { key, weight_through, action }
        };
        self.items.push(Item { key: 0, weight_through: coded[edges.start].code.into(), action: take(0) });
        self.items.push(item(0, edges.start, take(edges.start)));
        let mut edge = edges.start + 1;
        while edge < edges.end {
            let key = head_of(bounds[edge], offset);
            let tied = bounds[edge + 1..edges.end].iter().take_while(|&&next| head_of(next, offset) == key).count();
            let last = edge + tied;
            if bounds[last].len() <= offset + HEAD {
                self.items.push(item(key, edge, take(edge)));
            } else {
                // Seven bytes cannot place these bounds. The edges around them may also reach past this key.
                let first = edge - usize::from(bounds[edge].len() > offset + HEAD);
                let deeper = Link::down(self.add(first..last + 1, offset + HEAD), HEAD as isize);
                self.items.push(item(key, last, Action::Follow(deeper)));
                if usize::from(coded[last].text_len) < offset + HEAD {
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
        self.words.extend(cuts[1..count].iter().map(|&item| self.items[item].key.to_le_bytes()));
        self.keys_start
    }

    /// Cuts items into up to eight parts, by halving the heaviest. Returns the cuts, with both ends, and the parts.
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
                if before(middle) + before(middle + 1) < sum { low = middle + 1 } else { high = middle }
            }
            cuts.copy_within(part + 1..=count, part + 2);
            cuts[part + 1] = low;
        }
        (cuts, KEYS + 1)
    }

    /// Makes sure that a search of the latest node sees none of the keys that come after `links` more words.
    fn pad(&mut self, links: usize) {
        let len = self.words.len().max((self.keys_start + KEYS).saturating_sub(links));
        self.words.resize(len, [0xFF; 8]);
    }
}
