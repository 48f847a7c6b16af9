//! A variable of the whole server process.

use std::cell::Cell;

/// This is cheaper to reach than a thread-local variable, which in a shared library takes a call.
#[repr(transparent)]
pub struct Global<T>(Cell<T>);

// SAFETY: only the server's own thread runs the code of this crate.
unsafe impl<T> Sync for Global<T> {}

impl<T: Copy> Global<T> {
    pub const fn new(value: T) -> Global<T> {
        Global(Cell::new(value))
    }

    #[inline]
    pub fn get(&self) -> T {
        self.0.get()
    }

    #[inline]
    pub fn set(&self, value: T) {
        self.0.set(value);
    }

    pub fn as_ptr(&self) -> *mut T {
        self.0.as_ptr()
    }
}
