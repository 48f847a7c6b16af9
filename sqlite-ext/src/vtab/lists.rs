//! The values of a query's `IN` lists. The cursor makes one search for each combination of them.

use super::Vtab;
use super::plan::{Argument, Plan};
use crate::api::{Value, ValueCopy};
use crate::connection::Variant;
use crate::error::Result;
use std::collections::HashSet;

pub struct Lists {
    /// The values of each argument of `xFilter`. An argument that is not a list has one value.
    values: Vec<Vec<ValueCopy>>,
    /// Which value of each argument the next search takes, or `None` after the last search.
    next: Option<Vec<usize>>,
    /// The rowids that have been returned, if two searches can find the same row.
    returned: Option<HashSet<i64>>,
    /// A bit for each term that an earlier search has widened: see [`Variant::widened`].
    widened: u64,
    pub variant: Variant,
}

impl Lists {
    pub fn new(
        vtab: &Vtab,
        plan: &Plan,
        mut variant: Variant,
        arguments: &[Value],
    ) -> Result<Lists> {
        let mut values = Vec::new();
        let mut may_overlap = false;
        for (index, (term, &argument)) in plan.all_terms().zip(arguments).enumerate() {
            if term.argument != Argument::List || variant.drops(index) {
                values.push(vec![ValueCopy::new(argument)?]);
                continue;
            }
            // A list's values are distinct, so their searches normally find different rows.
            // But a prefix scan or a widened term also finds rows that do not equal its value.
            let list = argument.list()?;
            let is_of_prefix_scan = index >= plan.terms.len();
            may_overlap |= is_of_prefix_scan
                || list
                    .iter()
                    .any(|item| vtab.needs_widening(term, item.get()));
            values.push(list);
        }
        let next = values
            .iter()
            .all(|list| !list.is_empty())
            .then(|| vec![0; values.len()]);
        // A row that DISTINCT stands for has no rowid by which to recognise it.
        variant.takes_shortcut &= !may_overlap;
        Ok(Lists {
            values,
            next,
            returned: may_overlap.then(HashSet::new),
            widened: 0,
            variant,
        })
    }

    /// The statement and the arguments for the next search, or `None` after the last search.
    pub fn next_search(&mut self, vtab: &Vtab, plan: &Plan) -> Option<(Variant, Vec<Value<'_>>)> {
        let positions = self.next.as_mut()?;
        let arguments: Vec<_> = self
            .values
            .iter()
            .zip(&*positions)
            .map(|(list, &at)| list[at].get())
            .collect();
        // Step to the next combination, with the last list changing fastest.
        match (0..positions.len()).rfind(|&index| positions[index] + 1 < self.values[index].len()) {
            Some(index) => {
                positions[index] += 1;
                positions[index + 1..].fill(0);
            }
            None => self.next = None,
        }
        let mut widened = vtab.widened_terms(plan, &arguments);
        // Widening adds the same texts for every number.
        // So if only one list has several values, its term needs to be widened only once.
        let mut long_lists = (0..self.values.len()).filter(|&index| self.values[index].len() > 1);
        if let (Some(only), None) = (long_lists.next(), long_lists.next()) {
            let already = self.widened & (1 << only);
            self.widened |= widened;
            widened &= !already;
        }
        Some((
            Variant {
                widened,
                ..self.variant
            },
            arguments,
        ))
    }

    #[inline]
    pub fn may_repeat_rows(&self) -> bool {
        self.returned.is_some()
    }

    /// Whether the row has not been returned before.
    pub fn is_new(&mut self, rowid: i64) -> Result<bool> {
        let Some(returned) = &mut self.returned else {
            return Ok(true);
        };
        returned.try_reserve(1)?;
        Ok(returned.insert(rowid))
    }
}
