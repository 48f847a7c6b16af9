//! Tests of the plans for a table `t(id INTEGER PRIMARY KEY, url, note)`.
//! Its column `url` is compressed and indexed.

use super::chooser::Chooser;
use super::request::{Answer, Constraint, Request};
use super::statistics::{AccessPath, Statistics};
use crate::connection::replanning::Caution;
use crate::schema::{Column, Spec, Table};
use crate::storage::Affinity;
use crate::vtab::plan::{Argument, Operand, Source};
use rusqlite::ffi::{
    SQLITE_INDEX_CONSTRAINT_EQ as EQUAL, SQLITE_INDEX_CONSTRAINT_GE as AT_LEAST,
    SQLITE_INDEX_CONSTRAINT_LIKE as LIKE, SQLITE_INDEX_CONSTRAINT_LT as LESS,
};

const ID: i32 = 0;
const URL: i32 = 1;
const NOTE: i32 = 2;

#[derive(Default)]
struct Query {
    constraints: Vec<Constraint>,
    order: Vec<(i32, bool)>,
    is_utf16: bool,
    caution: Option<Caution>,
}

impl Query {
    fn with(mut self, column: i32, operator: i32, collation: &str, argument: Argument) -> Query {
        let slot = self.constraints.len();
        self.constraints.push(Constraint {
            slot,
            column,
            operator,
            collation: collation.into(),
            argument,
            is_text_literal: false,
        });
        self
    }

    fn plan(self) -> Answer {
        let column = |name: &str, model: Option<&str>| Column {
            name: name.into(),
            declared: "TEXT".into(),
            affinity: Affinity::Text,
            collation: "BINARY".into(),
            not_null: false,
            has_default: false,
            model: model.map(|id| id.parse().unwrap()),
            has_decoded: false,
        };
        let mut table = Table::new("main", "t", Spec::default());
        table.columns = vec![
            column("id", None),
            column("url", Some("builtin")),
            column("note", None),
        ];
        table.rowid_alias = Some(0);
        let url = Operand {
            source: Source::Stored(1),
            collation: "BINARY".into(),
        };
        let by_url = AccessPath {
            name: "INDEX t_url".into(),
            columns: vec![url],
            rows_per_key: vec![2.0],
        };
        let statistics = Statistics {
            rows: 1e6,
            is_analyzed: true,
            paths: vec![AccessPath::by_rowid(), by_url],
            hidden: Default::default(),
            partial_index_columns: Vec::new(),
        };
        let request = Request {
            offered: self.constraints.len(),
            is_distinct: false,
            constraints: self.constraints,
            order: self.order,
            used: 0b111,
        };
        let chooser = Chooser {
            table: &table,
            is_utf16: self.is_utf16,
            statistics: &statistics,
        };
        chooser.choose(&request, self.caution).unwrap().1
    }
}

fn query(column: i32, operator: i32, argument: Argument) -> Query {
    Query::default().with(column, operator, "BINARY", argument)
}

fn slots(answer: &Answer) -> Vec<usize> {
    answer.arguments.iter().map(|usage| usage.slot).collect()
}

#[test]
fn an_equality_searches_the_index_and_is_tested_again() {
    let answer = query(URL, EQUAL, Argument::Unknown).plan();
    assert_eq!(answer.description, "SEARCH USING INDEX t_url (url = ?)");
    assert_eq!(answer.rows, 2.0);
    assert!(!answer.arguments[0].is_exact);
}

#[test]
fn a_text_literal_is_not_tested_again_but_another_literal_is() {
    for is_text_literal in [true, false] {
        let mut query = query(URL, EQUAL, Argument::Literal);
        query.constraints[0].is_text_literal = is_text_literal;
        assert_eq!(query.plan().arguments[0].is_exact, is_text_literal);
    }
}

#[test]
fn the_rowid_beats_an_index_and_is_exact() {
    let answer = query(URL, EQUAL, Argument::Literal)
        .with(ID, EQUAL, "BINARY", Argument::Literal)
        .plan();
    assert!(answer.description.starts_with("SEARCH USING ROWID"));
    assert_eq!(slots(&answer), [1, 0]);
    assert!(answer.is_one_row && answer.arguments[0].is_exact);
}

#[test]
fn codes_cannot_decide_another_collation() {
    let answer = Query::default()
        .with(URL, EQUAL, "RTRIM", Argument::Literal)
        .plan();
    assert_eq!(
        (answer.description.as_str(), slots(&answer)),
        ("FULL SCAN", vec![])
    );
}

#[test]
fn a_case_insensitive_prefix_becomes_ranges_of_the_index() {
    let derived = query(URL, LIKE, Argument::Literal)
        .with(URL, AT_LEAST, "NOCASE", Argument::Literal)
        .with(URL, LESS, "NOCASE", Argument::Literal);
    let answer = derived.plan();
    assert_eq!(
        answer.description,
        "SEARCH USING INDEX t_url (url IN RANGES)"
    );
    assert_eq!(slots(&answer), [1, 2]);
}

#[test]
fn a_list_is_taken_where_an_index_serves_it_and_in_a_scan_but_not_in_another_search() {
    assert!(query(URL, EQUAL, Argument::List).plan().arguments[0].is_list);
    assert!(query(NOTE, EQUAL, Argument::List).plan().arguments[0].is_list);
    let search = query(NOTE, EQUAL, Argument::List).with(URL, EQUAL, "BINARY", Argument::Unknown);
    assert_eq!(slots(&search.plan()), [1]);
}

#[test]
fn the_index_gives_the_order_unless_it_is_read_in_pieces_or_the_text_is_utf16() {
    let by_url = |query| Query {
        order: vec![(URL, false)],
        ..query
    };
    assert!(by_url(Query::default()).plan().is_ordered);
    assert!(!by_url(query(URL, EQUAL, Argument::List)).plan().is_ordered);
    assert!(
        !by_url(Query {
            is_utf16: true,
            ..Query::default()
        })
        .plan()
        .is_ordered
    );
}

#[test]
fn a_second_plan_leaves_what_may_be_a_row_value_to_sqlite() {
    let join = || query(URL, EQUAL, Argument::Unknown).with(ID, EQUAL, "BINARY", Argument::Unknown);
    assert!(join().plan().may_be_unsound);
    assert_eq!(
        slots(
            &Query {
                caution: Some(Caution::ExceptRowid),
                ..join()
            }
            .plan()
        ),
        [1]
    );
    assert!(
        Query {
            caution: Some(Caution::AllColumns),
            ..join()
        }
        .plan()
        .arguments
        .is_empty()
    );
}
