//! Intervals that hold their rate when the mean reversion is slow, and the test that there is any.
//!
//! Over `T` years the t statistic of the mean reversion κ is far from normal unless `κT` is large. So the interval is
//! the set of κ that a test does not reject, each against the critical value of its own `κT` (Stock, 1991).

use credit_math::special::affine_b;
use credit_math::{Estimate, roots};
use serde::{Deserialize, Serialize};

use super::{Change, Dynamics};

/// The fastest mean reversion that a model takes, per year.
pub(super) const FASTEST: f64 = 100.0;

/// The standard normal's 97.5% point.
const NORMAL_POINT: f64 = 1.959964;

/// Pairs of `κT` and the 97.5% point of `(κ̂ − κ) / error`, from 200,000 simulated histories of 1,000 steps. They
/// start at the long-run rate, which makes the point highest. The further away a history starts, the nearer to normal
/// the statistic is, so the normal's point is the safe one for the other tail.
const UPPER_POINTS: [(f64, f64); 10] = [
    (0.0, 3.125),
    (1.0, 3.001),
    (2.0, 2.891),
    (4.0, 2.753),
    (8.0, 2.590),
    (16.0, 2.441),
    (32.0, 2.319),
    (64.0, 2.220),
    (128.0, 2.139),
    (f64::INFINITY, NORMAL_POINT),
];

/// The speeds within the mean reversion's interval at which the long-run rate's is worked out.
const SPEEDS_TRIED: usize = 12;

/// CIR's variance depends a little on the drift's constant, so the regression is weighted again this many times.
const REWEIGHTINGS: usize = 2;

/// The precision of an end of the mean reversion's interval, per year.
const SPEED_PRECISION: f64 = 1e-9;

/// A range that holds the true value in at least 95% of histories. An end is `None` where the history sets no bound.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Interval {
    /// The lower end.
    pub lower: Option<f64>,
    /// The upper end.
    pub upper: Option<f64>,
}

impl Interval {
    /// The estimate with an error of which 1.96 reach both ends. The `limits` stand in for ends beyond them.
    pub(super) fn covered_by(self, estimate: Estimate, limits: [f64; 2]) -> Estimate {
        let lower = self.lower.map_or(limits[0], |end| end.max(limits[0]));
        let upper = self.upper.map_or(limits[1], |end| end.min(limits[1]));
        let reach = (estimate.value - lower).max(upper - estimate.value);
        Estimate::new(estimate.value, estimate.error.max(reach / NORMAL_POINT))
    }
}

/// Dickey and Fuller's test, with a constant, of the hypothesis that the rate does not revert.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UnitRootTest {
    /// The t statistic, which is negative if the rate appears to revert.
    pub statistic: f64,
    /// The value below which it falls in 5% of histories that do not.
    pub critical_value: f64,
}

impl UnitRootTest {
    /// Whether the history shows mean reversion, at the 5% level.
    pub fn rejects(&self) -> bool {
        self.statistic < self.critical_value
    }
}

/// The 97.5% point at this `κT`. Its excess over the normal's falls as `1/√(κT)`, so it is interpolated in that.
fn upper_point(reversions: f64) -> f64 {
    let place = |reversions: f64| (4.0 + reversions).sqrt().recip();
    let next = UPPER_POINTS.partition_point(|point| point.0 <= reversions).clamp(1, UPPER_POINTS.len() - 1);
    let (start, low) = UPPER_POINTS[next - 1];
    let (end, high) = UPPER_POINTS[next];
    low + (high - low) * (place(reversions) - place(start)) / (place(end) - place(start))
}

/// The best fit at one mean reversion, which is a weighted regression on a constant.
#[derive(Clone, Copy)]
struct Conditional {
    dynamics: Dynamics,
    /// The standard error of the drift's constant.
    constant_error: f64,
    volatility: f64,
    /// Up to a constant.
    log_likelihood: f64,
}

/// A history's likelihood as a function of the mean reversion alone.
pub(super) struct Profile<'a> {
    changes: &'a [Change],
    best: Conditional,
}

/// With `B` and the variance `v` of [`Dynamics`], `change + κ·r·B = κθ·B + noise`, weighted by `1/v`.
fn regress(changes: &[Change], mut dynamics: Dynamics) -> Conditional {
    let speed = dynamics.speed;
    let mut information = 0.0;
    for _ in 0..if dynamics.is_gaussian { 1 } else { 1 + REWEIGHTINGS } {
        let mut moment = 0.0;
        information = 0.0;
        for change in changes {
            let span = affine_b(speed, change.years);
            let weight = span / dynamics.floored().variance(change);
            moment += weight * (change.to - change.from + speed * change.from * span);
            information += weight * span;
        }
        dynamics.constant = moment / information;
    }
    let count = changes.len() as f64;
    let mut squares = 0.0;
    let mut log_variances = 0.0;
    for change in changes {
        let variance = dynamics.floored().variance(change);
        squares += dynamics.residual(change).powi(2) / variance;
        log_variances += variance.ln();
    }
    Conditional {
        dynamics,
        constant_error: (squares / (count - 1.0) / information).sqrt(),
        volatility: (squares / count).sqrt(),
        log_likelihood: -0.5 * (count * squares.ln() + log_variances),
    }
}

impl<'a> Profile<'a> {
    pub fn new(changes: &'a [Change], best: Dynamics) -> Self {
        Self { changes, best: regress(changes, best) }
    }

    fn at(&self, speed: f64) -> Conditional {
        let mean_rate = self.changes.iter().map(|change| change.from).sum::<f64>() / self.count();
        regress(self.changes, Dynamics { speed, constant: speed * mean_rate, ..self.best.dynamics })
    }

    fn count(&self) -> f64 {
        self.changes.len() as f64
    }

    /// Student's 97.5% point over the normal's, by Fisher's expansion. It carries a critical value to a short history.
    fn small_sample_factor(&self) -> f64 {
        let freedom = self.count() - 2.0;
        let square = NORMAL_POINT * NORMAL_POINT;
        1.0 + (square + 1.0) / (4.0 * freedom)
            + (5.0 * square * square + 16.0 * square + 3.0) / (96.0 * freedom * freedom)
    }

    /// The t statistic of `κ̂ − speed`, from the likelihood ratio `LR = n·ln(1 + t²/(n − 2))`. On even dates that is
    /// the t of the rate's regression on its last value; this form serves uneven dates and CIR too.
    fn statistic(&self, speed: f64) -> f64 {
        let ratio = 2.0 * (self.best.log_likelihood - self.at(speed).log_likelihood).max(0.0);
        let square = (self.count() - 2.0) * (ratio / self.count()).exp_m1();
        square.sqrt().copysign(self.best.dynamics.speed - speed)
    }

    pub fn unit_root_test(&self) -> UnitRootTest {
        // MacKinnon's (2010) response surface.
        let n = self.count();
        let critical_value = -2.86154 - 2.8903 / n - 4.234 / n.powi(2) - 40.04 / n.powi(3);
        UnitRootTest { statistic: -self.statistic(0.0), critical_value }
    }

    /// The speeds of 0 or more that neither tail rejects. It is 0 alone if the rate moves away from any mean.
    pub fn mean_reversion(&self) -> Interval {
        let years: f64 = self.changes.iter().map(|change| change.years).sum();
        let statistic = |speed: f64| self.statistic(speed) / self.small_sample_factor();
        let end = |excess: &dyn Fn(f64) -> f64| match excess(0.0) > 0.0 {
            true => roots::brent(excess, 0.0, FASTEST, SPEED_PRECISION).ok(),
            false => Some(0.0),
        };
        Interval {
            lower: end(&|speed| statistic(speed) - upper_point(speed * years)),
            upper: end(&|speed| statistic(speed) + NORMAL_POINT),
        }
    }

    /// At a known κ the estimate of θ is normal, with an error near `σ/(κ√T)`. This is the union of those intervals
    /// over the `speeds`, and so has no ends if they reach 0.
    pub fn long_run_rate(&self, speeds: Interval) -> Interval {
        let Some(slowest) = speeds.lower.filter(|&speed| speed > 0.0) else { return Interval::default() };
        let growth = speeds.upper.unwrap_or(FASTEST) / slowest;
        let ends = (0..=SPEEDS_TRIED).flat_map(|k| {
            let speed = slowest * growth.powf(k as f64 / SPEEDS_TRIED as f64);
            let fit = self.at(speed);
            let reach = NORMAL_POINT * self.small_sample_factor() * fit.constant_error;
            [-reach, reach].map(|away| (fit.dynamics.constant + away) / speed)
        });
        let ends: Vec<f64> = ends.collect();
        Interval { lower: ends.iter().copied().reduce(f64::min), upper: ends.into_iter().reduce(f64::max) }
    }

    /// The usual interval in `ln σ`, widened for fat tails, since the variance of a squared shock is its kurtosis less 1.
    /// It also holds the fits at the ends of the `speeds`: a rate that reverts between dates hides its volatility.
    pub fn volatility(&self, log: Estimate, speeds: Interval) -> Interval {
        let Conditional { dynamics, volatility, .. } = self.best;
        let squared_shock = |change: &Change| {
            (dynamics.residual(change) / volatility).powi(2) / dynamics.floored().variance(change)
        };
        let fourth_powers: f64 = self.changes.iter().map(|change| squared_shock(change).powi(2)).sum();
        let fat_tails = (0.5 * (fourth_powers / self.count() - 1.0)).max(1.0).sqrt();
        let reach = NORMAL_POINT * self.small_sample_factor() * fat_tails * log.error;
        // The likelihood's variance is low by the two degrees of freedom that the drift takes.
        let bias = 0.5 * (self.count() / (self.count() - 2.0)).ln();
        let [lower, upper] = [-reach, reach + bias].map(|away| (log.value + away).exp());
        Interval {
            lower: Some(lower.min(self.at(speeds.lower.unwrap_or(0.0)).volatility)),
            upper: speeds.upper.map(|fastest| upper.max(self.at(fastest).volatility)),
        }
    }

    /// The volatility at the fastest mean reversion that a model takes.
    pub fn greatest_volatility(&self) -> f64 {
        self.at(FASTEST).volatility
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_distr::StandardNormal;
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::upper_point;

    /// The t statistic of the true persistence less the fitted one, in a history that starts at its mean.
    fn statistic(reversions: f64, shocks: &[f64]) -> f64 {
        let count = shocks.len() as f64;
        let persistence = (-reversions / count).exp();
        let step = |rate: &mut f64, shock: &f64| Some(std::mem::replace(rate, persistence * *rate + shock));
        let rates: Vec<f64> = shocks.iter().scan(0.0, step).collect();
        let comoment = |a: &[f64], b: &[f64]| {
            let product: f64 = a.iter().zip(b).map(|(a, b)| a * b).sum();
            product - a.iter().sum::<f64>() * b.iter().sum::<f64>() / count
        };
        let slope = comoment(&rates, shocks) / comoment(&rates, &rates);
        let squares = comoment(shocks, shocks) - slope * comoment(&rates, shocks);
        -slope * (comoment(&rates, &rates) * (count - 2.0) / squares).sqrt()
    }

    #[test]
    fn simulation_gives_the_critical_values_on_and_between_the_tables_rows() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut history = || Vec::from_iter((0..400).map(|_| random.sample::<f64, _>(StandardNormal)));
        let histories: Vec<Vec<f64>> = (0..20_000).map(|_| history()).collect();
        for reversions in [0.0, 1.0, 3.0, 6.0, 12.0, 24.0, 48.0, 96.0] {
            let mut statistics = Vec::from_iter(histories.iter().map(|shocks| statistic(reversions, shocks)));
            statistics.sort_by(f64::total_cmp);
            let simulated = statistics[histories.len() * 39 / 40];
            // Three standard errors of that quantile.
            assert!((simulated - upper_point(reversions)).abs() < 0.05, "{simulated} at {reversions}");
        }
    }
}
