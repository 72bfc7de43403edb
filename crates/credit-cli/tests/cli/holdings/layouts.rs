//! Vendors' names and spellings, and what is said of the columns that are not read.

use super::run;

const NONE: f64 = f64::NAN;

#[test]
fn odd_first_and_last_coupons_come_from_their_dates() {
    run("holdings-odd-coupons.csv", "")
        .has("accrued", &[1.535833, 0.71875, 0.222222], 1e-5)
        .has("yield", &[0.05913772, 0.08387546, 0.05212405], 1e-6)
        .says("sets the cycle");
}

#[test]
fn a_terminals_export_is_read_as_it_comes() {
    run("holdings-terminal.csv", "").refuses("--column price=NAME");
    let found = run("holdings-terminal.csv --column price=Bid~Price --call-dates coupon", "");
    found.has("accrued", &[0.3625, 2.455556, 2.546575, 1.604167, NONE, NONE, 7.0 * 106.0 / 360.0], 1e-5);
    assert_eq!(found.texts("maturity")[6], "perpetual");
    found.says("\"Ask Price\"");
}

#[test]
fn short_names_and_spellings_are_read() {
    run("holdings-vendor-names.csv", "").has("accrued", &[1.857639, 0.511111], 1e-5).has(
        "face",
        &[67e6, 7e6],
        0.0,
    );
    run("vendor-spellings.csv", "").has("oas", &[0.00759; 6], 1e-4);
    run("percent-coupon.xlsx", "").has("coupon", &[0.0435], 1e-12);
    run("holdings-xml.xls", "").has("price", &[99.0], 0.0);
}

#[test]
fn a_maturity_can_be_in_months() {
    run("maturity-in-months.csv", "").has("duration", &[4.482], 0.01).says("in months");
    run("-", "coupon,maturity,price\n5,60M,99\n5,5 years,99\n5,5,99\n").has("duration", &[4.482; 3], 0.01);
    run("-", "coupon,Months to Maturity,price\n5,360,99\n").has("average_life", &[30.0], 1e-9);
}

#[test]
fn a_default_is_said_and_is_doubted_where_the_currency_speaks_against_it() {
    let found = run("holdings-euro.csv", "");
    found
        .has("price", &[96.12], 0.0)
        .says("a day count of 30/360")
        .says("mostly pay one")
        .says("mostly use Act/Act");
    assert!(!run("holdings-euro.csv --frequency 1 --day-count Act/Act", "").said.contains("warning"));
    let blanks = "coupon,maturity,price,freq,dcc,call date,call price\n5,2030-06-15,99,,,2028-06-15,\n";
    run("-", blanks).says("frequency is blank").says("day count is blank").says("so it is 100");
}

#[test]
fn a_column_that_looks_like_a_term_is_not_passed_over_in_silence() {
    let file = "coupon,maturity,price,Earliest Call,Rating\n8,2032-06-15,105,2027-06-15,BB\n";
    run("-", file).has("option_price", &[0.0], 0.0).says("--column \"call_date=Earliest Call\"");
    assert!(run("- --column call_date=Earliest~Call", file).number(0, "option_price") > 1.0);
    assert!(!run("- --column call_date=", file).said.contains("warning"));
    run("-", "name,coupon,maturity,price,callable\nBANK 04/32 VAR,5,2032-04-15,99,Y\n")
        .says("plain fixed bond")
        .says("marked as callable");
}

#[test]
fn a_bond_named_total_is_a_bond() {
    let file = "name,coupon,maturity,price,par,market value\nA,5,2030-06-15,99,10,9.9\nTotal,3,2031-06-15,91,10,9.1\n";
    run("-", &format!("{file}Total,,,,20,19\n")).has("price", &[99.0, 91.0], 0.0);
    run("-", file).has("price", &[99.0, 91.0], 0.0);
}
