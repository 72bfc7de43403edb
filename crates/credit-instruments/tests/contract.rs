//! The exercise rule, on amounts that can be worked out by hand.

use credit_instruments::contract::{Contract, Limits, Right, Timing};
use credit_instruments::{Bond, BondBuilder, Call, Frequency, Put};

/// Three years of 6 a year, paid yearly.
fn bond() -> BondBuilder {
    Bond::maturing(3.0).coupon(0.06).frequency(Frequency::PerYear(1))
}

fn contract(bond: BondBuilder, jumps: &[f64]) -> Contract {
    bond.build().unwrap().resolve(None).unwrap().contract(jumps)
}

/// The limits at `time`, where a promise is discounted at `risky` and a riskless payment at `riskless`.
fn limits(contract: &Contract, time: f64, riskless: f64, risky: f64) -> Limits<f64> {
    contract.decision(&contract.opportunities_at(time)).limits_at(|later| {
        let rate = if later.is_riskless { riskless } else { risky };
        later.amount * (rate * (time - later.time)).exp()
    })
}

#[track_caller]
fn assert_near(found: Option<f64>, expected: f64) {
    assert!(found.is_some_and(|found| (found - expected).abs() < 1e-6), "{found:?} against {expected}");
}

#[test]
fn a_straight_bond_stops_only_to_pay() {
    let contract = contract(bond(), &[0.5, 1.5]);
    let stops: Vec<_> =
        contract.stops().iter().map(|stop| (stop.time, stop.payment, stop.outstanding)).collect();
    assert_eq!(stops, [(0.0, 0.0, 100.0), (1.0, 6.0, 100.0), (2.0, 6.0, 100.0), (3.0, 6.0, 100.0)]);
    assert_eq!(limits(&contract, 1.0, 0.05, 0.05), Limits { floor: None, ceiling: None });
}

#[test]
fn a_window_stops_at_the_curves_jumps_within_it() {
    // The first jump is before the window, and the third is minutes from a coupon.
    let contract = contract(bond().call(Call::starting(1.0, 101.0)), &[0.5, 1.25, 1.99999, 2.5]);
    let times: Vec<f64> = contract.stops().iter().map(|stop| stop.time).collect();
    assert_eq!(times, [0.0, 1.0, 1.25, 2.0, 2.5, 3.0]);
    assert_eq!(limits(&contract, 0.75, 0.05, 0.05).ceiling, None);
    for (time, accrued) in [(1.0, 0.0), (1.25, 1.5), (1.4, 2.4), (2.5, 3.0)] {
        assert_near(limits(&contract, time, 0.05, 0.05).ceiling, 101.0 + accrued);
    }
}

#[test]
fn a_call_that_gets_dearer_can_be_used_an_instant_before() {
    let dearer = contract(bond().call(Call::starting(1.0, 100.0)).call(Call::starting(2.0, 103.0)), &[]);
    assert_near(limits(&dearer, 2.0, 0.05, 0.05).ceiling, 100.0);
    let cheaper = contract(bond().call(Call::starting(1.0, 103.0)).call(Call::starting(2.0, 100.0)), &[]);
    let timings: Vec<Timing> = cheaper.opportunities_at(2.0).iter().map(|own| own.timing).collect();
    assert_eq!(timings, [Timing::WindowOpens]);
    assert_near(limits(&dearer.on_own_dates(), 2.0, 0.05, 0.05).ceiling, 103.0);
}

#[test]
fn a_put_prevails_on_its_day_unless_an_open_call_forestalls_it() {
    let same_day = contract(bond().call(Call::on(2.0, 100.0)).put(Put::on(2.0, 102.0)), &[]);
    let forestalled = contract(bond().call(Call::starting(1.0, 100.0)).put(Put::on(2.0, 102.0)), &[]);
    for value in [90.0, 101.0, 110.0] {
        assert_eq!(limits(&same_day, 2.0, 0.05, 0.05).apply(value), 102.0);
        assert_eq!(limits(&forestalled, 2.0, 0.05, 0.05).apply(value), 100.0);
    }
}

#[test]
fn notice_brings_the_decision_forward_and_leaves_a_put_open() {
    let called = || bond().call(Call::on(2.0, 100.0)).notice_days(73);
    let plain = contract(called(), &[]);
    assert_eq!(plain.opportunities_at(2.0), []);
    assert_eq!(plain.opportunities_at(1.8)[0].right, Right::Call);
    assert_near(limits(&plain, 1.8, 0.05, 0.08).ceiling, 106.0 * (-0.08 * 0.2f64).exp());
    let with_put = contract(called().put(Put::on(1.9, 104.0)), &[]);
    assert_near(limits(&with_put, 1.8, 0.05, 0.08).ceiling, (104.0 + 5.4) * (-0.08 * 0.1f64).exp());
}

#[test]
fn a_make_whole_call_pays_the_greater_of_its_price_and_the_payments_to_the_par_call() {
    let clause = || bond().call(Call::starting(0.0, 100.0).make_whole(0.01));
    let to_maturity = contract(clause(), &[]);
    let to_par_call = contract(clause().call(Call::starting(2.0, 100.0)), &[]);
    let discount = |years: f64| (-0.03 * years).exp();
    assert_near(limits(&to_maturity, 1.0, 0.02, 0.5).ceiling, 6.0 * discount(1.0) + 106.0 * discount(2.0));
    assert_near(limits(&to_par_call, 1.0, 0.02, 0.5).ceiling, 106.0 * discount(1.0));
    assert_near(limits(&to_maturity, 1.0, 0.09, 0.5).ceiling, 100.0);
}

#[test]
fn a_put_is_within_a_notice_only_if_a_call_can_be_announced_just_before_it() {
    let overlap = |call: Call, days: u32| {
        contract(bond().call(call).put(Put::on(1.5, 100.0)).notice_days(days), &[]).has_put_within_notice()
    };
    assert!(overlap(Call::starting(1.0, 100.0), 30) && overlap(Call::on(1.55, 100.0), 30));
    assert!(!overlap(Call::starting(1.0, 100.0), 0) && !overlap(Call::starting(2.0, 100.0), 30));
    assert!(!overlap(Call::on(1.0, 100.0), 30));
}
