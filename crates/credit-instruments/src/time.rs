//! Dates, and the model time that they are resolved to.

use std::fmt;

use credit_math::{Allowed, InputError};
use jiff::Span;
pub use jiff::civil::Date;
use serde::{Deserialize, Serialize};

/// Two model times closer than this, about a third of a second, are the same moment.
pub const SAME_TIME: f64 = 1e-8;

/// A calendar date, checked.
pub fn date(year: i16, month: i8, day: i8) -> Result<Date, InputError> {
    Date::new(year, month, day)
        .map_err(|_| InputError::new("date", format!("{year}-{month:02}-{day:02}"), "a day of the calendar"))
}

/// The days from `start` to `end`, negative if `end` comes first.
pub(crate) fn days(start: Date, end: Date) -> f64 {
    (end.duration_since(start).as_hours() / 24) as f64
}

/// Model time: Act/365F years from `valuation` to `date`.
pub(crate) fn years(valuation: Date, date: Date) -> f64 {
    days(valuation, date) / 365.0
}

/// A point in time, given either way.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "a number of years or a date")]
pub enum DateOrYears {
    /// Years after the valuation date.
    Years(f64),
    /// A calendar date. It needs a valuation date to be resolved.
    Date(Date),
}

impl DateOrYears {
    /// The end of a tenor of `years` from `start`. It is a date if that is whole months, or else whole Act/365F days.
    pub fn tenor(start: Date, years: f64) -> Self {
        let whole = |count: f64| ((count - count.round()).abs() < 1e-6).then_some(count.round() as i64);
        let months = whole(12.0 * years).map(|months| Span::new().try_months(months));
        let span = months.or(whole(365.0 * years).map(|days| Span::new().try_days(days)));
        span.and_then(|span| start.checked_add(span.ok()?).ok()).map_or(Self::Years(years), Self::Date)
    }

    /// Years from the valuation date, counted Act/365F. `field` names the moment in an error.
    pub fn time(self, field: &str, valuation: Option<Date>) -> Result<f64, InputError> {
        match (self, valuation) {
            (Self::Years(time), _) => Allowed::FINITE.check(field, time),
            (Self::Date(date), Some(valuation)) => Ok(years(valuation, date)),
            (Self::Date(date), None) => Err(InputError::missing(
                "valuation_date",
                format!("given, because {field} is a date ({date})"),
            )),
        }
    }
}

impl From<f64> for DateOrYears {
    fn from(years: f64) -> Self {
        Self::Years(years)
    }
}

impl From<Date> for DateOrYears {
    fn from(date: Date) -> Self {
        Self::Date(date)
    }
}

impl fmt::Display for DateOrYears {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Years(f64::INFINITY) => f.write_str("perpetual"),
            Self::Years(years) => write!(f, "{years}"),
            Self::Date(date) => write!(f, "{date}"),
        }
    }
}
