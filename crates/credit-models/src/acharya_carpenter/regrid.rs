//! Moves a value, or a distribution, to another axis of the firm on a day when the threshold changes.
//!
//! Each axis starts on its own threshold. That day's payment is made first, and then a firm that the new threshold has
//! overtaken defaults.

use credit_lattice::adi::{Surface, positive_part};
use credit_math::interpolate::Window;
use ndarray::Array2;

/// The nodes that a value is read from, and those over which a probability is spread.
const VALUE_WIDTH: usize = 5;
const MASS_WIDTH: usize = 4;

/// The step in `x` over which a slope below the threshold is measured.
const SLOPE_STEP: f64 = 1e-6;

/// How one node's cell lies against a threshold.
#[derive(Clone, Copy)]
struct Cell {
    /// The share of it that is above.
    share: f64,
    /// The mean over it of the distance above, which counts as 0 below.
    mean_height: f64,
}

/// The cells of `nodes` against the `barrier`, which is in `x` as they are.
fn cells(nodes: &[f64], barrier: f64) -> Vec<Cell> {
    let heights = Array2::from_shape_fn((nodes.len(), 1), |(i, _)| nodes[i] - barrier);
    let (means, shares) = positive_part(heights.view());
    means
        .iter()
        .zip(&shares)
        .map(|(&mean_height, &share)| Cell { share: share.into(), mean_height })
        .collect()
}

/// The `later` surface's values on the `nodes` of the earlier axis. If the later axis starts `on_barrier`, the value at
/// an `x` below it, in column `j`, is `ended(x, j)`.
pub(super) fn values(
    later: &Surface,
    on_barrier: bool,
    nodes: &[f64],
    ended: impl Fn(f64, usize) -> f64,
) -> Array2<f64> {
    let known = later.values();
    let lowest = later.x()[0];
    let highest = later.x()[later.x().len() - 1];
    let at_lowest = Window::around(later.x(), lowest, VALUE_WIDTH);
    let mut values = Array2::zeros((nodes.len(), later.y().len()));
    for ((mut row, &x), cell) in values.rows_mut().into_iter().zip(nodes).zip(cells(nodes, lowest)) {
        let window = Window::around(later.x(), x.clamp(lowest, highest), VALUE_WIDTH);
        // The two meet at a kink, whose cell gets its average.
        let rounding = if on_barrier { cell.mean_height - (x - lowest).max(0.0) } else { 0.0 };
        for (j, value) in row.iter_mut().enumerate() {
            *value = if on_barrier && x < lowest { ended(x, j) } else { window.value(|i| known[[i, j]]) };
            if rounding != 0.0 {
                let slope_below = (ended(lowest, j) - ended(lowest - SLOPE_STEP, j)) / SLOPE_STEP;
                *value += rounding * (at_lowest.slope(|i| known[[i, j]]) - slope_below);
            }
        }
    }
    values
}

/// The probabilities on the `earlier` nodes, moved to the `later` ones. If those start `on_barrier`, `ended` is told of
/// the row, the column and the probability that each node has below it.
pub(super) fn masses(
    masses: &Array2<f64>,
    earlier: &[f64],
    later: &[f64],
    on_barrier: bool,
    mut ended: impl FnMut(usize, usize, f64),
) -> Array2<f64> {
    let lowest = later[0];
    let highest = later[later.len() - 1];
    let mut moved = Array2::zeros((later.len(), masses.ncols()));
    for (i, (row, cell)) in masses.rows().into_iter().zip(cells(earlier, lowest)).enumerate() {
        let surviving = if on_barrier { cell.share } else { 1.0 };
        if surviving < 1.0 {
            row.iter().enumerate().for_each(|(j, mass)| ended(i, j, (1.0 - surviving) * mass));
        }
        if surviving > 0.0 {
            let centre = if on_barrier { lowest + cell.mean_height / surviving } else { earlier[i] };
            for (k, weight) in Window::around(later, centre.clamp(lowest, highest), MASS_WIDTH).weights() {
                moved.row_mut(k).scaled_add(surviving * weight, &row);
            }
        }
    }
    moved
}
