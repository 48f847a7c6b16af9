//! Reads and writes strings of bits, high bit first.

use crate::Result;
use crate::memory::reserve_checked;

/// Up to 32 bits, held in the low end of `bits`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Code {
    pub bits: u32,
    pub len: u32,
}

impl Code {
    pub const EMPTY: Code = Code::new(0, 0);

    pub const fn new(bits: u32, len: u32) -> Code {
        Code { bits, len }
    }

    /// Makes a code from binary digits such as `"110"`, as Unishox2's specification writes them.
    pub const fn parse(digits: &str) -> Code {
        let mut code = Code::EMPTY;
        let mut at = 0;
        while at < digits.len() {
            code = code.then(Code::new((digits.as_bytes()[at] - b'0') as u32, 1));
            at += 1;
        }
        code
    }

    pub const fn then(self, next: Code) -> Code {
        Code::new(self.bits << next.len | next.bits, self.len + next.len)
    }

    /// The first `len` bits, or all if there are fewer.
    pub fn first(self, len: u32) -> Code {
        let len = len.min(self.len);
        Code::new(self.bits >> (self.len - len), len)
    }
}

pub(crate) struct BitWriter<'a> {
    out: &'a mut Vec<u8>,
    /// The low `count` bits are not yet in `out`; `count` is below 32.
    pending: u64,
    count: u32,
}

impl<'a> BitWriter<'a> {
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        BitWriter {
            out,
            pending: 0,
            count: 0,
        }
    }

    #[inline(always)]
    pub fn put(&mut self, code: Code) {
        self.pending = self.pending << code.len | u64::from(code.bits);
        self.count += code.len;
        if self.count >= 32 {
            self.count -= 32;
            self.out
                .extend_from_slice(&((self.pending >> self.count) as u32).to_be_bytes());
        }
    }

    /// The number of bits that the last byte has room for.
    pub fn spare(&self) -> u32 {
        self.count.wrapping_neg() % 8
    }

    /// Fills the last byte with zeros.
    pub fn finish(self) {
        let end = self.out.len() + self.count.div_ceil(8) as usize;
        self.out
            .extend_from_slice(&((self.pending << (32 - self.count)) as u32).to_be_bytes());
        self.out.truncate(end);
    }

    /// See [`reserve_checked`].
    pub fn reserve_checked(&mut self) -> Result<()> {
        reserve_checked(self.out, 0)
    }

    /// The length of the buffer. Up to four more bytes are still pending.
    pub fn flushed(&self) -> usize {
        self.out.len()
    }
}

/// Reads zeros past the end.
/// A caller therefore checks the position once after each token, and not before each read.
pub(crate) struct BitReader<'a> {
    bytes: &'a [u8],
    /// The last eight bytes, or all if there are fewer.
    tail: u64,
    pub position: usize,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let tail = match bytes.last_chunk() {
            Some(last) => u64::from_be_bytes(*last),
            None => bytes
                .iter()
                .fold(0, |tail, &byte| tail << 8 | u64::from(byte)),
        };
        BitReader {
            bytes,
            tail,
            position: 0,
        }
    }

    pub fn end(&self) -> usize {
        self.bytes.len() * 8
    }

    /// At least the next 57 bits, at the top of the word.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        match self
            .bytes
            .get(self.position / 8..)
            .and_then(<[u8]>::first_chunk)
        {
            Some(word) => u64::from_be_bytes(*word) << (self.position % 8),
            None if self.position < self.end() => self.tail << (64 + self.position - self.end()),
            None => 0,
        }
    }

    #[inline(always)]
    pub fn skip(&mut self, len: u32) {
        self.position += len as usize;
    }

    /// The next `len` bits, at most 32.
    #[inline(always)]
    pub fn take(&mut self, len: u32) -> u32 {
        let bits = (self.peek() >> 32 >> (32 - len)) as u32;
        self.skip(len);
        bits
    }

    /// Reads ones and the zero that ends them, and returns the number of ones.
    /// After `most` ones it stops, and reads no zero.
    #[inline(always)]
    pub fn unary(&mut self, most: u32) -> usize {
        let ones = self.peek().leading_ones().min(most);
        self.skip(ones + u32::from(ones < most));
        ones as usize
    }

    pub fn starts_with(&self, code: Code) -> bool {
        (self.peek() >> 32 >> (32 - code.len)) as u32 == code.bits
    }
}
