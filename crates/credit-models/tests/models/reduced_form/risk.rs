//! Risk numbers against repricing, and refusals.

use credit_models::prelude::*;

use super::{hull_white, market, model, price};
use crate::{assert_covers, within};

#[test]
fn every_sensitivity_matches_a_new_model() {
    let bond =
        Bond::maturing(14.2).coupon(0.055).call(Call::starting(2.0, 100.0)).call_dates(CallDates::Coupon);
    let spread = Spread::constant(0.012).long_run_level(0.008).mean_reversion(0.3);
    let at = |rate: f64, volatility: f64, level: f64| {
        let model = model(bond.clone(), &hull_white(Curve::flat(rate).unwrap(), 0.04, volatility), spread);
        model.with_spread_level(level).unwrap().value(&within(1e-5)).unwrap()
    };
    let base = at(0.04, 0.01, 0.012);
    let (dirty, h) = (base.price.value + base.accrued, 3e-4);
    let ends = |price: &dyn Fn(f64) -> f64| [price(h), price(-h)];
    let [up, down] = ends(&|by| at(0.04 + by, 0.01, 0.012).price.value);
    assert_covers(base.risk.duration, (down - up) / (2.0 * h * dirty), 1e-3);
    assert_covers(base.risk.convexity, (up + down - 2.0 * base.price.value) / (h * h * dirty), 0.5);
    let [up, down] = ends(&|by| at(0.04, 0.01, 0.012 + by).price.value);
    assert_covers(base.risk.spread_duration, (down - up) / (2.0 * h * dirty), 1e-3);
    let [up, down] = ends(&|by| at(0.04, 0.01 + by, 0.012).price.value);
    assert_covers(base.vega, 0.01 * (up - down) / (2.0 * h), 1e-3);
    assert_covers(base.risk.duration, base.key_rate_durations.iter().map(|years| years.value).sum(), 1e-3);
}

#[test]
fn a_zeros_duration_lies_on_its_two_key_rates_and_its_spreads_agree() {
    let value = model(Bond::maturing(8.0), &market(), Spread::constant(0.02).loss(0.5))
        .value(&Method::default())
        .unwrap();
    for (found, truth) in
        value.key_rate_durations.iter().zip([0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 16.0 / 3.0, 8.0 / 3.0, 0.0, 0.0])
    {
        assert_covers(*found, truth, 1e-5);
    }
    assert_covers(value.z_spread.unwrap(), 0.02, 1e-12);
    assert_covers(value.default_probability.unwrap(), 1.0 - (-0.32f64).exp(), 1e-12);
}

#[test]
fn notice_and_fewer_dates_can_only_help_the_holder() {
    let (bond, spread) =
        (Bond::maturing(6.0).coupon(0.08).call(Call::starting(0.0, 100.0)), Spread::constant(0.01));
    let prices = [0, 1, 30, 90].map(|days| price(bond.clone().notice_days(days), &market(), spread).value);
    assert!(
        prices[0] == 100.0 && prices.is_sorted() && prices[1] < 100.01 && prices[3] > 100.1,
        "{prices:?}"
    );
    assert!(price(bond.notice_days(30).call_dates(CallDates::Coupon), &market(), spread).value > prices[3]);
}

#[test]
fn a_price_that_no_spread_gives_is_refused_with_the_remedy() {
    let open = model(
        Bond::maturing(6.0).coupon(0.07).call(Call::starting(0.0, 100.0)),
        &market(),
        Spread::constant(0.0),
    );
    for (price, words) in
        [(101.0, "notice_days"), (100.0, "notice_days"), (1e-200, "above"), (f64::NAN, "market.price")]
    {
        let message = open.solve_at_price(price, &Method::default()).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
