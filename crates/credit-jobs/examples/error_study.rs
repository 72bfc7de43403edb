//! Measures how honest the errors are: `cargo run --release -p credit-jobs --example error_study`.
//!
//! Each registered model's random jobs are priced as they are, and again as its `trials.toml` says a better value is
//! had. It prints the rows of the table in docs/validation.md. Name a model to study it alone.

#[path = "../tests/jobs/trials.rs"]
mod trials;

use credit_jobs::models::prelude::Estimate;
use credit_jobs::models::registry;
use credit_jobs::{Error, Job, Monitor, Wanted};
use rayon::prelude::*;
use trials::{FIRST_SEED, Finer, Settings, Study, Trial, numbers};

/// The jobs of each trial.
const JOBS: u64 = 100;

/// One result beside the better value.
struct Comparison {
    seed: u64,
    gap: f64,
    /// The reported error. A simulation's is a standard error, so it is judged by the 95% interval of the gap.
    error: f64,
    tolerance_met: bool,
}

fn compare(trial: &Trial, study: &Study, seed: u64) -> Result<Vec<Comparison>, Error> {
    let price = |job: Job| job.price_for(&Wanted::Main, &Monitor::default());
    let mut job = trial.job(seed, 1.0, &Settings::new());
    if study.finer == Finer::Seed {
        job = job.with("method.seed", seed)?;
    }
    let usual = price(job.clone())?;
    let results = usual.to_json();
    let with_steps =
        |factor: u64| price(job.clone().with("method.steps", results["steps"].as_u64().map(|n| factor * n))?);
    let better = match study.finer {
        Finer::Steps => with_steps(3).or_else(|_| with_steps(2))?,
        Finer::Tolerance(tolerance) => price(job.with("method.tolerance", tolerance)?)?,
        Finer::Seed => price(job.with("method.seed", seed + (1 << 32))?)?,
    };
    let comparison = |(usual, better): (Estimate, Estimate)| Comparison {
        seed,
        gap: (usual.value - better.value).abs(),
        error: 1e-9
            + if study.finer == Finer::Seed { 1.96 * usual.error.hypot(better.error) } else { usual.error },
        tolerance_met: results["tolerance_met"] == true,
    };
    let pairs = study.keys.iter().flat_map(|key| numbers(&usual, key).into_iter().zip(numbers(&better, key)));
    Ok(pairs.map(comparison).collect())
}

fn main() -> Result<(), Error> {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    wanted.iter().try_for_each(|name| registry::named(name).map(drop))?;
    println!(
        "| Model | Jobs | Results | Within the error | Within three times it | Met the tolerance | Largest gap |"
    );
    println!("|---|---|---|---|---|---|---|");
    for trial in trials::all()
        .iter()
        .filter(|trial| wanted.is_empty() || wanted.iter().any(|name| name == trial.model()))
    {
        let Some(study) = &trial.study else { continue };
        let seeds: Vec<u64> = (FIRST_SEED..FIRST_SEED + JOBS).collect();
        let jobs = seeds.into_par_iter().with_max_len(1).map(|seed| compare(trial, study, seed));
        let all: Vec<Comparison> = jobs.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect();
        let within = |times: f64| all.iter().filter(|one| one.gap <= times * one.error).count();
        let met = all.iter().filter(|one| one.tolerance_met).count();
        let largest = all.iter().map(|one| one.gap).fold(0.0, f64::max);
        let title = registry::named(trial.model())?.title;
        let counts = format!("{} | {} | {}", all.len(), within(1.0), within(3.0));
        match study.finer {
            Finer::Seed => println!("| {title} | {}, beside another seed | {counts} | | |", trial.name),
            _ => println!("| {title} | {} | {counts} | {met} | {largest:.4} |", trial.name),
        }
        for one in all.iter().filter(|one| one.gap > 2.0 * one.error) {
            eprintln!(
                "past twice the error: seed {}, a gap of {:e} beside {:e}",
                one.seed, one.gap, one.error
            );
        }
    }
    Ok(())
}
