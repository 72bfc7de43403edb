//! Polynomials in `y`, given by their values at Gauss–Hermite nodes.

use std::f64::consts::SQRT_2;
use std::num::NonZeroUsize;
use std::sync::LazyLock;

use gauss_quad::GaussHermite;

use crate::gaussian::lagrange;

/// The most nodes in `y`. Polynomials are kept as powers of `y`, which lose digits as the degree grows.
pub const MAX_ROWS: usize = 15;

pub(super) struct Rule {
    pub nodes: Vec<f64>,
    /// For each node, the coefficients of its Lagrange polynomial, constant first.
    basis: Vec<Vec<f64>>,
}

pub(super) fn rule(rows: usize) -> &'static Rule {
    static RULES: LazyLock<Vec<Rule>> =
        LazyLock::new(|| (1..=MAX_ROWS).filter_map(NonZeroUsize::new).map(Rule::new).collect());
    &RULES[rows.clamp(1, MAX_ROWS) - 1]
}

impl Rule {
    fn new(count: NonZeroUsize) -> Self {
        // The library's weight is exp(−y²), and ours the standard normal density.
        let nodes: Vec<f64> = GaussHermite::new(count).nodes().map(|node| SQRT_2 * node).collect();
        Self { basis: nodes.iter().map(|&own| lagrange(&nodes, own)).collect(), nodes }
    }

    /// For each node, the coefficients of its polynomial's mean when noise of this `variance` is added to `y`:
    /// `E p(y + ε) = Σₖ (variance/2)ᵏ p⁽²ᵏ⁾(y) / k!`.
    pub fn smoothed(&self, variance: f64) -> Vec<f64> {
        let smooth = |coefficients: &[f64], power: usize| {
            let (mut sum, mut factor) = (0.0, 1.0);
            for (k, from) in (power..coefficients.len()).step_by(2).enumerate() {
                sum += factor * coefficients[from];
                factor *= variance * ((from + 1) * (from + 2)) as f64 / (2 * k + 2) as f64;
            }
            sum
        };
        self.basis.iter().flat_map(|basis| (0..basis.len()).map(|power| smooth(basis, power))).collect()
    }
}
