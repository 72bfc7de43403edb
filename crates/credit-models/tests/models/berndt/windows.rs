//! Call windows against a plain trinomial tree in the spread, under a rate that stands still.

use super::pricing::flows;
use super::*;

/// The tree's steps in a half year. Its own errors are then within the slack that the tests allow.
const STEPS: usize = 10_000;

const RATE: f64 = 0.04;

/// A bond with half-yearly coupons that can be called at par at any time from `first`, and a spread that is a random walk.
#[derive(Clone, Copy)]
struct Case {
    half_years: usize,
    coupon: f64,
    first: f64,
    volatility: f64,
}

/// Today's prices by spread, and the first node at which the issuer waits on each step.
struct Tree {
    spreads: Vec<f64>,
    prices: Vec<f64>,
    boundaries: Vec<usize>,
}

impl Case {
    fn model(self, spread: f64) -> Berndt {
        let mut still = AffineParameters::default();
        (still.volatility, still.shock_loading, still.drift_loading, still.long_run_rate) =
            (0.0, 0.0, 0.0, RATE);
        let bond = Bond::maturing(0.5 * self.half_years as f64)
            .coupon(self.coupon)
            .call(Call::starting(self.first, 100.0));
        let rates = AffineRates::new(still, RATE, 100.0).unwrap();
        Berndt::new(flows(bond), rates, restricted([0.0, 0.0, 0.0, self.volatility]), spread).unwrap()
    }

    fn tree(self) -> Tree {
        let step = 0.5 / STEPS as f64;
        let steps = self.half_years * STEPS;
        let side = (5.5 * (steps as f64 / 3.0).sqrt()) as usize;
        let cell = self.volatility * (3.0 * step).sqrt();
        let spreads =
            Vec::from_iter((0..=2 * side).map(|k| self.coupon - RATE + cell * (k as f64 - side as f64)));
        let discounts = Vec::from_iter(spreads.iter().map(|spread| (-(RATE + spread) * step).exp()));
        let mut prices = vec![100.0; spreads.len()];
        let mut boundaries = vec![0; steps];
        for now in (0..steps).rev() {
            let paid = if (now + 1) % STEPS == 0 { 50.0 * self.coupon } else { 0.0 };
            let accrued = 50.0 * self.coupon * (now % STEPS) as f64 / STEPS as f64;
            let call = if now as f64 * step >= self.first - 1e-9 { 100.0 + accrued } else { f64::MAX };
            prices = averaged(&prices);
            prices
                .iter_mut()
                .zip(&discounts)
                .for_each(|(price, discount)| *price = call.min(discount * (paid + *price)));
            boundaries[now] = prices.partition_point(|&price| price == call);
        }
        Tree { spreads, prices, boundaries }
    }
}

/// One step of the tree, with each end its own outer neighbour.
fn averaged(values: &[f64]) -> Vec<f64> {
    let last = values.len() - 1;
    let inner = values.array_windows().map(|[below, own, above]| (below + 4.0 * own + above) / 6.0);
    let end = |own: usize, next: usize| [(5.0 * values[own] + values[next]) / 6.0];
    end(0, 1).into_iter().chain(inner).chain(end(last, last - 1)).collect()
}

#[test]
fn prices_and_durations_beside_todays_boundary_are_within_their_errors() {
    for case in [
        Case { half_years: 2, coupon: 0.09, first: 0.0, volatility: 0.02 },
        Case { half_years: 6, coupon: 0.06, first: 0.0, volatility: 0.008 },
    ] {
        let Tree { spreads, prices, boundaries } = case.tree();
        for nodes in [-6, 1, 2, 5, 15, 60] {
            let node = boundaries[0].strict_add_signed(nodes);
            let model = case.model(spreads[node]);
            let price = model.value(&Method::default()).unwrap().price;
            let duration = model.effective_duration().unwrap();
            let slope = (prices[node - 1] - prices[node + 1]) / (spreads[node + 1] - spreads[node - 1]);
            assert_covers(price, prices[node], 3e-5);
            assert_covers(duration, slope / prices[node], 0.003);
            assert!(price.error <= 0.005 && duration.error <= 0.02, "{price:?} {duration:?}");
            // Only a bond that is surely called today has no error.
            assert_eq!(
                [price.error == 0.0, duration.error == 0.0],
                [nodes < 0; 2],
                "{nodes} {price:?} {duration:?}"
            );
        }
    }
}

#[test]
fn the_calls_probabilities_are_within_their_errors() {
    for first in [0.0, 1.0] {
        let case = Case { half_years: 6, coupon: 0.07, first, volatility: 0.012 };
        let Tree { spreads, boundaries, .. } = case.tree();
        let middle = spreads.len() / 2;
        let mut alive = Vec::from_iter((0..spreads.len()).map(|node| f64::from(node == middle)));
        let mut called = vec![0.0; case.half_years + 1];
        for (now, &boundary) in boundaries.iter().enumerate() {
            called[now.div_ceil(STEPS)] += alive[..boundary].iter_mut().map(std::mem::take).sum::<f64>();
            alive = averaged(&alive);
        }
        let found = case.model(spreads[middle]).exercise_probabilities(&Method::default()).unwrap();
        assert_eq!(found.len(), called.len());
        for (found, called) in found.iter().zip(called) {
            assert_covers(found.call, called, 0.002);
            assert!(found.call.error < 0.03, "{found:?}");
        }
    }
}

#[test]
fn a_window_of_any_length_has_a_price() {
    for maturity in [5e-8, 1e-6, 1.1e-5, 1e-4, 1e-3] {
        let bond = flows(Bond::maturing(maturity).coupon(0.05).call(Call::starting(0.0, 100.0)));
        let model = Berndt::new(bond, reference(0.05, 100.0), restricted(TABLE_2), 0.02).unwrap();
        // At a yield above the coupon the issuer waits.
        let value = model.value(&Method::default()).unwrap();
        assert_covers(value.price, value.straight_price, 1e-9);
    }
}
