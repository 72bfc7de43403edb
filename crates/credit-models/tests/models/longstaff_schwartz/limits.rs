//! Limits with a formula, and the edges of the model.

use credit_firm::black_cox::{BlackCoxDebt, Covenant};

use super::*;

#[test]
fn with_a_constant_rate_both_engines_reach_black_and_cox() {
    let firm = firm(150.0, 0.25, 0.02, 0.4);
    for rates in
        [ShortRate::flat(0.05).unwrap(), vasicek(0.05, 0.7, 0.05, 0.0), vasicek(0.05, 0.0, 0.09, 1e-7)]
    {
        let model = LongstaffSchwartz::new(rates, firm, 100.0).unwrap();
        let exact = |t: f64| {
            BlackCoxDebt::new(&firm, &ShortRate::flat(0.05).unwrap(), 100.0, t, Covenant::at(100.0))
                .unwrap()
                .passage_probability()
        };
        for zero in model.zeros(&[0.25, 1.0, 7.3, 30.0], 0.5, &Method::default()).unwrap() {
            assert_covers(zero.forward_default_probability, exact(zero.maturity), 1e-6);
            assert!(zero.spread.unwrap().error < 1.1e-5);
        }
        let miss =
            |steps| (model.recursion(steps).unwrap().default_probability(7.3).unwrap() - exact(7.3)).abs();
        assert!(miss(1600) < 1e-3 && miss(1600) < 0.3 * miss(400));
    }
}

#[test]
fn the_recursion_neither_overflows_nor_cancels() {
    let moments = |speed: f64, level: f64| {
        let recursion = model(vasicek(0.04, speed, level, 0.01), 2.0, 0.2, -0.25).recursion(200).unwrap();
        recursion.default_moments(25.0, 30.0).unwrap()
    };
    let still = moments(0.0, 0.06);
    for speed in [1e-6, 1e-9, 1e-14, 1e-200] {
        assert!((0..2).all(|k| (moments(speed, 0.06)[k] - still[k]).abs() < 20.0 * speed + 1e-13), "{speed}");
    }
    // At βT = 3000 the rate is as good as constant.
    let flat = model(ShortRate::flat(0.04).unwrap(), 2.0, 0.2, 0.0)
        .recursion(200)
        .unwrap()
        .default_moments(25.0, 30.0)
        .unwrap();
    assert!((0..2).all(|k| (moments(100.0, 0.04)[k] / flat[k] - 1.0).abs() < 1e-3));
}

#[test]
fn a_firm_at_or_below_its_threshold_pays_what_is_left_of_each_payment() {
    for (ratio, engine) in [1.0, 0.3].into_iter().flat_map(|ratio| ENGINES.map(|engine| (ratio, engine))) {
        for bond in [Bond::maturing(6.0).coupon(0.07), Bond::maturing(6.0).floating(Floating::plus(0.01))] {
            let value = base(ratio).value(&issue(bond, 0.6), &Method::new(engine)).unwrap();
            assert!(
                (value.price.value - 0.4 * value.riskless_price).abs() < 1e-10 && value.price.error < 1e-10
            );
            assert_eq!(value.forward_default_probability.value, 1.0);
        }
    }
}

#[test]
fn a_bond_that_matures_today_is_worth_its_payment() {
    for engine in ENGINES {
        let value = |ratio| {
            base(ratio).value(&issue(Bond::maturing(0.0).coupon(0.07), 0.6), &Method::new(engine)).unwrap()
        };
        assert_eq!((value(1.0001).price, value(1.0001).spread), (Estimate::exact(100.0), None));
        assert_eq!(value(0.9).price.value, 40.0);
    }
}

#[test]
fn extreme_jobs_are_priced_within_their_bounds() {
    let usual = || vasicek(0.04, 0.3, 0.05, 0.015);
    for (model, maturity) in [
        (model(usual(), 1.0 + 1e-9, 0.2, 0.0), 10.0),
        (model(usual(), 1e11, 0.2, 0.0), 10.0),
        (model(usual(), 1.5, 3.0, 1.0), 10.0),
        (model(usual(), 1.5, 0.2, -1.0), 200.0),
        (model(usual(), 1.01, 0.2, 0.0), 1.0 / 365.0),
        (model(usual(), 1.2, 1e-6, 0.0), 10.0),
        (model(vasicek(0.2, 100.0, 0.01, 0.3), 1.5, 0.2, 0.5), 10.0),
        (model(vasicek(0.12, 0.5, 0.0, 0.0), 1.5, 0.2, 0.5), 10.0),
        (model(vasicek(-0.02, 0.0, 0.0, 0.01), 1.5, 0.2, 0.5), 30.0),
    ] {
        let value = model.value(&issue(Bond::maturing(maturity).coupon(0.05), 0.5), &within(0.02)).unwrap();
        let share = (value.price.value + value.accrued) / (value.riskless_price + value.accrued);
        assert!(value.tolerance_met && (0.5 - 1e-12..=1.0 + 1e-12).contains(&share), "{model:?}: {value:?}");
    }
}

#[test]
fn a_grid_that_has_not_converged_says_so() {
    let method = within(1e-7).with_steps(1).unwrap();
    assert!(!base(1.3).value(&issue(Bond::maturing(10.0), 0.5), &method).unwrap().tolerance_met);
}

#[test]
fn what_the_model_lacks_is_refused_by_name() {
    let flows = |bond: credit_instruments::BondBuilder| bond.build().unwrap().resolve(None).unwrap();
    let field = |error: InputError| error.field().to_owned();
    assert_eq!(field(Issue::new(flows(Bond::maturing(5.0)), 1.2).unwrap_err()), "default.writedown");
    assert_eq!(
        field(Issue::new(flows(Bond::maturing(5.0).call(Call::starting(1.0, 100.0))), 0.5).unwrap_err()),
        "bond.calls"
    );
    let healthy = firm(150.0, 0.2, 0.0, 0.0);
    assert_eq!(
        field(LongstaffSchwartz::new(cir(0.05, 0.5, 0.05, 0.1), healthy, 100.0).unwrap_err()),
        "rates.kind"
    );
    assert_eq!(
        field(LongstaffSchwartz::new(vasicek(0.05, 0.5, 0.05, 0.01), healthy, 0.0).unwrap_err()),
        "default.threshold"
    );
    let floater = flows(Bond::maturing(5.0).floating(Floating::plus(0.0)));
    assert_eq!(
        field(AcharyaCarpenter::new(floater, ShortRate::flat(0.05).unwrap(), healthy).unwrap_err()),
        "bond.floating"
    );
    for engine in ENGINES {
        let method = Method::new(engine).with_steps(10_000_000).unwrap();
        assert!(base(2.0).zeros(&[5.0], 0.5, &method).unwrap_err().to_string().starts_with("method.steps"));
    }
}
