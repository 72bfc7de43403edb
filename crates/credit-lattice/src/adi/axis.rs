//! The nodes of one factor and the difference stencils on them.

use credit_math::InputError;
use credit_math::special::exprel2;

/// Weights on the node below, the node itself and the node above.
pub(super) type Stencil = [f64; 3];

/// The largest cell Péclet number at which central differences are left as they are. Past it they blow up.
const MAX_PECLET: f64 = 4.0;

/// What is assumed of the solution at one end of an axis.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Edge {
    /// It does not change along the axis.
    Flat,
    /// It has no curvature. This is also the equation itself where the variance vanishes.
    Linear,
    /// It is proportional to `eˣ`.
    Proportional,
    /// It is given, by [`Step::barrier`](super::Step::barrier). For the lower end of `x`.
    Barrier,
}

/// One factor's nodes.
#[derive(Debug, Clone)]
pub struct Axis {
    pub(super) nodes: Vec<f64>,
    /// Multiplies the drift.
    pub(super) slope: Vec<Stencil>,
    /// Multiplies half the variance.
    pub(super) curvature: Vec<Stencil>,
    pub(super) lower: Edge,
}

impl Axis {
    /// A factor that does not move, which makes the problem one-dimensional.
    pub fn point(node: f64) -> Self {
        Self { nodes: vec![node], slope: vec![[0.0; 3]], curvature: vec![[0.0; 3]], lower: Edge::Flat }
    }

    /// An axis whose differences are exact for parabolas.
    pub fn linear(nodes: Vec<f64>, lower: Edge, upper: Edge) -> Result<Self, InputError> {
        Self::new(nodes, [lower, upper], false)
    }

    /// An axis of log prices, `x = ln S`. The drift on it is that of `dS/S`, with no Itô term.
    ///
    /// Its differences are exact for 1, `x` and `eˣ`, so cash and the asset itself have no error.
    pub fn logarithmic(nodes: Vec<f64>, lower: Edge, upper: Edge) -> Result<Self, InputError> {
        Self::new(nodes, [lower, upper], true)
    }

    /// Adds diffusion in cells so wide that a `drift` of this size would swamp the `volatility`, and
    /// central differences would oscillate without bound. It fades as the grid is refined, and is
    /// absent wherever the cell's Péclet number is below 4.
    #[must_use]
    pub fn stabilised(mut self, drift: f64, volatility: f64) -> Self {
        for (near, stencil) in self.nodes.windows(3).zip(&mut self.curvature[1..]) {
            let peclet = drift.abs() * 0.5 * (near[2] - near[0]) / volatility.powi(2).max(1e-200);
            *stencil = stencil.map(|weight| weight * (peclet / MAX_PECLET).max(1.0));
        }
        self
    }

    /// The nodes, in increasing order.
    pub fn nodes(&self) -> &[f64] {
        &self.nodes
    }

    fn new(nodes: Vec<f64>, [lower, upper]: [Edge; 2], logarithmic: bool) -> Result<Self, InputError> {
        let increasing = nodes.windows(2).all(|pair| pair[0] < pair[1] && (pair[1] - pair[0]).is_finite());
        if nodes.len() < 3 || !increasing {
            let value = format!("{} from {:?} to {:?}", nodes.len(), nodes.first(), nodes.last());
            return Err(InputError::new("nodes", value, "three or more finite numbers that increase"));
        }
        if upper == Edge::Barrier {
            return Err(InputError::new("the upper edge", "a barrier", "flat, linear or proportional"));
        }
        let last = nodes.len() - 1;
        let mut slope = vec![edge(lower, nodes[1] - nodes[0])];
        let mut curvature = vec![[0.0; 3]];
        for near in nodes.windows(3) {
            let (down, up) = (near[1] - near[0], near[2] - near[1]);
            // The third exact function is x²/2 or eˣ − 1 − x: zero value and slope, unit curvature.
            let rise = |h: f64| h * h * if logarithmic { exprel2(h) } else { 0.5 };
            let scale = rise(up) * down + rise(-down) * up;
            let balanced = |below: f64, above: f64| [below, -below - above, above];
            let first = balanced(-rise(up) / scale, rise(-down) / scale);
            let second = balanced(up / scale, down / scale);
            slope.push(first);
            curvature.push(if logarithmic { [0, 1, 2].map(|k| second[k] - first[k]) } else { second });
        }
        let [above, centre, below] = edge(upper, nodes[last - 1] - nodes[last]);
        slope.push([below, centre, above]);
        curvature.push([0.0; 3]);
        Ok(Self { nodes, slope, curvature, lower })
    }
}

/// The slope's stencil at an end, with the inner neighbour last. `inward` is the signed gap to it.
fn edge(kind: Edge, inward: f64) -> Stencil {
    match kind {
        Edge::Flat | Edge::Barrier => [0.0; 3],
        Edge::Linear => [0.0, -1.0 / inward, 1.0 / inward],
        Edge::Proportional => [0.0, 1.0, 0.0],
    }
}

/// The stencils of the transposed matrix, for any odd width.
pub(crate) fn transposed<const N: usize>(rows: &[[f64; N]]) -> Vec<[f64; N]> {
    let weight =
        |at: usize, k: usize| rows.get((at + k).wrapping_sub(N / 2)).map_or(0.0, |row| row[N - 1 - k]);
    (0..rows.len()).map(|at| std::array::from_fn(|k| weight(at, k))).collect()
}
