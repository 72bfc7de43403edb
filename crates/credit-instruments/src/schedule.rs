//! The coupon periods that remain, and the interest that has accrued within them.

use credit_math::InputError;
use jiff::Span;

use crate::day_count::RegularPeriod;
use crate::time::{Date, SAME_TIME, years};
use crate::{Bond, DayCount, Moment, Period};

/// The remaining coupon periods of a bond, earliest first.
pub(crate) struct Schedule {
    pub periods: Vec<Period>,
    calendar: Option<Calendar>,
}

/// The dates behind a dated bond's periods.
struct Calendar {
    valuation: Date,
    day_count: DayCount,
    /// The regular cycle, reaching back to the start of the current period.
    cycle: Vec<RegularPeriod>,
    /// The day on which each remaining period starts to accrue.
    starts: Vec<Date>,
}

impl Calendar {
    fn fraction(&self, start: Date, end: Date) -> f64 {
        if self.day_count != DayCount::ActualActualIcma {
            return self.day_count.fraction(start, end, self.cycle[0]);
        }
        let overlapping = self.cycle.iter().filter(|period| period.end > start && period.start < end);
        overlapping
            .map(|&period| self.day_count.fraction(start.max(period.start), end.min(period.end), period))
            .sum()
    }
}

impl Schedule {
    /// No periods, for a bond whose coupon is continuous.
    pub fn empty() -> Self {
        Self { periods: Vec::new(), calendar: None }
    }

    /// Equal periods that count back from a maturity in years.
    pub fn in_years(maturity: f64, per_year: u32) -> Self {
        let length = 1.0 / f64::from(per_year);
        let count = ((maturity - SAME_TIME) / length).ceil().max(0.0) as u32;
        let before = |periods: u32| maturity - f64::from(periods) / f64::from(per_year);
        let period = |k: u32| {
            let start = Some(before(k + 1)).filter(|start| start.abs() > SAME_TIME).unwrap_or(0.0);
            Period { start, end: before(k), fraction: length, date: None }
        };
        Self { periods: (0..count).rev().map(period).collect(), calendar: None }
    }

    /// Periods that count back from a maturity date. A coupon due on the valuation date is gone.
    pub fn dated(bond: &Bond, maturity: Date, per_year: u32, valuation: Date) -> Result<Self, InputError> {
        let first_coupon = bond.first_coupon_date;
        let earliest = first_coupon.and(bond.issue_date).unwrap_or(valuation);
        let cycle = regular_cycle(bond, maturity, per_year, earliest)?;
        if let Some(first) = first_coupon.filter(|&first| cycle.iter().all(|period| period.end != first)) {
            let near = cycle.iter().find(|period| period.end > first).map_or(maturity, |period| period.end);
            let allowed = format!("a coupon date counted back from the maturity, such as {near}");
            return Err(InputError::new("bond.first_coupon_date", first, allowed));
        }
        let mut calendar = Calendar { valuation, day_count: bond.day_count, cycle, starts: Vec::new() };
        let mut periods = Vec::new();
        for regular in calendar.cycle.clone() {
            if regular.end <= valuation || first_coupon.is_some_and(|first| regular.end < first) {
                continue;
            }
            let start = match bond.issue_date {
                Some(issue) if issue > regular.start || first_coupon == Some(regular.end) => issue,
                _ => regular.start,
            };
            let fraction = if start == regular.start && bond.day_count.pays_equal_coupons() {
                1.0 / regular.per_year
            } else {
                calendar.fraction(start, regular.end)
            };
            calendar.starts.push(start);
            periods.push(Period {
                start: years(valuation, start),
                end: years(valuation, regular.end),
                fraction,
                date: Some(regular.end),
            });
        }
        Ok(Self { periods, calendar: Some(calendar) })
    }

    /// The day-count years that have accrued at `moment`, which is `time` in model years.
    /// On a coupon date that is 0.
    pub fn accrued(&self, moment: Moment, time: f64) -> f64 {
        let index = self.periods.partition_point(|period| period.end <= time + SAME_TIME);
        let Some(period) = self.periods.get(index) else { return 0.0 };
        match (&self.calendar, moment) {
            (Some(calendar), Moment::Date(date)) => calendar.fraction(calendar.starts[index], date),
            (Some(calendar), Moment::Years(_)) if period.start < 0.0 => {
                let today = calendar.fraction(calendar.starts[index], calendar.valuation);
                today + (period.fraction - today) * time / period.end
            }
            _ => period.fraction * (time - period.start).max(0.0) / (period.end - period.start),
        }
    }
}

/// The regular periods from the one that holds `earliest` to the maturity.
fn regular_cycle(
    bond: &Bond,
    maturity: Date,
    per_year: u32,
    earliest: Date,
) -> Result<Vec<RegularPeriod>, InputError> {
    let month_ends = bond.end_of_month && maturity == maturity.last_of_month();
    let mut cycle = Vec::new();
    let mut end = maturity;
    while end > earliest {
        // Each date comes straight from the maturity, so a short month does not shift the later ones.
        let months = (cycle.len() as i64 + 1) * i64::from(12 / per_year);
        let start = Span::new().try_months(months).and_then(|span| maturity.checked_sub(span));
        let start = start.map_err(|_| InputError::new("valuation_date", earliest, "a later date"))?;
        let start = if month_ends { start.last_of_month() } else { start };
        cycle.push(RegularPeriod { start, end, per_year: f64::from(per_year), month_ends });
        end = start;
    }
    cycle.reverse();
    Ok(cycle)
}
