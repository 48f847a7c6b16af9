//! Finds models in the catalog.
//!
//! A model's file is stored as text in the SET clause of a **holder** function.
//! That is `ztext_<model>_model`, or `ztext_<model>_c_model` for a collatable type.
//! A model is found by its own hash and checked against it,
//! so a cached model cannot be out of date.

use crate::server::failure::{ERRCODE_DATA_CORRUPTED, ERRCODE_UNDEFINED_OBJECT, Failure, Result};
use crate::server::functions::{CatalogFunction, find_compiled_function};
use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use std::{cell::RefCell, ops::Deref, rc::Rc};
use ztext::{Model, ModelId};

const HOLDERS: [&str; 2] = ["model", "c_model"];

/// The setting that holds a model in base64, and the one in which release 0.1.0 held it in hex.
const SETTING: &[u8] = b"ztext.model_base64=";
const HEX_SETTING: &[u8] = b"ztext.model=";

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
        .any(|role| find_function(id, role, |_| Some(())).is_some())
}

/// Reads a model into the cache, and evicts any cached model that has been dropped.
fn load(id: &ModelId) -> Result<Rc<Model>> {
    let damaged = || {
        Failure::new(
            ERRCODE_DATA_CORRUPTED,
            format!("the stored file of model '{id}' is damaged"),
        )
    };
    let file = HOLDERS
        .iter()
        .find_map(|role| find_function(id, role, stored_file))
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

/// Calls `read` on each C function that has this model and role, until it returns a result.
pub fn find_function<T>(
    id: &ModelId,
    role: &str,
    read: impl Fn(&CatalogFunction) -> Option<T>,
) -> Option<T> {
    find_compiled_function(&format!("ztext_{}_{role}", id.key()), read)
}

fn stored_file(holder: &CatalogFunction) -> Option<Vec<u8>> {
    holder.find_setting(|setting| match setting.strip_prefix(SETTING) {
        Some(text) => BASE64_STANDARD_NO_PAD.decode(text).ok(),
        None => unhex(setting.strip_prefix(HEX_SETTING)?),
    })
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
