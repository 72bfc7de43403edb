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

use crate::cells::{self, MAX_MEGABYTES, MAX_ROWS, Row, SEPARATORS, dates, numbers};
use crate::packed::Packed;
use crate::{Conventions, Date, DateOrder, DecimalMark, Error, files, loose};

/// The rows in which the header is looked for.
const SAMPLE: usize = 200;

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
            return header
                .iter()
                .position(|name| !chosen.is_empty() && name == chosen)
                .or_else(|| whole(chosen));
        }
        let mentions = |k: &usize| {
            let name = loose(&header[*k]);
            self.required
                && name.len() < 30
                && name.contains(&loose(self.key))
                && !OTHER_THINGS.iter().any(|word| name.contains(word))
        };
        let sole = || {
            Some((0..header.len()).filter(mentions).collect::<Vec<_>>())
                .filter(|all| all.len() == 1)
                .map(|all| all[0])
        };
        self.names.iter().find_map(|name| whole(name).or_else(|| without_unit(name))).or_else(sole)
    }
}

/// The wanted columns of a table, in the order of the file.
#[derive(Debug, Clone)]
pub struct Records {
    name: String,
    /// Each field that was found, with its column's name.
    columns: Vec<(&'static str, String)>,
    rows: Vec<Kept>,
    passed_over: usize,
    is_code_page: bool,
    separator: u8,
    date_order: Option<DateOrder>,
    decimal_marks: Vec<Option<DecimalMark>>,
}

#[derive(Debug, Clone)]
struct Kept {
    line: u64,
    /// One for each field that was found.
    cells: Packed,
    is_wider_than_header: bool,
}

/// One row of [`Records`].
#[derive(Debug, Clone, Copy)]
pub struct Record<'a> {
    records: &'a Records,
    index: usize,
}

/// Whether a row is a sum, or words with nothing that could be data.
fn could_be_footer(row: &Row, places: &[usize]) -> bool {
    let first = row.cells.iter().find(|cell| !cell.is_empty()).map_or("", String::as_str);
    let is_sum =
        ["total", "totals", "grandtotal", "sum", "subtotal", "average"].contains(&loose(first).as_str());
    let is_data = |&k: &usize| numbers::is_number(row.cell(k)) || dates::kind(row.cell(k)).is_some();
    let is_prose = first.contains([' ', ':']) || first.starts_with(|c: char| !c.is_alphanumeric());
    let filled = places.iter().filter(|&&k| !row.cell(k).is_empty()).count();
    is_sum
        || (is_prose
            && places.iter().filter(|k| is_data(k)).count() < 2
            && (filled < places.len() || !places.iter().any(is_data)))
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
        let (text, fail) = (cells::decode(name, bytes)?, |problem: String| Error::content(name, problem));
        let score = |row: &Row| {
            fields
                .iter()
                .filter(|field| field.find(&row.cells).is_some())
                .map(|field| 1 + usize::from(field.required))
                .sum::<usize>()
        };
        let candidates = SEPARATORS.iter().flat_map(|&separator| {
            cells::split(&text, separator)
                .take(SAMPLE)
                .enumerate()
                .map(move |(above, row)| (separator, above, row))
        });
        let best =
            candidates.max_by_key(|(_, above, row)| (score(row), row.filled(), std::cmp::Reverse(*above)));
        let (separator, above, header) = best.ok_or_else(|| fail("is empty".to_owned()))?;
        let found = locate(fields, &header).map_err(fail)?;
        let places: Vec<usize> = found.iter().map(|found| found.1).collect();

        let (mut rows, mut footer, mut passed_over) = (Vec::new(), 0, above);
        let width = header.cells.len();
        for row in cells::split(&text, separator).skip(above + 1) {
            let is_comment = row.filled() == 1 && row.cell(0).starts_with('#');
            let gives_units = rows.is_empty() && row.cells.iter().all(|cell| numbers::is_unit(cell));
            if is_comment
                || gives_units
                || row
                    .cells
                    .iter()
                    .filter(|c| !c.is_empty())
                    .eq(header.cells.iter().filter(|c| !c.is_empty()))
            {
                passed_over += 1;
                continue;
            }
            // An open quote would swallow the rows below it.
            let is_row = |line: &str| {
                let cells = || line.split(char::from(separator));
                cells().count() >= width && cells().filter(|cell| numbers::is_number(cell)).count() > 1
            };
            if row.cells.iter().any(|cell| cell.lines().skip(1).any(is_row)) {
                return Err(fail(format!("line {}: a quote opens and does not close on that row", row.line)));
            }
            if rows.len() == MAX_ROWS {
                return Err(fail(format!("has more than the limit of {MAX_ROWS} rows")));
            }
            footer = if could_be_footer(&row, &places) { footer + 1 } else { 0 };
            let cells = places.iter().map(|&k| row.cell(k)).collect();
            let is_wider_than_header = row.cells.iter().skip(width).any(|cell| !cell.is_empty());
            rows.push(Kept { line: row.line, cells, is_wider_than_header });
        }
        rows.truncate(rows.len() - footer);
        if rows.is_empty() {
            return Err(fail(format!("has no rows under its header on line {}", header.line)));
        }

        let cells = |k: usize| rows.iter().map(move |row| (row.line, row.cells.cell(k)));
        let (dated, plain): (Vec<usize>, Vec<usize>) = (0..found.len()).partition(|&k| found[k].0.dated);
        let date_order =
            dates::settle(dated.into_iter().flat_map(cells), conventions.date_order).map_err(fail)?;
        let marks: Vec<_> =
            (0..found.len()).map(|k| numbers::mark_shown(cells(k).map(|cell| cell.1))).collect();
        let shared = plain.into_iter().rev().find_map(|k| marks[k]);
        Ok(Self {
            name: name.to_owned(),
            columns: found.iter().map(|(field, k)| (field.key, header.cells[*k].clone())).collect(),
            passed_over: passed_over + footer,
            is_code_page: !bytes.starts_with(b"PK\x03") && crate::text::is_code_page(bytes),
            separator,
            date_order,
            decimal_marks: marks.iter().map(|mark| conventions.decimal_mark.or(*mark).or(shared)).collect(),
            rows,
        })
    }

    /// The file's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Each field that was found, with its column's name.
    pub fn columns(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.columns.iter().map(|(key, name)| (*key, name.as_str()))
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

/// Each field that the header has, with its column.
fn locate<'a>(fields: &'a [Field], header: &Row) -> Result<Vec<(&'a Field, usize)>, String> {
    let mut found = Vec::new();
    for field in fields {
        let Some(k) = field.find(&header.cells) else {
            if field.required || field.chosen.as_ref().is_some_and(|name| !name.is_empty()) {
                let names: Vec<String> = header
                    .cells
                    .iter()
                    .filter(|name| !name.is_empty())
                    .take(40)
                    .map(|name| name.chars().take(40).collect())
                    .collect();
                let (key, line, names) = (field.key, header.line, names.join(", "));
                return Err(format!(
                    "has no column for {}; name one with --column {key}=NAME. Line {line} has: {names}",
                    field.chosen.as_deref().unwrap_or(key)
                ));
            }
            continue;
        };
        if header.cells.iter().filter(|name| loose(name) == loose(&header.cells[k])).count() > 1
            && field
                .chosen
                .as_ref()
                .is_none_or(|name| header.cells.iter().filter(|own| *own == name).count() != 1)
        {
            return Err(format!("two columns are named {}", header.cells[k]));
        }
        found.push((field, k));
    }
    if found.is_empty() {
        return Err("has no header that names a column that is wanted".to_owned());
    }
    Ok(found)
}

impl<'a> Record<'a> {
    /// Its line in the file, or its row in the sheet.
    pub fn line(&self) -> u64 {
        self.records.rows[self.index].line
    }

    /// Refuses a row with more cells than the header, whose cells have probably slipped.
    pub fn check_width(&self) -> Result<(), InputError> {
        match self.records.rows[self.index].is_wider_than_header {
            true => Err(InputError::new(
                "the row",
                "longer than the header",
                "as long; put cells that hold the separator in quotes",
            )),
            false => Ok(()),
        }
    }

    fn cell(&self, key: &str) -> Option<(usize, &'a str)> {
        let place = self.records.columns.iter().position(|column| column.0 == key)?;
        Some((place, self.records.rows[self.index].cells.cell(place)))
    }

    /// A field's text as written, which is empty if there is no such column.
    pub fn raw(&self, key: &str) -> &'a str {
        self.cell(key).map_or("", |cell| cell.1)
    }

    /// The same, or `None` if it is marked as missing.
    pub fn text(&self, key: &str) -> Option<&'a str> {
        Some(self.raw(key)).filter(|text| !numbers::is_missing(text))
    }

    /// A field's number as written, so `5%` is 5.
    pub fn number(&self, key: &str) -> Result<Option<f64>, InputError> {
        let Some((place, text)) = self.cell(key) else { return Ok(None) };
        numbers::read(text, self.records.decimal_marks[place], self.records.separator)
            .map_err(|allowed| InputError::new(key, format!("{text:?}"), allowed))
    }

    /// A field's date. A year of two digits is taken to be `earliest_year` or one of the 99 after it.
    pub fn date(&self, key: &str, earliest_year: i16) -> Result<Option<Date>, InputError> {
        let refuse = |text: &str| {
            InputError::new(
                key,
                format!("{text:?}"),
                "a date such as 2030-07-01, with day and month in the same order as the others",
            )
        };
        let date = |text: &str| {
            dates::read_whole(text, self.records.date_order, earliest_year).ok_or_else(|| refuse(text))
        };
        self.text(key).map(date).transpose()
    }
}
