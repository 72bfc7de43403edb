//! The parameters' covariance, as moves of the whole fit along its independent directions.
//!
//! With `H = L·Lᵀ` minus the log likelihood's Hessian, the covariance is `H⁻¹`, and the columns of `L⁻ᵀ` are independent
//! errors of one standard deviation. A second stage has the first stage's as well (Murphy and Topel, 1985): a move of
//! the benchmark changes its score by `Δg`, and so its estimates by `H⁻¹·Δg`. The two stages' shocks are independent.

use credit_math::InputError;

use super::curves::Curves;
use super::fit::{MOVE, Move};
use super::parameters::Values;
use super::search::Summit;
use super::{Benchmark, Estimator};
use crate::Error;

/// The step of the differences, in the parameters' scales.
const STEP: f64 = 0.01;

/// The lower triangle `L` of a matrix `L·Lᵀ`.
struct Cholesky(Vec<Vec<f64>>);

impl Cholesky {
    /// The error is the first row at which the matrix is not positive.
    fn of(size: usize, entry: impl Fn(usize, usize) -> f64) -> Result<Self, usize> {
        let mut rows = vec![vec![0.0; size]; size];
        for i in 0..size {
            for j in 0..=i {
                let left = entry(i, j) - (0..j).map(|k| rows[i][k] * rows[j][k]).sum::<f64>();
                rows[i][j] = if i == j {
                    Some(left).filter(|left| *left > 0.0).ok_or(i)?.sqrt()
                } else {
                    left / rows[j][j]
                };
            }
        }
        Ok(Self(rows))
    }

    /// `L⁻¹·x`.
    fn forward(&self, mut x: Vec<f64>) -> Vec<f64> {
        for i in 0..x.len() {
            x[i] = (x[i] - (0..i).map(|k| self.0[i][k] * x[k]).sum::<f64>()) / self.0[i][i];
        }
        x
    }

    /// `L⁻ᵀ·x`.
    fn backward(&self, mut x: Vec<f64>) -> Vec<f64> {
        for i in (0..x.len()).rev() {
            x[i] = (x[i] - (i + 1..x.len()).map(|k| self.0[k][i] * x[k]).sum::<f64>()) / self.0[i][i];
        }
        x
    }
}

impl Estimator<'_> {
    /// All that follows from these `values` and `spreads`.
    pub(super) fn moved_to(&self, values: &Values, spreads: Vec<f64>) -> Move {
        let reported = self.reported(values);
        let benchmark = self.benchmark.as_ref();
        Move {
            parameters: self.restrictions.estimated().into_iter().map(|own| reported[own]).collect(),
            process: benchmark.map_or_else(|| values.process(), |known| known.process),
            idiosyncratic: benchmark.map(|known| values.idiosyncratic(&known.stated)),
            deviations: self.deviations(values, &spreads),
            innovations: self.innovations(values, &spreads),
            benchmark_spreads: benchmark.map(|known| known.spreads.clone()),
            spreads,
        }
    }

    /// The moves from the summit, where the spreads are `spreads`.
    pub(super) fn moves(&self, summit: &Summit<'_>, spreads: &[f64]) -> Result<Vec<Move>, Error> {
        let free = self.restrictions.estimated();
        let size = free.len();
        let best = summit.best.values;
        let log_prices = self.history.log_prices();
        // The values at a shift from the best, in the parameters' scales.
        let shifted = |shift: &dyn Fn(usize) -> f64| {
            let mut values = best;
            for (k, &own) in free.iter().enumerate() {
                values[own] = own.found(own.searched(best[own]) + shift(k) * self.scale(own, &best));
            }
            values
        };
        let sides =
            |i: usize, j: usize| [STEP, -STEP].map(|step| shifted(&|k| step * f64::from(k == i || k == j)));
        let near = |values: &Values| self.curves_near(summit, values);

        // Along a pair's diagonal the second difference is Hᵢᵢ + 2Hᵢⱼ + Hⱼⱼ.
        let pairs = (0..size).flat_map(|i| (0..=i).map(move |j| (i, j)));
        let trials: Vec<Values> = pairs.flat_map(|(i, j)| sides(i, j)).chain([best]).collect();
        let found = self.log_likelihoods(&trials, &log_prices, near);
        let second = |i: usize, j: usize| {
            let place = i * (i + 1) + 2 * j;
            (2.0 * found[trials.len() - 1] - found[place] - found[place + 1]) / (STEP * STEP)
        };
        let entry =
            |i, j| if i == j { second(i, i) } else { 0.5 * (second(i, j) - second(i, i) - second(j, j)) };
        self.check_cancelled()?;
        let curvature = Cholesky::of(size, entry).map_err(|k| {
            let found = "not identified by this history (the likelihood does not curve down at its estimate)";
            InputError::new(free[k].name(), found, "held fixed, or fitted on more prices")
        })?;

        let implied = |curves: Option<Curves>| {
            let lost = || Error::Numerical("the prices imply no spreads beside the estimates".into());
            Ok::<_, Error>(
                curves.and_then(|curves| curves.invert(&log_prices).ok()).ok_or_else(lost)?.spreads,
            )
        };
        let here = implied(near(&best))?;
        let moved = |estimator: &Self, shift: Vec<f64>, curves: &dyn Fn(&Values) -> Option<Curves>| {
            let values = shifted(&|k| shift[k]);
            let there = implied(curves(&values))?;
            Ok::<_, Error>(
                estimator
                    .moved_to(&values, (0..here.len()).map(|k| spreads[k] + there[k] - here[k]).collect()),
            )
        };
        let own = |k: usize| {
            moved(self, curvature.backward((0..size).map(|j| MOVE * f64::from(j == k)).collect()), &near)
        };
        let mut moves: Vec<Move> = (0..size).map(own).collect::<Result<_, _>>()?;
        let Some(benchmark) = self.benchmark.as_ref().filter(|known| !known.moves.is_empty()) else {
            return Ok(moves);
        };

        let trials: Vec<Values> = (0..size).flat_map(|k| sides(k, k)).collect();
        let scores = self.log_likelihoods(&trials, &log_prices, near);
        let before = self.curves(&summit.pricer, &best)?;
        for (process, spreads) in &benchmark.moves {
            let benchmark =
                Benchmark { process: *process, spreads: spreads.clone(), moves: Vec::new(), ..*benchmark };
            let other = Self { benchmark: Some(benchmark), ..*self };
            // To first order the benchmark's move adds the same to the curves at every trial.
            let after = other.curves(&summit.pricer, &best)?;
            let curves = |values: &Values| {
                Some(Curves::blend(&[(1.0, &near(values)?), (1.0, &after), (-1.0, &before)]))
            };
            let found = other.log_likelihoods(&trials, &log_prices, curves);
            let change = |k: usize| {
                (found[2 * k] - found[2 * k + 1] - scores[2 * k] + scores[2 * k + 1]) / (2.0 * STEP)
            };
            let shift = curvature.backward(curvature.forward((0..size).map(change).collect()));
            moves.push(moved(&other, shift, &curves)?);
        }
        Ok(moves)
    }
}
