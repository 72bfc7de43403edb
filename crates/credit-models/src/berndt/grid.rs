//! Values on one mesh: how they move through time, and what a decision does to them.

use std::cell::{Cell, RefCell};

use credit_instruments::contract::{Decision, Limits};
use credit_lattice::explicit_3d::{Generator, Grid3, Motion};
use credit_lattice::gaussian::positive_part;
use credit_math::interpolate::Window;
use credit_math::lanewise::greater;
use credit_math::simd::{MAX_LANES, vectorised};
use ndarray::{Array, Array2, Array3, Dimension};

use super::dynamics::{Dynamics, State, ZeroLoadings};
use super::mesh::Mesh;

/// The nodes of an interpolation. A quintic keeps its error below the scheme's own.
const WIDTH: usize = 6;

/// A kink is smoothed not at all if the values have diffused for less than the first of these times the time to cross a
/// cell, and in full after the second. Smoothing takes them to be smooth, and on the last kink's remains it errs to one side.
const SMOOTHING: [f64; 2] = [0.8, 1.6];

const SHAPED: &str = "there is a value for each node";

/// Points along `√v`, `y`, `x` and `η`. A list of values on them has the last of those running fastest.
#[derive(Debug, Clone)]
pub(super) struct Grid {
    axes: [Vec<f64>; 4],
    /// The factor along which a kink is smoothed.
    kinked: usize,
    /// The years in which the values diffuse across one of its cells.
    cell_time: f64,
}

/// Moves values through time. The curve's factors and the spread's are independent, so with four they move in turn.
pub(super) struct Propagator {
    shape: [usize; 4],
    curve: Generator,
    spreads: Option<Generator>,
}

fn flat<T: Clone, D: Dimension>(values: Array<T, D>) -> Vec<T> {
    let values = if values.is_standard_layout() { values } else { values.as_standard_layout().into_owned() };
    values.into_raw_vec_and_offset().0
}

impl Propagator {
    /// The one that carries mass forward in time.
    pub fn transposed(&self) -> Self {
        Self {
            curve: self.curve.transposed(),
            spreads: self.spreads.as_ref().map(Generator::transposed),
            ..*self
        }
    }

    /// The steps that `length` years take.
    pub fn steps(&self, length: f64) -> usize {
        self.curve.steps(length) + self.spreads.as_ref().map_or(0, |spreads| spreads.steps(length))
    }

    /// The nodes that a step updates. Rows are padded to whole vectors.
    pub fn nodes(&self) -> usize {
        let [roots, rates, spreads, owns] = self.shape;
        roots * rates * (spreads * owns).next_multiple_of(MAX_LANES)
    }

    /// The discounted expectation of `values`, `length` years earlier.
    pub fn advance(&self, values: Vec<f64>, length: f64) -> Vec<f64> {
        let [roots, rates, spreads, owns] = self.shape;
        let advance = |generator: &Generator, shape: [usize; 3], values: Vec<f64>| {
            flat(generator.advance(&Array3::from_shape_vec(shape, values).expect(SHAPED), length))
        };
        let turned = |rows: usize, values: Vec<f64>| {
            flat(Array2::from_shape_vec([rows, values.len() / rows], values).expect(SHAPED).reversed_axes())
        };
        let values = advance(&self.curve, [roots, rates, spreads * owns], values);
        let Some(generator) = &self.spreads else { return values };
        let values = advance(generator, [spreads, owns, roots * rates], turned(roots * rates, values));
        turned(spreads * owns, values)
    }
}

impl Grid {
    pub fn new(mesh: &Mesh) -> Self {
        let axis = |k: usize| {
            let [low, high] = mesh.ranges[k];
            let cells = (mesh.nodes[k] - 1).max(1) as f64;
            (0..mesh.nodes[k]).map(|node| low + (high - low) * node as f64 / cells).collect()
        };
        Self { axes: [0, 1, 2, 3].map(axis), kinked: mesh.kinked, cell_time: mesh.cell_time }
    }

    /// The points that are at `state`, but for `factor`, which takes each of `levels`.
    pub fn line(state: State, factor: usize, levels: &[f64]) -> Self {
        let mut axes = [state[0].sqrt(), state[1], state[2], state[3]].map(|level| vec![level]);
        axes[factor] = levels.to_vec();
        Self { axes, kinked: factor, cell_time: 0.0 }
    }

    /// Moves every node along one factor.
    pub fn shift(&mut self, factor: usize, by: f64) {
        self.axes[factor].iter_mut().for_each(|level| *level += by);
    }

    /// Moves every node by this share of a cell, along the factor that crosses the boundary. The root of `v` stays.
    pub fn stagger(&mut self, share: f64) {
        if let [first, second, ..] = self.axes[self.kinked][..]
            && self.kinked > 0
        {
            self.shift(self.kinked, share * (second - first));
        }
    }

    pub fn axis(&self, factor: usize) -> &[f64] {
        &self.axes[factor]
    }

    fn shape(&self) -> [usize; 4] {
        self.axes.each_ref().map(Vec::len)
    }

    /// The same value on each node.
    pub fn filled(&self, value: f64) -> Vec<f64> {
        vec![value; self.shape().iter().product()]
    }

    /// With `w = √v`,
    ///
    /// ```text
    /// dw = (Kvv·(θ − v) − ¼)/(2w) dt + ½ dZ₁      dy = (a + b·v − Krr·y) dt + σ·w dZ₂
    /// dx = (c − K̃·x) dt + Σ dW                     dη = (cη − coupling·x − κ̃·η) dt + σ dξ
    /// ```
    pub fn propagator(&self, dynamics: &Dynamics, discounted: bool) -> Propagator {
        let p = dynamics.rates.parameters();
        let [a, b] = dynamics.drift();
        let spread = dynamics.pricing.factor;
        let own = dynamics.pricing.own_or_still();
        let weight = f64::from(discounted);
        let [by_v, by_y] = dynamics.discount().map(|loading| weight * loading);
        let shape = self.shape();
        let ranges = self.axes.each_ref().map(|axis| [axis[0], axis[axis.len() - 1]]);
        let cell = (ranges[0][1] - ranges[0][0]) / (shape[0] - 1).max(1) as f64;
        let root = |w: f64| {
            let drift = p.variance_reversion * (p.long_run_variance - w * w);
            let motion = match (w < ranges[0][0] + 0.5 * cell, w > ranges[0][1] - 0.5 * cell) {
                (false, false) if cell > 0.0 => Motion::new((drift - 0.25) / (2.0 * w), 0.25),
                // At an end the values are taken to be straight in v, which at 0 is the equation itself.
                (true, _) => Motion::new(drift / (2.0 * w + cell), 0.0),
                (_, true) => Motion::new(drift / (2.0 * w - cell), 0.0),
                _ => Motion::default(),
            };
            motion.discount(by_v * w * w)
        };
        let rate = |w: f64, y: f64| {
            Motion::new(a + b * w * w - p.mean_reversion * y, (p.volatility * w).powi(2)).discount(by_y * y)
        };
        let benchmark = |x: f64| {
            Motion::new(spread.drift - spread.speed * x, spread.volatility.powi(2))
                .discount(weight * (x + dynamics.rise))
        };
        let further = |x: f64, level: f64| {
            let drift = own.factor.drift - own.coupling * x - own.factor.speed * level;
            Motion::new(drift, own.factor.volatility.powi(2)).discount(weight * level)
        };
        if dynamics.pricing.own.is_none() {
            let mesh = Grid3::new([ranges[0], ranges[1], ranges[2]], [shape[0], shape[1], shape[2]]);
            return Propagator { shape, curve: mesh.generator(root, rate, benchmark), spreads: None };
        }
        // Two factors move, and a third axis lists the nodes of the other two.
        let plane = |k: usize| {
            Grid3::new(
                [ranges[k], ranges[k + 1], [0.0, 1.0]],
                [shape[k], shape[k + 1], shape[2 - k] * shape[3 - k]],
            )
        };
        Propagator {
            shape,
            curve: plane(0).generator(root, rate, |_| Motion::default()),
            spreads: Some(plane(2).generator(benchmark, further, |_| Motion::default())),
        }
    }

    /// Adds the zeros' values to each node. Each is a product of one exponential along each factor.
    pub fn add(&self, values: &mut [f64], zeros: &[ZeroLoadings]) {
        let [roots, rates, spreads, owns] = &self.axes;
        let product = |outer: Vec<f64>, inner: Vec<f64>| -> Vec<f64> {
            let mut product = Vec::with_capacity(outer.len() * inner.len());
            outer.iter().for_each(|a| product.extend(inner.iter().map(|b| a * b)));
            product
        };
        let along = |axis: &[f64], loading: f64| axis.iter().map(|level| (-loading * level).exp()).collect();
        let mut add = |by_curve: &[f64], by_spread: &[f64]| {
            vectorised(
                #[inline(always)]
                || {
                    for (line, by_curve) in values.chunks_exact_mut(by_spread.len()).zip(by_curve) {
                        line.iter_mut()
                            .zip(by_spread)
                            .for_each(|(value, by_spread)| *value += by_curve * by_spread);
                    }
                },
            );
        };
        // A make-whole amount has many payments, which do not depend on the spread. They are summed first.
        let mut riskless: Option<Vec<f64>> = None;
        for &ZeroLoadings { log_price, loadings: [by_v, by_y, by_x, by_own] } in zeros {
            let by_root = roots.iter().map(|w| (log_price - by_v * w * w).exp()).collect();
            let by_curve = product(by_root, along(rates, by_y));
            match (by_x == 0.0 && by_own == 0.0, &mut riskless) {
                (true, Some(sum)) => sum.iter_mut().zip(by_curve).for_each(|(sum, value)| *sum += value),
                (true, None) => riskless = Some(by_curve),
                (false, _) => add(&by_curve, &product(along(spreads, by_x), along(owns, by_own))),
            }
        }
        riskless.iter().for_each(|sum| add(sum, &vec![1.0; spreads.len() * owns.len()]));
    }

    /// A decision's floor and ceiling on each node.
    pub fn limits(&self, decision: &Decision<ZeroLoadings>) -> Limits<Vec<f64>> {
        // A decision hands over its payments one at a time, and each sum starts from an amount of 0 or more. A trial on
        // one node finds where the sums start, so that each can be added whole.
        const STARTED: f64 = -1.0;
        let sums = RefCell::new(Vec::<Vec<ZeroLoadings>>::new());
        decision.limits(&[0.0], |sum, &zero| {
            let mut sums = sums.borrow_mut();
            match sums.last_mut().filter(|_| sum[0] == STARTED) {
                Some(zeros) => zeros.push(zero),
                None => sums.push(vec![zero]),
            }
            sum[0] = STARTED;
        });
        let sums = sums.into_inner();
        let calls: Vec<&[ZeroLoadings]> = sums
            .iter()
            .flat_map(|zeros| (0..zeros.len()).map(|k| if k == 0 { &zeros[..] } else { &[] }))
            .collect();
        let count = Cell::new(0);
        decision.limits(&self.filled(0.0), |sum, _| self.add(sum, calls[count.replace(count.get() + 1)]))
    }

    /// Whether values that have diffused for `years` have their next kink smoothed in full.
    pub fn resolves(&self, years: f64) -> bool {
        years >= SMOOTHING[1] * self.cell_time
    }

    /// The positive part of `values` that have diffused for `years` since their last kink, and each node's weight in the
    /// region where they are positive.
    pub fn positive_part(&self, mut values: Vec<f64>, years: f64) -> (Vec<f64>, Vec<f32>) {
        let [least, full] = SMOOTHING;
        let weight = ((years / self.cell_time - least) / (full - least)).min(1.0);
        let smoothed = (weight > 0.0).then(|| self.smoothed_part(values.clone()));
        let mut shares: Vec<f32> = values.iter().map(|&value| f32::from(value > 0.0)).collect();
        values.iter_mut().for_each(|value| *value = greater(*value, 0.0));
        if let Some((parts, weights)) = smoothed {
            values.iter_mut().zip(parts).for_each(|(plain, part)| *plain += weight * (part - *plain));
            shares
                .iter_mut()
                .zip(weights)
                .for_each(|(plain, share)| *plain += weight as f32 * (share - *plain));
        }
        (values, shares)
    }

    /// The same for smooth `values`. Both are right in a sum over the nodes, wherever between two the sign changes.
    fn smoothed_part(&self, values: Vec<f64>) -> (Vec<f64>, Vec<f32>) {
        let shape = self.shape();
        let outer = shape[..self.kinked].iter().product::<usize>();
        let inner = shape[self.kinked + 1..].iter().product::<usize>();
        let count = shape[self.kinked];
        let values = Array3::from_shape_vec([outer, count, inner], values).expect(SHAPED);
        let lines = Array2::from_shape_vec([outer * inner, count], flat(values.permuted_axes([0, 2, 1])));
        let (parts, shares) = positive_part(&lines.expect(SHAPED));
        let turned = [outer, inner, count];
        (
            flat(parts.into_shape_with_order(turned).expect(SHAPED).permuted_axes([0, 2, 1])),
            flat(shares.into_shape_with_order(turned).expect(SHAPED).permuted_axes([0, 2, 1])),
        )
    }

    /// Smooth `values` on the points of another grid.
    pub fn resample(&self, values: &[f64], onto: &Self) -> Vec<f64> {
        self.map_axes(values, onto, false)
    }

    /// The transpose: `mass` on the points of `from`, spread over these.
    pub fn gather(&self, mass: &[f64], from: &Self) -> Vec<f64> {
        self.map_axes(mass, from, true)
    }

    fn map_axes(&self, values: &[f64], other: &Self, transposed: bool) -> Vec<f64> {
        let (source, target) =
            if transposed { (other.shape(), self.shape()) } else { (self.shape(), other.shape()) };
        let along = |factor: usize, values: &[f64]| {
            let inner: usize = source[factor + 1..].iter().product();
            let mut mapped = vec![0.0; values.len() / source[factor] * target[factor]];
            let windows: Vec<Window> = other.axes[factor]
                .iter()
                .map(|&level| Window::around(&self.axes[factor], level, WIDTH))
                .collect();
            for (from, to) in
                values.chunks(source[factor] * inner).zip(mapped.chunks_mut(target[factor] * inner))
            {
                for (theirs, window) in windows.iter().enumerate() {
                    for (ours, weight) in window.weights() {
                        let (into, out_of) = if transposed { (ours, theirs) } else { (theirs, ours) };
                        let pairs = to[into * inner..][..inner].iter_mut().zip(&from[out_of * inner..]);
                        pairs.for_each(|(sum, value)| *sum += weight * value);
                    }
                }
            }
            mapped
        };
        (1..4).fold(along(0, values), |values, factor| along(factor, &values))
    }
}
