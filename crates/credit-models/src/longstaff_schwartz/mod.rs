//! Longstaff and Schwartz (1995), "A Simple Approach to Valuing Risky Fixed and Floating Rate Debt".
//!
//! The firm defaults on all its debt when its assets first fall to a threshold. From then on each
//! promised payment is written down by a share `w`, and is still made on its own date. A bond is
//! therefore a sum of risky zeros, and one solve of the first-passage problem prices every bond that
//! the firm has.
//!
//! ```
//! use credit_models::prelude::*;
//!
//! let rates = ShortRate::vasicek(0.04).mean_reversion(1.0).long_run_rate(0.06).volatility(0.03).build()?;
//! let firm = Firm::worth(200.0).volatility(0.2).rate_correlation(-0.25).build()?;
//! let bond = Bond::maturing(10.0).coupon(0.08).build()?.resolve(None)?;
//!
//! let model = LongstaffSchwartz::new(rates, firm, 100.0)?;
//! let valuation = model.value(&Issue::new(bond, 0.5)?, &Method::default())?;
//! assert!((0.0055..0.0065).contains(&valuation.spread.unwrap().value));
//! # Ok::<(), credit_models::Error>(())
//! ```

mod allowed;
mod duration;
mod engine;
mod implied;
mod issue;
mod job;
mod moments;
mod passage;
mod payments;
mod recursion;
pub mod study;
mod term_structure;

use credit_firm::Firm;
use credit_instruments::Term;
use credit_math::InputError;
use credit_rates::ShortRate;
pub use issue::{Issue, Valuation};
pub use recursion::{Recursion, Repair};
pub use term_structure::{FloatingPayment, RiskyZeroQuote};

use crate::State;
#[doc(hidden)]
pub use crate::renamed::Zero;

/// A firm, its default threshold, and the short rate.
#[derive(Debug, Clone)]
pub struct LongstaffSchwartz {
    rates: ShortRate,
    firm: Firm,
    threshold: f64,
}

impl LongstaffSchwartz {
    /// The terms of a bond that the model takes.
    pub const TERMS: &[Term] = &[
        Term::FixedCoupon,
        Term::ContinuousCoupon,
        Term::FloatingCoupon,
        Term::CouponSteps,
        Term::SinkingFund,
    ];

    /// The firm defaults when its assets fall to `threshold`, in the same money. Only their ratio
    /// matters, and a firm that starts at or below it has defaulted. Rates must be Gaussian.
    pub fn new(rates: ShortRate, firm: Firm, threshold: f64) -> Result<Self, InputError> {
        rates.require_gaussian()?;
        allowed::THRESHOLD.check("default.threshold", threshold)?;
        let model = Self { rates, firm, threshold };
        model.distance(firm.value())?;
        Ok(model)
    }

    /// The firm.
    pub fn firm(&self) -> &Firm {
        &self.firm
    }

    /// The same model with another firm.
    pub fn with_firm(&self, firm: Firm) -> Result<Self, InputError> {
        Self::new(self.rates.clone(), firm, self.threshold)
    }

    /// The same model with the firm worth `value`, in money.
    pub fn with_firm_value(&self, value: f64) -> Result<Self, InputError> {
        self.with_firm(self.firm.with_value(value)?)
    }

    /// The firm's value over the threshold: the paper's `X`.
    pub fn ratio(&self) -> f64 {
        self.firm.value() / self.threshold
    }

    /// Today's short rate and firm value.
    pub fn today(&self) -> State {
        State::new(self.rates.short_rate(), self.firm.value())
    }

    /// The same model started from another state.
    fn started_at(&self, state: State) -> Result<Self, InputError> {
        let rates = self.rates.with_short_rate(state.short_rate)?;
        Self::new(rates, self.firm.with_value(state.firm_value)?, self.threshold)
    }

    fn started_in(&self, states: &[State]) -> Result<Vec<Self>, InputError> {
        states.iter().map(|&state| self.started_at(state)).collect()
    }

    /// `ln X` for a firm worth `value`.
    fn distance(&self, value: f64) -> Result<f64, InputError> {
        if value / self.threshold > 1e12 {
            let allowed =
                format!("at most 1e12 times default.threshold, {}, and in the same money", self.threshold);
            return Err(InputError::new("firm.value", format!("{value:e}"), allowed));
        }
        Ok((value / self.threshold).ln())
    }
}
