//! The price and its parts, by either engine.

use credit_math::{Allowed, Estimate, InputError};
use credit_mc::least_squares::{Regress, Rule};
use credit_mc::{Goal, Simulation};
use serde::{Deserialize, Serialize};

use super::Berndt;
use super::engine::{CallValue, Problem};
use super::schedule::Schedule;
use super::simulation::CallRight;
use super::spread::{Dynamics, Pricing};
use crate::invert::Search;
use crate::{Engine, Error, Method};

/// The paths that the paper engine fits on at least, and by default prices on.
const PAPER_PATHS: usize = 10_000;

/// The most steps of all paths that a tolerance may take, and that `paths` may ask for.
const MAX_WORK: f64 = 2e9;
const MAX_FIXED_WORK: f64 = 5e10;

/// The price, and what lowers it. Prices are clean and per 100; spreads are over the swap rate, and compound as the bond pays.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Valuation {
    /// The bond.
    pub price: Estimate,
    /// The accrued interest.
    pub accrued: f64,
    /// The bond without its calls.
    pub straight_price: f64,
    /// The bond without its calls or its spread.
    pub riskless_price: f64,
    /// The yield to worst less the swap rate to that date: the spread as it is quoted.
    pub quoted_spread: Option<Estimate>,
    /// The straight bond's yield less the swap rate to maturity.
    pub call_corrected_spread: Option<f64>,
    /// For a further bond, the same at the benchmark's short spread.
    pub call_uncorrected_spread: Option<f64>,
    /// The time steps of the finest grid, or of each path.
    pub steps: usize,
    /// The paths of the paper engine. Its errors are standard errors.
    pub paths: Option<usize>,
    /// Whether the price is within the tolerance.
    pub tolerance_met: bool,
}

impl Berndt {
    /// The clean price, and the call behind it with any paths.
    fn price_under(
        &self,
        pricing: Pricing,
        spread: f64,
        method: &Method,
        chances: bool,
    ) -> Result<(Estimate, CallValue, Option<usize>), Error> {
        let (dynamics, state) =
            (Dynamics::new(&self.rates, pricing, self.flows.maturity())?, pricing.state(&self.rates, spread));
        let none = || CallValue { value: Estimate::exact(0.0), probabilities: Vec::new(), steps: 0 };
        let (call, paths) = match method.engine {
            Engine::Paper => self
                .simulate(&dynamics, state, method, chances)?
                .map_or((none(), None), |(call, paths)| (call, Some(paths))),
            _ => (
                Problem::new(&self.flows, &dynamics, state)
                    .map_or(Ok(none()), |problem| problem.value(method, chances))?,
                None,
            ),
        };
        let held = Estimate::exact(self.straight(pricing, spread)? - self.flows.accrued()) - call.value;
        Ok((
            self.flows.events()[0].call_price.map_or(held, |now| held.min(Estimate::exact(now))),
            call,
            paths,
        ))
    }

    fn simulate(
        &self,
        dynamics: &Dynamics,
        state: [f64; 3],
        method: &Method,
        chances: bool,
    ) -> Result<Option<(CallValue, usize)>, Error> {
        let schedule = Schedule::new(&self.flows, 0);
        if schedule.calls.is_empty() {
            return Ok(None);
        }
        let right = CallRight::new(dynamics, &schedule, state)?;
        let (rule, simulation) = fit(&right, method)?;
        let goal =
            match (method.paths_up_to((MAX_FIXED_WORK / right.work() as f64) as usize)?, method.tolerance) {
                (None, Some(tolerance)) => {
                    Goal::standard_error(tolerance).at_most((MAX_WORK / right.work() as f64) as usize)
                }
                (paths, _) => Goal::paths(paths.unwrap_or(PAPER_PATHS)),
            };
        let outcome = rule.value(&simulation, goal)?;
        let mut probabilities = vec![Estimate::exact(0.0); self.flows.events().len()];
        if chances {
            schedule
                .calls
                .iter()
                .zip(rule.probabilities(&simulation, outcome.paths))
                .for_each(|(call, chance)| probabilities[call.event] = chance);
        }
        Ok(Some((CallValue { value: outcome.value, probabilities, steps: right.steps() }, outcome.paths)))
    }

    /// The price, split into rates, default and the call.
    pub fn value(&self, method: &Method) -> Result<Valuation, Error> {
        let (price, call, paths) = self.price_under(self.pricing(), self.short_spread(), method, false)?;
        let clean = |pricing: Pricing, spread: f64| {
            Ok::<_, InputError>(self.straight(pricing, spread)? - self.flows.accrued())
        };
        let (straight_price, swap) =
            (clean(self.pricing(), self.short_spread())?, self.swap_rate(self.flows.maturity()));
        let over_swap = |price: f64| Some(self.flows.yield_to_maturity(price).ok()? - swap?);
        let benchmark = self.further.map(|_| clean(self.process.pricing(None), self.level)).transpose()?;
        Ok(Valuation {
            price,
            accrued: self.flows.accrued(),
            straight_price,
            riskless_price: clean(Pricing::default(), 0.0)?,
            quoted_spread: Estimate::propagate([price], |[price]| {
                self.quoted_spread(price).unwrap_or(f64::NAN)
            }),
            call_corrected_spread: over_swap(straight_price),
            call_uncorrected_spread: benchmark.and_then(over_swap),
            steps: call.steps,
            paths,
            tolerance_met: price.error <= method.tolerance(),
        })
    }

    /// The swap rate, compounded as the bond pays.
    fn swap_rate(&self, maturity: f64) -> Option<f64> {
        let credit_instruments::Frequency::PerYear(count) = self.flows.frequency() else { return None };
        Some(
            f64::from(count)
                * ((1.0 + 0.5 * self.rates.swap_rate(maturity).ok()?).powf(2.0 / f64::from(count)) - 1.0),
        )
    }

    /// The yield to worst of a `clean` price, less the swap rate to that date.
    pub fn quoted_spread(&self, clean: f64) -> Option<f64> {
        let worst = self.flows.yield_to_worst(clean).ok()?;
        Some(worst.rate - self.swap_rate(worst.time)?)
    }

    /// The clean price per 100 of the same callable bond without its spread.
    pub fn riskless_callable_price(&self, method: &Method) -> Result<Estimate, Error> {
        Ok(self.price_under(Pricing::default(), 0.0, method, false)?.0)
    }

    /// The risk-neutral distribution of the date on which the bond ends, if it does not default.
    ///
    /// There is an entry for each of its events: the chance of a call then or since the one before. The last includes maturity.
    pub fn redemption_probabilities(&self, method: &Method) -> Result<Vec<Estimate>, Error> {
        let (price, CallValue { probabilities: mut chances, .. }, _) =
            self.price_under(self.pricing(), self.short_spread(), method, true)?;
        let (events, none) = (self.flows.events(), Estimate::exact(0.0));
        if events[0].call_price == Some(price.value) {
            chances = vec![Estimate::exact(1.0)];
        }
        chances.resize(events.len(), none);
        chances[events.len() - 1] = chances[..events.len() - 1]
            .iter()
            .fold(Estimate::exact(1.0), |left, &called| left - called)
            .within(0.0, 1.0);
        Ok(chances)
    }

    /// A clean price that the true one is above, but for its standard error, by the dual of the paper engine.
    ///
    /// That engine's own price is from a rule that is not quite the best, so the true one is below it. Both
    /// are for calls on the bond's own dates alone.
    pub fn price_lower_bound(&self, method: &Method) -> Result<Estimate, Error> {
        const OUTER: usize = 2048;
        const INNER: usize = 512;
        let (method, pricing, schedule) =
            (Method { engine: Engine::Paper, ..*method }, self.pricing(), Schedule::new(&self.flows, 0));
        Allowed::FINITE
            .at_most(40.0)
            .check("the number of call dates, for a dual bound,", schedule.calls.len() as f64)?;
        let dynamics = Dynamics::new(&self.rates, pricing, self.flows.maturity())?;
        let right = CallRight::new(&dynamics, &schedule, pricing.state(&self.rates, self.short_spread()))?;
        let price = self.price_under(pricing, self.short_spread(), &method, false)?.0;
        if schedule.calls.is_empty() {
            return Ok(price);
        }
        let (rule, simulation) = fit(&right, &method)?;
        Ok(price - rule.duality_gap(&simulation, Goal::paths(OUTER), INNER)?)
    }

    /// The short spread at which the method gives this `clean` price per 100.
    pub fn implied_short_spread(&self, clean: f64, method: &Method) -> Result<Estimate, Error> {
        Allowed::above(0.0).check("market.price", clean)?;
        if let Some(now) = self.flows.events()[0].call_price.filter(|&now| clean >= now) {
            return Err(InputError::new(
                "market.price",
                clean,
                format!("below {now}, at which the bond can be called today; no spread gives more"),
            )
            .into());
        }
        let gap = |spread: f64| {
            Ok::<_, Error>(
                Estimate::exact(clean) - self.price_under(self.pricing(), spread, method, false)?.0,
            )
        };
        let guess = self.quoted_spread(clean).unwrap_or(0.0);
        let search = Search {
            guess,
            stride: 0.004,
            limits: [-0.5, 0.95],
            precision: 2e-3 * method.tolerance().min(0.005) / 100.0,
        };
        let unreachable =
            || InputError::new("market.price", clean, "one that a short spread from −50% to 95% can give");
        Ok(search.estimate(1e-3, gap)?.filter(|spread| spread.error < 1.0).ok_or_else(unreachable)?)
    }
}

fn fit<'a, 'b>(
    right: &'a CallRight<'b>,
    method: &Method,
) -> Result<(Rule<'a, CallRight<'b>, 4>, Simulation<'static>), InputError> {
    if let Some(steps) = method.steps {
        return Err(InputError::new("method.steps", steps, "left out of a simulation; set method.paths"));
    }
    let simulation = Simulation::new(3, right.steps()).antithetic().seed(method.seed);
    let usual = if method.tolerance.is_some() { 5 * PAPER_PATHS } else { PAPER_PATHS };
    let paths = method.paths.map_or(usual, |paths| paths.clamp(PAPER_PATHS, 10 * PAPER_PATHS));
    Ok((Rule::fit(right, &simulation, paths, Regress::All)?, simulation))
}
