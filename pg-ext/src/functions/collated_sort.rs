//! Sorts a collatable type under a linguistic collation, with text's own sort support.
//!
//! The server lets a sort replace each value of its first key with a number,
//! the **abbreviated key**.
//! Here that number is a [`Handle`] to the decoded text,
//! so each distinct value is decoded only once.
//! Later keys, merges and sorts with a LIMIT have no abbreviated keys,
//! and use `text_cache` instead.

use crate::functions::code_sort;
use crate::functions::sort_texts::{Found, PLACE_BITS, Place, SortTexts};
use crate::server::bytes::Bytes;
use crate::server::call::Call;
use crate::server::collation::Collation;
use crate::server::encoding::from_codec;
use crate::server::failure::Result;
use crate::server::functions::function_name;
use crate::server::memory::own;
use crate::types::text_cache::Text;
use crate::types::type_function::TypeFunction;
use pgrx::pg_sys::{self, Datum, SortSupport, SortSupportData, panic::pgrx_extern_c_guard};
use std::{ffi::c_int, rc::Rc};

struct Sort {
    function: Rc<TypeFunction>,
    /// The sort support of `text` under the same collation.
    for_text: SortSupportData,
    compare_texts: unsafe extern "C-unwind" fn(Datum, Datum, SortSupport) -> c_int,
    /// The two texts that are being compared.
    /// They are kept here and not on the stack,
    /// where an error in the server would skip their destructors.
    held: [Text; 2],
    texts: SortTexts,
    /// Whether each record also has the abbreviated key that `text` would use.
    /// `text` makes no such keys under glibc, and stops making them if few of them differ.
    has_keys: bool,
    /// Whether the values in memory have been sorted.
    /// The server then writes them all to disk before it reads another,
    /// so their records can be dropped.
    is_sorted: bool,
}

/// The low bits are the place of the value's record in [`SortTexts`].
/// The high bits are those of text's own abbreviated key, which alone decide many comparisons.
/// Equal values must get equal handles, because `DISTINCT` in an aggregate relies on that.
#[derive(Clone, Copy, PartialEq)]
struct Handle(u64);

impl Handle {
    const PLACE_MASK: u64 = (1 << PLACE_BITS) - 1;
    /// The handle of a value that has no record. It decides no comparison.
    const NONE: Handle = Handle(u64::MAX);

    fn new(key: u64, place: Place) -> Handle {
        Handle(key & !Handle::PLACE_MASK | u64::from(place.0))
    }

    fn place(self) -> Place {
        Place((self.0 & Handle::PLACE_MASK) as u32)
    }
}

pub fn sort_support(call: &Call) -> Result<Datum> {
    // SAFETY: a sort support function is given the record to fill in.
    let support = unsafe { &mut *call.datum(0).cast_mut_ptr::<SortSupportData>() };
    let collation = Collation::of(support.ssup_collation);
    if collation == Collation::CodePoint {
        return code_sort::sort_support(call);
    }
    // Under a nondeterministic collation, equal values may have different codes.
    // They would get different handles, so none are used.
    support.abbreviate &=
        collation == Collation::Deterministic && size_of::<Datum>() == size_of::<Handle>();
    let function = TypeFunction::of(call.function())?;
    let mut for_text = *support;
    // SAFETY: these are the steps of `bttextsortsupport`.
    // After an error the server resets the current context.
    // The two settings are read on the server's only thread.
    let max_kilobytes = unsafe {
        let outer = pg_sys::MemoryContextSwitchTo(support.ssup_cxt);
        pg_sys::varstr_sortsupport(&mut for_text, pg_sys::TEXTOID, support.ssup_collation);
        pg_sys::MemoryContextSwitchTo(outer);
        pg_sys::work_mem.max(pg_sys::maintenance_work_mem)
    };
    let has_keys = for_text.abbrev_converter.is_some();
    let compare_texts = if has_keys {
        for_text.abbrev_full_comparator
    } else {
        for_text.comparator
    };
    let sort = Sort {
        function,
        for_text,
        compare_texts: compare_texts.expect("text has a comparator under every collation"),
        held: Default::default(),
        texts: SortTexts::new(max_kilobytes as usize * 1024),
        has_keys,
        is_sorted: false,
    };
    // SAFETY: the sort's context is live.
    support.ssup_extra = unsafe { own(support.ssup_cxt, sort) }.cast();
    support.comparator = Some(compare_codes);
    if support.abbreviate {
        support.abbrev_full_comparator = support.comparator.replace(compare_handles);
        support.abbrev_converter = Some(make_handle);
        support.abbrev_abort = Some(review_keys);
    }
    Ok(Datum::from(0))
}

impl Sort {
    /// # Safety
    /// `support` was filled in by `sort_support`, and no other reference to its state is in use.
    #[inline]
    unsafe fn of<'a>(support: SortSupport) -> &'a mut Sort {
        // SAFETY: as the caller promises.
        unsafe { &mut *(*support).ssup_extra.cast() }
    }

    fn checked<T>(&self, result: Result<T>) -> T {
        result.unwrap_or_else(|failure| failure.raise(&function_name(self.function.oid)))
    }

    /// Returns the text of `code`, which lasts until the next call for the same side.
    #[inline]
    fn hold(&mut self, side: usize, code: &[u8]) -> Datum {
        let decoded = self.held[side].set(&self.function, code);
        self.checked(decoded);
        self.held[side].datum()
    }

    /// Finds or adds the record of `code`, and says whether it is new.
    fn record(&mut self, code: &[u8]) -> Option<(Place, bool)> {
        if std::mem::take(&mut self.is_sorted) {
            self.texts.clear();
        }
        let hash = match self.texts.find(code) {
            Found::At(place) => return Some((place, false)),
            Found::Missing(hash) => hash,
            Found::Refused => return None,
        };
        let added = self.function.decode(code, |text| {
            from_codec(text, |text| self.texts.add(hash, code, text))
        });
        Some((self.checked(added.and_then(|added| added))?, true))
    }
}

unsafe extern "C-unwind" fn compare_codes(
    left: Datum,
    right: Datum,
    support: SortSupport,
) -> c_int {
    // SAFETY: the sort passes two values of the column type,
    // and the record that `sort_support` filled in.
    unsafe {
        let sort = Sort::of(support);
        let texts = pgrx_extern_c_guard(|| {
            let left = Bytes::of_varlena(left);
            let right = Bytes::of_varlena(right);
            (*left != *right).then(|| (sort.hold(0, &left), sort.hold(1, &right)))
        });
        texts.map_or(0, |(left, right)| {
            (sort.compare_texts)(left, right, &mut sort.for_text)
        })
    }
}

unsafe extern "C-unwind" fn make_handle(value: Datum, support: SortSupport) -> Datum {
    // SAFETY: as in `compare_codes`. Text's converter takes a text, and its own record.
    unsafe {
        let sort = Sort::of(support);
        let Some((place, is_new)) = pgrx_extern_c_guard(|| sort.record(&Bytes::of_varlena(value)))
        else {
            return Handle::NONE.0.into();
        };
        let Some((mut key, text)) = sort.texts.get(place) else {
            return Handle::NONE.0.into();
        };
        if let Some(convert) = sort
            .for_text
            .abbrev_converter
            .filter(|_| is_new && sort.has_keys)
        {
            key = convert(text, &mut sort.for_text).value() as u64;
            sort.texts.set_key(place, key);
        }
        Handle::new(key, place).0.into()
    }
}

/// Compares two handles. If it returns 0, the server goes on to compare the values themselves.
unsafe extern "C-unwind" fn compare_handles(
    left: Datum,
    right: Datum,
    support: SortSupport,
) -> c_int {
    // SAFETY: the sort passes the record that `sort_support` filled in.
    let sort = unsafe { Sort::of(support) };
    sort.is_sorted = true;
    let left = Handle(left.value() as u64);
    let right = Handle(right.value() as u64);
    if left == right || left == Handle::NONE || right == Handle::NONE {
        return 0;
    }
    if sort.has_keys && (left.0 ^ right.0) > Handle::PLACE_MASK {
        return left.0.cmp(&right.0) as c_int;
    }
    let records = (sort.texts.get(left.place()), sort.texts.get(right.place()));
    let (Some((left_key, left_text)), Some((right_key, right_text))) = records else {
        return 0;
    };
    if sort.has_keys && left_key != right_key {
        return left_key.cmp(&right_key) as c_int;
    }
    // SAFETY: text's comparator takes two texts, and its own record.
    unsafe { (sort.compare_texts)(left_text, right_text, &mut sort.for_text) }
}

/// The server calls this to ask whether to stop abbreviating. Handles are always worth having.
/// The question is passed on to `text`, whose own keys may not be.
unsafe extern "C-unwind" fn review_keys(count: c_int, support: SortSupport) -> bool {
    // SAFETY: the sort passes the record that `sort_support` filled in.
    unsafe {
        let sort = Sort::of(support);
        if let Some(gives_up) = sort.for_text.abbrev_abort.filter(|_| sort.has_keys) {
            sort.has_keys = !gives_up(count, &mut sort.for_text);
        }
    }
    false
}
