//! The one reader under every table: bytes to rows, and cells to dates and numbers.

pub(crate) mod dates;
mod input;
mod marks;
pub(crate) mod numbers;
pub(crate) mod rates;
pub(crate) mod spread;
#[cfg(feature = "xlsx")]
mod workbook;

pub use dates::DateOrder;
pub(crate) use input::listed;
pub use input::{Input, SheetChoice};
pub(crate) use marks::{RECALCULATE, is_uncalculated, shown};
pub use numbers::{DecimalMark, loose};
pub use spread::Spread;

use crate::Error;
use crate::limits::MAX_COLUMNS;
use crate::text;

/// The separators, in rising order of preference where they do equally well.
pub(crate) const SEPARATORS: [u8; 4] = [b'|', b',', b'\t', b';'];

/// How rates are written where the file does not show it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum YieldUnit {
    /// 5.25.
    Percent,
    /// 0.0525.
    Decimal,
}

/// What a file may leave open. The file settles each where it can, and is refused if neither it nor these do.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conventions {
    /// The order of dates such as `01/02/2024`.
    pub date_order: Option<DateOrder>,
    /// The decimal mark of numbers such as `1,234`.
    pub decimal_mark: Option<DecimalMark>,
    /// The unit of rates that are all below 1.
    pub yield_unit: Option<YieldUnit>,
}

#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub line: u64,
    pub cells: Vec<String>,
}

impl Row {
    /// Spreadsheets drop empty cells from the end of a row.
    pub fn cell(&self, index: usize) -> &str {
        self.cells.get(index).map_or("", String::as_str)
    }

    pub fn filled(&self) -> usize {
        self.filled_cells().count()
    }

    pub fn filled_cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(String::as_str).filter(|cell| !cell.is_empty())
    }

    /// Its cells as one line of words.
    pub fn text(&self) -> String {
        self.filled_cells().map(shown).collect::<Vec<_>>().join(" ")
    }

    pub fn is_wider_than(&self, width: usize) -> bool {
        self.cells.iter().skip(width).any(|cell| !cell.is_empty())
    }
}

/// A text file's text, or a sheet's as tab-separated text.
pub(crate) struct Text {
    pub text: String,
    /// Whether any of it was taken for Windows-1252.
    pub is_code_page: bool,
    pub sheet: Option<SheetChoice>,
}

impl Text {
    /// The refusal of the file of this `name`. That of a sheet says how to choose another.
    pub fn refuse(&self, name: &str, problem: String) -> Error {
        Error::content(name, self.sheet.as_ref().map(|sheet| sheet.placed(&problem)).unwrap_or(problem))
    }
}

/// Whether text is XML or a web page.
fn is_markup(text: &str) -> bool {
    let start: String = text.trim_start().chars().take(14).flat_map(char::to_lowercase).collect();
    ["<?xml", "<?mso", "<workbook", "<ss:workbook", "<!doctype", "<html", "<table>", "<table ", "<meta "]
        .iter()
        .any(|tag| start.starts_with(tag))
}

/// The text that holds a file's table. What is past the limits is refused.
///
/// `fit` gives the share of the columns that a sheet has, and the first sheet with the greatest is taken.
pub(crate) fn table(input: Input<'_>, fit: impl Fn(&str) -> f64) -> Result<Text, Error> {
    table_by_name(input, |_, text| fit(text))
}

/// The same where `fit` takes a sheet's name before its text.
#[cfg_attr(not(feature = "xlsx"), allow(unused_variables))]
pub(crate) fn table_by_name(input: Input<'_>, fit: impl Fn(&str, &str) -> f64) -> Result<Text, Error> {
    let fail = |problem: String| Error::content(input.name, problem);
    #[cfg(feature = "xlsx")]
    let of_sheet = |(text, sheet)| Text { text, is_code_page: false, sheet: Some(sheet) };
    let decoded = match input.bytes {
        #[cfg(feature = "xlsx")]
        [b'P', b'K', 3, 4, ..] => return workbook::in_xlsx(input, &fit).map(of_sheet).map_err(fail),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            return Err(fail("is an old or a locked workbook; save it as xlsx or CSV".into()));
        }
        bytes => text::decoded(input.name, bytes)?,
    };
    if is_markup(&decoded.text) {
        #[cfg(feature = "xlsx")]
        if decoded.text.contains("urn:schemas-microsoft-com:office:spreadsheet") {
            return workbook::in_xml(&decoded.text, input, &fit).map(of_sheet).map_err(fail);
        }
        return Err(fail("is XML or a web page; open it in a spreadsheet and save it as xlsx or CSV".into()));
    }
    if let Some(sheet) = input.sheet {
        return Err(fail(format!("is text, so it has no sheet {sheet:?}; leave out {}", input.sheet_flag)));
    }
    match decoded.text.lines().position(is_too_wide) {
        Some(line) => {
            Err(fail(format!("line {}: has more than the limit of {MAX_COLUMNS} columns", line + 1)))
        }
        None => Ok(Text { text: decoded.text, is_code_page: decoded.is_code_page, sheet: None }),
    }
}

/// Whether a line has something past the last column. Its separator is the most preferred one that it has several of.
fn is_too_wide(line: &str) -> bool {
    let marks = if line.len() > MAX_COLUMNS {
        line.bytes().filter(|byte| SEPARATORS.contains(byte)).count()
    } else {
        0
    };
    if marks < MAX_COLUMNS {
        return false;
    }
    let cells = |&separator: &u8| {
        let mut builder = csv::ReaderBuilder::new();
        builder
            .has_headers(false)
            .delimiter(separator)
            .from_reader(line.as_bytes())
            .into_records()
            .next()?
            .ok()
    };
    // A rough count, which leaves room for separators in quotes, keeps a huge row from being split at all.
    marks > 20 * MAX_COLUMNS || {
        let row = SEPARATORS.iter().rev().filter_map(cells).find(|row| row.len() > 2);
        row.is_some_and(|row| row.iter().skip(MAX_COLUMNS).any(|cell| !cell.trim().is_empty()))
    }
}

/// The rows that are not blank.
pub(crate) fn split(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes());
    // Text that is already decoded, in rows of any length, cannot fail to split.
    let rows = reader.into_records().flatten().map(move |record| {
        // A record's position is before the blank lines that precede it.
        let blanks =
            |from: u64| text.as_bytes()[from as usize..].iter().take_while(|&&byte| byte == b'\n').count();
        let line = record.position().map_or(0, |at| at.line() + blanks(at.byte()) as u64);
        Row { line, cells: record.iter().take(MAX_COLUMNS + 1).map(clean).collect() }
    });
    rows.filter(|row| row.filled() > 0)
}

fn clean(cell: &str) -> String {
    let blank = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
    let cell = cell.trim_matches(blank);
    // A spreadsheet protects text as ="…", and a space before a quote keeps the quotes in the cell.
    let quoted =
        cell.strip_prefix('=').unwrap_or(cell).strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    let protected = cell.strip_prefix('\'').filter(|rest| !rest.starts_with(char::is_alphabetic));
    quoted.filter(|text| !text.contains('"')).or(protected).unwrap_or(cell).trim_matches(blank).to_owned()
}
