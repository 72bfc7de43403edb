//! Prices from market values, from yields and from a second file.

use super::{run, run_with};

const NONE: f64 = f64::NAN;

#[test]
fn a_purchase_price_is_not_the_markets() {
    run("purchase-price.csv", "").has("price", &[91.0], 0.0).says("\"Purchase Price\"");
    for name in ["Purchase Price", "Price (cost)", "Book Px", "Issue Price"] {
        run("-", &format!("coupon,maturity,{name}\n5,2029-06-01,100\n")).refuses("--column price=NAME");
    }
}

#[test]
fn market_value_over_par_is_clean_unless_it_is_said_to_be_dirty() {
    let file = "holdings-market-value-only.xlsx";
    run(file, "").has("price", &[96.12, 102.85, NONE], 1e-9).says("as the clean price");
    let dirty = run(&format!("{file} --dirty"), "");
    dirty.has("price", &[96.12 - 0.3625, 102.85 - 6.5 * 136.0 / 360.0, NONE], 1e-9);
    dirty.has("market_value", &[1922400.0, 1028500.0, NONE], 1e-6);
    run("-", "coupon,maturity,par,market value\n5,2030-06-15,1000000,990\n").refuses("--per");
}

#[test]
fn a_yield_gives_the_price() {
    let found = run("holdings-yield-only.csv", "");
    found.has("price", &[99.559502, 86.219197], 1e-5).has("street_yield", &[0.064, 0.066], 1e-12);
    // It pays half a point more than its yield in each of four periods to the call.
    let file = "coupon,maturity,YTW,call date,call price\n6,2034-12-31,0.05,2026-12-31,100\n";
    let annuity: f64 = (1..=4).map(|k| 1.025f64.powi(-k)).sum();
    run("-", file).has("price", &[100.0 + 0.5 * annuity], 1e-9);
}

#[test]
fn a_second_file_is_joined_by_id_and_date() {
    run("split-terms.csv --prices split-prices.csv", "").has("price", &[99.5, 87.0], 0.0);
    let bonds: String = ["A", "B", "C", "D"].map(|id| format!("c{id},{id},5,2030-06-15\n")).concat();
    let prices = "ISIN;As of;Kurs\nA;30.12.2024;98,5\na;31.12.2024;99,5\nA;02.01.2025;97\nB;30.12.2024;96\n\
                  C;29.11.2024;95\nD;31.12.2024;94\nD;31.12.2024;93\n";
    let file = format!("CUSIP,ISIN,coupon,maturity\n{bonds}");
    run_with("-", &file, &[("--prices", prices)]).refuses("--prices-column price=NAME");
    let found = run_with("- --prices-column price=Kurs", &file, &[("--prices", prices)]);
    found.has("price", &[99.5, 96.0, NONE, NONE], 0.0).says("a few days before").says("to join \"ISIN\"");
    let statuses = found.texts("status");
    assert!(statuses[2].contains("on 2024-12-31") && statuses[3].contains("lines 7 and 8"), "{statuses:?}");
}
