//! Finds **doubts**: the ways in which SQLite may describe a statement's constraints wrongly.
//! `sql/comparisons.rs` lists the cases, and `vtab/trust.rs` acts on them.

use super::Snapshot;
use crate::api::{describes_constraints, version};
use crate::schema::Chain;
use crate::sql::{Comparisons, Names, Sql};

/// The oldest SQLite that is known to evaluate `(a, b) IN (...)` correctly in a RIGHT JOIN.
const JOINS_ROW_VALUES: i32 = 3_055_000;

/// The oldest SQLite that is known to pass no LIMIT if two columns of a row are compared.
const WITHHOLDS_LIMIT: i32 = 3_046_000;

#[derive(Default)]
pub struct Doubts {
    /// The collations that an `IN` list may really be compared under.
    pub list_collations: Names,
    /// Whether an equality may really be one field of `(a, b) IN (SELECT ...)`.
    pub has_row_in: bool,
    /// Whether such a statement also has a RIGHT JOIN, in an SQLite older than `JOINS_ROW_VALUES`.
    /// SQLite then loses rows if an index serves only some of the fields.
    pub has_row_in_right_join: bool,
    /// The other collations that a field of `(a, b) IN (...)` may really be compared under.
    pub row_in_collations: Names,
    /// The collations that the first field of `(a, b) > (SELECT ...)` may really be compared under.
    pub range_collations: Names,
    /// Whether SQLite may pass a LIMIT or an OFFSET that does not count the rows which we return.
    /// It passes only the first field of a row value, and older versions pass a UNION's own numbers.
    /// It also passes them without an ORDER BY that is too long, without a LIKE that has an ESCAPE,
    /// and before `WITHHOLDS_LIMIT` without a comparison of two columns.
    pub may_miscount: bool,
    /// Whether a range may come from a LIKE with an ESCAPE, whose pattern SQLite does not pass.
    pub has_escape: bool,
    /// Whether rows that agree in all the columns that SQLite lists as used may still be told apart.
    /// The rowid is not in that list, and a function such as `random` needs no column.
    pub may_need_repeats: bool,
}

impl Doubts {
    /// Finds the doubts in a statement, the triggers compiled into it, and the views they use.
    pub fn new(snapshot: &Snapshot, sql: Option<&Sql>, chain: &Chain) -> Doubts {
        let mut found = Comparisons::default();
        let mut names = Names::default();
        let mut add = |sql: &Sql| {
            found.merge(&Comparisons::find(sql));
            if snapshot.has_views() {
                names.merge(&sql.names(sql.all()));
            }
        };
        sql.into_iter().for_each(&mut add);
        for fired in chain.rules.iter().filter(|fired| !fired.is_nested) {
            add(&Sql::new(&snapshot.rules.all[fired.rule].sql));
        }
        for view in snapshot.follow_views(&mut names) {
            found.merge(&view.comparisons);
        }

        let mut doubts = Doubts {
            has_row_in: found.has_row_in,
            has_escape: found.has_escape,
            may_miscount: found.has_row_value
                || found.has_union
                || found.has_long_order
                || found.has_escape
                || found.has_column_on_right && version() < WITHHOLDS_LIMIT,
            may_need_repeats: found.has_rowid || found.has_right_join || found.has_unknown_call,
            ..Doubts::default()
        };
        if found.has_in_subquery {
            doubts.list_collations.merge(&found.result_collations);
        }
        if found.has_or {
            doubts.list_collations.merge(&found.collations);
            doubts
                .list_collations
                .merge(&snapshot.collations_of(&found.equated_columns));
        }
        if found.has_row_in {
            doubts.has_row_in_right_join = found.has_right_join && version() < JOINS_ROW_VALUES;
            doubts.row_in_collations.merge(&found.result_collations);
        }
        if found.has_row_range {
            doubts.range_collations.merge(&found.result_collations);
        }
        // Before SQLite 3.38, every `IN` looks like an equality.
        if !describes_constraints() {
            doubts.has_row_in |= found.has_in_subquery || found.has_or;
            doubts.row_in_collations.merge(&doubts.list_collations);
        }
        doubts
    }

    pub fn merge(&mut self, other: &Doubts) {
        self.list_collations.merge(&other.list_collations);
        self.has_row_in |= other.has_row_in;
        self.has_escape |= other.has_escape;
        self.may_miscount |= other.may_miscount;
        self.may_need_repeats |= other.may_need_repeats;
        self.has_row_in_right_join |= other.has_row_in_right_join;
        self.row_in_collations.merge(&other.row_in_collations);
        self.range_collations.merge(&other.range_collations);
    }
}
