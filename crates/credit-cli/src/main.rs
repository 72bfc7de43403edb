#![doc = include_str!("../README.md")]

mod error;
mod estimate;
mod job;
mod models;
mod portfolio;
mod progress;
mod reading;
mod render;
mod results;
mod sweep;

use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use credit_repro::{Paper, Report};

use crate::error::Failure;
use crate::models::Model;
use crate::render::Format;

/// Prices and hedges credit-risky corporate debt when interest rates are random
#[derive(Parser)]
#[command(name = "credit", version, after_help = GETTING_STARTED)]
enum Command {
    /// Price the bond in a job file
    Price {
        /// A TOML or JSON file, or - for standard input
        job: PathBuf,
        #[arg(long, value_enum, default_value_t, help = "How to print the results")]
        format: Format,
    },
    /// Print a commented job to start from
    Example {
        /// The model
        #[arg(value_parser = Model::names())]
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
    Repro {
        /// One paper, such as acharya-carpenter [default: all]
        paper: Option<String>,
        /// The folder for index.html and each exhibit's CSV
        #[arg(long, value_name = "DIR", default_value = "repro")]
        out: PathBuf,
        /// Make the empirical exhibits from the files in this folder, not from simulated data
        #[arg(long, value_name = "DIR")]
        data: Option<PathBuf>,
    },
}

const GETTING_STARTED: &str =
    "To start:\n  credit example acharya-carpenter > job.toml\n  credit price job.toml";

fn main() -> ExitCode {
    match run(Command::parse()).and_then(|output| print(&output)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            tell("error", &failure.to_string());
            ExitCode::from(failure.exit_status())
        }
    }
}

fn print(output: &str) -> Result<(), Failure> {
    match std::io::stdout().write_all(output.as_bytes()) {
        // A reader such as `head` has all that it wanted.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.map_err(|error| Failure::Other(format!("cannot write the results: {error}"))),
    }
}

/// Writes to standard error. If that is closed there is nobody left to tell.
fn tell(kind: &str, message: &str) {
    let _ = writeln!(std::io::stderr(), "{kind}: {message}");
}

/// Returns what goes to standard output.
fn run(command: Command) -> Result<String, Failure> {
    match command {
        Command::Price { job, format } => Ok(format.report(&models::price(&job::read(&job)?)?)),
        Command::Example { model } => Ok(Model::named(&model)?.example.to_owned()),
        Command::Sweep(arguments) => sweep::run(&arguments),
        Command::Portfolio(arguments) => portfolio::run(&arguments),
        Command::Estimate(study) => estimate::run(&study),
        Command::Repro { paper, out, data } => {
            let papers =
                paper.map_or(Ok(Paper::all()), |name| Paper::named(&name).map(|paper| vec![paper]))?;
            let reproduce = |paper: &Paper| {
                tell("reproducing", paper.name());
                data.as_ref().map_or_else(|| paper.reproduce(), |folder| paper.reproduce_with_data(folder))
            };
            let reports: Vec<Report> = papers.iter().map(reproduce).collect::<Result<_, _>>()?;
            let page = credit_repro::write_report(&out, &reports)?;
            Ok(format!("{}\nReport: {}\n", credit_repro::scoreboard(&reports), page.display()))
        }
    }
}
