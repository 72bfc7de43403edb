//! The `[bond]` table.

use credit_math::InputError;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::choices::unused;
use super::values::{Count, Day, Number, Payments, Rate, When};
use crate::call::ScheduleEntry;
use crate::{Bond, BondBuilder, BusinessDay, Calendar, Call, CallDates, CashFlows, Floating, Put, choices};

choices!(pub CallDatesName(CallDates): "any" => CallDates::Any, "coupon" => CallDates::Coupon);
choices!(pub CalendarName(Calendar):
    "weekends" => Calendar::Weekends, "us-bond" => Calendar::UsBond, "target" => Calendar::Target);
choices!(pub BusinessDayName(BusinessDay):
    "unadjusted" => BusinessDay::Unadjusted,
    "following" => BusinessDay::Following,
    "modified-following" => BusinessDay::ModifiedFollowing,
    "preceding" => BusinessDay::Preceding,
    "modified-preceding" => BusinessDay::ModifiedPreceding);

// The terms are in the order that a bond is stored in, for formats that leave out the names.
/// A bond's terms.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
pub struct BondKeys {
    /// When the principal is due.
    maturity: When,
    /// The principal, in money; 100 by default.
    face: Option<Number>,
    /// The rate per year; 0 for a zero.
    coupon: Option<Rate>,
    /// In place of a fixed coupon.
    floating: Option<FloatingKeys>,
    /// Coupons per year; 2 by default.
    frequency: Option<Payments>,
    /// 30/360 (the default), 30E/360, Act/360, Act/365F or Act/Act ICMA.
    day_count: Option<String>,
    /// When interest starts.
    issue_date: Option<Day>,
    /// With issue_date, makes a long first coupon.
    first_coupon_date: Option<Day>,
    /// Whether a month-end maturity makes month-end coupons; true by default.
    end_of_month: Option<bool>,
    /// The issuer's calls.
    #[serde(default)]
    calls: Vec<CallKeys>,
    /// The days on which a `from` entry can be used.
    call_dates: Option<CallDatesName>,
    /// The calendar days of notice before a call.
    notice_days: Option<Count>,
    /// The holder's puts.
    #[serde(default)]
    puts: Vec<CallKeys>,
    /// Business days from the valuation date to settlement.
    settlement_days: Option<Count>,
    /// The business days.
    calendar: Option<CalendarName>,
    /// How payments move to business days.
    business_day: Option<BusinessDayName>,
    /// Whether interest accrues between the moved dates.
    adjusted_accrual: Option<bool>,
    /// A label for the results.
    #[serde(default)]
    pub name: Option<String>,
    /// Its entry in default.writedown.
    #[serde(default)]
    pub seniority: Option<String>,
}

impl BondKeys {
    /// The checked bond. The coupon must be stated, so that a slip does not make a zero.
    pub fn build(&self) -> Result<Bond, InputError> {
        if self.coupon.is_none() && self.floating.is_none() {
            return Err(InputError::missing("bond.coupon", "given; it is 0 for a zero"));
        }
        self.with_defaults()
    }

    /// Its cash flows on the `valuation` date.
    pub fn resolve(&self, valuation: Option<Day>) -> Result<CashFlows, InputError> {
        self.build()?.resolve(valuation.map(|day| day.0))
    }

    /// The same, for a model in which the bond is the firm's only debt.
    pub fn resolve_sole(&self, valuation: Option<Day>) -> Result<CashFlows, InputError> {
        unused("bond.seniority", &self.seniority, "since the bond is the firm's only debt in this model")?;
        self.resolve(valuation)
    }

    /// The checked bond, with the builder's default for each term that is left out.
    pub(super) fn with_defaults(&self) -> Result<Bond, InputError> {
        let BondBuilder(usual) = Bond::maturing(self.maturity.0);
        let days = |field: &str, count: Option<Count>| {
            let days = count.map_or(0, |count| count.0);
            u32::try_from(days).map_err(|_| InputError::new(field, days, "a number of days"))
        };
        let call = |(keys, index): (&CallKeys, usize)| keys.call(&format!("bond.calls[{index}]"));
        let put = |(keys, index): (&CallKeys, usize)| keys.put(&format!("bond.puts[{index}]"));
        let bond = Bond {
            maturity: usual.maturity,
            face: self.face.map_or(usual.face, |face| face.0),
            coupon: self.coupon.map_or(usual.coupon, |rate| rate.0),
            floating: self.floating.as_ref().map(FloatingKeys::build),
            frequency: self.frequency.map_or(usual.frequency, |payments| payments.0),
            day_count: self.day_count.as_deref().map_or(Ok(usual.day_count), str::parse)?,
            issue_date: self.issue_date.map(|day| day.0),
            first_coupon_date: self.first_coupon_date.map(|day| day.0),
            end_of_month: self.end_of_month.unwrap_or(usual.end_of_month),
            calls: self.calls.iter().zip(0..).map(call).collect::<Result<_, _>>()?,
            call_dates: self.call_dates.map_or(usual.call_dates, |name| name.0),
            notice_days: days("bond.notice_days", self.notice_days)?,
            puts: self.puts.iter().zip(0..).map(put).collect::<Result<_, _>>()?,
            settlement_days: days("bond.settlement_days", self.settlement_days)?,
            calendar: self.calendar.map_or(usual.calendar, |name| name.0),
            business_day: self.business_day.map_or(usual.business_day, |name| name.0),
            adjusted_accrual: self.adjusted_accrual.unwrap_or(usual.adjusted_accrual),
        };
        BondBuilder(bond).build()
    }
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table such as { from = 2, price = 100 }")]
pub(super) struct CallKeys {
    /// Open from then until the next entry.
    from: Option<When>,
    /// On that day alone.
    on: Option<When>,
    /// Clean, per 100.
    price: Number,
    /// The spread at which a make-whole call discounts the remaining payments.
    make_whole: Option<Rate>,
}

impl CallKeys {
    pub fn of(entry: ScheduleEntry) -> Self {
        Self {
            from: entry.stays_open.then_some(When(entry.moment)),
            on: (!entry.stays_open).then_some(When(entry.moment)),
            price: Number(entry.price),
            make_whole: entry.make_whole.map(Rate),
        }
    }

    pub fn call(&self, field: &str) -> Result<Call, InputError> {
        let call = match (self.from, self.on) {
            (Some(When(start)), None) => Call::starting(start, self.price.0),
            (None, Some(When(day))) => Call::on(day, self.price.0),
            (Some(_), _) => Err(InputError::new(field, "given both `from` and `on`", "given one of them"))?,
            _ => Err(InputError::new(field, "given neither `from` nor `on`", "given one of them"))?,
        };
        Ok(self.make_whole.map_or(call, |spread| call.make_whole(spread.0)))
    }

    pub fn put(&self, field: &str) -> Result<Put, InputError> {
        unused(&format!("{field}.make_whole"), &self.make_whole, "of a put")?;
        Ok(Put(self.call(field)?.0))
    }
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table such as { margin = 0.01 }")]
pub(super) struct FloatingKeys {
    /// Over the index.
    margin: Option<Rate>,
    /// The index's tenor in years; 0 for the short rate.
    tenor: Option<Number>,
    /// The years before each payment at which the index is read.
    reset_lag: Option<Number>,
    /// The index for coupons that are already set.
    fixing: Option<Rate>,
}

impl FloatingKeys {
    pub fn build(&self) -> Floating {
        let floating = Floating::plus(self.margin.map_or(0.0, |rate| rate.0))
            .with_tenor(self.tenor.map_or(0.0, |years| years.0));
        let floating = self.reset_lag.map_or(floating, |years| floating.with_reset_lag(years.0));
        self.fixing.map_or(floating, |rate| floating.with_fixing(rate.0))
    }
}
