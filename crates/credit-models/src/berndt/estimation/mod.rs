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

use credit_math::{Estimate, InputError};
use curves::Pricer;
pub use fit::{Diagnostics, Fit, Fitted};
pub use history::{Observation, PriceHistory};
use parameters::Values;
pub use parameters::{Parameter, Restrictions};
pub use study::{Distribution, Study};

use super::SpreadProcess;
use crate::Error;

/// The grid's nodes to a deviation while searching, and for the check on its error.
const DENSITY: f64 = 0.8;
const FINE_DENSITY: f64 = 1.2;

/// How far each date's bracket reaches from its guess, in turn until the prices fit.
const WIDTHS: [f64; 2] = [0.05, 0.15];

/// A history, and what to estimate from it.
#[derive(Debug, Clone)]
pub struct Estimator<'a> {
    history: &'a PriceHistory,
    restrictions: Restrictions,
    /// For a further bond, the benchmark's process and its spread on each date.
    benchmark: Option<(SpreadProcess, Vec<f64>)>,
}

impl<'a> Estimator<'a> {
    /// Estimates the bond's own spread.
    pub fn new(history: &'a PriceHistory, restrictions: Restrictions) -> Self {
        Self { history, restrictions, benchmark: None }
    }

    /// The second stage: estimates what a further bond adds to the `benchmark`'s spread, which is taken as
    /// known. Each of the history's dates must be one of the benchmark's.
    pub fn further(history: &'a PriceHistory, benchmark: &Fit) -> Result<Self, InputError> {
        let spread = |observation: &Observation| {
            let index = benchmark
                .observations
                .binary_search_by_key(&observation.date, |observation| observation.date);
            index.map(|index| benchmark.spreads[index].value).map_err(|_| {
                InputError::new("the further bond's date", observation.date, "one of the benchmark's")
            })
        };
        let spreads = history.observations.iter().map(spread).collect::<Result<_, _>>()?;
        Ok(Self {
            history,
            restrictions: Restrictions::default().fix(Parameter::RateLoading, 0.0)?,
            benchmark: Some((benchmark.process, spreads)),
        })
    }

    /// Maximises the likelihood.
    pub fn fit(&self) -> Result<Fit, Error> {
        let (history, log_prices) = (self.history, self.history.log_prices());
        let mut values = self.guess(&history.rough_spreads(Default::default())?);
        let mut outcome = Err(Error::Numerical(String::new()));
        // A failure may come from the brackets, and a success from a grid that was planned for other parameters.
        for width in WIDTHS {
            let pricer = |values: &Values, density: f64| {
                Pricer::new(
                    history,
                    self.pricing(values),
                    (&history.rough_spreads(self.pricing(values))?, width),
                    density,
                )
            };
            let implied = |values: &Values, density: f64| {
                pricer(values, density)?
                    .curves(self.pricing(values))?
                    .invert(&log_prices)
                    .map_err(|index| history.unreachable(index))
            };
            let climb = |start: Values| {
                let pricer = pricer(&start, DENSITY)?;
                pricer
                    .curves(self.pricing(&start))?
                    .invert(&log_prices)
                    .map_err(|index| history.unreachable(index))?;
                self.climb(start, &log_prices, |pricing| pricer.curves(pricing).ok())
            };
            outcome = climb(values).and_then(|rough| {
                let moved = (self.pricing(&rough.values).factor.volatility
                    / self.pricing(&values).factor.volatility)
                    .ln()
                    .abs()
                    > 0.35;
                values = rough.values;
                let best = if moved && !history.schedule.calls.is_empty() { climb(values)? } else { rough };
                let (usual, fine) =
                    rayon::join(|| implied(&best.values, DENSITY), || implied(&best.values, FINE_DENSITY));
                Ok((best, usual?.spreads, fine?.spreads))
            });
            if outcome.is_ok() {
                break;
            }
        }
        let (best, usual, fine) = outcome?;
        let innovations = self.innovations(&best.values, &fine);
        let fitted = |(parameter, error): (Parameter, f64)| Fitted {
            parameter,
            estimate: Estimate::new(best.values.0[parameter as usize], error),
        };
        Ok(Fit {
            parameters: self
                .restrictions
                .estimated()
                .into_iter()
                .zip(best.errors.iter().copied())
                .map(fitted)
                .collect(),
            process: self.benchmark.as_ref().map_or_else(|| best.values.process(), |(process, _)| *process),
            idiosyncratic: self.benchmark.as_ref().map(|_| best.values.idiosyncratic()),
            log_likelihood: best.log_likelihood,
            spreads: fine.iter().zip(usual).map(|(&fine, usual)| Estimate::new(fine, usual - fine)).collect(),
            deviations: self.deviations(&best.values, &fine),
            diagnostics: Diagnostics::of(&innovations),
            innovations,
            observations: history.observations.clone(),
            benchmark_spreads: self.benchmark.as_ref().map(|(_, spreads)| spreads.clone()),
        })
    }
}
