//! An exercise boundary within a few cells of a point, and what that does to the numbers read there.
//!
//! Where a right can be used at any moment, the value meets what it pays at a tangent: the slack between them is
//! `½Γd²` at a distance `d` outside the exercise region. A grid places that boundary only to about half a cell `h`.
//! Every grid can then say that a point just outside is exercised, so comparing grids shows no error. The error
//! is read instead from the slack's second difference, `Γh²`.

use credit_lattice::adi::Surface;

use super::AcharyaCarpenter;
use super::bracket::Bracket;

/// A gap to the constraint below this, per 100, is rounding.
pub(super) const TOUCHING: f64 = 1e-9;

/// A boundary counts if it lies within this many nodes of the point's cell.
const REACH: usize = 2;

/// A boundary that is half a cell out shifts the values by an eighth of their second difference. Coarser grids show
/// about half of that, and the rest is kept as an error.
const VALUE_SHARE: f64 = 1.0 / 16.0;

/// An axis needs finer cells unless its second difference is below this share of the other's, so that the boundary
/// already crosses four of its cells for each of the other's.
const MINOR_SHARE: f64 = 1.0 / 16.0;

/// How the slack bends along one axis.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Bend {
    /// The greatest second difference, per 100.
    size: f64,
    /// The width of a cell; 0 on an axis with one node.
    cell: f64,
}

/// A boundary that is met at a tangent, close to a point.
#[derive(Debug, Clone, Copy)]
pub(super) struct NearbyBoundary {
    pub along_firm: Bend,
    pub along_rate: Bend,
}

impl NearbyBoundary {
    /// Looks for one around the point `[x, y]`, given each node's `slack` from what exercise pays.
    pub fn find(surface: &Surface, [x, y]: [f64; 2], slack: impl Fn(usize, usize) -> f64) -> Option<Self> {
        let around = |nodes: &[f64], at: f64| {
            let Bracket { lower, upper, .. } = Bracket::new(nodes, at);
            let [first, last] = [lower.saturating_sub(REACH), (upper + REACH).min(nodes.len() - 1)];
            (first..=last, (nodes[last] - nodes[first]) / (last - first).max(1) as f64)
        };
        let (rows, firm_cell) = around(surface.x(), x);
        let (columns, rate_cell) = around(surface.y(), y);
        let block: Vec<Vec<f64>> = rows.map(|i| columns.clone().map(|j| slack(i, j)).collect()).collect();
        let touches = || block.iter().flatten().map(|&slack| slack < TOUCHING);
        if touches().all(|touches| touches) || !touches().any(|touches| touches) {
            return None;
        }
        let bend = |[before, here, after]: [f64; 3]| (before - 2.0 * here + after).abs();
        let down = block
            .array_windows::<3>()
            .flat_map(|rows| (0..rows[0].len()).map(|j| rows.each_ref().map(|row| row[j])));
        let across = block.iter().flat_map(|row| row.array_windows().copied());
        Some(Self {
            along_firm: Bend { size: down.map(bend).fold(0.0, f64::max), cell: firm_cell },
            along_rate: Bend { size: across.map(bend).fold(0.0, f64::max), cell: rate_cell },
        })
    }

    /// The second difference across the boundary.
    pub fn size(&self) -> f64 {
        self.along_firm.size.max(self.along_rate.size)
    }

    /// What it can add to the error of the value, per 100.
    pub fn value_error(&self) -> f64 {
        VALUE_SHARE * self.size()
    }

    /// What it can add to the error of the slope along an axis: the curvature there times half a cell across it.
    pub fn slope_error(&self, along: Bend) -> f64 {
        if along.size == 0.0 { 0.0 } else { 0.5 * (along.size * self.size()).sqrt() / along.cell }
    }

    /// The years in which today's state moves by a cell toward it.
    pub fn crossing_time(&self, model: &AcharyaCarpenter) -> f64 {
        let rate_volatility = model.rates.diffusion(model.rates.short_rate() - model.rates.shift(0.0));
        let speed = |along: Bend, volatility: f64| {
            if along.size == 0.0 { 0.0 } else { along.size * (volatility / along.cell).powi(2) }
        };
        let both = speed(self.along_firm, model.firm.volatility()) + speed(self.along_rate, rate_volatility);
        if both > 0.0 { self.size() / both } else { 0.0 }
    }

    /// Whether finer cells along an axis would place it better.
    pub fn depends_on(&self, along: Bend) -> bool {
        along.size > MINOR_SHARE * self.size()
    }
}
