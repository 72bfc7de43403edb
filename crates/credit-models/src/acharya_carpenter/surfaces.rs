//! One claim's stored surfaces on four grids, and what can be read from them at one time.

use credit_lattice::Refinement;
use credit_lattice::adi::Surface;
use credit_math::{Estimate, InputError};

use super::nearby::{Bend, NearbyBoundary};
use super::problem::{Focus, Problem};
use super::rollback::{Observer, roll_back};
use super::sensitivities::Exposure;
use super::slice::{Choices, Reading, Slice};
use super::{AcharyaCarpenter, Claim, SolutionDomain};
use crate::grids::early_openings;
use crate::method::duration_tolerance;
use crate::quote::Quote;
use crate::riskless::{self, Sloped};
use crate::{Error, Method, State};

/// The surfaces that one solve was asked to store, by the intervals that had ended.
#[derive(Debug, Clone)]
pub(super) struct StoredSurfaces(Vec<(usize, Option<Surface>)>);

impl StoredSurfaces {
    /// Solves `problem` on one grid, and stores the surfaces of today and of `times`.
    pub fn solve(problem: &Problem, times: &[f64], multiplier: usize) -> Result<Self, Error> {
        let indices = times.iter().filter_map(|&time| problem.timeline.index(time)).chain([0]);
        let mut stored = Self(indices.map(|index| (index, None)).collect());
        roll_back(problem, multiplier, &mut stored).map(|()| stored)
    }

    pub fn get(&self, index: usize) -> Option<&Surface> {
        self.0.iter().find(|slot| slot.0 == index)?.1.as_ref()
    }

    /// The claim at today's state.
    pub fn today(&self, problem: &Problem) -> Reading {
        self.read(problem, 0.0).expect("today is always stored")
    }

    /// The claim at the same point of the grid at `time`, if that is stored.
    fn read(&self, problem: &Problem, time: f64) -> Option<Reading> {
        let surface = self.get(problem.timeline.index(time)?)?;
        Some(Slice { surface, choices: &Choices::at(problem, time) }.read_today(problem))
    }
}

impl Observer for StoredSurfaces {
    fn continuation(&mut self, index: usize, surface: impl FnOnce() -> Surface) {
        if let Some(slot) = self.0.iter_mut().find(|slot| slot.0 == index) {
            slot.1 = Some(surface());
        }
    }
}

/// One of the grids that every refinement starts with. It shows whether an exercise boundary is close.
const PROBE_MULTIPLIER: usize = 3;

/// A claim's problem, with its grids focused on today's state if an exercise boundary lies close to that.
pub(super) struct Focused {
    pub problem: Problem,
    /// The solve on [`PROBE_MULTIPLIER`], if there is one of this problem.
    probe: Option<StoredSurfaces>,
}

impl Focused {
    pub fn new(model: &AcharyaCarpenter, claim: Claim, domain: &SolutionDomain) -> Result<Self, Error> {
        let problem = Problem::new(model, claim, domain, Focus::default());
        let openings = early_openings(&problem.contract).map(|opening| opening.time);
        let moments: Vec<f64> =
            problem.defaults_at_any_time().then_some(0.0).into_iter().chain(openings).collect();
        if moments.is_empty() {
            return Ok(Self { problem, probe: None });
        }
        let probe =
            StoredSurfaces::solve(&problem, &[&domain.times[..], &moments].concat(), PROBE_MULTIPLIER)?;
        let focus = moments.iter().find_map(|&time| {
            let boundary = probe.read(&problem, time)?.nearby?;
            let on_rate = boundary.depends_on(boundary.along_rate) && !problem.rate_axis.is_deterministic();
            Some(Focus { time, on_firm: boundary.depends_on(boundary.along_firm), on_rate })
        });
        Ok(match focus {
            Some(focus) => Self { problem: Problem::new(model, claim, domain, focus), probe: None },
            None => Self { problem, probe: Some(probe) },
        })
    }
}

/// One claim, solved.
#[derive(Debug, Clone)]
pub(super) struct ClaimSolution {
    pub problem: Problem,
    pub solves: Refinement<StoredSurfaces>,
}

impl ClaimSolution {
    /// Refines until today's price and duration meet their tolerances.
    pub fn new(Focused { problem, probe }: Focused, times: &[f64], method: &Method) -> Result<Self, Error> {
        let AcharyaCarpenter { flows, rates, .. } = &problem.model;
        let host = riskless::price_and_slope(flows, rates, 0.0, rates.short_rate());
        // The greater of the two errors, with the duration's scaled so that they share the price's tolerance.
        let error = |solves: &Refinement<StoredSurfaces>| {
            let today = ClaimAtTime::new(&problem, solves, 0.0)
                .and_then(|claim| claim.exposure(problem.model.today()));
            today.map_or(f64::INFINITY, |today| {
                let duration =
                    Quote::new(flows, Sloped { value: today.price, slope: today.rate_slope }, host).duration;
                let excess = duration.map_or(0.0, |years| years.error / duration_tolerance(years.value));
                today.price.error.max(excess * method.tolerance())
            })
        };
        let times = &[times, &[problem.focus.time]].concat();
        let solve = |multiplier: usize| match &probe {
            Some(probe) if multiplier == PROBE_MULTIPLIER => Ok(probe.clone()),
            _ => StoredSurfaces::solve(&problem, times, multiplier),
        };
        let solves = Refinement::run(problem.goal(method)?, solve, error)?;
        Ok(Self { problem, solves })
    }
}

/// A slope's error is at least the price's over the distance in which the value changes. That raises it to at most this
/// multiple of its own, so that an exact slope stays exact.
const SLOPE_LIMIT: f64 = 6.0;

/// One claim at one time, on every grid.
pub(super) struct ClaimAtTime<'a> {
    pub problem: &'a Problem,
    pub solves: &'a Refinement<StoredSurfaces>,
    pub choices: Choices,
    index: usize,
}

impl<'a> ClaimAtTime<'a> {
    pub fn new(
        problem: &'a Problem,
        solves: &'a Refinement<StoredSurfaces>,
        time: f64,
    ) -> Result<Self, InputError> {
        let index = problem.timeline.index(time).filter(|&index| solves.finest().get(index).is_some());
        let index =
            index.ok_or_else(|| InputError::new("time", time, "0 or one of SolutionDomain::times"))?;
        Ok(Self { problem, solves, choices: Choices::at(problem, time), index })
    }

    pub fn slice<'s>(&'s self, stored: &'s StoredSurfaces) -> Slice<'s> {
        Slice {
            surface: stored.get(self.index).expect("every grid stores the same times"),
            choices: &self.choices,
        }
    }

    pub fn finest(&self) -> Slice<'_> {
        self.slice(self.solves.finest())
    }

    /// The coordinate `x` of a firm value, which must be on the grid or below its barrier.
    pub fn x(&self, firm_value: f64) -> Result<f64, InputError> {
        self.problem.model.check_firm_value("firm_value", firm_value)?;
        let x = self.problem.model.per_100(firm_value).ln();
        let nodes = self.finest().surface.x();
        let lowest = if self.choices.barrier.is_some() { f64::MIN } else { nodes[0] };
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
        let y = short_rate - self.choices.origin;
        let nodes = self.finest().surface.y();
        if !(nodes[0]..=nodes[nodes.len() - 1]).contains(&y) {
            return Err(InputError::new(
                "short_rate",
                short_rate,
                "on the grid; widen SolutionDomain::short_rates",
            ));
        }
        Ok(y)
    }

    pub fn exposure(&self, state: State) -> Result<Exposure, InputError> {
        self.x(state.firm_value)?;
        let y = self.y(state.short_rate)?;
        let assets = self.problem.model.per_100(state.firm_value);
        let has_defaulted = self.choices.is_past_barrier(assets);
        let readings = self.solves.map(|stored| self.slice(stored).read(assets, y));
        let finest = *readings.finest();
        let estimate = |read: fn(&Reading) -> f64, least_error: f64| {
            let estimate = readings.estimate(read);
            // Extrapolation would carry a coarse grid's verdict past the exercise value.
            let value = if finest.is_on_limit { read(&finest) } else { estimate.value };
            Estimate::new(value, estimate.error.max(least_error))
        };
        let price =
            estimate(|reading| reading.price, finest.nearby.map_or(0.0, |nearby| nearby.value_error()));
        // A slope's errors can cancel on the grids where the price's do not.
        let [firm_scale, rate_scale] = self.problem.scales();
        let slope = |read: fn(&Reading) -> f64, along: fn(&NearbyBoundary) -> Bend, scale: f64| {
            let own = readings.estimate(read).error;
            let from_price = (price.error / scale).min(SLOPE_LIMIT * own);
            estimate(
                read,
                finest.nearby.map_or(0.0, |nearby| nearby.slope_error(along(&nearby))).max(from_price),
            )
        };
        let limited =
            if has_defaulted { price.value } else { self.choices.limits(assets, y).apply(price.value) };
        Ok(Exposure {
            price: Estimate::new(limited.max(0.0), price.error),
            firm_slope: slope(|reading| reading.firm_slope, |nearby| nearby.along_firm, firm_scale),
            rate_slope: slope(|reading| reading.rate_slope, |nearby| nearby.along_rate, rate_scale),
            exercise: finest.exercise,
        })
    }
}
