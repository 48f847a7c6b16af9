//! Estimates how many different values a table has, from a sample of its blocks.

/// The different values of a sample.
pub struct Distinct {
    /// Their hashes, in ascending order.
    pub hashes: Vec<u64>,
    /// The estimate for the whole table.
    pub estimate: f64,
}

impl Distinct {
    /// `values` has the hash and the block of each sampled value. Each stands for `scale` values.
    ///
    /// This is the estimator Duj1 of Haas and Stokes, which PostgreSQL's ANALYZE uses too.
    /// Equal values often lie together, so each counts only once in a block.
    pub fn new(mut values: Vec<(u64, u32)>, scale: f64) -> Distinct {
        values.sort_unstable();
        values.dedup();
        let runs = || values.chunk_by(|a, b| a.0 == b.0);
        let hashes: Vec<u64> = runs().map(|run| run[0].0).collect();
        let seen_once = runs().filter(|run| run.len() == 1).count() as f64;
        let unseen_share = 1.0 - 1.0 / scale.max(1.0);
        let coverage = 1.0 - unseen_share * seen_once / values.len().max(1) as f64;
        Distinct {
            estimate: hashes.len() as f64 / coverage,
            hashes,
        }
    }
}
