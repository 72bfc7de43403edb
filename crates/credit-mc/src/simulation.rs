//! Runs blocks of paths in parallel batches until a goal is met.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use credit_math::{Allowed, InputError};
use rayon::prelude::*;

use crate::sobol::{Bridge, MAX_POINTS};
use crate::{BLOCK, Block, Sample, Shocks, Stream};

/// The fewest batches that an error rests on, and the most that are held at once.
const LEAST_BATCHES: usize = 32;
const ROUND: usize = 1024;

/// The paths in each of the first batches, and how many times larger Sobol batches grow.
const FIRST_BATCH: usize = 512;
const GROWTH: usize = 4;

/// How many more paths are planned than the `1/√n` law asks for, so that one more round is seldom needed.
const MARGIN: f64 = 1.1;

/// Beyond this a run would take an hour or more.
const MAX_PATHS: usize = 1 << 31;

/// When to stop.
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Goal {
    error: Option<f64>,
    paths: usize,
}

impl Goal {
    /// Stops once the standard error is this small.
    pub fn standard_error(error: f64) -> Self {
        Self { error: Some(error), paths: MAX_PATHS }
    }

    /// Stops after this many paths, rounded up to at least 32 whole batches.
    pub fn paths(paths: usize) -> Self {
        Self { error: None, paths }
    }

    /// Gives up on the standard error after about this many paths.
    pub fn at_most(self, paths: usize) -> Self {
        Self { paths: paths.min(self.paths), ..self }
    }
}

/// How far a run has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The paths so far.
    pub done: usize,
    /// The paths that it now looks like needing.
    pub planned: usize,
}

impl Progress {
    /// For work that counts something other than paths.
    pub fn new(done: usize, planned: usize) -> Self {
        Self { done, planned }
    }
}

/// How paths are drawn.
#[derive(Clone, Copy)]
#[must_use]
pub struct Simulation<'a> {
    factors: usize,
    steps: usize,
    seed: u64,
    antithetic: bool,
    sobol: bool,
    progress: Option<&'a (dyn Fn(Progress) + Sync)>,
    cancel: Option<&'a AtomicBool>,
}

impl std::fmt::Debug for Simulation<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Simulation of {} factors over {} steps, with seed {}", self.factors, self.steps, self.seed)
    }
}

impl<'a> Simulation<'a> {
    /// Independent paths that draw `factors` shocks at each of `steps` steps, with seed 0.
    pub fn new(factors: usize, steps: usize) -> Self {
        Self { factors, steps, seed: 0, antithetic: false, sobol: false, progress: None, cancel: None }
    }

    /// The seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The second half of each block mirrors the first.
    pub fn antithetic(self) -> Self {
        Self { antithetic: true, ..self }
    }

    /// Each factor's path passes through up to 16 knots that are set by scrambled Sobol points. Each
    /// batch is one scramble. Put the factor that matters most first.
    pub fn sobol(self) -> Self {
        Self { sobol: true, ..self }
    }

    /// Calls `report` as the work goes on.
    pub fn progress(self, report: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self { progress: Some(report), ..self }
    }

    /// Once `flag` is set, no more batches start and [`run`](Self::run) fails.
    pub fn cancel_on(self, flag: &'a AtomicBool) -> Self {
        Self { cancel: Some(flag), ..self }
    }

    pub(crate) fn unbridged(self) -> Self {
        Self { sobol: false, seed: !self.seed, ..self }
    }

    /// The paths of a block that are drawn and not mirrored.
    fn width(&self) -> usize {
        if self.antithetic { BLOCK / 2 } else { BLOCK }
    }

    /// The shocks of one block, for work that keeps its paths. They are never bridged, and
    /// [`run`](Self::run) never draws the same ones.
    pub fn shocks(&self, block: u64) -> Shocks<'static> {
        Shocks::new(Stream::new(self.seed, !block), self.width(), None)
    }

    /// Calls `paths` for block after block, and averages each of the `N` quantities that it returns.
    /// `error` reads the standard error that is held to the goal.
    pub fn run<const N: usize>(
        &self,
        goal: Goal,
        paths: impl Fn(&mut Shocks<'_>) -> [Block; N] + Sync,
        error: impl Fn(&Sample<N>) -> f64,
    ) -> Result<Sample<N>, InputError> {
        Allowed::at_least(1.0).at_most(256.0).check("the factors", self.factors as f64)?;
        Allowed::at_least(1.0).at_most(1e9).check("the steps", self.steps as f64)?;
        Allowed::at_least(1.0).at_most(MAX_PATHS as f64).check("method.paths", goal.paths as f64)?;
        goal.error.map(|error| Allowed::above(0.0).check("method.tolerance", error)).transpose()?;
        let bridge = self.sobol.then(|| Bridge::new(self.factors, self.steps));
        let largest = if self.sobol { MAX_POINTS } else { FIRST_BATCH };
        let fitting = (goal.paths / LEAST_BATCHES + 1).next_power_of_two() / 2;
        let mut size = fitting.clamp(BLOCK, if goal.error.is_some() { FIRST_BATCH } else { largest });
        let mut wanted =
            if goal.error.is_some() { LEAST_BATCHES } else { goal.paths.div_ceil(size).max(LEAST_BATCHES) };
        let mut sample = Sample::new(size);
        // The batches and the paths that have been run, those of discarded samples too.
        let (mut started, mut done) = (0, 0);
        loop {
            while sample.batches < wanted {
                let count = (wanted - sample.batches).min(ROUND);
                let planned = done + (wanted - sample.batches) * size;
                // Each batch reports for itself, since threads would wait for each other if rounds were short.
                let so_far = Mutex::new(done);
                let batch = |batch: usize| {
                    if self.cancel.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
                        return Err(InputError::new("the simulation", "cancelled", "left to finish"));
                    }
                    let means = self.batch(batch as u64, size, bridge.as_ref(), &paths);
                    if let (Some(report), Ok(mut done)) = (self.progress, so_far.lock()) {
                        *done += size;
                        report(Progress { done: *done, planned });
                    }
                    Ok(means)
                };
                let round: Result<Vec<[f64; N]>, _> =
                    (started..started + count).into_par_iter().with_max_len(1).map(batch).collect();
                round?.into_iter().for_each(|means| sample.push(means));
                (started, done) = (started + count, done + count * size);
            }
            let excess = goal.error.map_or(0.0, |goal| error(&sample) / goal);
            if excess.is_nan() || excess <= 1.0 || sample.paths() + size > goal.paths {
                return Ok(sample);
            }
            let needed = (MARGIN * excess * excess * sample.paths() as f64).min(goal.paths as f64) as usize;
            // Sobol's error falls faster with a batch's size than with the number of batches, so it pays to start again.
            if size < largest && needed > GROWTH * LEAST_BATCHES * size {
                size = (size * GROWTH).min(largest);
                (sample, wanted) = (Sample::new(size), LEAST_BATCHES);
            } else {
                wanted = (needed / size).max(wanted + 1);
            }
        }
    }

    fn batch<const N: usize>(
        &self,
        batch: u64,
        size: usize,
        bridge: Option<&Bridge>,
        paths: &impl Fn(&mut Shocks<'_>) -> [Block; N],
    ) -> [f64; N] {
        let mut totals = [[0.0; BLOCK]; N];
        for block in 0..size / BLOCK {
            let width = self.width();
            let bridged = bridge.map(|bridge| (bridge, bridge.sums(self.seed, batch, block * width, width)));
            let stream = Stream::new(self.seed, batch << 32 | block as u64);
            let values = paths(&mut Shocks::new(stream, width, bridged));
            for (total, value) in totals.as_flattened_mut().iter_mut().zip(values.as_flattened()) {
                *total += value;
            }
        }
        totals.map(|total| total.iter().sum::<f64>() / size as f64)
    }
}
