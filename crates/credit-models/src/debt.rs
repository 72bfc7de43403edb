//! A payment that a firm has promised.

use credit_instruments::CashFlows;
use credit_math::{Allowed, InputError};

/// A promised payment.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Debt {
    /// When it is due, in years.
    pub due: f64,
    /// The amount, in money.
    pub amount: f64,
}

impl Debt {
    /// `amount`, in money, due in `years`.
    pub fn due(years: f64, amount: f64) -> Self {
        Self { due: years, amount }
    }

    /// A zero-coupon bond's principal.
    pub fn of_zero(flows: &CashFlows) -> Result<Self, InputError> {
        flows.require_fixed()?;
        flows.require_straight()?;
        if flows.coupon_rate() != 0.0 {
            let allowed = "0 in this model; Acharya–Carpenter and Longstaff–Schwartz price coupon bonds";
            return Err(InputError::new("bond.coupon", flows.coupon_rate(), allowed));
        }
        Ok(Self::due(flows.maturity(), flows.face()))
    }

    /// A bond's coupons and principal, as a firm's whole debt.
    pub fn of_bond(flows: &CashFlows) -> Result<Vec<Self>, InputError> {
        flows.require_fixed()?;
        flows.require_straight()?;
        Allowed::above(0.0).check("bond.maturity", flows.maturity())?;
        flows.require_periodic()?;
        Ok(flows.payments().map(|(time, amount)| Self::due(time, amount / 100.0 * flows.face())).collect())
    }
}
