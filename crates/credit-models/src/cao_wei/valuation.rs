//! Runs either engine, and reads the results.

use std::array::from_fn;
use std::sync::atomic::AtomicBool;

use credit_firm::merton;
use credit_math::{Estimate, InputError};
use credit_mc::{Goal, Progress, Sample, Shocks, Simulation};
use serde::{Deserialize, Serialize};

use super::CaoWei;
use super::paths::{self, BOND, BOND_CONTROL, BOTH, OPTION, OPTION_CONTROL, Paths, QUANTITIES, Values};
use crate::{Engine, Error, Method};

/// The paper's 10,000 antithetic pairs.
const PAPER_PATHS: usize = 20_000;

/// The steps of all paths that a second of the budget pays for, and the most that `paths` may ask for.
const WORK_PER_SECOND: f64 = 9e7;
const MAX_FIXED_WORK: f64 = 1e11;

/// What a path costs beyond its steps, in steps: its payoffs and its closed forms.
const PATH_OVERHEAD: usize = 30;

/// The share of a claim that a default too rare to be met is taken to cost.
pub(super) const RARE_LOSS: f64 = 0.25;

/// With fewer defaults than this in the sample, their spread says little about the error.
const FEW_DEFAULTS: f64 = 10.0;

/// The probability of each way to default, under the forward measure of the last maturity.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Scenarios {
    /// A breach before the first maturity: Table I's scenario 1.
    pub early: Estimate,
    /// The first claim to fall due cannot be paid without a breach: scenario 2.
    pub first_maturity: Estimate,
    /// A breach between the maturities: scenario 3.
    pub later: Estimate,
    /// The last claim cannot be paid in full: scenario 4.
    pub last_maturity: Estimate,
    /// No default.
    pub survival: Estimate,
}

/// The results. Every error is one standard error.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Valuation {
    /// The bond, in money.
    pub bond_value: Estimate,
    /// The option, in money.
    pub option_value: Estimate,
    /// The firm less those two, in money. It includes the leakage.
    pub equity_value: Estimate,
    /// What the creditors lose to the shareholders in default, in money.
    pub leakage_value: Estimate,
    /// The bond's continuously compounded yield less the riskless one; `None` if it has no value.
    pub spread: Option<Estimate>,
    /// How default can come.
    pub scenarios: Scenarios,
    /// The paths behind the results.
    pub paths: usize,
    /// The steps of each.
    pub steps: usize,
    /// The greater of the bond's error per 100 of its face, and the option's per 100 of the least of
    /// its spot, its strike and the firm. The tolerance applies to this.
    pub worst_error: f64,
    /// Whether that is within the tolerance.
    pub tolerance_met: bool,
}

impl CaoWei {
    /// Simulates until the standard errors meet the tolerance, or for the method's paths.
    pub fn value(&self, method: &Method) -> Result<Valuation, Error> {
        self.value_reporting(method, &|_| {})
    }

    /// The same, calling `report` as the work goes on.
    pub fn value_reporting(
        &self,
        method: &Method,
        report: &(dyn Fn(Progress) + Sync),
    ) -> Result<Valuation, Error> {
        self.simulate(method, report, &AtomicBool::new(false))
    }

    /// The same, which fails once `cancel` is set.
    pub(super) fn simulate(
        &self,
        method: &Method,
        report: &(dyn Fn(Progress) + Sync),
        cancel: &AtomicBool,
    ) -> Result<Valuation, Error> {
        let sampler = Sampler::new(self, method)?;
        let simulation = sampler.simulation().progress(report).cancel_on(cancel);
        let error = |sample: &_| sampler.read(sample).worst_error;
        let valuation =
            sampler.read(&simulation.run(sampler.goal()?, |shocks| sampler.block(shocks), error)?);
        if !(valuation.equity_value.value + valuation.equity_value.error).is_finite() {
            return Err(overflow());
        }
        Ok(valuation)
    }
}

pub(super) fn overflow() -> Error {
    Error::Numerical("the paths overflowed; the inputs are too extreme for this horizon".into())
}

/// A model's paths under one method, with their control variates.
pub(super) struct Sampler<'a> {
    pub paths: Paths<'a>,
    method: &'a Method,
    /// Each control, and its true mean in units of the numeraire.
    known: [(usize, f64); 3],
}

impl<'a> Sampler<'a> {
    pub fn new(model: &'a CaoWei, method: &'a Method) -> Result<Self, InputError> {
        if let Some(steps) = method.steps {
            let allowed = "left out, since covenant.checks_per_year sets them";
            return Err(InputError::new("method.steps", steps, allowed));
        }
        let paths = Paths::new(model, method.engine)?;
        let bond = if method.engine == Engine::Paper {
            paths.alone_mean()?
        } else if model.bond.amount == 0.0 {
            0.0
        } else {
            merton::MertonDebt::new(&model.firm, &model.rates, model.bond.amount, model.bond.due)?.value()
        };
        let known = [
            (OPTION_CONTROL, model.riskless_option_value()? / paths.numeraire),
            (paths::ASSET_CONTROL, model.firm.value() / paths.numeraire),
            (BOND_CONTROL, bond / paths.numeraire),
        ];
        Ok(Self { paths, method, known })
    }

    fn is_paper(&self) -> bool {
        self.method.engine == Engine::Paper
    }

    fn steps(&self) -> usize {
        self.paths.stops.len() + self.paths.later.len()
    }

    fn goal(&self) -> Result<Goal, InputError> {
        let most = (MAX_FIXED_WORK / self.steps() as f64).min(1e9) as usize;
        Ok(match (self.method.paths_up_to(most)?, self.method.tolerance) {
            (Some(paths), _) => Goal::paths(paths),
            (None, None) if self.is_paper() => Goal::paths(PAPER_PATHS),
            _ => self.within(self.method.tolerance()),
        })
    }

    /// Aims at this standard error, but gives up once the method's budget is spent.
    pub fn within(&self, error: f64) -> Goal {
        let work = self.method.affordable(WORK_PER_SECOND);
        Goal::standard_error(error).at_most((work / (self.steps() + PATH_OVERHEAD) as f64).max(1.0) as usize)
    }

    pub fn simulation<'s>(&self) -> Simulation<'s> {
        let simulation = |steps: usize| Simulation::new(3, steps).antithetic().seed(self.method.seed);
        if self.is_paper() { simulation(self.steps()) } else { simulation(self.paths.stops.len()).sobol() }
    }

    /// The controls to regress on. The paper's have a coefficient of 1, and are taken off path by path.
    pub fn controls(&self) -> &[(usize, f64)] {
        if self.is_paper() { &[] } else { &self.known }
    }

    pub fn block(&self, shocks: &mut Shocks<'_>) -> Values {
        let mut values = self.paths.block(shocks);
        if self.is_paper() {
            let [option, _, bond] = self.known;
            let controlled = [(OPTION, option), (BOTH, option), (BOND, bond), (BOTH, bond)];
            for (quantity, (control, mean)) in controlled {
                values[quantity] = from_fn(|path| values[quantity][path] - (values[control][path] - mean));
            }
        }
        values
    }

    fn read(&self, sample: &Sample<QUANTITIES>) -> Valuation {
        let model = self.paths.model;
        let count = sample.paths() as f64;
        let probability = |quantity: usize| {
            let Estimate { value, error, .. } = sample.mean(quantity).clamp(0.0, 1.0);
            Estimate::new(value, error.hypot(if value * count < FEW_DEFAULTS { count.recip() } else { 0.0 }))
        };
        let early = probability(paths::EARLY);
        let first_maturity = probability(paths::AT_FIRST_MATURITY);
        let later = probability(paths::LATER);
        let last_maturity = probability(paths::AT_LAST_MATURITY);
        let survival =
            (Estimate::exact(1.0) - early - first_maturity - later - last_maturity).clamp(0.0, 1.0);
        // A loss that no path met leaves no trace in the sample's spread, so allow for one such path.
        let rare = (early.value + first_maturity.value) * count < FEW_DEFAULTS;
        let money = |quantity: usize, size: f64| {
            let value =
                (sample.controlled(quantity, self.controls()) * self.paths.numeraire).clamp(0.0, f64::MAX);
            Estimate::new(value.value, value.error.hypot(if rare { RARE_LOSS * size / count } else { 0.0 }))
        };
        let sizes = [model.option.stock.value(), model.option.terms.strike(), model.firm.value()];
        let option_scale = sizes.into_iter().filter(|&size| size > 0.0).fold(f64::MAX, f64::min);
        let bond_value = money(BOND, model.riskless_bond_value());
        let option_value = money(OPTION, option_scale);
        let both = money(BOTH, model.riskless_bond_value() + option_scale);
        let equity = model.firm.value() - bond_value.value - option_value.value;
        let bond_error = bond_value.error / model.bond.amount.max(f64::MIN_POSITIVE);
        let worst_error = 100.0 * bond_error.max(option_value.error / option_scale);
        Valuation {
            bond_value,
            option_value,
            equity_value: Estimate::new(equity, both.error),
            leakage_value: money(paths::LEAKAGE, 0.0),
            spread: Estimate::propagate([bond_value], |[value]| model.spread(value).unwrap_or(f64::NAN)),
            scenarios: Scenarios { early, first_maturity, later, last_maturity, survival },
            paths: sample.paths(),
            steps: self.steps(),
            worst_error,
            tolerance_met: worst_error <= self.method.tolerance(),
        }
    }
}
