//! PostgreSQL's calling convention: arguments, results, and state that outlives a call.

use super::bytes::{Bytes, is_toasted};
use super::functions::function_name;
use super::memory::own;
use crate::server::encoding;
use crate::server::failure::Result;
use pgrx::pg_sys::{self, Datum, FunctionCallInfo, Oid};
use pgrx::varlena;
use std::{ffi::CStr, slice, str::FromStr};
use ztext::Limits;

/// Exports `fn(&Call) -> Result<Datum>` under a C symbol.
/// `#[pg_extern]` would copy each argument and result.
///
/// A function that runs for each comparison may name a shortcut in brackets, a
/// `fn(&Call) -> Option<Datum>`. It is tried first, outside the guard against errors and panics, so
/// it must not panic. It may call into the server only while it holds nothing that needs to be
/// dropped.
macro_rules! export {
    ($($symbol:ident $([$shortcut:expr])? => $body:expr;)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C-unwind" fn $symbol(info: pgrx::pg_sys::FunctionCallInfo) -> pgrx::pg_sys::Datum {
            // SAFETY: only the function manager calls this symbol, as the extension's SQL declares
            // it.
            unsafe {
                $(if let Some(result) = $crate::server::call::Call::run_unguarded(info, $shortcut) {
                    return result;
                })?
                $crate::server::call::Call::run(info, $body)
            }
        }

        const _: () = {
            #[unsafe(export_name = concat!("pg_finfo_", stringify!($symbol)))]
            extern "C" fn convention() -> &'static pgrx::pg_sys::Pg_finfo_record {
                &pgrx::pg_sys::Pg_finfo_record { api_version: 1 }
            }
        };
    )*};
}
pub(crate) use export;

/// The limits of every codec call.
/// Polling serves interrupts, and a cancel then unwinds through the codec.
pub fn limits() -> Limits<'static> {
    Limits::new().cancel_when(&|| {
        pg_sys::check_for_interrupts!();
        false
    })
}

/// One call from SQL.
/// Its accessors trust the function's declaration for the types of the arguments, which only a
/// superuser can write, and they read no NULL: a function is STRICT or asks [`Call::is_null`]
/// first.
pub struct Call(FunctionCallInfo);

impl Call {
    /// # Safety
    /// `info` comes from the function manager, for a declaration that matches what `body` reads and
    /// returns.
    #[inline]
    pub unsafe fn run(info: FunctionCallInfo, body: impl FnOnce(&Call) -> Result<Datum>) -> Datum {
        let call = Call(info);
        let guarded =
            || body(&call).unwrap_or_else(|failure| failure.raise(&function_name(call.function())));
        // SAFETY: the guard leaves by `longjmp`, and neither this frame nor its caller holds
        // anything to drop.
        unsafe { pg_sys::panic::pgrx_extern_c_guard(guarded) }
    }

    /// # Safety
    /// As for [`Call::run`], and `shortcut` keeps the rules that [`export`] gives.
    #[inline(always)]
    pub unsafe fn run_unguarded(
        info: FunctionCallInfo,
        shortcut: impl FnOnce(&Call) -> Option<Datum>,
    ) -> Option<Datum> {
        shortcut(&Call(info))
    }

    /// The bytes of an argument of variable length, if it is there and they need no fetching or
    /// decompressing.
    #[inline(always)]
    pub fn bytes_at_hand(&self, n: usize) -> Option<&[u8]> {
        // SAFETY: the array has `nargs` elements, and the bytes of a value that is not toasted
        // follow its header.
        unsafe {
            let datum =
                (n < self.argument_count()).then(|| (*(*self.0).args.as_ptr().add(n)).value)?;
            let value = datum.cast_mut_ptr();
            (!is_toasted(datum)).then(|| {
                slice::from_raw_parts(
                    varlena::vardata_any(value).cast(),
                    varlena::varsize_any_exhdr(value),
                )
            })
        }
    }

    pub fn raw(&self) -> FunctionCallInfo {
        self.0
    }

    pub fn function(&self) -> Oid {
        // SAFETY: the function manager always fills in `flinfo`.
        unsafe { (*(*self.0).flinfo).fn_oid }
    }

    /// The expression that is being evaluated, or null.
    pub fn expression(&self) -> *mut pg_sys::Node {
        // SAFETY: as in `function`.
        unsafe { (*(*self.0).flinfo).fn_expr.cast() }
    }

    pub fn collation(&self) -> Oid {
        // SAFETY: `self.0` is valid for the call.
        unsafe { (*self.0).fncollation }
    }

    #[inline]
    pub fn argument_count(&self) -> usize {
        // SAFETY: `self.0` is valid for the call.
        unsafe { (*self.0).nargs as usize }
    }

    #[inline]
    fn argument(&self, n: usize) -> pg_sys::NullableDatum {
        assert!(
            n < self.argument_count(),
            "the function is declared with too few arguments"
        );
        // SAFETY: the array has `nargs` elements.
        unsafe { *(*self.0).args.as_ptr().add(n) }
    }

    pub fn is_null(&self, n: usize) -> bool {
        self.argument(n).isnull
    }

    #[inline]
    pub fn datum(&self, n: usize) -> Datum {
        self.argument(n).value
    }

    pub fn int(&self, n: usize) -> i32 {
        self.datum(n).value() as i32
    }

    pub fn bigint(&self, n: usize) -> i64 {
        self.datum(n).value() as i64
    }

    pub fn boolean(&self, n: usize) -> bool {
        self.datum(n).value() != 0
    }

    /// A `bytea`, a code, or a `text` in the database's encoding.
    #[inline]
    pub fn bytes(&self, n: usize) -> Bytes<'_> {
        // SAFETY: the argument is declared with a type of variable length.
        unsafe { Bytes::of_varlena(self.datum(n)) }
    }

    /// A `text` as the codecs take it.
    pub fn text(&self, n: usize) -> Result<Bytes<'_>> {
        encoding::to_codec(self.bytes(n))
    }

    /// A `text` that names a model, a preset, a variant, a form or options.
    pub fn option<T: FromStr<Err = ztext::Error>>(&self, n: usize) -> Result<T> {
        Ok(String::from_utf8_lossy(&self.text(n)?).parse()?)
    }

    pub fn cstring(&self, n: usize) -> Bytes<'_> {
        // SAFETY: the argument is declared as `cstring` or `name`, and outlives the call.
        unsafe { Bytes::borrowed(CStr::from_ptr(self.datum(n).cast_mut_ptr()).to_bytes()) }
    }

    /// The rest of a message of the binary protocol, as text in the database's encoding.
    pub fn received(&self, n: usize) -> Bytes<'_> {
        let message: pg_sys::StringInfo = self.datum(n).cast_mut_ptr();
        // SAFETY: a receive function is given a `StringInfo`.
        // The result is a fresh, validated C string.
        unsafe {
            Bytes::owned(pg_sys::pq_getmsgtext(
                message,
                (*message).len - (*message).cursor,
                &mut 0,
            ))
        }
    }

    pub fn null(&self) -> Datum {
        // SAFETY: `self.0` is valid for the call.
        unsafe { (*self.0).isnull = true };
        Datum::from(0)
    }

    /// Runs `body` on the state of this call site, which `make` creates at the first call.
    /// A function calls this once, and always with the same `T`.
    /// It is not for index support: see `type_function`.
    #[inline]
    pub fn with_state<T, R>(
        &self,
        make: impl FnOnce() -> Result<T>,
        body: impl FnOnce(&mut T) -> Result<R>,
    ) -> Result<R> {
        // SAFETY: `fn_extra` is this function's alone, and its value lives as long as `fn_mcxt`, as
        // `flinfo` does. Nothing that `body` calls evaluates this call site again.
        unsafe {
            let site = (*self.0).flinfo;
            if (*site).fn_extra.is_null() {
                (*site).fn_extra = own((*site).fn_mcxt, make()?).cast();
            }
            body(&mut *(*site).fn_extra.cast())
        }
    }
}
