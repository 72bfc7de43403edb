//! `model = "cao-wei"`.

use super::*;

fn example() -> String {
    printed(&["example", "cao-wei"], "")
}

#[test]
fn the_example_is_the_papers_base_case() {
    let result = priced(example());
    assert_near(&result, "option_value", 9.498, 0.008);
    assert_near(&result, "briys_de_varenne_spread", 0.00423039, 1e-6);
    insta::assert_snapshot!(printed(&["price", "-"], example()));
}

#[test]
fn each_named_choice_reaches_the_model() {
    // A firm near its barrier, so that every rule matters.
    let job = edited(&edited(&example(), "value = 100", "value = 62"), "tolerance = 0.002", "paths = 4000");
    let values = |job: String| ["bond_value", "option_value"].map(|key| priced(job.clone())[key].to_string());
    let changes = [
        ("seed = 1", "seed = 2"),
        ("\"call\"", "\"put\""),
        ("\"initial\"", "\"market\""),
        ("waiver = false", "waiver = true"),
        ("waiver = false", "initial_option_value = 5"),
        ("waiver = false", "later_checks = \"discrete\""),
        ("\"barrier\"", "\"market\""),
        ("option_share = 1.0", "estate = \"barrier\""),
        ("option_share = 1.0", "expiry_claim = \"basis\""),
        ("option_share = 1.0", "leaks_at_maturity = false"),
    ];
    let mut seen = std::collections::BTreeSet::from([values(job.clone())]);
    changes.into_iter().for_each(|(from, to)| assert!(seen.insert(values(edited(&job, from, to))), "{to}"));
}

#[test]
fn faults_are_named() {
    let cases: [(&str, &str, &[&str]); 8] = [
        (
            "firm_correlation = 0.3",
            "firm_correlation = -0.9",
            &["option.firm_correlation", "positive semi-definite", "from -0.78"],
        ),
        ("value = 100", "value = 50", &["firm.value is 50", "barrier, 52.03"]),
        ("spot = 100", "spot = -1", &["option.spot is -1"]),
        ("\"25%\"", "25", &["option.volatility is 25", "write 0.25"]),
        ("coupon = 0", "coupon = 0.05", &["bond.coupon", "must be 0, since"]),
        ("bond_cover = 0.85", "bond_cover = 85", &["covenant.bond_cover", "write 0.85"]),
        ("seed = 1", "steps = 100", &["method.steps", "checks_per_year"]),
        ("seed = 1", "paths = 1e12", &["method.paths", "at most"]),
    ];
    for (from, to, words) in cases {
        assert_refused(&["price", "-"], edited(&example(), from, to), words);
    }
}
