//! Refinement to a tolerance, Richardson extrapolation, and the error estimate.

use credit_math::Estimate;
use rayon::prelude::*;

/// The loop behind every engine that refines: improves `solution` until its `error` is within `tolerance`.
///
/// `improve` makes it one level finer, or returns `false` if that would be too much work. So the caller must
/// read the error again to know whether the tolerance was met.
pub fn refine<T, E>(
    mut solution: T,
    tolerance: f64,
    error: impl Fn(&T) -> f64,
    mut improve: impl FnMut(&mut T) -> Result<bool, E>,
) -> Result<T, E> {
    while error(&solution) > tolerance && improve(&mut solution)? {}
    Ok(solution)
}

/// The last few of a sequence of ever finer solves, coarsest first.
#[derive(Debug, Clone)]
struct Levels<T> {
    /// The level of the finest solve. Levels count from 0.
    finest: usize,
    solves: Vec<T>,
}

impl<T: Send> Levels<T> {
    /// The `count` solves that end at level `finest`.
    fn solve<E: Send>(
        finest: usize,
        count: usize,
        solve: impl Fn(usize) -> Result<T, E> + Sync,
    ) -> Result<Self, E> {
        let solves = (finest + 1 - count..finest + 1).into_par_iter().map(&solve);
        Ok(Self { finest, solves: solves.collect::<Result<_, E>>()? })
    }

    /// Trades the coarsest solve for the next level's, if that `fits`.
    fn advance<E>(
        &mut self,
        fits: impl Fn(usize) -> bool,
        solve: impl Fn(usize) -> Result<T, E>,
    ) -> Result<bool, E> {
        if !fits(self.finest + 1) {
            return Ok(false);
        }
        self.finest += 1;
        self.solves.remove(0);
        self.solves.push(solve(self.finest)?);
        Ok(true)
    }
}

/// When a [`Refinement`] stops.
#[derive(Debug, Clone, Copy)]
#[must_use]
pub struct Goal {
    tolerance: f64,
    at_least: usize,
    at_most: usize,
}

impl Goal {
    /// Refines until the error is within `tolerance`, but not past the grid multiplier `at_most`.
    pub fn tolerance(tolerance: f64, at_most: usize) -> Self {
        Self { tolerance, at_least: 0, at_most }
    }

    /// Stops at the first grid multiplier that reaches `multiplier`, whatever the error.
    pub fn multiplier(multiplier: usize) -> Self {
        Self { tolerance: f64::INFINITY, at_least: multiplier, at_most: 0 }
    }
}

/// The last four of a sequence of ever finer solves by one second-order method.
///
/// The grid multiplier runs 2, 3, 4, 6, 8, 12, …, and every grid size must be proportional to it. Any
/// number that can be read from a solve can then be extrapolated and given an error.
///
/// ```
/// use credit_lattice::{Goal, Refinement};
///
/// let midpoint = |n: usize| (0..n).map(|k| ((k as f64 + 0.5) / n as f64).exp() / n as f64).sum::<f64>();
/// let solve = |multiplier| Ok::<_, ()>(midpoint(multiplier));
/// let sums = Refinement::run(Goal::tolerance(1e-6, 1000), solve, |sums| sums.estimate(|x| *x).error)?;
/// let area = sums.estimate(|x| *x);
/// assert!((area.value - 1f64.exp_m1()).abs() < area.error && area.error < 1e-6);
/// # Ok::<(), ()>(())
/// ```
#[derive(Debug, Clone)]
pub struct Refinement<T>(Levels<T>);

/// The solves that one estimate rests on: two pairs, each a doubling apart.
const DEPTH: usize = 4;

/// Rival extrapolations can agree by chance, so this share of the extrapolation itself is added to the error.
const FREE_BOUNDARY_SHARE: f64 = 0.25;
/// The same with no free boundary, where errors fall more evenly.
const SMOOTH_SHARE: f64 = 0.05;

/// Every grid can misplace a boundary that is seldom reached, by about this share of a value at a multiplier of 1.
const UNSEEN_SHARE: f64 = 1e-5;
/// That raises an error by at most this multiple of itself, so that an exact number stays exact.
const UNSEEN_LIMIT: f64 = 4.0;

fn multiplier(level: usize) -> usize {
    (2 + level % 2) << (level / 2)
}

impl<T: Send> Refinement<T> {
    /// Calls `solve` at ever greater grid multipliers until `error` of the solves so far meets the goal.
    pub fn run<E: Send>(
        goal: Goal,
        solve: impl Fn(usize) -> Result<T, E> + Sync,
        error: impl Fn(&Self) -> f64,
    ) -> Result<Self, E> {
        let mut first = DEPTH - 1;
        while multiplier(first) < goal.at_least {
            first += 1;
        }
        let solve = |level: usize| solve(multiplier(level));
        let fits = |level: usize| multiplier(level) <= goal.at_most;
        let start = Self(Levels::solve(first, DEPTH, solve)?);
        refine(start, goal.tolerance, error, |so_far| so_far.0.advance(fits, solve))
    }
}

impl<T> Refinement<T> {
    /// The finest solve.
    pub fn finest(&self) -> &T {
        &self.0.solves[DEPTH - 1]
    }

    /// The solve at a grid multiplier, if it is one of the four.
    pub fn at(&self, wanted: usize) -> Option<&T> {
        let levels = self.0.finest + 1 - DEPTH..;
        levels.zip(&self.0.solves).find(|(level, _)| multiplier(*level) == wanted).map(|found| found.1)
    }

    /// The same sequence with each solve reduced to what `read` takes from it.
    pub fn map<U>(&self, read: impl Fn(&T) -> U) -> Refinement<U> {
        Refinement(Levels { finest: self.0.finest, solves: self.0.solves.iter().map(read).collect() })
    }

    /// The grid multiplier of the finest solve.
    pub fn multiplier(&self) -> usize {
        multiplier(self.0.finest)
    }

    /// Extrapolates a number that converges at second order, in a problem with a free boundary.
    ///
    /// The finest solve and the one half as fine give the value. Other pairs give rivals, and the error is
    /// at least twice the largest gap to one, which covers a leftover term that falls as slowly as first order.
    pub fn estimate(&self, read: impl Fn(&T) -> f64) -> Estimate {
        let Estimate { value, error, .. } = self.extrapolate(read, FREE_BOUNDARY_SHARE);
        let unseen = UNSEEN_SHARE * value.abs() / (self.multiplier() as f64).powi(2);
        Estimate::new(value, error + unseen.min(UNSEEN_LIMIT * error))
    }

    /// The same for a problem with no free boundary.
    pub fn smooth_estimate(&self, read: impl Fn(&T) -> f64) -> Estimate {
        self.extrapolate(read, SMOOTH_SHARE)
    }

    fn extrapolate(&self, read: impl Fn(&T) -> f64, share: f64) -> Estimate {
        let values: [f64; DEPTH] = std::array::from_fn(|k| read(&self.0.solves[k]));
        // Richardson: u ≈ u_fine + (u_fine − u_coarse) / ((m_fine / m_coarse)² − 1).
        let extrapolate = |coarse: usize, fine: usize| {
            let [low, high] = [coarse, fine].map(|k| multiplier(self.0.finest + 1 + k - DEPTH) as f64);
            values[fine] + (values[fine] - values[coarse]) / ((high / low).powi(2) - 1.0)
        };
        let best = extrapolate(1, 3);
        let gap = (best - extrapolate(0, 2)).abs().max((best - extrapolate(2, 3)).abs());
        Estimate::new(best, 2.0 * gap + share * (best - values[3]).abs())
    }

    /// Reads a number that converges too unevenly to extrapolate, such as a free boundary.
    ///
    /// The value is the finest solve's, and the error is its largest gap to the two solves before.
    /// A solve that has no such number is passed over; `None` if that is the finest, or both others.
    pub fn rough_estimate(&self, read: impl Fn(&T) -> Option<f64>) -> Option<Estimate> {
        let value = read(self.finest())?;
        let gaps = self.0.solves[1..DEPTH - 1].iter().filter_map(read).map(|other| (other - value).abs());
        Some(Estimate::new(value, gaps.reduce(f64::max)?))
    }
}

/// The last three of a sequence of solves by a method of high order, whose level `k` has a mesh
/// [`high_order_density`] times as dense as level 0's. Such solves need no extrapolation.
#[derive(Debug, Clone)]
pub struct HighOrderRefinement<T>(Levels<T>);

/// A growth of 1.3 a level cuts a fourth-order error to a third, for two or three times the work.
pub fn high_order_density(level: usize) -> f64 {
    1.3f64.powi(level as i32)
}

impl<T: Send> HighOrderRefinement<T> {
    /// Calls `solve` at the three levels that end at `first`, or at 2 if that is more. It goes on until `error`
    /// of the solves so far is within `tolerance`, or the next level no longer `fits`.
    pub fn run<E: Send>(
        first: usize,
        tolerance: f64,
        fits: impl Fn(usize) -> bool,
        solve: impl Fn(usize) -> Result<T, E> + Sync,
        error: impl Fn(&Self) -> f64,
    ) -> Result<Self, E> {
        let start = Self(Levels::solve(first.max(2), 3, &solve)?);
        refine(start, tolerance, error, |so_far| so_far.0.advance(&fits, &solve))
    }

    /// The finest solve.
    pub fn finest(&self) -> &T {
        &self.0.solves[2]
    }

    /// Its level.
    pub fn level(&self) -> usize {
        self.0.finest
    }

    /// The [`high_order_estimate`] of what `read` takes from each solve.
    pub fn estimate(&self, read: impl Fn(&T) -> f64, floor: f64) -> Estimate {
        high_order_estimate(std::array::from_fn(|k| read(&self.0.solves[k])), floor)
    }
}

/// The last of three solves at successive levels of a method of high order.
///
/// The error is the gap to the solve before, which is itself far worse. Because two can agree by chance, it is at
/// least a quarter of the gap to the coarsest. `floor` is added for what refining does not shrink.
pub fn high_order_estimate([coarse, middle, fine]: [f64; 3], floor: f64) -> Estimate {
    Estimate::new(fine, (0.25 * (coarse - fine).abs()).max((middle - fine).abs()).min(f64::MAX) + floor)
}
