//! Longstaff and Schwartz value each payment alone, so these bonds are sums of plain ones.

use super::*;

/// The dirty price of `bond`, for a firm that may well default.
fn dirty(bond: &Value, engine: &str) -> Estimate {
    let job = json!({
        "model": "longstaff-schwartz", "valuation_date": TODAY, "rates": vasicek(0.015), "bond": bond,
        "firm": { "value": 140, "volatility": 0.25, "rate_correlation": -0.3 },
        "default": { "threshold": 100, "writedown": 0.6 },
        "method": { "engine": engine },
    });
    let found = number(&price(&job), "price_with_accrued");
    // The recursion is as far from the model for a sum as for its parts, so its sums must hold exactly.
    if engine == "paper" { Estimate::exact(found.value) } else { found }
}

fn coupons() -> [Value; 2] {
    [json!({ "coupon": 0.06 }), json!({ "floating": { "margin": 0.01, "fixing": 0.045 } })]
}

#[test]
fn a_sinking_bond_is_a_sum_of_bullets() {
    let fund =
        json!([{ "on": -0.25, "amount": 20 }, { "on": 1.25, "amount": 30 }, { "on": 2.75, "amount": 10 }]);
    for coupon in coupons() {
        for engine in ["accurate", "paper"] {
            let bullet = |(maturity, amount): (f64, f64)| {
                dirty(&with(&coupon, json!({ "maturity": maturity })), engine) * (amount / 80.0)
            };
            let bullets = [(1.25, 30.0), (2.75, 10.0), (4.25, 40.0)].map(bullet).into_iter().sum();
            let sinking = dirty(&with(&coupon, json!({ "maturity": 4.25, "sinking_fund": fund })), engine);
            assert_agree(&format!("{coupon}, {engine}"), sinking, bullets, 0.01);
        }
    }
}

#[test]
fn a_step_adds_the_later_part_of_an_annuity() {
    let steps = [json!([{ "from": 1.75, "coupon": 0.09 }]), json!([{ "from": 1.75, "margin": 0.04 }])];
    for engine in ["accurate", "paper"] {
        let fixed =
            |maturity: f64, coupon: f64| dirty(&json!({ "maturity": maturity, "coupon": coupon }), engine);
        let annuity = |maturity: f64| fixed(maturity, 0.03) - fixed(maturity, 0.0);
        let added = annuity(4.25) - annuity(1.75);
        for (coupon, steps) in coupons().into_iter().zip(&steps) {
            let plain = with(&coupon, json!({ "maturity": 4.25 }));
            let stepped = dirty(&with(&plain, json!({ "coupon_steps": steps })), engine);
            assert_agree(&format!("{coupon}, {engine}"), stepped, dirty(&plain, engine) + added, 0.03);
        }
    }
}

#[test]
fn ex_coupon_the_buyer_loses_one_risky_zero() {
    for (coupon, amount) in coupons().into_iter().zip([3.0, 2.75]) {
        for engine in ["accurate", "paper"] {
            let cum = with(&coupon, json!({ "maturity": "2029-03-17" }));
            let ex = with(&cum, json!({ "ex_coupon_days": 7 }));
            let zero = dirty(&json!({ "maturity": "2025-03-17", "coupon": 0 }), engine) * (amount / 100.0);
            assert_agree(
                &format!("{coupon}, {engine}"),
                dirty(&ex, engine) + zero,
                dirty(&cum, engine),
                0.011,
            );
        }
    }
}
