//! Zero prices and moments against their own differential equations, solved by Runge–Kutta.

use credit_rates::{Curve, RateKind, ShortRate};

fn runge_kutta(slope: impl Fn([f64; 2]) -> [f64; 2], start: [f64; 2], time: f64) -> [f64; 2] {
    let steps = 20_000;
    let h = time / f64::from(steps);
    let along = |y: [f64; 2], k: [f64; 2], by: f64| [y[0] + by * k[0], y[1] + by * k[1]];
    (0..steps).fold(start, |y, _| {
        let a = slope(y);
        let b = slope(along(y, a, h / 2.0));
        let c = slope(along(y, b, h / 2.0));
        let d = slope(along(y, c, h));
        along(y, [0, 1].map(|i| a[i] + 2.0 * (b[i] + c[i]) + d[i]), h / 6.0)
    })
}

/// Both families, from ordinary parameters down to the limits and far outside Feller's condition.
fn models() -> Vec<ShortRate> {
    let mut models = Vec::new();
    for speed in [0.0, 1e-200, 1e-14, 1e-9, 1e-5, 0.03, 0.5, 4.0] {
        for scale in [0.0, 1e-200, 1e-10, 1e-6, 0.05, 1.0] {
            for (start, volatility) in [(ShortRate::vasicek(0.03), 0.02), (ShortRate::cir(0.03), 0.6)] {
                let start = start.mean_reversion(speed).long_run_rate(0.05);
                models.push(start.volatility(scale * volatility).build().unwrap());
            }
        }
    }
    models
}

/// The variance per year is `constant + proportional * r`.
fn variance_terms(rates: &ShortRate) -> (f64, f64) {
    let variance = rates.volatility().powi(2);
    if rates.kind() == RateKind::Cir { (0.0, variance) } else { (variance, 0.0) }
}

#[test]
fn zero_prices_solve_the_riccati_equations() {
    for rates in models() {
        let (constant, proportional) = variance_terms(&rates);
        let speed = rates.mean_reversion();
        let slope = |[_, b]: [f64; 2]| {
            [-speed * 0.05 * b + 0.5 * constant * b * b, 1.0 - speed * b - 0.5 * proportional * b * b]
        };
        for maturity in [0.0, 0.01, 3.0, 30.0] {
            let [a, b] = runge_kutta(slope, [0.0; 2], maturity);
            let gap = rates.zero_price(maturity) / (a - b * 0.03).exp() - 1.0;
            assert!(gap.abs() < 1e-11, "{rates:?} at {maturity}: {gap}");
            assert!((rates.zero(2.0, 2.0 + maturity).loading() - b).abs() < 1e-10);
        }
    }
}

#[test]
fn moments_solve_their_equations() {
    for rates in models() {
        let (constant, proportional) = variance_terms(&rates);
        let speed = rates.mean_reversion();
        let slope = |[m, v]: [f64; 2]| [rates.drift(m), constant + proportional * m - 2.0 * speed * v];
        let [mean, variance] = runge_kutta(slope, [0.03, 0.0], 7.0);
        assert!((rates.mean(7.0) - mean).abs() < 1e-13, "{rates:?}");
        assert!((rates.variance(7.0) - variance).abs() <= 1e-10 * variance, "{rates:?}");
    }
}

#[test]
fn a_flat_rate_discounts_exponentially_even_when_negative() {
    assert!((ShortRate::flat(-0.01).unwrap().zero_price(10.0) - 0.1f64.exp()).abs() < 1e-15);
}

#[test]
fn bad_parameters_are_named() {
    let cir = |rate| ShortRate::cir(rate).mean_reversion(0.5).long_run_rate(0.05);
    assert_eq!(ShortRate::flat(5.0).unwrap_err().field(), "rates.rate");
    assert_eq!(cir(-0.01).volatility(0.1).build().unwrap_err().field(), "rates.short_rate");
    assert_eq!(cir(0.01).volatility(f64::NAN).build().unwrap_err().field(), "rates.volatility");
    assert_eq!(cir(0.01).build().unwrap_err().value(), "missing");
}

#[test]
fn hull_white_gives_back_its_curve_and_is_vasicek_on_vasiceks_curve() {
    let vasicek =
        ShortRate::vasicek(0.02).mean_reversion(0.3).long_run_rate(0.06).volatility(0.02).build().unwrap();
    let points: Vec<(f64, f64)> =
        (1..=2000).rev().map(|k| f64::from(k) / 100.0).map(|t| (t, vasicek.zero_price(t))).collect();
    let fitted = ShortRate::hull_white(Curve::from_discounts(&points).unwrap())
        .mean_reversion(0.3)
        .volatility(0.02)
        .build()
        .unwrap();
    assert!(points.iter().all(|&(time, factor)| (fitted.zero_price(time) - factor).abs() < 1e-14));
    assert!((fitted.mean(4.005) - vasicek.mean(4.005)).abs() < 1e-7);
    assert!((fitted.zero(4.005, 15.0).price(0.09) - vasicek.zero(4.005, 15.0).price(0.09)).abs() < 1e-7);
    for bad in [&[][..], &[(1.0, 96.0)], &[(1.0, 0.9), (1.0, 0.9)], &[(-1.0, 0.9)], &[(1.0, 0.0)]] {
        assert!(Curve::from_discounts(bad).unwrap_err().field().starts_with("curve.discounts"));
    }
}
