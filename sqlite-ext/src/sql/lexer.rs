//! The lexer, which splits SQL text into tokens.

use std::borrow::Cow;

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
        start = text.len()
            - text[start..]
                .trim_start_matches([' ', '\t', '\n', '\r', '\x0b', '\x0c', '\u{feff}'])
                .len();
        let (kind, len) = first(&text.as_bytes()[start..])?;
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
fn first(bytes: &[u8]) -> Option<(Kind, usize)> {
    let in_word = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..);
    let run =
        |more: &dyn Fn(u8) -> bool| 1 + bytes[1..].iter().take_while(|&&byte| more(byte)).count();
    let through = |skip: usize, end: &[u8]| {
        bytes[skip..]
            .windows(end.len())
            .position(|window| window == end)
            .map_or(bytes.len(), |at| skip + at + end.len())
    };
    Some(match bytes {
        [] => return None,
        [b'-', b'-', ..] => (Kind::Comment, through(2, b"\n")),
        [b'/', b'*', ..] => (Kind::Comment, through(2, b"*/")),
        [b'[', ..] => (Kind::Quoted, through(1, b"]")),
        [b'x' | b'X', b'\'', ..] => (Kind::Literal, through(2, b"'")),
        &[quote @ (b'\'' | b'"' | b'`'), ..] => {
            let mut len = through(1, &[quote]);
            while bytes.get(len) == Some(&quote) {
                len = through(len + 1, &[quote]);
            }
            (
                if quote == b'\'' {
                    Kind::String
                } else {
                    Kind::Quoted
                },
                len,
            )
        }
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            let mut len = run(&|byte| in_word(byte) || byte == b'.');
            let is_hex = bytes[..len].iter().any(|byte| matches!(byte, b'x' | b'X'));
            if !is_hex
                && matches!(
                    bytes[len - 1..],
                    [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..]
                )
            {
                len += 1 + bytes[len + 1..]
                    .iter()
                    .take_while(|byte| byte.is_ascii_digit())
                    .count();
            }
            (Kind::Literal, len)
        }
        [b'?', ..] => (Kind::Literal, run(&|byte| byte.is_ascii_digit())),
        [b':' | b'@' | b'$' | b'#', ..] => {
            // A named parameter may have Tcl's forms, `$a::b` and `$a(any text)`.
            let len = run(&|byte| in_word(byte) || byte == b':');
            (
                Kind::Literal,
                if bytes.get(len) == Some(&b'(') {
                    through(len, b")")
                } else {
                    len
                },
            )
        }
        &[byte, ..] if in_word(byte) => (Kind::Word, run(&in_word)),
        _ => (Kind::Symbol, 1),
    })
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
