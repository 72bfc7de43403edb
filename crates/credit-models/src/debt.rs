//! A payment that a firm has promised.

use credit_instruments::{CashFlows, Term};
use credit_math::{Allowed, InputError};

use crate::ex_coupon::SellersCoupon;

/// The terms of a bond that is nothing but a list of payments.
pub(crate) const FIXED_PAYMENTS: &[Term] = &[Term::FixedCoupon, Term::CouponSteps, Term::SinkingFund];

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

    /// A bond's coupons and principal, as a firm's whole debt. A coupon that goes to the seller is among them.
    pub fn of_bond(flows: &CashFlows) -> Result<Vec<Self>, InputError> {
        flows.require_only(FIXED_PAYMENTS)?;
        Allowed::above(0.0).check("bond.maturity", flows.maturity())?;
        let mut payments: Vec<(f64, f64)> = flows.payments().collect();
        let sellers = SellersCoupon::of(flows);
        match payments.first_mut() {
            Some((time, amount)) if *time == sellers.due => *amount += sellers.amount,
            _ if sellers.amount > 0.0 => payments.insert(0, (sellers.due, sellers.amount)),
            _ => {}
        }
        Ok(payments
            .into_iter()
            .map(|(time, amount)| Self::due(time, amount / 100.0 * flows.face()))
            .collect())
    }
}
