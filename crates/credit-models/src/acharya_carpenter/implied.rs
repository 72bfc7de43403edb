//! The firm that a bond's market price, or its equity, implies.

use credit_firm::calibration::{Equity, ImpliedFirm};
use credit_math::{Allowed, Estimate, InputError, roots};

use super::{AcharyaCarpenter, Claim, Solution, SolutionDomain};
use crate::{Engine, Error, Method, State, riskless};

/// The most solves to spend. Two or three are usual.
const MAX_SOLVES: usize = 12;

impl AcharyaCarpenter {
    /// The firm value, in money, at which the accurate engine gives the bond this `clean` price per 100.
    ///
    /// The error is the price's, carried through the bond's slope. Under a threshold rule the price
    /// need not rise with the firm's value. If several values give it, the answer is the greatest.
    pub fn implied_firm_value(&self, clean: f64, method: &Method) -> Result<Estimate, Error> {
        Allowed::above(0.0).check("market.price", clean)?;
        let method = Method { engine: Engine::Accurate, ..*method };
        let host = riskless::price_and_slope(&self.flows, &self.rates, 0.0, self.rates.short_rate())[0];
        let mut guess = self.money(1.25 * host.max(self.threshold.unwrap_or(0.0)));
        // Each solve gives the price at every firm value, so a few of them, each centred on the last
        // answer, take the place of a root search over solves.
        for solves in 1..=MAX_SOLVES {
            let model = self.with_firm_value(guess)?;
            let solution = model.solve(&method, &SolutionDomain::default())?;
            let next = self.invert(&solution, clean)?;
            let here = solution.value(model.today())?.bond;
            let miss = (here.price.value - clean).abs();
            if solves > 1
                && (miss <= 0.02 * method.tolerance() + 0.2 * here.price.error || solves == MAX_SOLVES)
            {
                let slope = here.equity_delta.map_or(0.0, |delta| 1.0 - delta.value);
                let error = self.money(miss + here.price.error) / slope.abs();
                if error < 0.5 * guess {
                    return Ok(Estimate::new(guess, error));
                }
                break;
            }
            guess = next;
        }
        let allowed = "further from the strongest firm's price, which a wide range of firm values all give";
        Err(InputError::new("market.price", clean, allowed).into())
    }

    /// The firm at which the accurate engine gives the equity this value, and this volatility if it is given.
    pub fn implied_firm(&self, equity: Equity, method: &Method) -> Result<ImpliedFirm, Error> {
        let host = riskless::price_and_slope(&self.flows, &self.rates, 0.0, self.rates.short_rate())[0];
        equity.implied_firm(&self.firm, self.money(host), 2e-5, |firm| {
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
        let nodes = solution.firm_values()?.into_iter().map(|value| (value, price(value)));
        let curve: Vec<(f64, f64)> = nodes.filter(|node| node.1.is_finite()).collect();
        let crossing = curve.array_windows().rfind(|[low, high]| (low.1 - clean) * (high.1 - clean) <= 0.0);
        if let Some([low, high]) = crossing {
            return Ok(
                roots::brent(|value| price(value) - clean, low.0, high.0, 1e-10 * low.0).unwrap_or(high.0)
            );
        }
        let prices = || curve.iter().map(|node| node.1);
        let (least, most) = (prices().fold(f64::MAX, f64::min), prices().fold(f64::MIN, f64::max));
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
