//! Against QuantLib's trees, and against the other engines of this crate.

use credit_models::berndt::SpreadProcess;
use credit_models::prelude::*;

use super::{hull_white, market, model, price};
use crate::{assert_covers, firm, within};

fn day(text: &str) -> Date {
    text.parse().unwrap()
}

fn dated(bond: credit_instruments::BondBuilder, today: &str, rates: ShortRate, spread: f64) -> ReducedForm {
    ReducedForm::new(
        bond.build().unwrap().resolve(Some(day(today))).unwrap(),
        rates,
        Spread::constant(spread),
    )
    .unwrap()
}

fn flat(rate: f64, speed: f64, volatility: f64) -> ShortRate {
    hull_white(Curve::flat(rate).unwrap(), speed, volatility)
}

#[test]
fn prices_and_spreads_match_a_fine_tree() {
    let first =
        Bond::maturing(day("2034-01-15")).coupon(0.055).call(Call::starting(day("2027-01-15"), 100.0));
    let second =
        Bond::maturing(day("2039-09-20")).coupon(0.0175).call(Call::starting(day("2029-09-20"), 100.0));
    for (bond, today, rates, spread, tree) in [
        (first, "2024-03-15", flat(0.035, 0.05, 0.01), 0.01, 100.78169),
        (
            second.put(Put::on(day("2026-09-20"), 100.0)),
            "2021-02-10",
            flat(-0.004, 0.02, 0.006),
            0.015,
            105.45939,
        ),
    ] {
        let model = dated(bond.call_dates(CallDates::Coupon), today, rates, spread);
        assert_covers(model.solve(&Method::default()).unwrap().price(), tree, 0.003);
        assert_covers(model.solve_at_price(tree, &Method::default()).unwrap().oas(), spread, 1e-5);
    }
}

/// QuantLib's own cached bonds, on its tree of 3,000 steps, which is still moving in the fourth decimal.
#[test]
fn quantlibs_callable_putable_and_both_are_met() {
    let plain = Bond::maturing(day("2014-02-24")).coupon(0.05).settlement_days(3).calendar(Calendar::Target);
    let plain = plain.business_day(BusinessDay::Following).adjusted_accrual(true);
    let on = |year: i16| date(year, 2, 24).unwrap();
    let calls = |bond| {
        (2006..2014)
            .step_by(2)
            .fold(bond, |bond: credit_instruments::BondBuilder, year| bond.call(Call::on(on(year), 110.0)))
    };
    let puts = (2005..2014).step_by(2).fold(plain.clone(), |bond, year| bond.put(Put::on(on(year), 100.0)));
    for (bond, tree) in
        [(calls(plain), 110.60898461), (puts.clone(), 115.16297816), (calls(puts), 110.98388086)]
    {
        let model = dated(bond, "2004-06-03", flat(0.032, 0.1, 0.01), 0.0);
        assert_covers(model.solve(&within(1e-4)).unwrap().price(), tree, 0.001);
    }
}

#[test]
fn a_call_moves_smoothly_through_a_coupon_date() {
    let bond = Bond::maturing(day("2026-05-15")).coupon(0.1).call(Call::on(day("2020-11-10"), 103.0));
    let still = dated(bond, "2020-11-03", flat(0.0, 0.1, 1e-12), 0.0);
    assert_covers(still.solve(&Method::default()).unwrap().price(), 103.0 + 7.0 * 10.0 / 360.0, 1e-9);

    let at = |time: f64| {
        let bond = Bond::maturing(10.0).coupon(0.055).call(Call::on(time, 100.0)).call(Call::on(3.5, 100.0));
        price(bond, &market(), Spread::constant(0.01)).value
    };
    // Up to the coupon at 3 years, and on to the other call.
    for edge in [3.0, 3.5 - 1e-7] {
        for gap in [1e-2, 1e-3, 1e-4, 1e-6] {
            assert!((at(edge - gap) - at(edge)).abs() < 3.0 * gap + 2e-4, "{gap} before {edge}");
        }
    }
    assert!((at(3.0 + 1e-4) - at(3.0)).abs() < 3e-4);
}

#[test]
fn windows_match_the_finite_difference_grid_on_a_curve() {
    for (start, frequency) in
        [(0.0, Frequency::PerYear(2)), (2.3, Frequency::PerYear(1)), (1.0, Frequency::Continuous)]
    {
        let bond = Bond::maturing(12.0)
            .coupon(0.042)
            .frequency(frequency)
            .call(Call::starting(start, 102.0))
            .call(Call::starting(5.0, 100.0));
        let flows = bond.clone().build().unwrap().resolve(None).unwrap();
        let grid = AcharyaCarpenter::new(flows, market(), firm(1e6, 0.1, 0.0, 0.0)).unwrap();
        let ours = model(bond, &market(), Spread::constant(0.0)).value(&within(0.001)).unwrap();
        let theirs = grid.value(&within(0.001)).unwrap().riskless_callable;
        assert_covers(ours.price, theirs.price.value, theirs.price.error);
        let called = grid.probabilities(&[12.0], &Method::default()).unwrap()[0].call;
        assert_covers(ours.redemptions.call, called.value, called.error);
    }
}

#[test]
fn a_call_window_converges_across_a_jump_in_the_forward_rate() {
    // With rates that hardly move, the best moment to call is the jump, on whatever day that is.
    for jump in [0.37f64, 1.0, 1.83, 3.1] {
        let discounts = [(jump, (-0.07 * jump).exp()), (5.0, (-0.07 * jump - 0.02 * (5.0 - jump)).exp())];
        let rates = hull_white(Curve::from_discounts(&discounts).unwrap(), 0.1, 1e-5);
        let bond = Bond::maturing(5.0)
            .coupon(0.05)
            .frequency(Frequency::Continuous)
            .call(Call::starting(0.1, 100.0));
        let truth = 100.0 - 2.0 * (1.0 - discounts[0].1) / 0.07;
        let found = model(bond, &rates, Spread::constant(0.0)).solve(&Method::default()).unwrap().price();
        assert_covers(found, truth, 1e-4);
    }
}

#[test]
fn a_notice_of_call_does_not_take_away_a_put() {
    // The issuer would rather pay 100 a little later than the put's 101, whenever in the notice that falls.
    let rates = hull_white(Curve::flat(0.08).unwrap(), 0.1, 1e-4);
    for due in [1.93f64, 1.97, 2.0] {
        let bond = Bond::maturing(10.0).call(Call::on(2.0, 100.0)).put(Put::on(due, 101.0)).notice_days(30);
        assert_covers(price(bond, &rates, Spread::constant(0.0)), 101.0 * (-0.08 * due).exp(), 1e-4);
    }
}

#[test]
fn a_random_spread_matches_berndts_grid() {
    // So large a variance factor barely moves, which leaves Vasicek's rate.
    let mut still = AffineParameters::default();
    (still.volatility, still.risk_price, still.drift_loading, still.shock_loading) = (1e-5, 0.0, 0.0, 0.0);
    (still.mean_reversion, still.long_run_rate, still.long_run_variance) = (0.1, 0.05, 1e6);
    let mut process = SpreadProcess::default();
    (process.constant, process.mean_reversion, process.volatility) = (0.015, 0.9, 0.014);
    let bond =
        Bond::maturing(8.0).coupon(0.065).call(Call::starting(2.0, 100.0)).call_dates(CallDates::Coupon);
    let flows = bond.clone().build().unwrap().resolve(None).unwrap();
    let theirs = Berndt::new(flows, AffineRates::new(still, 0.04, 1e6).unwrap(), process, 0.02)
        .unwrap()
        .value(&within(0.001))
        .unwrap()
        .price;

    let spread = Spread::constant(0.02).long_run_level(0.015).mean_reversion(0.9).volatility(0.014);
    assert_covers(price(bond, &crate::vasicek(0.04, 0.1, 0.05, 0.01), spread), theirs.value, theirs.error);
}
