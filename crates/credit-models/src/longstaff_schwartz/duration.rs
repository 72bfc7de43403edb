//! The effective duration, from the prices at slightly higher and lower rates on the coarsest grids that will do.

use credit_lattice::{Goal, Refinement};
use credit_math::Estimate;

use super::engine::{Grids, WORK_PER_SECOND};
use super::passage::Measure;
use super::{Issue, LongstaffSchwartz};
use crate::method::duration_tolerance;
use crate::{Error, Method, budget, riskless};

/// The rise and fall in rates. The grid moves smoothly with them, so it can be as small as rounding allows.
const RISE: f64 = 1e-5;

/// What rounding leaves in such a difference, in years.
const ROUNDING: f64 = 1e-7;

/// Richardson's extrapolation from the grid multipliers 1, 2 and 3, which are a fifth of the work of a price.
///
/// The error is twice the gap to the extrapolation from the coarser pair, plus half of the correction. Grids so coarse
/// can agree by chance, so a quarter of the tolerance is added.
fn rough_estimate([coarse, middle, fine]: [f64; 3]) -> Estimate {
    let best = fine + (fine - middle) / (1.5 * 1.5 - 1.0);
    let rival = middle + (middle - coarse) / (2.0 * 2.0 - 1.0);
    Estimate::new(
        best,
        2.0 * (best - rival).abs() + 0.5 * (best - fine).abs() + 0.25 * duration_tolerance(best),
    )
}

impl LongstaffSchwartz {
    /// The dirty price's relative fall per unit parallel rise in the zero rates, in years, with the firm's
    /// value held; `None` if the bond is worthless. A floating coupon that is set today stays as it is.
    ///
    /// It comes from the grid, which is refined until the error is within 0.02 years or 1%, whichever is larger.
    pub fn effective_duration(&self, issue: &Issue) -> Result<Option<Estimate>, Error> {
        self.effective_duration_within(issue, &Method::default())
    }

    /// The same, within the method's budget.
    pub(super) fn effective_duration_within(
        &self,
        issue: &Issue,
        method: &Method,
    ) -> Result<Option<Estimate>, Error> {
        riskless::check(issue.cash_flows(), &self.rates)?;
        let shifted = |rise: f64| {
            let model = Self { rates: self.rates.shifted(rise)?, ..self.clone() };
            let mut group = model.group(0, issue);
            for (payment, unshifted) in group.payments.iter_mut().zip(self.group(0, issue).payments) {
                if payment.floating == 0.0 {
                    *payment = unshifted;
                }
            }
            Grids::new(&model, Measure::Forward, &[model.today()], vec![group])
        };
        let up = shifted(RISE)?;
        let down = shifted(-RISE)?;
        let solve = |multiplier: usize| {
            let price = |side: &Grids| {
                Ok::<_, Error>(side.riskless(0).value - issue.writedown * side.losses(multiplier)?[0].value)
            };
            Ok::<_, Error>((price(&down)? / price(&up)?).ln() / (2.0 * RISE))
        };
        let rough = rough_estimate([1, 2, 3].map(|multiplier| solve(multiplier).unwrap_or(f64::NAN)));
        if rough.error <= duration_tolerance(rough.value) {
            return Ok(Some(rough));
        }
        let read = |solves: &Refinement<f64>| solves.smooth_estimate(f64::clone);
        let excess = |solves: &_| read(solves).error / duration_tolerance(read(solves).value);
        let finest = up.finest_within(budget::shared(method, 2).affordable(WORK_PER_SECOND));
        let solves = Refinement::run(Goal::tolerance(1.0, finest), solve, excess)?;
        Ok(Some(read(&solves) + Estimate::new(0.0, ROUNDING)).filter(|years| years.value.is_finite()))
    }
}
