//! The call and default boundaries, in both of the paper's orientations.

use credit_lattice::grid::Contact;
use credit_math::{Estimate, InputError};
use serde::{Deserialize, Serialize};

use super::slice::{Slice, bracket};
use super::solution::View;
use super::{Claim, Exercise, Solution};
use crate::riskless;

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
    /// It acts at or above this clean price of the host bond, per 100: the paper's `b(v, t)`.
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
        let Some(view) = self.view(claim, time)? else {
            return Ok(FirmBoundaries { default_below: Boundary::Never, call_above: Boundary::Never });
        };
        let y = view.y(short_rate)?;
        let along_columns = |exercise: Exercise, find: fn(&Slice<'_>, usize) -> Contact| {
            locate(
                &view,
                exercise,
                |slice| between(slice.surface.y(), y, |j| find(slice, j)),
                |slice| slice.surface.x(),
            )
            .map(|x| self.model.money(x.exp()))
        };
        let mut default_below = along_columns(Exercise::Default, |slice, j| slice.default_until(j));
        if let Some(level) =
            self.model.threshold.filter(|_| claim.is_defaultable()).map(|x| self.model.money(x))
            && default_below.level().is_none_or(|chosen| chosen.value < level)
        {
            default_below = Boundary::At(Estimate::exact(level));
        }
        Ok(FirmBoundaries {
            default_below,
            call_above: along_columns(Exercise::Call, |slice, j| slice.call_down_to(j)),
        })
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
        let Some(view) = self.view(claim, time)? else { return Ok(uniform(Exercise::Call, Boundary::Never)) };
        let (x, assets) = (view.x(firm_value)?, self.model.per_100(firm_value));
        if view.problem.barrier.is_some_and(|level| assets <= level) {
            return Ok(uniform(Exercise::Default, Boundary::Always));
        }
        let after_coupon = assets - view.choices.default_saves.unwrap_or(0.0);
        let exercise = view.choices.cheapest(after_coupon).map_or(Exercise::Call, |way| way.0);
        let find = |slice: &Slice<'_>| between(slice.surface.x(), x, |i| slice.exercise_until(exercise, i));
        let short_rate_below =
            locate(&view, exercise, find, |slice| slice.surface.y()).map(|y| view.origin + y);
        let (flows, rates) = (&self.model.flows, &self.model.rates);
        let host =
            |rate: f64| riskless::price_and_slope(flows, rates, time, rate)[0] - flows.accrued_at(time);
        Ok(RateBoundary { exercise, short_rate_below, host_price_above: short_rate_below.map(host) })
    }
}

/// The boundary at `at`, from those on the grid lines to either side.
fn between(nodes: &[f64], at: f64, on_line: impl Fn(usize) -> Contact) -> Contact {
    let (lower, upper, share) = bracket(nodes, at);
    match (on_line(lower), on_line(upper)) {
        (Contact::Until(a), Contact::Until(b)) => Contact::Until(a + share * (b - a)),
        (a, b) => {
            if share < 0.5 {
                a
            } else {
                b
            }
        }
    }
}

/// Finds a boundary on every grid. `nodes` gives the axis that it lies on.
fn locate(
    view: &View<'_>,
    exercise: Exercise,
    find: impl Fn(&Slice<'_>) -> Contact,
    nodes: impl for<'s> Fn(&Slice<'s>) -> &'s [f64],
) -> Boundary {
    let contacts = view.ladder.map(|kept| find(&view.slice(kept)));
    match *contacts.finest() {
        Contact::Nowhere => Boundary::Never,
        Contact::Everywhere => Boundary::Always,
        Contact::Until(level) => {
            let nodes = nodes(&view.slice(view.ladder.finest()));
            let upper = nodes.partition_point(|&node| node < level).clamp(1, nodes.len() - 1);
            let cell = nodes[upper] - nodes[upper - 1];
            let position = |contact: &Contact| if let Contact::Until(x) = *contact { Some(x) } else { None };
            let error = contacts.rough_estimate(position).map_or(cell, |estimate| estimate.error);
            // Where the value meets its bound at a tangent, a small error in it moves the boundary
            // far, and every grid can settle on the same node.
            Boundary::At(Estimate::new(
                level,
                if view.choices.stays_open(exercise) { error + 0.25 * cell } else { error.max(0.05 * cell) },
            ))
        }
    }
}
