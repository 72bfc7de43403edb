//! Durations, convexity and vega, by repricing on the same lattices.

use credit_instruments::Term;
use credit_math::{Estimate, InputError};
use serde::{Deserialize, Serialize};

use super::lattice::{Lattice, Market};
use super::lattice_set::{LatticeSet, Reading};
use super::stage::Stage;
use super::{ReducedForm, Solution};
use crate::method::{convexity_tolerance, duration_tolerance};

/// The shift behind each derivative: one basis point.
pub(super) const BUMP: f64 = 1e-4;

/// An error in the call's date moves duration from one key rate to the next. Two such errors can cancel on the lattices
/// and not in their limit, so a key rate has at least this share of a neighbour's.
const NEIGHBOUR_SHARE: f64 = 0.3;

/// What rounding in the three prices can leave in a convexity that comes from a mesh.
const CONVEXITY_ROUNDING: f64 = 1e-4;

/// The maturities of the key rates, in years.
pub const KEY_RATES: [f64; 10] = [0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0, 30.0];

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

/// The same with the sources of their errors.
#[derive(Debug, Clone, Copy)]
pub(super) struct RiskReadings {
    pub duration: Reading,
    pub convexity: Reading,
    pub spread_duration: Reading,
}

/// Key rate `key`'s share of a shift at `time`. The shares add up to 1.
fn key_share(key: usize, time: f64) -> f64 {
    let toward =
        |other: Option<&f64>| other.map_or(1.0, |other| ((time - other) / (KEY_RATES[key] - other)).max(0.0));
    toward(KEY_RATES.get(if time < KEY_RATES[key] { key.wrapping_sub(1) } else { key + 1 }))
}

/// The dirty prices after a shift of [`BUMP`] each way, and with none.
#[derive(Clone, Copy)]
struct Bumped {
    up: f64,
    down: f64,
    price: f64,
}

impl Bumped {
    /// `(P₋ − P₊) / (2·shift·P)`.
    fn duration(&self) -> f64 {
        (self.down - self.up) / (2.0 * BUMP) / self.price
    }

    /// `(P₊ + P₋ − 2P) / (shift²·P)`.
    fn convexity(&self) -> f64 {
        (self.up + self.down - 2.0 * self.price) / (BUMP * BUMP) / self.price
    }
}

impl Stage {
    /// The prices on each lattice, which `shifted` gives after a shift.
    fn bumped(&self, shifted: impl Fn(&Lattice, f64) -> f64) -> LatticeSet<Bumped> {
        let bump = |lattice: &Lattice, &price: &f64| Bumped {
            up: shifted(lattice, BUMP),
            down: shifted(lattice, -BUMP),
            price,
        };
        self.lattices.zip(&self.prices, bump)
    }

    /// The prices when the zero rate of each maturity moves by its `share` of the shift.
    fn bump_rates(&self, share: impl Fn(f64) -> f64) -> LatticeSet<Bumped> {
        self.bumped(|lattice, shift| {
            lattice.price(Market { spread: self.oas.value, rise: &|time| shift * share(time) })
        })
    }

    pub fn risk(&self, model: &ReducedForm) -> &RiskReadings {
        self.risk.get_or_init(|| {
            let parallel = self.bump_rates(|_| 1.0);
            let duration = parallel.map(Bumped::duration).sensitivity();
            let mut convexity = parallel.map(Bumped::convexity).sensitivity();
            convexity.mesh_error += if self.lattices.steps() > 0 { CONVEXITY_ROUNDING } else { 0.0 };
            // Only a make-whole clause or a long-run spread tells the spread from the rate.
            let spread_duration = if model.spread.long_run_level.is_some() || model.flows.has(Term::MakeWhole)
            {
                let wider =
                    self.bumped(|lattice, shift| lattice.price(Market::at_spread(self.oas.value + shift)));
                wider.map(Bumped::duration).sensitivity()
            } else {
                duration
            };
            // An implied spread's own error moves a duration by its slope, D² − C.
            let duration_drift = (duration.value.powi(2) - convexity.value).abs() * self.oas.error;
            RiskReadings {
                duration: self.widened(duration, duration_drift),
                convexity: self.widened(convexity, self.convexity_drift(parallel.base())),
                spread_duration: self.widened(spread_duration, duration_drift),
            }
        })
    }

    /// How far an implied spread's error moves the convexity, which jumps at an exercise boundary.
    fn convexity_drift(&self, here: &Bumped) -> f64 {
        if !self.lattices.is_aligned() || self.oas.error == 0.0 {
            return 0.0;
        }
        let spread = self.oas.value + self.oas.error;
        let [up, down, price] =
            [BUMP, -BUMP, 0.0].map(|shift| self.lattices.base().price(Market { spread, rise: &|_| shift }));
        (Bumped { up, down, price }.convexity() - here.convexity()).abs()
    }

    /// Adds an `error` that comes from the price's, and so has the same sources.
    fn widened(&self, reading: Reading, error: f64) -> Reading {
        let price = self.prices.price();
        let date_share = if price.date_error > 0.0 { price.date_error / price.error() } else { 0.0 };
        Reading {
            mesh_error: reading.mesh_error + (1.0 - date_share) * error,
            date_error: reading.date_error + date_share * error,
            ..reading
        }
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
        let duration = |key: usize| {
            if key > 0 && KEY_RATES[key - 1] >= self.task.model.flows.maturity() {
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
