//! Finds a column among several files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use credit_io::history::{Conventions, Date, History, loose};
use credit_math::InputError;

use crate::Error;

/// How yields are written where the file does not show it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum YieldUnit {
    /// 5.25.
    Percent,
    /// 0.0525.
    Decimal,
}

/// One column's values by date.
pub(super) struct Found {
    pub name: String,
    pub values: BTreeMap<Date, f64>,
    pub percent: bool,
}

pub(super) fn not_found(files: &[History], flag: &str, value: &str) -> InputError {
    let names: Vec<&str> = files.iter().flat_map(History::names).collect();
    InputError::new(flag, value, format!("one of the columns {}", names.join(", ")))
}

/// The `chosen` column, or else the first of the `usual` ones that exists. `flag` is what chooses it.
pub(super) fn find(
    files: &[History],
    flag: &str,
    chosen: Option<&str>,
    usual: &[&str],
) -> Result<Found, Error> {
    let existing =
        |wanted: &str| files.iter().flat_map(History::names).find(|name| loose(name) == loose(wanted));
    let name = match chosen {
        Some(chosen) => existing(chosen).ok_or_else(|| not_found(files, flag, &format!("{chosen:?}")))?,
        None => {
            usual.iter().find_map(|name| existing(name)).ok_or_else(|| not_found(files, flag, "missing"))?
        }
    };
    let mut holders = files.iter().filter_map(|file| Some((file, file.column(name)?)));
    let (file, column) = holders.next().ok_or_else(|| not_found(files, flag, name))?;
    if let Some((other, _)) = holders.next() {
        return Err(InputError::new(
            name,
            format!("in both {} and {}", file.name(), other.name()),
            "in one file only",
        )
        .into());
    }
    let column = column?;
    let values =
        file.dates().iter().zip(column.values).filter_map(|(&date, value)| Some((date, value?))).collect();
    Ok(Found { name: name.to_owned(), values, percent: column.percent })
}

/// The named column on each of `dates`, where it has a value on that very day.
pub fn column(
    files: &[History],
    flag: &str,
    name: &str,
    dates: impl Iterator<Item = Date>,
) -> Result<Vec<Option<f64>>, Error> {
    let found = find(files, flag, Some(name), &[])?;
    Ok(dates.map(|date| found.values.get(&date).copied()).collect())
}

impl Found {
    pub fn largest(&self) -> f64 {
        self.values.values().fold(0.0, |most, value| value.abs().max(most))
    }

    /// The same column as yields in percent.
    pub fn in_percent(mut self, unit: Option<YieldUnit>) -> Result<Self, InputError> {
        let largest = self.largest();
        let refuse = |allowed: &str| InputError::new(&self.name, format!("at most {largest}"), allowed);
        let scale = match unit {
            _ if self.percent => 1.0,
            Some(YieldUnit::Decimal) => 100.0,
            None if largest < 1.0 => {
                return Err(refuse("known to be in percent or decimals; set --yield-unit"));
            }
            _ => 1.0,
        };
        if scale * largest > 100.0 {
            return Err(refuse("a yield of at most 100%; check the column and --yield-unit"));
        }
        self.values.values_mut().for_each(|value| *value *= scale);
        Ok(self)
    }
}

/// The histories among a folder's text files, and why each of the others is not one.
pub(crate) fn read_folder(folder: &Path) -> Result<(Vec<History>, Vec<credit_io::Error>), InputError> {
    let entries = std::fs::read_dir(folder).map_err(|error| {
        InputError::new("--data", folder.display(), format!("a folder that can be read; {error}"))
    })?;
    let is_text = |path: &PathBuf| {
        path.extension().is_some_and(|end| {
            ["csv", "tsv", "txt", "xlsx"].iter().any(|kind| end.eq_ignore_ascii_case(kind))
        })
    };
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).filter(is_text).collect();
    paths.sort();
    let (mut files, mut passed_over) = (Vec::new(), Vec::new());
    for path in paths {
        History::read(&path, Conventions::default())
            .map_or_else(|error| passed_over.push(error), |file| files.push(file));
    }
    Ok((files, passed_over))
}
