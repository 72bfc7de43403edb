//! Every term that a row can state, against the same bond as a job.

use serde_json::Value;

use super::{run, run_with};
use crate::{assert_near, priced};

const SCHEDULES: &str = "terms.csv --coupon-steps coupon-steps.csv --sinking-fund sinking-fund.csv";

/// The bonds of `terms.csv`, in order.
const BONDS: [&str; 10] = [
    "coupon = 0.04\nmaturity = 2032-06-15\ncalls = [{ from = 2028-06-15, price = 100 }]\ncall_dates = 'coupon'
     coupon_steps = [{ from = 2027-06-15, coupon = 0.05 }, { from = 2030-06-15, coupon = 0.065 }]",
    "coupon = 0.06\nmaturity = 2030-03-15
     sinking_fund = [{ on = 2024-03-15, amount = 20 }, { on = 2026-03-15, amount = 20 }, { on = 2028-03-15, amount = 30 }]",
    "maturity = 2029-02-10\nfrequency = 4\nday_count = 'Act/360'
     floating = { index = 'overnight', margin = 0.0095, fixing = 0.0455, floor = 0.0095 }",
    "maturity = 2030-05-20\nfrequency = 4\nday_count = 'Act/360'
     floating = { index = 'term', margin = 0.021, fixing = 0.03, cap = 0.07 }",
    "coupon = 0.0258\nmaturity = 2032-04-29\ncalls = [{ on = 2031-04-29, price = 100 }]
     floating = { index = 'overnight', margin = 0.0125, from = 2031-04-29, frequency = 4, day_count = 'Act/360' }",
    "coupon = 0.0675\nmaturity = 2055-03-01\ncalls = [{ from = 2030-03-01, price = 100 }]\ncall_dates = 'reset'
     coupon_steps = [{ from = 2035-03-01, margin = 0.0265 }]
     floating = { index = 'par-yield', tenor = 5, margin = 0.024, from = 2030-03-01 }",
    "coupon = 0.07\nmaturity = 'perpetual'\nissue_date = 2019-09-15\ncalls = [{ from = 2029-09-15, price = 100 }]
     call_dates = 'coupon'",
    "coupon = 0.08625\nmaturity = 2030-04-30\nlast_coupon_date = 2029-12-01\nday_count = '30E/360 ISDA'",
    "coupon = 0.0425\nmaturity = 2034-01-07\nday_count = 'Act/Act ISDA'\ncalendar = 'uk'\nex_coupon_days = 7",
    "coupon = 0.0525\nmaturity = 2035-01-21\nissue_date = 2025-01-21",
];

#[test]
fn a_row_with_any_term_is_the_job_with_that_term() {
    let curve = "maturity,zero rate\n0.25,4.8\n2,4.1\n10,4.5\n30,4.9\n";
    let found = run(&format!("{SCHEDULES} --curve - --spread-compounding 2"), curve);
    assert_eq!(found.texts("status"), ["ok"; BONDS.len()]);
    for (row, bond) in found.rows.iter().zip(BONDS) {
        let job = priced(format!(
            "model = 'reduced-form'\nvaluation_date = 2024-12-31\nspread.compounding = 2\nmarket.price = {}
             rates = {{ kind = 'hull-white', mean_reversion = 0.03, volatility = 0.01 }}
             curve.zero_rates = [[0.25, 0.048], [2, 0.041], [10, 0.045], [30, 0.049]]\n[bond]\n{bond}",
            row["price"]
        ));
        let keys = "accrued yield yield_to_worst street_yield street_yield_to_worst modified_duration macaulay_duration \
                    g_spread z_spread discount_margin factor average_life oas duration spread_duration call_probability";
        for key in keys.split(' ') {
            match job[key].as_f64() {
                Some(own) => assert_near(row, key, own, 1e-7 + 1e-5 * own.abs()),
                None => assert_eq!(row[key], Value::Null, "{key} of {}", row["id"]),
            }
        }
        assert_eq!(row["worst_date"], job["worst_date"], "{}", row["id"]);
    }
    assert!(found.number(3, "spread_duration") > found.number(3, "duration") + 3.0);
    assert!(found.number(8, "accrued") < 0.0);
    found.says("not yet issued").says("the coupon less the margin");
}

#[test]
fn a_sinking_bond_is_worth_what_is_left_of_its_face() {
    let file =
        |face: &str| format!("id,coupon,maturity,price,{face},factor\nsinker,6,2030-03-15,101,2000,0.8\n");
    let by_factor = "id,date,factor\nsinker,2026-03-15,0.6\nsinker,2028-03-15,0.3\n";
    // 106 days of interest have accrued.
    let dirty = 101.0 + 6.0 * 106.0 / 360.0;
    for (face, current) in [("Par", 1600.0), ("Current Face", 2000.0)] {
        let listed = run("- --sinking-fund sinking-fund.csv", &file(face));
        listed.has("market_value", &[current * dirty / 100.0], 1e-9).has("current_face", &[current], 1e-9);
        listed.has("average_life", &[(20.0 * 439.0 + 30.0 * 1170.0 + 30.0 * 1900.0) / 80.0 / 365.0], 1e-9);
        listed.says(&format!("{:.2}", current * dirty / 100.0));
        run_with("-", &file(face), &[("--sinking-fund", by_factor)]).has(
            "oas",
            &[listed.number(0, "oas")],
            1e-12,
        );
    }
    let too_late =
        run_with("-", &file("Par"), &[("--sinking-fund", "id,date,amount\nsinker,2022-03-15,50\n")]);
    assert!(too_late.texts("status")[0].contains("at most 0.5"));
}

#[test]
fn a_row_that_lacks_a_term_says_which_and_its_advice_works() {
    let header = "coupon,maturity,price,coupon type,index,margin,switch date,factor,mty typ\n";
    for (cells, words, advice) in [
        ("5,2030-06-15,99,FLT,,,,,", "index is missing, but must be given, with margin,", "coupon_type="),
        ("5,2030-06-15,99,VAR,SOFR,100,,,", "switch_date is missing", "coupon_type= index= margin="),
        ("5,2030-06-15,99,,SOFR,,,,", "margin is missing", "index="),
        ("5,2030-06-15,99,,,,2029-06-15,,", "index is missing", "switch_date="),
        ("5,2030-06-15,99,Step-up,,,,,", "--coupon-steps", "coupon_type="),
        ("5,2030-06-15,99,PIK,,,,,", "coupon_type is \"PIK\"", "coupon_type="),
        ("5,2030-06-15,99,Fixed,,,,0.75,SINKABLE", "--sinking-fund", "maturity_type= factor="),
        ("5,2030-06-15,99,Fixed,,,,,CONVERTIBLE", "no conversion", "maturity_type="),
    ] {
        let file = format!("{header}{cells}\n");
        let status = run("-", &file).texts("status").concat();
        assert!(status.starts_with("not priced") && status.contains(words), "{status}");
        let flags: String = advice.split(' ').map(|key| format!(" --column {key}")).collect();
        assert!(status.contains(&flags), "{status}");
        run(&format!("-{flags}"), &file).has("coupon", &[0.05], 0.0);
    }
    let status = run("-", &format!("{header},2030-06-15,99,FLT,SOFR,100,,,\n")).texts("status").concat();
    assert!(status.contains("fixing is missing"), "{status}");
}

#[test]
fn a_margin_is_the_same_in_any_unit() {
    let margin = |name: &str, cell: &str, flags: &str| {
        let file =
            format!("coupon,maturity,price,index,fixing,{name}\n,2030-06-15,99,3M Euribor,3%,{cell}\n");
        run(&format!("- {flags}"), &file).number(0, "discount_margin")
    };
    let expected = margin("margin", "1.25%", "");
    for (name, cell) in [
        ("margin", "125"),
        ("margin", "1.25"),
        ("margin", "0.0125"),
        ("Spread", "125"),
        ("Quoted Margin", "125bp"),
    ] {
        assert!((margin(name, cell, "") - expected).abs() < 1e-12, "{cell}");
    }
    assert_eq!(margin("Margin (bp)", "5", ""), margin("margin", "0.05%", ""));
    assert_eq!(margin("margin", "5", "--margin-unit bp"), margin("margin", "0.05%", ""));
}

#[test]
fn columns_of_other_things_leave_a_fixed_bond_as_it_was() {
    let plain = run("-", "coupon,maturity,price\n5,2030-06-15,99\n");
    let file = "Index,coupon,maturity,price,Reference Rate,Factor,Last Coupon Date,Calendar,Yield,Yield\n\
                0,5,2030-06-15,99,UST 5Y,1,2024-12-15,Mars,n.m.,n.m.\n";
    run("-", file).has("oas", &[plain.number(0, "oas")], 0.0).says("previous coupon").says("not a known one");
}

#[test]
fn a_row_whose_spread_cannot_be_found_keeps_its_yields() {
    let found = run("holdings-callable-now.csv --curve 4%", "");
    assert!(found.texts("status")[0].ends_with("(yields only)") && found.rows[0]["oas"].is_null());
    assert!((found.number(0, "street_yield") - 0.0687).abs() < 1e-4);
    assert!((found.number(1, "street_yield") - 115.927).abs() < 1e-3);
    assert!((found.number(2, "street_yield") - 0.042172).abs() < 1e-6);
    let alone = run("-", "coupon,maturity,price,call date\n7,2027-07-01,100.3,2024-07-01\n");
    alone.has("yield", &[found.number(0, "yield")], 0.0).says("left out of the totals");
}
