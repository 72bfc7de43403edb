//! A bond as payments and as the dates on which it can be called or put.

use credit_instruments::contract::{Contract, Decision, Limits, Payment, Window};
use credit_instruments::{CashFlows, SAME_TIME};
use credit_math::lanewise::exp;

use super::spread::{Dynamics, State, ZeroLoadings};

/// A window is first cut into parts no longer than this, in years: a quarter, with a few days to spare.
const WINDOW_PART: f64 = 0.26;

#[derive(Debug, Clone)]
pub(super) struct DecisionDate {
    pub time: f64,
    pub decision: Decision,
}

#[derive(Debug, Clone)]
pub(super) struct Schedule {
    flows: CashFlows,
    pub today: Decision,
    /// After today.
    pub dates: Vec<DecisionDate>,
}

impl Schedule {
    /// As in the paper, a window is tried on the bond's own dates alone.
    pub fn on_own_dates(flows: &CashFlows) -> Self {
        Self::of(&flows.contract(&[]).on_own_dates())
    }

    /// A window is tried `per_quarter` times a quarter. The reference curve is smooth, so there are no jumps to stop at.
    pub fn new(flows: &CashFlows, per_quarter: usize) -> Self {
        Self::of(&flows.contract(&[]).on_dates(|&Window { start, end, .. }| {
            let parts = per_quarter * ((end - start) / WINDOW_PART).ceil() as usize;
            (1..parts).map(move |k| start + (end - start) * k as f64 / parts as f64)
        }))
    }

    fn of(contract: &Contract) -> Self {
        let (today, later) = contract.stops().split_at(1);
        let deciding = later.iter().filter(|stop| !stop.opportunities.is_empty());
        Self {
            flows: contract.flows().clone(),
            today: contract.decision(&today[0].opportunities),
            dates: deciding
                .map(|stop| DecisionDate {
                    time: stop.time,
                    decision: contract.decision(&stop.opportunities),
                })
                .collect(),
        }
    }

    /// The payments after `time`, as they are valued then.
    pub fn remaining(&self, dynamics: &Dynamics, time: f64) -> impl Iterator<Item = ZeroLoadings> {
        self.flows.payments_after(time).map(move |(due, amount)| dynamics.zero(due - time).times(amount))
    }

    /// The dirty price without options at `time`, at `[v, y]` and each of `spreads`, the values of the third factor.
    pub fn straight(&self, dynamics: &Dynamics, time: f64, [v, y]: [f64; 2], spreads: &[f64]) -> Vec<f64> {
        let mut prices = vec![0.0; spreads.len()];
        for zero in self.remaining(dynamics, time) {
            prices.iter_mut().zip(spreads).for_each(|(price, &x)| *price += exp(zero.log_at([v, y, x])));
        }
        prices
    }

    /// The limits that today's calls and puts set on the dirty price.
    pub fn limits_today(&self, dynamics: &Dynamics, state: State) -> Limits<f64> {
        self.today.limits_at(|later| dynamics.payment(0.0, later).log_at(state).exp())
    }

    /// The dirty price at `time`, by the value of the third factor, if both sides had to fix their dates then.
    /// That is the exercise rule with every later discount factor at its forward value.
    pub fn with_dates_fixed(&self, dynamics: &Dynamics, time: f64, [v, y]: [f64; 2]) -> impl Fn(f64) -> f64 {
        let dues = self.flows.payments_after(time).map(|(due, _)| due);
        let payments: Vec<(f64, ZeroLoadings)> = dues.zip(self.remaining(dynamics, time)).collect();
        let forward = |date: &DecisionDate| {
            let zeros = [dynamics.zero(date.time - time), dynamics.riskless_zero(date.time - time)];
            let later =
                |later: &Payment| dynamics.payment(time, later).over(zeros[usize::from(later.is_riskless)]);
            (date.time, zeros[0], date.decision.map(later))
        };
        let dates: Vec<_> =
            self.dates.iter().filter(|date| date.time > time + SAME_TIME).map(forward).collect();
        move |x| {
            let worth = |zero: &ZeroLoadings| zero.log_at([v, y, x]).exp();
            let mut payments = payments.iter().rev().peekable();
            let mut value = 0.0;
            for (decided, discount, decision) in dates.iter().rev() {
                while let Some((_, payment)) = payments.next_if(|payment| payment.0 > decided + SAME_TIME) {
                    value += worth(payment);
                }
                value = worth(discount) * decision.limits_at(worth).apply(value / worth(discount));
            }
            value + payments.map(|(_, payment)| worth(payment)).sum::<f64>()
        }
    }
}
