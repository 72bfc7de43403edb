//! Writes rows as an Excel workbook of one sheet, in which text stays text.
//!
//! The rows are compressed as they come, so a million need little memory, and a full disk is an error and no panic.

use std::io::{self, BufRead, BufReader, Seek, Write};

use tempfile::SpooledTempFile;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::files::Output;
use crate::{Error, InputError, html};

/// Excel's limit on a cell, in UTF-16 units.
const MAX_TEXT: usize = 32_767;

/// A larger workbook waits on disk.
const IN_MEMORY: usize = 16 << 20;

const HEAD: &str = r#"<?xml version="1.0" encoding="UTF-8" standalone="yes"?>"#;
const SCHEMAS: &str = "http://schemas.openxmlformats.org";
const TYPES: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml";

/// What a cell holds.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// Nothing.
    Empty,
    /// A number. One that is not finite leaves the cell empty.
    Number(f64),
    /// True or false.
    Flag(bool),
    /// Text, even if it looks like a number, a date or a formula.
    Text(&'a str),
}

/// A workbook that is being written. Its first row stays in view.
#[derive(Debug)]
pub struct Workbook {
    archive: ZipWriter<SpooledTempFile>,
    output: Output,
    rows: usize,
}

/// The parts of the package beside the sheet, by ECMA-376. The second style is Excel's format for text.
fn parts() -> [(&'static str, String); 5] {
    let main = format!(r#"xmlns="{SCHEMAS}/spreadsheetml/2006/main""#);
    let office = format!("{SCHEMAS}/officeDocument/2006/relationships");
    let link =
        |kind: &str, to: &str| format!(r#"<Relationship Id="{kind}" Type="{office}/{kind}" Target="{to}"/>"#);
    let links = |all: &str| {
        format!(r#"<Relationships xmlns="{SCHEMAS}/package/2006/relationships">{all}</Relationships>"#)
    };
    let typed = |part: &str, kind: &str| {
        format!(r#"<Override PartName="/xl/{part}" ContentType="{TYPES}.{kind}+xml"/>"#)
    };
    let types = [
        format!(r#"<Types xmlns="{SCHEMAS}/package/2006/content-types">"#),
        r#"<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>"#.into(),
        r#"<Default Extension="xml" ContentType="application/xml"/>"#.into(),
        typed("workbook.xml", "sheet.main"),
        typed("worksheets/sheet1.xml", "worksheet"),
        typed("styles.xml", "styles"),
        "</Types>".into(),
    ];
    let styles = [
        &format!("<styleSheet {main}>"),
        r#"<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>"#,
        r#"<fills count="2"><fill><patternFill patternType="none"/></fill>"#,
        r#"<fill><patternFill patternType="gray125"/></fill></fills>"#,
        r#"<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>"#,
        r#"<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>"#,
        r#"<cellXfs count="2"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>"#,
        r#"<xf numFmtId="49" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/></cellXfs>"#,
        r#"<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>"#,
    ];
    let sheets = r#"<sheets><sheet name="Results" sheetId="1" r:id="worksheet"/></sheets>"#;
    [
        ("[Content_Types].xml", types.concat()),
        ("_rels/.rels", links(&link("officeDocument", "xl/workbook.xml"))),
        ("xl/workbook.xml", format!(r#"<workbook {main} xmlns:r="{office}">{sheets}</workbook>"#)),
        (
            "xl/_rels/workbook.xml.rels",
            links(&(link("worksheet", "worksheets/sheet1.xml") + &link("styles", "styles.xml"))),
        ),
        ("xl/styles.xml", styles.concat()),
    ]
}

fn begin() -> io::Result<ZipWriter<SpooledTempFile>> {
    let mut archive = ZipWriter::new(tempfile::spooled_tempfile(IN_MEMORY));
    let options = SimpleFileOptions::DEFAULT.compression_method(zip::CompressionMethod::Deflated);
    for (name, part) in parts() {
        archive.start_file(name, options)?;
        write!(archive, "{HEAD}{part}")?;
    }
    archive.start_file("xl/worksheets/sheet1.xml", options)?;
    let pane = r#"<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>"#;
    write!(archive, r#"{HEAD}<worksheet xmlns="{SCHEMAS}/spreadsheetml/2006/main">"#)?;
    write!(archive, r#"<sheetViews><sheetView workbookViewId="0">{pane}</sheetView></sheetViews>"#)?;
    write!(archive, r#"<sheetFormatPr defaultColWidth="16" defaultRowHeight="15"/><sheetData>"#)?;
    Ok(archive)
}

/// The letters of a column, counted from 0.
fn letters(column: usize) -> String {
    let before = if column < 26 { String::new() } else { letters(column / 26 - 1) };
    format!("{before}{}", char::from(b'A' + (column % 26) as u8))
}

/// XML cannot hold most control characters, so Excel writes them as `_x001B_`, and an underscore that would look
/// like the start of that as `_x005F_`.
fn escaped(text: &str) -> String {
    let looks_coded = |rest: &[u8]| matches!(rest, [b'_', b'x', a, b, c, d, b'_', ..] if [a, b, c, d].iter().all(|digit| digit.is_ascii_hexdigit()));
    let mut coded = String::with_capacity(text.len());
    for (place, letter) in text.char_indices() {
        let is_unfit = matches!(letter, '\0'..='\u{8}' | '\u{b}'..='\u{1f}' | '\u{fffe}' | '\u{ffff}');
        match is_unfit || looks_coded(&text.as_bytes()[place..]) {
            true => coded += &format!("_x{:04X}_", u32::from(letter)),
            false => coded.push(letter),
        }
    }
    html::entities(&coded)
}

impl Workbook {
    /// An empty one, which goes to `output` when it is finished.
    pub fn new(output: Output) -> Result<Self, Error> {
        Ok(Self { archive: begin().map_err(|error| output.failure(error))?, output, rows: 0 })
    }

    /// Adds a row. Text that is too long for a cell is refused.
    pub fn push<'a>(&mut self, cells: impl IntoIterator<Item = Cell<'a>>) -> Result<(), Error> {
        self.rows += 1;
        let mut row = format!(r#"<row r="{}">"#, self.rows);
        for (column, cell) in cells.into_iter().enumerate() {
            let place = format!("{}{}", letters(column), self.rows);
            row += &match cell {
                Cell::Number(number) if number.is_finite() => {
                    format!(r#"<c r="{place}"><v>{number:?}</v></c>"#)
                }
                Cell::Flag(flag) => format!(r#"<c r="{place}" t="b"><v>{}</v></c>"#, u8::from(flag)),
                Cell::Text(text) if text.encode_utf16().count() > MAX_TEXT => {
                    let length = format!("{} characters long", text.encode_utf16().count());
                    let allowed = format!("at most {MAX_TEXT} long in a workbook; write CSV instead");
                    return Err(InputError::new(format!("the text for cell {place}"), length, allowed).into());
                }
                Cell::Text(text) if !text.is_empty() => {
                    let text = format!(r#"<is><t xml:space="preserve">{}</t></is>"#, escaped(text));
                    format!(r#"<c r="{place}" s="1" t="inlineStr">{text}</c>"#)
                }
                _ => continue,
            };
        }
        self.archive.write_all((row + "</row>").as_bytes()).map_err(|error| self.output.failure(error))
    }

    /// Writes it out, and gives back the output to be finished.
    pub fn finish(self) -> Result<Output, Error> {
        let Self { mut archive, mut output, .. } = self;
        let close = || -> io::Result<_> {
            archive.write_all(b"</sheetData></worksheet>")?;
            let mut file = archive.finish()?;
            file.rewind()?;
            Ok(BufReader::new(file))
        };
        let mut file = close().map_err(|error| output.failure(error))?;
        loop {
            let part = file.fill_buf().map_err(|error| output.failure(error))?;
            let length = part.len();
            if length == 0 {
                return Ok(output);
            }
            output.write_bytes(part)?;
            file.consume(length);
        }
    }
}

#[cfg(test)]
mod tests {
    use calamine::{Data, Reader, Xlsx};

    use super::*;

    #[test]
    fn another_reader_gets_back_each_cell_with_its_type() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("book.xlsx");
        let texts =
            ["00123", "=1+1", "1e5", " <a> & \"b\" ", "2030-07-01", "bell\u{7}\r\n", "_x0041_", "é😀"];
        let numbers = Vec::from_iter((0..800).map(|k| 1e-20 * 1.1f64.powi(k)));
        let mut book = Workbook::new(Output::create(&path).unwrap()).unwrap();
        book.push(texts.map(Cell::Text)).unwrap();
        book.push(numbers.iter().copied().map(Cell::Number)).unwrap();
        book.push([Cell::Empty, Cell::Flag(true), Cell::Number(f64::NAN)]).unwrap();
        book.finish().unwrap().finish().unwrap();

        let sheet = calamine::open_workbook::<Xlsx<_>, _>(&path).unwrap().worksheet_range("Results").unwrap();
        assert_eq!(sheet[0][..texts.len()], texts.map(|text| Data::String(text.to_owned())));
        assert_eq!(sheet[1], Vec::from_iter(numbers.into_iter().map(Data::Float)));
        assert_eq!(sheet[2][..3], [Data::Empty, Data::Bool(true), Data::Empty]);
    }

    #[test]
    fn text_that_a_cell_cannot_hold_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let mut book = Workbook::new(Output::create(&folder.path().join("book.xlsx")).unwrap()).unwrap();
        book.push([Cell::Text(&"x".repeat(MAX_TEXT))]).unwrap();
        let refusal = book.push([Cell::Empty, Cell::Text(&"x".repeat(MAX_TEXT + 1))]).unwrap_err();
        assert!(refusal.to_string().contains("cell B2 is 32768 characters long"));
    }
}
