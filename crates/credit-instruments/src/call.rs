//! The issuer's right to redeem early.

use crate::Moment;

/// One entry of a call schedule. The holder gets the price, accrued interest and that day's coupon.
///
/// The time before the first entry is a lock-out, and a row of entries is a step-down.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Call {
    pub(crate) moment: Moment,
    pub(crate) price: f64,
    pub(crate) stays_open: bool,
}

impl Call {
    /// Callable at `price`, clean and per 100 of face, from `start` until the next entry or maturity.
    pub fn from(start: impl Into<Moment>, price: f64) -> Self {
        Self { moment: start.into(), price, stays_open: true }
    }

    /// Callable at `price`, clean and per 100 of face, on `day` alone.
    pub fn on(day: impl Into<Moment>, price: f64) -> Self {
        Self { moment: day.into(), price, stays_open: false }
    }

    /// The name of the entry's date in an error, given its place in the schedule.
    pub(crate) fn field(&self, index: usize) -> String {
        format!("bond.calls[{index}].{}", if self.stays_open { "from" } else { "on" })
    }
}

/// The days on which a [`Call::from`] entry can be used.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum CallDates {
    /// Any day: an American call.
    #[default]
    Any,
    /// Coupon dates only: a Bermudan call.
    Coupon,
}
