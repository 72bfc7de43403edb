//! Merton's model fitted to a history of the equity's value.

use credit_math::optimise::{Coordinate, Stop, maximise};
use credit_math::special::normal_cdf;
use credit_math::{Allowed, Estimate, InputError};
use serde::{Deserialize, Serialize};

const LEAST_OBSERVATIONS: usize = 10;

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
    fn assets(&self, volatility: f64, horizon: f64) -> [f64; 2] {
        let (strike, deviation) = (self.debt * (-self.rate * horizon).exp(), volatility * horizon.sqrt());
        let (mut assets, mut delta) = (self.equity + strike, 1.0);
        for _ in 0..200 {
            let upper = (assets / strike).ln() / deviation + 0.5 * deviation;
            delta = normal_cdf(upper);
            let step = assets - (strike * normal_cdf(upper - deviation) + self.equity) / delta;
            assets -= step;
            if step.is_nan() || step <= 1e-15 * assets {
                break;
            }
        }
        [assets, delta]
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

/// The assets that one volatility implies: their mean log growth, their own volatility, and the log likelihood.
fn implied(history: &[Observation], volatility: f64, horizon: f64) -> [f64; 3] {
    let path: Vec<[f64; 2]> = history.iter().map(|at| at.assets(volatility, horizon)).collect();
    let last = history.len() - 1;
    let growth = (path[last][0] / path[0][0]).ln() / (history[last].time - history[0].time);
    let (mut squares, mut logs) = (0.0, 0.0);
    for ([before, now], [[from, _], [to, delta]]) in history.array_windows().zip(path.array_windows()) {
        let gap = now.time - before.time;
        squares += ((to / from).ln() - growth * gap).powi(2) / gap;
        logs += (to * delta * volatility * (std::f64::consts::TAU * gap).sqrt()).ln();
    }
    [growth, (squares / last as f64).sqrt(), -0.5 * squares / volatility.powi(2) - logs]
}

fn check(history: &[Observation]) -> Result<(), InputError> {
    if history.len() < LEAST_OBSERVATIONS {
        let (found, allowed) =
            (format!("{} long", history.len()), format!("at least {LEAST_OBSERVATIONS} long"));
        return Err(InputError::new("the equity history", found, allowed));
    }
    let mut before = f64::MIN;
    for (index, at) in history.iter().enumerate() {
        let field = |name: &str| format!("the {name} of observation {}", index + 1);
        before = Allowed::above(before).check(&field("time"), at.time)?;
        Allowed::above(0.0).check(&field("debt"), at.debt)?;
        Allowed::at_least(1e-8).at_most(1e8).check(&field("equity over the debt"), at.equity / at.debt)?;
        Allowed::above(-1.0).below(1.0).as_rate().check(&field("rate"), at.rate)?;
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
    let (count, span) = ((history.len() - 1) as f64, history[history.len() - 1].time - history[0].time);
    let mut volatility = 0.2;
    let settled = (0..2000).any(|_| {
        let before = volatility;
        volatility = implied(history, before, horizon)[1];
        volatility < 1e-8 || (volatility / before - 1.0).abs() < 1e-11
    });
    if !(settled && (1e-8..=3.0).contains(&volatility)) {
        return Err(refuse(&format!("such that the assets' volatility heads for {volatility:.3}")));
    }
    let likelihood = |point: &Vec<f64>| implied(history, point[0].exp(), horizon)[2];
    let start = Coordinate::new(volatility.ln(), (2.0 * count).sqrt().recip(), [-20.0, 3f64.ln()]);
    let best = maximise(&[start], |points| points.iter().map(likelihood).collect());
    if best.stop != Stop::Converged {
        return Err(refuse("such that its likelihood has no maximum"));
    }
    // KMV's iteration has no standard error of its own, so it borrows the likelihood's.
    let volatility = if estimator == Estimator::Duan { best.point[0].exp() } else { volatility };
    let [growth, _, log_likelihood] = implied(history, volatility, horizon);
    let volatility = Estimate::new(volatility, volatility * best.variances[0].sqrt().min(0.9));
    let growth = Estimate::new(growth, volatility.value / span.sqrt());
    let state = |at: &Observation| {
        let assets = |shock: f64| at.assets(shock, horizon)[0];
        let distance = |[shock, growth]: [f64; 2]| {
            ((assets(shock) / at.debt).ln() + growth * horizon) / (shock * horizon.sqrt())
        };
        let distance_to_default = Estimate::propagate([volatility, growth], distance)?;
        Some(FirmState {
            firm_value: Estimate::propagate([volatility], |[shock]| assets(shock))?,
            distance_to_default,
            default_probability: Estimate::propagate([distance_to_default], |[distance]| {
                normal_cdf(-distance)
            })?,
            risk_neutral_distance: Estimate::propagate([volatility], |[shock]| {
                distance([shock, at.rate - 0.5 * shock * shock])
            })?,
        })
    };
    Ok(EquityFit {
        volatility,
        expected_return: growth + Estimate::exact(0.5 * volatility.value.powi(2)),
        log_likelihood,
        states: history
            .iter()
            .map(state)
            .collect::<Option<_>>()
            .ok_or_else(|| refuse("such that no assets give it"))?,
    })
}
