//! The keys under which the pool keeps a converted table's statements.

use crate::sql::Verb;

/// What a statement on the storage table is for. Its SQL follows from this alone.
#[derive(PartialEq)]
pub enum Purpose {
    Read(Variant),
    /// With the connection's generation in which the authorizer was seen to allow it.
    Write(Shape, u64),
}

/// Which statement of a plan.
#[derive(Clone, Copy, PartialEq)]
pub struct Variant {
    pub plan: usize,
    /// A bit for each term that compares a number with a column that could hold text.
    ///
    /// SQLite does not say where the number came from.
    /// If it is a numeric column, then the text '05' equals it too, so the term also lets through
    /// every text that could be a number.
    pub widened: u64,
    /// A bit for each term that is left to SQLite, because it may not mean what it says.
    pub dropped: u64,
    pub part: Part,
}

impl Variant {
    #[inline]
    pub fn widens(self, term: usize) -> bool {
        self.widened >> term & 1 == 1
    }

    #[inline]
    pub fn drops(self, term: usize) -> bool {
        self.dropped >> term & 1 == 1
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    /// The rows, with no prefix scan.
    Whole,
    /// The rows within one range of the prefix scan.
    Range,
    /// The rows whose scanned column is a BLOB.
    Blobs,
    /// Whether the index has anything in one range.
    Probe,
    /// The first value of the bounded column in one range.
    Seek,
}

/// All that the text of a write depends on.
#[derive(Clone, PartialEq)]
pub struct Shape {
    pub verb: Verb,
    pub conflict: &'static str,
    /// Whether the sources disagree about `OR ABORT`.
    /// The write then aborts, which is the same unless it has a conflict.
    pub is_policy_unknown: bool,
    /// The positions of the columns that are written.
    pub columns: Vec<usize>,
    pub sets_rowid: bool,
}
