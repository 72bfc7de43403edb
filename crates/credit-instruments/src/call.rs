//! The rights to end a bond early: the issuer's calls and the holder's puts.

use credit_math::InputError;
use serde::{Deserialize, Serialize};

use crate::{DateOrYears, allowed};

/// One entry of either schedule.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ScheduleEntry {
    pub moment: DateOrYears,
    pub price: f64,
    pub stays_open: bool,
    pub make_whole: Option<f64>,
}

impl ScheduleEntry {
    fn new(moment: DateOrYears, price: f64, stays_open: bool) -> Self {
        Self { moment, price, stays_open, make_whole: None }
    }

    /// The name of the entry's date in an error, given its `list` and its place there.
    pub fn field(&self, list: &str, index: usize) -> String {
        format!("bond.{list}[{index}].{}", if self.stays_open { "from" } else { "on" })
    }

    pub fn check(&self, list: &str, index: usize) -> Result<(), InputError> {
        // A price of 1.02 is a share of face typed where a price per 100 belongs.
        let field = format!("bond.{list}[{index}].price");
        allowed::REDEMPTION_PRICE.check(&field, self.price).map_err(|error| {
            InputError::new(&field, error.value(), format!("per 100 of face, {}", error.allowed()))
        })?;
        let field = format!("bond.{list}[{index}].make_whole");
        allowed::MAKE_WHOLE.check(&field, self.make_whole.unwrap_or(0.0)).map(drop)
    }
}

/// One entry of a call schedule. The holder gets the price, accrued interest and that day's coupon.
///
/// The time before the first entry is a lock-out, and a row of entries is a step-down.
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Call(pub(crate) ScheduleEntry);

impl Call {
    /// Callable at `price`, clean and per 100 of face, from `start` until the next entry or maturity.
    pub fn starting(start: impl Into<DateOrYears>, price: f64) -> Self {
        Self(ScheduleEntry::new(start.into(), price, true))
    }

    /// Callable at `price`, clean and per 100 of face, on `day` alone.
    pub fn on(day: impl Into<DateOrYears>, price: f64) -> Self {
        Self(ScheduleEntry::new(day.into(), price, false))
    }

    /// Makes the issuer pay the value of the remaining payments where that is more than the price.
    ///
    /// They are discounted at the riskless curve plus `spread`, a decimal. They run to the next entry
    /// that is not make-whole, as if the bond were called then, or else to maturity.
    pub fn make_whole(self, spread: f64) -> Self {
        Self(ScheduleEntry { make_whole: Some(spread), ..self.0 })
    }
}

/// One entry of a put schedule. The holder may take the price, accrued interest and that day's coupon.
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Put(pub(crate) ScheduleEntry);

impl Put {
    /// Putable at `price`, clean and per 100 of face, from `start` until the next entry or maturity.
    pub fn starting(start: impl Into<DateOrYears>, price: f64) -> Self {
        Self(ScheduleEntry::new(start.into(), price, true))
    }

    /// Putable at `price`, clean and per 100 of face, on `day` alone.
    pub fn on(day: impl Into<DateOrYears>, price: f64) -> Self {
        Self(ScheduleEntry::new(day.into(), price, false))
    }
}

/// The days on which a [`Call::starting`] or a [`Put::starting`] entry can be used.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CallDates {
    /// Any day: an American option.
    #[default]
    Any,
    /// Coupon dates only: a Bermudan option.
    Coupon,
    /// Only the days on which a floating coupon's index is set, the switch to it included.
    Reset,
}
