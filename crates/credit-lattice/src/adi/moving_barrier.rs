//! A barrier that lies between the nodes of a logarithmic axis, and may move from step to step.
//!
//! For one step the node beside it stands on the barrier, and the next node's differences are uneven (Shortley and
//! Weller, 1938). Between steps the nodes past the barrier hold the solution's straight continuation in `eˣ`. That
//! keeps interpolation smooth, and gives a node that the barrier uncovers its value to second order.

use super::craig_sneyd::Adi;
use super::{Axis, Edge};

/// The continuation runs through a node at least this many nodes, and this many of the barrier's moves, above it.
/// Through a nearer one, the next step would magnify that node's error, and the steps would not be stable.
const LEVER_NODES: usize = 3;
const LEVER_MOVES: f64 = 4.0;

/// The barrier during one step.
#[derive(Debug, Clone, Copy)]
pub(super) struct MovingBarrier {
    level: f64,
    /// The node that stands on it: the nearest, so that no cell is shorter than half of its own.
    row: usize,
    /// The node that the continuation runs through.
    far_row: usize,
}

impl MovingBarrier {
    /// `None` if `level` is not well inside the axis. The step before had it `fall` higher.
    pub fn new(x: &Axis, level: f64, fall: f64) -> Option<Self> {
        let row = x.nodes.array_windows().position(|[low, high]| level < low.midpoint(*high))?;
        let far_row =
            x.nodes.partition_point(|&node| node < level + LEVER_MOVES * fall).max(row + LEVER_NODES);
        (row > 0 && row + LEVER_NODES < x.nodes.len()).then_some(Self {
            level,
            row,
            far_row: far_row.min(x.nodes.len() - 1),
        })
    }

    /// Moves the node onto the barrier, takes `step`, and moves it back.
    pub fn around(self, adi: &mut Adi, step: impl FnOnce(&mut Adi)) {
        let Self { level, row, far_row } = self;
        let [own, next, after] = [0, 1, 2].map(|k| adi.x.nodes[row + k]);
        let three_nodes = |first: f64| Axis::logarithmic(vec![first, next, after], Edge::Barrier, Edge::Flat);
        let (Ok(usual), Ok(moved)) = (three_nodes(own), three_nodes(level)) else { return step(adi) };
        // Any diffusion that stabilises this cell stays.
        let stabilising = adi.x.curvature[row + 1][2] / usual.curvature[1][2];
        adi.set_stencils(row, [0.0; 3], [0.0; 3]);
        adi.set_stencils(row + 1, moved.slope[1], moved.curvature[1].map(|weight| stabilising * weight));
        on_line(adi, [(row - 1, adi.x.nodes[row - 1]), (row, own)], (row, level));
        let usual_barrier = adi.barrier_row.replace(row);
        step(adi);
        adi.barrier_row = usual_barrier;
        for k in [row, row + 1] {
            adi.set_stencils(k, adi.x.slope[k], adi.x.curvature[k]);
        }
        for k in 0..=row {
            on_line(adi, [(row, level), (far_row, adi.x.nodes[far_row])], (k, adi.x.nodes[k]));
            adi.multiplier[adi.layout.row(k)].fill(0.0);
        }
    }
}

/// Puts the `target` row on the line in `eˣ` through two others. Each is a row with the `x` at which it stands.
fn on_line(adi: &mut Adi, [first, second]: [(usize, f64); 2], target: (usize, f64)) {
    let share = (target.1 - first.1).exp_m1() / (second.1 - first.1).exp_m1();
    let [first, second, target] = [first, second, target].map(|(row, _)| adi.layout.start(row));
    for j in 0..adi.layout.columns {
        adi.values[target + j] =
            adi.values[first + j] + share * (adi.values[second + j] - adi.values[first + j]);
    }
}
