//! Optimal alphabetic prefix codes: the shortest codes that ascend in the order of their edges.

use crate::ordered::graph::{Edge, MAX_CODE};

/// Gives `edges` the codes that suit `weights`, which add up to about 1.
pub fn assign(edges: &mut [Edge], weights: &[f32]) {
    // If a code comes out too long, add a larger floor to every weight and try again.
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
        edge.code = code;
        edge.length = depth as u8;
        code = code.wrapping_add(1 << (32 - depth));
    }
}

/// A leaf, or a subtree that has been joined.
#[derive(Clone, Copy)]
struct Node {
    weight: f64,
    /// The leaves are numbered first, and then the joined nodes in the order in which they are made.
    number: usize,
}

/// The depth of each leaf in the best alphabetic tree, by the method of Garsia and Wachs.
/// There must be two or more weights.
///
/// The method scans from the left for two neighbours whose first is no heavier than the node after
/// them. It joins the two, and moves the new node left past all lighter nodes.
fn garsia_wachs(weights: impl ExactSizeIterator<Item = f64>) -> Vec<u32> {
    let leaves = weights.len();
    let mut parents = vec![0; leaves];
    // The scan has passed the nodes in `behind`. Those in `ahead` come next, and are in reverse.
    let mut behind: Vec<Node> = Vec::with_capacity(leaves);
    let mut ahead: Vec<Node> = weights
        .enumerate()
        .map(|(number, weight)| Node { weight, number })
        .collect();
    ahead.reverse();
    loop {
        match (&behind[..], ahead.last()) {
            (&[.., left, right], next) if next.is_none_or(|next| left.weight <= next.weight) => {
                let joined = Node {
                    weight: left.weight + right.weight,
                    number: parents.len(),
                };
                parents[left.number] = joined.number;
                parents[right.number] = joined.number;
                parents.push(0);
                behind.truncate(behind.len() - 2);
                while let Some(lighter) = behind.pop_if(|node| node.weight < joined.weight) {
                    ahead.push(lighter);
                }
                ahead.push(joined);
            }
            (_, Some(_)) => behind.extend(ahead.pop()),
            (_, None) => break,
        }
    }
    let mut depths = vec![0; parents.len()];
    for node in (0..parents.len() - 1).rev() {
        depths[node] = depths[parents[node]] + 1;
    }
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
