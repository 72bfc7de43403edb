//! The short rate and the spread less their means: two Gaussian factors that revert to 0.

use credit_lattice::gauss_hermite::StepMoments;
use credit_math::special::{
    affine_b, affine_b_integral, affine_b_product_integral, affine_b_square_integral,
};
use credit_rates::ShortRate;

use super::spread::Spread;

/// A rate with less volatility is given this much. It moves no price, and the mesh keeps a width.
const LEAST_VOLATILITY: f64 = 1e-12;

/// The least standard deviation of a step on a mesh of standard deviation 1. It bounds the nodes when two
/// dates are minutes apart, and adds a millionth to the variance.
const LEAST_STEP: f64 = 1e-3;

/// At a correlation of exactly ±1 the two factors can cancel, and leave nothing to put a mesh on.
const MAX_CORRELATION: f64 = 1.0 - 1e-9;

pub(super) type Vector = [f64; 2];
type Matrix = [Vector; 2];

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

fn times(matrix: Matrix, vector: Vector) -> Vector {
    matrix.map(|row| dot(row, vector))
}

/// `dz = −speed·z dt + shock`, for the rate's `z` and then the spread's.
#[derive(Debug, Clone, Copy)]
pub(super) struct Factors {
    speeds: Vector,
    /// The covariance of the shocks per year.
    shocks: Matrix,
}

/// One date's change of variables between the factors and a mesh's `x` and `y`, which are independent and standard normal.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct FactorBasis {
    pub time: f64,
    /// The mean of `x` under the forward measure of the bond's maturity.
    pub mean_for_maturity: f64,
    /// How the factors move with `x`, and with `y`.
    axes: Matrix,
    /// How `x`, and `y`, move with the factors.
    inverse: Matrix,
}

impl FactorBasis {
    /// One on which both factors are 0.
    pub fn at_centre(time: f64) -> Self {
        Self { time, ..Self::default() }
    }
}

/// The rate's factor on a later date, under the risk-neutral measure.
#[derive(Debug, Clone, Copy)]
pub(super) struct RateAtReset {
    pub mean: LogLinear,
    pub deviation: f64,
}

/// `constant + by_x·x + by_y·y`.
#[derive(Debug, Clone, Copy)]
pub(super) struct LogLinear {
    pub constant: f64,
    by_x: f64,
    by_y: f64,
}

impl LogLinear {
    /// The coefficients as a mesh takes them, with another constant.
    pub fn with_constant(self, constant: f64) -> [f64; 3] {
        [constant, self.by_x, self.by_y]
    }

    pub fn times(self, factor: f64) -> Self {
        Self { constant: factor * self.constant, by_x: factor * self.by_x, by_y: factor * self.by_y }
    }

    pub fn along_x(self) -> f64 {
        self.by_x
    }
}

/// The measure of a step.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Measure {
    RiskNeutral,
    /// That of the risky zero which is due at the step's end.
    Forward,
}

impl Factors {
    pub fn new(rates: &ShortRate, spread: &Spread, rate_volatility: f64) -> Self {
        let rate = rate_volatility.max(LEAST_VOLATILITY);
        let own = spread.volatility;
        let cross = MAX_CORRELATION * spread.rate_correlation * rate * own;
        Self {
            speeds: [rates.mean_reversion(), spread.mean_reversion],
            shocks: [[rate * rate, cross], [cross, own * own]],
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
        self.scaled(|a, b| affine_b(a + b, span))
    }

    /// The fall in the log of a zero of this `term` per unit of the rate's factor.
    pub fn rate_loading(&self, term: f64) -> f64 {
        affine_b(self.speeds[0], term)
    }

    /// The same for each factor and a risky zero.
    pub fn loadings(&self, term: f64) -> Vector {
        [self.rate_loading(term), if self.has_random_spread() { affine_b(self.speeds[1], term) } else { 0.0 }]
    }

    /// Half the variance of the rate's integral over `term`.
    pub fn rate_convexity(&self, term: f64) -> f64 {
        0.5 * self.shocks[0][0] * affine_b_square_integral(self.speeds[0], term)
    }

    /// What a random spread adds to that: half the variance of its integral, and its covariance with the rate's.
    pub fn spread_convexity(&self, term: f64) -> f64 {
        if !self.has_random_spread() {
            return 0.0;
        }
        0.5 * self.shocks[1][1] * affine_b_square_integral(self.speeds[1], term)
            + self.integrals_covariance(term)
    }

    /// The covariance of the two factors' integrals over `term`.
    pub fn integrals_covariance(&self, term: f64) -> f64 {
        match self.shocks[0][1] {
            0.0 => 0.0,
            cross => cross * affine_b_product_integral(self.speeds[0], self.speeds[1], term),
        }
    }

    /// The rate's factor at `time`, seen from `basis`.
    pub fn rate_at(&self, basis: &FactorBasis, time: f64) -> RateAtReset {
        let span = time - basis.time;
        let [by_x, by_y] = times(basis.axes, [(-self.speeds[0] * span).exp(), 0.0]);
        RateAtReset {
            mean: LogLinear { constant: 0.0, by_x, by_y },
            deviation: self.covariance(span)[0][0].sqrt(),
        }
    }

    /// What is added to that factor's mean after `span` by the measure of a risky zero that is due a further `term` on.
    pub fn rate_drift(&self, span: f64, term: f64) -> f64 {
        -self.measure_drift(span)[0] - dot(self.covariance(span)[0], self.loadings(term))
    }

    /// `ln E[exp(−∫ the factors)] = convexity − loadings · factors`, up to `maturity`. Only a `risky` zero has the spread.
    pub fn log_zero(&self, basis: &FactorBasis, maturity: f64, risky: bool) -> LogLinear {
        let term = maturity - basis.time;
        let weight = f64::from(risky);
        let [rate, spread] = self.loadings(term);
        let [by_x, by_y] = times(basis.axes, [-rate, -weight * spread]);
        LogLinear { constant: self.rate_convexity(term) + weight * self.spread_convexity(term), by_x, by_y }
    }

    /// How far the forward measure lowers the factors' means over `span`: their covariance with the integral of their sum.
    fn measure_drift(&self, span: f64) -> Vector {
        let integral = |a: f64, b: f64| match a == b {
            true => 0.5 * affine_b(a, span).powi(2),
            false => affine_b_integral(b, span) - a * affine_b_product_integral(a, b, span),
        };
        self.scaled(integral).map(|row| row[0] + row[1])
    }

    /// The standard deviation at `time` of a `mix` of the factors.
    pub fn deviation(&self, time: f64, mix: Vector) -> f64 {
        dot(mix, times(self.covariance(time), mix)).sqrt()
    }

    /// The correlation of two mixes.
    pub fn correlation(&self, time: f64, first: Vector, second: Vector) -> f64 {
        let covariance = dot(first, times(self.covariance(time), second));
        covariance / (self.deviation(time, first) * self.deviation(time, second))
    }

    /// The basis at `time` for a bond that ends at `maturity`. With `C` the factors' covariance and `w` the mix,
    /// `x = w·z / √(w′Cw)`, and `y` is what is left of `z` after its regression on `x`.
    pub fn basis(&self, time: f64, mix: Vector, maturity: f64) -> FactorBasis {
        let mut basis = FactorBasis::at_centre(time);
        if time == 0.0 {
            return basis;
        }
        let covariance = self.covariance(time);
        let with_mix = times(covariance, mix);
        let deviation = dot(with_mix, mix).sqrt();
        basis.axes[0] = with_mix.map(|c| c / deviation);
        basis.inverse[0] = mix.map(|weight| weight / deviation);
        if self.has_random_spread() {
            let area = (covariance[0][0] * covariance[1][1] - covariance[0][1].powi(2)).sqrt();
            basis.axes[1] = [-mix[1], mix[0]].map(|weight| weight * area / deviation);
            basis.inverse[1] = [-with_mix[1], with_mix[0]].map(|c| c / (area * deviation));
        }
        let with_remainder = times(covariance, self.loadings(maturity - time));
        basis.mean_for_maturity =
            -dot(basis.inverse[0], self.measure_drift(time)) - dot(basis.inverse[0], with_remainder);
        basis
    }

    /// The moments of `z′ = exp(−speed·span)·z − measure drift + shocks`, from one basis to the next.
    pub fn step(&self, from: &FactorBasis, to: &FactorBasis, measure: Measure) -> StepMoments {
        let span = to.time - from.time;
        let kept = self.speeds.map(|speed| (-speed * span).exp());
        let drift = if measure == Measure::Forward { self.measure_drift(span) } else { [0.0; 2] };
        let means = to.inverse.map(|row| {
            let [x, y] = times(from.axes, [row[0] * kept[0], row[1] * kept[1]]);
            [-dot(row, drift), x, y]
        });
        let covariance = self.covariance(span);
        let entry = |i: usize, j: usize| dot(to.inverse[i], times(covariance, to.inverse[j]));
        StepMoments::new(means, [entry(0, 0).max(LEAST_STEP * LEAST_STEP), entry(0, 1), entry(1, 1)])
    }
}
