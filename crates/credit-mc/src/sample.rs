//! Means and standard errors, from the means of independent batches.

use credit_math::Estimate;

/// A control is dropped if less than this share of its variance is its own.
const DEPENDENT: f64 = 1e-10;
/// The fewest degrees of freedom at which one more is spent on a control. With fewer the error is itself too rough.
const LEAST_FREEDOM: f64 = 8.0;

/// What a simulation found for `N` quantities.
///
/// Errors come from the spread between batches, so they hold for antithetic and Sobol paths alike.
/// They are widened for the few degrees of freedom, so that ±1.96 of them covers about 95%. Like
/// indexing, each method panics on a quantity that there is not.
#[derive(Debug, Clone)]
pub struct Sample<const N: usize> {
    pub(crate) batches: usize,
    batch_paths: usize,
    means: [f64; N],
    /// The sums of products of the batches' distances from those means.
    products: [[f64; N]; N],
}

impl<const N: usize> Sample<N> {
    pub(crate) fn new(batch_paths: usize) -> Self {
        Self { batches: 0, batch_paths, means: [0.0; N], products: [[0.0; N]; N] }
    }

    /// Welford's update.
    pub(crate) fn push(&mut self, batch: [f64; N]) {
        self.batches += 1;
        let count = self.batches as f64;
        let gaps: [f64; N] = std::array::from_fn(|k| batch[k] - self.means[k]);
        for i in 0..N {
            self.means[i] += gaps[i] / count;
            (0..N).for_each(|j| self.products[i][j] += gaps[i] * gaps[j] * (1.0 - 1.0 / count));
        }
    }

    /// The paths that the results rest on.
    pub fn paths(&self) -> usize {
        self.batches * self.batch_paths
    }

    /// A quantity's mean and its standard error.
    pub fn mean(&self, quantity: usize) -> Estimate {
        self.controlled(quantity, &[])
    }

    /// The same after a regression on `controls`: other quantities, each with its true mean. A control
    /// that adds nothing to the ones before it is dropped.
    ///
    /// The estimate is `Ȳ − β·(X̄ − μ)`, with the variance `s² (1/n + (X̄ − μ)ᵀ Sxx⁻¹ (X̄ − μ))` over `n` batches.
    pub fn controlled(&self, quantity: usize, controls: &[(usize, f64)]) -> Estimate {
        let batches = self.batches as f64;
        let Self { means: mut gaps, mut products, .. } = *self;
        let mut leverage = 0.0;
        let mut freedom = batches - 1.0;
        controls.iter().for_each(|&(control, mean)| gaps[control] = self.means[control] - mean);
        for &(control, mean) in controls {
            let (row, gap) = (products[control], gaps[control]);
            let rounding = batches * (1e-13 * mean).powi(2);
            let dependent = row[control] <= DEPENDENT * self.products[control][control] + rounding;
            // A control that hardly varies, and is far from its mean, rests on events that this sample lacks.
            let unseen = gap * gap * batches > row[control] * 4.0;
            if dependent || unseen || freedom < LEAST_FREEDOM {
                continue;
            }
            for i in 0..N {
                gaps[i] -= row[i] / row[control] * gap;
                (0..N).for_each(|j| products[i][j] -= row[i] * row[j] / row[control]);
            }
            leverage += gap * gap / row[control];
            freedom -= 1.0;
        }
        let variance = products[quantity][quantity].max(0.0) / (freedom - 2.0) * (1.0 / batches + leverage);
        Estimate::new(gaps[quantity], variance.sqrt())
    }
}
