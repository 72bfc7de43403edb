//! Simulated histories, and the distribution of the estimates over many of them.

use std::sync::atomic::{AtomicUsize, Ordering};

use credit_math::{Allowed, InputError};
use credit_mc::Stream;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::curves::Curves;
use super::likelihood::Transition;
use super::parameters::Parameter::{self, Constant, MeanReversion, RateLoading, Volatility};
use super::parameters::{PAPER_RESTRICTS, Values};
use super::pricer::{Effort, Pricer};
use super::table::Table;
use super::{Diagnostics, Estimator, Observation, PriceHistory};
use crate::berndt::{Idiosyncratic, SpreadProcess};
use crate::{Error, Progress};

/// How many standard errors the shared table reaches, and how many deviations of the factor a bracket does.
const REACH: f64 = 5.0;

/// What a bracket adds to that, for the spreads that trial parameters imply.
const MARGIN: f64 = 0.03;

/// One parameter's estimates over the replications.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Distribution {
    /// Which.
    pub parameter: Parameter,
    /// The value that the histories were simulated from.
    pub truth: f64,
    /// The estimates' mean.
    pub mean: f64,
    /// Their standard deviation.
    pub deviation: f64,
    /// Their kurtosis, which says how sure that deviation is.
    pub kurtosis: f64,
}

impl Distribution {
    fn of(parameter: Parameter, truth: &Values, estimates: &[Values]) -> Self {
        let own: Vec<f64> = estimates.iter().map(|values| values[parameter]).collect();
        let Diagnostics { mean, deviation, excess_kurtosis, .. } = Diagnostics::of(&own);
        Self { parameter, truth: truth[parameter], mean, deviation, kurtosis: excess_kurtosis + 3.0 }
    }
}

/// The result of re-estimating on simulated histories (the paper's note 17).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Study {
    /// Each parameter that is estimated.
    pub parameters: Vec<Distribution>,
    /// The histories that gave an estimate.
    pub replications: usize,
    /// Those that did not, as when a fast mean reversion leaves no trace between dates.
    pub failures: usize,
}

impl<'a> Estimator<'a> {
    /// This estimator with the prices of risk that `further` states, and the true values. `further` must be given for
    /// a second stage, whose benchmark is already known, and only then.
    fn truth(
        &self,
        process: &SpreadProcess,
        further: Option<&Idiosyncratic>,
    ) -> Result<(Self, Values), InputError> {
        process.check()?;
        further.map(Idiosyncratic::check).transpose()?;
        let mut stating = self.clone();
        let values = match (further, &mut stating.benchmark) {
            (Some(own), Some(benchmark)) => {
                let prices = [own.risk_price_slope, own.risk_price, own.benchmark_risk_price_slope];
                for (&parameter, price) in Parameter::IDIOSYNCRATIC_RISK.iter().zip(prices) {
                    benchmark.stated[parameter] |= price.is_some();
                }
                Values::of_idiosyncratic(own, &benchmark.process)
            }
            (None, None) => Values::of(process),
            _ => {
                let allowed = "given for a further bond, and for no other";
                return Err(InputError::new("the idiosyncratic factor", "out of place", allowed));
            }
        };
        for parameter in [MeanReversion, Volatility] {
            Allowed::at_least(parameter.limits()[0]).check(parameter.name(), values[parameter])?;
        }
        Ok((stating, values))
    }

    /// A pricer whose brackets hold any path of the true factor.
    fn pricer_for(&self, truth: &Values, effort: Effort<'a>) -> Result<Pricer<'a>, InputError> {
        let centres: Vec<f64> = self.offsets(truth).iter().map(|offset| offset + truth[Constant]).collect();
        let width = MARGIN + REACH * self.long_run_deviation(truth);
        self.pricer(truth, (&centres, width), effort)
    }

    /// The factor's standard deviation in the long run, or over the history if that is less.
    fn long_run_deviation(&self, truth: &Values) -> f64 {
        truth[Volatility] * (0.5 / truth[MeanReversion]).min(self.history.span()).sqrt()
    }

    /// The log dirty prices along one path of the factor, which starts from its long-run law.
    fn log_prices(&self, truth: &Values, curves: &Curves, mut random: Stream) -> Vec<f64> {
        let mut normals = vec![0.0; curves.0.len()];
        random.normals(&mut normals);
        let first = Transition { persistence: 0.0, deviation: self.long_run_deviation(truth) };
        let steps = [first].into_iter().chain(self.transitions(truth)).zip(normals);
        let mut factor = 0.0;
        let mut log_prices = Vec::new();
        for ((step, normal), (offset, curve)) in steps.zip(self.offsets(truth).into_iter().zip(&curves.0)) {
            factor = step.persistence * factor + step.deviation * normal;
            log_prices.push(curve.at(offset + truth[Constant] + factor)[0]);
        }
        log_prices
    }

    /// Under the paper's restrictions, one table of prices that holds nearly every estimate of `truth`.
    fn shared_table(&self, pricer: &Pricer<'_>, truth: &Values) -> Result<Option<Table>, InputError> {
        let held = |parameter: Parameter| self.restrictions.0[parameter].is_some();
        let pricing = self.pricing(truth);
        let reach =
            |parameter: Parameter| if held(parameter) { 0.0 } else { REACH * self.scale(parameter, truth) };
        let corner = |sign: f64| {
            let mut values = *truth;
            values[RateLoading] += sign * reach(RateLoading);
            values[Volatility] *= (sign * reach(Volatility)).exp();
            self.pricing(&values)
        };
        let driftless = pricing.factor.speed == 0.0 && pricing.factor.drift == 0.0;
        let is_plain = self.benchmark.as_ref().is_none_or(|known| known.stated == Values::default());
        let restricted = driftless && is_plain && PAPER_RESTRICTS.into_iter().all(held);
        restricted.then(|| Table::new(pricer, pricing, [corner(-1.0), corner(1.0)])).transpose()
    }

    /// The same bond, dates and reference curves, with prices simulated from `process`, and for a
    /// second stage from `further`. The history's own prices play no part.
    pub fn simulate(
        &self,
        process: &SpreadProcess,
        further: Option<&Idiosyncratic>,
        seed: u64,
    ) -> Result<PriceHistory, Error> {
        let PriceHistory { bond, observations, accrued, .. } = self.history;
        let (this, truth) = self.truth(process, further)?;
        let curves = this.curves(&this.pricer_for(&truth, Effort::Fine)?, &truth)?;
        let logs = this.log_prices(&truth, &curves, Stream::new(seed, u64::MAX));
        let priced = |k: usize| Observation { price: logs[k].exp() - accrued[k], ..observations[k] };
        Ok(PriceHistory::new(bond.clone(), (0..logs.len()).map(priced).collect())?)
    }

    /// Re-estimates on `replications` such histories, in parallel, calling `report` as they finish.
    ///
    /// Under the paper's restrictions they share one table of prices, so the study costs only a few fits.
    /// The prices come from the grid, whatever the engine.
    pub fn study(
        &self,
        process: &SpreadProcess,
        further: Option<&Idiosyncratic>,
        replications: usize,
        seed: u64,
        report: &(dyn Fn(Progress) + Sync),
    ) -> Result<Study, Error> {
        Allowed::at_least(2.0).at_most(100_000.0).check("the replications", replications as f64)?;
        let (this, truth) = self.truth(process, further)?;
        let pricer = this.pricer_for(&truth, Effort::Search)?;
        let table = this.shared_table(&pricer, &truth)?;
        let curves = this.curves(&pricer, &truth)?;
        let estimate = |logs: &[f64]| {
            let mut start = truth;
            if let Some(table) = &table {
                start = this
                    .maximise(truth, logs, |values| Some(table.curves(this.pricing(values))))
                    .ok()?
                    .values;
                if table.holds(this.pricing(&start)) {
                    return Some(start);
                }
            }
            Some(this.maximise(start, logs, |values| this.curves(&pricer, values).ok()).ok()?.values)
        };
        let done = AtomicUsize::new(0);
        let replicate = |stream: usize| {
            self.check_cancelled().ok()?;
            let found = estimate(&self.log_prices(&truth, &curves, Stream::new(seed, stream as u64)));
            report(Progress::new(1 + done.fetch_add(1, Ordering::Relaxed), replications));
            found.map(|values| this.reported(&values))
        };
        let found: Vec<Values> = (0..replications).into_par_iter().filter_map(replicate).collect();
        self.check_cancelled()?;
        if found.len() < 2 {
            let why =
                "the simulated histories gave no estimates; the parameters are not identified on these dates";
            return Err(Error::Numerical(why.into()));
        }
        let free = self.restrictions.estimated().into_iter();
        let parameters =
            free.map(|parameter| Distribution::of(parameter, &this.reported(&truth), &found)).collect();
        Ok(Study { parameters, replications: found.len(), failures: replications - found.len() })
    }
}
