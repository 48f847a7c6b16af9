//! What a server process knows about each function of a column type.
//!
//! Such a function is named `ztext_<model>_<role>`, whatever its type is called.
//! For a collatable type it is `ztext_<model>_c_<role>`.
//! The **role** is its job, such as `in` or `eq`.
//!
//! The records are cached by OID for the whole process, and not in the call site's `fn_extra`.
//! An index makes a new call site for each search, and frees none of them until the query ends.

use crate::server::call::limits;
use crate::server::catalog;
use crate::server::comparison::Comparison;
use crate::server::failure::{ERRCODE_UNDEFINED_OBJECT, Failure, Result};
use crate::server::functions::{function_name, on_function_change};
use crate::server::global::Global;
use crate::server::memory::on_transaction_end;
use crate::types::models::{self, SharedModel};
use pgrx::pg_sys::{Datum, Oid, XactEvent};
use std::cell::{Cell, RefCell};
use std::ffi::{c_int, c_void};
use std::{rc::Rc, sync::Once};
use ztext::ModelId;
use ztext::repeats::RepeatCache;

/// A buffer that has grown past this size is freed, and not kept for the next row.
pub const KEPT_BYTES: usize = 64 << 10;

/// What precedes the role in the name of a collatable type's function.
const COLLATABLE: &str = "c_";

thread_local! {
    /// This is never borrowed across a call into the server,
    /// because any such call may run `forget`.
    static KNOWN: RefCell<Vec<Rc<TypeFunction>>> = const { RefCell::new(Vec::new()) };
}

pub struct TypeFunction {
    pub oid: Oid,
    id: ModelId,
    /// The start of the model's hash, which tells it from the other stored models.
    pub model_key: u64,
    pub is_collatable: bool,
    model: SharedModel,
    workspace: Cell<Option<Box<Workspace>>>,
    pub role: String,
    pub comparison: Option<Comparison>,
    pub argument_types: Vec<Oid>,
}

/// The memory that a function codes in. It is freed when the transaction ends.
#[derive(Default)]
struct Workspace {
    buffer: Vec<u8>,
    codes: RepeatCache,
    texts: RepeatCache,
}

/// Whether any function has been given a workspace in this transaction.
static HAS_WORKSPACES: Global<bool> = Global::new(false);

impl TypeFunction {
    #[inline]
    pub fn of(oid: Oid) -> Result<Rc<TypeFunction>> {
        TypeFunction::known(oid).map_or_else(|| TypeFunction::look_up(oid), Ok)
    }

    #[inline]
    pub fn known(oid: Oid) -> Option<Rc<TypeFunction>> {
        KNOWN.with_borrow_mut(|known| {
            let at = known.iter().position(|function| function.oid == oid)?;
            // Each hit moves a function halfway to the front, so the busy ones are found first.
            known.swap(at / 2, at);
            Some(known[at / 2].clone())
        })
    }

    #[cold]
    fn look_up(oid: Oid) -> Result<Rc<TypeFunction>> {
        static WATCH: Once = Once::new();
        WATCH.call_once(|| {
            on_function_change(forget);
            on_transaction_end(free_workspaces);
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
            workspace: Cell::default(),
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
        let found = models::find_function(&self.id, &role, |function| {
            (function.row.pronamespace == schema).then_some(function.row.oid)
        });
        found.ok_or_else(|| {
            Failure::new(
                ERRCODE_UNDEFINED_OBJECT,
                format!("the function ztext_{}_{role} is missing", self.id),
            )
        })
    }

    /// Calls `finish` with the code of `text`.
    #[inline]
    pub fn encode<R>(&self, text: &[u8], finish: impl FnOnce(&[u8]) -> R) -> Result<R> {
        self.with_workspace(|Workspace { buffer, codes, .. }| {
            let encode = |code: &mut Vec<u8>| self.model.encode_into(text, &limits(), code);
            Ok(finish(codes.get_or_compute(text, buffer, encode)?))
        })
    }

    /// Calls `finish` with the bytes that `code` stands for.
    /// If `code` is damaged, they may not be valid text.
    #[inline]
    pub fn decode<R>(&self, code: &[u8], finish: impl FnOnce(&[u8]) -> R) -> Result<R> {
        self.with_workspace(|Workspace { buffer, texts, .. }| {
            let decode = |text: &mut Vec<u8>| self.model.decode_into(code, &limits(), text);
            Ok(finish(texts.get_or_compute(code, buffer, decode)?))
        })
    }

    /// The workspace is taken out meanwhile, since `work` may call the server, and that may call us.
    #[inline]
    fn with_workspace<R>(&self, work: impl FnOnce(&mut Workspace) -> Result<R>) -> Result<R> {
        let mut workspace = self.workspace.take().unwrap_or_else(|| {
            HAS_WORKSPACES.set(true);
            Box::default()
        });
        let result = work(&mut workspace);
        if workspace.buffer.capacity() > KEPT_BYTES {
            workspace.buffer = Vec::new();
        }
        self.workspace.set(Some(workspace));
        result
    }
}

/// It cannot panic, and so needs no guard.
extern "C-unwind" fn free_workspaces(_: XactEvent::Type, _: *mut c_void) {
    if HAS_WORKSPACES.get() {
        HAS_WORKSPACES.set(false);
        _ = KNOWN.try_with(|known| {
            for function in known.try_borrow().iter().flat_map(|known| known.iter()) {
                function.workspace.take();
            }
        });
    }
}

/// Empties the cache whenever any function changes,
/// since a dropped function's OID may be used again.
/// It cannot panic, and so needs no guard.
extern "C-unwind" fn forget(_: Datum, _: c_int, _: u32) {
    _ = KNOWN.try_with(|known| known.try_borrow_mut().map(|mut known| known.clear()));
}
