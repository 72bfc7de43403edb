//! Local polynomial interpolation on uneven nodes.

use std::ops::Range;

/// The most nodes that a [`Window`] holds.
const MAX_WIDTH: usize = 6;

/// Lagrange weights that give a value and a slope at one point from the nodes around it.
///
/// ```
/// use credit_math::interpolate::Window;
///
/// let nodes = [0.0, 0.5, 2.0, 3.0, 7.0];
/// let window = Window::around(&nodes, 1.0, 4);
/// assert!((window.value(|k| nodes[k].powi(3)) - 1.0).abs() < 1e-12);
/// assert!((window.slope(|k| nodes[k].powi(3)) - 3.0).abs() < 1e-12);
/// ```
#[derive(Debug, Clone)]
pub struct Window {
    span: Range<usize>,
    value: [f64; MAX_WIDTH],
    slope: [f64; MAX_WIDTH],
}

impl Window {
    /// Uses the `width` nodes nearest to `x`, six at most. `nodes` must increase.
    pub fn around(nodes: &[f64], x: f64, width: usize) -> Self {
        let width = width.min(MAX_WIDTH).min(nodes.len());
        let mut start = nodes.partition_point(|&node| node < x);
        let mut end = start;
        while end - start < width {
            // Alternate sides, so that the window stays centred where the nodes are uneven.
            let left = nodes[start..end].iter().filter(|&&node| node < x).count();
            let right = end - start - left;
            let prefers_left = || left < right || (left == right && x - nodes[start - 1] < nodes[end] - x);
            let take_left = start > 0 && (end == nodes.len() || prefers_left());
            if take_left { start -= 1 } else { end += 1 }
        }
        let chosen = &nodes[start..end];
        let (mut value, mut slope) = ([0.0; MAX_WIDTH], [0.0; MAX_WIDTH]);
        for (k, &node) in chosen.iter().enumerate() {
            value[k] = 1.0;
            for (_, &other) in chosen.iter().enumerate().filter(|&(m, _)| m != k) {
                slope[k] = (slope[k] * (x - other) + value[k]) / (node - other);
                value[k] *= (x - other) / (node - other);
            }
        }
        Self { span: start..end, value, slope }
    }

    /// The interpolated value, given the value at each node's index.
    pub fn value(&self, at: impl Fn(usize) -> f64) -> f64 {
        self.weights().map(|(k, weight)| weight * at(k)).sum()
    }

    /// The interpolant's first derivative.
    pub fn slope(&self, at: impl Fn(usize) -> f64) -> f64 {
        self.span.clone().zip(self.slope).map(|(k, weight)| weight * at(k)).sum()
    }

    /// Each node's index and its weight in the value.
    pub fn weights(&self) -> impl Iterator<Item = (usize, f64)> {
        self.span.clone().zip(self.value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn polynomials_are_exact_everywhere_including_the_ends() {
        let nodes = [0.0, 0.1, 0.3, 0.7, 1.5, 2.0, 4.0];
        for x in [0.0, 0.05, 0.3, 0.9, 3.9, 4.0] {
            let window = Window::around(&nodes, x, 5);
            assert!((window.value(|k| nodes[k].powi(4)) - x.powi(4)).abs() < 1e-11);
            assert!((window.slope(|k| nodes[k].powi(4)) - 4.0 * x.powi(3)).abs() < 1e-11);
        }
    }

    #[test]
    fn one_node_is_a_constant() {
        let window = Window::around(&[2.0], 5.0, 4);
        assert_eq!((window.value(|_| 7.0), window.slope(|_| 7.0)), (7.0, 0.0));
    }
}
