//! Figures from a Chebyshev collocation solver and from a literal coding of the recursion, simulation,
//! and the honesty of the error.

use super::*;

#[test]
fn the_reference_zeros_are_met_by_both_engines() {
    // Rates; ratio, volatility, correlation, writedown, maturity; exact price, riskless price, Q, printed price.
    #[rustfmt::skip]
    let cases = [
        ([0.035, 0.4, 0.045, 0.012], [2.6, 0.23, -0.15, 0.55, 7.0], [71.29157508, 74.8321179377, 0.0860239003, 71.2718216196]),
        ([0.03, 0.15, 0.05, 0.014], [1.8, 0.18, 0.35, 0.45, 20.0], [36.42637312, 43.740574482, 0.3715950467, 35.9770344972]),
        ([0.05, 0.8, 0.045, 0.018], [1.08, 0.27, 0.1, 0.8, 0.75], [39.951235, 96.4105020477, 0.7320165575, 39.9713490943]),
        ([0.11, 2.5, 0.05, 0.05], [3.2, 0.35, -0.45, 1.0, 30.0], [9.34352835, 21.912345205, 0.5735952376, 9.31252710011]),
    ];
    for (r, [ratio, volatility, correlation, writedown, maturity], [exact, riskless, chance, printed]) in
        cases
    {
        let model = model(vasicek(r[0], r[1], r[2], r[3]), ratio, volatility, correlation);
        let [grid, paper] = ENGINES.map(|engine| {
            model.value(&issue(Bond::maturing(maturity), writedown), &Method::new(engine)).unwrap()
        });
        assert!(grid.tolerance_met && grid.forward_default_probability.error < 2e-4);
        assert_covers(grid.price, exact, 1e-6);
        assert_covers(grid.forward_default_probability, chance, 1e-8);
        assert!((grid.riskless_price - riskless).abs() < 1e-8 && (paper.price.value - printed).abs() < 1e-7);
        assert_covers(paper.price, exact, 1e-6);
        assert!(!paper.tolerance_met);
    }
}

#[test]
fn the_reference_floating_note_is_met() {
    let note = issue(Bond::maturing(7.0).floating(Floating::plus(0.01)), 0.55);
    let value =
        model(vasicek(0.035, 0.4, 0.045, 0.012), 2.6, 0.23, -0.15).value(&note, &Method::default()).unwrap();
    assert!(value.tolerance_met);
    assert_covers(value.price, 101.45809, 1e-5);
}

#[test]
fn slopes_match_and_duration_is_negative_beside_the_threshold() {
    let zeros = base(1.05).zeros(&[1.0, 3.0, 10.0], 0.9, &Method::default()).unwrap();
    zeros
        .iter()
        .zip([0.51419, 0.35257, 0.16967])
        .for_each(|(zero, slope)| assert_covers(zero.rate_slope, slope, 2e-5));
    let printed = base(1.05).zeros(&[1.0], 0.9, &Method::new(Engine::Paper)).unwrap();
    assert!((printed[0].rate_slope.value - 0.52729).abs() < 2e-5);
    assert!(
        base(1.05)
            .value(&issue(Bond::maturing(2.0), 0.9), &Method::default())
            .unwrap()
            .duration
            .unwrap()
            .value
            < 0.0
    );
    assert_covers(
        base(2.0).floating_payments(&[(1.0, 1.0)], 0.5, &Method::default()).unwrap()[0].rate_slope,
        0.31933,
        1e-5,
    );
}

#[test]
fn it_holds_when_rates_are_far_more_volatile_than_the_assets() {
    // η·B(T)/σ is 2.9. A Brownian bridge gives each step's chance of not touching the threshold.
    let (rates, firm) = (vasicek(0.02, 0.1, 0.03, 0.015), firm(130.0, 0.05, 0.0, 0.5));
    let model = LongstaffSchwartz::new(rates.clone(), firm, 100.0).unwrap();
    let [lost, defaulted, floating] = crate::paths::simulate(&rates, firm, (30.0, 300, 100_000), |path| {
        let clear = |pair: &[crate::paths::Point]| {
            let [a, b] = [0, 1].map(|k| (pair[k].firm / 100.0).ln().max(0.0));
            -(-2.0 * a * b / (0.0025 * 0.1)).exp_m1()
        };
        let passed = 1.0 - path.windows(2).map(clear).product::<f64>();
        [path[300].discount * passed, passed, path[300].discount * passed * path[250].rate]
    });
    let method = Method::default();
    let zero = model.value(&issue(Bond::maturing(30.0), 1.0), &method).unwrap();
    assert!(zero.tolerance_met);
    assert_covers(zero.forward_default_probability * rates.zero_price(30.0), lost.value, 3.0 * lost.error);
    assert_covers(model.default_probabilities(&[30.0]).unwrap()[0], defaulted.value, 3.0 * defaulted.error);
    let paid = model.floating_payments(&[(25.0, 30.0)], 1.0, &method).unwrap()[0];
    assert_covers(Estimate::exact(paid.riskless_value) - paid.value, floating.value, 3.0 * floating.error);
}

#[test]
fn the_error_covers_the_gap_to_a_finer_solve() {
    let mut outside = 0;
    for seed in 0..40 {
        let (model, issue) = random::Draw::new(seed).first_passage();
        let coarse = model.value(&issue, &Method::default()).unwrap();
        let fine = model.value(&issue, &Method::default().with_steps(2 * coarse.steps).unwrap()).unwrap();
        let gap = (coarse.price.value - fine.price.value).abs();
        assert!(
            coarse.tolerance_met && gap <= 3.0 * coarse.price.error + 1e-9,
            "seed {seed}: {coarse:?} against {fine:?}"
        );
        outside += usize::from(gap > coarse.price.error + 1e-9);
    }
    assert!(outside <= 2, "{outside} of 40");
}
