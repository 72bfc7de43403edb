//! The reference solvers, checked against closed forms, and the hard cases that they and the engines must agree on.

mod refining;
#[allow(dead_code, unused_imports, reason = "the error study uses the rest")]
mod solvers;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use credit_models::keys::CurveFile;
use credit_models::prelude::{Curve, Estimate};
use credit_models::results::Report;
use credit_models::{Caller, Error, Progress, registry};
use serde::Deserialize;
use serde_json::{Value, json};
use solvers::Scope;

struct EveryResult;

impl Caller for EveryResult {
    fn curve(&self, _: &CurveFile<'_>) -> Result<Curve, Error> {
        unreachable!("no job here names a file")
    }

    fn wants(&self, _: &str) -> bool {
        true
    }

    fn progress(&self, _: Progress) {}

    fn cancel_flag(&self) -> Arc<AtomicBool> {
        Arc::default()
    }
}

fn priced(job: &Value) -> Report {
    let mut keys = job.clone();
    let model = keys.as_object_mut().unwrap().remove("model").unwrap();
    registry::named(model.as_str().unwrap()).unwrap().price(&keys, &EveryResult).unwrap()
}

fn reported(report: &Report, key: &str, place: usize) -> Option<Estimate> {
    report.entry(key)?.cells.get(place)?.estimate()
}

/// A job near a boundary, with values from solvers that were written apart from both these and the engines.
#[derive(Deserialize)]
struct Case {
    name: String,
    job: Value,
    expected: BTreeMap<String, Expected>,
}

#[derive(Deserialize)]
struct Expected {
    values: Vec<f64>,
    within: f64,
}

fn hard_cases() -> Vec<Case> {
    serde_json::from_str(include_str!("hard_cases.json")).unwrap()
}

/// Prints the solvers' value beside each expected one, and returns those that are too far apart.
fn regenerate(case: &Case, report: &Report, scope: Scope, effort: usize) -> Vec<String> {
    let found = solvers::results(&case.job, report, scope, effort).unwrap();
    let mut faults = Vec::new();
    for (key, expected) in &case.expected {
        // The reduced form's duration is its effective duration.
        let own =
            if key == "duration" && case.job["model"] == "reduced-form" { "effective_duration" } else { key };
        let figures = Vec::from_iter(found.iter().filter(|((name, _), _)| *name == own));
        assert!(!figures.is_empty(), "{}: there is no {key}", case.name);
        for &&((_, place), Estimate { value, error, .. }) in &figures {
            let line = format!(
                "{}: {key}[{place}] is {value:.6} ± {error:.1e}, against {}",
                case.name, expected.values[place]
            );
            println!("{line}");
            faults.extend(((value - expected.values[place]).abs() > expected.within).then_some(line));
        }
    }
    faults
}

#[test]
fn the_solvers_give_the_closed_forms() {
    let firm = json!({ "value": 130, "volatility": 0.25, "payout": 0.02 });
    let zero = json!({ "coupon": 0, "maturity": 6 });
    let mut merton = json!({
        "model": "merton", "firm": firm, "bond": zero,
        "curve": { "zero_rates": [{ "maturity": 1, "rate": 0.02 }, { "maturity": 10, "rate": 0.05 }] },
        "rates": { "kind": "hull-white", "mean_reversion": 0.1, "volatility": 0.02 },
    });
    merton["firm"]["rate_correlation"] = json!(-0.7);
    let black_cox = json!({
        "model": "black-cox", "firm": firm, "bond": zero, "rates": { "kind": "flat", "rate": 0.04 },
        "default": { "threshold": 80, "threshold_growth": 0.03 },
    });
    for job in [merton, black_cox] {
        let report = priced(&job);
        let found = solvers::results(&job, &report, Scope::All, 1).unwrap();
        for key in [
            "price",
            "duration",
            "effective_duration",
            "equity_volatility",
            "cumulative_default_probabilities",
        ] {
            let own = found.iter().find(|figure| figure.0 == (key, 0)).unwrap().1;
            let exact = reported(&report, key, 0).unwrap().value;
            assert!(
                (own.value - exact).abs() <= own.error && own.error < 2e-3 * exact,
                "{key}: {own:?}, {exact}"
            );
        }
    }
}

#[test]
fn a_firm_that_cannot_default_owes_the_closed_form_under_cir_outside_the_feller_condition() {
    let job = json!({
        "model": "acharya-carpenter", "firm": { "value": 1e6, "volatility": 0.1 },
        "rates": { "kind": "cir", "short_rate": 0.02, "mean_reversion": 0.1, "long_run_rate": 0.04, "volatility": 0.12 },
        "bond": { "coupon": 0.05, "maturity": 5, "frequency": "continuous" },
    });
    let found = solvers::results(&job, &Report::default(), Scope::Quotes, 1).unwrap();
    let [price, exact] =
        ["price", "riskless_price"].map(|key| found.iter().find(|figure| figure.0.0 == key).unwrap().1);
    assert!((price.value - exact.value).abs() <= price.error && price.error < 0.002, "{price:?}, {exact:?}");
}

#[test]
fn floating_coupons_under_a_correlated_spread_are_the_solvers() {
    for (index, tenor) in [("overnight", 0), ("term", 0), ("par-yield", 2)] {
        let job = json!({
            "model": "reduced-form", "curve": { "flat": 0.04 },
            "rates": { "kind": "hull-white", "mean_reversion": 0.05, "volatility": 0.015 },
            "spread": { "level": 0.02, "volatility": 0.012, "mean_reversion": 0.2, "rate_correlation": -0.6 },
            "bond": {
                "maturity": 7, "coupon": 0.06, "calls": [{ "from": 3, "price": 100 }], "call_dates": "reset",
                "floating": { "index": index, "tenor": tenor, "from": 1, "margin": 0.02, "floor": 0.05, "cap": 0.085 },
            },
        });
        let report = priced(&job);
        let found = solvers::results(&job, &report, Scope::Quotes, 1).unwrap();
        let solver = found.iter().find(|figure| figure.0 == ("price", 0)).unwrap().1;
        let gap = reported(&report, "price", 0).unwrap() - solver;
        assert!(gap.value.abs() <= gap.error && gap.error < 0.02, "{index}: {gap:?}");
    }
}

#[test]
fn the_solvers_give_the_quicker_hard_cases() {
    let cases = hard_cases();
    let mut faults = regenerate(&cases[5], &Report::default(), Scope::All, 1);
    faults.extend(regenerate(&cases[3], &Report::default(), Scope::Quotes, 1));
    assert_eq!(faults, [""; 0]);
}

/// `REFERENCE_EFFORT=2` halves every cell.
#[test]
#[ignore = "it takes a minute"]
fn the_solvers_give_every_hard_case() {
    let effort = std::env::var("REFERENCE_EFFORT").map_or(1, |effort| effort.parse().unwrap());
    let faults = |case: &Case| regenerate(case, &priced(&case.job), Scope::All, effort);
    assert_eq!(Vec::from_iter(hard_cases().iter().flat_map(faults)), [""; 0]);
}

#[test]
fn the_engines_give_every_hard_case() {
    let mut faults = Vec::new();
    for Case { name, job, expected } in hard_cases() {
        let report = priced(&job);
        for (key, Expected { values, within }) in expected {
            for (place, value) in values.into_iter().enumerate() {
                let found = reported(&report, &key, place).unwrap();
                let fault = format!("{name}: {key}[{place}] is {found:?}, not {value}");
                faults.extend(((found.value - value).abs() > within).then_some(fault));
            }
        }
    }
    assert_eq!(faults, [""; 0]);
}
