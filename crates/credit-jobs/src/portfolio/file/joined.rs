//! A second table, whose rows belong to the holdings with their ids.

use std::collections::{HashMap, HashSet};

use credit_io::records::{Field, Record, Records};
use credit_math::InputError;

use super::cells::Cells;
use super::columns::{self, IDS};
use super::units::Units;
use super::words::mentions;
use crate::portfolio::options::Portfolio;
use crate::portfolio::remarks::counted;
use crate::{Error, Monitor, Source, source};

/// The flags that name a table's file, its columns and its sheet.
#[derive(Clone, Copy)]
pub struct Flags {
    pub file: &'static str,
    pub column: &'static str,
    pub sheet: &'static str,
}

/// A table to be read, and the columns that are chosen in it.
pub struct Wanted<'a> {
    pub source: &'a Source,
    pub flags: Flags,
    pub fields: Vec<Field>,
    pub chosen: &'a [(String, String)],
}

pub struct Joined {
    pub records: Records,
    pub units: Units,
    /// The holdings' column of the ids.
    key: &'static str,
    /// The places of each id's rows.
    places: HashMap<String, Vec<usize>>,
}

fn ids(records: &Records, key: &str) -> HashSet<String> {
    records.rows().filter_map(|row| row.text(key)).map(str::to_uppercase).collect()
}

/// The holdings' column and the table's to join on: their ids, or if those have nothing in common, the first that have.
fn keys(holdings: &Records, table: &Records) -> (&'static str, &'static str) {
    let pairs = IDS.into_iter().flat_map(|ours| IDS.map(|theirs| (ours, theirs)));
    let mut pairs = pairs.filter(|(ours, theirs)| holdings.column(ours).and(table.column(theirs)).is_some());
    pairs.find(|(ours, theirs)| !ids(holdings, ours).is_disjoint(&ids(table, theirs))).unwrap_or(("id", "id"))
}

/// The sheet to read instead, if the `table` that was found is the holdings' own and another has its columns.
fn other_sheet(table: &Records, holdings: &Records, flags: Flags) -> Option<String> {
    let sheet = table.sheet()?;
    let is_same = table.name() == holdings.name() && sheet.name == holdings.sheet()?.name;
    let stems: Vec<&str> = flags.file.split('-').filter_map(|word| word.get(..4)).collect();
    let named = sheet.rivals.iter().find(|name| mentions(name, &stems));
    named.or(sheet.rivals.first().filter(|_| sheet.rivals.len() == 1)).filter(|_| is_same).cloned()
}

impl Joined {
    pub fn read(
        wanted: Wanted<'_>,
        holdings: &Records,
        options: &Portfolio,
        monitor: &Monitor<'_>,
    ) -> Result<Self, Error> {
        let Wanted { source, flags, fields, chosen } = wanted;
        let no_id = || {
            let allowed = format!("there to join {} on; name it with --column id=NAME", flags.file);
            InputError::missing("the holdings' id column", allowed)
        };
        // The column that is named as the holdings' ids are comes first.
        let same_id = [("id".to_owned(), holdings.column("id").ok_or_else(no_id)?.to_owned())];
        let preferred = columns::choosing(fields.clone(), &[&same_id, chosen].concat(), flags.column)?;
        let usual = columns::choosing(fields, chosen, flags.column)?;
        let read = |source: &Source| {
            source.table_of(flags.sheet, |input| {
                let parse = |fields: &[Field]| Records::from_input(input, fields, options.conventions);
                parse(&preferred).or_else(|_| parse(&usual))
            })
        };
        let mut records = read(source)?;
        if let Some(sheet) = other_sheet(&records, holdings, flags) {
            records = read(&source.clone().sheet(Some(sheet)))?;
        }
        source::say_sheet(records.name(), records.sheet(), monitor);
        columns::describe(&records, flags.column, monitor);

        let (key, own_key) = keys(holdings, &records);
        if let (true, Some(ours), Some(theirs)) =
            ((key, own_key) != ("id", "id"), holdings.column(key), records.column(own_key))
        {
            monitor.using(format!("the holdings' {ours:?} to join {theirs:?} of {}", records.name()));
        }
        let mut places: HashMap<String, Vec<usize>> = HashMap::new();
        let mut nameless = Vec::new();
        for (place, row) in records.rows().enumerate() {
            match row.text(own_key) {
                Some(id) => places.entry(id.to_uppercase()).or_default().push(place),
                None => nameless.push(row.line()),
            }
        }
        if let Some(line) = nameless.first() {
            monitor.warn(format!(
                "in {}, {} left out for a blank id, the first on line {line}; if cells are merged, repeat the id \
                 in every row",
                records.name(),
                counted(nameless.len(), "row is", "rows are"),
            ));
        }
        Ok(Self { records, units: Units::default(), key, places })
    }

    /// Warns of entries that belong to no holding.
    pub fn warn_of_strays(&self, holdings: &Records, monitor: &Monitor<'_>) {
        let held = ids(holdings, self.key);
        let strays: Vec<&String> = self.places.keys().filter(|id| !held.contains(*id)).collect();
        if let Some(first) = strays.iter().min() {
            let name = self.records.name();
            monitor
                .warn(format!("the holdings lack {} of the ids in {name}, such as {first:?}", strays.len()));
        }
    }

    /// What `read` makes of each of a `holding`'s rows here. An error says which row it is about.
    pub fn entries<T>(
        &self,
        holding: Record<'_>,
        options: &Portfolio,
        mut read: impl FnMut(Cells<'_>) -> Result<Option<T>, InputError>,
    ) -> Result<Vec<T>, InputError> {
        let places = holding.text(self.key).and_then(|id| self.places.get(&id.to_uppercase()));
        let entry = |row: Record<'_>| {
            let entry = row.check_width().and_then(|()| read(Cells { row, units: &self.units, options }));
            let placed = |error: InputError| {
                let field = format!("{} on line {} of {}", error.field(), row.line(), self.records.name());
                InputError::new(field, error.value(), error.allowed())
            };
            entry.map_err(placed).transpose()
        };
        places.into_iter().flatten().filter_map(|&place| self.records.row(place)).filter_map(entry).collect()
    }
}
