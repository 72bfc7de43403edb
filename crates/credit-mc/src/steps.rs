//! Steps that move a block of paths.

use credit_math::lanewise::{greater, lesser, ln, normal_cdf};
use credit_math::simd::vectorised;
use credit_math::special::affine_b;
use credit_math::{Allowed, InputError};

use crate::{BLOCK, Block, Shocks, each_path};

/// The share of a variance that may be lost to rounding.
const ROUNDING: f64 = 1e-9;
/// Andersen's ψc, at his value. Where the variance over the squared mean is above it, the exponential law is used.
const CRITICAL_RATIO: f64 = 1.5;

/// An exact step of `N` correlated Gaussian factors: `x′ = A·x + mean + shock`.
#[derive(Debug, Clone, Copy)]
#[must_use]
pub struct GaussianStep<const N: usize> {
    mean: [f64; N],
    carried: [[f64; N]; N],
    root: [[f64; N]; N],
}

impl<const N: usize> GaussianStep<N> {
    /// A step with `A` the identity. `covariance` is symmetric, and may be singular.
    pub fn new(mean: [f64; N], covariance: [[f64; N]; N]) -> Result<Self, InputError> {
        for &moment in mean.iter().chain(covariance.as_flattened()) {
            Allowed::FINITE.check("a step's moment", moment)?;
        }
        // Cholesky's factor, with a column of zeros for each factor that has no variance of its own.
        let mut root = [[0.0; N]; N];
        for i in 0..N {
            for j in 0..=i {
                let left = covariance[i][j] - (0..j).map(|k| root[i][k] * root[j][k]).sum::<f64>();
                let scale = (covariance[i][i] * covariance[j][j]).abs().sqrt();
                let fits = if i == j {
                    left >= -ROUNDING * scale
                } else {
                    root[j][j] > 0.0 || left.abs() <= 2.0 * ROUNDING.sqrt() * scale
                };
                if !fits {
                    let found = format!("{covariance:?}");
                    return Err(InputError::new("the covariance", found, "positive semi-definite"));
                }
                root[i][j] = match (i == j, root[j][j] > 0.0) {
                    (true, _) if left > ROUNDING * scale => left.sqrt(),
                    (false, true) => left / root[j][j],
                    _ => 0.0,
                };
            }
        }
        Ok(Self { mean, carried: std::array::from_fn(|i| std::array::from_fn(|j| f64::from(i == j))), root })
    }

    /// Sets the weight of factor `from` at the step's start in factor `to` at its end.
    ///
    /// # Panics
    ///
    /// Like indexing, if there is no such factor.
    pub fn carrying(mut self, from: usize, to: usize, weight: f64) -> Self {
        self.carried[to][from] = weight;
        self
    }

    /// Moves `state`, with the next shocks of the first `N` factors.
    pub fn apply(&self, state: &mut [Block; N], shocks: &mut Shocks<'_>) {
        let mut normals = [[0.0; BLOCK]; N];
        for (factor, shock) in normals.iter_mut().enumerate().filter(|(k, _)| self.root[*k][*k] > 0.0) {
            shocks.draw(factor, shock);
        }
        self.apply_to(state, &normals);
    }

    /// The same with the given standard normal numbers.
    pub fn apply_to(&self, state: &mut [Block; N], normals: &[Block; N]) {
        let Self { mean, carried, root } = *self;
        *state = each_path(
            #[inline(always)]
            |k| {
                let mut next = mean;
                for i in 0..N {
                    for j in 0..N {
                        next[i] += carried[i][j] * state[j][k]
                            + if j <= i { root[i][j] * normals[j][k] } else { -0.0 };
                    }
                }
                next
            },
        );
    }
}

/// A step of `dv = κ(θ − v)dt + σ√v dW` by Andersen's (2008) quadratic–exponential scheme.
///
/// It has the exact mean `m` and variance `ψm²`, never goes below 0, and does not need the Feller condition. For a small
/// ψ, `v′ = m (a + bZ)²` with `a² + b² = 1` and `a⁴ = 1 − ψ/2`. Otherwise `v′` is exponential with probability `2/(1 + ψ)`, or 0.
#[derive(Debug, Clone, Copy)]
pub struct SquareRootStep {
    /// The mean and the variance at the step's end are each a constant, plus a slope times the start.
    mean_constant: f64,
    mean_slope: f64,
    variance_constant: f64,
    variance_slope: f64,
}

impl SquareRootStep {
    /// The step of `length` years for `[κ, θ, σ]`, none of which may be negative.
    pub fn new([speed, level, volatility]: [f64; 3], length: f64) -> Result<Self, InputError> {
        let allowed = Allowed::at_least(0.0);
        allowed.check("mean_reversion", speed)?;
        allowed.check("long_run_level", level)?;
        allowed.check("volatility", volatility)?;
        let span = affine_b(speed, allowed.check("the step's length", length)?);
        let mean_slope = (-speed * length).exp();
        let [variance_constant, variance_slope] =
            [0.5 * level * speed * span, mean_slope].map(|part| part * span * volatility * volatility);
        Ok(Self { mean_constant: level * speed * span, mean_slope, variance_constant, variance_slope })
    }

    /// Moves `values`, each with its own standard normal number.
    pub fn apply_to(&self, values: &mut Block, normals: &Block) {
        let Self { mean_constant, mean_slope, variance_constant, variance_slope } = *self;
        let moments = |value: f64| {
            let mean = mean_constant + mean_slope * value;
            (mean, (variance_constant + variance_slope * value) / greater(mean * mean, 1e-300))
        };
        let starts = *values;
        let mut near_zero = false;
        vectorised(
            #[inline(always)]
            || {
                for k in 0..BLOCK {
                    let (mean, ratio) = moments(starts[k]);
                    let own = (1.0 - 0.5 * lesser(ratio, CRITICAL_RATIO)).sqrt();
                    let (centre, spread) = (own.sqrt(), (0.5 * ratio / (1.0 + own)).sqrt());
                    values[k] = mean * (centre + spread * normals[k]).powi(2);
                    near_zero |= ratio > CRITICAL_RATIO;
                }
                for k in 0..if near_zero { BLOCK } else { 0 } {
                    let (mean, ratio) = moments(starts[k]);
                    let positive = 2.0 / (1.0 + ratio);
                    let exponential = mean / positive
                        * greater(ln(positive / greater(normal_cdf(-normals[k]), 1e-300)), 0.0);
                    values[k] = if ratio > CRITICAL_RATIO { exponential } else { values[k] };
                }
            },
        );
    }
}
