//! Finds a column among several files.

use std::collections::BTreeMap;

use credit_math::InputError;

use super::History;
use crate::cells::rates::{self, Stated};
use crate::cells::{listed, numbers};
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
    /// The unit in its name or in a line of notes.
    stated: Option<Stated>,
}

impl Series {
    /// The error for a `flag` whose `value` names no column of `files`.
    pub fn not_found(files: &[History], flag: &str, value: &str) -> InputError {
        let names: Vec<&str> = files.iter().flat_map(History::names).collect();
        let mut allowed = format!("one of the columns {}", names.join(", "));
        for file in files {
            if let Some(sheet) = file.sheet().filter(|sheet| !sheet.others.is_empty()) {
                allowed += &format!(
                    "; {} picks another sheet of {}: {}",
                    sheet.flag,
                    file.name(),
                    listed(&sheet.others)
                );
            }
        }
        InputError::new(flag, value, allowed)
    }

    /// The `chosen` column, or else the first of the `usual` ones that exists. `flag` is what chooses it.
    pub fn find(files: &[History], flag: &str, chosen: Option<&str>, usual: &[&str]) -> Result<Self, Error> {
        let is_header =
            |wanted: &&str| files.iter().flat_map(History::names).any(|name| loose(name) == loose(wanted));
        let given = chosen.map_or("missing".to_owned(), |chosen| format!("{chosen:?}"));
        let missing = || Self::not_found(files, flag, &given);
        let wanted = chosen.or_else(|| usual.iter().copied().find(is_header)).ok_or_else(missing)?;
        // A description stands for a column only where no header does.
        let holds = |file: &History, place: &usize| {
            !is_header(&wanted) || loose(file.header(*place)) == loose(wanted)
        };
        let mut holders = files
            .iter()
            .filter_map(|file| Some((file, file.matching(wanted).into_iter().find(|k| holds(file, k))?)));
        let (file, place) = holders.next().ok_or_else(missing)?;
        let name = file.header(place);
        if let Some((other, _)) = holders.next() {
            let found = format!("in both {} and {}", file.name(), other.name());
            return Err(InputError::new(name, found, "in one file only").into());
        }
        let column = file.column(wanted).ok_or_else(missing)??;
        let dated = file.dates().iter().zip(column.values);
        let values = dated.filter_map(|(&date, value)| Some((date, value?))).collect();
        let unit = file.conventions.yield_unit.or(file.is_in_percent(place).then_some(YieldUnit::Percent));
        let notes = file.descriptions(place).map(str::to_owned).chain(file.titles().take(50));
        let noted = || notes.into_iter().find_map(|note| rates::unit_in_note(&note));
        let stated = rates::unit_in_name(name).or_else(noted).filter(|_| !column.percent);
        Ok(Self { name: name.to_owned(), values, percent: column.percent, unit, stated })
    }

    /// The greatest size among the values.
    pub fn largest(&self) -> f64 {
        numbers::largest(self.values.values())
    }

    /// The same column as yields in percent.
    pub fn in_percent(mut self) -> Result<Self, InputError> {
        if self.stated == Some(Stated::BasisPoints) {
            self.values.values_mut().for_each(|value| *value /= 100.0);
            (self.unit, self.stated) = (Some(YieldUnit::Percent), None);
        }
        let unit = self.unit.or(self.stated.map(|_| YieldUnit::Percent));
        let scale = 100.0 / numbers::per_unit(&self.name, self.largest(), self.percent, unit)?;
        self.values.values_mut().for_each(|value| *value *= scale);
        Ok(self)
    }

    /// What is in doubt about rates that are [in percent](Self::in_percent): their unit, and any far from their neighbours.
    pub fn rate_warnings(&self) -> Vec<String> {
        let (dates, values): (Vec<Date>, Vec<f64>) = self.values.iter().unzip();
        let slips = rates::slip_warning(&rates::out_of_line(&values), |k| {
            format!("{:.4}% on {}", values[k], dates[k])
        });
        let is_small = self.unit.is_none() && self.stated.is_some() && self.largest() < rates::LIKE_DECIMALS;
        let doubts = slips.into_iter().chain(is_small.then(|| rates::SMALL_PERCENTS.to_owned()));
        doubts.map(|doubt| format!("{:?}: {doubt}", self.name)).collect()
    }

    /// Its value on each of `dates`, where it has one on that very day.
    pub fn on(&self, dates: impl IntoIterator<Item = Date>) -> Vec<Option<f64>> {
        dates.into_iter().map(|date| self.values.get(&date).copied()).collect()
    }

    /// Its last value on or before `date`.
    pub fn as_of(&self, date: Date) -> Option<f64> {
        self.values.range(..=date).next_back().map(|(_, &value)| value)
    }

    /// Its dates as days since a Monday.
    fn days(&self) -> Vec<i64> {
        let a_monday = Date::constant(1601, 1, 1);
        self.values.keys().map(|date| date.duration_since(a_monday).as_hours() / 24).collect()
    }

    /// The dates on weekends in a daily series that has hardly any; `None` for any other series.
    pub fn stray_weekends(&self) -> Option<Vec<Date>> {
        let days = self.days();
        let is_daily = 2 * days.array_windows().filter(|[a, b]| b - a == 1).count() > days.len();
        let dated = self.values.keys().zip(&days);
        let weekends: Vec<Date> =
            dated.filter(|(_, day)| day.rem_euclid(7) >= 5).map(|(date, _)| *date).collect();
        // A market that opens on one day of each weekend has a sixth of its dates there.
        (is_daily && weekends.len() <= (days.len() / 10).max(1)).then_some(weekends)
    }

    /// Its dates as years from the first. A daily series with hardly any weekends counts weekdays, since little
    /// happens to prices between Friday and Monday. A stray date on a weekend counts as one more.
    pub fn times(&self) -> Vec<f64> {
        let counts_weekdays = self.stray_weekends().is_some();
        let mut strays = 0;
        let clock = |day: i64| {
            strays += i64::from(day.rem_euclid(7) >= 5);
            let weekdays = day.div_euclid(7) * 5 + day.rem_euclid(7).min(4) + strays;
            // A weekday stands for 7/5 of a day.
            if counts_weekdays { weekdays as f64 * 1.4 } else { day as f64 }
        };
        let days: Vec<f64> = self.days().into_iter().map(clock).collect();
        days.iter().map(|day| (day - days[0]) / 365.0).collect()
    }
}
