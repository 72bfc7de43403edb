//! Prices a history's bond on every date, over a bracket of short spreads.

use std::sync::atomic::AtomicBool;

use credit_instruments::CashFlows;
use credit_math::InputError;
use credit_math::chebyshev::Chebyshev;
use credit_math::lanewise::exp;
use rayon::prelude::*;

use super::PriceHistory;
use super::curves::Curves;
use crate::berndt::dynamics::{Dynamics, Pricing, State};
use crate::berndt::engine::WORK_PER_SECOND;
use crate::berndt::grid::Grid;
use crate::berndt::rollback::{Plan, Stages};
use crate::berndt::simulation::CallRight;

/// A search has the first of these densities at which a pass takes no more than `USUAL_WORK`, or else the last. The
/// check on its error is `FINER` times as dense.
const DENSITIES: [f64; 3] = [0.8, 0.68, 0.58];
const USUAL_WORK: f64 = 0.15 * WORK_PER_SECOND;
const FINER: f64 = 1.5;

/// The most node updates in one pass of a search, and the most nodes in its grids.
const MAX_WORK: f64 = 3.0 * WORK_PER_SECOND;
const MAX_NODES: f64 = 1.5e6;

/// The meshes widen from this many years after the history, and resolve no less than `RESOLVED` of them. Every date has
/// its own state, so none can be close to all.
const FIRST_STAGE: f64 = 1.0;
const RESOLVED: f64 = 0.4;

/// The rate must be resolved even if the spread happens to offset it, so a grid is laid out for at least this loading.
const LEAST_RATE_LOADING: f64 = -0.4;

/// The nodes of each date's polynomial, which must follow the bend where a call comes into the money. A simulated price
/// jumps as paths change their call date, and a polynomial of high degree would follow that too.
const NODES: usize = 28;
const SIMULATED_NODES: usize = 7;

/// The most steps of all the paths that price a history once: about a minute's worth.
const MAX_SIMULATED_WORK: f64 = 3e9;

/// How a history is priced.
#[derive(Debug, Clone, Copy)]
pub(super) enum Effort<'a> {
    Search,
    Fine,
    /// By least-squares Monte Carlo.
    Paths(Paths<'a>),
}

/// Every date, spread and trial has the same random numbers.
#[derive(Debug, Clone, Copy)]
pub(super) struct Paths<'a> {
    pub count: usize,
    pub seed: u64,
    pub cancel: &'a AtomicBool,
}

enum Options<'a> {
    None,
    /// One backward pass prices every date. The grids are the same for all parameters, so the result is smooth in them.
    Grids(Box<Stages>),
    /// With the bond as it stands on each date.
    Simulated(Paths<'a>, Vec<CashFlows>),
}

pub(super) struct Pricer<'a> {
    history: &'a PriceHistory,
    brackets: Vec<[f64; 2]>,
    options: Options<'a>,
}

impl<'a> Pricer<'a> {
    /// A pricer for parameters near `around`, and for spreads within `width` of each date's centre. A further bond has
    /// the `benchmark`'s spread on each date.
    pub fn new(
        history: &'a PriceHistory,
        around: Pricing,
        benchmark: &[f64],
        (centres, width): (&[f64], f64),
        effort: Effort<'a>,
    ) -> Result<Self, InputError> {
        let brackets: Vec<[f64; 2]> = centres.iter().map(|centre| [centre - width, centre + width]).collect();
        let start = |k: usize| {
            brackets[k].map(|spread| (history.settlements[k], history.state(&around, benchmark, k, spread)))
        };
        let starts: Vec<(f64, State)> = (0..brackets.len()).flat_map(start).collect();
        let options = match effort {
            _ if history.schedule.dates.is_empty() => Options::None,
            Effort::Search => Options::Grids(Box::new(grids(history, around, &starts, 1.0)?)),
            Effort::Fine => Options::Grids(Box::new(grids(history, around, &starts, FINER)?)),
            Effort::Paths(paths) => Options::Simulated(paths, simulated_bonds(history, around, paths)?),
        };
        Ok(Self { history, brackets, options })
    }

    /// Whether its prices are in closed form.
    pub fn is_exact(&self) -> bool {
        matches!(self.options, Options::None)
    }

    /// The seconds' worth of work in one pass over its grids.
    pub fn seconds(&self, pricing: Pricing) -> Result<f64, InputError> {
        let Options::Grids(stages) = &self.options else { return Ok(0.0) };
        Ok(stages.size(&self.history.dynamics(pricing)?).work / WORK_PER_SECOND)
    }

    /// Whether they are simulated.
    pub fn is_noisy(&self) -> bool {
        matches!(self.options, Options::Simulated(..))
    }

    /// Each date's log dirty price, if nobody acts on that date.
    pub fn curves(&self, pricing: Pricing, benchmark: &[f64]) -> Result<Curves, InputError> {
        let history = self.history;
        let dynamics = history.dynamics(pricing)?;
        let count = if self.is_noisy() { SIMULATED_NODES } else { NODES };
        let states = |date: usize| -> Vec<State> {
            let spreads = Chebyshev::nodes(self.brackets[date], count);
            spreads.map(|spread| history.state(&pricing, benchmark, date, spread)).collect()
        };
        let dates = 0..history.times.len();
        let prices: Vec<Vec<f64>> = match &self.options {
            Options::Simulated(paths, bonds) => {
                let date = |date: usize| simulated(&bonds[date], &dynamics, &states(date), *paths);
                dates.into_par_iter().map(date).collect::<Result<_, _>>()?
            }
            options => {
                let certain = |date: usize| {
                    let zeros = history.schedule.certain(&dynamics, history.settlements[date]);
                    states(date)
                        .into_iter()
                        .map(|state| zeros.iter().map(|zero| exp(zero.log_at(state))).sum())
                        .collect()
                };
                let mut prices: Vec<Vec<f64>> = dates.map(certain).collect();
                let read = |date: usize, grid: &Grid, values: &[f64]| {
                    let (states, factor) = (states(date), pricing.last_factor());
                    let levels: Vec<f64> = states.iter().map(|state| state[factor]).collect();
                    let found = grid.resample(values, &Grid::line(states[0], factor, &levels));
                    prices[date].iter_mut().zip(found).for_each(|(price, found)| *price += found);
                };
                if let Options::Grids(stages) = options {
                    stages.roll_back(&dynamics, None, &history.settlements, read, drop);
                }
                for (date, prices) in prices.iter_mut().enumerate() {
                    for (price, state) in prices.iter_mut().zip(states(date)) {
                        *price = history.quoted(&dynamics, date, state, *price);
                    }
                }
                prices
            }
        };
        let curve = |(prices, &bracket): (Vec<f64>, &[f64; 2])| {
            Chebyshev::through(bracket, &prices.into_iter().map(f64::ln).collect::<Vec<_>>())
        };
        Ok(Curves(prices.into_iter().zip(&self.brackets).map(curve).collect()))
    }
}

/// The grids of a search from these `starts`, or ones that are `finer` times as dense.
fn grids(
    history: &PriceHistory,
    around: Pricing,
    starts: &[(f64, State)],
    finer: f64,
) -> Result<Stages, InputError> {
    let dates = &history.schedule.dates;
    let end = history.settlements[history.settlements.len() - 1];
    let [first, last] = [0, dates.len() - 1].map(|k| (dates[k].time - end).max(FIRST_STAGE));
    let plan = Plan::new(end, first, last).no_finer_than(RESOLVED);
    let loadings = [around.loadings[0], around.loadings[1].max(LEAST_RATE_LOADING)];
    let dynamics = history.dynamics(Pricing { loadings, ..around })?;
    let stages = |density: f64| {
        Stages::new(&dynamics, &history.flows, history.schedule.clone(), &plan, starts, density)
    };
    let is_quick = |density: &f64| stages(*density).size(&dynamics).work <= USUAL_WORK;
    let density = DENSITIES.into_iter().find(is_quick).unwrap_or(DENSITIES[DENSITIES.len() - 1]);
    let size = stages(density).size(&dynamics);
    if size.work + size.space * history.times.len() as f64 > MAX_WORK || size.space > MAX_NODES {
        let found = "too long or too volatile for the grid";
        return Err(InputError::new("the history", found, "shorter, or sampled less often"));
    }
    Ok(stages(finer * density))
}

/// The bond on each date, if the paper's engine takes it and would finish.
pub(super) fn simulated_bonds(
    history: &PriceHistory,
    around: Pricing,
    paths: Paths<'_>,
) -> Result<Vec<CashFlows>, InputError> {
    let dynamics = history.dynamics(around)?;
    let bonds = history.observations.iter().map(|observation| history.bond.resolve(Some(observation.date)));
    let bonds: Vec<CashFlows> = bonds.collect::<Result<_, _>>()?;
    let mut work = 0.0;
    for bond in &bonds {
        let right = CallRight::new(bond, &dynamics, State::default(), paths.cancel)?;
        work += SIMULATED_NODES as f64 * right.map_or(0.0, |right| right.work());
    }
    let most = (MAX_SIMULATED_WORK / work).floor();
    if paths.count as f64 > most {
        let allowed = format!(
            "at most {most} for this bond on these dates; sample fewer dates, or use the accurate engine"
        );
        return Err(InputError::new("the number of paths", paths.count, allowed));
    }
    Ok(bonds)
}

/// The straight bond less the issuer's simulated right, in each of the `states`.
fn simulated(
    bond: &CashFlows,
    dynamics: &Dynamics,
    states: &[State],
    paths: Paths<'_>,
) -> Result<Vec<f64>, InputError> {
    let zeros: Vec<_> =
        bond.payments_after(0.0).map(|(due, amount)| dynamics.zero(due).times(amount)).collect();
    let mut right = CallRight::new(bond, dynamics, states[0], paths.cancel)?;
    let price = |&state: &State| {
        let calls =
            right.as_mut().map(|right| right.value_from(state, paths.count, paths.seed)).transpose()?;
        Ok(zeros.iter().map(|zero| zero.log_at(state).exp()).sum::<f64>()
            - calls.map_or(0.0, |calls| calls.value))
    };
    states.iter().map(price).collect()
}
