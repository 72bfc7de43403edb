//! Roots of a function of one variable.

/// Why no root was found.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RootError {
    /// The function has the same sign at both ends.
    #[error("the function does not change sign between {lower} and {upper}")]
    NotBracketed {
        /// The lower end of the search.
        lower: f64,
        /// The upper end of the search.
        upper: f64,
    },
    /// The function returned NaN or infinity.
    #[error("the function is not finite at {at}")]
    NotFinite {
        /// The argument.
        at: f64,
    },
    /// The bracket did not shrink to the tolerance.
    #[error("no convergence; the best guess is {best}")]
    NotConverged {
        /// The last iterate.
        best: f64,
    },
}

/// A guard against a hang. Bisection alone takes a bracket to rounding in about 60.
const MAX_ITERATIONS: usize = 300;

#[derive(Clone, Copy)]
struct Point {
    x: f64,
    y: f64,
}

fn sample(f: &mut impl FnMut(f64) -> f64, x: f64) -> Result<Point, RootError> {
    let y = f(x);
    if y.is_finite() { Ok(Point { x, y }) } else { Err(RootError::NotFinite { at: x }) }
}

fn straddle(a: Point, b: Point) -> bool {
    a.y == 0.0 || b.y == 0.0 || (a.y < 0.0) != (b.y < 0.0)
}

/// Finds a root between `lower` and `upper` to within `tolerance`, by Brent's (1973) method.
pub fn brent(
    mut f: impl FnMut(f64) -> f64,
    lower: f64,
    upper: f64,
    tolerance: f64,
) -> Result<f64, RootError> {
    let (a, b) = (sample(&mut f, lower)?, sample(&mut f, upper)?);
    if !straddle(a, b) {
        return Err(RootError::NotBracketed { lower, upper });
    }
    shrink(f, a, b, tolerance)
}

/// Finds a root of an increasing function, walking from `guess` in doubling strides, the first of
/// length `stride`, and never leaving `limits`.
///
/// ```
/// let root = credit_math::roots::increasing(|x| x.powi(3) - 1e6, 0.0, 1.0, [-1e9, 1e9], 1e-12)?;
/// assert!((root - 100.0).abs() < 1e-10);
/// # Ok::<(), credit_math::roots::RootError>(())
/// ```
pub fn increasing(
    mut f: impl FnMut(f64) -> f64,
    guess: f64,
    stride: f64,
    limits: [f64; 2],
    tolerance: f64,
) -> Result<f64, RootError> {
    let [lower, upper] = limits;
    let mut near = sample(&mut f, guess.max(lower).min(upper))?;
    let mut stride = stride.copysign(-near.y);
    for _ in 0..MAX_ITERATIONS {
        let far = sample(&mut f, (near.x + stride).max(lower).min(upper))?;
        if straddle(near, far) {
            return shrink(f, near, far, tolerance);
        }
        if far.x == lower || far.x == upper {
            break;
        }
        near = far;
        stride *= 2.0;
    }
    Err(RootError::NotBracketed { lower, upper })
}

/// Brent's iteration: an interpolated step while that stays in the bracket and keeps halving, and else bisection.
fn shrink(
    mut f: impl FnMut(f64) -> f64,
    mut previous: Point,
    mut best: Point,
    tolerance: f64,
) -> Result<f64, RootError> {
    let mut opposite = previous;
    let mut step = best.x - previous.x;
    let mut step_before = step;
    for _ in 0..MAX_ITERATIONS {
        if !straddle(best, opposite) {
            opposite = previous;
            step = best.x - previous.x;
            step_before = step;
        }
        if opposite.y.abs() < best.y.abs() {
            (previous, best, opposite) = (best, opposite, best);
        }
        let slack = 2.0 * f64::EPSILON * best.x.abs() + 0.5 * tolerance;
        let half = 0.5 * (opposite.x - best.x);
        if half.abs() <= slack || best.y == 0.0 {
            return Ok(best.x);
        }
        let trial = interpolated_step(previous, best, opposite);
        let trusted = step_before.abs() >= slack
            && trial * half > 0.0
            && trial.abs() < (1.5 * half.abs() - 0.5 * slack).min(0.5 * step_before.abs());
        (step_before, step) = if trusted { (step, trial) } else { (half, half) };
        previous = best;
        best = sample(&mut f, best.x + if step.abs() > slack { step } else { slack.copysign(half) })?;
    }
    Err(RootError::NotConverged { best: best.x })
}

/// The move from `b` to the root of the inverse parabola, or of the secant if two points coincide.
fn interpolated_step(a: Point, b: Point, c: Point) -> f64 {
    let slope = (a.x - b.x) / (a.y - b.y);
    if a.x == c.x {
        return -b.y * slope;
    }
    let bend = ((c.x - a.x) / (c.y - a.y) - slope) / (c.y - b.y);
    -b.y * (slope - a.y * bend)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_smooth_root_takes_few_calls() {
        let mut calls = 0;
        let f = |x: f64| {
            calls += 1;
            x.cos() - x
        };
        assert!((brent(f, 0.0, 1.0, 1e-15).unwrap() - 0.7390851332151607).abs() < 1e-15);
        assert!(calls <= 10, "{calls}");
    }

    #[test]
    fn jumps_and_flat_roots_converge() {
        assert!((brent(|x| (x - 0.3).signum(), 0.0, 1.0, 1e-12).unwrap() - 0.3).abs() < 1e-11);
        assert!((brent(|x| (x - 0.3).powi(9), 0.0, 1.0, 1e-10).unwrap() - 0.3).abs() < 1e-9);
    }

    #[test]
    fn failures_say_why() {
        let none = RootError::NotBracketed { lower: -1.0, upper: 1.0 };
        assert_eq!(brent(|x| x * x + 1.0, -1.0, 1.0, 1e-9), Err(none));
        assert_eq!(increasing(f64::exp, 0.0, 0.1, [-1.0, 1.0], 1e-9), Err(none));
        assert_eq!(brent(f64::ln, -1.0, 2.0, 1e-9), Err(RootError::NotFinite { at: -1.0 }));
    }
}
