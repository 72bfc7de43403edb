//! The effective duration: the bond solved again on the same grids, with every zero rate shifted.

use credit_lattice::adi::FreeBoundary;
use credit_lattice::refine;
use credit_math::Estimate;
use credit_math::special::affine_b;
use rayon::prelude::*;

use super::boundary::position;
use super::bracket::Bracket;
use super::nearby::NearbyBoundary;
use super::sensitivities::Exposure;
use super::slice::Reading;
use super::surfaces::{ClaimAtTime, ClaimSolution, StoredSurfaces};
use super::{Claim, Exercise, Solution};
use crate::Error;
use crate::method::duration_tolerance;

/// With no boundary of continuous exercise, a grid's price is smooth, and the rise can be as small as rounding allows.
const LEAST_RISE: f64 = 1e-7;

/// Over a greater rise than this, at a grid multiplier of 1, the price's own bend would show.
const GREATEST_RISE: f64 = 0.01;

/// A duration needs fewer digits than a price, so it starts on the three coarsest of these grid multipliers.
const MULTIPLIERS: [usize; 9] = [2, 3, 4, 6, 8, 12, 16, 24, 32];

/// The share of a duration that the one-sided difference and rounding can leave.
const ROUNDING: f64 = 1e-5;

/// The share of a duration that the ripple can leave on several grids alike, at a multiplier of 1.
const RIPPLE: f64 = 0.03;

/// The duration on one grid, how far that grid's slopes can be wrong, and its least error, in years.
#[derive(Clone)]
struct OnGrid {
    years: f64,
    slope_error: f64,
    ripple: f64,
}

/// The changes in `x` and in `y` that move an exercise boundary as far as a unit parallel rise can.
struct Equivalent {
    firm: f64,
    rate: f64,
}

impl ClaimSolution {
    fn equivalent(&self) -> Equivalent {
        let maturity = self.problem.model.flows.maturity();
        let speed = self.problem.model.rates.mean_reversion();
        Equivalent { firm: 0.5 * maturity, rate: maturity / affine_b(speed, maturity) }
    }

    /// Today's reading on one grid, with every zero rate higher by `rise`.
    fn shifted(&self, multiplier: usize, rise: f64) -> Result<Reading, Error> {
        if let Some(stored) = self.solves.at(multiplier).filter(|_| rise == 0.0) {
            return Ok(stored.today(&self.problem));
        }
        let mut problem = self.problem.clone();
        problem.rise = rise;
        Ok(StoredSurfaces::solve(&problem, &[], multiplier)?.today(&problem))
    }

    /// The `x` and the `y` of the boundary that is nearest to today's state along each axis, or today's if there is none.
    fn nearest_boundaries(&self) -> Result<[f64; 2], Error> {
        let grids = ClaimAtTime::new(&self.problem, &self.solves, self.problem.focus.time)?;
        let slice = grids.finest();
        let [x, y] = self.problem.today();
        let row = Bracket::new(slice.surface.x(), x).lower;
        let column = Bracket::new(slice.surface.y(), y).lower;
        let nearest = |today: f64, boundaries: &[FreeBoundary]| {
            let places = boundaries.iter().filter_map(|&boundary| position(boundary));
            places.min_by(|a, b| (a - today).abs().total_cmp(&(b - today).abs())).unwrap_or(today)
        };
        Ok([
            nearest(
                x,
                &[Exercise::Call, Exercise::Default].map(|exercise| slice.firm_boundary(exercise, column)),
            ),
            nearest(
                y,
                &[Exercise::Call, Exercise::Default, Exercise::Put]
                    .map(|exercise| slice.rate_boundary(exercise, row)),
            ),
        ])
    }

    /// The two rises to compare. A boundary of continuous exercise moves from node to node, which puts a ripple in a
    /// grid's price. A small rise would measure the ripple's slope, so these move the boundary by about a cell each way.
    fn rises(&self, multiplier: usize) -> Result<[f64; 2], Error> {
        let problem = &self.problem;
        if !problem.can_end_at_any_time() {
            return Ok([0.0, LEAST_RISE]);
        }
        let [firm_cell, rate_cell] = problem.cells_at(multiplier, self.nearest_boundaries()?)?;
        let equivalent = self.equivalent();
        // Along the rate that is between 1 and its equivalent for each unit of rise, so their geometric mean is taken.
        let by_rate = (!problem.rate_axis.is_deterministic()).then(|| rate_cell / equivalent.rate.sqrt());
        let rise = by_rate
            .unwrap_or(f64::MAX)
            .min(firm_cell / equivalent.firm)
            .clamp(LEAST_RISE, GREATEST_RISE / multiplier as f64);
        Ok([-rise, rise])
    }

    /// `best` is the bond today, from all the grids.
    fn duration_on(&self, multiplier: usize, best: &Exposure) -> Result<OnGrid, Error> {
        let [low, high] = self.rises(multiplier)?;
        let before = self.shifted(multiplier, low)?;
        let after = self.shifted(multiplier, high)?;
        let price = 0.5 * (before.price + after.price);
        let slope_gap = (0.5 * (before.rate_slope + after.rate_slope) - best.rate_slope.value).abs();
        // A grid that is as fine as any behind `best` has nothing to learn from it.
        let slope_gap = if multiplier < self.solves.multiplier() { slope_gap } else { 0.0 };
        let equivalent = self.equivalent();
        let beside_boundary = |nearby: NearbyBoundary| {
            equivalent.rate * nearby.slope_error(nearby.along_rate)
                + equivalent.firm * nearby.slope_error(nearby.along_firm)
        };
        let doubt = self
            .solves
            .at(multiplier)
            .map_or(after, |stored| stored.today(&self.problem))
            .nearby
            .map_or(0.0, beside_boundary);
        let years = (before.price - after.price) / ((high - low) * best.price.value);
        let ripple =
            if self.problem.can_end_at_any_time() { RIPPLE * years.abs() / multiplier as f64 } else { 0.0 };
        Ok(OnGrid { years, slope_error: slope_gap.max(doubt) / price, ripple })
    }
}

impl Solution {
    /// The bond's relative fall in dirty price per unit parallel rise in the zero rates, in years, with the firm's
    /// value held; `None` if it is worthless. It is refined to 0.02 or 1%, whichever is larger, if the grids allow.
    pub fn effective_duration(&self) -> Result<Option<Estimate>, Error> {
        let own = self.own();
        let best = self.exposure(Claim::Bond, 0.0, self.model.today())?;
        let on_grid = |&multiplier: &usize| own.duration_on(multiplier, &best);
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
    Estimate::new(fine.years + 0.0, (gap + fine.slope_error).max(fine.ripple) + ROUNDING * fine.years.abs())
}
