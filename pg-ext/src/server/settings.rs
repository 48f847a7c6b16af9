//! The settings that `SET` can change.

use super::global::Global;
use pgrx::pg_sys;
use std::{ffi::CStr, ptr};

/// A setting that is on until any role turns it off.
pub struct Switch(Global<bool>);

impl Switch {
    pub const fn new() -> Switch {
        Switch(Global::new(true))
    }

    /// Tells the server of the setting. It must run once, when the library is loaded.
    pub fn define(&'static self, name: &'static CStr, description: &'static CStr) {
        let anyone = pg_sys::GucContext::PGC_USERSET;
        let [name, description] = [name, description].map(CStr::as_ptr);
        // SAFETY: the texts and the variable are static, and the library is never unloaded.
        unsafe {
            pg_sys::DefineCustomBoolVariable(
                name,
                description,
                ptr::null(),
                self.0.as_ptr(),
                true,
                anyone,
                0,
                None,
                None,
                None,
            );
        }
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        self.0.get()
    }
}
