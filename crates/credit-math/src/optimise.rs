//! Newton's method for the maximum of a smooth function that is costly to evaluate.

/// Why the search stopped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// A further step would gain next to nothing.
    Converged,
    /// This coordinate wants to leave its limits.
    AtLimit(usize),
    /// The function does not curve down along this coordinate, given the ones before it.
    Flat(usize),
    /// The function is not finite beside the point, no step gains, or the steps ran out.
    Stalled,
}

/// Where the search stopped.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Maximum {
    /// The best point.
    pub point: Vec<f64>,
    /// The function there.
    pub value: f64,
    /// The diagonal of the inverse of minus the Hessian: for a log likelihood, the variances. Empty unless it converged.
    pub variances: Vec<f64>,
    /// Why it stopped.
    pub stop: Stop,
}

/// One coordinate of a search.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Coordinate {
    start: f64,
    scale: f64,
    limits: [f64; 2],
}

impl Coordinate {
    /// `scale` is a change that matters, such as a rough standard error.
    pub fn new(start: f64, scale: f64, limits: [f64; 2]) -> Self {
        Self { start: start.max(limits[0]).min(limits[1]), scale, limits }
    }
}

/// In units of the scales: the step of the differences, and the longest move.
const NUDGE: f64 = 0.05;
const LONGEST: f64 = 8.0;

const MAX_ITERATIONS: usize = 60;

/// A step that promises less than this is the last.
const SETTLED: f64 = 1e-5;

/// Solves a symmetric system by elimination. The error is the first pivot that is not positive.
fn solve(matrix: &[Vec<f64>], damping: f64, right: &[f64]) -> Result<Vec<f64>, usize> {
    let (mut rows, mut x, size) = (matrix.to_vec(), right.to_vec(), right.len());
    for k in 0..size {
        rows[k][k] += damping;
        if rows[k][k].is_nan() || rows[k][k] <= 1e-7 {
            return Err(k);
        }
        for i in k + 1..size {
            let factor = rows[i][k] / rows[k][k];
            (k..size).for_each(|j| rows[i][j] -= factor * rows[k][j]);
            x[i] -= factor * x[k];
        }
    }
    for k in (0..size).rev() {
        x[k] = (x[k] - (k + 1..size).map(|j| rows[k][j] * x[j]).sum::<f64>()) / rows[k][k];
    }
    Ok(x)
}

/// Climbs from the coordinates' starts with damped Newton steps.
///
/// `function` gets all the points of one set of differences at once, so that it can share work between them
/// and run in parallel. It returns NaN or −∞ where it has no value.
///
/// ```
/// use credit_math::optimise::{Coordinate, Stop, maximise};
///
/// let ridge = |p: &Vec<f64>| -(p[0] - 1.0).powi(2) - 10.0 * (p[1] - p[0] * p[0]).powi(2);
/// let best = maximise(&[Coordinate::new(-1.0, 0.05, [-5.0, 5.0]); 2], |points| points.iter().map(ridge).collect());
/// assert!(best.stop == Stop::Converged && (best.point[1] - 1.0).abs() < 1e-3);
/// ```
pub fn maximise(coordinates: &[Coordinate], function: impl Fn(&[Vec<f64>]) -> Vec<f64>) -> Maximum {
    let (size, mut point): (usize, Vec<f64>) =
        (coordinates.len(), coordinates.iter().map(|c| c.start).collect());
    let pairs: Vec<(usize, usize)> = (0..size).flat_map(|i| (0..=i).map(move |j| (i, j))).collect();
    let mut value = function(std::slice::from_ref(&point))[0];
    let mut stop = Stop::Stalled;
    for _ in 0..MAX_ITERATIONS {
        let moved =
            |&(i, j): &(usize, usize), sign: f64| {
                (0..size)
                    .map(|k| {
                        if k == i || k == j {
                            point[k] + sign * NUDGE * coordinates[k].scale
                        } else {
                            point[k]
                        }
                    })
                    .collect::<Vec<f64>>()
            };
        let values = function(
            &pairs.iter().flat_map(|pair| [moved(pair, 1.0), moved(pair, -1.0)]).collect::<Vec<_>>(),
        );
        if !values.iter().chain([&value]).all(|value| value.is_finite()) {
            break;
        }
        let ends = |i: usize, j: usize| {
            [0, 1].map(|end| values[2 * (i.max(j) * (i.max(j) + 1) / 2 + i.min(j)) + end])
        };
        let bend = |i: usize, j: usize| (2.0 * value - ends(i, j)[0] - ends(i, j)[1]) / (NUDGE * NUDGE);
        let slope: Vec<f64> = (0..size).map(|i| (ends(i, i)[0] - ends(i, i)[1]) / (2.0 * NUDGE)).collect();
        let entry = |i: usize, j: usize| {
            if i == j { bend(i, i) } else { 0.5 * (bend(i, j) - bend(i, i) - bend(j, j)) }
        };
        let curvature: Vec<Vec<f64>> = (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect();
        let stepped = |step: &[f64]| -> Vec<f64> {
            let shrink = (LONGEST / step.iter().fold(0.0, |most, x| x.abs().max(most))).min(1.0);
            coordinates
                .iter()
                .enumerate()
                .map(|(k, c)| (point[k] + shrink * step[k] * c.scale).max(c.limits[0]).min(c.limits[1]))
                .collect()
        };

        let newton = solve(&curvature, 0.0, &slope);
        if let Ok(step) = &newton
            && step.iter().zip(&slope).map(|(step, slope)| step * slope).sum::<f64>() < 2.0 * SETTLED
        {
            let unit = |k: usize| (0..size).map(|j| f64::from(j == k)).collect::<Vec<f64>>();
            let variance = |k: usize| {
                solve(&curvature, 0.0, &unit(k))
                    .map_or(f64::MAX, |column| column[k] * coordinates[k].scale.powi(2))
            };
            return Maximum {
                point: stepped(step),
                value,
                variances: (0..size).map(variance).collect(),
                stop: Stop::Converged,
            };
        }
        let pressed = (0..size).find(|&k| point[k] == coordinates[k].limits[usize::from(slope[k] > 0.0)]);
        stop = pressed.map_or(newton.err().map_or(Stop::Stalled, Stop::Flat), Stop::AtLimit);
        let dampings = [0.0].into_iter().chain((0..12).map(|power| 0.003 * 5f64.powi(power)));
        let mut trials =
            dampings.filter_map(|damping| solve(&curvature, damping, &slope).ok()).map(|step| stepped(&step));
        let better = trials.find_map(|trial| {
            Some(function(std::slice::from_ref(&trial))[0])
                .filter(|&new| new > value + 1e-9)
                .map(|new| (trial, new))
        });
        let Some(better) = better else { break };
        (point, value) = better;
    }
    Maximum { point, value, variances: Vec::new(), stop }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn climb(function: fn(f64, f64) -> f64) -> Maximum {
        maximise(&[Coordinate::new(0.5, 1.0, [-20.0, 20.0]); 2], |points| {
            points.iter().map(|p| function(p[0], p[1])).collect()
        })
    }

    #[test]
    fn a_normal_log_density_gives_its_variances() {
        let best =
            climb(|x, y| -0.5 * (2.0 * (x - 1.0).powi(2) + 2.0 * (x - 1.0) * (y + 3.0) + (y + 3.0).powi(2)));
        assert!(
            (best.point[1] + 3.0).abs() < 1e-9
                && (best.variances[0] - 1.0).abs() < 1e-9
                && (best.variances[1] - 2.0).abs() < 1e-9
        );
    }

    #[test]
    fn failures_say_why() {
        assert_eq!(climb(|x, y| y - x * x).stop, Stop::AtLimit(1));
        assert_eq!(climb(|x, y| -(x + y).powi(2)).stop, Stop::Flat(1));
        assert_eq!(climb(|x, y| (0.5 - x).sqrt() + y).stop, Stop::Stalled);
    }
}
