//! What to price, and how.

use credit_io::curve::Kind;
use credit_io::{Conventions, YieldUnit};
use credit_math::Allowed;
use credit_models::prelude::*;

use crate::{CurveSource, Source};

/// One bond that is held.
#[derive(Debug, Clone)]
#[must_use]
pub struct Holding {
    pub(super) id: String,
    pub(super) bond: Bond,
    pub(super) price: f64,
    pub(super) face: Option<f64>,
}

impl Holding {
    /// A bond at a price per 100, with the `face` that is held, which is negative for a short position.
    pub fn new(id: &str, bond: Bond, price: f64, face: Option<f64>) -> Result<Self, InputError> {
        let face = face.map(|face| Allowed::at_least(-1e18).at_most(1e18).check("face", face)).transpose()?;
        Ok(Self { id: id.to_owned(), bond, price: Allowed::above(0.0).check("price", price)?, face })
    }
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
        }
    }
}
