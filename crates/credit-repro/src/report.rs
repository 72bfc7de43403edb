//! One paper's exhibits.

use credit_io::table::Table;

use crate::exhibit::{Exhibit, Verdict};
use crate::text::{Section, Text};

/// Every exhibit of one paper.
#[derive(Debug, Clone)]
pub struct Report {
    pub(crate) name: &'static str,
    pub(crate) authors: &'static str,
    pub(crate) title: &'static str,
    /// The main finding, in a sentence, for the scoreboard.
    pub(crate) finding: String,
    pub(crate) notes: Vec<String>,
    pub(crate) exhibits: Vec<Exhibit>,
}

impl Report {
    /// Puts the exhibits in the order that `text` has them.
    pub(crate) fn new(name: &'static str, text: Text, mut exhibits: Vec<Exhibit>) -> Self {
        let sections: Vec<Section> = text.sections().collect();
        exhibits.sort_by_key(|exhibit| sections.iter().position(|section| section.label == exhibit.label));
        let Section { label: authors, title, paragraphs: mut notes, .. } = sections[0].clone();
        Self { name, authors, title, finding: notes.remove(0), notes, exhibits }
    }

    /// Each exhibit's name, and its text with only the digits that the errors support.
    pub fn snapshots(&self) -> Vec<(String, String)> {
        self.exhibits.iter().map(|exhibit| (self.file_stem(exhibit), exhibit.snapshot())).collect()
    }

    /// Each exhibit's name, and its data as CSV with every digit.
    pub fn csv_files(&self) -> Vec<(String, String)> {
        self.exhibits.iter().map(|exhibit| (self.file_stem(exhibit), exhibit.csv())).collect()
    }

    pub(crate) fn file_stem(&self, exhibit: &Exhibit) -> String {
        format!("{}-{}", self.name, exhibit.label.to_lowercase().replace([' ', '.'], "-"))
    }

    /// The number of each kind of verdict, in the order of [`Verdict::ALL`].
    pub(crate) fn score(&self) -> [usize; Verdict::ALL.len()] {
        Verdict::ALL
            .map(|kind| self.exhibits.iter().flat_map(Exhibit::verdicts).filter(|&v| v == kind).count())
    }
}

/// How many printed numbers and statements of each paper got each verdict, as text.
pub fn scoreboard(reports: &[Report]) -> String {
    let mut table = Table::new(["paper", "exhibits"].into_iter().chain(Verdict::ALL.map(Verdict::word)));
    for report in reports {
        let counts = [report.exhibits.len()].into_iter().chain(report.score());
        table.push([report.authors.to_owned()].into_iter().chain(counts.map(|count| count.to_string())));
    }
    table.to_text()
}
