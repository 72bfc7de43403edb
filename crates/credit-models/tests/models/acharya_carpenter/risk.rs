//! Risk numbers read from one solve, against repricing and against what they are meant to do.

use credit_models::acharya_carpenter::Valuation;

use super::*;

#[test]
fn durations_betas_and_hedges_match_repricing() {
    let bond = || Bond::maturing(6.3).face(2500.0).coupon(0.07).call(Call::starting(2.0, 101.0));
    let (rate_shock, firm_shock, correlation) = (0.1 * 0.05f64.sqrt(), 0.25, -0.4);
    let value = |rate: f64, assets: f64| {
        let firm = firm(assets, firm_shock, 0.02, correlation);
        model(bond(), cir(rate, 0.3, 0.06, 0.1), firm).value(&within(0.0005)).unwrap()
    };
    let today = value(0.05, 3400.0);
    let dirty = |v: &Valuation| 25.0 * (v.bond.price.value + v.accrued);
    // The moves in the bond, host, equity, firm and host yield per unit shock to each factor.
    let moves = |up: Valuation, down: Valuation, shocks: f64| {
        let read = |v: &Valuation| {
            let equity = v.bond.equity_value.unwrap().value;
            [
                dirty(v),
                25.0 * v.riskless.price.value,
                equity,
                equity + dirty(v),
                v.riskless.yield_to_maturity.unwrap().value,
            ]
        };
        [0, 1, 2, 3, 4].map(|k| (read(&up)[k] - read(&down)[k]) / shocks)
    };
    let by_rate = moves(value(0.052, 3400.0), value(0.048, 3400.0), 0.004 / rate_shock);
    let by_firm = moves(value(0.05, 3434.0), value(0.05, 3366.0), 0.02 / firm_shock);
    let covariance = |a: usize, b: usize| {
        by_rate[a] * by_rate[b]
            + by_firm[a] * by_firm[b]
            + correlation * (by_rate[a] * by_firm[b] + by_firm[a] * by_rate[b])
    };
    let slope = |a: usize, on: usize| covariance(a, on) / covariance(on, on);
    let (own, equity_delta) = (&today.bond, by_firm[2] / by_firm[3]);
    for (ours, repriced) in [
        (own.duration, -by_rate[0] / by_rate[4] / dirty(&today)),
        (own.bond_beta, slope(0, 3) * 3400.0 / dirty(&today)),
        (own.equity_beta, slope(2, 3) * 3400.0 / (3400.0 - dirty(&today))),
        (own.equity_delta, equity_delta),
        (own.underinvestment_margin, 1.0 / equity_delta - 1.0),
        (own.host_hedge, slope(0, 1)),
        (own.equity_hedge, slope(0, 2)),
    ] {
        assert_covers(ours.unwrap(), repriced, 1e-3 * repriced.abs());
    }
    // The two-factor hedge leaves nothing of either shock.
    let (host, equity) =
        (own.two_factor_host_hedge.unwrap().value, own.two_factor_equity_hedge.unwrap().value);
    for shock in [by_rate, by_firm] {
        assert!((shock[0] - host * shock[1] - equity * shock[2]).abs() < 1e-3 * shock[0].abs());
    }
}

#[test]
fn a_flat_rate_has_a_duration_too() {
    let value = |rate: f64| {
        let model = model(stream(5.0, 0.06), ShortRate::flat(rate).unwrap(), firm(125.0, 0.2, 0.0, 0.0));
        model.value(&within(0.0002)).unwrap().bond
    };
    let repriced = (value(0.049).price.value - value(0.051).price.value) / 0.002 / value(0.05).price.value;
    assert_covers(value(0.05).duration.unwrap(), repriced, 1e-3);
}

#[test]
fn a_price_gives_back_the_firm_value_behind_it() {
    for assets in [90.0, 143.0, 230.0] {
        let price =
            high_grade(0.0).with_firm_value(assets).unwrap().value(&within(0.001)).unwrap().bond.price;
        let implied = high_grade(0.0).implied_firm_value(price.value, &Method::default()).unwrap();
        assert_covers(implied, assets, 0.0);
        assert!(implied.error < 0.05 * assets);
    }
    // Under these thresholds the price falls as the firm gains, and a very weak firm is off the first grid.
    let flat = |coupon: f64, assets: f64| {
        model(
            Bond::maturing(5.25).coupon(coupon),
            ShortRate::flat(0.05).unwrap(),
            firm(assets, 0.25, 0.05, 0.0),
        )
    };
    let forced = |model: AcharyaCarpenter, rule| model.with_default_rule(rule).unwrap();
    for model in [
        forced(flat(0.07, 154.0), DefaultRule::CashFlow),
        forced(flat(0.01, 120.0), DefaultRule::Threshold(95.0)),
        flat(0.07, 4.0),
    ] {
        let price = model.value(&within(0.001)).unwrap().bond.price.value;
        assert_covers(
            model.implied_firm_value(price, &Method::default()).unwrap(),
            model.today().firm_value,
            0.01,
        );
    }
    let error = high_grade(0.0).implied_firm_value(99.5, &Method::default()).unwrap_err().to_string();
    assert!(error.starts_with("market.price is 99.5") && error.contains("98.76"), "{error}");
}
