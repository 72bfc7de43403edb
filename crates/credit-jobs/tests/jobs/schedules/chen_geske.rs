//! Chen and Geske's firm with one bond, against a list of its debts and against Acharya and Carpenter's.

use super::*;

fn firm(value: f64) -> Value {
    json!({ "value": value, "volatility": 0.3, "payout": 0.02, "rate_correlation": -0.3 })
}

#[test]
fn acharya_and_carpenters_noncallable_bond_is_the_same() {
    for (case, bond) in bonds() {
        // This firm may default on any of the payments, the seller's coupon included.
        let job =
            json!({ "valuation_date": TODAY, "rates": vasicek(0.015), "firm": firm(104.0), "bond": bond });
        let own = price(&with(&job, json!({ "model": "chen-geske" })));
        let times = own.estimates("times").unwrap();
        let dates = [times[0].value, times[times.len() - 1].value];
        let other = price(&with(&job, json!({ "model": "acharya-carpenter", "report": { "dates": dates } })));
        for (key, at_most) in [
            ("price", 0.01),
            ("equity_value", 0.01),
            ("equity_volatility", 0.1),
            ("effective_duration", 0.03),
        ] {
            assert_agree(&format!("{case}, {key}"), number(&own, key), number(&other, key), at_most);
        }
        let [own, other] =
            [own, other].map(|report| report.estimates("cumulative_default_probabilities").unwrap());
        assert_agree(case, own[0], other[0], 0.01);
        assert_agree(case, own[own.len() - 1], other[1], 0.01);
    }
}

/// Of 200 at issue, 40 has been repaid. The coupon is 5%, and 8% from the second year.
fn amortising() -> Value {
    let bond = json!({
        "face": 200, "maturity": 3, "coupon": 0.05, "frequency": 1,
        "coupon_steps": [{ "from": 1, "coupon": 0.08 }],
        "sinking_fund": [{ "on": 0, "amount": 20 }, { "on": 1, "amount": 30 }, { "on": 2, "amount": 10 }],
    });
    json!({ "model": "chen-geske", "rates": vasicek(0.015), "firm": firm(190.0), "bond": bond })
}

#[test]
fn a_bond_is_the_list_of_its_payments() {
    let debts = json!([{ "due": 1, "amount": 68 }, { "due": 2, "amount": 28 }, { "due": 3, "amount": 86.4 }]);
    for engine in ["accurate", "paper"] {
        let job = with(&amortising(), json!({ "method": { "engine": engine } }));
        let mut listed = with(&job, json!({ "debts": debts }));
        listed.as_object_mut().unwrap().remove("bond");
        let expected = number(&price(&listed), "debt_value").value / 1.6;
        assert!((number(&price(&job), "price").value - expected).abs() < 1e-3, "{engine}");
    }
}

#[test]
fn recovery_is_shared_over_the_principal_that_is_left() {
    let hazard = json!({ "hazard": 0.1, "recovery_rate": 0.4 });
    let report = price(&with(&amortising(), json!({ "cds": {}, "reduced_form": hazard })));
    let principals = [160.0, 100.0, 80.0];
    // What protection to each date adds to that to the date before.
    let added = |report: &Report, k: usize| {
        let legs = report.estimates("cds_protection_legs").unwrap();
        legs[k].value - k.checked_sub(1).map_or(0.0, |before| legs[before].value)
    };
    for (k, face) in principals.into_iter().enumerate() {
        let stated = price(&with(&amortising(), json!({ "cds": { "face": face } })));
        assert!(added(&stated, k).abs() > 0.01 && (added(&report, k) - added(&stated, k)).abs() < 1e-9);
    }
    let [zeros, amounts] = ["riskless_discount_factors", "amounts"].map(|key| report.estimates(key).unwrap());
    let alive = |years: usize| (-0.1 * years as f64).exp();
    let paid = |k: usize| alive(k + 1) * amounts[k].value + (alive(k) - alive(k + 1)) * 0.4 * principals[k];
    let expected: f64 = (0..3).map(|k| zeros[k].value * paid(k)).sum();
    assert!((number(&report, "jarrow_turnbull_value").value - expected).abs() < 1e-9);
}

#[test]
fn going_ex_coupon_changes_nothing_for_the_shareholders() {
    let cum = json!({ "maturity": "2029-03-17", "coupon": 0.06 });
    let ex = with(&cum, json!({ "ex_coupon_days": 7 }));
    // The seller gets 3 in a week, and has had all of it taken out of the clean price.
    let interest = Estimate::exact(3.0 - 3.0 * (-RATE * 7.0 / 365.0).exp());
    for model in ["chen-geske", "acharya-carpenter"] {
        // The weakest firm is sure to default on that coupon.
        for value in [30.0, 62.0, 150.0] {
            let case = format!("{model}, {value}");
            let job =
                json!({ "model": model, "valuation_date": TODAY, "rates": flat(), "firm": firm(value) });
            let [cum, ex] = [&cum, &ex].map(|bond| price(&with(&job, json!({ "bond": bond }))));
            assert!(number(&ex, "accrued").value < 0.0);
            assert_agree(&case, number(&ex, "equity_value"), number(&cum, "equity_value"), 0.01);
            assert_agree(&case, number(&ex, "price"), number(&cum, "price") + interest, 0.01);
        }
    }
}
