//! A file's contents, and which of its sheets holds the table.

/// The most names that a message lists.
const MAX_LISTED: usize = 40;

/// Names for a message, in quotes.
pub(crate) fn listed(names: &[impl AsRef<str>]) -> String {
    let shown = |name: &str| format!("{:?}", format!("{:.120}", super::marks::shown(name)));
    let list: Vec<String> = names.iter().take(MAX_LISTED).map(|name| shown(name.as_ref())).collect();
    match names.len() - list.len() {
        0 => list.join(", "),
        more => format!("{} and {more} more", list.join(", ")),
    }
}

/// A file's contents, for a reader of tables.
#[derive(Debug, Clone, Copy)]
#[must_use]
pub struct Input<'a> {
    pub(crate) name: &'a str,
    pub(crate) bytes: &'a [u8],
    pub(crate) sheet: Option<&'a str>,
    pub(crate) sheet_flag: &'static str,
}

impl<'a> Input<'a> {
    /// `name` stands for it in messages.
    pub fn new(name: &'a str, bytes: &'a [u8]) -> Self {
        Self { name, bytes, sheet: None, sheet_flag: "--sheet" }
    }

    /// Takes the `chosen` sheet, by its name or its number from 1, and not the first that has the columns.
    /// Messages call the choice `flag`.
    pub fn sheet(self, flag: &'static str, chosen: Option<&'a str>) -> Self {
        Self { sheet: chosen, sheet_flag: flag, ..self }
    }

    /// The file's name.
    pub fn name(&self) -> &'a str {
        self.name
    }
}

/// The sheet of a workbook that was read.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct SheetChoice {
    /// Its name.
    pub name: String,
    /// The workbook's other sheets.
    pub others: Vec<String>,
    /// Those among them that have the columns too, if none was named.
    pub rivals: Vec<String>,
    /// What chooses another.
    pub flag: &'static str,
}

impl SheetChoice {
    /// A problem with the sheet, and the way to another.
    pub(crate) fn placed(&self, problem: &str) -> String {
        if self.others.is_empty() {
            return problem.to_owned();
        }
        let Self { name, flag, others, .. } = self;
        format!("{problem}. That is the sheet {name:?}; {flag} picks another: {}", listed(others))
    }
}
