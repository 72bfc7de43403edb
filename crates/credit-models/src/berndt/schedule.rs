//! A bond as payments and as the dates on which it can be called.

use credit_instruments::CashFlows;
use credit_math::InputError;
use credit_math::lanewise::exp;

use super::spread::Dynamics;

/// A payment this close after a time, in years, has been made by then.
pub(super) const PAID: f64 = 1e-8;

/// An open window is first cut into parts no longer than this, in years.
const WINDOW_PART: f64 = 0.26;

#[derive(Debug, Clone, Copy)]
pub(super) struct CallDate {
    pub time: f64,
    /// What the call pays on top of that day's coupon.
    pub amount: f64,
    /// The bond's event on or after it.
    pub event: usize,
}

#[derive(Debug, Clone)]
pub(super) struct Schedule {
    pub payments: Vec<(f64, f64)>,
    /// After today.
    pub calls: Vec<CallDate>,
}

impl Schedule {
    pub fn check(flows: &CashFlows) -> Result<(), InputError> {
        flows.require_only(super::Berndt::TERMS)?;
        credit_math::Allowed::above(0.0).check("bond.maturity", flows.maturity()).map(drop)
    }

    /// A call window is tried `density` times a quarter. With 0 it is tried on the bond's own dates alone, as in the paper.
    pub fn new(flows: &CashFlows, density: usize) -> Self {
        let (events, mut calls) = (flows.events(), Vec::new());
        for (index, [from, to]) in events.array_windows().enumerate() {
            let parts = density * ((to.time - from.time) / WINDOW_PART).ceil() as usize;
            for time in (1..parts).map(|k| from.time + (to.time - from.time) * k as f64 / parts as f64) {
                calls.extend(flows.window_amount(index, time).map(|amount| CallDate {
                    time,
                    amount,
                    event: index + 1,
                }));
            }
            // The last moment of a window may be cheaper than the terms that follow it.
            let closing =
                flows.window_amount(index, to.time).map(|amount| amount - to.coupon).filter(|_| density > 0);
            let amount = to
                .call_amount()
                .into_iter()
                .chain(closing)
                .reduce(f64::min)
                .filter(|_| index + 2 < events.len());
            calls.extend(amount.map(|amount| CallDate { time: to.time, amount, event: index + 1 }));
        }
        Self { payments: flows.payments().collect(), calls }
    }

    /// Each payment after `time` as the log of its value at a state of 0, and its loadings.
    pub fn remaining<'a>(
        &'a self,
        dynamics: &'a Dynamics,
        time: f64,
    ) -> impl Iterator<Item = (f64, [f64; 3])> + 'a {
        self.payments.iter().filter(move |payment| payment.0 > time + PAID).map(move |&(due, amount)| {
            let (log, loadings) = dynamics.zero(due - time);
            (log + amount.ln(), loadings)
        })
    }

    /// The dirty price without calls at `time`, at `[v, y]` and each of `spreads`, the values of the third factor.
    pub fn straight(&self, dynamics: &Dynamics, time: f64, [v, y]: [f64; 2], spreads: &[f64]) -> Vec<f64> {
        let mut prices = vec![0.0; spreads.len()];
        for (log, [by_v, by_y, by_x]) in self.remaining(dynamics, time) {
            prices
                .iter_mut()
                .zip(spreads)
                .for_each(|(price, x)| *price += exp(log - by_v * v - by_y * y - by_x * x));
        }
        prices
    }
}
