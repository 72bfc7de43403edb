//! One job, priced over a range of one or two of its numbers.

mod chart;
mod range;

use std::sync::atomic::{AtomicUsize, Ordering};

use credit_math::InputError;
use credit_models::Progress;
use credit_models::results::{Cell, Report, Unit};
pub use range::Range;
use rayon::prelude::*;

use crate::format::{ERROR, STATUS};
use crate::{Error, Job, Monitor, Record, Wanted};

/// The main results are the first four of these that the model has.
const MAIN: [&str; 11] = [
    "spread",
    "oas",
    "price",
    "bond_value",
    "option_value",
    "street_yield",
    "duration",
    "aggregate_spread",
    "equity_value",
    "debt_value",
    "default_probability",
];

/// One priced job. A point that fails keeps its place.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Point {
    /// Its value in each range.
    pub inputs: Vec<f64>,
    /// Its results, or why it has none.
    pub outcome: Result<Report, Error>,
}

impl Point {
    /// The single result with this key, which is absent if the point failed.
    pub fn cell(&self, key: &str) -> &Cell {
        self.outcome.as_ref().ok().and_then(|report| report.get(key)).unwrap_or(&Cell::Absent(""))
    }

    /// `ok`, its warnings, or why it failed.
    pub fn status(&self) -> String {
        match &self.outcome {
            Ok(report) if report.warnings.is_empty() => "ok".to_owned(),
            Ok(report) => report.warnings.join("; "),
            Err(error) => error.to_string(),
        }
    }
}

/// The result of [`Job::sweep`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Sweep {
    /// What was varied.
    pub ranges: Vec<Range>,
    /// The points, with the first range running fastest.
    pub points: Vec<Point>,
    /// The keys of the results that were wanted.
    pub keys: Vec<String>,
    /// Those that a chart shows.
    plotted: Vec<String>,
}

impl Job {
    /// Prices the job, in parallel, at each value of one range or each pair of values of two.
    ///
    /// # Errors
    /// If the ranges do not fit the job, a wanted key is not one of its results, or no point can be priced.
    pub fn sweep(&self, ranges: &[Range], wanted: &Wanted, monitor: &Monitor<'_>) -> Result<Sweep, Error> {
        let inputs = range::grid(ranges)?;
        let planned = inputs.len();
        let done = AtomicUsize::new(0);
        let heard = Default::default();
        let once = monitor.once(&heard);
        let mut quiet = monitor.clone().on_note(&once);
        quiet.on_progress = None;
        let point = |inputs: Vec<f64>| {
            let mut job = self.clone();
            // A sweep gives single numbers, so the lists by date would be work for nothing.
            job.keys.as_object_mut().map(|keys| keys.remove("report"));
            ranges.iter().zip(&inputs).try_for_each(|(range, &value)| range.set(&mut job.keys, value))?;
            let outcome = job.price_for(wanted, &quiet);
            monitor.progress(Progress::new(done.fetch_add(1, Ordering::Relaxed) + 1, planned));
            Ok::<_, InputError>(Point { inputs, outcome })
        };
        let points = inputs.into_par_iter().map(|inputs| monitor.run(|| point(inputs)));
        Sweep::new(ranges, points.collect::<Result<_, _>>()?, wanted)
    }
}

impl Sweep {
    fn new(ranges: &[Range], points: Vec<Point>, wanted: &Wanted) -> Result<Self, Error> {
        let priced = points.iter().find(|point| point.outcome.is_ok()).unwrap_or(&points[0]);
        let first = priced.outcome.as_ref().map_err(Error::clone)?;
        let known: Vec<&str> =
            first.entries().filter(|entry| !entry.is_list).map(|entry| &*entry.key.name).collect();
        let repeats = |key: &str| key == "oas" && known.contains(&"spread");
        let main: Vec<&str> =
            MAIN.into_iter().filter(|key| known.contains(key) && !repeats(key)).take(4).collect();
        // What the job holds fixed would be a flat line.
        let moves = |key: &&&str| {
            let ends = first.estimate(key).zip(points[points.len() - 1].cell(key).estimate());
            ends.is_none_or(|(from, to)| (from.value - to.value).abs() > from.error + to.error)
        };
        let moving = Vec::from_iter(main.iter().find(moves).or(main.first()).copied());
        let owned = |keys: &[&str]| keys.iter().map(|&key| key.to_owned()).collect();
        let (keys, plotted): (Vec<String>, _) = match wanted {
            Wanted::All => (owned(&known), owned(&moving)),
            Wanted::Main => (owned(&main), owned(&moving)),
            Wanted::Keys(keys) => (keys.clone(), keys.clone()),
        };
        if let Some(key) = keys.iter().find(|key| !known.contains(&key.as_str())) {
            return Err(InputError::new(
                "--show",
                format!("{key:?}"),
                format!("one of {}", known.join(", ")),
            )
            .into());
        }
        Ok(Self { ranges: ranges.to_vec(), points, keys, plotted })
    }

    /// The unit of a result, if it is a number at any point.
    pub fn unit(&self, key: &str) -> Option<Unit> {
        let mut reports = self.points.iter().filter_map(|point| point.outcome.as_ref().ok());
        Some(reports.find(|report| report.estimate(key).is_some())?.entry(key)?.key.unit)
    }

    /// A record for each point: its inputs, each wanted result with its error, and its status.
    pub fn records(&self) -> Vec<Record> {
        let is_number: Vec<bool> = self.keys.iter().map(|key| self.unit(key).is_some()).collect();
        let record = |point: &Point| {
            let inputs = self.ranges.iter().zip(&point.inputs);
            let mut record: Record =
                inputs.map(|(range, &input)| (range.key.clone(), input.into())).collect();
            for (key, is_number) in self.keys.iter().zip(&is_number) {
                let (value, error) = point.cell(key).to_json();
                record.insert(key.clone(), value);
                record.extend(is_number.then(|| (ERROR.member(key).name.into(), error)));
            }
            record.insert(STATUS.name.into(), point.status().into());
            record
        };
        self.points.iter().map(record).collect()
    }
}
