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
        let mut table = Table::new(["key", "value", "error", "unit"]);
        for entry in report.entries() {
            for (index, cell) in entry.cells.iter().enumerate() {
                let place = if entry.is_list { format!("[{index}]") } else { String::new() };
                let (value, error) = cell.to_json();
                let unit = cell.estimate().map_or("", |_| entry.key.unit.name()).to_owned();
                table.push([format!("{}{place}", entry.key.name), csv_cell(value), csv_cell(error), unit]);
            }
        }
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

pub(crate) fn csv_cell(value: Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text,
        other => other.to_string(),
    }
}
