//! An Excel workbook.

use std::collections::HashSet;
use std::io::{Cursor, Read, Write};

use calamine::{DataRef, Reader, SheetType, SheetVisible};

use super::sheet::{NumberFormat, Sheet, Tab, Workbook, quoted};
use crate::cells::marks::UNCALCULATED;
use crate::limits::MAX_MEGABYTES;

/// The most that a workbook may unpack to, and the most for its table of strings, which is held in memory.
const MAX_UNPACKED: u64 = 1 << 30;
const MAX_STRINGS: u64 = MAX_MEGABYTES << 20;

fn unreadable(error: impl std::fmt::Display) -> String {
    format!("is not an xlsx workbook that can be read ({error}); save it again, or as CSV")
}

/// Keeps nothing of what is written to it but whether that held a pattern.
struct Watch {
    pattern: &'static [u8],
    matched: usize,
}

impl Watch {
    fn is_found(&self) -> bool {
        self.matched == self.pattern.len()
    }
}

impl Write for Watch {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        for &byte in bytes {
            let Some(&next) = self.pattern.get(self.matched) else { break };
            self.matched = if byte == next { self.matched + 1 } else { usize::from(byte == self.pattern[0]) };
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

pub(super) struct Xlsx<'a> {
    workbook: calamine::Xlsx<Cursor<&'a [u8]>>,
    may_have_formulas: bool,
    /// The program that wrote it calculates nothing, and may have stored 0 for each result.
    awaits_calculation: bool,
}

impl<'a> Xlsx<'a> {
    /// First unpacks every part into nothing, since the sizes that an archive states need not be true.
    pub fn open(bytes: &'a [u8]) -> Result<Self, String> {
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
        let mut formulas = Watch { pattern: b"f>", matched: 0 };
        let mut calculation = Watch { pattern: b"fullCalcOnLoad=\"1\"", matched: 0 };
        let mut left = MAX_UNPACKED;
        for index in 0..archive.len() {
            let part = archive.by_index(index).map_err(unreadable)?;
            let is_sheet = part.enclosed_name().is_some_and(|path| path.starts_with("xl/worksheets"));
            let (most, watch) =
                if is_sheet { (left, &mut formulas) } else { (left.min(MAX_STRINGS), &mut calculation) };
            let size = std::io::copy(&mut part.take(most + 1), watch).map_err(unreadable)?;
            if size > most {
                return Err(format!("unpacks to more than the limit of {} MB", most.div_ceil(1 << 20)));
            }
            left -= size;
        }
        Ok(Self {
            workbook: calamine::Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?,
            may_have_formulas: formulas.is_found(),
            awaits_calculation: calculation.is_found(),
        })
    }

    /// The places of a sheet's formulas that have no stored result.
    fn uncalculated(&mut self, name: &str) -> Result<HashSet<(u32, u32)>, String> {
        let (mut empty, mut zeros) = (HashSet::new(), Vec::new());
        let mut is_calculated = !self.awaits_calculation;
        let mut cells = self.workbook.worksheet_cells_reader(name).map_err(unreadable)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(unreadable)? {
            match cell.value {
                _ if cell.formula.is_none() => {}
                DataRef::Empty => empty.extend([cell.pos]),
                DataRef::Float(0.0) => zeros.push(cell.pos),
                DataRef::DateTime(moment) if moment.as_f64() == 0.0 => zeros.push(cell.pos),
                _ => is_calculated = true,
            }
        }
        empty.extend(zeros.into_iter().filter(|_| !is_calculated));
        Ok(empty)
    }
}

fn cell_text(value: &DataRef<'_>, format: NumberFormat) -> String {
    match value {
        DataRef::Int(number) => format.text(*number as f64),
        DataRef::Float(number) => format.text(*number),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => quoted(text),
        DataRef::SharedString(text) => quoted(text),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::DateTime(moment) if (1.0..2e6).contains(&moment.as_f64()) => {
            let (year, month, day, ..) = moment.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}")
        }
        DataRef::DateTime(moment) => NumberFormat::Plain.text(moment.as_f64()),
        DataRef::Error(error) => quoted(&error.to_string()),
        DataRef::Empty => String::new(),
    }
}

impl Workbook for Xlsx<'_> {
    fn tabs(&self) -> Vec<Tab> {
        let sheets = self.workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        sheets
            .map(|sheet| Tab { name: sheet.name.clone(), is_visible: sheet.visible == SheetVisible::Visible })
            .collect()
    }

    fn sheet(&mut self, index: usize) -> Result<Sheet, String> {
        let name = self.tabs().swap_remove(index).name;
        let uncalculated = if self.may_have_formulas { self.uncalculated(&name)? } else { HashSet::new() };
        let mut cells = self.workbook.worksheet_cells_reader(&name).map_err(unreadable)?;
        let codes = cells.styles().iter().map(|style| style.number_format.as_ref());
        let formats: Vec<NumberFormat> = codes
            .map(|code| code.map(|code| NumberFormat::of(&code.format_code)).unwrap_or_default())
            .collect();
        let mut sheet = Sheet::default();
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(unreadable)? {
            let place = cell.get_position();
            if uncalculated.contains(&place) {
                sheet.push(place, UNCALCULATED)?;
            } else {
                sheet.push(
                    place,
                    &cell_text(cell.get_value(), formats.get(style).copied().unwrap_or_default()),
                )?;
            }
        }
        Ok(sheet)
    }
}
