//! A partial parser of INSERT, UPDATE, DELETE and CREATE TRIGGER.
//! Every `usize` here is the position of a token.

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
    /// The target's alias, or the target itself if it has none.
    pub alias: usize,
    /// Whether it says `OR ABORT`.
    pub aborts: bool,
    /// Whether it says `REPLACE` or `OR REPLACE`.
    pub replaces: bool,
    /// The columns that an INSERT lists or an UPDATE sets. `None` stands for all.
    pub columns: Option<Vec<usize>>,
    /// The parts of an UPDATE's SET clause.
    pub assignments: Vec<Range<usize>>,
    /// The first token after the target, and after the list of columns or assignments.
    pub rest: usize,
}

impl Write {
    pub fn parse(sql: &Sql, tokens: Range<usize>) -> Option<Write> {
        // The verb is the first token, unless a WITH clause comes before it.
        let searched = if sql.at(tokens.start).is("WITH") {
            usize::MAX
        } else {
            1
        };
        let mut starts = sql.outer(tokens.clone()).take(searched);
        let (start, verb) = starts.find_map(|index| Some((index, Verb::at(sql, index)?)))?;
        // Skip the verb, any `OR <policy>`, and the INTO or FROM that all but UPDATE have.
        let after_verb = start + if sql.at(start + 1).is("OR") { 3 } else { 1 };
        let target = sql.unqualified(after_verb + usize::from(verb != Verb::Update));
        let alias = if sql.at(target + 1).is("AS") {
            target + 2
        } else {
            target
        };
        let mut write = Write {
            verb,
            tokens,
            target,
            alias,
            aborts: sql.has(start + 1, &["OR", "ABORT"]),
            replaces: sql.at(start).is("REPLACE") || sql.has(start + 1, &["OR", "REPLACE"]),
            columns: None,
            assignments: Vec::new(),
            rest: alias + 1,
        };
        match verb {
            Verb::Insert if sql.at(write.rest).is("(") => {
                write.columns = Some(sql.inside(write.rest).step_by(2).collect());
                write.rest = sql.inside(write.rest).end + 1;
            }
            Verb::Insert if sql.at(write.rest).is("DEFAULT") => write.columns = Some(Vec::new()),
            Verb::Update => write.parse_assignments(sql)?,
            _ => {}
        }
        Some(write)
    }

    fn parse_assignments(&mut self, sql: &Sql) -> Option<()> {
        let first = sql.find(self.target..self.tokens.end, &["SET"])? + 1;
        let ends_clause = |&index: &usize| {
            sql.at(index)
                .is_any(&["FROM", "WHERE", "RETURNING", "ORDER", "LIMIT", ";"])
                && !sql.before(index).is("DISTINCT")
        };
        self.rest = sql
            .outer(first..self.tokens.end)
            .find(ends_clause)
            .unwrap_or(self.tokens.end);
        self.assignments = sql.split(first..self.rest, ",");
        let names = |part: &Range<usize>| {
            if sql.at(part.start).is("(") {
                sql.inside(part.start)
            } else {
                part.start..part.start + 1
            }
        };
        self.columns = Some(
            self.assignments
                .iter()
                .flat_map(|part| names(part).step_by(2))
                .collect(),
        );
        Some(())
    }

    /// The tokens of each value that an UPDATE assigns.
    pub fn assigned_values(&self, sql: &Sql) -> impl Iterator<Item = Range<usize>> {
        self.assignments
            .iter()
            .filter_map(|part| Some(sql.find(part.clone(), &["="])? + 1..part.end))
    }

    /// How many rows an INSERT adds, if its text alone says so.
    pub fn row_count(&self, sql: &Sql) -> Option<usize> {
        if sql.at(self.rest).is("DEFAULT") {
            return Some(1);
        }
        let rows = sql
            .at(self.rest)
            .is("VALUES")
            .then(|| sql.split(self.rest + 1..self.tokens.end, ","))?;
        let is_one_list = |row: &Range<usize>| {
            sql.at(row.start).is("(") && sql.inside(row.start).end + 1 == row.end
        };
        rows.iter().all(is_one_list).then_some(rows.len())
    }

    /// Whether the statement has a clause that starts with `keyword`,
    /// after its columns or assignments.
    pub fn has_clause(&self, sql: &Sql, keyword: &str) -> bool {
        let is_clause = |index| sql.at(index).is(keyword) && !sql.before(index).is("DISTINCT");
        sql.outer(self.rest..self.tokens.end).any(is_clause)
    }
}

pub struct Trigger {
    pub event: Verb,
    pub is_after: bool,
    /// The columns of `UPDATE OF`.
    pub columns: Vec<usize>,
    pub table: usize,
    /// The keyword BEGIN.
    pub begin: usize,
    /// The statements of the trigger's body that write. SQLite calls a body's statements **steps**.
    pub writes: Vec<Write>,
}

impl Trigger {
    pub fn parse(sql: &Sql) -> Option<Trigger> {
        /// The position that follows `CREATE TRIGGER <name>`.
        const AFTER_NAME: usize = 3;
        if !sql.has(0, &["CREATE", "TRIGGER"]) {
            return None;
        }
        let on = sql.find(sql.all(), &["ON"])?;
        let (at, event) =
            (AFTER_NAME..on).find_map(|index| Some((index, Verb::at(sql, index)?)))?;
        let table = sql.unqualified(on + 1);
        let begin = sql
            .outer(table + 1..sql.all().end)
            .find(|&i| sql.at(i).is("BEGIN") && !sql.before(i).is("."))?;
        let steps = sql.split(begin + 1..sql.all().end, ";");
        Some(Trigger {
            event,
            is_after: at > AFTER_NAME && sql.before(at).is("AFTER"),
            columns: (at + 2..on).step_by(2).collect(),
            table,
            begin,
            writes: steps
                .into_iter()
                .filter_map(|step| Write::parse(sql, step))
                .collect(),
        })
    }
}
