//! Par bonds with real dates, and the government's yield.

use credit_instruments::{Bond, Date, DateOrYears, DayCount, Frequency};
use credit_rates::{Compounding, Curve, ShortRate};

fn day(text: &str) -> Date {
    text.parse().unwrap()
}

fn fitted(curve: Curve) -> ShortRate {
    ShortRate::hull_white(curve).mean_reversion(0.03).volatility(0.01).build().unwrap()
}

/// QuantLib 1.44's `PiecewiseLogLinearDiscount` through `FixedRateBondHelper`s at a clean price of 100.
#[test]
fn seasoned_par_bonds_give_quantlibs_curve() {
    let maturities =
        ["2026-01-31", "2027-02-28", "2030-02-28", "2035-02-15", "2054-11-15"].map(|text| day(text).into());
    let points = Vec::from_iter(maturities.into_iter().zip([0.041, 0.04, 0.041, 0.043, 0.046]));
    let curve = Curve::from_dated_par_yields(day("2025-03-17"), &points, 2).unwrap();
    let expected =
        [0.979955179726, 0.942033037350, 0.850657778477, 0.713226119603, 0.402089332600, 0.260336702505];
    for (time, expected) in [0.5, 1.5, 4.0, 8.0, 20.0, 29.0].into_iter().zip(expected) {
        assert!((curve.discount(time) - expected).abs() < 1e-11, "{time}: {}", curve.discount(time));
    }
}

#[test]
fn each_tenors_bond_is_worth_par_on_every_day_of_a_leap_year_and_the_next() {
    let quotes = [(0.25, 0.053), (1.0, 0.048), (2.0, 0.042), (10.0, 0.045), (30.0, 0.0478)];
    let days = std::iter::successors(Some(day("2024-01-01")), |today| today.tomorrow().ok()).take(731);
    for (today, per_year) in days.flat_map(|today| [(today, 1), (today, 2)]) {
        let points = quotes.map(|(years, rate)| (DateOrYears::tenor(today, years), rate));
        let curve = Curve::from_dated_par_yields(today, &points, per_year).unwrap();
        let bill = points[0].0.time("bill", Some(today)).unwrap();
        assert!((curve.discount(bill) * (1.0 + 0.053 * bill) - 1.0).abs() < 1e-14);
        for &(maturity, rate) in &points[2..] {
            let bond = Bond::maturing(maturity).coupon(rate).frequency(Frequency::PerYear(per_year));
            let flows =
                bond.day_count(DayCount::ActualActualIcma).build().unwrap().resolve(Some(today)).unwrap();
            let dirty: f64 = flows.payments().map(|(time, amount)| amount * curve.discount(time)).sum();
            assert!((dirty - flows.accrued() - 100.0).abs() < 1e-10, "{today} to {maturity}: {dirty}");
        }
    }
}

#[test]
fn a_tenor_is_whole_months_or_else_whole_days() {
    let tenor = |years: f64| DateOrYears::tenor(day("2024-08-31"), years).to_string();
    assert_eq!(
        [0.5, 30.0, 28.0 / 365.0, 0.125].map(tenor),
        ["2025-02-28", "2054-08-31", "2024-09-28", "0.125"]
    );
}

#[test]
fn the_governments_yield_is_on_a_straight_line_between_the_quotes() {
    let curve = Curve::from_par_yields(&[(10.0, 0.05), (2.0, 0.03)], 1).unwrap();
    for rates in [fitted(curve.rolled(0.01).unwrap()), fitted(curve)] {
        for (years, expected) in [(0.5, 0.03), (2.0, 0.03), (4.0, 0.035), (10.0, 0.05), (40.0, 0.05)] {
            let found = rates.government_yield(years).unwrap();
            assert!((found.rate - expected).abs() < 1e-15 && found.per_year == 1, "{years}: {found:?}");
            assert!(
                (found.restated(Compounding::PerYear(2)) - 2.0 * ((1.0 + expected).sqrt() - 1.0)).abs()
                    < 1e-15
            );
        }
        assert_eq!(rates.government_yield(0.0), None);
    }
}

#[test]
fn without_quotes_it_is_the_coupon_of_a_par_bond() {
    let flat = ShortRate::flat(0.04).unwrap();
    assert!((flat.government_yield(7.0).unwrap().rate - 2.0 * 0.02f64.exp_m1()).abs() < 1e-15);
    assert!((flat.government_yield(0.25).unwrap().rate - 4.0 * 0.01f64.exp_m1()).abs() < 1e-15);
    let vasicek =
        ShortRate::vasicek(0.02).mean_reversion(0.2).long_run_rate(0.06).volatility(0.01).build().unwrap();
    let zeros = fitted(Curve::from_zero_rates(&[(1.0, 0.02), (9.0, 0.05)], Compounding::Continuous).unwrap());
    // A curve that has moved is no longer that of its quotes.
    let quoted = fitted(Curve::from_par_yields(&[(3.0, 0.04)], 2).unwrap());
    for rates in [vasicek, zeros, quoted.shifted(0.01).unwrap(), quoted.with_short_rate(0.06).unwrap()] {
        let coupon = 0.5 * rates.government_yield(3.0).unwrap().rate;
        let coupons: f64 = (1..=6).map(|k| coupon * rates.zero_price(0.5 * f64::from(k))).sum();
        assert!((coupons + rates.zero_price(3.0) - 1.0).abs() < 1e-14, "{rates:?}");
    }
}
