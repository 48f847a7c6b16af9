//! Turns a lack of memory into an error.
//! Rust ends the process when an allocation fails, and here that is a database.

use crate::{Error, ErrorKind, Result};
use std::alloc::{GlobalAlloc, Layout, System};

/// Allocations up to this size skip the out-of-memory check.
/// No coder writes more between two calls of [`reserve_checked`].
const SMALL: usize = 1 << 18;

/// What must be left over, for the allocations that do not ask.
const MARGIN: usize = 4 << 20;

/// Fails unless `bytes` more can be had.
/// For work that is about to allocate that much, in one piece or in many.
#[inline]
pub(crate) fn check_available(bytes: usize) -> Result<()> {
    if bytes <= SMALL || is_available(bytes.saturating_add(MARGIN)) {
        Ok(())
    } else {
        Err(lacking(bytes))
    }
}

/// Makes room for `more` items, and in a long buffer also for what a coder writes before it asks
/// again.
#[inline]
pub(crate) fn reserve_checked<T>(buffer: &mut Vec<T>, more: usize) -> Result<()> {
    if buffer.len() + more <= SMALL {
        buffer.reserve(more);
    } else if buffer.capacity() - buffer.len() < more + SMALL {
        grow(buffer, more + SMALL)?;
    }
    Ok(())
}

#[cold]
fn grow<T>(buffer: &mut Vec<T>, more: usize) -> Result<()> {
    let bytes = (buffer.len() + more)
        .max(2 * buffer.capacity())
        .saturating_mul(size_of::<T>());
    check_available(bytes)?;
    buffer.try_reserve(more).map_err(|_| lacking(bytes))
}

/// Goes past the global allocator, which in PostgreSQL does not return from a failure.
/// No page is touched.
#[cold]
fn is_available(bytes: usize) -> bool {
    let Ok(layout) = Layout::array::<u8>(bytes) else {
        return false;
    };
    // SAFETY: the size is not zero, and the block is freed with the layout that it was made with.
    unsafe {
        let block = std::hint::black_box(System.alloc(layout));
        if !block.is_null() {
            System.dealloc(block, layout);
        }
        !block.is_null()
    }
}

#[cold]
fn lacking(bytes: usize) -> Error {
    Error::new(
        ErrorKind::OutOfMemory,
        format!("out of memory: {bytes} more bytes are needed"),
    )
}
