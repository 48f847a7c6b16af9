//! One way to read a table, and the SELECT on the storage table that carries it out.
//!
//! The SELECT may return too many rows but never too few, since SQLite tests the conditions again on the text.

use super::sweep::Sweep;
use crate::error::Result;
use crate::schema::Table;
use crate::sql::{quote, same};

/// Something that the storage table can compare.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Source {
    Rowid,
    /// A column as it is stored, which for a compressed one means its bytes.
    Stored(usize),
    /// The generated column with the text of a compressed one.
    Decoded(usize),
}

impl Source {
    pub fn column(self) -> Option<usize> {
        match self {
            Source::Rowid => None,
            Source::Stored(position) | Source::Decoded(position) => Some(position),
        }
    }
}

/// A source, and the collation that it is compared under, in capitals.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Operand(pub Source, pub String);

impl Operand {
    pub fn sql(&self, table: &Table) -> Result<String> {
        let (name, column) = match self.0 {
            Source::Rowid => return table.rowid_sql(),
            Source::Stored(position) => (table.columns[position].name.clone(), &table.columns[position]),
            Source::Decoded(position) => (table.columns[position].decoded_name(), &table.columns[position]),
        };
        // A needless COLLATE would keep SQLite from matching a partial index.
        let collation =
            if same(&self.1, &column.collation) { String::new() } else { format!(" COLLATE {}", quote(&self.1)) };
        Ok(quote(&name) + &collation)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operator {
    Equal,
    Is,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    IsNull,
    NotNull,
    Like,
    Glob,
}

impl Operator {
    pub fn sql(self) -> &'static str {
        ["=", "IS", "<", "<=", ">", ">=", "IS NULL", "IS NOT NULL", "LIKE", "GLOB"][self as usize]
    }

    pub fn is_equality(self) -> bool {
        matches!(self, Operator::Equal | Operator::Is | Operator::IsNull)
    }

    pub fn is_upper_bound(self) -> bool {
        matches!(self, Operator::Less | Operator::LessOrEqual)
    }

    pub fn is_range(self) -> bool {
        self.is_upper_bound() || matches!(self, Operator::Greater | Operator::GreaterOrEqual)
    }

    pub fn is_pattern(self) -> bool {
        matches!(self, Operator::Like | Operator::Glob)
    }

    pub fn is_null_test(self) -> bool {
        matches!(self, Operator::IsNull | Operator::NotNull)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Term(pub Operand, pub Operator);

#[derive(PartialEq, Eq, Hash)]
pub struct Plan {
    /// Each takes one argument of `xFilter`, and the sweep takes the rest.
    pub terms: Vec<Term>,
    /// How many of the first terms are equalities on the chosen index.
    pub keyed: usize,
    pub sweep: Option<Sweep>,
    /// Each with whether it descends.
    pub order: Vec<(Operand, bool)>,
    /// Where each column is in the result, if it is. The rowid or the primary key comes first.
    pub results: Vec<Option<usize>>,
}

/// Which statement of a plan.
#[derive(Clone, Copy, PartialEq)]
pub struct Variant {
    pub plan: usize,
    /// A bit for each term that compares a number with a column that could hold text.
    ///
    /// SQLite does not say where the number came from. If it is a numeric column, then the text '05' equals it too,
    /// so the term also lets through every text that could be a number.
    pub widened: u32,
    pub part: Part,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    /// The rows, with no sweep.
    Whole,
    /// The rows within one range of the sweep.
    Range,
    /// The rows whose swept column is a BLOB.
    Blobs,
    /// Whether the index has anything in one range.
    Probe,
}

/// Every text that SQLite would take for a number starts with white space, a sign, a point or a digit.
pub const NUMERIC_TEXT: [&[u8]; 2] = [b"\t", b":"];

impl Plan {
    /// Term `i` has the parameters `3i + 1` to `3i + 3`, and the sweep has two after those of the last term.
    pub fn parameter(term: usize) -> usize {
        3 * term + 1
    }

    pub fn terms(&self, part: Part) -> &[Term] {
        if part == Part::Probe { &self.terms[..self.keyed] } else { &self.terms }
    }

    pub fn sql(&self, table: &Table, variant: Variant) -> Result<String> {
        let mut conditions = vec!["1".to_owned()];
        for (index, Term(operand, operator)) in self.terms(variant.part).iter().enumerate() {
            let (name, sign, at) = (operand.sql(table)?, operator.sql(), Plan::parameter(index));
            conditions.push(match variant.widened >> index & 1 {
                _ if operator.is_null_test() => format!("{name} {sign}"),
                0 => format!("{name} {sign} ?{at}"),
                _ if operator.is_range() => format!("({name} {sign} ?{at} OR {name} >= ?{})", at + 1),
                _ => format!("({name} = ?{at} OR ({name} >= ?{} AND {name} < ?{}))", at + 1, at + 2),
            });
        }
        if let Some(sweep) = self.sweep.as_ref().filter(|_| variant.part != Part::Whole) {
            let (name, at) = (sweep.operand.sql(table)?, Plan::parameter(self.terms.len()));
            // Without the hint, SQLite expects so many BLOBs that it may prefer a scan.
            conditions.push(match variant.part {
                Part::Blobs => format!("likelihood({name} >= ?{at}, 0.0001)"),
                _ => format!("{name} >= ?{at} AND {name} < ?{}", at + 1),
            });
        }
        let rows = format!("FROM {} WHERE {}", table.source(), conditions.join(" AND "));
        if variant.part == Part::Probe {
            return Ok(format!("SELECT 1 {rows}"));
        }
        let mut results = table.key_sql()?;
        let keys = results.len();
        let others =
            table.columns.iter().zip(&self.results).filter(|(_, place)| place.is_some_and(|place| place >= keys));
        results.extend(others.map(|(column, _)| quote(&column.name)));
        let order =
            self.order.iter().map(|(operand, descends)| Ok(operand.sql(table)? + if *descends { " DESC" } else { "" }));
        let order = order.collect::<Result<Vec<_>>>()?.join(", ");
        Ok(format!("SELECT {} {rows}{}{order}", results.join(", "), if order.is_empty() { "" } else { " ORDER BY " }))
    }
}
