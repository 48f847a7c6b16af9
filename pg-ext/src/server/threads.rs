//! Lets the codec run threads inside a server process, which expects to have only one.
//!
//! Such a **worker** must never call the server. Two things would make it do so:
//! a signal, whose handler may run on any thread, and a failed allocation, which reports an error.

use super::allocator::end_connection;
use pgrx::pg_sys;
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{mem::MaybeUninit, ptr, thread, time::Duration};
use ztext::Limits;

static MAY_HAVE_WORKERS: AtomicBool = AtomicBool::new(false);
static WORKER_LACKS_MEMORY: AtomicBool = AtomicBool::new(false);

thread_local! {
    static IS_SERVER_THREAD: Cell<bool> = const { Cell::new(false) };
}

/// Blocks every signal until it is dropped. A thread that starts meanwhile keeps them blocked.
struct BlockedSignals {
    all: libc::sigset_t,
    previous: libc::sigset_t,
}

impl BlockedSignals {
    fn new() -> BlockedSignals {
        let mut all = MaybeUninit::zeroed();
        let mut previous = MaybeUninit::zeroed();
        // SAFETY: each call fills in the set that it is given.
        unsafe {
            libc::sigfillset(all.as_mut_ptr());
            libc::pthread_sigmask(libc::SIG_SETMASK, all.as_ptr(), previous.as_mut_ptr());
            BlockedSignals {
                all: all.assume_init(),
                previous: previous.assume_init(),
            }
        }
    }

    /// Runs `work` with the server's own mask, which delivers the signals that are pending.
    fn lifted(&self, work: impl FnOnce()) {
        set_mask(&self.previous);
        work();
        set_mask(&self.all);
    }
}

impl Drop for BlockedSignals {
    fn drop(&mut self) {
        MAY_HAVE_WORKERS.store(false, Relaxed);
        set_mask(&self.previous);
    }
}

fn set_mask(mask: &libc::sigset_t) {
    // SAFETY: the set is valid, and the old one is not asked for.
    unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, mask, ptr::null_mut()) };
}

/// Runs `work`, which may start the given number of workers and must join them before it ends.
/// That number follows `max_parallel_maintenance_workers`, which does not count the server's thread.
pub fn with_workers<T>(work: impl FnOnce(usize, &Limits) -> T) -> T {
    // SAFETY: only the server's thread uses its settings.
    let allowed = 1 + unsafe { pg_sys::max_parallel_maintenance_workers } as usize;
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let signals = BlockedSignals::new();
    IS_SERVER_THREAD.set(true);
    MAY_HAVE_WORKERS.store(true, Relaxed);
    let is_cancelled = || {
        signals.lifted(|| {
            if WORKER_LACKS_MEMORY.load(Relaxed) {
                end_connection();
            }
            pg_sys::check_for_interrupts!();
        });
        false
    };
    work(
        allowed.min(cores),
        &Limits::new().cancel_when(&is_cancelled),
    )
}

/// On a worker, asks the server's thread to end the connection, and never returns.
pub(super) fn stop_if_worker() {
    if MAY_HAVE_WORKERS.load(Relaxed) && !IS_SERVER_THREAD.get() {
        WORKER_LACKS_MEMORY.store(true, Relaxed);
        loop {
            thread::sleep(Duration::from_secs(1));
        }
    }
}
