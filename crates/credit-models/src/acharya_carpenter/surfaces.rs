//! One claim's stored surfaces on four grids, and what can be read from them at one time.

use credit_lattice::adi::Surface;
use credit_lattice::{Goal, Refinement};
use credit_math::{Estimate, InputError};

use super::problem::Problem;
use super::rollback::{Observer, roll_back};
use super::sensitivities::Exposure;
use super::slice::{Choices, Reading, Slice};
use crate::{Error, State};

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
        let surface = self.get(0).expect("today is always stored");
        Slice { surface, choices: &Choices::at(problem, 0.0) }.read_today(&problem.model)
    }
}

impl Observer for StoredSurfaces {
    fn continuation(&mut self, index: usize, surface: impl FnOnce() -> Surface) {
        if let Some(slot) = self.0.iter_mut().find(|slot| slot.0 == index) {
            slot.1 = Some(surface());
        }
    }
}

/// One claim, solved.
#[derive(Debug, Clone)]
pub(super) struct ClaimSolution {
    pub problem: Problem,
    pub solves: Refinement<StoredSurfaces>,
}

impl ClaimSolution {
    /// Refines until today's price meets the goal.
    pub fn new(problem: Problem, times: &[f64], goal: Goal) -> Result<Self, Error> {
        let error = |solves: &Refinement<StoredSurfaces>| {
            let today = ClaimAtTime::new(&problem, solves, 0.0)
                .and_then(|claim| claim.exposure(problem.model.today()));
            today.map_or(f64::INFINITY, |today| today.price.error)
        };
        let solves =
            Refinement::run(goal, |multiplier| StoredSurfaces::solve(&problem, times, multiplier), error)?;
        Ok(Self { problem, solves })
    }
}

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
        let estimate = |read: fn(&Reading) -> f64| {
            let estimate = readings.estimate(read);
            // Extrapolation would carry a coarse grid's verdict past the exercise value.
            if finest.is_on_limit { Estimate::new(read(&finest), estimate.error) } else { estimate }
        };
        let price = estimate(|reading| reading.price);
        let limited =
            if has_defaulted { price.value } else { self.choices.limits(assets, y).apply(price.value) };
        Ok(Exposure {
            price: Estimate::new(limited.max(0.0), price.error.max(finest.extra_error)),
            firm_slope: estimate(|reading| reading.firm_slope),
            rate_slope: estimate(|reading| reading.rate_slope),
            exercise: finest.exercise,
        })
    }
}
