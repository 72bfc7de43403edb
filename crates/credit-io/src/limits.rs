//! The largest table that is read. It is held in memory, so a larger one is refused before it can exhaust that.

/// The largest table, as a file and as the text in a workbook.
pub const MAX_MEGABYTES: u64 = 128;
pub(crate) const MAX_ROWS: usize = 1_000_000;
pub(crate) const MAX_COLUMNS: usize = 1000;
/// The most cells of a history or a curve, all of which are held.
pub(crate) const MAX_CELLS: usize = 5_000_000;
