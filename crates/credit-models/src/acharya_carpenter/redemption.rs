//! What a call or a put pays, as a function of the short rate.
//!
//! The issuer sets the money aside when it announces a call, so what is paid during a notice is riskless.

use credit_instruments::contract::{Contract, Decision, Limits, Opportunity, Right};
use credit_rates::{AffineZero, ShortRate};

/// The step over which an amount's slope in the short rate is measured.
const RATE_STEP: f64 = 1e-6;

#[derive(Debug, Clone, Copy)]
struct DiscountedPayment {
    amount: f64,
    zero: AffineZero,
}

/// The calls and puts of one moment.
#[derive(Debug, Clone)]
pub(super) struct Redemptions {
    decision: Decision<DiscountedPayment>,
    /// The limits, if they are the same at every rate.
    pub fixed: Option<Limits<f64>>,
}

impl Redemptions {
    /// Every zero rate stands `rise` above those of `rates`.
    pub fn new(contract: &Contract, opportunities: &[Opportunity], rates: &ShortRate, rise: f64) -> Self {
        let now = opportunities.first().map_or(0.0, |first| first.decided);
        let decision = contract.decision(opportunities).map(|later| DiscountedPayment {
            amount: later.amount * (rise * (now - later.time)).exp(),
            zero: rates.zero(now, later.time),
        });
        Self { fixed: decision.is_fixed().then(|| decision.limits_at(|_| 0.0)), decision }
    }

    /// The limits on the bond's value at this short rate.
    #[inline]
    pub fn at(&self, rate: f64) -> Limits<f64> {
        self.fixed.unwrap_or_else(|| self.decision.limits_at(|later| later.amount * later.zero.price(rate)))
    }

    /// The derivative in the short rate of what a call pays.
    pub fn call_slope(&self, rate: f64) -> f64 {
        let [up, down] = [RATE_STEP, -RATE_STEP].map(|step| self.at(rate + step).ceiling.unwrap_or(0.0));
        (up - down) / (2.0 * RATE_STEP)
    }

    /// Whether `right` has an opportunity that passes `test`.
    pub fn has(&self, right: Right, test: impl Fn(&Opportunity) -> bool) -> bool {
        self.decision.opportunities().any(|opportunity| opportunity.right == right && test(opportunity))
    }
}
