//! The price and its parts, by either engine.

use credit_instruments::Frequency;
use credit_instruments::contract::Right;
use credit_math::{Allowed, Estimate, InputError};
use serde::{Deserialize, Serialize};

use super::Berndt;
use super::dynamics::{Dynamics, Pricing};
use super::schedule::Schedule;
use super::simulation::{CallRight, Simulated};
use super::solve::Problem;
use crate::invert::{Search, with_error};
use crate::reduced_form::Redemption;
use crate::{Engine, Error, Method};

/// The shift each way behind the duration of a bond that needs no grid.
const BUMP: f64 = 1e-4;

/// The short spreads that a price can imply, and the search's first step.
const SPREADS: [f64; 2] = [-0.5, 0.95];
const STRIDE: f64 = 0.004;

/// On the coarsest grids an implied spread is found to this, and the price's slope is measured over it.
const ROUGH_PRECISION: f64 = 2e-5;

/// A first step of Newton's length times this passes the root, so that the search is between two near points.
const OVERSTEP: f64 = 1.2;

/// An implied spread is found to this share of the change that would move the price by the tolerance, at a duration of 1.
const SPREAD_PRECISION: f64 = 2e-3;

/// The price, and what lowers it. Prices are clean and per 100; spreads are over the swap rate, and compound as the bond pays.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Valuation {
    /// The bond.
    pub price: Estimate,
    /// The accrued interest.
    pub accrued: f64,
    /// The bond without its calls and puts.
    pub straight_price: f64,
    /// The bond without those or its spread.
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

/// The bond under one pricing.
struct Priced {
    /// Clean, per 100.
    price: Estimate,
    steps: usize,
    paths: Option<usize>,
}

impl Berndt {
    fn price_under(&self, pricing: Pricing, spread: f64, method: &Method) -> Result<Priced, Error> {
        let dynamics = Dynamics::new(&self.rates, pricing, &self.flows)?;
        let state = self.state(&pricing, spread);
        let straight = self.straight(&dynamics, spread);
        let accrued = Estimate::exact(self.flows.accrued());
        if method.engine() == Engine::Accurate
            && let Some(problem) = Problem::new(self, &dynamics, state)
        {
            let refined = problem.price(method)?;
            let least = if self.flows.is_callable() { 0.0 } else { straight };
            let most = if self.flows.is_putable() { f64::MAX } else { straight };
            let price = refined.estimate.clamp(least, most) - accrued;
            return Ok(Priced { price, steps: problem.size(refined.level).steps, paths: None });
        }
        let simulated = self.simulated(&dynamics, spread, method, false)?;
        let held =
            Estimate::exact(straight) - simulated.as_ref().map_or(Estimate::exact(0.0), |calls| calls.value);
        let dirty = self.today().limits_today(&dynamics, state).apply(held.value);
        // A price on a limit is in doubt only as far as the error reaches back across it.
        let error = (held.error - (dirty - held.value).abs()).max(0.0);
        Ok(Priced {
            price: Estimate::new(dirty, error) - accrued,
            steps: simulated.as_ref().map_or(0, |calls| calls.steps),
            paths: simulated.map(|calls| calls.paths),
        })
    }

    /// A schedule for today's decision.
    fn today(&self) -> Schedule {
        Schedule::new(&self.flows, |_| Vec::new())
    }

    /// The calls after today, if there are any and the engine is the paper's.
    fn simulated(
        &self,
        dynamics: &Dynamics,
        spread: f64,
        method: &Method,
        with_probabilities: bool,
    ) -> Result<Option<Simulated>, Error> {
        if method.engine() != Engine::Paper {
            return Ok(None);
        }
        let right =
            CallRight::new(&self.flows, dynamics, self.state(&dynamics.pricing, spread), &self.cancel)?;
        right.map(|right| right.value(method, with_probabilities)).transpose()
    }

    /// The price, split into rates, default and the options.
    pub fn value(&self, method: &Method) -> Result<Valuation, Error> {
        let Priced { price, steps, paths } = self.price_under(self.pricing(), self.short_spread(), method)?;
        let straight = |pricing: Pricing, spread: f64| {
            let dynamics = Dynamics::new(&self.rates, pricing, &self.flows)?;
            Ok::<_, InputError>(self.straight(&dynamics, spread) - self.flows.accrued())
        };
        let straight_price = straight(self.pricing(), self.short_spread())?;
        let swap = self.swap_rate(self.flows.maturity());
        let over_swap = |price: f64| Some(self.flows.yield_to_maturity(price).ok()? - swap?);
        let benchmark = self.further.map(|_| straight(self.process.pricing(None), self.level)).transpose()?;
        Ok(Valuation {
            price,
            accrued: self.flows.accrued(),
            straight_price,
            riskless_price: straight(Pricing::default(), 0.0)?,
            quoted_spread: Estimate::propagate([price], |[price]| {
                self.quoted_spread(price).unwrap_or(f64::NAN)
            }),
            call_corrected_spread: over_swap(straight_price),
            call_uncorrected_spread: benchmark.and_then(over_swap),
            steps,
            paths,
            tolerance_met: price.error <= method.tolerance(),
        })
    }

    /// The dirty price's relative fall per unit rise in every continuously compounded zero rate, in years. The short
    /// spread is held, whatever its loading on the rate. It always comes from the grid.
    pub fn effective_duration(&self) -> Result<Estimate, Error> {
        self.duration_within(&Method::default())
    }

    /// The same within the `method`'s budget.
    pub(super) fn duration_within(&self, method: &Method) -> Result<Estimate, Error> {
        let dynamics = Dynamics::new(&self.rates, self.pricing(), &self.flows)?;
        let state = self.state(&dynamics.pricing, self.short_spread());
        if let Some(problem) = Problem::new(self, &dynamics, state) {
            return problem.duration(method);
        }
        let [up, down] = [BUMP, -BUMP].map(|rise| {
            let shifted = dynamics.shifted(rise);
            self.today().limits_today(&shifted, state).apply(self.straight(&shifted, self.short_spread()))
        });
        let years = (down - up) / (BUMP * (down + up));
        // A central difference of a zero's price is out by a sixth of (shift × term)².
        Ok(Estimate::new(years, years * (BUMP * self.flows.maturity()).powi(2) / 6.0))
    }

    /// The swap rate, compounded as the bond pays.
    fn swap_rate(&self, maturity: f64) -> Option<f64> {
        let Frequency::PerYear(count) = self.flows.frequency() else { return None };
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

    /// The clean price per 100 of the same bond, with its calls and puts, without its spread.
    pub fn riskless_callable_price(&self, method: &Method) -> Result<Estimate, Error> {
        Ok(self.price_under(Pricing::default(), 0.0, method)?.price)
    }

    /// For each of the bond's events, the risk-neutral probabilities that a call or a put redeems it then or since the
    /// event before, were there no default.
    pub fn exercise_probabilities(&self, method: &Method) -> Result<Vec<Redemption>, Error> {
        let dynamics = Dynamics::new(&self.rates, self.pricing(), &self.flows)?;
        let state = self.state(&dynamics.pricing, self.short_spread());
        if method.engine() == Engine::Accurate
            && let Some(problem) = Problem::new(self, &dynamics, state)
        {
            return problem.probabilities(method);
        }
        let simulated = self.simulated(&dynamics, self.short_spread(), method, true)?;
        let held = self.straight(&dynamics, self.short_spread())
            - simulated.as_ref().map_or(0.0, |calls| calls.value.value);
        let schedule = self.today();
        let dirty = schedule.limits_today(&dynamics, state).apply(held);
        let right = if dirty < held { Right::Call } else { Right::Put };
        let used = schedule.today.opportunities().find(|own| own.right == right && dirty != held);
        let at_once = used.map(|own| (own.right, own.event));
        if let (None, Some(calls)) = (at_once, simulated) {
            return Ok(calls.by_event);
        }
        let certain =
            |right: Right, event: usize| Estimate::exact(f64::from(at_once == Some((right, event))));
        let events = self.flows.events().iter().enumerate();
        Ok(events
            .map(|(k, event)| Redemption {
                time: event.time,
                call: certain(Right::Call, k),
                put: certain(Right::Put, k),
            })
            .collect())
    }

    /// The risk-neutral distribution of the date on which the bond ends, if it does not default.
    ///
    /// There is an entry for each of its events: the probability of a call or a put then or since the one before.
    /// The last includes maturity.
    pub fn redemption_probabilities(&self, method: &Method) -> Result<Vec<Estimate>, Error> {
        Ok(ending(&self.exercise_probabilities(method)?))
    }

    /// A clean price that the true one is above, but for its standard error, by the dual of the paper engine.
    ///
    /// That engine's own price is from a rule that is not quite the best, so the true one is below it. Both
    /// are for calls on the bond's own dates alone.
    pub fn price_lower_bound(&self, method: &Method) -> Result<Estimate, Error> {
        let method = Method { engine: Engine::Paper, ..*method };
        let pricing = self.pricing();
        let dynamics = Dynamics::new(&self.rates, pricing, &self.flows)?;
        let right =
            CallRight::new(&self.flows, &dynamics, self.state(&pricing, self.short_spread()), &self.cancel)?;
        let gap = right.map_or(Ok(Estimate::exact(0.0)), |right| right.duality_gap(&method))?;
        Ok(self.price_under(pricing, self.short_spread(), &method)?.price - gap)
    }

    /// The short spread at which the method gives this `clean` price per 100.
    pub fn implied_short_spread(&self, clean: f64, method: &Method) -> Result<Estimate, Error> {
        Allowed::above(0.0).check("market.price", clean)?;
        let today = self.today().today;
        if let Some(now) = self.flows.events()[0].call_price.filter(|&now| clean >= now && today.is_fixed()) {
            let allowed = format!("below {now}, at which the bond can be called today; no spread gives more");
            return Err(InputError::new("market.price", clean, allowed).into());
        }
        if let Some(now) = self.flows.events()[0].put_price.filter(|&now| clean <= now) {
            let allowed = format!("above {now}, at which the bond can be put today; no spread gives less");
            return Err(InputError::new("market.price", clean, allowed).into());
        }
        let gap = |spread: f64| {
            Ok::<_, Error>(Estimate::exact(clean) - self.price_under(self.pricing(), spread, method)?.price)
        };
        let mut search = Search {
            guess: self.quoted_spread(clean).unwrap_or(0.0),
            stride: STRIDE,
            limits: SPREADS,
            precision: SPREAD_PRECISION * method.tolerance().min(Method::default().tolerance()) / 100.0,
        };
        let found = match self.rough_spread(clean, method, search)? {
            Some(Rough { spread, slope }) => {
                search.guess = spread;
                search.stride = (OVERSTEP * gap(spread)?.value.abs() / slope).clamp(search.precision, STRIDE);
                let with_its_error = |root: f64| {
                    // Beside a boundary the slope changes fast, so it is measured over the error itself.
                    let left = gap(root)?;
                    let step = (left.error / slope).clamp(ROUGH_PRECISION, STRIDE);
                    Ok::<_, Error>(with_error(
                        root,
                        left,
                        slope.min((gap(root + step)?.value - left.value) / step),
                    ))
                };
                search.root(|spread| Ok::<_, Error>(gap(spread)?.value))?.map(with_its_error).transpose()?
            }
            None => search.estimate(0.25 * STRIDE, gap)?,
        };
        let unreachable =
            || InputError::new("market.price", clean, "one that a short spread from −50% to 95% can give");
        Ok(found.filter(|spread| spread.error < 1.0).ok_or_else(unreachable)?)
    }

    /// Where the coarsest grids give the `clean` price, if the method uses grids.
    fn rough_spread(&self, clean: f64, method: &Method, search: Search) -> Result<Option<Rough>, Error> {
        let dynamics = Dynamics::new(&self.rates, self.pricing(), &self.flows)?;
        let problem = |spread: f64| Problem::new(self, &dynamics, self.state(&dynamics.pricing, spread));
        if method.engine() != Engine::Accurate || problem(0.0).is_none() {
            return Ok(None);
        }
        let gap = |spread: f64| {
            let price = problem(spread).map_or(Ok(f64::NAN), |problem| problem.rough_price(method))?;
            Ok::<_, Error>(clean + self.flows.accrued() - price)
        };
        let search = Search { precision: ROUGH_PRECISION, ..search };
        let Some(spread) = search.root(gap)? else { return Ok(None) };
        let slope = (gap(spread + ROUGH_PRECISION)? - gap(spread)?) / ROUGH_PRECISION;
        Ok((slope > 0.0).then_some(Rough { spread, slope }))
    }
}

/// A first guess at an implied spread, and how fast the price falls there.
struct Rough {
    spread: f64,
    slope: f64,
}

/// The probability that the bond ends at each event, in which maturity takes all that is left.
pub(super) fn ending(by_event: &[Redemption]) -> Vec<Estimate> {
    let mut ends: Vec<Estimate> =
        by_event[..by_event.len() - 1].iter().map(|early| early.call + early.put).collect();
    ends.push(ends.iter().fold(Estimate::exact(1.0), |left, &ended| left - ended).clamp(0.0, 1.0));
    ends
}
