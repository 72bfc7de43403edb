//! The firm that a bond's market price, or its equity, implies.

use std::convert::Infallible;

use credit_firm::calibration::{Equity, ImpliedFirm};
use credit_math::{Allowed, Estimate, InputError};

use super::{AcharyaCarpenter, Claim, Solution, SolutionDomain};
use crate::invert::{self, Search};
use crate::{Engine, Error, Method, State, riskless};

/// The most solves to spend. Two or three are usual.
const MAX_SOLVES: usize = 12;

/// The first solve is for a firm worth this multiple of what it owes.
const FIRST_COVER: f64 = 1.25;

/// The search stops once the price misses by no more than these shares of the tolerance and of its own error.
const TOLERANCE_SHARE: f64 = 0.02;
const ERROR_SHARE: f64 = 0.2;

/// An implied value whose error is more than this share of it says nothing.
const MAX_RELATIVE_ERROR: f64 = 0.5;

/// A price that says nothing of the firm is put down to today's call if it is within this of the call price, per 100.
const NEAR_CALL_PRICE: f64 = 0.1;

/// The relative precision to which the equity is matched, which is about the grid's own noise.
const EQUITY_PRECISION: f64 = 2e-5;

impl AcharyaCarpenter {
    /// The firm value, in money, at which the accurate engine gives the bond this `clean` price per 100.
    ///
    /// The error is the price's, carried through the bond's slope. Under a threshold rule the price
    /// need not rise with the firm's value. If several values give it, the answer is the greatest.
    pub fn implied_firm_value(&self, clean: f64, method: &Method) -> Result<Estimate, Error> {
        // Ex-coupon the accrued interest is negative, and the dirty price must still be above 0.
        let least = if self.flows.accrued() < 0.0 { -self.flows.accrued() } else { 0.0 };
        Allowed::above(least).check("market.price", clean)?;
        let method = Method { engine: Engine::Accurate, ..*method };
        let host = riskless::price(&self.flows, &self.rates);
        let mut guess = self.money(FIRST_COVER * host.max(self.threshold_at(0.0).unwrap_or(0.0)));
        // Each solve gives the price at every firm value, so a few of them, each centred on the last
        // answer, take the place of a root search over solves.
        for solves in 1..=MAX_SOLVES {
            let model = self.with_firm_value(guess)?;
            let solution = model.solve(&method, &SolutionDomain::default())?;
            let next = self.invert(&solution, clean)?;
            let here = solution.value(model.today())?.bond;
            let gap = here.price - Estimate::exact(clean);
            let is_close = gap.value.abs() <= TOLERANCE_SHARE * method.tolerance() + ERROR_SHARE * gap.error;
            if solves > 1 && (is_close || solves == MAX_SOLVES) {
                let slope = here.equity_delta.map_or(0.0, |delta| self.per_100(1.0 - delta.value));
                let value = invert::with_error(guess, gap, slope);
                if value.error < MAX_RELATIVE_ERROR * guess {
                    return Ok(value);
                }
                break;
            }
            guess = next;
        }
        let allowed = match self.flows.events()[0].call_price {
            Some(price) if self.flows.notice() == 0.0 && clean > price - NEAR_CALL_PRICE => format!(
                "clear of today's call price, {price}, which a wide range of firm values all give; or set bond.notice_days"
            ),
            _ => "further from the strongest firm's price, which a wide range of firm values all give"
                .to_owned(),
        };
        Err(InputError::new("market.price", clean, allowed).into())
    }

    /// The firm at which the accurate engine gives the equity this value, and this volatility if it is given.
    pub fn implied_firm(&self, equity: Equity, method: &Method) -> Result<ImpliedFirm, Error> {
        let sellers = self.sellers_coupon().value_after(0.0, &self.rates);
        let owed = riskless::price(&self.flows, &self.rates) + sellers;
        equity.implied_firm(&self.firm, self.money(owed), EQUITY_PRECISION, |firm| {
            let bond = self.with_firm(*firm)?.bond_value(method)?;
            Ok([bond.equity_value, bond.equity_volatility]
                .map(|found| found.unwrap_or(Estimate::exact(f64::NAN))))
        })
    }

    /// The greatest firm value at which `solution` has the `clean` price.
    fn invert(&self, solution: &Solution, clean: f64) -> Result<f64, InputError> {
        let price = |value: f64| {
            let state = State::new(self.rates.short_rate(), value);
            solution.price(Claim::Bond, 0.0, state).map_or(f64::NAN, |price| price.value)
        };
        let nodes = solution.firm_values().into_iter().map(|value| (value, price(value)));
        let curve: Vec<(f64, f64)> = nodes.filter(|node| node.1.is_finite()).collect();
        let crossing = curve.array_windows().rfind(|[low, high]| (low.1 - clean) * (high.1 - clean) <= 0.0);
        if let Some(&[(low, below), (high, above)]) = crossing {
            let search =
                Search { guess: low, stride: high - low, limits: [low, high], precision: 1e-10 * low };
            let Ok(root) =
                search.root(|value| Ok::<_, Infallible>((price(value) - clean) * (above - below).signum()));
            return Ok(root.unwrap_or(high));
        }
        let least = curve.iter().map(|node| node.1).fold(f64::MAX, f64::min);
        let most = curve.iter().map(|node| node.1).fold(f64::MIN, f64::max);
        let accrued = self.flows.accrued();
        match curve.first() {
            // Below the grid the bond is a share of the firm.
            Some(&(value, lowest)) if self.threshold.is_none() && clean < least => {
                Ok(value * (clean + accrued) / (lowest + accrued))
            }
            _ => {
                let range = if self.threshold.is_none() {
                    format!("below {most:.4}")
                } else {
                    format!("between {least:.4} and {most:.4}")
                };
                Err(InputError::new("market.price", clean, format!("{range}, or no firm value gives it")))
            }
        }
    }
}
