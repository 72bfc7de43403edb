//! Steps, sinking funds, odd periods, floaters and perpetuals: what is owed, against QuantLib 1.44 and sums by hand.

use credit_instruments::keys::BondKeys;
use credit_instruments::*;
use serde_json::{Value, from_value, json};

fn resolved(terms: Value, today: &str) -> Result<CashFlows, InputError> {
    from_value::<BondKeys>(terms).unwrap().resolve(from_value(json!(today)).unwrap())
}

fn with(mut terms: Value, more: Value) -> Value {
    terms.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    terms
}

fn flat(time: f64) -> f64 {
    (-0.04 * time).exp()
}

fn dirty(flows: &CashFlows) -> f64 {
    flows.payments().map(|(time, amount)| amount * flat(time)).sum()
}

#[track_caller]
fn assert_near(value: f64, expected: f64) {
    assert!((value - expected).abs() < 1e-9, "{value} against {expected}");
}

/// Each is the accrued interest, the dirty price at a flat 4% and the yield at a price of 97.
#[test]
fn the_payments_are_quantlibs() {
    let odd = json!({ "issue_date": "2023-05-10", "last_coupon_date": "2027-05-10", "day_count": "Act/Act" });
    let gilt =
        json!({ "maturity": "2032-06-07", "day_count": "Act/Act", "calendar": "uk", "ex_coupon_days": 6 });
    let steps = json!([{ "from": "2025-03-15", "coupon": 0.055 }, { "from": "2028-03-15", "coupon": 0.07 }]);
    let fund = ["2025-03-15", "2027-03-15", "2029-03-15"].into_iter().zip([20, 30, 25]);
    let fund = Vec::from_iter(fund.map(|(on, amount)| json!({ "on": on, "amount": amount })));
    for (today, terms, [accrued, price, rate]) in [
        (
            "2028-01-20",
            with(odd.clone(), json!({ "maturity": "2028-09-22", "frequency": 1 })),
            [3.483606557377, 104.00725615407, 0.095544151975],
        ),
        (
            "2026-02-03",
            with(odd, json!({ "maturity": "2027-07-02" })),
            [1.174033149171, 102.47862477819, 0.072761403364],
        ),
        (
            "2023-06-06",
            json!({ "issue_date": "2021-06-30", "first_coupon_date": "2021-10-15", "maturity": "2026-06-30" }),
            [0.708333333333, 103.44311225759, 0.0608717042],
        ),
        (
            "2028-01-14",
            json!({ "maturity": "2034-08-28", "day_count": "Act/Act ISDA" }),
            [1.903623025676, 107.40419438282, 0.055465371461],
        ),
        ("2025-05-29", gilt.clone(), [2.376373626374, 108.17478019727, 0.055207296075]),
        ("2025-05-30", gilt, [-0.10989010989, 105.68882643762, 0.055214590629]),
        (
            "2025-12-18",
            json!({ "maturity": "2030-03-15", "coupon_steps": steps }),
            [1.420833333333, 109.66351596602, 0.069791720668],
        ),
        (
            "2025-12-18",
            json!({ "maturity": "2030-03-15", "sinking_fund": fund }),
            [1.291666666667, 103.78445779109, 0.061976935489],
        ),
    ] {
        let flows = resolved(with(terms, json!({ "coupon": 0.05 })), today).unwrap();
        assert_near(flows.accrued(), accrued);
        assert_near(dirty(&flows), price);
        assert_near(flows.yield_to_maturity(97.0).unwrap(), rate);
    }
    // A maturity at the end of February is the one month's end that is not the 30th.
    let terms = json!({ "coupon": 0.05, "maturity": "2030-02-28", "day_count": "30E/360 ISDA" });
    let flows = resolved(terms, "2027-03-31").unwrap();
    assert_near(flows.accrued(), 0.416666666667);
    assert_near(dirty(&flows), 102.99865069105);
}

#[test]
fn a_sinking_fund_scales_what_is_left_and_a_call_buys_the_rest() {
    let bond = Bond::maturing(4.0).coupon(0.06).frequency(Frequency::PerYear(1)).face(1000.0);
    let bond = bond.repayment(0.0, 20.0).repayment(1.0, 20.0).repayment(2.0, 40.0).call(Call::on(2.0, 102.0));
    let flows = bond.build().unwrap().resolve(None).unwrap();
    assert_eq!((flows.factor(), flows.face()), (0.8, 800.0));
    assert_eq!(Vec::from_iter(flows.payments()), [(1.0, 31.0), (2.0, 54.5), (3.0, 1.5), (4.0, 26.5)]);
    assert_eq!(flows.average_life(), Some(0.25 + 0.5 * 2.0 + 0.25 * 4.0));
    assert_eq!(flows.call_amount(2.0), Some(25.5));
}

#[test]
fn a_fund_that_repays_everything_ends_the_bond() {
    let bond = Bond::maturing(9.0).coupon(0.04).repayment(0.5, 50.0).repayment(1.0, 50.0);
    let flows = bond.build().unwrap().resolve(None).unwrap();
    assert_eq!(Vec::from_iter(flows.payments()), [(0.5, 52.0), (1.0, 51.0)]);
}

#[test]
fn a_call_pays_the_day_counts_interest_after_notice_and_none_for_a_weekend() {
    let soonest = |terms: Value, today: &str| {
        let contract = resolved(with(terms, json!({ "coupon": 0.08 })), today).unwrap().contract(&[]);
        contract.stops().iter().flat_map(|stop| &stop.opportunities).next().unwrap().amount
    };
    // Thirty days after 15 February is 17 March, which 30/360 puts 92 days after 15 December.
    let open = json!({ "maturity": "2030-06-15", "notice_days": 30, "calls": [{ "from": "2024-06-15", "price": 100 }] });
    assert_near(soonest(open, "2025-02-15"), 100.0 + 8.0 * 92.0 / 360.0);
    let calls = json!([{ "on": "2025-03-15", "price": 100 }]);
    let saturday = json!({ "maturity": "2025-06-15", "business_day": "following", "calls": calls });
    assert_near(soonest(saturday, "2025-03-03"), 102.0);
}

#[test]
fn a_new_issue_settles_on_its_issue_date_and_says_so() {
    let terms =
        json!({ "coupon": 0.05, "maturity": "2035-01-07", "issue_date": "2025-01-07", "settlement_days": 1 });
    let flows = resolved(terms.clone(), "2024-12-31").unwrap();
    assert_eq!((flows.settlement_date(), flows.accrued()), (date(2025, 1, 7).ok(), 0.0));
    assert_near(flows.yield_to_maturity(100.0).unwrap(), 0.05);
    assert!(flows.assumptions()[0].contains("2025-01-07"));
    assert!(resolved(terms, "2025-01-06").unwrap().assumptions().is_empty());
}

#[test]
fn a_floater_without_a_margin_is_worth_par_on_a_reset_day() {
    let curve = |time: f64| (-(0.03 + 0.002 * time) * time).exp();
    for index in ["overnight", "term"] {
        let terms = json!({
            "maturity": "2031-07-15", "frequency": 4, "day_count": "Act/360", "business_day": "modified-following",
            "adjusted_accrual": true, "sinking_fund": [{ "on": "2028-01-15", "amount": 30 }],
        });
        let floater = |margin: f64| {
            let floating = json!({ "floating": { "index": index, "margin": margin } });
            resolved(with(terms.clone(), floating), "2025-10-15").unwrap()
        };
        let projected = floater(0.0).at_forwards(curve);
        assert_near(projected.payments().map(|(time, amount)| amount * curve(time)).sum(), 100.0);
        assert_near(floater(0.012).discount_margin(100.0, curve).unwrap(), 0.012);
        assert_eq!(floater(0.0).yield_to_maturity(100.0).unwrap_err().field(), "bond.floating");
    }
}

#[test]
fn a_par_yield_is_set_once_in_its_tenor_and_then_bounded() {
    let floating = Floating::on(Index::ParYield, 0.02).with_tenor(5.0).starting(1.0).with_cap(0.065);
    let bond = Bond::maturing(11.0).coupon(0.07).floating(floating).margin_step(6.0, 0.03);
    let flows = bond.build().unwrap().resolve(None).unwrap();
    assert_eq!(Vec::from_iter(flows.resets().iter().map(|reset| reset.time)), [1.0, 6.0]);
    // On a flat curve a par yield is that rate, compounded twice a year.
    let rates = [(0, 0.07), (2, 2.0 * 0.02f64.exp_m1() + 0.02), (12, 0.065)];
    rates
        .into_iter()
        .for_each(|(period, rate)| assert_near(flows.at_forwards(flat).periods()[period].rate, rate));
}

#[test]
fn a_perpetuals_yield_on_a_coupon_date_is_its_coupon_over_its_price() {
    let terms = json!({ "coupon": 0.06, "maturity": "perpetual", "issue_date": "2015-09-15" });
    let flows = resolved(terms, "2025-09-15").unwrap();
    for price in [12.0, 80.0, 600.0, 6000.0] {
        assert_near(flows.yield_to_maturity(price).unwrap(), 6.0 / price);
        assert!((flows.modified_duration(price).unwrap() * 6.0 / price - 1.0).abs() < 1e-9);
    }
    assert_eq!(flows.average_life(), None);
}

#[test]
fn limiting_calls_to_resets_keeps_the_fixed_periods_and_says_what_it_drops() {
    let bank = |calls: Value| {
        let floating =
            json!({ "index": "term", "from": "2031-04-22", "frequency": 4, "day_count": "Act/360" });
        let terms =
            json!({ "coupon": 0.05, "maturity": "2032-04-22", "floating": floating, "call_dates": "reset" });
        resolved(with(terms, json!({ "calls": calls })), "2025-12-18").unwrap()
    };
    let par = |key: &str, day: &str| json!({ key: day, "price": 100 });
    let make_whole = with(par("from", "2021-10-22"), json!({ "make_whole": 0.002 }));
    let flows = bank(json!([make_whole, par("on", "2031-04-22"), par("from", "2032-03-22")]));
    assert!(flows.has(Term::MakeWhole) && flows.call_amount(0.1).is_some());
    assert!(
        matches!(flows.assumptions(), [said] if said.contains("bond.calls[2]") && said.contains("passed over"))
    );

    let waiting = bank(json!([par("from", "2031-01-22")]));
    assert!(!waiting.has_call_window() && waiting.assumptions()[0].contains("until 2031-04-22"));
    let advised = bank(json!([par("from", "2031-01-22"), par("from", "2031-04-22")]));
    assert!(advised.has_call_window() && advised.assumptions().is_empty());
}

#[test]
fn a_term_that_may_not_be_what_was_meant_is_said() {
    let step = |day: &str| json!({ "coupon": 0.05, "coupon_steps": [{ "from": day, "coupon": 0.06 }] });
    let sofr = |more: Value| {
        let usual = json!({ "index": "overnight", "fixing": 0.04, "frequency": 4, "day_count": "Act/360" });
        json!({ "floating": with(usual, more) })
    };
    let late_call =
        json!({ "coupon": 0.05, "call_dates": "coupon", "calls": [{ "from": "2029-12-15", "price": 100 }] });
    for (terms, words) in [
        (step("2027-03-15"), None),
        (step("2024-03-20"), None),
        (step("2027-03-16"), Some("after the coupon of 2027-09-15")),
        (step("2029-12-01"), Some("changes no coupon")),
        (late_call, Some("passed over")),
        (sofr(json!({ "margin": 0.0085 })), None),
        (sofr(json!({ "margin": 0.85 })), Some("\"0.85%\"")),
        (sofr(json!({ "day_count": null })), Some("30/360")),
        (
            json!({ "coupon": 0.05, "sinking_fund": [{ "on": "2027-03-15", "amount": 0.25 }] }),
            Some("write 25"),
        ),
    ] {
        let flows = resolved(with(terms, json!({ "maturity": "2030-03-15" })), "2025-12-18").unwrap();
        let said = flows.assumptions();
        assert_eq!(said.len(), usize::from(words.is_some()), "{said:?}");
        assert!(words.is_none_or(|words| said[0].contains(words)), "{said:?}");
    }
}

#[test]
fn every_new_term_is_stored_and_opens_again() {
    let sofr = Floating::on(Index::Overnight, 0.01).starting(date(2030, 3, 15).unwrap()).with_floor(0.01);
    let sofr = sofr.with_cap(0.09).with_frequency(Frequency::PerYear(4)).with_day_count(DayCount::Actual360);
    let bond = Bond::perpetual().coupon(0.05).floating(sofr).call_dates(CallDates::Reset).ex_coupon_days(3);
    let odd = Bond::maturing(date(2031, 5, 2).unwrap()).last_coupon_date(date(2031, 3, 15).unwrap());
    let odd = odd.day_count(DayCount::ThirtyE360Isda).calendar(Calendar::NewYork).coupon_step(1.0, 0.06);
    for bond in [bond.margin_step(9.0, 0.02), odd.repayment(2.0, 5.0)].map(|bond| bond.build().unwrap()) {
        assert_eq!(from_value::<Bond>(json!(bond)).unwrap(), bond);
    }
}

#[test]
fn a_bad_term_is_refused_by_its_key() {
    let sofr = json!({ "index": "overnight", "margin": 0.01, "from": "2028-03-15" });
    let floating = |more: Value| json!({ "floating": with(sofr.clone(), more) });
    let repay = |entries: &[(&str, f64)]| {
        let entries = entries.iter().map(|(on, amount)| json!({ "on": on, "amount": amount }));
        json!({ "sinking_fund": Vec::from_iter(entries) })
    };
    for (terms, field) in [
        (repay(&[("2027-03-15", 60.0), ("2028-03-15", 60.0)]), "bond.sinking_fund[1].amount"),
        (repay(&[("2027-04-15", 10.0)]), "bond.sinking_fund[0].on"),
        (repay(&[("2027-03-15", 10.0), ("2027-03-15", 5.0)]), "bond.sinking_fund[1].on"),
        (repay(&[("2024-03-15", 100.0)]), "bond.sinking_fund[0].on"),
        (json!({ "coupon_steps": [{ "from": "2031-03-15", "coupon": 0.06 }] }), "bond.coupon_steps[0].from"),
        (
            json!({ "coupon_steps": [{ "from": "2027-03-15", "margin": 0.01 }] }),
            "bond.coupon_steps[0].margin",
        ),
        (json!({ "last_coupon_date": "2030-09-15" }), "bond.last_coupon_date"),
        (json!({ "ex_coupon_days": 40 }), "bond.ex_coupon_days"),
        (json!({ "call_dates": "reset" }), "bond.call_dates"),
        (json!({ "maturity": "perpetual" }), "bond.issue_date"),
        (json!({ "issue_date": "2027-03-15" }), "valuation_date"),
        (floating(json!({ "floor": 0.03, "cap": 0.02 })), "bond.floating.cap"),
        (floating(json!({ "from": "2025-03-15" })), "bond.floating.fixing"),
        (floating(json!({ "from": "2030-03-15" })), "bond.floating.from"),
        (floating(json!({ "index": "par-yield" })), "bond.floating.tenor"),
        (
            with(floating(json!({})), json!({ "calls": [{ "from": "2028-03-15", "price": 100 }] })),
            "bond.calls[0].from",
        ),
    ] {
        let terms = with(json!({ "coupon": 0.05, "maturity": "2030-03-15" }), terms);
        assert_eq!(resolved(terms, "2025-12-18").unwrap_err().field(), field);
    }
}
