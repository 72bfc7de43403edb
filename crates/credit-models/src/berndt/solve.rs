//! One bond on the grids of one level of refinement.

use std::collections::VecDeque;
use std::sync::Mutex;

use credit_instruments::Term;
use credit_instruments::contract::Right;
use credit_lattice::high_order_density;
use credit_math::interpolate::Window;

use super::Berndt;
use super::dynamics::{Dynamics, Pricing, State};
use super::grid::Grid;
use super::rollback::{Plan, Size, Stages};
use super::schedule::Schedule;

/// The density of the coarsest grids, those of level 0.
const FIRST_DENSITY: f64 = 0.65;

/// The stages of a window that is open today start from this many years, about an hour. By then the factors have
/// moved by a basis point, which is how well the boundary must be known for a duration beside it.
const FIRST_MOMENT: f64 = 1e-4;

/// A last window that closes within this many years, about five minutes, is used today or not at all.
const LEAST_WINDOW: f64 = 1e-5;

/// One solve serves the spreads in a band this many of the first stage's deviations wide.
const BAND: f64 = 0.5;

/// A narrower band is none. A wider one gives the spread a mesh on which a duration's shift is a small step.
const LEAST_BAND: f64 = 1e-5;

/// The staggered meshes behind a probability under a window.
const STAGGERS: f64 = 3.0;

/// The solves that are remembered: those of a price, its riskless twin and its duration, at a few spreads.
const REMEMBERED: usize = 128;

/// The nodes that today's value is read from.
const WIDTH: usize = 6;

/// What one backward pass is for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Pass {
    pub level: usize,
    /// What is added to every zero rate.
    pub rise: f64,
    /// A right that is made a little more valuable than it is.
    pub favoured: Option<Right>,
}

/// Today's values along the spread.
#[derive(Debug, Clone)]
struct Line {
    levels: Vec<f64>,
    values: Vec<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Key {
    pricing: Pricing,
    centre: State,
    pass: Pass,
}

/// The latest solves of one bond on one curve. Each depends on its key alone, so no result depends on what is here.
#[derive(Debug, Default)]
pub(super) struct Memo(Mutex<VecDeque<(Key, Line)>>);

impl Memo {
    fn get_or(&self, key: Key, solve: impl FnOnce() -> Line) -> Line {
        let known = self.0.lock().ok().and_then(|all| Some(all.iter().find(|own| own.0 == key)?.1.clone()));
        known.unwrap_or_else(|| {
            let line = solve();
            if let Ok(mut all) = self.0.lock() {
                all.truncate(REMEMBERED);
                all.push_front((key, line.clone()));
            }
            line
        })
    }
}

/// The probabilities of a call and of a put, on each of the bond's events or since the one before.
#[derive(Debug, Clone)]
pub(super) struct Endings {
    pub calls: Vec<f64>,
    pub puts: Vec<f64>,
}

impl Endings {
    pub fn none(events: usize) -> Self {
        Self { calls: vec![0.0; events], puts: vec![0.0; events] }
    }

    pub fn add(&mut self, right: Right, event: usize, probability: f64) {
        (if right == Right::Call { &mut self.calls } else { &mut self.puts })[event] += probability;
    }
}

/// A bond with something to decide after today, in one state.
pub(super) struct Problem<'a> {
    pub model: &'a Berndt,
    pub dynamics: &'a Dynamics,
    pub state: State,
    /// The bond with each window tried at its ends alone.
    pub outline: Schedule,
    /// Whether a window is open from today.
    pub is_open: bool,
    plan: Plan,
    /// The middle of the band of spreads that the state is in, and the band's width.
    centre: State,
    band: f64,
}

impl<'a> Problem<'a> {
    /// `None` if there is nothing to decide after today.
    pub fn new(model: &'a Berndt, dynamics: &'a Dynamics, state: State) -> Option<Self> {
        let contract = model.flows.contract(&[]);
        let outline = Schedule::new(&model.flows, |_| Vec::new());
        let is_open = contract.windows_at(0.0).next().is_some();
        let closing = contract
            .stops()
            .array_windows()
            .rfind(|[stop, _]| contract.windows_at(stop.time).next().is_some());
        let ends = [
            outline.dates.last().map(|date| date.time),
            closing.map(|[_, end]| end.time).filter(|&end| end > LEAST_WINDOW),
        ];
        let last = ends.into_iter().flatten().reduce(f64::max)?;
        let first = if is_open { FIRST_MOMENT.min(0.5 * last) } else { outline.dates.first()?.time };
        let plan = Plan::new(0.0, first, last);

        let pricing = &dynamics.pricing;
        let factor = pricing.own.map_or(pricing.factor, |own| own.factor);
        let band = BAND * factor.moments(0.0, if is_open { plan.first_end() } else { first })[1];
        let band = if band > LEAST_BAND { band } else { 0.0 };
        let mut centre = state;
        let level = &mut centre[pricing.last_factor()];
        *level = Some((*level / band).round() * band).filter(|rounded| rounded.is_finite()).unwrap_or(*level);
        Some(Self { model, dynamics, state, outline, is_open, plan, centre, band })
    }

    fn stages(&self, level: usize) -> Stages {
        let density = FIRST_DENSITY * high_order_density(level);
        let flows = &self.model.flows;
        let starts = [-0.5, 0.5].map(|side| {
            let mut start = self.centre;
            start[self.dynamics.pricing.last_factor()] += side * self.band;
            (0.0, start)
        });
        let schedule = Schedule::new(flows, |window| self.plan.dates(window, density));
        Stages::new(self.dynamics, flows, schedule, &self.plan, &starts, density)
    }

    pub fn size(&self, level: usize) -> Size {
        self.stages(level).size(self.dynamics)
    }

    /// Whether every kink is smoothed at this level, so that results converge evenly.
    pub fn is_smooth(&self, level: usize) -> bool {
        let flows = &self.model.flows;
        let has_other_kinks = flows.has(Term::MakeWhole) || flows.contract(&[]).has_put_within_notice();
        !has_other_kinks && !flows.contract(&[]).has_windows() && self.stages(level).are_resolved()
    }

    /// The dirty price if nobody acts today.
    ///
    /// A rise in rates moves the boundary much as the same rise in the spread does. So the meshes move against it, and
    /// the boundary keeps its place between the nodes, whose change would otherwise be most of a duration's error.
    /// If the spread does not revert and no make-whole amount tells the two apart, the solve is the same.
    pub fn held(&self, pass: Pass) -> f64 {
        let pricing = &self.dynamics.pricing;
        let factor = pricing.last_factor();
        let offset = if self.band > 0.0 { pass.rise } else { 0.0 };
        let speed = pricing.own.map_or(pricing.factor, |own| own.factor).speed;
        let in_spread = if speed == 0.0 && !self.model.flows.has(Term::MakeWhole) { offset } else { 0.0 };
        let pass = Pass { rise: pass.rise - in_spread, ..pass };
        let solve = || {
            let mut stages = self.stages(pass.level);
            stages.shift(factor, in_spread - offset);
            let dynamics = self.dynamics.shifted(pass.rise);
            let levels = stages.first_grid().axis(factor).to_vec();
            let points = Grid::line(self.centre, factor, &levels);
            let mut values = Vec::new();
            let read = |_, grid: &Grid, found: &[f64]| values = grid.resample(found, &points);
            stages.roll_back(&dynamics, pass.favoured, &[0.0], read, drop);
            points.add(&mut values, &stages.schedule.certain(&dynamics, 0.0));
            Line { levels, values }
        };
        let line =
            self.model.memo.get_or(Key { pricing: self.dynamics.pricing, centre: self.centre, pass }, solve);
        Window::around(&line.levels, self.state[factor] + in_spread, WIDTH).value(|node| line.values[node])
    }

    /// How the bond ends, if nobody acts today.
    ///
    /// In a window the boundary is known only to its nearest node, which moves a probability by a share of a cell's. That
    /// cancels in the mean over meshes that are staggered.
    pub fn endings(&self, pass: Pass) -> Endings {
        let count = self.staggers();
        let mut endings = Endings::none(self.model.flows.events().len());
        for stagger in 0..count as usize {
            let mut stages = self.stages(pass.level);
            stages.stagger((stagger as f64 + 0.5) / count - 0.5);
            let mut regions = Vec::new();
            stages.roll_back(self.dynamics, pass.favoured, &[0.0], |_, _, _| {}, |found| regions.push(found));
            regions.reverse();
            stages.roll_forward(self.dynamics, self.state, &regions, |right, event, mass| {
                endings.add(right, event, mass / count)
            });
        }
        endings
    }

    /// The meshes behind a probability.
    pub fn staggers(&self) -> f64 {
        if self.model.flows.contract(&[]).has_windows() { STAGGERS } else { 1.0 }
    }
}
