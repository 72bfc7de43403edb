//! Carries a probability distribution forward in time, and counts what is stopped on the way.

use credit_math::interpolate::Window;
use credit_math::simd::{Pack, Simd};
use ndarray::{Array2, ArrayView2};

use super::craig_sneyd::{Adi, Projection};
use super::{Axis, Coefficients, Edge, Exercised, Step};

/// The probability at each node. It takes the same [`Step`]s with the operator transposed: the Fokker–Planck equation.
///
/// With no discounting, and with no [`Edge::Proportional`], probability is conserved to rounding.
#[derive(Debug)]
pub struct Forward {
    adi: Adi,
    stopped: Vec<f64>,
}

/// Probability that a step stopped at one node.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Stopped {
    /// The node's index in `x`.
    pub row: usize,
    /// Its index in `y`.
    pub column: usize,
    /// Whether it was a floor that stopped it, not a ceiling or a barrier.
    pub at_floor: bool,
    /// How much was stopped.
    pub probability: f64,
}

/// For each byte of an [`Exercised`], 0 in the lanes that stop and 1 in the others.
static SURVIVORS: [[f64; 8]; 256] = {
    let mut table = [[1.0; 8]; 256];
    let mut cell = 0;
    while cell < 8 * 256 {
        if (cell / 8) >> (cell % 8) & 1 == 1 {
            table[cell / 8][cell % 8] = 0.0;
        }
        cell += 1;
    }
    table
};

struct Absorb<'a> {
    bits: &'a [u8],
    stride: usize,
}

impl Projection for Absorb<'_> {
    const IS_LINEAR: bool = true;

    #[inline(always)]
    fn project<S: Simd>(&self, simd: S, row: usize, column: usize, free: Pack<S>) -> Pack<S> {
        let byte = self.bits.get((row * self.stride + column) / 8).copied().unwrap_or(0);
        free * Pack::load(simd, &SURVIVORS[usize::from(byte)], column % 8)
    }
}

impl Forward {
    /// Puts all the probability at `start`, a pair of `x` and `y`, on four nodes each way that match three moments.
    pub fn new(x: Axis, y: Axis, start: [f64; 2]) -> Self {
        let mut adi = Adi::new(x, y, true);
        let across = Window::around(&adi.y.nodes, start[1], 4);
        for (i, down) in Window::around(&adi.x.nodes, start[0], 4).weights() {
            for (j, weight) in across.weights() {
                adi.values[adi.layout.start(i) + j] = down * weight;
            }
        }
        Self { stopped: vec![0.0; adi.layout.rows], adi }
    }

    /// Takes one step forward, stopping what reaches an `exercised` node or an [`Edge::Barrier`].
    ///
    /// Returns the probability stopped at each node of `x`.
    pub fn step(
        &mut self,
        step: Step,
        coefficients: impl Fn(f64) -> Coefficients,
        exercised: Option<&Exercised>,
    ) -> &[f64] {
        self.advance(step, coefficients, exercised);
        let Adi { layout, multiplier, values, x, .. } = &mut self.adi;
        for (row, stopped) in self.stopped.iter_mut().enumerate() {
            *stopped = -step.length * multiplier[layout.row(row)].iter().sum::<f64>();
        }
        if x.lower == Edge::Barrier {
            self.stopped[0] += values[layout.row(0)].iter_mut().map(std::mem::take).sum::<f64>();
        }
        &self.stopped
    }

    /// The same, telling `stopped` of each node that stops anything. It is slower.
    pub fn step_by_node(
        &mut self,
        step: Step,
        coefficients: impl Fn(f64) -> Coefficients,
        exercised: Option<&Exercised>,
        mut stopped: impl FnMut(Stopped),
    ) {
        self.advance(step, coefficients, exercised);
        let layout = self.adi.layout;
        let bits = exercised.map_or(&[][..], |nodes| &nodes.bits);
        let floor_bits = exercised.map_or(&[][..], |nodes| &nodes.floor_bits);
        for (index, &byte) in bits.iter().enumerate().filter(|(_, byte)| **byte != 0) {
            let row = 8 * index / layout.stride;
            let first = 8 * index % layout.stride;
            for lane in (0..8).filter(|lane| byte >> lane & 1 == 1 && first + lane < layout.columns) {
                let at_floor = floor_bits.get(index).is_some_and(|byte| byte >> lane & 1 == 1);
                let probability = -step.length * self.adi.multiplier[layout.start(row) + first + lane];
                stopped(Stopped { row, column: first + lane, at_floor, probability });
            }
        }
        if self.adi.x.lower == Edge::Barrier {
            let arrived = &mut self.adi.values[layout.row(0)];
            for (column, probability) in arrived.iter_mut().map(std::mem::take).enumerate() {
                stopped(Stopped { row: 0, column, at_floor: false, probability });
            }
        }
    }

    fn advance(
        &mut self,
        step: Step,
        coefficients: impl Fn(f64) -> Coefficients,
        exercised: Option<&Exercised>,
    ) {
        let layout = self.adi.layout;
        let bits = exercised.map_or(&[][..], |nodes| &nodes.bits);
        // A node that no longer stops anything must lose its carried sink, or a region that comes and
        // goes would feed an oscillation.
        let sinks = self.adi.multiplier[layout.start(0)..layout.start(layout.rows)].chunks_exact_mut(8);
        for (sinks, byte) in sinks.zip(bits.iter().chain(std::iter::repeat(&0))) {
            let survivors = SURVIVORS[usize::from(*byte)];
            sinks.iter_mut().zip(survivors).for_each(|(sink, survives)| *sink *= 1.0 - survives);
        }
        self.adi.step(step, coefficients, Absorb { bits, stride: layout.stride });
    }

    /// The probability at each node, with a row for each node of `x`.
    pub fn values(&self) -> Array2<f64> {
        self.adi.values()
    }

    /// Starts again from another distribution on the same grid.
    pub fn restart(&mut self, mass: ArrayView2<'_, f64>) {
        self.adi.restart(mass);
    }

    /// Stops the share of each node's probability that `share` gives for its indices, and returns the total.
    pub fn stop(&mut self, share: impl Fn(usize, usize) -> f64) -> f64 {
        let Adi { layout, values, .. } = &mut self.adi;
        let take = |(i, j, at): (usize, usize, usize)| {
            let taken = values[at] * share(i, j);
            values[at] -= taken;
            taken
        };
        layout.nodes().map(take).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adi::Spacing;

    #[test]
    fn a_flickering_exercise_region_cannot_make_probability() {
        for period in [1, 2, 3, 5] {
            let nodes = Spacing::new(0.0, 3.0).cluster(0.0, 0.05).nodes(400);
            let x = Axis::logarithmic(nodes, Edge::Barrier, Edge::Flat);
            let mut mass = Forward::new(x.unwrap(), Axis::point(0.0), [0.15, 0.0]);
            let beside_the_barrier = Exercised { bits: vec![0, 255, 255], floor_bits: Vec::new() };
            let mut stopped = 0.0;
            for k in 0..200 {
                let exercised = (k / period % 2 == 1).then_some(&beside_the_barrier);
                let step = Step::new(0.02).damped(k < 4);
                stopped +=
                    mass.step(step, |_| Coefficients::default().x(0.05, 0.25), exercised).iter().sum::<f64>();
            }
            // By reflection, with the barrier alone.
            assert!((stopped - 0.729).abs() < 0.005, "{period}: {stopped}");
        }
    }
}
