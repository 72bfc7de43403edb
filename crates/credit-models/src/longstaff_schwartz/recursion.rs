//! Propositions 1 and 2 as printed.

use credit_math::special::normal_cdf;
use credit_math::{Allowed, InputError};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::LongstaffSchwartz;
use super::payments::{Payment, PaymentGroup, Sloped};
use crate::{Method, State};

/// The paper's `n`.
const PAPER_STEPS: usize = 200;

/// The work grows with the square of the steps. One call may ask for about a minute's terms.
const MAX_STEPS: usize = 20_000;
const MAX_TERMS: f64 = 4e9;

/// The shift in the short rate for the slopes.
const SHIFT: f64 = 1e-6;

/// The subperiods, refused if so many would take too long for these payments.
pub(super) fn paper_steps(groups: &[PaymentGroup], method: &Method) -> Result<usize, InputError> {
    // Each payment takes three recursions of n²/2 terms.
    let terms = 1.5 * groups.iter().map(|group| group.payments.len()).sum::<usize>() as f64;
    let most = ((MAX_TERMS / terms.max(1.0)).sqrt() as usize).clamp(PAPER_STEPS, MAX_STEPS);
    Ok(method.steps_up_to(most)?.unwrap_or(PAPER_STEPS))
}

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

/// One subperiod of the recursion: the paper's `M` and `S` at its end, and `q`, the probability of passage in it.
struct Subperiod {
    mean: f64,
    variance: f64,
    passage: f64,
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

    /// The value of what a group pays after default, by that recursion.
    pub(super) fn printed_loss(&self, group: &PaymentGroup, steps: usize) -> Result<Sloped, InputError> {
        let shift = SHIFT.min(0.5 * (1.0 - self.rates.short_rate().abs()));
        let on_default = |payment: &Payment, by: f64| {
            let model = self.started_at(State::new(self.rates.short_rate() + by, self.firm.value()))?;
            let [probability, rate] = model.recursion(steps)?.default_moments(payment.reset, payment.time)?;
            Ok::<_, InputError>(payment.fixed * probability + payment.floating * rate)
        };
        let mean = |payment: &Payment| {
            let slope = (on_default(payment, shift)? - on_default(payment, -shift)?) / (2.0 * shift);
            Ok(Sloped { value: on_default(payment, 0.0)?, slope })
        };
        let means: Vec<Sloped> = group.payments.par_iter().map(mean).collect::<Result<_, InputError>>()?;
        Ok(self.total(group, means.into_iter()))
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
        let distance = model.ratio().ln();
        let forward = model.forward_rate(reset, maturity);
        if distance <= 0.0 || maturity == 0.0 {
            let defaulted = f64::from(distance <= 0.0);
            return Ok([defaulted, defaulted * forward]);
        }
        let crosses = if self.repairs.contains(&Repair::Variance) { 2.0 } else { 1.0 };
        let offset = if self.repairs.contains(&Repair::FloatingMean) { distance } else { 0.0 };
        let below = |gap: f64, variance: f64| normal_cdf(gap / variance.max(f64::MIN_POSITIVE).sqrt());
        let mut earlier: Vec<Subperiod> = Vec::with_capacity(self.steps);
        let mut total = 0.0;
        let mut adjustment = 0.0;
        // qᵢ = N((−ln X − Mᵢ)/√Sᵢ) − Σⱼ qⱼ N((Mⱼ − Mᵢ)/√(Sᵢ − Sⱼ)),  Q = Σ qᵢ,  G = Σ qᵢ Cᵢ Mᵢ / Sᵢ
        for i in 1..=self.steps {
            let time = maturity * i as f64 / self.steps as f64;
            let mean = model.log_mean(time, maturity);
            let variance = model.log_variance(time, crosses);
            let before: f64 =
                earlier.iter().map(|j| j.passage * below(j.mean - mean, variance - j.variance)).sum();
            let passage = below(-distance - mean, variance) - before;
            total += passage;
            adjustment +=
                passage * model.covariance(reset, time) / variance.max(f64::MIN_POSITIVE) * (offset + mean);
            earlier.push(Subperiod { mean, variance, passage });
        }
        Ok([total, forward * total - adjustment])
    }
}
