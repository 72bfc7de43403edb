//! Results as tables for people.

use credit_io::digits::{fixed, with_error};
use credit_io::table::Table;
use credit_jobs::{Cell, Report, Unit};
use credit_models::results::{Entry, Section};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// For people: units, and the digits that the error supports
    #[default]
    Table,
    /// One object, with rates as decimals and every digit
    Json,
    /// One row for each result, with rates as decimals and every digit
    Csv,
}

impl Format {
    /// The library's format, unless this one is for people.
    pub fn for_programs(self) -> Option<credit_jobs::Format> {
        match self {
            Self::Table => None,
            Self::Json => Some(credit_jobs::Format::Json),
            Self::Csv => Some(credit_jobs::Format::Csv),
        }
    }

    pub fn render(self, report: &Report) -> String {
        self.for_programs().map_or_else(|| for_people(report), |format| format.report(report))
    }

    /// The same, after the warnings have gone to standard error.
    pub fn report(self, report: &Report) -> String {
        report.warnings.iter().for_each(crate::terminal::warn);
        self.render(report)
    }
}

pub fn for_people(report: &Report) -> String {
    format!("{}\n{}", report.title, report.sections.iter().map(section_text).collect::<String>())
}

/// The most decimal places for a number of this size. Money gets about six digits.
fn most_places(unit: Unit, size: f64) -> usize {
    match unit {
        Unit::Money if size != 0.0 => (6.0 - size.max(1e-6).log10()).clamp(0.0, 12.0) as usize,
        Unit::Money | Unit::BasisPoints => 2,
        Unit::Percent | Unit::Years => 3,
        _ => 4,
    }
}

/// A cell's value, and its error if that shows.
fn shown(cell: &Cell, unit: Unit) -> (String, String) {
    let (scale, _) = unit.for_people();
    let (value, error) = match cell {
        Cell::Number(number) => {
            with_error(*number * scale, most_places(unit, number.value.abs().max(number.error)))
        }
        Cell::Statistic(statistic) => {
            // A standard error is worth two digits.
            let places = (2.0 - (scale * statistic.error).log10()).clamp(0.0, 8.0) as usize;
            (fixed(scale * statistic.value, places), Some(fixed(scale * statistic.error, places)))
        }
        Cell::Flag(flag) => (if *flag { "yes" } else { "no" }.to_owned(), None),
        Cell::Text(text) => (text.clone(), None),
        Cell::Absent(word) => ((*word).to_owned(), None),
        other => (other.to_json().0.to_string(), None),
    };
    (value, error.map(|error| format!("± {error}")).unwrap_or_default())
}

pub fn compact(cell: &Cell, unit: Unit) -> String {
    let (value, error) = shown(cell, unit);
    format!("{value} {error}").trim_end().to_owned()
}

/// A column's heading, with the unit of its numbers if they are scaled.
pub fn heading(label: &str, unit: Option<Unit>) -> String {
    match unit {
        Some(unit @ (Unit::Percent | Unit::BasisPoints)) => format!("{label} ({})", unit.for_people().1),
        _ => label.to_owned(),
    }
}

/// Its unit, if it has any numbers.
fn unit_of(entry: &Entry) -> Option<Unit> {
    entry.cells.iter().find_map(Cell::estimate).map(|_| entry.key.unit)
}

fn line(entry: &Entry) -> String {
    let (value, error) = shown(&entry.cells[0], entry.key.unit);
    let unit = unit_of(entry).map_or("", |unit| unit.for_people().1);
    format!("{:<34}{value:>12} {error:<9} {unit}", entry.key.label).trim_end().to_owned() + "\n"
}

/// Lists side by side.
fn columns(lists: &[&Entry]) -> Table {
    let mut table = Table::new(lists.iter().map(|list| heading(list.key.label, unit_of(list))));
    for row in 0..lists[0].cells.len() {
        table.push(lists.iter().map(|list| compact(&list.cells[row], list.key.unit)));
    }
    table
}

/// Named rows that report the same things.
fn rows(names: &[&str], entries: &[&Entry]) -> Table {
    let width = entries.len() / names.len();
    let unit = |column: usize| entries[column..].iter().step_by(width).find_map(|entry| unit_of(entry));
    let headings = (0..width).map(|column| heading(entries[column].key.label, unit(column)));
    let mut table = Table::new([String::new()].into_iter().chain(headings));
    for (&name, row) in names.iter().zip(entries.chunks(width)) {
        let cells = row.iter().map(|entry| compact(&entry.cells[0], entry.key.unit));
        table.push([name.to_owned()].into_iter().chain(cells));
    }
    table
}

fn section_text(section: &Section) -> String {
    let entries: Vec<&Entry> = section.entries.iter().filter(|entry| !entry.key.label.is_empty()).collect();
    let body = match entries.first().filter(|_| !section.title.is_empty()) {
        None => return String::new(),
        Some(first) if first.is_list => columns(&entries).to_text(),
        Some(_) if section.rows.is_empty() => entries.into_iter().map(line).collect(),
        Some(_) => rows(section.rows, &entries).to_text(),
    };
    format!("\n{}\n{}", section.title, body.lines().map(|line| format!("  {line}\n")).collect::<String>())
}
