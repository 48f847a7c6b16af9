//! Short byte strings packed into integers that compare as the strings do.

/// The longest bound, and so the longest text, of an edge.
pub const MAX_BOUND: usize = 15;

/// A string of up to 15 bytes.
/// They fill the number from the top, and its lowest byte is their count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(pub u128);

impl Key {
    /// The empty string.
    pub const EMPTY: Key = Key(0);
    /// Above every string: the upper bound of a state's last edge.
    pub const TOP: Key = Key(u128::MAX);

    pub fn byte(byte: u8) -> Key {
        Key(u128::from(byte) << 120 | 1)
    }

    /// The first 15 bytes of `text`, which are all that a comparison with a bound can need.
    #[inline]
    pub fn head_of(text: &[u8]) -> Key {
        let mut bytes = [0; MAX_BOUND + 1];
        match text.first_chunk() {
            Some(chunk) => bytes = *chunk,
            None => bytes[..text.len()].copy_from_slice(text),
        }
        Key(u128::from_be_bytes(bytes) & !0xFF | text.len().min(MAX_BOUND) as u128)
    }

    pub fn len(self) -> usize {
        (self.0 & 15) as usize
    }

    pub fn at(self, index: usize) -> u8 {
        (self.0 >> (120 - 8 * index)) as u8
    }

    /// The first `len` bytes. `len` is at most [`MAX_BOUND`].
    pub fn prefix(self, len: usize) -> Key {
        Key(self.0 & !(u128::MAX >> (8 * len)) | len as u128)
    }

    /// All but the first `len` bytes.
    pub fn skip(self, len: usize) -> Key {
        Key((self.0 & !0xFF) << (8 * len) | (self.len() - len) as u128)
    }

    pub fn concat(self, tail: Key) -> Option<Key> {
        let len = self.len() + tail.len();
        (len <= MAX_BOUND)
            .then(|| Key(self.0 & !0xFF | (tail.0 & !0xFF) >> (8 * self.len()) | len as u128))
    }

    /// Whether this has two or more bytes and ends in a NUL.
    /// The format forbids such a bound, so that the encoder can pad a text with zeros.
    pub fn ends_in_nul(self) -> bool {
        self.len() > 1 && self.at(self.len() - 1) == 0
    }

    /// How many leading bytes the two share.
    pub fn shared(self, other: Key) -> usize {
        ((self.0 ^ other.0).leading_zeros() as usize / 8)
            .min(self.len())
            .min(other.len())
    }
}

/// The strings from `low` up to, but not including, `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: Key,
    pub high: Key,
}

impl Interval {
    pub const ALL: Interval = Interval {
        low: Key::EMPTY,
        high: Key::TOP,
    };

    /// The longest text that all these strings start with, and the interval of what follows it.
    #[inline]
    pub fn split(self) -> (Key, Interval) {
        let Interval { low, high } = self;
        let mut len = 0;
        if high != Key::TOP {
            len = low.shared(high);
            // All strings from `ab` up to `b` start with `a`,
            // although the two bounds share nothing.
            let ends_a_prefix =
                len < low.len() && high.len() == len + 1 && high.at(len) - 1 == low.at(len);
            if !ends_a_prefix {
                return (
                    low.prefix(len),
                    Interval {
                        low: low.skip(len),
                        high: high.skip(len),
                    },
                );
            }
            len += 1;
        }
        while len < low.len() && low.at(len) == 0xFF {
            len += 1;
        }
        (
            low.prefix(len),
            Interval {
                low: low.skip(len),
                high: Key::TOP,
            },
        )
    }
}
