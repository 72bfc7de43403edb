//! The effective duration, from the bond at higher and lower rates on the same few paths.

use std::array::from_fn;

use credit_math::Estimate;
use credit_mc::{Goal, Sample, Shocks};

use super::CaoWei;
use super::paths::{BOND, BOTH, QUANTITIES, Values};
use super::valuation::{RARE_LOSS, Sampler, overflow};
use crate::method::duration_tolerance;
use crate::{Error, Method, budget};

/// The rise and fall in rates move the log assets against the debt by at most these shares of their deviation, and of
/// their distance from the barrier. More would show curvature, and less would change the fate of too few paths.
const DEVIATION_SHARE: f64 = 0.05;
const DISTANCE_SHARE: f64 = 0.2;

/// It starts with the fewest paths that give an error.
const FIRST_PATHS: usize = 2048;

/// Each of its two sides may take one part in this many of the budget, on top of what the price takes.
const BUDGET_PARTS: usize = 5;

impl CaoWei {
    /// The bond's relative fall per unit parallel rise in the zero rates, in years, with the firm and the
    /// stock held; `None` if the bond has no value. The error is one standard error.
    ///
    /// It values the bond at higher and lower rates on the same paths of the accurate engine, until that error is
    /// within 0.02 years or 1%, whichever is larger. A basis that is today's option value moves with the rates.
    pub fn effective_duration(&self, seed: u64) -> Result<Option<Estimate>, Error> {
        self.effective_duration_within(&Method::default().with_seed(seed))
    }

    /// The same, with the method's seed and budget.
    pub(super) fn effective_duration_within(&self, method: &Method) -> Result<Option<Estimate>, Error> {
        let deviation = self.firm.log_variance(&self.rates, self.bond.due)?.sqrt();
        let distance = (self.firm.value() / self.barrier()?).ln();
        let log_move = (DEVIATION_SHARE * deviation).min(DISTANCE_SHARE * distance);
        let rise = (log_move / self.horizon()).clamp(1e-4, 0.01);
        let higher = Self { rates: self.rates.shifted(rise)?, ..self.clone() };
        let lower = Self { rates: self.rates.shifted(-rise)?, ..self.clone() };
        let method = Method { budget: method.budget, ..Method::default().with_seed(method.seed) };
        let method = budget::shared(&method, BUDGET_PARTS);
        let up = Sampler::new(&higher, &method)?;
        let down = Sampler::new(&lower, &method)?;
        // With k the bond over the riskless bond, the duration is T − k'/k. Only k' is left to simulate.
        let [up_unit, down_unit] = [&up, &down]
            .map(|side| side.paths.numeraire / side.paths.model.riskless_bond_value().max(f64::MIN_POSITIVE));
        let slope = |up: f64, down: f64| (up * up_unit - down * down_unit) / (2.0 * rise);
        let block = |shocks: &mut Shocks<'_>| -> Values {
            let higher = up.block(&mut shocks.clone());
            let lower = down.block(shocks);
            // Every quantity becomes its slope, bar one that carries k itself.
            let mut slopes: Values = from_fn(|q| from_fn(|path| slope(higher[q][path], lower[q][path])));
            slopes[BOTH] =
                from_fn(|path| (higher[BOND][path] * up_unit).midpoint(lower[BOND][path] * down_unit));
            slopes
        };
        let means = up.controls().iter().zip(down.controls());
        let controls: Vec<(usize, f64)> = means.map(|(up, down)| (up.0, slope(up.1, down.1))).collect();
        let read = |sample: &Sample<QUANTITIES>| {
            let Estimate { value, error, .. } = sample.controlled(BOND, &controls);
            // Allow for one more path that defaults at one rate and not at the other.
            let slope = Estimate::new(value, error.hypot(RARE_LOSS / (2.0 * rise * sample.paths() as f64)));
            Estimate::propagate([slope, sample.mean(BOTH)], |[slope, k]| self.bond.due - slope / k.max(0.0))
        };
        let excess =
            |sample: &_| read(sample).map_or(0.0, |years| years.error / duration_tolerance(years.value));
        let mut sample = up.simulation().run(Goal::paths(FIRST_PATHS), block, excess)?;
        if excess(&sample) > 1.0 {
            sample = up.simulation().run(up.within(1.0), block, excess)?;
        }
        if sample.mean(BOTH).value.is_finite() { Ok(read(&sample)) } else { Err(overflow()) }
    }
}
