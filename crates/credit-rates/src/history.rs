//! A short-rate model's parameters, estimated from a history of the rate.

use credit_math::optimise::{Coordinate, Stop, maximise};
use credit_math::special::decay;
use credit_math::{Allowed, Estimate, InputError};
use serde::{Deserialize, Serialize};

use crate::RateKind;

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

/// Fits pairs of a time in years and a rate as a decimal, in order of time, by maximum likelihood.
///
/// Vasicek's likelihood is exact, and serves Hull–White too. CIR's is Gaussian with the exact two moments.
pub fn fit(kind: RateKind, history: &[(f64, f64)]) -> Result<RateFit, InputError> {
    let refuse = |found: &str, allowed: &str| InputError::new("the rate history", found, allowed);
    if history.len() < LEAST_OBSERVATIONS {
        return Err(refuse(
            &format!("{} long", history.len()),
            &format!("at least {LEAST_OBSERVATIONS} long"),
        ));
    }
    let allowed = if kind.is_gaussian() { Allowed::above(-1.0) } else { Allowed::above(0.0) };
    let mut before = f64::MIN;
    for (index, &(time, rate)) in history.iter().enumerate() {
        before = Allowed::above(before).check(&format!("the time of observation {}", index + 1), time)?;
        allowed.below(1.0).as_rate().check(&format!("the rate of observation {}", index + 1), rate)?;
    }
    let steps = || history.array_windows().map(|[from, to]| (to.0 - from.0, from.1, to.1));
    let (count, span) = ((history.len() - 1) as f64, before - history[0].0);
    let centre = steps().map(|step| step.1).sum::<f64>() / count;
    let level = |rate: f64| if kind.is_gaussian() { 1.0 } else { rate };
    let rough = (steps().map(|(gap, from, to)| (to - from).powi(2) / (gap * level(from))).sum::<f64>()
        / count)
        .sqrt();
    let spread = (steps().map(|step| (step.1 - centre).powi(2)).sum::<f64>() / count).sqrt();
    if spread < 1e-9 {
        return Err(refuse("constant", "one in which the rate moves"));
    }
    // The drift is `push − κ(r − centre)`, which stays identified as κ goes to 0.
    let likelihood = |point: &Vec<f64>| {
        let (speed, push, variance) = (point[0], point[1], (2.0 * point[2]).exp());
        let term = |(gap, from, to): (f64, f64, f64)| {
            let span = decay(speed, gap);
            let per_unit = match kind.is_gaussian() {
                true => decay(2.0 * speed, gap),
                false => span * (from * (1.0 - speed * span) + 0.5 * (push + speed * centre) * span),
            };
            let surprise = to - from - (push - speed * (from - centre)) * span;
            -0.5 * ((std::f64::consts::TAU * variance * per_unit).ln()
                + surprise.powi(2) / (variance * per_unit))
        };
        steps().map(term).sum::<f64>()
    };
    let push_scale = rough * (level(centre) / span).sqrt();
    let coordinates = [
        Coordinate::new(0.0, push_scale / spread, [-10.0, 100.0]),
        Coordinate::new(0.0, push_scale, [-10.0, 10.0]),
        Coordinate::new(rough.ln(), (2.0 * count).sqrt().recip(), [-30.0, 5.0]),
    ];
    let best = maximise(&coordinates, |points| points.iter().map(likelihood).collect());
    if best.stop != Stop::Converged {
        return Err(refuse(
            "one whose likelihood has no maximum",
            "longer, or closer to a diffusion; check the column",
        ));
    }
    let [speed, push, log] = [0, 1, 2].map(|k| Estimate::new(best.point[k], best.variances[k].sqrt()));
    let offset = push.value / speed.value;
    Ok(RateFit {
        mean_reversion: speed,
        long_run_rate: (speed.value > speed.error)
            .then(|| Estimate::new(centre + offset, push.error.hypot(offset * speed.error) / speed.value)),
        volatility: Estimate::new(log.value.exp(), log.value.exp() * log.error),
        log_likelihood: best.value,
    })
}
