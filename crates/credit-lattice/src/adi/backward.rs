//! Rolls a claim's value back in time.

use credit_math::simd::{Pack, Simd};
use ndarray::{Array2, ArrayView2};

use super::craig_sneyd::{Adi, Projection};
use super::moving_barrier::MovingBarrier;
use super::{Axis, Coefficients, Edge, Local, Probe, Step, Surface, positive_part};

/// Limits that hold throughout a step, one for each node of `x`. Nodes past a slice's end have none.
#[derive(Debug, Clone, Copy, Default)]
#[must_use]
pub struct Bounds<'a> {
    floor: &'a [f64],
    ceiling: &'a [f64],
    ceiling_along_y: &'a [f64],
    barrier_at: Option<f64>,
}

impl<'a> Bounds<'a> {
    /// What the holder can take at any moment.
    pub fn floor(self, floor: &'a [f64]) -> Self {
        Self { floor, ..self }
    }

    /// What the issuer can settle for at any moment.
    pub fn ceiling(self, ceiling: &'a [f64]) -> Self {
        Self { ceiling, ..self }
    }

    /// A second ceiling, for each node of `y`. The lower of the two holds, and a floor prevails over both.
    pub fn ceiling_along_y(self, ceiling_along_y: &'a [f64]) -> Self {
        Self { ceiling_along_y, ..self }
    }

    /// Ends the claim where a logarithmic `x` falls to `level`, with the value [`Step::barrier`].
    ///
    /// Use it for a floor with a kink that the value touches: the floor's multiplier cannot follow such a kink between
    /// nodes. Afterwards the nodes below `level` hold the value's smooth continuation, which the caller must replace.
    pub fn barrier_at(self, level: Option<f64>) -> Self {
        Self { barrier_at: level, ..self }
    }
}

/// Bounds with their ceiling along `y` padded to whole vectors. A kernel of its own spares other steps the load.
struct TwoWayBounds<'a>(Bounds<'a>, Vec<f64>);

impl Projection for TwoWayBounds<'_> {
    #[inline(always)]
    fn project<S: Simd>(&self, simd: S, row: usize, column: usize, free: Pack<S>) -> Pack<S> {
        self.0.project(simd, row, column, Pack::load(simd, &self.1, column).min(free))
    }
}

impl Projection for Bounds<'_> {
    #[inline(always)]
    fn project<S: Simd>(&self, simd: S, row: usize, _: usize, free: Pack<S>) -> Pack<S> {
        let ceiling = self.ceiling.get(row).copied().unwrap_or(f64::INFINITY);
        let floor = self.floor.get(row).copied().unwrap_or(f64::NEG_INFINITY);
        // With the value second, a NaN comes through instead of being hidden by a bound.
        Pack::splat(simd, floor).max(Pack::splat(simd, ceiling).min(free))
    }
}

/// The nodes at which a bound was taken in one step, a bit each.
#[derive(Debug, Clone)]
pub struct Exercised {
    /// One byte for each eight columns of each row.
    pub(super) bits: Vec<u8>,
    /// The same for the floor alone; empty if the step had none.
    pub(super) floor_bits: Vec<u8>,
}

/// A claim's value on a grid, on its way back from maturity by Modified Craig–Sneyd [`Step`]s.
#[derive(Debug)]
pub struct Backward {
    adi: Adi,
    had_floor: bool,
    /// The `x` of the last step's moving barrier.
    barrier_at: Option<f64>,
}

impl Backward {
    /// Starts from the value that `payoff` gives for each pair of indices into `x` and `y`.
    pub fn new(x: Axis, y: Axis, payoff: impl Fn(usize, usize) -> f64) -> Self {
        let mut adi = Adi::new(x, y, false);
        adi.layout.nodes().for_each(|(i, j, at)| adi.values[at] = payoff(i, j));
        Self { adi, had_floor: false, barrier_at: None }
    }

    /// Takes one step back. `coefficients` gives those at a value of `y`, in the middle of the step.
    pub fn step(&mut self, step: Step, coefficients: impl Fn(f64) -> Coefficients, bounds: Bounds<'_>) {
        self.had_floor = !bounds.floor.is_empty();
        // Where the value lies along its floor, a projected predictor would magnify the ripples from a moving barrier.
        self.adi.renews = bounds.barrier_at.is_none();
        let before = std::mem::replace(&mut self.barrier_at, bounds.barrier_at);
        let placed = |level: f64| MovingBarrier::new(&self.adi.x, level, before.unwrap_or(level) - level);
        let advance = |adi: &mut Adi| {
            if bounds.ceiling_along_y.is_empty() {
                return adi.step(step, coefficients, bounds);
            }
            let mut padded = bounds.ceiling_along_y.to_vec();
            padded.resize(adi.layout.stride, f64::INFINITY);
            adi.step(step, coefficients, TwoWayBounds(bounds, padded));
        };
        match bounds.barrier_at.and_then(placed) {
            Some(barrier) => barrier.around(&mut self.adi, advance),
            None => advance(&mut self.adi),
        }
    }

    /// Adds to each node the payment that `amount` gives for its indices.
    pub fn pay(&mut self, amount: impl Fn(usize, usize) -> f64) {
        let Adi { layout, values, .. } = &mut self.adi;
        for i in 0..layout.rows {
            values[layout.row(i)].iter_mut().enumerate().for_each(|(j, value)| *value += amount(i, j));
        }
    }

    /// Makes the value on an [`Edge::Barrier`] jump, as it may when a payment falls due.
    pub fn set_barrier(&mut self, value: f64) {
        let Adi { layout, values, .. } = &mut self.adi;
        values[layout.row(0)].fill(value);
    }

    /// Lets the issuer settle, at this moment only, for what `ceiling` gives for each node's indices.
    ///
    /// The kink that this leaves is smoothed as in [`positive_part`]. Returns the share of each cell
    /// in which the issuer settles.
    pub fn cap(&mut self, ceiling: impl Fn(usize, usize) -> f64) -> Array2<f32> {
        let mut excess = self.adi.values();
        for (i, mut row) in excess.rows_mut().into_iter().enumerate() {
            row.iter_mut().enumerate().for_each(|(j, value)| *value -= ceiling(i, j));
        }
        let (parts, shares) = positive_part(excess.view());
        self.pay(|i, j| -parts[[i, j]]);
        shares
    }

    /// The values as they stand, with a row for each node of `x`.
    pub fn values(&self) -> Array2<f64> {
        self.adi.values()
    }

    /// Starts again from other values on the same grid.
    pub fn restart(&mut self, values: ArrayView2<'_, f64>) {
        self.adi.restart(values);
    }

    /// The nodes at which the last step took a bound. Those below a moving barrier count as taking the floor.
    pub fn exercised(&self) -> Exercised {
        let floor_bits = if self.had_floor { self.bits(|rate| rate > 0.0) } else { Vec::new() };
        Exercised { bits: self.bits(|rate| rate != 0.0), floor_bits }
    }

    /// The nodes whose multiplier passes `test`. It is positive at a floor and negative at a ceiling.
    fn bits(&self, test: impl Fn(f64) -> bool) -> Vec<u8> {
        let layout = self.adi.layout;
        let body = &self.adi.multiplier[layout.start(0)..layout.start(layout.rows)];
        let byte = |eight: &[f64]| eight.iter().rev().fold(0, |byte, &rate| byte << 1 | u8::from(test(rate)));
        let mut bits: Vec<u8> = body.chunks_exact(8).map(byte).collect();
        // A barrier's value is given, not chosen, even where it equals a bound.
        if self.adi.x.lower == Edge::Barrier {
            bits[..layout.stride / 8].fill(0);
        }
        let absorbed = self.adi.x.nodes.partition_point(|&node| Some(node) < self.barrier_at);
        bits[..absorbed * layout.stride / 8].fill(u8::MAX);
        bits
    }

    /// Prepares to [`read`](Self::read) the point at this `x` and `y`.
    pub fn probe(&self, point: [f64; 2]) -> Probe {
        Probe::new(&self.adi.x.nodes, &self.adi.y.nodes, point)
    }

    /// The value and slopes as they stand, at a probe that this solver made.
    pub fn read(&self, probe: &Probe) -> Local {
        probe.read(|i, j| self.adi.values[self.adi.layout.start(i) + j])
    }

    /// A copy of the values as they stand.
    pub fn surface(&self) -> Surface {
        Surface { x: self.adi.x.nodes.clone(), y: self.adi.y.nodes.clone(), values: self.adi.values() }
    }
}
