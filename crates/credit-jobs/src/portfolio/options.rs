//! What to price, and how.

use credit_io::curve::Kind;
use credit_io::{Conventions, YieldUnit};
use credit_models::prelude::*;

use super::holding::Holding;
use crate::{CurveSource, Source};

/// How floating coupons' margins are written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum MarginUnit {
    /// 125.
    BasisPoints,
    /// 1.25.
    Percent,
    /// 0.0125.
    Decimal,
}

impl MarginUnit {
    /// Each one's name.
    pub const NAMES: &[(&str, Self)] =
        &[("bp", Self::BasisPoints), ("percent", Self::Percent), ("decimal", Self::Decimal)];
}

/// The bonds of a portfolio.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Holdings {
    /// A table with a coupon, a maturity and a price for each.
    File(Source),
    /// Bonds with all their terms, to which the options for files do not apply.
    Bonds(Vec<Holding>),
}

/// A portfolio and its options, which are named after the flags of `credit portfolio` and have their defaults.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Portfolio {
    /// The bonds.
    pub holdings: Holdings,
    /// The riskless curve.
    pub curve: CurveSource,
    /// The valuation date.
    pub date: Date,
    /// Call schedules: a row of id, call date and call price for each entry.
    pub calls: Option<Source>,
    /// Shifts in every zero rate, after each of which the bonds are repriced.
    pub rate_shifts: Vec<f64>,
    /// The same in every spread.
    pub spread_shifts: Vec<f64>,
    /// Whether to add key-rate durations.
    pub key_rates: bool,
    /// Hull–White's mean reversion, per year.
    pub mean_reversion: f64,
    /// The short rate's volatility, per root year.
    pub volatility: f64,
    /// The share of its value that a bond loses in default.
    pub loss: f64,
    /// The error wanted in each price, per 100.
    pub tolerance: f64,
    /// The row of the curve file, if it is not that of `date`.
    pub curve_date: Option<Date>,
    /// What the curve file holds.
    pub curve_kind: Option<Kind>,
    /// How the curve's rates compound.
    pub compounding: Option<Frequency>,
    /// The days on which a bond can be called, from its call date.
    pub call_dates: CallDates,
    /// The calendar days of notice before a call.
    pub notice_days: u32,
    /// The coupons per year, where the file does not say.
    pub frequency: Frequency,
    /// The day count, where the file does not say.
    pub day_count: DayCount,
    /// Business days from `date` to settlement. The curve is rolled forward by them.
    pub settlement_days: u32,
    /// The business days.
    pub calendar: Calendar,
    /// How payments move to business days.
    pub business_day: BusinessDay,
    /// What the files leave open.
    pub conventions: Conventions,
    /// Pairs of a field's key and the name of its column, which is empty for none.
    pub columns: Vec<(String, String)>,
    /// The unit of coupons that have no percent sign.
    pub coupon_unit: Option<YieldUnit>,
    /// The face that the file's prices are quoted on.
    pub per: Option<f64>,
    /// Whether prices include accrued interest.
    pub dirty: bool,
    /// Coupon steps: a row of id, date, and coupon or margin for each.
    pub coupon_steps: Option<Source>,
    /// Sinking funds: a row of id, date, and amount or factor for each repayment.
    pub sinking_fund: Option<Source>,
    /// Prices or yields by id, and by date if it has dates. They take the place of the holdings' own.
    pub prices: Option<Source>,
    /// As `columns`, for `calls`.
    pub calls_columns: Vec<(String, String)>,
    /// The same for `coupon_steps`.
    pub coupon_steps_columns: Vec<(String, String)>,
    /// The same for `sinking_fund`.
    pub sinking_fund_columns: Vec<(String, String)>,
    /// The same for `prices`.
    pub prices_columns: Vec<(String, String)>,
    /// The unit of margins that show none.
    pub margin_unit: Option<MarginUnit>,
    /// The business days before a coupon from which it stays with the seller, where the file does not say.
    pub ex_coupon_days: u32,
    /// How `oas` and `z_spread` are quoted, if not continuously compounded.
    pub spread_compounding: Option<Frequency>,
    /// Whether to work out par calls, switch dates and long first coupons from the file's own yields and durations.
    pub infer_terms: bool,
}

impl Portfolio {
    /// The holdings on a date, with every option at its default.
    pub fn new(holdings: Holdings, curve: CurveSource, date: Date) -> Self {
        Self {
            holdings,
            curve,
            date,
            calls: None,
            rate_shifts: Vec::new(),
            spread_shifts: Vec::new(),
            key_rates: false,
            mean_reversion: 0.03,
            volatility: 0.01,
            loss: 0.6,
            tolerance: Method::default().tolerance(),
            curve_date: None,
            curve_kind: None,
            compounding: None,
            call_dates: CallDates::default(),
            notice_days: 0,
            frequency: Frequency::PerYear(2),
            day_count: DayCount::default(),
            settlement_days: 0,
            calendar: Calendar::default(),
            business_day: BusinessDay::default(),
            conventions: Conventions::default(),
            columns: Vec::new(),
            coupon_unit: None,
            per: None,
            dirty: false,
            coupon_steps: None,
            sinking_fund: None,
            prices: None,
            calls_columns: Vec::new(),
            coupon_steps_columns: Vec::new(),
            sinking_fund_columns: Vec::new(),
            prices_columns: Vec::new(),
            margin_unit: None,
            ex_coupon_days: 0,
            spread_compounding: None,
            infer_terms: false,
        }
    }
}
