//! One discretisation: a mesh on each date of decision, and an exact step between each pair.

use std::ops::Range;
use std::sync::Arc;

use credit_instruments::SAME_TIME;
use credit_instruments::contract::{Limits, Opportunity, Right};
use credit_lattice::gauss_hermite::{Mesh, Transition};
use credit_lattice::high_order_density;
use credit_math::InputError;

use super::factors::{Factors, Measure};
use super::layers::{DecisionLayer, DiscountedPayment, too_many_dates};
use crate::grids::Opening;

/// How many standard deviations a mesh reaches each way.
const REACH: f64 = 5.5;

/// The nodes to a step's standard deviation at level 0. The trapezoidal rule sums a Gaussian to about 1e-10 with this many.
const FIRST_DENSITY: f64 = 1.1;

/// A mesh takes the spacing that the one before maps to, which makes the step a convolution, if that is within
/// these multiples of what it needs.
const INHERITED_SPACING: Range<f64> = 0.65..1.05;

/// The most nodes on all the dates together: about 150 MB.
const MAX_NODES: usize = 4_000_000;

/// What each further row of a mesh, and each zero on it, adds to the time that a node takes, as measured.
const ROW_WORK: f64 = 0.4;
const ZERO_WORK: f64 = 0.05;

/// The market that a lattice is rolled back in.
#[derive(Clone, Copy)]
pub(super) struct Market<'a> {
    /// Today's spread level.
    pub spread: f64,
    /// The rise in the riskless zero rate, by maturity.
    pub rise: &'a dyn Fn(f64) -> f64,
}

impl Market<'_> {
    /// Today's curve, at this spread level.
    pub fn at_spread(spread: f64) -> Self {
        Self { spread, rise: &|_| 0.0 }
    }

    /// The log of a payment's value at `now`, where `x` and `y` are 0, with every rate higher by a further `offset`.
    fn log_value(&self, payment: &DiscountedPayment, now: f64, offset: f64) -> f64 {
        payment.log_value.constant
            - self.spread * payment.spread_exposure
            - payment.time * (self.rise)(payment.time)
            + now * (self.rise)(now)
            - offset * (payment.time - now)
    }
}

/// A step from one mesh to the next.
#[derive(Debug, Clone)]
struct MeshStep {
    transition: Transition,
    /// Each node's discount factor over that at the mesh's centre, which no market changes.
    relative_discounts: Vec<f64>,
}

#[derive(Debug, Clone)]
pub(super) struct Lattice {
    factors: Factors,
    layers: Arc<[DecisionLayer]>,
    meshes: Arc<[Mesh]>,
    steps: Arc<[MeshStep]>,
    /// What is added to every rate, in any market, to put the exercise boundary in its true place.
    pub offset: f64,
}

/// Each node's weight in the region where the bond is called, and where it is put.
struct Exercised {
    call: Vec<f64>,
    put: Vec<f64>,
}

/// A mesh for each layer that resolves the steps into and out of it.
fn meshes(layers: &[DecisionLayer], rows: usize, density: f64) -> Vec<Mesh> {
    let mut meshes = vec![Mesh::point()];
    for (k, (step, layer)) in layers.iter().flat_map(|layer| &layer.next).zip(&layers[1..]).enumerate() {
        let onward = layer
            .next
            .as_ref()
            .map_or(1.0, |next| next.moments.deviation() / next.moments.persistence().abs());
        let needed = step.moments.deviation().min(onward) / density;
        let inherited = step.moments.persistence() * meshes[k].spacing();
        let suits = (INHERITED_SPACING.start * needed..INHERITED_SPACING.end * needed).contains(&inherited);
        let mean = layer.basis.mean_for_maturity;
        meshes.push(Mesh::new(
            [mean.min(0.0) - REACH, mean.max(0.0) + REACH],
            if suits { inherited } else { needed },
            rows,
        ));
    }
    meshes
}

impl Lattice {
    /// The meshes get denser with their `level`, from 0.
    pub fn new(factors: Factors, layers: &Arc<[DecisionLayer]>, level: usize) -> Result<Self, InputError> {
        let rows = if factors.has_random_spread() { 3 + 2 * level } else { 1 };
        let meshes = meshes(layers, rows, FIRST_DENSITY * high_order_density(level));
        if meshes.iter().map(Mesh::nodes).sum::<usize>() > MAX_NODES {
            return Err(too_many_dates(layers.len()));
        }
        let steps = layers.iter().flat_map(|layer| &layer.next).zip(meshes.array_windows()).map(
            |(next, [from, to])| {
                let mut relative_discounts = vec![0.0; from.nodes()];
                from.add_exponential(&mut relative_discounts, next.discount.log_value.with_constant(0.0));
                MeshStep { transition: Transition::new(from, to, &next.moments), relative_discounts }
            },
        );
        Ok(Self {
            factors,
            layers: layers.clone(),
            steps: steps.collect(),
            meshes: meshes.into(),
            offset: 0.0,
        })
    }

    /// The number of dates after today.
    pub fn steps(&self) -> usize {
        self.steps.len()
    }

    /// The work of one pricing, in nodes. A node costs more for each further row, and for each zero that is added to it.
    pub fn work(&self) -> f64 {
        let on_layer = |(layer, mesh): (&DecisionLayer, &Mesh)| {
            let rows = mesh.nodes() / mesh.x().count();
            let zeros = layer.payments.len() + layer.decision.later_payments();
            mesh.nodes() as f64 * (1.0 + ROW_WORK * (rows - 1) as f64 + ZERO_WORK * zeros as f64)
        };
        self.layers.iter().zip(&*self.meshes).map(on_layer).sum()
    }

    /// The dirty price per 100.
    pub fn price(&self, market: Market<'_>) -> f64 {
        self.roll_back(0..self.layers.len(), Vec::new(), market)[0]
    }

    /// How far the price moves if the right that has this `opening` must be used there and then. It is 0 within the
    /// exercise region, and grows with the square of the distance from it.
    pub fn gain_from_waiting(&self, opening: Opening, market: Market<'_>) -> f64 {
        let k = self.layers.partition_point(|layer| layer.basis.time < opening.time - SAME_TIME);
        let later = self.roll_back(k + 1..self.layers.len(), Vec::new(), market);
        let mut free = self.continuation(k, &later, market);
        let limits = self.limits(k, &free, market);
        let forced = if opening.right == Right::Call { limits.ceiling } else { limits.floor };
        self.decide(k, &mut free, market, None);
        let today = |values: Vec<f64>| self.roll_back(0..k, values, market)[0];
        forced.map_or(0.0, |forced| (today(forced) - today(free)).abs())
    }

    /// The values on the first of `layers`, from those on the layer after the last.
    fn roll_back(&self, layers: Range<usize>, mut values: Vec<f64>, market: Market<'_>) -> Vec<f64> {
        for k in layers.rev() {
            values = self.continuation(k, &values, market);
            self.decide(k, &mut values, market, None);
        }
        values
    }

    /// Each opportunity with the risk-neutral probability that it is used, were there no default.
    pub fn exercise_probabilities(&self, market: Market<'_>) -> Vec<(Opportunity, f64)> {
        let mut values = Vec::new();
        let mut policy = Vec::new();
        for k in (0..self.layers.len()).rev() {
            values = self.continuation(k, &values, market);
            let mut exercised = Exercised { call: vec![0.0; values.len()], put: vec![0.0; values.len()] };
            self.decide(k, &mut values, market, Some(&mut exercised));
            policy.push(exercised);
        }
        let mut alive = vec![1.0];
        let mut used = Vec::new();
        for (k, (layer, exercised)) in self.layers.iter().zip(policy.iter().rev()).enumerate() {
            if k > 0 {
                let moments =
                    self.factors.step(&self.layers[k - 1].basis, &layer.basis, Measure::RiskNeutral);
                alive = Transition::new(&self.meshes[k - 1], &self.meshes[k], &moments).forward(&alive);
            }
            for (right, weights) in [(Right::Call, &exercised.call), (Right::Put, &exercised.put)] {
                let opportunity =
                    layer.decision.opportunities().find(|opportunity| opportunity.right == right);
                let probability = alive.iter().zip(weights).map(|(alive, weight)| alive * weight).sum();
                used.extend(opportunity.map(|&opportunity| (opportunity, probability)));
            }
            alive
                .iter_mut()
                .enumerate()
                .for_each(|(i, alive)| *alive *= 1.0 - exercised.call[i] - exercised.put[i]);
        }
        used
    }

    fn add(&self, k: usize, values: &mut [f64], payment: &DiscountedPayment, market: Market<'_>) {
        let constant = market.log_value(payment, self.layers[k].basis.time, self.offset);
        self.meshes[k].add_exponential(values, payment.log_value.with_constant(constant));
    }

    /// The bond's value on layer `k` if nobody acts there, from its `later` values on the next:
    /// `V = P(t, t′) · E′[V′ + what is due at t′] + the payments before t′`, with `E′` the forward measure of `t′`.
    fn continuation(&self, k: usize, later: &[f64], market: Market<'_>) -> Vec<f64> {
        let layer = &self.layers[k];
        let mut values = match layer.next.as_ref().zip(self.steps.get(k)) {
            Some((next, step)) => {
                let mut values = step.transition.back(later);
                let discount = market.log_value(&next.discount, layer.basis.time, self.offset).exp();
                for (value, relative) in values.iter_mut().zip(&step.relative_discounts) {
                    *value = (*value + next.payment) * discount * relative;
                }
                values
            }
            None => vec![0.0; self.meshes[k].nodes()],
        };
        layer.payments.iter().for_each(|payment| self.add(k, &mut values, payment, market));
        values
    }

    /// What the calls and puts of layer `k` pay at each of its `nodes`.
    fn limits(&self, k: usize, nodes: &Vec<f64>, market: Market<'_>) -> Limits<Vec<f64>> {
        self.layers[k].decision.limits(nodes, |sum, payment| self.add(k, sum, payment, market))
    }

    /// `V + (floor − V)⁺ − (V − ceiling)⁺`. Each kink is placed from the values before either is corrected.
    fn decide(&self, k: usize, values: &mut Vec<f64>, market: Market<'_>, exercised: Option<&mut Exercised>) {
        let mut limits = self.limits(k, values, market);
        let (called, put) =
            exercised.map(|exercised| (&mut exercised.call[..], &mut exercised.put[..])).unzip();
        if let Some(floor) = &mut limits.floor {
            floor.iter_mut().zip(&*values).for_each(|(floor, value)| *floor -= value);
        }
        if let Some(mut excess) = limits.ceiling {
            excess.iter_mut().zip(&*values).for_each(|(ceiling, value)| *ceiling = value - *ceiling);
            self.meshes[k].add_positive_part(values, -1.0, &excess, called);
        }
        if let Some(shortfall) = limits.floor {
            self.meshes[k].add_positive_part(values, 1.0, &shortfall, put);
        }
    }
}
