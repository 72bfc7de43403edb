//! The passes through time, on meshes that widen with it.
//!
//! The factors spread out as the root of time, so one mesh would be too coarse for the first weeks or too fine for the
//! last decades. The time is cut into stages, each a few times as long as the one before and with a mesh of its own.
//! A mesh holds the value of what the next decision can change; the coupons before that are in closed form.

use std::ops::Range;

use credit_instruments::contract::{Right, Window};
use credit_instruments::{CashFlows, SAME_TIME};

use super::dynamics::{Dynamics, State};
use super::exercise::{Exercise, Region};
use super::grid::Grid;
use super::mesh::{Mesh, Span};
use super::schedule::Schedule;

/// A stage ends at most this many times as late as it starts, so that its mesh is at most twice as wide as it need be.
const STAGE_GROWTH: f64 = 4.0;

/// A stage that ends after `T` years resolves `RESOLVED × T^RESOLVED_POWER` of them. Its error grows as the time
/// resolved, and its work as the 2.5th power of `T` over that, so this power gives the least error for the work.
const RESOLVED: f64 = 0.09;
const RESOLVED_POWER: f64 = 0.75;

/// It resolves at most this share of the time to its start, by when the factors must have spread over a few cells.
const SHARE_OF_START: f64 = 0.5;

/// A window is tried this many times in the time that its mesh resolves, and at a density of 1 at least this often a year.
const DATES_PER_RESOLVED: f64 = 1.5;
const DATES_PER_YEAR: f64 = 8.0;

/// A decision costs as much as this many steps, and a payment that it values this many.
const STEPS_PER_DECISION: f64 = 4.0;
const STEPS_PER_NOTICE: f64 = 4.0;

/// A decision's stored regions take this share of the space that a pass works in.
const SPACE_PER_DECISION: f64 = 1.0 / 16.0;

/// When each stage ends, and the time that its mesh resolves at a density of 1.
#[derive(Debug, Clone)]
pub(super) struct Plan(Vec<Planned>);

#[derive(Debug, Clone, Copy)]
struct Planned {
    end: f64,
    resolved: f64,
}

impl Plan {
    /// For states that are known until `origin`, and decisions from `first` to `last` years after that.
    pub fn new(origin: f64, first: f64, last: f64) -> Self {
        let count = (last / first).log(STAGE_GROWTH).ceil().max(1.0);
        let after = |stages: usize| first * (last / first).powf(stages as f64 / count);
        let planned = |k: usize| Planned {
            end: origin + after(k + 1),
            resolved: (RESOLVED * after(k + 1).powf(RESOLVED_POWER)).min(SHARE_OF_START * after(k)),
        };
        Self((0..count as usize).map(planned).collect())
    }

    /// The same with no stage that resolves less than `years`.
    pub fn no_finer_than(mut self, years: f64) -> Self {
        self.0.iter_mut().for_each(|stage| stage.resolved = stage.resolved.max(years));
        self
    }

    /// When the first stage ends.
    pub fn first_end(&self) -> f64 {
        self.0[0].end
    }

    /// The dates within a window on which it is tried: evenly within each stage.
    pub fn dates(&self, window: &Window, density: f64) -> Vec<f64> {
        let mut dates = Vec::new();
        let mut from = window.start;
        for stage in &self.0 {
            let to = stage.end.min(window.end);
            let per_year =
                (DATES_PER_RESOLVED * density * density / stage.resolved).max(DATES_PER_YEAR * density);
            if to > from + SAME_TIME {
                let parts = ((to - from) * per_year).ceil();
                dates.extend((1..=parts as usize).map(|k| from + (to - from) * k as f64 / parts));
                from = to;
            }
        }
        // The window's end is a date already, and one just before it would only repeat it.
        dates.retain(|&date| date < window.end - 100.0 * SAME_TIME);
        dates
    }
}

/// One mesh, and the decisions that are made on it.
struct Stage {
    grid: Grid,
    dates: Range<usize>,
}

/// What a pass takes.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Size {
    pub steps: usize,
    /// In updates of a node.
    pub work: f64,
    /// In nodes: to work in, and to keep every decision's regions.
    pub space: f64,
    pub regions: f64,
}

/// A schedule with at least one decision after today, and its meshes.
pub(super) struct Stages {
    pub schedule: Schedule,
    stages: Vec<Stage>,
}

impl Stages {
    /// The meshes hold the factors from each of `starts`, which are times with states.
    pub fn new(
        dynamics: &Dynamics,
        flows: &CashFlows,
        schedule: Schedule,
        plan: &Plan,
        starts: &[(f64, State)],
        density: f64,
    ) -> Self {
        let mut stages: Vec<Stage> = Vec::new();
        for &Planned { end, resolved } in &plan.0 {
            let from = stages.last().map_or(0, |stage| stage.dates.end);
            let dates = from..schedule.dates.partition_point(|date| date.time <= end + SAME_TIME);
            if !dates.is_empty() {
                let [first, horizon] = [dates.start, dates.end - 1].map(|k| schedule.dates[k].time);
                let mesh = Mesh::new(dynamics, flows, starts, Span { first, horizon, resolved }, density);
                stages.push(Stage { grid: Grid::new(&mesh), dates });
            }
        }
        Self { schedule, stages }
    }

    /// Moves every mesh along one factor.
    pub fn shift(&mut self, factor: usize, by: f64) {
        self.stages.iter_mut().for_each(|stage| stage.grid.shift(factor, by));
    }

    /// Moves every mesh by this share of a cell across the boundary.
    pub fn stagger(&mut self, share: f64) {
        self.stages.iter_mut().for_each(|stage| stage.grid.stagger(share));
    }

    /// The mesh that today is on.
    pub fn first_grid(&self) -> &Grid {
        &self.stages[0].grid
    }

    /// The years to a decision from the one before, or from today.
    fn wait(&self, date: usize) -> f64 {
        let dates = &self.schedule.dates;
        dates[date].time - date.checked_sub(1).map_or(0.0, |before| dates[before].time)
    }

    /// Whether the meshes resolve the time between any two decisions.
    pub fn are_resolved(&self) -> bool {
        let last = self.schedule.dates.len() - 1;
        let resolves = |stage: &Stage| {
            stage.dates.clone().all(|date| date == last || stage.grid.resolves(self.wait(date + 1)))
        };
        self.stages.iter().all(resolves)
    }

    pub fn size(&self, dynamics: &Dynamics) -> Size {
        let mut size = Size::default();
        for Stage { grid, dates } in &self.stages {
            let propagator = grid.propagator(dynamics, true);
            let nodes = propagator.nodes() as f64;
            for date in dates.clone() {
                let steps = propagator.steps(self.wait(date));
                let notice =
                    if self.schedule.dates[date].decision.is_fixed() { 0.0 } else { STEPS_PER_NOTICE };
                size.steps = size.steps.saturating_add(steps);
                size.work += nodes * (steps as f64 + STEPS_PER_DECISION + notice);
                size.regions += nodes * SPACE_PER_DECISION;
            }
            size.space = size.space.max(nodes);
        }
        size
    }

    /// Rolls back from the last decision to the first of `times`, which must increase. `read` sees the values at each
    /// of those that is before the last decision, as if nobody acted then. `decided` sees each decision's regions.
    ///
    /// A `favoured` right is worth a little more than it could be at any moment of its windows.
    pub fn roll_back(
        &self,
        dynamics: &Dynamics,
        favoured: Option<Right>,
        times: &[f64],
        mut read: impl FnMut(usize, &Grid, &[f64]),
        mut decided: impl FnMut(Vec<Region>),
    ) {
        let dates = &self.schedule.dates;
        let mut unread = times.partition_point(|&time| time < dates[dates.len() - 1].time - SAME_TIME);
        let mut later: Option<(&Grid, Vec<f64>)> = None;
        for Stage { grid, dates: own } in self.stages.iter().rev() {
            let propagator = grid.propagator(dynamics, true);
            let mut values =
                later.map_or_else(|| grid.filled(0.0), |(from, values)| from.resample(&values, grid));
            for date in own.clone().rev() {
                let mut now = dates[date].time;
                let since = self.wait(date);
                let until = dates.get(date + 1).map_or(f64::INFINITY, |next| next.time - now);
                grid.add(&mut values, &self.schedule.certain(dynamics, now));
                decided(
                    Exercise { grid, dynamics, date: &dates[date], since, until, favoured }
                        .apply(&mut values),
                );
                let before = now - since;
                let mut move_to = |time: f64, values: Vec<f64>| {
                    let length = now - time;
                    now = now.min(time);
                    if length > SAME_TIME { propagator.advance(values, length) } else { values }
                };
                while unread > 0 && times[unread - 1] >= before - SAME_TIME {
                    unread -= 1;
                    values = move_to(times[unread], values);
                    read(unread, grid, &values);
                }
                if unread == 0 {
                    return;
                }
                values = move_to(before, values);
            }
            later = Some((grid, values));
        }
    }

    /// Carries today's `state` forward through each decision's `regions`, earliest first. `ended` gets the right, the
    /// event by which it redeems the bond, and the probability.
    pub fn roll_forward(
        &self,
        dynamics: &Dynamics,
        state: State,
        regions: &[Vec<Region>],
        mut ended: impl FnMut(Right, usize, f64),
    ) {
        let today = Grid::line(state, 2, &[state[2]]);
        let mut from = &today;
        let mut alive = vec![1.0];
        for Stage { grid, dates } in &self.stages {
            let propagator = grid.propagator(dynamics, false).transposed();
            alive = grid.gather(&alive, from);
            from = grid;
            for date in dates.clone() {
                alive = propagator.advance(alive, self.wait(date));
                let decision = &self.schedule.dates[date].decision;
                let mut left = alive.clone();
                for Region { right, shares, at_once } in &regions[date] {
                    let Some(opportunity) = decision.opportunities().find(|own| own.right == *right) else {
                        continue;
                    };
                    let mut total = 0.0;
                    let mut deferred = 0.0;
                    for (node, (left, &share)) in left.iter_mut().zip(shares).enumerate() {
                        let mass = alive[node] * f64::from(share);
                        *left -= mass;
                        total += mass;
                        deferred += at_once.as_ref().map_or(0.0, |parts| mass * f64::from(1.0 - parts[node]));
                    }
                    ended(*right, opportunity.event, total - deferred);
                    // A window that opens at an event lasts to the next.
                    at_once.iter().for_each(|_| ended(*right, opportunity.event + 1, deferred));
                }
                alive = left;
            }
        }
    }
}
