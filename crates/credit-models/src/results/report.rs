//! Results by key, before they are given a format.

use std::collections::HashSet;

use credit_math::Estimate;
use serde_json::{Map, Value};

use super::effort::Targets;
use super::key::Key;

/// In JSON, `error` is that of the first of these that a report has.
const MAIN_KEYS: [&str; 3] = ["price", "bond_value", "equity_value"];

/// One value.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// A number with its numerical error.
    Number(Estimate),
    /// A statistic with its standard error.
    Statistic(Estimate),
    /// A count.
    Count(usize),
    /// Yes or no.
    Flag(bool),
    /// A date or a word.
    Text(String),
    /// No value: null for programs, and this word for people.
    Absent(&'static str),
}

macro_rules! cells_from {
    ($($kind:ty => $make:expr),*) => {
        $(impl From<$kind> for Cell {
            fn from(value: $kind) -> Self {
                $make(value)
            }
        })*
    };
}

cells_from!(Estimate => Self::Number, usize => Self::Count, bool => Self::Flag, String => Self::Text);
cells_from!(f64 => |value| Self::Number(Estimate::exact(value)), &str => |text| Self::Text(String::from(text)));

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Absent("undefined"), T::into)
    }
}

impl Cell {
    /// The number or the statistic, if it is one.
    pub fn estimate(&self) -> Option<Estimate> {
        if let Self::Number(estimate) | Self::Statistic(estimate) = self { Some(*estimate) } else { None }
    }

    /// Its value and its error for programs. Only a number has an error.
    pub fn to_json(&self) -> (Value, Value) {
        let value = match self {
            // Adding zero turns a negative zero into a plain one.
            Self::Number(estimate) | Self::Statistic(estimate) => (estimate.value + 0.0).into(),
            Self::Count(count) => (*count).into(),
            Self::Flag(flag) => (*flag).into(),
            Self::Text(text) => text.as_str().into(),
            Self::Absent(_) => Value::Null,
        };
        (value, self.estimate().map(|estimate| estimate.error).into())
    }
}

/// One result.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    /// Its key.
    pub key: Key,
    /// Its one value, or its list.
    pub cells: Vec<Cell>,
    /// Which of those.
    pub is_list: bool,
}

/// Results that people see together: single values one to a line, or lists side by side.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Section {
    /// Its heading. A section without one is for programs alone.
    pub title: &'static str,
    /// If there are any, the entries are dealt out in turn to rows of these names.
    pub rows: &'static [&'static str],
    /// Its results.
    pub entries: Vec<Entry>,
}

/// The results of a job or a fit, or a portfolio's totals.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// What was done, in a line.
    pub title: String,
    /// The results, grouped for people.
    pub sections: Vec<Section>,
    /// What casts doubt on them.
    pub warnings: Vec<String>,
    /// The tolerances that are still to be checked.
    pub(super) targets: Option<Targets>,
}

impl Report {
    /// An empty report.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    /// Starts a section, which takes the results that follow.
    pub fn section(&mut self, title: &'static str) -> &mut Section {
        self.sections.push_mut(Section { title, ..Section::default() })
    }

    /// Starts a section that people are not shown.
    pub fn for_programs(&mut self) {
        self.section("");
    }

    /// Adds a single result.
    pub fn put(&mut self, key: Key, value: impl Into<Cell>) {
        self.push(Entry { key, cells: vec![value.into()], is_list: false });
    }

    /// Adds a list, with the value that `read` gives for each of `items`.
    pub fn list<T, C: Into<Cell>>(&mut self, key: Key, items: &[T], read: impl Fn(&T) -> C) {
        self.push(Entry { key, cells: items.iter().map(|item| read(item).into()).collect(), is_list: true });
    }

    /// Adds a warning.
    pub fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(warning.into());
    }

    fn push(&mut self, entry: Entry) {
        match self.sections.last_mut() {
            Some(section) => section.entries.push(entry),
            None => self.section("").entries.push(entry),
        }
    }

    /// Each result once, though several sections may show it: the single values, and then the lists.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        let all = || self.sections.iter().flat_map(|section| &section.entries);
        let mut seen = HashSet::new();
        let lists = all().filter(move |entry| entry.is_list && seen.insert(&entry.key.name));
        all().filter(|entry| !entry.is_list).chain(lists)
    }

    /// The result with this key.
    pub fn entry(&self, key: &str) -> Option<&Entry> {
        self.sections.iter().flat_map(|section| &section.entries).find(|entry| entry.key.name == key)
    }

    /// The single value with this key.
    pub fn get(&self, key: &str) -> Option<&Cell> {
        self.entry(key).filter(|entry| !entry.is_list)?.cells.first()
    }

    /// The single number with this key, and its error; `None` if there is none, or it has no meaning here.
    pub fn estimate(&self, key: &str) -> Option<Estimate> {
        self.get(key)?.estimate()
    }

    /// The list with this key, if it is all numbers.
    pub fn estimates(&self, key: &str) -> Option<Vec<Estimate>> {
        self.entry(key).filter(|entry| entry.is_list)?.cells.iter().map(Cell::estimate).collect()
    }

    /// One object of every result, then `error`, `errors` and `warnings`.
    pub fn to_json(&self) -> Value {
        let mut values = Map::new();
        let mut errors = Map::new();
        for entry in self.entries() {
            let joined = |mut all: Vec<Value>| if entry.is_list { all.into() } else { all.remove(0) };
            let (own, own_errors): (Vec<Value>, Vec<Value>) = entry.cells.iter().map(Cell::to_json).unzip();
            values.insert(entry.key.name.to_string(), joined(own));
            if own_errors.iter().any(Value::is_number) {
                errors.insert(entry.key.name.to_string(), joined(own_errors));
            }
        }
        let main = MAIN_KEYS.iter().find_map(|&key| errors.get(key)).cloned();
        values.insert("error".to_owned(), main.into());
        values.insert("errors".to_owned(), errors.into());
        values.insert("warnings".to_owned(), self.warnings.clone().into());
        values.into()
    }
}
