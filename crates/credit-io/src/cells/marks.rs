//! What a workbook knows of a cell beyond its text, as marks in that text.

/// Ends a number cell that has a fraction. Its point is a decimal mark, however the text cells are written.
pub(crate) const NUMBER_CELL: char = '\u{2063}';

/// Stands for a formula that has no stored result.
pub(crate) const UNCALCULATED: &str = "#UNCALCULATED";

/// What such a cell must be.
pub(crate) const RECALCULATE: &str = "a value, and this formula has no stored result; open the workbook in a spreadsheet, recalculate it and save it";

pub(crate) fn is_uncalculated(cell: &str) -> bool {
    cell == UNCALCULATED
}

/// A cell's text as its user sees it.
pub(crate) fn shown(cell: &str) -> &str {
    cell.strip_suffix(NUMBER_CELL).unwrap_or(cell)
}
