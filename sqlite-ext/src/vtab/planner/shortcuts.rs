//! Decides where the storage table does more than search an index:
//! paging, testing whole lists, counting, and serving a join from an automatic index.

use super::chooser::Candidate;
use super::index_choice::IndexChoice;
use super::request::Request;
use crate::connection::MAX_WHOLE_LISTS;
use crate::vtab::plan::{Argument, Operator, Plan, Shortcut, Source, Term};
use std::ffi::c_int;

/// `SQLITE_INDEX_CONSTRAINT_LIMIT` and `_OFFSET`, which are newer than rusqlite's bindings.
const LIMIT: c_int = 73;
const OFFSET: c_int = 74;

/// A search of an index that is expected to find at most this many rows needs no further help.
const MAX_NARROW_ROWS: f64 = 100.0;

/// What a search of an automatic index is said to cost, as a share of a scan.
/// Its real cost is in the building, which a plan cannot state.
/// So this is high enough for any real index to win.
const AUTOMATIC_INDEX_COST: f64 = 0.5;

/// A prefix may match any share of the rows, so a join does not wait long before it builds an index.
const MAX_PREFIX_SCANS_PER_SCAN: u32 = 4;

/// The share of the rows that is expected to pass a condition which no index serves.
/// These are near SQLite's guesses for a plain table, so that it orders a join as it would there.
const SHARE_AFTER_EQUALITY: f64 = 0.25;
const SHARE_AFTER_OTHER: f64 = 0.9;

/// The storage table counts rows about this many times as fast as a cursor reads them.
const COUNTING_SPEED: f64 = 64.0;
const MIN_ROWS_BEFORE_COUNTING: u64 = 256;

/// The slots of the LIMIT and of any OFFSET, if the storage table can apply them and gains by it.
/// It must decide every condition, and the whole order, in a single search.
pub fn paging(
    request: &Request,
    best: &IndexChoice,
    candidates: &[Candidate],
    can_order: bool,
) -> Option<Vec<usize>> {
    let slot_of = |operator| {
        let found = request.constraints.iter().find(|c| c.operator == operator);
        found.map(|constraint| constraint.slot)
    };
    let slots = Vec::from_iter([slot_of(LIMIT)?].into_iter().chain(slot_of(OFFSET)));
    // SQLite may call the search of a rowid once for each value of a list.
    let is_by_rowid = |candidate: &Candidate| {
        let term = &candidate.term;
        term.operand.source == Source::Rowid && term.operator == Operator::Equal
    };
    let is_possible = candidates.len() + slots.len() == request.offered
        && can_order
        && best.prefix_scan.is_none()
        && !candidates.iter().any(is_by_rowid);
    let needs_sort = !request.order.is_empty() && !best.is_ordered;
    (is_possible && (slots.len() == 2 || needs_sort)).then_some(slots)
}

pub fn is_narrow(best: &IndexChoice) -> bool {
    !best.keyed.is_empty() && best.rows <= MAX_NARROW_ROWS
}

/// Whether the plan has lists, and one search is to test all their values.
pub fn takes_lists_whole(best: &IndexChoice, candidates: &[Candidate], is_paged: bool) -> bool {
    let is_list = |candidate: &Candidate| candidate.term.argument == Argument::List;
    let count = candidates.iter().filter(|c| is_list(c)).count();
    let searches_for_list = best.keyed.iter().any(|&at| is_list(&candidates[at]));
    (1..=MAX_WHOLE_LISTS).contains(&count)
        && best.prefix_scan.is_none()
        && (is_paged || !searches_for_list && !is_narrow(best))
}

/// The positions of the terms that may join the table to another, and that no index serves.
pub fn hashed_terms(best: &IndexChoice, terms: &[Term]) -> Vec<usize> {
    let is_hashed = |&index: &usize| {
        let term = &terms[index];
        term.argument == Argument::Unknown
            && matches!(term.operator, Operator::Equal | Operator::Is)
            && term.operand.source != Source::Rowid
            && term.operand.has_known_order()
    };
    let hashed: Vec<usize> = (0..terms.len()).filter(is_hashed).collect();
    let adds_to_index = hashed.last().is_some_and(|&last| last >= best.keyed.len());
    match adds_to_index && !is_narrow(best) {
        true => hashed,
        false => Vec::new(),
    }
}

/// How many searches read as many rows as the table has.
pub fn searches_per_scan(best: &IndexChoice, table_rows: f64) -> u32 {
    let searches = (table_rows / best.rows).round() as u32;
    match best.prefix_scan {
        Some(_) => searches.min(MAX_PREFIX_SCANS_PER_SCAN),
        None => searches,
    }
}

pub fn has_limit(request: &Request) -> bool {
    request.constraints.iter().any(|c| c.operator == LIMIT)
}

/// Whether the plan is a simple search for a key, in no order, that `row_cache.rs` can answer.
pub fn is_cacheable(plan: &Plan) -> bool {
    let is_hashable = |(_, term): (usize, &Term)| {
        let is_selected = match term.operand.source {
            Source::Rowid => true,
            Source::Stored(position) => plan.results[position].is_some(),
            Source::Decoded(_) => false,
        };
        is_selected && term.operand.collation == "BINARY"
    };
    // SQLite does not test a condition on the rowid again, so the cache must apply it.
    let needs_storage =
        |term: &Term| term.operand.source == Source::Rowid && term.argument != Argument::Literal;
    let rowid_keys = plan.join_keys().filter(|(_, term)| needs_storage(term));
    plan.join_keys().next().is_some()
        && plan.join_keys().all(is_hashable)
        && rowid_keys.count() <= 1
        && !plan.terms[plan.keyed..].iter().any(needs_storage)
        && !plan.has_lists
        && plan.hashed.is_empty()
        && plan.prefix_scan.is_none()
        && plan.order.is_empty()
        && plan.shortcut == Shortcut::None
        && !plan.may_update
}

/// The rows that a cursor reads before it has the storage table count the rest.
/// A query may stop early. The count then wastes about as much time as those rows took.
pub fn rows_before_counting(table_rows: f64) -> u64 {
    let rows = (table_rows / COUNTING_SPEED) as u64;
    rows.next_power_of_two().max(MIN_ROWS_BEFORE_COUNTING)
}

/// The cost of a plan, and the rows that it returns.
pub fn estimate(plan: &Plan, best: &IndexChoice, table_rows: f64) -> (f64, f64) {
    let mut cost = best.cost(table_rows);
    if !plan.hashed.is_empty() {
        cost *= AUTOMATIC_INDEX_COST;
    }
    let filters = plan.terms.iter().skip(plan.keyed);
    let shares = filters.map(|term| match term.operator.is_equality() {
        true => SHARE_AFTER_EQUALITY,
        false => SHARE_AFTER_OTHER,
    });
    (cost, (best.rows * shares.fold(1.0, f64::min)).max(1.0))
}
