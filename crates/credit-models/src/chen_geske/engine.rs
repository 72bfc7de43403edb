//! Runs either engine, and gives each number its error.

use std::cell::Cell;

use credit_lattice::{Goal, HighOrderRefinement, Refinement};
use credit_math::{Estimate, InputError};

use super::exact::MeshSpec;
use super::grid::GridSpec;
use super::lattice::Lattice;
use super::scheme::Scheme;
use super::tree::Tree;
use super::waterfall::{Reader, Request, Waterfall, WaterfallOutputs};
use super::{ChenGeske, LEAST_VOLATILITY};
use crate::method::duration_tolerance;
use crate::{Engine, Error, Method};

/// What a second of the budget pays for, with the coarser solves before: node updates of the finest grid, and
/// multiplications in the finest exact steps.
const GRID_WORK_PER_SECOND: f64 = 7e7;
const EXACT_WORK_PER_SECOND: f64 = 3e9;

/// The most node updates that fixed steps may ask for.
const MAX_FIXED_WORK: f64 = 8e9;

/// The tree's work grows with the square of its steps.
const MAX_PAPER_STEPS: usize = 20_000;

/// The nodes to a deviation of the first mesh of exact steps, and the growth to the next.
const FIRST_DENSITY: f64 = 1.25;
const DENSITY_GROWTH: f64 = 1.28;

/// Where the first solves with exact steps take more multiplications than this, the grid is quicker.
const MAX_FIRST_EXACT_WORK: f64 = 3e10;

/// The most numbers that such a solve may keep.
const MAX_EXACT_NUMBERS: f64 = 1.2e7;

/// The surfaces that such a solve needs besides one for each date.
const WORK_SPACES: usize = 12;

/// Past this level, what a mesh leaves out beyond its reach outweighs the error within it.
const MAX_LEVEL: usize = 14;

/// That part of the error, relative to 1 plus the number.
const TRUNCATION: f64 = 1e-7;

/// Once meshes agree to this, per 100, that part is most of the error, and a finer one would gain nothing.
const SETTLED: f64 = 4e-6;

/// What an error counts for against the tolerance. Aiming for half of it in a debt leaves room for the sums
/// that are made from debts. A probability and a recovery matter through the swaps that they price.
const DEBT_WEIGHT: f64 = 2.0;
const PROBABILITY_WEIGHT: f64 = 25.0;
const RECOVERY_WEIGHT: f64 = 0.5;

/// The numbers of one solve, without errors.
type Solve = WaterfallOutputs;

pub(super) struct Solved {
    pub outputs: WaterfallOutputs<Estimate>,
    pub steps: usize,
}

impl Solve {
    /// The finest solve's numbers, each as `estimate` reads it from all the solves. If there is a `paper` solve, the
    /// values are its own, bar the barriers, which it does not find.
    fn with_errors(
        &self,
        paper: Option<&Self>,
        estimate: impl Fn(Reader<'_>) -> Estimate,
    ) -> WaterfallOutputs<Estimate> {
        let outputs = self.map(|read| match paper {
            Some(paper) => Estimate::with_error_against(read(paper), estimate(read)),
            None => estimate(read),
        });
        // A barrier that a coarser solve does not hold is known only roughly.
        let barrier = |(date, &level): (usize, &Option<f64>)| {
            let rough = level.map(|level| Estimate::new(level, level))?;
            let found = estimate(&|solve| solve.barriers[date].unwrap_or(f64::NAN));
            Some(if found.error < f64::MAX { found } else { rough })
        };
        WaterfallOutputs { barriers: self.barriers.iter().enumerate().map(barrier).collect(), ..outputs }
    }
}

/// The error that is held to the tolerance.
fn worst(outputs: &WaterfallOutputs<Estimate>, request: Request<'_>) -> f64 {
    let debts = outputs.tranches.iter().chain([&outputs.debt.value]).map(|debt| DEBT_WEIGHT * debt.error);
    let dates = outputs.dates.iter().map(|date| {
        let survival = date.survival.error.max(date.forward_survival.error);
        (PROBABILITY_WEIGHT * survival).max(RECOVERY_WEIGHT * date.recovery.error)
    });
    let conversion = match request {
        Request::Convertible(terms, _) => 100.0 * outputs.conversion_right.error / terms.face,
        _ => 0.0,
    };
    debts.chain(dates).fold(conversion, f64::max)
}

impl ChenGeske {
    fn solve_on(&self, scheme: &dyn Scheme, request: Request<'_>) -> Result<Solve, Error> {
        let outputs = Waterfall::new(self, scheme).solve(request);
        let is_finite = Cell::new(true);
        outputs.map(|read| is_finite.update(|so_far| so_far && read(&outputs).is_finite()));
        if is_finite.get() {
            return Ok(outputs);
        }
        Err(Error::Numerical("the values overflowed; the inputs are too extreme for this horizon".into()))
    }

    /// The greatest ratio of an error to its tolerance: of the claims, and of the effective duration if there is one.
    fn excess(&self, outputs: &WaterfallOutputs<Estimate>, request: Request<'_>, method: &Method) -> f64 {
        let weighted = self.dates.iter().zip(&outputs.dates).map(|(date, found)| {
            found.forward_survival * (date.due * self.per_100(date.amount) * self.rates.zero_price(date.due))
        });
        let duration =
            Estimate::propagate([weighted.sum(), outputs.debt.value], |[sum, debt]| sum / debt.max(0.0));
        let of_duration = duration.map_or(0.0, |years| years.error / duration_tolerance(years.value));
        (worst(outputs, request) / method.tolerance()).max(of_duration)
    }

    /// About how many sweeps over all the dates a request costs.
    fn sweeps(&self, request: Request<'_>) -> usize {
        if let Request::Total = request { 1 } else { self.dates.len() / 2 + 3 }
    }

    /// The paper's methods oscillate, so their errors are their distances from the accurate values.
    pub(super) fn solve(&self, request: Request<'_>, method: &Method) -> Result<Solved, Error> {
        if method.engine == Engine::Accurate {
            return self.accurately(request, method, None);
        }
        // The paper takes ten steps a year on its lattice, and 400 in all for its tree to converge.
        let usual = if self.rates.volatility() < LEAST_VOLATILITY { 400 } else { 100 };
        let steps = method
            .steps_that(MAX_PAPER_STEPS, |steps| self.fits_on_paper(request, steps))?
            .unwrap_or(((10.0 * self.horizon()).round() as usize).max(usual));
        let paper = self.on_paper(request, steps)?;
        Ok(Solved { steps, ..self.accurately(request, &Method::default(), Some(&paper))? })
    }

    /// Whether the paper's lattice, or its tree, is small enough with so many `steps`.
    fn fits_on_paper(&self, request: Request<'_>, steps: usize) -> bool {
        if self.rates.volatility() >= LEAST_VOLATILITY {
            return Lattice::fits(self, steps, self.sweeps(request));
        }
        (steps * steps * self.sweeps(request)) as f64 <= MAX_FIXED_WORK
    }

    fn on_paper(&self, request: Request<'_>, steps: usize) -> Result<Solve, Error> {
        if self.rates.volatility() >= LEAST_VOLATILITY {
            return self.solve_on(&Lattice::new(self, steps, self.sweeps(request))?, request);
        }
        if !self.fits_on_paper(request, steps) {
            let allowed = "fewer, or the tree is too large for this many dates";
            return Err(InputError::new("method.steps", steps, allowed).into());
        }
        self.solve_on(&Tree::new(self, steps)?, request)
    }

    /// The equity, in money, from one sweep of the paper's tree or lattice. There is no error estimate.
    pub fn lattice_equity(&self, steps: usize) -> Result<f64, Error> {
        Method::default().with_steps(steps)?.steps_up_to(MAX_PAPER_STEPS)?;
        Ok(self.firm.value() - self.on_paper(Request::Total, steps)?.debt.value * self.face() / 100.0)
    }

    /// Exact steps where their mesh is of a sensible size, which is nearly always, and else the grid.
    fn accurately(
        &self,
        request: Request<'_>,
        method: &Method,
        paper: Option<&Solve>,
    ) -> Result<Solved, Error> {
        let spec = MeshSpec::new(self, matches!(request, Request::Everything))?;
        let density = |level: usize| FIRST_DENSITY * DENSITY_GROWTH.powi(level as i32);
        let surfaces = WORK_SPACES + if let Request::Total = request { 0 } else { self.dates.len() };
        let fits = |level: usize, work: f64| {
            let cost = spec.cost(density(level));
            level <= MAX_LEVEL
                && cost.nodes * surfaces as f64 <= MAX_EXACT_NUMBERS
                && cost.work * self.sweeps(request) as f64 <= work
        };
        if method.steps.is_some() || !fits(2, MAX_FIRST_EXACT_WORK) {
            return self.on_grid(request, method, paper);
        }
        let read = |solves: &HighOrderRefinement<Solve>, paper| {
            let finest = solves.finest();
            finest.with_errors(paper, |read| solves.estimate(read, TRUNCATION * (1.0 + read(finest).abs())))
        };
        let solve = |level: usize| self.solve_on(&spec.steps(density(level)), request);
        let excess = |solves: &HighOrderRefinement<Solve>| {
            let gaps = solves.finest().with_errors(None, |read| solves.estimate(read, 0.0));
            if worst(&gaps, request) <= SETTLED {
                0.0
            } else {
                self.excess(&read(solves, None), request, method)
            }
        };
        let is_affordable = |level: usize| fits(level, method.affordable(EXACT_WORK_PER_SECOND));
        let solves = HighOrderRefinement::run(2, 1.0, is_affordable, solve, excess)?;
        Ok(Solved { outputs: read(&solves, paper), steps: self.dates.len() })
    }

    fn on_grid(&self, request: Request<'_>, method: &Method, paper: Option<&Solve>) -> Result<Solved, Error> {
        let spec = GridSpec::new(self)?;
        let finest_within = |work: f64| spec.finest_within(self.sweeps(request), work);
        let goal = match method.steps_up_to(spec.steps() * finest_within(MAX_FIXED_WORK))? {
            Some(steps) => Goal::multiplier(steps.div_ceil(spec.steps())),
            None => Goal::tolerance(1.0, finest_within(method.affordable(GRID_WORK_PER_SECOND))),
        };
        let read = |solves: &Refinement<Solve>, paper| {
            solves.finest().with_errors(paper, |read| solves.estimate(read))
        };
        let solve = |multiplier: usize| self.solve_on(&spec.grid(multiplier)?, request);
        let solves =
            Refinement::run(goal, solve, |solves| self.excess(&read(solves, None), request, method))?;
        Ok(Solved { outputs: read(&solves, paper), steps: spec.steps() * solves.multiplier() })
    }
}
