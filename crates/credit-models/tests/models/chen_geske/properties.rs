//! What must hold for any capital structure, on seeded random ones.

use credit_firm::geske_johnson::Debts;

use super::*;
use crate::paths::simulate;
use crate::random::Draw;

#[test]
fn the_claims_are_the_firm_and_seniority_is_respected() {
    for seed in 0..40 {
        let (debts, rates, firm) = Draw::new(seed).capital_structure();
        let valuation =
            ChenGeske::new(&debts, rates.clone(), firm).unwrap().value(&Method::default()).unwrap();
        let (claims, zero) = (&valuation.claims, Estimate::exact(0.0));
        assert_covers(
            claims.tranches.iter().fold(claims.equity_value, |sum, debt| sum + debt.value),
            firm.value(),
            1e-9,
        );

        // Equation 22 adds up the debt from the forward sweep, which the values do not use.
        let paid = valuation.dates.iter().fold(zero, |sum, date| {
            sum + date.forward_survival * (date.debt.amount * date.riskless_discount_factor)
        });
        assert_covers(paid + valuation.recovery_value - claims.debt_value, 0.0, 1e-5);
        assert_covers(
            valuation.recovery_values.iter().fold(zero, |sum, &part| sum + part) - valuation.recovery_value,
            0.0,
            1e-5,
        );

        // A junior debt never keeps more of its riskless value than the one before.
        let kept: Vec<Estimate> = claims
            .tranches
            .iter()
            .map(|debt| debt.discount_factor.unwrap() * debt.riskless_discount_factor.recip())
            .collect();
        if rates.volatility() == 0.0 && firm.payout() >= 0.0 {
            assert!(
                kept.windows(2).all(|pair| pair[1].value <= pair[0].value + pair[0].error + pair[1].error),
                "{seed}"
            );
        }
        // And the senior debts are worth what they would be without it.
        let senior = ChenGeske::new(&debts[..debts.len().div_ceil(2)], rates, firm)
            .unwrap()
            .claims(&Method::default())
            .unwrap();
        senior
            .tranches
            .iter()
            .zip(&claims.tranches)
            .for_each(|(alone, with)| assert_covers(alone.value - with.value, 0.0, 1e-6));
    }
}

#[test]
fn random_and_fixed_strikes_agree() {
    for seed in 100..120 {
        let mut draw = Draw::new(seed);
        let (debts, _, drawn) = draw.capital_structure();
        let (rates, firm) = (
            flat(draw.between(-0.01, 0.08)),
            firm(drawn.value(), drawn.volatility(), drawn.payout().max(0.0), 0.0),
        );
        let pairs: Vec<(f64, f64)> = debts.iter().take(4).map(|debt| (debt.due, debt.amount)).collect();
        let (fixed, random) = (
            Debts::new(&firm, &rates, &pairs).unwrap(),
            model(&pairs, rates, firm).value(&Method::default()).unwrap(),
        );
        assert_covers(random.claims.equity_value, fixed.equity_value, 1e-6);
        for (k, date) in random.dates.iter().enumerate() {
            assert_covers(random.claims.tranches[k].value, fixed.debt_values[k], 1e-6);
            assert_covers(date.survival, fixed.survival[k], 1e-7);
            assert_covers(date.barrier.unwrap(), fixed.implied_strikes[pairs.len() - 1][k], 1e-4);
        }
    }
}

#[test]
fn the_total_debt_is_acharya_and_carpenters_noncallable_bond() {
    for seed in 200..208 {
        let mut draw = Draw::new(seed);
        let (_, rates, drawn) = draw.capital_structure();
        // With a payout their issuer may default between coupons, which this one cannot.
        let firm = firm(drawn.value(), drawn.volatility(), 0.0, drawn.rate_correlation());
        let flows = Bond::maturing(draw.between(1.0, 8.0))
            .coupon(draw.between(0.02, 0.1))
            .build()
            .unwrap()
            .resolve(None)
            .unwrap();
        let debt = ChenGeske::new(&PromisedPayment::of_bond(&flows).unwrap(), rates.clone(), firm)
            .unwrap()
            .equity(&Method::default())
            .unwrap()
            .debt_value;
        let bond = AcharyaCarpenter::new(flows.clone(), rates, firm)
            .unwrap()
            .value(&Method::default())
            .unwrap()
            .bond
            .price;
        assert_covers(debt - bond, flows.accrued(), 0.0);
    }
}

#[test]
fn exact_steps_and_the_shared_grid_agree() {
    for seed in 300..308 {
        let (debts, rates, firm) = Draw::new(seed).capital_structure();
        let model = ChenGeske::new(&debts, rates, firm).unwrap();
        let [exact, grid] = [Method::default(), on_grid()].map(|method| model.value(&method).unwrap());
        assert_covers(exact.claims.equity_value - grid.claims.equity_value, 0.0, 1e-5);
        if let (Some(exact), Some(grid)) = (exact.claims.equity_volatility, grid.claims.equity_volatility) {
            assert_covers(exact - grid, 0.0, 1e-4);
        }
        for (exact, grid) in exact.dates.iter().zip(&grid.dates) {
            assert_covers(exact.asset_survival - grid.asset_survival, 0.0, 1e-4);
            assert_covers(exact.cheapest_recovery - grid.cheapest_recovery, 0.0, 1e-4);
        }
    }
}

#[test]
fn the_three_measures_match_simulated_paths() {
    let (rates, firm) = (vasicek(0.04, 0.1, 0.05, 0.03), firm(100.0, 0.2, 0.0, 0.5));
    let date = model(&[(8.0, 110.0)], rates.clone(), firm).value(&Method::default()).unwrap().dates[0];
    let simulated = simulate(&rates, firm, (8.0, 64, 100_000), |path| {
        let end = path[64];
        [1.0, end.discount / rates.zero_price(8.0), end.discount * end.firm / 100.0]
            .map(|weight| weight * f64::from(end.firm <= 110.0))
    });
    for (survival, defaults) in
        [date.survival, date.forward_survival, date.asset_survival].into_iter().zip(simulated)
    {
        assert_covers(survival, 1.0 - defaults.value, 3.5 * defaults.error);
    }
    assert!(date.survival.value > date.forward_survival.value + 0.05);
}

#[test]
fn hull_white_on_vasiceks_own_curve_is_vasicek() {
    let points: Vec<(f64, f64)> =
        (1..=10).map(|k| (f64::from(k), stated().zero_price(f64::from(k)))).collect();
    let fitted = ShortRate::hull_white(Curve::from_discounts(&points).unwrap())
        .mean_reversion(0.4)
        .volatility(0.06)
        .build()
        .unwrap();
    let own = section_4();
    let [own, fitted] = [own.clone(), ChenGeske::new(own.debts(), fitted, *own.firm()).unwrap()]
        .map(|model| model.value(&Method::default()).unwrap());
    assert_covers(own.claims.equity_value, 70.566491, 1e-5);
    for k in 0..10 {
        assert_covers(own.claims.tranches[k].value - fitted.claims.tranches[k].value, 0.0, 0.0);
        assert_covers(own.dates[k].survival - fitted.dates[k].survival, 0.0, 0.0);
        assert_covers(own.dates[k].barrier.unwrap() - fitted.dates[k].barrier.unwrap(), 0.0, 1e-3);
    }
}
