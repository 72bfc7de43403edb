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
        // Ex-coupon the accrued interest is negative, and the dirty price must still be above 0.
        let least = if bond.accrued() < 0.0 { -bond.accrued() } else { 0.0 };
        Allowed::above(least).below(self.riskless_bond_price(bond)).check("market.price", price)?;
        let gap = |log: f64| {
            let model = self.with_firm_value(log.exp())?;
            Ok::<_, Error>(model.bond_price(bond, &model.equity(method)?) - Estimate::exact(price))
        };
        let guess = ((price + bond.accrued()) / (100.0 / bond.face())).ln();
        let search = Search { guess, stride: 0.3, limits: [guess - 8.0, guess + 15.0], precision: 1e-7 };
        let allowed = "further from the riskless price to say anything about the firm";
        let vague = || InputError::new("market.price", price, allowed);
        Ok(search.estimate(0.01, gap)?.filter(|log| log.error < 1.0).ok_or_else(vague)?.exp())
    }
}
