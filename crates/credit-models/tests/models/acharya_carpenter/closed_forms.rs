//! Limits of the model that have a formula.

use credit_firm::merton;
use credit_math::quadrature::integrate;
use credit_math::special::normal_cdf;
use credit_models::acharya_carpenter::{Claim, SolutionDomain};

use super::*;

#[test]
fn a_zero_is_mertons_debt_at_any_correlation() {
    for (correlation, speed, payout) in
        [(-1.0, 0.3, 0.0), (0.0, 0.0, 0.03), (0.6, 1.5, 0.01), (1.0, 0.1, 0.0)]
    {
        let (rates, firm) = (vasicek(0.01, speed, 0.05, 0.02), firm(130.0, 0.25, payout, correlation));
        let exact = merton::MertonDebt::new(&firm, &rates, 100.0, 8.0).unwrap().value();
        let price = model(Bond::maturing(8.0), rates, firm).value(&within(0.001)).unwrap().bond.price;
        assert!(price.error <= 0.001);
        assert_covers(price, exact, 0.0);
    }
}

#[test]
fn a_very_long_bond_is_the_perpetuity_of_black_and_cox() {
    for payout in [0.0, 0.04, -0.02] {
        let (rate, coupon, volatility, value): (f64, f64, f64, f64) = (0.09, 8.0, 0.3, 120.0);
        let pull = (rate - payout) / volatility.powi(2) - 0.5;
        let power = pull + (pull * pull + 2.0 * rate / volatility.powi(2)).sqrt();
        let boundary = coupon / rate * power / (1.0 + power);
        let exact = coupon / rate - (coupon / rate - boundary) * (boundary / value).powf(power);

        let model =
            model(stream(200.0, 0.08), ShortRate::flat(rate).unwrap(), firm(value, volatility, payout, 0.0));
        let solution = model.solve(&within(0.002), &SolutionDomain::default()).unwrap();
        assert_covers(solution.value(model.today()).unwrap().bond.price, exact, 1e-5);
        let found = solution.firm_boundaries(Claim::Bond, 0.0, rate).unwrap().default_below.level().unwrap();
        assert_covers(found, boundary, 0.0);
        assert!(found.error < 1.0);
    }
}

/// The chance that a flat-rate firm has fallen from 130 to 80 by `time`.
fn passage(time: f64) -> f64 {
    let (drop, pull, deviation) = ((80f64 / 130.0).ln(), 0.05 - 0.075 - 0.5 * 0.0625, 0.25 * time.sqrt());
    normal_cdf((drop - pull * time) / deviation)
        + (2.0 * pull * drop / 0.0625).exp() * normal_cdf((drop + pull * time) / deviation)
}

#[test]
fn both_threshold_rules_give_the_first_passage_price_and_probabilities() {
    // Coupons while alive, par on survival, and 80 at the passage, integrated by parts.
    let discount = |t: f64| (-0.05 * t).exp();
    let exact =
        integrate(|t| discount(t) * (6.0 * (1.0 - passage(t)) + 80.0 * 0.05 * passage(t)), 0.0, 6.0, 0.05)
            + discount(6.0) * (100.0 * (1.0 - passage(6.0)) + 80.0 * passage(6.0));
    for rule in [DefaultRule::Threshold(80.0), DefaultRule::CashFlow] {
        let model = model(stream(6.0, 0.06), ShortRate::flat(0.05).unwrap(), firm(130.0, 0.25, 0.075, 0.0));
        let model = model.with_default_rule(rule).unwrap();
        assert_covers(model.value(&Method::default()).unwrap().bond.price, exact, 1e-8);
        for by in model.probabilities(&[0.5, 2.0, 6.0], &within(0.002)).unwrap() {
            assert_covers(by.default, passage(by.time), 1e-6);
            assert!(by.default.error <= 0.002 && by.call.value == 0.0);
        }
    }
}

#[test]
fn a_zero_with_no_threshold_is_riskless_or_mertons_by_the_shortfall_rule() {
    let (rates, firm) = (vasicek(0.03, 0.3, 0.05, 0.01), firm(110.0, 0.3, 0.0, 0.2));
    let model = model(Bond::maturing(3.0), rates.clone(), firm)
        .with_default_rule(DefaultRule::Threshold(0.0))
        .unwrap();
    let price = |model: AcharyaCarpenter| model.value(&Method::default()).unwrap().bond.price;
    assert_covers(price(model.clone()), 100.0 * rates.zero_price(3.0), 1e-8);
    let exact = merton::MertonDebt::new(&firm, &rates, 100.0, 3.0).unwrap().value();
    assert_covers(price(model.with_shortfall(Shortfall::Defaults)), exact, 1e-8);
}

#[test]
fn one_call_date_on_a_safe_zero_is_jamshidians_option() {
    let rates = vasicek(0.04, 0.2, 0.05, 0.015);
    let (expiry, loading) = (2.3, rates.zero(2.3, 7.0).loading());
    let deviation = loading * rates.variance(expiry).sqrt();
    let (long, strike) = (100.0 * rates.zero_price(7.0), 80.0 * rates.zero_price(expiry));
    let d = (long / strike).ln() / deviation + 0.5 * deviation;
    let exact = long * normal_cdf(-d) + strike * normal_cdf(d - deviation);
    let critical = (100.0 * rates.zero(expiry, 7.0).price(0.0) / 80.0).ln() / loading;
    let chance = normal_cdf((critical - rates.mean(expiry)) / rates.variance(expiry).sqrt());

    let model = model(Bond::maturing(7.0).call(Call::on(expiry, 80.0)), rates, firm(5000.0, 0.2, 0.0, 0.5));
    let solution = model.solve(&within(0.001), &SolutionDomain::default().times([expiry])).unwrap();
    for claim in [Claim::RisklessCallable, Claim::Bond] {
        assert_covers(solution.price(claim, 0.0, model.today()).unwrap(), exact, 1e-8);
        let boundary = solution.rate_boundary(claim, expiry, 5000.0).unwrap();
        assert_covers(boundary.short_rate_below.level().unwrap(), critical, 0.0);
        assert_covers(boundary.host_price_above.level().unwrap(), 80.0, 0.0);
    }
    let by = model.probabilities(&[2.2, expiry], &within(0.002)).unwrap();
    assert_eq!(by[0].call.value, 0.0);
    assert_covers(by[1].call, chance, 0.0);
}

#[test]
fn with_known_rates_a_safe_bond_is_called_on_the_cheapest_day() {
    let bond = stream(10.0, 0.05).call(Call::starting(0.0, 101.0));
    for volatility in [0.0, 1e-10, 1e-7, 1e-5] {
        for rates in [
            vasicek(0.09, 0.4, 0.02, volatility),
            cir(0.09, 0.4, 0.02, volatility),
            cir(0.09, 0.4, 0.0, volatility),
        ] {
            let called_at =
                |t: f64| 101.0 * rates.zero_price(t) + integrate(|s| 5.0 * rates.zero_price(s), 0.0, t, 1.0);
            let exact = (0..=4000).map(|k| called_at(f64::from(k) / 400.0)).fold(f64::MAX, f64::min);
            let valuation =
                model(bond.clone(), rates, firm(1e4, 0.1, 0.0, 0.5)).value(&Method::default()).unwrap();
            assert!(valuation.tolerance_met);
            assert_covers(valuation.riskless_callable.price, exact, 1e-4);
            assert_covers(valuation.bond.price, exact, 1e-4);
        }
    }
}

#[test]
fn the_grid_prices_a_safe_bond_far_outside_the_feller_condition() {
    for rates in [
        cir(0.0, 0.2, 0.04, 0.3),
        cir(0.03, 0.0, 0.04, 0.15),
        cir(0.12, 1.0, 0.005, 0.25),
        cir(0.0, 0.5, 0.06, 0.01),
    ] {
        // A threshold rule keeps the price from being bounded by the closed form that checks it.
        let model = model(stream(6.0, 0.05), rates, firm(1e5, 0.15, 0.0, -0.5));
        let valuation =
            model.with_default_rule(DefaultRule::Threshold(1.0)).unwrap().value(&Method::default()).unwrap();
        assert!(valuation.tolerance_met);
        assert_covers(valuation.bond.price, valuation.riskless.price.value, 1e-8);
    }
}
