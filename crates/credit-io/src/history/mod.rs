//! Reads a table with one row for each date, as people and spreadsheets save it.
//!
//! The separator may be a comma, semicolon, tab or bar. Titles above the header, blank rows, comment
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

mod layout;
mod series;

use std::path::Path;

pub use series::Series;

use crate::cells::{self, Row, dates, numbers};
use crate::limits::MAX_MEGABYTES;
use crate::{Conventions, Date, Error, Input, files, loose};

/// The numbers of one column, in the order of the dates.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Column {
    /// The numbers as written, so `5%` is 5. A missing one is `None`.
    pub values: Vec<Option<f64>>,
    /// Whether the cells carry a percent sign.
    pub percent: bool,
}

/// A table with one row for each date, oldest first.
#[derive(Debug, Clone)]
pub struct History {
    name: String,
    header: Vec<String>,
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
        let decoded = cells::table(Input::new(name, bytes), |text| f64::from(layout::find(text).is_ok()))?;
        let fail = |problem: String| decoded.refuse(name, problem);
        let layout::Layout { header, rows, date_column, separator } =
            layout::find(&decoded.text).map_err(fail)?;
        let cells: Vec<(u64, &str)> = rows.iter().map(|row| (row.line, row.cell(date_column))).collect();
        let mut dated: Vec<(Date, Row)> =
            dates::read(&cells, conventions.date_order).map_err(fail)?.into_iter().zip(rows).collect();
        dated.sort_by_key(|(date, _)| *date);
        dated.dedup_by(|later, earlier| later.1.cells == earlier.1.cells);
        if let Some([(date, first), (_, second)]) = dated.array_windows().find(|[a, b]| a.0 == b.0) {
            let lines = format!("lines {} and {}", first.line, second.line);
            return Err(fail(format!("{lines} differ, but are both dated {date}")));
        }
        let (dates, rows) = dated.into_iter().unzip();
        Ok(Self { name: name.to_owned(), header, date_column, dates, rows, conventions, separator })
    }

    /// The file's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The dates, oldest first. A month alone stands for its first day.
    pub fn dates(&self) -> &[Date] {
        &self.dates
    }

    fn indices(&self) -> impl Iterator<Item = usize> {
        (0..self.header.len()).filter(|&k| k != self.date_column && !self.header[k].is_empty())
    }

    /// The names of the columns other than the date.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.indices().map(|k| self.header[k].as_str())
    }

    /// The column whose name [loosely](loose) matches; `None` if there is none.
    pub fn column(&self, name: &str) -> Option<Result<Column, Error>> {
        let mut matching = self.indices().filter(|&k| loose(&self.header[k]) == loose(name));
        let index = matching.next()?;
        let outcome = match matching.next() {
            Some(_) => Err(format!("two columns are named {}", self.header[index])),
            None => self.numbers(index),
        };
        Some(outcome.map_err(|problem| Error::content(&self.name, problem)))
    }

    fn numbers(&self, index: usize) -> Result<Column, String> {
        let cells = |k: usize| self.rows.iter().map(move |row| row.cell(k));
        let shown = || {
            numbers::mark_shown(cells(index)).or_else(|| numbers::mark_shown(self.indices().flat_map(cells)))
        };
        let mark = shown().or(self.conventions.decimal_mark);
        let number = |row: &Row| {
            let (name, cell) = (&self.header[index], row.cell(index));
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
