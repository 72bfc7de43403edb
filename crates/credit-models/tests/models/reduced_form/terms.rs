//! Floaters, sinking funds and perpetuals, in the cases where each is a simpler bond.

use credit_instruments::BondBuilder;
use credit_math::special::normal_cdf;
use credit_models::prelude::*;

use super::{hull_white, market, model, price};
use crate::{assert_covers, inverted};

fn random_spread() -> Spread {
    Spread::constant(0.015).volatility(0.008).mean_reversion(0.3).rate_correlation(-0.5)
}

fn indices(margin: f64) -> [Floating; 3] {
    let [overnight, term, par] =
        [Index::Overnight, Index::Term, Index::ParYield].map(|own| Floating::on(own, margin));
    [overnight, term, par.with_tenor(2.0)]
}

#[test]
fn a_riskless_floater_is_worth_par_at_any_volatility_and_has_no_duration() {
    let rates = hull_white(inverted(), 0.02, 0.03);
    for floating in &indices(0.0)[..2] {
        let bond =
            Bond::maturing(12.0).frequency(Frequency::PerYear(4)).floating(*floating).repayment(5.0, 40.0);
        let value = model(bond, &rates, Spread::constant(0.0)).value(&Method::default()).unwrap();
        assert_covers(value.price, 100.0, 1e-9);
        assert_covers(value.risk.duration, 0.0, 1e-7);
        assert_covers(value.discount_margin.unwrap(), 0.0, 1e-11);
        assert!(value.risk.spread_duration.value > 6.0);
    }
}

/// The bond that pays the par yield for its tenor is worth par on the day that it is set, in every state.
#[test]
fn a_riskless_bond_that_resets_to_its_own_par_yield_is_worth_par_then() {
    let floating = Floating::on(Index::ParYield, 0.0).with_tenor(5.0).starting(3.0);
    let bond = Bond::maturing(18.0).coupon(0.05).floating(floating);
    let to_switch = price(Bond::maturing(3.0).coupon(0.05), &market(), Spread::constant(0.0)).value;
    assert_covers(price(bond.clone(), &market(), Spread::constant(0.0)), to_switch, 1e-8);
    // A call that is never worth using puts each reset on a mesh.
    assert_covers(price(bond.call(Call::on(8.0, 150.0)), &market(), Spread::constant(0.0)), to_switch, 1e-6);
}

#[test]
fn a_floor_at_the_cap_makes_a_fixed_coupon() {
    let callable =
        |bond: BondBuilder| bond.call(Call::on(2.0, 100.0)).call(Call::on(4.0, 100.0)).notice_days(200);
    let fixed = price(callable(Bond::maturing(8.0).coupon(0.055)), &market(), random_spread());
    for floating in indices(0.01) {
        let bond = Bond::maturing(8.0).floating(floating.with_floor(0.055).with_cap(0.055));
        let solution = model(callable(bond), &market(), random_spread()).solve(&Method::default()).unwrap();
        assert_covers(solution.price(), fixed.value, fixed.error);
    }
}

/// A floorlet on a term rate is `1 + floor·τ` calls on the period's zero (Jamshidian, 1989).
#[test]
fn a_term_floor_is_a_strip_of_options_on_zeros() {
    let (rates, floor, spread) = (market(), 0.042, 0.02);
    let floorlet = |k: u32| {
        let (set, paid) = (0.5 * f64::from(k), 0.5 * f64::from(k + 1));
        let held = (1.0 + 0.5 * floor) * rates.zero_price(paid);
        let deviation = (rates.zero(set, paid).loading() * rates.variance(set).sqrt()).max(1e-15);
        let d = (held / rates.zero_price(set)).ln() / deviation + 0.5 * deviation;
        100.0
            * (-spread * paid).exp()
            * (held * normal_cdf(d) - rates.zero_price(set) * normal_cdf(d - deviation))
    };
    let term = Floating::on(Index::Term, 0.0);
    let value = |floating: Floating, calls: &[f64]| {
        let bond = calls.iter().fold(Bond::maturing(6.0), |bond, &time| bond.call(Call::on(time, 200.0)));
        price(bond.floating(floating), &rates, Spread::constant(spread))
    };
    let floored = value(term, &[]).value + (0..12).map(floorlet).sum::<f64>();
    assert_covers(value(term.with_floor(floor), &[]), floored, 1e-9);
    // The same with the floor's kink on meshes.
    assert_covers(value(term.with_floor(floor), &[1.0, 1.5, 4.0]), floored, 1e-6);
}

#[test]
fn a_coupon_that_was_set_below_zero_is_owed_by_the_holder() {
    let value = |fixing: f64| {
        let bond = Bond::maturing(2.25).floating(Floating::on(Index::Term, 0.001).with_fixing(fixing));
        let model = model(bond.call(Call::on(1.25, 100.0)), &market(), Spread::constant(0.0));
        model.solve(&Method::default()).unwrap().price().value + model.cash_flows().accrued()
    };
    assert!((value(0.009) - value(-0.011) - market().zero_price(0.25)).abs() < 1e-9);
}

#[test]
fn a_sinking_bond_is_a_sum_of_bullets_and_its_call_is_on_what_remains() {
    let bullet = |years: f64| Bond::maturing(years).coupon(0.06);
    let sinking = bullet(10.0).repayment(2.0, 25.0).repayment(4.0, 15.0);
    let late_call = |bond: BondBuilder| bond.call(Call::starting(4.0, 101.0)).call_dates(CallDates::Coupon);
    let parts = [(0.25, bullet(2.0)), (0.15, bullet(4.0)), (0.6, late_call(bullet(10.0)))];
    let sum: Estimate =
        parts.into_iter().map(|(share, bond)| price(bond, &market(), random_spread()) * share).sum();
    assert_covers(price(late_call(sinking), &market(), random_spread()), sum.value, sum.error);
}

#[test]
fn a_plain_perpetual_is_a_geometric_series_at_any_rate_above_zero() {
    // At a mean reversion of 0.005 the horizon is brought nearer.
    for (rate, speed) in [(0.04, 0.1), (0.002, 0.1), (0.04, 0.005)] {
        let rates = hull_white(Curve::flat(rate).unwrap(), speed, 0.012);
        let value =
            model(Bond::perpetual().coupon(0.05), &rates, Spread::constant(0.003)).value(&Method::default());
        let (value, half) = (value.unwrap(), 0.5 * (rate + 0.003));
        assert!((value.price.value * half.exp_m1() / 2.5 - 1.0).abs() < 1e-9, "{value:?}");
        assert!((value.risk.duration.value * -(-half).exp_m1() / 0.5 - 1.0).abs() < 1e-3);
        assert_covers(value.z_spread.unwrap(), 0.003, 1e-10);
    }
}

#[test]
fn a_callable_perpetual_is_the_limit_of_long_bonds() {
    let callable = |bond: BondBuilder| {
        bond.coupon(0.08)
            .frequency(Frequency::PerYear(1))
            .call(Call::starting(5.0, 100.0))
            .call_dates(CallDates::Coupon)
    };
    let perpetual = price(callable(Bond::perpetual()), &market(), Spread::constant(0.04));
    let [near, far] =
        [20.0, 150.0].map(|years| price(callable(Bond::maturing(years)), &market(), Spread::constant(0.04)));
    assert_covers(perpetual, far.value, far.error + 1e-3);
    assert!(near.value > perpetual.value + 0.3);
}

#[test]
fn a_perpetual_without_a_finite_value_is_refused_or_said_to_be_infinite() {
    let rates = hull_white(Curve::flat(-0.005).unwrap(), 0.1, 0.005);
    let bond = Bond::perpetual().coupon(0.03);
    let value = model(bond.clone(), &rates, Spread::constant(0.04)).value(&Method::default()).unwrap();
    assert!(value.price.value < 100.0 && value.riskless_price == f64::INFINITY);
    let refusal = model(bond.clone(), &rates, Spread::constant(0.004)).solve(&Method::default()).unwrap_err();
    assert!(refusal.to_string().contains("spread.level"), "{refusal}");
    let wandering = Spread::constant(0.04).volatility(0.001);
    let refusal =
        ReducedForm::new(bond.build().unwrap().resolve(None).unwrap(), rates, wandering).unwrap_err();
    assert_eq!(refusal.field(), "spread.mean_reversion");
}

#[test]
fn a_spread_has_no_cap_near_maturity() {
    for (years, clean) in [(0.04, 16.25), (0.003, 0.5), (0.003, 101.0)] {
        let model = model(Bond::maturing(years), &market(), Spread::constant(0.0));
        let spread = (100.0 * market().zero_price(years) / clean).ln() / years;
        assert_covers(model.solve_at_price(clean, &Method::default()).unwrap().oas(), spread, 1e-8);
        assert!((model.z_spread(clean).unwrap() - spread).abs() < 1e-8);
    }
}
