//! A query plan. `plan_sql.rs` writes the SELECT on the storage table that carries it out.
//!
//! The SELECT may return too many rows but never too few, since SQLite tests the conditions again.
//! It does not do so for those that the planner has called exact: conditions on the rowid, tests
//! for NULL, and most comparisons with a literal.
//! `trust` describes one more exception.

use crate::connection::{Part, Variant};
use crate::error::Result;
use crate::schema::Table;
use crate::sql::{eq_identifier, quote};
use std::ops::Range;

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
pub struct Operand {
    pub source: Source,
    pub collation: String,
}

impl Operand {
    pub fn rowid() -> Operand {
        Operand {
            source: Source::Rowid,
            collation: "BINARY".into(),
        }
    }

    /// Whether the collation is one of SQLite's own.
    /// Under each of those, all texts that look like numbers sort within `NUMERIC_TEXT`.
    #[inline]
    pub fn has_known_order(&self) -> bool {
        matches!(&*self.collation, "BINARY" | "NOCASE" | "RTRIM")
    }

    pub fn sql(&self, table: &Table) -> Result<String> {
        let (position, name) = match self.source {
            Source::Rowid => return table.rowid_sql(),
            Source::Stored(position) => (position, table.columns[position].name.clone()),
            Source::Decoded(position) => (position, table.columns[position].decoded_name()),
        };
        let column = &table.columns[position];
        // A needless COLLATE would keep SQLite from matching a partial index.
        let collation = if eq_identifier(&self.collation, &column.collation) {
            String::new()
        } else {
            format!(" COLLATE {}", quote(&self.collation))
        };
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
        match self {
            Operator::Equal => "=",
            Operator::Is => "IS",
            Operator::Less => "<",
            Operator::LessOrEqual => "<=",
            Operator::Greater => ">",
            Operator::GreaterOrEqual => ">=",
            Operator::IsNull => "IS NULL",
            Operator::NotNull => "IS NOT NULL",
            Operator::Like => "LIKE",
            Operator::Glob => "GLOB",
        }
    }

    pub fn is_equality(self) -> bool {
        matches!(self, Operator::Equal | Operator::Is | Operator::IsNull)
    }

    pub fn is_upper_bound(self) -> bool {
        matches!(self, Operator::Less | Operator::LessOrEqual)
    }

    pub fn is_lower_bound(self) -> bool {
        matches!(self, Operator::Greater | Operator::GreaterOrEqual)
    }

    pub fn is_range(self) -> bool {
        self.is_upper_bound() || self.is_lower_bound()
    }

    pub fn is_pattern(self) -> bool {
        matches!(self, Operator::Like | Operator::Glob)
    }

    pub fn is_null_test(self) -> bool {
        matches!(self, Operator::IsNull | Operator::NotNull)
    }
}

/// What a column is compared with, as far as `xBestIndex` can tell.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Argument {
    Literal,
    /// The values of an `IN`, which SQLite passes all at once.
    List,
    /// A parameter, another column, an expression, or one field of `(a, b) IN (SELECT ...)`.
    Unknown,
}

/// One condition that the storage table tests, such as `url = ?`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Term {
    pub operand: Operand,
    pub operator: Operator,
    pub argument: Argument,
}

/// The constraints from which a prefix scan learns its prefix.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum PrefixSource {
    /// `>=` and `<` under the index's own collation.
    Bounds,
    /// `>=` and `<` under NOCASE. SQLite derives these from a LIKE, if that is its built-in one.
    NocaseBounds,
    /// `=` under NOCASE.
    NocaseEqual,
    /// A pattern alone. SQLite derives no range from one that starts like a number.
    Pattern,
}

/// A search for a prefix, as a few ranges of one index. `prefix_scan.rs` computes the ranges.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct PrefixScan {
    pub operand: Operand,
    pub source: PrefixSource,
    /// The constraints whose values give the prefix.
    pub terms: Vec<Term>,
}

/// Work that the storage table can do in SQLite's place, if the statement turns out to allow it.
#[derive(PartialEq, Eq, Hash)]
pub enum Shortcut {
    None,
    /// The last arguments of `xFilter` are the LIMIT, and then the OFFSET if there is one.
    Paging {
        has_offset: bool,
    },
    /// Only one of the rows that agree in the used columns is needed.
    /// `results` then takes the place of [`Plan::results`].
    Distinct {
        results: Vec<Option<usize>>,
    },
    /// No column is used, so the query may be counting the rows.
    Count {
        after_rows: u64,
    },
}

#[derive(PartialEq, Eq, Hash)]
pub struct Plan {
    /// The conditions. Each takes one argument of `xFilter`, and the prefix scan takes the rest.
    pub terms: Vec<Term>,
    /// How many of the first terms are equalities on the chosen index.
    pub keyed: usize,
    /// The chosen index's next column after the `keyed` ones. A range or a prefix scan can use it.
    pub bounded: Option<Operand>,
    pub prefix_scan: Option<PrefixScan>,
    /// Whether the rows must come in the order of the table's key.
    /// That is the order in which an UPDATE visits the rows of a plain table.
    pub is_in_key_order: bool,
    /// Whether the statement may be an UPDATE, which also asks for the columns that it does not set.
    pub may_update: bool,
    /// A bit for each term whose value SQLite's planner may look at: see `plan_sql.rs`.
    pub visible: u64,
    /// The terms of the ORDER BY clause, each with whether it is descending.
    pub order: Vec<(Operand, bool)>,
    /// The position of each column in the SELECT's result, or `None` if it is not selected.
    /// The result starts with the rowid or the primary key.
    pub results: Vec<Option<usize>>,
    /// Whether any term compares with an `IN` list, also one of the prefix scan.
    pub has_lists: bool,
    /// Whether one search tests all the values of the `IN` lists: see `whole_lists.rs`.
    pub takes_lists_whole: bool,
    pub shortcut: Shortcut,
    /// The positions of the terms that an automatic index would serve: see `join_index.rs`.
    pub hashed: Vec<usize>,
    /// If there are any, how many searches without that index read as many rows as the table has.
    pub searches_per_scan: u32,
    /// A bit for each term that only that index can use, since codes cannot decide its collation.
    pub only_hashed: u64,
    /// Whether a copy of the table in memory could answer the searches: see `row_cache.rs`.
    pub is_cacheable: bool,
}

/// The start and the exclusive end of a range that holds every text that looks like a number.
/// Such a text starts with white space, a sign, a point or a digit.
pub const NUMERIC_TEXT: [&[u8]; 2] = [b"\t", NUMERIC_TEXT_END];
/// The character that follows `9`.
pub const NUMERIC_TEXT_END: &[u8] = b":";

impl Plan {
    /// The number of a term's first SQL parameter.
    /// Each term has three: its value, and two bounds that are used if the term is widened.
    pub fn parameter(term: usize) -> usize {
        3 * term + 1
    }

    /// The first of the two parameters for a prefix scan's range, or for the LIMIT and the OFFSET.
    pub fn range_parameter(&self) -> usize {
        Plan::parameter(self.terms.len())
    }

    /// The first of the parameters for a row's key.
    pub fn key_parameter(&self) -> usize {
        self.range_parameter() + 2
    }

    /// The first of the parameters for the lists that are taken whole.
    pub fn list_parameter(&self, table: &Table) -> usize {
        self.key_parameter() + table.key.len().max(1)
    }

    /// The number of columns in the SELECT's result.
    pub fn width(&self, table: &Table) -> usize {
        let last = self.results.iter().flatten().max();
        last.map_or(1, |last| last + 1).max(table.key.len())
    }

    /// The equalities on the chosen index whose values may change from search to search.
    #[inline]
    pub fn join_keys(&self) -> impl Iterator<Item = (usize, &Term)> {
        let keys = self.terms[..self.keyed].iter().enumerate();
        keys.filter(|(_, term)| term.argument != Argument::Literal && !term.operator.is_null_test())
    }

    /// The terms that compare with a list, with their positions.
    pub fn lists(&self) -> impl Iterator<Item = (usize, &Term)> {
        let terms = self.terms.iter().enumerate();
        terms.filter(|(_, term)| term.argument == Argument::List)
    }

    /// The parameters for the values of the term at `index`, which is a list that is taken whole.
    pub fn parameters_of_list(
        &self,
        table: &Table,
        variant: Variant,
        index: usize,
    ) -> Range<usize> {
        let number = self.lists().take_while(|&(at, _)| at < index).count();
        let lengths = variant.list_lengths.map(usize::from);
        let start = self.list_parameter(table) + lengths[..number].iter().sum::<usize>();
        start..start + lengths[number]
    }

    /// The plan's terms and then the prefix scan's, in the order of the arguments of `xFilter`.
    #[inline]
    pub fn all_terms(&self) -> impl Iterator<Item = &Term> {
        self.terms.iter().chain(
            self.prefix_scan
                .iter()
                .flat_map(|prefix_scan| &prefix_scan.terms),
        )
    }

    /// The terms that the statement of `variant` has, with their positions.
    #[inline]
    pub fn applied_terms(&self, variant: Variant) -> impl Iterator<Item = (usize, &Term)> {
        let count = if matches!(variant.part, Part::Probe | Part::Seek) {
            self.keyed
        } else {
            self.terms.len()
        };
        self.terms[..count]
            .iter()
            .enumerate()
            .filter(move |(index, _)| !variant.drops(*index))
    }
}
