//! The encoder's search trees:
//! each node compares seven bytes of text with up to seven keys, and picks a [`Link`].
//!
//! All nodes lie in one array of words. A node is its links in reverse order, and then its keys.
//! A search always compares seven words, so that it needs no branch.
//! A node with fewer keys is padded by the next node's links, since a link is larger than any key.
//!
//! A **key** here is seven bytes of a text or of a bound, read as one number.
//! A **link** is the result of a search in one node.
//! It either takes an edge or leads to a further node of the same tree. `encode` has an example.

use super::graph::Graph;
use super::key::{Interval, Key};
use std::{borrow::Cow, ops::Range};

/// The most keys in a node.
pub const KEYS: usize = 7;

/// The bytes of text in a key.
const HEAD: usize = 7;

#[derive(Debug)]
pub struct EncodeTable {
    /// The nodes, as little-endian words. Word 0 is the link to the start state's tree.
    /// Its `length` is 1, so that [`Link::is_in_search`] is false before the first step.
    pub words: Cow<'static, [[u8; 8]]>,
}

/// The key of a text whose first eight bytes, padded with zeros, are `word`.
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
    // Both halves of the keys are counted in parallel,
    // and the middle key selects one of the counts.
    // That is quicker than adding up all seven comparisons.
    let low = 4 + above(0) + above(1) + above(2);
    let high = above(4) + above(5) + above(6);
    let index = std::hint::select_unpredictable(above(3) == 1, low, high);
    Link(word(index))
}

/// One step of encoding, packed into a word. The methods below explain each field.
///
/// | Bits | Field |
/// |---|---|
/// | 0 to 4 | `advance`, plus 16 |
/// | 5 to 9 | `implied` |
/// | 10 to 14 | `length` |
/// | 15 to 38 | `code` |
/// | 39 to 62 | `node` |
/// | 63 | Always 1, which makes a link larger than any key |
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Link(pub u64);

impl Link {
    const ADVANCE_BIAS: isize = 16;
    const IMPLIED_SHIFT: u32 = 5;
    const LENGTH_SHIFT: u32 = 10;
    const CODE_SHIFT: u32 = 15;
    const NODE_SHIFT: u32 = 39;
    /// A link to another node,
    /// which compares `advance` bytes further on in the text. It has no code.
    fn down(node: usize, advance: isize) -> Link {
        Link(1 << 63 | (node as u64) << Link::NODE_SHIFT | (advance + Link::ADVANCE_BIAS) as u64)
    }

    /// The index in [`EncodeTable::words`] of the next node.
    /// A node's keys always start at its index plus 8, and its links end just before them.
    /// So a node with fewer than eight links has an index that points into earlier words.
    #[inline(always)]
    pub fn node(self) -> usize {
        (self.0 >> Link::NODE_SHIFT) as usize & 0xFF_FFFF
    }

    /// How many bytes further on in the text the next comparison is.
    /// It is negative if a long bound made the search look past the end of the edge's text.
    #[inline(always)]
    pub fn advance(self) -> isize {
        (self.0 & 31) as isize - Link::ADVANCE_BIAS
    }

    /// How many leading bits of the next code are left out.
    #[inline(always)]
    pub fn implied(self) -> u32 {
        self.0 as u32 >> Link::IMPLIED_SHIFT & 31
    }

    /// The length of the edge's code, or zero if this link only goes down the tree.
    #[inline(always)]
    pub fn length(self) -> u32 {
        self.0 as u32 >> Link::LENGTH_SHIFT & 31
    }

    #[inline(always)]
    pub fn is_in_search(self) -> bool {
        self.length() == 0
    }

    /// The code is the low [`Link::length`] bits of this.
    #[inline(always)]
    pub fn code(self) -> u32 {
        (self.0 >> Link::CODE_SHIFT) as u32
    }
}

/// A range of possible keys, from `key` up to the next item's `key`, that all lead to `action`.
#[derive(Clone, Copy)]
struct Item {
    key: u64,
    /// The total probability of this item and all before it,
    /// as the lengths of their codes imply it.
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
        builder.words[0] = (Link::down(roots[0], 0).0 | 1 << Link::LENGTH_SHIFT).to_le_bytes();
        builder.pad(0);
        let Builder {
            mut words, taken, ..
        } = builder;
        for PendingLink {
            word,
            edge: index,
            offset,
        } in taken
        {
            let edge = graph.edges[index as usize];
            let rest = graph.interval(index as usize..index as usize + 1).split().1;
            let implied = graph.implied_bits(graph.span(edge.target as usize, rest));
            let node = narrow(&words, roots[edge.target as usize], rest);
            let link = Link::down(node, isize::from(edge.text_len) - isize::from(offset)).0;
            let code = u64::from(edge.code >> (32 - edge.length)) << Link::CODE_SHIFT
                | u64::from(edge.length) << Link::LENGTH_SHIFT
                | u64::from(implied) << Link::IMPLIED_SHIFT;
            words[word as usize] = (link | code).to_le_bytes();
        }
        EncodeTable {
            words: words.into(),
        }
    }
}

/// The key of the seven bytes of `bound` from `offset` on.
fn head_of(bound: Key, offset: usize) -> u64 {
    head((bound.0 >> 8 << 8 << (8 * offset) >> 64) as u64)
}

/// The lowest node under `node` that the search reaches for all of `strings`.
/// A search that is known to be for one of those strings can start there.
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
    /// The items of every call of [`Builder::add`] that is in progress, the innermost last.
    items: Vec<Item>,
    taken: Vec<PendingLink>,
}

/// A link that takes an edge. It is written once all nodes exist, since it leads to another state.
struct PendingLink {
    /// The link's index among the words.
    word: u32,
    edge: u32,
    /// How far into the edge's strings the search has compared.
    offset: u8,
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
        // The first edge gets the key 0. Its bound may differ from the others within the first
        // `offset` bytes, and its later bytes then say nothing about its order.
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
                // This key decides the edge. Two short bounds have the same key only if they are
                // the empty string and a NUL.
                // The NUL's edge is then right, since an empty text is never searched for.
                self.items.push(item(key, last, take(last)));
            } else {
                // The bound of `last` is longer than the key, so a subtree compares the next seven
                // bytes. The subtree covers `edge..=last`. If the bound of `edge` is long too, it
                // also covers the edge before, which holds the lowest strings with this key.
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

    /// Adds a node that tells `items` apart,
    /// with further nodes below it if they are more than eight.
    /// Returns its index.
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
                    let word = self.words.len() as u32;
                    self.taken.push(PendingLink { word, edge, offset });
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

    /// Cuts `items` into up to eight parts, by repeatedly halving the part with the most weight.
    /// Returns the boundaries of the parts, including both ends, and the number of parts.
    fn partition(&self, items: Range<usize>) -> ([usize; KEYS + 2], usize) {
        let mut cuts = std::array::from_fn(|index| items.start + index);
        if items.len() <= KEYS + 1 {
            return (cuts, items.len());
        }
        // Each item gets a small extra weight, which bounds the depth of the tree.
        let before = |item: usize| self.items[item - 1].weight_through + ((item as u64) << 8);
        cuts[1] = items.end;
        for count in 1..=KEYS {
            let weight = |part: usize| match cuts[part + 1] - cuts[part] {
                1 => 0,
                _ => before(cuts[part + 1]) - before(cuts[part]),
            };
            let part = (0..count).max_by_key(|&part| weight(part)).unwrap_or(0);
            let mut low = cuts[part] + 1;
            let mut high = cuts[part + 1] - 1;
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

    /// Pads the latest node, so that its search cannot mistake the next node's keys for its own.
    /// The next node has `links` links, which serve as padding too.
    fn pad(&mut self, links: usize) {
        let len = self
            .words
            .len()
            .max((self.keys_start + KEYS).saturating_sub(links));
        self.words.resize(len, [0xFF; 8]);
    }
}
