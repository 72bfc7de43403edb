//! One holding's numbers.

use credit_models::prelude::*;
use credit_models::reduced_form::Risk;

use super::holdings::Holding;
use crate::error::Failure;

#[derive(Debug, Clone, Copy)]
pub struct Scenario {
    pub is_spread: bool,
    pub shift: f64,
}

impl Scenario {
    /// Such as `rates_down_100bp`.
    pub fn key(&self) -> String {
        let (what, way) =
            (if self.is_spread { "spread" } else { "rates" }, if self.shift < 0.0 { "down" } else { "up" });
        format!("{what}_{way}_{}bp", (self.shift.abs() * 1e8).round() / 1e4)
    }
}

pub struct Pricer {
    pub date: Date,
    pub rates: ShortRate,
    pub method: Method,
    pub loss: f64,
    pub scenarios: Vec<Scenario>,
    pub key_rates: bool,
    pub dirty: bool,
}

/// Prices are per 100, and clean.
pub struct Priced {
    pub coupon: f64,
    pub maturity: String,
    pub price: f64,
    pub accrued: f64,
    pub face: Option<f64>,
    pub yield_to_maturity: Option<f64>,
    pub yield_to_worst: Option<f64>,
    pub z_spread: Option<f64>,
    pub oas: Estimate,
    pub risk: Risk,
    pub option_price: Estimate,
    pub call_probability: Estimate,
    pub default_probability: Option<Estimate>,
    pub key_rates: Vec<Estimate>,
    pub scenarios: Vec<Estimate>,
    pub tolerance_met: bool,
}

impl Pricer {
    pub fn price(&self, holding: &Holding) -> Result<Priced, Failure> {
        let flows = holding.bond.resolve(Some(self.date))?;
        let price = holding.price - if self.dirty { flows.accrued() } else { 0.0 };
        let model = ReducedForm::new(flows, self.rates.clone(), Spread::constant(0.0).loss(self.loss))?;
        let (solution, flows) = (model.solve_at_price(price, &self.method)?, model.cash_flows());
        let shifted = |scenario: &Scenario| match scenario.is_spread {
            true => solution.scenario(0.0, scenario.shift),
            false => solution.scenario(scenario.shift, 0.0),
        };
        let option_price =
            if flows.is_callable() || flows.is_putable() { solution.straight_price() - price } else { 0.0 };
        Ok(Priced {
            coupon: holding.bond.coupon(),
            maturity: holding.bond.maturity().to_string(),
            price,
            accrued: flows.accrued(),
            face: holding.face,
            yield_to_maturity: flows.yield_to_maturity(price).ok(),
            yield_to_worst: flows.yield_to_worst(price).ok().map(|worst| worst.rate),
            z_spread: model.z_spread(price),
            oas: solution.oas(),
            risk: solution.risk(),
            option_price: Estimate::new(
                option_price,
                solution.oas().error * flows.maturity() * (price + option_price),
            ),
            call_probability: solution.redemptions().call,
            default_probability: solution.default_probability(),
            key_rates: if self.key_rates { solution.key_rate_durations() } else { Vec::new() },
            scenarios: self.scenarios.iter().map(shifted).collect::<Result<_, _>>()?,
            tolerance_met: solution.tolerance_met(),
        })
    }
}
