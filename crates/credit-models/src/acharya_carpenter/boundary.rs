//! The call and default boundaries, in both of the paper's orientations.

use credit_lattice::adi::FreeBoundary;
use credit_math::{Estimate, InputError};
use serde::{Deserialize, Serialize};

use super::bracket::Bracket;
use super::slice::Slice;
use super::surfaces::ClaimAtTime;
use super::{Claim, Exercise, Solution};
use crate::riskless;

/// Where the value meets its bound at a tangent, a small error in it moves the boundary far, and every grid can
/// settle on the same node. So this share of a cell is added to the error.
const TANGENT_CELLS: f64 = 0.25;
/// The least error of a boundary that the value simply crosses.
const CROSSING_CELLS: f64 = 0.05;

/// Where exercise starts along one factor.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Boundary {
    /// The issuer waits at every level that the grid holds.
    Never,
    /// The critical level.
    At(Estimate),
    /// The issuer acts at every level that the grid holds.
    Always,
}

impl Boundary {
    /// The critical level, if there is one.
    pub fn level(self) -> Option<Estimate> {
        if let Self::At(level) = self { Some(level) } else { None }
    }

    fn map(self, convert: impl Fn(f64) -> f64) -> Self {
        let converted = self.level().and_then(|level| Estimate::propagate([level], |[x]| convert(x)));
        converted.map_or(self, Self::At)
    }
}

/// The critical firm values at one time and short rate, in money (Theorem 3.2).
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FirmBoundaries {
    /// The firm defaults at or below this value. With periodic coupons it waits for a coupon date,
    /// unless its payout is negative.
    pub default_below: Boundary,
    /// The firm calls at or above this value. It also calls just above a threshold that exceeds the call price.
    pub call_above: Boundary,
}

/// The critical state of rates at one time and firm value (Theorem 3.1).
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RateBoundary {
    /// What the issuer does past the boundary.
    pub exercise: Exercise,
    /// It acts at or below this short rate.
    pub short_rate_below: Boundary,
    /// It acts at or above this clean price of the host bond, per 100 outstanding then: the paper's `b(v, t)`.
    pub host_price_above: Boundary,
}

impl Solution {
    /// The firm values that trigger default and call at a covered `time` and `short_rate`.
    pub fn firm_boundaries(
        &self,
        claim: Claim,
        time: f64,
        short_rate: f64,
    ) -> Result<FirmBoundaries, InputError> {
        let Some(grids) = self.claim_at(claim, time)? else {
            return Ok(FirmBoundaries { default_below: Boundary::Never, call_above: Boundary::Never });
        };
        let y = grids.y(short_rate)?;
        let along_columns = |exercise: Exercise| {
            let find = |slice: &Slice<'_>| {
                Found::between(slice.surface.y(), y, |j| slice.firm_boundary(exercise, j))
            };
            locate(&grids, exercise, find, grids.finest().surface.x()).map(|x| self.model.money(x.exp()))
        };
        let mut default_below = along_columns(Exercise::Default);
        if let Some(level) =
            self.model.threshold_at(time).filter(|_| claim.is_defaultable()).map(|x| self.model.money(x))
            && default_below.level().is_none_or(|chosen| chosen.value < level)
        {
            default_below = Boundary::At(Estimate::exact(level));
        }
        Ok(FirmBoundaries { default_below, call_above: along_columns(Exercise::Call) })
    }

    /// The short rate, and the host price, that trigger exercise at a covered `time` and `firm_value`.
    ///
    /// The search spans the grid, so set [`SolutionDomain::short_rates`](super::SolutionDomain::short_rates).
    pub fn rate_boundary(
        &self,
        claim: Claim,
        time: f64,
        firm_value: f64,
    ) -> Result<RateBoundary, InputError> {
        let uniform = |exercise, boundary| RateBoundary {
            exercise,
            short_rate_below: boundary,
            host_price_above: boundary,
        };
        let Some(grids) = self.claim_at(claim, time)? else {
            return Ok(uniform(Exercise::Call, Boundary::Never));
        };
        let x = grids.x(firm_value)?;
        let assets = self.model.per_100(firm_value);
        if grids.choices.is_past_barrier(assets) {
            return Ok(uniform(Exercise::Default, Boundary::Always));
        }
        let after_coupon = assets - grids.choices.default_saves.unwrap_or(0.0);
        let exercise = grids.choices.cheapest(after_coupon, 0.0).map_or(Exercise::Call, |way| way.0);
        let find =
            |slice: &Slice<'_>| Found::between(slice.surface.x(), x, |i| slice.rate_boundary(exercise, i));
        let short_rate_below =
            locate(&grids, exercise, find, grids.finest().surface.y()).map(|y| grids.choices.origin + y);
        let super::AcharyaCarpenter { flows, rates, .. } = &self.model;
        let host = |rate: f64| {
            let dirty = riskless::price_and_slope(flows, rates, time, rate).value;
            self.model.clean_at(time, Estimate::exact(dirty)).value
        };
        Ok(RateBoundary { exercise, short_rate_below, host_price_above: short_rate_below.map(host) })
    }
}

/// A boundary on one grid.
struct Found {
    boundary: FreeBoundary,
    /// How far it moves from one grid line to the next. That is many cells if it runs nearly along them.
    slant: f64,
}

/// Where a boundary lies, if there is one.
pub(super) fn position(boundary: FreeBoundary) -> Option<f64> {
    if let FreeBoundary::Until(place) = boundary { Some(place) } else { None }
}

impl Found {
    /// The boundary at `at`, from those on the grid lines to either side.
    fn between(nodes: &[f64], at: f64, on_line: impl Fn(usize) -> FreeBoundary) -> Self {
        let Bracket { lower, upper, share } = Bracket::new(nodes, at);
        let boundary = match (on_line(lower), on_line(upper)) {
            (FreeBoundary::Until(a), FreeBoundary::Until(b)) => FreeBoundary::Until(a + share * (b - a)),
            (nearer, _) if share < 0.5 => nearer,
            (_, nearer) => nearer,
        };
        let lines = lower.saturating_sub(1)..=(upper + 1).min(nodes.len() - 1);
        let places: Vec<Option<f64>> = lines.map(|line| position(on_line(line))).collect();
        let moves = places.array_windows().filter_map(|&[a, b]| Some((b? - a?).abs()));
        Self { boundary, slant: moves.fold(0.0, f64::max) }
    }
}

/// Finds a boundary on every grid. `nodes` are the finest grid's, on the axis that it lies on.
fn locate(
    grids: &ClaimAtTime<'_>,
    exercise: Exercise,
    find: impl Fn(&Slice<'_>) -> Found,
    nodes: &[f64],
) -> Boundary {
    let found = grids.solves.map(|stored| find(&grids.slice(stored)));
    let level = match found.finest().boundary {
        FreeBoundary::Nowhere => return Boundary::Never,
        FreeBoundary::Everywhere => return Boundary::Always,
        FreeBoundary::Until(level) => level,
    };
    let upper = nodes.partition_point(|&node| node < level).clamp(1, nodes.len() - 1);
    let cell = nodes[upper] - nodes[upper - 1];
    let gap = found.rough_estimate(|found| position(found.boundary)).map_or(cell, |estimate| estimate.error);
    let at_tangent = grids.choices.stays_open(exercise);
    Boundary::At(Estimate::new(
        level,
        if at_tangent {
            gap + TANGENT_CELLS * cell.max(found.finest().slant)
        } else {
            gap.max(CROSSING_CELLS * cell)
        },
    ))
}
