//! What one date's calls and puts do to the values on a grid.

use credit_instruments::contract::{Limits, Payment, Right};

use super::dynamics::Dynamics;
use super::grid::Grid;
use super::schedule::{DecisionDate, Later};

/// Trying a window only every `Δt` loses `g·Δt/4` on each path that crosses the boundary, where `g` is what waiting
/// costs there per year: the loss is `g` times the variance of a random walk's overshoot, which is `Δt/4`. It is given back.
const OVERSHOOT: f64 = 0.25;

/// A share that is sure to be too much, though under the whole step's cost, at which nobody would ever act.
const GENEROUS_OVERSHOOT: f64 = 0.6;

/// Where a right is used.
pub(super) struct Region {
    pub right: Right,
    /// Each node's weight in it.
    pub shares: Vec<f32>,
    /// Where a window opens, the part of each weight that is used at once. The rest would be used just afterwards.
    pub at_once: Option<Vec<f32>>,
}

/// One decision on one grid.
pub(super) struct Exercise<'a> {
    pub grid: &'a Grid,
    pub dynamics: &'a Dynamics,
    pub date: &'a DecisionDate,
    /// The years from the decision before, and to the next; infinite if there is none.
    pub since: f64,
    pub until: f64,
    /// A right that is made a little more valuable than it could be at any moment of its windows.
    pub favoured: Option<Right>,
}

impl Exercise<'_> {
    /// In a window, how fast each limit's value grows with waiting, per year: the value now of the limit a moment later,
    /// less the limit, over that moment. That is `g` for a call and `−g` for a put.
    fn growth(&self, limits: &Limits<Vec<f64>>) -> Limits<Vec<f64>> {
        let Self { grid, dynamics, date, .. } = *self;
        let Some(Later { delay, decision, .. }) = &date.later else {
            return Limits { floor: None, ceiling: None };
        };
        let zeros = [dynamics.zero(*delay), dynamics.riskless_zero(*delay)];
        let forward =
            |due: &Payment| dynamics.payment(date.time, due).over(zeros[usize::from(due.is_riskless)]);
        let then = grid.limits(&decision.map(forward));
        let mut discounts = grid.filled(0.0);
        grid.add(&mut discounts, &zeros[..1]);
        let per_year = delay.recip();
        let growth = |now: &Option<Vec<f64>>, then: Option<Vec<f64>>| {
            let (now, mut then) = now.as_ref().zip(then)?;
            for (then, (now, discount)) in then.iter_mut().zip(now.iter().zip(&discounts)) {
                *then = (discount * *then - now) * per_year;
            }
            Some(then)
        };
        Limits { floor: growth(&limits.floor, then.floor), ceiling: growth(&limits.ceiling, then.ceiling) }
    }

    /// Applies the decision to the bond's `values` if nobody acts, `V`. It leaves
    ///
    /// ```text
    /// V − (V − ceiling)⁺ + (floor − V)⁺
    /// ```
    ///
    /// where within a window each limit is less by the overshoot's share of its growth since the date before.
    pub fn apply(&self, values: &mut [f64]) -> Vec<Region> {
        let Self { grid, dynamics, date, .. } = *self;
        let limits = grid.limits(&date.decision.map(|due| dynamics.payment(date.time, due)));
        let growth = self.growth(&limits);
        let opens = date.later.as_ref().is_some_and(|later| later.opens);
        let rights = [
            (Right::Call, 1.0, limits.ceiling, growth.ceiling),
            (Right::Put, -1.0, limits.floor, growth.floor),
        ];
        let mut used = Vec::new();
        for (right, sign, limit, growth) in rights {
            let Some(mut gains) = limit else { continue };
            gains.iter_mut().zip(&*values).for_each(|(limit, held)| *limit = sign * (held - *limit));
            if let Some(growth) = growth.as_ref().filter(|_| !opens) {
                let share = if self.favoured == Some(right) { GENEROUS_OVERSHOOT } else { OVERSHOOT };
                gains
                    .iter_mut()
                    .zip(growth)
                    .for_each(|(gain, growth)| *gain += sign * share * self.since * growth);
            }
            // A window that is tried on dates is used too readily. Across the true boundary the gain rises from 0 to the
            // whole step's cost of waiting, so the share of that is the share of the node that is truly beyond it.
            let beyond = |(gain, growth): (&f64, &f64)| match sign * growth * self.until {
                cost if cost > 0.0 => (gain / cost + OVERSHOOT).clamp(0.0, 1.0) as f32,
                _ => 1.0,
            };
            let at_once =
                growth.filter(|_| opens).map(|growth| gains.iter().zip(&growth).map(beyond).collect());
            let (gains, shares) = grid.positive_part(gains, self.until);
            used.push((sign, gains, Region { right, shares, at_once }));
        }
        let exercise = |(sign, gains, region): (f64, Vec<f64>, Region)| {
            values.iter_mut().zip(gains).for_each(|(value, gain)| *value -= sign * gain);
            region
        };
        used.into_iter().map(exercise).collect()
    }
}
