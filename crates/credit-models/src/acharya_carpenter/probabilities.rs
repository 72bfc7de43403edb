//! Risk-neutral probabilities of call and default by date.
//!
//! The backward solve records where the issuer acts. The distribution of both factors is then carried
//! forward over the same steps, and what reaches those nodes is counted.

use credit_lattice::grid::{Contact, Exercised, Forward, Step, Surface};
use credit_lattice::{Goal, Ladder};
use credit_math::Estimate;
use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::problem::Problem;
use super::rollback::{Observer, roll_back};
use super::slice::{Choices, Slice};
use super::{AcharyaCarpenter, Claim, Exercise, SolutionDomain};
use crate::{Error, Method};

/// The most node updates to spend on one grid. Each is remembered as one bit.
const MAX_WORK: f64 = 2e8;

/// How the bond has ended by a given time, under the risk-neutral measure.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Probabilities {
    /// The time, in years.
    pub time: f64,
    /// The probability of a call at or before that time.
    pub call: Estimate,
    /// The probability of a default at or before that time.
    pub default: Estimate,
}

/// The probabilities of call and of default so far.
#[derive(Debug, Clone, Copy, Default)]
struct Ended {
    call: f64,
    default: f64,
}

impl Ended {
    fn add(&mut self, exercise: Exercise, probability: f64) {
        match exercise {
            Exercise::Call => self.call += probability,
            Exercise::Default => self.default += probability,
        }
    }
}

/// The issuer's policy, latest first, so that the forward pass pops it in order.
struct Policy<'a> {
    problem: &'a Problem,
    limited_by_firm: bool,
    steps: Vec<Exercised>,
    /// Each decision's stop and kind, and the share of each cell that takes it, out of 255.
    decisions: Vec<(usize, Exercise, Array2<u8>)>,
    today: Option<Surface>,
}

impl Observer for Policy<'_> {
    fn continuation(&mut self, stop: usize, surface: impl FnOnce() -> Surface) {
        let Some(before) = stop.checked_sub(1).map(|index| self.problem.timeline.intervals[index]) else {
            self.today = Some(surface());
            return;
        };
        // When a window opens or gets cheaper, all that is past the boundary is called that same day.
        let choices = Choices::at(self.problem, self.limited_by_firm, before.end);
        let coupon = self.problem.flows.events()[before.event + 1].coupon;
        let earlier = self.problem.flows.window_amount(before.event, before.end).unwrap_or(f64::INFINITY);
        if before.ends_on_event
            && choices.call_stays_open
            && choices.call.is_some_and(|now| now + coupon < earlier - 1e-9)
        {
            self.decision(stop, Exercise::Call, called_shares(Slice { surface: &surface(), choices }));
        }
    }

    fn decision(&mut self, stop: usize, exercise: Exercise, shares: Array2<f32>) {
        self.decisions.push((stop, exercise, shares.mapv(|share| (255.0 * share).round() as u8)));
    }

    fn constrained_step(&mut self, exercised: impl FnOnce() -> Exercised) {
        self.steps.push(exercised());
    }
}

/// The share of each cell that lies in the call region.
fn called_shares(slice: Slice<'_>) -> Array2<f32> {
    let y = slice.surface.y();
    let mut shares = Array2::zeros(slice.surface.values().dim());
    for (i, mut row) in shares.rows_mut().into_iter().enumerate() {
        match slice.exercise_until(Exercise::Call, i) {
            Contact::Nowhere => {}
            Contact::Everywhere => row.fill(1.0),
            Contact::Until(edge) => {
                for (j, share) in row.iter_mut().enumerate() {
                    let [low, high] =
                        [j.saturating_sub(1), (j + 1).min(y.len() - 1)].map(|k| 0.5 * (y[j] + y[k]));
                    *share = ((edge - low) / (high - low)).clamp(0.0, 1.0) as f32;
                }
            }
        }
    }
    shares
}

impl AcharyaCarpenter {
    /// The risk-neutral probabilities that the bond has been called, or has defaulted, by each of
    /// `times`, in years. They come from the grid, refined until their errors, as decimals, are
    /// within the method's tolerance or the grid is at its limit.
    pub fn probabilities(&self, times: &[f64], method: &Method) -> Result<Vec<Probabilities>, Error> {
        let domain = SolutionDomain::default().times(times.iter().copied());
        domain.check(self)?;
        let problem = Problem::new(self, Claim::Bond, &domain);
        let stops: Vec<usize> = times.iter().filter_map(|&time| problem.timeline.stop(time)).collect();
        // A boundary that can be met at any time is placed only to within a cell, and the gaps between grids
        // then show about half of the error.
        let doubt = if self.flows.has_call_window() || problem.defaults_at_any_time() { 2.0 } else { 1.0 };
        let read = |ladder: &Ladder<Vec<Ended>>, stop: usize, part: fn(&Ended) -> f64| {
            let estimate = ladder.rough_estimate(|ended| Some(part(&ended[stop])));
            let Estimate { value, error, .. } = estimate.unwrap_or(Estimate::new(0.5, 0.5)).within(0.0, 1.0);
            Estimate::new(value, (doubt * error).min(value.max(1.0 - value)))
        };
        let both = |ladder: &Ladder<Vec<Ended>>, stop: usize| {
            [read(ladder, stop, |ended| ended.call), read(ladder, stop, |ended| ended.default)]
        };
        let worst = |ladder: &Ladder<Vec<Ended>>| {
            stops
                .iter()
                .flat_map(|&stop| both(ladder, stop))
                .map(|estimate| estimate.error)
                .fold(0.0, f64::max)
        };
        let finest = problem.finest_within(MAX_WORK);
        let goal = match method.steps {
            Some(steps) => Goal::fineness(steps.div_ceil(problem.timeline.steps()).min(finest)),
            None => Goal::tolerance(method.tolerance(), finest),
        };
        let ladder = Ladder::climb(goal, |fineness| self.ended_by_stop(&problem, fineness), worst)?;
        let at = |(&time, &stop): (&f64, &usize)| {
            let [call, default] = both(&ladder, stop);
            Probabilities { time, call, default }
        };
        Ok(times.iter().zip(&stops).map(at).collect())
    }

    fn ended_by_stop(&self, problem: &Problem, fineness: usize) -> Result<Vec<Ended>, Error> {
        let limited_by_firm = self.threshold.is_none();
        let mut policy =
            Policy { problem, limited_by_firm, steps: Vec::new(), decisions: Vec::new(), today: None };
        roll_back(problem, fineness, &mut policy)?;

        let assets = self.per_100(self.firm.value());
        let y = self.rates.short_rate() - problem.rate_axis.origin(0.0);
        let choices = Choices::at(problem, limited_by_firm, 0.0);
        let at_once = match policy
            .today
            .as_ref()
            .and_then(|surface| Slice { surface, choices }.read(assets, y).exercise)
        {
            _ if problem.barrier.is_some_and(|level| assets <= level) => Some(Exercise::Default),
            Some(Exercise::Default) if !choices.default_stays_open => None,
            exercise => exercise,
        };
        let mut ended = Ended::default();
        if let Some(exercise) = at_once {
            ended.add(exercise, 1.0);
            return Ok(vec![ended; problem.timeline.intervals.len() + 1]);
        }

        let (x_axis, y_axis) = problem.axes(fineness, true)?;
        let rows: Vec<f64> = x_axis.nodes().iter().map(|x| x.exp()).collect();
        let mut mass = Forward::new(x_axis, y_axis, [assets.ln(), y]);
        let mut history = vec![ended];
        for (index, interval) in problem.timeline.intervals.iter().enumerate() {
            for (count, (start, end)) in interval.steps(fineness).enumerate() {
                let call = problem.flows.window_amount(interval.event, start);
                let constrained = call.is_some() || problem.defaults_at_any_time();
                let exercised = if constrained { policy.steps.pop() } else { None };
                // The distribution starts as a spike, which short implicit steps smooth out.
                let (parts, damped) = if index == 0 && count == 0 { (4, true) } else { (1, false) };
                let dynamics = problem.dynamics([start, end]);
                for _ in 0..parts {
                    let step = Step::new((end - start) / f64::from(parts)).damped(damped);
                    let stopped = mass.step(step, |y| dynamics(y).1, exercised.as_ref());
                    for (i, (&stopped, &assets)) in stopped.iter().zip(&rows).enumerate() {
                        let can_default =
                            problem.defaults_at_any_time() || (i == 0 && problem.barrier.is_some());
                        let called = call.is_some_and(|amount| amount <= assets || !can_default);
                        ended.add(if called { Exercise::Call } else { Exercise::Default }, stopped);
                    }
                }
            }
            while let Some((_, exercise, shares)) =
                policy.decisions.pop_if(|decision| decision.0 == index + 1)
            {
                ended.add(exercise, mass.stop(|i, j| f64::from(shares[[i, j]]) / 255.0));
            }
            history.push(ended);
        }
        // Bounding the results to [0, 1] must not hide a solve that blew up.
        if !(-0.1..=1.1).contains(&(ended.call + ended.default)) {
            return Err(Error::Numerical("the probabilities did not stay between 0 and 1".into()));
        }
        Ok(history)
    }
}
