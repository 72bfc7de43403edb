//! A run of dated periods with one frequency and one day count. A bond that switches to a floating coupon has two.

use credit_math::InputError;
use jiff::Span;

use super::cycle::{Cycle, months};
use crate::day_count::RegularPeriod;
use crate::period::Observed;
use crate::time::{days, years};
use crate::{Bond, Date, DateOrYears, DayCount, Period};

/// No rule moves a payment by more days than this.
const LONGEST_MOVE: i64 = 7;

/// The terms of a leg.
#[derive(Debug, Clone, Copy)]
pub(super) struct Leg {
    /// When interest starts, if that is known.
    pub start: Option<Date>,
    pub first_coupon: Option<Date>,
    pub last_coupon: Option<Date>,
    /// The day from which the coupons count, unless the first or the last of them says otherwise.
    pub anchor: Date,
    /// The last payment; for a perpetual, the day by which its listed coupons end.
    pub end: Date,
    pub per_year: u32,
    pub day_count: DayCount,
    /// The margin, if the coupon floats.
    pub margin: Option<f64>,
}

/// The days over which a period accrues, and how to count them.
#[derive(Debug, Clone)]
pub(super) struct AccrualDates {
    pub start: Date,
    pub end: Date,
    pub day_count: DayCount,
    /// The regular periods that it overlaps, and their neighbours.
    notional: Vec<RegularPeriod>,
}

impl AccrualDates {
    /// The years from `start` to `end` under `day_count`.
    pub fn fraction(&self, day_count: DayCount, start: Date, end: Date) -> f64 {
        if day_count != DayCount::ActualActualIcma {
            return day_count.fraction(start, end, self.notional[0]);
        }
        let overlapping = self.notional.iter().filter(|period| period.end > start && period.start < end);
        overlapping
            .map(|&period| day_count.fraction(start.max(period.start), end.min(period.end), period))
            .sum()
    }
}

impl Leg {
    /// The cycle through the anchor or the last regular coupon. A first coupon that is off that cycle sets another.
    fn cycle(&self, end_of_month: bool) -> Result<Cycle, InputError> {
        let through = |date: Date| Cycle::through(date, self.per_year, end_of_month);
        let usual = through(self.last_coupon.unwrap_or(self.anchor));
        let Some(first) = self.first_coupon else { return Ok(usual) };
        if usual.date_by(first)? == first {
            return Ok(usual);
        }
        let own = through(first);
        match self.last_coupon {
            Some(last) if own.date_by(last)? != last => {
                let allowed =
                    format!("on the cycle of bond.first_coupon_date, such as {}", own.date_by(last)?);
                Err(InputError::new("bond.last_coupon_date", last, allowed))
            }
            _ => Ok(own),
        }
    }

    /// The periods that are paid after `today`. A leg that `goes_on` has no odd last period.
    pub fn periods(
        &self,
        bond: &Bond,
        today: Date,
        goes_on: bool,
    ) -> Result<Vec<(Period, AccrualDates)>, InputError> {
        let cycle = self.cycle(bond.end_of_month)?;
        let end = if goes_on { cycle.date_by(self.end)? } else { self.end };
        // A coupon that was due just before today may be paid after it.
        let recent = today.saturating_sub(Span::new().days(LONGEST_MOVE));
        let earliest = match (self.first_coupon, self.start) {
            (Some(first), Some(start)) if first >= recent => start,
            (_, start) => recent.max(start.unwrap_or(recent)).min(self.last_coupon.unwrap_or(end)),
        };
        let counts = cycle.count_by(earliest)? - 1..=cycle.count_by(end)? + 2;
        let regular: Vec<Date> = counts.map(|count| cycle.date(count)).collect::<Result<_, _>>()?;

        let is_coupon = |&date: &Date| {
            date < end
                && self.start.is_none_or(|start| date > start)
                && self.first_coupon.is_none_or(|first| date >= first)
                && self.last_coupon.is_none_or(|last| date <= last)
        };
        let mut periods = Vec::new();
        let mut previous = self.start;
        for due in regular.iter().copied().filter(is_coupon).chain([end]) {
            if bond.payment_date(due) > today {
                let allowed = "given until bond.first_coupon_date has passed";
                let start = previous.ok_or_else(|| InputError::missing("bond.issue_date", allowed))?;
                let near = regular.partition_point(|&date| date <= start).saturating_sub(2)
                    ..(regular.partition_point(|&date| date < due) + 2).min(regular.len());
                periods.push(self.period(bond, today, [start, due], &regular[near], cycle.month_ends));
            }
            previous = Some(due);
        }
        Ok(periods)
    }

    /// The period between two `unmoved` dates, with the `regular` dates around it.
    fn period(
        &self,
        bond: &Bond,
        today: Date,
        unmoved: [Date; 2],
        regular: &[Date],
        month_ends: bool,
    ) -> (Period, AccrualDates) {
        let accrual = |date: Date| if bond.adjusted_accrual { bond.payment_date(date) } else { date };
        let notional = |[start, end]: [Date; 2]| RegularPeriod {
            start,
            end,
            per_year: f64::from(self.per_year),
            month_ends,
            maturity: if let DateOrYears::Date(date) = bond.maturity { Some(date) } else { None },
        };
        // The issue is not a payment, and so stays where it is, unless it is merely one of the cycle's dates.
        let is_issue = Some(unmoved[0]) == bond.issue_date
            && (!regular.contains(&unmoved[0]) || self.first_coupon == Some(unmoved[1]));
        let [accrued, moved] = [unmoved.map(accrual), unmoved.map(|date| bond.payment_date(date))]
            .map(|[start, end]| [if is_issue { unmoved[0] } else { start }, end]);
        let dates = AccrualDates {
            start: accrued[0],
            end: accrued[1],
            day_count: self.day_count,
            notional: regular.array_windows().map(|pair| notional(pair.map(accrual))).collect(),
        };
        let length = |day_count: DayCount, span: [Date; 2]| {
            let is_regular = regular.array_windows().any(|&pair| pair == span);
            match is_regular && day_count.pays_equal_coupon(notional(span)) {
                true => 1.0 / f64::from(self.per_year),
                false => dates.fraction(day_count, span[0], span[1]),
            }
        };
        let observed = |_| Observed {
            // 30/360 can leave no time between two days, and a rate needs some.
            fraction: Some(length(self.day_count, moved))
                .filter(|&fraction| fraction > 0.0)
                .unwrap_or(days(moved[0], moved[1]) / 360.0),
            elapsed: dates.fraction(self.day_count, moved[0], today.max(moved[0])),
            months_floating: self.start.or(self.first_coupon).map_or(0, |start| months(start, unmoved[0]))
                as f64,
        };
        let period = Period {
            date: Some(moved[1]),
            margin: self.margin,
            unmoved_start: years(today, unmoved[0]),
            yield_fraction: length(bond.day_count, accrued),
            observed: self.margin.map(observed).unwrap_or_default(),
            ..Period::new(years(today, moved[0]), years(today, moved[1]), length(self.day_count, accrued))
        };
        (period, dates)
    }
}
