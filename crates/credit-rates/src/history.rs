//! A short-rate model's parameters, estimated from a history of the rate.

use std::f64::consts::TAU;

use credit_math::optimise::{Coordinate, Stop, maximise};
use credit_math::special::affine_b;
use credit_math::{Allowed, Estimate, InputError};
use serde::{Deserialize, Serialize};

use crate::RateKind;

/// With fewer, the standard errors of three parameters mean little.
const LEAST_OBSERVATIONS: usize = 20;

/// Parameters under the actual measure, with their standard errors.
///
/// The volatility is the same under the risk-neutral measure, and the mean reversion is if the price of risk is constant.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RateFit {
    /// κ, per year. A short sample biases it upward by about 4 over its length in years, and a trend can make it negative.
    pub mean_reversion: Estimate,
    /// θ, as a decimal; `None` unless the mean reversion exceeds its standard error.
    pub long_run_rate: Option<Estimate>,
    /// σ, per root year.
    pub volatility: Estimate,
    /// The log likelihood of the changes.
    pub log_likelihood: f64,
}

/// The rate's move between two observations, `years` apart.
struct Change {
    years: f64,
    from: f64,
    to: f64,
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
    // The drift is `μ − κ(r − centre)`, which stays identified as κ goes to 0. With B = (1 − e^(−κΔ))/κ, a change has the
    // mean `drift·B`, and the variance σ²(1 − e^(−2κΔ))/2κ for Vasicek or σ²B(r e^(−κΔ) + ½κθB) for CIR.
    let likelihood = |point: &Vec<f64>| {
        let [speed, drift, log_volatility] = [point[0], point[1], point[2]];
        let squared_volatility = (2.0 * log_volatility).exp();
        let term = |&Change { years, from, to }: &Change| {
            let span = affine_b(speed, years);
            let per_unit = match kind.is_gaussian() {
                true => affine_b(2.0 * speed, years),
                false => span * (from * (1.0 - speed * span) + 0.5 * (drift + speed * centre) * span),
            };
            let residual = to - from - (drift - speed * (from - centre)) * span;
            -0.5 * ((TAU * squared_volatility * per_unit).ln()
                + residual.powi(2) / (squared_volatility * per_unit))
        };
        changes.iter().map(term).sum::<f64>()
    };
    // Each scale is the parameter's asymptotic standard error.
    let drift_scale = rough_volatility * (level(centre) / (before - history[0].0)).sqrt();
    let coordinates = [
        Coordinate::new(0.0, drift_scale / dispersion, [-10.0, 100.0]),
        Coordinate::new(0.0, drift_scale, [-10.0, 10.0]),
        Coordinate::new(rough_volatility.ln(), (2.0 * count).sqrt().recip(), [-30.0, 5.0]),
    ];
    let best = maximise(&coordinates, |points| points.iter().map(likelihood).collect());
    if best.stop != Stop::Converged {
        let allowed = "longer, or closer to a diffusion; check the column";
        return Err(refuse("one whose likelihood has no maximum", allowed));
    }
    let [speed, drift, log] = [0, 1, 2].map(|k| Estimate::new(best.point[k], best.variances[k].sqrt()));
    let offset = drift.value / speed.value;
    Ok(RateFit {
        mean_reversion: speed,
        long_run_rate: (speed.value > speed.error)
            .then(|| Estimate::new(centre + offset, drift.error.hypot(offset * speed.error) / speed.value)),
        volatility: log.exp(),
        log_likelihood: best.value,
    })
}
