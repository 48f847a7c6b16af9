//! Optimal alphabetic prefix codes.

use crate::ordered::graph::{Edge, MAX_CODE};

/// Gives `edges` the codes that suit `weights`, which add up to about 1.
pub fn assign(edges: &mut [Edge], weights: &[f32]) {
    // Raising the lightest weights shortens the longest codes.
    let mut floor = 0.5f64.powi(MAX_CODE as i32 - 2);
    let depths = loop {
        let depths = garsia_wachs(weights.iter().map(|&weight| f64::from(weight) + floor));
        if depths.iter().all(|&depth| depth <= MAX_CODE) {
            break depths;
        }
        floor *= 2.0;
    };
    let mut code = 0u32;
    for (edge, depth) in edges.iter_mut().zip(depths) {
        (edge.code, edge.length) = (code, depth as u8);
        code = code.wrapping_add(1 << (32 - depth));
    }
}

/// The leaf depths of the best alphabetic tree for two or more weights, by the method of Garsia and
/// Wachs.
fn garsia_wachs(weights: impl ExactSizeIterator<Item = f64>) -> Vec<u32> {
    let leaves = weights.len();
    let mut parents = vec![0; leaves];
    // Nodes wait in `ahead`, last first, until those in `row` have no pair to join that is lighter
    // than its follower.
    let mut ahead: Vec<(f64, usize)> = weights.zip(0..).collect();
    ahead.reverse();
    let mut row: Vec<(f64, usize)> = Vec::with_capacity(leaves);
    loop {
        match (&row[..], ahead.last()) {
            (&[.., left, right], next) if next.is_none_or(|next| left.0 <= next.0) => {
                let joined = (left.0 + right.0, parents.len());
                (parents[left.1], parents[right.1]) = (joined.1, joined.1);
                parents.push(0);
                row.truncate(row.len() - 2);
                while let Some(lighter) = row.pop_if(|node| node.0 < joined.0) {
                    ahead.push(lighter);
                }
                ahead.push(joined);
            }
            (_, Some(_)) => row.extend(ahead.pop()),
            (_, None) => break,
        }
    }
    let mut depths = vec![0; parents.len()];
    (0..parents.len() - 1)
        .rev()
        .for_each(|node| depths[node] = depths[parents[node]] + 1);
    depths.truncate(leaves);
    depths
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The cost of the best alphabetic tree, by trying every split.
    fn best_cost(weights: &[f64]) -> f64 {
        let split = |at: usize| {
            best_cost(&weights[..at]) + best_cost(&weights[at..]) + weights.iter().sum::<f64>()
        };
        (1..weights.len())
            .map(split)
            .reduce(f64::min)
            .unwrap_or(0.0)
    }

    #[test]
    fn trees_are_optimal() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let weights: Vec<f64> = (0..random.usize(2..9))
                .map(|_| f64::from(random.u8(1..6).pow(2)))
                .collect();
            let depths = garsia_wachs(weights.iter().copied());
            let cost: f64 = weights
                .iter()
                .zip(depths)
                .map(|(weight, depth)| weight * f64::from(depth))
                .sum();
            assert_eq!(cost, best_cost(&weights), "{weights:?}");
        }
    }

    #[test]
    fn skewed_weights_keep_codes_short_enough() {
        let weights: Vec<f32> = (1..200).map(|rank| 0.5f32.powi(rank)).collect();
        let mut edges = vec![Edge::default(); weights.len()];
        assign(&mut edges, &weights);
        assert_eq!(edges[0].length, 1);
        assert!(edges.iter().all(|edge| u32::from(edge.length) <= MAX_CODE));
    }
}
