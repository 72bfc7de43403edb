//! Each model against the reduced form, in the limit where they are the same model.

use credit_models::berndt::SpreadProcess;
use credit_models::reduced_form::Redemptions;

use super::*;

/// Each term alone, on dates and in windows, and then together. Every option here is worth at least 0.05.
fn bonds() -> Vec<(&'static str, BondBuilder)> {
    let bond = || Bond::maturing(4.25).coupon(0.05);
    let make_whole = || Call::starting(0.5, 100.0).make_whole(0.004);
    vec![
        ("one put", bond().put(Put::on(2.1, 101.0))),
        ("a put window", bond().put(Put::starting(1.0, 100.0))),
        ("a put window that closes", bond().put(Put::starting(1.0, 101.0)).put(Put::on(2.0, 90.0))),
        (
            "notice on dates",
            bond().call(Call::starting(1.0, 100.0)).call_dates(CallDates::Coupon).notice_days(90),
        ),
        ("notice in an open window", bond().call(Call::starting(0.0, 100.0)).notice_days(45)),
        ("a call that gets dearer", bond().call(Call::starting(1.0, 99.0)).call(Call::starting(2.25, 103.0))),
        ("a call below par until maturity", bond().call(Call::starting(3.0, 99.5))),
        ("make-whole on a date", bond().call(Call::on(2.0, 100.0).make_whole(0.01))),
        ("make-whole, then par", bond().call(make_whole()).call(Call::starting(3.0, 100.0))),
        ("a call and a put on one day", bond().call(Call::on(2.25, 100.5)).put(Put::on(2.25, 98.0))),
        ("a put that a call forestalls", bond().call(Call::starting(1.0, 100.0)).put(Put::on(2.25, 102.0))),
        (
            "a put within a notice",
            bond().call(Call::on(2.0, 100.0)).put(Put::on(1.95, 101.0)).notice_days(30),
        ),
        (
            "a call after a step",
            bond().coupon_step(2.25, 0.06).call(Call::starting(1.0, 100.0)).notice_days(30),
        ),
        ("a call on a sinking bond", bond().repayment(2.25, 40.0).call(Call::starting(1.0, 100.5))),
        ("a put on a sinking bond", bond().repayment(2.25, 40.0).put(Put::starting(1.0, 101.0))),
        (
            "make-whole on a sinking bond",
            bond().repayment(3.25, 40.0).call(Call::on(2.0, 100.0).make_whole(0.01)),
        ),
        (
            "all three",
            bond()
                .call(make_whole())
                .call(Call::starting(3.0, 100.0))
                .put(Put::on(2.25, 100.0))
                .notice_days(30),
        ),
    ]
}

fn reduced_form(
    bond: &BondBuilder,
    rates: &ShortRate,
    spread: Spread,
) -> credit_models::reduced_form::Solution {
    ReducedForm::new(flows(bond), rates.clone(), spread).unwrap().solve(&within(5e-4)).unwrap()
}

#[test]
fn a_firm_that_cannot_default_has_the_reduced_forms_bond_at_no_spread() {
    let fitted = ShortRate::hull_white(inverted()).mean_reversion(0.06).volatility(0.011).build().unwrap();
    for rates in [vasicek(0.045, 0.2, 0.05, 0.015), fitted] {
        for (case, bond) in bonds() {
            let expected = reduced_form(&bond, &rates, Spread::constant(0.0));
            assert!((expected.price().value - expected.straight_price()).abs() > 0.05, "{case}");
            let model = AcharyaCarpenter::new(flows(&bond), rates.clone(), firm(1e5, 0.2, 0.0, 0.3)).unwrap();
            let solution = model.solve(&Method::default(), &SolutionDomain::default()).unwrap();
            let valuation = solution.value(model.today()).unwrap();
            assert_agree(case, valuation.bond.price, expected.price(), 0.01);
            assert_agree(case, valuation.riskless_callable.price, expected.price(), 0.01);
            // A put within the notice of an open window leaves a kink in what the call pays, which no grid smooths.
            let at_most = if case == "all three" { 1.5 } else { 0.15 };
            assert_agree(
                case,
                solution.effective_duration().unwrap().unwrap(),
                expected.risk().duration,
                at_most,
            );
        }
    }
}

#[track_caller]
fn assert_ends_alike(
    case: &str,
    bond: &BondBuilder,
    [call, put]: [Estimate; 2],
    other: &Redemptions,
    at_most: f64,
) {
    // Where the holder is sure to put within a notice, a call changes nothing, so only the sum is defined.
    if flows(bond).contract(&[]).has_put_within_notice() {
        assert_agree(case, call + put, other.call + other.put, 2.0 * at_most);
    } else {
        assert_agree(case, call, other.call, at_most);
        assert_agree(case, put, other.put, at_most);
    }
}

#[test]
fn it_is_called_and_put_as_often() {
    let rates = vasicek(0.045, 0.2, 0.05, 0.015);
    for (case, bond) in bonds() {
        let expected = reduced_form(&bond, &rates, Spread::constant(0.0)).redemptions();
        let model = AcharyaCarpenter::new(flows(&bond), rates.clone(), firm(1e5, 0.2, 0.0, 0.0)).unwrap();
        let found = model.probabilities(&[4.25], &within(0.03)).unwrap()[0];
        assert_ends_alike(case, &bond, [found.call, found.put], &expected, 0.1);
    }
}

/// With the variance factor cut off from the rate, the rate is known and the spread is the only random factor.
fn berndt(bond: &BondBuilder) -> Berndt {
    let mut parameters = AffineParameters::default();
    parameters.mean_reversion = 0.2;
    parameters.long_run_rate = 0.05;
    parameters.volatility = 0.0;
    parameters.risk_price = 0.0;
    parameters.drift_loading = 0.0;
    parameters.shock_loading = 0.0;
    let mut process = SpreadProcess::default();
    process.constant = 0.005;
    process.mean_reversion = 0.3;
    process.volatility = 0.012;
    Berndt::new(flows(bond), AffineRates::new(parameters, 0.04, 100.0).unwrap(), process, 0.005).unwrap()
}

#[test]
fn berndts_model_with_a_known_rate_is_the_reduced_form_with_a_random_spread() {
    let spread = Spread::constant(0.005).mean_reversion(0.3).volatility(0.012);
    for (case, bond) in bonds() {
        let expected = reduced_form(&bond, &vasicek(0.04, 0.2, 0.05, 0.0), spread);
        assert!((expected.price().value - expected.straight_price()).abs() > 0.05, "{case}");
        let model = berndt(&bond);
        assert_agree(case, model.value(&Method::default()).unwrap().price, expected.price(), 0.006);
        assert_agree(case, model.effective_duration().unwrap(), expected.risk().duration, 0.15);
        let by_event = model.exercise_probabilities(&Method::default()).unwrap();
        let puts = by_event.iter().fold(Estimate::exact(0.0), |sum, event| sum + event.put);
        let calls = by_event.iter().fold(Estimate::exact(0.0), |sum, event| sum + event.call);
        assert_ends_alike(case, &bond, [calls, puts], &expected.redemptions(), 0.15);
    }
}

#[test]
fn berndts_paper_engine_refuses_what_its_rule_cannot_value() {
    let bond = || Bond::maturing(4.0).coupon(0.05);
    for (key, bond) in [
        ("bond.puts", bond().put(Put::on(2.0, 100.0))),
        ("bond.notice_days", bond().call(Call::on(2.0, 100.0)).notice_days(30)),
        ("bond.calls.make_whole", bond().call(Call::on(2.0, 100.0).make_whole(0.002))),
    ] {
        let model = berndt(&bond);
        for refusal in [
            model.value(&Method::new(Engine::Paper)).err(),
            model.price_lower_bound(&Method::default()).err(),
        ] {
            assert!(
                matches!(&refusal, Some(credit_models::Error::Input(error)) if error.field() == key),
                "{refusal:?}"
            );
        }
    }
}
