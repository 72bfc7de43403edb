//! The accurate engine: refines the grid until the options' value meets the tolerance.

use std::sync::atomic::{AtomicBool, Ordering};

use credit_instruments::CashFlows;
use credit_instruments::contract::Right;
use credit_lattice::explicit_3d::Grid3;
use credit_lattice::{HighOrderRefinement, high_order_density};
use credit_math::{Estimate, InputError};
use ndarray::Array3;

use super::Berndt;
use super::grid::{Grid, Regions};
use super::mesh::{MeshSpec, Span};
use super::schedule::Schedule;
use super::spread::{Dynamics, State};
use crate::reduced_form::Redemption;
use crate::{Error, Method};

/// The first grid's nodes to a deviation.
const FIRST_DENSITY: f64 = 0.6;

/// The least and the greatest level that a refinement starts at. Under a window a price starts one higher: the three
/// coarsest meshes do not resolve the time between its dates, and can share one bias.
const FIRST_LEVEL: usize = 2;
const LAST_LEVEL: usize = 20;

/// A grid resolves a kink's blur over the mean time between decisions, kept within these years. A window's many
/// small kinks need no more than the first.
const GAP: [f64; 2] = [0.25, 0.5];

/// What the grid's edges can miss of a price or a probability, however fine it is.
const EDGES: f64 = 1e-5;

/// The most node updates that refining may spend on one grid, and that any one may take.
const MAX_WORK: f64 = 4e8;
const MAX_FIXED_WORK: f64 = 4e9;
const MAX_NODES: f64 = 4e6;

/// A decision costs as much as this many steps, and its stored regions this share of the work space.
const STEPS_PER_DECISION: f64 = 3.0;
const SPACE_PER_DECISION: f64 = 1.0 / 16.0;

/// The calls less the puts that are decided after today.
#[derive(Default)]
pub(super) struct Options {
    /// `None` if there are none.
    pub value: Option<Estimate>,
    /// The probability of each on each of the bond's events, or since the one before. Empty unless asked for.
    pub by_event: Vec<Redemption>,
    pub steps: usize,
    pub paths: Option<usize>,
}

/// What one level of refinement gives.
struct Solve {
    value: f64,
    /// By event; empty unless asked for.
    calls: Vec<f64>,
    puts: Vec<f64>,
}

/// The grids of one level.
struct Grids {
    whole: Grid,
    near: Option<Grid>,
}

pub(super) struct Problem<'a> {
    flows: &'a CashFlows,
    cancel: &'a AtomicBool,
    dynamics: &'a Dynamics,
    state: State,
    whole: MeshSpec,
    /// A close-up for the time until the first decision, if that is too short for the whole grid to resolve.
    near: Option<MeshSpec>,
    last_decision: f64,
    has_windows: bool,
    with_probabilities: bool,
}

impl<'a> Problem<'a> {
    /// `None` if there is nothing to decide after today.
    pub fn new(
        Berndt { flows, cancel, .. }: &'a Berndt,
        dynamics: &'a Dynamics,
        state: State,
        with_probabilities: bool,
    ) -> Option<Self> {
        let dates = Schedule::new(flows, 2).dates;
        let first = dates.first()?.time;
        let last_decision = dates.last()?.time;
        let gap = match dates.len() {
            1 => first.min(GAP[1]),
            count => ((last_decision - first) / (count - 1) as f64).clamp(GAP[0], GAP[1]),
        };
        let spec = |horizon, gap| {
            MeshSpec::new(dynamics, &[(0.0, state)], Span { horizon, gap, term: flows.maturity() - first })
        };
        Some(Self {
            flows,
            cancel,
            dynamics,
            state,
            whole: spec(last_decision, gap),
            near: (first < gap).then(|| spec(first, 0.5 * first)),
            last_decision,
            has_windows: flows.contract(&[]).has_windows(),
            with_probabilities,
        })
    }

    fn grids(&self, level: usize) -> Grids {
        let grid = |spec: &MeshSpec| Grid::new(spec, FIRST_DENSITY * high_order_density(level));
        Grids { whole: grid(&self.whole), near: self.near.as_ref().map(grid) }
    }

    /// The options' value today, and if probabilities are wanted each decision's regions, earliest first.
    fn backward(&self, dynamics: &Dynamics, grids: &Grids, schedule: &Schedule) -> (f64, Vec<Regions>) {
        let first = &schedule.dates[0];
        let mut options = Array3::default([0; 3]);
        let mut regions = Vec::new();
        let read = |_, values: &Array3<f64>| {
            options = match &grids.near {
                Some(near) => grids.whole.mesh.resample(values, &near.mesh),
                None => values.clone(),
            }
        };
        grids.whole.roll_back(dynamics, schedule, &[first.time], read, |found| {
            regions.extend(self.with_probabilities.then_some(found))
        });
        let start = grids.near.as_ref().unwrap_or(&grids.whole);
        regions.push(start.decide(dynamics, schedule, first, &mut options));
        regions.reverse();
        (start.mesh.at(&start.generator(dynamics, true).advance(&options, first.time), self.state), regions)
    }

    /// Carries today's state forward, and adds what reaches each region to `solve`.
    fn forward(&self, grids: &Grids, schedule: &Schedule, regions: &[Regions], solve: &mut Solve) {
        let start = grids.near.as_ref().unwrap_or(&grids.whole);
        let today = Grid3::new(self.state.map(|x| [x; 2]), [1; 3]);
        let [early, later] =
            [start, &grids.whole].map(|grid| grid.generator(self.dynamics, false).transposed());
        let mut alive = start.mesh.gather(&Array3::ones([1; 3]), &today);
        let mut now = 0.0;
        for (k, (date, regions)) in schedule.dates.iter().zip(regions).enumerate() {
            alive = if k == 0 { &early } else { &later }.advance(&alive, date.time - now);
            now = date.time;
            let ways =
                [(Right::Call, &regions.call, &mut solve.calls), (Right::Put, &regions.put, &mut solve.puts)];
            for (right, region, by_event) in ways {
                let opportunity =
                    date.decision.opportunities().find(|opportunity| opportunity.right == right);
                let Some((region, opportunity)) = region.as_ref().zip(opportunity) else { continue };
                let ended = &alive * &region.mapv(f64::from);
                by_event[opportunity.event] += ended.sum();
                alive -= &ended;
            }
            if let Some(near) = grids.near.as_ref().filter(|_| k == 0) {
                alive = grids.whole.mesh.gather(&alive, &near.mesh);
            }
        }
    }

    /// The dates in a quarter of a window, on the finer of a level's two schedules.
    fn dates_per_quarter(level: usize) -> usize {
        2 * level + 4
    }

    fn solve(&self, dynamics: &Dynamics, level: usize) -> Solve {
        let grids = self.grids(level);
        let on_dates = |per_quarter: usize| {
            let schedule = Schedule::new(self.flows, per_quarter);
            let (value, regions) = self.backward(dynamics, &grids, &schedule);
            let events = if self.with_probabilities { self.flows.events().len() } else { 0 };
            let mut solve = Solve { value, calls: vec![0.0; events], puts: vec![0.0; events] };
            if self.with_probabilities {
                self.forward(&grids, &schedule, &regions, &mut solve);
            }
            solve
        };
        if !self.has_windows {
            return on_dates(1);
        }
        // Trying a window on dates is wrong to first order in their spacing, and the probabilities to order ½.
        // For order p, the limit is fine + (fine − coarse) / (2^p − 1).
        let most = Self::dates_per_quarter(level);
        let (coarse, fine) = rayon::join(|| on_dates(most / 2), || on_dates(most));
        let limit = |coarse: &[f64], fine: &[f64]| {
            coarse
                .iter()
                .zip(fine)
                .map(|(coarse, fine)| fine + (1.0 + std::f64::consts::SQRT_2) * (fine - coarse))
                .collect()
        };
        Solve {
            value: fine.value + (fine.value - coarse.value),
            calls: limit(&coarse.calls, &fine.calls),
            puts: limit(&coarse.puts, &fine.puts),
        }
    }

    /// A level's time steps, and whether it takes at most `work` node updates.
    fn size(&self, level: usize, work: f64) -> (usize, bool) {
        let grid = self.grids(level).whole;
        let dates = Schedule::new(self.flows, Self::dates_per_quarter(level)).dates.len();
        let nodes = grid.mesh.shape().iter().product::<usize>() as f64;
        let steps = grid.generator(self.dynamics, true).steps(self.last_decision).max(dates);
        let space = nodes * (1.0 + f64::from(self.with_probabilities) * dates as f64 * SPACE_PER_DECISION);
        (steps, space <= MAX_NODES && nodes * (steps as f64 + STEPS_PER_DECISION * dates as f64) <= work)
    }

    /// Refines what `solve` gives at each level from the `least`, until `number` of it is within `tolerance`, or
    /// as `steps` fixes.
    fn refine<T: Send>(
        &self,
        least: usize,
        steps: Option<usize>,
        tolerance: f64,
        solve: impl Fn(usize) -> T + Sync,
        number: impl Fn(&T) -> f64 + Sync,
    ) -> Result<HighOrderRefinement<T>, Error> {
        let has_enough = |&level: &usize| self.size(level, 0.0).0 >= steps.unwrap_or(0);
        let first = (least..LAST_LEVEL).find(has_enough).unwrap_or(LAST_LEVEL);
        if !self.size(first, MAX_FIXED_WORK).1 {
            let fewer = "fewer, or the grid is too large; set method.tolerance instead";
            let too_large =
                "the grid is too large for these volatilities, speeds and call dates; try the paper engine";
            return Err(match steps.filter(|_| first > least) {
                Some(steps) => InputError::new("method.steps", steps, fewer).into(),
                None => Error::Numerical(too_large.into()),
            });
        }
        let finite = |level: usize| {
            if self.cancel.load(Ordering::Relaxed) {
                return Err(Error::Numerical("it was cancelled".into()));
            }
            let overflow = || {
                Error::Numerical("the values overflowed; the inputs are too extreme for this horizon".into())
            };
            Some(solve(level)).filter(|solve| number(solve).is_finite()).ok_or_else(overflow)
        };
        let fits = |level: usize| steps.is_none() && self.size(level, MAX_WORK).1;
        HighOrderRefinement::run(first, tolerance, fits, finite, |solves| {
            solves.estimate(&number, EDGES).error
        })
    }

    pub fn value(&self, method: &Method) -> Result<Options, Error> {
        // A probability that has overflowed spoils the solve as well.
        let number = |solve: &Solve| solve.value + 0.0 * solve.calls.iter().chain(&solve.puts).sum::<f64>();
        let least = FIRST_LEVEL + usize::from(self.has_windows && self.size(FIRST_LEVEL + 1, MAX_WORK).1);
        let solve = |level: usize| self.solve(self.dynamics, level);
        let solves = self.refine(least, method.steps, method.tolerance(), solve, number)?;
        let probability = |can: bool, read: &dyn Fn(&Solve) -> f64| match can {
            true => solves.estimate(read, EDGES).clamp(0.0, 1.0),
            false => Estimate::exact(0.0),
        };
        let redemption = |k: usize| Redemption {
            time: self.flows.events()[k].time,
            call: probability(self.flows.is_callable(), &|solve| solve.calls[k]),
            put: probability(self.flows.is_putable(), &|solve| solve.puts[k]),
        };
        let least = if self.flows.is_putable() { f64::MIN } else { 0.0 };
        let most = if self.flows.is_callable() { f64::MAX } else { 0.0 };
        Ok(Options {
            value: Some(solves.estimate(|solve| solve.value, EDGES).clamp(least, most)),
            by_event: (0..solves.finest().calls.len()).map(redemption).collect(),
            steps: self.size(solves.level(), 0.0).0,
            paths: None,
        })
    }

    /// A `formula` of the options' values under two other dynamics, on the same grids, to within `tolerance`.
    pub fn compare(
        &self,
        pair: &[Dynamics; 2],
        tolerance: f64,
        formula: impl Fn([f64; 2]) -> f64 + Sync,
    ) -> Result<Estimate, Error> {
        let solve = |level: usize| formula(pair.each_ref().map(|dynamics| self.solve(dynamics, level).value));
        Ok(self
            .refine(FIRST_LEVEL, None, tolerance, solve, |number| *number)?
            .estimate(|number| *number, EDGES))
    }
}
