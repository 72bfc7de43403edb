//! Dates in the forms that files hold them.

use jiff::Span;
use jiff::civil::Date;

/// Which of a date's first two numbers is the day.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DateOrder {
    /// `31/01/2024`.
    DayFirst,
    /// `01/31/2024`.
    MonthFirst,
}

pub(super) enum Kind {
    Written,
    /// A spreadsheet's count of days, which could be any other number too.
    Serial,
}

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// What a cell means if the day comes first, and if the month does.
fn readings(cell: &str) -> [Option<Date>; 2] {
    let text = cell.to_lowercase();
    // A time of day starts at the last space or T before its colon.
    let text = text
        .find(':')
        .and_then(|colon| text[..colon].rfind([' ', 't']))
        .map_or(&text[..], |time| &text[..time]);
    let parts: Vec<&str> =
        text.split([' ', '-', '/', '.', ',', '\u{a0}']).filter(|part| !part.is_empty()).collect();
    let month_name = |part: &str| {
        MONTHS.iter().position(|name| part.len() >= 3 && name.starts_with(part)).map(|k| k as i8 + 1)
    };
    let make = |year: &str, month: &str, day: &str| {
        let year = match (year.len(), year.parse::<i16>().ok()?) {
            (2, year) => year + if year < 50 { 2000 } else { 1900 },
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
        [month, year] | [year, month] if month_name(month).is_some() => make(year, month, "1"),
        [year, month] | [month, year] if year.len() == 4 && !text.contains(['.', ',', ' ']) => {
            make(year, month, "1")
        }
        [digits] if digits.is_ascii() && digits.len() == text.len() => match digits.len() {
            8 => make(&digits[..4], &digits[4..6], &digits[6..]),
            6 | 7 => make(&digits[..4], digits[4..].trim_start_matches('m'), "1"),
            _ => None,
        },
        _ => None,
    };
    [only; 2]
}

/// Days since 1899-12-30, from 1927 to 2118.
fn serial(cell: &str) -> Option<Date> {
    let days: f64 = cell.replace(',', ".").parse().ok().filter(|days| (10_000.0..80_000.0).contains(days))?;
    Date::constant(1899, 12, 30).checked_add(Span::new().days(days as i64)).ok()
}

pub(super) fn kind(cell: &str) -> Option<Kind> {
    if readings(cell) != [None; 2] { Some(Kind::Written) } else { serial(cell).map(|_| Kind::Serial) }
}

/// Reads a column of lines and cells. One date such as `01/31/2024` settles the order for all.
pub(super) fn read(cells: &[(u64, &str)], order: Option<DateOrder>) -> Result<Vec<Date>, String> {
    let all: Vec<[Option<Date>; 2]> =
        cells.iter().map(|(_, cell)| readings(cell).map(|date| date.or_else(|| serial(cell)))).collect();
    let shown = all.iter().find_map(|pair| match pair {
        [Some(_), None] => Some(DateOrder::DayFirst),
        [None, Some(_)] => Some(DateOrder::MonthFirst),
        _ => None,
    });
    let date = |(&(line, cell), &[day_first, month_first]): (&(u64, &str), &[Option<Date>; 2])| {
        let chosen = match order.or(shown) {
            Some(DateOrder::MonthFirst) => month_first,
            None if day_first != month_first => {
                return Err(format!(
                    "line {line}: {cell} could have the day or the month first; set --date-order to dmy or mdy"
                ));
            }
            _ => day_first,
        };
        chosen
            .ok_or_else(|| format!("line {line}: {cell:?} is not a date, or not in the order of the others"))
    };
    cells.iter().zip(&all).map(date).collect()
}
