//! Dates that are a whole number of months apart.

use credit_math::InputError;
use jiff::Span;

use crate::Date;

/// The months from one date's month to another's.
pub(super) fn months(from: Date, to: Date) -> i64 {
    12 * (i64::from(to.year()) - i64::from(from.year())) + i64::from(to.month() - from.month())
}

/// The regular coupon dates, before and after the one that sets them.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cycle {
    anchor: Date,
    months: i64,
    pub month_ends: bool,
}

impl Cycle {
    /// With `end_of_month`, an `anchor` on a month's last day puts every date on one.
    pub fn through(anchor: Date, per_year: u32, end_of_month: bool) -> Self {
        Self {
            anchor,
            months: i64::from(12 / per_year),
            month_ends: end_of_month && anchor == anchor.last_of_month(),
        }
    }

    /// The date `count` periods after the anchor. Each comes straight from it, so a short month does not shift the rest.
    pub fn date(&self, count: i64) -> Result<Date, InputError> {
        let date = Span::new().try_months(count * self.months).and_then(|span| self.anchor.checked_add(span));
        let allowed = "such that every coupon falls between the years −9999 and 9999";
        let date = date.map_err(|_| InputError::new("valuation_date", "too far off", allowed))?;
        Ok(if self.month_ends { date.last_of_month() } else { date })
    }

    /// The count of the last date on or before `day`.
    pub fn count_by(&self, day: Date) -> Result<i64, InputError> {
        let count = months(self.anchor, day).div_euclid(self.months);
        Ok(count - i64::from(self.date(count)? > day))
    }

    /// The last date on or before `day`.
    pub fn date_by(&self, day: Date) -> Result<Date, InputError> {
        self.date(self.count_by(day)?)
    }
}
