//! Three factors with independent shocks, on an even mesh, to fourth order in space and time.
//!
//! The steps are explicit, so the result is a smooth function of the coefficients. The first factor's
//! motion depends on itself alone, the second's on the first two, and the third's on itself.
//!
//! ```
//! use credit_lattice::explicit_3d::{Grid3, Motion};
//!
//! // A zero whose short rate is a Brownian motion with a volatility of 1%.
//! let grid = Grid3::new([[0.0, 0.0], [0.0, 0.0], [-0.15, 0.25]], [1, 1, 41]);
//! let fixed = Motion::default();
//! let generator = grid.generator(|_| fixed, |_, _| fixed, |rate| Motion::new(0.0, 1e-4).discount(rate));
//! let values = generator.advance(&grid.fill(|_| 1.0), 5.0);
//! assert!((grid.at(&values, [0.0, 0.0, 0.05]) - (-0.25 + 125e-4 / 6.0f64).exp()).abs() < 1e-6);
//! ```

mod generator;

use credit_math::interpolate::Window;
pub use generator::{Generator, Motion};
use ndarray::{Array3, Axis};

use crate::gaussian::positive_part;

/// The nodes of an interpolation. A quintic keeps its error below the scheme's own.
const WIDTH: usize = 6;

/// An even mesh in three factors, for the method of lines: five-point differences and Runge–Kutta steps.
#[derive(Debug, Clone)]
pub struct Grid3 {
    axes: [Vec<f64>; 3],
}

impl Grid3 {
    /// Each factor's lowest and highest value, and its nodes. A factor with one node stands still.
    pub fn new(ranges: [[f64; 2]; 3], nodes: [usize; 3]) -> Self {
        let axis = |k: usize| {
            let [low, high] = ranges[k];
            let count = nodes[k].max(1);
            (0..count).map(|i| low + (high - low) * i as f64 / (count - 1).max(1) as f64).collect()
        };
        Self { axes: [0, 1, 2].map(axis) }
    }

    /// Each factor's nodes.
    pub fn axes(&self) -> &[Vec<f64>; 3] {
        &self.axes
    }

    /// The shape of an array of values.
    pub fn shape(&self) -> [usize; 3] {
        self.axes.each_ref().map(Vec::len)
    }

    /// A function's value at each node.
    pub fn fill(&self, value: impl Fn([f64; 3]) -> f64) -> Array3<f64> {
        Array3::from_shape_fn(self.shape(), |(i, j, k)| {
            value([self.axes[0][i], self.axes[1][j], self.axes[2][k]])
        })
    }

    /// Smooth `values` at a point.
    pub fn at(&self, values: &Array3<f64>, [first, second, third]: [f64; 3]) -> f64 {
        self.along(values, [first, second], &[third])[0]
    }

    /// The same at several values of the third factor.
    pub fn along(&self, values: &Array3<f64>, point: [f64; 2], thirds: &[f64]) -> Vec<f64> {
        let [down, across] = [0, 1].map(|k| Window::around(&self.axes[k], point[k], WIDTH));
        let line: Vec<f64> =
            (0..self.axes[2].len()).map(|k| down.value(|i| across.value(|j| values[[i, j, k]]))).collect();
        thirds.iter().map(|&third| Window::around(&self.axes[2], third, WIDTH).value(|k| line[k])).collect()
    }

    /// Smooth `values` on the nodes of another mesh.
    pub fn resample(&self, values: &Array3<f64>, onto: &Self) -> Array3<f64> {
        self.map_axes(values, onto, false)
    }

    /// The transpose: `mass` on the nodes of `from`, spread over these.
    pub fn gather(&self, mass: &Array3<f64>, from: &Self) -> Array3<f64> {
        self.map_axes(mass, from, true)
    }

    fn map_axes(&self, values: &Array3<f64>, other: &Self, transposed: bool) -> Array3<f64> {
        (0..3).fold(values.clone(), |values, axis| {
            let mut shape = values.raw_dim();
            shape[axis] = if transposed { self } else { other }.axes[axis].len();
            let mut mapped = Array3::zeros(shape);
            for (theirs, &x) in other.axes[axis].iter().enumerate() {
                for (ours, weight) in Window::around(&self.axes[axis], x, WIDTH).weights() {
                    let (to, from) = if transposed { (ours, theirs) } else { (theirs, ours) };
                    let source = values.index_axis(Axis(axis), from);
                    mapped.index_axis_mut(Axis(axis), to).scaled_add(weight, &source);
                }
            }
            mapped
        })
    }

    /// [`positive_part`] along one factor, which should be one that smooths the kink well.
    pub fn positive_part(&self, excess: &Array3<f64>, axis: usize) -> (Array3<f64>, Array3<f32>) {
        let order = [(axis + 1) % 3, (axis + 2) % 3, axis % 3];
        let back = [0, 1, 2].map(|k| (k + 5 - axis % 3) % 3);
        let turned = excess.view().permuted_axes(order).as_standard_layout().into_owned();
        let shape = turned.dim();
        let lines = turned.into_shape_with_order((shape.0 * shape.1, shape.2)).unwrap_or_default();
        let (parts, shares) = positive_part(&lines);
        let parts = parts.into_shape_with_order(shape).unwrap_or_default().permuted_axes(back);
        (parts, shares.into_shape_with_order(shape).unwrap_or_default().permuted_axes(back))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_transposes_are_transposes() {
        let grid = Grid3::new([[0.0, 3.0], [-1.0, 1.0], [-2.0, 2.0]], [7, 9, 11]);
        let inner = Grid3::new([[0.5, 1.0]; 3], [2, 1, 3]);
        let generator = grid.generator(
            |x| Motion::new(1.0 - x, x),
            |x, y| Motion::new(x - y, 0.1 * x).discount(y),
            |z| Motion::new(0.2, 0.3).discount(z),
        );
        let (values, mass) =
            (grid.fill(|[x, y, z]| (9.0 * x * y + z).sin()), inner.fill(|[x, _, z]| x - z * z));
        let backward = (grid.resample(&generator.advance(&values, 0.4), &inner) * &mass).sum();
        let forward = (generator.transposed().advance(&grid.gather(&mass, &inner), 0.4) * &values).sum();
        assert!((backward - forward).abs() < 1e-13);
    }

    #[test]
    fn a_kink_along_any_factor_gives_bacheliers_value() {
        for axis in 0..3 {
            let grid = Grid3::new([[-6.0, 6.0]; 3], [0, 1, 2].map(|k| if k == axis { 48 } else { 2 }));
            let motion = |k: usize| Motion::new(0.0, f64::from(k == axis));
            let payoff = grid.positive_part(&grid.fill(|point| point[axis]), axis).0;
            let values = grid.generator(|_| motion(0), |_, _| motion(1), |_| motion(2)).advance(&payoff, 1.0);
            assert!((grid.at(&values, [0.0; 3]) - 0.3989423).abs() < 1e-4, "{axis}");
        }
    }
}
