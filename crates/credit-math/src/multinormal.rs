//! Joint normal probabilities.

use std::f64::consts::{FRAC_PI_2, TAU};

use crate::quadrature::{integrate, points};
use crate::special::{normal_cdf, normal_pdf};

/// Past this many standard deviations a normal tail underflows.
const CERTAIN: f64 = 40.0;
/// How many standard deviations of a Brownian motion are followed. What is beyond weighs 1e-15.
const REACH: f64 = 8.0;
/// Panels that 16 points integrate to the stated precision: in the log of an angle, and in standard deviations.
const ANGLE_PANEL: f64 = 0.4;
const DENSITY_PANEL: f64 = 5.0;

/// `P(X ≤ a, Y ≤ b)` for standard normals with this `correlation`, to about 1e-15. The limits may be infinite.
///
/// It integrates Plackett's derivative in the correlation, over the log of the angle `acos |ρ|`, which
/// stays smooth as the correlation nears ±1.
///
/// ```
/// assert!((credit_math::multinormal::bivariate(0.0, 0.0, 0.5) - 1.0 / 3.0).abs() < 1e-15);
/// ```
pub fn bivariate(a: f64, b: f64, correlation: f64) -> f64 {
    let (first, second) = (normal_cdf(a), normal_cdf(b));
    let (least, most) = ((first + second - 1.0).max(0.0), first.min(second));
    if correlation.abs() >= 1.0 || a.abs().max(b.abs()) > CERTAIN {
        return if correlation > 0.0 { most } else { least };
    }
    let sign = correlation.signum();
    let b = b * sign;
    let density = |log_angle: f64| {
        let angle = log_angle.exp();
        let square = (a - b).powi(2) + 4.0 * a * b * (0.5 * angle).sin().powi(2);
        angle * (-0.5 * square / angle.sin().powi(2)).exp()
    };
    let area = integrate(density, correlation.abs().acos().ln(), FRAC_PI_2.ln(), ANGLE_PANEL);
    (first * second + sign * area / TAU).min(most).max(least)
}

/// For each `k`, the probability that a standard Brownian motion is at most `limit · √time` at each of
/// the first `k` pairs of a time and a limit. Times must increase from above 0.
///
/// That is the multivariate normal with correlations `√(tᵢ/tⱼ)`. The motion's density is carried from
/// date to date by quadrature, to about 1e-12.
pub fn brownian(limits: &[(f64, f64)]) -> Vec<f64> {
    // Points with their probabilities, among the paths that have stayed below so far.
    let mut masses = vec![(0.0, 1.0)];
    let mut before = 0.0;
    let mut probabilities = Vec::new();
    for (k, &(time, limit)) in limits.iter().enumerate() {
        let deviation = (time - before).sqrt();
        let top = limit.clamp(-REACH, REACH) * time.sqrt();
        let stays = |(from, mass): &(f64, f64)| mass * normal_cdf((top - from) / deviation);
        probabilities.push(masses.iter().map(stays).sum());
        let Some(&(next, _)) = limits.get(k + 1) else { break };
        let density = |to: f64| {
            let place = |reach: f64| masses.partition_point(|&(from, _)| from < to + reach * deviation);
            let near = &masses[place(-REACH)..place(REACH)];
            near.iter().map(|(from, mass)| mass * normal_pdf((to - from) / deviation)).sum::<f64>()
                / deviation
        };
        let nodes = points(-REACH * time.sqrt(), top, DENSITY_PANEL * deviation.min((next - time).sqrt()));
        masses = nodes.map(|(to, weight)| (to, weight * density(to))).collect();
        before = time;
    }
    probabilities
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bivariate_is_the_integral_of_a_conditional_probability() {
        for correlation in [-0.999999f64, -0.93, -0.2, 0.0, 0.6, 0.99, 0.999999] {
            let rest = (1.0 - correlation * correlation).sqrt();
            for (a, b) in [(0.3, 0.3), (-1.0, 1.001), (2.5, -0.7), (-3.0, -4.0), (5.0, 0.1)] {
                let exact =
                    integrate(|x| normal_pdf(x) * normal_cdf((b - correlation * x) / rest), -9.0, a, rest);
                assert!((bivariate(a, b, correlation) - exact).abs() < 2e-14, "{a} {b} {correlation}");
            }
        }
        assert_eq!([f64::INFINITY, f64::NEG_INFINITY].map(|a| bivariate(a, 0.0, 0.5)), [0.5, 0.0]);
    }

    #[test]
    fn brownian_orthants_have_their_closed_forms() {
        // Sparre Andersen's theorem: a symmetric walk stays below 0 for k steps with probability C(2k, k)/4ᵏ.
        let even = brownian(&[1.0, 2.0, 3.0, 4.0].map(|time| (time, 0.0)));
        let exact = [0.5, 0.375, 0.3125, 0.2734375];
        assert!(even.iter().zip(exact).all(|(a, b)| (a - b).abs() < 1e-12), "{even:?}");
        let uneven = brownian(&[(0.9, 0.4), (1.0, -0.3)]);
        assert!((uneven[1] - bivariate(0.4, -0.3, 0.9f64.sqrt())).abs() < 1e-12);
    }
}
