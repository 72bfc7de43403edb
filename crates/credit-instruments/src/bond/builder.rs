//! Setting a bond's terms one at a time.

use credit_math::InputError;

use super::{Bond, BondBuilder};
use crate::sinking_fund::Repayment;
use crate::steps::CouponStep;
use crate::{BusinessDay, Calendar, Call, CallDates, Date, DateOrYears, DayCount, Floating, Frequency, Put};

impl BondBuilder {
    /// The principal at issue, in money.
    pub fn face(self, face: f64) -> Self {
        Self(Bond { face, ..self.0 })
    }

    /// The coupon rate per year, as a decimal.
    pub fn coupon(self, coupon: f64) -> Self {
        Self(Bond { coupon, ..self.0 })
    }

    /// Makes the coupon follow a rate, in place of a fixed one or [after it](Floating::starting).
    pub fn floating(self, floating: Floating) -> Self {
        Self(Bond { floating: Some(floating), ..self.0 })
    }

    /// How often coupons are paid. They count back from maturity.
    pub fn frequency(self, frequency: Frequency) -> Self {
        Self(Bond { frequency, ..self.0 })
    }

    /// How interest accrues between the coupon dates of a dated bond.
    pub fn day_count(self, day_count: DayCount) -> Self {
        Self(Bond { day_count, ..self.0 })
    }

    /// The day on which interest starts. Off the coupon cycle, it makes a short first coupon.
    pub fn issue_date(self, date: Date) -> Self {
        Self(Bond { issue_date: Some(date), ..self.0 })
    }

    /// The first coupon's date, to make a long first coupon. Until it is paid, the issue date is needed too.
    ///
    /// Off the maturity's cycle it sets the cycle, and the last coupon is short.
    pub fn first_coupon_date(self, date: Date) -> Self {
        Self(Bond { first_coupon_date: Some(date), ..self.0 })
    }

    /// The last regular coupon's date, from which the others count back. The period after it may be short or long.
    pub fn last_coupon_date(self, date: Date) -> Self {
        Self(Bond { last_coupon_date: Some(date), ..self.0 })
    }

    /// Changes the fixed `coupon` for the periods that start on or after `from`. Steps may come in any order.
    pub fn coupon_step(mut self, from: impl Into<DateOrYears>, coupon: f64) -> Self {
        self.0.coupon_steps.push(CouponStep { from: from.into(), coupon: Some(coupon), margin: None });
        self
    }

    /// Changes a floating coupon's `margin` in the same way.
    pub fn margin_step(mut self, from: impl Into<DateOrYears>, margin: f64) -> Self {
        self.0.coupon_steps.push(CouponStep { from: from.into(), coupon: None, margin: Some(margin) });
        self
    }

    /// Adds to the sinking fund: `amount` per 100 of the face at issue is repaid at par `on` a coupon date.
    ///
    /// Past repayments belong in the list too, since prices are per 100 of what is still outstanding.
    pub fn repayment(mut self, on: impl Into<DateOrYears>, amount: f64) -> Self {
        self.0.sinking_fund.push(Repayment { on: on.into(), amount });
        self
    }

    /// Leaves a coupon with the seller if settlement is this many business days before it, or fewer. The default is 0.
    pub fn ex_coupon_days(self, ex_coupon_days: u32) -> Self {
        Self(Bond { ex_coupon_days, ..self.0 })
    }

    /// Whether a bond that matures on a month's last day pays on months' last days. By default it does.
    pub fn end_of_month(self, end_of_month: bool) -> Self {
        Self(Bond { end_of_month, ..self.0 })
    }

    /// Adds an entry to the call schedule. Entries may come in any order.
    pub fn call(mut self, call: Call) -> Self {
        self.0.calls.push(call);
        self
    }

    /// Adds an entry to the put schedule. Entries may come in any order.
    pub fn put(mut self, put: Put) -> Self {
        self.0.puts.push(put);
        self
    }

    /// The calendar days by which the issuer must announce a call. The default is 0.
    pub fn notice_days(self, notice_days: u32) -> Self {
        Self(Bond { notice_days, ..self.0 })
    }

    /// The business days from a trade to its settlement. The default is 0.
    pub fn settlement_days(self, settlement_days: u32) -> Self {
        Self(Bond { settlement_days, ..self.0 })
    }

    /// The business days, for settlement and for payments. The default is every weekday.
    pub fn calendar(self, calendar: Calendar) -> Self {
        Self(Bond { calendar, ..self.0 })
    }

    /// How the dates of coupons, calls, puts and maturity move to business days. By default they stay.
    pub fn business_day(self, business_day: BusinessDay) -> Self {
        Self(Bond { business_day, ..self.0 })
    }

    /// Whether interest accrues between the moved dates, which changes the coupons. By default it does not.
    pub fn adjusted_accrual(self, adjusted_accrual: bool) -> Self {
        Self(Bond { adjusted_accrual, ..self.0 })
    }

    /// The days on which [`Call::starting`] and [`Put::starting`] entries can be used.
    pub fn call_dates(self, call_dates: CallDates) -> Self {
        Self(Bond { call_dates, ..self.0 })
    }

    /// Checks the terms. Those that depend on the valuation date are checked by [`Bond::resolve`].
    pub fn build(self) -> Result<Bond, InputError> {
        self.0.check().map(|()| self.0)
    }
}
