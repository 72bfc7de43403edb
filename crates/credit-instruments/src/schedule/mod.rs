//! The coupon periods that remain, and the interest that has accrued within them.

mod cycle;
mod leg;

use credit_math::InputError;
use jiff::Span;
use leg::{AccrualDates, Leg};

use crate::period::{Accrual, Observed};
use crate::time::{Date, SAME_TIME};
use crate::{Bond, DateOrYears, DayCount, Index, Period};

/// A perpetual's payments are listed for this many years. Those after them are its [tail](crate::Tail).
const HORIZON: i16 = 199;

/// The remaining coupon periods of a bond, earliest first.
pub(crate) struct Schedule {
    pub periods: Vec<Period>,
    /// The days behind each, for a dated bond.
    dates: Vec<AccrualDates>,
    today: Option<Date>,
    /// The day count that yields are quoted on.
    yield_count: DayCount,
    /// That clock's reading at the start of each period, and at the end of the last.
    yield_times: Vec<f64>,
}

impl Schedule {
    /// The periods after `today`, which pay nothing yet. A coupon due today is gone. `maturity` is in years.
    pub fn new(bond: &Bond, today: Option<Date>, maturity: f64) -> Result<Self, InputError> {
        let mut schedule = Self {
            periods: Vec::new(),
            dates: Vec::new(),
            today,
            yield_count: bond.day_count,
            yield_times: Vec::new(),
        };
        let Some(per_year) = bond.frequency.count() else { return Ok(schedule) };
        match anchor(bond, today)? {
            Some((anchor, today)) => {
                (schedule.periods, schedule.dates) = dated(bond, per_year, anchor, today)?
            }
            None => schedule.periods = in_years(bond, per_year, today, maturity)?,
        }
        if let Some(first) = schedule.periods.first_mut() {
            let ex_date = first.date.and_then(|paid| bond.calendar.before(paid, bond.ex_coupon_days));
            first.is_ex_coupon = ex_date.is_some() && today >= ex_date;
        }
        if bond.ex_coupon_days > 0 && schedule.periods.iter().any(|period| period.date.is_none()) {
            let allowed = "0 unless the coupons have dates; give bond.maturity as a date";
            return Err(InputError::new("bond.ex_coupon_days", bond.ex_coupon_days, allowed));
        }
        let mut reading = -schedule.elapsed(0, schedule.now(), 0.0, true);
        schedule.yield_times.push(reading);
        for period in &schedule.periods {
            reading += period.yield_fraction;
            schedule.yield_times.push(reading);
        }
        Ok(schedule)
    }

    /// Today, as a date if it has one.
    pub fn now(&self) -> DateOrYears {
        self.today.map_or(DateOrYears::Years(0.0), DateOrYears::Date)
    }

    /// When a perpetual's listed payments end, in years.
    pub fn horizon(&self) -> f64 {
        self.periods.last().map_or(f64::from(HORIZON), |period| period.end)
    }

    /// The day-count years of period `index` that have passed at `moment`, which is `time` in model years. They are
    /// on the period's own day count, or on that of the `yields`.
    fn elapsed(&self, index: usize, moment: DateOrYears, time: f64, yields: bool) -> f64 {
        let Some(period) = self.periods.get(index) else { return 0.0 };
        let whole = if yields { period.yield_fraction } else { period.fraction };
        let until = |dates: &AccrualDates, date: Date| {
            dates.fraction(
                if yields { self.yield_count } else { dates.day_count },
                dates.start,
                date.max(dates.start),
            )
        };
        match (self.dates.get(index).zip(self.today), moment) {
            // Interest stops on the due date, though the payment may wait for a business day.
            (Some((dates, _)), DateOrYears::Date(date)) if dates.end <= date => whole,
            (Some((dates, _)), DateOrYears::Date(date)) => until(dates, date),
            (Some((dates, today)), DateOrYears::Years(_)) if period.start < 0.0 => {
                let today = until(dates, today);
                today + (whole - today) * time / period.end
            }
            _ => whole * (time - period.start).max(0.0) / (period.end - period.start),
        }
    }

    /// The accrual in period `index` at `moment`, as it stands at `time`. By then the period's coupon may be paid.
    fn within(&self, index: usize, moment: DateOrYears, time: f64) -> Accrual {
        let Some(period) = self.periods.get(index) else { return self.at_start(index, time) };
        let is_paid = period.is_ex_coupon || period.end <= time + SAME_TIME;
        let accrual = Accrual {
            period: index,
            years: self.elapsed(index, moment, time, false) - if is_paid { period.fraction } else { 0.0 },
            interest: 0.0,
            yield_time: self.yield_times[index] + self.elapsed(index, moment, time, true),
        };
        accrual.at_rates(&self.periods)
    }

    /// With no periods the coupon is continuous, and yields are quoted on the model's own `time`.
    fn at_start(&self, index: usize, time: f64) -> Accrual {
        Accrual {
            period: index,
            yield_time: self.yield_times.get(index).map_or(time, |&own| own),
            ..Accrual::default()
        }
    }

    /// The accrual at `moment`, which is `time` in model years. On the day that a coupon is paid there is none, even
    /// if it has waited for a business day.
    pub fn accrual(&self, moment: DateOrYears, time: f64) -> Accrual {
        let index = self.periods.partition_point(|period| period.end <= time + SAME_TIME);
        match self.periods[..index].last() {
            Some(ended) if ended.end >= time - SAME_TIME => self.at_start(index, time),
            _ => self.within(index, moment, time),
        }
    }

    /// The accrual for a redemption that is `due` on a closed day, and is paid at `time` with no interest for the move.
    pub fn accrual_when_due(&self, due: Date, time: f64) -> Option<Accrual> {
        let index = self.dates.partition_point(|dates| dates.end <= due);
        (index < self.dates.len()).then(|| self.within(index, due.into(), time))
    }
}

/// The date from which the last leg's coupons count, and today; `None` if the coupons are timed in years.
fn anchor(bond: &Bond, today: Option<Date>) -> Result<Option<(Date, Date)>, InputError> {
    let given = match bond.is_perpetual() {
        true => bond.switch().or(bond.first_coupon_date.or(bond.issue_date).map(DateOrYears::Date)),
        false => Some(bond.maturity),
    };
    match (given, today) {
        (Some(DateOrYears::Date(anchor)), Some(today)) => Ok(Some((anchor, today))),
        (Some(DateOrYears::Date(_)), None) => {
            Err(InputError::missing("valuation_date", "given for a bond with dates"))
        }
        (None, Some(_)) => Err(InputError::missing(
            "bond.issue_date",
            "given for a perpetual, whose coupons count from it; or give any past coupon as bond.first_coupon_date",
        )),
        _ => Ok(None),
    }
}

fn dated(
    bond: &Bond,
    per_year: u32,
    anchor: Date,
    today: Date,
) -> Result<(Vec<Period>, Vec<AccrualDates>), InputError> {
    let mut last = Leg {
        start: bond.issue_date,
        first_coupon: bond.first_coupon_date,
        last_coupon: bond.last_coupon_date,
        anchor,
        end: if bond.is_perpetual() { today.saturating_add(Span::new().years(HORIZON)) } else { anchor },
        per_year,
        day_count: bond.day_count,
        margin: None,
    };
    let mut periods = Vec::new();
    if let Some(DateOrYears::Date(switch)) = bond.switch() {
        if switch
            >= last.end.saturating_sub(Span::new().years(if bond.is_perpetual() { HORIZON / 2 } else { 0 }))
        {
            return Err(InputError::new("bond.floating.from", switch, "within 100 years"));
        }
        if bond.payment_date(switch) > today && bond.issue_date != Some(switch) {
            periods =
                Leg { last_coupon: None, anchor: switch, end: switch, ..last }.periods(bond, today, false)?;
        }
        last = Leg { start: Some(switch), first_coupon: None, ..last };
    }
    if let Some(floating) = bond.floating {
        if floating.index == Some(Index::ParYield) && last.start.is_none() {
            return Err(InputError::missing(
                "bond.floating.from",
                "given for a par yield, as a day on which it is set",
            ));
        }
        last.per_year = floating.per_year(bond.frequency);
        last.day_count = floating.day_count.unwrap_or(bond.day_count);
        last.margin = Some(floating.margin);
    }
    periods.extend(last.periods(bond, today, bond.is_perpetual())?);
    if let Some([_, (period, _)]) = periods.array_windows().find(|[a, b]| b.0.end <= a.0.end) {
        let found = format!("such that two coupons are paid on {}", period.date.unwrap_or(today));
        return Err(InputError::new(
            "bond.business_day",
            found,
            "\"unadjusted\", or the odd period must be longer",
        ));
    }
    Ok(periods.into_iter().unzip())
}

/// Periods in years. They count back from the switch and from the maturity.
fn in_years(
    bond: &Bond,
    per_year: u32,
    today: Option<Date>,
    maturity: f64,
) -> Result<Vec<Period>, InputError> {
    let switch = bond.switch().map(|from| from.time("bond.floating.from", today)).transpose()?;
    let maturity =
        if bond.is_perpetual() { f64::from(HORIZON) + switch.unwrap_or(0.0).fract() } else { maturity };
    let Some(floating) = bond.floating else { return Ok(equal_periods(f64::MIN, maturity, per_year)) };
    if let Some(switch) = switch.filter(|&switch| switch >= maturity - SAME_TIME) {
        return Err(InputError::new(
            "bond.floating.from",
            switch,
            format!("before {maturity} years, when the coupons end"),
        ));
    }
    let floats = |period: Period| Period {
        margin: Some(floating.margin),
        observed: Observed {
            fraction: period.fraction,
            elapsed: (-period.start).max(0.0),
            months_floating: 12.0 * (period.start - switch.unwrap_or(0.0)),
        },
        ..period
    };
    let mut periods = equal_periods(f64::MIN, switch.unwrap_or(0.0), per_year);
    let later = equal_periods(switch.unwrap_or(f64::MIN), maturity, floating.per_year(bond.frequency));
    periods.extend(later.into_iter().map(floats));
    Ok(periods)
}

/// Equal periods that count back from `end` to today. One that reaches back past `start` is cut short there.
fn equal_periods(start: f64, end: f64, per_year: u32) -> Vec<Period> {
    let length = 1.0 / f64::from(per_year);
    let count = ((end - start.max(0.0) - SAME_TIME) / length).ceil().max(0.0) as u32;
    let before = |periods: u32| end - f64::from(periods) / f64::from(per_year);
    let period = |k: u32| {
        let regular = before(k + 1);
        let own = if regular > start + SAME_TIME { regular } else { start };
        let fraction = if regular < start - SAME_TIME { before(k) - start } else { length };
        Period::new(if own.abs() > SAME_TIME { own } else { 0.0 }, before(k), fraction)
    };
    (0..count).rev().map(period).collect()
}
