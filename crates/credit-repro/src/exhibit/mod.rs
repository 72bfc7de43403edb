//! One table or figure.

mod comparison;
mod panel;
mod sweep;

pub(crate) use comparison::{Comparison, Comparisons, Statement, Verdict, known};
use credit_io::table::Table;
pub(crate) use panel::{Curve, Panel, clearly_positive};
pub(crate) use sweep::{span, sweep};

/// A row of a table: its labels, and then its other cells.
pub(crate) fn labelled(labels: &[&str], cells: impl IntoIterator<Item = String>) -> Vec<String> {
    labels.iter().map(|&label| label.to_owned()).chain(cells).collect()
}

#[derive(Debug, Clone)]
pub(crate) enum Part {
    /// Printed numbers beside ours.
    Comparisons(Comparisons),
    /// A figure's charts.
    Panels(Vec<Panel>),
    /// Numbers that have no printed counterpart.
    Table(Table),
}

#[derive(Debug, Clone)]
pub(crate) struct Exhibit {
    /// How the paper refers to it, such as `Table 1`.
    pub label: &'static str,
    pub title: &'static str,
    /// Paragraphs for the page. They are not in the snapshot.
    pub notes: Vec<String>,
    /// The first is the exhibit itself, and makes its CSV file.
    pub parts: Vec<Part>,
    pub statements: Vec<Statement>,
}

impl Exhibit {
    /// Adds the printed numbers that go with a figure or a table.
    pub fn with(mut self, numbers: Comparisons) -> Self {
        self.parts.push(Part::Comparisons(numbers));
        self
    }

    /// Puts `value` in place of `{name}` in the notes.
    pub fn fill(&mut self, name: &str, value: impl ToString) {
        for note in &mut self.notes {
            *note = note.replace(&format!("{{{name}}}"), &value.to_string());
        }
    }

    /// Records whether something that the paper says holds.
    pub fn check(&mut self, text: &str, holds: bool) {
        self.check_with(text, holds, String::new());
    }

    /// The same, with what our numbers show.
    pub fn check_with(&mut self, text: &str, holds: bool, evidence: String) {
        let verdict = if holds { Verdict::Match } else { Verdict::Differs };
        self.statements.push(Statement { text: text.into(), verdict, evidence });
    }

    /// Records something that the paper says, and what a test of it needs.
    pub fn unchecked(&mut self, text: &str, needs: &str) {
        let verdict = Verdict::NeedsData;
        self.statements.push(Statement { text: text.into(), verdict, evidence: needs.into() });
    }

    pub fn verdicts(&self) -> impl Iterator<Item = Verdict> {
        let rows = self.parts.iter().flat_map(|part| match part {
            Part::Comparisons(numbers) => &numbers.rows[..],
            _ => &[],
        });
        rows.map(Comparison::verdict).chain(self.statements.iter().map(|statement| statement.verdict))
    }

    /// Every part and then the statements, with tables and charts each written in their own way.
    pub fn render<T>(&self, table: fn(&Table) -> T, charts: fn(&[Panel]) -> T) -> impl Iterator<Item = T> {
        let parts = self.parts.iter().map(move |part| match part {
            Part::Comparisons(numbers) => table(&numbers.table(false)),
            Part::Panels(panels) => charts(panels),
            Part::Table(plain) => table(plain),
        });
        parts.chain((!self.statements.is_empty()).then(|| table(&Statement::table(&self.statements))))
    }

    pub fn snapshot(&self) -> String {
        let charts = |panels: &[Panel]| Vec::from_iter(panels.iter().map(Panel::snapshot)).join("\n");
        let parts: Vec<String> = self.render(Table::to_text, charts).collect();
        format!("{}: {}\n\n{}", self.label, self.title, parts.join("\n"))
    }

    pub fn csv(&self) -> String {
        match &self.parts[0] {
            Part::Comparisons(numbers) => numbers.table(true).to_csv(),
            Part::Panels(panels) => Panel::table(panels).to_csv(),
            Part::Table(table) => table.to_csv(),
        }
    }
}
