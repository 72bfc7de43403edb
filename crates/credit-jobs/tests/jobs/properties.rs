//! What must hold of every registered model on any job, and what its own trials add.

use std::collections::BTreeMap;

use credit_jobs::models::prelude::Estimate;
use credit_jobs::{Monitor, Report, Unit, Wanted};
use rayon::prelude::*;

use crate::trials::{self, FIRST_SEED, Settings, Trial, numbers};

/// A simulation's error is one standard error, and this many are allowed.
const STANDARD_ERRORS: f64 = 4.0;

/// The job's report under no name, and each variant's under its own.
type Reports<'a> = BTreeMap<&'a str, Report>;

/// A sum such as `paper.price + 0.03`. A single number is added to each of a list.
fn evaluate(sum: &str, reports: &Reports<'_>) -> Vec<Estimate> {
    let term = |term: &str| {
        let (variant, key) = term.split_once('.').unwrap_or(("", term));
        let results = |_| {
            let report = &reports[variant];
            let room = if report.get("paths").is_some() { STANDARD_ERRORS } else { 1.0 };
            numbers(report, key).iter().map(|x| Estimate::new(x.value, room * x.error)).collect()
        };
        term.parse().map_or_else(results, |number| vec![Estimate::exact(number)])
    };
    let add = |a: Vec<Estimate>, b: Vec<Estimate>| paired(&a, &b).map(|(a, b)| a + b).collect();
    sum.split(" + ").map(term).reduce(add).unwrap()
}

fn paired<'a>(a: &'a [Estimate], b: &'a [Estimate]) -> impl Iterator<Item = (Estimate, Estimate)> + 'a {
    assert!(a.len() == b.len() || a.len().min(b.len()) == 1);
    (0..a.len().max(b.len())).map(|k| (a[k % a.len()], b[k % b.len()]))
}

/// Each link that fails by more than its errors.
fn broken_links(chain: &str, reports: &Reports<'_>) -> Vec<String> {
    let sides: Vec<_> = chain.split(" <= ").map(|sum| evaluate(sum, reports)).collect();
    assert!(sides.len() > 1, "{chain} compares nothing");
    let links = sides.array_windows().flat_map(|[lower, upper]| paired(lower, upper));
    let broken = links.filter(|(lower, upper)| lower.value > upper.value + lower.error + upper.error + 1e-9);
    broken.map(|link| format!("{chain}: {link:?}")).collect()
}

/// Every number is finite, and none but money depends on the unit of money. The prices are held to rounding.
fn changes_with_money(trial: &Trial, report: &Report, scaled: &Report, money: f64) -> Vec<String> {
    let mut faults = Vec::new();
    for entry in report.entries() {
        let key = &*entry.key.name;
        let factor = if entry.key.unit == Unit::Money { money.recip() } else { 1.0 };
        let is_price = key == "price" || trial.prices.iter().any(|own| own == key);
        let (rounding, share_of_error) = if is_price { (1e-8, 0.01) } else { (1e-6, 1.0) };
        for (own, other) in entry.cells.iter().zip(&scaled.entry(key).unwrap().cells) {
            let agrees = match (own.estimate(), other.estimate()) {
                (Some(a), Some(b)) => {
                    let room = rounding * a.value.abs().max(1.0) + share_of_error * a.error;
                    room.is_finite() && (a.value - factor * b.value).abs() <= room
                }
                _ => own == other,
            };
            faults.extend((!agrees).then(|| format!("{key} is {own:?}, but {other:?} in units of {money}")));
        }
    }
    faults
}

fn faults(trial: &Trial, seed: u64) -> Vec<String> {
    let price = |money: f64, changes: &Settings| {
        let job = trial.job(seed, money, changes);
        job.price_for(&Wanted::Main, &Monitor::default()).unwrap_or_else(|error| panic!("{error}: {job:?}"))
    };
    let mut reports: Reports<'_> =
        trial.variants.iter().map(|(name, changes)| (&**name, price(1.0, changes))).collect();
    reports.insert("", price(1.0, &Settings::new()));
    let money = [1e-7, 3e9][seed as usize % 2];
    let mut faults = changes_with_money(trial, &reports[""], &price(money, &Settings::new()), money);
    faults.extend(trial.rising.iter().flat_map(|chain| broken_links(chain, &reports)));
    let numbers = reports
        .values()
        .flat_map(Report::entries)
        .flat_map(|entry| &entry.cells)
        .filter_map(|cell| cell.estimate());
    faults
        .extend(numbers.filter(|x| !(x.value + x.error).is_finite()).map(|x| format!("{x:?} is not finite")));
    faults.iter().map(|fault| format!("{}, {}, seed {seed}: {fault}", trial.model(), trial.name)).collect()
}

#[test]
fn every_models_trials_hold() {
    let trials = trials::all();
    let jobs: Vec<_> =
        trials.iter().flat_map(|trial| (0..trial.count).map(move |k| (trial, FIRST_SEED + k))).collect();
    let faults: Vec<String> =
        jobs.into_par_iter().with_max_len(1).flat_map(|(trial, seed)| faults(trial, seed)).collect();
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_false_chain_and_a_wrong_unit_are_caught() {
    let trials = trials::all();
    let trial = trials.iter().find(|trial| trial.model() == "merton").unwrap();
    let report = trial.job(FIRST_SEED, 1.0, &Settings::new()).price(&Monitor::default()).unwrap();
    assert!(!changes_with_money(trial, &report, &report, 2.0).is_empty());
    assert_eq!(broken_links("0 <= price + 0.5 <= price", &Reports::from([("", report)])).len(), 1);
}
