//! Refinement to a tolerance, Richardson extrapolation, and the error estimate.

use credit_math::Estimate;
use rayon::prelude::*;

/// The solves that one estimate rests on.
const DEPTH: usize = 4;

/// When to stop refining.
#[derive(Debug, Clone, Copy)]
#[must_use]
pub struct Goal {
    tolerance: f64,
    at_least: usize,
    at_most: usize,
}

impl Goal {
    /// Refines until the error is within `tolerance`, but not past the fineness `at_most`.
    pub fn tolerance(tolerance: f64, at_most: usize) -> Self {
        Self { tolerance, at_least: 0, at_most }
    }

    /// Stops at the first fineness that reaches `fineness`, whatever the error.
    pub fn fineness(fineness: usize) -> Self {
        Self { tolerance: f64::INFINITY, at_least: fineness, at_most: 0 }
    }
}

/// The last four of a row of ever finer solves of one second-order method.
///
/// The fineness runs 2, 3, 4, 6, 8, 12, …, and every grid size must be proportional to it. Any
/// number that can be read from a solve can then be extrapolated and given an error.
///
/// ```
/// use credit_lattice::{Goal, Ladder};
///
/// let midpoint = |n: usize| (0..n).map(|k| ((k as f64 + 0.5) / n as f64).exp() / n as f64).sum::<f64>();
/// let solve = |fineness| Ok::<_, ()>(midpoint(fineness));
/// let ladder = Ladder::climb(Goal::tolerance(1e-6, 1000), solve, |ladder| ladder.estimate(|x| *x).error)?;
/// let area = ladder.estimate(|x| *x);
/// assert!((area.value - 1f64.exp_m1()).abs() < area.error && area.error < 1e-6);
/// # Ok::<(), ()>(())
/// ```
#[derive(Debug, Clone)]
pub struct Ladder<T> {
    /// The rung of the finest solve.
    top: usize,
    /// Coarsest first.
    solves: Vec<T>,
}

fn fineness(rung: usize) -> usize {
    (2 + rung % 2) << (rung / 2)
}

impl<T: Send> Ladder<T> {
    /// Calls `solve` at ever greater fineness until `error` of the ladder so far meets the goal.
    pub fn climb<E: Send>(
        goal: Goal,
        solve: impl Fn(usize) -> Result<T, E> + Sync,
        error: impl Fn(&Self) -> f64,
    ) -> Result<Self, E> {
        let mut top = DEPTH - 1;
        while fineness(top) < goal.at_least {
            top += 1;
        }
        let solves = (top + 1 - DEPTH..top + 1).into_par_iter().map(|rung| solve(fineness(rung)));
        let mut ladder = Self { top, solves: solves.collect::<Result<_, E>>()? };
        while error(&ladder) > goal.tolerance && fineness(ladder.top + 1) <= goal.at_most {
            ladder.top += 1;
            ladder.solves.remove(0);
            ladder.solves.push(solve(fineness(ladder.top))?);
        }
        Ok(ladder)
    }
}

impl<T> Ladder<T> {
    /// The finest solve.
    pub fn finest(&self) -> &T {
        &self.solves[DEPTH - 1]
    }

    /// The same ladder with each solve reduced to what `read` takes from it.
    pub fn map<U>(&self, read: impl Fn(&T) -> U) -> Ladder<U> {
        Ladder { top: self.top, solves: self.solves.iter().map(read).collect() }
    }

    /// The fineness of the finest solve.
    pub fn fineness(&self) -> usize {
        fineness(self.top)
    }

    /// Extrapolates a number that converges at second order.
    ///
    /// The finest solve and the one half as fine give the value. Other pairs give rivals, and the
    /// error is twice the largest gap to one, which covers a leftover term that falls as slowly as
    /// first order. Because rivals can agree by chance, a quarter of the extrapolation is added.
    /// An error that is tiny beside the number is raised up to fivefold, since all the solves can misplace
    /// a boundary that is seldom reached.
    pub fn estimate(&self, read: impl Fn(&T) -> f64) -> Estimate {
        let Estimate { value, error, .. } = self.extrapolate(read, 0.25);
        let unseen = 1e-5 * value.abs() / (self.fineness() as f64).powi(2);
        Estimate::new(value, error + unseen.min(4.0 * error))
    }

    /// The same for a problem with no free boundary. Its errors fall more evenly, so only a
    /// twentieth of the extrapolation is added.
    pub fn smooth_estimate(&self, read: impl Fn(&T) -> f64) -> Estimate {
        self.extrapolate(read, 0.05)
    }

    fn extrapolate(&self, read: impl Fn(&T) -> f64, doubt: f64) -> Estimate {
        let values: [f64; DEPTH] = std::array::from_fn(|k| read(&self.solves[k]));
        let extrapolate = |coarse: usize, fine: usize| {
            let [low, high] = [coarse, fine].map(|k| fineness(self.top + 1 + k - DEPTH) as f64);
            values[fine] + (values[fine] - values[coarse]) / ((high / low).powi(2) - 1.0)
        };
        let best = extrapolate(1, 3);
        let gap = (best - extrapolate(0, 2)).abs().max((best - extrapolate(2, 3)).abs());
        Estimate::new(best, 2.0 * gap + doubt * (best - values[3]).abs())
    }

    /// Reads a number that converges too unevenly to extrapolate, such as a free boundary.
    ///
    /// The value is the finest solve's, and the error is its largest gap to the two solves before.
    /// A solve that has no such number is passed over; `None` if that is the finest, or both others.
    pub fn rough_estimate(&self, read: impl Fn(&T) -> Option<f64>) -> Option<Estimate> {
        let value = read(self.finest())?;
        let gaps = self.solves[1..DEPTH - 1].iter().filter_map(read).map(|other| (other - value).abs());
        Some(Estimate::new(value, gaps.reduce(f64::max)?))
    }
}

/// The last of three solves, each about 1.3 times as fine as the one before, by a method of high order.
///
/// The error is the gap to the solve before, which is itself far worse. Because two can agree by chance, it is at
/// least a quarter of the gap to the coarsest. `floor` is added for what refining does not shrink.
pub fn high_order_estimate([coarse, middle, fine]: [f64; 3], floor: f64) -> Estimate {
    Estimate::new(fine, (0.25 * (coarse - fine).abs()).max((middle - fine).abs()).min(f64::MAX) + floor)
}
