//! A bond's prices with the reference curve on each date.

use credit_instruments::{Bond, CashFlows, Date, Moment};
use credit_math::{Allowed, InputError, roots};
use credit_rates::AffineRates;
use serde::{Deserialize, Serialize};

use crate::berndt::schedule::{PAID, Schedule};
use crate::berndt::spread::{Dynamics, Pricing};

/// The fewest and the most prices that are fitted.
const PRICES: [usize; 2] = [20, 20_000];

/// One date's price.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Observation {
    /// The date.
    pub date: Date,
    /// The clean price per 100.
    pub price: f64,
    /// The reference curve.
    pub rates: AffineRates,
}

impl Observation {
    /// `price` is clean and per 100. Every date's `rates` must have the same parameters.
    pub fn new(date: Date, price: f64, rates: AffineRates) -> Self {
        Self { date, price, rates }
    }
}

/// A checked history of one bond. A call window counts on the bond's own dates alone, as in the paper.
#[derive(Debug, Clone)]
pub struct PriceHistory {
    pub(super) bond: Bond,
    pub(super) observations: Vec<Observation>,
    /// The bond on the first date, which times count from.
    pub(super) flows: CashFlows,
    pub(super) schedule: Schedule,
    pub(super) times: Vec<f64>,
    pub(super) accrued: Vec<f64>,
}

impl PriceHistory {
    /// The observations may come in any order and at uneven dates. The bond's terms must be dates.
    pub fn new(bond: Bond, observations: Vec<Observation>) -> Result<Self, InputError> {
        if !(PRICES[0]..=PRICES[1]).contains(&observations.len()) {
            let allowed = format!(
                "from {} to {} prices long; too short a history cannot fix the parameters",
                PRICES[0], PRICES[1]
            );
            return Err(InputError::new(
                "the history",
                format!("{} prices long", observations.len()),
                allowed,
            ));
        }
        Self::of_any_length(bond, observations)
    }

    /// There must be at least one observation.
    pub(super) fn of_any_length(bond: Bond, mut observations: Vec<Observation>) -> Result<Self, InputError> {
        observations.sort_by_key(|observation| observation.date);
        let first = observations[0];
        let Moment::Date(maturity) = bond.maturity() else {
            return Err(InputError::new("bond.maturity", bond.maturity(), "a date, for a history of prices"));
        };
        let (mut times, mut accrued) = (Vec::new(), Vec::new());
        for (k, &Observation { date, price, rates }) in observations.iter().enumerate() {
            Allowed::above(0.0).at_most(1000.0).check(&format!("the price on {date}"), price)?;
            if date >= maturity || (k > 0 && date == observations[k - 1].date) {
                return Err(InputError::new(
                    "a price's date",
                    date,
                    format!("given once, and before the maturity, {maturity}"),
                ));
            }
            if rates.parameters() != first.rates.parameters() {
                return Err(InputError::new(
                    format!("the reference curve on {date}"),
                    "another model",
                    "the first date's, at another state",
                ));
            }
            times.push(Moment::Date(date).time("the date", Some(first.date))?);
            accrued.push(bond.resolve(Some(date))?.accrued());
        }
        let flows = bond.resolve(Some(first.date))?;
        Schedule::check(&flows)?;
        Ok(Self { bond, observations, schedule: Schedule::new(&flows, 0), flows, times, accrued })
    }

    /// The observations, oldest first.
    pub fn observations(&self) -> &[Observation] {
        &self.observations
    }

    pub(super) fn log_prices(&self) -> Vec<f64> {
        self.observations
            .iter()
            .zip(&self.accrued)
            .map(|(observation, accrued)| (observation.price + accrued).ln())
            .collect()
    }

    pub(super) fn dynamics(&self, pricing: Pricing) -> Result<Dynamics, InputError> {
        Dynamics::new(&self.observations[0].rates, pricing, self.flows.maturity())
    }

    /// The error for a price that no spread gives.
    pub(super) fn unreachable(&self, index: usize) -> InputError {
        let Observation { date, price, .. } = self.observations[index];
        let allowed = "one that some short spread gives; check it and its unit, or end the history further from a call date";
        InputError::new(format!("the clean price on {date}"), format!("{price:.3} per 100"), allowed)
    }

    /// Each date's spread if the issuer had to fix the call date now. It is a little above the true one.
    pub(super) fn rough_spreads(&self, pricing: Pricing) -> Result<Vec<f64>, InputError> {
        let (dynamics, logs) = (self.dynamics(pricing)?, self.log_prices());
        let spread = |(index, &time): (usize, &f64)| {
            let rates = &self.observations[index].rates;
            let [v, y, offset] = pricing.state(rates, 0.0);
            let zero = |due: f64| {
                Some(dynamics.zero(due - time))
                    .map_or((0.0, 0.0), |(log, by)| (log - by[0] * v - by[1] * y - by[2] * offset, by[2]))
            };
            let zeros = |flows: &mut dyn Iterator<Item = (f64, f64)>| -> Vec<(f64, f64, (f64, f64))> {
                flows
                    .filter(|flow| flow.0 > time + PAID)
                    .map(|(due, amount)| (due, amount, zero(due)))
                    .collect()
            };
            let payments = zeros(&mut self.schedule.payments.iter().copied());
            let calls = zeros(&mut self.schedule.calls.iter().map(|call| (call.time, call.amount)));
            let gap = |spread: f64| {
                let worth = |&(_, amount, (log, loading)): &(f64, f64, (f64, f64))| {
                    amount * (log - loading * spread).exp()
                };
                let (mut paid, mut payments, mut least) = (0.0, payments.iter().peekable(), f64::MAX);
                for call in &calls {
                    paid += std::iter::from_fn(|| payments.next_if(|payment| payment.0 <= call.0))
                        .map(worth)
                        .sum::<f64>();
                    least = least.min(paid + worth(call));
                }
                logs[index] - least.min(paid + payments.map(worth).sum::<f64>()).ln()
            };
            roots::increasing(gap, 0.01, 0.01, [-0.2, 0.9], 1e-8).map_err(|_| self.unreachable(index))
        };
        self.times.iter().enumerate().map(spread).collect()
    }
}
