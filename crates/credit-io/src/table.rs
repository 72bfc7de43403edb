//! A table of text, rendered for a terminal, a spreadsheet or a page.

use std::ops::Range;

use crate::html::escape;
use crate::text::on_one_line;

/// Rows of text under a header. Columns that are mostly numbers are aligned to the right.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Table {
    header: Vec<String>,
    /// Every cell, in one buffer since there may be a million rows, and the ones that make up each row.
    cells: csv::StringRecord,
    rows: Vec<Range<usize>>,
}

/// A longer cell overflows its column instead of widening it.
const MAX_WIDTH: usize = 200;

fn is_number(cell: &str) -> bool {
    cell.trim_end_matches('%').parse::<f64>().is_ok_and(f64::is_finite)
}

/// One line of RFC 4180 CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe.
pub fn csv_line(cells: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    separated(cells, b',')
}

/// The same with tabs between the cells.
pub fn tsv_line(cells: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    separated(cells, b'\t')
}

fn separated(cells: impl IntoIterator<Item = impl AsRef<str>>, separator: u8) -> String {
    let guarded = |cell: &str| {
        let is_formula = cell.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r']);
        if is_formula && !is_number(cell) { format!("'{cell}") } else { cell.to_owned() }
    };
    let mut writer =
        csv::WriterBuilder::new().delimiter(separator).buffer_capacity(256).from_writer(Vec::new());
    // One record of text, written to memory, cannot fail.
    let _ = writer.write_record(cells.into_iter().map(|cell| guarded(cell.as_ref())));
    String::from_utf8(writer.into_inner().unwrap_or_default()).unwrap_or_default()
}

impl Table {
    /// An empty table with these column names.
    pub fn new(header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let header = header.into_iter().map(Into::into).collect();
        Self { header, cells: csv::StringRecord::new(), rows: Vec::new() }
    }

    /// Adds a row. A short row is filled with empty cells, and a long one adds unnamed columns.
    pub fn push(&mut self, row: impl IntoIterator<Item = impl Into<String>>) {
        let start = self.cells.len();
        self.cells.extend(row.into_iter().map(Into::<String>::into));
        let row = start..self.cells.len();
        self.header.resize(self.header.len().max(row.len()), String::new());
        self.rows.push(row);
    }

    fn cell(&self, row: &Range<usize>, column: usize) -> &str {
        row.clone().nth(column).map_or("", |index| &self.cells[index])
    }

    fn lines(&self) -> impl Iterator<Item = Vec<&str>> {
        let rows = self.rows.iter().map(|row| (0..self.header.len()).map(|k| self.cell(row, k)).collect());
        std::iter::once(self.header.iter().map(String::as_str).collect()).chain(rows)
    }

    fn numeric_columns(&self) -> Vec<bool> {
        let mostly_numbers = |k: usize| {
            let filled = || self.rows.iter().map(|row| self.cell(row, k)).filter(|cell| !cell.is_empty());
            let numbers = filled().filter(|cell| is_number(cell.split(" ± ").next().unwrap_or(cell))).count();
            numbers > 0 && 4 * numbers >= filled().count()
        };
        (0..self.header.len()).map(mostly_numbers).collect()
    }

    /// Aligned columns, with no trailing spaces.
    pub fn to_text(&self) -> String {
        let width = |k: usize| {
            let cells = self.rows.iter().map(|row| self.cell(row, k)).chain([self.header[k].as_str()]);
            cells.map(|cell| cell.chars().count()).max().unwrap_or(0).min(MAX_WIDTH)
        };
        let columns: Vec<(usize, bool)> =
            (0..self.header.len()).map(width).zip(self.numeric_columns()).collect();
        let line = |row: Vec<&str>| {
            let pad = |(cell, &(width, right)): (&&str, &(usize, bool))| {
                // A control character in a user's text would break the line, or steer the terminal.
                let cell = on_one_line(cell);
                if right { format!("{cell:>width$}") } else { format!("{cell:<width$}") }
            };
            row.iter().zip(&columns).map(pad).collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
        };
        self.lines().map(line).collect()
    }

    /// CSV, by [`csv_line`].
    pub fn to_csv(&self) -> String {
        self.lines().map(csv_line).collect()
    }

    /// A `<table>`. Numeric cells have the class `number`, and others the one that `class` gives for their text.
    pub fn to_html(&self, class: impl Fn(&str) -> Option<&'static str>) -> String {
        let numeric = self.numeric_columns();
        let line = |row: Vec<&str>, tag: &str| {
            let cell = |(text, &numeric): (&&str, &bool)| {
                let name = if numeric { Some("number") } else { class(text) };
                let attribute = name.map(|name| format!(" class=\"{name}\"")).unwrap_or_default();
                format!("<{tag}{attribute}>{}</{tag}>", escape(text))
            };
            format!("<tr>{}</tr>\n", row.iter().zip(&numeric).map(cell).collect::<String>())
        };
        let body: String = self.lines().skip(1).map(|row| line(row, "td")).collect();
        let head = line(self.header.iter().map(String::as_str).collect(), "th");
        format!("<table>\n<thead>{head}</thead>\n<tbody>\n{body}</tbody>\n</table>\n")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Table {
        let mut table = Table::new(["name", "price"]);
        table.push(["=cmd(), <b>", "-1.5"]);
        table.push(["é"]);
        table
    }

    #[test]
    fn text_is_aligned_by_character() {
        assert_eq!(sample().to_text(), "name         price\n=cmd(), <b>   -1.5\né\n");
    }

    #[test]
    fn text_stays_text_and_numbers_stay_numbers() {
        assert_eq!(sample().to_csv(), "name,price\n\"'=cmd(), <b>\",-1.5\né,\n");
        assert!(sample().to_html(|_| None).contains("<td>=cmd(), &lt;b&gt;</td><td class=\"number\">-1.5"));
    }
}
