//! Changes to SQL text that can be undone exactly.
//!
//! There are two kinds of change:
//!
//! - A name gets a suffix, inside its quotes if it has any.
//! - Any other change is **marked**: it is written as `/*ztext:old text*/new text/*ztext*/`. The
//!   old text is then part of the schema, and survives dumps and renames.

use super::{Kind, Token, lexer};
use std::ops::Range;

const MARK: &str = "/*ztext";
const OPEN: &str = "/*ztext:";
const CLOSE: &str = "/*ztext*/";

/// Replacements of byte ranges that do not overlap.
#[derive(Default)]
pub struct Edits(Vec<(Range<usize>, String)>);

impl Edits {
    pub fn replace(&mut self, bytes: Range<usize>, new: impl Into<String>) {
        self.0.push((bytes, new.into()));
    }

    pub fn add_suffix(&mut self, name: Token, suffix: &str) {
        let end = name_end(name);
        self.replace(end..end, suffix);
    }

    /// The caller must have checked that `name` ends with `suffix`, ignoring case.
    pub fn strip_suffix(&mut self, name: Token, suffix: &str) {
        let end = name_end(name);
        self.replace(end - suffix.len()..end, "");
    }

    /// Replaces some bytes of `text`, and keeps the old ones in a comment.
    pub fn mark(&mut self, text: &str, bytes: Range<usize>, new: &str) {
        // The old text must not end the comment, so `*` is escaped, and therefore `%` too.
        let old = text[bytes.clone()].replace('%', "%25").replace('*', "%2A");
        self.replace(bytes, format!("{OPEN}{old}*/{new}{CLOSE}"));
    }

    pub fn mark_insertion(&mut self, at: usize, new: &str) {
        self.replace(at..at, format!("{OPEN}*/{new}{CLOSE}"));
    }

    /// Returns `text` with all edits made. At one position, a suffix precedes a marked insertion.
    pub fn apply(mut self, text: &str) -> String {
        self.0
            .sort_by_key(|(bytes, new)| (bytes.start, bytes.end, new.starts_with(MARK)));
        let mut out = String::new();
        let mut done = 0;
        for (bytes, new) in self.0 {
            // An edit inside text that is already replaced has nothing left to change.
            if bytes.start >= done {
                out += &text[done..bytes.start];
                out += &new;
                done = bytes.end;
            }
        }
        out + &text[done..]
    }
}

/// The byte offset at which a name ends, before its closing quote if it has one.
fn name_end(name: Token) -> usize {
    name.end() - usize::from(name.kind != Kind::Word)
}

pub fn has_marks(text: &str) -> bool {
    lexer::tokens(text).any(|token| token.kind == Kind::Comment && token.text.starts_with(MARK))
}

/// Undoes every marked change.
pub fn unmark(text: &str) -> String {
    let mut edits = Edits::default();
    let mut open = None;
    for comment in lexer::tokens(text).filter(|token| token.kind == Kind::Comment) {
        if let Some(old) = comment
            .text
            .strip_prefix(OPEN)
            .and_then(|rest| rest.strip_suffix("*/"))
        {
            open = Some((comment.start, old));
        } else if let Some((start, old)) = open.take_if(|_| comment.text == CLOSE) {
            edits.replace(
                start..comment.end(),
                old.replace("%2A", "*").replace("%25", "%"),
            );
        }
    }
    edits.apply(text)
}

#[cfg(test)]
mod tests {
    use super::{Edits, has_marks, unmark};
    use crate::sql::Sql;

    #[test]
    fn a_suffix_goes_inside_the_quotes_and_comes_off_again() {
        let edit = |text: &str, change: fn(&mut Edits, crate::sql::Token, &str)| {
            let sql = Sql::new(text);
            let mut edits = Edits::default();
            sql.all()
                .for_each(|index| change(&mut edits, sql.at(index), "_x"));
            edits.apply(text)
        };
        let plain = "a \"b c\" [d]";
        let suffixed = "a_x \"b c_x\" [d_x]";
        assert_eq!(edit(plain, Edits::add_suffix), suffixed);
        assert_eq!(edit(suffixed, Edits::strip_suffix), plain);
    }

    #[test]
    fn a_marked_change_is_undone_exactly() {
        let text = "k TEXT /* 5%2A */ NOT NULL";
        let mut edits = Edits::default();
        edits.mark(text, 2..17, "BLOB");
        edits.mark_insertion(text.len(), ", extra");
        let marked = edits.apply(text);
        let sql = Sql::new(&marked);
        let words: Vec<_> = sql.all().map(|index| sql.at(index).text).collect();
        assert_eq!(words, ["k", "BLOB", "NOT", "NULL", ",", "extra"]);
        assert!(has_marks(&marked) && !has_marks(text));
        assert_eq!(unmark(&marked), text);
    }

    #[test]
    fn a_mark_in_a_string_is_no_mark() {
        let text = "DEFAULT '/*ztext:a*/b/*ztext*/'";
        assert!(!has_marks(text));
        assert_eq!(unmark(text), text);
    }

    #[test]
    fn an_edit_inside_replaced_text_is_dropped() {
        let mut edits = Edits::default();
        edits.replace(2..3, "lost");
        edits.replace(1..4, "-");
        assert_eq!(edits.apply("abcde"), "a-e");
    }
}
