//! Compares two texts without making sort keys.
//! It compares one level at a time, and stops at the first weight that differs.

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
    let a = &a[shared..];
    let b = &b[shared..];
    let order = if options.shifted {
        at_level(table, a, b, 0, true)
    } else {
        at_level(table, a, b, 0, false)
    };
    order.then_with(|| at_later_levels(table, a, b, options))
}

/// Whether a comparison can start at `rest`.
/// It can if `rest` and the text before it do not affect each other's weights.
#[inline(always)]
fn starts_afresh(table: &CollationTable, rest: &[u8], options: SortOptions) -> bool {
    let Some((token, _)) = split_token(rest) else {
        return true;
    };
    if is_continuation(rest[0]) {
        return false;
    }
    let entry = table.entries.get(token);
    // With the `shifted` option, an accent is ignored if it follows punctuation,
    // so it depends on the text before.
    entry.before == 0 && !(options.shifted && table.elements(token, entry).0.primary == 0)
}

#[inline(always)]
fn at_level(table: &CollationTable, a: &[u8], b: &[u8], level: usize, shifted: bool) -> Ordering {
    let mut a = Elements::new(table, a);
    let mut b = Elements::new(table, b);
    loop {
        let x = a.weight(level, shifted);
        let y = b.weight(level, shifted);
        if x != y || x == 0 {
            return x.cmp(&y);
        }
    }
}

#[inline(never)]
fn at_later_levels(table: &CollationTable, a: &[u8], b: &[u8], options: SortOptions) -> Ordering {
    let mut orders =
        (1..options.levels()).map(|level| at_level(table, a, b, level, options.shifted));
    orders
        .find(|order| order.is_ne())
        .unwrap_or(Ordering::Equal)
}
