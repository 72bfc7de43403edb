//! Runs either engine, and gives each number its error.

use credit_lattice::{Goal, Ladder, high_order_estimate};
use credit_math::{Estimate, InputError};

use super::lattice::Lattice;
use super::tree::Tree;
use super::waterfall::{Part, Parts, Request, Waterfall};
use super::{ChenGeske, LEAST_VOLATILITY, exact, grid};
use crate::{Engine, Error, Method};

/// The most node updates that refining may spend on one grid, and that fixed steps may ask for.
const MAX_WORK: f64 = 1e9;
const MAX_FIXED_WORK: f64 = 8e9;

const MAX_PAPER_STEPS: usize = 20_000;

/// The nodes to a deviation of the first mesh of exact steps, and the growth to the next.
const FIRST_DENSITY: f64 = 1.25;
const DENSITY_GROWTH: f64 = 1.28;

/// The most multiplications in a solve with exact steps, and the most numbers that it may keep.
const MAX_EXACT_WORK: f64 = 3e10;
const MAX_EXACT_NUMBERS: f64 = 1.2e7;

/// What an error in each part counts for against the tolerance. Aiming for half of it in money leaves
/// room for the sums that are made from these.
const WEIGHTS: [(Part, f64); 4] =
    [(Part::Tranche, 2.0), (Part::Survival, 25.0), (Part::ForwardSurvival, 25.0), (Part::Recovery, 0.5)];

pub(super) struct Solved {
    pub parts: Parts<Estimate>,
    pub steps: usize,
}

impl<T> Parts<T> {
    fn map<U>(&self, convert: impl Fn(usize, usize, &T) -> U) -> Parts<U> {
        Parts(std::array::from_fn(|part| {
            self.0[part].iter().enumerate().map(|(k, item)| convert(part, k, item)).collect()
        }))
    }
}

fn finite(parts: Parts<f64>) -> Result<Parts<f64>, Error> {
    let mut lists = parts.0.iter().enumerate().filter(|(part, _)| *part != Part::Barrier as usize);
    if lists.all(|(_, list)| list.iter().all(|x| x.is_finite())) {
        return Ok(parts);
    }
    Err(Error::Numerical("the values overflowed; the inputs are too extreme for this horizon".into()))
}

/// The error that is held to the tolerance.
fn worst(parts: &Parts<Estimate>, request: Request<'_>) -> f64 {
    let lists = WEIGHTS
        .iter()
        .flat_map(|&(part, weight)| parts[part].iter().map(move |estimate| weight * estimate.error));
    let option = if let Request::Convertible(terms, _) = request {
        100.0 * parts[Part::Option][0].error / terms.face
    } else {
        0.0
    };
    lists.fold((2.0 * parts[Part::Total][0].error).max(option), f64::max)
}

impl ChenGeske {
    fn sweeps(&self, request: Request<'_>) -> usize {
        if let Request::Total = request { 1 } else { self.dates.len() / 2 + 3 }
    }

    /// The paper's methods oscillate, so their errors are their distances from the accurate values.
    pub(super) fn solve(&self, request: Request<'_>, method: &Method) -> Result<Solved, Error> {
        if method.engine == Engine::Accurate {
            return self.accurately(request, method);
        }
        // The paper takes ten steps a year on its lattice, and 400 in all for its tree to converge.
        let usual = if self.rates.volatility() < LEAST_VOLATILITY { 400 } else { 100 };
        let steps = method
            .steps_up_to(MAX_PAPER_STEPS)?
            .unwrap_or(((10.0 * self.horizon()).round() as usize).max(usual));
        let (paper, better) =
            (finite(self.on_paper(request, steps)?)?, self.accurately(request, &Method::default())?.parts);
        let beside = |part: usize, k: usize, &value: &f64| {
            if value.is_nan() { better.0[part][k] } else { Estimate::beside(value, better.0[part][k]) }
        };
        Ok(Solved { parts: paper.map(beside), steps })
    }

    fn on_paper(&self, request: Request<'_>, steps: usize) -> Result<Parts<f64>, InputError> {
        if self.rates.volatility() >= LEAST_VOLATILITY {
            return Ok(Waterfall::new(self, &Lattice::new(self, steps, self.sweeps(request))?).solve(request));
        }
        if (steps * steps * self.sweeps(request)) as f64 > MAX_FIXED_WORK {
            return Err(InputError::new(
                "method.steps",
                steps,
                "fewer, or the tree is too large for this many dates",
            ));
        }
        Ok(Waterfall::new(self, &Tree::new(self, steps)?).solve(request))
    }

    /// The equity, in money, from one sweep of the paper's tree or lattice. There is no error estimate.
    pub fn lattice_equity(&self, steps: usize) -> Result<f64, Error> {
        Method::default().with_steps(steps)?.steps_up_to(MAX_PAPER_STEPS)?;
        Ok(self.firm.value()
            - finite(self.on_paper(Request::Total, steps)?)?[Part::Total][0] * self.face() / 100.0)
    }

    /// Exact steps where their mesh is of a sensible size, which is nearly always, and else the grid.
    fn accurately(&self, request: Request<'_>, method: &Method) -> Result<Solved, Error> {
        let exact =
            if method.steps.is_none() { self.in_exact_steps(request, method.tolerance())? } else { None };
        exact.map_or_else(|| self.on_grid(request, method), Ok)
    }

    fn in_exact_steps(&self, request: Request<'_>, tolerance: f64) -> Result<Option<Solved>, Error> {
        let plan = exact::Plan::new(self, matches!(request, Request::Everything))?;
        let density = |rung: usize| FIRST_DENSITY * DENSITY_GROWTH.powi(rung as i32);
        let kept = if let Request::Total = request { 0 } else { self.dates.len() };
        let fits = |rung: usize| {
            let [nodes, work] = plan.size(density(rung));
            nodes * (kept + 12) as f64 <= MAX_EXACT_NUMBERS
                && work * self.sweeps(request) as f64 <= MAX_EXACT_WORK
        };
        if !fits(2) {
            return Ok(None);
        }
        let solve = |rung: usize| finite(Waterfall::new(self, &plan.steps(density(rung))).solve(request));
        let mut solves = [solve(0)?, solve(1)?, solve(2)?];
        for next in 3.. {
            let parts = solves[2].map(|part, k, &finest| {
                high_order_estimate(
                    [0, 1, 2].map(|rung| solves[rung].0[part][k]),
                    1e-7 * (1.0 + finest.abs()),
                )
            });
            if worst(&parts, request) <= tolerance || !fits(next) || next > 14 {
                return Ok(Some(Solved { parts, steps: self.dates.len() }));
            }
            solves.rotate_left(1);
            solves[2] = solve(next)?;
        }
        Ok(None)
    }

    fn on_grid(&self, request: Request<'_>, method: &Method) -> Result<Solved, Error> {
        let (plan, sweeps) = (grid::Plan::new(self)?, self.sweeps(request));
        let goal = match method.steps_up_to(plan.steps() * plan.finest_within(sweeps, MAX_FIXED_WORK))? {
            Some(steps) => Goal::fineness(steps.div_ceil(plan.steps())),
            None => Goal::tolerance(method.tolerance(), plan.finest_within(sweeps, MAX_WORK)),
        };
        let read = |ladder: &Ladder<Parts<f64>>| {
            ladder.finest().map(|part, k, &finest| {
                let estimate = ladder.estimate(|parts| parts.0[part][k]);
                // A barrier that a coarse grid does not hold is known only roughly.
                if estimate.error.is_finite() { estimate } else { Estimate::new(finest, finest) }
            })
        };
        let ladder = Ladder::climb(
            goal,
            |fineness| finite(Waterfall::new(self, &plan.grid(fineness)?).solve(request)),
            |ladder| worst(&read(ladder), request),
        )?;
        Ok(Solved { parts: read(&ladder), steps: plan.steps() * ladder.fineness() })
    }
}
