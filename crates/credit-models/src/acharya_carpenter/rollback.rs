//! The backward solve of one claim on one grid.
//!
//! The contract says what calls and puts do. This model adds default: the claim is worth no more than the firm
//! whenever the issuer may hand that over, and a put gets no more than the firm has. So while a put's window is open,
//! the bond ends as soon as the firm falls to the put's amount: a barrier that moves with the accrued interest.
//! Ex-coupon, "the firm" is what is left of it after the seller's coupon.

use credit_instruments::contract::{Limits, Opportunity, Right, Stop, Timing};
use credit_lattice::adi::{Backward, Bounds, Exercised, Step, Surface, positive_part};
use ndarray::{Array2, Axis};

use super::problem::Problem;
use super::{Exercise, regrid};
use crate::Error;
use crate::ex_coupon::left_for_buyer;
use crate::grids::Interval;

/// Watches the solve. Calls arrive from maturity back to today.
pub(super) trait Observer {
    /// The claim's value if it lives on, after `index` intervals and before that moment's decisions and payment.
    fn continuation(&mut self, index: usize, surface: impl FnOnce() -> Surface);

    /// A decision at that moment, with the share of each cell that takes it.
    fn decision(&mut self, _exercise: Exercise, _shares: Array2<f32>) {}

    /// The threshold changes at `time`, just after which the open windows set the `limits` at each `y`.
    fn new_threshold(&mut self, _time: f64, _limits: &[Limits<f64>]) {}

    /// A step over `span`, under the `limits` at each `y`. `exercised` is `None` if nobody could act.
    fn step(
        &mut self,
        _span: [f64; 2],
        _limits: &[Limits<f64>],
        _exercised: impl FnOnce() -> Option<Exercised>,
    ) {
    }
}

pub(super) fn roll_back(
    problem: &Problem,
    multiplier: usize,
    observer: &mut impl Observer,
) -> Result<(), Error> {
    let maturity = problem.contract.flows().maturity();
    let principal = problem.contract.flows().principal();
    let barrier = problem.barrier(maturity);
    let (x, y) = problem.axes(maturity, multiplier, false)?;
    let mut solver = Solver {
        problem,
        assets: x.nodes().iter().map(|x| x.exp()).collect(),
        y: y.nodes().to_vec(),
        value: Backward::new(x, y, |i, _| barrier.filter(|_| i == 0).unwrap_or(principal)),
        barrier,
    };
    for (index, interval) in problem.timeline.intervals.iter().enumerate().rev() {
        observer.continuation(index + 1, || solver.value.surface());
        if problem.barrier(interval.start) != solver.barrier {
            solver.change_threshold(interval, multiplier, observer)?;
        }
        if let Some(stop) = problem.contract.stop_at(interval.end) {
            solver.settle(stop, observer);
        }
        solver.cross(interval, multiplier, observer);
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
    y: Vec<f64>,
    /// The threshold, if `x` starts on it.
    barrier: Option<f64>,
}

impl Solver<'_> {
    /// The limits that `opportunities` set at each node of `y`, or just once if they are the same at all.
    fn limits(&self, opportunities: &[Opportunity]) -> Vec<Limits<f64>> {
        let redemptions = self.problem.redemptions(opportunities);
        if let Some(fixed) = redemptions.fixed {
            return vec![fixed];
        }
        let origin = self.problem.rate_axis.origin(opportunities[0].decided);
        self.y.iter().map(|y| redemptions.at(origin + y)).collect()
    }

    /// Whether the firm at node `i` of `x` is clear of the barrier, on which it has already defaulted.
    fn is_alive(&self) -> impl Fn(usize) -> bool + use<> {
        let has_barrier = self.barrier.is_some();
        move |i| i > 0 || !has_barrier
    }

    /// The most that the holder can get from the firm at each node of `x`, just before `time`.
    fn recoveries_before(&self, time: f64) -> Vec<f64> {
        let owed = self.problem.model.sellers_coupon().value_before(time, &self.problem.model.rates);
        self.assets.iter().map(|&assets| left_for_buyer(assets, owed)).collect()
    }

    /// Moves to the axis that holds during `interval`, at whose end the threshold changes.
    fn change_threshold(
        &mut self,
        interval: &Interval,
        multiplier: usize,
        observer: &mut impl Observer,
    ) -> Result<(), Error> {
        let mut open = self.problem.contract.opportunities_at(interval.end);
        open.retain(Opportunity::stays_open);
        let limits = self.limits(&open);
        observer.new_threshold(interval.end, &limits);
        let (x, y) = self.problem.axes(interval.start, multiplier, false)?;
        let ended = |x: f64, j: usize| limits[j.min(limits.len() - 1)].apply(x.exp());
        let values = regrid::values(&self.value.surface(), self.barrier.is_some(), x.nodes(), ended);
        let barrier = self.problem.barrier(interval.start);
        self.assets = x.nodes().iter().map(|x| x.exp()).collect();
        self.value = Backward::new(x, y, |i, j| barrier.filter(|_| i == 0).unwrap_or(values[[i, j]]));
        self.barrier = barrier;
        Ok(())
    }

    /// Goes from just after `stop` to just before it.
    fn settle(&mut self, stop: &Stop, observer: &mut impl Observer) {
        let opportunities = self.problem.contract.opportunities_at(stop.time);
        // The steps have already applied a window that stays open.
        let is_dated = |right: Right| opportunities.iter().any(|own| own.right == right && !own.stays_open());
        let is_alive = self.is_alive();
        if is_dated(Right::Call) || is_dated(Right::Put) {
            let limits = self.limits(&opportunities);
            let limits_at = |j: usize| limits[j.min(limits.len() - 1)];
            let put = is_dated(Right::Put).then(|| self.put(stop, limits_at, observer));
            if is_dated(Right::Call) {
                let dead = self.barrier.unwrap_or(0.0);
                let ceiling = |j: usize| limits_at(j).ceiling.unwrap_or(f64::MAX);
                let shares =
                    self.value.cap(|i, j| if is_alive(i) { ceiling(j) } else { ceiling(j).max(dead) });
                observer.decision(Exercise::Call, shares);
            }
            put.into_iter().for_each(|gains| self.value.pay(|i, j| gains[[i, j]]));
        }
        if stop.payment > 0.0 {
            self.value.pay(|i, _| if is_alive(i) { stop.payment } else { 0.0 });
        }
        let is_new_put = |own: &Opportunity| own.right == Right::Put && own.timing != Timing::WindowContinues;
        let may_be_put = opportunities.iter().any(is_new_put) && self.problem.is_limited_by_firm();
        if self.problem.defaults_at(stop) || may_be_put {
            let recoveries = self.recoveries_before(stop.time);
            observer.decision(Exercise::Default, self.value.cap(|i, _| recoveries[i]));
        }
    }

    /// What the holder gains at each node by putting at `stop`.
    ///
    /// Under optimal default the test that follows limits that to the firm. Under a threshold there is no such
    /// test, so a firm that must cover its principal is limited here, and defaults where it is put and falls short.
    fn put(
        &self,
        stop: &Stop,
        limits: impl Fn(usize) -> Limits<f64>,
        observer: &mut impl Observer,
    ) -> Array2<f64> {
        let can_fall_short = self.problem.defaults_on_principal() && !self.problem.is_limited_by_firm();
        let recoveries = self.recoveries_before(stop.time);
        let available = |i: usize| if can_fall_short { recoveries[i] - stop.payment } else { f64::MAX };
        let floor = |j: usize| limits(j).floor.unwrap_or(0.0);
        let is_alive = self.is_alive();
        let mut shortfall = self.value.values();
        for ((i, j), value) in shortfall.indexed_iter_mut() {
            *value = floor(j).min(available(i)) - *value;
        }
        let (mut gains, mut shares) = positive_part(shortfall.view());
        if !is_alive(0) {
            gains.index_axis_mut(Axis(0), 0).fill(0.0);
            shares.index_axis_mut(Axis(0), 0).fill(0.0);
        }
        if can_fall_short {
            let mut short = shares.clone();
            short.indexed_iter_mut().for_each(|((i, j), share)| *share *= f32::from(available(i) < floor(j)));
            shares -= &short;
            observer.decision(Exercise::Default, short);
        }
        observer.decision(Exercise::Put, shares);
        gains
    }

    /// Steps from the end of `interval` to its start.
    fn cross(&mut self, interval: &Interval, multiplier: usize, observer: &mut impl Observer) {
        let problem = self.problem;
        let flows = problem.contract.flows();
        let windows: Vec<_> = problem.contract.windows_at(interval.start).collect();
        let open =
            |time: f64| windows.iter().map(|window| window.opportunity(flows, time)).collect::<Vec<_>>();
        let mut bounds = StepBounds::default();
        let sellers = problem.model.sellers_coupon();
        if self.barrier.is_some() {
            let owed = sellers.value_before(interval.end, &problem.model.rates);
            bounds.renew(self, owed, &self.limits(&open(interval.end)));
            self.value.set_barrier(bounds.barrier);
        }
        for span @ [start, end] in interval.steps(multiplier).rev() {
            let limits = self.limits(&open(start));
            bounds.renew(self, sellers.value_after(start, &problem.model.rates), &limits);
            let step = Step::new(end - start).income(flows.continuous_coupon()).barrier(bounds.barrier);
            let held = Bounds::default()
                .floor(&bounds.floor)
                .ceiling(&bounds.ceiling)
                .ceiling_along_y(&bounds.calls)
                .barrier_at(bounds.put_barrier.map(f64::ln));
            self.value.step(step, problem.coefficients(span, true), held);
            let can_act = !windows.is_empty() || problem.defaults_at_any_time();
            observer.step(span, &limits, || can_act.then(|| self.value.exercised()));
        }
    }
}

/// The bounds that hold throughout a step. A list is empty if there is no such bound.
#[derive(Default)]
struct StepBounds {
    /// At each node of `x`.
    floor: Vec<f64>,
    ceiling: Vec<f64>,
    /// At each node of `y`, for a call whose amount depends on the rate.
    calls: Vec<f64>,
    /// The value on the barrier: the firm, unless someone would rather act just before.
    barrier: f64,
    /// The firm value at which an open put takes the whole firm.
    put_barrier: Option<f64>,
}

impl StepBounds {
    /// `owed` is the value of a coupon that is still to be paid to the seller.
    fn renew(&mut self, solver: &Solver<'_>, owed: f64, limits: &[Limits<f64>]) {
        let Solver { problem, assets, .. } = solver;
        let recoveries = || assets.iter().map(|&assets| left_for_buyer(assets, owed));
        let by_rate = limits.len() > 1;
        let call = limits[0].ceiling.filter(|_| !by_rate);
        self.calls.clear();
        self.calls.extend(limits.iter().filter(|_| by_rate).filter_map(|limits| limits.ceiling));
        let put = limits[0].floor;
        let limited_put = put.filter(|_| problem.is_limited_by_firm());
        self.put_barrier = limited_put.map(|put| put + owed);
        self.ceiling.clear();
        if problem.defaults_at_any_time() {
            let least = limited_put.unwrap_or(0.0);
            self.ceiling
                .extend(recoveries().map(|recovery| recovery.max(least).min(call.unwrap_or(f64::MAX))));
        } else if let Some(call) = call {
            self.ceiling.resize(assets.len(), call);
        }
        self.floor.clear();
        let limited = |recovery: f64| Some(put?.min(limited_put.map_or(f64::MAX, |_| recovery)));
        self.floor.extend(recoveries().filter_map(limited));
        let on_threshold =
            |level: f64| Limits { floor: put, ceiling: call }.apply(left_for_buyer(level, owed));
        self.barrier = solver.barrier.map(on_threshold).or(limited_put).unwrap_or(0.0);
    }
}
