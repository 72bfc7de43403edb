//! An Excel workbook as text, so that the same rules read it.

use std::io::{Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::{MAX_COLUMNS, MAX_MEGABYTES};

/// The most that a workbook may unpack to, and the most for its table of strings, which is held in memory.
const MAX_UNPACKED: u64 = 1 << 30;
const MAX_STRINGS: u64 = MAX_MEGABYTES << 20;

fn unreadable(error: impl std::fmt::Display) -> String {
    format!("is not an xlsx workbook that can be read ({error}); save it again, or as CSV")
}

/// Unpacks every part into nothing, since the sizes that an archive states need not be true.
fn check_size(bytes: &[u8]) -> Result<(), String> {
    let (mut archive, mut left) =
        (zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?, MAX_UNPACKED);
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
    let sheets = workbook.sheets_metadata().to_vec();
    for sheet in sheets
        .iter()
        .filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet)
    {
        let mut cells = workbook.worksheet_cells_reader(&sheet.name).map_err(unreadable)?;
        let (mut text, mut at, mut pairs) = (String::new(), (0, 0), 0);
        while let Some(cell) = cells.next_cell().map_err(unreadable)? {
            let ((row, column), value) = (cell.get_position(), cell_text(cell.get_value()));
            if value.is_empty() {
                continue;
            }
            if column as usize >= MAX_COLUMNS || row > 1 << 20 || text.len() as u64 > MAX_MEGABYTES << 20 {
                return Err(format!(
                    "is past the limit of {MAX_COLUMNS} columns or {MAX_MEGABYTES} MB of text"
                ));
            }
            if !text.is_empty() && (row, column) <= at {
                return Err(unreadable("its cells are out of order"));
            }
            pairs += usize::from(row == at.0 && !text.is_empty());
            text.extend(std::iter::repeat_n('\n', (row - at.0) as usize));
            text.extend(std::iter::repeat_n('\t', (column - if row == at.0 { at.1 } else { 0 }) as usize));
            (text, at) = (text + &value, (row, column));
        }
        if pairs > 1 {
            return Ok(text);
        }
    }
    Err("has no sheet with a table on it".to_owned())
}
