//! Compares two texts with no keys, and reads each only as far as the first difference.

use super::SortOptions;
use super::collation_table::{CollationTable, TABLE};
use super::elements::{Elements, split_token};
use crate::method::common_prefix;
use crate::token::is_continuation;
use std::cmp::Ordering;

pub(super) fn compare(a: &[u8], b: &[u8], options: SortOptions) -> Ordering {
    let mut shared = common_prefix(a, b);
    if shared == a.len() && shared == b.len() {
        return Ordering::Equal;
    }
    let table = &*TABLE;
    while shared > 0
        && !(starts_afresh(table, &a[shared..], options)
            && starts_afresh(table, &b[shared..], options))
    {
        shared -= 1;
    }
    let (a, b) = (&a[shared..], &b[shared..]);
    let order = if options.shifted {
        at_level(table, a, b, 0, true)
    } else {
        at_level(table, a, b, 0, false)
    };
    order.then_with(|| finer(table, a, b, options))
}

/// Whether `rest` has the same weights whatever text comes before it, and leaves that text's
/// weights alone.
#[inline(always)]
fn starts_afresh(table: &CollationTable, rest: &[u8], options: SortOptions) -> bool {
    let Some((token, _)) = split_token(rest) else {
        return true;
    };
    if is_continuation(rest[0]) {
        return false;
    }
    let entry = table.entries.get(token);
    // When shifted, an element with no primary vanishes after a variable one.
    entry.before == 0 && !(options.shifted && table.elements(token, entry).0.primary == 0)
}

#[inline(always)]
fn at_level(table: &CollationTable, a: &[u8], b: &[u8], level: usize, shifted: bool) -> Ordering {
    let (mut a, mut b) = (Elements::new(table, a), Elements::new(table, b));
    loop {
        let (x, y) = (a.weight(level, shifted), b.weight(level, shifted));
        if x != y || x == 0 {
            return x.cmp(&y);
        }
    }
}

#[inline(never)]
fn finer(table: &CollationTable, a: &[u8], b: &[u8], options: SortOptions) -> Ordering {
    let mut orders =
        (1..options.levels()).map(|level| at_level(table, a, b, level, options.shifted));
    orders
        .find(|order| order.is_ne())
        .unwrap_or(Ordering::Equal)
}
