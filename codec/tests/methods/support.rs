//! Seeded inputs, and the promises that every codec makes.

use std::cell::Cell;
use ztext::{ErrorKind, Limits, Result};

pub struct Rng(fastrand::Rng);

impl Rng {
    pub fn new(seed: u64) -> Rng {
        Rng(fastrand::Rng::with_seed(seed))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.usize(..bound)
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    pub fn bytes(&mut self, length: usize) -> Vec<u8> {
        (0..length).map(|_| self.below(256) as u8).collect()
    }

    /// Up to `most` pieces of the kinds that the codecs treat specially, with repeats among them.
    pub fn text(&mut self, most: usize) -> String {
        const PIECES: &str = "the | and |ment|Hello|WORLD|A|z| |,|.|\n|\r\n|\t|\0|\u{7f}|~|\": \"|</|https://|}}}|0|42|\
            12345678901|face|C0FFEE|2024-05-17T09:30:00.000Z|(555) 010-0199|23:59:5|5d1c09e7-b3a4-46f8-9c20-7e81f6a3d45b|\
            é|e\u{301}|\u{323}|\u{334}|ß|да |й|中文|한|\u{1100}|\u{1161}|\u{11a8}|ﬁ|l·|\u{fb2}|\u{f71}|\u{f80}|เก|\u{9c7}|\
            \u{9be}|\u{feff}|\u{200f}|👩‍👩‍👧|\u{10ffff}|aaaaaaa|-";
        let pieces: Vec<&str> = PIECES.split('|').collect();
        let mut text = String::new();
        for _ in 0..self.below(most + 1) {
            match self.below(12) {
                0 => text.extend(self.character()),
                1 if text.len() < 200 => text = text.repeat(2),
                _ => text += self.pick(&pieces),
            }
        }
        text
    }

    fn character(&mut self) -> Option<char> {
        let bound = self.pick(&[0x80, 0x800, 0x3400, 0x20000, 0x110000]);
        char::from_u32(self.below(bound) as u32)
    }

    /// `bytes` with up to three cuts, flips, insertions and removals.
    pub fn damage(&mut self, mut bytes: Vec<u8>) -> Vec<u8> {
        for _ in 0..self.below(4) {
            let at = self.below(bytes.len() + 1);
            match self.below(6) {
                0 => bytes.truncate(at),
                1 if at < bytes.len() => _ = bytes.remove(at),
                2..5 if at < bytes.len() => bytes[at] ^= 1 << self.below(8),
                _ => bytes.insert(at, self.below(256) as u8),
            }
        }
        bytes
    }
}

pub fn hex(digits: &str) -> Vec<u8> {
    (0..digits.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap())
        .collect()
}

#[track_caller]
pub fn assert_fails<T: std::fmt::Debug>(result: Result<T>, kind: ErrorKind, cause: &str) {
    let error = result.unwrap_err();
    assert!(
        error.kind() == kind && error.to_string().contains(cause),
        "{error:?} is not {kind:?} with '{cause}'"
    );
}

pub type Call<'a> = &'a dyn Fn(&[u8], &Limits, &mut Vec<u8>) -> Result<()>;

/// Checks that `call` appends, keeps a limit of exactly `text_bytes`, can be cancelled, and leaves
/// `out` as it was when it fails. The input must be long enough to be cancelled.
/// Returns what was appended.
pub fn check_call(call: Call, input: &[u8], text_bytes: usize) -> Vec<u8> {
    let mut out = b"kept".to_vec();
    assert_fails(
        call(
            input,
            &Limits::new().max_text_bytes(text_bytes - 1),
            &mut out,
        ),
        ErrorKind::TooLarge,
        "limit",
    );
    let asked = Cell::new(0);
    let second_time = || asked.replace(asked.get() + 1) == 1;
    assert_fails(
        call(input, &Limits::new().cancel_when(&second_time), &mut out),
        ErrorKind::Cancelled,
        "cancelled",
    );
    assert_eq!(out, b"kept");
    call(input, &Limits::new().max_text_bytes(text_bytes), &mut out).unwrap();
    out.strip_prefix(b"kept").unwrap().to_vec()
}

pub fn long_text() -> Vec<u8> {
    let mut rng = Rng::new(1);
    (0..12_000)
        .flat_map(|_| rng.text(20).into_bytes())
        .collect()
}

pub fn check_codec(compress: Call, decompress: Call) {
    let text = long_text();
    let stream = check_call(compress, &text, text.len());
    assert!(check_call(decompress, &stream, text.len()) == text);
}
