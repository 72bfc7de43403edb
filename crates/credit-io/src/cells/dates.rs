//! Dates in the forms that files hold them.

use std::cmp::Ordering;
use std::sync::LazyLock;

use jiff::Span;
use jiff::civil::Date;

use super::marks::shown;
use super::numbers::with_fraction;

/// Which of a date's first two numbers is the day.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// `31/01/2024`.
    DayFirst,
    /// `01/31/2024`.
    MonthFirst,
}

pub(crate) enum Kind {
    Written,
    /// A spreadsheet's count of days, which could be any other number too.
    Serial,
}

static MONTHS: LazyLock<Vec<String>> = LazyLock::new(|| {
    (1..=12).map(|month| Date::constant(2000, month, 1).strftime("%B").to_string().to_lowercase()).collect()
});

/// In a history, a year of two digits is this one or a later.
pub(crate) const EARLIEST_YEAR: i16 = 1950;

/// A date's numbers and words. A month's name between two numbers needs no separators, as in `31dec2024`.
fn parts(text: &str) -> Vec<&str> {
    let word = text.trim_matches(|c: char| c.is_ascii_digit());
    let is_month = word.len() == 3 && MONTHS.iter().any(|name| name.starts_with(word));
    match text.split_once(word).filter(|_| is_month) {
        Some((before, after)) if !before.is_empty() && !after.is_empty() => vec![before, word, after],
        _ => text.split([' ', '-', '/', '.', ',', '\u{a0}']).filter(|part| !part.is_empty()).collect(),
    }
}

/// What a cell means if the day comes first, and if the month does. `day` stands in for a missing one.
fn readings(cell: &str, earliest_year: i16, day: &str) -> [Option<Date>; 2] {
    // `4 3/16` is a number, and no day of 2016.
    if cell.len() > 60 || (cell.contains(' ') && with_fraction(cell).is_some()) {
        return [None; 2];
    }
    let text = cell.to_lowercase();
    // A time of day starts at the last space or T before its colon.
    let time = text.find(':').and_then(|colon| text[..colon].rfind([' ', 't']));
    let text = &text[..time.unwrap_or(text.len())];
    let parts = parts(text);
    let month_name = |part: &str| {
        MONTHS.iter().position(|name| part.len() >= 3 && name.starts_with(part)).map(|k| k as i8 + 1)
    };
    let make = |year: &str, month: &str, day: &str| {
        let year = match (year.len(), year.parse::<i16>().ok()?) {
            (2, year) => earliest_year + (year - earliest_year).rem_euclid(100),
            (4, year @ 1700..=2400) => year,
            _ => return None,
        };
        let day = day.trim_end_matches(['s', 't', 'n', 'd', 'r', 'h']).parse().ok()?;
        Date::new(year, month_name(month).or_else(|| month.parse().ok())?, day).ok()
    };
    let only = match parts[..] {
        [year, month, day] if year.len() == 4 && month_name(year).is_none() => make(year, month, day),
        [month, day, year] | [day, month, year] if month_name(month).is_some() => make(year, month, day),
        // Only Europe writes dates with points.
        [day, month, year] if text.contains('.') => make(year, month, day),
        [first, second, year] => return [make(year, second, first), make(year, first, second)],
        [month, year] | [year, month] if month_name(month).is_some() => make(year, month, day),
        [year, month] | [month, year] if year.len() == 4 && !text.contains(['.', ',', ' ']) => {
            make(year, month, day)
        }
        [digits] if digits.is_ascii() && digits.len() == text.len() => match digits.len() {
            8 => make(&digits[..4], &digits[4..6], &digits[6..]),
            6 | 7 => make(&digits[..4], digits[4..].trim_start_matches('m'), day),
            _ => None,
        },
        _ => None,
    };
    [only; 2]
}

/// Days since 1899-12-30, from 1927 to 2118.
fn serial(cell: &str) -> Option<Date> {
    let days: f64 =
        shown(cell).replace(',', ".").parse().ok().filter(|days| (10_000.0..80_000.0).contains(days))?;
    Date::constant(1899, 12, 30).checked_add(Span::new().days(days as i64)).ok()
}

pub(crate) fn kind(cell: &str) -> Option<Kind> {
    let is_written = readings(cell, EARLIEST_YEAR, "1") != [None; 2];
    if is_written { Some(Kind::Written) } else { serial(cell).map(|_| Kind::Serial) }
}

/// The order of day and month in cells with their lines. One date such as `01/31/2024` settles it for all, and
/// `given` settles it only if none does, or if some go each way.
pub(crate) fn settle<'a>(
    cells: impl Iterator<Item = (u64, &'a str)>,
    given: Option<DateOrder>,
) -> Result<Option<DateOrder>, String> {
    let (mut open, mut day_first, mut month_first) = (None, 0, 0);
    for (line, cell) in cells {
        match readings(cell, EARLIEST_YEAR, "1") {
            [Some(_), None] => day_first += 1,
            [None, Some(_)] => month_first += 1,
            [first, second] if first != second => open = open.or(Some((line, cell))),
            _ => {}
        }
    }
    let is_shown = (day_first == 0) != (month_first == 0);
    match (day_first.cmp(&month_first), open) {
        _ if given.is_some() && !is_shown => Ok(given),
        (Ordering::Greater, _) => Ok(Some(DateOrder::DayFirst)),
        (Ordering::Less, _) => Ok(Some(DateOrder::MonthFirst)),
        (Ordering::Equal, None) => Ok(None),
        (Ordering::Equal, Some((line, cell))) => Err(format!(
            "line {line}: {cell} could have the day or the month first; set --date-order to dmy or mdy"
        )),
    }
}

fn pick([day_first, month_first]: [Option<Date>; 2], order: Option<DateOrder>) -> Option<Date> {
    let chosen = |order| if order == DateOrder::DayFirst { day_first } else { month_first };
    order.map_or(day_first.or(month_first), chosen)
}

/// Whether a date leaves out its century.
pub(crate) fn has_short_year(cell: &str) -> bool {
    readings(cell, EARLIEST_YEAR, "1") != readings(cell, EARLIEST_YEAR - 100, "1")
}

/// A date that has its day.
pub(crate) fn read_whole(cell: &str, order: Option<DateOrder>, earliest_year: i16) -> Option<Date> {
    pick(readings(cell, earliest_year, ""), order).or_else(|| serial(cell))
}

/// Reads a history's column of lines and cells. A month alone stands for its first day.
pub(crate) fn read(cells: &[(u64, &str)], order: Option<DateOrder>) -> Result<Vec<Date>, String> {
    let order = settle(cells.iter().copied(), order)?;
    let date = |&(line, cell): &(u64, &str)| {
        let date = pick(readings(cell, EARLIEST_YEAR, "1"), order).or_else(|| serial(cell));
        date.ok_or_else(|| format!("line {line}: {cell:?} is not a date, or not in the order of the others"))
    };
    cells.iter().map(date).collect()
}
