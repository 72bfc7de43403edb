//! Longstaff and Schwartz's (2001) least-squares method for the right to stop.
//!
//! [`Rule::fit`] learns when to stop. On fresh paths [`Rule::value`] is then below the true value but for
//! its standard error, and adding [`Rule::duality_gap`] puts it above.

mod paths;
mod regression;

use std::ops::Range;

use credit_math::lanewise::greater;
use credit_math::simd::vectorised;
use credit_math::{Allowed, Estimate, InputError};
use paths::{Aligned, Bridged, Paths, Redrawn};
use rayon::prelude::*;
use regression::Triangle;

use crate::{BLOCK, Block, Blocks, Goal, Shocks, Simulation};

/// The blocks that one task takes. It is fixed, so that sums do not depend on the threads.
const CHUNK: usize = 32;

/// The paths whose sums stay in the registers together.
const PART: usize = BLOCK / 2;
/// The most numbers that the paths of a fit may hold: 480 MB.
const MAX_NUMBERS: f64 = 6e7;

/// What a block of paths looks like on one date. Amounts are in that date's money.
#[derive(Debug, Clone)]
#[non_exhaustive]
#[repr(C, align(64))]
pub struct View {
    /// What stopping pays. Nobody stops where it is 0 or less.
    pub payoff: Block,
    /// The value today of 1 on this date.
    pub discount: Block,
    /// Uglum's (2001) override: the best value of committing now to stop on one later date. Nobody
    /// stops for less, whatever the regression says. It is 0 unless set.
    pub commitment: Block,
    /// The functions to regress on, the constant among them. It is handed over as it was last left, so that a constant need not be written again.
    pub basis: Blocks,
}

/// A right to stop on one of a row of dates, on paths with `N` numbers of state.
pub trait Stopping<const N: usize>: Sync {
    /// The number of dates.
    fn dates(&self) -> usize;

    /// Today's state.
    fn start(&self) -> [f64; N];

    /// Moves a block to `date` from the one before, or from today. The same shocks must give the same move.
    fn advance(&self, date: usize, state: &mut [Block; N], shocks: &mut Shocks<'_>);

    /// Fills in `view`. The basis must have the same length for every block of a date.
    fn observe(&self, date: usize, state: &[Block; N], view: &mut View);
}

/// A problem whose paths can also be drawn from the last date back, as by a Brownian bridge.
pub trait Reversible<const N: usize>: Stopping<N> {
    /// Draws a block on `date`, given today's state and its own on the next date. For the last date `state` is today's.
    fn retreat(&self, date: usize, state: &mut [Block; N], shocks: &mut Shocks<'_>);
}

/// Which paths a regression is on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Regress {
    /// Those on which stopping pays, as Longstaff and Schwartz advise.
    InTheMoney,
    /// All, which makes the rule smoother in the parameters.
    All,
}

/// The value of following a rule.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The value and its standard error.
    pub value: Estimate,
    /// The paths behind it.
    pub paths: usize,
}

/// A rule for stopping, fitted by Longstaff and Schwartz's (2001) regressions of later payoffs on a basis.
#[derive(Debug, Clone)]
pub struct Rule<'a, P, const N: usize> {
    problem: &'a P,
    coefficients: Vec<Vec<f64>>,
}

impl View {
    fn new() -> Self {
        let zeros = [0.0; BLOCK];
        Self { payoff: zeros, discount: [1.0; BLOCK], commitment: zeros, basis: Blocks::default() }
    }

    /// The continuation value less the payoff, `max(Σ βₙ·basisₙ, commitment, 0⁺) − payoff`, for the part of the block from `first`.
    #[inline(always)]
    fn holding_gain(&self, coefficients: &[f64], first: usize) -> [f64; PART] {
        let mut gain = [0.0; PART];
        for (column, &coefficient) in self.basis.iter().zip(coefficients) {
            for k in 0..PART {
                gain[k] += coefficient * column[first + k];
            }
        }
        for k in 0..PART {
            gain[k] = greater(greater(gain[k], self.commitment[first + k]), f64::MIN_POSITIVE)
                - self.payoff[first + k];
        }
        gain
    }

    /// Sets the `values` of the paths that the rule stops. Going `forward`, a path that has a value has stopped before.
    fn stop(&self, coefficients: &[f64], values: &mut Block, forward: bool) {
        let open_below = if forward { f64::MIN_POSITIVE } else { f64::INFINITY };
        vectorised(
            #[inline(always)]
            || {
                for first in [0, PART] {
                    let gain = self.holding_gain(coefficients, first);
                    let mut after = [0.0; PART];
                    for k in 0..PART {
                        let before = values[first + k];
                        let paid = self.payoff[first + k] * self.discount[first + k];
                        let stops = (gain[k] <= 0.0) & (before < open_below);
                        after[k] = if stops { greater(paid, f64::MIN_POSITIVE) } else { before };
                    }
                    values[first..][..PART].copy_from_slice(&after);
                }
            },
        );
    }

    /// Adds this block's rows to a regression of `values`, which are in today's money.
    fn regress(&self, values: &Block, which: Regress, triangle: &mut Option<Triangle>) {
        let least = if which == Regress::All { f64::NEG_INFINITY } else { 0.0 };
        let triangle = triangle.get_or_insert_with(|| Triangle::new(self.basis.len() + 1));
        vectorised(
            #[inline(always)]
            || {
                let (mut response, mut kept) = ([0.0; BLOCK], [0; BLOCK]);
                for k in 0..BLOCK {
                    response[k] = values[k] / self.discount[k];
                    kept[k] = if self.payoff[k] > least { u64::MAX } else { 0 };
                }
                let count = self.basis.len();
                for (n, column) in triangle.columns.iter_mut().enumerate() {
                    let source = if n < count { &self.basis[n] } else { &response };
                    for k in 0..BLOCK {
                        column[k] = f64::from_bits(source[k].to_bits() & kept[k]);
                    }
                }
            },
        );
        triangle.absorb();
    }
}

impl<'a, P: Stopping<N>, const N: usize> Rule<'a, P, N> {
    /// Fits the rule on `paths` paths, whose memory grows with the root of the dates. No other use of `simulation` draws the same ones.
    pub fn fit(
        problem: &'a P,
        simulation: &Simulation<'_>,
        paths: usize,
        which: Regress,
    ) -> Result<Self, InputError> {
        let numbers = Redrawn::<P, N>::numbers(problem.dates());
        Self::fit_on(problem, paths, numbers, which, |blocks| Redrawn::new(problem, simulation, blocks))
    }

    /// The same with each path drawn once, backward. It is quicker, and its memory does not grow with the dates.
    pub fn fit_backward(
        problem: &'a P,
        simulation: &Simulation<'_>,
        paths: usize,
        which: Regress,
    ) -> Result<Self, InputError>
    where
        P: Reversible<N>,
    {
        Self::fit_on(problem, paths, N + 1, which, |blocks| Bridged::new(problem, simulation, blocks))
    }

    /// `draw` gives a range of blocks, which keep `numbers` for each path.
    fn fit_on<S: Paths<N>>(
        problem: &'a P,
        paths: usize,
        numbers: usize,
        which: Regress,
        draw: impl Fn(Range<usize>) -> S + Sync,
    ) -> Result<Self, InputError> {
        let most = (MAX_NUMBERS / numbers as f64).floor();
        Allowed::at_least(1.0).at_most(most).check("the paths to fit on", paths as f64)?;
        let dates = problem.dates();
        let blocks = paths.div_ceil(BLOCK);
        let walk = |chunk: usize| {
            let own = chunk * CHUNK..blocks.min((chunk + 1) * CHUNK);
            (Blocks::zeros(own.len()), draw(own))
        };
        let mut chunks: Vec<(Blocks, S)> = (0..blocks.div_ceil(CHUNK)).into_par_iter().map(walk).collect();
        let mut coefficients = vec![Vec::new(); dates];
        for date in (1..dates).rev() {
            // One visit applies this date's rule, and starts the regression of the date before.
            let visit = |(values, paths): &mut (Blocks, S)| {
                let [mut now, mut before] = [View::new(), View::new()];
                let mut triangle = None;
                for (block, values) in values.iter_mut().enumerate() {
                    problem.observe(date, paths.at(date, block), &mut now);
                    now.stop(&coefficients[date], values, false);
                    problem.observe(date - 1, paths.before(date, block), &mut before);
                    before.regress(values, which, &mut triangle);
                }
                triangle
            };
            let triangles: Vec<Triangle> = chunks.par_iter_mut().filter_map(visit).collect();
            coefficients[date - 1] =
                triangles.into_iter().reduce(Triangle::merged).map(|whole| whole.solve()).unwrap_or_default();
        }
        Ok(Self { problem, coefficients })
    }

    /// Follows the rule from `first` on, and shows `watch` the values after each date. They are 0 until a path stops.
    fn follow(
        &self,
        first: usize,
        state: [Block; N],
        shocks: &mut Shocks<'_>,
        mut watch: impl FnMut(usize, &Block),
    ) -> Block {
        let mut view = View::new();
        let Aligned((state, values)) = &mut Aligned((state, [0.0; BLOCK]));
        for date in first..self.coefficients.len() {
            self.problem.advance(date, state, shocks);
            self.problem.observe(date, state, &mut view);
            view.stop(&self.coefficients[date], values, true);
            watch(date, values);
            if !values.contains(&0.0) {
                break;
            }
        }
        *values
    }

    fn today(&self) -> [Block; N] {
        self.problem.start().map(|x| [x; BLOCK])
    }

    /// The value of following the rule, out of sample.
    pub fn value(&self, simulation: &Simulation<'_>, goal: Goal) -> Result<Outcome, InputError> {
        let values = |shocks: &mut Shocks<'_>| [self.follow(0, self.today(), shocks, |_, _| {})];
        let sample = simulation.run(goal, values, |sample| sample.mean(0).error)?;
        Ok(Outcome { value: sample.mean(0), paths: sample.paths() })
    }

    /// The probability of stopping on each date, on `paths` fresh paths. The errors are those of independent paths.
    pub fn probabilities(&self, simulation: &Simulation<'_>, paths: usize) -> Vec<Estimate> {
        let blocks = paths.div_ceil(BLOCK).max(1);
        let none = || vec![0; self.coefficients.len()];
        let count = |mut counts: Vec<usize>, block: usize| {
            let mut before = 0;
            self.follow(0, self.today(), &mut simulation.shocks(1 << 40 | block as u64), |date, values| {
                let stopped = values.iter().filter(|&&value| value > 0.0).count();
                counts[date] += stopped - std::mem::replace(&mut before, stopped);
            });
            counts
        };
        let parts = (0..blocks).into_par_iter().fold(none, count);
        let counts = parts.reduce(none, |a, b| a.iter().zip(b).map(|(a, b)| a + b).collect());
        let total = (blocks * BLOCK) as f64;
        // The binomial error, with one more path counted so that it is never 0.
        let error = |count: f64| ((count + 1.0) * (1.0 - count / (total + 1.0))).sqrt() / total;
        counts.into_iter().map(|count| Estimate::new(count as f64 / total, error(count as f64))).collect()
    }

    /// The most that a better rule could add, by Andersen and Broadie's (2004) dual method.
    ///
    /// It is `E maxₜ (hₜ − Mₜ)` less the rule's value, for the discounted payoff `h` and the martingale part `M` of that value.
    /// From each date on which a path could stop, `inner` paths follow the rule. Too few make the bound loose.
    pub fn duality_gap(
        &self,
        simulation: &Simulation<'_>,
        goal: Goal,
        inner: usize,
    ) -> Result<Estimate, InputError> {
        let rounds =
            Allowed::at_least(1.0).at_most(1e6).check("the inner paths", inner.div_ceil(BLOCK) as f64)?;
        let gaps = |shocks: &mut Shocks<'_>| {
            let mut state = self.today();
            let mut view = View::new();
            // What the martingale has gained where the rule would have stopped, and the best excess over it.
            let (mut gained, mut best) = ([0.0; BLOCK], [f64::MIN; BLOCK]);
            for (date, coefficients) in self.coefficients.iter().enumerate() {
                self.problem.advance(date, &mut state, shocks);
                self.problem.observe(date, &state, &mut view);
                let gain = [0, PART].map(|first| view.holding_gain(coefficients, first));
                let gain = gain.as_flattened();
                // Stopping for less than a commitment is never best, so those dates can be left out.
                let could_stop =
                    |&k: &usize| view.payoff[k] >= greater(view.commitment[k], f64::MIN_POSITIVE);
                for k in (0..BLOCK).filter(could_stop) {
                    let from = state.map(|factor| [factor[k]; BLOCK]);
                    let inner_paths = |_| self.follow(date + 1, from, shocks, |_, _| {});
                    let total: f64 = (0..rounds as usize).flat_map(inner_paths).sum();
                    let excess = view.payoff[k] * view.discount[k] - total / (rounds * BLOCK as f64);
                    best[k] = best[k].max(if gain[k] <= 0.0 { 0.0 } else { excess } - gained[k]);
                    gained[k] += if gain[k] <= 0.0 { excess } else { 0.0 };
                }
            }
            [std::array::from_fn(|k| best[k].max(-gained[k]))]
        };
        Ok(simulation.unbridged().run(goal, gaps, |sample| sample.mean(0).error)?.mean(0))
    }
}
