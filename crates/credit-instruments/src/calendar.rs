//! Business days.

use jiff::civil::Weekday;
use serde::{Deserialize, Serialize};

use crate::Date;

/// The days on which a market is open. Every calendar is closed on Saturdays and Sundays.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Calendar {
    /// No holidays.
    #[default]
    Weekends,
    /// The US bond market's full closes, as SIFMA recommends them.
    UsBond,
    /// The euro area's payment system.
    Target,
    /// The bank holidays of England and Wales.
    Uk,
    /// The Federal Reserve's holidays. One that falls on a Saturday is not moved.
    NewYork,
}

/// Where a date goes if the market is closed on it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum BusinessDay {
    /// It stays.
    #[default]
    Unadjusted,
    /// To the next business day.
    Following,
    /// To the next, or the one before if the next is in another month.
    ModifiedFollowing,
    /// To the business day before.
    Preceding,
    /// To the one before, or the next if the one before is in another month.
    ModifiedPreceding,
}

/// The US bond market's closes after the attacks of 2001, for a storm and for days of mourning.
const US_CLOSURES: [(i16, i8, i8); 5] =
    [(2001, 9, 11), (2001, 9, 12), (2004, 6, 11), (2012, 10, 30), (2018, 12, 5)];

/// The bank holidays that were proclaimed for one year: for royal occasions, the millennium and VE Day.
const UK_CLOSURES: [(i16, i8, i8); 15] = [
    (1977, 6, 6),
    (1977, 6, 7),
    (1981, 7, 29),
    (1995, 5, 8),
    (1999, 12, 31),
    (2002, 6, 3),
    (2002, 6, 4),
    (2011, 4, 29),
    (2012, 6, 4),
    (2012, 6, 5),
    (2020, 5, 8),
    (2022, 6, 2),
    (2022, 6, 3),
    (2022, 9, 19),
    (2023, 5, 8),
];

/// The days from Easter Sunday to `date`, by the anonymous Gregorian algorithm.
fn after_easter(date: Date) -> i32 {
    let year = i32::from(date.year());
    let (golden, century, within) = (year % 19, year / 100, year % 100);
    let moon = (19 * golden + century - century / 4 - (century - (century + 8) / 25 + 1) / 3 + 15) % 30;
    let to_sunday = (32 + 2 * (century % 4) + 2 * (within / 4) - moon - within % 4) % 7;
    let after_march_22 = moon + to_sunday - 7 * ((golden + 11 * moon + 22 * to_sunday) / 451);
    i32::from(date.day_of_year()) - (81 + i32::from(date.in_leap_year()) + after_march_22)
}

/// A federal holiday on a Sunday is kept on the Monday. One on a Saturday may be kept `on_fridays`, bar two.
fn is_federal_holiday(date: Date, on_fridays: bool) -> bool {
    let (year, month, day, weekday) = (date.year(), date.month(), date.day(), date.weekday());
    let (monday, week) = (weekday == Weekday::Monday, (day - 1) / 7 + 1);
    let or_monday = |own: i8| day == own || (day == own + 1 && monday);
    let or_nearest = |own: i8| or_monday(own) || (on_fridays && day == own - 1 && weekday == Weekday::Friday);
    match month {
        1 => or_monday(1) || (monday && week == 3 && year >= 1983),
        2 if year < 1971 => or_nearest(22),
        2 => monday && week == 3,
        5 if year < 1971 => or_nearest(30),
        5 => monday && day >= 25,
        6 => year >= 2022 && or_nearest(19),
        7 => or_nearest(4),
        9 => monday && week == 1,
        10 => monday && ((week == 2 && year >= 1971) || (week == 4 && (1971..1978).contains(&year))),
        11 => (weekday == Weekday::Thursday && week == 4) || (or_monday(11) && !(1971..1978).contains(&year)),
        12 => or_nearest(25),
        _ => false,
    }
}

fn is_us_bond_holiday(date: Date) -> bool {
    // Since 1996 the market opens on a Good Friday that brings the jobs report, on a month's first Friday.
    let good_friday = after_easter(date) == -2 && (date.year() < 1996 || date.day() > 7);
    good_friday
        || US_CLOSURES.contains(&(date.year(), date.month(), date.day()))
        || is_federal_holiday(date, true)
}

fn is_uk_holiday(date: Date) -> bool {
    let (year, month, day, weekday) = (date.year(), date.month(), date.day(), date.weekday());
    let monday = weekday == Weekday::Monday;
    matches!(after_easter(date), -2 | 1)
        || UK_CLOSURES.contains(&(year, month, day))
        || match (month, day) {
            (1, 1) => year >= 1974,
            (1, 2 | 3) => monday && year >= 1974,
            (5, ..=7) => monday && year >= 1978 && !matches!(year, 1995 | 2020),
            (5, 25..) => monday && !matches!(year, 1977 | 2002 | 2012 | 2022),
            (8, 25..) => monday,
            (12, 25 | 26) => true,
            // These stand in for a Christmas Day or a Boxing Day at the weekend.
            (12, 27 | 28) => monday || weekday == Weekday::Tuesday,
            _ => false,
        }
}

fn is_target_holiday(date: Date) -> bool {
    match (date.month(), date.day()) {
        (1, 1) | (12, 25) => true,
        (12, 31) => matches!(date.year(), 1998 | 1999 | 2001),
        (5, 1) | (12, 26) => date.year() >= 2000,
        _ => date.year() >= 2000 && matches!(after_easter(date), -2 | 1),
    }
}

impl Calendar {
    /// Whether the market is open on `date`.
    pub fn is_business_day(self, date: Date) -> bool {
        !matches!(date.weekday(), Weekday::Saturday | Weekday::Sunday)
            && match self {
                Self::Weekends => true,
                Self::UsBond => !is_us_bond_holiday(date),
                Self::Target => !is_target_holiday(date),
                Self::Uk => !is_uk_holiday(date),
                Self::NewYork => !is_federal_holiday(date, false),
            }
    }

    /// The business days from `date` on, or back, that day included.
    fn walk(self, date: Date, forward: bool) -> impl Iterator<Item = Date> {
        let next = move |date: &Date| if forward { date.tomorrow() } else { date.yesterday() }.ok();
        std::iter::successors(Some(date), next).filter(move |&date| self.is_business_day(date))
    }

    /// Moves `date` to a business day by `rule`.
    ///
    /// ```
    /// use credit_instruments::{BusinessDay, Calendar, date};
    ///
    /// // A Saturday, before Good Friday's weekend ends the month.
    /// let moved = Calendar::Target.adjust(date(2024, 3, 30)?, BusinessDay::ModifiedFollowing);
    /// assert_eq!(moved, date(2024, 3, 28)?);
    /// # Ok::<(), credit_instruments::InputError>(())
    /// ```
    pub fn adjust(self, date: Date, rule: BusinessDay) -> Date {
        let (forward, keeps_month) = match rule {
            BusinessDay::Unadjusted => return date,
            BusinessDay::Following => (true, false),
            BusinessDay::ModifiedFollowing => (true, true),
            BusinessDay::Preceding => (false, false),
            BusinessDay::ModifiedPreceding => (false, true),
        };
        let first =
            self.walk(date, forward).next().filter(|moved| !keeps_month || moved.month() == date.month());
        first.or_else(|| self.walk(date, !forward).next()).unwrap_or(date)
    }

    /// The date `days` business days after `date`, which is itself for 0. `None` past the year 9999.
    pub fn advance(self, date: Date, days: u32) -> Option<Date> {
        match days.checked_sub(1) {
            Some(skipped) => self.walk(date.tomorrow().ok()?, true).nth(skipped as usize),
            None => Some(date),
        }
    }

    /// The date `days` business days before `date`; `None` for 0.
    pub(crate) fn before(self, date: Date, days: u32) -> Option<Date> {
        self.walk(date.yesterday().ok()?, false).nth(days.checked_sub(1)? as usize)
    }
}
