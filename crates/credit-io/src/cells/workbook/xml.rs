//! A workbook in Excel 2003's XML, which iShares and others name `.xls`.

use std::collections::HashMap;

use quick_xml::escape::{resolve_xml_entity, unescape};
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::sheet::{NumberFormat, Sheet, Tab, Workbook, quoted};
use crate::cells::marks::UNCALCULATED;
use crate::limits::{MAX_COLUMNS, MAX_MEGABYTES};

fn unreadable(error: impl std::fmt::Display) -> String {
    format!("is not an XML workbook that can be read ({error}); open it in a spreadsheet and save it as xlsx")
}

/// The value of an attribute, whatever its prefix.
fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let mut attributes = tag.attributes();
    let found = attributes.with_checks(false).flatten().find(|own| own.key.local_name().as_ref() == name)?;
    Some(unescape(&found.value).map_or_else(|_| found.value.to_string(), Into::into))
}

fn count(tag: &BytesStart<'_>, name: &str) -> Option<u32> {
    attribute(tag, name)?.parse().ok()
}

/// Where a row, a column or a cell is, from 0. One without an index follows the one before.
fn place(tag: &BytesStart<'_>, next: u32) -> u32 {
    count(tag, "Index").map_or(next, |index| index.saturating_sub(1))
}

/// Vendors leave `&` unescaped, so what is no entity stands for itself.
fn entity_text(entity: &BytesRef<'_>) -> String {
    let name: &str = entity.as_ref();
    let character = || entity.resolve_char_ref().ok().flatten().map(String::from);
    resolve_xml_entity(name).map(String::from).or_else(character).unwrap_or_else(|| format!("&{name};"))
}

#[derive(Default)]
struct Cell {
    column: u32,
    format: NumberFormat,
    has_formula: bool,
    /// The type of its data, if it has any.
    kind: Option<String>,
    text: String,
}

impl Cell {
    fn finished(&self) -> String {
        let number = self.text.trim().parse::<f64>().ok().filter(|number| number.is_finite());
        match (self.kind.as_deref(), number) {
            (Some("Number"), Some(number)) => self.format.text(number),
            (None | Some("Number"), _) if self.has_formula && self.text.is_empty() => UNCALCULATED.to_owned(),
            (Some("DateTime"), _) => quoted(self.text.split('T').next().unwrap_or_default()),
            (Some("Boolean"), Some(flag)) => (flag != 0.0).to_string(),
            _ => quoted(&self.text),
        }
    }
}

/// The worksheet that is being read.
#[derive(Default)]
struct Open {
    name: String,
    is_hidden: bool,
    sheet: Sheet,
    /// Why it cannot be used. That spoils no other sheet.
    fault: Option<String>,
    column_formats: Vec<NumberFormat>,
    row_format: Option<NumberFormat>,
    row: u32,
    next_row: u32,
    next_column: u32,
    cell: Cell,
}

/// The element whose text is being read.
#[derive(Default, PartialEq)]
enum Within {
    #[default]
    Other,
    Data,
    Comment,
    Visible,
}

#[derive(Default)]
pub(super) struct Xml {
    sheets: Vec<(Tab, Result<Sheet, String>)>,
    /// The bytes of text in them.
    size: usize,
    formats: HashMap<String, NumberFormat>,
    style: String,
    open: Open,
    within: Within,
}

impl Xml {
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut reader = quick_xml::Reader::from_str(text);
        reader.config_mut().allow_dangling_amp = true;
        reader.config_mut().expand_empty_elements = true;
        let mut workbook = Self::default();
        while workbook.size as u64 <= MAX_MEGABYTES << 20 {
            match reader.read_event().map_err(unreadable)? {
                Event::Start(tag) => workbook.start(&tag),
                Event::End(tag) if tag.local_name().as_ref() == "Workbook" => return Ok(workbook),
                Event::End(tag) => workbook.end(tag.local_name().as_ref()),
                Event::Text(text) => workbook.text(&text.xml10_content()),
                Event::CData(text) => workbook.text(&text.xml10_content()),
                Event::GeneralRef(entity) => workbook.text(&entity_text(&entity)),
                Event::Eof => return Err(unreadable("it is cut short")),
                _ => {}
            }
        }
        Err(format!("is past the limit of {MAX_MEGABYTES} MB of text"))
    }

    fn start(&mut self, tag: &BytesStart<'_>) {
        let format_of = |name: &str| self.formats.get(&attribute(tag, name)?).copied();
        let open = &mut self.open;
        match tag.local_name().as_ref() {
            _ if self.within == Within::Comment => {}
            "Style" => {
                let inherited = format_of("Parent").unwrap_or_default();
                self.style = attribute(tag, "ID").unwrap_or_default();
                self.formats.insert(self.style.clone(), inherited);
            }
            "NumberFormat" => {
                let code = attribute(tag, "Format").unwrap_or_default();
                let format = if code == "Percent" { NumberFormat::Percent } else { NumberFormat::of(&code) };
                self.formats.insert(self.style.clone(), format);
            }
            "Worksheet" => {
                *open = Open { name: attribute(tag, "Name").unwrap_or_default(), ..Open::default() }
            }
            "Column" => {
                let first = (place(tag, open.column_formats.len() as u32) as usize).min(MAX_COLUMNS);
                let end = (first + 1 + count(tag, "Span").unwrap_or(0) as usize).min(MAX_COLUMNS);
                open.column_formats.resize(first, NumberFormat::Plain);
                open.column_formats.resize(end, format_of("StyleID").unwrap_or_default());
            }
            "Row" => {
                open.row = place(tag, open.next_row);
                open.next_row = open.row.saturating_add(count(tag, "Span").unwrap_or(0)).saturating_add(1);
                open.row_format = format_of("StyleID");
                open.next_column = 0;
            }
            "Cell" => {
                let column = place(tag, open.next_column);
                open.next_column =
                    column.saturating_add(count(tag, "MergeAcross").unwrap_or(0)).saturating_add(1);
                let inherited = open.row_format.or(open.column_formats.get(column as usize).copied());
                let format = format_of("StyleID").or(inherited).unwrap_or_default();
                let has_formula = attribute(tag, "Formula").is_some();
                open.cell = Cell { column, format, has_formula, ..Cell::default() };
            }
            "Data" => {
                open.cell.kind = Some(attribute(tag, "Type").unwrap_or_default());
                self.within = Within::Data;
            }
            "Comment" => self.within = Within::Comment,
            "Visible" => self.within = Within::Visible,
            _ => {}
        }
    }

    fn text(&mut self, text: &str) {
        match self.within {
            Within::Data => self.open.cell.text.push_str(text),
            Within::Visible => self.open.is_hidden |= text.contains("Hidden"),
            _ => {}
        }
    }

    fn end(&mut self, name: &str) {
        let open = &mut self.open;
        match name {
            "Data" if self.within == Within::Comment => {}
            "Data" | "Comment" | "Visible" => self.within = Within::Other,
            "Cell" if open.fault.is_none() => {
                open.fault = open.sheet.push((open.row, open.cell.column), &open.cell.finished()).err();
            }
            "Worksheet" => {
                let Open { name, is_hidden, sheet, fault, .. } = std::mem::take(open);
                self.size += sheet.text.len();
                self.sheets.push((Tab { name, is_visible: !is_hidden }, fault.map_or(Ok(sheet), Err)));
            }
            _ => {}
        }
    }
}

impl Workbook for Xml {
    fn tabs(&self) -> Vec<Tab> {
        self.sheets.iter().map(|(tab, _)| tab.clone()).collect()
    }

    fn sheet(&mut self, index: usize) -> Result<Sheet, String> {
        std::mem::replace(&mut self.sheets[index].1, Ok(Sheet::default()))
    }
}
