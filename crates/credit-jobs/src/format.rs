//! Results as text for programs, with every digit and with rates as decimals.

use credit_io::table::Table;
use credit_models::results::Report;
use serde_json::{Map, Value};

credit_models::result_keys! { pub(crate) KEYS:
    STATUS: Plain, "Status", "`ok`, or why the row or the point was not priced, or the point's warnings";
    ERROR = "<key>_error": Plain, "Error", "The absolute error of that key, in its unit";
}

/// One flat row of results, by key.
pub type Record = Map<String, Value>;

/// A format for programs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// An object for a report, and a list of objects for records.
    Json,
    /// A row of key, value, error and unit for each result of a report, and a row for each record.
    Csv,
}

impl Format {
    /// A report in this format.
    pub fn report(self, report: &Report) -> String {
        if self == Self::Json {
            return format!("{:#}\n", report.to_json());
        }
        let mut table = Table::new(REPORT_COLUMNS);
        report_rows(report).for_each(|row| table.push(row.map(csv_cell)));
        table.to_csv()
    }

    /// Records, which all have the same keys, in this format.
    pub fn records(self, records: Vec<Record>) -> String {
        if self == Self::Json {
            return format!("{:#}\n", Value::from(records));
        }
        let mut table = Table::new(records.iter().take(1).flat_map(Map::keys));
        records.into_iter().for_each(|record| table.push(record.into_values().map(csv_cell)));
        table.to_csv()
    }
}

pub(crate) const REPORT_COLUMNS: [&str; 4] = ["key", "value", "error", "unit"];

/// A row under those columns for each of a report's results.
pub(crate) fn report_rows(report: &Report) -> impl Iterator<Item = [Value; 4]> {
    report.entries().flat_map(|entry| {
        entry.cells.iter().enumerate().map(move |(index, cell)| {
            let place = if entry.is_list { format!("[{index}]") } else { String::new() };
            let (value, error) = cell.to_json();
            let unit = cell.estimate().map_or("", |_| entry.key.unit.name());
            [format!("{}{place}", entry.key.name).into(), value, error, unit.into()]
        })
    })
}

pub(crate) fn csv_cell(value: Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text,
        other => other.to_string(),
    }
}
