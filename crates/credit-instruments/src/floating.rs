//! A coupon that follows a rate.

use credit_math::{Allowed, InputError};
use serde::Serialize;

/// A coupon of an index plus a margin, times the period's length.
///
/// Until told otherwise the index is the short rate, observed at the start of each period.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[must_use]
pub struct Floating {
    margin: f64,
    tenor: f64,
    pub(crate) reset_lag: Option<f64>,
    fixing: Option<f64>,
}

impl Floating {
    /// The index plus `margin`, a decimal that may be negative.
    pub fn plus(margin: f64) -> Self {
        Self { margin, tenor: 0.0, reset_lag: None, fixing: None }
    }

    /// Makes the index the continuously compounded yield of a riskless zero of this many years.
    pub fn with_tenor(self, tenor: f64) -> Self {
        Self { tenor, ..self }
    }

    /// Observes the index this many years before each payment; 0 is on the payment date.
    pub fn with_reset_lag(self, years: f64) -> Self {
        Self { reset_lag: Some(years), ..self }
    }

    /// The index, without the margin, for coupons that were set before the valuation date.
    pub fn with_fixing(self, fixing: f64) -> Self {
        Self { fixing: Some(fixing), ..self }
    }

    /// The margin over the index, as a decimal.
    pub fn margin(&self) -> f64 {
        self.margin
    }

    /// The index's tenor in years; 0 for the short rate.
    pub fn tenor(&self) -> f64 {
        self.tenor
    }

    /// The index for coupons that are already set, if it was given.
    pub fn fixing(&self) -> Option<f64> {
        self.fixing
    }

    pub(crate) fn check(&self) -> Result<(), InputError> {
        let rate = Allowed::above(-1.0).below(1.0).as_rate();
        rate.check("bond.floating.margin", self.margin)?;
        rate.check("bond.floating.fixing", self.fixing.unwrap_or(0.0))?;
        Allowed::at_least(0.0).at_most(100.0).check("bond.floating.tenor", self.tenor)?;
        Allowed::at_least(0.0)
            .at_most(10.0)
            .check("bond.floating.reset_lag", self.reset_lag.unwrap_or(0.0))?;
        Ok(())
    }
}
