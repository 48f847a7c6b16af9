//! Compares, hashes and sorts two values of one collatable type, as `text` would under the call's collation.
//!
//! Equality needs only the codes, unless the collation is nondeterministic. Order needs only the codes under "C".

use crate::call::{Bytes, Call, call_builtin, export, function_name, own};
use crate::codes;
use crate::collation::{self, Collation};
use crate::failure::Result;
use crate::text_cache::Text;
use crate::type_function::TypeFunction;
use pgrx::pg_sys::{self, Datum, SortSupport, SortSupportData, panic::pgrx_extern_c_guard};
use std::{cmp::Ordering, ffi::c_int, rc::Rc};

export! {
    ztext_collated_eq => |call| Ok(equal(call)?.into());
    ztext_collated_ne => |call| Ok((!equal(call)?).into());
    ztext_collated_lt => |call| Ok(order(call)?.is_lt().into());
    ztext_collated_le => |call| Ok(order(call)?.is_le().into());
    ztext_collated_ge => |call| Ok(order(call)?.is_ge().into());
    ztext_collated_gt => |call| Ok(order(call)?.is_gt().into());
    ztext_collated_cmp => |call| Ok((order(call)? as i32).into());
    // Of two equal values, text's min and max keep the second.
    ztext_collated_smaller => |call| Ok(call.datum(usize::from(order(call)?.is_ge())));
    ztext_collated_larger => |call| Ok(call.datum(usize::from(order(call)?.is_le())));
    ztext_collated_hash => hash;
    ztext_collated_sort => sort_support;
}

#[inline]
fn equal(call: &Call) -> Result<bool> {
    if collation::is_deterministic(call.collation()) { Ok(codes::equal(call)) } else { Ok(order_texts(call)?.is_eq()) }
}

#[inline]
fn order(call: &Call) -> Result<Ordering> {
    if Collation::of(call.collation()) == Collation::CodePoint { Ok(codes::order(call)) } else { order_texts(call) }
}

#[inline(never)]
fn order_texts(call: &Call) -> Result<Ordering> {
    let (left, right) = (call.bytes(0), call.bytes(1));
    if *left == *right {
        return Ok(Ordering::Equal);
    }
    let function = TypeFunction::of(call.function())?;
    Ok(collation::compare(&Text::of(&function, &left)?, &Text::of(&function, &right)?, call.collation()))
}

#[inline]
fn hash(call: &Call) -> Result<Datum> {
    if collation::is_deterministic(call.collation()) {
        return Ok(codes::hash(call, &call.bytes(0)));
    }
    let text = Text::of(&*TypeFunction::of(call.function())?, &call.bytes(0))?;
    Ok(hash_as_text(call, text.datum()))
}

/// Text's own hash under the call's collation, with a seed if the call has one.
pub fn hash_as_text(call: &Call, text: Datum) -> Datum {
    // SAFETY: each function takes a text, and the second one a seed too.
    unsafe {
        match call.argument_count() {
            1 => call_builtin(pg_sys::F_HASHTEXT, call.collation(), &[text]),
            _ => call_builtin(pg_sys::F_HASHTEXTEXTENDED, call.collation(), &[text, call.datum(1)]),
        }
    }
}

/// A sort under a linguistic collation. It decodes its values, and hands them to text's own sort support.
struct Sort {
    function: Rc<TypeFunction>,
    for_text: SortSupportData,
    compare_texts: unsafe extern "C-unwind" fn(Datum, Datum, SortSupport) -> c_int,
    /// The texts that the server is reading. They are kept here, so that an error in the server skips no destructor.
    held: [Option<Text>; 2],
}

fn sort_support(call: &Call) -> Result<Datum> {
    // SAFETY: a sort support function is given the record to fill in.
    let support = unsafe { &mut *call.datum(0).cast_mut_ptr::<SortSupportData>() };
    if Collation::of(support.ssup_collation) == Collation::CodePoint {
        return codes::sort_support(call);
    }
    let function = TypeFunction::of(call.function())?;
    let mut for_text = *support;
    // SAFETY: these are the steps of `bttextsortsupport`. After an error the server resets the current context.
    unsafe {
        let outer = pg_sys::MemoryContextSwitchTo(support.ssup_cxt);
        pg_sys::varstr_sortsupport(&mut for_text, pg_sys::TEXTOID, support.ssup_collation);
        pg_sys::MemoryContextSwitchTo(outer);
    }
    support.comparator = Some(compare_whole);
    let mut compare_texts = for_text.comparator;
    if for_text.abbrev_converter.is_some() {
        compare_texts = for_text.abbrev_full_comparator;
        // Text's comparator of abbreviated keys compares two numbers, and reads no state.
        support.comparator = for_text.comparator;
        support.abbrev_full_comparator = Some(compare_whole);
        support.abbrev_converter = Some(abbreviate);
        support.abbrev_abort = Some(stop_abbreviating);
    }
    let compare_texts = compare_texts.expect("text has a comparator under every collation");
    // SAFETY: the sort's context is live.
    support.ssup_extra =
        unsafe { own(support.ssup_cxt, Sort { function, for_text, compare_texts, held: [None, None] }) }.cast();
    Ok(Datum::from(0))
}

impl Sort {
    /// Returns the text of `code`, which lasts until the next call for the same side.
    #[inline]
    fn hold(&mut self, side: usize, code: &[u8]) -> Datum {
        let text = Text::of(&self.function, code);
        self.held[side].insert(text.unwrap_or_else(|failure| failure.raise(&function_name(self.function.oid)))).datum()
    }
}

unsafe extern "C-unwind" fn compare_whole(left: Datum, right: Datum, support: SortSupport) -> c_int {
    // SAFETY: the sort passes two values of the column type, and the record that `sort_support` filled in.
    unsafe {
        let sort = &mut *(*support).ssup_extra.cast::<Sort>();
        let texts = pgrx_extern_c_guard(|| {
            let (left, right) = (Bytes::of_varlena(left), Bytes::of_varlena(right));
            (*left != *right).then(|| (sort.hold(0, &left), sort.hold(1, &right)))
        });
        texts.map_or(0, |(left, right)| (sort.compare_texts)(left, right, &mut sort.for_text))
    }
}

unsafe extern "C-unwind" fn abbreviate(value: Datum, support: SortSupport) -> Datum {
    // SAFETY: as in `compare_whole`.
    unsafe {
        let sort = &mut *(*support).ssup_extra.cast::<Sort>();
        let text = pgrx_extern_c_guard(|| sort.hold(0, &Bytes::of_varlena(value)));
        sort.for_text.abbrev_converter.map_or(Datum::from(0), |convert| convert(text, &mut sort.for_text))
    }
}

unsafe extern "C-unwind" fn stop_abbreviating(count: c_int, support: SortSupport) -> bool {
    // SAFETY: the sort passes the record that `sort_support` filled in.
    unsafe {
        let sort = &mut *(*support).ssup_extra.cast::<Sort>();
        sort.for_text.abbrev_abort.is_some_and(|abort| abort(count, &mut sort.for_text))
    }
}
