//! One table or figure.

mod comparison;
mod layout;
mod panel;
mod statement;
mod sweep;
mod verdict;

pub(crate) use comparison::{Comparison, Comparisons, known};
use credit_io::table::Table;
pub(crate) use layout::{Cell, Layout};
use layout::{Judged, Place};
pub(crate) use panel::{Curve, Panel, clearly_positive, one_signed};
use statement::Statement;
pub(crate) use sweep::{span, sweep};
pub(crate) use verdict::{Printed, Proof, Verdict, rounded};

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
    /// The same, folded away under this summary.
    Folded(&'static str, Table),
    /// What a layout already shows, in the shape of its CSV file.
    Data(Table),
}

/// What a reader sees of an exhibit, piece by piece.
pub(crate) enum Block<'a> {
    Charts(&'a [Panel]),
    Table(Table),
    Layout(Layout),
    /// What the marks in the layouts mean: the name of our numbers, and each verdict with its count.
    Key(String, Vec<(Verdict, usize)>),
    Folded(&'static str, Vec<Table>),
}

#[derive(Debug, Clone)]
pub(crate) struct Exhibit {
    /// How the paper refers to it, such as `Table 1`.
    pub label: &'static str,
    pub title: &'static str,
    /// Paragraphs for the page. They are not in the snapshot.
    pub notes: Vec<String>,
    /// The first makes the CSV file.
    parts: Vec<Part>,
    layouts: Vec<Layout>,
    statements: Vec<Statement>,
}

impl Exhibit {
    pub fn new(label: &'static str, title: &'static str, notes: Vec<String>, part: Part) -> Self {
        Self { label, title, notes, parts: vec![part], layouts: Vec::new(), statements: Vec::new() }
    }

    /// Adds the printed numbers that go with a figure or a table.
    pub fn with(self, numbers: Comparisons) -> Self {
        self.and(Part::Comparisons(numbers))
    }

    pub fn and(mut self, part: Part) -> Self {
        self.parts.push(part);
        self
    }

    /// Adds the paper's tables, in which the numbers and statements that have a place are shown.
    pub fn laid_out(mut self, layouts: impl IntoIterator<Item = Layout>) -> Self {
        self.layouts.extend(layouts);
        self
    }

    /// Puts `value` in place of `{name}` in the notes.
    pub fn fill(&mut self, name: &str, value: impl ToString) {
        for note in &mut self.notes {
            *note = note.replace(&format!("{{{name}}}"), &value.to_string());
        }
    }

    fn comparisons(&self) -> impl Iterator<Item = &Comparisons> {
        self.parts
            .iter()
            .filter_map(|part| if let Part::Comparisons(numbers) = part { Some(numbers) } else { None })
    }

    fn numbers(&self) -> impl Iterator<Item = &Comparison> {
        self.comparisons().flat_map(|numbers| &numbers.rows)
    }

    pub fn verdicts(&self) -> impl Iterator<Item = Verdict> {
        self.numbers()
            .map(Comparison::verdict)
            .chain(self.statements.iter().map(|statement| statement.verdict))
    }

    fn judged(&self, place: &Place) -> Option<Judged> {
        let number = self.numbers().find(|row| row.place.as_ref() == Some(place));
        let statement = self.statements.iter().find(|statement| statement.place.as_ref() == Some(place));
        let of_number = |row: &Comparison| Judged {
            computed: row.computed(),
            verdict: row.verdict(),
            reason: row.reason(),
        };
        let of_statement = |statement: &Statement| Judged {
            computed: statement.evidence.clone(),
            verdict: statement.verdict,
            reason: String::new(),
        };
        number.map(of_number).or(statement.map(of_statement))
    }

    /// The lists of what is in the layouts, or of what is not, with the verdicts that `keep` wants.
    fn lists(&self, placed: bool, keep: fn(Verdict) -> bool) -> Vec<Table> {
        let wanted = |place: &Option<Place>, verdict| place.is_some() == placed && keep(verdict);
        let numbers = self.comparisons().filter_map(|all| all.list(|row| wanted(&row.place, row.verdict())));
        let statements =
            self.statements.iter().filter(|statement| wanted(&statement.place, statement.verdict));
        numbers.chain(Statement::list(statements)).collect()
    }

    /// The charts and tables, then the cells' verdicts that `folded` wants, then everything else.
    pub fn blocks(&self, folded: fn(Verdict) -> bool) -> Vec<Block<'_>> {
        let (mut blocks, mut asides) = (Vec::new(), Vec::new());
        for part in &self.parts {
            match part {
                Part::Panels(panels) => blocks.push(Block::Charts(panels)),
                Part::Table(table) => blocks.push(Block::Table(table.clone())),
                Part::Folded(summary, table) => asides.push(Block::Folded(summary, vec![table.clone()])),
                Part::Comparisons(_) | Part::Data(_) => {}
            }
        }
        let layouts =
            Vec::from_iter(self.layouts.iter().map(|layout| layout.judged(|place| self.judged(place))));
        let count =
            |kind| layouts.iter().flat_map(Layout::verdicts).filter(|&verdict| verdict == kind).count();
        let mut counts = Verdict::ALL.map(|kind| (kind, count(kind))).to_vec();
        counts.retain(|&(_, count)| count > 0);
        blocks.extend(layouts.into_iter().map(Block::Layout));
        if !counts.is_empty() {
            let mut ours = Vec::from_iter(self.comparisons().map(|all| all.model));
            ours.dedup();
            blocks.push(Block::Key(
                if ours.is_empty() { "the test".into() } else { ours.join(", or ") },
                counts,
            ));
        }
        let lists = self.lists(true, folded);
        blocks.extend((!lists.is_empty()).then_some(Block::Folded("The cells' verdicts and reasons", lists)));
        blocks.extend(asides);
        blocks.extend(self.lists(false, |_| true).into_iter().map(Block::Table));
        blocks
    }

    /// Text cannot fold, so under a table it lists only the cells that are not the stated model's.
    pub fn snapshot(&self) -> String {
        let text = |block| match block {
            Block::Charts(panels) => Vec::from_iter(panels.iter().map(Panel::snapshot)).join("\n"),
            Block::Table(table) => table.to_text(),
            Block::Layout(layout) => layout.to_text(),
            Block::Key(ours, counts) => {
                let entry =
                    |(kind, count): &(Verdict, usize)| format!("{} {}: {count}", kind.mark(), kind.word());
                format!("printed, mark, {ours}. {}\n", Vec::from_iter(counts.iter().map(entry)).join(", "))
            }
            Block::Folded(_, tables) => Vec::from_iter(tables.iter().map(Table::to_text)).join("\n"),
        };
        let blocks: Vec<String> = self.blocks(Verdict::is_gap).into_iter().map(text).collect();
        format!("{}: {}\n\n{}", self.label, self.title, blocks.join("\n"))
    }

    pub fn csv(&self) -> String {
        match &self.parts[0] {
            Part::Comparisons(numbers) => numbers.data().to_csv(),
            Part::Panels(panels) => Panel::table(panels).to_csv(),
            Part::Table(table) | Part::Folded(_, table) | Part::Data(table) => table.to_csv(),
        }
    }
}
