//! The columns that are wanted, and which of a header's they are.

use crate::cells::Row;
use crate::loose;
use crate::names::{Heading, Name};

/// A cell with this many letters is a title, and not a column's name.
const LONGEST_NAME: usize = 30;

/// A column whose name has one of these is never taken for a field that it merely mentions.
const OTHER_THINGS: [&str; 13] = [
    "dirty", "full", "yield", "year", "type", "change", "freq", "call", "put", "accrued", "source",
    "currency", "ccy",
];

/// A column with one of these words holds a result, whatever term it mentions.
const RESULTS: [&str; 9] =
    ["yield", "duration", "convexity", "probability", "change", "return", "weight", "discount", "risk"];

/// A column that is wanted.
#[derive(Debug, Clone)]
#[must_use]
pub struct Field {
    key: &'static str,
    names: Names,
    chosen: Option<String>,
    need: Need,
    pub(super) holds: Holds,
    /// The flag that names its column.
    flag: &'static str,
}

#[derive(Debug, Clone, Copy)]
enum Names {
    Loose(&'static [&'static str]),
    Listed(&'static Name),
}

/// How much a table needs a column, from least to most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Need {
    Extra,
    Optional,
    Expected,
    Required,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Holds {
    Anything,
    Dates,
    Words,
}

/// Where a field was found.
#[derive(Debug, Clone, Copy)]
pub(super) struct Found {
    pub place: usize,
    pub need: Need,
    /// Whether the column only mentions the field.
    pub is_guess: bool,
}

/// A row that may be the header.
pub(super) struct Header<'a> {
    row: &'a Row,
    /// Each cell that could be a name, with its place.
    headings: Vec<(usize, Heading)>,
}

impl<'a> Header<'a> {
    pub fn new(row: &'a Row) -> Self {
        let could_be_name = |cell: &str| cell.len() < 200 && cell.contains(char::is_alphabetic);
        let names = row.cells.iter().enumerate().filter(|(_, cell)| could_be_name(cell));
        Self { row, headings: names.map(|(place, cell)| (place, Heading::new(cell))).collect() }
    }

    /// How many of the `fields` it names, counting those that are expected twice.
    pub fn score(&self, fields: &[Field]) -> usize {
        let found = || fields.iter().filter_map(|field| field.find(self, &[]));
        let weight = |found: Found| if found.need >= Need::Expected { 2 } else { 1 };
        // Extra columns only tell one header from another, and most rows are none.
        let is_header =
            fields.iter().any(|field| field.need > Need::Extra && field.find(self, &[]).is_some());
        if is_header { found().map(weight).sum() } else { 0 }
    }

    /// The share of the expected and the chosen `fields` that it names.
    pub fn fit(&self, fields: &[Field]) -> f64 {
        let is_chosen = |field: &Field| field.chosen.as_ref().map(|name| !name.is_empty());
        let wanted =
            || fields.iter().filter(|field| is_chosen(field).unwrap_or(field.need >= Need::Expected));
        match wanted().count() {
            0 => f64::from(self.score(fields) > 0),
            count => wanted().filter(|field| field.find(self, &[]).is_some()).count() as f64 / count as f64,
        }
    }

    /// Where each of the `fields` is, if anywhere.
    pub fn locate(&self, fields: &[Field]) -> Result<Vec<Option<Found>>, String> {
        let place =
            |field: &Field| field.find(self, &[]).filter(|found| !found.is_guess).map(|found| found.place);
        let named: Vec<usize> = fields.iter().filter_map(place).collect();
        let chosen: Vec<usize> =
            fields.iter().filter(|field| field.chosen.is_some()).filter_map(place).collect();
        let locate = |field: &Field| {
            let is_free = |found: &Found| {
                field.need > Need::Extra || field.chosen.is_some() || !chosen.contains(&found.place)
            };
            field.check(self, field.find(self, &named).filter(is_free))
        };
        fields.iter().map(locate).collect()
    }

    /// The place of each column that is not `taken` and looks like one of the `fields`, with that field's key.
    pub fn lookalikes(&self, fields: &[Field], taken: &[usize]) -> Vec<(usize, &'static str)> {
        let likest = |(place, heading): &(usize, Heading)| {
            let (likeness, field) = fields
                .iter()
                .rev()
                .map(|field| (field.likeness(heading), field))
                .max_by_key(|pair| pair.0)?;
            let is_declined = field.chosen.as_ref().is_some_and(String::is_empty);
            let is_result = likeness < usize::MAX && heading.has(&RESULTS);
            (likeness > 0 && !is_declined && !is_result).then_some((*place, field.key))
        };
        self.headings.iter().filter(|(place, _)| !taken.contains(place)).filter_map(likest).collect()
    }
}

impl Field {
    /// `key` stands for it in calls and messages. `names` are its usual [loose] names, best first.
    pub fn new(key: &'static str, names: &'static [&'static str]) -> Self {
        let names = Names::Loose(names);
        Self { key, names, chosen: None, need: Need::Optional, holds: Holds::Anything, flag: "--column" }
    }

    /// The same with a `name` from the [table of synonyms](crate::names).
    pub fn named(key: &'static str, name: &'static Name) -> Self {
        Self { names: Names::Listed(name), ..Self::new(key, &[]) }
    }

    /// A file without it is refused. Failing its usual names, the one column that mentions its key will do.
    pub fn required(self) -> Self {
        Self { need: Need::Required, ..self }
    }

    /// It is looked for as a required one is, but the caller decides what to do without it.
    pub fn expected(self) -> Self {
        Self { need: Need::Expected, ..self }
    }

    /// It has no say in where the table ends, and two columns of its name are no fault: the first is taken.
    pub fn extra(self) -> Self {
        Self { need: Need::Extra, ..self }
    }

    /// It holds dates. All such columns have the same order of day and month.
    pub fn dated(self) -> Self {
        Self { holds: Holds::Dates, ..self }
    }

    /// It holds words, which show nothing of how the file writes numbers.
    pub fn worded(self) -> Self {
        Self { holds: Holds::Words, ..self }
    }

    /// Takes the column of this name and no other, or none at all if the name is empty.
    pub fn chosen(self, name: impl Into<String>) -> Self {
        Self { chosen: Some(name.into()), ..self }
    }

    /// Messages advise this `flag` to name its column, in place of `--column`.
    pub fn flag(self, flag: &'static str) -> Self {
        Self { flag, ..self }
    }

    /// Its key.
    pub fn key(&self) -> &'static str {
        self.key
    }

    fn rank(&self, heading: &Heading) -> Option<usize> {
        match self.names {
            Names::Listed(name) => name.rank(heading),
            Names::Loose(names) => names.iter().enumerate().find_map(|(place, name)| {
                heading.is_loosely(&loose(name)).map(|has_note| 2 * place + usize::from(has_note))
            }),
        }
    }

    fn likeness(&self, heading: &Heading) -> usize {
        match self.names {
            Names::Listed(name) => name.likeness(heading),
            Names::Loose(_) => self.rank(heading).map_or(0, |_| usize::MAX),
        }
    }

    /// A column that is `named` for another field is never guessed at.
    fn find(&self, header: &Header<'_>, named: &[usize]) -> Option<Found> {
        let found = |place: usize, is_guess: bool| Found { place, need: self.need, is_guess };
        let cells = &header.row.cells;
        if let Some(chosen) = &self.chosen {
            let wanted = loose(chosen);
            let exact = cells.iter().position(|name| !chosen.is_empty() && name == chosen);
            let alike = || cells.iter().position(|name| !wanted.is_empty() && loose(name) == wanted);
            return exact.or_else(alike).map(|place| found(place, false));
        }
        let ranked =
            header.headings.iter().filter_map(|(place, heading)| Some((self.rank(heading)?, *place)));
        if let Some((_, place)) = ranked.min() {
            return Some(found(place, false));
        }
        let candidates = header.headings.iter().filter(|_| self.need >= Need::Expected);
        let mut mentioning =
            candidates.filter(|(place, heading)| !named.contains(place) && self.is_in(heading));
        mentioning.next().filter(|_| mentioning.next().is_none()).map(|(place, _)| found(*place, true))
    }

    /// Whether a header mentions its key, and nothing that makes it something else.
    fn is_in(&self, heading: &Heading) -> bool {
        let text = heading.loose();
        let mentions = text.contains(&loose(self.key)) || heading.has(&[self.key]);
        let is_other = || {
            OTHER_THINGS.iter().any(|word| text.contains(word))
                || (self.holds != Holds::Dates && heading.has(&["date"]))
                || matches!(self.names, Names::Listed(name) if name.is_other(heading))
        };
        mentions && text.len() < LONGEST_NAME && !is_other()
    }

    /// Refuses a column that is missing and may not be, or that is one of two.
    fn check(&self, header: &Header<'_>, found: Option<Found>) -> Result<Option<Found>, String> {
        let Some(Found { place, .. }) = found else {
            let is_wanted =
                self.need == Need::Required || self.chosen.as_ref().is_some_and(|name| !name.is_empty());
            return if is_wanted { Err(self.absence(header.row)) } else { Ok(None) };
        };
        let cells = &header.row.cells;
        let alike = cells.iter().filter(|own| loose(own) == loose(&cells[place])).count();
        let exactly_chosen = cells.iter().filter(|&own| Some(own) == self.chosen.as_ref()).count();
        if alike > 1 && exactly_chosen != 1 && self.need > Need::Extra {
            return Err(format!("two columns are named {}", cells[place]));
        }
        Ok(found)
    }

    /// Says that `header` lacks it, and how to name it.
    pub(super) fn absence(&self, header: &Row) -> String {
        let shown: Vec<String> = header.filled_cells().take(40).map(|name| format!("{name:.40}")).collect();
        let wanted = self.chosen.as_deref().filter(|name| !name.is_empty()).unwrap_or(self.key);
        let remedy = format!("name one with {} {}=NAME. Line {} has", self.flag, self.key, header.line);
        format!("has no column for {wanted}; {remedy}: {}", shown.join(", "))
    }
}
