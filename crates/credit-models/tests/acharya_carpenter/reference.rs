//! Figures computed elsewhere, and the honesty of the error against much finer solves.

use credit_models::acharya_carpenter::Claim;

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
fn any_number_of_threads_gives_the_same_bits() {
    for method in [Method::default(), Method::new(Engine::Paper)] {
        let on = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| high_grade(0.3).value(&method).unwrap())
        };
        assert_eq!(on(1), on(5));
    }
}
