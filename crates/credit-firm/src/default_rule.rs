//! When a firm defaults.

use credit_math::InputError;
use serde::{Deserialize, Serialize};

use crate::Firm;
use crate::allowed;

/// What triggers default. Under every rule the bondholders then take the firm's assets.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DefaultRule {
    /// The shareholders put in new money for as long as their equity is worth it.
    #[default]
    Optimal,
    /// The assets fall to this value, in money: a net-worth covenant.
    Threshold(f64),
    /// The assets' payout falls to the coupon: a cash-flow covenant.
    CashFlow,
}

/// What happens at maturity if the firm is above its threshold but worth less than the last payment.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Shortfall {
    /// The shareholders make it up, so the threshold is the only way to default.
    #[default]
    PaidInFull,
    /// The firm defaults, and the bondholders take its assets.
    Defaults,
}

impl DefaultRule {
    /// The asset value at which default is forced, in money; `None` if default is a choice.
    ///
    /// `coupon` is the money due to the bondholders per year.
    ///
    /// ```
    /// use credit_firm::{DefaultRule, Firm};
    ///
    /// let firm = Firm::worth(143.0).volatility(0.2).payout(0.0625).build()?;
    /// assert_eq!(DefaultRule::CashFlow.threshold(&firm, 5.0)?, Some(80.0));
    /// # Ok::<(), credit_firm::InputError>(())
    /// ```
    pub fn threshold(self, firm: &Firm, coupon: f64) -> Result<Option<f64>, InputError> {
        let refuse = |field: &str, value: f64, why: &str| {
            Err(InputError::new(field, value, format!("above 0 under the cash-flow default rule, {why}")))
        };
        match self {
            Self::Optimal => Ok(None),
            Self::Threshold(level) => allowed::THRESHOLD.check("default.threshold", level).map(Some),
            Self::CashFlow if coupon <= 0.0 => refuse("bond.coupon", coupon, "or it never applies"),
            Self::CashFlow if firm.payout() > 0.0 => Ok(Some(coupon / firm.payout())),
            Self::CashFlow => {
                refuse("firm.payout", firm.payout(), "whose threshold is the coupon over the payout")
            }
        }
    }
}
