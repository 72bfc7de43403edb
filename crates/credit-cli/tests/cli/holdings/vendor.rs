//! A vendor's own figures: comparing with them, and inferring terms from them.

use super::run;

/// The file's market values, yields and durations are from a separate script that knew the terms: none, par calls
/// 3 and 1 months early, a switch and a par call 12 months early, and a long first coupon.
const FUND: &str = "fund.csv --date 2025-12-18";

#[test]
fn rows_that_disagree_with_the_vendor_are_counted_and_marked() {
    let found = run(FUND, "");
    found.says("4 of 6 rows disagree").says("--infer-terms");
    let marked: Vec<bool> = found.texts("notes").iter().map(|note| note.contains("the file's own")).collect();
    assert_eq!(marked, [false, true, true, true, true, false]);
    assert_eq!(found.texts("inferred"), [""; 6]);
}

#[test]
fn the_terms_behind_the_vendors_figures_are_inferred_and_marked() {
    let expected = [
        "",
        "par call from 2032-02-15",
        "par call from 2028-07-31",
        "switch to floating on 2031-04-22",
        "par call from 2032-02-01",
        "first coupon on 2026-04-01",
    ];
    for without in ["", "--column modified_duration=", "--column yield_to_worst= --column sector="] {
        let found = run(&format!("{FUND} --infer-terms {without}"), "");
        assert_eq!(found.texts("inferred"), expected, "{without}");
        found.has("street_yield_to_worst", &[0.04838, 0.04634, 0.04079, 0.04402, 0.05282, 0.05331], 5e-5);
        found.says("0 of 6 rows disagree").says("as maturing at the switch");
        assert_eq!(found.texts("maturity")[3], "2032-04-22");
    }
}

#[test]
fn a_variable_coupon_is_priced_to_its_call_only_when_asked() {
    let file = "coupon,maturity,price,coupon type,call date\n2.6,2032-04-22,91.5,VARIABLE,2031-04-22\n";
    assert!(run("- --date 2025-12-18", file).texts("status")[0].contains("index is missing"));
    run("- --date 2025-12-18 --infer-terms", file).has("street_yield", &[0.04402], 1e-5);
}
