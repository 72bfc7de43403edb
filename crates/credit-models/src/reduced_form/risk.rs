//! Durations, convexity and vega, by repricing on the same lattices.

use credit_instruments::Reset;
use credit_math::{Estimate, InputError};
use serde::{Deserialize, Serialize};

use super::Solution;
use super::bumps::{BUMP, Bumped, KEY_RATES, key_share};
use super::lattice_set::LatticeSet;
use super::market::Market;
use super::stage::{RiskReadings, Stage};
use crate::method::{convexity_tolerance, duration_tolerance};

/// An error in the call's date moves duration from one key rate to the next. Two such errors can cancel on the lattices
/// and not in their limit, so a key rate has at least this share of a neighbour's.
const NEIGHBOUR_SHARE: f64 = 0.3;

/// The dirty price's sensitivities, with the spread level held.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Risk {
    /// Its relative fall per unit rise in every continuously compounded zero rate, in years.
    pub duration: Estimate,
    /// Its second derivative in that rise over the price, in years squared.
    pub convexity: Estimate,
    /// Its relative fall per unit rise in the spread level, in years.
    pub spread_duration: Estimate,
}

impl Risk {
    /// Whether the durations are good to 0.02 or 1%, and the convexity to 20 or 10%, whichever is larger.
    pub fn is_accurate(&self) -> bool {
        let durations = [self.duration, self.spread_duration];
        durations.iter().all(|years| years.error <= duration_tolerance(years.value))
            && self.convexity.error <= convexity_tolerance(self.convexity.value)
    }
}

impl Solution {
    /// Duration, convexity and spread duration. They are refined until they are [accurate](Risk::is_accurate), or the
    /// method's budget is spent.
    pub fn risk(&self) -> Risk {
        let RiskReadings { duration, convexity, spread_duration } = *self.finer().risk(&self.task.model);
        Risk {
            duration: duration.estimate(),
            convexity: convexity.estimate(),
            spread_duration: spread_duration.estimate(),
        }
    }

    /// The duration to a shift in the zero rates that peaks at each of [`KEY_RATES`] and ends at its neighbours, in years.
    pub fn key_rate_durations(&self) -> Vec<Estimate> {
        let stage = self.finer();
        // A par yield looks past the bond's own maturity.
        let flows = &self.task.model.flows;
        let reach = flows.resets().iter().flat_map(Reset::maturities).fold(flows.maturity(), f64::max);
        let duration = |key: usize| {
            if key > 0 && KEY_RATES[key - 1] >= reach {
                return Estimate::exact(0.0);
            }
            stage.bump_rates(|time| key_share(key, time)).map(Bumped::duration).sensitivity().estimate()
        };
        let own: Vec<Estimate> = (0..KEY_RATES.len()).map(duration).collect();
        let widened = |(key, years): (usize, &Estimate)| {
            let neighbours = own[key.saturating_sub(1)..].iter().take(if key == 0 { 2 } else { 3 });
            let shared = neighbours.map(|other| NEIGHBOUR_SHARE * other.error).fold(0.0, f64::max);
            Estimate::new(years.value, if years.error > 0.0 { years.error.max(shared) } else { 0.0 })
        };
        own.iter().enumerate().map(widened).collect()
    }

    /// The price's rise per 100 when the rate's volatility rises by 0.01, at today's slope and with the curve held.
    pub fn vega(&self) -> Result<Estimate, InputError> {
        let Stage { lattices, oas, .. } = self.finer();
        let model = &self.task.model;
        let high = model.rates.volatility() + BUMP;
        let low = (model.rates.volatility() - BUMP).max(0.0);
        let prices = |volatility: f64| {
            let others = LatticeSet::new(model, &self.task.contract, volatility, lattices.resolution)?;
            Ok::<_, InputError>(others.aligned_like(lattices).prices(Market::at_spread(oas.value)))
        };
        let slopes = prices(high)?.zip(&prices(low)?, |up, down| 0.01 * (up - down) / (high - low));
        Ok(slopes.sensitivity().estimate())
    }
}
