//! Firms implied by their equity.

use credit_firm::history::{Estimator, Observation, fit};
use credit_models::closed_form::ClosedForm;
use credit_models::prelude::*;
use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};

use crate::{assert_covers, cir, firm, vasicek};

fn merton(face: f64, years: f64, rates: ShortRate, firm: Firm) -> ClosedForm {
    ClosedForm::merton(Bond::maturing(years).face(face).build().unwrap().resolve(None).unwrap(), rates, firm)
        .unwrap()
}

/// Hull's textbook example, then FinancePy's tests, each solved again to twelve digits in Python.
#[test]
fn the_textbook_cases_are_met_in_any_unit_of_money() {
    for [equity, shock, face, growth, assets, volatility, distance] in [
        [3.0, 0.8, 10.0, 0.05, 12.3953871886, 0.212304713423, 1.14082565533],
        [2.6406, 0.7103, 4.0, 0.0306, 6.42098341497, 0.300967153742, 1.52370883413],
        [2.6817, 0.3929, 3.5, 0.03, 6.01092678699, 0.175335265954, 3.16790090621],
        [3.977, 0.3121, 3.5, 0.031, 7.306302676, 0.169883904524, 4.42975524394],
        [2.947, 0.4595, 3.2, 0.0302, 5.9905567916, 0.226261833523, 2.79161683185],
        [2.528, 0.6181, 4.0, 0.0305, 6.32314391223, 0.251094892678, 1.81962225667],
    ] {
        for unit in [1e-9, 1.0, 1e15] {
            let model = merton(face * unit, 1.0, ShortRate::flat(0.05).unwrap(), firm(1.0, 2.0, 0.0, 0.0));
            let found = model.implied_firm(Equity::worth(equity * unit).volatility(shock)).unwrap().firm;
            assert!(
                (found.value() / unit - assets).abs() < 1e-9
                    && (found.volatility() - volatility).abs() < 1e-10
            );
            assert!(
                (model.with_firm(found).unwrap().actual_default(growth).unwrap().distance - distance).abs()
                    < 1e-9
            );
        }
    }
}

#[test]
fn merton_needs_no_guess_from_deep_distress_to_no_debt() {
    let mut solved = 0;
    for (assets, volatility, years) in [30.0, 70.0, 100.0, 300.0, 1e5]
        .into_iter()
        .flat_map(|v| [(v, 0.03, 1.0), (v, 0.3, 0.2), (v, 0.25, 10.0), (v, 1.2, 3.0)])
    {
        let model = merton(100.0, years, vasicek(0.03, 0.2, 0.05, 0.005), firm(assets, volatility, 0.0, 0.2));
        let value = model.value().unwrap();
        let Some(shock) = value.equity_volatility.filter(|&shock| shock < 5.0 && value.equity_value > 1e-3)
        else {
            continue;
        };
        let found = model.implied_firm(Equity::worth(value.equity_value).volatility(shock)).unwrap().firm;
        assert!(
            (found.value() / assets - 1.0).abs() < 1e-7
                && (found.volatility() / volatility - 1.0).abs() < 1e-6,
            "{found:?}"
        );
        solved += 1;
    }
    assert!(solved >= 16);
}

#[test]
fn the_two_numerical_models_give_back_their_own_firm() {
    let (truth, start, method) =
        (firm(1.3e9, 0.24, 0.03, -0.2), firm(1e9, 1.0, 0.03, -0.2), Method::default());
    let equity = |value: Estimate, shock: Option<Estimate>| {
        Equity::worth(value.value).volatility(shock.unwrap().value)
    };
    let bond = Bond::maturing(6.0).face(1e9).coupon(0.07).call(Call::starting(2.0, 101.0)).build().unwrap();
    let grid = AcharyaCarpenter::new(bond.resolve(None).unwrap(), cir(0.04, 0.4, 0.05, 0.08), truth).unwrap();
    let steps = ChenGeske::new(
        &[PromisedPayment::due(1.0, 4e8), PromisedPayment::due(5.0, 8e8)],
        vasicek(0.04, 0.2, 0.05, 0.01),
        truth,
    )
    .unwrap();
    let (own, other) = (grid.value(&method).unwrap().bond, steps.equity(&method).unwrap());
    for found in [
        grid.with_firm(start)
            .unwrap()
            .implied_firm(equity(own.equity_value.unwrap(), own.equity_volatility), &method)
            .unwrap(),
        steps
            .with_firm(start)
            .unwrap()
            .implied_firm(equity(other.equity_value, other.equity_volatility), &method)
            .unwrap(),
    ] {
        assert_covers(found.value, 1.3e9, 0.0);
        assert_covers(found.volatility, 0.24, 0.0);
        assert!(found.value.error < 1e6 && found.volatility.error < 1e-3, "{found:?}");
    }
}

#[test]
fn both_estimators_recover_a_simulated_firm_and_their_errors_are_honest() {
    let mut scores = Vec::new();
    for seed in 0..60 {
        let (mut random, mut assets) = (rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed), 125.0f64);
        let observe = |week: i32| {
            let shock: f64 = StandardNormal.sample(&mut random);
            assets *= (0.05 / 52.0 + 0.15 * shock / 52f64.sqrt()).exp();
            let equity = merton(100.0, 1.0, ShortRate::flat(0.03).unwrap(), firm(assets, 0.15, 0.0, 0.0))
                .value()
                .unwrap()
                .equity_value;
            Observation::new(f64::from(week) / 52.0, equity, 100.0).rate(0.03)
        };
        let history: Vec<Observation> = (0..150).map(observe).collect();
        let [duan, kmv] =
            [Estimator::Duan, Estimator::Kmv].map(|estimator| fit(&history, 1.0, estimator).unwrap());
        assert!(duan.log_likelihood >= kmv.log_likelihood - 1e-6);
        assert_covers(duan.volatility, kmv.volatility.value, 0.0);
        assert!(
            (duan.states[149].firm_value.value - assets).abs()
                < 4.0 * duan.states[149].firm_value.error + 1e-3
        );
        scores.push((duan.volatility.value - 0.15) / duan.volatility.error);
    }
    let spread = (scores.iter().map(|z| z * z).sum::<f64>() / 60.0).sqrt();
    assert!((0.75..1.3).contains(&spread), "{spread}");
}
