//! Newton's method for the maximum of a smooth function that is costly to evaluate.
//!
//! It is written by hand because libraries ask for one point at a time, and a likelihood here shares most of its
//! work between the points of one set of differences.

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
    lower: f64,
    upper: f64,
}

impl Coordinate {
    /// `scale` is a change that matters, such as a rough standard error.
    pub fn new(start: f64, scale: f64, [lower, upper]: [f64; 2]) -> Self {
        Self { start: start.max(lower).min(upper), scale, lower, upper }
    }
}

/// The step of the differences, in scales: short against the curvature, and long against a grid's noise.
const DIFFERENCE_STEP: f64 = 0.05;
/// The longest move, in scales. A quadratic is not trusted further.
const LONGEST_MOVE: f64 = 8.0;
/// Newton's method converges quadratically, so a search that uses these up is lost.
const MAX_ITERATIONS: usize = 60;
/// A step that promises less than this is the last. In a log likelihood it is under 0.005 standard errors.
const SETTLED: f64 = 1e-5;
/// A smaller gain, or a smaller pivot of the curvature, could be rounding.
const LEAST_GAIN: f64 = 1e-9;
const LEAST_PIVOT: f64 = 1e-7;

/// The function near a point, in units of the scales: `f(x + s) ≈ f(x) + gradient·s − ½ sᵀ·curvature·s`.
struct Quadratic {
    gradient: Vec<f64>,
    curvature: Vec<Vec<f64>>,
}

impl Quadratic {
    /// By central differences along each coordinate and each pair's diagonal. `None` if a value is not finite.
    fn around(
        point: &[f64],
        value: f64,
        coordinates: &[Coordinate],
        function: impl Fn(&[Vec<f64>]) -> Vec<f64>,
    ) -> Option<Self> {
        let size = point.len();
        let moved = |i: usize, j: usize, step: f64| {
            let mut moved = point.to_vec();
            [i, j].into_iter().for_each(|k| moved[k] = point[k] + step * coordinates[k].scale);
            moved
        };
        let pairs = (0..size).flat_map(|i| (0..=i).map(move |j| (i, j)));
        let sides =
            pairs.flat_map(|(i, j)| [DIFFERENCE_STEP, -DIFFERENCE_STEP].map(|step| moved(i, j, step)));
        let values = function(&sides.collect::<Vec<_>>());
        let place = |i: usize, j: usize| i.max(j) * (i.max(j) + 1) + 2 * i.min(j);
        let up = |i, j| values[place(i, j)];
        let down = |i, j| values[place(i, j) + 1];
        // Along a pair's diagonal the second difference is Cᵢᵢ + 2Cᵢⱼ + Cⱼⱼ.
        let second = |i, j| (2.0 * value - up(i, j) - down(i, j)) / DIFFERENCE_STEP.powi(2);
        let entry =
            |i, j| if i == j { second(i, i) } else { 0.5 * (second(i, j) - second(i, i) - second(j, j)) };
        values.iter().chain([&value]).all(|value| value.is_finite()).then(|| Self {
            gradient: (0..size).map(|i| (up(i, i) - down(i, i)) / (2.0 * DIFFERENCE_STEP)).collect(),
            curvature: (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect(),
        })
    }

    /// Solves `(curvature + damping·I)·solution = x` in place. The error is the first pivot that is not positive.
    fn solve(&self, damping: f64, mut x: Vec<f64>) -> Result<Vec<f64>, usize> {
        let size = x.len();
        let mut rows = self.curvature.clone();
        for k in 0..size {
            rows[k][k] += damping;
            if rows[k][k].is_nan() || rows[k][k] <= LEAST_PIVOT {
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

    /// Entry `k` on the diagonal of the curvature's inverse, back in the coordinate's own units.
    fn variance(&self, (k, coordinate): (usize, &Coordinate)) -> f64 {
        let unit = (0..self.gradient.len()).map(|j| f64::from(j == k)).collect();
        self.solve(0.0, unit).map_or(f64::MAX, |column| column[k] * coordinate.scale.powi(2))
    }
}

/// The point after `step`, which is shortened to the longest move and kept within the limits.
fn stepped(point: &[f64], step: &[f64], coordinates: &[Coordinate]) -> Vec<f64> {
    let shrink = (LONGEST_MOVE / step.iter().fold(0.0, |most, x| x.abs().max(most))).min(1.0);
    let moved =
        |(k, c): (usize, &Coordinate)| (point[k] + shrink * step[k] * c.scale).max(c.lower).min(c.upper);
    coordinates.iter().enumerate().map(moved).collect()
}

/// Climbs from the coordinates' starts with Newton's steps, damped as by Levenberg and Marquardt.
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
    let value_at = |point: &Vec<f64>| function(std::slice::from_ref(point))[0];
    let mut point: Vec<f64> = coordinates.iter().map(|c| c.start).collect();
    let mut value = value_at(&point);
    let mut stop = Stop::Stalled;
    for _ in 0..MAX_ITERATIONS {
        let Some(local) = Quadratic::around(&point, value, coordinates, &function) else { break };
        let newton = local.solve(0.0, local.gradient.clone());
        if let Ok(step) = &newton
            && 0.5 * step.iter().zip(&local.gradient).map(|(s, g)| s * g).sum::<f64>() < SETTLED
        {
            let variances = coordinates.iter().enumerate().map(|own| local.variance(own)).collect();
            let point = stepped(&point, step, coordinates);
            return Maximum { point, value, variances, stop: Stop::Converged };
        }
        let uphill_limit =
            |k: usize| if local.gradient[k] > 0.0 { coordinates[k].upper } else { coordinates[k].lower };
        let at_limit = (0..point.len()).find(|&k| point[k] == uphill_limit(k));
        stop = at_limit.map(Stop::AtLimit).or(newton.err().map(Stop::Flat)).unwrap_or(Stop::Stalled);
        // Against a curvature of about 1, these run from Newton's own step to a very short one up the gradient.
        let dampings = [0.0].into_iter().chain((0..12).map(|power| 0.003 * 5f64.powi(power)));
        let steps = dampings.filter_map(|damping| local.solve(damping, local.gradient.clone()).ok());
        let trials = steps.map(|step| stepped(&point, &step, coordinates));
        let better = trials.map(|trial| (value_at(&trial), trial)).find(|(new, _)| *new > value + LEAST_GAIN);
        let Some(better) = better else { break };
        (value, point) = better;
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
        assert!((best.point[1] + 3.0).abs() < 1e-9);
        assert!((best.variances[0] - 1.0).abs() < 1e-9 && (best.variances[1] - 2.0).abs() < 1e-9);
    }

    #[test]
    fn failures_say_why() {
        assert_eq!(climb(|x, y| y - x * x).stop, Stop::AtLimit(1));
        assert_eq!(climb(|x, y| -(x + y).powi(2)).stop, Stop::Flat(1));
        assert_eq!(climb(|x, y| (0.5 - x).sqrt() + y).stop, Stop::Stalled);
    }
}
