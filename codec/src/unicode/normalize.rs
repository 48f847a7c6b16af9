//! Copies the text that passes the form's quick check,
//! and normalizes only the segments that do not.
//!
//! The terms are those of Unicode Standard Annex #15.
//! A **starter** is a code point of combining class 0, such as a letter. The others are **marks**.
//! The **quick check** tells from a table that most text is already in the wanted form.
//! A **segment** is the shortest run of code points that can be normalized on its own.

use super::Form;
use super::normal_table::{Classed, NormalTable, TABLE, depends_on_previous, may_change, reorder};
use crate::memory::{check_available, reserve_checked};
use crate::{Limits, Result};

const BYTES_PER_CHECK: usize = 1 << 16;
/// Where one character must be normalized, the next often must too, as in Korean.
/// So a batch continues up to the next ASCII character, or for about this many bytes.
const BATCH: usize = 32;

pub(super) fn normalize(text: &str, form: Form, limits: &Limits, out: &mut Vec<u8>) -> Result<()> {
    reserve_checked(out, text.len())?;
    if text.is_ascii() {
        out.extend_from_slice(text.as_bytes());
        return Ok(());
    }
    let table = &*TABLE;
    let start = out.len();
    let mut segment = Vec::new();
    let mut at = 0;
    let mut check_at = BYTES_PER_CHECK;
    while at < text.len() {
        let (clean, doubtful) = quick_check(table, &text[at..], form);
        reserve_checked(out, clean)?;
        out.extend_from_slice(&text.as_bytes()[at..at + clean]);
        at += clean;
        if doubtful {
            at += decompose_batch(table, &text[at..], form, limits, &mut segment)?;
            reserve_checked(out, 4 * segment.len())?;
            // The stable sort in `reorder` allocates a copy of the segment.
            check_available(size_of_val(&segment[..]))?;
            reorder(&mut segment);
            if form.composes() {
                compose(table, &mut segment);
            }
            segment
                .drain(..)
                .for_each(|c| crate::token::push_utf8(c.code_point(), out));
        }
        limits.check_text(out.len() - start)?;
        if at >= check_at {
            limits.check_cancel()?;
            check_at = at + BYTES_PER_CHECK;
        }
    }
    Ok(())
}

/// Returns the length of a prefix that is already normalized, and that ends between segments.
/// The flag says whether the segment after it may need work.
#[inline(always)]
fn quick_check(table: &NormalTable, text: &str, form: Form) -> (usize, bool) {
    let mut boundary = 0;
    let mut class = 0;
    for (at, c) in text.char_indices() {
        let properties = if c.is_ascii() {
            Default::default()
        } else {
            table.properties.get(c.into())
        };
        if properties.flags & depends_on_previous(form) == 0 {
            boundary = at;
            if at >= BYTES_PER_CHECK {
                return (at, false);
            }
        } else if properties.class < class {
            return (boundary, true);
        }
        if properties.flags & may_change(form) != 0 {
            return (boundary, true);
        }
        class = properties.class;
    }
    (text.len(), false)
}

/// Decomposes some whole segments, and returns their length in the text.
#[inline(always)]
fn decompose_batch(
    table: &NormalTable,
    text: &str,
    form: Form,
    limits: &Limits,
    segment: &mut Vec<Classed>,
) -> Result<usize> {
    for (count, (at, c)) in text.char_indices().enumerate() {
        let is_boundary = || table.properties.get(c.into()).flags & depends_on_previous(form) == 0;
        if at > 0 && (c.is_ascii() || at >= BATCH && is_boundary()) {
            return Ok(at);
        }
        if (count + 1) % BYTES_PER_CHECK == 0 {
            limits.check_cancel()?;
            reserve_checked(segment, 0)?;
        }
        table.decompose(c.into(), form.is_compatibility(), segment);
    }
    Ok(text.len())
}

/// Canonical composition: joins each code point to the last starter, if the two have a composite.
/// A mark of an equal or higher class between them prevents that.
#[inline(always)]
fn compose(table: &NormalTable, text: &mut Vec<Classed>) {
    let (mut starter, mut kept): (Option<usize>, usize) = (None, 0);
    for at in 0..text.len() {
        let c = text[at];
        if let Some(starter) =
            starter.filter(|&starter| starter + 1 == kept || text[kept - 1].class() < c.class())
            && let Some(composite) = table.compose(text[starter].code_point(), c.code_point())
        {
            text[starter] = Classed::new(composite, 0);
            continue;
        }
        if c.class() == 0 {
            starter = Some(kept);
        }
        text[kept] = c;
        kept += 1;
    }
    text.truncate(kept);
}
