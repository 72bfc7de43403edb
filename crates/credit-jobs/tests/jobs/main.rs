//! The library as a program calls it, and every registered model through it.

mod accuracy;
mod cancelling;
mod desk;
mod manual;
mod memory;
mod properties;
mod result_keys;
mod schedules;
mod trials;

use credit_jobs::estimate::Berndt;
use credit_jobs::models::prelude::*;
use credit_jobs::models::registry;
use credit_jobs::portfolio::{Holdings, Portfolio};
use credit_jobs::{CurveSource, Job, Monitor, Report, Source};

fn fixture(name: &str) -> Source {
    format!("{}/../../fixtures/{name}", env!("CARGO_MANIFEST_DIR")).into()
}

fn example(model: &str) -> Job {
    Job::parse(registry::named(model).unwrap().example).unwrap()
}

#[track_caller]
fn priced(job: &Job) -> Report {
    job.price(&Monitor::default()).unwrap()
}

fn portfolio(holdings: Holdings) -> Portfolio {
    Portfolio::new(holdings, CurveSource::Flat(0.04), date(2024, 12, 31).unwrap())
}

fn bond_history(bond: &str, column: &str) -> Berndt {
    let mut history = Berndt::new(Job::read(fixture(bond)).unwrap(), fixture("simulated-prices.csv"));
    history.selection.price = Some(column.to_owned());
    history
}

/// They must agree within their errors and `slack`.
#[track_caller]
fn assert_agree(a: Estimate, b: Estimate, slack: f64) {
    assert!((a.value - b.value).abs() <= a.error + b.error + slack, "{a:?} against {b:?}");
}
