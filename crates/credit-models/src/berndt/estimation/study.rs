//! Simulated histories, and the distribution of the estimates over many of them.

use std::sync::atomic::{AtomicUsize, Ordering};

use credit_math::{Allowed, InputError};
use credit_mc::Stream;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::curves::{Curves, Pricer, Table};
use super::parameters::{Parameter, Values};
use super::{DENSITY, Estimator, Observation, PriceHistory};
use crate::berndt::{Idiosyncratic, SpreadProcess};
use crate::{Error, Progress};

/// How many standard errors the shared table reaches.
const REACH: f64 = 5.0;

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

impl Estimator<'_> {
    /// `further` must be given for a second stage, whose benchmark is already known, and only then.
    fn truth(&self, process: &SpreadProcess, further: Option<&Idiosyncratic>) -> Result<Values, InputError> {
        process.check()?;
        further.map(Idiosyncratic::check).transpose()?;
        let values = match (further, self.benchmark.is_some()) {
            (Some(own), true) => {
                Values([own.long_run_level, 0.0, own.mean_reversion, own.volatility, 0.0, 0.0, 0.0])
            }
            (None, false) => Values::of(process),
            _ => {
                return Err(InputError::new(
                    "the idiosyncratic factor",
                    "out of place",
                    "given for a further bond, and for no other",
                ));
            }
        };
        for parameter in [Parameter::MeanReversion, Parameter::Volatility] {
            Allowed::at_least(parameter.limits()[0]).check(parameter.name(), values.0[parameter as usize])?;
        }
        Ok(values)
    }

    /// A pricer whose brackets hold any path of the true factor.
    fn pricer_for(&self, truth: &Values, density: f64) -> Result<Pricer<'_>, InputError> {
        let centres: Vec<f64> = self.offsets(truth).iter().map(|offset| offset + truth.0[0]).collect();
        Pricer::new(
            self.history,
            self.pricing(truth),
            (&centres, 0.03 + 5.0 * self.spread_of(truth)),
            density,
        )
    }

    /// The factor's standard deviation in the long run, or over the history if that is less.
    fn spread_of(&self, truth: &Values) -> f64 {
        truth.0[3] * (0.5 / truth.0[2]).min(self.history.times[self.history.times.len() - 1]).sqrt()
    }

    fn log_prices(&self, truth: &Values, curves: &Curves, (seed, stream): (u64, u64)) -> Vec<f64> {
        let (mut normals, mut deviation) = (vec![0.0; curves.0.len()], 0.0);
        Stream::new(seed, stream).normals(&mut normals);
        let moves = [[0.0, self.spread_of(truth)]].into_iter().chain(self.transitions(truth)).zip(normals);
        let price = |((([kept, shock], normal), offset), curve): (
            (([f64; 2], f64), f64),
            &credit_math::chebyshev::Chebyshev,
        )| {
            deviation = kept * deviation + shock * normal;
            curve.at(offset + truth.0[0] + deviation)[0]
        };
        moves.zip(self.offsets(truth)).zip(&curves.0).map(price).collect()
    }

    /// The same bond, dates and reference curves, with prices simulated from `process`, and for a
    /// second stage from `further`. The history's own prices play no part.
    pub fn simulate(
        &self,
        process: &SpreadProcess,
        further: Option<&Idiosyncratic>,
        seed: u64,
    ) -> Result<PriceHistory, Error> {
        let (truth, history) = (self.truth(process, further)?, self.history);
        let logs = self.log_prices(
            &truth,
            &self.pricer_for(&truth, super::FINE_DENSITY)?.curves(self.pricing(&truth))?,
            (seed, u64::MAX),
        );
        let priced = |((observation, log), accrued): ((&Observation, f64), &f64)| Observation {
            price: log.exp() - accrued,
            ..*observation
        };
        Ok(PriceHistory::new(
            history.bond.clone(),
            history.observations.iter().zip(logs).zip(&history.accrued).map(priced).collect(),
        )?)
    }

    /// Re-estimates on `replications` such histories, in parallel, calling `report` as they finish.
    ///
    /// Under the paper's restrictions they share one table of prices, so the study costs only a few fits.
    pub fn study(
        &self,
        process: &SpreadProcess,
        further: Option<&Idiosyncratic>,
        replications: usize,
        seed: u64,
        report: &(dyn Fn(Progress) + Sync),
    ) -> Result<Study, Error> {
        Allowed::at_least(2.0).at_most(100_000.0).check("the replications", replications as f64)?;
        let (truth, free) = (self.truth(process, further)?, self.restrictions.estimated());
        let (pricer, pricing) = (self.pricer_for(&truth, DENSITY)?, self.pricing(&truth));
        let reach = |parameter: Parameter| {
            if free.contains(&parameter) { REACH * self.scale(parameter, &truth) } else { 0.0 }
        };
        let sides = [-1.0, 1.0].map(|sign: f64| {
            let mut values = truth;
            values.0[1] += sign * reach(Parameter::RateLoading);
            values.0[3] *= (sign * reach(Parameter::Volatility)).exp();
            self.pricing(&values)
        });
        let restricted = self.restrictions.0[4..].iter().all(Option::is_some)
            && (pricing.factor.speed, pricing.factor.drift) == (0.0, 0.0);
        let boxed = [sides.map(|side| side.loadings[1]), sides.map(|side| side.factor.volatility)];
        let (table, curves, done) = (
            restricted.then(|| Table::new(&pricer, pricing, boxed)).transpose()?,
            pricer.curves(pricing)?,
            AtomicUsize::new(0),
        );
        let replicate = |stream: usize| {
            let logs = self.log_prices(&truth, &curves, (seed, stream as u64));
            let direct = |start: Values| self.climb(start, &logs, |pricing| pricer.curves(pricing).ok()).ok();
            let best = match &table {
                Some(table) => {
                    let best = self.climb(truth, &logs, |pricing| Some(table.curves(pricing))).ok();
                    best.and_then(|best| {
                        if table.holds(self.pricing(&best.values)) { Some(best) } else { direct(best.values) }
                    })
                }
                None => direct(truth),
            };
            report(Progress::new(1 + done.fetch_add(1, Ordering::Relaxed), replications));
            best.map(|best| best.values)
        };
        let found: Vec<Values> = (0..replications).into_par_iter().filter_map(replicate).collect();
        if found.len() < 2 {
            return Err(Error::Numerical(
                "the simulated histories gave no estimates; the parameters are not identified on these dates"
                    .into(),
            ));
        }
        let count = found.len() as f64;
        let summary = |&parameter: &Parameter| {
            let mean = found.iter().map(|values| values.0[parameter as usize]).sum::<f64>() / count;
            let [second, fourth] = [2, 4].map(|power| {
                found.iter().map(|values| (values.0[parameter as usize] - mean).powi(power)).sum::<f64>()
            });
            Distribution {
                parameter,
                truth: truth.0[parameter as usize],
                mean,
                deviation: (second / (count - 1.0)).sqrt(),
                kurtosis: count * fourth / (second * second),
            }
        };
        Ok(Study {
            parameters: free.iter().map(summary).collect(),
            replications: found.len(),
            failures: replications - found.len(),
        })
    }
}
