//! A partial SQL parser, which finds names and clauses in text that SQLite has already accepted.
//!
//! A forged database file can hold any text, so nothing here may rely on the text being valid.
//! A position that is out of range therefore gives a token that matches nothing.

mod comparisons;
mod definitions;
mod edit;
mod lexer;
mod statements;

pub use comparisons::Comparisons;
pub use definitions::{KeyDefinition, TABLE_CONSTRAINTS, TableDefinition};
pub use edit::{Edits, has_marks, unmark};
pub use lexer::{Kind, Token};
pub use statements::{Trigger, Verb, Write};

use std::{collections::BTreeSet, ops::Range};

pub fn quote(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

pub fn literal(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

pub fn qualified(schema: &str, name: &str) -> String {
    format!("{}.{}", quote(schema), quote(name))
}

/// SQLite compares names without regard to the case of ASCII letters.
pub fn eq_identifier(a: &str, b: &str) -> bool {
    a.eq_ignore_ascii_case(b)
}

/// The names by which SQL can refer to a table's rowid.
pub const ROWID_NAMES: [&str; 3] = ["rowid", "_rowid_", "oid"];

/// The highest `?NNN` in a statement, or 0.
pub fn highest_parameter(text: &str) -> usize {
    lexer::tokens(text)
        .filter_map(|token| token.text.strip_prefix('?')?.parse().ok())
        .max()
        .unwrap_or(0)
}

/// A set of names that ignores the case of ASCII letters.
#[derive(Clone, Default)]
pub struct Names(BTreeSet<String>);

impl Names {
    pub fn insert(&mut self, name: &str) -> bool {
        self.0.insert(name.to_ascii_uppercase())
    }

    pub fn merge(&mut self, other: &Names) {
        self.0.extend(other.0.iter().cloned());
    }

    pub fn contains(&self, name: &str) -> bool {
        !self.0.is_empty() && self.0.contains(&name.to_ascii_uppercase())
    }

    /// The names, in capitals.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }
}

/// Keywords after which an operand follows.
const OPERATORS: &[&str] = &[
    "AND", "OR", "NOT", "IS", "IN", "BETWEEN", "LIKE", "GLOB", "MATCH", "REGEXP", "ESCAPE", "CASE",
    "WHEN", "THEN", "ELSE", "WHERE", "FROM", "SELECT", "DISTINCT", "ALL", "SET", "BY", "ON",
    "HAVING",
];

/// SQL text and its tokens, without the comments. The methods refer to tokens by position.
pub struct Sql<'a> {
    pub text: &'a str,
    tokens: Vec<Token<'a>>,
}

impl<'a> Sql<'a> {
    pub fn new(text: &'a str) -> Sql<'a> {
        Sql {
            text,
            tokens: lexer::tokens(text)
                .filter(|token| token.kind != Kind::Comment)
                .collect(),
        }
    }

    pub fn all(&self) -> Range<usize> {
        0..self.tokens.len()
    }

    /// The tokens of the statement, without the semicolons that SQLite keeps before and after it.
    pub fn statement(&self) -> Range<usize> {
        let is_content = |&index: &usize| !self.at(index).is(";");
        let start = self.all().find(is_content).unwrap_or(0);
        let end = self.all().rfind(is_content).map_or(start, |last| last + 1);
        start..end
    }

    pub fn at(&self, index: usize) -> Token<'a> {
        self.tokens.get(index).copied().unwrap_or(Token {
            kind: Kind::End,
            text: "",
            start: self.text.len(),
        })
    }

    pub fn before(&self, index: usize) -> Token<'a> {
        self.at(index.wrapping_sub(1))
    }

    /// Whether the tokens from `index` on are these keywords or symbols.
    pub fn has(&self, index: usize, words: &[&str]) -> bool {
        words
            .iter()
            .enumerate()
            .all(|(offset, word)| self.at(index + offset).is(word))
    }

    pub fn contains(&self, words: &[&str]) -> bool {
        self.all().any(|index| self.has(index, words))
    }

    /// The range of bytes in the text that `tokens` cover.
    pub fn byte_range(&self, tokens: Range<usize>) -> Range<usize> {
        let start = self.at(tokens.start).start;
        if tokens.is_empty() {
            start..start
        } else {
            start..self.before(tokens.end).end()
        }
    }

    /// The tokens between the parenthesis at `open` and the one that closes it.
    pub fn inside(&self, open: usize) -> Range<usize> {
        let mut depth = 0;
        let close = (open..self.tokens.len()).find(|&index| {
            depth += i32::from(self.at(index).is("(")) - i32::from(self.at(index).is(")"));
            depth <= 0
        });
        open + 1..close.unwrap_or(self.tokens.len())
    }

    /// The positions in `range` that are not inside parentheses.
    pub fn outer(&self, range: Range<usize>) -> impl Iterator<Item = usize> {
        let next = |&index: &usize| {
            let last = if self.at(index).is("(") {
                self.inside(index).end.max(index)
            } else {
                index
            };
            Some(last + 1)
        };
        std::iter::successors(Some(range.start), next).take_while(move |&index| index < range.end)
    }

    /// The first of `words` in `range`, outside parentheses.
    pub fn find(&self, range: Range<usize>, words: &[&str]) -> Option<usize> {
        self.outer(range)
            .find(|&index| self.at(index).is_any(words))
    }

    /// Cuts `range` at each `separator` outside parentheses, and leaves out empty parts.
    pub fn split(&self, range: Range<usize>, separator: &str) -> Vec<Range<usize>> {
        let mut start = range.start;
        let ends = self
            .outer(range.clone())
            .filter(|&index| self.at(index).is(separator))
            .chain([range.end]);
        ends.map(|end| std::mem::replace(&mut start, end + 1)..end)
            .filter(|part| !part.is_empty())
            .collect()
    }

    /// The first list in parentheses:
    /// the columns of a table or an index, or the arguments of a virtual table.
    pub fn first_list(&self) -> Range<usize> {
        self.find(self.all(), &["("])
            .map_or(0..0, |open| self.inside(open))
    }

    /// Whether these tokens call `function` with no arguments.
    pub fn calls(&self, mut tokens: Range<usize>, function: &str) -> bool {
        tokens.any(|index| {
            self.at(index).names(function)
                && self.at(index + 1).is("(")
                && self.at(index + 2).is(")")
        })
    }

    /// Whether a subquery starts at `index`, with its opening parenthesis.
    pub fn is_subquery(&self, index: usize) -> bool {
        self.at(index).is("(") && self.at(index + 1).is_any(&["SELECT", "WITH", "VALUES"])
    }

    /// Collects the names at these positions that could be those of tables or columns.
    /// The result holds `*` if any column may be read, as by `SELECT *` or a NATURAL JOIN.
    pub fn names(&self, positions: impl Iterator<Item = usize>) -> Names {
        let mut names = Names::default();
        for index in positions {
            let token = self.at(index);
            let previous = self.before(index);
            let is_star =
                token.is("*") && previous.is_any(&["SELECT", "DISTINCT", "ALL", ",", "."]);
            if is_star || token.is("NATURAL") {
                names.insert("*");
            } else if token.is_identifier()
                || (token.kind == Kind::String && previous.is_any(&["FROM", "JOIN", "."]))
            {
                names.insert(&token.name());
            }
        }
        names
    }

    /// The position of `name`, where `name` or `schema.name` starts at `index`.
    pub fn unqualified(&self, index: usize) -> usize {
        if self.at(index + 1).is(".") {
            index + 2
        } else {
            index
        }
    }

    /// The module of a `CREATE VIRTUAL TABLE`.
    pub fn module(&self) -> Option<Token<'a>> {
        if !self.has(0, &["CREATE", "VIRTUAL"]) {
            return None;
        }
        let using = self.find(self.all(), &["USING"])?;
        Some(self.at(using + 1))
    }

    /// Whether an operand would start at `index`.
    /// This tells a column named `end` or `desc` from the keyword.
    pub fn expects_operand(&self, index: usize) -> bool {
        let previous = self.before(index);
        (previous.kind == Kind::Symbol && !previous.is(")")) || previous.is_any(OPERATORS)
    }

    /// Whether the token at `index`, in an expression, is the name of a column.
    pub fn is_column(&self, index: usize) -> bool {
        let token = self.at(index);
        let is_name =
            token.is_identifier() || (token.kind == Kind::String && self.before(index).is("."));
        let is_keyword = token.is_any(&[
            "NULL", "NOT", "CASE", "WHEN", "SELECT", "DISTINCT", "FROM", "ALL",
        ]);
        is_name
            && !is_keyword
            && self.expects_operand(index)
            && !self.at(index + 1).is_any(&["(", "."])
    }

    /// Whether the name at `index` follows `NEW.`, as in a trigger.
    pub fn is_of_new_row(&self, index: usize) -> bool {
        self.before(index).is(".") && self.before(index.wrapping_sub(1)).names("NEW")
    }

    /// Whether the name at `index` follows `NEW.` or `OLD.`, as in a trigger.
    pub fn is_of_trigger_row(&self, index: usize) -> bool {
        let owner = self.before(index.wrapping_sub(1));
        self.before(index).is(".") && (owner.names("NEW") || owner.names("OLD"))
    }
}
