//! A solution at one moment, read between its nodes.

use credit_math::interpolate::Window;
use ndarray::{Array2, ArrayView2};

/// The nodes of an interpolation. A quartic's error, and its slope's, is far below the scheme's own.
const WIDTH: usize = 5;

/// A claim's value over the whole grid at one moment.
#[derive(Debug, Clone)]
pub struct Surface {
    pub(super) x: Vec<f64>,
    pub(super) y: Vec<f64>,
    pub(super) values: Array2<f64>,
}

/// A value and its first derivatives at one point.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Local {
    /// The value.
    pub value: f64,
    /// Its derivative in `x`.
    pub x_slope: f64,
    /// Its derivative in `y`.
    pub y_slope: f64,
}

impl Surface {
    /// The nodes of `x`.
    pub fn x(&self) -> &[f64] {
        &self.x
    }

    /// The nodes of `y`.
    pub fn y(&self) -> &[f64] {
        &self.y
    }

    /// The values, with a row for each node of `x`.
    pub fn values(&self) -> ArrayView2<'_, f64> {
        self.values.view()
    }

    /// Interpolates with a quartic in each factor. Points off the grid are extrapolated, and soon wrong.
    pub fn at(&self, x: f64, y: f64) -> Local {
        Probe::new(&self.x, &self.y, [x, y]).read(|i, j| self.values[[i, j]])
    }
}

/// One point of a grid, ready to be read at every step.
#[derive(Debug, Clone)]
pub struct Probe {
    down: Window,
    across: Window,
}

impl Probe {
    pub(super) fn new(xs: &[f64], ys: &[f64], [x, y]: [f64; 2]) -> Self {
        Self { down: Window::around(xs, x, WIDTH), across: Window::around(ys, y, WIDTH) }
    }

    pub(super) fn read(&self, at: impl Fn(usize, usize) -> f64) -> Local {
        let row = |i: usize| self.across.value(|j| at(i, j));
        Local {
            value: self.down.value(row),
            x_slope: self.down.slope(row),
            y_slope: self.down.value(|i| self.across.slope(|j| at(i, j))),
        }
    }
}
