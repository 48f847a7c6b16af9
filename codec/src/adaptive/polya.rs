//! The Pólya tree: a base model that learns which blocks of Unicode a text uses.
//!
//! It is a binary tree over all tokens, in which each node halves its range.
//! A new token is coded as its path from the root,
//! and each choice favours the half that the text has used more.

use super::range::{Decoder, Encoder};
use crate::token::{END, FIRST_ERROR};

/// The number 1, as a fixed-point number with 32 fraction bits.
const WHOLE: u64 = 1 << 32;
/// Each choice divides the range coder's interval into this many units.
const SCALE: u64 = 1 << 16;

/// The index of a placeholder node, which stands for every subtree that no token has entered.
const UNTOUCHED: u32 = 0;
const ROOT: u32 = 1;

#[derive(Clone, Copy)]
struct Node {
    children: [u32; 2],
    parent: u32,
    /// How many tokens of the text so far lie in this node's range.
    count: u32,
    /// The share of this subtree's probability that lies on unseen tokens.
    unseen: u64,
    /// The weights of the left and the right half before any text has been seen.
    prior: [u8; 2],
    /// Whether `count` and `unseen` are out of date. The parent of a stale node is stale.
    stale: bool,
}

/// One half of a node.
struct Branch {
    weight: u64,
    /// The part of `weight` that lies on unseen tokens, in fixed point: [`WHOLE`] stands for 1.
    unseen: u128,
}

pub(super) struct PolyaTree {
    nodes: Vec<Node>,
    /// The leaf of each id.
    leaves: Vec<u32>,
}

/// The summed prior weight of the tokens below `token`.
fn weight_below(token: u32) -> u64 {
    const BLOCKS: [(u32, u32, u64); 5] = [
        (0, 0x80, 1 << 24),
        (0x80, 0x800, 1 << 16),
        (0x800, 0x1_0000, 1 << 8),
        (0x1_0000, FIRST_ERROR, 1),
        (FIRST_ERROR, END + 1, 14_385_152),
    ];
    BLOCKS
        .iter()
        .map(|&(start, end, weight)| u64::from(token.clamp(start, end) - start) * weight)
        .sum()
}

fn middle(start: u32, end: u32) -> u32 {
    start + (end - start) / 2
}

impl Node {
    /// The node of the tokens in `start..end`.
    /// A node is made only on the way to a new token, so a new leaf counts as seen.
    fn new(parent: u32, start: u32, end: u32) -> Node {
        let all = weight_below(end) - weight_below(start);
        let shift = (u64::BITS - all.leading_zeros()).saturating_sub(8);
        let right = ((weight_below(end) - weight_below(middle(start, end))) >> shift).max(1);
        let left = (all >> shift).saturating_sub(right).max(1);
        let unseen = if end - start == 1 { 0 } else { WHOLE };
        Node {
            children: [UNTOUCHED; 2],
            parent,
            count: 0,
            unseen,
            prior: [left as u8, right as u8],
            stale: false,
        }
    }
}

impl PolyaTree {
    pub fn new() -> PolyaTree {
        let root = Node::new(UNTOUCHED, 0, END + 1);
        // The placeholder is also the root's parent.
        // It is always stale, which ends the loop in `count`.
        PolyaTree {
            nodes: vec![
                Node {
                    stale: true,
                    ..root
                },
                root,
            ],
            leaves: Vec::new(),
        }
    }

    /// Counts one more use of a token.
    /// The nodes above it are only marked stale,
    /// and are brought up to date when a new token needs them.
    #[inline(always)]
    pub fn count(&mut self, id: usize) {
        let leaf = &mut self.nodes[self.leaves[id] as usize];
        leaf.count += 1;
        let mut at = leaf.parent as usize;
        while !self.nodes[at].stale {
            self.nodes[at].stale = true;
            at = self.nodes[at].parent as usize;
        }
    }

    /// The left and the right half of the node `at`.
    #[inline(always)]
    fn branches(&self, at: u32) -> [Branch; 2] {
        let node = &self.nodes[at as usize];
        let strength = 2 * (u64::from(node.prior[0]) + u64::from(node.prior[1]));
        [0, 1].map(|side| {
            let child = &self.nodes[node.children[side] as usize];
            let weight = strength * u64::from(child.count) + u64::from(node.prior[side]);
            let unseen = u128::from(weight) * u128::from(child.unseen);
            Branch { weight, unseen }
        })
    }

    fn refresh(&mut self, at: u32) {
        let mut count = 0;
        for child in self.nodes[at as usize].children {
            if child != UNTOUCHED && self.nodes[child as usize].stale {
                self.refresh(child);
            }
            count += self.nodes[child as usize].count;
        }
        let [left, right] = self.branches(at);
        let weight = u128::from(left.weight + right.weight);
        // Rounding up keeps the share above zero while any token below is unseen.
        let unseen = quotient(left.unseen + right.unseen + (weight - 1), weight);
        let node = &mut self.nodes[at as usize];
        node.count = count;
        node.unseen = unseen;
        node.stale = false;
    }

    /// Walks down to an unseen token, gives it the next id, and returns the token.
    /// Where both halves have unseen tokens, `goes_right` chooses.
    /// It gets the first token of the right half,
    /// and the probability of the left half out of [`SCALE`].
    fn descend(&mut self, mut goes_right: impl FnMut(u32, u64) -> bool) -> u32 {
        self.refresh(ROOT);
        let mut at = ROOT;
        let mut start = 0;
        let mut end = END + 1;
        while end - start > 1 {
            let middle = middle(start, end);
            let right = match self.branches(at).map(|branch| branch.unseen) {
                [0, _] => true,
                [_, 0] => false,
                [left, right] => goes_right(
                    middle,
                    quotient(left << 16, left + right).clamp(1, SCALE - 1),
                ),
            };
            if right {
                start = middle;
            } else {
                end = middle;
            }
            let side = usize::from(right);
            if self.nodes[at as usize].children[side] == UNTOUCHED {
                self.nodes[at as usize].children[side] = self.nodes.len() as u32;
                self.nodes.push(Node::new(at, start, end));
            }
            at = self.nodes[at as usize].children[side];
        }
        self.leaves.push(at);
        start
    }

    pub fn encode(&mut self, token: u32, coder: &mut Encoder) {
        self.descend(|middle, left| {
            let (start, size) = if token >= middle {
                (left, SCALE - left)
            } else {
                (0, left)
            };
            coder.encode(start, size, SCALE);
            token >= middle
        });
    }

    pub fn decode(&mut self, coder: &mut Decoder) -> u32 {
        self.descend(|_, left| {
            coder.divide(SCALE);
            let right = !coder.is_below(left);
            if right {
                coder.take(left, SCALE - left)
            } else {
                coder.take(0, left)
            }
            right
        })
    }
}

/// Divides, in 64 bits if the operands fit. They usually do, and that is several times as fast.
#[inline(always)]
fn quotient(dividend: u128, divisor: u128) -> u64 {
    if (dividend | divisor) >> 64 == 0 {
        dividend as u64 / divisor as u64
    } else {
        (dividend / divisor) as u64
    }
}
