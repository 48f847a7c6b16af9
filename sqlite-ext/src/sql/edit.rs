//! Changes to SQL text that can be undone exactly.
//!
//! There are two kinds. A name gets a suffix inside its own quotes. Anything else is marked: it is written as
//! `/*ztext:old text*/new text/*ztext*/`, so that the old text travels with the schema through dumps and renames.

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

    /// The caller knows that `name` ends with `suffix`, in some letter case.
    pub fn strip_suffix(&mut self, name: Token, suffix: &str) {
        let end = name_end(name);
        self.replace(end - suffix.len()..end, "");
    }

    /// Replaces some bytes of `text`, and keeps the old ones in a comment.
    pub fn mark(&mut self, text: &str, bytes: Range<usize>, new: &str) {
        let old = text[bytes.clone()].replace('%', "%25").replace('*', "%2A");
        self.replace(bytes, format!("{OPEN}{old}*/{new}{CLOSE}"));
    }

    pub fn mark_insertion(&mut self, at: usize, new: &str) {
        self.replace(at..at, format!("{OPEN}*/{new}{CLOSE}"));
    }

    /// A suffix comes before a marked insertion at the same place.
    pub fn apply(mut self, text: &str) -> String {
        self.0.sort_by_key(|(bytes, new)| (bytes.start, bytes.end, new.starts_with(MARK)));
        let (mut out, mut done) = (String::new(), 0);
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

fn name_end(name: Token) -> usize {
    name.end() - usize::from(name.kind != Kind::Word)
}

pub fn has_marks(text: &str) -> bool {
    lexer::tokens(text).any(|token| token.kind == Kind::Comment && token.text.starts_with(MARK))
}

/// Undoes every marked change.
pub fn unmark(text: &str) -> String {
    let (mut edits, mut open) = (Edits::default(), None);
    for comment in lexer::tokens(text).filter(|token| token.kind == Kind::Comment) {
        if let Some(old) = comment.text.strip_prefix(OPEN).and_then(|rest| rest.strip_suffix("*/")) {
            open = Some((comment.start, old));
        } else if let Some((start, old)) = open.take_if(|_| comment.text == CLOSE) {
            edits.replace(start..comment.end(), old.replace("%2A", "*").replace("%25", "%"));
        }
    }
    edits.apply(text)
}
