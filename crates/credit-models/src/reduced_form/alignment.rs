//! What is done when today's state is close to the boundary of a window's exercise region.
//!
//! A right that can be used only on dates is used sooner than one that is always open, so each lattice has the boundary
//! too far out, by about `σ/10n` on `n` dates to a tick. A state in that strip is exercised on every lattice, and they
//! agree on a wrong answer. Just outside it they disagree in a way that cannot be extrapolated.
//!
//! So the boundary itself is found on each lattice, as a parallel rise in the rates, and that is extrapolated. Each
//! lattice's rates are then offset to put its boundary there. The offsets fall with `1/n` like every other error, so
//! every result can be extrapolated as usual.

use std::convert::Infallible;

use credit_instruments::contract::Contract;

use super::ReducedForm;
use super::bumps::BUMP;
use super::lattice::Lattice;
use super::lattice_set::LatticeSet;
use super::market::Market;
use crate::grids::{Opening, early_openings};
use crate::invert::Search;

/// A boundary is close within this many yearly standard deviations of the rate and the spread together. That is a
/// little over two of those of the usual clock's first tick.
const CLOSE: f64 = 0.6;

/// With a smaller gain from waiting than this, per 100, the right is as good as used.
const NO_GAIN: f64 = 1e-6;

/// The boundary is taken where the gain from waiting is this share of that at the edge of what is close. The gain is
/// a square, so that is a few basis points out, where it is still smooth.
const GAIN_SHARE: f64 = 4e-4;

/// The search for it, as shares of the distance that is close.
const FIRST_STRIDE: f64 = 0.1;
const PRECISION: f64 = 1e-6;

/// A boundary that is close to a market.
#[derive(Debug, Clone, Copy)]
pub(super) struct CloseBoundary {
    opening: Opening,
    /// A parallel rise that takes the market clear of the exercise region. It may be negative.
    clear: f64,
    /// The gain from waiting that marks the boundary.
    gain: f64,
}

fn gain_after(lattice: &Lattice, opening: Opening, market: Market<'_>, rise: f64) -> f64 {
    lattice.gain_from_waiting(
        opening,
        Market { spread: market.spread, rise: &|time| (market.rise)(time) + rise },
    )
}

impl CloseBoundary {
    /// Looks for one on `lattice`, by whether a right is used at once in `market` and to each side of it.
    pub fn find(
        model: &ReducedForm,
        contract: &Contract,
        lattice: &Lattice,
        market: Market<'_>,
    ) -> Option<Self> {
        let volatility = model.rates.volatility() + model.spread.volatility;
        let close = CLOSE * volatility + BUMP;
        early_openings(contract).filter(|_| volatility > 0.0).find_map(|opening| {
            let [below, here, above] =
                [-close, 0.0, close].map(|rise| gain_after(lattice, opening, market, rise));
            let (clear, gain) = if above > below { (close, above) } else { (-close, below) };
            let straddles = below.min(here).min(above) < NO_GAIN && gain > NO_GAIN;
            straddles.then_some(Self { opening, clear, gain: GAIN_SHARE * gain })
        })
    }

    /// Offsets each of `lattices`, which have none yet. They are left alone if one does not show the boundary.
    pub fn align(&self, lattices: LatticeSet, market: Market<'_>) -> LatticeSet {
        // The boundary is measured toward the clear side, in units of the distance that is close.
        let mut guess = 0.0;
        let locate = |lattice: &Lattice| {
            let search = Search { guess, stride: FIRST_STRIDE, limits: [-3.0, 3.0], precision: PRECISION };
            let gap = |place: f64| {
                gain_after(lattice, self.opening, market, place * self.clear).sqrt() - self.gain.sqrt()
            };
            let Ok(place) = search.root(|place| Ok::<_, Infallible>(gap(place)));
            guess = place?;
            Some(guess * self.clear)
        };
        lattices.aligned(locate, self.clear.signum())
    }
}
