//! The structural models on a fitted curve.

use credit_models::cao_wei::WrittenOption;
use credit_models::prelude::*;

use crate::{assert_covers, cir, firm, inverted, vasicek, within};

/// The model that is fitted to `given`'s own zero prices, from a factor with another start and level.
fn refitted(given: &ShortRate) -> ShortRate {
    let points: Vec<(f64, f64)> =
        (1..=8000).map(|k| f64::from(k) / 500.0).map(|t| (t, given.zero_price(t))).collect();
    let curve = Curve::from_discounts(&points).unwrap();
    let start = match given.kind() {
        RateKind::Cir => {
            ShortRate::shifted_cir(curve, given.short_rate()).long_run_rate(given.long_run_rate())
        }
        _ => ShortRate::hull_white(curve),
    };
    start.mean_reversion(given.mean_reversion()).volatility(given.volatility()).build().unwrap()
}

fn assert_agree(given: &ShortRate, price: impl Fn(ShortRate) -> Estimate) {
    let [own, fitted] = [given.clone(), refitted(given)].map(price);
    assert_covers(fitted, own.value, own.error + 2e-4);
}

#[test]
fn a_curve_from_a_model_gives_that_models_prices() {
    let (gaussian, firm) = (vasicek(0.01, 0.3, 0.07, 0.015), firm(150.0, 0.22, 0.02, -0.3));
    let flows = |bond: credit_instruments::BondBuilder| bond.build().unwrap().resolve(None).unwrap();
    let (fixed, floating) = (
        Bond::maturing(7.0).coupon(0.06),
        Bond::maturing(4.0).floating(Floating::plus(0.01).with_tenor(3.0).with_fixing(0.03)),
    );
    for rates in [&gaussian, &cir(0.02, 0.3, 0.06, 0.12)] {
        let callable = flows(fixed.clone().call(Call::starting(1.0, 100.0)));
        assert_agree(rates, |rates| {
            AcharyaCarpenter::new(callable.clone(), rates, firm)
                .unwrap()
                .value(&within(0.002))
                .unwrap()
                .bond
                .price
        });
    }
    for (bond, engine) in [(&fixed, Engine::Accurate), (&floating, Engine::Accurate), (&fixed, Engine::Paper)]
    {
        let issue = Issue::new(flows(bond.clone()), 0.5).unwrap();
        assert_agree(&gaussian, |rates| {
            let price = LongstaffSchwartz::new(rates, firm, 90.0)
                .unwrap()
                .value(&issue, &Method::new(engine))
                .unwrap()
                .price;
            if engine == Engine::Paper { Estimate::exact(price.value) } else { price }
        });
    }
    let option = WrittenOption::new(European::call(100.0, 0.5), crate::firm(100.0, 0.25, 0.0, -0.4));
    assert_agree(&gaussian, |rates| {
        CaoWei::new(PromisedPayment::due(5.0, 130.0), option, rates, crate::firm(150.0, 0.22, 0.0, -0.3))
            .unwrap()
            .value(&Method::default())
            .unwrap()
            .bond_value
    });
}

#[test]
fn on_an_inverted_curve_the_grid_agrees_with_exact_steps_and_with_the_curve() {
    let (flows, firm) = (
        Bond::maturing(6.0).coupon(0.06).build().unwrap().resolve(None).unwrap(),
        firm(140.0, 0.25, 0.0, 0.3),
    );
    let rates = ShortRate::hull_white(inverted()).mean_reversion(0.05).volatility(0.012).build().unwrap();
    let steps = ChenGeske::new(&PromisedPayment::of_bond(&flows).unwrap(), rates.clone(), firm)
        .unwrap()
        .equity(&within(1e-4))
        .unwrap();
    let grid =
        AcharyaCarpenter::new(flows.clone(), rates, firm).unwrap().value(&Method::default()).unwrap().bond;
    assert_covers(grid.price, steps.debt_value.value, 1e-4);
    assert_covers(grid.equity_volatility.unwrap(), steps.equity_volatility.unwrap().value, 1e-5);

    let root = ShortRate::shifted_cir(inverted(), 0.02)
        .long_run_rate(0.03)
        .mean_reversion(0.2)
        .volatility(0.15)
        .build()
        .unwrap();
    let safe = AcharyaCarpenter::new(flows.clone(), root, crate::firm(1e5, 0.1, 0.0, 0.0)).unwrap();
    let on_curve = flows.payments().map(|(time, amount)| amount * inverted().discount(time)).sum();
    assert_covers(safe.value(&Method::default()).unwrap().bond.price, on_curve, 1e-6);
    assert!(safe.value(&Method::new(Engine::Paper)).unwrap_err().to_string().contains("fits no curve"));
}
