//! Reads a table with one row for each thing, such as a bond, whose columns are found by name.
//!
//! Titles above the header and a footer are passed over. Every row between them is kept, and a bad cell
//! spoils only its own row.
//!
//! ```
//! use credit_io::Conventions;
//! use credit_io::records::{Field, Records};
//!
//! let text = "My bonds\n\nCUSIP;Clean Price\nA1;99-16+\nB2;101,5\n\nPrices are indicative.\n";
//! let fields = [Field::new("id", &["id", "cusip"]), Field::new("price", &["price", "cleanprice"]).required()];
//! let records = Records::parse("bonds.csv", text.as_bytes(), &fields, Conventions::default())?;
//! let prices: Vec<_> = records.rows().map(|row| row.number("price")).collect::<Result<_, _>>()?;
//! assert_eq!(prices, [Some(99.515625), Some(101.5)]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod field;

use std::path::Path;

use credit_math::InputError;
pub use field::Field;
use field::{Found, Header, Holds, Need};

use crate::cells::{self, Row, SEPARATORS, dates, numbers, spread};
use crate::limits::{MAX_MEGABYTES, MAX_ROWS};
use crate::{Conventions, Date, DateOrder, DecimalMark, Error, Input, SheetChoice, Spread, files, loose};

/// The rows in which the header is looked for.
const SAMPLE: usize = 200;

/// The wanted columns of a table, in the order of the file.
#[derive(Debug, Clone)]
pub struct Records {
    name: String,
    header: Row,
    columns: Vec<Column>,
    unused: Vec<Unused>,
    unread_numbers: Vec<(usize, f64)>,
    rows: Vec<Line>,
    /// A cell for each column of each row, in one buffer since there may be a million rows.
    cells: csv::StringRecord,
    passed_over: usize,
    is_code_page: bool,
    sheet: Option<SheetChoice>,
    separator: u8,
    date_order: Option<DateOrder>,
}

/// A field that was found.
#[derive(Debug, Clone)]
struct Column {
    key: &'static str,
    name: String,
    place: usize,
    need: Need,
    is_guess: bool,
    dated: bool,
    worded: bool,
    decimal_mark: Option<DecimalMark>,
}

/// A column that was not read, though it has something in it and looks like one that is wanted.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unused {
    /// Its header.
    pub name: String,
    /// The field that it looks most like, which may have been found in another column.
    pub key: &'static str,
    place: usize,
    is_filled: bool,
}

#[derive(Debug, Clone)]
struct Line {
    number: u64,
    is_wider_than_header: bool,
}

/// One row of [`Records`].
#[derive(Debug, Clone, Copy)]
pub struct Record<'a> {
    records: &'a Records,
    index: usize,
}

/// The separator, the count of rows above and the row that names the most fields, counting required ones twice.
fn find_header(text: &str, fields: &[Field]) -> Option<(u8, usize, Row)> {
    let candidates = SEPARATORS.into_iter().flat_map(|separator| {
        let sample = cells::split(text, separator).take(SAMPLE);
        sample.enumerate().map(move |(above, row)| (separator, above, row))
    });
    let score = |row: &Row| Header::new(row).score(fields);
    candidates.max_by_key(|(_, above, row)| (score(row), row.filled(), std::cmp::Reverse(*above)))
}

/// The columns of `header` that are wanted, and those that only look so.
fn columns(header: &Row, fields: &[Field]) -> Result<(Vec<Column>, Vec<Unused>), String> {
    let headings = Header::new(header);
    let name = |place: usize| header.cells[place].clone();
    let column = |(field, found): (&Field, Option<Found>)| {
        let Found { place, need, is_guess } = found?;
        Some(Column {
            key: field.key(),
            name: name(place),
            place,
            need,
            is_guess,
            dated: field.holds == Holds::Dates,
            worded: field.holds == Holds::Words,
            decimal_mark: None,
        })
    };
    let columns: Vec<Column> = fields.iter().zip(headings.locate(fields)?).filter_map(column).collect();
    let taken: Vec<usize> = columns.iter().map(|column| column.place).collect();
    let unused = |(place, key)| Unused { name: name(place), key, place, is_filled: false };
    Ok((columns, headings.lookalikes(fields, &taken).into_iter().map(unused).collect()))
}

/// Whether a row fills every column that is expected, with dates where the row `above` has them.
fn is_complete(row: &Row, above: Option<&Row>, columns: &[Column]) -> bool {
    let is_date = |cell: &str| dates::kind(cell).is_some();
    let is_filled = |column: &Column| {
        let cell = row.cell(column.place);
        let wants_date = column.dated && above.is_some_and(|above| is_date(above.cell(column.place)));
        if wants_date { is_date(cell) } else { !numbers::is_missing(cell) }
    };
    let expected = || columns.iter().filter(|column| column.need >= Need::Expected);
    expected().count() > 1 && expected().all(is_filled)
}

/// Whether a row is a sum, or words with nothing that could be data.
fn could_be_footer(row: &Row, above: Option<&Row>, columns: &[Column]) -> bool {
    let first = row.filled_cells().next().unwrap_or("");
    let is_sum = [
        "total",
        "totals",
        "grandtotal",
        "sum",
        "subtotal",
        "average",
        "weightedaverage",
        "portfoliototal",
        "fundtotal",
    ]
    .contains(&loose(first).as_str());
    let is_prose = first.contains([' ', ':']) || first.starts_with(|c: char| !c.is_alphanumeric());
    let wanted =
        || columns.iter().filter(|column| column.need > Need::Extra).map(|column| row.cell(column.place));
    let data = || wanted().filter(|cell| numbers::is_number(cell) || dates::kind(cell).is_some()).count();
    // One number or date may be a footer's, as in `As of: 2024-12-31`, unless it completes a row.
    (is_sum && !is_complete(row, above, columns))
        || (is_prose && data() <= usize::from(wanted().any(str::is_empty)))
}

/// Whether a quote that does not close has swallowed a row of `width` cells below.
fn holds_other_rows(row: &Row, separator: u8, width: usize) -> bool {
    let is_row = |line: &str| {
        let cells = || line.split(char::from(separator));
        cells().count() >= width && cells().filter(|cell| numbers::is_number(cell)).count() > 1
    };
    row.cells.iter().any(|cell| cell.lines().skip(1).any(is_row))
}

impl Records {
    /// Reads a file, or standard input if the path is `-`.
    pub fn read(path: &Path, fields: &[Field], conventions: Conventions) -> Result<Self, Error> {
        Self::parse(&files::display_name(path), &files::read(path, MAX_MEGABYTES)?, fields, conventions)
    }

    /// Reads a file's bytes. `name` stands for it in errors.
    pub fn parse(
        name: &str,
        bytes: &[u8],
        fields: &[Field],
        conventions: Conventions,
    ) -> Result<Self, Error> {
        Self::from_input(Input::new(name, bytes), fields, conventions)
    }

    /// The same from the sheet that `input` names, or else the first that has the columns.
    pub fn from_input(input: Input<'_>, fields: &[Field], conventions: Conventions) -> Result<Self, Error> {
        let fit =
            |text: &str| find_header(text, fields).map_or(0.0, |(.., row)| Header::new(&row).fit(fields));
        let decoded = cells::table(input, fit)?;
        let name = input.name();
        let fail = |problem: String| decoded.refuse(name, problem);
        let (separator, above, header) =
            find_header(&decoded.text, fields).ok_or_else(|| fail("is empty".into()))?;
        let (columns, unused) = columns(&header, fields).map_err(fail)?;
        let mut records = Self {
            name: name.to_owned(),
            header: header.clone(),
            columns,
            unused,
            unread_numbers: Vec::new(),
            rows: Vec::new(),
            cells: csv::StringRecord::new(),
            passed_over: above,
            is_code_page: decoded.is_code_page,
            sheet: decoded.sheet.clone(),
            separator,
            date_order: None,
        };
        records.keep_rows(&header, cells::split(&decoded.text, separator).skip(above + 1)).map_err(fail)?;
        records.settle(conventions).map_err(fail)?;
        Ok(records)
    }

    /// Keeps the rows under `header`, bar comments, a first row of units, repeats of the header and a footer.
    fn keep_rows(&mut self, header: &Row, rows: impl Iterator<Item = Row>) -> Result<(), String> {
        if self.columns.is_empty() {
            return Err("has no header that names a column that is wanted".to_owned());
        }
        let width = header.cells.len();
        let mut footer = 0;
        let mut above = None;
        for row in rows {
            let is_comment = row.filled() == 1 && row.cell(0).starts_with('#');
            let gives_units = self.rows.is_empty() && row.cells.iter().all(|cell| numbers::is_unit(cell));
            if is_comment || gives_units || row.filled_cells().eq(header.filled_cells()) {
                self.passed_over += 1;
                continue;
            }
            if holds_other_rows(&row, self.separator, width) {
                return Err(format!("line {}: a quote opens and does not close on that row", row.line));
            }
            if self.rows.len() == MAX_ROWS {
                return Err(format!("has more than the limit of {MAX_ROWS} rows"));
            }
            if self.rows.is_empty() {
                let unread =
                    (0..width).filter(|&place| self.columns.iter().all(|column| column.place != place));
                let read =
                    |place: usize, mark| numbers::read(row.cell(place), Some(mark), self.separator).ok()?;
                let number = |place| {
                    Some((place, read(place, DecimalMark::Point).or(read(place, DecimalMark::Comma))?))
                };
                self.unread_numbers = unread.filter_map(number).collect();
            }
            footer = if could_be_footer(&row, above.as_ref(), &self.columns) { footer + 1 } else { 0 };
            self.cells.extend(self.columns.iter().map(|column| row.cell(column.place)));
            self.rows.push(Line { number: row.line, is_wider_than_header: row.is_wider_than(width) });
            if footer == 0 {
                for unused in self.unused.iter_mut().filter(|unused| !unused.is_filled) {
                    unused.is_filled = !numbers::is_missing(row.cell(unused.place));
                }
                above = Some(row);
            }
        }
        self.rows.truncate(self.rows.len() - footer);
        self.passed_over += footer;
        self.unused.retain(|unused| unused.is_filled);
        if self.rows.is_empty() {
            return Err(format!("has no rows under its header on line {}", header.line));
        }
        Ok(())
    }

    /// Works out the order of dates and the decimal marks. A column that shows no mark takes the last one shown.
    fn settle(&mut self, conventions: Conventions) -> Result<(), String> {
        let cells = |k: usize| self.rows().map(move |row| (row.line(), row.cell(k)));
        let places = 0..self.columns.len();
        let dates = places.clone().filter(|&k| self.columns[k].dated).flat_map(cells);
        let date_order = dates::settle(dates, conventions.date_order)?;
        let columns = &self.columns;
        let numbers = |k: usize| cells(k).map(|(_, cell)| cell).take_while(move |_| !columns[k].worded);
        let marks: Vec<_> = places.clone().map(|k| numbers::mark_shown(numbers(k))).collect();
        let shared = places.rev().filter(|&k| !self.columns[k].dated).find_map(|k| marks[k]);
        for (column, shown) in self.columns.iter_mut().zip(marks) {
            column.decimal_mark = shown.or(shared).or(conventions.decimal_mark);
        }
        self.date_order = date_order;
        Ok(())
    }

    /// The file's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Each field that was found, with its column's name.
    pub fn columns(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.columns.iter().map(|column| (column.key, column.name.as_str()))
    }

    /// The name of a field's column, if it was found.
    pub fn column(&self, key: &str) -> Option<&str> {
        self.columns().find(|column| column.0 == key).map(|column| column.1)
    }

    /// Whether a field's column has none of its names, and was taken as the only one that mentions it.
    pub fn is_guess(&self, key: &str) -> bool {
        self.columns.iter().any(|column| column.key == key && column.is_guess)
    }

    /// The columns that look relevant and were not read.
    pub fn unused(&self) -> &[Unused] {
        &self.unused
    }

    /// The refusal of the file for its lack of a `field` that was not required.
    pub fn lacks(&self, field: &Field) -> Error {
        Error::content(&self.name, field.absence(&self.header))
    }

    /// How many titles, comments and lines of footer were not taken as rows.
    pub fn passed_over(&self) -> usize {
        self.passed_over
    }

    /// Whether the text was taken for Windows-1252, which garbles names in any other old code page.
    pub fn is_code_page(&self) -> bool {
        self.is_code_page
    }

    /// The sheet that was read, if the file is a workbook.
    pub fn sheet(&self) -> Option<&SheetChoice> {
        self.sheet.as_ref()
    }

    /// The name of each column that was not read and starts with a number, and that number.
    pub fn unread_numbers(&self) -> impl Iterator<Item = (&str, f64)> {
        self.unread_numbers.iter().map(|&(place, number)| (self.header.cell(place), number))
    }

    /// The row at this place, from 0.
    pub fn row(&self, index: usize) -> Option<Record<'_>> {
        (index < self.rows.len()).then_some(Record { records: self, index })
    }

    /// The rows.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Record<'_>> {
        (0..self.rows.len()).map(|index| Record { records: self, index })
    }
}

impl<'a> Record<'a> {
    /// Its line in the file, or its row in the sheet.
    pub fn line(&self) -> u64 {
        self.records.rows[self.index].number
    }

    /// Refuses a row with more cells than the header, whose cells have probably slipped.
    pub fn check_width(&self) -> Result<(), InputError> {
        if self.records.rows[self.index].is_wider_than_header {
            let allowed = "as long; put cells that hold the separator in quotes";
            return Err(InputError::new("the row", "longer than the header", allowed));
        }
        Ok(())
    }

    fn cell(&self, column: usize) -> &'a str {
        &self.records.cells[self.index * self.records.columns.len() + column]
    }

    fn column(&self, key: &str) -> Option<usize> {
        self.records.columns.iter().position(|column| column.key == key)
    }

    /// The name of a field's column, if the table has it.
    pub fn column_name(&self, key: &str) -> Option<&'a str> {
        self.records.column(key)
    }

    /// A field's text as written, which is empty if there is no such column.
    pub fn raw(&self, key: &str) -> &'a str {
        self.column(key).map_or("", |column| cells::shown(self.cell(column)))
    }

    /// The same, or `None` if it is marked as missing.
    pub fn text(&self, key: &str) -> Option<&'a str> {
        Some(self.raw(key)).filter(|text| !numbers::is_missing(text))
    }

    /// A field's number as written, so `5%` is 5.
    pub fn number(&self, key: &str) -> Result<Option<f64>, InputError> {
        let Some(column) = self.column(key) else { return Ok(None) };
        let text = self.cell(column);
        numbers::read(text, self.records.columns[column].decimal_mark, self.records.separator)
            .map_err(|allowed| InputError::new(key, format!("{text:?}"), allowed))
    }

    /// A field's spread, such as `25bp` or `T+25`.
    pub fn spread(&self, key: &str) -> Result<Option<Spread>, InputError> {
        let Some(column) = self.column(key) else { return Ok(None) };
        let text = self.cell(column);
        spread::read(text, self.records.columns[column].decimal_mark, self.records.separator)
            .map_err(|allowed| InputError::new(key, format!("{text:?}"), allowed))
    }

    /// A field's date. A year of two digits is taken to be `earliest_year` or one of the 99 after it.
    pub fn date(&self, key: &str, earliest_year: i16) -> Result<Option<Date>, InputError> {
        let Some(text) = self.text(key) else { return Ok(None) };
        let allowed = "a date such as 2030-07-01, with day and month in the same order as the others";
        let allowed = if cells::is_uncalculated(text) { cells::RECALCULATE } else { allowed };
        let date = dates::read_whole(text, self.records.date_order, earliest_year);
        date.map(Some).ok_or_else(|| InputError::new(key, format!("{text:?}"), allowed))
    }
}
