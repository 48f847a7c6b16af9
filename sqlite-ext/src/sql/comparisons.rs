//! Finds the comparisons that SQLite describes wrongly to a virtual table.
//!
//! | SQL | What SQLite tells the virtual table |
//! |---|---|
//! | `k IN (SELECT x COLLATE NOCASE ...)` | The collation of `k` |
//! | `k = 'a' COLLATE NOCASE OR k = 'b'` | An `IN` list under the collation of `k` |
//! | `(k, v) > (SELECT x COLLATE NOCASE, y ...)` | `k >= ?` under the collation of `k` |
//! | `(k, v) IN (SELECT ...)` | `k = ?` and `v = ?`, both under the collation of `k` |
//!
//! The search may report false positives. They cost time, but never change a result.

use super::{Names, ROWID_NAMES, Sql};

/// The keywords that start a clause.
const CLAUSES: &[&str] = &[
    "SELECT", "VALUES", "FROM", "WHERE", "GROUP", "HAVING", "ORDER", "LIMIT", "SET", ";",
];

/// SQLite sorts by itself if an ORDER BY has more terms, and does not tell a virtual table.
const MAX_OFFERED_ORDER_TERMS: usize = 63;

/// Keywords that a parenthesis may follow, and common functions that depend only on their arguments.
const PREDICTABLE: &[&str] = &[
    "ALL",
    "AND",
    "AS",
    "BETWEEN",
    "BY",
    "CAST",
    "DISTINCT",
    "ELSE",
    "EXISTS",
    "FROM",
    "IN",
    "JOIN",
    "NOT",
    "ON",
    "OR",
    "SELECT",
    "THEN",
    "USING",
    "VALUES",
    "WHEN",
    "WHERE",
    "abs",
    "avg",
    "coalesce",
    "count",
    "group_concat",
    "hex",
    "ifnull",
    "instr",
    "length",
    "lower",
    "max",
    "min",
    "substr",
    "sum",
    "trim",
    "upper",
];

/// The risky constructs that occur in one or more SQL texts.
#[derive(Clone, Default)]
pub struct Comparisons {
    /// Whether there is an `IN (SELECT ...)`, or an `IN` with a table's name.
    pub has_in_subquery: bool,
    /// Whether there is a row value with IN, such as `(a, b) IN (...)`.
    pub has_row_in: bool,
    /// Whether there is a row value with `<`, `>`, `<=`, `>=` or BETWEEN.
    pub has_row_range: bool,
    /// Whether there may be a row value on either side of any comparison.
    pub has_row_value: bool,
    pub has_or: bool,
    pub has_union: bool,
    /// Whether a comparison in a WHERE clause may have a column on its right.
    pub has_column_on_right: bool,
    pub has_escape: bool,
    /// Whether an ORDER BY may have more than `MAX_OFFERED_ORDER_TERMS`.
    pub has_long_order: bool,
    /// Whether a function may be called that gives another result each time, as `random` does.
    pub has_unknown_call: bool,
    /// Whether the rowid is named.
    pub has_rowid: bool,
    /// Whether there is a RIGHT JOIN or a FULL JOIN.
    pub has_right_join: bool,
    /// The collations that are named in the result columns of a query, or in a row value.
    pub result_collations: Names,
    /// The collations that are named anywhere but in an ORDER BY.
    pub collations: Names,
    /// The left-hand name of each comparison of the form `name = name`.
    pub equated_columns: Names,
}

impl Comparisons {
    pub fn find(sql: &Sql) -> Comparisons {
        let mut found = Comparisons {
            has_column_on_right: has_column_on_right(sql),
            ..Comparisons::default()
        };
        // For each open parenthesis: its position, and the clause that was current before it.
        let mut opened = Vec::new();
        let mut clause = sql.at(0);
        let mut commas_in_orders = 0;
        for index in sql.all() {
            let token = sql.at(index);
            if token.is("(") {
                opened.push((index, clause));
                let name = sql.before(index);
                found.has_unknown_call |= name.is_identifier()
                    && !name.is_any(PREDICTABLE)
                    && !sql.before(index - 1).is("INTO");
            } else if token.is(",") && clause.is("ORDER") {
                commas_in_orders += 1;
                found.has_long_order |= commas_in_orders >= MAX_OFFERED_ORDER_TERMS;
            } else if token.is(")") {
                if let Some((open, outer_clause)) = opened.pop() {
                    clause = outer_clause;
                    found.add_row_value(sql, open, index);
                }
            } else if token.is_any(CLAUSES) && !sql.before(index).is("DISTINCT") {
                clause = token;
            } else if token.is("COLLATE") && !clause.is("ORDER") {
                found.collations.insert(&sql.at(index + 1).name());
                if clause.is_any(&["SELECT", "VALUES"]) {
                    found.result_collations.insert(&sql.at(index + 1).name());
                }
            } else if token.is("IN") {
                let last_open = (index + 1..)
                    .take_while(|&next| sql.at(next).is("("))
                    .last();
                found.has_in_subquery |= last_open.is_none_or(|open| sql.is_subquery(open));
            } else if token.is_any(&["RIGHT", "FULL"]) {
                found.has_right_join |= sql.at(index + 1).is_any(&["JOIN", "OUTER", "NATURAL"]);
            } else if token.is("ESCAPE") {
                found.has_escape = true;
            } else if token.is("UNION") {
                found.has_union = true;
            } else if ROWID_NAMES.iter().any(|name| token.names(name)) {
                found.has_rowid = true;
            } else if token.is("OR") {
                found.has_or = true;
            } else if token.is("=") && sql.before(index).is_identifier() {
                // The lexer makes two tokens of `==`.
                let right = sql.at(index + 1 + usize::from(sql.at(index + 1).is("=")));
                if right.is_identifier() {
                    found.equated_columns.insert(&sql.before(index).name());
                }
            }
        }
        found
    }

    /// Records the parentheses from `open` to `close`, if they are a compared row value.
    fn add_row_value(&mut self, sql: &Sql, open: usize, close: usize) {
        let next = sql.at(close + 1);
        let is_on_left = next.is_any(&["IN", "<", ">", "BETWEEN"]) && sql.expects_operand(open);
        let is_on_right = sql.before(open).is_any(&["<", ">", "=", "BETWEEN", "AND"]);
        if !(is_on_left || is_on_right) || !(open..close).any(|index| sql.at(index).is(",")) {
            return;
        }
        self.has_row_value = true;
        if !is_on_left {
            return;
        }
        self.has_row_in |= next.is("IN");
        self.has_row_range |= !next.is("IN");
        for index in (open..close).filter(|&index| sql.before(index).is("COLLATE")) {
            self.result_collations.insert(&sql.at(index).name());
        }
    }

    pub fn merge(&mut self, other: &Comparisons) {
        self.has_in_subquery |= other.has_in_subquery;
        self.has_row_in |= other.has_row_in;
        self.has_row_range |= other.has_row_range;
        self.has_right_join |= other.has_right_join;
        self.has_row_value |= other.has_row_value;
        self.has_or |= other.has_or;
        self.has_union |= other.has_union;
        self.has_column_on_right |= other.has_column_on_right;
        self.has_escape |= other.has_escape;
        self.has_long_order |= other.has_long_order;
        self.has_unknown_call |= other.has_unknown_call;
        self.has_rowid |= other.has_rowid;
        self.result_collations.merge(&other.result_collations);
        self.collations.merge(&other.collations);
        self.equated_columns.merge(&other.equated_columns);
    }
}

/// Looks for a name after a comparison's operator, and before the condition ends.
/// Only literals, parameters and operators are certain not to read a column.
fn has_column_on_right(sql: &Sql) -> bool {
    let mut is_in_conditions = false;
    let mut is_on_right = false;
    let mut is_in_between = false;
    let mut depth = 0;
    let mut operator_depth = 0;
    for token in sql.all().map(|index| sql.at(index)) {
        if token.is("(") {
            depth += 1;
        } else if token.is(")") {
            depth -= 1;
            is_on_right &= depth >= operator_depth;
        } else if token.is_any(&["AND", "OR", "ORDER", "LIMIT", "GROUP"]) {
            // The AND of a BETWEEN does not end it.
            if !std::mem::take(&mut is_in_between) {
                is_on_right &= depth > operator_depth;
            }
        } else if is_on_right {
            if token.is(".") || token.is_identifier() && !token.is_any(&["NULL", "NOT"]) {
                return true;
            }
        } else if token.is_any(&["WHERE", "ON", "HAVING"]) {
            is_in_conditions = true;
        } else if is_in_conditions && token.is_any(&["=", "<", ">", "IS", "IN", "BETWEEN"]) {
            is_on_right = true;
            is_in_between = token.is("BETWEEN");
            operator_depth = depth;
        }
    }
    false
}
