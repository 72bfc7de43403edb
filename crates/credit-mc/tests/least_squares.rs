//! The least-squares method on puts with known values.

#[path = "support/put.rs"]
mod put;

use credit_mc::least_squares::{Regress, Rule, Stopping, View};
use credit_mc::{Block, Goal, Shocks, Simulation};
use put::Put;

/// Longstaff and Schwartz's Table 1 by finite differences, each beside a separate solver's value for 50 dates a year.
/// The rows are spots from 36 to 44; the columns a volatility of 0.2 for one year and two, then of 0.4.
#[rustfmt::skip]
const TABLE_1: [[[f64; 2]; 4]; 5] = [
    [[4.478, 4.47781], [4.840, 4.84023], [7.101, 7.10127], [8.508, 8.50678]],
    [[3.250, 3.25012], [3.745, 3.74476], [6.148, 6.14759], [7.670, 7.66803]],
    [[2.314, 2.31407], [2.885, 2.88456], [5.312, 5.31197], [6.920, 6.91707]],
    [[1.617, 1.61698], [2.212, 2.21236], [4.582, 4.58247], [6.248, 6.24431]],
    [[1.110, 1.10987], [1.690, 1.68983], [3.948, 3.94769], [5.647, 5.64124]],
];

#[test]
fn the_twenty_puts_are_met_out_of_sample() {
    for (k, values) in TABLE_1.as_flattened().iter().enumerate() {
        let put = Put {
            spot: 36.0 + 2.0 * (k / 4) as f64,
            volatility: [0.2, 0.4][k / 2 % 2],
            dates: [50, 100][k % 2],
        };
        let simulation = Simulation::new(1, put.dates).antithetic().seed(k as u64);
        let found = Rule::fit(&put, &simulation, 100_000, Regress::InTheMoney)
            .unwrap()
            .value(&simulation, Goal::paths(100_000))
            .unwrap()
            .value;
        assert!(
            values.iter().all(|value| (found.value - value).abs() <= 3.0 * found.error + 0.01),
            "{k}: {found:?}"
        );
    }
}

#[test]
fn a_rule_fitted_backward_is_as_good() {
    let (put, simulation) = (Put { spot: 36.0, volatility: 0.4, dates: 50 }, Simulation::new(1, 50).sobol());
    let rule = Rule::fit_backward(&put, &simulation, 100_000, Regress::InTheMoney).unwrap();
    let found = rule.value(&simulation, Goal::paths(200_000)).unwrap().value;
    assert!((found.value - TABLE_1[0][2][1]).abs() <= 3.0 * found.error + 0.005, "{found:?}");
}

#[test]
fn the_dual_bound_brackets_the_value_and_exposes_a_poor_rule() {
    // From a separate binomial tree of 20,000 steps.
    const TRUTH: f64 = 2.6712;
    let (put, simulation) =
        (Put { spot: 38.0, volatility: 0.25, dates: 10 }, Simulation::new(1, 10).antithetic().sobol());
    let bounds = |paths: usize| {
        let rule = Rule::fit(&put, &simulation, paths, Regress::InTheMoney).unwrap();
        let low = rule.value(&simulation, Goal::paths(400_000)).unwrap().value;
        [low, low + rule.duality_gap(&simulation, Goal::paths(2048), 1024).unwrap()]
    };
    let (good, poor) = (bounds(50_000), bounds(64));
    for [low, high] in [good, poor] {
        assert!(
            low.value - 3.0 * low.error <= TRUTH && TRUTH <= high.value + 3.0 * high.error,
            "{low:?} {high:?}"
        );
    }
    assert!(
        good[1].value - good[0].value < 0.015 && poor[1].value - poor[0].value > 0.04,
        "{good:?} {poor:?}"
    );
}

/// A call on the same stock, which it never pays to exercise early, with a basis that is only a constant.
struct Call {
    stock: Put,
    overridden: bool,
}

impl Stopping<1> for Call {
    fn dates(&self) -> usize {
        self.stock.dates
    }

    fn start(&self) -> [f64; 1] {
        self.stock.start()
    }

    fn advance(&self, date: usize, state: &mut [Block; 1], shocks: &mut Shocks<'_>) {
        self.stock.advance(date, state, shocks);
    }

    fn observe(&self, date: usize, state: &[Block; 1], view: &mut View) {
        self.stock.observe(date, state, view);
        view.payoff = view.payoff.map(|put| -put);
        view.basis.resize(1, 1.0);
        let later = self.overridden && date + 1 < self.dates();
        view.commitment =
            state[0].map(|spot| if later { spot - 40.0 * (-0.06 * 0.02f64).exp() } else { 0.0 });
    }
}

#[test]
fn uglums_override_saves_a_poor_basis_from_stopping_early() {
    let simulation = Simulation::new(1, 50).sobol();
    let [with, without] = [true, false].map(|overridden| {
        let call = Call { stock: Put { spot: 40.0, volatility: 0.2, dates: 50 }, overridden };
        let rule = Rule::fit(&call, &simulation, 10_000, Regress::All).unwrap();
        let early: f64 =
            rule.probabilities(&simulation, 10_000)[..49].iter().map(|probability| probability.value).sum();
        (rule.value(&simulation, Goal::paths(50_000)).unwrap().value, early)
    });
    // Black and Scholes's value.
    assert!((with.0.value - 4.39582).abs() < 4.0 * with.0.error && with.1 == 0.0);
    assert!(without.0.value < 4.0 && without.1 > 0.3);
}

#[test]
fn threads_change_no_bit() {
    let (put, simulation) = (Put { spot: 38.0, volatility: 0.25, dates: 10 }, Simulation::new(1, 10));
    let value = || {
        Rule::fit(&put, &simulation, 20_000, Regress::All)
            .unwrap()
            .value(&simulation, Goal::paths(5000))
            .unwrap()
    };
    let [one, five] = [1, 5]
        .map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(value));
    assert_eq!(one, five);
}
