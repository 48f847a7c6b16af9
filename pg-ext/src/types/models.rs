//! Finds models in the catalog.
//!
//! The function `ztext_<model>_model`, or `ztext_<model>_c_model` for a collatable type, holds the
//! model's file, in hex, in its SET clause. As a model is found by its own hash, and is checked
//! against it, the cache cannot go stale.

use crate::server::bytes::Bytes;
use crate::server::failure::{ERRCODE_DATA_CORRUPTED, ERRCODE_UNDEFINED_OBJECT, Failure, Result};
use pgrx::pg_sys::{self, Datum, HeapTuple, SysCacheIdentifier::PROCNAMEARGSNSP};
use std::{cell::RefCell, ffi::CString, ops::Deref, ptr, rc::Rc};
use ztext::{Model, ModelId};

const HOLDERS: [&str; 2] = ["model", "c_model"];
const SETTING: &[u8] = b"ztext.model=";

thread_local! {
    static LOADED: RefCell<Vec<Rc<Model>>> = const { RefCell::new(Vec::new()) };
}

pub enum SharedModel {
    Builtin(&'static Model),
    Trained(Rc<Model>),
}

impl Deref for SharedModel {
    type Target = Model;

    #[inline]
    fn deref(&self) -> &Model {
        match self {
            SharedModel::Builtin(model) => model,
            SharedModel::Trained(model) => model,
        }
    }
}

pub fn find(id: &ModelId) -> Result<SharedModel> {
    if id.is_builtin() {
        return Ok(SharedModel::Builtin(Model::builtin()));
    }
    let unknown = || {
        Failure::new(
            ERRCODE_UNDEFINED_OBJECT,
            format!("unknown model '{id}': it is not in ztext_models"),
        )
    };
    if !is_stored(id) {
        return Err(unknown());
    }
    let model =
        match LOADED.with_borrow(|loaded| loaded.iter().find(|model| id.matches(model)).cloned()) {
            Some(model) => model,
            None => load(id)?,
        };
    if id.matches(&model) {
        Ok(SharedModel::Trained(model))
    } else {
        Err(unknown())
    }
}

fn is_stored(id: &ModelId) -> bool {
    HOLDERS
        .iter()
        .any(|role| find_function(id, role, |_, _| Some(())).is_some())
}

/// Reads a model into the cache, and lets go of those that have been dropped since.
fn load(id: &ModelId) -> Result<Rc<Model>> {
    let damaged = || {
        Failure::new(
            ERRCODE_DATA_CORRUPTED,
            format!("the stored file of model '{id}' is damaged"),
        )
    };
    let file = HOLDERS
        .iter()
        .find_map(|role| find_function(id, role, |tuple, _| stored_file(tuple)))
        .ok_or_else(damaged)?;
    let model = Rc::new(Model::from_bytes(&file)?);
    if model.id().key() != id.key() {
        return Err(damaged());
    }
    let mut loaded = LOADED.take();
    loaded.retain(|other| other.hash() != model.hash() && is_stored(&other.id()));
    loaded.push(model.clone());
    LOADED.set(loaded);
    Ok(model)
}

/// Asks `read` about each C function of this name, in any schema. Only a superuser can make one.
pub fn find_function<T>(
    id: &ModelId,
    role: &str,
    read: impl Fn(HeapTuple, &pg_sys::FormData_pg_proc) -> Option<T>,
) -> Option<T> {
    find_compiled_function(&format!("ztext_{}_{role}", id.key()), read)
}

/// The same for any name, and for the server's own functions too.
pub fn find_compiled_function<T>(
    name: &str,
    read: impl Fn(HeapTuple, &pg_sys::FormData_pg_proc) -> Option<T>,
) -> Option<T> {
    let name = CString::new(name).ok()?;
    let none = Datum::from(0);
    // SAFETY: the list pins its tuples until it is released; after an error the resource owner
    // releases it.
    unsafe {
        let list =
            pg_sys::SearchSysCacheList(PROCNAMEARGSNSP as i32, 1, name.as_ptr().into(), none, none);
        let found = (*list)
            .members
            .as_slice((*list).n_members as usize)
            .iter()
            .find_map(|&member| {
                let tuple = &raw mut (*member).tuple;
                let row = &*pg_sys::heap_tuple_get_struct::<pg_sys::FormData_pg_proc>(tuple);
                if COMPILED_LANGUAGES.contains(&row.prolang.into()) {
                    read(tuple, row)
                } else {
                    None
                }
            });
        pg_sys::ReleaseCatCacheList(list);
        found
    }
}

/// `INTERNALlanguageId` and `ClanguageId` in `pg_language_d.h`, which pgrx does not bind.
const COMPILED_LANGUAGES: [u32; 2] = [12, 13];

fn stored_file(function: HeapTuple) -> Option<Vec<u8>> {
    let (mut null, mut settings, mut count) = (false, ptr::null_mut(), 0);
    // SAFETY: `function` is a pinned row of pg_proc, whose `proconfig` is NULL or a text[] without
    // NULLs. The settings point into `array`, which is a copy, and are read before it is freed.
    unsafe {
        let column = pg_sys::Anum_pg_proc_proconfig as i16;
        let stored = pg_sys::SysCacheGetAttr(PROCNAMEARGSNSP as i32, function, column, &mut null);
        if null {
            return None;
        }
        let array = pg_sys::pg_detoast_datum_copy(stored.cast_mut_ptr());
        let (text, align) = (pg_sys::TEXTOID, pg_sys::TYPALIGN_INT as _);
        pg_sys::deconstruct_array(
            array.cast(),
            text,
            -1,
            false,
            align,
            &mut settings,
            ptr::null_mut(),
            &mut count,
        );
        let file = (0..count as usize)
            .find_map(|n| unhex(Bytes::of_varlena(*settings.add(n)).strip_prefix(SETTING)?));
        pg_sys::pfree(array.cast());
        file
    }
}

fn unhex(digits: &[u8]) -> Option<Vec<u8>> {
    // A digit's low four bits are its value, and a letter's are nine less.
    let value = |digit: u8| (digit & 15) + 9 * (digit >> 6);
    let valid = digits
        .iter()
        .fold(true, |valid, digit| valid & digit.is_ascii_hexdigit());
    valid.then(|| {
        digits
            .as_chunks()
            .0
            .iter()
            .map(|&[high, low]| value(high) << 4 | value(low))
            .collect()
    })
}
