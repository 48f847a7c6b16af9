//! The range of values that a `LIKE` pattern or a prefix can match.

use crate::server::database_encoding::Encoding;
use pgrx::pg_sys::CoercionForm;

/// Marks the calls of a type's `bound` function that ztext itself put into a plan.
/// The parser gives this form only to the server's own functions, so a user's SQL cannot forge it.
pub const PLANNED: CoercionForm::Type = CoercionForm::COERCE_SQL_SYNTAX;

/// The text that every match starts with.
pub struct Prefix {
    pub text: Vec<u8>,
    pub rest: Rest,
}

/// What may follow the prefix in a match.
#[derive(PartialEq, Eq)]
pub enum Rest {
    Nothing,
    Anything,
    Pattern,
}

impl Prefix {
    pub fn new(pattern: &[u8], is_like: bool) -> Prefix {
        if !is_like {
            return Prefix {
                text: pattern.to_vec(),
                rest: Rest::Anything,
            };
        }
        let mut text = Vec::new();
        let mut unread = pattern;
        let rest = loop {
            match unread {
                [] => break Rest::Nothing,
                [b'%' | b'_' | b'\\', ..] if unread.iter().all(|&byte| byte == b'%') => {
                    break Rest::Anything;
                }
                [b'%' | b'_', ..] | [b'\\'] => break Rest::Pattern,
                [b'\\', byte, tail @ ..] | [byte, tail @ ..] => {
                    text.push(*byte);
                    unread = tail;
                }
            }
        };
        Prefix { text, rest }
    }

    /// The exclusive upper bound of the texts with this prefix,
    /// or `None` if no text is above them all.
    /// The flag says whether the bound is exact. If not, some other texts are below it too.
    /// The bound is valid text in the database's encoding, since EXPLAIN and postgres_fdw print it.
    pub fn end(&self) -> (Option<Vec<u8>>, bool) {
        let encoding = Encoding::of_database();
        if encoding == Encoding::Raw {
            return (ztext::prefix_successor(&self.text), true);
        }
        let mut end = String::from_utf8_lossy(&self.text).into_owned();
        let mut least = true;
        while let Some(last) = end.pop() {
            if let Some(next) = (last..=last_character()).nth(1) {
                end.push(next);
                return (Some(end.into_bytes()), least);
            }
            least = encoding != Encoding::Other;
        }
        (None, least)
    }
}

/// The highest code point up to which the database's encoding is sure to have every character.
pub fn last_character() -> char {
    match Encoding::of_database() {
        Encoding::Utf8 => char::MAX,
        Encoding::Latin1 => '\u{ff}',
        Encoding::Raw | Encoding::Other => '\u{7f}',
    }
}
