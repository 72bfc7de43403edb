//! The grid and the lattice against closed forms.

use credit_lattice::adi::{Axis, Backward, Bounds, Coefficients, Edge, Forward, Spacing, Step};
use credit_lattice::binomial::{Branch, Lattice, Node, Process};
use credit_lattice::{Goal, Refinement};
use credit_math::special::normal_cdf;

fn log_axis(intervals: usize, lower: f64, edge: Edge) -> Axis {
    Axis::logarithmic(Spacing::new(lower, 2.0).cluster(0.0, 0.3).nodes(intervals), edge, Edge::Flat).unwrap()
}

/// The lesser of two correlated assets, both worth 1 today, in a year.
fn worse_of_two(multiplier: usize, correlation: f64) -> f64 {
    let (x, y) = (
        log_axis(17 * multiplier, -2.0, Edge::Proportional),
        log_axis(13 * multiplier, -2.1, Edge::Proportional),
    );
    let (first, second) = (x.nodes().to_vec(), y.nodes().to_vec());
    let mut claim = Backward::new(x, y, |i, _| first[i].exp());
    claim.cap(|_, j| second[j].exp());
    let market = Coefficients::default().x(0.05, 0.3).y(0.05, 0.2).correlation(correlation).discount(0.05);
    for _ in 0..12 * multiplier {
        claim.step(Step::new(1.0 / (12 * multiplier) as f64), |_| market, Bounds::default());
    }
    claim.surface().at(0.0, 0.0).value
}

#[test]
fn the_cross_term_gives_margrabes_formula_within_the_reported_error() {
    for correlation in [-1.0_f64, -0.5, 0.0, 0.7] {
        let exact = 2.0 * normal_cdf(-0.5 * (0.09 + 0.04 - 0.12 * correlation).sqrt());
        let solve = |multiplier| Ok::<_, ()>(worse_of_two(multiplier, correlation));
        let solves = Refinement::run(Goal::tolerance(5e-5, 32), solve, |l| l.estimate(|x| *x).error).unwrap();
        let price = solves.estimate(|x| *x);
        assert!(
            price.error <= 5e-5 && (price.value - exact).abs() < price.error,
            "{price:?} against {exact}"
        );
    }
}

#[test]
fn the_scheme_is_second_order() {
    let [a, b, c] = [4, 8, 16].map(|multiplier| worse_of_two(multiplier, -0.5));
    let order = ((a - b) / (b - c)).log2();
    assert!((1.8..2.2).contains(&order), "{order}");
}

#[test]
fn forward_and_backward_both_give_the_first_passage_probability() {
    let (barrier, drift, volatility): (f64, f64, f64) = (-0.3, 0.04, 0.25);
    let log_drift = drift - 0.5 * volatility * volatility;
    let exact = normal_cdf((barrier - log_drift) / volatility)
        + (2.0 * log_drift * barrier / volatility.powi(2)).exp()
            * normal_cdf((barrier + log_drift) / volatility);
    // The second factor moves, and is correlated, but cannot change the answer.
    let market = |y: f64| Coefficients::default().x(drift, volatility).y(-y, 0.2).correlation(0.5);
    let axes = || {
        let y = Axis::linear(Spacing::new(-1.0, 1.0).nodes(20), Edge::Linear, Edge::Linear).unwrap();
        (log_axis(150, barrier, Edge::Barrier), y)
    };
    let (x, y) = axes();
    let mut claim = Backward::new(x, y, |i, _| f64::from(i == 0));
    let (x, y) = axes();
    let mut mass = Forward::new(x, y, [0.0, 0.0]);
    let mut stopped = 0.0;
    for k in 0..200 {
        let step = Step::new(0.005).barrier(1.0).damped(k < 2);
        claim.step(step, market, Bounds::default());
        stopped += mass.step(step, market, None).iter().sum::<f64>();
    }
    assert!((claim.surface().at(0.0, 0.0).value - exact).abs() < 1e-4);
    assert!((stopped - exact).abs() < 1e-4, "{stopped} against {exact}");
    assert!((stopped + mass.stop(|_, _| 1.0) - 1.0).abs() < 1e-12);
}

#[test]
fn bad_nodes_are_refused() {
    for nodes in [vec![0.0, 1.0], vec![0.0, 2.0, 1.0], vec![0.0, f64::NAN, 1.0]] {
        assert!(Axis::linear(nodes, Edge::Flat, Edge::Flat).is_err());
    }
}

/// Two random walks, one with a drift of several jumps a step.
struct Walks;

impl Process for Walks {
    type State = [f64; 2];

    fn at(&self, step: usize, node: Node) -> ([f64; 2], [Branch; 2]) {
        (node.map(|k| (2 * k - step as i64) as f64), [Branch::with_drift(0.2), Branch::with_drift(-4.5)])
    }
}

#[test]
fn the_lattice_keeps_its_moments_through_skips_and_pruning() {
    let payoff =
        |step, &[x, y]: &[f64; 2], later| if step == 300 { [x, y, (x - 60.0).powi(2)] } else { later };
    let root = Lattice::new(Walks, 300).unwrap().roll_back(payoff);
    for (value, exact) in root.values.iter().zip([60.0, -1350.0, 300.0 * 0.96]) {
        assert!((value - exact).abs() < 1e-7, "{value} against {exact}");
    }
    let slopes = root.regression(|v| 2.0 * v[0] - 3.0 * v[1], |v| v[0] + v[1], |v| v[1]);
    assert!((slopes[0] - 2.0).abs() < 1e-9 && (slopes[1] + 5.0).abs() < 1e-9);
}
