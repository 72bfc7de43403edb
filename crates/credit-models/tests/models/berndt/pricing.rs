//! Prices against a separate solver, each other, and limits.

use credit_math::special::normal_cdf;

use super::*;
use crate::random::Draw;

pub(super) fn callable(maturity: f64, coupon: f64, first: f64) -> credit_instruments::BondBuilder {
    Bond::maturing(maturity).coupon(coupon).call(Call::starting(first, 100.0)).call_dates(CallDates::Coupon)
}

pub(super) fn flows(bond: credit_instruments::BondBuilder) -> CashFlows {
    bond.build().unwrap().resolve(None).unwrap()
}

/// The price, from finite differences in Python that are good to 1e-5, and the straight price.
fn cases() -> [(Berndt, [f64; 2]); 3] {
    let mut reverting = restricted([0.025, -0.15, 1.4, 0.02]);
    (reverting.variance_loading, reverting.risk_price, reverting.risk_price_slope) = (4e-5, -0.2, -45.0);
    let stepped =
        callable(7.0, 0.085, 4.0).call(Call::starting(2.0, 104.25)).call(Call::starting(3.0, 102.125));
    let quarterly = callable(3.1, 0.08, 1.1).frequency(Frequency::PerYear(4));
    [
        (
            Berndt::new(
                flows(callable(8.0, 0.07, 3.0)),
                reference(0.045, 95.0),
                restricted([0.012, -0.1, 1.2, 0.009]),
                0.0095,
            ),
            [97.88028, 100.92936848186262],
        ),
        (
            Berndt::new(flows(stepped), reference(0.04, 85.0), reverting, 0.0304),
            [100.17337, 102.04807316535465],
        ),
        (
            Berndt::new(
                flows(quarterly),
                reference(0.07, 110.0),
                restricted([0.03, -0.3, 1.0, 0.025]),
                0.054,
            ),
            [87.4077, 87.60597713762715],
        ),
    ]
    .map(|(model, prices)| (model.unwrap(), prices))
}

#[test]
fn both_engines_match_a_separate_solver_and_each_other() {
    for (model, [price, straight]) in cases() {
        let paper = Method::new(Engine::Paper).with_paths(100_000).unwrap();
        let (ours, papers) = (model.value(&Method::default()).unwrap(), model.value(&paper).unwrap());
        assert_covers(ours.price, price, 2e-5);
        assert!(ours.price.error <= 0.005 && (ours.straight_price - straight).abs() < 1e-6);
        assert!(
            (papers.price.value - price).abs() <= 3.0 * papers.price.error,
            "{:?} against {price}",
            papers.price
        );
        let chances =
            [Method::default(), paper].map(|method| model.redemption_probabilities(&method).unwrap());
        // A rule that is a little off loses next to nothing, but moves calls between dates.
        chances[0]
            .iter()
            .zip(&chances[1])
            .for_each(|(ours, papers)| assert_covers(*ours - *papers, 0.0, 0.012));
        assert_covers(
            model.implied_short_spread(price, &Method::default()).unwrap(),
            model.short_spread(),
            1e-7,
        );
    }
}

#[test]
fn the_dual_bound_is_below_the_price_and_near_it() {
    let (model, [price, _]) = &cases()[2];
    let bound = model.price_lower_bound(&Method::new(Engine::Paper).with_paths(100_000).unwrap()).unwrap();
    assert!(bound.value <= price + 2.0 * bound.error && bound.value > price - 0.02, "{bound:?}");
}

#[test]
fn one_call_on_a_zero_under_a_still_rate_is_blacks_formula() {
    let mut still = AffineParameters::default();
    (still.volatility, still.shock_loading, still.drift_loading, still.long_run_rate) = (0.0, 0.0, 0.0, 0.03);
    // The nearest call needs the close-up grid.
    for expiry in [0.004, 0.3, 3.0] {
        let zero = |term: f64| (-0.05 * term + 1e-4 * term.powi(3) / 6.0).exp();
        let strike = 100.1 * zero(6.0) / zero(expiry);
        let bond = flows(Bond::maturing(6.0).call(Call::on(expiry, strike)));
        let model = Berndt::new(
            bond,
            AffineRates::new(still, 0.03, 100.0).unwrap(),
            restricted([0.0, 0.0, 1.0, 0.01]),
            0.02,
        )
        .unwrap();
        let deviation = 0.01 * (6.0 - expiry) * f64::sqrt(expiry);
        let d = (100.0 * zero(6.0) / (strike * zero(expiry))).ln() / deviation + 0.5 * deviation;
        let exact = 100.0 * zero(6.0) * normal_cdf(-d) + strike * zero(expiry) * normal_cdf(d - deviation);
        assert_covers(model.value(&within(2e-4)).unwrap().price, exact, 0.0);
        // The call comes if the spread has fallen far enough.
        let critical = ((100.0 / strike).ln() + 1e-4 * (6.0 - expiry).powi(3) / 6.0) / (6.0 - expiry) - 0.05;
        let called: f64 = model
            .redemption_probabilities(&within(2e-4))
            .unwrap()
            .iter()
            .rev()
            .skip(1)
            .map(|chance| chance.value)
            .sum();
        assert!((called - normal_cdf(critical / (0.01 * expiry.sqrt()))).abs() < 2e-4, "{expiry} {called}");
    }
}

#[test]
fn a_window_under_a_gaussian_rate_matches_the_two_factor_grid() {
    // A spread of 0 with a variance factor that hardly moves leaves Vasicek, and a vast firm never defaults.
    let mut gaussian = AffineParameters::default();
    (gaussian.volatility, gaussian.shock_loading, gaussian.drift_loading, gaussian.risk_price) =
        (1.5e-5, 0.0, 0.0, 0.0);
    gaussian.long_run_variance = 1e6;
    for first in [0.0, 1.2] {
        let bond = flows(Bond::maturing(4.2).coupon(0.058).call(Call::starting(first, 100.0)));
        let ours = Berndt::new(
            bond.clone(),
            AffineRates::new(gaussian, 0.06, 1e6).unwrap(),
            SpreadProcess::default(),
            0.0,
        )
        .unwrap();
        let theirs =
            AcharyaCarpenter::new(bond, vasicek(0.06, 0.34, 0.0568, 0.015), firm(1e5, 0.1, 0.0, 0.0))
                .unwrap();
        let price = ours.value(&Method::default()).unwrap().price;
        assert_covers(price - theirs.value(&within(0.001)).unwrap().bond.price, 0.0, 0.0);
        assert!(price.error < 0.01, "{price:?}");
    }
}

#[test]
fn prices_are_ordered_and_errors_cover_a_finer_grid() {
    for seed in 0..6 {
        let model = Draw::new(seed).affine();
        let (usual, fine) = (model.value(&Method::default()).unwrap(), model.value(&within(0.001)).unwrap());
        assert_covers(usual.price, fine.price.value, fine.price.error);
        assert!(usual.price.value <= usual.straight_price);
        let wider =
            model.with_short_spread(model.short_spread() + 0.002).unwrap().value(&Method::default()).unwrap();
        assert!(wider.price.value <= usual.price.value, "{seed}");
    }
}

#[test]
fn a_further_bond_is_one_spread_with_both_volatilities() {
    let (bond, rates) = (flows(callable(6.0, 0.07, 2.0)), reference(0.05, 100.0));
    let benchmark = Berndt::new(bond.clone(), rates, restricted([0.012, -0.05, 2.2, 0.009]), 0.01).unwrap();
    let further = benchmark
        .clone()
        .with_idiosyncratic(own_factor([-0.003, 14.0, 0.012]), -0.002)
        .unwrap()
        .value(&Method::default())
        .unwrap();
    let merged = Berndt::new(bond, rates, restricted([0.0, -0.05, 1.0, 0.015]), 0.008)
        .unwrap()
        .value(&Method::default())
        .unwrap();
    assert!((further.price.value - merged.price.value).abs() < 1e-6);
    assert_eq!(
        further.call_uncorrected_spread,
        benchmark.value(&Method::default()).unwrap().call_corrected_spread
    );
}

#[test]
fn default_probabilities_follow_the_spread_under_each_measure() {
    let model =
        |process| Berndt::new(flows(Bond::maturing(5.0)), reference(0.05, 100.0), process, 0.03).unwrap();
    let mut process = SpreadProcess::default();
    (process.constant, process.mean_reversion, process.volatility, process.risk_price_slope) =
        (0.01, 2.0, 1e-9, -2e9);
    let chance =
        |measure| model(process).default_probability(2.0, measure, Loss::new(0.5, 0.004).unwrap()).unwrap();
    assert!((chance(Measure::RiskNeutral) + (-0.026 * 2.0 / 0.5f64).exp_m1()).abs() < 1e-9);
    assert!((chance(Measure::Actual) + (-(0.012 - 0.01 * (-4f64).exp_m1()) / 0.5).exp_m1()).abs() < 1e-9);
}

#[test]
fn a_long_bond_without_reversion_is_warned_of_and_then_refused() {
    let model = |maturity: f64| {
        Berndt::new(flows(Bond::maturing(maturity)), reference(0.0511, 107.4), restricted(TABLE_2), 0.00893)
    };
    assert!(
        model(10.0).unwrap().long_bond_warning().is_none()
            && model(30.0).unwrap().long_bond_warning().unwrap().contains("reversion of 0.000")
    );
    assert!(model(100.0).unwrap_err().to_string().contains("risk-neutral mean reversion"));
}

#[test]
fn a_fifty_year_note_takes_few_steps_and_is_just_below_the_papers_price() {
    let rates =
        AffineRates::from_swap_rates(AffineParameters::default(), [(2.0, 0.0161), (10.0, 0.0235)]).unwrap();
    let bond = flows(callable(49.0, 0.0535, 5.0).frequency(Frequency::PerYear(4)));
    let model = Berndt::new(bond, rates, restricted([0.0, 0.0, 0.0, 0.003]), 0.0185).unwrap();
    let ours = model.value(&Method::default()).unwrap();
    assert!(ours.tolerance_met && ours.steps < 1200, "{ours:?}");
    // A fitted rule is not quite the best, which can only raise the price.
    let papers = model.value(&Method::new(Engine::Paper)).unwrap().price;
    assert!(
        (-3.0 * papers.error..3.0 * papers.error + 0.1).contains(&(papers.value - ours.price.value)),
        "{papers:?}"
    );
}

#[test]
fn a_budget_limits_the_work_and_a_tighter_tolerance_is_no_worse() {
    let (model, [price, _]) = &cases()[0];
    let limited = |seconds: f64| model.value(&within(1e-9).with_budget(seconds).unwrap()).unwrap();
    let (usual, brief, longer) = (model.value(&Method::default()).unwrap(), limited(0.01), limited(0.5));
    assert!(!longer.tolerance_met && brief.steps <= usual.steps && usual.steps < longer.steps);
    assert!(longer.price.error < usual.price.error);
    assert_covers(longer.price, *price, 2e-5);
}
