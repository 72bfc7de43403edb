//! A bond's terms, checked when built.

mod builder;
mod checks;

use serde::{Serialize, Serializer};

use crate::sinking_fund::Repayment;
use crate::steps::CouponStep;
use crate::{BusinessDay, Calendar, Call, CallDates, Date, DateOrYears, DayCount, Floating, Frequency, Put};

/// The maturity of a bond that has none.
pub(crate) const NEVER: DateOrYears = DateOrYears::Years(f64::INFINITY);

/// The terms of a bond. Every model prices this one type.
///
/// With `serde` its keys are those of a job's `[bond]`, and reading it makes the same checks as building it.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Bond {
    #[serde(serialize_with = "store_maturity")]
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
    pub(crate) coupon_steps: Vec<CouponStep>,
    pub(crate) sinking_fund: Vec<Repayment>,
    pub(crate) last_coupon_date: Option<Date>,
    pub(crate) ex_coupon_days: u32,
}

fn store_maturity<S: Serializer>(maturity: &DateOrYears, serializer: S) -> Result<S::Ok, S::Error> {
    if *maturity == NEVER { serializer.collect_str(maturity) } else { maturity.serialize(serializer) }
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
            coupon_steps: Vec::new(),
            sinking_fund: Vec::new(),
            last_coupon_date: None,
            ex_coupon_days: 0,
        })
    }

    /// Starts a bond that never matures.
    ///
    /// Its coupons count forward from the switch to a floating coupon, or else from its first coupon or its issue.
    pub fn perpetual() -> BondBuilder {
        Self::maturing(NEVER)
    }

    /// Whether it never matures.
    pub fn is_perpetual(&self) -> bool {
        self.maturity == NEVER
    }

    /// The principal at issue, in money.
    pub fn face(&self) -> f64 {
        self.face
    }

    /// The fixed coupon rate per year, as a decimal, before any step or switch; 0 for a floating note.
    pub fn coupon(&self) -> f64 {
        self.coupon
    }

    /// The same bond without its calls and puts.
    pub fn straight(&self) -> Self {
        Self { calls: Vec::new(), puts: Vec::new(), ..self.clone() }
    }

    /// When the principal is due. For a perpetual that is infinitely many years, which print as `perpetual`.
    pub fn maturity(&self) -> DateOrYears {
        self.maturity
    }

    pub(crate) fn payment_date(&self, due: Date) -> Date {
        self.calendar.adjust(due, self.business_day)
    }

    /// When something due at `moment` is paid.
    pub(crate) fn paid(&self, moment: DateOrYears) -> DateOrYears {
        if let DateOrYears::Date(date) = moment { self.payment_date(date).into() } else { moment }
    }

    /// When a fixed coupon gives way to a floating one.
    pub(crate) fn switch(&self) -> Option<DateOrYears> {
        self.floating?.from
    }
}
