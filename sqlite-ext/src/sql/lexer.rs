//! The lexer, which splits SQL text into tokens.

use std::borrow::Cow;

/// SQLite skips a byte-order mark as it does white space.
const WHITE_SPACE: [char; 7] = [' ', '\t', '\n', '\r', '\x0b', '\x0c', '\u{feff}'];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A keyword or a bare name.
    Word,
    /// A name in double quotes, back quotes or brackets.
    Quoted,
    /// Text in single quotes. Where only a name is allowed, SQLite reads it as a name.
    String,
    /// A number, a BLOB or a parameter.
    Literal,
    /// One character of punctuation. An operator such as `<=` is two tokens.
    Symbol,
    Comment,
    /// What `Sql::at` returns for a position outside the text.
    End,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
}

impl<'a> Token<'a> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// Whether this is the keyword or symbol `word`.
    pub fn is(&self, word: &str) -> bool {
        matches!(self.kind, Kind::Word | Kind::Symbol) && super::eq_identifier(self.text, word)
    }

    pub fn is_any(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.is(word))
    }

    pub fn is_identifier(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Quoted)
    }

    /// The text without its quotes.
    pub fn name(&self) -> Cow<'a, str> {
        if !matches!(self.kind, Kind::Quoted | Kind::String) {
            return self.text.into();
        }
        let (open, rest) = self.text.split_at(1);
        match open {
            "[" => rest.strip_suffix(']').unwrap_or(rest).into(),
            _ => rest
                .strip_suffix(open)
                .unwrap_or(rest)
                .replace(&open.repeat(2), open)
                .into(),
        }
    }

    /// Whether this token is the name `name`, quoted or not, ignoring case.
    pub fn names(&self, name: &str) -> bool {
        (self.is_identifier() || self.kind == Kind::String)
            && super::eq_identifier(&self.name(), name)
    }
}

pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = text[start..].trim_start_matches(WHITE_SPACE);
        start = text.len() - rest.len();
        let (kind, len) = first_token(rest.as_bytes())?;
        let token = Token {
            kind,
            text: &text[start..start + len],
            start,
        };
        start += len;
        Some(token)
    })
}

/// The kind and the length of the token that `bytes` start with.
/// Every token ends next to an ASCII byte or at the end of the text, so never inside a character.
fn first_token(bytes: &[u8]) -> Option<(Kind, usize)> {
    Some(match bytes {
        [] => return None,
        [b'-', b'-', ..] => (Kind::Comment, len_through(bytes, 2, b"\n")),
        [b'/', b'*', ..] => (Kind::Comment, len_through(bytes, 2, b"*/")),
        [b'[', ..] => (Kind::Quoted, len_through(bytes, 1, b"]")),
        [b'x' | b'X', b'\'', ..] => (Kind::Literal, len_through(bytes, 2, b"'")),
        [b'\'', ..] => (Kind::String, quoted_len(bytes)),
        [b'"' | b'`', ..] => (Kind::Quoted, quoted_len(bytes)),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (Kind::Literal, number_len(bytes)),
        [b'?', ..] => (
            Kind::Literal,
            len_while(bytes, |byte| byte.is_ascii_digit()),
        ),
        [b':' | b'@' | b'$' | b'#', ..] => (Kind::Literal, named_parameter_len(bytes)),
        &[byte, ..] if is_word_byte(byte) => (Kind::Word, len_while(bytes, is_word_byte)),
        _ => (Kind::Symbol, 1),
    })
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}

/// The length of a token that has its first byte, and then all bytes for which `continues` holds.
fn len_while(bytes: &[u8], continues: impl Fn(u8) -> bool) -> usize {
    1 + bytes[1..]
        .iter()
        .take_while(|&&byte| continues(byte))
        .count()
}

/// The length of `bytes` up to and including the first `end` after `skip` bytes.
/// If there is no such `end`, it is the whole length.
fn len_through(bytes: &[u8], skip: usize, end: &[u8]) -> usize {
    bytes[skip..]
        .windows(end.len())
        .position(|window| window == end)
        .map_or(bytes.len(), |at| skip + at + end.len())
}

/// The length of a token in quotes. A doubled quote does not end it.
fn quoted_len(bytes: &[u8]) -> usize {
    let quote = bytes[0];
    let mut len = len_through(bytes, 1, &[quote]);
    while bytes.get(len) == Some(&quote) {
        len = len_through(bytes, len + 1, &[quote]);
    }
    len
}

fn number_len(bytes: &[u8]) -> usize {
    let len = len_while(bytes, |byte| is_word_byte(byte) || byte == b'.');
    let is_hex = bytes[..len].iter().any(|byte| matches!(byte, b'x' | b'X'));
    let has_signed_exponent = matches!(
        bytes[len - 1..],
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..]
    );
    if has_signed_exponent && !is_hex {
        len + len_while(&bytes[len..], |byte| byte.is_ascii_digit())
    } else {
        len
    }
}

/// The length of a parameter such as `:a`, or one of Tcl's forms, `$a::b` and `$a(any text)`.
fn named_parameter_len(bytes: &[u8]) -> usize {
    let len = len_while(bytes, |byte| is_word_byte(byte) || byte == b':');
    if bytes.get(len) == Some(&b'(') {
        len_through(bytes, len, b")")
    } else {
        len
    }
}

#[cfg(test)]
mod tests {
    use super::{Kind, tokens};

    fn texts(sql: &str) -> Vec<&str> {
        tokens(sql).map(|token| token.text).collect()
    }

    #[test]
    fn each_kind_of_token() {
        let found: Vec<_> = tokens("a \"b\" 'c' 1 < /* d */")
            .map(|token| token.kind)
            .collect();
        assert!(
            found
                == [
                    Kind::Word,
                    Kind::Quoted,
                    Kind::String,
                    Kind::Literal,
                    Kind::Symbol,
                    Kind::Comment
                ]
        );
    }

    #[test]
    fn quotes_and_comments_hide_what_is_in_them() {
        assert_eq!(
            texts("'it''s;'[a b]`c``d`-- ';\n;"),
            ["'it''s;'", "[a b]", "`c``d`", "-- ';\n", ";"]
        );
    }

    #[test]
    fn numbers_blobs_and_parameters() {
        assert_eq!(texts("1.5e-3-0x1e+2"), ["1.5e-3", "-", "0x1e", "+", "2"]);
        assert_eq!(
            texts("x'00' ?12 :a $b::c(d e)"),
            ["x'00'", "?12", ":a", "$b::c(d e)"]
        );
    }

    #[test]
    fn a_name_loses_its_quotes_and_matches_in_any_letter_case() {
        let names: Vec<_> = tokens("a \"b\"\"c\" [d e] 'f'")
            .map(|token| token.name())
            .collect();
        assert_eq!(names, ["a", "b\"c", "d e", "f"]);
        let quoted = tokens("\"Order\"").next().unwrap();
        assert!(quoted.names("ORDER") && !quoted.is("ORDER"));
    }

    #[test]
    fn a_text_that_is_cut_off_anywhere_loses_only_its_spaces() {
        let sql = "é.x'1'||\"a\"\"\"/*é*/[é]+1e+ $a(é) --é";
        for (end, _) in sql.char_indices() {
            assert_eq!(
                texts(&sql[..end]).concat().replace(' ', ""),
                sql[..end].replace(' ', "")
            );
        }
    }
}
