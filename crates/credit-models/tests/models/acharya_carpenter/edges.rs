//! States at the edge of the model, and inputs that it must refuse.

use credit_models::Error;
use credit_models::acharya_carpenter::{Claim, Exercise, SolutionDomain};

use super::*;

fn refused<T: std::fmt::Debug>(result: Result<T, Error>) -> String {
    match result {
        Err(Error::Input(error)) => error.field().to_owned(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_bond_that_is_called_at_once_is_worth_its_call_price_and_has_no_risk() {
    let bond = Bond::maturing(4.8).coupon(0.12).call(Call::starting(0.0, 102.0));
    let model = model(bond, cir(0.05, 0.5, 0.068, 0.1), firm(250.0, 0.2, 0.0, 0.0));
    let own = model.value(&Method::default()).unwrap().bond;
    assert_eq!(own.exercise, Some(Exercise::Call));
    assert!((own.price.value - 102.0).abs() < 1e-12);
    assert_eq!([own.duration, own.bond_beta, own.host_hedge].map(|x| x.unwrap().value), [0.0; 3]);
    assert_eq!(model.probabilities(&[0.0], &within(0.002)).unwrap()[0].call, Estimate::exact(1.0));
}

#[test]
fn a_firm_in_default_hands_over_its_assets_and_has_no_equity() {
    let weak = high_grade(0.0).with_firm_value(50.0).unwrap();
    for model in [weak.clone(), weak.with_default_rule(DefaultRule::Threshold(60.0)).unwrap()] {
        for engine in [Engine::Accurate, Engine::Paper] {
            let own = model.value(&Method::new(engine)).unwrap().bond;
            assert_eq!((own.exercise, own.price.value), (Some(Exercise::Default), 50.0));
            assert_eq!((own.equity_beta, own.two_factor_equity_hedge), (None, None));
        }
        assert_eq!(model.probabilities(&[1.0], &within(0.002)).unwrap()[0].default.value, 1.0);
    }
}

#[test]
fn the_unit_of_money_changes_nothing() {
    let value = |unit: f64| {
        let bond = Bond::maturing(5.0).face(100.0 * unit).coupon(0.06).call(Call::starting(1.0, 100.0));
        let model = model(bond, vasicek(0.04, 0.3, 0.05, 0.01), firm(140.0 * unit, 0.2, 0.02, 0.1));
        model
            .with_default_rule(DefaultRule::Threshold(70.0 * unit))
            .unwrap()
            .value(&Method::default())
            .unwrap()
            .bond
    };
    for unit in [1e-6, 3e9] {
        let (plain, scaled) = (value(1.0), value(unit));
        assert!((plain.price.value - scaled.price.value).abs() < 1e-8);
        assert!((plain.equity_value.unwrap().value - scaled.equity_value.unwrap().value / unit).abs() < 1e-8);
    }
}

#[test]
fn the_price_moves_smoothly_as_a_call_date_passes_a_coupon_date() {
    let price = |day: f64| {
        let bond = Bond::maturing(5.0).coupon(0.08).call(Call::on(2.0 + day / 365.0, 100.0));
        model(bond, vasicek(0.05, 0.3, 0.05, 0.01), firm(250.0, 0.2, 0.0, 0.0))
            .value(&within(0.001))
            .unwrap()
            .bond
            .price
            .value
    };
    let prices = [-1.0, -1e-4, 0.0, 1e-4, 1.0].map(price);
    assert!(prices.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.01), "{prices:?}");
}

#[test]
fn extreme_jobs_give_finite_prices_within_their_bounds() {
    let rates = || cir(0.05, 0.5, 0.068, 0.1);
    let callable = |maturity| Bond::maturing(maturity).coupon(0.07).call(Call::starting(0.0, 100.0));
    for model in [
        model(callable(1.0 / 365.0), rates(), firm(103.0, 0.2, 0.0, 0.0)),
        model(callable(1e-6), rates(), firm(140.0, 0.2, 0.0, 0.0)),
        model(callable(100.0), rates(), firm(140.0, 0.3, 0.05, 0.0)),
        model(callable(5.0), rates(), firm(140.0, 3.0, 0.0, 1.0)),
        model(callable(5.0), rates(), firm(140.0, 1e-6, 0.02, -1.0)),
        model(callable(5.0), rates(), firm(1e-3, 0.2, 0.0, 0.0)),
        model(callable(5.0), rates(), firm(1e10, 0.2, -0.5, 0.0)),
        model(callable(5.0), cir(0.0, 0.0, 0.0, 1.0), firm(140.0, 0.2, 0.9, 0.5)),
        model(callable(5.0), vasicek(-0.05, 100.0, 0.5, 0.4), firm(140.0, 0.2, 0.0, 0.5)),
        model(callable(30.0), vasicek(0.03, 0.0, 0.03, 0.015), firm(140.0, 0.2, 0.0, 0.5)),
    ] {
        let valuation = model.value(&within(0.05)).unwrap_or_else(|error| panic!("{error}: {model:?}"));
        let price = valuation.bond.price;
        assert!(valuation.tolerance_met, "{:?} {price:?}", model.today());
        assert!(price.value + valuation.accrued > 0.0 && price.value <= 100.0 + 1e-9, "{price:?}");
        assert!(price.value + valuation.accrued <= model.today().firm_value * (1.0 + 1e-12));
    }
}

#[test]
fn what_cannot_be_done_is_refused_by_name() {
    let base = high_grade(0.0);
    for engine in [Engine::Accurate, Engine::Paper] {
        assert_eq!(refused(base.value(&Method::new(engine).with_steps(1_000_000).unwrap())), "method.steps");
    }
    assert_eq!(refused(high_grade(1.0).value(&Method::new(Engine::Paper))), "firm.rate_correlation");
    assert_eq!(refused(base.probabilities(&[5.1], &within(0.002))), "times");
    assert_eq!(base.clone().with_default_rule(DefaultRule::CashFlow).unwrap_err().field(), "firm.payout");

    let solution = base.solve(&Method::default(), &SolutionDomain::default()).unwrap();
    assert_eq!(solution.price(Claim::Bond, 1.0, base.today()).unwrap_err().field(), "time");
    assert_eq!(solution.value(State::new(0.9, 140.0)).unwrap_err().field(), "short_rate");
    assert_eq!(solution.value(State::new(0.05, 1e7)).unwrap_err().field(), "firm_value");

    let century = Bond::maturing(100.0).build().unwrap().resolve(None).unwrap();
    let exploding =
        AcharyaCarpenter::new(century, vasicek(0.03, 0.0, 0.03, 0.02), firm(140.0, 0.2, 0.0, 0.0));
    assert_eq!(exploding.unwrap_err().field(), "rates.volatility");
}

#[test]
fn a_threshold_above_the_call_price_turns_defaults_into_calls() {
    for (rates, level) in [(ShortRate::flat(0.05).unwrap(), 110.0), (vasicek(0.08, 0.5, 0.08, 0.005), 104.0)]
    {
        let ended = |bond: credit_instruments::BondBuilder| {
            let model = model(bond, rates.clone(), firm(125.0, 0.25, 0.0, 0.3))
                .with_default_rule(DefaultRule::Threshold(level));
            model.unwrap().probabilities(&[1.0, 4.9], &Method::default()).unwrap()
        };
        // The coupon is too low to call for any other reason.
        let bond = Bond::maturing(5.0).coupon(0.02);
        for (callable, straight) in
            ended(bond.clone().call(Call::starting(0.0, 100.0))).iter().zip(ended(bond))
        {
            assert_covers(callable.call, straight.default.value, straight.default.error);
            assert!(callable.call.error < 0.005 && callable.default.value == 0.0);
        }
    }
}

#[test]
fn probabilities_of_random_jobs_add_up_and_never_fall() {
    for seed in 3000..3024 {
        let mut model = random::Draw::new(seed).model();
        if seed % 3 == 0 {
            let level = 0.8 * model.today().firm_value;
            model = model.with_default_rule(DefaultRule::Threshold(level)).unwrap();
        }
        let times = [0.3, 0.6, 1.0].map(|share| share * model.cash_flows().maturity());
        let by = model.probabilities(&times, &within(0.05)).unwrap();
        let total = by[2].call + by[2].default;
        assert!(total.value <= 1.0 + total.error + 1e-9 && total.error <= 0.1, "seed {seed}: {total:?}");
        for pair in by.windows(2) {
            for rise in [pair[1].call - pair[0].call, pair[1].default - pair[0].default] {
                assert!(rise.value >= -rise.error - 1e-9, "seed {seed}: {rise:?}");
            }
        }
    }
}

#[test]
fn an_insolvent_firm_waits_for_its_coupon_date() {
    let model =
        model(Bond::maturing(5.25).coupon(0.07), ShortRate::flat(0.05).unwrap(), firm(40.0, 0.25, 0.0, 0.0));
    assert_eq!(model.value(&Method::default()).unwrap().bond.exercise, None);
    let by = model.probabilities(&[0.24, 0.25], &Method::default()).unwrap();
    assert!(by[0].default.value == 0.0 && by[1].default.value > 0.99);
}
