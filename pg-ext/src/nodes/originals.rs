//! Asks `ztext_internal.originals` what a column was before its conversion.

use crate::server::internal::{self, Argument};
use pgrx::pg_sys::{self, Datum, Oid};
use std::{cell::RefCell, collections::BTreeMap, ffi::CStr, sync::Once};

#[derive(Clone, Copy)]
pub struct Original {
    pub is_varchar: bool,
    /// `None` stands for the default collation.
    pub collation: Option<Oid>,
}

thread_local! {
    /// By the OID of the table and the number of the column.
    /// This is never borrowed across a call into the server,
    /// because any such call may run `forget`.
    static KNOWN: RefCell<BTreeMap<(u32, i16), Original>> = const { RefCell::new(BTreeMap::new()) };
}

/// What a column was, from a cache.
pub fn original_of(table: Oid, number: i16) -> Original {
    static WATCH: Once = Once::new();
    // SAFETY: the library is never unloaded, so the callback stays valid.
    WATCH.call_once(|| unsafe { pg_sys::CacheRegisterRelcacheCallback(Some(forget), 0.into()) });

    let key = (table.to_u32(), number);
    KNOWN
        .with_borrow(|known| known.get(&key).copied())
        .unwrap_or_else(|| {
            // The column's type is today's in any isolation level, so its record must be too.
            let original = internal::with_latest_snapshot(|| Original {
                is_varchar: was_varchar(table, number),
                collation: former_collation(table, number),
            });
            KNOWN.with_borrow_mut(|known| known.insert(key, original));
            original
        })
}

/// Runs whenever a table changes, or with `InvalidOid` if any may have.
/// It cannot panic, and so needs no guard.
extern "C-unwind" fn forget(_: Datum, table: Oid) {
    let is_kept = |key: &(u32, i16)| table != pg_sys::InvalidOid && key.0 != table.to_u32();
    _ = KNOWN.try_with(|known| {
        known
            .try_borrow_mut()
            .map(|mut known| known.retain(|key, _| is_kept(key)))
    });
}

pub fn was_varchar(table: Oid, number: i16) -> bool {
    ask(c"was_varchar", &[table.into(), number.into()])
}

/// Whether a column was never converted, but has the name and the type of a former `varchar`.
pub fn may_copy_varchar(table: Oid, number: i16) -> bool {
    ask(c"may_copy_varchar", &[table.into(), number.into()])
}

/// Whether any column of the type was a `varchar`.
pub fn has_former_varchar(type_oid: Oid) -> bool {
    ask(c"has_former_varchar", &[type_oid.into()])
}

/// The collation that a column had as plain text, unless that was the default.
pub fn former_collation(table: Oid, number: i16) -> Option<Oid> {
    let found = internal::call(c"former_collation", &[table.into(), number.into()])?;
    Some(Oid::from(found.value() as u32))
}

/// Calls a boolean function. The answer is no if it cannot be called.
fn ask(name: &CStr, arguments: &[Argument]) -> bool {
    internal::call(name, arguments).is_some_and(|answer| answer.value() != 0)
}
