//! What a budget and a tolerance do to Longstaff–Schwartz, Chen–Geske and Cao–Wei, and that their errors hold.

use credit_models::math::special::normal_cdf;
use credit_models::results::Report;
use serde_json::{Value, json};

use crate::{priced, reported};

fn with_method(job: &Value, method: Value) -> Report {
    let mut job = job.clone();
    job["method"] = method;
    priced(&job)
}

fn vasicek() -> Value {
    json!({ "kind": "vasicek", "short_rate": 0.04, "mean_reversion": 0.3, "long_run_rate": 0.06, "volatility": 0.02 })
}

fn longstaff_schwartz(firm_value: f64, writedown: f64) -> Value {
    json!({
        "model": "longstaff-schwartz", "rates": vasicek(), "bond": { "coupon": 0.08, "maturity": 10 },
        "firm": { "value": firm_value, "volatility": 0.2, "rate_correlation": -0.25 },
        "default": { "threshold": 100, "writedown": writedown },
    })
}

#[test]
fn a_tolerance_out_of_reach_stops_at_the_budget_and_more_of_that_does_better() {
    let firm = json!({ "value": 130, "volatility": 0.25 });
    let exact_steps = json!({
        "model": "chen-geske", "rates": vasicek(), "firm": firm, "bond": { "coupon": 0.06, "maturity": 4 },
    });
    let mut on_grid = exact_steps.clone();
    on_grid["firm"]["rate_correlation"] = json!(1);
    on_grid["rates"]["mean_reversion"] = json!(0);
    let cao_wei = json!({
        "model": "cao-wei", "rates": vasicek(), "firm": firm, "bond": { "face": 80, "coupon": 0, "maturity": 2 },
        "option": { "spot": 40, "strike": 40, "maturity": 0.5, "volatility": 0.3 }, "covenant": { "bond_cover": 0.9 },
    });
    for job in [longstaff_schwartz(150.0, 0.5), exact_steps, on_grid, cao_wei] {
        let reports =
            [0.002, 0.2].map(|budget| with_method(&job, json!({ "tolerance": 1e-9, "budget": budget })));
        assert!(reports.iter().all(|report| report.warnings[0].contains("method.budget")), "{job}");
        let [less, more] = reports.map(|report| report.estimate("price").unwrap());
        assert!(more.error < 0.5 * less.error, "{job}: {less:?}, {more:?}");
        // A simulation's error is a standard error.
        let room = if job["model"] == "cao-wei" { 3.0 } else { 1.0 };
        assert!(
            (less.value - more.value).abs() <= room * (less.error + more.error),
            "{job}: {less:?}, {more:?}"
        );
    }
}

#[test]
fn a_duration_is_refined_when_the_price_needs_no_more() {
    let mut job = longstaff_schwartz(103.0, 1.0);
    job["firm"]["volatility"] = json!(0.03);
    job["bond"] = json!({ "coupon": 0, "maturity": 25 });
    let is_good = |report: &Report| {
        let years = report.estimate("duration").unwrap();
        years.error <= (0.01 * years.value.abs()).max(0.02)
    };
    let coarsest = with_method(&job, json!({ "tolerance": 50, "steps": 1 }));
    assert!(!is_good(&coarsest) && coarsest.warnings.iter().any(|warning| warning.contains("duration")));
    assert!(is_good(&with_method(&job, json!({ "tolerance": 50 }))));
}

/// On the first date the junior debt gets `V − K₁` between `K₁` and the barrier, which is a lognormal integral. Under a
/// negative rate that can pass its face, and then the senior debt is the cheapest.
#[test]
fn the_cheapest_debts_recovery_is_within_its_error_wherever_its_kinks_fall() {
    let volatility = 0.35;
    for (rate, junior) in [(0.05f64, 70.0), (-0.1, 30.0)] {
        for senior in (0..12).map(|k| 40.0 + 2.0 * f64::from(k)) {
            let report = priced(&json!({
                "model": "chen-geske", "rates": { "kind": "flat", "rate": rate }, "cds": {},
                "firm": { "value": 120, "volatility": volatility },
                "debts": [{ "due": 1, "amount": senior }, { "due": 2, "amount": junior }],
            }));
            let first = |key: &str| reported(&report, key, 0).unwrap();
            let barrier = first("barriers").value;
            let distance = |level: f64| ((120.0 / level).ln() + rate) / volatility - 0.5 * volatility;
            // The value of `(V − strike)⁺` in default.
            let above = |strike: f64| {
                let strike = strike.min(barrier);
                let between =
                    |shift: f64| normal_cdf(distance(strike) + shift) - normal_cdf(distance(barrier) + shift);
                120.0 * between(volatility) - strike * (-rate).exp() * between(0.0)
            };
            assert_eq!(barrier > senior + junior, rate < 0.0);
            let cheapest = (above(senior) - above(senior + junior)) / junior;
            let protection = first("cds_protection_legs") + first("cds_delivery_options");
            let found = (first("cds_default_legs") - protection) * 0.01;
            assert!(
                (found.value - cheapest).abs() <= found.error && found.error < 3e-4,
                "{found:?}, {cheapest}"
            );
        }
    }
}

#[test]
fn a_convertible_is_refined_with_the_debts_that_it_is_made_of() {
    for value in [110, 125, 140, 155, 170] {
        let report = priced(&json!({
            "model": "chen-geske", "rates": vasicek(), "firm": { "value": value, "volatility": 0.4 },
            "debts": [{ "due": 1, "amount": 25 }, { "due": 2, "amount": 10 }, { "due": 3, "amount": 60 }],
            "convertible": { "maturity": 2, "face": 1, "equity_share": 0.03 },
        }));
        assert!(
            report.estimate("convertible_value").unwrap().error <= 5e-5,
            "{value}: {:?}",
            report.warnings
        );
    }
}

#[test]
fn a_firm_that_its_equity_implies_still_gives_a_price_within_the_tolerance() {
    for volatility in [0.5, 0.7, 0.9, 1.1] {
        let report = priced(&json!({
            "model": "chen-geske", "rates": vasicek(), "bond": { "coupon": 0.1, "frequency": 1, "maturity": 6 },
            "firm": { "equity_value": 15, "equity_volatility": volatility },
        }));
        let price = report.estimate("price").unwrap();
        assert!(price.error <= 0.005 && report.warnings.is_empty(), "{price:?}, {:?}", report.warnings);
    }
}
