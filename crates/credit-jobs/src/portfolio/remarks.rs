//! What was assumed or doubted in single rows, and the count of it over a book.

use crate::{Monitor, Report};

/// A count with the words that suit it, such as `1 row is` or `2 rows are`.
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// Something that whoever reads a row's results should know.
#[derive(Debug, Clone, PartialEq)]
pub struct Remark {
    /// It is the same in every row that the remark applies to.
    summary: &'static str,
    /// The row's own words, where they say more.
    detail: Option<String>,
    is_doubt: bool,
}

impl Remark {
    /// A choice that is probably right.
    pub const fn assumed(summary: &'static str) -> Self {
        Self { summary, detail: None, is_doubt: false }
    }

    /// One that may well be wrong.
    pub const fn doubt(summary: &'static str) -> Self {
        Self { summary, detail: None, is_doubt: true }
    }

    pub fn detailed(self, detail: String) -> Self {
        Self { detail: Some(detail), ..self }
    }

    pub fn text(&self) -> &str {
        self.detail.as_deref().unwrap_or(self.summary)
    }
}

/// One kind of remark over a book.
struct Count {
    remark: Remark,
    first_id: String,
    rows: usize,
}

/// Each kind of remark, in the order that they first came.
#[derive(Default)]
pub struct Tally(Vec<Count>);

impl Tally {
    pub fn add(&mut self, id: &str, remarks: &[Remark]) {
        for (place, remark) in remarks.iter().enumerate() {
            if remarks[..place].iter().any(|earlier| earlier.summary == remark.summary) {
                continue;
            }
            match self.0.iter_mut().find(|count| count.remark.summary == remark.summary) {
                Some(count) => count.rows += 1,
                None => self.0.push(Count { remark: remark.clone(), first_id: id.to_owned(), rows: 1 }),
            }
        }
    }

    /// Doubts become the `totals`' warnings, and the others notes.
    pub fn say(&self, totals: &mut Report, monitor: &Monitor<'_>) {
        for Count { remark, first_id, rows } in &self.0 {
            let text = match rows {
                1 => format!("in 1 row, {first_id:?}, {}", remark.summary),
                _ => format!("in {rows} rows, such as {first_id:?}, {}", remark.summary),
            };
            if remark.is_doubt { totals.warn(text) } else { monitor.using(text) }
        }
    }
}
