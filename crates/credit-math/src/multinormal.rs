//! Joint normal probabilities.

use std::f64::consts::{FRAC_PI_2, TAU};

use crate::quadrature::{integrate, points};
use crate::special::{normal_cdf, normal_pdf};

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
    if correlation.abs() >= 1.0 || a.abs().max(b.abs()) > 40.0 {
        return if correlation > 0.0 { most } else { least };
    }
    let (sign, b) = (correlation.signum(), b * correlation.signum());
    let density = |log_angle: f64| {
        let angle = log_angle.exp();
        let square = (a - b).powi(2) + 4.0 * a * b * (0.5 * angle).sin().powi(2);
        angle * (-0.5 * square / angle.sin().powi(2)).exp()
    };
    let joint =
        first * second + sign * integrate(density, correlation.abs().acos().ln(), FRAC_PI_2.ln(), 0.4) / TAU;
    joint.min(most).max(least)
}

/// How many standard deviations of a Brownian motion are followed.
const REACH: f64 = 8.0;

/// For each `k`, the probability that a standard Brownian motion is at most `limit · √time` at each of
/// the first `k` pairs of a time and a limit. Times must increase from above 0.
///
/// That is the multivariate normal with correlations `√(tᵢ/tⱼ)`. The motion's density is carried from
/// date to date by quadrature, to about 1e-12.
pub fn brownian(limits: &[(f64, f64)]) -> Vec<f64> {
    // Points with their probabilities, among the paths that have stayed below so far.
    let mut cloud = vec![(0.0, 1.0)];
    let mut before = 0.0;
    let step = |(k, &(time, limit)): (usize, &(f64, f64))| {
        let (deviation, top) = ((time - before).sqrt(), limit.clamp(-REACH, REACH) * time.sqrt());
        before = time;
        let below = cloud.iter().map(|(from, mass)| mass * normal_cdf((top - from) / deviation)).sum();
        if let Some(&(next, _)) = limits.get(k + 1) {
            let density = |to: f64| {
                let near = [-REACH, REACH]
                    .map(|reach| cloud.partition_point(|point| point.0 < to + reach * deviation));
                cloud[near[0]..near[1]]
                    .iter()
                    .map(|(from, mass)| mass * normal_pdf((to - from) / deviation))
                    .sum::<f64>()
                    / deviation
            };
            let panel = 5.0 * deviation.min((next - time).sqrt());
            cloud = points(-REACH * time.sqrt(), top, panel)
                .map(|(to, weight)| (to, weight * density(to)))
                .collect();
        }
        below
    };
    limits.iter().enumerate().map(step).collect()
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
        assert!(
            even.iter().zip([0.5, 0.375, 0.3125, 0.2734375]).all(|(a, b)| (a - b).abs() < 1e-12),
            "{even:?}"
        );
        assert!(
            (brownian(&[(0.9, 0.4), (1.0, -0.3)])[1] - bivariate(0.4, -0.3, 0.9f64.sqrt())).abs() < 1e-12
        );
    }
}
