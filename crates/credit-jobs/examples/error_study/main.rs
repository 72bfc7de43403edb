//! Measures how honest the errors are, and fails if they are not. docs/validation.md describes it.

mod compare;
mod draw;
#[path = "../../../credit-models/tests/reference/solvers/mod.rs"]
mod solvers;
mod tally;
#[path = "../../tests/jobs/trials.rs"]
mod trials;

use std::process::ExitCode;

use compare::{Checks, Outcome};
use credit_jobs::models::registry;
use rayon::prelude::*;
use serde_json::Value;
use tally::Tally;
use trials::{FIRST_SEED, Finer, Trial};

const USAGE: &str = "error_study [MODEL] [JOBS] [--trial WORDS] [--seed FIRST] [--effort N] [--all]
error_study --job FILE [--effort N] [--finer TOLERANCE]

  MODEL, --trial  Only that model, and only the trials whose names have those words
  JOBS            The jobs of each trial, in place of its own number
  --seed          The first seed
  --effort        Divides the reference solvers' cells by N, for N³ or N⁴ times the work
  --all           Prints every comparison, and not only the misses
  --job           Prints every comparison for one job in JSON; with --finer, also against that tolerance";

#[derive(Default)]
struct Options {
    model: Option<&'static str>,
    jobs: Option<u64>,
    trial: String,
    seed: u64,
    effort: usize,
    prints_all: bool,
    job: Option<Value>,
    finer: Option<Finer>,
}

fn options() -> Result<Options, Box<dyn std::error::Error>> {
    let mut options = Options { seed: FIRST_SEED, effort: 1, ..Options::default() };
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        let mut value = || arguments.next().ok_or(format!("{argument} needs a value"));
        match &*argument {
            "--trial" => options.trial = value()?,
            "--seed" => options.seed = value()?.parse()?,
            "--effort" => options.effort = value()?.parse::<std::num::NonZeroUsize>()?.get(),
            "--all" => options.prints_all = true,
            "--job" => options.job = Some(serde_json::from_str(&std::fs::read_to_string(value()?)?)?),
            "--finer" => options.finer = Some(Finer::Tolerance(value()?.parse()?)),
            word => match word.parse() {
                Ok(jobs) => options.jobs = Some(jobs),
                Err(_) => options.model = Some(registry::named(word)?.name),
            },
        }
    }
    Ok(options)
}

/// Prints a job, so that it can be run again, with its faults and its misses.
fn print(heading: &str, job: &Value, outcome: &Outcome, prints_all: bool) {
    let shown = outcome.comparisons.iter().filter(|one| prints_all || !one.is_within());
    let lines = Vec::from_iter(outcome.faults.iter().cloned().chain(shown.map(ToString::to_string)));
    if !lines.is_empty() {
        eprintln!("{heading}\n{job}\n  {}\n", lines.join("\n  "));
    }
}

fn study(trial: &Trial, options: &Options) -> Vec<Outcome> {
    let Some(study) = &trial.study else { return Vec::new() };
    let checks = Checks { effort: study.reference.then_some(options.effort), finer: study.finer };
    let jobs = draw::jobs(trial, study, options.seed, options.jobs.unwrap_or(study.jobs));
    let run = |(seed, job): &(u64, Value)| {
        let outcome = compare::outcome(job, checks);
        let heading = format!("{} 1 --trial {:?} --seed {seed}", trial.model(), trial.name);
        print(&heading, job, &outcome, options.prints_all);
        outcome
    };
    jobs.par_iter().with_max_len(1).map(run).collect()
}

fn main() -> ExitCode {
    let Ok(options) = options().inspect_err(|error| eprintln!("{error}\n\n{USAGE}")) else { return 2.into() };
    let mut tally = Tally::default();
    if let Some(job) = &options.job {
        let outcome = compare::outcome(job, Checks { effort: Some(options.effort), finer: options.finer });
        print("The job", job, &outcome, true);
        tally.add(job["model"].as_str().unwrap_or_default(), &outcome);
    } else {
        let is_wanted = |trial: &&Trial| {
            options.model.is_none_or(|model| model == trial.model()) && trial.name.contains(&options.trial)
        };
        for trial in trials::all().iter().filter(is_wanted).filter(|trial| trial.study.is_some()) {
            let started = std::time::Instant::now();
            study(trial, &options).iter().for_each(|outcome| tally.add(trial.model(), outcome));
            eprintln!("{}, {}: {:.0?}", trial.model(), trial.name, started.elapsed());
        }
    }
    print!("{tally}");
    let failures = tally.failures();
    failures.iter().for_each(|failure| eprintln!("failed: {failure}"));
    if failures.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
