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

/// What a buyer gets on one date, beside the bond as it stood on the first.
#[derive(Debug, Clone, Copy)]
struct Purchase {
    /// The first date's principal over this one's. A price is per 100 of what a sinking fund has left.
    scale: f64,
    /// The years from settlement to a coupon that goes to the seller, and what the first date's bond pays of it.
    sellers_coupon: Option<(f64, f64)>,
}

impl Purchase {
    /// `own` is the bond on a date that settles at `time`, and `first` the same on the first date.
    fn new(first: &CashFlows, own: &CashFlows, time: f64) -> Self {
        let coupon = |wait: f64| (wait, first.events()[first.event_index(time + wait)].coupon);
        let ex_coupon = own.periods().first().filter(|period| period.is_ex_coupon);
        Self {
            scale: first.factor() / own.factor(),
            sellers_coupon: ex_coupon.map(|period| coupon(period.end)),
        }
    }
}

/// A checked history of one bond. A call window counts on the bond's own dates alone, as in the paper.
#[derive(Debug, Clone)]
pub struct PriceHistory {
    pub(super) bond: Bond,
    pub(super) observations: Vec<Observation>,
    /// The bond on the first date.
    pub(super) flows: CashFlows,
    pub(super) schedule: Schedule,
    /// The years from the first date to each, over which the spread moves.
    pub(super) times: Vec<f64>,
    /// The years from the first date's settlement to each one's, at which the bond is priced.
    pub(super) settlements: Vec<f64>,
    pub(super) accrued: Vec<f64>,
    purchases: Vec<Purchase>,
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
        let mut settlements = Vec::new();
        let mut accrued = Vec::new();
        let mut purchases = Vec::new();
        let mut earliest: Option<CashFlows> = None;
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
            let own = bond.resolve(Some(date))?;
            let earliest = earliest.get_or_insert_with(|| own.clone());
            let settlement = DateOrYears::Date(bond.settlement_date(date)?)
                .time("the date", earliest.settlement_date())?;
            settlements.push(settlement);
            accrued.push(own.accrued());
            purchases.push(Purchase::new(earliest, &own, settlement));
        }
        let flows = bond.resolve(Some(first.date))?;
        crate::berndt::Berndt::check_bond(&flows)?;
        let schedule = Schedule::on_own_dates(&flows);
        Ok(Self { bond, observations, flows, schedule, times, settlements, accrued, purchases })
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

    /// The dirty price that is quoted on one date, where what then remains of the first date's bond has this `value`.
    pub(super) fn quoted(&self, dynamics: &Dynamics, index: usize, state: State, value: f64) -> f64 {
        let Purchase { scale, sellers_coupon } = self.purchases[index];
        let worth = |(wait, amount): (f64, f64)| amount * dynamics.zero(wait).log_at(state).exp();
        scale * (value - sellers_coupon.map_or(0.0, worth))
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
            let value = self.schedule.with_dates_fixed(&dynamics, time);
            let price = |state: State| self.quoted(&dynamics, index, state, value(state));
            let state = |spread: f64| self.state(&pricing, benchmark, index, spread);
            let gap = |spread: f64| Ok::<_, InputError>(log_prices[index] - price(state(spread)).ln());
            let search = Search { guess: 0.01, stride: 0.01, limits: [-0.2, 0.9], precision: 1e-8 };
            search.root(gap)?.ok_or_else(|| self.unreachable(index))
        };
        self.settlements.iter().enumerate().map(spread).collect()
    }
}
