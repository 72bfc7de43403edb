//! Bonds and notes as sums of single payments, and the firm value that a price implies.

use credit_math::quadrature::points;

use super::*;

#[test]
fn a_continuous_coupon_is_the_integral_of_the_zeros() {
    let (times, weights): (Vec<f64>, Vec<f64>) = points(0.0, 0.1, 0.02).chain(points(0.1, 12.0, 1.0)).unzip();
    let zeros = base(1.1).zeros(&[&times[..], &[12.0]].concat(), 0.5, &within(0.05)).unwrap();
    let coupons: f64 = zeros.iter().zip(weights).map(|(zero, weight)| 8.0 * weight * zero.price.value).sum();
    let value = base(1.1).value(&issue(stream(12.0, 0.08), 0.5), &Method::default()).unwrap();
    assert_covers(value.price, coupons + 100.0 * zeros[times.len()].price.value, 5e-4);
}

#[test]
fn a_dated_note_is_the_sum_of_its_fixed_and_floating_payments() {
    let rates = vasicek(0.04, 1.0, 0.06, 0.001f64.sqrt());
    for (tenor, lag) in [(0.0, None), (10.0, None), (0.0, Some(0.0)), (2.0, Some(0.7))] {
        let floating = Floating::plus(-0.002).with_tenor(tenor).with_fixing(0.031);
        let floating = lag.map_or(floating, |lag| floating.with_reset_lag(lag));
        let bond =
            Bond::maturing(date(2030, 5, 31).unwrap()).floating(floating).day_count(DayCount::Actual360);
        let flows = bond.build().unwrap().resolve(Some(date(2026, 3, 16).unwrap())).unwrap();
        // The yield of the tenor is `level + loading * r`.
        let index = |r: f64| {
            if tenor == 0.0 { r } else { -rates.with_short_rate(r).unwrap().zero_price(tenor).ln() / tenor }
        };
        let (level, loading) = (index(0.0), 10.0 * (index(0.1) - index(0.0)));
        for engine in ENGINES {
            let method = Method::new(engine);
            let zero = |time: f64| base(1.6).zeros(&[time], 0.5, &method).unwrap()[0].price.value;
            let coupon = |period: &credit_instruments::Period| {
                let reset = lag.map_or(period.start, |lag| period.end - lag);
                let paid = |reset: f64| {
                    base(1.6).floating_payments(&[(reset, period.end)], 0.5, &method).unwrap()[0].value.value
                };
                let value = if reset < 0.0 {
                    0.029 * zero(period.end)
                } else {
                    (level - 0.002) * zero(period.end) + loading * paid(reset)
                };
                100.0 * period.fraction * value
            };
            let dirty = flows.periods().iter().map(coupon).sum::<f64>() + 100.0 * zero(flows.maturity());
            let value = base(1.6).value(&Issue::new(flows.clone(), 0.5).unwrap(), &method).unwrap();
            assert!((value.price.value + value.accrued - dirty).abs() < 0.002, "{tenor} {lag:?} {engine:?}");
            // 106 days have passed since 30 November.
            assert!(lag == Some(0.0) || (value.accrued - 2.9 * 106.0 / 360.0).abs() < 1e-12);
        }
    }
}

#[test]
fn a_riskless_note_on_the_yield_of_its_own_period_is_worth_almost_par() {
    // It pays y·Δ where par needs e^(yΔ) − 1, so it falls short by about (yΔ)²/2 a period.
    let note = Bond::maturing(5.0)
        .frequency(Frequency::PerYear(12))
        .floating(Floating::plus(0.0).with_tenor(1.0 / 12.0));
    let shortfall = 100.0 - base(2.0).value(&issue(note, 0.0), &Method::default()).unwrap().price.value;
    assert!((0.055..0.075).contains(&shortfall), "{shortfall}");
}

#[test]
fn durations_match_repricing() {
    let bond = issue(Bond::maturing(8.3).coupon(0.08), 0.5);
    let value = |rate: f64| {
        model(vasicek(rate, 0.4, 0.06, 0.02), 1.7, 0.2, -0.25).value(&bond, &within(0.0005)).unwrap()
    };
    let (down, here, up) = (value(0.039), value(0.04), value(0.041));
    let fall = (down.price.value - up.price.value) / (here.price.value + here.accrued);
    let riskless_yield = |value: &credit_models::longstaff_schwartz::Valuation| {
        value.yield_to_maturity.unwrap().value - value.spread.unwrap().value
    };
    assert_covers(here.short_rate_duration.unwrap(), fall / 0.002, 1e-4);
    assert_covers(here.duration.unwrap(), fall / (riskless_yield(&up) - riskless_yield(&down)), 1e-4);
}

#[test]
fn one_solve_for_many_states_and_bonds_equals_many_solves() {
    let bonds = [
        issue(Bond::maturing(3.0).coupon(0.05), 0.3),
        issue(Bond::maturing(12.0).floating(Floating::plus(0.01)), 0.8),
    ];
    let states = [State::new(0.01, 130.0), State::new(0.09, 350.0), State::new(0.05, 80.0)];
    for (state, values) in states.iter().zip(base(2.0).value_in(&states, &bonds, &Method::default()).unwrap())
    {
        let alone = model(
            vasicek(state.short_rate, 1.0, 0.06, 0.001f64.sqrt()),
            state.firm_value / 100.0,
            0.2,
            -0.25,
        );
        for (bond, together) in bonds.iter().zip(values) {
            let price = alone.value(bond, &Method::default()).unwrap().price;
            assert_covers(together.price, price.value, price.error + 1e-10);
        }
    }
}

#[test]
fn a_price_gives_back_the_ratio_behind_it() {
    for (ratio, writedown, engine) in [
        (1.02, 0.5, Engine::Accurate),
        (3.0, 1.0, Engine::Accurate),
        (1.5, -0.2, Engine::Accurate),
        (2.0, 0.5, Engine::Paper),
    ] {
        let (bond, method) = (issue(Bond::maturing(7.0).coupon(0.06), writedown), Method::new(engine));
        let price = base(ratio).value(&bond, &method).unwrap().price.value;
        assert!(
            (base(9.0).implied_firm_value(&bond, price, &method).unwrap().value / ratio - 100.0).abs() < 0.01
        );
    }
    for price in [20.0, 150.0] {
        let error = base(2.0)
            .implied_firm_value(&issue(Bond::maturing(7.0), 0.5), price, &Method::default())
            .unwrap_err();
        assert!(error.to_string().contains("strictly between"), "{error}");
    }
}
