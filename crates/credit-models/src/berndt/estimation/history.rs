//! A bond's prices with the reference curve on each date.

use credit_instruments::{Bond, CashFlows, Date, DateOrYears};
use credit_math::{Allowed, InputError};
use credit_rates::AffineRates;
use serde::{Deserialize, Serialize};

use crate::berndt::dynamics::{Dynamics, Pricing, State};
use crate::berndt::schedule::Schedule;
use crate::invert::Search;

/// The fewest and the most prices that are fitted.
const FEWEST_PRICES: usize = 20;
const MOST_PRICES: usize = 20_000;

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
        if !(FEWEST_PRICES..=MOST_PRICES).contains(&observations.len()) {
            let found = format!("{} prices long", observations.len());
            let allowed = format!(
                "from {FEWEST_PRICES} to {MOST_PRICES} prices long; too short a history cannot fix the parameters"
            );
            return Err(InputError::new("the history", found, allowed));
        }
        Self::of_any_length(bond, observations)
    }

    /// There must be at least one observation.
    pub(super) fn of_any_length(bond: Bond, mut observations: Vec<Observation>) -> Result<Self, InputError> {
        observations.sort_by_key(|observation| observation.date);
        let first = observations[0];
        let DateOrYears::Date(maturity) = bond.maturity() else {
            return Err(InputError::new("bond.maturity", bond.maturity(), "a date, for a history of prices"));
        };
        let mut times = Vec::new();
        let mut accrued = Vec::new();
        for (k, &Observation { date, price, rates }) in observations.iter().enumerate() {
            Allowed::above(0.0).at_most(1000.0).check(&format!("the price on {date}"), price)?;
            if date >= maturity || (k > 0 && date == observations[k - 1].date) {
                let allowed = format!("given once, and before the maturity, {maturity}");
                return Err(InputError::new("a price's date", date, allowed));
            }
            if rates.parameters() != first.rates.parameters() {
                let field = format!("the reference curve on {date}");
                return Err(InputError::new(field, "another model", "the first date's, at another state"));
            }
            times.push(DateOrYears::Date(date).time("the date", Some(first.date))?);
            accrued.push(bond.resolve(Some(date))?.accrued());
        }
        let flows = bond.resolve(Some(first.date))?;
        crate::berndt::Berndt::check_bond(&flows)?;
        Ok(Self { bond, observations, schedule: Schedule::on_own_dates(&flows), flows, times, accrued })
    }

    /// The observations, oldest first.
    pub fn observations(&self) -> &[Observation] {
        &self.observations
    }

    /// The years from the first date to the last.
    pub(super) fn span(&self) -> f64 {
        self.times[self.times.len() - 1]
    }

    /// The logs of the dirty prices.
    pub(super) fn log_prices(&self) -> Vec<f64> {
        let dates = self.observations.iter().zip(&self.accrued);
        dates.map(|(observation, accrued)| (observation.price + accrued).ln()).collect()
    }

    pub(super) fn dynamics(&self, pricing: Pricing) -> Result<Dynamics, InputError> {
        Dynamics::new(&self.observations[0].rates, pricing, &self.flows)
    }

    /// The state on one date, at this whole `spread`. A further bond has the `benchmark`'s spread on each date.
    pub(super) fn state(&self, pricing: &Pricing, benchmark: &[f64], index: usize, spread: f64) -> State {
        pricing.state(&self.observations[index].rates, spread, benchmark.get(index).copied().unwrap_or(0.0))
    }

    /// The error for a price that no spread gives.
    pub(super) fn unreachable(&self, index: usize) -> InputError {
        let Observation { date, price, .. } = self.observations[index];
        let allowed = "one that some short spread gives; check it and its unit, or end the history further from a call date";
        InputError::new(format!("the clean price on {date}"), format!("{price:.3} per 100"), allowed)
    }

    /// Each date's spread if the issuer had to fix the call date now. It is a little above the true one.
    pub(super) fn rough_spreads(&self, pricing: Pricing, benchmark: &[f64]) -> Result<Vec<f64>, InputError> {
        let dynamics = self.dynamics(pricing)?;
        let log_prices = self.log_prices();
        let spread = |(index, &time): (usize, &f64)| {
            let price = self.schedule.with_dates_fixed(&dynamics, time);
            let state = |spread: f64| self.state(&pricing, benchmark, index, spread);
            let gap = |spread: f64| Ok::<_, InputError>(log_prices[index] - price(state(spread)).ln());
            let search = Search { guess: 0.01, stride: 0.01, limits: [-0.2, 0.9], precision: 1e-8 };
            search.root(gap)?.ok_or_else(|| self.unreachable(index))
        };
        self.times.iter().enumerate().map(spread).collect()
    }
}
