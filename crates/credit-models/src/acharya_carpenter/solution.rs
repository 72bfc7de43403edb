//! The accurate engine's result: each claim's whole surface, on four grids.

use credit_lattice::Ladder;
use credit_lattice::grid::Surface;
use credit_math::{Allowed, Estimate, InputError};
use rayon::prelude::*;

use super::problem::Problem;
use super::rollback::{Observer, roll_back};
use super::slice::{Choices, Reading, Slice};
use super::valuation::{Exercise, Exposure};
use super::{AcharyaCarpenter, BondValue, Claim, Valuation};
use crate::{Error, Method, State, riskless};

/// The most times at which a solution can be kept.
const MAX_TIMES: usize = 1000;

/// Where a [`Solution`] will be read. The default is today, near today's state.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct SolutionDomain {
    pub(super) times: Vec<f64>,
    pub(super) short_rates: Option<[f64; 2]>,
    pub(super) firm_values: Option<[f64; 2]>,
}

impl SolutionDomain {
    /// Keeps the solution at these times as well as today, in years.
    pub fn times(self, times: impl IntoIterator<Item = f64>) -> Self {
        Self { times: times.into_iter().collect(), ..self }
    }

    /// Makes the grid hold this range of short rates.
    pub fn short_rates(self, low: f64, high: f64) -> Self {
        Self { short_rates: Some([low, high]), ..self }
    }

    /// Makes the grid hold this range of firm values, in money.
    pub fn firm_values(self, low: f64, high: f64) -> Self {
        Self { firm_values: Some([low, high]), ..self }
    }

    pub(super) fn check(&self, model: &AcharyaCarpenter) -> Result<(), InputError> {
        if self.times.len() > MAX_TIMES {
            return Err(InputError::new(
                "times",
                format!("{} long", self.times.len()),
                format!("at most {MAX_TIMES} long"),
            ));
        }
        for &time in &self.times {
            Allowed::at_least(0.0).at_most(model.flows.maturity()).check("times", time)?;
        }
        if let Some([low, high]) = self.short_rates {
            Allowed::above(-1.0).below(1.0).as_rate().check("short_rates", low)?;
            Allowed::at_least(low).below(1.0).as_rate().check("short_rates", high)?;
        }
        if let Some([low, high]) = self.firm_values {
            model.check_firm_value("firm_values", low)?;
            model.check_firm_value("firm_values", Allowed::at_least(low).check("firm_values", high)?)?;
        }
        Ok(())
    }
}

/// The surfaces that one solve kept, by stop.
#[derive(Debug, Clone)]
pub(super) struct Kept(Vec<(usize, Option<Surface>)>);

impl Observer for Kept {
    fn continuation(&mut self, stop: usize, surface: impl FnOnce() -> Surface) {
        if let Some(slot) = self.0.iter_mut().find(|slot| slot.0 == stop) {
            slot.1 = Some(surface());
        }
    }
}

/// One claim, solved.
#[derive(Debug, Clone)]
pub(super) struct Solved {
    pub problem: Problem,
    pub ladder: Ladder<Kept>,
}

/// One claim at one time, on every grid.
pub(super) struct View<'a> {
    model: &'a AcharyaCarpenter,
    pub problem: &'a Problem,
    pub ladder: &'a Ladder<Kept>,
    pub choices: Choices,
    stop: usize,
    /// The short rate at `y = 0`.
    pub origin: f64,
}

impl<'a> View<'a> {
    fn new(
        model: &'a AcharyaCarpenter,
        problem: &'a Problem,
        ladder: &'a Ladder<Kept>,
        time: f64,
        stop: usize,
    ) -> Self {
        let choices = Choices::at(problem, problem.defaultable && model.threshold.is_none(), time);
        Self { model, problem, ladder, choices, stop, origin: problem.rate_axis.origin(time) }
    }

    pub fn slice<'k>(&self, kept: &'k Kept) -> Slice<'k> {
        let surface = kept.0.iter().find(|slot| slot.0 == self.stop).and_then(|slot| slot.1.as_ref());
        Slice {
            surface: surface.expect("a view is made only of a stop that was kept"),
            choices: self.choices,
        }
    }

    /// The coordinate `x` of a firm value, which must be on the grid or below its barrier.
    pub fn x(&self, firm_value: f64) -> Result<f64, InputError> {
        self.model.check_firm_value("firm_value", firm_value)?;
        let x = self.model.per_100(firm_value).ln();
        let nodes = self.slice(self.ladder.finest()).surface.x();
        let lowest = if self.problem.barrier.is_some() { f64::MIN } else { nodes[0] };
        if self.problem.defaultable && !(lowest..=nodes[nodes.len() - 1]).contains(&x) {
            return Err(InputError::new(
                "firm_value",
                firm_value,
                "on the grid; widen SolutionDomain::firm_values",
            ));
        }
        Ok(x)
    }

    /// The coordinate `y` of a short rate, which must be on the grid.
    pub fn y(&self, short_rate: f64) -> Result<f64, InputError> {
        let y = short_rate - self.origin;
        let nodes = self.slice(self.ladder.finest()).surface.y();
        if !(nodes[0]..=nodes[nodes.len() - 1]).contains(&y) {
            return Err(InputError::new(
                "short_rate",
                short_rate,
                "on the grid; widen SolutionDomain::short_rates",
            ));
        }
        Ok(y)
    }

    fn exposure(&self, state: State) -> Result<Exposure, InputError> {
        self.x(state.firm_value)?;
        let y = self.y(state.short_rate)?;
        let assets = self.model.per_100(state.firm_value);
        let stopped = self.problem.barrier.is_some_and(|level| assets <= level);
        let readings = self.ladder.map(|kept| {
            if stopped {
                Reading::exercised(Exercise::Default, assets)
            } else {
                self.slice(kept).read(assets, y)
            }
        });
        let finest = *readings.finest();
        let estimate = |read: fn(&Reading) -> f64| {
            let estimate = readings.estimate(read);
            // Extrapolation would carry a coarse grid's verdict past the exercise value.
            if finest.exercise.is_some() { Estimate::new(read(&finest), estimate.error) } else { estimate }
        };
        let price = estimate(|reading| reading.price);
        let ceiling = self.choices.cheapest(assets).filter(|_| !stopped).map_or(f64::INFINITY, |way| way.1);
        Ok(Exposure {
            price: Estimate::new(price.value, price.error.max(finest.doubt)).within(0.0, ceiling),
            firm_slope: estimate(|reading| reading.firm_slope),
            rate_slope: estimate(|reading| reading.rate_slope),
            exercise: finest.exercise,
        })
    }
}

/// The solution over both factors, today and at any other times asked for.
///
/// ```
/// use credit_models::acharya_carpenter::{Claim, SolutionDomain};
/// use credit_models::prelude::*;
///
/// let bond = Bond::maturing(5.0).coupon(0.06).frequency(Frequency::Continuous).build()?;
/// let firm = Firm::worth(140.0).volatility(0.2).build()?;
/// let model = AcharyaCarpenter::new(bond.resolve(None)?, ShortRate::flat(0.05)?, firm)?;
/// let solution = model.solve(&Method::default(), &SolutionDomain::default().times([2.0]))?;
///
/// let weaker = solution.value(State::new(0.05, 110.0))?;
/// assert!(weaker.bond.price.value < solution.value(model.today())?.bond.price.value);
/// let boundary = solution.firm_boundaries(Claim::Bond, 2.0, 0.05)?.default_below;
/// assert!(boundary.level().is_some_and(|level| level.value < 100.0));
/// # Ok::<(), credit_models::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Solution {
    pub(super) model: AcharyaCarpenter,
    solved: Vec<(Claim, Solved)>,
    tolerance: f64,
}

impl AcharyaCarpenter {
    /// Solves every claim on the grid, whatever the method's engine, refining until today's prices
    /// meet the tolerance. Readings elsewhere carry their own errors.
    pub fn solve(&self, method: &Method, domain: &SolutionDomain) -> Result<Solution, Error> {
        self.solve_claims(&Claim::ALL, method, domain)
    }

    /// The bond alone today, which takes about half the work.
    pub(super) fn bond_value(&self, method: &Method) -> Result<BondValue, Error> {
        let solution = self.solve_claims(&[self.reduce(Claim::Bond)], method, &SolutionDomain::default())?;
        let [own, host] =
            [Claim::Bond, Claim::Riskless].map(|claim| solution.exposure(claim, 0.0, self.today()));
        Ok(BondValue::new(self, self.today(), Claim::Bond, own?, host?))
    }

    fn solve_claims(
        &self,
        claims: &[Claim],
        method: &Method,
        domain: &SolutionDomain,
    ) -> Result<Solution, Error> {
        domain.check(self)?;
        let needed = |claim: &Claim| *claim != Claim::Riskless && self.reduce(*claim) == *claim;
        let problems =
            claims.iter().copied().filter(needed).map(|claim| (claim, Problem::new(self, claim, domain)));
        let mut problems: Vec<(Claim, Problem)> = problems.collect();
        // The bond's own limit on the steps is the one to report.
        problems.reverse();
        let goals =
            problems.iter().map(|(_, problem)| problem.goal(method)).collect::<Result<Vec<_>, _>>()?;
        let solved = problems.into_par_iter().zip(goals).map(|((claim, problem), goal)| {
            let stops = domain.times.iter().filter_map(|&time| problem.timeline.stop(time)).chain([0]);
            let empty = Kept(stops.map(|stop| (stop, None)).collect());
            let solve = |fineness: usize| {
                let mut kept = empty.clone();
                roll_back(&problem, fineness, &mut kept).map(|()| kept)
            };
            let error = |ladder: &Ladder<Kept>| {
                let today = View::new(self, &problem, ladder, 0.0, 0).exposure(self.today());
                today.map_or(f64::INFINITY, |today| today.price.error)
            };
            let ladder = Ladder::climb(goal, solve, error)?;
            Ok((claim, Solved { problem, ladder }))
        });
        Ok(Solution {
            model: self.clone(),
            solved: solved.collect::<Result<_, Error>>()?,
            tolerance: method.tolerance(),
        })
    }
}

impl Solution {
    /// Prices and risk numbers today, had the state been `state`.
    pub fn value(&self, state: State) -> Result<Valuation, InputError> {
        let [host, callable, straight, bond] = Claim::ALL.map(|claim| self.exposure(claim, 0.0, state));
        let mut exposures = [host?, callable?, straight?, bond?];
        // An option is never worth less than nothing, though a grid's error can make it seem so.
        let forced = self.model.threshold.is_some();
        for (claim, simpler, holds) in [(1, 0, true), (2, 0, !forced), (3, 1, !forced), (3, 2, true)] {
            let limit = exposures[simpler].price;
            let price = &mut exposures[claim].price;
            if holds && price.value > limit.value {
                *price = Estimate::new(limit.value, price.error.max(limit.error));
            }
        }
        let (_, own) = &self.solved[0];
        let steps = own.problem.timeline.steps() * own.ladder.fineness();
        Ok(Valuation::new(&self.model, state, exposures, steps, self.tolerance))
    }

    /// A claim's clean price per 100 at a covered `time`, after any coupon that is due then.
    pub fn price(&self, claim: Claim, time: f64, state: State) -> Result<Estimate, InputError> {
        Ok(self.exposure(claim, time, state)?.price - Estimate::exact(self.model.flows.accrued_at(time)))
    }

    fn exposure(&self, claim: Claim, time: f64, state: State) -> Result<Exposure, InputError> {
        match self.view(claim, time)? {
            Some(view) => view.exposure(state),
            None => {
                Allowed::above(-1.0).below(1.0).as_rate().check("short_rate", state.short_rate)?;
                let [price, slope] =
                    riskless::price_and_slope(&self.model.flows, &self.model.rates, time, state.short_rate);
                Ok(Exposure::riskless(price, slope))
            }
        }
    }

    /// The firm values at the nodes of the bond's finest grid, in money.
    pub(super) fn firm_values(&self) -> Result<Vec<f64>, InputError> {
        let nodes = self.view(Claim::Bond, 0.0)?.map(|view| view.slice(view.ladder.finest()).surface.x());
        Ok(nodes.unwrap_or_default().iter().map(|x| self.model.money(x.exp())).collect())
    }

    /// The claim's grids at `time`; `None` for a claim that has a closed form.
    pub(super) fn view(&self, claim: Claim, time: f64) -> Result<Option<View<'_>>, InputError> {
        Allowed::at_least(0.0).at_most(self.model.flows.maturity()).check("time", time)?;
        let claim = self.model.reduce(claim);
        let Some((_, Solved { problem, ladder })) = self.solved.iter().find(|solved| solved.0 == claim)
        else {
            return Ok(None);
        };
        let kept = |stop: &usize| ladder.finest().0.iter().any(|slot| slot.0 == *stop);
        let stop = problem.timeline.stop(time).filter(kept);
        let stop = stop.ok_or_else(|| InputError::new("time", time, "0 or one of SolutionDomain::times"))?;
        Ok(Some(View::new(&self.model, problem, ladder, time, stop)))
    }
}
