//! Finds the names of a history's columns among the lines above its data.

use crate::cells::{Row, shown};
use crate::loose;
use crate::names::{Heading, NOTE_LABEL, TICKER_LABEL};

/// The most lines of notes between a header and its data.
const MAX_NOTES: usize = 40;

/// The lines above the data.
#[derive(Debug, Clone)]
pub(super) struct Head {
    /// The name of each column.
    pub names: Vec<String>,
    /// The row that they came from, as it is written.
    pub row: Row,
    /// The other lines: titles, descriptions and units.
    pub others: Vec<Row>,
}

/// Whether a row under the header gives units, which repeat or are marks, where names would not be.
fn holds_units(row: &Row) -> bool {
    let filled: Vec<&str> = row.filled_cells().collect();
    let mark = |cell: &&str| cell.starts_with(['(', '[']) || ["", "percent"].contains(&loose(cell).as_str());
    filled.iter().any(mark) || filled.array_windows().any(|[a, b]| a == b)
}

/// The rows of names and of tickers in a header of several levels, as pandas writes it for yfinance.
///
/// Under them a row may name the dates alone.
fn levels(rows: &[Row], date_column: usize) -> Option<(usize, usize)> {
    let names_dates = rows.last()?.filled() == 1 && !rows.last()?.cell(date_column).is_empty();
    let lower = rows.len().checked_sub(1 + usize::from(names_dates))?;
    let upper = lower.checked_sub(1)?;
    let is_tickers = |place: usize| TICKER_LABEL.is(&Heading::new(rows[place].cell(date_column)));
    let named = |place: usize| rows[place].filled() - usize::from(!rows[place].cell(date_column).is_empty());
    match (is_tickers(upper), is_tickers(lower)) {
        // A column that was added later has no ticker.
        (false, true) if names_dates && named(upper) > named(lower) => Some((upper, lower)),
        _ if named(upper) != named(lower) => None,
        (false, true) => Some((upper, lower)),
        (true, false) if names_dates => Some((lower, upper)),
        _ if names_dates
            && rows[upper].cell(date_column).is_empty()
            && rows[lower].cell(date_column).is_empty() =>
        {
            Some((upper, lower))
        }
        _ => None,
    }
}

impl Head {
    /// From the `rows` above the data, of which there is at least one. The data fill the columns up to `width`.
    pub fn new(mut rows: Vec<Row>, date_column: usize, width: usize) -> Self {
        let levels = levels(&rows, date_column);
        let place = levels.map_or_else(|| Self::place(&rows, date_column, width), |(names, _)| names);
        let mut names: Vec<String> = rows[place].cells.iter().map(|name| shown(name).to_owned()).collect();
        if let Some(tickers) = levels.map(|(_, tickers)| &rows[tickers]) {
            let others = || (0..names.len()).filter(|&k| k != date_column);
            let first = others().next().map_or("", |k| tickers.cell(k));
            if others().any(|k| ![first, ""].contains(&tickers.cell(k))) {
                names = names
                    .iter()
                    .enumerate()
                    .map(|(k, name)| format!("{name} {}", tickers.cell(k)).trim().to_owned())
                    .collect();
            }
        }
        Self { names, row: rows.remove(place), others: rows }
    }

    /// The last row that is no note: one that starts with a note's label, gives units, or leaves data unnamed.
    fn place(rows: &[Row], date_column: usize, width: usize) -> usize {
        let last = rows.len() - 1;
        let covers = |row: &Row| {
            row.is_wider_than(width.saturating_sub(1))
                && row.filled() > usize::from(!row.cell(date_column).is_empty())
        };
        let is_labelled = |row: &Row| NOTE_LABEL.is(&Heading::new(row.cell(date_column)));
        let gives_units = |k: usize| {
            k > 0
                && holds_units(&rows[k])
                && rows[k - 1].filled() + usize::from(rows[k - 1].cell(date_column).is_empty())
                    >= rows[k].filled()
        };
        // An unlabelled row under another that names as many columns describes them.
        let describes = |k: usize| {
            let is_unlabelled = |k: usize| rows[k].cell(date_column).is_empty();
            k > 0
                && k < last
                && is_unlabelled(k)
                && is_unlabelled(k - 1)
                && rows[k - 1].filled() >= rows[k].filled()
        };
        let is_header =
            |&k: &usize| covers(&rows[k]) && !is_labelled(&rows[k]) && !gives_units(k) && !describes(k);
        let names_dates =
            |k: usize| loose(rows[k].cell(date_column)).contains("date") && !is_labelled(&rows[k]);
        // A header that is merely too short is still the header, and its rows are refused.
        let is_short_header = rows[last].filled() > 1 && names_dates(last) && !gives_units(last);
        let found = (0..=last).rev().take(MAX_NOTES).find(is_header).filter(|_| !is_short_header);
        found.unwrap_or(last - usize::from(gives_units(last)))
    }
}
