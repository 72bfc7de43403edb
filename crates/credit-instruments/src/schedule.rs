//! The coupon periods that remain, and the interest that has accrued within them.

use credit_math::InputError;
use jiff::Span;

use crate::day_count::RegularPeriod;
use crate::time::{Date, SAME_TIME, years};
use crate::{Bond, BusinessDay, DateOrYears, DayCount, Period};

/// The remaining coupon periods of a bond, earliest first.
pub(crate) struct Schedule {
    pub periods: Vec<Period>,
    dates: Option<Dates>,
}

/// The dates behind a dated bond's periods.
struct Dates {
    valuation: Date,
    day_count: DayCount,
    /// The regular cycle, reaching back to the start of the current period.
    cycle: Vec<RegularPeriod>,
    /// The days on which each remaining period starts and stops accruing.
    starts: Vec<Date>,
    ends: Vec<Date>,
}

impl Dates {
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
        Self { periods: Vec::new(), dates: None }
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
        Self { periods: (0..count).rev().map(period).collect(), dates: None }
    }

    /// Periods that count back from a maturity date. A coupon due on the valuation date is gone.
    pub fn dated(bond: &Bond, maturity: Date, per_year: u32, valuation: Date) -> Result<Self, InputError> {
        let first_coupon = bond.first_coupon_date;
        let earliest = first_coupon.and(bond.issue_date).unwrap_or(valuation);
        // A coupon that was due just before today may be paid after it, or the other way round.
        let margin = if bond.business_day == BusinessDay::Unadjusted { 0 } else { 7 };
        let earliest = earliest.saturating_sub(Span::new().days(margin));
        let cycle = regular_cycle(bond, maturity, per_year, earliest)?;
        if let Some(first) = first_coupon.filter(|&first| cycle.iter().all(|period| period.end != first)) {
            let near = cycle.iter().find(|period| period.end > first).map_or(maturity, |period| period.end);
            let allowed = format!("a coupon date counted back from the maturity, such as {near}");
            return Err(InputError::new("bond.first_coupon_date", first, allowed));
        }
        let accrual = |date: Date| if bond.adjusted_accrual { bond.payment_date(date) } else { date };
        let moved = |period: &RegularPeriod| RegularPeriod {
            start: accrual(period.start),
            end: accrual(period.end),
            ..*period
        };
        let mut dates = Dates {
            valuation,
            day_count: bond.day_count,
            cycle: cycle.iter().map(moved).collect(),
            starts: Vec::new(),
            ends: Vec::new(),
        };
        let mut periods = Vec::new();
        for regular in cycle {
            let paid = bond.payment_date(regular.end);
            let before_first = first_coupon.is_some_and(|first| regular.end < first)
                || bond.issue_date.is_some_and(|issue| regular.end <= issue);
            if paid <= valuation || before_first {
                continue;
            }
            let issue =
                bond.issue_date.filter(|&issue| issue > regular.start || first_coupon == Some(regular.end));
            let [start, end] = [issue.unwrap_or(accrual(regular.start)), accrual(regular.end)];
            let fraction =
                if [start, end] == [regular.start, regular.end] && bond.day_count.pays_equal_coupons() {
                    1.0 / regular.per_year
                } else {
                    dates.fraction(start, end)
                };
            dates.starts.push(start);
            dates.ends.push(end);
            periods.push(Period {
                start: years(valuation, issue.unwrap_or(bond.payment_date(regular.start))),
                end: years(valuation, paid),
                fraction,
                date: Some(paid),
            });
        }
        Ok(Self { periods, dates: Some(dates) })
    }

    /// The day-count years that have accrued at `moment`, which is `time` in model years.
    /// On a coupon date that is 0.
    pub fn accrued(&self, moment: DateOrYears, time: f64) -> f64 {
        let index = self.periods.partition_point(|period| period.end <= time + SAME_TIME);
        let Some(period) = self.periods.get(index) else { return 0.0 };
        match (&self.dates, moment) {
            (Some(dates), DateOrYears::Date(date)) => {
                let accrued = dates.fraction(dates.starts[index], date.max(dates.starts[index]));
                // Interest stops on the due date, though the payment may wait for a business day.
                if dates.ends[index] <= date { period.fraction } else { accrued }
            }
            (Some(dates), DateOrYears::Years(_)) if period.start < 0.0 => {
                let today = dates.fraction(dates.starts[index], dates.valuation);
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
