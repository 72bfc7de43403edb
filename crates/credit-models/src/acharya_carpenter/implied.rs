//! The firm value that a bond's market price implies.

use credit_math::{Allowed, Estimate, InputError, roots};

use super::{AcharyaCarpenter, Claim, Coverage, State};
use crate::{Error, Method, riskless};

/// The search spans this factor of the face each way.
const SPAN: f64 = 1e4;

impl AcharyaCarpenter {
    /// The firm value, in money, at which the accurate engine gives the bond this `clean` price per 100.
    ///
    /// The error is the price's, carried through the bond's slope. Under a threshold rule the price
    /// need not rise with the firm's value, and the answer is then one of several.
    pub fn implied_firm_value(&self, clean: f64, method: &Method) -> Result<Estimate, Error> {
        let dirty = Allowed::above(0.0).check("market.price", clean)? + self.flows.accrued();
        let method = Method { engine: crate::Engine::Accurate, ..*method };
        let lowest = self.threshold.unwrap_or(0.0).max(100.0 / SPAN);
        let limits = [lowest, 100.0 * SPAN].map(|per_100| self.money(per_100).ln());
        let price_at = |log_value: f64| -> Result<Estimate, Error> {
            let model = self.with_firm_value(log_value.exp())?;
            Ok(model.solve(&method, &Coverage::default())?.price(Claim::Bond, 0.0, model.today())?)
        };
        let unreachable = || -> Result<Error, Error> {
            let [low, high] = [price_at(limits[0])?.value, price_at(limits[1])?.value];
            let allowed =
                format!("between {low:.4} and {high:.4}, the prices for the weakest and the strongest firm");
            Ok(InputError::new("market.price", clean, allowed).into())
        };

        // Each solve gives the price at every firm value, so a few of them, each centred on the last
        // answer, take the place of a root search over solves.
        let host = riskless::price_and_slope(&self.flows, &self.rates, 0.0, self.rates.short_rate())[0];
        let mut guess = self.money((1.5 * host.min(dirty)).max(1.2 * lowest)).ln();
        for _ in 0..24 {
            let model = self.with_firm_value(guess.exp())?;
            let solution = model.solve(&method, &Coverage::default())?;
            let at = |log_value: f64| State::new(self.rates.short_rate(), log_value.exp());
            let gap = |log_value: f64| {
                solution.price(Claim::Bond, 0.0, at(log_value)).map_or(f64::NAN, |p| p.value - clean)
            };
            let here = solution.value(model.today())?.bond;
            let miss = here.price.value - clean;
            let slope =
                guess.exp() * here.equity_delta.map_or(0.0, |delta| 1.0 - delta.value) / self.money(1.0);
            if miss.abs() <= 0.02 * method.tolerance() + 0.2 * here.price.error {
                // Where the price has stopped rising, every stronger firm would do as well.
                let relative = (miss.abs() + here.price.error) / slope.abs();
                return if relative < 0.5 {
                    Ok(Estimate::new(guess.exp(), guess.exp() * relative))
                } else {
                    Err(unreachable()?)
                };
            }
            let next = roots::increasing(gap, guess, 0.02, limits, 1e-12)
                .unwrap_or((guess - miss.signum()).clamp(limits[0], limits[1]));
            if next == guess {
                break;
            }
            guess = next;
        }
        Err(unreachable()?)
    }
}
