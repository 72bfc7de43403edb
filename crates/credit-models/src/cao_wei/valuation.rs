//! Runs either engine, and reads the results.

use credit_firm::merton;
use credit_math::{Estimate, InputError};
use credit_mc::{Block, Goal, Progress, Sample, Shocks, Simulation};
use serde::{Deserialize, Serialize};

use super::CaoWei;
use super::paths::{BOND, BOTH, CONTROLS, LEAKAGE, OPTION, Paths, SCENARIOS};
use crate::{Engine, Error, Method};

/// The paper's 10,000 antithetic pairs.
const PAPER_PATHS: usize = 20_000;

/// The most steps of all paths that a tolerance may take, and that `paths` may ask for.
const MAX_WORK: f64 = 3e9;
const MAX_FIXED_WORK: f64 = 1e11;

/// With fewer defaults than this in the sample, their spread says little about the error.
const FEW_DEFAULTS: f64 = 10.0;

/// The chance of each way to default, under the forward measure of the last maturity.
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
        if let Some(steps) = method.steps {
            return Err(InputError::new(
                "method.steps",
                steps,
                "left out, since covenant.checks_per_year sets them",
            )
            .into());
        }
        let paths = Paths::new(self, method.engine)?;
        let (steps, paper) = (paths.stops.len() + paths.later.len(), method.engine == Engine::Paper);
        let goal = match (
            method.paths_up_to((MAX_FIXED_WORK / steps as f64).min(1e9) as usize)?,
            method.tolerance,
        ) {
            (Some(paths), _) => Goal::paths(paths),
            (None, None) if paper => Goal::paths(PAPER_PATHS),
            _ => Goal::standard_error(method.tolerance()).at_most((MAX_WORK / (steps + 30) as f64) as usize),
        };
        let option = self.riskless_option_value()?;
        let bond = if paper {
            paths.alone_mean()?
        } else if self.bond.amount == 0.0 {
            0.0
        } else {
            merton::Debt::new(&self.firm, &self.rates, self.bond.amount, self.bond.due)?.value()
        };
        let known = [option, self.firm.value(), bond].map(|value| value / paths.numeraire);
        let block = |shocks: &mut Shocks<'_>| {
            let mut values = paths.block(shocks);
            if paper {
                // The paper's controls have a coefficient of 1.
                let [option, bond]: [Block; 2] =
                    [0, 2].map(|k| values[CONTROLS[k]].map(|value| value - known[k]));
                for (quantity, noise) in [(OPTION, option), (BOTH, option), (BOND, bond), (BOTH, bond)] {
                    values[quantity].iter_mut().zip(noise).for_each(|(value, noise)| *value -= noise);
                }
            }
            values
        };
        let controls: Vec<(usize, f64)> = CONTROLS.into_iter().zip(known).filter(|_| !paper).collect();
        let read = |sample: &Sample<11>| self.read(sample, &controls, paths.numeraire, steps, method);
        let simulation =
            Simulation::new(3, if paths.later.is_empty() || paper { steps } else { paths.stops.len() });
        let simulation = simulation.antithetic().seed(method.seed).progress(report);
        let valuation = read(&if paper { simulation } else { simulation.sobol() }.run(
            goal,
            block,
            |sample| read(sample).worst_error,
        )?);
        if !(valuation.equity_value.value + valuation.equity_value.error).is_finite() {
            return Err(Error::Numerical(
                "the paths overflowed; the inputs are too extreme for this horizon".into(),
            ));
        }
        Ok(valuation)
    }

    fn read(
        &self,
        sample: &Sample<11>,
        controls: &[(usize, f64)],
        numeraire: f64,
        steps: usize,
        method: &Method,
    ) -> Valuation {
        let count = sample.paths() as f64;
        let chance = |quantity: usize| {
            let chance = sample.mean(quantity).within(0.0, 1.0);
            if chance.value * count < FEW_DEFAULTS {
                Estimate::new(chance.value, chance.error.hypot(count.recip()))
            } else {
                chance
            }
        };
        let [early, first_maturity, later, last_maturity] = SCENARIOS.map(chance);
        // A loss that no path met leaves no trace in the sample's spread, so allow for one such path.
        let rare = (early.value + first_maturity.value) * count < FEW_DEFAULTS;
        let money = |quantity: usize, loss: f64| {
            let value = (sample.controlled(quantity, controls) * numeraire).within(0.0, f64::MAX);
            Estimate::new(value.value, value.error.hypot(if rare { loss / count } else { 0.0 }))
        };
        let sizes = [self.option.stock.value(), self.option.terms.strike(), self.firm.value()];
        let option_scale = sizes.into_iter().filter(|&size| size > 0.0).fold(f64::MAX, f64::min);
        let losses = [0.25 * self.riskless_bond_value(), 0.25 * option_scale];
        let (bond_value, option_value) = (money(BOND, losses[0]), money(OPTION, losses[1]));
        let worst_error = 100.0
            * (bond_value.error / self.bond.amount.max(f64::MIN_POSITIVE))
                .max(option_value.error / option_scale);
        let defaults = [early, first_maturity, later, last_maturity];
        Valuation {
            bond_value,
            option_value,
            equity_value: Estimate::new(
                self.firm.value() - bond_value.value - option_value.value,
                money(BOTH, losses[0] + losses[1]).error,
            ),
            leakage_value: money(LEAKAGE, 0.0),
            spread: Estimate::propagate([bond_value], |[value]| self.spread(value).unwrap_or(f64::NAN)),
            scenarios: Scenarios {
                early,
                first_maturity,
                later,
                last_maturity,
                survival: defaults
                    .into_iter()
                    .fold(Estimate::exact(1.0), |left, part| left - part)
                    .within(0.0, 1.0),
            },
            paths: sample.paths(),
            steps,
            worst_error,
            tolerance_met: worst_error <= method.tolerance(),
        }
    }
}
