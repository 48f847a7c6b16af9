//! The keys under which the pool keeps a converted table's statements.

use crate::sql::Verb;

/// What a statement on the storage table is for. The purpose alone determines the statement's SQL.
#[derive(PartialEq)]
pub enum Purpose {
    Read(Variant),
    /// The number is the connection's generation in which the authorizer allowed the write.
    Write(Shape, u64),
}

/// Selects one of the SELECT statements that a plan can run.
#[derive(Clone, Copy, PartialEq)]
pub struct Variant {
    pub plan: usize,
    /// A bit for each **widened** term.
    /// Such a term compares a number with a column that may hold text.
    ///
    /// SQLite does not say where the number came from.
    /// If it came from a numeric column, then a text such as '05' can equal it too.
    /// So a widened term also accepts every text that could be a number.
    pub widened: u64,
    /// A bit for each term that only SQLite tests, because the storage table might test it wrongly.
    pub dropped: u64,
    /// The number of parameters for each list that the statement takes whole.
    pub list_lengths: [u16; MAX_WHOLE_LISTS],
    /// Whether the statement takes the plan's shortcut: its LIMIT and OFFSET, or its DISTINCT.
    pub takes_shortcut: bool,
    pub part: Part,
}

pub const MAX_WHOLE_LISTS: usize = 4;

impl Variant {
    pub fn new(plan: usize) -> Variant {
        Variant {
            plan,
            widened: 0,
            dropped: 0,
            list_lengths: [0; MAX_WHOLE_LISTS],
            takes_shortcut: false,
            part: Part::Whole,
        }
    }

    pub fn with_part(self, part: Part) -> Variant {
        Variant { part, ..self }
    }

    #[inline]
    pub fn widens(self, term: usize) -> bool {
        self.widened >> term & 1 == 1
    }

    #[inline]
    pub fn drops(self, term: usize) -> bool {
        self.dropped >> term & 1 == 1
    }
}

/// What one SELECT of a plan looks for.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    /// All matching rows, when there is no prefix scan.
    Whole,
    /// The rows within one range of the prefix scan.
    Range,
    /// The rows whose scanned column is a BLOB.
    Blobs,
    /// Whether the index has any entry in one range.
    Probe,
    /// The first value in one range of the column `Plan::bounded`.
    Seek,
    /// The row with a given key, if it matches.
    Row,
}

/// The conflict clause of a write. With none, the table's own ON CONFLICT clauses apply.
#[derive(Clone, Copy, PartialEq)]
pub enum Conflict {
    None,
    Abort,
    Fail,
    Ignore,
    Replace,
    Rollback,
}

impl Conflict {
    pub fn sql(self) -> &'static str {
        match self {
            Conflict::None => "",
            Conflict::Abort => "OR ABORT",
            Conflict::Fail => "OR FAIL",
            Conflict::Ignore => "OR IGNORE",
            Conflict::Replace => "OR REPLACE",
            Conflict::Rollback => "OR ROLLBACK",
        }
    }
}

/// Everything that determines the SQL of a write to the storage table.
#[derive(Clone, PartialEq)]
pub struct Shape {
    pub verb: Verb,
    pub conflict: Conflict,
    /// Whether some of the writes that the row may come from run under `OR ABORT`, and some do not.
    /// The write then uses `OR ABORT`, which makes a difference only if there is a conflict.
    pub is_policy_unknown: bool,
    /// The positions of the columns that are written.
    pub columns: Vec<usize>,
    pub sets_rowid: bool,
}
