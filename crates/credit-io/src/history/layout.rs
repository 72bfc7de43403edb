//! Finds the separator, the header, the date column and the rows of data.

use crate::cells::{MAX_ROWS, Row, SEPARATORS, dates, split};
use crate::loose;

pub(super) struct Layout {
    pub header: Vec<String>,
    pub rows: Vec<Row>,
    pub date_column: usize,
    pub separator: u8,
}

/// The rows that are looked at to choose the separator and the date column.
const SAMPLE: usize = 200;

/// Every cell is held in memory.
const MAX_CELLS: usize = 5_000_000;

/// The column with the most dates, and their number. Serial numbers count only where there are no others.
fn date_column(text: &str, separator: u8) -> (usize, usize) {
    let rows: Vec<Row> = split(text, separator).filter(|row| row.cells.len() > 1).take(SAMPLE).collect();
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0).min(1000);
    let score = |k: usize| {
        let named =
            rows.iter().any(|row| ["date", "month"].iter().any(|word| loose(row.cell(k)).ends_with(word)));
        let weight = |row: &Row| match dates::kind(row.cell(k)) {
            Some(dates::Kind::Written) => 4 + usize::from(named),
            Some(dates::Kind::Serial) => 1 + usize::from(named),
            None => 0,
        };
        (k, rows.iter().map(weight).sum())
    };
    (0..width).rev().map(score).max_by_key(|&(_, score)| score).unwrap_or((0, 0))
}

/// Whether a row under the header gives units, which repeat or are marks, where names would not be.
fn holds_units(row: &Row) -> bool {
    let filled: Vec<&String> = row.cells.iter().filter(|cell| !cell.is_empty()).collect();
    let mark =
        |cell: &&String| cell.starts_with(['(', '[']) || ["", "percent"].contains(&loose(cell).as_str());
    filled.iter().any(mark) || filled.array_windows().any(|[a, b]| a == b)
}

pub(super) fn find(text: &str) -> Result<Layout, String> {
    let candidates = SEPARATORS.map(|separator| (separator, date_column(text, separator)));
    let best =
        candidates.into_iter().max_by_key(|(_, (_, score))| *score).filter(|(_, (_, score))| *score > 0);
    let (separator, (date_column, _)) = best.ok_or("has no column of dates beside a column of numbers")?;

    let (mut rows, mut cells) = (Vec::new(), 0);
    for row in split(text, separator) {
        cells += row.cells.len();
        if rows.len() == MAX_ROWS || cells > MAX_CELLS {
            return Err(format!("has more than the limit of {MAX_ROWS} rows or {MAX_CELLS} cells"));
        }
        rows.push(row);
    }
    let dated = |row: &Row| dates::kind(row.cell(date_column)).is_some();
    rows.retain(|row| dated(row) || !row.cell(0).starts_with('#') || row.filled() > 1);
    let start =
        rows.array_windows().position(|[above, row]| !dated(above) && above.filled() > 1 && dated(row));
    // An unnamed date column beside one named column leaves the header a single cell.
    let start = start.or_else(|| rows.array_windows().position(|[above, row]| !dated(above) && dated(row)));
    let mut start = start.ok_or("has no header above its first date; add a line that names the columns")?;
    let numeric = |row: &Row| {
        row.cells.iter().filter(|cell| cell.ends_with(|c: char| c.is_ascii_digit() || c == '%')).count()
    };
    if let Some(row) = rows[..start].iter().find(|row| dated(row) && numeric(row) > 1) {
        return Err(format!(
            "line {}: holds data, but comes before a line that has no date and looks like the header",
            row.line
        ));
    }
    if start > 0 && holds_units(&rows[start]) && rows[start - 1].filled() >= rows[start].filled() {
        rows.remove(start);
        start -= 1;
    }
    let mut rows = rows.split_off(start);
    let header = rows.remove(0).cells;
    rows.retain(|row| row.cells != header);

    // A footer may hold anything but what looks like a row with a mistyped or missing date.
    let last = rows.iter().rposition(dated).unwrap_or(0);
    let slip = |row: &Row| {
        numeric(row) > 0 && row.filled() > 1 && !row.cell(date_column).starts_with(char::is_alphabetic)
    };
    let end = rows.iter().rposition(slip).map_or(last, |slip| slip.max(last));
    rows.truncate(end + 1);
    let named = header.iter().rposition(|name| !name.is_empty()).map_or(0, |k| k + 1).max(date_column + 1);
    if let Some(row) = rows.iter().find(|row| row.cells.iter().skip(named).any(|cell| !cell.is_empty())) {
        return Err(format!(
            "line {}: has more cells than the header; put numbers that hold a comma in quotes",
            row.line
        ));
    }
    Ok(Layout { header, rows, date_column, separator })
}
