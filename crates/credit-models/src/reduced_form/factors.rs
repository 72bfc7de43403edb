//! The short rate and the spread less their means: two Gaussian factors that revert to 0.

use credit_lattice::strip::Law;
use credit_math::special::{decay, decay_integral, decay_product_integral, decay_square_integral};

use super::ReducedForm;

/// A rate with less volatility is given this much. It moves no price, and the mesh keeps a width.
const LEAST_VOLATILITY: f64 = 1e-12;

/// The least standard deviation of a step on a mesh of standard deviation 1. It bounds the nodes when two
/// dates are minutes apart, and adds a millionth to the variance.
const LEAST_STEP: f64 = 1e-3;

type Vector = [f64; 2];
type Matrix = [Vector; 2];

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

fn times(matrix: Matrix, vector: Vector) -> Vector {
    matrix.map(|row| dot(row, vector))
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Factors {
    speeds: Vector,
    /// The covariance of the shocks per year.
    shocks: Matrix,
}

/// One date's change of variables between the factors and a mesh's `x` and `y`.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Frame {
    pub time: f64,
    /// How the factors move with `x`, and with `y`.
    axes: Matrix,
    /// How `x`, and `y`, move with the factors.
    inverse: Matrix,
}

impl Factors {
    pub fn new(model: &ReducedForm, rate_volatility: f64) -> Self {
        let (rate, spread) = (rate_volatility.max(LEAST_VOLATILITY), model.spread.volatility);
        // At a correlation of exactly ±1 the two can cancel, and leave nothing to put a mesh on.
        let cross = (1.0 - 1e-9) * model.spread.rate_correlation * rate * spread;
        Self {
            speeds: [model.rates.mean_reversion(), model.spread.mean_reversion],
            shocks: [[rate * rate, cross], [cross, spread * spread]],
        }
    }

    pub fn has_random_spread(&self) -> bool {
        self.shocks[1][1] > 0.0
    }

    /// The shocks' covariance times `integral` of each pair of speeds.
    fn scaled(&self, integral: impl Fn(f64, f64) -> f64) -> Matrix {
        let entry = |i: usize, j: usize| match self.shocks[i][j] {
            0.0 => 0.0,
            shock => shock * integral(self.speeds[i], self.speeds[j]),
        };
        [[entry(0, 0), entry(0, 1)], [entry(1, 0), entry(1, 1)]]
    }

    fn covariance(&self, span: f64) -> Matrix {
        self.scaled(|a, b| decay(a + b, span))
    }

    fn loadings(&self, term: f64) -> Vector {
        [
            decay(self.speeds[0], term),
            if self.has_random_spread() { decay(self.speeds[1], term) } else { 0.0 },
        ]
    }

    /// Half the variance of the rate's integral over `term`.
    pub fn rate_convexity(&self, term: f64) -> f64 {
        0.5 * self.shocks[0][0] * decay_square_integral(self.speeds[0], term)
    }

    /// Half the variance of the integral of the spread, and its covariance with that of the rate.
    pub fn spread_convexity(&self, term: f64) -> Vector {
        if !self.has_random_spread() {
            return [0.0; 2];
        }
        let [a, b] = self.speeds;
        [
            0.5 * self.shocks[1][1] * decay_square_integral(b, term),
            self.shocks[0][1] * decay_product_integral(a, b, term),
        ]
    }

    /// The log of a zero's price on a mesh as `a + b·x + c·y`, but for the discounting at the means.
    pub fn zero(&self, frame: &Frame, maturity: f64, risky: bool) -> [f64; 3] {
        let (term, weight) = (maturity - frame.time, f64::from(risky));
        let ([rate, spread], [own, cross]) = (self.loadings(term), self.spread_convexity(term));
        let [x, y] = times(frame.axes, [-rate, -weight * spread]);
        [self.rate_convexity(term) + weight * (own + cross), x, y]
    }

    /// The factors' covariance after `span` with the integral of their sum over it.
    fn pull(&self, span: f64) -> Vector {
        let integral = |a: f64, b: f64| match a == b {
            true => 0.5 * decay(a, span).powi(2),
            false => decay_integral(b, span) - a * decay_product_integral(a, b, span),
        };
        self.scaled(integral).map(|row| row[0] + row[1])
    }

    /// The frame at `time`, and the mean of `x` under the measure of the zero due at `maturity`.
    ///
    /// `x` is the mix of the factors that a zero of about a year depends on. An exercise boundary lies
    /// nearly across it, so that values are smooth along `y`.
    pub fn frame(&self, time: f64, maturity: f64) -> (Frame, f64) {
        let (covariance, near) = (self.covariance(time), self.loadings((maturity - time).clamp(0.01, 1.0)));
        let shared = times(covariance, near);
        let size = dot(shared, near).sqrt();
        let mut frame = Frame { time, ..Frame::default() };
        (frame.axes[0], frame.inverse[0]) = (shared.map(|c| c / size), near.map(|weight| weight / size));
        if self.has_random_spread() {
            let area = (covariance[0][0] * covariance[1][1] - covariance[0][1].powi(2)).sqrt();
            frame.axes[1] = [-near[1], near[0]].map(|weight| weight * area / size);
            frame.inverse[1] = [-shared[1], shared[0]].map(|c| c / (area * size));
        }
        let later = times(covariance, self.loadings(maturity - time));
        (frame, -dot(frame.inverse[0], self.pull(time)) - dot(frame.inverse[0], later))
    }

    /// The step between two frames: under the measure of the zero due at its end if `pricing`, or else risk-neutral.
    pub fn law(&self, from: &Frame, to: &Frame, pricing: bool) -> Law {
        let span = to.time - from.time;
        let kept = self.speeds.map(|speed| (-speed * span).exp());
        let (pull, covariance) = (if pricing { self.pull(span) } else { [0.0; 2] }, self.covariance(span));
        let means = to.inverse.map(|row| {
            let [x, y] = times(from.axes, [row[0] * kept[0], row[1] * kept[1]]);
            [-dot(row, pull), x, y]
        });
        let entry = |i: usize, j: usize| dot(to.inverse[i], times(covariance, to.inverse[j]));
        Law::new(means, [entry(0, 0).max(LEAST_STEP * LEAST_STEP), entry(0, 1), entry(1, 1)])
    }
}
