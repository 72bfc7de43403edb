//! Where results go, and in which layout.

use std::path::Path;

use credit_io::files::Output;
use credit_io::table::{csv_line, tsv_line};
use credit_io::text::printable;
use credit_io::xlsx::{Cell, Workbook};
use serde_json::Value;

use crate::format::{REPORT_COLUMNS, csv_cell, report_rows};
use crate::portfolio::Book;
use crate::{Error, Format, Monitor, Record, Report, Wanted};

/// How results are laid out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// Text for people, which the caller supplies.
    Table,
    /// [`Format::Json`].
    Json,
    /// [`Format::Csv`].
    Csv,
    /// The same with tabs.
    Tsv,
    /// The same as an Excel workbook, in which text stays text.
    Xlsx,
}

impl Layout {
    /// Their names, which are also the extensions of their files.
    pub const NAMES: &[(&str, Self)] = &[
        ("table", Self::Table),
        ("json", Self::Json),
        ("csv", Self::Csv),
        ("tsv", Self::Tsv),
        ("xlsx", Self::Xlsx),
    ];

    /// The layout that a file's extension asks for.
    fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        let mut names = Self::NAMES.iter().chain(&[("txt", Self::Table)]);
        names.find(|named| extension.eq_ignore_ascii_case(named.0)).map(|named| named.1)
    }

    fn name(self) -> &'static str {
        Self::NAMES.iter().find(|named| named.1 == self).map_or("", |named| named.0)
    }

    /// The results that it shows.
    pub fn wanted(self) -> Wanted {
        if self == Self::Table { Wanted::Main } else { Wanted::All }
    }
}

#[derive(Debug)]
enum Body {
    Text(Output),
    Workbook(Box<Workbook>),
}

/// A file or standard output, to which one set of results is written.
#[derive(Debug)]
pub struct Destination {
    layout: Layout,
    body: Body,
    is_standard: bool,
}

impl Destination {
    /// The file at `path`, or standard output for `-`. Unless a layout is `chosen`, it is the one that the extension
    /// names, or else the `usual` one.
    ///
    /// # Errors
    /// If the file cannot be written, or [may not be](credit_io::files::as_one_run).
    pub fn open(
        path: &Path,
        chosen: Option<Layout>,
        usual: Layout,
        monitor: &Monitor<'_>,
    ) -> Result<Self, Error> {
        let output = if path == "-" { Output::standard() } else { Output::create(path) }?;
        let layout = chosen.or(Layout::of(path)).unwrap_or(usual);
        let (file, name) = (path.display(), layout.name());
        match (chosen, Layout::of(path)) {
            (Some(_), Some(own)) if own != layout && own != Layout::Table => {
                monitor.warn(format!(
                    "{file} is written as {name}, as --format asks, and not as its extension says"
                ));
            }
            (None, None) if path.extension().is_some() => {
                let choices = "--format or an extension of csv, tsv, json or xlsx changes that";
                monitor.warn(format!(
                    "{file} is written as {name}, since its extension names no format; {choices}"
                ));
            }
            _ => {}
        }
        let is_standard = output.is_standard();
        let body = match layout {
            Layout::Xlsx => Body::Workbook(Box::new(Workbook::new(output)?)),
            _ => Body::Text(output),
        };
        Ok(Self { layout, body, is_standard })
    }

    /// The layout that was settled on.
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// Whether it is standard output.
    pub fn is_standard(&self) -> bool {
        self.is_standard
    }

    /// Adds text for people.
    ///
    /// # Errors
    /// If it cannot be written.
    pub fn text(&mut self, text: &str) -> Result<(), Error> {
        self.write(&printable(text))
    }

    fn write(&mut self, text: &str) -> Result<(), Error> {
        Ok(match &mut self.body {
            Body::Text(output) => output.write(text),
            Body::Workbook(workbook) => text.lines().try_for_each(|line| workbook.push([Cell::Text(line)])),
        }?)
    }

    fn row(&mut self, values: impl IntoIterator<Item = impl Into<Value>>) -> Result<(), Error> {
        let values = values.into_iter().map(Into::into);
        match &mut self.body {
            Body::Workbook(workbook) => Ok(workbook.push(Vec::from_iter(values).iter().map(cell))?),
            _ if self.layout == Layout::Tsv => self.write(&tsv_line(values.map(csv_cell))),
            _ => self.write(&csv_line(values.map(csv_cell))),
        }
    }

    /// Writes a report, which `for_people` gives as a table.
    ///
    /// # Errors
    /// If it cannot be written.
    pub fn report(
        &mut self,
        report: &Report,
        for_people: impl FnOnce(&Report) -> String,
    ) -> Result<(), Error> {
        match self.layout {
            Layout::Table => self.text(&for_people(report)),
            Layout::Json => self.write(&Format::Json.report(report)),
            _ => {
                self.row(REPORT_COLUMNS).and_then(|()| report_rows(report).try_for_each(|row| self.row(row)))
            }
        }
    }

    /// Writes records that all have the same keys, or else what `for_people` gives.
    ///
    /// # Errors
    /// If they cannot be written.
    pub fn records(
        &mut self,
        records: Vec<Record>,
        for_people: impl FnOnce() -> String,
    ) -> Result<(), Error> {
        match self.layout {
            Layout::Table => self.text(&for_people()),
            Layout::Json => self.write(&Format::Json.records(records)),
            _ => {
                self.row(records.iter().take(1).flat_map(Record::keys).map(String::as_str))?;
                records.into_iter().try_for_each(|record| self.row(record.into_values()))
            }
        }
    }

    /// Prices a book and writes its rows as they come, or leaves both to `for_people`. Returns the totals.
    ///
    /// # Errors
    /// If they cannot be written, or the work is cancelled.
    pub fn book(
        &mut self,
        book: &Book<'_>,
        for_people: impl FnOnce(&Book<'_>, &mut String) -> Result<Report, Error>,
    ) -> Result<Report, Error> {
        match self.layout {
            Layout::Table => {
                let mut table = String::new();
                let totals = for_people(book, &mut table)?;
                self.text(&table).and(Ok(totals))
            }
            Layout::Json => book.write(Format::Json, |text| self.write(text)),
            Layout::Csv => book.write(Format::Csv, |text| self.write(text)),
            _ => {
                self.row(book.columns().names().iter().map(String::as_str))?;
                book.price(|row| Vec::from_iter(row.values()), |values| self.row(values))
            }
        }
    }

    /// Writes what is still held back, and puts a file in its place.
    ///
    /// # Errors
    /// If that fails.
    pub fn finish(self) -> Result<(), Error> {
        Ok(match self.body {
            Body::Text(output) => output.finish(),
            Body::Workbook(workbook) => workbook.finish()?.finish(),
        }?)
    }
}

fn cell(value: &Value) -> Cell<'_> {
    match value {
        Value::String(text) => Cell::Text(text),
        Value::Bool(flag) => Cell::Flag(*flag),
        other => other.as_f64().map_or(Cell::Empty, Cell::Number),
    }
}
