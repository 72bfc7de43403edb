//! Cases that have a formula.

use credit_math::quadrature::integrate;
use credit_math::special::{affine_b, normal_cdf};
use credit_models::prelude::*;

use super::{hull_white, market, model, price};
use crate::{assert_covers, inverted, within};

/// A ten-year zero with one call or put at 6 years, by Margrabe's formula on two risky zeros.
#[test]
fn one_decision_on_a_zero_is_an_exchange_of_two_zeros() {
    let (a, rate) = (0.06, 0.011);
    for (b, own, rho, notice) in [
        (0.0, 0.0, 0.0, 0),
        (0.0, 0.0, 0.0, 365),
        (0.7, 0.012, -0.6, 0),
        (0.02, 0.006, 0.9, 73),
        (0.06, 0.011, -1.0, 0),
    ] {
        let variance =
            |x: f64, s: f64| (rate * x).powi(2) + 2.0 * rho * rate * own * x * s + (own * s).powi(2);
        let zero = |t: f64| {
            let convexity = integrate(
                |u| variance(affine_b(a, u), affine_b(b, u)) - (rate * affine_b(a, u)).powi(2),
                0.0,
                t,
                1.0,
            );
            inverted().discount(t) * (0.5 * convexity - 0.01 * t).exp()
        };
        let gap = |speed: f64, u: f64| affine_b(speed, 10.0 - u) - affine_b(speed, 6.0 - u);
        let deviation =
            integrate(|u| variance(gap(a, u), gap(b, u)), 0.0, 6.0 - f64::from(notice) / 365.0, 1.0)
                .max(1e-20)
                .sqrt();
        let (held, paid) = (100.0 * zero(10.0), 82.0 * zero(6.0));
        let d = (held / paid).ln() / deviation + 0.5 * deviation;
        let call = held * normal_cdf(d) - paid * normal_cdf(d - deviation);

        let spread = Spread::constant(0.01).mean_reversion(b).volatility(own).rate_correlation(rho);
        let bond = Bond::maturing(10.0).notice_days(notice);
        let callable =
            model(bond.clone().call(Call::on(6.0, 82.0)), &market(), spread).value(&within(1e-5)).unwrap();
        assert_covers(callable.price, held - call, 1e-6);
        assert!((callable.straight_price - held).abs() < 1e-8 && callable.tolerance_met);
        if notice == 0 {
            assert_covers(price(bond.put(Put::on(6.0, 82.0)), &market(), spread), paid + call, 1e-6);
        }
    }
}

#[test]
fn the_chance_of_one_call_is_that_of_a_low_rate() {
    let (rates, bond) = (market(), Bond::maturing(10.0).call(Call::on(6.0, 85.0)));
    let zero = rates.zero(6.0, 10.0);
    let critical = (zero.log_price(0.0) - 0.85f64.ln()) / zero.loading();
    let value = model(bond, &rates, Spread::constant(0.0)).value(&within(1e-4)).unwrap();
    assert_covers(
        value.redemptions.call,
        normal_cdf((critical - rates.mean(6.0)) / rates.variance(6.0).sqrt()),
        1e-7,
    );
}

#[test]
fn two_factors_of_one_speed_are_one_factor() {
    let (speed, rate, own, rho): (f64, f64, f64, f64) = (0.2, 0.01, 0.008, -0.4);
    let bond = Bond::maturing(9.0).coupon(0.05).call(Call::starting(1.2, 101.0)).put(Put::on(4.0, 98.0));
    let spread = Spread::constant(0.01).mean_reversion(speed).volatility(own).rate_correlation(rho);
    let both = model(bond.clone(), &crate::vasicek(0.03, speed, 0.04, rate), spread)
        .solve(&within(0.002))
        .unwrap()
        .price();
    let joint = (rate * rate + 2.0 * rho * rate * own + own * own).sqrt();
    let one = price(bond, &crate::vasicek(0.04, speed, 0.05, joint), Spread::constant(0.0));
    assert_covers(both, one.value, one.error);
}

#[test]
fn a_make_whole_call_is_used_only_when_its_spread_is_above_the_bonds() {
    let (bond, rates) =
        (Bond::maturing(8.0).coupon(0.07), hull_white(Curve::flat(0.04).unwrap(), 0.05, 0.01));
    let callable = bond.clone().call(Call::starting(0.0, 100.0).make_whole(0.005));
    let straight = |level: f64| price(bond.clone(), &rates, Spread::constant(level)).value;
    assert_covers(price(callable.clone(), &rates, Spread::constant(0.012)), straight(0.012), 1e-6);
    assert_covers(price(callable.clone(), &rates, Spread::constant(0.001)), straight(0.005), 1e-6);

    // Before a par call it changes nothing at a wide spread, until the spread can tighten.
    let par = bond.call(Call::starting(7.5, 100.0));
    let both = callable.call(Call::starting(7.5, 100.0));
    let (wide, random) =
        (Spread::constant(0.012), Spread::constant(0.012).volatility(0.006).mean_reversion(0.2));
    assert_covers(price(both.clone(), &rates, wide), price(par.clone(), &rates, wide).value, 3e-4);
    let [both, par] =
        [both, par].map(|bond| model(bond, &rates, random).solve(&Method::default()).unwrap().price());
    assert!(both.value < par.value - 0.01, "{both:?} {par:?}");
}

#[test]
fn a_put_window_on_a_worthless_bond_is_used_as_it_opens() {
    let bond = Bond::maturing(20.0).put(Put::starting(2.25, 100.0));
    let value = model(bond, &market(), Spread::constant(0.1)).value(&Method::default()).unwrap();
    assert_covers(value.price, 100.0 * inverted().discount(2.25) * (-0.225f64).exp(), 1e-6);
    assert_covers(value.redemptions.put, 1.0, 1e-6);
}
