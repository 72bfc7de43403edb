//! `model = "chen-geske"`.

use super::*;

const JOB: &str = r#"model = "chen-geske"
debts = [{ due = 3.4, amount = 85 }, { due = 0.6, amount = 22 }]
[rates]
kind = "flat"
rate = 0.045
[firm]
value = 130
volatility = 0.33
"#;

const DEBTS: &str = "debts = [{ due = 3.4, amount = 85 }, { due = 0.6, amount = 22 }]";

#[test]
fn lists_follow_the_order_of_the_job() {
    // From Geske and Johnson's formulas.
    let result = priced(JOB);
    assert_near(&result, "equity_value", 41.136913887, 0.001);
    assert!((result["debt_values"][0].as_f64().unwrap() - 67.4491388).abs() < 0.001);
    assert!((result["survival"][1].as_f64().unwrap() - 0.955276483).abs() < 1e-4);
    assert_eq!(result["error"], result["errors"]["equity_value"]);
}

#[test]
fn the_example_reaches_every_application() {
    insta::assert_snapshot!(printed(&["price", "-"], printed(&["example", "chen-geske"], "")));
}

#[test]
fn a_fitted_curve_gives_its_own_discount_factors() {
    let rates = "kind = \"hull-white\"\nmean_reversion = 0.1\nvolatility = 0.01\n[curve]\n\
                 discounts = [{ maturity = 3.4, factor = 0.8 }, { maturity = 0.6, factor = 0.99 }]";
    let job = edited(JOB, "kind = \"flat\"\nrate = 0.045", rates);
    assert!((priced(job.clone())["riskless_discount_factors"][0].as_f64().unwrap() - 0.8).abs() < 1e-14);
    assert_refused(&["price", "-"], edited(&job, "0.99", "99"), &["curve.discounts", "prices of 1"]);
}

#[test]
fn a_bond_can_be_the_debt_and_its_price_gives_the_firm() {
    let job = edited(JOB, DEBTS, "") + "[bond]\ncoupon = 0.07\nmaturity = 3.2\n";
    let price = priced(job.clone())["price"].clone();
    let implied = priced(format!("{}[market]\nprice = {price}\n", edited(&job, "value = 130", "")));
    assert_near(&implied, "firm_value", 130.0, 0.01);
}

#[test]
fn a_sweep_shows_this_models_own_results() {
    let table = printed(&["sweep", "-", "--vary", "debts[0].amount=60:90:3"], JOB);
    assert!(table.contains("equity_value") && table.contains("aggregate_spread (bp)"), "{table}");
}

#[test]
fn faults_are_named() {
    let cases: [(&str, &str, &[&str]); 7] = [
        ("amount = 22", "amount = -22", &["debts[1].amount is -22", "at least 0"]),
        (DEBTS, "debts = []", &["debts is empty"]),
        (DEBTS, "", &["debts is missing"]),
        ("due = 0.6", "due = 2030-01-01", &["valuation_date is missing"]),
        ("[firm]", "[curve]\nflat = 0.04\n[firm]", &["curve", "hull-white"]),
        (
            "[firm]",
            "[convertible]\nmaturity = 2\nequity_share = 0.1\n[firm]",
            &["convertible.maturity", "date of one of the debts"],
        ),
        ("[firm]", "[reduced_form]\nhazard = 0.02\n[firm]", &["reduced_form.recovery_rate is missing"]),
    ];
    for (from, to, words) in cases {
        assert_refused(&["price", "-"], edited(JOB, from, to), words);
    }
}
