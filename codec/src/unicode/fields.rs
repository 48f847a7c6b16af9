//! Reads and writes fields of up to 32 bits, lowest bit first. Both `packed` and `uddc` use them.

use crate::Result;
use crate::method::malformed;

pub(super) struct FieldReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> FieldReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        FieldReader { bytes, position: 0 }
    }

    /// At least the next 57 bits, with zeros past the end.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        let rest = &self.bytes[self.position / 8..];
        let short = || {
            rest.iter()
                .rev()
                .fold(0, |word, &byte| word << 8 | u64::from(byte))
        };
        rest.first_chunk()
            .map_or_else(short, |word| u64::from_le_bytes(*word))
            >> (self.position % 8)
    }

    #[inline(always)]
    pub fn skip(&mut self, width: u32) -> Result<()> {
        if self.position + width as usize > 8 * self.bytes.len() {
            return Err(malformed("UDDC", "it is cut short"));
        }
        self.position += width as usize;
        Ok(())
    }

    #[cfg(feature = "internals")]
    pub fn take(&mut self, width: u32) -> Result<u32> {
        let field = self.peek() & ((1 << width) - 1);
        self.skip(width).map(|()| field as u32)
    }

    pub fn finish(&self) -> Result<()> {
        let is_padding = self.position.div_ceil(8) == self.bytes.len() && self.peek() == 0;
        if is_padding {
            Ok(())
        } else {
            Err(malformed("UDDC", "it has bits after its end"))
        }
    }
}

#[cfg(feature = "internals")]
#[derive(Default)]
pub(super) struct FieldWriter {
    pub bytes: Vec<u8>,
    position: usize,
}

#[cfg(feature = "internals")]
impl FieldWriter {
    pub fn put(&mut self, field: u32, width: u32) {
        assert!(
            u64::from(field) >> width == 0,
            "{field} does not fit {width} bits"
        );
        for bit in 0..width {
            self.bytes.resize(self.position / 8 + 1, 0);
            self.bytes[self.position / 8] |= ((field >> bit & 1) as u8) << (self.position % 8);
            self.position += 1;
        }
    }
}
