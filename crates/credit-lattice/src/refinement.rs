//! Refinement to a tolerance, Richardson extrapolation, and the error estimate.

use credit_math::Estimate;
use rayon::prelude::*;

/// The loop behind every engine that refines: improves `solution` until its `error` is within `tolerance`.
///
/// `improve` makes it one level finer, or returns `false` if that would be too much work. The result is the level
/// with the least error, so a tighter tolerance never gives a worse one. A finer solve that contradicts the coarser
/// ones has a large error, and is believed only once later solves bear it out. The caller must read the error again
/// to know whether the tolerance was met.
pub fn refine<T: Clone, E>(
    mut solution: T,
    tolerance: f64,
    error: impl Fn(&T) -> f64,
    mut improve: impl FnMut(&mut T) -> Result<bool, E>,
) -> Result<T, E> {
    let mut least_error = error(&solution);
    let mut best = solution.clone();
    while least_error > tolerance && improve(&mut solution)? {
        let latest_error = error(&solution);
        if latest_error <= least_error {
            least_error = latest_error;
            best = solution.clone();
        }
    }
    Ok(best)
}

/// A sequence of ever finer solves, coarsest first.
#[derive(Debug, Clone)]
struct Levels<T> {
    /// The level of the finest solve. Levels count from 0.
    finest: usize,
    solves: Vec<T>,
}

impl<T> Levels<T> {
    /// The finest `N` solves.
    fn last<const N: usize>(&self) -> &[T; N] {
        self.solves.last_chunk().expect("a sequence starts with as many solves as an estimate needs")
    }
}

/// A kind of estimate from the last few [`Levels`].
trait Sequence<T>: Sized {
    /// The solves that one estimate rests on.
    const DEPTH: usize;

    fn new(levels: Levels<T>) -> Self;

    fn levels(&mut self) -> &mut Levels<T>;

    /// Starts with the solves that end at level `first`, and [refines](refine) while the next level `fits`.
    fn refined<E: Send>(
        first: usize,
        tolerance: f64,
        fits: impl Fn(usize) -> bool,
        solve: impl Fn(usize) -> Result<T, E> + Sync,
        error: impl Fn(&Self) -> f64,
    ) -> Result<Self, E>
    where
        T: Send,
    {
        let solves = (first + 1 - Self::DEPTH..first + 1).into_par_iter().map(&solve);
        let mut sequence = Self::new(Levels { finest: first, solves: solves.collect::<Result<_, E>>()? });
        let first_error = error(&sequence);
        let improve = |(level, level_error): &mut (usize, f64)| {
            if !fits(*level + 1) {
                return Ok(false);
            }
            *level += 1;
            sequence.levels().solves.push(solve(*level)?);
            sequence.levels().finest = *level;
            *level_error = error(&sequence);
            Ok(true)
        };
        let (best, _) = refine((first, first_error), tolerance, |level| level.1, improve)?;
        let levels = sequence.levels();
        levels.solves.drain(..best - first);
        levels.solves.truncate(Self::DEPTH);
        levels.finest = best;
        Ok(sequence)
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

impl<T> Sequence<T> for Refinement<T> {
    const DEPTH: usize = DEPTH;

    fn new(levels: Levels<T>) -> Self {
        Self(levels)
    }

    fn levels(&mut self) -> &mut Levels<T> {
        &mut self.0
    }
}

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
        Self::refined(first, goal.tolerance, fits, solve, error)
    }
}

impl<T> Refinement<T> {
    fn solves(&self) -> &[T; DEPTH] {
        self.0.last()
    }

    /// The finest solve.
    pub fn finest(&self) -> &T {
        &self.solves()[DEPTH - 1]
    }

    /// The solve at a grid multiplier, if it is one of the four.
    pub fn at(&self, wanted: usize) -> Option<&T> {
        let levels = self.0.finest + 1 - DEPTH..;
        levels.zip(self.solves()).find(|(level, _)| multiplier(*level) == wanted).map(|found| found.1)
    }

    /// The same sequence with each solve reduced to what `read` takes from it.
    pub fn map<U>(&self, read: impl Fn(&T) -> U) -> Refinement<U> {
        Refinement(Levels { finest: self.0.finest, solves: self.solves().iter().map(read).collect() })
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
        let values = self.solves().each_ref().map(read);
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
        let gaps = self.solves()[1..DEPTH - 1].iter().filter_map(read).map(|other| (other - value).abs());
        Some(Estimate::new(value, gaps.reduce(f64::max)?))
    }
}

/// The last three of a sequence of solves by a method of high order, whose level `k` has a mesh
/// [`high_order_density`] times as dense as level 0's. Such solves need no extrapolation.
#[derive(Debug, Clone)]
pub struct HighOrderRefinement<T>(Levels<T>);

impl<T> Sequence<T> for HighOrderRefinement<T> {
    const DEPTH: usize = 3;

    fn new(levels: Levels<T>) -> Self {
        Self(levels)
    }

    fn levels(&mut self) -> &mut Levels<T> {
        &mut self.0
    }
}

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
        Self::refined(first.max(2), tolerance, fits, solve, error)
    }

    /// The finest solve.
    pub fn finest(&self) -> &T {
        &self.0.last::<1>()[0]
    }

    /// Its level.
    pub fn level(&self) -> usize {
        self.0.finest
    }

    /// The [`high_order_estimate`] of what `read` takes from each solve.
    pub fn estimate(&self, read: impl Fn(&T) -> f64, floor: f64) -> Estimate {
        high_order_estimate(self.0.last().each_ref().map(read), floor)
    }
}

/// The last of three solves at successive levels of a method of high order.
///
/// The error is the gap to the solve before, which is itself far worse. Because two can agree by chance, it is at
/// least a quarter of the gap to the coarsest. `floor` is added for what refining does not shrink.
pub fn high_order_estimate([coarse, middle, fine]: [f64; 3], floor: f64) -> Estimate {
    Estimate::new(fine, (0.25 * (coarse - fine).abs()).max((middle - fine).abs()).min(f64::MAX) + floor)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A second-order method for the number 1, whose solves at the multipliers in `broken` are `junk`.
    fn refined(tolerance: f64, broken: std::ops::Range<usize>, junk: f64) -> (usize, Estimate) {
        let solve =
            |m: usize| Ok::<_, ()>(if broken.contains(&m) { junk } else { 1.0 + (m as f64).powi(-2) });
        let error = |solves: &Refinement<f64>| solves.smooth_estimate(|x| *x).error;
        let solves = Refinement::run(Goal::tolerance(tolerance, 1024), solve, error).unwrap();
        (solves.multiplier(), solves.smooth_estimate(|x| *x))
    }

    #[test]
    fn a_finer_solve_that_breaks_down_is_not_believed() {
        for junk in [1.01, 1e30, f64::NAN] {
            let broken = |m: usize| {
                Ok::<_, ()>(if m > 16 { junk * (m % 5) as f64 } else { 1.0 + (m as f64).powi(-2) })
            };
            let error = |solves: &Refinement<f64>| solves.smooth_estimate(|x| *x).error;
            let solves = Refinement::run(Goal::tolerance(1e-12, 48), broken, error).unwrap();
            assert_eq!(solves.multiplier(), 16, "{junk}");
            assert!((solves.smooth_estimate(|x| *x).value - 1.0).abs() < 1e-12);
        }
    }

    #[test]
    fn refining_goes_on_past_one_bad_solve() {
        let (multiplier, found) = refined(1e-6, 24..25, 5.0);
        assert!(multiplier > 24 && found.error < 1e-6 && (found.value - 1.0).abs() < 1e-12);
    }

    #[test]
    fn a_tighter_tolerance_never_gives_a_greater_error() {
        let errors: Vec<f64> =
            (1..12).map(|digits| refined(0.1f64.powi(digits), 200..2000, f64::NAN).1.error).collect();
        assert!(errors.is_sorted_by(|looser, tighter| tighter <= looser) && errors[10] < 1e-5, "{errors:?}");
    }
}
