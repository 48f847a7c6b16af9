//! The base models, which code a token the first time that it appears in a text.
//! They give no probability to the tokens that have appeared before.

use super::polya::PolyaTree;
use super::range::{Decoder, Encoder};
use crate::token::{END, END_OF_BYTES};

/// A token's number among the distinct tokens of a text, in the order in which they first appear.
pub(crate) type Id = u16;

/// A model starts afresh once it has this many distinct tokens.
/// It bounds the work of one step, and is part of the format.
pub(crate) const MAX_TOKENS: usize = 16_384;

/// Which base model a stream uses. The discriminant is stored in the stream's header.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Base {
    UniformBytes = 0,
    UniformTokens = 1,
    PolyaTokens = 2,
}

impl Base {
    pub(super) fn end(self) -> u32 {
        if self == Base::UniformBytes {
            END_OF_BYTES
        } else {
            END
        }
    }
}

enum Model {
    /// The tokens seen, in ascending order.
    Uniform(Vec<u32>),
    Polya(PolyaTree),
}

pub(super) struct Alphabet {
    pub base: Base,
    model: Model,
    len: usize,
}

impl Alphabet {
    pub fn new(base: Base) -> Alphabet {
        let model = if base == Base::PolyaTokens {
            Model::Polya(PolyaTree::new())
        } else {
            Model::Uniform(Vec::new())
        };
        Alphabet {
            base,
            model,
            len: 0,
        }
    }

    /// The id that the next new token gets.
    #[inline(always)]
    pub fn next_id(&self) -> Id {
        self.len as Id
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.len >= MAX_TOKENS
    }

    /// Counts one occurrence of a token. Call it for every token of the text, new or not.
    #[inline(always)]
    pub fn count(&mut self, id: Id) {
        if let Model::Polya(tree) = &mut self.model {
            tree.count(id.into());
        }
    }

    fn unseen(&self) -> u64 {
        u64::from(self.base.end()) + 1 - self.len as u64
    }

    pub fn encode(&mut self, token: u32, coder: &mut Encoder) {
        let unseen = self.unseen();
        match &mut self.model {
            Model::Polya(tree) => tree.encode(token, coder),
            Model::Uniform(seen) => {
                let below = seen.partition_point(|&other| other < token);
                coder.encode(u64::from(token) - below as u64, 1, unseen);
                seen.insert(below, token);
            }
        }
        self.len += 1;
    }

    pub fn decode(&mut self, coder: &mut Decoder) -> u32 {
        let unseen = self.unseen();
        self.len += 1;
        match &mut self.model {
            Model::Polya(tree) => tree.decode(coder),
            Model::Uniform(seen) => {
                let rank = coder.uniform(unseen) as u32;
                // Find the unseen token of this rank, by a binary search among the seen ones.
                // The number of unseen tokens below `seen[i]` is `seen[i] - i`.
                let mut below = 0;
                let mut above = seen.len();
                while below < above {
                    let middle = below.midpoint(above);
                    if seen[middle] - middle as u32 <= rank {
                        below = middle + 1
                    } else {
                        above = middle
                    }
                }
                seen.insert(below, rank + below as u32);
                seen[below]
            }
        }
    }
}
