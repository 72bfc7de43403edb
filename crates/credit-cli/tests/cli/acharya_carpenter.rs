//! `model = "acharya-carpenter"`.

use super::*;

/// The example job with the paper's unrounded firm value and no report by date.
fn high_grade() -> String {
    let job = edited(&printed(&["example", "acharya-carpenter"], ""), "value = 143", "value = 142.857142857");
    job[..job.find("[report]").unwrap()].to_owned()
}

#[test]
fn the_example_is_the_papers_high_grade_bond() {
    // From a separate finite-difference solver.
    let result = priced(high_grade());
    let prices = [("price", 97.6158), ("straight_price", 98.8644), ("riskless_callable_price", 98.7637)];
    prices.into_iter().for_each(|(key, expected)| assert_near(&result, key, expected, 0.005));
    assert_near(&result, "riskless_price", 100.8686, 1e-4);
    assert_near(&result, "spread", 0.007640, 2e-5);
    assert_near(&result, "default_boundary", 77.26, 0.15);
    assert_near(&priced(edited(&high_grade(), "\"accurate\"", "\"paper\"")), "price", 97.5995, 1e-4);
}

#[test]
fn the_default_rules_reach_the_model() {
    let with = |rule: &str| edited(&high_grade(), "rule = \"optimal\"", rule);
    assert_near(&priced(with("threshold = 100")), "price", 99.0336, 0.005);
    assert_near(
        &priced(edited(&with("rule = \"cash-flow\""), "payout = 0", "payout = 0.078125")),
        "price",
        94.7853,
        0.005,
    );
    let price = |rule: &str| priced(with(rule))["price"].as_f64().unwrap();
    assert!(price("threshold = 30\nshortfall = \"defaults\"") < price("threshold = 30") - 0.5);
    assert_refused(&["price", "-"], with("rule = \"threshold\""), &["default.threshold is missing"]);
    assert_refused(
        &["price", "-"],
        with("rule = \"optimal\"\nthreshold = 80"),
        &["default.threshold", "left out"],
    );
    assert_refused(&["price", "-"], with("rule = \"cash-flow\""), &["firm.payout is 0"]);
}

#[test]
fn a_market_price_implies_the_firm_value() {
    let job = high_grade() + "[market]\nprice = 97.6158\n";
    assert_refused(&["price", "-"], job.clone(), &["firm.value", "market.price"]);
    let result = priced(edited(&job, "value = 142.857142857", ""));
    assert_near(&result, "firm_value", 142.857, 0.1);
    assert_near(&result, "price", 97.6158, 0.002);
}

#[test]
fn cir_with_almost_no_volatility_keeps_its_closed_form() {
    let job = r#"{"model": "acharya-carpenter", "firm": {"value": 400, "volatility": 0.2}, "bond": {"coupon": 0, "maturity": 10},
        "rates": {"kind": "cir", "short_rate": 0.03, "mean_reversion": 0.1, "long_run_rate": 0.05, "volatility": 1e-10}}"#;
    assert_near(&priced(job), "riskless_price", 100.0 * (0.2 * (1.0 - (-1f64).exp()) - 0.5).exp(), 1e-9);
}

#[test]
fn the_occidental_note_prices_with_its_dates() {
    let job = fixture("occidental-1999.toml");
    let result = priced(job.clone());
    assert_near(&result, "accrued", 9.625 * 76.0 / 360.0, 1e-12);
    assert_eq!(result["call_probabilities"][0], 0.0);
    let lattice =
        priced(job[..job.find("[report]").unwrap()].to_owned() + "[method]\nengine = \"paper\"\nsteps = 600");
    assert_near(&lattice, "price", result["price"].as_f64().unwrap(), 0.03);
    insta::assert_snapshot!(printed(&["price", "-"], job));
}
