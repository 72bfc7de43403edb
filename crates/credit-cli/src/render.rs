//! Results as a table for people, as JSON and as CSV.

use credit_io::digits::{fixed, with_error};
use credit_io::table::Table;
use credit_math::Estimate;
use serde_json::{Map, Value};

use crate::results::{Cell, Entry, Results, Section, Unit};

/// `error` is that of the first of these that the results have.
const MAIN_KEYS: [&str; 3] = ["price", "bond_value", "equity_value"];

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
    /// The same, after the warnings have gone to standard error.
    pub fn report(self, results: &Results) -> String {
        results.warnings.iter().for_each(|warning| crate::tell("warning", warning));
        self.render(results)
    }

    pub fn render(self, results: &Results) -> String {
        match self {
            Self::Table => table(results),
            Self::Json => format!("{:#}\n", json(results)),
            Self::Csv => csv(results),
        }
    }
}

impl Unit {
    /// For people: the factor to scale by, the most decimal places, and the name.
    pub fn display(self, size: f64) -> (f64, usize, &'static str) {
        match self {
            Self::Per100 => (1.0, 4, "per 100"),
            Self::Money if size == 0.0 => (1.0, 2, "money"),
            Self::Money => (1.0, (6.0 - size.abs().max(1e-6).log10()).clamp(0.0, 12.0) as usize, "money"),
            Self::Percent => (100.0, 3, "%"),
            Self::BasisPoints => (1e4, 2, "bp"),
            Self::Years => (1.0, 3, "years"),
            Self::Ratio => (1.0, 4, ""),
        }
    }

    fn name_for_programs(self) -> &'static str {
        match self {
            Self::Percent | Self::BasisPoints => "decimal",
            Self::Ratio => "ratio",
            other => other.display(1.0).2,
        }
    }
}

/// A cell for people: its value, its error and its unit.
fn shown(cell: &Cell) -> [String; 3] {
    let word = |text: &str| [text.to_owned(), String::new(), String::new()];
    match cell {
        Cell::Number(estimate, unit) => {
            let (scale, most, name) = unit.display(estimate.value.abs().max(estimate.error));
            let (value, error) = with_error(*estimate * scale, most);
            [value, error.map(|error| format!("± {error}")).unwrap_or_default(), name.to_owned()]
        }
        Cell::Statistic(estimate, unit) => {
            let (scale, _, name) = unit.display(1.0);
            let places = (2.0 - (scale * estimate.error).log10()).clamp(0.0, 8.0) as usize;
            [
                fixed(scale * estimate.value, places),
                format!("± {}", fixed(scale * estimate.error, places)),
                name.to_owned(),
            ]
        }
        Cell::Count(count) => word(&count.to_string()),
        Cell::Flag(flag) => word(if *flag { "yes" } else { "no" }),
        Cell::Text(text) => word(text),
        Cell::Absent(text) => word(text),
    }
}

pub fn compact(cell: &Cell) -> String {
    let [value, error, _] = shown(cell);
    format!("{value} {error}").trim_end().to_owned()
}

/// A column's heading, with the unit of its numbers.
pub fn heading<'a>(label: &str, cells: impl Iterator<Item = &'a Cell>) -> String {
    let unit = cells.map(|cell| shown(cell)[2].clone()).find(|unit| !unit.is_empty());
    match unit.as_deref() {
        Some(unit @ ("%" | "bp")) => format!("{label} ({unit})"),
        _ => label.to_owned(),
    }
}

fn section_text(section: &Section) -> String {
    let (title, body) = match section {
        Section::Lines(title, entries) => {
            let line = |entry: &Entry<Cell>| {
                let [value, error, unit] = shown(&entry.value);
                format!("{:<34}{value:>12} {error:<9} {unit}", entry.label).trim_end().to_owned() + "\n"
            };
            (title, entries.iter().filter(|entry| !entry.label.is_empty()).map(line).collect())
        }
        Section::Rows(title, rows) => {
            let first = rows.first().map_or(&[][..], |row| &row.1);
            let visible = || (0..first.len()).filter(|&k| !first[k].label.is_empty());
            let header = visible().map(|k| heading(first[k].label, rows.iter().map(|row| &row.1[k].value)));
            let mut table = Table::new(std::iter::once(String::new()).chain(header));
            for (name, entries) in rows {
                table.push(
                    std::iter::once((*name).to_owned()).chain(visible().map(|k| compact(&entries[k].value))),
                );
            }
            (title, table.to_text())
        }
        Section::Columns(title, columns) => {
            let visible = || columns.iter().filter(|column| !column.label.is_empty());
            if visible().next().is_none() {
                return String::new();
            }
            let mut table = Table::new(visible().map(|column| heading(column.label, column.value.iter())));
            for row in 0..columns.first().map_or(0, |column| column.value.len()) {
                table.push(visible().map(|column| compact(&column.value[row])));
            }
            (title, table.to_text())
        }
    };
    if body.is_empty() {
        return body;
    }
    format!("\n{title}\n{}", body.lines().map(|line| format!("  {line}\n")).collect::<String>())
}

fn table(results: &Results) -> String {
    format!("{}\n{}", results.title, results.sections.iter().map(section_text).collect::<String>())
}

/// A cell for programs: its value, and its error if it is a number.
pub fn raw(cell: &Cell) -> (Value, Value) {
    match cell {
        Cell::Number(Estimate { value, error, .. }, _)
        | Cell::Statistic(Estimate { value, error, .. }, _) => ((value + 0.0).into(), (*error).into()),
        Cell::Count(count) => ((*count).into(), Value::Null),
        Cell::Flag(flag) => ((*flag).into(), Value::Null),
        Cell::Text(text) => (text.as_str().into(), Value::Null),
        Cell::Absent(_) => (Value::Null, Value::Null),
    }
}

fn json(results: &Results) -> Value {
    let (mut values, mut errors) = (Map::new(), Map::new());
    for entry in results.scalars() {
        let (value, error) = raw(&entry.value);
        values.insert(entry.key.clone(), value);
        errors.extend((!error.is_null()).then(|| (entry.key.clone(), error)));
    }
    for entry in results.lists() {
        let (list, list_errors): (Vec<Value>, Vec<Value>) = entry.value.iter().map(raw).unzip();
        values.insert(entry.key.clone(), list.into());
        errors.extend(
            list_errors.iter().any(Value::is_number).then(|| (entry.key.clone(), list_errors.into())),
        );
    }
    values.insert(
        "error".to_owned(),
        MAIN_KEYS.iter().find_map(|&key| errors.get(key)).cloned().unwrap_or_default(),
    );
    values.insert("errors".to_owned(), errors.into());
    values.insert("warnings".to_owned(), results.warnings.clone().into());
    values.into()
}

/// A value as a CSV cell.
pub fn plain(value: Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text,
        other => other.to_string(),
    }
}

fn csv(results: &Results) -> String {
    let mut table = Table::new(["key", "value", "error", "unit"]);
    let mut push = |key: String, cell: &Cell| {
        let (value, error) = raw(cell);
        let unit = if let Cell::Number(_, unit) | Cell::Statistic(_, unit) = cell {
            unit.name_for_programs()
        } else {
            ""
        };
        table.push([key, plain(value), plain(error), unit.to_owned()]);
    };
    results.scalars().into_iter().for_each(|entry| push(entry.key.clone(), &entry.value));
    for entry in results.lists() {
        entry
            .value
            .iter()
            .enumerate()
            .for_each(|(index, cell)| push(format!("{}[{index}]", entry.key), cell));
    }
    table.to_csv()
}
