//! Where a point lies among the nodes of one axis.

/// A point within this share of a cell from a node is on it.
const ON_NODE: f64 = 1e-6;

/// The nodes on either side of a point, which are the same if it lies on one.
pub(super) struct Bracket {
    pub lower: usize,
    pub upper: usize,
    /// The weight of the upper.
    pub share: f64,
}

impl Bracket {
    pub fn new(nodes: &[f64], at: f64) -> Self {
        let on = |node: usize| Self { lower: node, upper: node, share: 0.0 };
        if nodes.len() == 1 {
            return on(0);
        }
        let upper = nodes.partition_point(|&node| node < at).clamp(1, nodes.len() - 1);
        match (at - nodes[upper - 1]) / (nodes[upper] - nodes[upper - 1]) {
            share if share < ON_NODE => on(upper - 1),
            share if share > 1.0 - ON_NODE => on(upper),
            share => Self { lower: upper - 1, upper, share },
        }
    }
}
