//! One table or figure.

use credit_io::table::Table;

use crate::comparison::{Comparison, Comparisons, Statement, Verdict};
use crate::panel::Panel;

#[derive(Debug, Clone)]
pub(crate) enum Body {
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
    pub body: Body,
    /// Printed numbers that go with a figure or a table.
    pub numbers: Option<Comparisons>,
    pub statements: Vec<Statement>,
}

impl Exhibit {
    pub fn new(label: &'static str, title: &'static str, body: Body) -> Self {
        Self { label, title, notes: Vec::new(), body, numbers: None, statements: Vec::new() }
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn statements(self, statements: impl IntoIterator<Item = Statement>) -> Self {
        Self { statements: statements.into_iter().collect(), ..self }
    }

    pub fn numbers(self, numbers: Comparisons) -> Self {
        Self { numbers: Some(numbers), ..self }
    }

    pub fn verdicts(&self) -> impl Iterator<Item = Verdict> {
        let rows = if let Body::Comparisons(table) = &self.body { &table.rows[..] } else { &[] };
        let rows = rows.iter().chain(self.numbers.iter().flat_map(|numbers| &numbers.rows));
        rows.map(Comparison::verdict).chain(self.statements.iter().map(Statement::verdict))
    }

    pub fn snapshot(&self) -> String {
        let mut parts = vec![format!("{}: {}\n", self.label, self.title)];
        match &self.body {
            Body::Comparisons(comparisons) => parts.push(comparisons.table(false).to_text()),
            Body::Panels(panels) => parts.extend(panels.iter().map(Panel::snapshot)),
            Body::Table(table) => parts.push(table.to_text()),
        }
        parts.extend(self.numbers.iter().map(|numbers| numbers.table(false).to_text()));
        if !self.statements.is_empty() {
            parts.push(Statement::table(&self.statements).to_text());
        }
        parts.join("\n")
    }

    pub fn csv(&self) -> String {
        match &self.body {
            Body::Comparisons(comparisons) => comparisons.table(true).to_csv(),
            Body::Panels(panels) => Panel::table(panels).to_csv(),
            Body::Table(table) => table.to_csv(),
        }
    }
}
