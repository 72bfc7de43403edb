//! One moment in a bond's life.

use crate::DateOrYears;
use crate::period::{Accrual, PAR};

/// The payments whose value a make-whole call pays.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct MakeWhole {
    /// What is added to the riskless curve to discount them, as a decimal.
    pub spread: f64,
    /// The index of the event at which they end.
    pub until: usize,
    /// The clean price that is repaid then, per 100.
    pub price: f64,
}

/// A moment at which something is paid, or at which the terms of a call or a put change.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// Years from the valuation date.
    pub time: f64,
    /// The same moment as a date, where it has one.
    pub moment: DateOrYears,
    /// The coupon paid at this moment, per 100. At maturity the principal is paid as well.
    pub coupon: f64,
    /// The principal outstanding from here on, per 100 outstanding today. At maturity it is what is repaid.
    pub outstanding: f64,
    /// The accrued interest just after that coupon, per 100.
    pub accrued: f64,
    /// The clean price at which the bond can be called at this moment, per 100.
    pub call_price: Option<f64>,
    /// The clean price at which it can be called at any time from here to the next event.
    pub(crate) window_price: Option<f64>,
    /// What the call, at this moment and until the next event, must pay if that is more than its price.
    pub make_whole: Option<MakeWhole>,
    /// The clean price at which the bond can be put at this moment, per 100.
    pub put_price: Option<f64>,
    /// The clean price at which it can be put at any time from here to the next event.
    pub(crate) put_window_price: Option<f64>,
    /// What is behind `accrued`, and the clock that yields are quoted on.
    pub(crate) accrual: Accrual,
    /// The same for a call that was due on a closed day, and was moved here.
    pub(crate) call_accrual: Option<Accrual>,
    /// The same for a put.
    pub(crate) put_accrual: Option<Accrual>,
}

impl Event {
    /// An event with no call and no put.
    pub(crate) fn new(
        time: f64,
        moment: DateOrYears,
        coupon: f64,
        outstanding: f64,
        accrual: Accrual,
    ) -> Self {
        Self {
            time,
            moment,
            coupon,
            outstanding,
            accrued: accrual.interest,
            call_price: None,
            window_price: None,
            make_whole: None,
            put_price: None,
            put_window_price: None,
            accrual,
            call_accrual: None,
            put_accrual: None,
        }
    }

    /// The same without its call and its put.
    pub(crate) fn straight(&self) -> Self {
        Self::new(self.time, self.moment, self.coupon, self.outstanding, self.accrual)
    }

    /// The accrual that a call at this moment pays for.
    pub(crate) fn accrual_of_call(&self) -> Accrual {
        self.call_accrual.unwrap_or(self.accrual)
    }

    /// What a call at this moment pays on top of the coupon: its price and accrued interest.
    pub fn call_amount(&self) -> Option<f64> {
        self.call_price.map(|price| self.clean_amount(price) + self.accrual_of_call().interest)
    }

    /// What redeeming the outstanding principal at a clean `price` per 100 costs.
    pub(crate) fn clean_amount(&self, price: f64) -> f64 {
        price * (self.outstanding / PAR)
    }
}
