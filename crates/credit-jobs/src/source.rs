//! Where tables and curves come from, and the words that settle what a file leaves open.

use std::borrow::Cow;
use std::path::PathBuf;

use credit_instruments::Frequency;
use credit_io::curve::{Compounded, Kind, Quotes, Request};
use credit_io::table::Table;
use credit_io::{
    Conventions, Date, DateOrder, DecimalMark, Input, MAX_MEGABYTES, SheetChoice, YieldUnit, files,
};
use credit_math::InputError;
use credit_models::keys::Quoted;
use credit_rates::Curve;

use crate::Monitor;

/// The names of what a curve file can hold.
pub const CURVE_KINDS: &[(&str, Kind)] =
    &[("par", Kind::ParYields), ("zero", Kind::ZeroRates), ("discount", Kind::Discounts)];
/// The names of the units of rates.
pub const YIELD_UNITS: &[(&str, YieldUnit)] =
    &[("percent", YieldUnit::Percent), ("decimal", YieldUnit::Decimal)];
/// The names of the orders of dates.
pub const DATE_ORDERS: &[(&str, DateOrder)] = &[("dmy", DateOrder::DayFirst), ("mdy", DateOrder::MonthFirst)];
/// The names of the decimal marks.
pub const DECIMAL_MARKS: &[(&str, DecimalMark)] =
    &[("point", DecimalMark::Point), ("comma", DecimalMark::Comma)];

/// A file, on disk or in memory. Both go through the same reader.
#[derive(Debug, Clone)]
pub struct Source {
    /// In memory, this only names it in messages.
    pub(crate) path: PathBuf,
    bytes: Option<Vec<u8>>,
    sheet: Option<String>,
    columns: Vec<(String, String)>,
}

impl<P: Into<PathBuf>> From<P> for Source {
    /// The file at a path, or standard input for `-`.
    fn from(path: P) -> Self {
        Self { path: path.into(), bytes: None, sheet: None, columns: Vec::new() }
    }
}

impl Source {
    /// A file's contents. `name` stands for it in messages.
    pub fn bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        Self { bytes: Some(bytes.into()), ..Self::from(name) }
    }

    /// Rows of cells under a header, which is line 1.
    pub fn table(name: &str, table: &Table) -> Self {
        Self::bytes(name, table.to_csv())
    }

    /// Takes a workbook's sheet of this name, or of this number from 1. By default it is the first that has the columns.
    #[must_use]
    pub fn sheet(self, name: Option<String>) -> Self {
        Self { sheet: name, ..self }
    }

    /// Names the columns of a [curve](Request::columns) by their keys, or a history's dates by the key `date`.
    #[must_use]
    pub fn columns(self, columns: Vec<(String, String)>) -> Self {
        Self { columns, ..self }
    }

    /// Whether its name ends as a workbook's does.
    pub fn is_named_as_workbook(&self) -> bool {
        let ending = self.path.extension().unwrap_or_default();
        ["xlsx", "xlsm", "xls", "xml"].iter().any(|own| ending.eq_ignore_ascii_case(own))
    }

    pub(crate) fn column(&self, key: &str) -> Option<&str> {
        self.columns.iter().rfind(|column| column.0 == key).map(|column| column.1.as_str())
    }

    /// The same table, to be read more than once even if it comes down a pipe.
    pub(crate) fn in_memory(&self) -> Result<Self, credit_io::Error> {
        let bytes = self.bytes.clone().map_or_else(|| files::read(&self.path, MAX_MEGABYTES), Ok)?;
        Ok(Self {
            path: self.path.clone(),
            bytes: Some(bytes),
            sheet: self.sheet.clone(),
            columns: self.columns.clone(),
        })
    }

    /// Gives it to a reader of tables. `flag` is what names its sheet.
    pub(crate) fn table_of<T>(
        &self,
        flag: &'static str,
        parse: impl FnOnce(Input<'_>) -> Result<T, credit_io::Error>,
    ) -> Result<T, credit_io::Error> {
        self.read(MAX_MEGABYTES, |name, bytes| {
            parse(Input::new(name, bytes).sheet(flag, self.sheet.as_deref()))
        })
    }

    /// Gives its name and its contents to `parse`. A file of more than `megabytes` is refused.
    pub(crate) fn read<T>(
        &self,
        megabytes: u64,
        parse: impl FnOnce(&str, &[u8]) -> Result<T, credit_io::Error>,
    ) -> Result<T, credit_io::Error> {
        let from_disk = || files::read(&self.path, megabytes).map(Cow::from);
        let bytes = self.bytes.as_ref().map_or_else(from_disk, |bytes| Ok(bytes.into()))?;
        parse(&files::display_name(&self.path), &bytes)
    }

    /// Reads a day's curve, and says what was used and what was not.
    pub(crate) fn quotes(
        &self,
        date: Option<Date>,
        kind: Option<Kind>,
        conventions: Conventions,
        monitor: &Monitor<'_>,
    ) -> Result<Quotes, credit_io::Error> {
        let mut request = Request::default();
        request.date = date;
        request.kind = kind;
        request.columns = self.columns.clone();
        request.conventions = conventions;
        let quotes = self.table_of("--curve-sheet", |input| Quotes::from_input(input, &request))?;
        say_quotes(&files::display_name(&self.path), &quotes, monitor);
        Ok(quotes)
    }
}

/// Says which sheet of the file of this `name` was read, if there was a choice.
pub(crate) fn say_sheet(name: &str, sheet: Option<&SheetChoice>, monitor: &Monitor<'_>) {
    let Some(sheet) = sheet.filter(|sheet| !sheet.others.is_empty()) else { return };
    monitor.using(format!("the sheet {:?} of {name} ({})", sheet.name, sheet.flag));
    if !sheet.rivals.is_empty() {
        let SheetChoice { rivals, flag, .. } = sheet;
        monitor.warn(format!(
            "other sheets of {name} have the columns too, and are not read: {rivals:?} ({flag})"
        ));
    }
}

/// The model's word for a kind of quote, and the user's.
fn quoted(kind: Kind) -> (Quoted, &'static str) {
    match kind {
        Kind::ZeroRates => (Quoted::ZeroRates, "zero rates"),
        Kind::Discounts => (Quoted::Discounts, "discount factors"),
        _ => (Quoted::ParYields, "par yields"),
    }
}

fn say_quotes(name: &str, quotes: &Quotes, monitor: &Monitor<'_>) {
    /// Of more columns than this, the first and the last are named.
    const MAX_NAMED: usize = 16;
    say_sheet(name, quotes.sheet.as_ref(), monitor);
    let (count, kind) = (quotes.points.len(), quoted(quotes.kind).1);
    let day = quotes.date.map(|date| format!(" of {date}")).unwrap_or_default();
    let how = match (quotes.kind, quotes.compounding) {
        (Kind::Discounts, _) => None,
        (_, Some(Compounded::PerYear(1))) => Some("once a year".to_owned()),
        (_, Some(Compounded::PerYear(2))) | (Kind::ParYields, None) => Some("twice a year".to_owned()),
        (_, Some(Compounded::PerYear(count))) => Some(format!("{count} times a year")),
        _ => Some("continuously".to_owned()),
    };
    let why = if quotes.compounding.is_some() { ", as the file says," } else { "" };
    let compounded = how.map(|how| format!(", compounded {how}{why} unless --compounding is set"));
    monitor
        .using(format!("{count} {kind}{day} from {name} (--curve-kind){}", compounded.unwrap_or_default()));
    let mut columns: Vec<String> = quotes.columns.iter().map(|column| format!("{column:?}")).collect();
    if columns.len() > MAX_NAMED {
        columns.splice(3..columns.len() - 1, [format!("{} more", columns.len() - 4)]);
    }
    monitor.using(format!("for the curve, the columns {} (--curve-column)", columns.join(", ")));
    quotes.notes.iter().for_each(|note| monitor.using(note));
    quotes.warnings.iter().for_each(|warning| monitor.warn(format!("{name}: {warning}")));
}

/// The riskless curve.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum CurveSource {
    /// One rate for every maturity.
    Flat(f64),
    /// A curve file.
    File(Source),
    /// A curve of the valuation date.
    Curve(Curve),
}

/// The curve through a file's quotes.
pub(crate) fn fit(
    quotes: &Quotes,
    compounding: Option<Frequency>,
    valuation: Option<Date>,
) -> Result<Curve, InputError> {
    let stated = quotes.compounding.map(|stated| match stated {
        Compounded::PerYear(count) => Frequency::PerYear(count),
        _ => Frequency::Continuous,
    });
    quoted(quotes.kind).0.curve_of_tenors(&quotes.points, compounding.or(stated), valuation)
}
