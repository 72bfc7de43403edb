//! Reads a paper's `paper.md`, which holds the report's prose and the numbers that the paper printed.
//!
//! Every heading starts a section of paragraphs and at most one table. The first is `# Authors: Title`, with
//! the main finding and then the paper's notes. Each `## Label: Title` is an exhibit with its notes, in the
//! report's order. A `### Label` or `### Label: Caption` holds a further table or passage. Tables have the
//! paper's own rows and columns. The code fills in each `{name}`.

use credit_io::table::Table;
use credit_math::Estimate;

use crate::exhibit::{Comparisons, Exhibit, Layout, Panel, Part, rounded};

/// The contents of a `paper.md`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Text(pub &'static str);

#[derive(Debug, Clone)]
pub(crate) struct Section {
    pub label: &'static str,
    pub title: &'static str,
    pub paragraphs: Vec<String>,
    pub header: Vec<&'static str>,
    pub rows: Vec<Row>,
}

/// A row of a printed table. The cells stay text, so that their decimal places are known.
#[derive(Debug, Clone, Default)]
pub(crate) struct Row {
    /// The first cell.
    pub name: &'static str,
    /// Every later cell that is not empty, after its column's heading.
    pub cells: Vec<(&'static str, &'static str)>,
}

/// A printed number. If it is not one, the page's test finds the NaN.
pub(crate) fn number(text: &str) -> f64 {
    text.parse().unwrap_or(f64::NAN)
}

impl Text {
    pub fn sections(self) -> impl Iterator<Item = Section> {
        self.0.split("\n#").map(Section::parse)
    }

    pub fn section(self, label: &str) -> Section {
        self.sections().find(|section| section.label == label).expect("paper.md has this heading")
    }

    pub fn figure(self, label: &str, panels: impl Into<Vec<Panel>>) -> Exhibit {
        self.exhibit(label, Part::Panels(panels.into()))
    }

    pub fn table(self, label: &str, table: Table) -> Exhibit {
        self.exhibit(label, Part::Table(table))
    }

    pub fn comparisons(self, label: &str, comparisons: Comparisons) -> Exhibit {
        self.exhibit(label, Part::Comparisons(comparisons))
    }

    /// The section's own table, which has nothing to compute.
    pub fn reprint(self, label: &str) -> Table {
        let Section { header, rows, .. } = self.section(label);
        let mut table = Table::new(header);
        rows.iter().for_each(|row| table.push([row.name].into_iter().chain(row.texts())));
        table
    }

    /// The section's table, to be filled with verdicts. Only a further table has a caption.
    pub fn layout(self, label: &str) -> Layout {
        let Section { title, header, rows, .. } = self.section(label);
        let caption = if self.0.contains(&format!("\n### {label}:")) { title } else { "" };
        let line =
            |row: &Row| [row.name].into_iter().chain(header[1..].iter().map(|c| row.text(c))).collect();
        Layout::new(label, caption, &header, &Vec::from_iter(rows.iter().map(line)))
    }

    pub fn exhibit(self, label: &str, part: Part) -> Exhibit {
        let Section { label, title, paragraphs, .. } = self.section(label);
        Exhibit::new(label, title, paragraphs, part)
    }
}

impl Section {
    fn parse(text: &'static str) -> Self {
        let mut blocks = text.split("\n\n").map(str::trim);
        let heading = blocks.next().unwrap_or_default().trim_start_matches(['#', ' ']);
        let (label, title) = heading.split_once(": ").unwrap_or((heading, ""));
        let paragraphs = blocks.filter(|block| !block.starts_with('|')).map(|block| block.replace('\n', " "));

        let cells = |line: &'static str| Some(line.strip_prefix('|')?.split_terminator('|').map(str::trim));
        let mut lines = text.lines().filter_map(cells).map(Vec::from_iter);
        let header = lines.next().unwrap_or_default();
        let row = |line: Vec<&'static str>| {
            let cells = header.iter().copied().zip(line.clone()).skip(1);
            Row { name: line[0], cells: cells.filter(|(_, text)| !text.is_empty()).collect() }
        };
        // The line under the header is a rule.
        let rows = lines.skip(1).map(row).collect();
        Self { label, title, paragraphs: paragraphs.collect(), header, rows }
    }

    pub fn row(&self, name: &str) -> Row {
        self.rows.iter().find(|row| row.name == name).cloned().unwrap_or_default()
    }
}

impl Row {
    pub fn cell(&self, column: &str) -> Option<&'static str> {
        self.cells.iter().find(|(heading, _)| *heading == column).map(|&(_, text)| text)
    }

    pub fn text(&self, column: &str) -> &'static str {
        self.cell(column).unwrap_or_default()
    }

    pub fn number(&self, column: &str) -> f64 {
        number(self.text(column))
    }

    /// The number, with its rounding as its error.
    pub fn rounded(&self, column: &str) -> Estimate {
        rounded(self.text(column))
    }

    pub fn texts(&self) -> impl Iterator<Item = &'static str> {
        self.cells.iter().map(|&(_, text)| text)
    }
}
