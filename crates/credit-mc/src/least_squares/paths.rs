//! Paths that are read from the last date back, without keeping every date.
//!
//! The dates are cut into stretches, each with its own random numbers. Only the state before each stretch is
//! kept, and a stretch is drawn again when its turn comes. That is quicker than fetching fresh memory for all of them.

use std::ops::Range;

use super::Stopping;
use crate::{BLOCK, Block, Simulation};

pub(super) struct Paths<'a, P, const N: usize> {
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

impl<'a, P: Stopping<N>, const N: usize> Paths<'a, P, N> {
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
            let (mut state, mut shocks) = (
                self.starts[stretch * count + k],
                self.simulation.shocks(((stretch as u64) << 41) | block as u64),
            );
            for (date, kept) in own.clone().zip(self.states[k..].iter_mut().step_by(count)) {
                self.problem.advance(date, &mut state, &mut shocks);
                *kept = state;
            }
        }
    }

    /// Each block's states on the date before `date`, and on it.
    pub fn around(&mut self, date: usize) -> impl Iterator<Item = [&[Block; N]; 2]> {
        let (length, count) = (length(self.problem.dates()), self.blocks.len());
        if date / length != self.stretch {
            self.draw(date / length);
        }
        let before = match (date % length).checked_sub(1) {
            Some(place) => &self.states[place * count..],
            None => &self.starts[self.stretch * count..],
        };
        before.iter().zip(&self.states[date % length * count..][..count]).map(Into::into)
    }
}
