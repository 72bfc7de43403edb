//! Paths that are read from the last date back, without keeping every date.

use std::ops::Range;

use super::{Reversible, Stopping};
use crate::{BLOCK, Block, Shocks, Simulation};

/// A value that starts on a cache line, as [`Blocks`](crate::Blocks) do.
#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub(super) struct Aligned<T>(pub T);

/// Some blocks of paths. From the last date back, each block in turn is asked for `at` and then for `before`.
pub(super) trait Paths<const N: usize>: Send {
    /// A block's state on `date`.
    fn at(&mut self, date: usize, block: usize) -> &[Block; N];

    /// Its state on the date before.
    fn before(&mut self, date: usize, block: usize) -> &[Block; N];
}

/// Paths that are drawn backward, so that only one date is kept.
pub(super) struct Bridged<'a, P, const N: usize> {
    problem: &'a P,
    shocks: Shocks<'static>,
    states: Vec<Aligned<[Block; N]>>,
}

impl<'a, P: Reversible<N>, const N: usize> Bridged<'a, P, N> {
    pub fn new(problem: &'a P, simulation: &Simulation<'_>, blocks: Range<usize>) -> Self {
        let mut shocks = simulation.shocks(blocks.start as u64);
        let mut states = vec![Aligned(problem.start().map(|x| [x; BLOCK])); blocks.len()];
        if let Some(last) = problem.dates().checked_sub(1) {
            states.iter_mut().for_each(|state| problem.retreat(last, &mut state.0, &mut shocks));
        }
        Self { problem, shocks, states }
    }
}

impl<P: Reversible<N>, const N: usize> Paths<N> for Bridged<'_, P, N> {
    fn at(&mut self, _: usize, block: usize) -> &[Block; N] {
        &self.states[block].0
    }

    fn before(&mut self, date: usize, block: usize) -> &[Block; N] {
        self.problem.retreat(date - 1, &mut self.states[block].0, &mut self.shocks);
        &self.states[block].0
    }
}

/// Paths that can only be drawn forward.
///
/// The dates are cut into stretches, each with its own random numbers. Only the state before each stretch is
/// kept, and a stretch is drawn again when its turn comes. That is quicker than fetching fresh memory for all of them.
pub(super) struct Redrawn<'a, P, const N: usize> {
    problem: &'a P,
    simulation: &'a Simulation<'a>,
    blocks: Range<usize>,
    /// Each block's state before each stretch.
    starts: Vec<[Block; N]>,
    /// Which stretch is at hand, and each block's state on each of its dates.
    stretch: usize,
    states: Vec<[Block; N]>,
}

/// The dates in a stretch.
fn length(dates: usize) -> usize {
    dates.isqrt() + 1
}

impl<'a, P: Stopping<N>, const N: usize> Redrawn<'a, P, N> {
    /// The numbers that are kept for one path, with its value.
    pub fn numbers(dates: usize) -> usize {
        2 * length(dates) * N + 1
    }

    pub fn new(problem: &'a P, simulation: &'a Simulation<'a>, blocks: Range<usize>) -> Self {
        let (dates, count) = (problem.dates(), blocks.len());
        let [mut starts, states] = [(); 2].map(|()| Vec::with_capacity(length(dates) * count));
        starts.resize(count, problem.start().map(|x| [x; BLOCK]));
        let mut paths = Self { problem, simulation, blocks, starts, stretch: 0, states };
        for stretch in 0..dates.div_ceil(length(dates)) {
            paths.starts.extend_from_slice(&paths.states[paths.states.len().saturating_sub(count)..]);
            paths.draw(stretch);
        }
        paths
    }

    fn draw(&mut self, stretch: usize) {
        let (dates, count) = (self.problem.dates(), self.blocks.len());
        let own = stretch * length(dates)..dates.min((stretch + 1) * length(dates));
        self.stretch = stretch;
        self.states.resize(own.len() * count, [[0.0; BLOCK]; N]);
        for (k, block) in self.blocks.clone().enumerate() {
            let mut state = self.starts[stretch * count + k];
            let mut shocks = self.simulation.shocks(((stretch as u64) << 41) | block as u64);
            for (date, kept) in own.clone().zip(self.states[k..].iter_mut().step_by(count)) {
                self.problem.advance(date, &mut state, &mut shocks);
                *kept = state;
            }
        }
    }
}

impl<P: Stopping<N>, const N: usize> Paths<N> for Redrawn<'_, P, N> {
    fn at(&mut self, date: usize, block: usize) -> &[Block; N] {
        let length = length(self.problem.dates());
        if date / length != self.stretch {
            self.draw(date / length);
        }
        &self.states[date % length * self.blocks.len() + block]
    }

    fn before(&mut self, date: usize, block: usize) -> &[Block; N] {
        match (date % length(self.problem.dates())).checked_sub(1) {
            Some(place) => &self.states[place * self.blocks.len() + block],
            None => &self.starts[self.stretch * self.blocks.len() + block],
        }
    }
}
