//! Merton and Black–Cox, against the grids that contain them as limits.

use credit_firm::black_cox::Covenant;
use credit_models::closed_form::ClosedForm;

use super::*;

fn zero(maturity: f64) -> CashFlows {
    Bond::maturing(maturity).face(250.0).build().unwrap().resolve(None).unwrap()
}

fn assert_same(closed: &ClosedForm, grid: &AcharyaCarpenter) {
    let (ours, theirs) = (closed.value().unwrap(), grid.value(&within(0.001)).unwrap().bond);
    assert_covers(theirs.price, ours.price, 1e-9);
    assert_covers(theirs.spread.unwrap(), ours.spread.unwrap(), 1e-9);
    assert_covers(theirs.duration.unwrap(), ours.duration.unwrap(), 1e-4);
    let by = grid.probabilities(&[grid.cash_flows().maturity()], &within(0.001)).unwrap();
    assert_covers(by[0].default, ours.default_probability, 1e-5);
    assert!((closed.implied_firm_value(ours.price).unwrap() / grid.today().firm_value - 1.0).abs() < 1e-9);
}

#[test]
fn merton_under_vasicek_is_acharya_carpenters_zero() {
    let (rates, firm) = (vasicek(0.03, 0.2, 0.05, 0.02), firm(330.0, 0.25, 0.02, 0.5));
    let merton = ClosedForm::merton(zero(8.0), rates.clone(), firm).unwrap();
    assert_same(&merton, &AcharyaCarpenter::new(zero(8.0), rates, firm).unwrap());
    let value = merton.value().unwrap();
    assert!(value.forward_default_probability > value.default_probability + 0.01);
}

#[test]
fn black_cox_is_acharya_carpenters_zero_with_a_threshold() {
    for level in [180.0, 270.0] {
        let (rates, firm) = (ShortRate::flat(0.04).unwrap(), firm(330.0, 0.25, 0.02, 0.0));
        let grid = AcharyaCarpenter::new(zero(5.0), rates.clone(), firm).unwrap();
        let grid = grid
            .with_default_rule(DefaultRule::Threshold(level))
            .unwrap()
            .with_shortfall(Shortfall::Defaults);
        let closed = ClosedForm::black_cox(zero(5.0), rates, firm, Covenant::at(level)).unwrap();
        if level < 250.0 {
            assert_same(&closed, &grid);
        } else {
            assert_covers(
                grid.value(&within(0.001)).unwrap().bond.price,
                closed.value().unwrap().price,
                1e-9,
            );
        }
    }
}

#[test]
fn mertons_equity_volatility_is_that_of_hulls_example() {
    // Assets solved elsewhere from an equity of 3 with a volatility of 80%.
    let flows = Bond::maturing(1.0)
        .face(10.0)
        .frequency(Frequency::Continuous)
        .build()
        .unwrap()
        .resolve(None)
        .unwrap();
    let firm = firm(12.3953871886, 0.212304713423, 0.0, 0.0);
    let value = ClosedForm::merton(flows, ShortRate::flat(0.05).unwrap(), firm).unwrap().value().unwrap();
    let ours = [
        value.equity_value,
        value.equity_volatility.unwrap(),
        value.spread.unwrap(),
        value.distance_to_default.unwrap(),
    ];
    for (ours, theirs) in ours.into_iter().zip([3.0, 0.8, 0.0123662487756, 1.14082565533]) {
        assert!((ours - theirs).abs() < 1e-9, "{ours} against {theirs}");
    }
}

#[test]
fn edges_have_their_values_and_bad_jobs_are_named() {
    let (flat, weak) = (|| ShortRate::flat(0.05).unwrap(), firm(200.0, 0.2, 0.0, 0.0));
    let due = ClosedForm::merton(zero(0.0), flat(), weak).unwrap().value().unwrap();
    assert_eq!((due.price, due.default_probability, due.spread), (80.0, 1.0, None));
    let taken = ClosedForm::black_cox(zero(3.0), flat(), weak, Covenant::at(200.0)).unwrap().value().unwrap();
    assert_eq!((taken.debt_value, taken.default_probability, taken.equity_volatility), (200.0, 1.0, None));

    let coupons = Bond::maturing(3.0).coupon(0.05).build().unwrap().resolve(None).unwrap();
    assert_eq!(ClosedForm::merton(coupons, flat(), weak).unwrap_err().field(), "bond.coupon");
    assert_eq!(
        ClosedForm::merton(zero(3.0), cir(0.05, 0.5, 0.05, 0.1), weak).unwrap_err().field(),
        "rates.kind"
    );
    let error = ClosedForm::merton(zero(3.0), flat(), weak).unwrap().implied_firm_value(90.0).unwrap_err();
    assert_eq!(error.field(), "market.price");
}
