//! `model = "longstaff-schwartz"`, and its limits `"merton"` and `"black-cox"`.

use super::*;

fn example(model: &str) -> String {
    printed(&["example", model], "")
}

#[test]
fn the_example_is_the_papers_base_case() {
    // Spreads from a separate solver, and from a literal coding of the recursion.
    let job = example("longstaff-schwartz");
    let (exact, paper) = (priced(job.clone()), priced(edited(&job, "\"accurate\"", "\"paper\"")));
    assert_near(&exact, "spread", 0.006175, 2e-6);
    assert_near(&paper, "spread", 0.006380, 1e-6);
    assert!((exact["zero_spreads"][3].as_f64().unwrap() - 0.0062516).abs() < 2e-6);
    insta::assert_snapshot!(printed(&["price", "-"], job));
}

#[test]
fn one_bonds_price_values_the_others() {
    let job = example("longstaff-schwartz");
    let known = priced(job.clone());
    let implied =
        priced(format!("{}[market]\nprice = {}\n", edited(&job, "value = 200", ""), known["price"]));
    assert_near(&implied, "firm_ratio", 2.0, 1e-4);
    let other = |result: &Value| result["other_prices"][0].as_f64().unwrap();
    assert!((other(&implied) - other(&known)).abs() < 0.002);
    assert!(implied["errors"]["firm_ratio"].as_f64().unwrap() > 0.0);
}

#[test]
fn errors_name_the_bond_and_the_seniority_at_fault() {
    let job = example("longstaff-schwartz");
    let cases: [(&str, &str, &[&str]); 6] = [
        ("junior = 0.75", "junior = 1.2", &["default.writedown.junior is 1.2", "at most 1"]),
        ("seniority = \"junior\"", "seniority = \"sub\"", &["other_bonds[0].seniority", "senior"]),
        ("seniority = \"senior\"", "", &["bond.seniority is missing"]),
        ("frequency = 4", "frequency = 5", &["other_bonds[0].frequency"]),
        ("frequency = 4", "coupon = 0.05", &["other_bonds[0].coupon", "floating"]),
        ("coupon = 0.08", "coupon = 0.08\ncalls = [{ from = 2, price = 100 }]", &["bond.calls"]),
    ];
    for (from, to, words) in cases {
        assert_refused(&["price", "-"], edited(&job, from, to), words);
    }
}

#[test]
fn a_missing_fixing_and_a_defaulted_firm_are_warned_of() {
    let warnings =
        |from, to| priced(edited(&example("longstaff-schwartz"), from, to))["warnings"].to_string();
    assert!(warnings("maturity = 5", "maturity = 5.1").contains("other_bonds[0].floating.fixing"));
    assert!(warnings("value = 200", "value = 100").contains("already in default"));
}

#[test]
fn merton_and_black_cox_are_models_of_their_own() {
    // FinancePy's test case, solved again to more digits.
    let merton = priced(example("merton"));
    assert_near(&merton, "debt_value", 94.8893902091, 1e-9);
    assert_near(&merton, "spread", 0.00245828631588, 1e-12);
    assert_near(&merton, "default_probability", 0.0334488136035, 1e-12);
    assert_eq!(merton["error"], 0.0);

    // A covenant can only help the bondholders, and a low one changes nothing.
    let job = example("black-cox");
    let price = |job: String| priced(job)["price"].as_f64().unwrap();
    let (head, tail) = (&job[..job.find("[default]").unwrap()], &job[job.find("[bond]").unwrap()..]);
    let bare = price(edited(head, "\"black-cox\"", "\"merton\"") + tail);
    assert!(
        price(job.clone()) > bare + 0.1
            && (price(edited(&job, "threshold = 80", "threshold = 0.1")) - bare).abs() < 1e-9
    );
    assert_refused(&["price", "-"], edited(&job, "\"black-cox\"", "\"merton\""), &["default", "black-cox"]);
}
