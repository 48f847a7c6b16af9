//! A range coder. Its range stays at 2^56 or more,
//! so rounding costs almost nothing for totals of up to 2^42.
//!
//! The whole stream is one number in an interval, which starts at `low` and has the size `range`.
//! To code a symbol, the interval is divided into `total` equal **units**.
//! Each possible symbol owns some of them, and the interval narrows to those of the real one.

const FLOOR: u64 = 1 << 56;

pub(crate) struct Encoder<'a> {
    pub(super) out: &'a mut Vec<u8>,
    low: u64,
    range: u64,
}

impl<'a> Encoder<'a> {
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        Encoder {
            out,
            low: 0,
            range: u64::MAX,
        }
    }

    /// Codes the part of `0..total` that starts at `start` and has this `size`.
    #[inline(always)]
    pub fn encode(&mut self, start: u64, size: u64, total: u64) {
        let unit = self.range / total;
        self.add_to_low(unit * start);
        self.range = unit * size;
        while self.range < FLOOR {
            self.out.push((self.low >> 56) as u8);
            self.low <<= 8;
            self.range <<= 8;
        }
    }

    /// Adds `step` to the low end of the interval, and carries into the bytes already written.
    /// The interval only ever narrows, so a carry cannot reach the bytes before the coder's own.
    #[inline(always)]
    fn add_to_low(&mut self, step: u64) {
        let mut carry;
        (self.low, carry) = self.low.overflowing_add(step);
        let mut written = self.out.iter_mut().rev();
        while carry && let Some(byte) = written.next() {
            (*byte, carry) = byte.overflowing_add(1);
        }
    }

    /// Ends the stream. One more byte is enough:
    /// with zeros after it, it gives a number in the interval.
    pub fn finish(mut self) {
        self.add_to_low(FLOOR - 1);
        self.out.push((self.low >> 56) as u8);
    }
}

pub(crate) struct Decoder<'a> {
    bytes: &'a [u8],
    read: usize,
    /// The stream's value minus the low end of the interval. In a valid stream it is below `range`.
    value: u64,
    range: u64,
    unit: u64,
}

impl<'a> Decoder<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut decoder = Decoder {
            bytes,
            read: 0,
            value: 0,
            range: u64::MAX,
            unit: 1,
        };
        (0..8).for_each(|_| decoder.shift());
        decoder
    }

    #[inline(always)]
    fn shift(&mut self) {
        self.value = self.value << 8 | u64::from(self.bytes.get(self.read).copied().unwrap_or(0));
        self.read += 1;
    }

    /// Starts a step that divides the interval into `total` units. [`Decoder::take`] ends it.
    #[inline(always)]
    pub fn divide(&mut self, total: u64) {
        self.unit = self.range / total;
    }

    /// Whether the stream points into the first `units`.
    #[inline(always)]
    pub fn is_below(&self, units: u64) -> bool {
        self.value < self.unit * units
    }

    /// The unit that the stream points at. In a forged stream it can be past the total.
    #[inline(always)]
    pub fn point(&self) -> u64 {
        self.value / self.unit
    }

    /// Ends a step, by narrowing the interval to `size` units from `start`.
    #[inline(always)]
    pub fn take(&mut self, start: u64, size: u64) {
        self.value -= self.unit * start;
        self.range = self.unit * size;
        while self.range < FLOOR {
            self.shift();
            self.range <<= 8;
        }
    }

    /// Decodes one of `total` values that are equally likely.
    pub fn uniform(&mut self, total: u64) -> u64 {
        self.divide(total);
        let value = self.point().min(total - 1);
        self.take(value, 1);
        value
    }

    /// Compares two lengths: that which the stream would have if the encoder had called
    /// [`Encoder::finish`] at this point, and its real length.
    pub fn progress(&self) -> std::cmp::Ordering {
        (self.read - 7).cmp(&self.bytes.len())
    }
}
