//! The `[bond]` table.

use credit_math::InputError;
use schemars::JsonSchema;
use serde::Deserialize;

use super::choices::unused;
use super::floating::FloatingKeys;
use super::schedules::{CallKeys, CouponStepKeys, RepaymentKeys};
use super::values::{Count, Day, Maturity, Number, Payments, Rate};
use crate::{Bond, BondBuilder, BusinessDay, Calendar, CallDates, CashFlows, choices};

choices!(pub CallDatesName(CallDates):
    "any" => CallDates::Any, "coupon" => CallDates::Coupon, "reset" => CallDates::Reset);
choices!(pub CalendarName(Calendar):
    "weekends" => Calendar::Weekends,
    "us-bond" => Calendar::UsBond,
    "target" => Calendar::Target,
    "uk" => Calendar::Uk,
    "new-york" => Calendar::NewYork);
choices!(pub BusinessDayName(BusinessDay):
    "unadjusted" => BusinessDay::Unadjusted,
    "following" => BusinessDay::Following,
    "modified-following" => BusinessDay::ModifiedFollowing,
    "preceding" => BusinessDay::Preceding,
    "modified-preceding" => BusinessDay::ModifiedPreceding);

// The terms are in the order that a bond is stored in, for formats that leave out the names. The first
// release stored 17.
/// A bond's terms.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
#[schemars(extend("minItems" = 17))]
pub struct BondKeys {
    /// When the principal is due, or "perpetual".
    maturity: Maturity,
    /// The principal at issue, in money; 100 by default.
    face: Option<Number>,
    /// The rate per year; 0 for a zero.
    coupon: Option<Rate>,
    /// In place of a fixed coupon, or after it.
    floating: Option<FloatingKeys>,
    /// Coupons per year; 2 by default.
    frequency: Option<Payments>,
    /// 30/360 (the default), 30E/360, 30E/360 ISDA, Act/360, Act/365F, Act/Act ICMA or Act/Act ISDA.
    #[schemars(with = "Option<crate::DayCount>")]
    day_count: Option<String>,
    /// When interest starts.
    issue_date: Option<Day>,
    /// With issue_date, makes a long first coupon. Off the maturity's cycle, it sets the cycle.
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
    /// Changes in the coupon or the margin.
    #[serde(default)]
    coupon_steps: Option<Vec<CouponStepKeys>>,
    /// Principal that is repaid before maturity, past repayments included.
    #[serde(default)]
    sinking_fund: Option<Vec<RepaymentKeys>>,
    /// The last regular coupon, before a short or a long last period.
    #[serde(default)]
    last_coupon_date: Option<Day>,
    /// The business days before a coupon from which it goes to the seller.
    #[serde(default)]
    ex_coupon_days: Option<Count>,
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
        match (self.coupon, &self.floating) {
            (None, None) => Err(InputError::missing("bond.coupon", "given; it is 0 for a zero")),
            (None, Some(floating)) if floating.has_switch() => {
                Err(InputError::missing("bond.coupon", "given, as the fixed rate until bond.floating.from"))
            }
            _ => self.with_defaults(),
        }
    }

    /// Its cash flows on the `valuation` date.
    pub fn resolve(&self, valuation: Option<Day>) -> Result<CashFlows, InputError> {
        let bond = self.build()?;
        let mut flows = bond.resolve(valuation.map(|day| day.0))?;
        flows.assumptions.extend(bond.doubtful_units());
        let is_dated = flows.periods.iter().any(|period| period.date.is_some());
        if let Some(floating) = self.floating.as_ref().filter(|_| is_dated) {
            flows.assumptions.extend(floating.defaults(self.frequency.is_some(), self.day_count.is_some()));
        }
        Ok(flows)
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
            floating: self.floating.as_ref().map(FloatingKeys::build).transpose()?,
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
            coupon_steps: self.coupon_steps.iter().flatten().map(CouponStepKeys::build).collect(),
            sinking_fund: self.sinking_fund.iter().flatten().map(RepaymentKeys::build).collect(),
            last_coupon_date: self.last_coupon_date.map(|day| day.0),
            ex_coupon_days: days("bond.ex_coupon_days", self.ex_coupon_days)?,
        };
        BondBuilder(bond).build()
    }
}
