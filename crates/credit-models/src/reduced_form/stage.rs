//! One stage of a refinement: the prices on one set of lattices, and the risk numbers by repricing on them.

use std::sync::OnceLock;

use credit_instruments::Term;
use credit_math::Estimate;

use super::ReducedForm;
use super::bumps::{BUMP, Bumped};
use super::lattice::Lattice;
use super::lattice_set::{LatticeSet, Reading};
use super::market::Market;

/// What rounding in the three prices can leave in a convexity that comes from a mesh.
const CONVEXITY_ROUNDING: f64 = 1e-4;

/// A kink that runs between two rows adds to the convexity on no mesh. Where one can, this share is doubted.
const UNSEEN_CONVEXITY: f64 = 0.08;

/// The solution on one set of lattices.
#[derive(Debug, Clone)]
pub(super) struct Stage {
    pub lattices: LatticeSet,
    /// The dirty price on each lattice.
    pub prices: LatticeSet<f64>,
    pub oas: Estimate,
    pub risk: OnceLock<RiskReadings>,
}

/// Duration, convexity and spread duration, with the sources of their errors.
#[derive(Debug, Clone, Copy)]
pub(super) struct RiskReadings {
    pub duration: Reading,
    pub convexity: Reading,
    pub spread_duration: Reading,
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
    pub fn bump_rates(&self, share: impl Fn(f64) -> f64) -> LatticeSet<Bumped> {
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
            if model.has_options() && model.is_uneven() {
                convexity.mesh_error = convexity.mesh_error.max(UNSEEN_CONVEXITY * convexity.value.abs());
            }
            // Only these tell the spread from the rate.
            let differs =
                [Term::MakeWhole, Term::IndexedCoupon].into_iter().any(|term| model.flows.has(term));
            let spread_duration = if differs || model.spread.long_run_level.is_some() {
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
