//! Converts between the database's encoding and the UTF-8 that the codecs work on.

use crate::server::bytes::{Bytes, new_varlena};
use crate::server::database_encoding::Encoding;
use crate::server::failure::{
    ERRCODE_CHARACTER_NOT_IN_REPERTOIRE, ERRCODE_UNTRANSLATABLE_CHARACTER, Failure, Result,
};

use pgrx::pg_sys::{self, Datum, pg_enc};
use std::ffi::{c_char, c_int};

/// The bytes that the codecs take for this text.
/// It refuses what [`from_codec`] could not give back as it was.
#[inline]
pub fn to_codec(text: Bytes) -> Result<Bytes> {
    if is_ascii_without_nul(&text) {
        return Ok(text);
    }
    if let encoding @ (Encoding::Utf8 | Encoding::Raw) = Encoding::of_database() {
        return validate(&text, encoding).map(|()| text);
    }
    let utf8 = convert(pg_sys::pg_server_to_any, &text);
    // EUC_JP, for one, has pairs of characters that share a code point.
    if *convert(pg_sys::pg_any_to_server, &utf8) != *text {
        let cause =
            "the text has a character that would not come back from Unicode as the same bytes";
        return Err(Failure::new(ERRCODE_UNTRANSLATABLE_CHARACTER, cause));
    }
    Ok(utf8)
}

/// Checks that a codec's output is valid text,
/// and calls `finish` with it in the database's encoding.
#[inline]
pub fn from_codec<R>(text: &[u8], finish: impl FnOnce(&[u8]) -> R) -> Result<R> {
    if !is_ascii_without_nul(text) {
        let encoding = Encoding::of_database();
        validate(text, encoding)?;
        if let Encoding::Latin1 | Encoding::Other = encoding {
            return Ok(finish(&convert(pg_sys::pg_any_to_server, text)));
        }
    }
    Ok(finish(text))
}

/// Makes a `text` value from a codec's output.
#[inline]
pub fn new_text(text: &[u8]) -> Result<Datum> {
    from_codec(text, new_varlena)
}

/// Tests eight bytes at a time, as most values pass through here once for each row.
#[inline]
fn is_ascii_without_nul(text: &[u8]) -> bool {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    let Some(last) = text.last_chunk() else {
        return text.iter().all(|byte| (1..0x80).contains(byte));
    };
    // A byte beyond ASCII has its top bit set.
    // So has the first NUL, once 1 is subtracted from each byte.
    let suspects =
        |word: &[u8; 8]| u64::from_ne_bytes(*word) | u64::from_ne_bytes(*word).wrapping_sub(ONES);
    let (words, _) = text.as_chunks();
    let found = words
        .iter()
        .fold(suspects(last), |found, word| found | suspects(word));
    found & (ONES << 7) == 0
}

fn validate(text: &[u8], encoding: Encoding) -> Result<()> {
    let cause = if text.contains(&0) {
        "the text has a NUL byte, which PostgreSQL cannot hold"
    } else if encoding != Encoding::Raw && simdutf8::basic::from_utf8(text).is_err() {
        "the text is not valid UTF-8"
    } else {
        return Ok(());
    };
    Err(Failure::new(ERRCODE_CHARACTER_NOT_IN_REPERTOIRE, cause))
}

/// Converts `text` to or from UTF-8. It must not be empty,
/// and the database's encoding must not be UTF-8.
fn convert(
    direction: unsafe fn(*const c_char, c_int, c_int) -> *mut c_char,
    text: &[u8],
) -> Bytes<'static> {
    // SAFETY: a text is at most 1 GB.
    // Both functions return their argument only when there is nothing to convert, which the
    // assertion rules out, and otherwise a fresh C string.
    unsafe {
        let converted = direction(
            text.as_ptr().cast(),
            text.len() as c_int,
            pg_enc::PG_UTF8 as c_int,
        );
        assert!(converted.cast_const() != text.as_ptr().cast());
        Bytes::owned(converted)
    }
}
