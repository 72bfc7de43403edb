//! Estimates the short spread's process from one bond's prices, by maximum likelihood (Section 5).
//!
//! For each trial of the parameters, one backward pass prices every date at every spread. Each date's
//! price is inverted through a Chebyshev polynomial, whose slope is the Jacobian.

mod curves;
mod fit;
mod history;
mod likelihood;
mod parameters;
mod study;

use std::sync::atomic::{AtomicBool, Ordering};

use credit_math::{Estimate, InputError};
use curves::{DENSITY, FINE_DENSITY, Pricer};
pub use fit::{Diagnostics, Fit, Fitted};
pub use history::{Observation, PriceHistory};
use parameters::Values;
pub use parameters::{Parameter, Restrictions};
pub use study::{Distribution, Study};

use super::SpreadProcess;
use crate::Error;

/// A grid is laid out again if the log of the volatility moves by more than this from what it was laid out for.
const VOLATILITY_SLACK: f64 = 0.35;

/// How far each date's bracket reaches from its guess. A narrow one is more accurate, but a fit can fail for it.
const NARROW: f64 = 0.05;
const WIDE: f64 = 0.15;

/// A history, and what to estimate from it.
#[derive(Debug, Clone)]
pub struct Estimator<'a> {
    history: &'a PriceHistory,
    restrictions: Restrictions,
    benchmark: Option<Benchmark>,
    cancel: Option<&'a AtomicBool>,
}

/// What a further bond's fit takes as known.
#[derive(Debug, Clone)]
struct Benchmark {
    process: SpreadProcess,
    /// On each of the further bond's dates.
    spreads: Vec<f64>,
}

impl<'a> Estimator<'a> {
    /// Estimates the bond's own spread.
    pub fn new(history: &'a PriceHistory, restrictions: Restrictions) -> Self {
        Self { history, restrictions, benchmark: None, cancel: None }
    }

    /// The second stage: estimates what a further bond adds to the `benchmark`'s spread, which is taken as
    /// known. Each of the history's dates must be one of the benchmark's.
    pub fn further(history: &'a PriceHistory, benchmark: &Fit) -> Result<Self, InputError> {
        let spread = |&Observation { date, .. }: &Observation| {
            let missing = || InputError::new("the further bond's date", date, "one of the benchmark's");
            Ok(benchmark.spreads[benchmark.index_of(date).ok_or_else(missing)?].value)
        };
        let spreads = history.observations.iter().map(spread).collect::<Result<_, InputError>>()?;
        let restrictions = Restrictions::default().fix(Parameter::RateLoading, 0.0)?;
        let benchmark = Some(Benchmark { process: benchmark.process, spreads });
        Ok(Self { benchmark, ..Self::new(history, restrictions) })
    }

    /// Once `flag` is set, a fit fails at its next trial and a study at its next history.
    #[must_use]
    pub fn cancel_on(self, flag: &'a AtomicBool) -> Self {
        Self { cancel: Some(flag), ..self }
    }

    fn check_cancelled(&self) -> Result<(), InputError> {
        match self.cancel.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            true => Err(InputError::new("the estimation", "cancelled", "left to finish")),
            false => Ok(()),
        }
    }

    /// Maximises the likelihood.
    pub fn fit(&self) -> Result<Fit, Error> {
        let mut start = self.guess(&self.history.rough_spreads(Default::default())?);
        self.fit_within(NARROW, &mut start).or_else(|_| self.fit_within(WIDE, &mut start))
    }

    /// Fits with each date's spread within `width` of its guess. `start` follows the search, for a second try.
    fn fit_within(&self, width: f64, start: &mut Values) -> Result<Fit, Error> {
        let history = self.history;
        let log_prices = history.log_prices();
        // A pricer that is laid out for these values, and the spreads that it implies at them.
        let priced = |values: &Values, density: f64| {
            let pricing = self.pricing(values);
            let pricer = Pricer::new(history, pricing, (&history.rough_spreads(pricing)?, width), density)?;
            let implied =
                pricer.curves(pricing)?.invert(&log_prices).map_err(|date| history.unreachable(date))?;
            Ok::<_, InputError>((pricer, implied.spreads))
        };
        let maximise = |start: Values| {
            let (pricer, _) = priced(&start, DENSITY)?;
            self.maximise(start, &log_prices, |pricing| pricer.curves(pricing).ok())
        };
        let mut best = maximise(*start)?;
        let growth = self.pricing(&best.values).factor.volatility / self.pricing(start).factor.volatility;
        *start = best.values;
        if growth.ln().abs() > VOLATILITY_SLACK && !history.schedule.dates.is_empty() {
            best = maximise(best.values)?;
        }
        let spreads = |density: f64| priced(&best.values, density).map(|(_, spreads)| spreads);
        let (usual, fine) = rayon::join(|| spreads(DENSITY), || spreads(FINE_DENSITY));
        let (usual, fine) = (usual?, fine?);
        let innovations = self.innovations(&best.values, &fine);
        Ok(Fit {
            parameters: best.parameters,
            process: self.benchmark.as_ref().map_or_else(|| best.values.process(), |known| known.process),
            idiosyncratic: self.benchmark.as_ref().map(|_| best.values.idiosyncratic()),
            log_likelihood: best.log_likelihood,
            spreads: fine.iter().zip(usual).map(|(&fine, usual)| Estimate::new(fine, usual - fine)).collect(),
            deviations: self.deviations(&best.values, &fine),
            diagnostics: Diagnostics::of(&innovations),
            innovations,
            observations: history.observations.clone(),
            benchmark_spreads: self.benchmark.as_ref().map(|known| known.spreads.clone()),
        })
    }
}
