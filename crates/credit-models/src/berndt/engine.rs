//! Refines the grid until the call's value meets the tolerance.

use credit_instruments::CashFlows;
use credit_lattice::cube::Cube;
use credit_lattice::high_order_estimate;
use credit_math::{Estimate, InputError};
use ndarray::Array3;
use rayon::prelude::*;

use super::grid::{Grid, Plan};
use super::schedule::Schedule;
use super::spread::Dynamics;
use crate::{Error, Method};

/// The first grid's nodes to a deviation, and the growth to the next.
const FIRST_DENSITY: f64 = 0.6;
const DENSITY_GROWTH: f64 = 1.3;

/// The most node updates that refining may spend on one grid, and that any one may take.
const MAX_WORK: f64 = 4e8;
const MAX_FIXED_WORK: f64 = 4e9;
const MAX_NODES: f64 = 4e6;

/// The issuer's right to call after today.
pub(super) struct CallValue {
    pub value: Estimate,
    /// The chance that the call comes on each of the bond's events, or since the one before. Empty unless asked for.
    pub probabilities: Vec<Estimate>,
    pub steps: usize,
}

pub(super) struct Problem<'a> {
    flows: &'a CashFlows,
    dynamics: &'a Dynamics,
    state: [f64; 3],
    whole: Plan,
    /// A close-up for the time until the first call, if that is too short for the whole grid to resolve.
    near: Option<Plan>,
    last_call: f64,
}

impl<'a> Problem<'a> {
    /// `None` if there is nothing to call.
    pub fn new(flows: &'a CashFlows, dynamics: &'a Dynamics, state: [f64; 3]) -> Option<Self> {
        let calls = Schedule::new(flows, 2).calls;
        let (first, last_call) = (calls.first()?.time, calls.last()?.time);
        let gap =
            if calls.len() == 1 { first } else { ((last_call - first) / (calls.len() - 1) as f64).max(0.25) }
                .min(0.5);
        let plan = |horizon: f64, gap: f64| {
            Plan::new(dynamics, &[(0.0, state)], [horizon, gap, flows.maturity() - first])
        };
        let near = (first < gap).then(|| plan(first, 0.5 * first));
        Some(Self { flows, dynamics, state, whole: plan(last_call, gap), near, last_call })
    }

    /// The option's value, and then with `chances` its probability by event.
    fn solve_once(&self, density: f64, schedule: &Schedule, chances: bool) -> Vec<f64> {
        let (whole, bond, first) = (self.whole.grid(density), (self.dynamics, schedule), schedule.calls[0]);
        let near = self.near.as_ref().map(|plan| plan.grid(density));
        let (mut option, mut regions) = (Array3::default([0; 3]), Vec::new());
        whole.roll_back(
            bond,
            (&schedule.calls, &[first.time]),
            |_, values| option = values.clone(),
            |region| regions.extend(chances.then_some(region)),
        );
        let start: &Grid = near.as_ref().unwrap_or(&whole);
        option = near.as_ref().map_or(option.clone(), |near| whole.cube.resample(&option, &near.cube));
        regions.push(start.exercise(bond, &first, &mut option));
        let mut found = vec![
            start.cube.at(&start.generator(self.dynamics, true).advance(&option, first.time), self.state),
        ];
        if chances {
            found.resize(1 + self.flows.events().len(), 0.0);
            let spike =
                start.cube.gather(&Array3::ones([1; 3]), &Cube::new(self.state.map(|x| [x; 2]), [1; 3]));
            let (mut mass, mut now) = (spike, 0.0);
            let [early, later] =
                [start, &whole].map(|grid| grid.generator(self.dynamics, false).transposed());
            for (k, (call, region)) in schedule.calls.iter().zip(regions.iter().rev()).enumerate() {
                mass = if k == 0 { &early } else { &later }
                    .advance(&mass, call.time - std::mem::replace(&mut now, call.time));
                let called = &mass * &region.mapv(f64::from);
                found[1 + call.event] += called.sum();
                mass -= &called;
                if let Some(near) = near.as_ref().filter(|_| k == 0) {
                    mass = whole.cube.gather(&mass, &near.cube);
                }
            }
        }
        found
    }

    fn solve(&self, rung: usize, chances: bool) -> Vec<f64> {
        let once = |density: usize| {
            self.solve_once(Self::density(rung), &Schedule::new(self.flows, density), chances)
        };
        if !self.flows.has_call_window() {
            return once(1);
        }
        // Trying a window on dates is wrong to first order in their spacing, and the probabilities to order ½.
        let (coarse, fine) = rayon::join(|| once(rung + 2), || once(2 * rung + 4));
        let reach = |k: usize| if k == 0 { 1.0 } else { 1.0 + std::f64::consts::SQRT_2 };
        coarse
            .iter()
            .zip(&fine)
            .enumerate()
            .map(|(k, (coarse, fine))| fine + reach(k) * (fine - coarse))
            .collect()
    }

    fn density(rung: usize) -> f64 {
        FIRST_DENSITY * DENSITY_GROWTH.powi(rung as i32)
    }

    /// A rung's time steps, and whether it takes at most `work` node updates.
    fn size(&self, rung: usize, work: f64, chances: bool) -> (usize, bool) {
        let (grid, dates) =
            (self.whole.grid(Self::density(rung)), Schedule::new(self.flows, 2 * rung + 4).calls.len());
        let nodes = grid.cube.shape().iter().product::<usize>() as f64;
        let steps = grid.generator(self.dynamics, true).steps(self.last_call).max(dates);
        let kept = if chances { 1.0 + dates as f64 / 16.0 } else { 1.0 };
        (steps, nodes * kept <= MAX_NODES && nodes * (steps as f64 + 3.0 * dates as f64) <= work)
    }

    pub fn value(&self, method: &Method, chances: bool) -> Result<CallValue, Error> {
        let wanted = method.steps.unwrap_or(0);
        let mut top = (2..20).find(|&rung| self.size(rung, 0.0, false).0 >= wanted).unwrap_or(20);
        if !self.size(top, MAX_FIXED_WORK, chances).1 {
            return Err(match method.steps {
                Some(steps) if top > 2 => InputError::new("method.steps", steps, "fewer, or the grid is too large; set method.tolerance instead").into(),
                _ => Error::Numerical("the grid is too large for these volatilities, speeds and call dates; try the paper engine".into()),
            });
        }
        let mut solves: Vec<Vec<f64>> =
            (top - 2..top + 1).into_par_iter().map(|rung| self.solve(rung, chances)).collect();
        loop {
            let read = |k: usize| high_order_estimate([0, 1, 2].map(|rung| solves[rung][k]), 1e-5);
            if !solves.iter().flatten().all(|x| x.is_finite()) {
                return Err(Error::Numerical(
                    "the values overflowed; the inputs are too extreme for this horizon".into(),
                ));
            }
            if method.steps.is_some()
                || read(0).error <= method.tolerance()
                || !self.size(top + 1, MAX_WORK, chances).1
            {
                let probabilities = (1..solves[2].len()).map(|k| read(k).within(0.0, 1.0)).collect();
                return Ok(CallValue {
                    value: read(0).within(0.0, f64::MAX),
                    probabilities,
                    steps: self.size(top, 0.0, false).0,
                });
            }
            top += 1;
            solves.remove(0);
            solves.push(self.solve(top, chances));
        }
    }
}
