//! Curves and equity in jobs, and the fits to histories.

use serde_json::Value;

use crate::{assert_near, assert_refused, edited, fixture, fixture_path, priced, printed};

fn zero(curve: &str) -> String {
    format!(
        "model = 'reduced-form'\nvaluation_date = 2024-12-31\ncurve = {{ {curve} }}\nspread.level = 0\n\
         rates = {{ kind = 'hull-white', mean_reversion = 0.03, volatility = 0.01 }}\nbond = {{ coupon = 0, maturity = 2 }}"
    )
}

#[test]
fn every_way_of_giving_a_curve_gives_the_same_zero() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        format!("file = '{}'", folder.path().join(name).display())
    };
    let truth = 1.02f64.powi(-4);
    for curve in [
        "flat = '4%', compounding = 2".to_owned(),
        "zero_rates = [{ maturity = 5, rate = 0.04 }], compounding = 2".to_owned(),
        "par_yields = [{ maturity = 0.5, rate = 0.04 }, { maturity = 3, rate = 0.04 }]".to_owned(),
        format!("discounts = [{{ maturity = 2026-12-31, factor = {truth} }}]"),
        file("wide", "Date,6 Mo,1.5 Month,1 Yr,18 Mo,2 Yr\n12/31/2024,4.00,,4,4,4\n12/30/2024,9,9,9,9,9"),
        file("long", "Tenor;Zero rate\n1Y;4,0%\n2 years;4,0%") + ", compounding = 2",
        file("factors", &format!("maturity,discount factor\n2,{truth}")),
        file("small", "maturity,par yield\n0.5,0.04\n1,0.04\n1.5,0.04\n2,0.04") + ", yield_unit = 'decimal'",
    ] {
        assert_near(&priced(zero(&curve)), "price", 100.0 * truth, 1e-10);
    }
    assert_refused(&["price", "-"], zero(&file("open", "maturity,rate\n2,0.04")), &["curve.yield_unit"]);
    assert_refused(
        &["price", "-"],
        zero(&file("old", "Date,2 Yr\n12/30/2024,4")),
        &["curve.date = 2024-12-30"],
    );
    assert_refused(&["price", "-"], zero("flat = 0.04, file = 'x'"), &["given 2 of"]);
}

#[test]
fn a_spread_can_be_quoted_as_the_coupons_are_paid() {
    let job = edited(
        &zero("flat = '4%', compounding = 2"),
        "spread.level = 0",
        "spread = { level = '1%', compounding = 2 }",
    );
    let result = priced(job);
    assert_near(&result, "price", 100.0 * 1.025f64.powi(-4), 1e-10);
    assert_near(&result, "z_spread", 0.01, 1e-10);
}

#[test]
fn merton_is_fitted_to_equity_given_in_units() {
    let job = "model = 'merton'\nrates = { kind = 'flat', rate = 0.05 }\nbond = { face = 1e8, coupon = 0, maturity = 1 }\n\
        [firm]\nshare_price = 45.63363370957471\nshares = 1e6\nequity_volatility = 0.7306450094667433";
    let result = priced(job);
    assert_near(&result, "firm_value", 1.4e8, 10.0);
    assert_near(&result, "firm_volatility", 0.25, 1e-7);
    assert_near(&result, "default_probability", 0.07767, 1e-5);
    assert_refused(&["price", "-"], format!("{job}\nvolatility = 0.2"), &["firm.volatility", "implies it"]);
}

#[test]
fn the_simulated_firm_and_rate_are_recovered_from_their_files() {
    let fitted = |arguments: &[&str], input: String| -> Value {
        serde_json::from_str(&printed(&[&["estimate"], arguments, &["--format", "json"]].concat(), input))
            .unwrap()
    };
    let firm = fitted(
        &["merton", "-", "--shares", "60", "--debt", "1000", "--rate", "4%"],
        fixture("simulated-shares.csv"),
    );
    assert_near(&firm, "firm_volatility", 0.22, 3.0 * firm["errors"]["firm_volatility"].as_f64().unwrap());
    assert_eq!(
        firm["distances_to_default"].as_array().unwrap().len(),
        firm["dates"].as_array().unwrap().len()
    );
    assert_refused(
        &["estimate", "merton", "-", "--debt", "1e9"],
        fixture("simulated-shares.csv"),
        &["--debt-scale", "--shares"],
    );

    let rate = fitted(&["rates", &fixture_path("simulated-curve.csv")], String::new());
    assert_near(&rate, "volatility", 0.009, 3.0 * rate["errors"]["volatility"].as_f64().unwrap());
}

#[test]
fn the_payments_are_the_same_in_each_format() {
    let job = "valuation_date = 2025-01-15\nbond = { coupon = 0.05, maturity = 2025-09-15, face = 200 }";
    let listed = |format: &str| printed(&["cashflows", "-", "--format", format], job);
    let records: Value = serde_json::from_str(&listed("json")).unwrap();
    assert_eq!(records[0]["payment_date"], "2025-03-15");
    assert_near(&records[1], "payment_value", 205.0, 1e-12);
    assert!(listed("csv").lines().nth(2).unwrap().ends_with(",0.05,0.5,2.5,100.0,102.5,205.0,0.0,false,"));
    assert!(
        listed("table")
            .contains("2025-09-15  0.666     5.000    0.5000    2.5000   100.0000  102.5000   205.000")
    );
    assert_refused(
        &["cashflows", "-"],
        edited(job, "2025-09-15", "2025-01-15"),
        &["bond.maturity", "after settlement"],
    );
}
