//! Sections 5.3 and 5.4: credit default swaps, and the option to deliver the cheapest bond.

use credit_math::{Estimate, InputError};
use serde::{Deserialize, Serialize};

use super::Valuation;
use super::allowed;

/// How a payment that depends on default is discounted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Convention {
    /// As the model implies, with the correlation of default and rates.
    #[default]
    Exact,
    /// Equations 32 to 34: riskless discount factors times risk-neutral probabilities.
    Printed,
    /// The same, but a default is discounted from the start of its period, and a hazard compounds
    /// yearly. It comes near the paper's numbers, though the paper does not state it.
    Inferred,
}

/// A swap on a notional of 1 that ends on one of the debts' dates. Premiums are paid on those dates,
/// on survival, with nothing accrued at default.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Swap {
    /// The tenor, in years.
    pub maturity: f64,
    /// The value of 1 paid at default.
    pub default_leg: Estimate,
    /// That less the recovery.
    pub protection_leg: Estimate,
    /// The value of a premium of 1 a year.
    pub premium_leg: Estimate,
    /// The premium at which the legs are equal; `None` if the firm cannot survive to pay any.
    pub par_spread: Option<Estimate>,
    /// The protection if the buyer delivers whichever debt is then cheapest per unit of face.
    pub cheapest_protection_leg: Estimate,
    /// The par spread with that right.
    pub cheapest_par_spread: Option<Estimate>,
    /// What the right adds to the protection.
    pub delivery_option: Estimate,
}

impl Valuation {
    /// The swap to each date.
    ///
    /// At default the assets are shared over `face`, in money, as the paper does for a firm with one
    /// coupon bond. Without it they are shared over all that is still promised.
    pub fn swaps(&self, face: Option<f64>, convention: Convention) -> Result<Vec<Swap>, InputError> {
        face.map(|face| allowed::FACE.check("cds.face", face)).transpose()?;
        Ok(self.swaps_over(face.map(|face| vec![face; self.dates.len()]).as_deref(), convention))
    }

    /// The same with a face for each date.
    pub(super) fn swaps_over(&self, faces: Option<&[f64]>, convention: Convention) -> Vec<Swap> {
        let [mut default_leg, mut protection_leg, mut cheapest_protection_leg, mut premium_leg] =
            [Estimate::exact(0.0); 4];
        let mut since = 0.0;
        let mut earlier_zero = 1.0;
        let mut swaps = Vec::new();
        for (k, date) in self.dates.iter().enumerate() {
            let zero = date.riskless_discount_factor;
            let (default, survival) = match convention {
                Convention::Exact => (date.default_price, date.forward_survival),
                Convention::Printed => (date.default_probability * zero, date.survival),
                Convention::Inferred => (date.default_probability * earlier_zero, date.survival),
            };
            let promised = || self.dates[k..].iter().map(|date| date.debt.amount).sum();
            let shared_over = faces.map_or_else(promised, |faces| faces[k]);
            default_leg = default_leg + default;
            protection_leg =
                protection_leg + default - date.recovery_value * (1.0 / shared_over.max(f64::MIN_POSITIVE));
            cheapest_protection_leg = cheapest_protection_leg + default - date.cheapest_recovery;
            premium_leg = premium_leg + survival * (zero * (date.debt.due - since));
            since = date.debt.due;
            earlier_zero = zero;
            let par = |leg: Estimate| {
                Estimate::propagate([leg, premium_leg], |[leg, premium]| leg / premium.max(0.0))
            };
            swaps.push(Swap {
                maturity: since,
                default_leg,
                protection_leg,
                premium_leg,
                par_spread: par(protection_leg),
                cheapest_protection_leg,
                cheapest_par_spread: par(cheapest_protection_leg),
                delivery_option: cheapest_protection_leg - protection_leg,
            });
        }
        swaps
    }
}
