//! A short-rate model's parameters, estimated from a history of the rate.

mod intervals;

use std::f64::consts::TAU;

use credit_math::optimise::{Coordinate, Stop, maximise};
use credit_math::special::affine_b;
use credit_math::{Allowed, Estimate, InputError};
use intervals::{FASTEST, Profile};
pub use intervals::{Interval, UnitRootTest};
use serde::{Deserialize, Serialize};

use crate::RateKind;

/// With fewer, the standard errors of three parameters mean little.
const LEAST_OBSERVATIONS: usize = 20;

/// Parameters under the actual measure, with their 95% intervals.
///
/// Each error is the standard error, raised until 1.96 of it reach both ends of the interval. Where that has no end,
/// they reach as far as a model allows: a mean reversion of 100, or a rate of 100%.
///
/// The volatility is the same under the risk-neutral measure, and the mean reversion is if the price of risk is constant.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RateFit {
    /// κ, per year. A short sample biases it upward by about 4 over its length in years, and a trend can make it negative.
    pub mean_reversion: Estimate,
    /// θ, as a decimal; `None` unless the mean reversion exceeds the standard error that the likelihood's curvature gives it.
    pub long_run_rate: Option<Estimate>,
    /// σ, per root year.
    pub volatility: Estimate,
    /// The log likelihood of the changes.
    pub log_likelihood: f64,
    /// Of κ, which is taken to be 0 or more.
    #[serde(default)]
    pub mean_reversion_interval: Interval,
    /// Of θ. It has no ends if κ's holds 0, but for CIR's floor of 0.
    #[serde(default)]
    pub long_run_rate_interval: Interval,
    /// Of σ.
    #[serde(default)]
    pub volatility_interval: Interval,
    /// Whether there is any mean reversion.
    #[serde(default)]
    pub unit_root_test: UnitRootTest,
}

/// The rate's move between two observations, `years` apart.
struct Change {
    years: f64,
    from: f64,
    to: f64,
}

/// The drift `κθ − κr`. With `B = (1 − e^(−κΔ))/κ`, a change has the mean `drift·B`, and the variance
/// `σ²(1 − e^(−2κΔ))/2κ` for Vasicek or `σ²B(r·e^(−κΔ) + ½κθB)` for CIR.
#[derive(Clone, Copy)]
struct Dynamics {
    is_gaussian: bool,
    /// κ.
    speed: f64,
    /// κθ.
    constant: f64,
}

impl Dynamics {
    fn residual(&self, &Change { years, from, to }: &Change) -> f64 {
        to - from - (self.constant - self.speed * from) * affine_b(self.speed, years)
    }

    /// Per unit of σ².
    fn variance(&self, &Change { years, from, .. }: &Change) -> f64 {
        if self.is_gaussian {
            return affine_b(2.0 * self.speed, years);
        }
        let span = affine_b(self.speed, years);
        span * (from * (-self.speed * years).exp() + 0.5 * self.constant * span)
    }

    /// The same with κθ no less than 0, which keeps CIR's variance positive.
    fn floored(self) -> Self {
        Self { constant: self.constant.max(0.0), ..self }
    }
}

/// Fits pairs of a time in years and a rate as a decimal, in order of time, by maximum likelihood.
///
/// Vasicek's likelihood is exact, and serves Hull–White too. CIR's is Gaussian with the exact two moments.
pub fn fit(kind: RateKind, history: &[(f64, f64)]) -> Result<RateFit, InputError> {
    let refuse = |found: &str, allowed: &str| InputError::new("the rate history", found, allowed);
    if history.len() < LEAST_OBSERVATIONS {
        let allowed = format!("at least {LEAST_OBSERVATIONS} long");
        return Err(refuse(&format!("{} long", history.len()), &allowed));
    }
    let allowed = if kind.is_gaussian() { Allowed::above(-1.0) } else { Allowed::above(0.0) };
    let mut before = f64::MIN;
    for (index, &(time, rate)) in history.iter().enumerate() {
        before = Allowed::above(before).check(&format!("the time of observation {}", index + 1), time)?;
        allowed.below(1.0).as_rate().check(&format!("the rate of observation {}", index + 1), rate)?;
    }
    let change = |&[(start, from), (end, to)]: &[(f64, f64); 2]| Change { years: end - start, from, to };
    let changes: Vec<Change> = history.array_windows().map(change).collect();
    let count = changes.len() as f64;
    let mean = |of: &dyn Fn(&Change) -> f64| changes.iter().map(of).sum::<f64>() / count;
    let centre = mean(&|change| change.from);
    let level = |rate: f64| if kind.is_gaussian() { 1.0 } else { rate };
    let rough_volatility =
        mean(&|Change { years, from, to }| (to - from).powi(2) / (years * level(*from))).sqrt();
    let dispersion = mean(&|change| (change.from - centre).powi(2)).sqrt();
    if dispersion < 1e-9 {
        return Err(refuse("constant", "one in which the rate moves"));
    }
    // The drift is fitted as `μ − κ(r − centre)`, which stays identified as κ goes to 0.
    let dynamics = |point: &[f64]| Dynamics {
        is_gaussian: kind.is_gaussian(),
        speed: point[0],
        constant: point[1] + point[0] * centre,
    };
    let likelihood = |point: &Vec<f64>| {
        let dynamics = dynamics(point);
        let squared_volatility = (2.0 * point[2]).exp();
        let term = |change: &Change| {
            let variance = squared_volatility * dynamics.variance(change);
            -0.5 * ((TAU * variance).ln() + dynamics.residual(change).powi(2) / variance)
        };
        changes.iter().map(term).sum::<f64>()
    };
    // Each scale is the parameter's asymptotic standard error.
    let drift_scale = rough_volatility * (level(centre) / (before - history[0].0)).sqrt();
    let coordinates = [
        Coordinate::new(0.0, drift_scale / dispersion, [-10.0, FASTEST]),
        Coordinate::new(0.0, drift_scale, [-10.0, 10.0]),
        Coordinate::new(rough_volatility.ln(), (2.0 * count).sqrt().recip(), [-30.0, 5.0]),
    ];
    let best = maximise(&coordinates, |points| points.iter().map(likelihood).collect());
    if best.stop != Stop::Converged {
        let allowed = "one in which each rate says something of the next; check the column for a stray value, or \
                       use dates that are closer together";
        return Err(refuse("such that its likelihood has no maximum", allowed));
    }
    let [speed, drift, log] = [0, 1, 2].map(|k| Estimate::new(best.point[k], best.variances[k].sqrt()));
    let offset = drift.value / speed.value;
    let long_run_rate = Estimate::new(centre + offset, drift.error.hypot(offset * speed.error) / speed.value);

    let profile = Profile::new(&changes, dynamics(&best.point));
    let speeds = profile.mean_reversion();
    let volatilities = profile.volatility(log, speeds);
    let greatest_volatility = volatilities.upper.unwrap_or_else(|| profile.greatest_volatility());
    let mut rates = profile.long_run_rate(speeds);
    if !kind.is_gaussian() {
        rates.lower = Some(rates.lower.map_or(0.0, |end| end.max(0.0)));
        rates.upper = rates.upper.map(|end| end.max(0.0));
    }
    Ok(RateFit {
        mean_reversion: speeds.covered_by(speed, [0.0, FASTEST]),
        long_run_rate: (speed.value > speed.error).then(|| rates.covered_by(long_run_rate, [-1.0, 1.0])),
        volatility: volatilities.covered_by(log.exp(), [0.0, greatest_volatility]),
        log_likelihood: best.value,
        mean_reversion_interval: speeds,
        long_run_rate_interval: rates,
        volatility_interval: volatilities,
        unit_root_test: profile.unit_root_test(),
    })
}
