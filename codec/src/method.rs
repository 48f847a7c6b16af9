//! Helpers that the codecs share: buffers, errors, comparisons and named options.

use crate::{Error, ErrorKind, Result};

/// Lets `write` append to `out`, and takes back what it wrote if it fails.
#[inline]
pub(crate) fn append(
    out: &mut Vec<u8>,
    write: impl FnOnce(&mut Vec<u8>) -> Result<()>,
) -> Result<()> {
    let start = out.len();
    write(out).inspect_err(|_| out.truncate(start))
}

/// Runs `write` on an empty buffer, and returns the buffer.
pub(crate) fn collect(write: impl FnOnce(&mut Vec<u8>) -> Result<()>) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    write(&mut out).map(|()| out)
}

pub(crate) fn utf8(text: &[u8]) -> Result<&str> {
    simdutf8::compat::from_utf8(text).map_err(|error| {
        let at = error.valid_up_to();
        Error::new(
            ErrorKind::InvalidText,
            format!("invalid UTF-8: byte 0x{:02x} at offset {at}", text[at]),
        )
    })
}

#[cold]
pub(crate) fn malformed(format: &str, cause: &str) -> Error {
    Error::new(
        ErrorKind::Malformed,
        format!("malformed {format} stream: {cause}"),
    )
}

/// The error for a name that is not one of `expected`.
/// The name is escaped and cut, as it goes into a host's log.
#[cold]
pub(crate) fn unknown(what: &str, name: &str, expected: &str) -> Error {
    let shown: String = name.escape_debug().take(60).collect();
    Error::new(
        ErrorKind::InvalidArgument,
        format!("unknown {what} '{shown}': expected {expected}"),
    )
}

/// The number of leading bytes on which `a` and `b` agree.
#[inline]
pub(crate) fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let mut length = 0;
    for (x, y) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        let difference = u64::from_le_bytes(*x) ^ u64::from_le_bytes(*y);
        if difference != 0 {
            return length + difference.trailing_zeros() as usize / 8;
        }
        length += 8;
    }
    length
        + a[length..]
            .iter()
            .zip(&b[length..])
            .take_while(|(x, y)| x == y)
            .count()
}

/// Appends a copy of `length` items from index `from` on.
/// The source may overlap the copy, as in LZ77: the items then repeat.
#[inline]
pub(crate) fn copy_overlapping<T: Copy>(items: &mut Vec<T>, from: usize, length: usize) {
    let end = items.len() + length;
    while items.len() < end {
        let step = (items.len() - from).min(end - items.len());
        items.extend_from_within(from..from + step);
    }
}

/// Implements three things for an enum of options: the constant `ALL`, `Display`, and a `FromStr`
/// that ignores letter case.
macro_rules! named_options {
    ($type:ident, $what:literal, [$($option:ident = $name:literal),+]) => {
        impl $type {
            /// Every value, the default first.
            pub const ALL: &[$type] = &[$($type::$option),+];
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(match self { $($type::$option => $name),+ })
            }
        }

        impl std::str::FromStr for $type {
            type Err = crate::Error;

            fn from_str(name: &str) -> crate::Result<$type> {
                $(if name.eq_ignore_ascii_case($name) {
                    return Ok($type::$option);
                })+
                Err(crate::method::unknown($what, name, &format!("one of {}", [$($name),+].join(", "))))
            }
        }
    };
}

pub(crate) use named_options;
