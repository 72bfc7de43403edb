//! A table in its paper's own rows and columns, with our number and the verdict in each cell.

use credit_io::table::Table;

use super::verdict::Verdict;

/// A cell of a printed table, by the table's label and the headings of its row and column.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Place {
    table: String,
    row: String,
    column: String,
}

impl Place {
    pub fn new(table: &str, row: &str, column: &str) -> Self {
        Self { table: table.into(), row: row.into(), column: column.into() }
    }
}

/// What we say of one cell.
#[derive(Debug, Clone)]
pub(crate) struct Judged {
    pub computed: String,
    pub verdict: Verdict,
    pub reason: String,
}

#[derive(Debug, Clone)]
pub(crate) struct Cell {
    pub printed: String,
    /// `None` for a heading, an input or a blank.
    pub judged: Option<Judged>,
}

/// The first cell of a row is its heading.
#[derive(Debug, Clone)]
pub(crate) struct Layout {
    label: String,
    pub caption: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

impl Layout {
    /// The table as printed. A sampling error after a `±` is ours, and is left out.
    pub fn new(label: &str, caption: &str, header: &[&str], rows: &[Vec<&str>]) -> Self {
        let cell = |text: &&str| Cell { printed: text.split('±').take(1).collect(), judged: None };
        Self {
            label: label.into(),
            caption: caption.into(),
            header: header.iter().map(|&heading| heading.into()).collect(),
            rows: rows.iter().map(|row| row.iter().map(cell).collect()).collect(),
        }
    }

    /// The rows whose headings `keep` wants, without the columns that they leave empty.
    pub fn only(&self, keep: impl Fn(&str) -> bool) -> Self {
        let mut part = self.clone();
        part.rows.retain(|row| keep(&row[0].printed));
        for column in (1..part.header.len()).rev() {
            if part.rows.iter().all(|row| row[column].printed.is_empty()) {
                part.header.remove(column);
                part.rows.iter_mut().for_each(|row| drop(row.remove(column)));
            }
        }
        part
    }

    pub fn transposed(&self) -> Self {
        let header = self.header[..1].iter().chain(self.rows.iter().map(|row| &row[0].printed));
        let row = |column: usize| {
            let heading = Cell { printed: self.header[column].clone(), judged: None };
            [heading].into_iter().chain(self.rows.iter().map(|row| row[column].clone())).collect()
        };
        Self {
            header: header.cloned().collect(),
            rows: (1..self.header.len()).map(row).collect(),
            ..self.clone()
        }
    }

    /// The same table, with whatever `find` has for each cell.
    pub fn judged(&self, find: impl Fn(&Place) -> Option<Judged>) -> Self {
        let mut filled = self.clone();
        for row in &mut filled.rows {
            let name = row[0].printed.clone();
            for (cell, column) in row.iter_mut().zip(&self.header).skip(1) {
                cell.judged = find(&Place::new(&self.label, &name, column));
            }
        }
        filled
    }

    pub fn verdicts(&self) -> impl Iterator<Item = Verdict> {
        self.rows.iter().flatten().filter_map(|cell| Some(cell.judged.as_ref()?.verdict))
    }

    /// A judged cell is the printed number, the verdict's mark, and ours.
    pub fn to_text(&self) -> String {
        let mut table = Table::new(&self.header);
        for row in &self.rows {
            table.push(row.iter().map(|Cell { printed, judged }| match judged {
                Some(judged) => format!("{printed} {} {}", judged.verdict.mark(), judged.computed),
                None => printed.clone(),
            }));
        }
        let caption = if self.caption.is_empty() { String::new() } else { format!("{}\n", self.caption) };
        caption + &table.to_text()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn layout() -> Layout {
        Layout::new("t", "", &["", "a", "b"], &[vec!["x", "1±0.1", ""], vec!["y", "", "2"]])
    }

    #[test]
    fn a_verdict_lands_in_its_own_cell() {
        let judged = Judged { computed: "2.5".into(), verdict: Verdict::Differs, reason: String::new() };
        let find = |place: &Place| (*place == Place::new("t", "y", "b")).then(|| judged.clone());
        assert_eq!(layout().judged(find).to_text(), "   a  b\nx  1\ny     2 ? 2.5\n");
    }

    #[test]
    fn a_table_can_be_cut_and_turned() {
        assert_eq!(layout().only(|row| row == "y").to_text(), "   b\ny  2\n");
        assert_eq!(layout().transposed().to_text(), "   x  y\na  1\nb     2\n");
    }
}
