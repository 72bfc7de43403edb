//! Finds the separator, the header, the date column and the rows of data.

use super::header::Head;
use crate::cells::{Row, SEPARATORS, dates, shown, split};
use crate::limits::{MAX_CELLS, MAX_COLUMNS, MAX_ROWS};
use crate::loose;

pub(super) struct Layout {
    pub head: Head,
    pub rows: Vec<Row>,
    pub date_column: usize,
    pub separator: u8,
}

/// The rows that are looked at to choose the separator and the date column.
const SAMPLE: usize = 200;

/// The column with the most dates, and its score. Serial numbers count only where there are no others.
///
/// If one is `chosen`, only a column with that name above it counts.
fn date_column(text: &str, separator: u8, chosen: Option<&str>) -> (usize, usize) {
    let rows: Vec<Row> = split(text, separator).filter(|row| row.cells.len() > 1).take(SAMPLE).collect();
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0).min(MAX_COLUMNS);
    let score = |k: usize| {
        if chosen.is_some_and(|name| rows.iter().all(|row| loose(row.cell(k)) != loose(name))) {
            return (k, 0);
        }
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

/// How many cells end as a number does.
fn numeric_cells(row: &Row) -> usize {
    row.cells.iter().filter(|cell| shown(cell).ends_with(|c: char| c.is_ascii_digit() || c == '%')).count()
}

/// Takes the titles, the header and any row of units off the top of `rows`.
fn take_head(rows: &mut Vec<Row>, date_column: usize) -> Result<Head, String> {
    let dated = |row: &Row| dates::kind(row.cell(date_column)).is_some();
    let above_a_date = |least_cells: usize| {
        rows.array_windows()
            .position(|[above, row]| !dated(above) && above.filled() >= least_cells && dated(row))
    };
    // An unnamed date column beside one named column leaves the header a single cell.
    let last = above_a_date(2).or_else(|| above_a_date(1));
    let last = last.ok_or("has no header above its first date; add a line that names the columns")?;
    if let Some(row) = rows[..last].iter().find(|row| dated(row) && numeric_cells(row) > 1) {
        let problem = "holds data, but comes before a line that has no date and looks like the header";
        return Err(format!("line {}: {problem}", row.line));
    }
    let above: Vec<Row> = rows.drain(..=last).collect();
    let width = |row: &Row| row.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |place| place + 1);
    Ok(Head::new(above, date_column, rows.iter().filter(|row| dated(row)).map(width).max().unwrap_or(0)))
}

pub(super) fn find(text: &str, chosen: Option<&str>) -> Result<Layout, String> {
    let candidates = SEPARATORS.map(|separator| (separator, date_column(text, separator, chosen)));
    let Some((separator, (date_column, 1..))) = candidates.into_iter().max_by_key(|&(_, (_, score))| score)
    else {
        let named = chosen.map(|name| format!(" named {name:?}")).unwrap_or_default();
        return Err(format!("has no column of dates{named} beside a column of numbers"));
    };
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
    let head = take_head(&mut rows, date_column)?;
    rows.retain(|row| row.cells != head.row.cells);

    // A footer may hold anything but what looks like a row with a mistyped or missing date.
    let mistyped = |row: &Row| {
        numeric_cells(row) > 0 && row.filled() > 1 && !row.cell(date_column).starts_with(char::is_alphabetic)
    };
    rows.truncate(rows.iter().rposition(|row| dated(row) || mistyped(row)).unwrap_or(0) + 1);
    let width = head.names.iter().rposition(|name| !name.is_empty()).unwrap_or(0).max(date_column) + 1;
    if let Some(row) = rows.iter().find(|row| row.is_wider_than(width)) {
        let problem = "has more cells than the header; put numbers that hold a comma in quotes";
        return Err(format!("line {}: {problem}", row.line));
    }
    Ok(Layout { head, rows, date_column, separator })
}
