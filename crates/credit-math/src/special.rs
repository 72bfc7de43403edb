//! Special functions. Every ratio whose denominator can vanish has its one stable form here.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use crate::quadrature::integrate;
#[doc(hidden)]
pub use crate::renamed::in_special::*;

/// Below this, `N(x)` is near underflow, and twelve terms of a continued fraction are exact to rounding.
const FAR_TAIL: f64 = -30.0;

/// The standard normal distribution function, to full relative precision in the lower tail.
pub fn normal_cdf(x: f64) -> f64 {
    0.5 * libm::erfc(-x * FRAC_1_SQRT_2)
}

/// `e^exponent · N(x)`, which stays finite when the first factor overflows and the second underflows.
pub fn scaled_normal_cdf(exponent: f64, x: f64) -> f64 {
    if x > FAR_TAIL {
        return (exponent + normal_cdf(x).ln()).exp();
    }
    // Laplace's continued fraction for Mills's ratio.
    let fraction = (1..=12).rev().fold(-x, |tail, k| -x + f64::from(k) / tail);
    (exponent - 0.5 * x * x).exp() / (fraction * (2.0 * PI).sqrt())
}

/// The standard normal density.
pub fn normal_pdf(x: f64) -> f64 {
    (-0.5 * x * x).exp() / (2.0 * PI).sqrt()
}

/// `(eˣ − 1) / x`, which is 1 at 0.
pub fn exprel(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { x.exp_m1() / x }
}

/// `(eˣ − 1 − x) / x²`, which is ½ at 0.
pub fn exprel2(x: f64) -> f64 {
    if x.abs() < 1.0 { exp_tail(x, 2) } else { (exprel(x) - 1.0) / x }
}

/// `ln(1 + x) / x`, which is 1 at 0.
pub fn logrel(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { x.ln_1p() / x }
}

/// `B(t) = (1 − e^(−rate·t)) / rate`: an affine model's loading, the integral of `e^(−rate·s)` from 0 to `time`.
pub fn affine_b(rate: f64, time: f64) -> f64 {
    time * exprel(-rate * time)
}

/// The integral of [`affine_b`] from 0 to `time`.
pub fn affine_b_integral(rate: f64, time: f64) -> f64 {
    time * time * exprel2(-rate * time)
}

/// The integral of the square of [`affine_b`] from 0 to `time`.
pub fn affine_b_square_integral(rate: f64, time: f64) -> f64 {
    let x = rate * time;
    // The closed form cancels for a small `x`, and the series needs `|2x| ≤ 1`.
    if x.abs() < 0.5 {
        time.powi(3) * (4.0 * exp_tail(-2.0 * x, 3) - 2.0 * exp_tail(-x, 3))
    } else {
        (affine_b_integral(rate, time) - 0.5 * affine_b(rate, time).powi(2)) / rate
    }
}

/// The integral from 0 to `time` of the product of two [`affine_b`]s, whose rates are not negative.
pub fn affine_b_product_integral(first: f64, second: f64, time: f64) -> f64 {
    // Below this the closed form loses more than two digits, and the product is nearly a parabola.
    if (first + second) * time < 0.01 {
        return integrate(|t| affine_b(first, t) * affine_b(second, t), 0.0, time, f64::MAX);
    }
    let product = affine_b(first, time) * affine_b(second, time);
    (affine_b_integral(first, time) + affine_b_integral(second, time) - product) / (first + second)
}

/// `Σ xᵏ / (k + skipped)!`, for `|x| ≤ 1`.
fn exp_tail(x: f64, skipped: usize) -> f64 {
    const INVERSE_FACTORIALS: [f64; 22] = crate::lanewise::taylor();
    INVERSE_FACTORIALS[skipped..].iter().rev().fold(0.0, |sum, term| sum * x + term)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_normal_tail_keeps_its_relative_precision() {
        // Abramowitz and Stegun, Table 26.2.
        assert!((normal_cdf(-10.0) / 7.619853024160527e-24 - 1.0).abs() < 1e-13);
        assert!((integrate(normal_pdf, 0.0, 1.0, 1.0) - (normal_cdf(1.0) - 0.5)).abs() < 1e-15);
    }

    #[test]
    fn the_integrals_of_b_match_quadrature_on_both_sides_of_every_switch() {
        for rate in [0.0, 1e-300, 1e-12, 1e-6, 0.01, 0.0499, 0.0501, 0.0999, 0.1001, 3.0, -0.2] {
            let plain = integrate(|t| affine_b(rate, t), 0.0, 10.0, 0.25);
            let square = integrate(|t| affine_b(rate, t).powi(2), 0.0, 10.0, 0.25);
            assert!((affine_b_integral(rate, 10.0) / plain - 1.0).abs() < 1e-14, "{rate}");
            let product = integrate(|t| affine_b(rate.abs(), t) * affine_b(2e-4, t), 0.0, 10.0, 0.25);
            let ratio = affine_b_product_integral(rate.abs(), 2e-4, 10.0) / product;
            assert!((ratio - 1.0).abs() < 1e-12, "{rate}");
            assert!((affine_b_square_integral(rate, 10.0) / square - 1.0).abs() < 1e-14, "{rate}");
        }
    }

    #[test]
    fn the_scaled_tail_agrees_with_the_plain_one_and_outlives_it() {
        assert!((scaled_normal_cdf(500.0, -32.0) / (500f64.exp() * normal_cdf(-32.0)) - 1.0).abs() < 1e-12);
        assert!((scaled_normal_cdf(5e7, -1e4) * 1e4 * (2.0 * PI).sqrt() - 1.0).abs() < 1e-7);
    }

    #[test]
    fn ratios_are_continuous_at_zero() {
        for x in [0.0, 1e-300, -1e-17] {
            assert_eq!([exprel(x), exprel2(x), logrel(x)], [1.0, 0.5, 1.0]);
        }
    }
}
