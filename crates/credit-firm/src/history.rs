//! Merton's model fitted to a history of the equity's value.

use credit_math::optimise::{Coordinate, Stop, maximise};
use credit_math::special::normal_cdf;
use credit_math::{Allowed, Estimate, InputError};
use serde::{Deserialize, Serialize};

use crate::allowed::{MAX_VOLATILITY, RATE};

/// With fewer, a volatility's standard error is a quarter of it or more.
const LEAST_OBSERVATIONS: usize = 10;
/// Guards against a hang. Both searches are slow only for a firm deep in distress.
const NEWTON_STEPS: usize = 200;
const KMV_ITERATIONS: usize = 2000;

/// The firm on one date. Amounts are in one unit of money.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Observation {
    time: f64,
    equity: f64,
    debt: f64,
    #[serde(default)]
    rate: f64,
}

impl Observation {
    /// At `time`, in years, the shares are worth `equity`, and the firm defaults below `debt`. The riskless rate is 0 until set.
    pub fn new(time: f64, equity: f64, debt: f64) -> Self {
        Self { time, equity, debt, rate: 0.0 }
    }

    /// The riskless rate to the horizon, as a continuously compounded decimal.
    #[must_use]
    pub fn rate(self, rate: f64) -> Self {
        Self { rate, ..self }
    }

    /// The assets whose call is worth the equity, and the call's delta. Newton's steps fall straight to it from above.
    fn assets(&self, volatility: f64, horizon: f64) -> (f64, f64) {
        let strike = self.debt * (-self.rate * horizon).exp();
        let deviation = volatility * horizon.sqrt();
        let (mut assets, mut delta) = (self.equity + strike, 1.0);
        for _ in 0..NEWTON_STEPS {
            let upper = (assets / strike).ln() / deviation + 0.5 * deviation;
            delta = normal_cdf(upper);
            let step = assets - (strike * normal_cdf(upper - deviation) + self.equity) / delta;
            assets -= step;
            if step.is_nan() || step <= 1e-15 * assets {
                break;
            }
        }
        (assets, delta)
    }
}

/// How the assets' volatility is estimated.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Estimator {
    /// Duan's (1994) maximum likelihood, with the Jacobian from the assets to the equity.
    #[default]
    Duan,
    /// KMV's iteration, as in Vassalou and Xing (2004): the volatility of the assets that it implies itself.
    Kmv,
}

/// The fitted firm on one date. Errors are those that the parameters' standard errors carry into it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FirmState {
    /// The assets, in money.
    pub firm_value: Estimate,
    /// The distance to default over the horizon at the estimated return, in standard deviations.
    pub distance_to_default: Estimate,
    /// The probability of default that goes with it.
    pub default_probability: Estimate,
    /// The distance to default at the riskless return, which needs no estimate of the drift.
    pub risk_neutral_distance: Estimate,
}

impl FirmState {
    /// The distance to default is `(ln(V/debt) + growth·T)/σ√T`.
    fn new(at: &Observation, volatility: Estimate, growth: Estimate, horizon: f64) -> Option<Self> {
        let assets = |volatility: f64| at.assets(volatility, horizon).0;
        let distance = |[volatility, growth]: [f64; 2]| {
            ((assets(volatility) / at.debt).ln() + growth * horizon) / (volatility * horizon.sqrt())
        };
        let risk_neutral =
            |[volatility]: [f64; 1]| distance([volatility, at.rate - 0.5 * volatility * volatility]);
        let distance_to_default = Estimate::propagate([volatility, growth], distance)?;
        Some(Self {
            firm_value: Estimate::propagate([volatility], |[volatility]| assets(volatility))?,
            distance_to_default,
            default_probability: Estimate::propagate([distance_to_default], |[d]| normal_cdf(-d))?,
            risk_neutral_distance: Estimate::propagate([volatility], risk_neutral)?,
        })
    }
}

/// The assets' process under the actual measure, with standard errors.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EquityFit {
    /// The assets' volatility per root year.
    pub volatility: Estimate,
    /// Their expected return per year.
    pub expected_return: Estimate,
    /// The log likelihood of the equity's values, in the money that they were given in.
    pub log_likelihood: f64,
    /// One for each observation.
    pub states: Vec<FirmState>,
}

/// What the assets that one volatility implies have done.
struct ImpliedPath {
    /// The mean growth of their log, per year.
    growth: f64,
    realised_volatility: f64,
    log_likelihood: f64,
}

/// Duan's log likelihood is `−Σ [(Δln V − growth·Δt)²/2σ²Δt + ln(V·N(d₁)·σ√(2πΔt))]`.
fn implied(history: &[Observation], volatility: f64, horizon: f64) -> ImpliedPath {
    let path: Vec<(f64, f64)> = history.iter().map(|at| at.assets(volatility, horizon)).collect();
    let last = history.len() - 1;
    let growth = (path[last].0 / path[0].0).ln() / (history[last].time - history[0].time);
    let (mut squares, mut logs) = (0.0, 0.0);
    for ([before, now], [(from, _), (to, delta)]) in history.array_windows().zip(path.array_windows()) {
        let gap = now.time - before.time;
        squares += ((to / from).ln() - growth * gap).powi(2) / gap;
        logs += (to * delta * volatility * (std::f64::consts::TAU * gap).sqrt()).ln();
    }
    let log_likelihood = -0.5 * squares / volatility.powi(2) - logs;
    ImpliedPath { growth, realised_volatility: (squares / last as f64).sqrt(), log_likelihood }
}

fn check(history: &[Observation]) -> Result<(), InputError> {
    if history.len() < LEAST_OBSERVATIONS {
        let allowed = format!("at least {LEAST_OBSERVATIONS} long");
        return Err(InputError::new("the equity history", format!("{} long", history.len()), allowed));
    }
    let mut before = f64::MIN;
    for (index, at) in history.iter().enumerate() {
        let field = |name: &str| format!("the {name} of observation {}", index + 1);
        before = Allowed::above(before).check(&field("time"), at.time)?;
        Allowed::above(0.0).check(&field("debt"), at.debt)?;
        Allowed::at_least(1e-8).at_most(1e8).check(&field("equity over the debt"), at.equity / at.debt)?;
        RATE.check(&field("rate"), at.rate)?;
    }
    Ok(())
}

/// Fits observations in order of time. On each date the debt is taken to be due in `horizon` years.
pub fn fit(history: &[Observation], horizon: f64, estimator: Estimator) -> Result<EquityFit, InputError> {
    check(history)?;
    Allowed::at_least(0.01).at_most(100.0).check("the horizon", horizon)?;
    let refuse = |found: &str| {
        InputError::new("the equity history", found, "one that a diffusion of the assets can give")
    };
    let count = (history.len() - 1) as f64;
    let span = history[history.len() - 1].time - history[0].time;
    let mut volatility = 0.2;
    let settled = (0..KMV_ITERATIONS).any(|_| {
        let before = volatility;
        volatility = implied(history, before, horizon).realised_volatility;
        volatility < 1e-8 || (volatility / before - 1.0).abs() < 1e-11
    });
    if !(settled && (1e-8..=MAX_VOLATILITY).contains(&volatility)) {
        return Err(refuse(&format!("such that the assets' volatility heads for {volatility:.3}")));
    }
    let likelihood = |point: &Vec<f64>| implied(history, point[0].exp(), horizon).log_likelihood;
    let start = Coordinate::new(volatility.ln(), (2.0 * count).sqrt().recip(), [-20.0, MAX_VOLATILITY.ln()]);
    let best = maximise(&[start], |points| points.iter().map(likelihood).collect());
    if best.stop != Stop::Converged {
        return Err(refuse("such that its likelihood has no maximum"));
    }
    // KMV's iteration has no standard error of its own, so it borrows the likelihood's.
    let volatility = if estimator == Estimator::Duan { best.point[0].exp() } else { volatility };
    let ImpliedPath { growth, log_likelihood, .. } = implied(history, volatility, horizon);
    let volatility = Estimate::new(volatility, volatility * best.variances[0].sqrt().min(0.9));
    let growth = Estimate::new(growth, volatility.value / span.sqrt());
    let states: Option<_> =
        history.iter().map(|at| FirmState::new(at, volatility, growth, horizon)).collect();
    let states = states.ok_or_else(|| refuse("such that no assets give it"))?;
    let expected_return = growth + Estimate::exact(0.5 * volatility.value.powi(2));
    Ok(EquityFit { volatility, expected_return, log_likelihood, states })
}
