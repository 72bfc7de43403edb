//! Longstaff and Schwartz's (2001) least-squares method for the right to stop.
//!
//! [`Rule::fit`] learns when to stop. On fresh paths [`Rule::value`] is then below the true value but for
//! its standard error, and adding [`Rule::duality_gap`] puts it above.

mod regression;

use credit_math::lanewise::greater;
use credit_math::simd::vectorised;
use credit_math::{Allowed, Estimate, InputError};
use rayon::prelude::*;
use regression::Triangle;

use crate::{BLOCK, Block, Goal, Shocks, Simulation, barrier};

/// The blocks that one task takes. It is fixed, so that sums do not depend on the threads.
const CHUNK: usize = 32;

/// The most numbers that the paths of a fit may hold: 480 MB.
const MAX_NUMBERS: f64 = 6e7;

/// What a block of paths looks like on one date. Amounts are in that date's money.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct View {
    /// What stopping pays. Nobody stops where it is 0 or less.
    pub payoff: Block,
    /// The value today of 1 on this date.
    pub discount: Block,
    /// Uglum's (2001) override: the best value of committing now to stop on one later date. Nobody
    /// stops for less, whatever the regression says. It is 0 unless set.
    pub commitment: Block,
    /// The functions to regress on, the constant among them. It is handed over empty.
    pub basis: Vec<Block>,
}

/// A right to stop on one of a row of dates, on paths with `N` numbers of state.
pub trait Stopping<const N: usize>: Sync {
    /// The number of dates.
    fn dates(&self) -> usize;

    /// Today's state.
    fn start(&self) -> [f64; N];

    /// Moves a block to `date` from the one before, or from today.
    fn advance(&self, date: usize, state: &mut [Block; N], shocks: &mut Shocks<'_>);

    /// Fills in `view`. The basis must have the same length for every block of a date.
    fn observe(&self, date: usize, state: &[Block; N], view: &mut View);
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

/// A fitted rule for stopping.
#[derive(Debug, Clone)]
pub struct Rule<'a, P, const N: usize> {
    problem: &'a P,
    coefficients: Vec<Vec<f64>>,
}

impl View {
    fn new() -> Self {
        Self { payoff: [0.0; BLOCK], discount: [1.0; BLOCK], commitment: [0.0; BLOCK], basis: Vec::new() }
    }

    fn look<const N: usize>(&mut self, problem: &impl Stopping<N>, date: usize, state: &[Block; N]) {
        self.basis.clear();
        problem.observe(date, state, self);
    }

    /// What going on is thought to be worth over stopping.
    fn lead(&self, coefficients: &[f64]) -> Block {
        let mut lead = [0.0; BLOCK];
        vectorised(
            #[inline(always)]
            || {
                for (column, &coefficient) in self.basis.iter().zip(coefficients) {
                    for k in 0..BLOCK {
                        lead[k] += coefficient * column[k];
                    }
                }
                for k in 0..BLOCK {
                    lead[k] =
                        greater(greater(lead[k], self.commitment[k]), f64::MIN_POSITIVE) - self.payoff[k];
                }
            },
        );
        lead
    }

    /// Stops the paths of `alive` that the rule stops, and sets their `values`. It returns how many.
    fn stop(&self, coefficients: &[f64], alive: &mut u64, values: &mut Block) -> usize {
        barrier::discrete(alive, &self.lead(coefficients))
            .map(|k| values[k] = self.payoff[k] * self.discount[k])
            .count()
    }

    /// Adds this block's rows to a regression of `values`, which are in today's money.
    fn regress(&mut self, values: &Block, which: Regress, triangle: &mut Option<Triangle>) {
        let Self { payoff, discount, basis, .. } = self;
        basis.push(*values);
        vectorised(
            #[inline(always)]
            || {
                for (n, column) in basis.iter_mut().rev().enumerate() {
                    for k in 0..BLOCK {
                        let entry = if n == 0 { column[k] / discount[k] } else { column[k] };
                        column[k] = if which == Regress::All || payoff[k] > 0.0 { entry } else { 0.0 };
                    }
                }
            },
        );
        triangle.get_or_insert_with(|| Triangle::new(basis.len())).absorb(basis);
    }
}

impl<'a, P: Stopping<N>, const N: usize> Rule<'a, P, N> {
    /// Fits the rule on `paths` paths, which are all kept in memory. No other use of `simulation` draws the same ones.
    pub fn fit(
        problem: &'a P,
        simulation: &Simulation<'_>,
        paths: usize,
        which: Regress,
    ) -> Result<Self, InputError> {
        let dates = problem.dates();
        Allowed::at_least(1.0)
            .at_most((MAX_NUMBERS / (dates * N + 1) as f64).floor())
            .check("the paths to fit on", paths as f64)?;
        let walk = |block: usize| {
            let (mut state, mut shocks) =
                (problem.start().map(|x| [x; BLOCK]), simulation.shocks(block as u64));
            let advance = |date: usize| {
                problem.advance(date, &mut state, &mut shocks);
                state
            };
            ((0..dates).map(advance).collect::<Vec<_>>(), [0.0; BLOCK])
        };
        let mut blocks: Vec<(Vec<[Block; N]>, Block)> =
            (0..paths.div_ceil(BLOCK)).into_par_iter().map(walk).collect();
        let mut coefficients = vec![Vec::new(); dates];
        for date in (1..dates).rev() {
            // One visit applies this date's rule, and starts the regression of the date before.
            let visit = |chunk: &mut [(Vec<[Block; N]>, Block)]| {
                let (mut view, mut triangle) = (View::new(), None);
                for (states, values) in chunk {
                    view.look(problem, date, &states[date]);
                    view.stop(&coefficients[date], &mut { u64::MAX }, values);
                    view.look(problem, date - 1, &states[date - 1]);
                    view.regress(values, which, &mut triangle);
                }
                triangle
            };
            let triangles: Vec<Triangle> = blocks.par_chunks_mut(CHUNK).filter_map(visit).collect();
            coefficients[date - 1] =
                triangles.into_iter().reduce(Triangle::merged).map(|whole| whole.solve()).unwrap_or_default();
        }
        Ok(Self { problem, coefficients })
    }

    /// Follows the rule from `first` on, and tells `stopped` how many paths stop on each date.
    fn follow(
        &self,
        first: usize,
        mut state: [Block; N],
        shocks: &mut Shocks<'_>,
        mut stopped: impl FnMut(usize, usize),
    ) -> Block {
        let (mut view, mut alive, mut values) = (View::new(), u64::MAX, [0.0; BLOCK]);
        for date in first..self.coefficients.len() {
            self.problem.advance(date, &mut state, shocks);
            view.look(self.problem, date, &state);
            stopped(date, view.stop(&self.coefficients[date], &mut alive, &mut values));
            if alive == 0 {
                break;
            }
        }
        values
    }

    fn today(&self) -> [Block; N] {
        self.problem.start().map(|x| [x; BLOCK])
    }

    /// The value of following the rule, out of sample.
    pub fn value(&self, simulation: &Simulation<'_>, goal: Goal) -> Result<Outcome, InputError> {
        let sample = simulation.run(
            goal,
            |shocks| [self.follow(0, self.today(), shocks, |_, _| {})],
            |sample| sample.mean(0).error,
        )?;
        Ok(Outcome { value: sample.mean(0), paths: sample.paths() })
    }

    /// The chance of stopping on each date, on `paths` fresh paths. The errors are those of independent paths.
    pub fn probabilities(&self, simulation: &Simulation<'_>, paths: usize) -> Vec<Estimate> {
        let (blocks, none) = (paths.div_ceil(BLOCK).max(1), || vec![0; self.coefficients.len()]);
        let count = |mut counts: Vec<usize>, block: usize| {
            self.follow(0, self.today(), &mut simulation.shocks(1 << 40 | block as u64), |date, stopped| {
                counts[date] += stopped
            });
            counts
        };
        let counts = (0..blocks)
            .into_par_iter()
            .fold(none, count)
            .reduce(none, |a, b| a.iter().zip(b).map(|(a, b)| a + b).collect());
        let total = (blocks * BLOCK) as f64;
        let chance = |count: usize| {
            Estimate::new(
                count as f64 / total,
                ((count as f64 + 1.0) * (1.0 - count as f64 / (total + 1.0))).sqrt() / total,
            )
        };
        counts.into_iter().map(chance).collect()
    }

    /// The most that a better rule could add, by Andersen and Broadie's (2004) dual method.
    ///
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
            // What the martingale has gained where the rule would have stopped, and the best lead over it.
            let (mut state, mut view, mut gained, mut best) =
                (self.today(), View::new(), [0.0; BLOCK], [f64::MIN; BLOCK]);
            for (date, coefficients) in self.coefficients.iter().enumerate() {
                self.problem.advance(date, &mut state, shocks);
                view.look(self.problem, date, &state);
                let lead = view.lead(coefficients);
                // Stopping for less than a commitment is never best, so those dates can be left out.
                for k in
                    (0..BLOCK).filter(|&k| view.payoff[k] >= greater(view.commitment[k], f64::MIN_POSITIVE))
                {
                    let from = state.map(|factor| [factor[k]; BLOCK]);
                    let total: f64 = (0..rounds as usize)
                        .flat_map(|_| self.follow(date + 1, from, shocks, |_, _| {}))
                        .sum();
                    let excess = view.payoff[k] * view.discount[k] - total / (rounds * BLOCK as f64);
                    best[k] = best[k].max(if lead[k] <= 0.0 { 0.0 } else { excess } - gained[k]);
                    gained[k] += if lead[k] <= 0.0 { excess } else { 0.0 };
                }
            }
            [std::array::from_fn(|k| best[k].max(-gained[k]))]
        };
        Ok(simulation.unbridged().run(goal, gaps, |sample| sample.mean(0).error)?.mean(0))
    }
}
