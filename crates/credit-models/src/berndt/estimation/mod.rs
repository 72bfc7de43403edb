//! Estimates the short spread's process from one bond's prices, by maximum likelihood (Section 5).
//!
//! For each trial of the parameters, one backward pass prices every date at every spread. Each date's
//! price is inverted through a Chebyshev polynomial, whose slope is the Jacobian. The paper's engine simulates each
//! date's prices instead.

mod curves;
mod errors;
mod fit;
mod history;
mod likelihood;
mod long_bonds;
mod parameters;
mod pricer;
mod quadratic;
mod search;
mod study;
mod table;

use std::sync::atomic::{AtomicBool, Ordering};

use credit_math::{Estimate, InputError};
use curves::Curves;
pub use fit::{Diagnostics, Fit, Fitted};
pub use history::{Observation, PriceHistory};
use parameters::Values;
pub use parameters::{Parameter, Restrictions};
use pricer::{Effort, Pricer};
pub use study::{Distribution, Study};

use super::SpreadProcess;
use crate::{Engine, Error, Method};

/// The flag of an estimator that was given none.
static NEVER: AtomicBool = AtomicBool::new(false);

/// A history, and what to estimate from it.
#[derive(Debug, Clone)]
pub struct Estimator<'a> {
    history: &'a PriceHistory,
    restrictions: Restrictions,
    benchmark: Option<Benchmark>,
    method: Method,
    cancel: &'a AtomicBool,
}

/// What a further bond's fit takes from the first stage.
#[derive(Debug, Clone)]
struct Benchmark {
    process: SpreadProcess,
    /// On each of the further bond's dates.
    spreads: Vec<f64>,
    /// The same after each of the first stage's moves.
    moves: Vec<(SpreadProcess, Vec<f64>)>,
    /// The further bond's prices of risk that are not the paper's.
    stated: Values<bool>,
}

impl<'a> Estimator<'a> {
    /// Estimates the bond's own spread.
    pub fn new(history: &'a PriceHistory, restrictions: Restrictions) -> Self {
        Self { history, restrictions, benchmark: None, method: Method::default(), cancel: &NEVER }
    }

    /// The second stage: estimates what a further bond adds to the `benchmark`'s spread, whose errors it carries on.
    /// Each of the history's dates must be one of the benchmark's. Any number of bonds can share one benchmark.
    pub fn further(history: &'a PriceHistory, benchmark: &Fit) -> Result<Self, InputError> {
        let index = |&Observation { date, .. }: &Observation| {
            benchmark
                .index_of(date)
                .ok_or_else(|| InputError::new("the further bond's date", date, "one of the benchmark's"))
        };
        let indices: Vec<usize> = history.observations.iter().map(index).collect::<Result<_, _>>()?;
        let moved = |moved: &fit::Move| (moved.process, indices.iter().map(|&k| moved.spreads[k]).collect());
        let benchmark = Some(Benchmark {
            process: benchmark.process,
            spreads: indices.iter().map(|&k| benchmark.spreads[k].value).collect(),
            moves: benchmark.moves.iter().map(moved).collect(),
            stated: Values::default(),
        });
        Ok(Self {
            benchmark,
            ..Self::new(history, Restrictions::default().fix(Parameter::RateLoading, 0.0)?)
        })
    }

    /// In a second stage, also estimates one of the [prices of the bond's own risk](Parameter::IDIOSYNCRATIC_RISK).
    /// Either slope makes its factor a fourth, which takes a callable bond far longer.
    pub fn with_price_of_risk(mut self, parameter: Parameter) -> Result<Self, InputError> {
        let benchmark =
            self.benchmark.as_mut().filter(|_| Parameter::IDIOSYNCRATIC_RISK.contains(&parameter));
        let allowed = "a further bond's risk_neutral_reversion, risk_price or benchmark_risk_price_slope";
        benchmark.ok_or_else(|| InputError::new("the price of risk", parameter.name(), allowed))?.stated
            [parameter] = true;
        Ok(Self { restrictions: self.restrictions.free(parameter), ..self })
    }

    /// Prices by this method's engine. The paper's is least-squares Monte Carlo, with the method's paths and seed, at
    /// each of a few spreads on each date (her note 13).
    pub fn with_method(self, method: Method) -> Result<Self, InputError> {
        if let Some(paths) = method.paths.filter(|_| method.engine() != Engine::Paper) {
            return Err(InputError::new(
                "the paths",
                paths,
                "left out unless the engine is paper, since nothing is simulated",
            ));
        }
        let unused = [
            ("method.tolerance", method.tolerance),
            ("method.steps", method.steps.map(|steps| steps as f64)),
            ("method.budget", method.budget),
        ];
        match unused.into_iter().find_map(|(field, value)| Some((field, value?))) {
            Some((field, value)) => Err(InputError::new(field, value, "left out of an estimation")),
            None => Ok(Self { method, ..self }),
        }
    }

    /// Once `flag` is set, a fit fails at its next trial and a study at its next history.
    #[must_use]
    pub fn cancel_on(self, flag: &'a AtomicBool) -> Self {
        Self { cancel: flag, ..self }
    }

    fn check_cancelled(&self) -> Result<(), InputError> {
        match self.cancel.load(Ordering::Relaxed) {
            true => Err(InputError::new("the estimation", "cancelled", "left to finish")),
            false => Ok(()),
        }
    }

    /// The benchmark's spread on each date; none in a first stage.
    fn benchmark_spreads(&self) -> &[f64] {
        self.benchmark.as_ref().map_or(&[], |known| &known.spreads)
    }

    /// A pricer for parameters near `values`, and for spreads within a width of each date's centre.
    fn pricer(
        &self,
        values: &Values,
        brackets: (&[f64], f64),
        effort: Effort<'a>,
    ) -> Result<Pricer<'a>, InputError> {
        Pricer::new(self.history, self.pricing(values), self.benchmark_spreads(), brackets, effort)
    }

    fn curves(&self, pricer: &Pricer<'_>, values: &Values) -> Result<Curves, InputError> {
        self.check_cancelled()?;
        pricer.curves(self.pricing(values), self.benchmark_spreads())
    }

    /// The parameters as the paper defines them, from those that are searched for.
    fn reported(&self, values: &Values) -> Values {
        let mut reported = *values;
        if let Some(known) = &self.benchmark {
            let own = values.idiosyncratic(&known.stated);
            reported[Parameter::RiskPrice] = own.risk_price.unwrap_or(0.0);
            reported[Parameter::BenchmarkRiskPriceSlope] = own.benchmark_risk_price_slope.unwrap_or(0.0);
        }
        reported
    }

    /// Maximises the likelihood.
    pub fn fit(&self) -> Result<Fit, Error> {
        let slope = Parameter::BenchmarkRiskPriceSlope;
        if self.benchmark.is_none() && self.restrictions.0[slope] != Some(0.0) {
            return Err(
                InputError::new(slope.name(), "not held at 0", "left alone, but for a further bond").into()
            );
        }
        self.check_engine()?;
        // A price that no constant spread gives is itself at fault.
        let mut values = self.guess(&self.history.rough_spreads(Default::default(), &[])?);
        let fit = self.fit_from(&mut values);
        self.check_cancelled()?;
        fit.map_err(|error| self.lack_of_reversion(&values).map_or(error, Error::from))
    }

    /// `start` follows the search.
    fn fit_from(&self, start: &mut Values) -> Result<Fit, Error> {
        let summit = self.search(start)?;
        self.check_straight(&summit.best.values, &summit.spreads)?;
        let values = summit.best.values;
        let spreads = self.final_spreads(&summit)?;
        let levels: Vec<f64> = spreads.iter().map(|spread| spread.value).collect();
        let here = self.moved_to(&values, levels.clone());
        let fitted = |(parameter, &value)| Fitted { parameter, estimate: Estimate::exact(value) };
        let mut fit = Fit {
            parameters: self.restrictions.estimated().into_iter().zip(&here.parameters).map(fitted).collect(),
            process: here.process,
            idiosyncratic: here.idiosyncratic,
            log_likelihood: summit.best.log_likelihood,
            spreads,
            deviations: here.deviations,
            diagnostics: Diagnostics::of(&here.innovations),
            innovations: here.innovations,
            observations: self.history.observations.clone(),
            benchmark_spreads: here.benchmark_spreads,
            moves: self.moves(self.on_grid(&summit).as_ref().unwrap_or(&summit), &levels)?,
        };
        let carried = fit.carry(|fit| {
            let parameters = fit.parameters.iter().map(|fitted| &fitted.estimate);
            Ok::<_, Error>(parameters.chain(&fit.spreads).map(|own| own.value).collect())
        })?;
        let own = fit.parameters.iter_mut().map(|fitted| &mut fitted.estimate).chain(&mut fit.spreads);
        own.zip(carried).for_each(|(own, carried)| own.error = own.error.hypot(carried.error));
        Ok(fit)
    }
}
