#![doc = include_str!("../README.md")]

mod estimate;
mod portfolio;
mod reading;
mod render;
mod results;
mod sweep;
mod terminal;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use credit_io::{files, text};
use credit_jobs::{Error, Job};
use credit_models::registry;

use crate::render::for_people;
use crate::results::Results;
use crate::terminal::{print, tell, warn, watched};

/// Prices and hedges credit-risky corporate debt when interest rates are random
#[derive(Parser)]
#[command(name = "credit", version, after_help = GETTING_STARTED)]
enum Command {
    /// Price the bond in a job file
    #[command(
        after_help = "Examples:\n  credit price job.toml\n  credit example merton | credit price - --format json"
    )]
    Price {
        /// A TOML or JSON file, or - for standard input
        job: PathBuf,
        #[command(flatten)]
        results: Results,
    },
    /// List the dated payments of the bond in a job file
    #[command(after_help = "Example:\n  credit example reduced-form | credit cashflows - --format csv")]
    Cashflows {
        /// A TOML or JSON file, or - for standard input
        job: PathBuf,
        #[command(flatten)]
        results: Results,
    },
    /// Print a commented job to start from
    #[command(after_help = "Example:\n  credit example reduced-form > job.toml")]
    Example {
        /// The model
        #[arg(value_parser = registry::names())]
        model: String,
    },
    /// Price a job over a range of one of its numbers
    Sweep(sweep::Arguments),
    /// Give spreads, durations and probabilities for every bond in a holdings file
    Portfolio(Box<portfolio::Arguments>),
    /// Fit a model to a history
    #[command(subcommand)]
    Estimate(estimate::Study),
    /// Regenerate the papers' tables and figures as an HTML report
    #[command(after_help = "Example:\n  credit repro acharya-carpenter --out report")]
    Repro {
        /// One paper, such as acharya-carpenter [default: all]
        paper: Option<String>,
        /// The folder for index.html, report.txt and each exhibit's CSV
        #[arg(long, value_name = "DIR", default_value = "repro")]
        out: PathBuf,
        /// Make the empirical exhibits from the files in this folder, not from simulated data
        #[arg(long, value_name = "DIR")]
        data: Option<PathBuf>,
    },
    /// Print the JSON Schema of job files, for an editor or a validator
    #[command(after_help = "Example:\n  credit schema > job.schema.json")]
    Schema,
    /// Print a script that completes commands and flags in a shell
    #[command(after_help = "Example:\n  source <(credit completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

const GETTING_STARTED: &str =
    "To start:\n  credit example acharya-carpenter > job.toml\n  credit price job.toml";

fn main() -> ExitCode {
    let command = match Command::try_parse() {
        Ok(command) => command,
        // The message may quote an argument, and clap would pass its control characters on.
        Err(error)
            if std::env::args_os()
                .map(|word| word.display().to_string())
                .any(|word| text::printable(&word) != word) =>
        {
            tell(error.render().to_string().trim_end());
            return ExitCode::from(2);
        }
        Err(error) => error.exit(),
    };
    match files::as_one_run(|| print(&run(command)?)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            tell(format!("error: {error}"));
            ExitCode::from(if error.is_input() { 2 } else { 1 })
        }
    }
}

/// Returns what is still to go to standard output.
fn run(command: Command) -> Result<String, Error> {
    match command {
        Command::Price { job, results } => {
            let job = Job::read(job)?;
            let mut out = results.open()?;
            let report = watched(|monitor| job.price_for(&out.layout().wanted(), monitor))?;
            report.warnings.iter().for_each(warn);
            out.report(&report, for_people)?;
            out.finish().and(Ok(String::new()))
        }
        Command::Cashflows { job, results } => {
            let schedule = watched(|monitor| Job::read(job)?.cash_flows(monitor))?;
            let mut out = results.open()?;
            out.records(schedule.records(), || for_people(&schedule.report()))?;
            out.finish().and(Ok(String::new()))
        }
        Command::Example { model } => Ok(registry::named(&model)?.example.to_owned()),
        Command::Sweep(arguments) => arguments.run(),
        Command::Portfolio(arguments) => arguments.run(),
        Command::Estimate(study) => study.run(),
        Command::Repro { paper, out, data } => {
            files::check_folder(&out)?;
            let what = paper.as_deref().unwrap_or("every paper, which takes about a minute");
            tell(format!("reproducing: {what}"));
            let reports = credit_repro::reproduce(paper.as_deref(), data.as_deref())?;
            let page = credit_repro::write_report(&out, &reports)?;
            Ok(format!("{}\nReport: {}\n", credit_repro::scoreboard(&reports), page.display()))
        }
        Command::Schema => Ok(format!("{:#}\n", credit_jobs::schema())),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "credit", &mut script);
            Ok(String::from_utf8_lossy(&script).into_owned())
        }
    }
}
