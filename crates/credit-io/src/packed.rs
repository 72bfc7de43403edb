//! A row of text in two allocations, since a table may have a million rows.

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Packed {
    text: Box<str>,
    ends: Box<[usize]>,
}

impl Packed {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// It is empty past the row's end.
    pub fn cell(&self, index: usize) -> &str {
        self.ends
            .get(index)
            .map_or("", |&end| &self.text[index.checked_sub(1).map_or(0, |before| self.ends[before])..end])
    }
}

impl<S: AsRef<str>> FromIterator<S> for Packed {
    fn from_iter<I: IntoIterator<Item = S>>(cells: I) -> Self {
        let mut text = String::new();
        let push = |cell: S| {
            text += cell.as_ref();
            text.len()
        };
        let ends = cells.into_iter().map(push).collect();
        Self { text: text.into(), ends }
    }
}
