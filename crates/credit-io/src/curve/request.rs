//! What is asked of a curve file, and what a layout answers.

use credit_math::InputError;

use super::label::{Kind, Label};
use crate::cells::numbers::{self, DecimalMark};
use crate::cells::rates::{self, Stated};
use crate::{Conventions, Date};

/// A weekend with two holidays is the longest that a market closes.
const STALE_DAYS: i64 = 4;

/// The keys that name a column of a file with a row for each maturity.
pub(super) const VALUE_KEYS: [(&str, Kind); 3] =
    [("discount", Kind::Discounts), ("zero", Kind::ZeroRates), ("par", Kind::ParYields)];

/// Which curve to take from a file. Whatever is not set is worked out from the file.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Request {
    /// The day. Failing that the last business day before it is taken. Without one the file must hold one curve.
    pub date: Option<Date>,
    /// What the numbers are, and so which of them to take where there are several kinds.
    pub kind: Option<Kind>,
    /// Pairs of a key and a column's name, which is empty for none.
    ///
    /// The keys are `date`, `maturity`, `par`, `zero`, `discount`, and any tenor such as `10Y`. Two take other text:
    /// `unit` that of maturities which are bare numbers, and `series` what the wanted columns or rows have in them.
    pub columns: Vec<(String, String)>,
    /// What the file leaves open.
    pub conventions: Conventions,
}

impl Request {
    pub(super) fn check(&self) -> Result<(), InputError> {
        const KEYS: [&str; 7] = ["date", "maturity", "par", "zero", "discount", "unit", "series"];
        match self.columns.iter().find(|(key, _)| !KEYS.contains(&key.as_str()) && Label::of(key).is_none()) {
            Some((key, _)) => {
                let allowed = format!("one of {}, or a tenor such as 10Y", KEYS.join(", "));
                Err(InputError::new("a key of --curve-column", format!("{key:?}"), allowed))
            }
            None => Ok(()),
        }
    }

    pub(super) fn column(&self, key: &str) -> Option<&str> {
        self.columns.iter().rfind(|column| column.0 == key).map(|column| column.1.as_str())
    }

    /// The maturities whose columns are named, with those names.
    pub(super) fn tenors(&self) -> impl Iterator<Item = (f64, &str)> {
        self.columns.iter().filter_map(|(key, name)| Some((Label::of(key)?.years, name.as_str())))
    }

    /// Whether a curve of `day` will do.
    pub(super) fn accepts(&self, day: Date) -> bool {
        self.date.is_none_or(|wanted| (0..=24 * STALE_DAYS).contains(&wanted.duration_since(day).as_hours()))
    }

    /// The day to take among those that have quotes.
    pub(super) fn day(&self, quoted: impl Iterator<Item = Date> + Clone) -> Result<Date, Refusal> {
        let (Some(first), Some(last)) = (quoted.clone().min(), quoted.clone().max()) else {
            return Err(Refusal::no_curve("has no rates under its tenors"));
        };
        let day = quoted.filter(|&day| self.accepts(day) && (self.date.is_some() || first == last)).max();
        let wanted = self.date.map_or("no single curve".to_owned(), |day| format!("no curve for {day}"));
        let problem =
            format!("has {wanted}; its dates run from {first} to {last}, and --curve-date picks one");
        day.ok_or(Refusal::other_date(problem))
    }
}

/// Why a table gave no curve.
#[derive(Debug)]
pub(super) struct Refusal {
    /// How sure it is that this was the table meant, from 0 to 1. A workbook's sheets are ranked by it.
    pub fit: f64,
    pub problem: String,
}

impl Refusal {
    pub fn no_curve(problem: impl Into<String>) -> Self {
        Self { fit: 0.0, problem: problem.into() }
    }

    pub fn other_date(problem: String) -> Self {
        Self { fit: 0.5, problem }
    }
}

impl From<String> for Refusal {
    /// A fault in what is plainly a curve.
    fn from(problem: String) -> Self {
        Self { fit: 1.0, problem }
    }
}

/// A rate or a discount factor as written. Neither runs to thousands, so any mark in it is a decimal one.
pub(super) fn quote(cell: &str) -> Result<Option<f64>, &'static str> {
    let mark = if cell.contains(',') { DecimalMark::Comma } else { DecimalMark::Point };
    numbers::read(cell, Some(mark), b',')
}

/// The same, of the column of this `name` on a `line`.
pub(super) fn quote_at(line: u64, name: &str, cell: &str) -> Result<Option<f64>, String> {
    quote(cell).map_err(|allowed| format!("line {line}: {name} is {cell:?}, but must be {allowed}"))
}

/// One day's numbers as a layout finds them.
#[derive(Debug, Default)]
pub(super) struct Found {
    /// Each maturity in years, with its number as written.
    pub points: Vec<(f64, f64)>,
    pub date: Option<Date>,
    /// What the names say that the numbers are.
    pub kind: Option<Kind>,
    /// What they are if nothing says, where that is not par yields.
    pub usual_kind: Option<Kind>,
    /// The greatest size among the same series' numbers on every date, which tells their unit.
    pub largest: f64,
    pub has_percent_sign: bool,
    /// Whether the vendor or a line of notes says that they are in percent.
    pub is_in_percent: bool,
    /// Whether the maturities are bare numbers, so that only a title can tell what the numbers are.
    pub is_bare: bool,
    /// Whether a name or a cell says that swaps are quoted.
    pub has_swaps: bool,
    /// Whether the table may well be something else, such as holdings.
    pub is_doubtful: bool,
    /// The lines above the header.
    pub titles: Vec<String>,
    /// What every row has in a column that names its curve.
    pub labels: Vec<String>,
    /// The unit that the header or a line of notes gives each point.
    pub units: Vec<Option<Stated>>,
    /// The header, and the lines among and under the data that hold none.
    pub other_lines: Vec<String>,
    pub columns: Vec<String>,
    /// The columns or series that were not used, each with the reason.
    pub passed_over: Vec<(String, &'static str)>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Found {
    /// The unit of the column of this `name`: by that name, by the `notes` over it, or by a line of the file's.
    pub fn unit_of<'a>(&'a self, name: &str, notes: impl Iterator<Item = &'a str>) -> Option<Stated> {
        let titles = self.titles.iter().take(50).map(String::as_str);
        rates::unit_in_name(name).or_else(|| notes.chain(titles).find_map(rates::unit_in_note))
    }
}
