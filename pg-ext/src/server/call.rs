//! PostgreSQL's calling convention: arguments, results, and state that outlives a call.

use super::bytes::{Bytes, is_toasted, new_cstring};
use super::functions::function_name;
use super::memory::own;
use crate::server::encoding;
use crate::server::failure::Result;
use pgrx::pg_sys::{self, Datum, FunctionCallInfo, Oid};
use pgrx::varlena;
use std::ffi::{CStr, c_char};
use std::{ptr, slice, str::FromStr};
use ztext::Limits;

/// Exports `fn(&Call) -> Result<Datum>` under a C symbol.
/// `#[pg_extern]` would copy each argument and result.
///
/// A function that runs for each comparison may name a shortcut in brackets, a
/// `fn(&Call) -> Option<Datum>`. It is tried first, outside the guard against errors and panics, so
/// it must not panic. It may call into the server only while it holds nothing
/// that needs to be dropped.
macro_rules! export {
    ($($symbol:ident $([$shortcut:expr])? => $body:expr;)*) => {$(
        #[allow(unsafe_code)]
        #[unsafe(no_mangle)]
        unsafe extern "C-unwind" fn $symbol(info: pgrx::pg_sys::FunctionCallInfo) -> pgrx::pg_sys::Datum {
            // SAFETY: only the function manager calls this symbol,
            // as the extension's SQL declares it.
            unsafe {
                $(if let Some(result) = $crate::server::call::Call::run_unguarded(info, $shortcut) {
                    return result;
                })?
                $crate::server::call::Call::run(info, $body)
            }
        }

        #[allow(unsafe_code)]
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
/// The codec's check for a cancel runs the server's interrupt handler.
/// If the query was cancelled, the handler raises an error, which unwinds through the codec.
pub fn limits() -> Limits<'static> {
    Limits::new().cancel_when(&|| {
        pg_sys::check_for_interrupts!();
        false
    })
}

/// One call from SQL.
/// The accessors trust that each argument has the type that the function's declaration gives it.
/// Only a superuser can write such a declaration.
/// They must not be used on a NULL: a function is either STRICT, or asks [`Call::is_null`] first.
pub struct Call(FunctionCallInfo);

impl Call {
    /// # Safety
    /// `info` comes from the function manager,
    /// for a declaration that matches what `body` reads and returns.
    #[inline]
    pub unsafe fn run(info: FunctionCallInfo, body: impl FnOnce(&Call) -> Result<Datum>) -> Datum {
        let call = Call(info);
        let guarded =
            || body(&call).unwrap_or_else(|failure| failure.raise(&function_name(call.function())));
        // SAFETY: the guard leaves by `longjmp`,
        // and neither this frame nor its caller holds anything to drop.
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

    /// The bytes of an argument of variable length.
    /// Returns `None` if there is no such argument, or if it is toasted. It cannot raise an error.
    #[inline(always)]
    pub fn untoasted_bytes(&self, n: usize) -> Option<&[u8]> {
        // SAFETY: the array has `nargs` elements,
        // and the bytes of a value that is not toasted follow its header.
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

    /// Whether the first two arguments have different lengths, and at least one of them is toasted.
    /// Both must have a type of variable length. It fetches neither.
    #[inline]
    pub fn toasted_lengths_differ(&self) -> bool {
        let left = self.datum(0);
        let right = self.datum(1);
        // SAFETY: both arguments are declared with a type of variable length.
        unsafe {
            (is_toasted(left) || is_toasted(right))
                && pg_sys::toast_raw_datum_size(left) != pg_sys::toast_raw_datum_size(right)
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

    pub fn oid(&self, n: usize) -> Oid {
        Oid::from(self.datum(n).value() as u32)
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

    /// A `text` as a new C string, in the database's encoding.
    pub fn text_as_cstring(&self, n: usize) -> *mut c_char {
        new_cstring(&self.bytes(n)).cast_mut_ptr()
    }

    /// The elements of an array, with `None` for each NULL.
    fn elements(&self, n: usize) -> Vec<Option<Datum>> {
        let (mut length, mut by_value, mut alignment) = (0, false, 0);
        let (mut values, mut nulls, mut count) = (ptr::null_mut(), ptr::null_mut(), 0);
        // SAFETY: the argument is declared as an array.
        // The server fills in two fresh arrays of `count` items.
        unsafe {
            let array: *mut pg_sys::ArrayType =
                pg_sys::pg_detoast_datum(self.datum(n).cast_mut_ptr()).cast();
            let element = (*array).elemtype;
            pg_sys::get_typlenbyvalalign(element, &mut length, &mut by_value, &mut alignment);
            pg_sys::deconstruct_array(
                array,
                element,
                length.into(),
                by_value,
                alignment,
                &mut values,
                &mut nulls,
                &mut count,
            );
            let indexes = 0..count as usize;
            indexes
                .map(|at| (!*nulls.add(at)).then(|| *values.add(at)))
                .collect()
        }
    }

    /// A `bigint[]`, without its NULLs.
    pub fn bigints(&self, n: usize) -> Vec<i64> {
        let elements = self.elements(n).into_iter().flatten();
        elements.map(|one| one.value() as i64).collect()
    }

    /// An `integer[]` whose elements are not negative, or are hashes.
    pub fn unsigned_ints(&self, n: usize) -> Vec<Option<u32>> {
        let elements = self.elements(n).into_iter();
        elements.map(|one| Some(one?.value() as u32)).collect()
    }

    /// A `text[]`, in the database's encoding.
    pub fn texts(&self, n: usize) -> Vec<Option<Bytes<'_>>> {
        let elements = self.elements(n).into_iter();
        // SAFETY: the argument is declared as `text[]`, and outlives the call.
        elements
            .map(|one| Some(unsafe { Bytes::of_varlena(one?) }))
            .collect()
    }

    /// A `text`, converted to the UTF-8 that the codecs work on.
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
    /// A function may use this in only one place, so that `T` is always the same.
    /// Index support must not use it, since an index makes a new call site for each search.
    #[inline]
    pub fn with_state<T, R>(
        &self,
        make: impl FnOnce() -> Result<T>,
        body: impl FnOnce(&mut T) -> Result<R>,
    ) -> Result<R> {
        // SAFETY: only this function uses `fn_extra`,
        // and the state lives as long as the call site does.
        // Nothing that `body` calls evaluates this call site again, so the reference is unique.
        unsafe {
            let site = (*self.0).flinfo;
            if (*site).fn_extra.is_null() {
                (*site).fn_extra = own((*site).fn_mcxt, make()?).cast();
            }
            body(&mut *(*site).fn_extra.cast())
        }
    }
}
