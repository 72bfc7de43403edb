//! Convertibles, target spreads, swaps and the reduced-form models.

use credit_models::chen_geske::{Convention, Conversion, Convertible, Hazard, ShareTiming};

use super::*;
use crate::paths::simulate;

/// The 10% bond of Section 5.2.
fn par_bond() -> ChenGeske {
    let flows = Bond::maturing(30.0)
        .coupon(0.1)
        .frequency(Frequency::PerYear(1))
        .build()
        .unwrap()
        .resolve(None)
        .unwrap();
    ChenGeske::new(&PromisedPayment::of_bond(&flows).unwrap(), stated(), firm(255.0, 0.6, 0.0, -0.25))
        .unwrap()
}

#[test]
fn a_convertible_behind_one_debt_is_the_bond_and_a_call() {
    for volatility in [0.3, 1.5] {
        let (rates, firm) = (stated(), firm(150.0, volatility, 0.0, 0.4));
        let model = model(&[(5.0, 100.0)], rates.clone(), firm);
        let terms = Convertible::maturing(5.0, 0.25).face(10.0).rule(Conversion::Maturity);
        let call = |strike: f64| European::call(strike, 5.0).value(&firm, &rates).unwrap();
        for method in [Method::default(), on_grid()] {
            assert_covers(
                model.convertible(&terms, &method).unwrap().value,
                0.1 * (150.0 - call(100.0)) + 0.25 * call(140.0),
                1e-5,
            );
        }
    }
}

#[test]
fn early_conversion_pays_only_with_a_payout() {
    for (payout, pays) in [(0.0, false), (0.08, true)] {
        let model = model(
            &[(1.0, 5.0), (2.0, 5.0), (3.0, 5.0), (9.0, 60.0)],
            flat(0.04),
            firm(150.0, 0.3, payout, 0.0),
        );
        let value = |rule| {
            model
                .convertible(&Convertible::maturing(3.0, 0.9).rule(rule), &Method::default())
                .unwrap()
                .value
                .value
        };
        let [today, at_maturity, any] =
            [Conversion::Today, Conversion::Maturity, Conversion::AnyDate].map(value);
        assert!(any >= today && any >= at_maturity - 1e-3);
        assert_eq!(any > at_maturity + 0.01, pays, "{any} {at_maturity}");
    }
}

#[test]
fn the_papers_convertible_matches_a_separate_lattice() {
    // A lattice in Python, with ten steps a year, that is good to 0.3.
    let value = |terms: Convertible| section_4().convertible(&terms, &Method::default()).unwrap().value;
    assert_covers(value(Convertible::maturing(4.0, 1.0)), 164.61, 0.3);
    assert_covers(value(Convertible::maturing(4.0, 1.0).timing(ShareTiming::AfterPayment)), 181.6, 0.3);
    assert_covers(value(Convertible::maturing(4.0, 1.0).rule(Conversion::Today)), 83.813986, 1e-6);
}

#[test]
fn a_bond_that_is_the_whole_debt_has_its_price() {
    let (model, method) = (par_bond(), Method::default());
    let claims = model.claims(&method).unwrap();
    assert_covers(model.coupon_bond_price(&claims, 0.1, 30.0).unwrap(), 255.0 - 154.35973, 1e-5);
    assert_eq!(model.coupon_bond_price(&claims, 0.1, 2.5).unwrap_err().field(), "coupon_bond.maturity");
}

#[test]
fn the_schedule_for_a_spread_matches_a_separate_solver() {
    let amounts = section_4().schedule_for_spread(0.01, -1.0, &Method::default()).unwrap();
    assert_covers(amounts[0], 30.168491, 3e-4);
    assert!((amounts[0].value - amounts[9].value - 9.0).abs() < 1e-12 && amounts[0].error < 0.05);
    assert!(section_4().schedule_for_spread(1e-4, 50.0, &Method::default()).is_err());
}

#[test]
fn swaps_and_fits_match_a_separate_solver() {
    let (model, basis_points) = (par_bond(), 1e4);
    let valuation = model.value(&Method::default()).unwrap();
    for (convention, spread) in [(Convention::Printed, 456.83346), (Convention::Inferred, 500.36839)] {
        assert_covers(
            valuation.swaps(Some(100.0), convention).unwrap()[29].par_spread.unwrap() * basis_points,
            spread,
            1e-4,
        );
    }
    for (convention, expected) in
        [(Convention::Printed, [7.9988627, 45.27182]), (Convention::Inferred, [8.3274747, 43.106109])]
    {
        let fit =
            model.hazard_models(Some(100.0), convention).unwrap().fit_jarrow_turnbull(100.0, 26.86).unwrap();
        assert!(
            (100.0 * fit.rate - expected[0]).abs() < 1e-6
                && (100.0 * fit.recovery_rate - expected[1]).abs() < 1e-5
        );
    }
    let reduced = model.hazard_models(None, Convention::Exact).unwrap();
    let value = reduced.duffie_singleton(Hazard::new(0.08, 0.4887).unwrap());
    assert!(
        (value - 104.74).abs() < 0.005
            && (reduced.fit_duffie_singleton(value).unwrap() - 0.08 * 0.5113).abs() < 1e-12
    );
}

#[test]
fn the_cheapest_bond_is_chosen_after_default() {
    let (rates, firm) = (flat(0.03), firm(100.0, 0.5, 0.0, 0.0));
    let valuation =
        model(&[(1.0, 30.0), (3.0, 80.0)], rates.clone(), firm).value(&Method::default()).unwrap();
    let (swap, barrier) =
        (valuation.swaps(None, Convention::Exact).unwrap()[0], valuation.dates[0].barrier.unwrap().value);
    let [average, cheapest] = simulate(&rates, firm, (1.0, 1, 200_000), |path| {
        let assets = path[1].firm;
        let recoveries = [assets / 110.0, (assets.min(30.0) / 30.0).min((assets - 30.0).max(0.0) / 80.0)];
        recoveries.map(|recovery| f64::from(assets < barrier) * path[1].discount * (1.0 - recovery))
    });
    assert_covers(swap.protection_leg, average.value, 3.5 * average.error);
    assert_covers(swap.cheapest_protection_leg, cheapest.value, 3.5 * cheapest.error);
    assert!(swap.delivery_option.value > 0.03);
}
