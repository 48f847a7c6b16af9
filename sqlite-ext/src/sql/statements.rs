//! The outlines of INSERT, UPDATE, DELETE and CREATE TRIGGER. Every `usize` here is the position of a token.

use super::Sql;
use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verb {
    Insert,
    Update,
    Delete,
}

impl Verb {
    fn at(sql: &Sql, index: usize) -> Option<Verb> {
        match sql.at(index) {
            word if word.is("INSERT") || sql.has(index, &["REPLACE", "INTO"]) => Some(Verb::Insert),
            word if word.is("UPDATE") => Some(Verb::Update),
            word if word.is("DELETE") => Some(Verb::Delete),
            _ => None,
        }
    }
}

/// A statement that writes to a table.
pub struct Write {
    pub verb: Verb,
    pub tokens: Range<usize>,
    pub target: usize,
    /// Whether it says `OR ABORT`.
    pub aborts: bool,
    /// The columns that an INSERT lists or an UPDATE sets. `None` stands for all.
    pub columns: Option<Vec<usize>>,
    /// The parts of an UPDATE's SET clause.
    pub assignments: Vec<Range<usize>>,
    /// The last token that the fields above depend on.
    pub last: usize,
}

impl Write {
    pub fn parse(sql: &Sql, tokens: Range<usize>) -> Option<Write> {
        let mut starts = sql.outer(tokens.clone()).take(if sql.at(tokens.start).is("WITH") { usize::MAX } else { 1 });
        let (start, verb) = starts.find_map(|index| Some((index, Verb::at(sql, index)?)))?;
        let after_verb = start + if sql.at(start + 1).is("OR") { 3 } else { 1 };
        let target = sql.unqualified(after_verb + usize::from(verb != Verb::Update));
        let aborts = sql.has(start + 1, &["OR", "ABORT"]);
        let last = target + if sql.at(target + 1).is("AS") { 3 } else { 1 };
        let mut write = Write { verb, tokens, target, aborts, columns: None, assignments: Vec::new(), last };
        match verb {
            Verb::Insert if sql.at(last).is("(") => {
                write.columns = Some(sql.inside(last).step_by(2).collect());
                write.last = sql.inside(last).end;
            }
            Verb::Insert if sql.at(last).is("DEFAULT") => write.columns = Some(Vec::new()),
            Verb::Update => write.parse_assignments(sql)?,
            _ => {}
        }
        Some(write)
    }

    fn parse_assignments(&mut self, sql: &Sql) -> Option<()> {
        let first = sql.find(self.target..self.tokens.end, &["SET"])? + 1;
        let ends_clause = |&index: &usize| {
            sql.at(index).is_any(&["FROM", "WHERE", "RETURNING", "ORDER", "LIMIT", ";"])
                && !sql.before(index).is("DISTINCT")
        };
        self.last = sql.outer(first..self.tokens.end).find(ends_clause).unwrap_or(self.tokens.end);
        self.assignments = sql.split(first..self.last, ",");
        let names = |part: &Range<usize>| {
            if sql.at(part.start).is("(") { sql.inside(part.start) } else { part.start..part.start + 1 }
        };
        self.columns = Some(self.assignments.iter().flat_map(|part| names(part).step_by(2)).collect());
        Some(())
    }

    pub fn writes(&self, sql: &Sql, column: &str) -> bool {
        self.columns.as_ref().is_none_or(|columns| columns.iter().any(|&index| sql.at(index).names(column)))
    }
}

pub struct Trigger {
    pub event: Verb,
    pub is_after: bool,
    /// The columns of `UPDATE OF`.
    pub columns: Vec<usize>,
    pub table: usize,
    /// The steps that write.
    pub writes: Vec<Write>,
}

impl Trigger {
    pub fn parse(sql: &Sql) -> Option<Trigger> {
        let on = sql.has(0, &["CREATE", "TRIGGER"]).then(|| sql.find(sql.all(), &["ON"]))??;
        let (at, event) = (3..on).find_map(|index| Some((index, Verb::at(sql, index)?)))?;
        let table = sql.unqualified(on + 1);
        let begin = sql.outer(table + 1..sql.all().end).find(|&i| sql.at(i).is("BEGIN") && !sql.before(i).is("."))?;
        let steps = sql.split(begin + 1..sql.all().end, ";");
        Some(Trigger {
            event,
            is_after: at > 3 && sql.before(at).is("AFTER"),
            columns: (at + 2..on).step_by(2).collect(),
            table,
            writes: steps.into_iter().filter_map(|step| Write::parse(sql, step)).collect(),
        })
    }
}
