//! An Excel workbook as text, so that the same rules read it.

use std::io::{Cursor, Read};

use calamine::{DataRef, Reader, Sheet, SheetType, SheetVisible, Xlsx};

use crate::limits::{MAX_COLUMNS, MAX_MEGABYTES};

/// The most that a workbook may unpack to, and the most for its table of strings, which is held in memory.
const MAX_UNPACKED: u64 = 1 << 30;
const MAX_STRINGS: u64 = MAX_MEGABYTES << 20;

fn unreadable(error: impl std::fmt::Display) -> String {
    format!("is not an xlsx workbook that can be read ({error}); save it again, or as CSV")
}

/// Unpacks every part into nothing, since the sizes that an archive states need not be true.
fn check_size(bytes: &[u8]) -> Result<(), String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut left = MAX_UNPACKED;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        let is_sheet = part.enclosed_name().is_some_and(|path| path.starts_with("xl/worksheets"));
        let most = if is_sheet { left } else { left.min(MAX_STRINGS) };
        let size = std::io::copy(&mut part.take(most + 1), &mut std::io::sink()).map_err(unreadable)?;
        if size > most {
            return Err(format!("unpacks to more than the limit of {} MB", most.div_ceil(1 << 20)));
        }
        left -= size;
    }
    Ok(())
}

fn cell_text(value: &DataRef<'_>) -> String {
    let quoted = |text: &str| format!("\"{}\"", text.replace('"', "\"\"").replace(['\n', '\r'], " "));
    match value {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => quoted(text),
        DataRef::SharedString(text) => quoted(text),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::DateTime(moment) if (1.0..2e6).contains(&moment.as_f64()) => {
            let (year, month, day, ..) = moment.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}")
        }
        DataRef::DateTime(moment) => moment.as_f64().to_string(),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

/// The first visible sheet that has more than one column and row, tab-separated, with each row on its own line.
pub(super) fn first_sheet(bytes: &[u8]) -> Result<String, String> {
    check_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let is_shown =
        |sheet: &Sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet;
    for sheet in workbook.sheets_metadata().to_vec().into_iter().filter(is_shown) {
        let mut cells = workbook.worksheet_cells_reader(&sheet.name).map_err(unreadable)?;
        let mut text = String::new();
        let (mut last_row, mut last_column) = (0, 0);
        let mut neighbours = 0;
        while let Some(cell) = cells.next_cell().map_err(unreadable)? {
            let (row, column) = cell.get_position();
            let value = cell_text(cell.get_value());
            if value.is_empty() {
                continue;
            }
            if column as usize >= MAX_COLUMNS || row > 1 << 20 || text.len() as u64 > MAX_MEGABYTES << 20 {
                return Err(format!(
                    "is past the limit of {MAX_COLUMNS} columns or {MAX_MEGABYTES} MB of text"
                ));
            }
            if !text.is_empty() && (row, column) <= (last_row, last_column) {
                return Err(unreadable("its cells are out of order"));
            }
            neighbours += usize::from(row == last_row && !text.is_empty());
            let tabs = if row == last_row { column - last_column } else { column };
            text.extend(["\n".repeat((row - last_row) as usize), "\t".repeat(tabs as usize), value]);
            (last_row, last_column) = (row, column);
        }
        if neighbours > 1 {
            return Ok(text);
        }
    }
    Err("has no sheet with a table on it".to_owned())
}
