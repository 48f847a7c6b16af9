//! The timer that all the codec benchmarks use.
//! It measures the thread's CPU time, which other programs affect less than they affect wall time.

use cpu_time::ThreadTime;
use std::hint::black_box;

/// The CPU seconds that `job` takes, and its result.
pub fn timed<T>(job: impl FnOnce() -> T) -> (f64, T) {
    let start = ThreadTime::now();
    let result = black_box(job());
    (start.elapsed().as_secs_f64(), result)
}

/// The best time of each job over several rounds.
/// The jobs are interleaved, so that a busy machine slows all of them equally.
pub fn race<const N: usize>(rounds: usize, mut jobs: [&mut dyn FnMut(); N]) -> [f64; N] {
    let mut best = [f64::INFINITY; N];
    for _ in 0..rounds {
        best.iter_mut()
            .zip(&mut jobs)
            .for_each(|(best, job)| *best = best.min(timed(job).0));
    }
    best
}
