//! A payment that a firm has promised.

use credit_instruments::{CashFlows, Term};
use credit_math::{Allowed, InputError};

/// A promised payment.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields, rename = "Debt")]
#[non_exhaustive]
pub struct PromisedPayment {
    /// When it is due, in years.
    pub due: f64,
    /// The amount, in money.
    pub amount: f64,
}

impl PromisedPayment {
    /// `amount`, in money, due in `years`.
    pub fn due(years: f64, amount: f64) -> Self {
        Self { due: years, amount }
    }

    /// A zero-coupon bond's principal.
    pub fn of_zero(flows: &CashFlows) -> Result<Self, InputError> {
        flows.require_only(&[])?;
        Ok(Self::due(flows.maturity(), flows.face()))
    }

    /// A bond's coupons and principal, as a firm's whole debt.
    pub fn of_bond(flows: &CashFlows) -> Result<Vec<Self>, InputError> {
        flows.require_only(&[Term::FixedCoupon])?;
        Allowed::above(0.0).check("bond.maturity", flows.maturity())?;
        Ok(flows.payments().map(|(time, amount)| Self::due(time, amount / 100.0 * flows.face())).collect())
    }
}
