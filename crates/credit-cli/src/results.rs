//! What a model reports, before it is given a format.

use credit_math::Estimate;

/// What a number measures. Programs always get decimals; the table for people scales them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Per100,
    Money,
    Percent,
    BasisPoints,
    Years,
    Ratio,
}

#[derive(Debug, Clone)]
pub enum Cell {
    Number(Estimate, Unit),
    /// A statistic with its standard error, which is worth two digits.
    Statistic(Estimate, Unit),
    Count(usize),
    Flag(bool),
    Text(String),
    /// Null for programs, and this word for people.
    Absent(&'static str),
}

impl Cell {
    pub fn exact(value: f64, unit: Unit) -> Self {
        Self::Number(Estimate::exact(value), unit)
    }

    pub fn optional(estimate: Option<Estimate>, unit: Unit) -> Self {
        estimate.map_or(Self::Absent("undefined"), |estimate| Self::Number(estimate, unit))
    }
}

/// One result key. It holds a single cell, or a list of them.
#[derive(Debug, Clone)]
pub struct Entry<T> {
    pub key: String,
    /// What people see. An entry without a label is for programs alone.
    pub label: &'static str,
    pub value: T,
}

impl<T> Entry<T> {
    pub fn new(key: impl Into<String>, label: &'static str, value: T) -> Self {
        Self { key: key.into(), label, value }
    }
}

/// A number that may have no meaning.
pub fn line(key: &str, label: &'static str, estimate: Option<Estimate>, unit: Unit) -> Entry<Cell> {
    Entry::new(key, label, Cell::optional(estimate, unit))
}

/// A list with a cell for each item.
pub fn column<T>(key: &str, label: &'static str, items: &[T], cell: impl Fn(&T) -> Cell) -> Entry<Vec<Cell>> {
    Entry::new(key, label, items.iter().map(cell).collect())
}

#[derive(Debug, Clone)]
pub enum Section {
    /// One result to a line.
    Lines(&'static str, Vec<Entry<Cell>>),
    /// Named rows that report the same things.
    Rows(&'static str, Vec<(&'static str, Vec<Entry<Cell>>)>),
    /// Lists of equal length, side by side.
    Columns(&'static str, Vec<Entry<Vec<Cell>>>),
}

#[derive(Debug, Clone)]
pub struct Results {
    /// The first line of the table for people.
    pub title: String,
    pub sections: Vec<Section>,
    pub warnings: Vec<String>,
}

impl Results {
    /// The cell of a key that holds one value.
    pub fn get(&self, key: &str) -> Option<&Cell> {
        self.scalars().into_iter().find(|entry| entry.key == key).map(|entry| &entry.value)
    }

    /// Every cell but those of the single results named in `kept`.
    fn cells(&mut self, kept: &[&str]) -> Vec<&mut Cell> {
        let mut cells = Vec::new();
        for section in &mut self.sections {
            match section {
                Section::Lines(_, lines) => cells.extend(
                    lines
                        .iter_mut()
                        .filter(|line| !kept.contains(&line.key.as_str()))
                        .map(|line| &mut line.value),
                ),
                Section::Rows(_, rows) => {
                    cells.extend(rows.iter_mut().flat_map(|row| &mut row.1).map(|entry| &mut entry.value))
                }
                Section::Columns(_, lists) => cells.extend(lists.iter_mut().flat_map(|list| &mut list.value)),
            }
        }
        cells
    }

    /// Adds to each number's error its distance from the same number in `other`, but for the keys in `kept`.
    pub fn widen(&mut self, other: &Self, kept: &[&str]) {
        for pair in self.cells(kept).into_iter().zip(other.clone().cells(kept)) {
            if let (Cell::Number(own, _), Cell::Number(other, _)) = pair {
                *own = Estimate::new(own.value, own.error + (own.value - other.value).abs());
            }
        }
    }

    /// Every key that holds one value.
    pub fn scalars(&self) -> Vec<&Entry<Cell>> {
        let mut entries = Vec::new();
        for section in &self.sections {
            match section {
                Section::Lines(_, lines) => entries.extend(lines),
                Section::Rows(_, rows) => entries.extend(rows.iter().flat_map(|row| &row.1)),
                Section::Columns(..) => {}
            }
        }
        entries
    }

    /// Every key that holds a list, once, though several sections may show it.
    pub fn lists(&self) -> impl Iterator<Item = &Entry<Vec<Cell>>> {
        let mut seen = std::collections::HashSet::new();
        let lists = self
            .sections
            .iter()
            .flat_map(|section| if let Section::Columns(_, lists) = section { &lists[..] } else { &[] });
        lists.filter(move |list| seen.insert(&list.key))
    }
}
