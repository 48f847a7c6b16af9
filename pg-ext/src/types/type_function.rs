//! What a server process knows about each function of a column type.
//!
//! Such a function is named `ztext_<model>_<role>`, whatever its type is called.
//! For a collatable type it is `ztext_<model>_c_<role>`.
//! This is kept by function and not in `fn_extra`, because an index makes a new call site for each
//! probe, in memory that lasts as long as the query.

use crate::server::call::limits;
use crate::server::catalog;
use crate::server::comparison::Comparison;
use crate::server::failure::{ERRCODE_UNDEFINED_OBJECT, Failure, Result};
use crate::server::functions::function_name;
use crate::types::models::{self, SharedModel};
use pgrx::pg_sys::{self, Datum, Oid, SysCacheIdentifier::PROCOID};
use std::cell::{Cell, RefCell};
use std::{ffi::c_int, rc::Rc, sync::Once};
use ztext::ModelId;

/// The most that a buffer keeps between rows.
pub const KEPT_BYTES: usize = 64 << 10;

/// What precedes the role in the name of a collatable type's function.
const COLLATABLE: &str = "c_";

thread_local! {
    /// Never borrowed across a call into the server, any of which may run `forget`.
    static KNOWN: RefCell<Vec<Rc<TypeFunction>>> = const { RefCell::new(Vec::new()) };
}

pub struct TypeFunction {
    pub oid: Oid,
    id: ModelId,
    /// The start of the model's hash, which tells it from the other stored models.
    pub model_key: u64,
    pub is_collatable: bool,
    model: SharedModel,
    buffer: Cell<Vec<u8>>,
    pub role: String,
    pub comparison: Option<Comparison>,
    pub argument_types: Vec<Oid>,
}

impl TypeFunction {
    #[inline]
    pub fn of(oid: Oid) -> Result<Rc<TypeFunction>> {
        TypeFunction::known(oid).map_or_else(|| TypeFunction::look_up(oid), Ok)
    }

    #[inline]
    pub fn known(oid: Oid) -> Option<Rc<TypeFunction>> {
        KNOWN.with_borrow_mut(|known| {
            let at = known.iter().position(|function| function.oid == oid)?;
            // The functions of the running query drift to the front.
            known.swap(at / 2, at);
            Some(known[at / 2].clone())
        })
    }

    #[cold]
    fn look_up(oid: Oid) -> Result<Rc<TypeFunction>> {
        static WATCH: Once = Once::new();
        // SAFETY: the library is never unloaded, so the callback stays valid.
        WATCH.call_once(|| unsafe {
            pg_sys::CacheRegisterSyscacheCallback(PROCOID as c_int, Some(forget), 0.into())
        });

        let name = function_name(oid);
        let parts = name
            .strip_prefix("ztext_")
            .and_then(|rest| rest.split_once('_'));
        let Some((Ok(id), role)) = parts.map(|(id, role)| (id.parse(), role)) else {
            let cause = "this function of a ztext type was renamed: give it back its name";
            return Err(Failure::new(ERRCODE_UNDEFINED_OBJECT, cause));
        };
        let (is_collatable, role) = role
            .strip_prefix(COLLATABLE)
            .map_or((false, role), |role| (true, role));
        let model = models::find(&id)?;
        let function = Rc::new(TypeFunction {
            oid,
            model_key: model
                .hash()
                .iter()
                .take(8)
                .fold(0, |key, &byte| key << 8 | u64::from(byte)),
            is_collatable,
            model,
            id,
            buffer: Cell::default(),
            role: role.into(),
            comparison: Comparison::of_role(role),
            argument_types: catalog::argument_types(oid),
        });
        KNOWN.with_borrow_mut(|known| known.push(function.clone()));
        Ok(function)
    }

    /// The same type's function with another role.
    pub fn sibling(&self, role: &str) -> Result<Oid> {
        let schema = catalog::function_schema(self.oid);
        let role = [if self.is_collatable { COLLATABLE } else { "" }, role].concat();
        let found = models::find_function(&self.id, &role, |_, row| {
            (row.pronamespace == schema).then_some(row.oid)
        });
        found.ok_or_else(|| {
            Failure::new(
                ERRCODE_UNDEFINED_OBJECT,
                format!("the function ztext_{}_{role} is missing", self.id),
            )
        })
    }

    /// Hands `finish` the code of `text`.
    #[inline]
    pub fn encode<R>(&self, text: &[u8], finish: impl FnOnce(&[u8]) -> R) -> Result<R> {
        self.through_buffer(|code| self.model.encode_into(text, &limits(), code), finish)
    }

    /// Hands `finish` the bytes that `code` stands for, which may not be valid text.
    #[inline]
    pub fn decode<R>(&self, code: &[u8], finish: impl FnOnce(&[u8]) -> R) -> Result<R> {
        self.through_buffer(|text| self.model.decode_into(code, &limits(), text), finish)
    }

    #[inline]
    fn through_buffer<R>(
        &self,
        fill: impl FnOnce(&mut Vec<u8>) -> ztext::Result<()>,
        finish: impl FnOnce(&[u8]) -> R,
    ) -> Result<R> {
        let mut buffer = self.buffer.take();
        buffer.clear();
        fill(&mut buffer)?;
        let result = finish(&buffer);
        if buffer.capacity() <= KEPT_BYTES {
            self.buffer.set(buffer);
        }
        Ok(result)
    }
}

/// Runs when any function changes, so that no OID outlives its function here.
/// It cannot panic, and so needs no guard.
extern "C-unwind" fn forget(_: Datum, _: c_int, _: u32) {
    _ = KNOWN.try_with(|known| known.try_borrow_mut().map(|mut known| known.clear()));
}
