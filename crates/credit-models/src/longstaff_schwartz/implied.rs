//! The firm's value that one bond's market price implies.

use credit_math::{Allowed, Estimate, InputError};

use super::{Issue, LongstaffSchwartz};
use crate::invert::Search;
use crate::{Engine, Error, Method};

/// The search spans ratios from 1 to `e` to this power.
const MAX_DISTANCE: f64 = 20.0;

impl LongstaffSchwartz {
    /// The firm value, in money, at which the method gives `issue` this `clean` price per 100. Pass
    /// it to [`with_firm_value`](Self::with_firm_value) to price the firm's other bonds.
    ///
    /// The error is the price's, carried through the bond's slope.
    pub fn implied_firm_value(&self, issue: &Issue, clean: f64, method: &Method) -> Result<Estimate, Error> {
        Allowed::above(0.0).check("market.price", clean)?;
        let price =
            |distance: f64| self.with_firm_value(self.threshold * distance.exp())?.value(issue, method);
        let defaulted = price(0.0)?;
        let floor = defaulted.price.value;
        let ceiling = defaulted.riskless_price;
        let refusal = |allowed: String| Error::from(InputError::new("market.price", clean, allowed));
        let between = format!(
            "strictly between {floor:.4}, the price in default, and {ceiling:.4}, the riskless price"
        );
        if (clean - floor) * (ceiling - clean) <= 0.0 {
            return Err(refusal(between));
        }
        // The share of the way from the one price to the other, which rises with the distance for any writedown.
        let gap = |distance: f64| {
            Ok::<_, Error>((price(distance)?.price - Estimate::exact(clean)) * (ceiling - floor).recip())
        };
        let precision = if method.engine() == Engine::Paper { 1e-10 } else { 1e-7 };
        let search = Search { guess: 0.5, stride: 0.25, limits: [0.0, MAX_DISTANCE], precision };
        let distance = search.estimate(0.01, gap)?.ok_or_else(|| refusal(between))?;
        if distance.error > 1.0 {
            let allowed =
                format!("further from the riskless price, {ceiling:.4}, to say anything about the firm");
            return Err(refusal(allowed));
        }
        Ok(distance.exp() * self.threshold)
    }
}
