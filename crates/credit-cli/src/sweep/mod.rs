//! `credit sweep`: one job, priced over a range of one or two of its numbers.

mod range;

use std::path::PathBuf;

use credit_io::chart::{Chart, Series};
use credit_io::files;
use credit_io::table::Table;
use credit_math::InputError;
use indicatif::ProgressBar;
use rayon::prelude::*;
use serde_json::{Map, Value};

use crate::error::Failure;
use crate::render::{Format, compact, heading, plain, raw};
use crate::results::{Cell, Results};
use crate::{job, models, tell};
use range::{MAX_POINTS, Range};

/// Unless `--show` says otherwise, the table for people shows the first four of these that the model has.
const USUAL: [&str; 11] = [
    "spread",
    "oas",
    "price",
    "yield",
    "duration",
    "bond_value",
    "option_value",
    "aggregate_spread",
    "equity_value",
    "debt_value",
    "default_probability",
];

#[derive(Debug, clap::Args)]
#[command(
    after_help = "A spread curve:\n  credit sweep job.toml --vary bond.maturity=0.5:30:60 --plot spreads.svg"
)]
pub struct Arguments {
    /// A TOML or JSON file, or - for standard input
    job: PathBuf,
    /// The key and its evenly spaced values. Give it twice for a family of curves
    #[arg(long, required = true, value_name = "KEY=FROM:TO:COUNT")]
    vary: Vec<Range>,
    /// The result keys to give [default: the main four; all for JSON and CSV]
    #[arg(long, value_delimiter = ',', value_name = "KEY,...")]
    show: Vec<String>,
    /// Draw the first of those results, and any others in the same unit that --show names
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[arg(long, value_enum, default_value_t, help = "How to print the results")]
    format: Format,
}

/// One priced job. A point that fails keeps its place.
struct Point {
    inputs: Vec<f64>,
    outcome: Result<Results, Failure>,
}

impl Point {
    fn cell(&self, key: &str) -> Cell {
        self.outcome.as_ref().ok().and_then(|results| results.get(key).cloned()).unwrap_or(Cell::Absent(""))
    }

    fn status(&self) -> String {
        self.outcome.as_ref().map_or_else(Failure::to_string, |results| {
            if results.warnings.is_empty() { "ok".to_owned() } else { results.warnings.join("; ") }
        })
    }
}

pub fn run(arguments: &Arguments) -> Result<String, Failure> {
    if let Some(path) = arguments
        .plot
        .as_ref()
        .filter(|path| !path.extension().is_some_and(|end| end.eq_ignore_ascii_case("svg")))
    {
        return Err(InputError::new("--plot", path.display(), "a file name that ends in .svg").into());
    }
    let mut points = price(arguments)?;
    let Some(first) = points.iter().find_map(|point| point.outcome.as_ref().ok()) else {
        return points.swap_remove(0).outcome.map(|_| String::new());
    };
    let known: Vec<&str> = first.scalars().into_iter().map(|entry| entry.key.as_str()).collect();
    let chosen: Vec<&str> = arguments.show.iter().map(|key| key.trim()).collect();
    if let Some(key) = chosen.iter().find(|key| !known.contains(key)) {
        return Err(
            InputError::new("--show", format!("{key:?}"), format!("one of {}", known.join(", "))).into()
        );
    }
    let repeats = |key: &str| key == "oas" && known.contains(&"spread");
    let usual: Vec<&str> =
        USUAL.into_iter().filter(|key| known.contains(key) && !repeats(key)).take(4).collect();
    // What the job holds fixed would be a flat line.
    let moves = |key: &&str| match (first.get(key), points[points.len() - 1].cell(key)) {
        (Some(Cell::Number(from, _)), Cell::Number(to, _)) => {
            (from.value - to.value).abs() > from.error + to.error
        }
        _ => true,
    };
    let plotted = [usual.iter().copied().find(moves).unwrap_or(usual[0])];
    if let Some(path) = &arguments.plot {
        files::write(
            path,
            &chart(arguments, &points, if chosen.is_empty() { &plotted } else { &chosen })?.to_svg()?,
        )?;
    }
    let troubled = points.iter().filter(|point| point.status() != "ok").count();
    if troubled > 0 {
        tell(
            "warning",
            &format!(
                "{troubled} of {} points were not priced or have a warning; see their status",
                points.len()
            ),
        );
    }
    let keys = match arguments.format {
        _ if !chosen.is_empty() => chosen,
        Format::Table => usual,
        _ => known,
    };
    Ok(match arguments.format {
        Format::Table => table(arguments, &points, &keys, troubled > 0),
        Format::Json => format!("{:#}\n", Value::from_iter(records(arguments, &points, &keys))),
        Format::Csv => {
            let records = records(arguments, &points, &keys);
            let mut table = Table::new(records[0].keys());
            records.into_iter().for_each(|record| table.push(record.into_values().map(plain)));
            table.to_csv()
        }
    })
}

fn price(arguments: &Arguments) -> Result<Vec<Point>, Failure> {
    let inputs: Vec<Vec<f64>> = match &arguments.vary[..] {
        [only] => only.values.iter().map(|&value| vec![value]).collect(),
        [along, family]
            if along.key != family.key && along.values.len() * family.values.len() <= MAX_POINTS =>
        {
            family
                .values
                .iter()
                .flat_map(|&member| along.values.iter().map(move |&value| vec![value, member]))
                .collect()
        }
        many => {
            let allowed =
                format!("given once, or twice with different keys and at most {MAX_POINTS} points in all");
            return Err(InputError::new("--vary", format!("given {} times", many.len()), allowed).into());
        }
    };
    let mut base = job::read(&arguments.job)?;
    // A sweep gives single numbers, so the lists by date would be work for nothing.
    base.as_object_mut().map(|keys| keys.remove("report"));
    let progress = ProgressBar::new(inputs.len() as u64);
    let point = |inputs: Vec<f64>| {
        let mut job = base.clone();
        arguments.vary.iter().zip(&inputs).try_for_each(|(range, &value)| range.set(&mut job, value))?;
        let outcome = models::price(&job);
        progress.inc(1);
        Ok(Point { inputs, outcome })
    };
    let points = inputs.into_par_iter().map(point).collect();
    progress.finish_and_clear();
    points
}

fn table(arguments: &Arguments, points: &[Point], keys: &[&str], with_status: bool) -> String {
    let title =
        |key: &&str| heading(key, points.iter().map(|point| point.cell(key)).collect::<Vec<_>>().iter());
    let inputs = arguments.vary.iter().map(|range| range.key.clone());
    let mut table =
        Table::new(inputs.chain(keys.iter().map(title)).chain(with_status.then(|| "status".to_owned())));
    for point in points {
        let results = keys.iter().map(|key| compact(&point.cell(key)));
        table.push(
            point.inputs.iter().map(f64::to_string).chain(results).chain(with_status.then(|| point.status())),
        );
    }
    table.to_text()
}

/// Flat records for programs, all with the same keys. Each number is followed by `KEY_error`.
fn records(arguments: &Arguments, points: &[Point], keys: &[&str]) -> Vec<Map<String, Value>> {
    let numeric: Vec<bool> = keys
        .iter()
        .map(|key| points.iter().any(|point| matches!(point.cell(key), Cell::Number(..))))
        .collect();
    let record = |point: &Point| {
        let mut record: Map<_, _> = arguments
            .vary
            .iter()
            .zip(&point.inputs)
            .map(|(range, &x)| (range.key.clone(), x.into()))
            .collect();
        for (key, &numeric) in keys.iter().zip(&numeric) {
            let (value, error) = raw(&point.cell(key));
            record.insert((*key).to_owned(), value);
            record.extend(numeric.then(|| (format!("{key}_error"), error)));
        }
        record.insert("status".to_owned(), point.status().into());
        record
    };
    points.iter().map(record).collect()
}

fn chart(arguments: &Arguments, points: &[Point], keys: &[&str]) -> Result<Chart, InputError> {
    let unit_of = |key: &str| {
        points
            .iter()
            .find_map(|point| if let Cell::Number(_, unit) = point.cell(key) { Some(unit) } else { None })
    };
    let unit = unit_of(keys[0])
        .ok_or_else(|| InputError::new("--show", keys[0], "led by a result that has numbers to plot"))?;
    let (drawn, (scale, _, unit_name)): (Vec<&str>, _) =
        (keys.iter().copied().filter(|key| unit_of(key) == Some(unit)).collect(), unit.display(1.0));
    let (along, names) = (&arguments.vary[0], drawn.join(", "));
    let y_label = match (unit_name, drawn.len()) {
        ("", _) => names.clone(),
        (_, 1) => format!("{names} ({unit_name})"),
        _ => unit_name.to_owned(),
    };
    let mut chart = Chart::new(format!("{names} against {}", along.key), &along.key, y_label);
    for (curve, key) in
        points.chunks(along.values.len()).flat_map(|curve| drawn.iter().map(move |key| (curve, key)))
    {
        let height =
            |point: &Point| if let Cell::Number(y, _) = point.cell(key) { scale * y.value } else { f64::NAN };
        let member = arguments.vary.get(1).map(|family| format!("{} = {}", family.key, curve[0].inputs[1]));
        let name = match member {
            Some(member) if drawn.len() > 1 => format!("{key}, {member}"),
            member => member.unwrap_or_else(|| (*key).to_owned()),
        };
        chart = chart.series(Series::line(name, curve.iter().map(|point| (point.inputs[0], height(point)))));
    }
    Ok(chart)
}
