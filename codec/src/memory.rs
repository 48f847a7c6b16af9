//! Turns a lack of memory into an error.
//! Rust aborts the process when an allocation fails, and here that process is a database.

use crate::{Error, ErrorKind, Result};
use std::alloc::{GlobalAlloc, Layout, System};

/// Allocations up to this size skip the out-of-memory check.
/// No coder writes more between two calls of [`reserve_checked`].
const SMALL: usize = 1 << 18;

/// A check asks for this much extra, so that the small, unchecked allocations also succeed.
const MARGIN: usize = 4 << 20;

/// Fails unless `bytes` more can be allocated.
/// Call it before work that will allocate that much, in one piece or in many.
#[inline]
pub(crate) fn check_available(bytes: usize) -> Result<()> {
    if bytes <= SMALL || is_available(bytes.saturating_add(MARGIN)) {
        Ok(())
    } else {
        Err(out_of_memory(bytes))
    }
}

/// Reserves capacity for `more` items, or fails if memory is short.
/// A long buffer gets [`SMALL`] items extra, for what a coder writes before its next call.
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
    buffer.try_reserve(more).map_err(|_| out_of_memory(bytes))
}

/// Tests for memory by allocating a block and freeing it. No page of it is touched.
/// It uses the system's allocator,
/// since in PostgreSQL the global one does not return from a failure.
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
fn out_of_memory(bytes: usize) -> Error {
    Error::new(
        ErrorKind::OutOfMemory,
        format!("out of memory: {bytes} more bytes are needed"),
    )
}
