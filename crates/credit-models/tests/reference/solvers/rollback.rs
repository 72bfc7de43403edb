//! Backward induction with exact projection: after each step the value is put back within what a call, a put and
//! default allow. The steps shrink with the square of the cells, so that costs no order of accuracy.

use credit_models::instruments::contract::{Contract, Limits, Opportunity, Payment, Right};
use credit_models::prelude::CashFlows;

use super::dynamics::{Credit, Dynamics, Frame};
use super::floating::add_coupons;
use super::grid::Field;

/// Times closer than this are the same.
const INSTANT: f64 = 1e-9;

/// Nobody acts for a smaller gain than this, per 100, which rounding could give.
pub const LEAST_GAIN: f64 = 1e-11;

/// The share of the longest stable step that is taken.
const STABLE_SHARE: f64 = 0.8;

/// What is promised.
#[derive(Debug, Clone)]
pub struct Claim {
    /// Times and amounts, in order, bar the principal. The last time is the maturity.
    pub payments: Vec<(f64, f64)>,
    pub principal: f64,
    /// A continuous coupon, per year.
    pub income: f64,
    pub options: Option<Contract>,
}

impl Claim {
    pub fn bond(flows: &CashFlows) -> Self {
        let contract = flows.contract(&[]);
        Self {
            payments: contract.stops().iter().map(|stop| (stop.time, stop.payment)).collect(),
            principal: flows.principal(),
            income: flows.continuous_coupon(),
            options: Some(contract),
        }
    }

    pub fn debts(payments: &[(f64, f64)]) -> Self {
        Self { payments: payments.to_vec(), principal: 0.0, income: 0.0, options: None }
    }

    pub fn maturity(&self) -> f64 {
        self.payments[self.payments.len() - 1].0
    }

    pub fn payment_at(&self, time: f64) -> f64 {
        self.payments.iter().filter(|own| (own.0 - time).abs() <= INSTANT).map(|own| own.1).sum()
    }

    pub fn has_windows(&self) -> bool {
        self.options.as_ref().is_some_and(Contract::has_windows)
    }
}

/// How a claim can end early.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Ending {
    Call,
    Put,
    Default,
}

/// The event that the claim is ended in this way at or before a time.
#[derive(Debug, Clone, Copy)]
pub struct Event {
    pub ending: Ending,
    pub by: f64,
}

/// The grid at the start.
pub struct Solved {
    pub frame: Frame,
    /// Before the decisions of that moment, other than those of an open window, and after them.
    pub waiting: Field,
    pub values: Field,
    /// What a call would pay then at each node.
    pub ceiling: Option<Field>,
    /// Of each event, risk-neutral.
    pub probabilities: Vec<f64>,
}

impl Solved {
    fn near_start(&self, down: isize, along: isize) -> f64 {
        let i = (self.values.rows / 2).saturating_add_signed(down).min(self.values.rows - 1);
        self.values.row(i)[(self.values.columns / 2).saturating_add_signed(along)]
    }

    pub fn value(&self) -> f64 {
        self.near_start(0, 0)
    }

    pub fn x_slope(&self) -> f64 {
        (self.near_start(1, 0) - self.near_start(-1, 0)) / (2.0 * self.frame.x.gap)
    }

    pub fn rate_slope(&self) -> f64 {
        (self.near_start(0, 1) - self.near_start(0, -1)) / (2.0 * self.frame.y.gap)
    }
}

struct Rollback<'a> {
    dynamics: &'a Dynamics,
    claim: &'a Claim,
    sways: bool,
    frame: Frame,
    values: Field,
    /// Each event, with its probability from each node.
    events: Vec<(Event, Field)>,
    spare: Field,
}

pub fn solve(dynamics: &Dynamics, claim: &Claim, events: &[Event]) -> Solved {
    let sways =
        claim.has_windows() || matches!(dynamics.credit, Credit::Firm(firm) if firm.defaults_at_any_time);
    let frame = dynamics.frame(claim.maturity(), sways);
    let filled = |value: f64| Field::filled(frame.x.count, frame.y.count, value);
    let events = events.iter().map(|&event| (event, filled(0.0))).collect();
    let mut state = Rollback {
        dynamics,
        claim,
        sways,
        frame,
        values: filled(claim.principal),
        events,
        spare: filled(0.0),
    };

    let mut stops = Vec::from_iter(claim.payments.iter().map(|payment| payment.0));
    stops.extend(state.events.iter().map(|(event, _)| event.by));
    stops.extend(dynamics.rates.jumps().into_iter().filter(|&time| time < claim.maturity()));
    stops.retain(|&time| time > dynamics.start + INSTANT);
    stops.push(dynamics.start);
    stops.sort_by(f64::total_cmp);
    stops.dedup_by(|later, earlier| *later - *earlier <= INSTANT);
    for &earlier in stops.iter().rev().skip(1) {
        state.set_index();
        state.settle(true);
        state.roll_to(earlier);
    }
    state.set_index();
    let waiting = state.values.clone();
    let ceiling = state.limits(&state.opportunities()).ceiling.map(|amounts| {
        let mut ceiling = filled(0.0);
        (0..ceiling.rows).for_each(|i| ceiling.row_mut(i).copy_from_slice(state.row_of(&amounts, i)));
        ceiling
    });
    state.settle(false);
    let at_start = |field: &Field| field.row(field.rows / 2)[field.columns / 2];
    let probabilities = state.events.iter().map(|(_, field)| at_start(field)).collect();
    Solved { frame: state.frame, waiting, values: state.values, ceiling, probabilities }
}

impl Rollback<'_> {
    fn opportunities(&self) -> Vec<Opportunity> {
        self.claim.options.iter().flat_map(|contract| contract.opportunities_at(self.frame.time)).collect()
    }

    /// Adds the coupons whose index is set now.
    fn set_index(&mut self) {
        let resets = self.claim.options.iter().flat_map(|contract| contract.flows().resets());
        for reset in resets.filter(|reset| (reset.time - self.frame.time).abs() <= INSTANT) {
            add_coupons(&mut self.values, reset, self.dynamics, &self.frame);
        }
    }

    /// What the options pay: in each column, or at each node if the spread matters to that.
    fn limits(&self, opportunities: &[Opportunity]) -> Limits<Vec<f64>> {
        let Some(contract) = &self.claim.options else { return Limits { floor: None, ceiling: None } };
        let Frame { time, x, y, .. } = self.frame;
        let decision = contract.decision(opportunities);
        // A firm sets the money for a call aside, so only a spread discounts what is paid during a notice.
        let spread = if let Credit::Spread(spread) = self.dynamics.credit { Some(spread) } else { None };
        let rows = if spread.is_some() && !decision.is_fixed() { x.count } else { 1 };
        decision.limits(&vec![0.0; rows * y.count], |sums: &mut [f64], payment: &Payment| {
            assert!(payment.reset.is_none(), "these solvers take no reset within a notice");
            let zero = self.dynamics.rates.zero(time, payment.time);
            let by_column = y.exponentials(zero.constant, zero.loading);
            let term = payment.time - time;
            for (i, row) in sums.chunks_exact_mut(y.count).enumerate() {
                let log_risky = spread.filter(|_| !payment.is_riskless).map_or(0.0, |spread| {
                    // A notice is short, so the leading term of the integral's variance is enough.
                    let cross = 2.0 * self.dynamics.correlation * self.dynamics.rates.factor.volatility;
                    spread.volatility * (spread.volatility + cross) * term.powi(3) / 6.0
                        - spread.mean_integral(x.node(i), term)
                });
                let amount = payment.amount * log_risky.exp();
                row.iter_mut().zip(&by_column).for_each(|(sum, zero)| *sum += amount * zero);
            }
        })
    }

    fn row_of<'l>(&self, amounts: &'l [f64], i: usize) -> &'l [f64] {
        let columns = self.frame.y.count;
        &amounts[i * columns % amounts.len()..][..columns]
    }

    /// Ends the claim for `amount(i, j)` wherever that suits whoever decides.
    ///
    /// On a date the value has a kink, and a probability a jump. Each is averaged over the cells to either side of a
    /// node with a triangular weight, or its error would jump about with its place. For a gain `g` that changes by `w`
    /// in a cell, and `u = 1 − |g|/w`, that adds `w·u³/6` to the gain and moves the share `u²/2` across.
    fn decide(&mut self, ending: Ending, is_averaged: bool, amount: impl Fn(usize, usize) -> f64) {
        let sign = if ending == Ending::Put { 1.0 } else { -1.0 };
        let gains = &mut self.spare;
        for i in 0..gains.rows {
            for (j, (gain, value)) in gains.row_mut(i).iter_mut().zip(self.values.row(i)).enumerate() {
                *gain = sign * (amount(i, j) - value);
            }
        }
        let time = self.frame.time;
        for i in 0..gains.rows {
            let values = self.values.row_mut(i);
            for (j, &gain) in gains.row(i).iter().enumerate() {
                let width = if is_averaged { gains.change_across(i, j) } else { 0.0 };
                if gain + width <= LEAST_GAIN {
                    continue;
                }
                let near = if gain.abs() < width { 1.0 - gain.abs() / width } else { 0.0 };
                let share = if gain > 0.0 { 1.0 - 0.5 * near * near } else { 0.5 * near * near };
                values[j] += sign * (gain.max(0.0) + width * near.powi(3) / 6.0);
                for (event, field) in self.events.iter_mut().filter(|(event, _)| time <= event.by + INSTANT) {
                    let probability = &mut field.row_mut(i)[j];
                    *probability += share * (f64::from(event.ending == ending) - *probability);
                }
            }
        }
    }

    fn exercise(&mut self, opportunities: &[Opportunity], is_averaged: bool) -> Limits<Vec<f64>> {
        let limits = self.limits(opportunities);
        let columns = self.frame.y.count;
        let sides = [(Right::Call, Ending::Call, &limits.ceiling), (Right::Put, Ending::Put, &limits.floor)];
        for (right, ending, amounts) in sides {
            // The steps have already applied a window that stays open, which leaves no kink.
            let is_averaged =
                is_averaged && opportunities.iter().any(|own| own.right == right && !own.stays_open());
            let Some(amounts) = amounts else { continue };
            let stride = if amounts.len() > columns { columns } else { 0 };
            self.decide(ending, is_averaged, |i, j| amounts[i * stride + j]);
        }
        limits
    }

    /// Hands the firm over where it is worth less than the claim, if it `may_choose` to, and on its barrier.
    fn default(&mut self, may_choose: bool, is_averaged: bool) {
        let Credit::Firm(firm) = self.dynamics.credit else { return };
        if may_choose || firm.defaults_at_any_time {
            let assets = self.frame.x.exponentials(0.0, -1.0);
            self.decide(Ending::Default, is_averaged && may_choose, |i, _| assets[i]);
        }
        if let Some(barrier) = firm.barrier.filter(|_| self.frame.on_barrier) {
            self.values.row_mut(0).fill(if barrier.hands_over { self.frame.x.low.exp() } else { 0.0 });
            for (event, field) in
                self.events.iter_mut().filter(|(event, _)| self.frame.time <= event.by + INSTANT)
            {
                field.row_mut(0).fill(f64::from(event.ending == Ending::Default));
            }
        }
    }

    fn is_limited_by_firm(&self) -> bool {
        matches!(self.dynamics.credit, Credit::Firm(firm) if firm.defaults_on_payments)
    }

    /// Goes from just after this moment to just before it.
    fn settle(&mut self, is_averaged: bool) {
        let limits = self.exercise(&self.opportunities(), is_averaged);
        let payment = self.claim.payment_at(self.frame.time);
        (0..self.values.rows)
            .for_each(|i| self.values.row_mut(i).iter_mut().for_each(|value| *value += payment));
        let is_due =
            payment > 0.0 || limits.floor.is_some() || self.frame.time >= self.claim.maturity() - INSTANT;
        self.default(is_due && self.is_limited_by_firm(), is_averaged);
    }

    fn roll_to(&mut self, stop: f64) {
        let dynamics = self.dynamics;
        let contract = self.claim.options.as_ref();
        let windows = Vec::from_iter(contract.iter().flat_map(|contract| contract.windows_at(stop)));
        // A step's load is in proportion to its length, so each sets the length of the next.
        let trial = 1e-6 * (self.frame.time - stop).max(1e-3);
        let mut longest =
            trial / dynamics.step(&dynamics.frame(self.frame.time - trial, self.sways), &self.frame).load();
        while self.frame.time > stop {
            let left = self.frame.time - stop;
            let count = (left / (STABLE_SHARE * longest)).ceil().max(1.0);
            let earlier = dynamics.frame(stop + left * (1.0 - 1.0 / count), self.sways);
            let step = dynamics.step(&earlier, &self.frame);
            let years = self.frame.time - earlier.time;
            longest = years / step.load();

            step.expect(&mut self.values, &mut self.spare);
            std::mem::swap(&mut self.values, &mut self.spare);
            step.discount(&mut self.values, self.claim.income * years);
            for (_, field) in self.events.iter_mut().filter(|(event, _)| earlier.time < event.by - INSTANT) {
                step.expect(field, &mut self.spare);
                std::mem::swap(field, &mut self.spare);
            }
            self.frame = earlier;
            let mut may_be_put = false;
            if let Some(contract) = contract.filter(|_| !windows.is_empty()) {
                let open = windows.iter().map(|window| window.opportunity(contract.flows(), earlier.time));
                may_be_put = self.exercise(&Vec::from_iter(open), false).floor.is_some();
            }
            self.default(may_be_put && self.is_limited_by_firm(), false);
        }
    }
}
