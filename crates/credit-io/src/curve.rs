//! Reads a day's riskless curve from a file, as quotes that are not yet a model's.
//!
//! The file has a row for each date and a column for each tenor, as the US Treasury's does, or else a row for each maturity.
//!
//! ```
//! use credit_io::curve::{Kind, Quotes};
//! use credit_io::{Conventions, Date};
//!
//! let text = "Date,1.5 Month,2 Yr\n12/31/2024,4.40,4.25\n12/30/2024,4.43,4.24\n";
//! let day = Date::constant(2024, 12, 30);
//! let quotes = Quotes::parse("treasury.csv", text.as_bytes(), Some(day), None, Conventions::default())?;
//! assert_eq!((quotes.kind, quotes.points[0].0), (Kind::ParYields, 0.125));
//! # Ok::<(), credit_io::Error>(())
//! ```

use std::path::Path;

use credit_math::InputError;

use crate::cells::numbers;
use crate::history::History;
use crate::limits::MAX_MEGABYTES;
use crate::records::{Field, Record, Records};
use crate::{Conventions, Date, Error, files};

/// A weekend with two holidays is the longest that a market closes.
const STALE_DAYS: i64 = 4;

/// What a curve's numbers are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// The coupons of bonds that are worth par.
    ParYields,
    /// The yields of zeros.
    ZeroRates,
    /// The prices of 1.
    Discounts,
}

/// One day's quotes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Quotes {
    /// What they are.
    pub kind: Kind,
    /// Each maturity in years, with its rate as a decimal or its discount factor.
    pub points: Vec<(f64, f64)>,
    /// The row that they came from, in a file with a row for each date.
    pub date: Option<Date>,
}

/// The years in a tenor such as `3 Mo`, `1.5 Month`, `10Y`, `DGS2` or `BC_6MONTH`.
pub fn tenor(name: &str) -> Option<f64> {
    let name = name.to_lowercase().replace([' ', '_', '-', '\u{a0}'], "").replace(',', ".");
    let name = name.split(['(', '[', '%']).next()?;
    let (prefix, rest) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
    let (digits, unit) =
        rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(rest.len()));
    let per_year = match unit.trim_end_matches('s') {
        "d" | "day" => 365.0,
        "w" | "wk" | "week" => 365.0 / 7.0,
        "m" | "mo" | "mth" | "month" => 12.0,
        "y" | "yr" | "year" => 1.0,
        "" if ["dgs", "gs"].contains(&prefix) => 1.0,
        _ => return None,
    };
    Some(digits.parse::<f64>().ok()? / per_year).filter(|years| *years > 0.0 && prefix.len() <= 4)
}

impl Quotes {
    /// Reads the row of `date`, or of the last business day before it. Without a date the file must hold one curve.
    ///
    /// Unless `kind` says otherwise, columns of tenors are par yields, and a column's name says what it holds.
    pub fn read(
        path: &Path,
        date: Option<Date>,
        kind: Option<Kind>,
        conventions: Conventions,
    ) -> Result<Self, Error> {
        Self::parse(&files::display_name(path), &files::read(path, MAX_MEGABYTES)?, date, kind, conventions)
    }

    /// From the numbers as written. The `largest` in the file and any `percent` sign there tell their unit.
    fn in_decimals(mut self, largest: f64, percent: bool, conventions: Conventions) -> Result<Self, Error> {
        if self.kind != Kind::Discounts {
            let scale = numbers::per_unit("the curve", largest, percent, conventions.yield_unit)?;
            self.points.iter_mut().for_each(|(_, rate)| *rate = decimal(*rate, scale));
        }
        Ok(self)
    }

    /// The same from a file's bytes. `name` stands for it in errors.
    pub fn parse(
        name: &str,
        bytes: &[u8],
        date: Option<Date>,
        kind: Option<Kind>,
        conventions: Conventions,
    ) -> Result<Self, Error> {
        let maturity =
            Field::new("maturity", &["maturity", "tenor", "term", "years", "maturitydate", "time", "t"]);
        let fields = [
            maturity.dated(),
            Field::new("discount", &["discountfactor", "discountfactors", "discount", "factor", "df"]),
            Field::new("zero", &["zerorate", "zero", "zeroyield", "spotrate", "spot", "rate"]),
            Field::new("par", &["paryield", "par", "parrate", "yield"]),
        ];
        let refusal = match Records::parse(name, bytes, &fields, conventions) {
            Ok(records) if records.column("maturity").is_some() => {
                return by_maturity(&records, date, kind, conventions);
            }
            other => other.err(),
        };
        let layouts = "A curve has a column for each tenor, or the columns maturity and one of par yield, \
                       zero rate and discount factor";
        match (History::parse(name, bytes, conventions), refusal) {
            (Ok(history), _) => by_date(&history, date, kind.unwrap_or(Kind::ParYields), conventions),
            (_, Some(ambiguous)) if ambiguous.to_string().contains("--date-order") => Err(ambiguous),
            (Err(Error::Content { problem, .. }), _) => {
                Err(Error::content(name, format!("{problem}. {layouts}")))
            }
            (Err(other), _) => Err(other),
        }
    }
}

/// `rate / scale` as the decimal that one would type, so that a message shows no rounding.
fn decimal(rate: f64, scale: f64) -> f64 {
    format!("{rate}e-{}", scale.log10().round()).parse().unwrap_or(rate / scale)
}

fn by_date(
    history: &History,
    date: Option<Date>,
    kind: Kind,
    conventions: Conventions,
) -> Result<Quotes, Error> {
    let fail = |problem: String| Error::content(history.name(), problem);
    let mut columns = Vec::new();
    for (years, name) in history.names().filter_map(|name| Some((tenor(name)?, name))) {
        columns.extend(history.column(name).transpose()?.map(|column| (years, column)));
    }
    let dates = history.dates();
    let is_quoted = |&k: &usize| columns.iter().any(|(_, column)| column.values[k].is_some());
    let quoted: Vec<usize> = (0..dates.len()).filter(is_quoted).collect();
    let (Some(&first), Some(&last)) = (quoted.first(), quoted.last()) else {
        return Err(fail("has no rates under a tenor such as 3 Mo or 10 Yr".to_owned()));
    };
    let recent =
        |day: Date, k: usize| (0..=24 * STALE_DAYS).contains(&day.duration_since(dates[k]).as_hours());
    let Some(row) = quoted.into_iter().rfind(|&k| date.map_or(first == last, |day| recent(day, k))) else {
        let wanted = date.map_or("no single curve".to_owned(), |day| format!("no curve for {day}"));
        let range = format!("from {} to {}", dates[first], dates[last]);
        return Err(fail(format!("has {wanted}; its dates run {range}, and --curve-date picks one")));
    };
    let largest = numbers::largest(columns.iter().flat_map(|(_, column)| column.values.iter().flatten()));
    let percent = columns.iter().any(|(_, column)| column.percent);
    let points = columns.iter().filter_map(|(years, column)| Some((*years, column.values[row]?))).collect();
    Quotes { kind, points, date: Some(dates[row]) }.in_decimals(largest, percent, conventions)
}

fn by_maturity(
    records: &Records,
    date: Option<Date>,
    kind: Option<Kind>,
    conventions: Conventions,
) -> Result<Quotes, Error> {
    let mut kinds = [("discount", Kind::Discounts), ("zero", Kind::ZeroRates), ("par", Kind::ParYields)];
    kinds.sort_by_key(|own| Some(own.1) != kind);
    let missing =
        || Error::content(records.name(), "has no column named par yield, zero rate or discount factor");
    let (key, named) = kinds.into_iter().find(|own| records.column(own.0).is_some()).ok_or_else(missing)?;
    // A bare number is in the unit that the header gives, as `Maturity (months)` does.
    let unit = records.column("maturity").and_then(|name| name.split(['(', '[', ')', ']']).nth(1));
    let unit = unit.and_then(|unit| tenor(&format!("1{}", unit.to_lowercase().trim_start_matches("in "))));
    let point = |row: Record<'_>| {
        row.check_width()?;
        let Some(value) = row.number(key)? else { return Ok(None) };
        let bare = row.number("maturity").ok().flatten().map(|count| count * unit.unwrap_or(1.0));
        let years = tenor(row.raw("maturity")).or(bare.filter(|years| *years <= 1000.0));
        let dated = || {
            let today = date?;
            let due = row.date("maturity", today.year()).ok()??;
            Some((due.duration_since(today).as_hours() / 24) as f64 / 365.0)
        };
        let allowed = "years or a tenor, or a date if there is a valuation date";
        let refuse = || InputError::new("maturity", format!("{:?}", row.raw("maturity")), allowed);
        Ok::<_, InputError>(Some((years.or_else(dated).ok_or_else(refuse)?, value)))
    };
    let mut points = Vec::new();
    for row in records.rows() {
        let at_line = |error| Error::content(records.name(), format!("line {}: {error}", row.line()));
        points.extend(point(row).map_err(at_line)?);
    }
    let largest = numbers::largest(points.iter().map(|(_, value)| value));
    let percent = records.rows().any(|row| row.raw(key).contains('%'));
    Quotes { kind: kind.unwrap_or(named), points, date: None }.in_decimals(largest, percent, conventions)
}
