//! Section 4.1's scenarios: a convertible over 15,000 short rates and asset volatilities.

use credit_models::chen_geske::Convertible;
use credit_models::prelude::*;

use super::cases::{ASSETS, firm_owing, vasicek_from};
use crate::Error;
use crate::exhibit::{known, sweep};

/// Short rates from 0.1% and volatilities from 5.1%, a tenth of a point apart.
pub(super) const RATES: usize = 100;
pub(super) const VOLATILITIES: usize = 150;

#[derive(Debug, Clone, Copy)]
pub(super) struct Scenario {
    /// The convertible, if it can be converted on any date, and if only today.
    pub price: Estimate,
    pub price_today: Estimate,
    spread: Estimate,
    long_yield: f64,
    equity_volatility: Estimate,
}

pub(super) type Read = fn(&Scenario) -> Estimate;

pub(super) const OBSERVABLES: [(&str, Read); 3] = [
    ("aggregate spread (%)", |scenario| scenario.spread),
    ("ten-year yield (%)", |scenario| Estimate::exact(scenario.long_yield)),
    ("equity volatility (%)", |scenario| scenario.equity_volatility),
];

pub(super) fn terms() -> Convertible {
    Convertible::maturing(4.0, 1.0)
}

/// Every short rate for the first volatility, then for the second, and so on.
pub(super) fn all() -> Result<Vec<Scenario>, Error> {
    sweep(0..RATES * VOLATILITIES, |index| {
        let rates = vasicek_from(0.001 * (1 + index % RATES) as f64)?;
        let long_yield = -rates.zero_price(10.0).ln() / 10.0;
        let model = firm_owing(ASSETS, 0.051 + 0.001 * (index / RATES) as f64, &[30.0; 10], rates)?;
        let value = model.convertible(&terms(), &Method::default().with_tolerance(0.1)?)?;
        let converts = value.share_value.value > value.straight_value.value;
        let price_today = if converts { value.share_value } else { value.straight_value };
        let spread = known(value.claims.aggregate_spread);
        let equity_volatility = known(value.claims.equity_volatility);
        Ok(Scenario { price: value.value, price_today, spread, long_yield, equity_volatility })
    })
}
