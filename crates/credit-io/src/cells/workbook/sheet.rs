//! A sheet as tab-separated text, so that the same rules read it as read a text file.

use crate::cells::marks::NUMBER_CELL;
use crate::limits::{MAX_COLUMNS, MAX_MEGABYTES};

/// What a number's format says of its unit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum NumberFormat {
    #[default]
    Plain,
    /// `0.00%`, which shows 0.0435 as 4.35%.
    Percent,
    /// `0.00"%"`, which shows 4.35 as 4.35%.
    PercentSign,
}

impl NumberFormat {
    pub fn of(code: &str) -> Self {
        let mut format = Self::Plain;
        let mut is_quoted = false;
        let mut characters = code.chars();
        while let Some(character) = characters.next() {
            match character {
                '"' => is_quoted = !is_quoted,
                '%' if is_quoted => format = Self::PercentSign,
                '%' => return Self::Percent,
                // The next character is shown as it is, or lends its width to a gap.
                '\\' | '_' | '*' if !is_quoted => {
                    let escaped = characters.next();
                    if (character, escaped) == ('\\', Some('%')) {
                        format = Self::PercentSign;
                    }
                }
                _ => {}
            }
        }
        format
    }

    /// The text of a number cell.
    pub fn text(self, number: f64) -> String {
        // Moving the point in the text gives 4.35, where a product would give 4.3499….
        let in_percent = || format!("{number}e2").parse().unwrap_or(number);
        let text = match self {
            Self::Plain => number.to_string(),
            Self::Percent => format!("{}%", in_percent()),
            Self::PercentSign => format!("{number}%"),
        };
        if text.contains('.') { format!("{text}{NUMBER_CELL}") } else { text }
    }
}

/// The text of a text cell.
pub(super) fn quoted(text: &str) -> String {
    if text.is_empty() {
        return String::new();
    }
    format!("\"{}\"", text.replace('"', "\"\"").replace(['\n', '\r'], " "))
}

/// The cells so far, with each row on its own line.
#[derive(Debug, Default)]
pub(super) struct Sheet {
    pub text: String,
    last: (u32, u32),
    neighbours: usize,
}

impl Sheet {
    /// Adds a cell at a row and a column that count from 0.
    pub fn push(&mut self, (row, column): (u32, u32), cell: &str) -> Result<(), String> {
        if cell.is_empty() {
            return Ok(());
        }
        if column as usize >= MAX_COLUMNS || row > 1 << 20 || self.text.len() as u64 > MAX_MEGABYTES << 20 {
            return Err(format!("is past the limit of {MAX_COLUMNS} columns or {MAX_MEGABYTES} MB of text"));
        }
        let (last_row, last_column) = self.last;
        if !self.text.is_empty() && (row, column) <= self.last {
            return Err("has cells that are out of order; save it again, or as CSV".to_owned());
        }
        self.neighbours += usize::from(row == last_row && !self.text.is_empty());
        let tabs = if row == last_row { column - last_column } else { column };
        self.text.extend(std::iter::repeat_n('\n', (row - last_row) as usize));
        self.text.extend(std::iter::repeat_n('\t', tabs as usize));
        self.text.push_str(cell);
        self.last = (row, column);
        Ok(())
    }

    /// Whether it has more than one column and row.
    pub fn is_table(&self) -> bool {
        self.neighbours > 1
    }
}

/// A sheet's tab.
#[derive(Debug, Clone)]
pub(super) struct Tab {
    pub name: String,
    pub is_visible: bool,
}

/// A workbook of any format.
pub(super) trait Workbook {
    /// Its worksheets, in order.
    fn tabs(&self) -> Vec<Tab>;
    /// The one at this place among them. It is asked for once.
    fn sheet(&mut self, index: usize) -> Result<Sheet, String>;
}
