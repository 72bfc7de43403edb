//! The `[bond.floating]` table.

use credit_math::InputError;
use schemars::JsonSchema;
use serde::Deserialize;

use super::values::{Number, Payments, Rate, When};
use crate::{DayCount, Floating, Index, choices};

choices!(pub IndexName(Index): "overnight" => Index::Overnight, "term" => Index::Term, "par-yield" => Index::ParYield);

// The terms are in the order that they are stored in, for formats that leave out the names. The first
// release stored 4.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table such as { index = \"overnight\", margin = 0.01 }")]
#[schemars(extend("minItems" = 4))]
pub(super) struct FloatingKeys {
    /// Over the index.
    margin: Option<Rate>,
    /// The index's tenor in years.
    tenor: Option<Number>,
    /// With no index, the years before each payment at which the rate is read.
    reset_lag: Option<Number>,
    /// The index as it was last set; for an overnight index, the rate so far in this period.
    fixing: Option<Rate>,
    /// The market rate that the coupon follows.
    #[serde(default)]
    index: Option<IndexName>,
    /// When the fixed coupon gives way to this one.
    #[serde(default)]
    from: Option<When>,
    /// Floating coupons per year; the bond's by default.
    #[serde(default)]
    frequency: Option<Payments>,
    /// Their day count; the bond's by default.
    #[serde(default)]
    #[schemars(with = "Option<crate::DayCount>")]
    day_count: Option<String>,
    /// The least that the index plus the margin can be.
    #[serde(default)]
    floor: Option<Rate>,
    /// The most.
    #[serde(default)]
    cap: Option<Rate>,
}

impl FloatingKeys {
    /// Whether a fixed coupon comes first.
    pub fn has_switch(&self) -> bool {
        self.from.is_some()
    }

    /// What is said of a money-market coupon that gets a fixed bond's defaults, unless the bond states its own.
    pub fn defaults(&self, has_frequency: bool, has_day_count: bool) -> impl Iterator<Item = String> {
        let is_short = self.index.is_some_and(|index| index.0 != Index::ParYield);
        let defaults = [
            (has_frequency || self.frequency.is_some(), "frequency", "is paid twice a year", "4"),
            (has_day_count || self.day_count.is_some(), "day_count", "accrues on 30/360", "\"Act/360\""),
        ];
        defaults.into_iter().filter(move |own| is_short && !own.0).map(|(_, key, default, usual)| {
            format!("there is no bond.floating.{key}, so the floating coupon {default}; most have {usual}")
        })
    }

    pub fn build(&self) -> Result<Floating, InputError> {
        let rate = |rate: Option<Rate>| rate.map(|rate| rate.0);
        let placed =
            |error: InputError| InputError::new("bond.floating.day_count", error.value(), error.allowed());
        Ok(Floating {
            margin: rate(self.margin).unwrap_or(0.0),
            tenor: self.tenor.map_or(0.0, |years| years.0),
            reset_lag: self.reset_lag.map(|years| years.0),
            fixing: rate(self.fixing),
            index: self.index.map(|name| name.0),
            from: self.from.map(|when| when.0),
            frequency: self.frequency.map(|payments| payments.0),
            day_count: self.day_count.as_deref().map(str::parse::<DayCount>).transpose().map_err(placed)?,
            floor: rate(self.floor),
            cap: rate(self.cap),
        })
    }
}
