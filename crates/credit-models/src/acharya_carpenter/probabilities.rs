//! Risk-neutral probabilities of call, put and default by date.
//!
//! The backward solve records where each side acts. The distribution of both factors is then carried
//! forward through that record, and what reaches those nodes is counted.

use std::f64::consts::FRAC_2_PI;

use credit_instruments::contract::Limits;
use credit_lattice::adi::{Exercised, Forward, Step, Surface};
use credit_lattice::{Goal, Refinement};
use credit_math::Estimate;
use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::problem::Problem;
use super::rollback::{Observer, roll_back};
use super::slice::{Choices, Reading, Slice};
use super::surfaces::Focused;
use super::{AcharyaCarpenter, Claim, Exercise, SolutionDomain, regrid};
use crate::ex_coupon::left_for_buyer;
use crate::{Error, Method};

/// The node updates that one grid may take for each second of the budget, and in all. Each is remembered as a bit or two.
const WORK_PER_SECOND: f64 = 2e7;
const MAX_WORK: f64 = 2e9;

/// A boundary that can be met at any time is placed only to within a cell, and the gaps between grids then show
/// about half of the error.
const WINDOW_ERROR_FACTOR: f64 = 2.0;

/// Several grids can also put it on the same node. So a probability `p` has an error of at least this share of
/// `√(p(1 − p))`, at a grid multiplier of 1.
const UNSEEN_SHARE: f64 = 0.04;

/// The distribution starts as a spike, so the first step is taken as this many implicit ones, which smooth it.
const DAMPING_STEPS: u32 = 4;

/// A total probability further than this outside 0 to 1 comes from a solve that blew up.
const MAX_OVERSHOOT: f64 = 0.1;

/// How the bond has ended by a given time, under the risk-neutral measure.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Probabilities {
    /// The time, in years.
    pub time: f64,
    /// The probability of a call at or before that time. A call counts when it is announced.
    pub call: Estimate,
    /// The probability of a default at or before that time.
    pub default: Estimate,
    /// The probability that the bond has been put, and repaid in full, at or before that time.
    #[serde(default = "never")]
    pub put: Estimate,
}

fn never() -> Estimate {
    Estimate::exact(0.0)
}

/// The probability of each way of ending, so far.
#[derive(Debug, Clone, Copy, Default)]
struct Ended {
    call: f64,
    put: f64,
    default: f64,
}

impl Ended {
    fn add(&mut self, exercise: Exercise, probability: f64) {
        match exercise {
            Exercise::Call => self.call += probability,
            Exercise::Put => self.put += probability,
            Exercise::Default => self.default += probability,
        }
    }
}

/// What one grid says.
struct History {
    /// How the bond has ended today, and by the end of each interval.
    by_interval: Vec<Ended>,
    /// The years in which the state crosses a cell, if an exercise boundary is within a few of today's; or else 0.
    crossing_time: f64,
}

impl History {
    /// The error in a probability by `time` if that boundary is half a cell out. A Brownian motion with a cell to go
    /// has not yet gone it with a probability of `√(2/π · crossing time / time)`.
    fn boundary_error(&self, time: f64) -> f64 {
        if self.crossing_time == 0.0 { 0.0 } else { 0.5 * (FRAC_2_PI * self.crossing_time / time).sqrt() }
    }
}

/// One thing that the backward solve did.
enum Record {
    /// A time step, with the limits at each `y` and the nodes that took one.
    Step { span: [f64; 2], limits: Vec<Limits<f64>>, exercised: Option<Exercised> },
    /// A decision at one moment, with the share of each cell that took it, out of 255.
    Decision { exercise: Exercise, shares: Array2<u8> },
    /// A change in the threshold, with the limits at each `y` just after it.
    NewThreshold { time: f64, limits: Vec<Limits<f64>> },
    /// The end of an interval, after its decisions.
    IntervalEnd,
}

/// What both sides do, latest first.
struct Policy<'a> {
    problem: &'a Problem,
    records: Vec<Record>,
    /// The claim at today's state, once the solve has come back to it.
    today: Option<Reading>,
}

impl Observer for Policy<'_> {
    fn continuation(&mut self, index: usize, surface: impl FnOnce() -> Surface) {
        let problem = self.problem;
        let time = index.checked_sub(1).map_or(0.0, |last| problem.timeline.intervals[last].end);
        let choices = Choices::at(problem, time);
        let slice = Slice { surface: &surface(), choices: &choices };
        if index == 0 {
            self.today = Some(slice.read_today(problem));
            return;
        }
        self.records.push(Record::IntervalEnd);
        // When a window opens or gets better, all that is past its boundary is redeemed that same day.
        slice.opening_shares().for_each(|(exercise, shares)| self.decision(exercise, shares));
    }

    fn decision(&mut self, exercise: Exercise, shares: Array2<f32>) {
        self.records
            .push(Record::Decision { exercise, shares: shares.mapv(|share| (255.0 * share).round() as u8) });
    }

    fn new_threshold(&mut self, time: f64, limits: &[Limits<f64>]) {
        self.records.push(Record::NewThreshold { time, limits: limits.to_vec() });
    }

    fn step(
        &mut self,
        span: [f64; 2],
        limits: &[Limits<f64>],
        exercised: impl FnOnce() -> Option<Exercised>,
    ) {
        self.records.push(Record::Step { span, limits: limits.to_vec(), exercised: exercised() });
    }
}

impl AcharyaCarpenter {
    /// The risk-neutral probabilities that the bond has been called or put, or has defaulted, by each of
    /// `times`, in years. They come from the grid, refined until their errors, as decimals, are
    /// within the method's tolerance or the grid is at its limit.
    pub fn probabilities(&self, times: &[f64], method: &Method) -> Result<Vec<Probabilities>, Error> {
        let domain = SolutionDomain::default().times(times.iter().copied());
        domain.check(self)?;
        let problem = Focused::new(self, Claim::Bond, &domain)?.problem;
        let indices: Vec<usize> = times.iter().filter_map(|&time| problem.timeline.index(time)).collect();
        let factor = if problem.can_end_at_any_time() { WINDOW_ERROR_FACTOR } else { 1.0 };
        let unseen_share = if problem.can_end_at_any_time() { UNSEEN_SHARE } else { 0.0 };
        let read = |solves: &Refinement<History>| -> Vec<Probabilities> {
            let at = |(&time, &index): (&f64, &usize)| {
                let estimate = |part: fn(&Ended) -> f64| {
                    let found = solves.rough_estimate(|history| Some(part(&history.by_interval[index])));
                    let Estimate { value, error, .. } =
                        found.unwrap_or(Estimate::new(0.5, 0.5)).clamp(0.0, 1.0);
                    let unseen = unseen_share * (value * (1.0 - value)).sqrt() / solves.multiplier() as f64;
                    let error = (factor * error).max(solves.finest().boundary_error(time)).max(unseen);
                    Estimate::new(value, error.min(value.max(1.0 - value)))
                };
                Probabilities {
                    time,
                    call: if self.flows.is_callable() { estimate(|ended| ended.call) } else { never() },
                    default: estimate(|ended| ended.default),
                    put: if self.flows.is_putable() { estimate(|ended| ended.put) } else { never() },
                }
            };
            times.iter().zip(&indices).map(at).collect()
        };
        let worst = |solves: &Refinement<History>| {
            read(solves)
                .iter()
                .flat_map(|by| [by.call.error, by.default.error, by.put.error])
                .fold(0.0, f64::max)
        };
        let finest = problem.finest_within(method.affordable(WORK_PER_SECOND).min(MAX_WORK));
        let goal = match method.steps {
            Some(steps) => Goal::multiplier(steps.div_ceil(problem.timeline.steps()).min(finest)),
            None => Goal::tolerance(method.tolerance(), finest),
        };
        Ok(read(&Refinement::run(goal, |multiplier| history(&problem, multiplier), worst)?))
    }
}

fn history(problem: &Problem, multiplier: usize) -> Result<History, Error> {
    let mut policy = Policy { problem, records: Vec::new(), today: None };
    roll_back(problem, multiplier, &mut policy)?;
    let mut ended = Ended::default();
    let crossing_time = policy
        .today
        .and_then(|today| today.nearby)
        .map_or(0.0, |nearby| nearby.crossing_time(&problem.model));
    if let Some(exercise) = policy.today.and_then(|today| today.exercise) {
        ended.add(exercise, 1.0);
        return Ok(History { by_interval: vec![ended; problem.timeline.intervals.len() + 1], crossing_time });
    }

    let (x, y) = problem.axes(0.0, multiplier, true)?;
    let mut nodes = x.nodes().to_vec();
    let mut assets: Vec<f64> = nodes.iter().map(|x| x.exp()).collect();
    let mut alive = Forward::new(x, y, problem.today());
    let mut by_interval = vec![ended];
    for (count, record) in policy.records.iter().rev().enumerate() {
        match record {
            Record::Step { span, limits, exercised } => {
                let parts = if count == 0 { DAMPING_STEPS } else { 1 };
                let step = Step::new((span[1] - span[0]) / f64::from(parts)).damped(count == 0);
                let has_barrier = problem.barrier(span[0].midpoint(span[1])).is_some();
                let owed = problem.model.sellers_coupon().value_after(span[0], &problem.model.rates);
                let mut count_node = |row: usize, column: usize, at_floor: bool, probability: f64| {
                    let limits = limits[column.min(limits.len() - 1)];
                    let recovery = left_for_buyer(assets[row], owed);
                    ended.add(
                        cause(problem, row == 0 && has_barrier, at_floor, limits, recovery),
                        probability,
                    );
                };
                for _ in 0..parts {
                    let coefficients = problem.coefficients(*span, false);
                    // With no put, and one call amount, a whole row stops for the same reason.
                    if let [Limits { floor: None, .. }] = limits[..] {
                        let by_row = alive.step(step, coefficients, exercised.as_ref());
                        by_row.iter().enumerate().for_each(|(row, &sum)| count_node(row, 0, false, sum));
                    } else {
                        alive.step_by_node(step, coefficients, exercised.as_ref(), |node| {
                            count_node(node.row, node.column, node.at_floor, node.probability)
                        });
                    }
                }
            }
            Record::Decision { exercise, shares } => {
                ended.add(*exercise, alive.stop(|i, j| f64::from(shares[[i, j]]) / 255.0));
            }
            Record::NewThreshold { time, limits } => {
                let (x, y) = problem.axes(*time, multiplier, true)?;
                let overtaken = |row: usize, column: usize, probability: f64| {
                    let limits = limits[column.min(limits.len() - 1)];
                    ended.add(cause(problem, true, false, limits, assets[row]), probability);
                };
                let has_barrier = problem.barrier(*time).is_some();
                let moved = regrid::masses(&alive.values(), &nodes, x.nodes(), has_barrier, overtaken);
                nodes = x.nodes().to_vec();
                assets = nodes.iter().map(|x| x.exp()).collect();
                alive = Forward::new(x, y, problem.today());
                alive.restart(moved.view());
            }
            Record::IntervalEnd => by_interval.push(ended),
        }
    }
    if !(-MAX_OVERSHOOT..=1.0 + MAX_OVERSHOOT).contains(&(ended.call + ended.put + ended.default)) {
        return Err(Error::Numerical("the probabilities did not stay between 0 and 1".into()));
    }
    Ok(History { by_interval, crossing_time })
}

/// Why the bond stopped at a node where default would give the holder `recovery`.
fn cause(
    problem: &Problem,
    on_barrier: bool,
    at_floor: bool,
    limits: Limits<f64>,
    recovery: f64,
) -> Exercise {
    let is_short = limits.floor.is_some_and(|put| recovery < put);
    if at_floor || (on_barrier && is_short) {
        return if is_short && problem.defaults_on_principal() { Exercise::Default } else { Exercise::Put };
    }
    let can_default = problem.defaults_at_any_time() || on_barrier;
    if limits.ceiling.is_some_and(|call| call <= recovery || !can_default) {
        Exercise::Call
    } else {
        Exercise::Default
    }
}
