//! The effective duration: the bond solved again on the same grids, with every zero rate a little higher.

use credit_lattice::refine;
use credit_math::Estimate;
use credit_math::special::affine_b;
use rayon::prelude::*;

use super::nearby::NearbyBoundary;
use super::problem::Problem;
use super::surfaces::StoredSurfaces;
use super::{Claim, Solution};
use crate::Error;
use crate::method::duration_tolerance;

/// Both prices share a grid, so the rise can be as small as rounding allows.
const RISE: f64 = 1e-7;

/// A duration needs fewer digits than a price, so it starts on the three coarsest of these grid multipliers.
const MULTIPLIERS: [usize; 9] = [2, 3, 4, 6, 8, 12, 16, 24, 32];

/// The share of a duration that the one-sided difference and rounding can leave.
const ROUNDING: f64 = 1e-5;

/// The duration on one grid, and how far that grid's slopes can be wrong, in years.
#[derive(Clone)]
struct OnGrid {
    years: f64,
    slope_error: f64,
}

impl Solution {
    /// The bond's relative fall in dirty price per unit parallel rise in the zero rates, in years, with the firm's
    /// value held; `None` if it is worthless. It is refined to 0.02 or 1%, whichever is larger, if the grids allow.
    pub fn effective_duration(&self) -> Result<Option<Estimate>, Error> {
        let own = self.own();
        let best = self.exposure(Claim::Bond, 0.0, self.model.today())?;
        // A parallel rise moves the bond as far as these changes in the short rate and in the firm's log would, at most.
        let maturity = self.model.flows.maturity();
        let as_rate = maturity / affine_b(self.model.rates.mean_reversion(), maturity);
        let beside_boundary = |nearby: NearbyBoundary| {
            as_rate * nearby.slope_error(nearby.along_rate)
                + 0.5 * maturity * nearby.slope_error(nearby.along_firm)
        };
        let mut higher = own.problem.clone();
        higher.rise = RISE;
        let on_grid = |&multiplier: &usize| {
            let solve = |problem: &Problem| StoredSurfaces::solve(problem, &[], multiplier);
            let before = match own.solves.at(multiplier) {
                Some(stored) => stored.today(&own.problem),
                None => solve(&own.problem)?.today(&own.problem),
            };
            let after = solve(&higher)?.today(&higher);
            let slope_gap = (before.rate_slope - best.rate_slope.value).abs();
            Ok::<_, Error>(OnGrid {
                years: (before.price - after.price) / (RISE * before.price),
                slope_error: slope_gap.max(before.nearby.map_or(0.0, beside_boundary)) / before.price,
            })
        };
        let first: Result<Vec<OnGrid>, Error> = MULTIPLIERS[..3].par_iter().map(on_grid).collect();
        let excess = |grids: &Vec<OnGrid>| estimate(grids).error / duration_tolerance(estimate(grids).value);
        let grids = refine(first?, 1.0, excess, |grids| {
            let next = MULTIPLIERS.get(grids.len()).filter(|&&next| next <= own.problem.finest(&self.method));
            grids.extend(next.map(on_grid).transpose()?);
            Ok::<_, Error>(next.is_some())
        })?;
        Ok(Some(estimate(&grids)).filter(|years| (years.value + years.error).is_finite()))
    }
}

/// The finest grid's duration. Exercise boundaries move by whole cells, so it converges too unevenly to extrapolate.
/// At second order its error is at most 1.3 times the gap to the grid before; that is rounded up to 2. Coarse
/// grids can all misplace a boundary that is close to today's state, which shows in their slope.
fn estimate(grids: &[OnGrid]) -> Estimate {
    let [coarse, middle, fine] = grids.last_chunk().expect("it starts with three grids");
    let gap = (2.0 * (fine.years - middle.years).abs()).max((fine.years - coarse.years).abs());
    Estimate::new(fine.years + 0.0, gap + fine.slope_error + ROUNDING * fine.years.abs())
}
