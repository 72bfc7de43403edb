//! The spread's Gaussian factors, and the discount that they give.

use credit_math::special::{affine_b, affine_b_integral, affine_b_square_integral};

/// Runge–Kutta steps a year, and as many again for each unit of the faster speed. That keeps `speed·step` within 0.025.
const STEPS_PER_YEAR: f64 = 40.0;

/// `dx = (drift − speed·x)dt + volatility·dW`.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) struct Factor {
    pub drift: f64,
    pub speed: f64,
    pub volatility: f64,
}

impl Factor {
    /// `[A, B]`, such that the expectation of `exp(−weight·∫x)` is `exp(A − B·x)`.
    pub fn exponent(&self, weight: f64, term: f64) -> [f64; 2] {
        let convexity = 0.5 * (weight * self.volatility).powi(2) * affine_b_square_integral(self.speed, term);
        [
            convexity - weight * self.drift * affine_b_integral(self.speed, term),
            weight * affine_b(self.speed, term),
        ]
    }

    /// The mean and the standard deviation after `time`, from `start`.
    pub fn moments(&self, start: f64, time: f64) -> [f64; 2] {
        [
            start + (self.drift - self.speed * start) * affine_b(self.speed, time),
            self.volatility * affine_b(2.0 * self.speed, time).sqrt(),
        ]
    }
}

/// A further bond's factor, where it cannot be added to the benchmark's: the drift of `η` also has `−coupling·x`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct OwnFactor {
    pub factor: Factor,
    pub coupling: f64,
}

/// The law of `∫(x + η)` over a term. Its mean is `drift + by_benchmark·x + by_own·η`.
#[derive(Debug, Clone, Copy, Default)]
struct Integral {
    by_benchmark: f64,
    drift: f64,
    variance: f64,
}

impl Integral {
    fn plus(self, weight: f64, other: Self) -> Self {
        Self {
            by_benchmark: self.by_benchmark + weight * other.by_benchmark,
            drift: self.drift + weight * other.drift,
            variance: self.variance + weight * other.variance,
        }
    }
}

/// That law for every term up to a horizon. Its closed form cancels wherever two speeds are close, so it is integrated.
#[derive(Debug, Clone)]
pub(super) struct FactorPair {
    benchmark: Factor,
    own: OwnFactor,
    step: f64,
    table: Vec<Integral>,
}

impl FactorPair {
    pub fn new(benchmark: Factor, own: OwnFactor, horizon: f64) -> Self {
        let step = 1.0 / (STEPS_PER_YEAR * (1.0 + benchmark.speed.abs().max(own.factor.speed.abs())));
        let mut pair = Self { benchmark, own, step, table: vec![Integral::default()] };
        for k in 0..(horizon / step) as usize {
            pair.table.push(pair.stepped(k, step));
        }
        pair
    }

    /// One Runge–Kutta step from a row of the table. With `Bη = (1 − e^(−κ̃τ))/κ̃`,
    ///
    /// ```text
    /// Bx′ = 1 − K̃·Bx − coupling·Bη        drift′ = cx·Bx + cη·Bη        variance′ = (Σ·Bx)² + (σ·Bη)²
    /// ```
    fn stepped(&self, row: usize, length: f64) -> Integral {
        let Self { benchmark, own: OwnFactor { factor: own, coupling }, .. } = self;
        let start = self.table[row];
        let slope = |share: f64, along: Integral| {
            let by_benchmark = start.by_benchmark + share * length * along.by_benchmark;
            let by_own = affine_b(own.speed, row as f64 * self.step + share * length);
            Integral {
                by_benchmark: 1.0 - benchmark.speed * by_benchmark - coupling * by_own,
                drift: benchmark.drift * by_benchmark + own.drift * by_own,
                variance: (benchmark.volatility * by_benchmark).powi(2) + (own.volatility * by_own).powi(2),
            }
        };
        let first = slope(0.0, start);
        let second = slope(0.5, first);
        let third = slope(0.5, second);
        start.plus(length / 6.0, first.plus(2.0, second).plus(2.0, third).plus(1.0, slope(1.0, third)))
    }

    /// `[A, Bx, Bη]`, such that the expectation of `exp(−weight·∫(x + η))` is `exp(A − Bx·x − Bη·η)`.
    pub fn exponent(&self, weight: f64, term: f64) -> [f64; 3] {
        let row = ((term / self.step) as usize).min(self.table.len() - 1);
        let integral = self.stepped(row, term - row as f64 * self.step);
        [
            0.5 * weight * weight * integral.variance - weight * integral.drift,
            weight * integral.by_benchmark,
            weight * affine_b(self.own.factor.speed, term),
        ]
    }
}
