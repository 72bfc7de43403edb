//! Day-count conventions.

use std::fmt;
use std::str::FromStr;

use credit_math::InputError;
use serde::{Deserialize, Serialize};

use crate::time::{Date, days};

/// How interest accrues between two dates.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
#[non_exhaustive]
pub enum DayCount {
    /// 30/360 as US corporate bonds use it. The last day of February counts as the 30th at the
    /// start of a period if the bond pays at month ends.
    #[default]
    Thirty360,
    /// 30E/360, the Eurobond basis: a 31st always counts as the 30th.
    ThirtyE360,
    /// Actual days over 360.
    Actual360,
    /// Actual days over 365.
    Actual365Fixed,
    /// Actual days over the days of the regular coupon period (ICMA Rule 251).
    ActualActualIcma,
    /// The days in leap years over 366, and the others over 365.
    ActualActualIsda,
    /// 30E/360 ISDA: any month's last day counts as the 30th, bar a maturity in February.
    ThirtyE360Isda,
}

/// Each convention's name, then the other spellings that are accepted, in lower case without spaces.
pub(crate) const NAMES: [(DayCount, &str, &[&str]); 7] = [
    (DayCount::Thirty360, "30/360", &["30/360", "30/360us", "30u/360"]),
    (DayCount::ThirtyE360, "30E/360", &["30e/360"]),
    (DayCount::Actual360, "Act/360", &["act/360"]),
    (DayCount::Actual365Fixed, "Act/365F", &["act/365f", "act/365", "act/365fixed"]),
    (DayCount::ActualActualIcma, "Act/Act ICMA", &["act/acticma", "act/actisma", "act/act"]),
    (DayCount::ActualActualIsda, "Act/Act ISDA", &["act/actisda"]),
    (DayCount::ThirtyE360Isda, "30E/360 ISDA", &["30e/360isda"]),
];

/// The regular coupon period that a span of days lies in.
#[derive(Debug, Clone, Copy)]
pub(crate) struct RegularPeriod {
    pub start: Date,
    pub end: Date,
    pub per_year: f64,
    pub month_ends: bool,
    /// The bond's maturity, unless it has none.
    pub maturity: Option<Date>,
}

impl RegularPeriod {
    fn matures_in_february(&self, date: Date) -> bool {
        date.month() == 2 && self.maturity == Some(date)
    }
}

impl DayCount {
    /// Whether `period` pays the same coupon as any other, however many days it has.
    pub(crate) fn pays_equal_coupon(self, period: RegularPeriod) -> bool {
        match self {
            Self::Actual360 | Self::Actual365Fixed | Self::ActualActualIsda => false,
            Self::ThirtyE360Isda => !period.matures_in_february(period.end),
            Self::Thirty360 | Self::ThirtyE360 | Self::ActualActualIcma => true,
        }
    }

    /// The years from `start` to `end`. Act/Act ICMA needs both to lie within `period`.
    pub(crate) fn fraction(self, start: Date, end: Date, period: RegularPeriod) -> f64 {
        let thirty = |first: i8, last: i8| {
            let months = 12 * (i32::from(end.year()) - i32::from(start.year()))
                + i32::from(end.month() - start.month());
            f64::from(30 * months + i32::from(last - first)) / 360.0
        };
        match self {
            Self::Thirty360 => {
                let ends_february =
                    |date: Date| period.month_ends && date.month() == 2 && date == date.last_of_month();
                let first = if ends_february(start) { 30 } else { start.day().min(30) };
                let shortened =
                    (ends_february(start) && ends_february(end)) || (first == 30 && end.day() == 31);
                thirty(first, if shortened { 30 } else { end.day() })
            }
            Self::ThirtyE360 => thirty(start.day().min(30), end.day().min(30)),
            Self::ThirtyE360Isda => {
                let day = |date: Date| if date == date.last_of_month() { 30 } else { date.day() };
                let is_short = period.matures_in_february(end) && end > start;
                thirty(day(start), if is_short { end.day() } else { day(end) })
            }
            Self::ActualActualIsda => {
                let into_year =
                    |date: Date| f64::from(date.day_of_year() - 1) / f64::from(date.days_in_year());
                f64::from(end.year() - start.year()) + (into_year(end) - into_year(start))
            }
            Self::Actual360 => days(start, end) / 360.0,
            Self::Actual365Fixed => days(start, end) / 365.0,
            Self::ActualActualIcma => days(start, end) / days(period.start, period.end) / period.per_year,
        }
    }
}

impl FromStr for DayCount {
    type Err = InputError;

    /// Reads a name such as `30/360` or `Act/Act ICMA`, in any letter case and spacing.
    fn from_str(text: &str) -> Result<Self, InputError> {
        let key = text.to_lowercase().replace("actual", "act").replace([' ', '-', '_', '(', ')'], "");
        let found = NAMES.iter().find(|(_, _, spellings)| spellings.contains(&key.as_str()));
        found.map(|entry| entry.0).ok_or_else(|| {
            let names = NAMES.map(|entry| entry.1).join(", ");
            InputError::new("bond.day_count", format!("{text:?}"), format!("one of {names}"))
        })
    }
}

impl fmt::Display for DayCount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        NAMES.iter().filter(|entry| entry.0 == *self).try_for_each(|entry| f.write_str(entry.1))
    }
}
