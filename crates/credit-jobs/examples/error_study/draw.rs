//! A trial's jobs, aimed at a boundary or turned into a search for an input where the trial says so.

use credit_jobs::{Job, Monitor, Wanted};
use serde_json::Value;

use crate::solvers;
use crate::trials::{Aim, Finer, Settings, Study, Trial, place};

/// The seeds that are tried for each job that is wanted, since some have no boundary to aim at.
const SEEDS_PER_JOB: u64 = 20;

/// The halvings that find a boundary: to a basis point in a range of 40%.
const HALVINGS: usize = 12;

/// The first `count` jobs from this seed on, each with its seed.
pub fn jobs(trial: &Trial, study: &Study, first: u64, count: u64) -> Vec<(u64, Value)> {
    let job = |seed: u64| {
        let mut job = trial.keys(seed, &[("money", 1.0)], &Settings::new());
        if let Some(aim) = &study.aim {
            let fixed = [("money", 1.0), ("boundary", boundary(&job, aim)?)];
            job = trial.keys(seed, &fixed, &Settings::from([(aim.key.clone(), aim.at.clone())]));
        }
        if study.finer == Some(Finer::Seed) {
            *place(&mut job, "method.seed") = seed.into();
        }
        Some((seed, if study.given.is_empty() { job } else { inverted(job, &study.given)? }))
    };
    let jobs = Vec::from_iter((first..first + SEEDS_PER_JOB * count).filter_map(job).take(count as usize));
    assert!(jobs.len() as u64 == count, "{}, {}: too few seeds give a job", trial.model(), trial.name);
    jobs
}

/// The level of the aim's key below which the issuer acts today. It comes from the reference solvers, so that an
/// engine which misplaces it is still tried on both sides.
fn boundary(job: &Value, aim: &Aim) -> Option<f64> {
    let waits = |level: f64| {
        let mut job = job.clone();
        *place(&mut job, &aim.key) = level.into();
        !solvers::ends_today(&job).expect("a trial that aims needs the reference solvers")
    };
    let [low, high] = aim.within;
    (!waits(low) && waits(high)).then(|| solvers::root(low, high, HALVINGS, |level| f64::from(waits(level))))
}

/// The job with the results that are `given` in place of the inputs that they imply; `None` if they imply nothing.
fn inverted(mut job: Value, given: &[String]) -> Option<Value> {
    let price = |job: &Value| Job::from_json(job.clone())?.price_for(&Wanted::Main, &Monitor::default());
    let report = price(&job).unwrap_or_else(|error| panic!("{error}: {job}"));
    // A price that the firm hardly moves is rightly refused.
    if job.get("firm").is_some() && report.estimate("yield_spread").is_some_and(|spread| spread.value < 1e-4)
    {
        return None;
    }
    for key in given {
        let (result, table, input) = match &**key {
            "price" if job.get("firm").is_some() => ("market.price", "firm", "value"),
            "price" => ("market.price", "spread", "level"),
            "equity_value" => ("firm.equity_value", "firm", "value"),
            "equity_volatility" => ("firm.equity_volatility", "firm", "volatility"),
            other => panic!("{other} implies no input"),
        };
        *place(&mut job, result) = report.estimate(key)?.value.into();
        job[table].as_object_mut()?.shift_remove(input);
    }
    Some(job)
}
