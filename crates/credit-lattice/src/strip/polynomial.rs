//! Polynomials in `y`, given by their values at Gauss–Hermite nodes.

use std::sync::LazyLock;

use credit_math::roots;

use super::MAX_ROWS;

pub(super) struct Rule {
    pub nodes: Vec<f64>,
    /// For each node, the coefficients of its Lagrange polynomial, constant first.
    basis: Vec<Vec<f64>>,
}

/// The probabilists' Hermite polynomial.
fn hermite(degree: usize, y: f64) -> f64 {
    (0..degree).fold([0.0, 1.0], |[below, here], k| [here, y * here - k as f64 * below])[1]
}

pub(super) fn rule(rows: usize) -> &'static Rule {
    static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| {
        let mut nodes: Vec<f64> = Vec::new();
        let next = |degree: usize| {
            // Each polynomial has one root between each two of the one before.
            let fences: Vec<f64> = [&[-10.0], &nodes[..], &[10.0]].concat();
            let root = |&[low, high]: &[f64; 2]| {
                roots::brent(|y| hermite(degree, y), low, high, 1e-15).unwrap_or(low)
            };
            nodes = fences.array_windows().map(root).collect();
            Rule { basis: nodes.iter().map(|&own| lagrange(&nodes, own)).collect(), nodes: nodes.clone() }
        };
        (1..=MAX_ROWS).map(next).collect()
    });
    &RULES[rows.clamp(1, MAX_ROWS) - 1]
}

fn lagrange(nodes: &[f64], own: f64) -> Vec<f64> {
    nodes.iter().filter(|&&other| other != own).fold(vec![1.0], |so_far, &other| {
        let at = |power: usize| so_far.get(power).copied().unwrap_or(0.0);
        (0..=so_far.len())
            .map(|power| (at(power.wrapping_sub(1)) - other * at(power)) / (own - other))
            .collect()
    })
}

impl Rule {
    /// For each node, the coefficients of its polynomial's mean when noise of this `variance` is added to `y`.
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
