//! Appendix 2's lattice, checked as the appendix checks it and against the grid.

use credit_models::acharya_carpenter::Claim;

use super::*;

#[test]
fn it_matches_a_separate_coding_of_the_appendix() {
    let valuation = high_grade(0.0).value(&Method::new(Engine::Paper)).unwrap();
    assert_eq!(valuation.steps, 175);
    for (claim, price) in Claim::ALL.into_iter().zip([100.8499, 98.7502, 98.8472, 97.5995]) {
        assert!((valuation.claim(claim).price.value - price).abs() < 6e-5);
    }
    let bond = valuation.bond;
    let ours = [
        bond.duration,
        bond.bond_beta,
        bond.host_hedge,
        bond.two_factor_host_hedge,
        bond.two_factor_equity_hedge,
    ];
    for (ours, theirs) in ours.into_iter().zip([3.2974, 0.0779, 0.7413, 0.7810, 0.0536]) {
        assert!(
            (ours.unwrap().value - theirs).abs() < 3e-4 * (1.0 + 5.0 * theirs),
            "{ours:?} against {theirs}"
        );
    }
    // Its distance from the converged 97.6158 is reported, and is more than the default tolerance.
    assert_covers(bond.price, 97.6158, 0.0004);
    assert!(bond.price.error < 0.02 && !valuation.tolerance_met);
}

#[test]
fn the_zero_converges_to_its_closed_form_even_where_the_rate_reaches_zero() {
    // 2κθ/σ² is 6.8, 1, 0.49 and 0.1; the last starts at zero.
    let all = [
        cir(0.05, 0.5, 0.068, 0.1),
        cir(0.03, 0.4, 0.05, 0.2),
        cir(0.03, 0.2, 0.049, 0.2),
        cir(0.0, 0.1, 0.045, 0.3),
    ];
    for rates in all {
        for correlation in [0.0, -0.6] {
            let exact = 100.0 * rates.zero_price(6.0);
            let model = model(Bond::maturing(6.0), rates.clone(), firm(150.0, 0.2, 0.0, correlation));
            let [coarse, fine] =
                [100, 400].map(|steps| (model.lattice_prices(steps).unwrap()[0] - exact).abs());
            assert!(fine < 0.02 && fine < 0.6 * coarse, "{rates:?} {correlation}: {coarse}, then {fine}");
        }
    }
}

#[test]
fn the_european_default_option_matches_simulation() {
    for correlation in [-0.5, 0.5] {
        let (rates, firm) = (cir(0.05, 0.5, 0.068, 0.1), firm(110.0, 0.2, 0.0, correlation));
        let put = |path: &[crate::paths::Point]| [path[100].discount * (100.0 - path[100].firm).max(0.0)];
        let [paths] = crate::paths::simulate(&rates, firm, (5.0, 100, 400_000), put);
        let [host, _, risky, _] = model(Bond::maturing(5.0), rates, firm).lattice_prices(400).unwrap();
        assert!(
            (host - risky - paths.value).abs() < 3.0 * paths.error + 0.01,
            "{} against {paths:?}",
            host - risky
        );
    }
}

#[test]
fn the_engines_agree_on_random_bonds() {
    for seed in 2000..2012 {
        let mut draw = random::Draw::new(seed);
        let model = AcharyaCarpenter::new(draw.bond(), draw.rates(), draw.firm()).unwrap();
        let (grid, lattice) = (model.value(&Method::default()).unwrap(), model.lattice_prices(600).unwrap());
        // The lattice is first order, and meets each date up to a step late.
        let slack = 0.01 + 4.0 * model.cash_flows().maturity() / 600.0;
        for (claim, price) in Claim::ALL.into_iter().zip(lattice) {
            assert_covers(grid.claim(claim).price, price, slack);
        }
    }
}

#[test]
fn a_tolerance_makes_it_refine() {
    let valuation =
        high_grade(0.0).value(&Method::new(Engine::Paper).with_tolerance(0.012).unwrap()).unwrap();
    assert!(valuation.tolerance_met && valuation.steps == 350);
}
