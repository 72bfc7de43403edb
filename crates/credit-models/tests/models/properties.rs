//! What must hold between two solves of one seeded job. Bounds, monotonicity and the unit of money are in each model's
//! `trials.toml`, which the tests of `credit-jobs` run.

use credit_models::prelude::*;
use rayon::prelude::*;

use crate::random::Draw;

/// Calls `check` with the generator of each of `count` seeds.
fn each(count: u64, check: impl Fn(Draw) + Sync) {
    (9000..9000 + count).into_par_iter().for_each(|seed| {
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(Draw::new(seed))));
        assert!(outcome.is_ok(), "seed {seed}");
    });
}

/// They must agree within this many `times` their errors.
#[track_caller]
fn assert_agree(a: Estimate, b: Estimate, times: f64) {
    assert!((a.value - b.value).abs() <= times * (a.error + b.error) + 1e-9, "{a:?} {b:?}");
}

#[test]
fn a_reduced_form_price_gives_its_spread_back() {
    each(40, |mut draw| {
        let (model, method) = (draw.reduced_form(), Method::default());
        let solution = model.solve(&method).unwrap();
        if solution.risk().duration.value > 0.5 {
            assert_agree(
                model.solve_at_price(solution.price().value, &method).unwrap().oas(),
                solution.oas(),
                1.0,
            );
        }
    });
}

#[test]
fn without_default_the_reduced_form_model_is_acharya_carpenters() {
    each(24, |mut draw| {
        let (flows, rates, firm) = (draw.bond(), draw.gaussian(), draw.firm());
        let steps = ReducedForm::new(flows.clone(), rates.clone(), Spread::constant(0.0)).unwrap();
        let grid = AcharyaCarpenter::new(flows, rates, firm).unwrap().value(&Method::default()).unwrap();
        assert_agree(steps.solve(&Method::default()).unwrap().price(), grid.riskless_callable.price, 2.0);
    });
}
