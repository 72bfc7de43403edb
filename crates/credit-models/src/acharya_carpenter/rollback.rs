//! The backward solve of one claim on one grid.

use credit_lattice::grid::{Backward, Bounds, Exercised, Step, Surface};
use ndarray::Array2;

use super::problem::Problem;
use super::valuation::Exercise;
use crate::Error;
use crate::grids::Interval;

/// Watches the solve. Calls arrive from maturity back to today.
pub(super) trait Observer {
    /// The claim's value at the end of interval `stop − 1` if it lives on, before that moment's
    /// coupon and decisions. Stop 0 is today.
    fn continuation(&mut self, stop: usize, surface: impl FnOnce() -> Surface);

    /// A decision at `stop`, with the share of each cell that takes it.
    fn decision(&mut self, _stop: usize, _exercise: Exercise, _shares: Array2<f32>) {}

    /// A step under a constraint.
    fn constrained_step(&mut self, _exercised: impl FnOnce() -> Exercised) {}
}

/// Prices the claim directly: at any time it is worth no more than the firm or the call.
pub(super) fn roll_back(
    problem: &Problem,
    fineness: usize,
    observer: &mut impl Observer,
) -> Result<(), Error> {
    let (x, y) = problem.axes(fineness, false)?;
    let assets: Vec<f64> = x.nodes().iter().map(|x| x.exp()).collect();
    let start = |i: usize, _| problem.barrier.filter(|_| i == 0).unwrap_or(100.0);
    let mut solver = Solver { problem, value: Backward::new(x, y, start), assets };
    for (index, interval) in problem.timeline.intervals.iter().enumerate().rev() {
        observer.continuation(index + 1, || solver.value.surface());
        if interval.ends_on_event {
            solver.settle(interval, |exercise, shares| observer.decision(index + 1, exercise, shares));
        }
        solver.cross(interval, fineness, observer);
    }
    let today = solver.value.surface();
    if today.values().iter().any(|value| !value.is_finite()) {
        return Err(Error::Numerical(
            "the grid's values overflowed; the rates are too extreme for this maturity".into(),
        ));
    }
    observer.continuation(0, || today);
    Ok(())
}

struct Solver<'a> {
    problem: &'a Problem,
    value: Backward,
    /// The firm's value at each node of `x`, per 100.
    assets: Vec<f64>,
}

impl Solver<'_> {
    /// Goes from just after the event that ends `interval` to just before it.
    fn settle(&mut self, interval: &Interval, mut decided: impl FnMut(Exercise, Array2<f32>)) {
        let (problem, value, assets) = (self.problem, &mut self.value, &self.assets);
        let (flows, index) = (&problem.flows, interval.event + 1);
        let event = flows.events()[index];
        // A firm on the barrier has already defaulted.
        let alive = |i: usize| i > 0 || problem.barrier.is_none();
        let ceiling = |amount: f64| {
            move |i: usize, _| if alive(i) { amount } else { amount.max(problem.barrier.unwrap_or(amount)) }
        };

        if let Some(amount) = event.call_amount().filter(|_| flows.window_amount(index, event.time).is_none())
        {
            decided(Exercise::Call, value.cap(ceiling(amount)));
        }
        if event.coupon > 0.0 {
            value.pay(|i, _| if alive(i) { event.coupon } else { 0.0 });
        }
        if problem.defaults_at(index) {
            decided(Exercise::Default, value.cap(|i, _| assets[i]));
        }
        // The last moment of a window matters if calling gets dearer, or impossible, afterwards.
        let repaid = (index + 1 == flows.events().len()).then_some(100.0);
        let afterwards = event.call_amount().or(repaid).map_or(f64::INFINITY, |amount| amount + event.coupon);
        if let Some(amount) =
            flows.window_amount(interval.event, event.time).filter(|&last| last < afterwards - 1e-9)
        {
            decided(Exercise::Call, value.cap(ceiling(amount)));
        }
    }

    /// Steps from the end of `interval` to its start.
    fn cross(&mut self, interval: &Interval, fineness: usize, observer: &mut impl Observer) {
        let problem = self.problem;
        if let Some(level) = problem.barrier {
            let call = problem.flows.window_amount(interval.event, interval.end);
            self.value.set_barrier(call.map_or(level, |amount| amount.min(level)));
        }
        let mut ceiling = Vec::with_capacity(self.assets.len());
        for (start, end) in interval.steps(fineness).rev() {
            let call = problem.flows.window_amount(interval.event, start);
            let amount = call.unwrap_or(f64::INFINITY);
            ceiling.clear();
            if problem.defaults_at_any_time() {
                ceiling.extend(self.assets.iter().map(|assets| assets.min(amount)));
            } else if call.is_some() {
                ceiling.resize(self.assets.len(), amount);
            }
            let step = Step::new(end - start)
                .income(problem.flows.continuous_coupon())
                .barrier(problem.barrier.map_or(0.0, |level| level.min(amount)));
            let dynamics = problem.dynamics([start, end]);
            let coefficients = |y: f64| {
                let (rate, coefficients) = dynamics(y);
                coefficients.discount(rate)
            };
            self.value.step(step, coefficients, Bounds::default().ceiling(&ceiling));
            if !ceiling.is_empty() {
                observer.constrained_step(|| self.value.exercised());
            }
        }
    }
}
