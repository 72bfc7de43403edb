//! The firm that a bond's market price, or its equity, implies.

use credit_firm::calibration::{Equity, ImpliedFirm};
use credit_instruments::CashFlows;
use credit_math::{Allowed, Estimate, InputError};

use super::ChenGeske;
use crate::invert::Search;
use crate::{Engine, Error, Method};

impl ChenGeske {
    /// The firm at which the accurate engine gives the equity this value, and this volatility if it is given.
    pub fn implied_firm(&self, equity: Equity, method: &Method) -> Result<ImpliedFirm, Error> {
        let method = Method { engine: Engine::Accurate, steps: None, ..*method };
        equity.implied_firm(&self.firm, self.riskless_value(), 1e-7, |firm| {
            let claims = self.with_firm(*firm)?.equity(&method)?;
            Ok([claims.equity_value, claims.equity_volatility.unwrap_or(Estimate::exact(f64::NAN))])
        })
    }

    /// The firm value at which `bond`, whose payments must be this model's debts, has the clean `price` per 100.
    pub fn implied_firm_value(
        &self,
        bond: &CashFlows,
        price: f64,
        method: &Method,
    ) -> Result<Estimate, Error> {
        let per_100 = 100.0 / bond.face();
        let riskless = per_100 * self.riskless_value();
        Allowed::above(0.0).below(riskless - bond.accrued()).check("market.price", price)?;
        let dirty = Estimate::exact(price + bond.accrued());
        let gap = |log: f64| {
            Ok::<_, Error>(self.with_firm_value(log.exp())?.equity(method)?.debt_value * per_100 - dirty)
        };
        let guess = (dirty.value / per_100).ln();
        let search = Search { guess, stride: 0.3, limits: [guess - 8.0, guess + 15.0], precision: 1e-7 };
        let allowed = "further from the riskless price to say anything about the firm";
        let vague = || InputError::new("market.price", price, allowed);
        Ok(search.estimate(0.01, gap)?.filter(|log| log.error < 1.0).ok_or_else(vague)?.exp())
    }
}
