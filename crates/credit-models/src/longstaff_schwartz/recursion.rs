//! Propositions 1 and 2 as printed.

use credit_math::special::normal_cdf;
use credit_math::{Allowed, InputError};
use serde::{Deserialize, Serialize};

use super::LongstaffSchwartz;

/// The paper's `n`.
pub(super) const PAPER_STEPS: usize = 200;

/// The work grows with the square of the steps.
pub(super) const MAX_STEPS: usize = 20_000;

/// A fault of the printed formulas that can be mended within them.
///
/// The chief fault cannot: equation A6 forgets the short rate at the moment of passage. Faults can
/// offset each other, so a repair may leave the result further from the model.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Repair {
    /// Doubles the `ρση` terms of `S(t)`, which makes it the variance of `ln X`.
    Variance,
    /// Uses `ln X + M` in place of `M` in `G`, as the conditional mean in equation A11 needs.
    FloatingMean,
}

/// The printed recursion, which approximates the model but does not converge to it.
///
/// ```
/// use credit_models::prelude::*;
///
/// let firm = Firm::worth(150.0).volatility(0.25).build()?;
/// let recursion = LongstaffSchwartz::new(ShortRate::flat(0.05)?, firm, 100.0)?.recursion(200)?;
/// assert!((0.3..0.5).contains(&recursion.default_probability(5.0)?));
/// # Ok::<(), InputError>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Recursion {
    model: LongstaffSchwartz,
    steps: usize,
    repairs: Vec<Repair>,
}

impl LongstaffSchwartz {
    /// The printed recursion with `steps` subperiods. The paper uses 200.
    pub fn recursion(&self, steps: usize) -> Result<Recursion, InputError> {
        Allowed::at_least(1.0).at_most(MAX_STEPS as f64).check("method.steps", steps as f64)?;
        Ok(Recursion { model: self.clone(), steps, repairs: Vec::new() })
    }
}

impl Recursion {
    /// The recursion with one more fault mended.
    pub fn repaired(mut self, repair: Repair) -> Self {
        self.repairs.push(repair);
        self
    }

    /// `Q(X, r, T, n)`, the forward probability of default by `maturity`. It can exceed 1 a little.
    pub fn default_probability(&self, maturity: f64) -> Result<f64, InputError> {
        Ok(self.default_moments(maturity, maturity)?[0])
    }

    /// `Q`, and `R·Q − G`: the forward mean of the short rate at `reset`, counted only on default by `maturity`.
    pub fn default_moments(&self, reset: f64, maturity: f64) -> Result<[f64; 2], InputError> {
        Allowed::at_least(0.0).at_most(1000.0).check("maturity", maturity)?;
        Allowed::at_least(0.0).at_most(maturity).check("reset", reset)?;
        let model = &self.model;
        let (distance, forward) = (model.ratio().ln(), model.forward_rate(reset, maturity));
        if distance <= 0.0 || maturity == 0.0 {
            let defaulted = f64::from(distance <= 0.0);
            return Ok([defaulted, defaulted * forward]);
        }
        let crosses = if self.repairs.contains(&Repair::Variance) { 2.0 } else { 1.0 };
        let offset = if self.repairs.contains(&Repair::FloatingMean) { distance } else { 0.0 };
        // Each subperiod's M, S and q.
        let mut earlier: Vec<[f64; 3]> = Vec::with_capacity(self.steps);
        let (mut total, mut adjustment) = (0.0, 0.0);
        for i in 1..=self.steps {
            let time = maturity * i as f64 / self.steps as f64;
            let (mean, spread) = (model.log_mean(time, maturity), model.log_spread(time, crosses));
            let below = |gap: f64, variance: f64| normal_cdf(gap / variance.max(f64::MIN_POSITIVE).sqrt());
            let before: f64 = earlier.iter().map(|[m, s, q]| q * below(m - mean, spread - s)).sum();
            let passage = below(-distance - mean, spread) - before;
            total += passage;
            adjustment +=
                passage * model.covariance(reset, time) / spread.max(f64::MIN_POSITIVE) * (offset + mean);
            earlier.push([mean, spread, passage]);
        }
        Ok([total, forward * total - adjustment])
    }
}
