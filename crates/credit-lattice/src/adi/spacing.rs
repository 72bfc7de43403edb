//! Where the nodes of an axis go.

use credit_math::roots;

/// A smooth map from evenly spaced numbers to nodes that crowd around chosen points.
///
/// Grids of every size come from the same map, so their errors fall in step and can be extrapolated.
#[derive(Debug, Clone)]
#[must_use]
pub struct Spacing {
    lower: f64,
    upper: f64,
    /// Each cluster's centre and width.
    clusters: Vec<(f64, f64)>,
}

impl Spacing {
    /// Even spacing from `lower` to `upper`.
    pub fn new(lower: f64, upper: f64) -> Self {
        Self { lower, upper, clusters: Vec::new() }
    }

    /// Crowds the nodes within about `width` of `centre`. Further out their gaps grow with the distance.
    pub fn cluster(mut self, centre: f64, width: f64) -> Self {
        self.clusters.push((centre, width));
        self
    }

    /// Moves one end outward, so that `point` is a node whenever the number of intervals is a
    /// multiple of `parts`, which must be at least 2.
    pub fn through(mut self, point: f64, parts: usize) -> Self {
        let at = self.rank(point);
        let parts = parts as f64;
        let (below, above) = (at - self.rank(self.lower), self.rank(self.upper) - at);
        let parts_below = (parts * below / (below + above)).round().min(parts - 1.0).max(1.0);
        let part = (below / parts_below).max(above / (parts - parts_below));
        let ends = [at - part * parts_below, at + part * (parts - parts_below)];
        [self.lower, self.upper] = ends.map(|rank| self.position(rank, point));
        self
    }

    /// The `intervals + 1` nodes, both ends included.
    pub fn nodes(&self, intervals: usize) -> Vec<f64> {
        let (first, last) = (self.rank(self.lower), self.rank(self.upper));
        let mut nodes = vec![self.lower];
        for k in 1..intervals {
            let rank = first + (last - first) * k as f64 / intervals as f64;
            nodes.push(self.position(rank, nodes[k - 1]));
        }
        nodes.push(self.upper);
        nodes
    }

    /// The increasing function in which the nodes are evenly spaced: `Σ asinh((x − centre)/width)` over the clusters.
    fn rank(&self, x: f64) -> f64 {
        if self.clusters.is_empty() {
            return x;
        }
        self.clusters.iter().map(|(centre, width)| ((x - centre) / width).asinh()).sum()
    }

    fn position(&self, rank: f64, guess: f64) -> f64 {
        match self.clusters[..] {
            [] => rank,
            [(centre, width)] => centre + width * rank.sinh(),
            [(_, width), ..] => {
                let gap = |x: f64| self.rank(x) - rank;
                // Only a spacing that is not finite has no root, and the axis then refuses the NaN.
                roots::increasing(gap, guess, 0.1 * width, [f64::MIN, f64::MAX], 1e-13 * width)
                    .unwrap_or(f64::NAN)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chosen_point_is_a_node_of_every_grid_and_the_range_only_grows() {
        let spacing = Spacing::new(-1.0, 5.0).cluster(0.3, 0.2).cluster(1.0, 0.5).through(0.3, 8);
        for intervals in [8, 24, 64] {
            let nodes = spacing.nodes(intervals);
            assert!(nodes.iter().any(|x| (x - 0.3).abs() < 1e-12));
            assert!(nodes[0] <= -1.0 + 1e-12 && nodes[intervals] >= 5.0 - 1e-12);
            assert!(nodes.is_sorted());
        }
    }
}
