#![doc = include_str!("../README.md")]

mod estimate;
mod portfolio;
mod reading;
mod render;
mod sweep;
mod terminal;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use credit_jobs::{Error, Job};
use credit_models::registry;

use crate::render::Format;
use crate::terminal::{print, tell, watched};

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
        #[arg(long, value_enum, default_value_t, help = "How to print the results")]
        format: Format,
    },
    /// List the dated payments of the bond in a job file
    #[command(after_help = "Example:\n  credit example reduced-form | credit cashflows - --format csv")]
    Cashflows {
        /// A TOML or JSON file, or - for standard input
        job: PathBuf,
        #[arg(long, value_enum, default_value_t, help = "How to print the payments")]
        format: Format,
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
    match run(Command::parse()).and_then(|output| print(&output)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            tell(format!("error: {error}"));
            ExitCode::from(if error.is_input() { 2 } else { 1 })
        }
    }
}

/// Returns what goes to standard output.
fn run(command: Command) -> Result<String, Error> {
    match command {
        Command::Price { job, format } => {
            Ok(format.report(&watched(|monitor| Job::read(job)?.price_for(&format.wanted(), monitor))?))
        }
        Command::Cashflows { job, format } => {
            let schedule = watched(|monitor| Job::read(job)?.cash_flows(monitor))?;
            Ok(match format.for_programs() {
                Some(format) => format.records(schedule.records()),
                None => format.render(&schedule.report()),
            })
        }
        Command::Example { model } => Ok(registry::named(&model)?.example.to_owned()),
        Command::Sweep(arguments) => arguments.run(),
        Command::Portfolio(arguments) => arguments.run(),
        Command::Estimate(study) => study.run(),
        Command::Repro { paper, out, data } => {
            credit_io::files::check_folder(&out)?;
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
