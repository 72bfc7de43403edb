//! Curves give back their quotes, fitted models give back their curves, and histories their parameters.

use credit_math::quadrature::integrate;
use credit_rates::{Compounding, Curve, RateKind, ShortRate, history};

const TENORS: [f64; 9] = [1.0 / 12.0, 0.125, 0.5, 0.75, 1.0, 2.0, 7.0, 20.0, 30.0];

/// Rising, inverted, negative, and crossing zero.
fn shapes() -> [Vec<(f64, f64)>; 4] {
    [(0.01, 0.045), (0.055, 0.039), (-0.008, -0.001), (-0.006, 0.012)].map(|(short, long): (f64, f64)| {
        TENORS.map(|t| (t, long + (short - long) * (-0.4 * t).exp())).to_vec()
    })
}

#[test]
fn par_bonds_are_worth_par_and_zero_rates_come_back() {
    for (points, per_year) in shapes().iter().flat_map(|points| [1, 2, 4].map(|count| (points, count))) {
        let (par, period) = (Curve::from_par_yields(points, per_year).unwrap(), 1.0 / f64::from(per_year));
        let zeros = Curve::from_zero_rates(points, Compounding::PerYear(per_year)).unwrap();
        for &(maturity, rate) in points {
            let times = (0..200).map(|k| maturity - period * f64::from(k)).filter(|&time| time > 1e-9);
            let coupons: f64 = times.map(|time| rate * time.min(period) * par.discount(time)).sum();
            assert!((coupons + par.discount(maturity) - 1.0).abs() < 1e-13);
            assert!(
                (zeros.discount(maturity) * (1.0 + rate * period).powf(maturity / period) - 1.0).abs()
                    < 1e-13
            );
        }
    }
}

#[test]
fn both_fitted_models_give_back_the_curve_today_and_in_expectation() {
    for points in shapes() {
        let curve = Curve::from_par_yields(&points, 2).unwrap();
        let gaussian =
            ShortRate::hull_white(curve.clone()).mean_reversion(0.1).volatility(0.012).build().unwrap();
        let root = ShortRate::shifted_cir(curve.clone(), 0.03)
            .long_run_rate(0.05)
            .mean_reversion(0.3)
            .volatility(0.1);
        for rates in [gaussian.clone(), root.build().unwrap()] {
            for time in [0.05, 1.5, 12.0, 45.0] {
                assert!(
                    (rates.zero(0.0, time).price(rates.short_rate()) / curve.discount(time) - 1.0).abs()
                        < 1e-13
                );
            }
            let area = integrate(|time| rates.shift(time), 2.0, 7.0, 1.0);
            assert!((area - rates.shift_integral(7.0) + rates.shift_integral(2.0)).abs() < 1e-13);
        }
        // Under the three-year forward measure the rate then is normal about today's forward rate.
        let zero = gaussian.zero(3.0, 9.0);
        let mean =
            zero.price(curve.forward(3.0)) * (0.5 * zero.loading().powi(2) * gaussian.variance(3.0)).exp();
        assert!((mean * curve.discount(3.0) / curve.discount(9.0) - 1.0).abs() < 1e-13);
    }
}

#[test]
fn a_shift_raises_every_zero_rate_alike_and_leaves_the_variance() {
    let curve = Curve::from_par_yields(&shapes()[1], 2).unwrap();
    let builders = [
        ShortRate::vasicek(0.03).long_run_rate(0.05),
        ShortRate::hull_white(curve.clone()),
        ShortRate::shifted_cir(curve, 0.03).long_run_rate(0.05),
    ];
    let random = builders.map(|builder| builder.mean_reversion(0.3).volatility(0.02).build().unwrap());
    let moved = random.clone().map(|rates| rates.with_short_rate(0.07).unwrap());
    for rates in random.into_iter().chain(moved).chain(ShortRate::flat(0.04)) {
        for (rise, time) in [(0.01, 0.1), (0.01, 45.0), (-0.06, 1.5), (-0.06, 12.0)] {
            let shifted = rates.shifted(rise).unwrap();
            let gaps = [
                (rates.log_zero_price(time) - shifted.log_zero_price(time)) / time,
                rates.zero(time, time + 1.0).log_price(0.0) - shifted.zero(time, time + 1.0).log_price(rise),
                shifted.mean(time) - rates.mean(time),
                shifted.short_rate() - rates.short_rate(),
            ];
            assert!(gaps.iter().all(|gap| (gap - rise).abs() < 1e-13), "{gaps:?} for {rates:?}");
            assert_eq!(shifted.variance(time), rates.variance(time));
        }
        assert_eq!(rates.shifted(f64::NAN).unwrap_err().field(), "the rise in rates");
    }
    let cir = ShortRate::cir(0.03).mean_reversion(0.3).long_run_rate(0.05).volatility(0.1).build().unwrap();
    assert_eq!(cir.shifted(0.01).unwrap_err().field(), "rates.kind");
}

#[test]
fn bad_quotes_are_refused_by_name() {
    let message = |points: &[(f64, f64)]| Curve::from_par_yields(points, 2).unwrap_err().to_string();
    assert!(message(&[(1.0, 4.5)]).contains("write 0.045"));
    assert!(message(&[(1.0, 0.04), (1.0, 0.05)]).contains("twice"));
    assert!(message(&[(29.0, 0.01), (30.0, 0.9)]).contains("at 30 years"));
    assert!(message(&[]).contains("0 long"));
}

#[test]
fn a_simulated_history_gives_back_its_parameters() {
    let mut state = 1u64;
    let mut uniform = || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 11) as f64 / (1u64 << 53) as f64
    };
    for (kind, volatility) in [(RateKind::Vasicek, 0.012), (RateKind::Cir, 0.06)] {
        let (mut rate, mut path) = (0.05f64, Vec::new());
        for day in 0..100_000 {
            let shock = (0..12).map(|_| uniform()).sum::<f64>() - 6.0;
            rate += 0.7 * (0.05 - rate) / 365.0
                + volatility * if kind == RateKind::Cir { rate.sqrt() } else { 1.0 } * shock / 365f64.sqrt();
            path.extend((day % 7 < 2).then_some((f64::from(day) / 365.0, rate)));
        }
        let fit = history::fit(kind, &path).unwrap();
        for (found, truth) in
            [(fit.volatility, volatility), (fit.mean_reversion, 0.7), (fit.long_run_rate.unwrap(), 0.05)]
        {
            assert!(
                (found.value - truth).abs() < 3.0 * found.error && found.error < 0.15 * truth,
                "{found:?}"
            );
        }
    }
}
