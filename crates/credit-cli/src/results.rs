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
    /// The error of the main result, for the `error` key.
    pub error: f64,
    pub sections: Vec<Section>,
    pub warnings: Vec<String>,
}

impl Results {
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
