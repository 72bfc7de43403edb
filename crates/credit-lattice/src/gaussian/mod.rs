//! Exact steps of any length for two jointly Gaussian factors on an even mesh.
//!
//! The first factor `x` has a move that does not depend on where it is. The second, `y`, reverts
//! linearly. The move in `x` is then one smoothing for each `y` at the end of the step, a mix of rows,
//! and one smoothing for each `y` at its start. The trapezoidal rule does each to rounding once there
//! are about two nodes to a standard deviation. A kink needs [`SignChange`].
//!
//! Values are arrays with a row for each `y`, so that vector lanes run along `x`.
//!
//! ```
//! use credit_lattice::gaussian::{StepMoments, Mesh, Transition, positive_part};
//! use ndarray::Array2;
//!
//! // The expected positive part of a standard normal variable is 1/√(2π).
//! let mesh = Mesh::new(0.2, 81, vec![0.0]);
//! let values = Array2::from_shape_fn((1, 81), |(_, i)| 0.2 * (i as f64 - 40.0) - 1e-12);
//! let step = Transition::new(&mesh, &StepMoments::default().x([0.0; 3], 1.0));
//! assert!((step.back(&positive_part(&values).0)[[0, 40]] - 0.3989423).abs() < 1e-6);
//! ```

mod sign_change;
mod sums;

use ndarray::Array2;
pub(crate) use sign_change::lagrange;
pub use sign_change::{SignChange, positive_part};
use sums::{Taps, weighted_sums};

#[doc(hidden)]
pub use crate::renamed::in_gaussian::*;

/// Evenly spaced nodes in both factors.
#[derive(Debug, Clone)]
pub struct Mesh {
    spacing: f64,
    columns: usize,
    y: Vec<f64>,
}

impl Mesh {
    /// `columns` nodes `spacing` apart in `x`, and the nodes of `y`, which may be just one.
    pub fn new(spacing: f64, columns: usize, y: Vec<f64>) -> Self {
        Self { spacing, columns, y }
    }

    /// The rows and columns of an array of values.
    pub fn shape(&self) -> (usize, usize) {
        (self.y.len(), self.columns)
    }
}

/// The conditional moments of one step from `(x, y)` to `(x′, y′)`, and its discount factor.
#[derive(Debug, Clone, Copy, Default)]
#[must_use]
pub struct StepMoments {
    x_mean: Linear,
    /// The slope of the mean of `x′ − x` in `y′`.
    x_slope_on_end: f64,
    x_deviation: f64,
    y_mean: Linear,
    y_deviation: f64,
    log_discount: Linear,
}

/// `constant + slope·y`.
#[derive(Debug, Clone, Copy, Default)]
struct Linear {
    constant: f64,
    slope: f64,
}

impl StepMoments {
    /// Given `y` and `y′`, `x′ − x` has the mean `a + b·y + c·y′` and this standard deviation.
    pub fn x(self, [constant, slope, x_slope_on_end]: [f64; 3], deviation: f64) -> Self {
        Self { x_mean: Linear { constant, slope }, x_slope_on_end, x_deviation: deviation, ..self }
    }

    /// `y′` has the mean `a + b·y` and this standard deviation.
    pub fn y(self, [constant, slope]: [f64; 2], deviation: f64) -> Self {
        Self { y_mean: Linear { constant, slope }, y_deviation: deviation, ..self }
    }

    /// The step is discounted by `exp(a + b·y)`.
    pub fn discount(self, [constant, slope]: [f64; 2]) -> Self {
        Self { log_discount: Linear { constant, slope }, ..self }
    }

    /// The standard deviations that a mesh must resolve in `x` and `y`, if a kink in the values moves
    /// in `x` by at most `slope` per unit of `y`.
    pub fn scales(&self, slope: f64) -> [f64; 2] {
        let sheared = (slope + self.x_slope_on_end.abs()) / self.x_deviation;
        [self.x_deviation, sheared.hypot(1.0 / self.y_deviation).recip()]
    }
}

/// One step's weights on one mesh: the trapezoidal rule for `u(x, y) = discount(y) ∫∫ u′(x′, y′) p(x′, y′ | x, y)`.
#[derive(Debug, Clone)]
pub struct Transition {
    /// The smoothing of each row at the step's end, and at its start.
    at_end: Vec<Taps>,
    at_start: Vec<Taps>,
    /// For each row at the start, the weights of the rows at the end.
    mixing: Vec<Taps>,
    spacing: f64,
}

impl Transition {
    /// The deviations in `moments` must be positive, but for that of `y` on a mesh with one row.
    pub fn new(mesh: &Mesh, moments: &StepMoments) -> Self {
        let StepMoments { x_mean, x_slope_on_end, x_deviation, y_mean, y_deviation, log_discount } = *moments;
        let y = &mesh.y;
        // Measuring y from the middle keeps both shifts short.
        let middle = y[y.len() / 2];
        let half = |shift: f64| Taps::normal(shift / mesh.spacing, x_deviation / mesh.spacing / 2f64.sqrt());
        let at_end = y.iter().map(|y| half(x_slope_on_end * (y - middle))).collect();
        let shift = x_mean.constant + x_slope_on_end * middle;
        let at_start = y.iter().map(|y| half(shift + x_mean.slope * y)).collect();
        let mix = |&from: &f64| {
            let discount = (log_discount.constant + log_discount.slope * from).exp();
            let Some(gap) = y.get(1).map(|second| second - y[0]) else {
                return Taps { first: 0, weights: vec![discount] };
            };
            let mean = (y_mean.constant + y_mean.slope * from - y[0]) / gap;
            Taps::normal_within(mean, y_deviation / gap, 0..=y.len() as isize - 1, discount)
        };
        Self { at_end, at_start, mixing: y.iter().map(mix).collect(), spacing: mesh.spacing }
    }

    /// The discounted expectation of `values`. Beyond the mesh they are taken to be flat above, and
    /// proportional to `eˣ` below.
    pub fn back(&self, values: &Array2<f64>) -> Array2<f64> {
        let outside = [(-self.spacing).exp(), 1.0];
        smooth(&mix(&smooth(values, &self.at_end, outside), &self.mixing), &self.at_start, outside)
    }

    /// The transpose: it carries `mass` from the step's start to its end. What leaves the mesh is lost.
    pub fn forward(&self, mass: &Array2<f64>) -> Array2<f64> {
        let at_end: Vec<Taps> = self.at_end.iter().map(Taps::mirrored).collect();
        let at_start: Vec<Taps> = self.at_start.iter().map(Taps::mirrored).collect();
        smooth(&mix(&smooth(mass, &at_start, [0.0; 2]), &Taps::transposed(&self.mixing)), &at_end, [0.0; 2])
    }
}

/// Applies each row's taps along it. Past the lower end values fall by `ratio` a node, and past the upper they are `flat` times the last.
fn smooth(values: &Array2<f64>, rows: &[Taps], [ratio, flat]: [f64; 2]) -> Array2<f64> {
    let columns = values.ncols();
    let values = values.as_standard_layout();
    let (mut smoothed, mut padded) = (vec![0.0; values.len()], Vec::new());
    let lines = values.as_slice().unwrap_or_default().chunks(columns).zip(smoothed.chunks_mut(columns));
    for ((line, out), taps) in lines.zip(rows) {
        let below = (-taps.first).max(0) as usize;
        let above = (taps.first + taps.weights.len() as isize).max(0) as usize;
        padded.clear();
        padded.extend(std::iter::successors(Some(line[0] * ratio), |value| Some(value * ratio)).take(below));
        padded.reverse();
        padded.extend_from_slice(line);
        padded.resize(below + columns + above, line[columns - 1] * flat);
        weighted_sums(out, &padded[taps.first.max(0) as usize..], 1, &taps.weights);
    }
    Array2::from_shape_vec(values.dim(), smoothed).unwrap_or_default()
}

fn mix(values: &Array2<f64>, rows: &[Taps]) -> Array2<f64> {
    let columns = values.ncols();
    let flat = values.as_slice().unwrap_or_default();
    let mut mixed = vec![0.0; flat.len()];
    for (out, taps) in mixed.chunks_mut(columns).zip(rows) {
        weighted_sums(out, &flat[taps.first as usize * columns..], columns, &taps.weights);
    }
    Array2::from_shape_vec(values.dim(), mixed).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn step() -> (Mesh, Transition) {
        let mesh = Mesh::new(0.1, 101, (-15..=15).map(|j| 0.4 * f64::from(j)).collect());
        let moments =
            StepMoments::default().x([0.05, 0.1, -0.07], 0.25).y([0.2, 0.6], 0.7).discount([-0.03, -0.02]);
        let transition = Transition::new(&mesh, &moments);
        (mesh, transition)
    }

    #[test]
    fn an_exponential_has_its_closed_form_expectation() {
        let (mesh, step) = step();
        let values =
            Array2::from_shape_fn(mesh.shape(), |(j, i)| (0.1 * (i as f64 - 50.0) + 0.3 * mesh.y[j]).exp());
        let (y, loading): (f64, f64) = (0.8, 0.3 - 0.07);
        let exponent = -0.03 - 0.02 * y
            + 0.05
            + 0.1 * y
            + loading * (0.2 + 0.6 * y)
            + 0.5 * (0.0625 + (0.7 * loading).powi(2));
        assert!((step.back(&values)[[17, 50]] / exponent.exp() - 1.0).abs() < 1e-8);
    }

    #[test]
    fn forward_is_the_transpose_of_back() {
        let (mesh, step) = step();
        let values = Array2::from_shape_fn(mesh.shape(), |(j, i)| ((i * i + 7 * j) as f64).sin());
        let mass = Array2::from_shape_fn(mesh.shape(), |at| f64::from(at == (12, 47)));
        assert!(((step.forward(&mass) * &values).sum() - step.back(&values)[[12, 47]]).abs() < 1e-14);
    }
}
