//! A further bond's prices of its own risk (equation 12).

use credit_models::berndt::estimation::*;

use super::estimation::{assert_recovers, dates, simulated};
use super::pricing::{callable, flows};
use super::*;

/// λ₀, λ₁ᵘ and λ₁^η.
fn priced_risk([constant, by_benchmark, by_own]: [f64; 3]) -> Idiosyncratic {
    let mut own = own_factor([-0.003, 2.0, 0.012]);
    own.risk_price = Some(constant);
    own.benchmark_risk_price_slope = Some(by_benchmark);
    own.risk_price_slope = Some(by_own);
    own
}

fn further(bond: CashFlows, rates: AffineRates, own: Idiosyncratic) -> Berndt {
    let mut process = restricted([0.012, 0.0, 2.2, 0.009]).with_risk_neutral_reversion(0.2);
    process.risk_price = -0.1;
    Berndt::new(bond, rates, process, 0.016).unwrap().with_idiosyncratic(own, 0.004).unwrap()
}

#[test]
fn a_zero_and_its_default_follow_the_moments_of_the_papers_equations() {
    // Euler's steps for the means and the covariances of u, η and the integral of their sum.
    let (constant, by_benchmark, by_own) = (-0.7, 40.0, -90.0);
    let drifts = [0.009 * 0.1, 2.0 * -0.003 - 0.012 * constant, 0.0];
    let slopes = [[-0.2, 0.0, 0.0], [-0.012 * by_benchmark, -2.0 - 0.012 * by_own, 0.0], [1.0, 1.0, 0.0]];
    let shocks = [0.009f64, 0.012, 0.0];
    let (mut means, mut covariances) = ([0.004, 0.004, 0.0], [[0.0; 3]; 3]);
    let step = 1e-5;
    for _ in 0..700_000 {
        let times = |row: usize, column: [f64; 3]| (0..3).map(|k| slopes[row][k] * column[k]).sum::<f64>();
        means = [0, 1, 2].map(|i| means[i] + step * (drifts[i] + times(i, means)));
        covariances = [0, 1, 2].map(|i| {
            let shock = |j: usize| f64::from(i == j) * shocks[i].powi(2);
            [0, 1, 2].map(|j| {
                covariances[i][j] + step * (times(i, covariances[j]) + times(j, covariances[i]) + shock(j))
            })
        });
    }
    let survival =
        |weight: f64| (-weight * (7.0 * 0.012 + means[2]) + 0.5 * weight * weight * covariances[2][2]).exp();
    let model = further(
        flows(Bond::maturing(7.0)),
        reference(0.05, 100.0),
        priced_risk([constant, by_benchmark, by_own]),
    );
    let value = model.value(&Method::default()).unwrap();
    assert!((value.price.value / value.riskless_price - survival(1.0)).abs() < 1e-7);
    let default = model.default_probability(7.0, Measure::RiskNeutral, Loss::new(0.5, 0.0).unwrap()).unwrap();
    assert!((default - 1.0 + survival(2.0)).abs() < 1e-7);
}

#[test]
fn four_factors_match_three_where_they_merge_and_the_papers_engine_where_they_do_not() {
    let price = |risk: [f64; 3], method: Method| {
        further(flows(callable(6.0, 0.08, 2.0)), reference(0.05, 100.0), priced_risk(risk))
            .value(&method)
            .unwrap()
            .price
    };
    // The sum is one factor if K̃ + σ·λ₁ᵘ = κ + σ·λ₁^η.
    let merged = price([-0.4, 25.0, -125.0], within(5e-4));
    let apart = price([-0.4, 25.0, -125.00001], Method::default());
    assert!(apart != merged && apart.error <= 0.005);
    assert_covers(apart - merged, 0.0, 0.0);

    let risk = [-0.4, 60.0, -60.0];
    let ours = price(risk, Method::default());
    let papers = price(risk, Method::new(Engine::Paper).with_paths(100_000).unwrap());
    assert!((ours.value - merged.value).abs() > 0.2);
    assert_covers(papers - ours, 0.0, 2.0 * papers.error);
}

#[test]
fn the_prices_of_risk_are_recovered_in_a_second_stage() {
    let process = restricted([0.012, -0.05, 2.2, 0.0102]);
    let history = simulated(&dates(false, 400, 7), &process, 4);
    let first = Estimator::new(&history, Restrictions::fixed_at(&process).unwrap()).fit().unwrap();
    let mut own = priced_risk([-2.5, 10.0, -1200.0]);
    own.mean_reversion = 15.0;
    let prices = Estimator::further(&history, &first).unwrap().simulate(&process, Some(&own), 5).unwrap();
    let estimator = Estimator::further(&prices, &first).unwrap();
    let freed =
        Parameter::IDIOSYNCRATIC_RISK.iter().copied().try_fold(estimator, Estimator::with_price_of_risk);
    let fit = freed.unwrap().fit().unwrap();
    assert_recovers(&fit, &[-0.003, 15.0, 0.012, 0.6, -2.5, 10.0]);
    let last = prices.observations()[399];
    let model = fit.model_on(last.date, &super::estimation::bond(false)).unwrap();
    assert_covers(model.value(&Method::default()).unwrap().price, last.price, 1e-7);

    let alone = Estimator::new(&history, Restrictions::default()).with_price_of_risk(Parameter::RiskPrice);
    assert!(alone.unwrap_err().to_string().contains("a further bond's"));
}
