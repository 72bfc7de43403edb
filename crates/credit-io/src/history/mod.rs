//! Reads a table with one row for each date, as people and spreadsheets save it.
//!
//! The separator may be a comma, semicolon, tab or bar. Titles above the header, notes under it, blank rows, comment
//! lines and a footer are passed over, and rows may come in any order. What the file leaves open, such
//! as whether `01/02/2024` is in January, is never guessed: it is refused until [`Conventions`] says.
//!
//! ```
//! use credit_io::Conventions;
//! use credit_io::history::History;
//!
//! let text = "Yields\n\nDate;Baa \n28.02.1977;9,12%\n31.01.1977;N/A\n";
//! let history = History::parse("yields.csv", text.as_bytes(), Conventions::default())?;
//! assert_eq!(history.dates()[0].to_string(), "1977-01-31");
//! assert_eq!(history.column("baa").unwrap()?.values, [None, Some(9.12)]);
//! # Ok::<(), credit_io::Error>(())
//! ```

mod header;
mod jumps;
mod layout;
mod series;

use std::path::Path;

use header::Head;
pub use series::Series;

use crate::cells::{self, Row, dates, numbers};
use crate::limits::MAX_MEGABYTES;
use crate::names::{Heading, SERIES_FLAGS};
use crate::{Conventions, Date, Error, Input, SheetChoice, files, loose};

/// The numbers of one column, in the order of the dates.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Column {
    /// The numbers as written, so `5%` is 5. A missing one is `None`.
    pub values: Vec<Option<f64>>,
    /// Whether the cells carry a percent sign.
    pub percent: bool,
}

/// A test of whether a column's name is that of something wanted.
pub type Want<'a> = &'a dyn Fn(&str) -> bool;

/// Which history to take from a file. Whatever is not set is worked out from the file.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Request<'a> {
    /// The column of dates. By default it is the one with the most.
    pub date_column: Option<&'a str>,
    /// What is looked for. A workbook's first sheet with the most of them is taken.
    pub wants: &'a [Want<'a>],
    /// What the file leaves open.
    pub conventions: Conventions,
}

/// A table with one row for each date, oldest first.
#[derive(Debug, Clone)]
pub struct History {
    name: String,
    sheet: Option<SheetChoice>,
    head: Head,
    /// For each column, whether it only qualifies another.
    is_flags: Vec<bool>,
    date_column: usize,
    dates: Vec<Date>,
    rows: Vec<Row>,
    conventions: Conventions,
    separator: u8,
}

impl History {
    /// Reads a file, or standard input if the path is `-`.
    pub fn read(path: &Path, conventions: Conventions) -> Result<Self, Error> {
        Self::parse(&files::display_name(path), &files::read(path, MAX_MEGABYTES)?, conventions)
    }

    /// Reads a file's bytes. `name` stands for it in errors.
    pub fn parse(name: &str, bytes: &[u8], conventions: Conventions) -> Result<Self, Error> {
        Self::from_input(Input::new(name, bytes), Request { conventions, ..Request::default() })
    }

    /// The same with any sheet and column of dates named.
    pub fn from_input(input: Input<'_>, request: Request<'_>) -> Result<Self, Error> {
        let Request { date_column, wants, conventions } = request;
        let fit = |text: &str| match layout::find(text, date_column) {
            Ok(layout) => {
                let found =
                    wants.iter().filter(|want| layout.head.names.iter().any(|name| want(name))).count();
                (1 + found) as f64 / (1 + wants.len()) as f64
            }
            // A history with a fault on some line is likelier to be meant than a sheet of notes.
            Err(problem) => {
                if problem.starts_with("line") {
                    0.01
                } else {
                    0.0
                }
            }
        };
        let table = cells::table(input, fit)?;
        let history = Self::of_text(&table.text, date_column, conventions);
        let history = history.map_err(|problem| table.refuse(input.name(), problem))?;
        Ok(Self { name: input.name().to_owned(), sheet: table.sheet, ..history })
    }

    pub(crate) fn of_text(
        text: &str,
        date_column: Option<&str>,
        conventions: Conventions,
    ) -> Result<Self, String> {
        let layout::Layout { head, rows, date_column, separator } = layout::find(text, date_column)?;
        let cells: Vec<(u64, &str)> = rows.iter().map(|row| (row.line, row.cell(date_column))).collect();
        let mut dated: Vec<(Date, Row)> =
            dates::read(&cells, conventions.date_order)?.into_iter().zip(rows).collect();
        dated.sort_by_key(|(date, _)| *date);
        dated.dedup_by(|later, earlier| later.1.cells == earlier.1.cells);
        if let Some([(date, first), (_, second)]) = dated.array_windows().find(|[a, b]| a.0 == b.0) {
            return Err(format!(
                "lines {} and {} differ, but are both dated {date}",
                first.line, second.line
            ));
        }
        let is_flags = head.names.iter().map(|name| SERIES_FLAGS.resembles(&Heading::new(name))).collect();
        let (dates, rows) = dated.into_iter().unzip();
        Ok(Self {
            name: String::new(),
            sheet: None,
            head,
            is_flags,
            date_column,
            dates,
            rows,
            conventions,
            separator,
        })
    }

    /// The file's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The dates, oldest first. A month alone stands for its first day.
    pub fn dates(&self) -> &[Date] {
        &self.dates
    }

    /// The sheet that was read, if the file is a workbook.
    pub fn sheet(&self) -> Option<&SheetChoice> {
        self.sheet.as_ref()
    }

    /// The dates in the future that are written without their century, and so may belong to the one before.
    pub fn doubtful_dates(&self) -> impl Iterator<Item = Date> {
        // It is already tomorrow somewhere.
        let today = jiff::tz::Offset::constant(14).to_datetime(jiff::Timestamp::now()).date();
        let dated = self.dates.iter().zip(&self.rows);
        let is_doubtful =
            move |date: Date, row: &Row| date > today && dates::has_short_year(row.cell(self.date_column));
        dated.filter(move |(date, row)| is_doubtful(**date, row)).map(|(date, _)| *date)
    }

    /// The places of the named columns other than the date.
    pub(crate) fn places(&self) -> impl Iterator<Item = usize> {
        (0..self.head.names.len()).filter(|&k| k != self.date_column && !self.header(k).is_empty())
    }

    pub(crate) fn header(&self, place: usize) -> &str {
        self.head.names.get(place).map_or("", String::as_str)
    }

    /// The header of the dates, which may be empty.
    pub(crate) fn date_header(&self) -> &str {
        self.header(self.date_column)
    }

    /// The rows, in the order of the dates.
    pub(crate) fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The lines above the data, other than the header.
    pub(crate) fn titles(&self) -> impl Iterator<Item = String> {
        self.head.others.iter().map(Row::text)
    }

    /// What the lines above the data have over a column, where they have a cell for each.
    pub(crate) fn descriptions(&self, place: usize) -> impl Iterator<Item = &str> {
        let series = self.places().filter(|&k| !self.is_flags[k]);
        let [first, last] = series.fold([place; 2], |[first, last], k| [first.min(k), last.max(k)]);
        let rows = self.head.others.iter().rev().take(40);
        let rows = rows.filter(move |row| [first, place, last].iter().all(|&k| !row.cell(k).is_empty()));
        rows.map(move |row| cells::shown(row.cell(place)))
    }

    /// Whether a line of notes gives a column's unit as percent, as the Federal Reserve's and the Bundesbank's do.
    pub(crate) fn is_in_percent(&self, place: usize) -> bool {
        let units = ["percent", "percentperyear", "percentperannum", "percentpa", "prozent"];
        self.descriptions(place).any(|note| units.contains(&loose(note).as_str()))
    }

    pub(crate) fn has_numbers(&self, place: usize) -> bool {
        let is_value = |cell: &str| numbers::is_number(cell) || cells::is_uncalculated(cell);
        !self.is_flags[place] && self.rows.iter().any(|row| is_value(row.cell(place)))
    }

    /// The names of the columns other than the date.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.places().map(|k| self.header(k))
    }

    /// Those of the columns that hold numbers, and not words or flags.
    pub fn series_names(&self) -> impl Iterator<Item = &str> {
        self.places().filter(|&k| self.has_numbers(k)).map(|k| self.header(k))
    }

    /// The places of the columns of this name. Failing any, that of the one column that the notes describe so.
    fn matching(&self, name: &str) -> Vec<usize> {
        let wanted = loose(name);
        let mut places: Vec<usize> = self.places().filter(|&k| loose(self.header(k)) == wanted).collect();
        // `2.5` is not `25`.
        let is_decimal = |text: &str| {
            text.as_bytes()
                .array_windows()
                .any(|[a, b, c]| a.is_ascii_digit() && b".,".contains(b) && c.is_ascii_digit())
        };
        if places.iter().any(|&k| is_decimal(self.header(k)) == is_decimal(name)) {
            places.retain(|&k| is_decimal(self.header(k)) == is_decimal(name));
        }
        if places.is_empty() && !wanted.is_empty() {
            let is_described = |&k: &usize| self.head.others.iter().any(|row| loose(row.cell(k)) == wanted);
            places.extend(self.places().filter(is_described));
            places.truncate(usize::from(places.len() == 1));
        }
        places
    }

    /// The column whose name [loosely](loose) matches; `None` if there is none.
    pub fn column(&self, name: &str) -> Option<Result<Column, Error>> {
        let outcome = match self.matching(name)[..] {
            [] => return None,
            [place] => self.numbers(place),
            [place, ..] => Err(format!("two columns are named {}", self.header(place))),
        };
        Some(outcome.map_err(|problem| Error::content(&self.name, problem)))
    }

    fn numbers(&self, index: usize) -> Result<Column, String> {
        let cells = |k: usize| self.rows.iter().map(move |row| row.cell(k));
        let shown = || {
            numbers::mark_shown(cells(index)).or_else(|| numbers::mark_shown(self.places().flat_map(cells)))
        };
        let mark = shown().or(self.conventions.decimal_mark);
        let number = |row: &Row| {
            let (name, cell) = (self.header(index), row.cell(index));
            numbers::read(cell, mark, self.separator)
                .map_err(|allowed| format!("line {}: {name} is {cell:?}, but must be {allowed}", row.line))
        };
        let values = self.rows.iter().map(number).collect::<Result<_, _>>()?;
        Ok(Column { values, percent: cells(index).any(|cell| cell.contains('%')) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<(String, Vec<Option<f64>>), Error> {
        let history = History::parse("file", text.as_bytes(), Conventions::default())?;
        let dates: Vec<String> = history.dates().iter().map(Date::to_string).collect();
        Ok((dates.join(" "), history.column("S&P 500").unwrap()?.values))
    }

    #[test]
    fn every_way_of_saving_gives_the_same_table() {
        for text in [
            "date,sp500\n2024-01-31,1234.5\n2024-02-29,\n2024-03-01,-7",
            "Index levels\nAs of,2024-03-05\n\nDATE , Sp_500\n\n03/01/2024,(7)\n2/29/24,N/A\n01/31/2024,\"$1,234.50\"\n\nSource: us,,\n",
            "sep=;\nDatum;SP 500;\n31.01.2024;1.234,5;\n29.02.2024;-;\n01.03.2024;−7,0;\n;;\n",
            "# note\nsp500\tday\n1 234.5\tJan 31, 2024\n.\t29-Feb-24\n-7\t1 March 2024\n",
            "date,sp500\n-,USD\n45322,1.2345e3\n45351\ndate,sp500\n45352,-7\n45352,-7",
            "|date|sp500\n0|20240131|1234.5\n1|2024-02-29T00:00:00Z|#N/A\n2|2024/3/1 16:00|-7",
        ] {
            let expected =
                ("2024-01-31 2024-02-29 2024-03-01".to_owned(), vec![Some(1234.5), None, Some(-7.0)]);
            assert_eq!(read(text).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn what_is_ambiguous_or_broken_is_refused_with_its_line() {
        for (text, words) in [
            ("date,sp500\n01/02/2024,1\n01/03/2024,2", "--date-order"),
            ("date;sp500\n2024-01-31;1,234\n2024-02-29;1,250", "--decimal-mark"),
            ("date,sp500\n2024-01-31,1\n2024-02-29,oops", "line 3: sp500 is \"oops\""),
            ("date,sp500\n2024-01-31,1\n2024-02-29,inf", "line 3"),
            ("date,sp500\n2024-01-31,1\n2024-02-30,2", "line 3"),
            ("date,sp500\n2024-01-31,1\nsoon,2\n2024-03-31,3", "line 3"),
            ("date,sp500\n2024-01-31,1\n2024-01-31,2", "lines 2 and 3"),
            ("date,sp500\n2024-01-31,1,234\n2024-02-29,1", "line 2"),
            ("date,sp500,SP500\n2024-01-31,1,2", "two columns"),
            ("2024-01-31,1\n2024-02-29,2", "header"),
            ("", "dates"),
        ] {
            let message = read(text).unwrap_err().to_string();
            assert!(message.contains(words), "{text}: {message}");
        }
    }
}
