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

use std::path::Path;

use credit_math::InputError;

use crate::cells::{self, Row, SEPARATORS, dates, numbers};
use crate::limits::{MAX_MEGABYTES, MAX_ROWS};
use crate::{Conventions, Date, DateOrder, DecimalMark, Error, files, loose};

/// The rows in which the header is looked for.
const SAMPLE: usize = 200;
/// A cell with this many letters is a title, and not a column's name.
const LONGEST_NAME: usize = 30;

/// A column whose name has one of these is never taken for a field that it merely mentions.
const OTHER_THINGS: [&str; 10] =
    ["dirty", "full", "yield", "year", "type", "change", "freq", "call", "put", "accrued"];

/// A column that is wanted.
#[derive(Debug, Clone)]
#[must_use]
pub struct Field {
    key: &'static str,
    names: &'static [&'static str],
    chosen: Option<String>,
    required: bool,
    dated: bool,
}

impl Field {
    /// `key` stands for it in calls and messages. `names` are its usual [loose] names, best first.
    pub fn new(key: &'static str, names: &'static [&'static str]) -> Self {
        Self { key, names, chosen: None, required: false, dated: false }
    }

    /// A file without it is refused. Failing its usual names, the one column that mentions its key will do.
    pub fn required(self) -> Self {
        Self { required: true, ..self }
    }

    /// It holds dates. All such columns have the same order of day and month.
    pub fn dated(self) -> Self {
        Self { dated: true, ..self }
    }

    /// Takes the column of this name and no other, or none at all if the name is empty.
    pub fn chosen(self, name: impl Into<String>) -> Self {
        Self { chosen: Some(name.into()), ..self }
    }

    /// Its key.
    pub fn key(&self) -> &'static str {
        self.key
    }

    fn find(&self, header: &[String]) -> Option<usize> {
        let whole =
            |wanted: &str| header.iter().position(|name| !wanted.is_empty() && loose(name) == loose(wanted));
        let without_unit = |wanted: &str| {
            header.iter().position(|name| name.split(['(', '[']).next().map(loose) == Some(loose(wanted)))
        };
        if let Some(chosen) = &self.chosen {
            let exact = header.iter().position(|name| !chosen.is_empty() && name == chosen);
            return exact.or_else(|| whole(chosen));
        }
        let mentions = |&k: &usize| {
            let name = loose(&header[k]);
            let is_other = OTHER_THINGS.iter().any(|word| name.contains(word));
            name.len() < LONGEST_NAME && name.contains(&loose(self.key)) && !is_other
        };
        let mut mentioning = (0..header.len()).filter(|k| self.required && mentions(k));
        let sole = || mentioning.next().filter(|_| mentioning.next().is_none());
        self.names.iter().find_map(|name| whole(name).or_else(|| without_unit(name))).or_else(sole)
    }

    /// Its column under `header`, or `None` if it may be left out and is.
    fn locate(&self, header: &Row) -> Result<Option<Column>, String> {
        let Some(place) = self.find(&header.cells) else {
            if !self.required && self.chosen.as_ref().is_none_or(String::is_empty) {
                return Ok(None);
            }
            let shown: Vec<String> =
                header.filled_cells().take(40).map(|name| format!("{name:.40}")).collect();
            let wanted = self.chosen.as_deref().unwrap_or(self.key);
            let remedy = format!("name one with --column {}=NAME. Line {} has", self.key, header.line);
            return Err(format!("has no column for {wanted}; {remedy}: {}", shown.join(", ")));
        };
        let name = header.cells[place].clone();
        let alike = header.cells.iter().filter(|own| loose(own) == loose(&name)).count();
        let exactly_chosen = header.cells.iter().filter(|&own| Some(own) == self.chosen.as_ref()).count();
        if alike > 1 && exactly_chosen != 1 {
            return Err(format!("two columns are named {name}"));
        }
        Ok(Some(Column { key: self.key, name, place, dated: self.dated, decimal_mark: None }))
    }
}

/// The wanted columns of a table, in the order of the file.
#[derive(Debug, Clone)]
pub struct Records {
    name: String,
    columns: Vec<Column>,
    rows: Vec<Line>,
    /// A cell for each column of each row, in one buffer since there may be a million rows.
    cells: csv::StringRecord,
    passed_over: usize,
    is_code_page: bool,
    separator: u8,
    date_order: Option<DateOrder>,
}

/// A field that was found.
#[derive(Debug, Clone)]
struct Column {
    key: &'static str,
    name: String,
    place: usize,
    dated: bool,
    decimal_mark: Option<DecimalMark>,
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
    let score = |row: &Row| -> usize {
        let found = fields.iter().filter(|field| field.find(&row.cells).is_some());
        found.map(|field| if field.required { 2 } else { 1 }).sum()
    };
    let candidates = SEPARATORS.into_iter().flat_map(|separator| {
        let sample = cells::split(text, separator).take(SAMPLE);
        sample.enumerate().map(move |(above, row)| (separator, above, row))
    });
    candidates.max_by_key(|(_, above, row)| (score(row), row.filled(), std::cmp::Reverse(*above)))
}

/// Whether a row is a sum, or words with nothing that could be data.
fn could_be_footer(row: &Row, columns: &[Column]) -> bool {
    let first = row.filled_cells().next().unwrap_or("");
    let is_sum =
        ["total", "totals", "grandtotal", "sum", "subtotal", "average"].contains(&loose(first).as_str());
    let is_prose = first.contains([' ', ':']) || first.starts_with(|c: char| !c.is_alphanumeric());
    let wanted = || columns.iter().map(|column| row.cell(column.place));
    let data = || wanted().filter(|cell| numbers::is_number(cell) || dates::kind(cell).is_some()).count();
    // One number or date may be a footer's, as in `As of: 2024-12-31`, unless it completes a row.
    is_sum || (is_prose && data() <= usize::from(wanted().any(str::is_empty)))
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
        let fail = |problem: String| Error::content(name, problem);
        let decoded = cells::decode(name, bytes)?;
        let (separator, above, header) =
            find_header(&decoded.text, fields).ok_or_else(|| fail("is empty".into()))?;
        let columns = fields.iter().filter_map(|field| field.locate(&header).transpose());
        let mut records = Self {
            name: name.to_owned(),
            columns: columns.collect::<Result<_, _>>().map_err(fail)?,
            rows: Vec::new(),
            cells: csv::StringRecord::new(),
            passed_over: above,
            is_code_page: decoded.is_code_page,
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
            footer = if could_be_footer(&row, &self.columns) { footer + 1 } else { 0 };
            self.cells.extend(self.columns.iter().map(|column| row.cell(column.place)));
            self.rows.push(Line { number: row.line, is_wider_than_header: row.is_wider_than(width) });
        }
        self.rows.truncate(self.rows.len() - footer);
        self.passed_over += footer;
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
        let marks: Vec<_> =
            places.clone().map(|k| numbers::mark_shown(cells(k).map(|(_, cell)| cell))).collect();
        let shared = places.rev().filter(|&k| !self.columns[k].dated).find_map(|k| marks[k]);
        for (column, shown) in self.columns.iter_mut().zip(marks) {
            column.decimal_mark = conventions.decimal_mark.or(shown).or(shared);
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

    /// How many titles, comments and lines of footer were not taken as rows.
    pub fn passed_over(&self) -> usize {
        self.passed_over
    }

    /// Whether the text was taken for Windows-1252, which garbles names in any other old code page.
    pub fn is_code_page(&self) -> bool {
        self.is_code_page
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

    /// A field's text as written, which is empty if there is no such column.
    pub fn raw(&self, key: &str) -> &'a str {
        self.column(key).map_or("", |column| self.cell(column))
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

    /// A field's date. A year of two digits is taken to be `earliest_year` or one of the 99 after it.
    pub fn date(&self, key: &str, earliest_year: i16) -> Result<Option<Date>, InputError> {
        let Some(text) = self.text(key) else { return Ok(None) };
        let allowed = "a date such as 2030-07-01, with day and month in the same order as the others";
        let date = dates::read_whole(text, self.records.date_order, earliest_year);
        date.map(Some).ok_or_else(|| InputError::new(key, format!("{text:?}"), allowed))
    }
}
