//! Reads eight bytes from anywhere in a slice, with no branch and no read past its end.

/// A slice, read as if endless zeros followed it.
#[derive(Clone, Copy)]
pub struct Window<'a> {
    /// At least eight bytes.
    bytes: &'a [u8],
}

impl<'a> Window<'a> {
    /// A slice of under eight bytes is copied into `spare`.
    #[inline(always)]
    pub fn new(bytes: &'a [u8], spare: &'a mut [u8; 8]) -> Window<'a> {
        let len = bytes.len();
        if len >= 8 {
            return Window { bytes };
        }
        // The word is built from overlapping loads, and stored in one piece.
        // The CPU can then forward that store to the loads that follow,
        // which it cannot do after `memcpy`.
        let word = match (bytes.first_chunk(), bytes.last_chunk()) {
            (Some(&head), Some(&tail)) => {
                u64::from(u32::from_le_bytes(head))
                    | u64::from(u32::from_le_bytes(tail)) << (8 * (len - 4))
            }
            _ if len == 0 => 0,
            _ => [0, len / 2, len - 1]
                .iter()
                .fold(0, |word, &at| word | u64::from(bytes[at]) << (8 * at)),
        };
        *spare = word.to_le_bytes();
        Window { bytes: spare }
    }

    /// Eight bytes from byte `at` on, which must be inside the slice.
    #[inline(always)]
    pub fn bytes_at(self, at: usize) -> u64 {
        let start = at.min(self.bytes.len() - 8);
        self.word(start).wrapping_shl(8 * (at - start) as u32)
    }

    /// At least 57 bits from bit `position` on, high bit first.
    #[inline(always)]
    pub fn bits_at(self, position: u64) -> u64 {
        let start = (position / 8).min(self.bytes.len() as u64 - 8);
        let shift = position - 8 * start;
        std::hint::select_unpredictable(
            shift < 64,
            self.word(start as usize).wrapping_shl(shift as u32),
            0,
        )
    }

    #[inline(always)]
    fn word(self, start: usize) -> u64 {
        debug_assert!(start + 8 <= self.bytes.len());
        // SAFETY: `bytes` has at least eight bytes,
        // and both callers keep `start + 8` within its length.
        u64::from_be_bytes(unsafe { self.bytes.as_ptr().add(start).cast::<[u8; 8]>().read() })
    }
}

#[cfg(test)]
mod tests {
    use super::Window;

    #[test]
    fn agrees_with_reading_bit_by_bit() {
        let bytes: Vec<u8> = (1..=20u8).map(|i| i.wrapping_mul(157)).collect();
        for len in 0..=bytes.len() {
            let bit = |at: usize| {
                bytes[..len]
                    .get(at / 8)
                    .map_or(0, |byte| u64::from(byte >> (7 - at % 8) & 1))
            };
            for position in 0..8 * len + 100 {
                let expected = (position..position + 57).fold(0, |word, at| word << 1 | bit(at));
                assert_eq!(
                    Window::new(&bytes[..len], &mut [0; 8]).bits_at(position as u64) >> 7,
                    expected
                );
            }
        }
    }
}
