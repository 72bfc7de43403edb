//! The `[bond]` table.

use credit_instruments::Moment;
use credit_models::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;

use super::values::{Count, Day, Number, Payments, Rate, When, choose_or_first, unused};

pub const CALL_DATES: [(&str, CallDates); 2] = [("any", CallDates::Any), ("coupon", CallDates::Coupon)];
pub const CALENDARS: [(&str, Calendar); 3] =
    [("weekends", Calendar::Weekends), ("us-bond", Calendar::UsBond), ("target", Calendar::Target)];
pub const BUSINESS_DAYS: [(&str, BusinessDay); 5] = [
    ("unadjusted", BusinessDay::Unadjusted),
    ("following", BusinessDay::Following),
    ("modified-following", BusinessDay::ModifiedFollowing),
    ("preceding", BusinessDay::Preceding),
    ("modified-preceding", BusinessDay::ModifiedPreceding),
];

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
pub struct BondKeys {
    /// The principal, in money; 100 by default.
    face: Option<Number>,
    /// The rate per year; 0 for a zero.
    coupon: Option<Rate>,
    /// In place of a fixed coupon.
    floating: Option<FloatingKeys>,
    /// Coupons per year; 2 by default.
    frequency: Option<Payments>,
    /// When the principal is due.
    maturity: When,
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
    #[schemars(extend("enum" = ["any", "coupon"]))]
    call_dates: Option<String>,
    /// The calendar days of notice before a call.
    notice_days: Option<Count>,
    /// The holder's puts.
    #[serde(default)]
    puts: Vec<CallKeys>,
    /// Business days from the valuation date to settlement.
    settlement_days: Option<Count>,
    /// The business days.
    #[schemars(extend("enum" = ["weekends", "us-bond", "target"]))]
    calendar: Option<String>,
    /// How payments move to business days.
    #[schemars(extend("enum" = ["unadjusted", "following", "modified-following", "preceding", "modified-preceding"]))]
    business_day: Option<String>,
    /// Whether interest accrues between the moved dates.
    adjusted_accrual: Option<bool>,
    /// A label for the results.
    pub name: Option<String>,
    /// Its entry in default.writedown.
    pub seniority: Option<String>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table such as { from = 2, price = 100 }")]
struct CallKeys {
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
    /// The entry, made by the first of `kinds` if it stays open and by the second if it is for one day.
    fn build<T>(&self, field: String, [from, on]: [fn(Moment, f64) -> T; 2]) -> Result<T, InputError> {
        match (self.from, self.on) {
            (Some(When(start)), None) => Ok(from(start, self.price.0)),
            (None, Some(When(day))) => Ok(on(day, self.price.0)),
            (Some(_), _) => Err(InputError::new(field, "given both `from` and `on`", "given one of them")),
            _ => Err(InputError::new(field, "given neither `from` nor `on`", "given one of them")),
        }
    }
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table such as { margin = 0.01 }")]
struct FloatingKeys {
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
    fn build(&self) -> Floating {
        let floating = Floating::plus(self.margin.map_or(0.0, |rate| rate.0))
            .with_tenor(self.tenor.map_or(0.0, |years| years.0));
        let floating = self.reset_lag.map_or(floating, |years| floating.with_reset_lag(years.0));
        self.fixing.map_or(floating, |rate| floating.with_fixing(rate.0))
    }
}

impl BondKeys {
    /// The cash flows, for a model in which the bond is the firm's only debt.
    pub fn resolve_sole(&self, valuation: Option<Day>) -> Result<CashFlows, InputError> {
        unused("bond.seniority", &self.seniority, "since the bond is the firm's only debt in this model")?;
        self.resolve(valuation)
    }

    pub fn resolve(&self, valuation: Option<Day>) -> Result<CashFlows, InputError> {
        self.build()?.resolve(valuation.map(|day| day.0))
    }

    pub fn build(&self) -> Result<Bond, InputError> {
        let mut bond = Bond::maturing(self.maturity.0).coupon(self.coupon.map_or(0.0, |rate| rate.0));
        match &self.floating {
            Some(floating) => bond = bond.floating(floating.build()),
            None if self.coupon.is_none() => {
                return Err(InputError::missing("bond.coupon", "given; it is 0 for a zero"));
            }
            None => {}
        }
        if let Some(Number(face)) = self.face {
            bond = bond.face(face);
        }
        if let Some(Payments(frequency)) = self.frequency {
            bond = bond.frequency(frequency);
        }
        if let Some(name) = &self.day_count {
            bond = bond.day_count(name.parse()?);
        }
        if let Some(Day(date)) = self.issue_date {
            bond = bond.issue_date(date);
        }
        if let Some(Day(date)) = self.first_coupon_date {
            bond = bond.first_coupon_date(date);
        }
        if let Some(end_of_month) = self.end_of_month {
            bond = bond.end_of_month(end_of_month);
        }
        for (index, keys) in self.calls.iter().enumerate() {
            let call = keys.build(format!("bond.calls[{index}]"), [Call::from, Call::on])?;
            bond = bond.call(keys.make_whole.map_or(call, |spread| call.make_whole(spread.0)));
        }
        for (index, keys) in self.puts.iter().enumerate() {
            unused(&format!("bond.puts[{index}].make_whole"), &keys.make_whole, "of a put")?;
            bond = bond.put(keys.build(format!("bond.puts[{index}]"), [Put::from, Put::on])?);
        }
        let days = |field: &str, count: Option<Count>| {
            count.map_or(Ok(0), |Count(days)| {
                u32::try_from(days).map_err(|_| InputError::new(field, days, "a number of days"))
            })
        };
        bond.call_dates(choose_or_first("bond.call_dates", &self.call_dates, &CALL_DATES)?)
            .notice_days(days("bond.notice_days", self.notice_days)?)
            .settlement_days(days("bond.settlement_days", self.settlement_days)?)
            .calendar(choose_or_first("bond.calendar", &self.calendar, &CALENDARS)?)
            .business_day(choose_or_first("bond.business_day", &self.business_day, &BUSINESS_DAYS)?)
            .adjusted_accrual(self.adjusted_accrual.unwrap_or(false))
            .build()
    }
}
