//! `credit sweep`.

use std::path::PathBuf;

use credit_io::InputError;
use credit_io::files::Output;
use credit_io::table::Table;
use credit_jobs::sweep::{Range, Sweep};
use credit_jobs::{Error, Job, Unit, Wanted};

use crate::render::{compact, heading};
use crate::results::Results;
use crate::terminal::{warn, watched};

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
    #[command(flatten)]
    results: Results,
}

impl Arguments {
    pub fn run(self) -> Result<String, Error> {
        let is_svg = |path: &&PathBuf| path.extension().is_some_and(|end| end.eq_ignore_ascii_case("svg"));
        if let Some(path) = self.plot.as_ref().filter(|path| !is_svg(path)) {
            return Err(InputError::new("--plot", path.display(), "a file name that ends in .svg").into());
        }
        let keys: Vec<String> = self.show.iter().map(|key| key.trim().to_owned()).collect();
        let job = Job::read(&self.job)?;
        let mut out = self.results.open()?;
        let plot = self.plot.as_deref().map(Output::create).transpose()?;
        let wanted = if keys.is_empty() { out.layout().wanted() } else { Wanted::Keys(keys) };
        let sweep = watched(|monitor| job.sweep(&self.vary, &wanted, monitor))?;
        if let Some(mut plot) = plot {
            plot.write(&sweep.chart()?.to_svg()?)?;
            plot.finish()?;
        }
        let count = sweep.points.len();
        let troubled = sweep.points.iter().filter(|point| point.status() != "ok").count();
        if troubled > 0 {
            warn(format!("{troubled} of {count} points were not priced or have a warning; see their status"));
        }
        out.records(sweep.records(), || table(&sweep, troubled > 0).to_text())?;
        out.finish().and(Ok(String::new()))
    }
}

fn table(sweep: &Sweep, with_status: bool) -> Table {
    let columns: Vec<_> = sweep.keys.iter().map(|key| (key, sweep.unit(key))).collect();
    let inputs = sweep.ranges.iter().map(|range| range.key.clone());
    let headings = columns.iter().map(|&(key, unit)| heading(key, unit));
    let mut table = Table::new(inputs.chain(headings).chain(with_status.then(|| "status".to_owned())));
    for point in &sweep.points {
        let inputs = point.inputs.iter().map(f64::to_string);
        let results = columns.iter().map(|(key, unit)| compact(point.cell(key), unit.unwrap_or(Unit::Plain)));
        table.push(inputs.chain(results).chain(with_status.then(|| point.status())));
    }
    table
}
