//! Finds a column among several files.

use std::collections::BTreeMap;

use credit_math::InputError;

use super::History;
use crate::cells::numbers;
use crate::{Date, Error, YieldUnit, loose};

/// One column's values by date.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Series {
    /// The column's name.
    pub name: String,
    /// The numbers as written, on the dates that have one.
    pub values: BTreeMap<Date, f64>,
    /// Whether the cells carry a percent sign.
    pub percent: bool,
    unit: Option<YieldUnit>,
}

impl Series {
    /// The error for a `flag` whose `value` names no column of `files`.
    pub fn not_found(files: &[History], flag: &str, value: &str) -> InputError {
        let names: Vec<&str> = files.iter().flat_map(History::names).collect();
        InputError::new(flag, value, format!("one of the columns {}", names.join(", ")))
    }

    /// The `chosen` column, or else the first of the `usual` ones that exists. `flag` is what chooses it.
    pub fn find(files: &[History], flag: &str, chosen: Option<&str>, usual: &[&str]) -> Result<Self, Error> {
        let existing =
            |wanted: &str| files.iter().flat_map(History::names).find(|name| loose(name) == loose(wanted));
        let name = chosen.map_or_else(|| usual.iter().find_map(|name| existing(name)), existing);
        let given = chosen.map_or("missing".to_owned(), |chosen| format!("{chosen:?}"));
        let name = name.ok_or_else(|| Self::not_found(files, flag, &given))?;
        let mut holders = files.iter().filter_map(|file| Some((file, file.column(name)?)));
        let (file, column) = holders.next().ok_or_else(|| Self::not_found(files, flag, name))?;
        if let Some((other, _)) = holders.next() {
            let found = format!("in both {} and {}", file.name(), other.name());
            return Err(InputError::new(name, found, "in one file only").into());
        }
        let column = column?;
        let dated = file.dates().iter().zip(column.values);
        let values = dated.filter_map(|(&date, value)| Some((date, value?))).collect();
        Ok(Self { name: name.to_owned(), values, percent: column.percent, unit: file.conventions.yield_unit })
    }

    /// The greatest size among the values.
    pub fn largest(&self) -> f64 {
        numbers::largest(self.values.values())
    }

    /// The same column as yields in percent.
    pub fn in_percent(mut self) -> Result<Self, InputError> {
        let scale = 100.0 / numbers::per_unit(&self.name, self.largest(), self.percent, self.unit)?;
        self.values.values_mut().for_each(|value| *value *= scale);
        Ok(self)
    }

    /// Its value on each of `dates`, where it has one on that very day.
    pub fn on(&self, dates: impl IntoIterator<Item = Date>) -> Vec<Option<f64>> {
        dates.into_iter().map(|date| self.values.get(&date).copied()).collect()
    }

    /// Its last value on or before `date`.
    pub fn as_of(&self, date: Date) -> Option<f64> {
        self.values.range(..=date).next_back().map(|(_, &value)| value)
    }

    /// Its dates as years from the first. A daily series with no weekends counts weekdays, since little
    /// happens to prices between Friday and Monday.
    pub fn times(&self) -> Vec<f64> {
        let a_monday = Date::constant(1601, 1, 1);
        let days: Vec<i64> =
            self.values.keys().map(|date| date.duration_since(a_monday).as_hours() / 24).collect();
        let daily = 2 * days.array_windows().filter(|[a, b]| b - a == 1).count() > days.len();
        let weekdays = daily && days.iter().all(|day| day.rem_euclid(7) < 5);
        // A weekday stands for 7/5 of a day.
        let clock = |day: i64| {
            if weekdays { (day.div_euclid(7) * 5 + day.rem_euclid(7)) as f64 * 1.4 } else { day as f64 }
        };
        days.iter().map(|&day| (clock(day) - clock(days[0])) / 365.0).collect()
    }
}
