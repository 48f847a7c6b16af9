//! The range of values that a `LIKE` pattern or a prefix can match.

use crate::server::database_encoding::Encoding;
use pgrx::pg_sys::CoercionForm;

/// Marks the calls of `bound` that the planner support made.
/// The parser gives this form only to the server's own functions, so SQL cannot forge it.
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
        let (mut text, mut unread) = (Vec::new(), pattern);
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

    /// A text above all that start with the prefix, if there is one, and whether it is the least
    /// such text. It is valid in the database's encoding, since EXPLAIN and postgres_fdw print it.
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

/// The end of the run of code points that the database's encoding is sure to have.
pub fn last_character() -> char {
    match Encoding::of_database() {
        Encoding::Utf8 => char::MAX,
        Encoding::Latin1 => '\u{ff}',
        Encoding::Raw | Encoding::Other => '\u{7f}',
    }
}
