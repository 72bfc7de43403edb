//! One discretisation: a mesh on each date of decision, and an exact step between each pair.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use credit_instruments::SAME_TIME;
use credit_instruments::contract::{Limits, Opportunity, Right};
use credit_lattice::gauss_hermite::{Kink, Mesh, Transition};
use credit_lattice::high_order_density;
use credit_math::InputError;

use super::factors::{Factors, Measure};
use super::floating::FloatingPayment;
use super::layers::{DecisionLayer, Owed, StepToNext, too_many_dates};
use super::market::{Market, Outlook};
use crate::grids::Opening;

/// How many standard deviations a mesh reaches each way.
const REACH: f64 = 5.5;

/// The nodes to a step's standard deviation at level 0. The trapezoidal rule sums a Gaussian to about 1e-10 with this many.
const FIRST_DENSITY: f64 = 1.1;

/// A mesh takes the spacing that the one before maps to, which makes the step a convolution, if that is within
/// these multiples of what it needs.
const INHERITED_SPACING: Range<f64> = 0.65..1.05;

/// The most nodes on all the dates together. Their exercise policy takes about 200 MB for each right.
const MAX_NODES: usize = 24_000_000;

/// The steps from this many nodes are kept, in about 25 MB. Any later ones are set up again for each pricing.
const KEPT_NODES: usize = 1_000_000;

/// What each further row of a mesh, and each zero on it, adds to the time that a node takes, as measured.
const ROW_WORK: f64 = 0.4;
const ZERO_WORK: f64 = 0.05;

/// With a random spread, each row meets a floor's kink at another place, and their errors largely cancel.
const BEND_WITH_ROWS: f64 = 3.0;

/// A step from one mesh to the next.
#[derive(Debug, Clone)]
struct MeshStep {
    transition: Transition,
    /// Each node's discount factor over that at the mesh's centre, which no market changes.
    relative_discounts: Vec<f64>,
}

impl MeshStep {
    fn new(next: &StepToNext, from: &Mesh, to: &Mesh) -> Self {
        let mut relative_discounts = vec![0.0; from.nodes()];
        from.add_exponential(&mut relative_discounts, next.discount.log_value.with_constant(0.0));
        Self { transition: Transition::new(from, to, &next.moments), relative_discounts }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Lattice {
    factors: Factors,
    layers: Arc<[DecisionLayer]>,
    meshes: Arc<[Mesh]>,
    /// The first steps, as far as they are kept.
    steps: Arc<[MeshStep]>,
    /// What is added to every rate, in any market, to put the exercise boundary in its true place.
    pub offset: f64,
    /// Whether a perpetual's value at its horizon is moved by its doubt.
    doubts_tail: bool,
}

/// Each node's weight in the region where the bond is called, and where it is put.
struct Exercised {
    call: Vec<f64>,
    put: Vec<f64>,
}

/// A mesh for each layer that resolves the steps into and out of it, unless they would have too many nodes.
pub(super) fn meshes(
    factors: &Factors,
    layers: &[DecisionLayer],
    level: usize,
) -> Result<Vec<Mesh>, InputError> {
    let rows = if factors.has_random_spread() { 3 + 2 * level } else { 1 };
    let density = FIRST_DENSITY * high_order_density(level);
    let mut meshes = vec![Mesh::point()];
    for (k, (step, layer)) in layers.iter().flat_map(|layer| &layer.next).zip(&layers[1..]).enumerate() {
        let onward = layer
            .next
            .as_ref()
            .map_or(1.0, |next| next.moments.deviation() / next.moments.persistence().abs());
        let bend = layer.floating().filter_map(FloatingPayment::bend).fold(f64::INFINITY, f64::min);
        let bend = if rows > 1 { BEND_WITH_ROWS * bend } else { bend };
        let needed = step.moments.deviation().min(onward).min(bend) / density;
        let inherited = step.moments.persistence() * meshes[k].spacing();
        let suits = (INHERITED_SPACING.start * needed..INHERITED_SPACING.end * needed).contains(&inherited);
        let mean = layer.basis.mean_for_maturity;
        meshes.push(Mesh::new(
            [mean.min(0.0) - REACH, mean.max(0.0) + REACH],
            if suits { inherited } else { needed },
            rows,
        ));
    }
    match meshes.iter().map(Mesh::nodes).sum() {
        ..=MAX_NODES => Ok(meshes),
        nodes => Err(too_many_dates(layers.len() - 1, nodes, MAX_NODES, "nodes")),
    }
}

impl Lattice {
    /// The meshes get denser with their `level`, from 0.
    pub fn new(factors: Factors, layers: &Arc<[DecisionLayer]>, level: usize) -> Result<Self, InputError> {
        let meshes = meshes(&factors, layers, level)?;
        let mut nodes = 0;
        let kept = meshes.array_windows().take_while(|[from, _]| {
            nodes += from.nodes();
            nodes <= KEPT_NODES
        });
        let steps = layers.iter().flat_map(|layer| &layer.next).zip(kept);
        let steps = steps.map(|(next, [from, to])| MeshStep::new(next, from, to));
        Ok(Self {
            factors,
            layers: layers.clone(),
            steps: steps.collect(),
            meshes: meshes.into(),
            offset: 0.0,
            doubts_tail: false,
        })
    }

    /// The lattice of a bond with no options, whose only `layer` is today.
    pub fn of_today(factors: Factors, layer: DecisionLayer) -> Self {
        let (layers, meshes) = (Arc::from([layer]), Arc::from([Mesh::point()]));
        Self { factors, layers, meshes, steps: Arc::from([]), offset: 0.0, doubts_tail: false }
    }

    /// The same lattice with a perpetual's value at its horizon moved by its doubt.
    pub fn doubting_tail(&self) -> Self {
        Self { doubts_tail: true, ..self.clone() }
    }

    /// The number of dates after today.
    pub fn steps(&self) -> usize {
        self.layers.len() - 1
    }

    /// The work of one pricing, in nodes. A node costs more for each further row, and for each zero that is added to it.
    pub fn work(&self) -> f64 {
        let on_layer = |(layer, mesh): (&DecisionLayer, &Mesh)| {
            let rows = mesh.nodes() / mesh.x().count();
            let floating: usize = layer.floating().map(FloatingPayment::work).sum();
            let zeros = layer.payments.len() + layer.decision.later_payments() + floating;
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
            // Most bonds have only one of the rights.
            for weights in [&mut exercised.call, &mut exercised.put] {
                if weights.iter().all(|&weight| weight == 0.0) {
                    *weights = Vec::new();
                }
            }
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
                let probability =
                    alive.iter().zip(weights).fold(0.0, |sum, (alive, weight)| sum + alive * weight);
                used.extend(opportunity.map(|&opportunity| (opportunity, probability)));
            }
            let weight = |weights: &[f64], node: usize| weights.get(node).copied().unwrap_or(0.0);
            for (node, alive) in alive.iter_mut().enumerate() {
                *alive *= 1.0 - weight(&exercised.call, node) - weight(&exercised.put, node);
            }
        }
        used
    }

    fn outlook<'a>(&self, k: usize, market: Market<'a>) -> Outlook<'a> {
        Outlook { market, now: self.layers[k].basis.time, offset: self.offset }
    }

    fn add(&self, k: usize, values: &mut [f64], owed: &Owed, market: Market<'_>) {
        let mesh = &self.meshes[k];
        let outlook = self.outlook(k, market);
        match owed {
            Owed::Known(payment) => payment.add(mesh, values, 1.0, outlook),
            Owed::Floating(coupons) => coupons.add(mesh, values, outlook),
            Owed::Tail(parts) => {
                let (tail, horizon) = &**parts;
                horizon.add(mesh, values, tail.amount(outlook, self.doubts_tail), outlook);
            }
        }
    }

    /// The bond's value on layer `k` if nobody acts there, from its `later` values on the next:
    /// `V = P(t, t′) · E′[V′ + what is due at t′] + the payments before t′`, with `E′` the forward measure of `t′`.
    fn continuation(&self, k: usize, later: &[f64], market: Market<'_>) -> Vec<f64> {
        let layer = &self.layers[k];
        let mut values = match &layer.next {
            Some(next) => {
                let set_up = || Cow::Owned(MeshStep::new(next, &self.meshes[k], &self.meshes[k + 1]));
                let step = self.steps.get(k).map_or_else(set_up, Cow::Borrowed);
                let mut values = step.transition.back(later);
                let discount = next.discount.log_at_centre(self.outlook(k, market)).exp();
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
        if let Some(ceiling) = &mut limits.ceiling {
            ceiling.iter_mut().zip(&*values).for_each(|(ceiling, value)| *ceiling = value - *ceiling);
        }
        let mesh = &self.meshes[k];
        let outlook = self.outlook(k, market);
        let kinks: Vec<Kink> =
            self.layers[k].floating().flat_map(|coupons| coupons.kinks(mesh, outlook)).collect();
        let gains = [(-1.0, &limits.ceiling), (1.0, &limits.floor)]
            .map(|(sign, gain)| Some((sign, gain.as_deref()?)));
        for (gain, shares) in gains.into_iter().zip([called, put]) {
            if let Some(gain) = gain {
                mesh.add_gain(values, gain, &kinks, shares);
            }
        }
        if !kinks.is_empty() {
            mesh.correct_kinks(values, &kinks, &Vec::from_iter(gains.into_iter().flatten()));
        }
    }
}
