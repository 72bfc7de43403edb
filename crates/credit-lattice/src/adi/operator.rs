//! The equation's coefficients, and the difference operator that they make.

use super::axis::{Axis, Stencil, transposed};
use super::layout::Layout;

/// The equation's coefficients at one value of `y`. All are 0 until set.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[must_use]
pub struct Coefficients {
    x_drift: f64,
    x_volatility: f64,
    y_drift: f64,
    y_volatility: f64,
    correlation: f64,
    discount: f64,
}

impl Coefficients {
    /// The drift per year and the volatility per root year of `x`.
    pub fn x(self, drift: f64, volatility: f64) -> Self {
        Self { x_drift: drift, x_volatility: volatility, ..self }
    }

    /// The drift per year and the volatility per root year of `y`.
    pub fn y(self, drift: f64, volatility: f64) -> Self {
        Self { y_drift: drift, y_volatility: volatility, ..self }
    }

    /// The correlation between the two factors' shocks.
    pub fn correlation(self, correlation: f64) -> Self {
        Self { correlation, ..self }
    }

    /// The rate at which values are discounted.
    pub fn discount(self, discount: f64) -> Self {
        Self { discount, ..self }
    }
}

/// One stencil for each column, stored by diagonal so that a vector loads several columns at once.
pub(super) type Diagonals = [Vec<f64>; 3];

/// The discrete operator. Each part is a stencil along `x` times numbers that depend on `y`:
///
/// ```text
/// A = slope ⊗ (drift + cross) + curvature ⊗ half_variance + 1 ⊗ (along_y − discount)
/// ```
///
/// Discounting is solved for together with `x`. Where `x` is an asset that grows at the short rate the
/// two cancel, so neither implicit system can turn singular at high rates.
#[derive(Debug)]
pub(super) struct Operator {
    pub slope: Vec<Stencil>,
    pub curvature: Vec<Stencil>,
    pub drift: Vec<f64>,
    pub half_variance: Vec<f64>,
    pub cross: Diagonals,
    pub along_y: Diagonals,
    pub discount: Vec<f64>,
    adjoint: bool,
    /// What the columns were made from.
    known: Vec<Coefficients>,
}

impl Operator {
    /// With `adjoint`, the operator is the transpose, which moves probabilities forward.
    pub fn new(x: &Axis, layout: Layout, adjoint: bool) -> Self {
        let orient = |stencils: &[Stencil]| if adjoint { transposed(stencils) } else { stencils.to_vec() };
        let zeros = || vec![0.0; layout.stride];
        Self {
            slope: orient(&x.slope),
            curvature: orient(&x.curvature),
            drift: zeros(),
            half_variance: zeros(),
            cross: [zeros(), zeros(), zeros()],
            along_y: [zeros(), zeros(), zeros()],
            discount: zeros(),
            adjoint,
            known: vec![Coefficients::default(); layout.columns],
        }
    }

    /// Returns whether anything changed.
    pub fn update(&mut self, y: &Axis, coefficients: impl Fn(f64) -> Coefficients) -> bool {
        let mut changed = false;
        for (j, &node) in y.nodes.iter().enumerate() {
            let here = coefficients(node);
            if std::mem::replace(&mut self.known[j], here) == here {
                continue;
            }
            changed = true;
            self.drift[j] = here.x_drift;
            self.discount[j] = here.discount;
            self.half_variance[j] = 0.5 * here.x_volatility.powi(2);
            // An edge has no diffusion along y, and a cross term without it is unstable.
            let inside = j > 0 && j + 1 < y.nodes.len();
            let covariance =
                if inside { here.correlation * here.x_volatility * here.y_volatility } else { 0.0 };
            for k in 0..3 {
                let (slope, curvature) = (y.slope[j][k], y.curvature[j][k]);
                let (diagonal, column) = if self.adjoint { (2 - k, (j + k).wrapping_sub(1)) } else { (k, j) };
                if column < y.nodes.len() {
                    self.cross[diagonal][column] = covariance * slope;
                    self.along_y[diagonal][column] =
                        here.y_drift * slope + 0.5 * here.y_volatility.powi(2) * curvature;
                }
            }
        }
        changed
    }
}
