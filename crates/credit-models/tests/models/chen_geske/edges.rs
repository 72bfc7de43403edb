//! Odd schedules and extreme inputs.

use super::*;

#[test]
fn order_repeats_and_zeros_change_nothing() {
    let priced = |debts: &[(f64, f64)]| {
        model(debts, stated(), firm(120.0, 0.3, 0.0, 0.2)).value(&Method::default()).unwrap()
    };
    let plain = priced(&[(1.0, 30.0), (3.0, 80.0)]);
    let messy = priced(&[(3.0, 60.0), (2.0, 0.0), (1.0, 30.0), (5.0, 0.0), (3.0, 20.0), (0.5, 0.0)]);
    let (early, late) = (plain.claims.tranches[0].value, plain.claims.tranches[1].value);
    let none = Estimate::exact(0.0);
    for (tranche, expected) in
        messy.claims.tranches.iter().zip([late * 0.75, none, early, none, late * 0.25, none])
    {
        assert_covers(tranche.value - expected, 0.0, 0.0);
    }
    for (date, expected) in messy.dates.iter().zip([
        Estimate::exact(1.0),
        plain.dates[0].survival,
        plain.dates[0].survival,
        plain.dates[1].survival,
        plain.dates[1].survival,
    ]) {
        assert_covers(date.survival - expected, 0.0, 0.0);
    }
}

#[test]
fn bad_schedules_are_named() {
    let field = |debts: &[PromisedPayment]| {
        ChenGeske::new(debts, stated(), firm(100.0, 0.2, 0.0, 0.0)).unwrap_err().field().to_owned()
    };
    assert_eq!(field(&[]), "debts");
    assert_eq!(field(&[PromisedPayment::due(1.0, 0.0)]), "debts");
    assert_eq!(field(&[PromisedPayment::due(1.0, 5.0), PromisedPayment::due(2.0, -5.0)]), "debts[1].amount");
    assert_eq!(field(&[PromisedPayment::due(0.0, 5.0)]), "debts[0].due");
    assert_eq!(field(&[PromisedPayment::due(1.0, f64::NAN)]), "debts[0].amount");
}

#[test]
fn extreme_inputs_give_finite_numbers_within_the_bounds() {
    let usual = [(1.0, 30.0), (4.0, 70.0)];
    let models = [
        model(&[(1e-6, 30.0), (4.0, 70.0)], stated(), firm(110.0, 0.3, 0.0, 0.0)),
        model(&[(1.0, 30.0), (1.0 + 1.0 / 365.0, 5.0), (30.0, 70.0)], stated(), firm(90.0, 0.3, 0.0, 0.0)),
        model(&usual, stated(), firm(110.0, 0.3, 0.0, 1.0)),
        model(&usual, stated(), firm(110.0, 0.3, 0.0, -1.0)),
        model(&usual, flat(0.05), firm(110.0, 1e-6, 0.0, 0.0)),
        model(&usual, vasicek(0.0, 0.0, 0.0, 1e-7), firm(110.0, 3.0, 0.0, 0.0)),
        model(&usual, vasicek(0.1, 100.0, 0.0, 0.02), firm(1e-3, 0.2, -0.05, 0.3)),
        model(&[(100.0, 1e9)], stated(), firm(1e12, 1.5, 0.1, 0.3)),
    ];
    for (k, model) in models.iter().enumerate() {
        let valuation = model.value(&Method::default()).unwrap();
        let riskless: f64 =
            valuation.dates.iter().map(|date| date.debt.amount * date.riskless_discount_factor).sum();
        let debt = valuation.claims.debt_value;
        assert!(
            debt.value <= riskless + debt.error && valuation.claims.worst_error < 0.01,
            "{k}: {:?}",
            valuation.claims
        );
        assert!(
            !format!("{valuation:?}").contains("NaN") && !format!("{valuation:?}").contains("inf"),
            "{k}"
        );
    }
}

#[test]
fn threads_and_the_unit_of_money_change_nothing() {
    let priced = |threads: usize, unit: f64| {
        let model = model(
            &[(0.7, 30.0 * unit), (2.0, 10.0 * unit), (3.0, 80.0 * unit)],
            stated(),
            firm(120.0 * unit, 0.3, 0.0, 0.2),
        );
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| model.value(&Method::default()).unwrap())
    };
    assert_eq!(priced(1, 1.0), priced(3, 1.0));
    assert!(
        (priced(1, 1e9).claims.equity_value.value / priced(1, 1.0).claims.equity_value.value - 1e9).abs()
            < 1e-2
    );
}
