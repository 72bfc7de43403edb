//! A bond's terms, checked when built.

use credit_math::{Allowed, InputError};
use serde::Serialize;

use crate::{BusinessDay, Calendar, Call, CallDates, Date, DateOrYears, DayCount, Floating, Put};

/// The longest time to maturity, in years.
pub(crate) const MAX_YEARS: f64 = 200.0;

/// The most entries in a schedule of calls or puts.
const MAX_ENTRIES: usize = 10_000;

/// How often coupons are paid. A bond's yield compounds the same way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Frequency {
    /// As a steady stream, so that nothing accrues.
    Continuous,
    /// This many times a year: 1, 2, 3, 4, 6 or 12.
    PerYear(u32),
}

/// The terms of a bond. Every model prices this one type.
///
/// With `serde` its keys are those of a job's `[bond]`, and reading it makes the same checks as building it.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Bond {
    pub(crate) maturity: DateOrYears,
    pub(crate) face: f64,
    pub(crate) coupon: f64,
    pub(crate) floating: Option<Floating>,
    pub(crate) frequency: Frequency,
    pub(crate) day_count: DayCount,
    pub(crate) issue_date: Option<Date>,
    pub(crate) first_coupon_date: Option<Date>,
    pub(crate) end_of_month: bool,
    pub(crate) calls: Vec<Call>,
    pub(crate) call_dates: CallDates,
    pub(crate) notice_days: u32,
    pub(crate) puts: Vec<Put>,
    pub(crate) settlement_days: u32,
    pub(crate) calendar: Calendar,
    pub(crate) business_day: BusinessDay,
    pub(crate) adjusted_accrual: bool,
}

/// A [`Bond`] that is not yet checked.
#[derive(Debug, Clone)]
#[must_use]
pub struct BondBuilder(pub(crate) Bond);

impl Bond {
    /// Starts a bond that matures on a date or in a number of years.
    ///
    /// Until told otherwise it has a face of 100, no coupon, two periods a year, 30/360 and no calls.
    pub fn maturing(maturity: impl Into<DateOrYears>) -> BondBuilder {
        BondBuilder(Self {
            maturity: maturity.into(),
            face: 100.0,
            coupon: 0.0,
            floating: None,
            frequency: Frequency::PerYear(2),
            day_count: DayCount::default(),
            issue_date: None,
            first_coupon_date: None,
            end_of_month: true,
            calls: Vec::new(),
            call_dates: CallDates::default(),
            notice_days: 0,
            puts: Vec::new(),
            settlement_days: 0,
            calendar: Calendar::default(),
            business_day: BusinessDay::default(),
            adjusted_accrual: false,
        })
    }

    /// The principal, in money.
    pub fn face(&self) -> f64 {
        self.face
    }

    /// The fixed coupon rate per year, as a decimal; 0 for a floating note.
    pub fn coupon(&self) -> f64 {
        self.coupon
    }

    /// The same bond without its calls and puts.
    pub fn straight(&self) -> Self {
        Self { calls: Vec::new(), puts: Vec::new(), ..self.clone() }
    }

    /// When the principal is due.
    pub fn maturity(&self) -> DateOrYears {
        self.maturity
    }

    pub(crate) fn payment_date(&self, due: Date) -> Date {
        self.calendar.adjust(due, self.business_day)
    }
}

impl BondBuilder {
    /// The principal, in money.
    pub fn face(self, face: f64) -> Self {
        Self(Bond { face, ..self.0 })
    }

    /// The coupon rate per year, as a decimal.
    pub fn coupon(self, coupon: f64) -> Self {
        Self(Bond { coupon, ..self.0 })
    }

    /// Makes the coupon follow a rate, in place of a fixed one.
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

    /// The first coupon's date, to make a long first coupon. It needs an issue date.
    pub fn first_coupon_date(self, date: Date) -> Self {
        Self(Bond { first_coupon_date: Some(date), ..self.0 })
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
        let bond = self.0;
        Allowed::above(0.0).check("bond.face", bond.face)?;
        Allowed::at_least(1e-100).at_most(1e100).check("bond.face", bond.face)?;
        Allowed::at_least(0.0).below(1.0).as_rate().check("bond.coupon", bond.coupon)?;
        if let DateOrYears::Years(years) = bond.maturity {
            Allowed::at_least(0.0).at_most(MAX_YEARS).check("bond.maturity", years)?;
        }
        match bond.frequency {
            Frequency::PerYear(count) if count == 0 || 12 % count != 0 => {
                let allowed = "1, 2, 3, 4, 6, 12 or \"continuous\"; for a zero, set the coupon to 0";
                return Err(InputError::new("bond.frequency", count, allowed));
            }
            Frequency::Continuous if bond.call_dates == CallDates::Coupon => {
                let allowed = "\"any\" when coupons are continuous and so have no dates";
                return Err(InputError::new("bond.call_dates", "\"coupon\"", allowed));
            }
            _ => {}
        }
        for (list, length) in [("bond.calls", bond.calls.len()), ("bond.puts", bond.puts.len())] {
            if length > MAX_ENTRIES {
                return Err(InputError::new(
                    list,
                    format!("{length} long"),
                    format!("at most {MAX_ENTRIES} long"),
                ));
            }
        }
        bond.calls.iter().enumerate().try_for_each(|(index, call)| call.0.check("calls", index))?;
        bond.puts.iter().enumerate().try_for_each(|(index, put)| put.0.check("puts", index))?;
        Allowed::at_least(0.0).at_most(366.0).check("bond.notice_days", bond.notice_days.into())?;
        Allowed::at_least(0.0).at_most(30.0).check("bond.settlement_days", bond.settlement_days.into())?;
        if let Some(floating) = bond.floating {
            floating.check()?;
            if bond.coupon != 0.0 {
                return Err(InputError::new("bond.coupon", bond.coupon, "left out of a floating note"));
            }
            if bond.frequency == Frequency::Continuous {
                return Err(InputError::new(
                    "bond.frequency",
                    "\"continuous\"",
                    "a number for a floating note",
                ));
            }
        }
        check_first_period(&bond)?;
        Ok(bond)
    }
}

fn check_first_period(bond: &Bond) -> Result<(), InputError> {
    let Some(issue) = bond.issue_date else {
        return match bond.first_coupon_date {
            Some(_) => Err(InputError::missing("bond.issue_date", "given with bond.first_coupon_date")),
            None => Ok(()),
        };
    };
    let DateOrYears::Date(maturity) = bond.maturity else {
        return Err(InputError::new("bond.maturity", bond.maturity, "a date when bond.issue_date is given"));
    };
    if issue >= maturity {
        return Err(InputError::new("bond.issue_date", issue, format!("before the maturity, {maturity}")));
    }
    match bond.first_coupon_date {
        Some(first) if bond.frequency == Frequency::Continuous => {
            Err(InputError::new("bond.first_coupon_date", first, "left out when coupons are continuous"))
        }
        Some(first) if first <= issue || first > maturity => {
            let allowed =
                format!("after the issue date, {issue}, and no later than the maturity, {maturity}");
            Err(InputError::new("bond.first_coupon_date", first, allowed))
        }
        _ => Ok(()),
    }
}
