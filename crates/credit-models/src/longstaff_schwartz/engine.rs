//! Runs either engine. Everything that the model prices is linear in two moments of default, so both
//! engines supply just those, and share the rest.

use credit_lattice::{Goal, Refinement};
use credit_math::{Estimate, InputError};
use rayon::prelude::*;

use super::LongstaffSchwartz;
use super::passage::{Measure, Problem, Solved};
use super::payments::{Payment, PaymentGroup, Sloped};
use super::recursion::paper_steps;
use crate::{Engine, Error, Method, State};

/// The node updates of the finest grid that a second of the budget pays for, with the coarser grids before it.
pub(super) const WORK_PER_SECOND: f64 = 4e7;

/// The most node updates that fixed steps may ask for.
const MAX_FIXED_WORK: f64 = 4e9;

/// The tolerance of the grid's values that the printed recursion's errors are measured against.
const REFERENCE_TOLERANCE: f64 = 0.002;

/// For each group, the value of what it pays after default.
pub(super) struct Losses {
    pub values: Vec<Sloped<Estimate>>,
    pub steps: usize,
}

/// From each group's loss, the greatest ratio of a duration's error to its tolerance.
pub(super) type DurationExcess<'a> = &'a dyn Fn(&[Sloped<Estimate>]) -> f64;

/// The first-passage problems behind some payments: one, or with a fitted curve one for each payment date.
pub(super) struct Grids {
    /// The model as started in each state.
    models: Vec<LongstaffSchwartz>,
    groups: Vec<PaymentGroup>,
    /// Each problem's maturity, the longest first.
    horizons: Vec<f64>,
    problems: Vec<Problem>,
}

/// The problem that a payment is read from: the shortest that reaches it.
fn place(horizons: &[f64], payment: &Payment) -> usize {
    horizons.partition_point(|&horizon| horizon >= payment.time) - 1
}

impl Grids {
    pub fn new(
        model: &LongstaffSchwartz,
        measure: Measure,
        states: &[State],
        groups: Vec<PaymentGroup>,
    ) -> Result<Self, InputError> {
        let payments = || groups.iter().flat_map(|group| &group.payments);
        let mut horizons: Vec<f64> = payments().map(|payment| payment.time).chain([0.0]).collect();
        horizons.sort_by(|a, b| b.total_cmp(a));
        horizons.dedup();
        horizons.truncate(if model.rates.curve().is_some() { horizons.len().max(2) - 1 } else { 1 });
        let mut lags = vec![Vec::new(); horizons.len()];
        for payment in payments().filter(|payment| payment.floating != 0.0) {
            lags[place(&horizons, payment)].push(payment.time - payment.reset);
        }
        let problem = |(&horizon, lags)| Problem::new(model, measure, states, horizon, lags);
        let problems = horizons.iter().zip(lags).map(problem).collect::<Result<_, _>>()?;
        Ok(Self { models: model.started_in(states)?, groups, horizons, problems })
    }

    /// The greatest multiplier that `work` node updates allow. The problems share them equally.
    pub fn finest_within(&self, work: f64) -> usize {
        self.problems[0].finest_within(work / self.problems.len() as f64)
    }

    /// A group's value without default.
    pub fn riskless(&self, group: usize) -> Sloped {
        self.models[self.groups[group].state].riskless(&self.groups[group])
    }

    /// Each group's loss on one grid.
    pub fn losses(&self, multiplier: usize) -> Result<Vec<Sloped>, Error> {
        let solved = self.problems.par_iter().map(|problem| problem.solve(multiplier));
        let solved: Vec<Solved> = solved.collect::<Result<_, _>>()?;
        let losses: Vec<Sloped> = self.groups.iter().map(|group| self.loss(group, &solved)).collect();
        if losses.iter().all(|loss| (loss.value + loss.slope).is_finite()) {
            return Ok(losses);
        }
        Err(Error::Numerical(
            "the grid's values overflowed; the inputs are too extreme for this maturity".into(),
        ))
    }

    /// `E[payment · 1(default)] = E[payment] − fixed · E[1(survival)] − floating · E[r(reset) · 1(survival)]`.
    fn loss(&self, group: &PaymentGroup, solved: &[Solved]) -> Sloped {
        let model = &self.models[group.state];
        if model.ratio() <= 1.0 {
            return model.riskless(group);
        }
        let on_default = |payment @ &Payment { time, fixed, floating, reset }: &Payment| {
            if time == 0.0 {
                return Sloped::default();
            }
            let solved = &solved[place(&self.horizons, payment)];
            let survival = solved.survival.at(group.state, time);
            let rate = if floating == 0.0 { None } else { solved.surviving_rate(group.state, reset, time) };
            model.promised(payment).plus(-fixed, survival).plus(-floating, rate.unwrap_or_default())
        };
        model.total(group, group.payments.iter().map(on_default))
    }

    /// The losses, from grids that are as fine as the method and the durations ask.
    pub fn refined(&self, method: &Method, durations: DurationExcess<'_>) -> Result<Losses, Error> {
        let unit = self.problems[0].steps();
        let goal = match method.steps_up_to(unit * self.finest_within(MAX_FIXED_WORK))? {
            Some(steps) => Goal::multiplier(steps.div_ceil(unit)),
            None => Goal::tolerance(1.0, self.finest_within(method.affordable(WORK_PER_SECOND))),
        };
        let excess = |solves: &Refinement<Vec<Sloped>>| {
            let losses = self.read(solves);
            let errors = self.groups.iter().zip(&losses).map(|(group, loss)| group.weight * loss.value.error);
            (errors.fold(0.0, f64::max) / method.tolerance()).max(durations(&losses))
        };
        let solves = Refinement::run(goal, |multiplier| self.losses(multiplier), excess)?;
        Ok(Losses { values: self.read(&solves), steps: unit * solves.multiplier() })
    }

    fn read(&self, solves: &Refinement<Vec<Sloped>>) -> Vec<Sloped<Estimate>> {
        let loss = |(k, group): (usize, &PaymentGroup)| {
            let mut value = solves.smooth_estimate(|all| all[k].value);
            // Fixed payments lose no less than nothing and no more than everything.
            if group.payments.iter().all(|payment| payment.floating == 0.0 && payment.fixed >= 0.0) {
                value = value.clamp(0.0, self.riskless(k).value);
            }
            Sloped { value, slope: solves.smooth_estimate(|all| all[k].slope) }
        };
        self.groups.iter().enumerate().map(loss).collect()
    }
}

impl LongstaffSchwartz {
    /// The recursion does not converge to the model, so its errors are its distances from the grid's values.
    pub(super) fn losses(
        &self,
        states: &[State],
        groups: &[PaymentGroup],
        method: &Method,
        durations: DurationExcess<'_>,
    ) -> Result<Losses, Error> {
        let grids = Grids::new(self, Measure::Forward, states, groups.to_vec())?;
        if method.engine == Engine::Accurate {
            return grids.refined(method, durations);
        }
        let steps = paper_steps(groups, method)?;
        let reference = grids.refined(&Method::default().with_tolerance(REFERENCE_TOLERANCE)?, &|_| 0.0)?;
        let loss = |(group, better): (&PaymentGroup, Sloped<Estimate>)| {
            let printed = grids.models[group.state].printed_loss(group, steps)?;
            let value = Estimate::with_error_against(printed.value, better.value);
            Ok(Sloped { value, slope: Estimate::with_error_against(printed.slope, better.slope) })
        };
        let values = groups.par_iter().zip(reference.values).map(loss).collect::<Result<_, Error>>()?;
        Ok(Losses { values, steps })
    }
}
