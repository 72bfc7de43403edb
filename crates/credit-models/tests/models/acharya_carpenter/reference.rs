//! Figures computed elsewhere, and the honesty of the error against much finer solves.

use credit_models::acharya_carpenter::{Claim, SolutionDomain};

use super::*;

#[test]
fn the_reference_cases_are_met_within_the_tolerance_and_the_reported_error() {
    for (model, prices) in reference_cases::all() {
        let valuation = model.value(&Method::default()).unwrap();
        assert!(valuation.tolerance_met);
        assert_covers(valuation.riskless.price, prices[0], 1e-6);
        for (claim, price) in Claim::ALL.into_iter().zip(prices) {
            assert!((valuation.claim(claim).price.value - price).abs() < 0.005);
            assert_covers(valuation.claim(claim).price, price, 0.0006);
        }
    }
}

#[test]
fn the_error_covers_the_gap_to_a_finer_solve() {
    let mut outside = 0;
    for seed in 1000..1020 {
        let model = random::Draw::new(seed).model();
        let coarse = model.value(&Method::default()).unwrap();
        let fine = model.value(&Method::default().with_steps(2 * coarse.steps).unwrap()).unwrap();
        assert!(coarse.tolerance_met, "seed {seed}");
        for claim in Claim::ALL {
            let (coarse, fine) = (coarse.claim(claim).price, fine.claim(claim).price);
            let gap = (coarse.value - fine.value).abs();
            assert!(
                gap <= 3.0 * coarse.error + fine.error + 1e-9,
                "seed {seed}: {coarse:?} against {fine:?}"
            );
            outside += usize::from(gap > coarse.error + 1e-9);
        }
    }
    assert!(outside <= 3, "{outside} of 60 prices");
}

#[test]
fn the_errors_of_boundaries_cover_the_gap_to_a_finer_solve() {
    let (mut found, mut outside) = (0, 0);
    for seed in 4000..4016 {
        let mut draw = random::Draw::new(seed);
        let (rate, flows) = (draw.between(0.01, 0.07), draw.bond());
        let times = [0.0, 0.5, 0.9, 0.95].map(|share| share * flows.maturity());
        let model = AcharyaCarpenter::new(flows, ShortRate::flat(rate).unwrap(), draw.firm()).unwrap();
        let solve = |method: Method| model.solve(&method, &SolutionDomain::default().times(times)).unwrap();
        let coarse = solve(Method::default());
        let fine =
            solve(Method::default().with_steps(4 * coarse.value(model.today()).unwrap().steps).unwrap());
        for time in times {
            let [coarse, fine] =
                [&coarse, &fine].map(|solution| solution.firm_boundaries(Claim::Bond, time, rate).unwrap());
            for (coarse, fine) in
                [(coarse.default_below, fine.default_below), (coarse.call_above, fine.call_above)]
            {
                let Some((coarse, fine)) = coarse.level().zip(fine.level()) else { continue };
                assert!(
                    (coarse.value - fine.value).abs() <= 3.0 * coarse.error + 1e-9,
                    "seed {seed}: {coarse:?} against {fine:?}"
                );
                found += 1;
                outside += usize::from((coarse.value - fine.value).abs() > coarse.error + 1e-9);
            }
        }
    }
    assert!(found > 40 && 20 * outside <= found, "{outside} of {found}");
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    for method in [Method::default(), Method::new(Engine::Paper)] {
        let on = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| high_grade(0.3).value(&method).unwrap())
        };
        assert_eq!(on(1), on(5));
    }
}
