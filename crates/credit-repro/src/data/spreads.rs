//! Joins a user's files by month into the series of Longstaff and Schwartz's study.

use std::collections::BTreeMap;

use credit_io::curve::tenor;
use credit_io::history::{History, Series as Found};
use credit_io::{Date, loose};
use credit_math::InputError;
use credit_models::longstaff_schwartz::study::{Observation, Study};

use crate::Error;

/// Which columns and months to use. Whatever is not set is found by its usual name.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Selection {
    /// The corporate yields. By default, every column whose name starts with a rating.
    pub corporate: Vec<String>,
    /// The long Treasury yield. By default `GS30` or `DGS30`.
    pub treasury: Option<String>,
    /// Yields whose mean the spread is taken over. By default, the long Treasury yield.
    pub benchmark: Vec<String>,
    /// An equity index's level. By default, a column named after the series' sector, or `SP500`.
    pub equity: Option<String>,
    /// Equity returns, in place of a level.
    pub returns: Option<String>,
    /// A day in the first month.
    pub from: Option<Date>,
    /// A day in the last month.
    pub to: Option<Date>,
}

/// A test of a column's name.
type Test<'a> = Box<dyn Fn(&str) -> bool + 'a>;

impl Selection {
    fn months(&self) -> std::ops::RangeInclusive<i32> {
        self.from.map_or(i32::MIN, month)..=self.to.map_or(i32::MAX, month)
    }

    /// A test for each column that is needed, to find the sheets that have them.
    pub fn wants(&self) -> Vec<Test<'_>> {
        let equity = self.equity.as_ref().or(self.returns.as_ref());
        let named = self.corporate.iter().chain(&self.benchmark).chain(&self.treasury).chain(equity);
        let mut wants: Vec<Test<'_>> =
            named.map(|own| Box::new(move |name: &str| loose(name) == loose(own)) as Test<'_>).collect();
        if self.corporate.is_empty() {
            wants.push(Box::new(|name| sector(name).is_some()));
        }
        if self.treasury.is_none() {
            wants.push(Box::new(|name| {
                TREASURIES.contains(&loose(name).as_str()) || tenor(name) == Some(30.0)
            }));
        }
        if equity.is_none() {
            wants.push(Box::new(|name| INDICES.iter().chain(&QUOTED_INDEX).any(|own| *own == loose(name))));
        }
        wants
    }
}

/// One corporate yield's history, ready to study.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Series {
    /// The corporate column's name.
    pub name: String,
    /// Which columns, units and months were used, in a sentence.
    pub source: String,
    /// The periods, oldest first.
    pub history: Vec<Observation>,
    /// What is in doubt about the columns.
    pub warnings: Vec<String>,
}

impl Series {
    /// Runs the study. An error names the series.
    pub fn study(&self, lags: Option<usize>) -> Result<Study, InputError> {
        Study::new(&self.history, lags).map_err(|error| {
            InputError::new(format!("for {}, {}", self.name, error.field()), error.value(), error.allowed())
        })
    }
}

const RATINGS: [&str; 12] = ["aaa", "aa", "a", "baa", "bbb", "ba", "bb", "b", "daaa", "dbaa", "waaa", "wbaa"];
const TREASURIES: [&str; 5] = ["gs30", "dgs30", "30yr", "treasury30", "treasury"];
const INDICES: [&str; 3] = ["sp500", "equity", "index"];
/// What a download of one index calls its level. Returns count dividends, so the adjusted close comes first.
const QUOTED_INDEX: [&str; 6] = ["gspc", "spx", "adjclose", "close", "closelast", "pxlast"];

/// For a name such as `Baa Utilities`, the sector; empty if the name is a rating alone.
fn sector(name: &str) -> Option<String> {
    let mut words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(loose);
    words.next().filter(|word| RATINGS.contains(&word.as_str())).map(|_| words.collect())
}

/// Whether a file has a column that [`select`] would find by its name.
pub(crate) fn is_relevant(file: &History) -> bool {
    let sectors = ["utilities", "industrials", "railroads"];
    file.names().any(|name| {
        sector(name).is_some()
            || [&TREASURIES[..], &INDICES, &sectors].concat().contains(&loose(name).as_str())
    })
}

/// Values by month, counted from year 0.
type Monthly = BTreeMap<i32, f64>;

fn month(date: Date) -> i32 {
    12 * i32::from(date.year()) + i32::from(date.month()) - 1
}

fn month_name(month: i32) -> String {
    format!("{}-{:02}", month / 12, month % 12 + 1)
}

/// One column's values, gathered by month.
struct Gathered {
    name: String,
    months: BTreeMap<i32, Vec<f64>>,
}

impl Gathered {
    fn new(found: &Found) -> Self {
        let mut months = BTreeMap::<i32, Vec<f64>>::new();
        found.values.iter().for_each(|(&date, &value)| months.entry(month(date)).or_default().push(value));
        Self { name: found.name.clone(), months }
    }

    fn reduce(&self, combine: impl Fn(&[f64]) -> f64) -> Monthly {
        self.months.iter().map(|(&month, values)| (month, combine(values))).collect()
    }

    /// The name, saying so if several rows went into a month.
    fn described(&self, how: &str) -> String {
        let several = self.months.values().any(|values| values.len() > 1);
        if several { format!("{} ({how} by month)", self.name) } else { self.name.clone() }
    }
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

struct Files<'a> {
    files: &'a [History],
    selection: &'a Selection,
}

impl Files<'_> {
    /// A yield in percent, and its description.
    fn yields(&self, flag: &str, chosen: Option<&str>, usual: &[&str]) -> Result<(Monthly, String), Error> {
        let column = Gathered::new(&Found::find(self.files, flag, chosen, usual)?.in_percent()?);
        Ok((column.reduce(mean), column.described("averaged")))
    }

    /// The return over the `step` months up to each month, and its description. Doubts go in `warnings`.
    fn returns(
        &self,
        sector: &str,
        step: i32,
        warnings: &mut Vec<String>,
    ) -> Result<(Monthly, String), Error> {
        if let Some(name) = &self.selection.returns {
            let found = Found::find(self.files, "--returns", Some(name), &[])?;
            let column = Gathered::new(&found);
            // Returns in percent do not all stay within 1, and decimal ones do.
            let (scale, unit) =
                if found.percent || found.largest() > 1.0 { (0.01, "percent") } else { (1.0, "decimals") };
            let growth = column.reduce(|values| values.iter().map(|value| 1.0 + scale * value).product());
            let over_step = |&last: &i32| {
                (last, growth.range(last - step + 1..=last).map(|(_, factor)| factor).product::<f64>() - 1.0)
            };
            let described = format!("the returns {} in {unit}", column.described("compounded"));
            return Ok((growth.keys().map(over_step).collect(), described));
        }
        let usual: Vec<&str> = [sector].into_iter().chain(INDICES).chain(QUOTED_INDEX).collect();
        let found = Found::find(self.files, "--equity", self.selection.equity.as_deref(), &usual)?;
        let mut used = found.clone();
        used.values.retain(|&date, _| self.selection.months().contains(&month(date)));
        warnings.extend(used.split_warning());
        let column = Gathered::new(&found);
        let levels = column.reduce(mean);
        if let Some((&month, level)) = levels.iter().find(|(_, level)| **level <= 0.0) {
            let allowed = "an index level above 0; for a column of returns use --returns";
            let place = format!("{} in {}", column.name, month_name(month));
            return Err(InputError::new(place, level, allowed).into());
        }
        let change =
            |(&month, level): (&i32, &f64)| Some((month, level / levels.get(&(month - step))? - 1.0));
        let described = format!("the returns of {}", column.described("averaged"));
        Ok((levels.iter().filter_map(change).collect(), described))
    }

    fn series(&self, name: &str) -> Result<Series, Error> {
        let selection = self.selection;
        let (corporate, own) = self.yields("--corporate", Some(name), &[])?;
        let names = self.files.iter().flat_map(History::series_names);
        let usual: Vec<&str> =
            TREASURIES.into_iter().chain(names.filter(|name| tenor(name) == Some(30.0))).collect();
        let (treasury, long) = self.yields("--treasury", selection.treasury.as_deref(), &usual)?;
        let benchmarks = selection.benchmark.iter().map(|name| self.yields("--benchmark", Some(name), &[]));
        let (mut benchmarks, mut over): (Vec<Monthly>, Vec<String>) = benchmarks.collect::<Result<_, _>>()?;
        if benchmarks.is_empty() {
            (benchmarks, over) = (vec![treasury.clone()], vec![long.clone()]);
        }
        let window = selection.months();
        let months: Vec<i32> =
            corporate.keys().copied().filter(|m| window.contains(m) && treasury.contains_key(m)).collect();
        let (Some(&first), Some(&last)) = (months.first(), months.last()) else {
            let found = format!("never in the same month as {long}");
            return Err(InputError::new(name, found, "so within --from and --to").into());
        };
        // Quarterly or yearly data has its own period.
        let fits = |step: &i32| months.iter().all(|month| (month - first) % step == 0);
        let step = [12, 6, 3].into_iter().find(fits).unwrap_or(1);
        let mut warnings = Vec::new();
        let (returns, equity) = self.returns(&sector(name).unwrap_or_default(), step, &mut warnings)?;
        let observe = |month: i32| {
            let benchmark: Option<Vec<f64>> =
                benchmarks.iter().map(|yields| yields.get(&month).copied()).collect();
            Observation::default()
                .corporate_yield(corporate.get(&month).copied())
                .treasury_yield(treasury.get(&month).copied())
                .benchmark_yield(benchmark.map(|yields| mean(&yields)))
                .equity_return(returns.get(&month).copied())
        };
        let (over, from, to) = (over.join(" and "), month_name(first), month_name(last));
        Ok(Series {
            name: name.to_owned(),
            source: format!("{own} over {over}, on {long} and {equity}, from {from} to {to}"),
            history: (first..=last).step_by(step as usize).map(observe).collect(),
            warnings,
        })
    }
}

/// One series for each corporate column. Rows within a month are averaged, so that daily and monthly
/// files keep the same timing.
pub fn select(files: &[History], selection: &Selection) -> Result<Vec<Series>, Error> {
    let mut names: Vec<&str> = selection.corporate.iter().map(String::as_str).collect();
    if names.is_empty() {
        names.extend(files.iter().flat_map(History::series_names).filter(|name| sector(name).is_some()));
    }
    if names.is_empty() {
        return Err(Found::not_found(files, "--corporate", "missing").into());
    }
    names.into_iter().map(|name| Files { files, selection }.series(name)).collect()
}
