//! The range of values that a `LIKE` pattern or a prefix can match.

use crate::call::{Call, export};
use crate::column::encode_unless_repeated;
use crate::encoding::Encoding;
use crate::failure::Result;
use pgrx::pg_sys::{self, CoercionForm, Datum, NodeTag};

export! {
    ztext_type_bound => bound;
}

/// Marks the calls of `bound` that the planner support made. The parser gives this form only to the server's own
/// functions, so SQL cannot forge it.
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
            return Prefix { text: pattern.to_vec(), rest: Rest::Anything };
        }
        let (mut text, mut unread) = (Vec::new(), pattern);
        let rest = loop {
            match unread {
                [] => break Rest::Nothing,
                [b'%' | b'_' | b'\\', ..] if unread.iter().all(|&byte| byte == b'%') => break Rest::Anything,
                [b'%' | b'_', ..] | [b'\\'] => break Rest::Pattern,
                [b'\\', byte, tail @ ..] | [byte, tail @ ..] => {
                    text.push(*byte);
                    unread = tail;
                }
            }
        };
        Prefix { text, rest }
    }

    /// A text above all that start with the prefix, if there is one, and whether it is the least such text.
    /// It is valid in the database's encoding, since EXPLAIN and postgres_fdw print it.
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
fn last_character() -> char {
    match Encoding::of_database() {
        Encoding::Utf8 => char::MAX,
        Encoding::Latin1 => '\u{ff}',
        Encoding::Raw | Encoding::Other => '\u{7f}',
    }
}

/// `bound(pattern, is_like, is_upper)`: one end of the range, for a pattern that is not known until the query runs.
fn bound(call: &Call) -> Result<Datum> {
    let prefix = Prefix::new(&call.text(0)?, call.boolean(1));
    let text = if call.boolean(2) { prefix.end().0.unwrap_or_else(|| top(call)) } else { prefix.text };
    encode_unless_repeated(call, &text)
}

/// What stands for no upper bound. A byte 0xFF is above all UTF-8, but must never reach a table: any other caller, such
/// as the planner's estimate, gets the nearest valid text.
fn top(call: &Call) -> Vec<u8> {
    let node = call.expression();
    // SAFETY: the node is null or starts with its tag, which says whether it is a function call.
    let planned = unsafe {
        !node.is_null()
            && (*node).type_ == NodeTag::T_FuncExpr
            && (*node.cast::<pg_sys::FuncExpr>()).funcformat == PLANNED
    };
    if planned { vec![0xFF] } else { last_character().to_string().into_bytes() }
}
