//! The coupon that a firm still owes while its bond trades ex-coupon.
//!
//! The buyer will not get it, but the shareholders must still fund it or default, and it is no part of their equity.
//! It ranks before all that the buyer is owed, so a firm that is worth more than that one coupon is sure to pay it.

use credit_instruments::{CashFlows, SAME_TIME};
use credit_rates::ShortRate;

use crate::riskless::Sloped;

/// A coupon that goes to the seller. Its amount is 0 unless the bond trades ex-coupon.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct SellersCoupon {
    /// In years.
    pub due: f64,
    /// Per 100 of face.
    pub amount: f64,
}

impl SellersCoupon {
    pub fn of(flows: &CashFlows) -> Self {
        match flows.periods().first().filter(|period| period.is_ex_coupon) {
            Some(period) => {
                Self { due: period.end, amount: period.principal * period.rate * period.fraction }
            }
            None => Self::default(),
        }
    }

    /// What of it falls due at `time`.
    pub fn due_at(&self, time: f64) -> f64 {
        if (time - self.due).abs() <= SAME_TIME { self.amount } else { 0.0 }
    }

    /// Its forward value just after `time`. It is due within three weeks, so the rate's moves by then are left out.
    pub fn value_after(&self, time: f64, rates: &ShortRate) -> f64 {
        match time < self.due - SAME_TIME {
            true => self.amount * rates.zero_price(self.due) / rates.zero_price(time),
            false => 0.0,
        }
    }

    /// The same just before `time`.
    pub fn value_before(&self, time: f64, rates: &ShortRate) -> f64 {
        self.due_at(time) + self.value_after(time, rates)
    }

    /// Its value today, in a firm that is worth `assets` per 100 of face.
    pub fn today(&self, assets: f64, rates: &ShortRate) -> Sloped {
        let value = self.value_after(0.0, rates).min(assets);
        Sloped { value, slope: -rates.zero(0.0, self.due).loading() * value }
    }
}

/// What a firm worth `assets` has for the buyer, once the seller has had what it is `owed`.
pub(crate) fn left_for_buyer(assets: f64, owed: f64) -> f64 {
    (assets - owed).max(0.0)
}
