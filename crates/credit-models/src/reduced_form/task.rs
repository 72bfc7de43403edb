//! Refines the lattices stage by stage, at a given spread or at the one that a price implies.

use std::convert::Infallible;
use std::sync::OnceLock;

use credit_instruments::contract::Contract;
use credit_lattice::refine;
use credit_math::{Estimate, InputError};

use super::ReducedForm;
use super::alignment::CloseBoundary;
use super::bumps::BUMP;
use super::clock::Clock;
use super::lattice_set::{LatticeSet, Reading, Resolution};
use super::market::Market;
use super::stage::{RiskReadings, Stage};
use crate::Method;
use crate::invert::{self, Search};
use crate::method::{convexity_tolerance, duration_tolerance};

const COARSEST: Resolution = Resolution { mesh: 2, dates: 1, clock: Clock::Usual };
/// A denser mesh would need more rows than a polynomial can hold.
const FINEST_MESH: usize = 6;

/// With the steps fixed, meshes are dense enough to leave the error to the dates.
const FIXED_MESH: usize = 4;
const MAX_STEPS: usize = 20_000;

/// The nodes that the lattices may have for each second of the budget. A core rolls back a hundred times as many, and
/// all the results take about that many pricings, with the coarser stages.
const WORK_PER_SECOND: f64 = 1.5e6;

/// The share of an error that the meshes may take up. They are cheaper to refine than the dates, which get the rest.
const MESH_SHARE: f64 = 0.3;

/// The search for a spread starts with a step of about a call's worth, or of a price's error once it has a first answer.
const FIRST_STRIDE: f64 = 0.004;
const LATER_STRIDE: f64 = 2e-5;
const SPREAD_PRECISION: f64 = 1e-10;

/// What is to be solved, and how well.
#[derive(Debug, Clone)]
pub(super) struct Task {
    pub model: ReducedForm,
    pub contract: Contract,
    pub method: Method,
    /// The clean price that implies the spread level; `None` if the model's own level holds.
    pub market_price: Option<f64>,
}

/// Errors as multiples of their tolerances: the worst in all, and the worst from each source.
#[derive(Clone, Copy, Default)]
struct Excess {
    whole: f64,
    mesh: f64,
    dates: f64,
}

impl Excess {
    fn with(self, reading: Reading, tolerance: f64) -> Self {
        Self {
            whole: self.whole.max(reading.error() / tolerance),
            mesh: self.mesh.max(reading.mesh_error / tolerance),
            dates: self.dates.max(reading.date_error / tolerance),
        }
    }

    /// Finer than `resolution` in whichever way has more than its share of the error; `None` if nothing would help.
    /// The shares do not depend on the tolerance, so a tighter one only goes further along the same stages.
    fn next(self, resolution: Resolution) -> Option<Resolution> {
        if self.mesh > MESH_SHARE * self.whole && resolution.mesh < FINEST_MESH {
            return Some(Resolution { mesh: resolution.mesh + 1, ..resolution });
        }
        (self.dates > MESH_SHARE * self.whole)
            .then_some(Resolution { dates: 2 * resolution.dates, ..resolution })
    }
}

impl Task {
    /// The first stage at which the price meets the tolerance, or the one that `method.steps` fixes.
    pub fn for_price(&self) -> Result<Stage, InputError> {
        let lattices = match self.method.steps {
            Some(steps) => self.with_steps(steps)?,
            None => self.first_lattices()?,
        };
        Ok(self.refined(self.stage(lattices, None)?, |stage| self.price_excess(stage)))
    }

    /// The first from `stage` on at which the durations and the convexity meet theirs too.
    pub fn for_risk(&self, stage: Stage) -> Stage {
        self.refined(stage, |stage| {
            let RiskReadings { duration, convexity, spread_duration } = *stage.risk(&self.model);
            self.price_excess(stage)
                .with(duration, duration_tolerance(duration.value))
                .with(spread_duration, duration_tolerance(spread_duration.value))
                .with(convexity, convexity_tolerance(convexity.value))
        })
    }

    /// Meshes that converge unevenly start finer, if the budget allows.
    fn first_lattices(&self) -> Result<LatticeSet, InputError> {
        let finer =
            self.model.is_uneven().then(|| self.affordable(Resolution { mesh: FIXED_MESH, ..COARSEST }));
        finer.flatten().map_or_else(|| self.lattices(COARSEST), Ok)
    }

    fn affordable(&self, resolution: Resolution) -> Option<LatticeSet> {
        let lattices = self.lattices(resolution).ok()?;
        (lattices.work() <= self.method.affordable(WORK_PER_SECOND)).then_some(lattices)
    }

    fn price_excess(&self, stage: &Stage) -> Excess {
        Excess::default().with(stage.prices.price(), self.method.tolerance())
    }

    fn refined(&self, stage: Stage, excess: impl Fn(&Stage) -> Excess) -> Stage {
        if self.method.steps.is_some() {
            return stage;
        }
        // A stage that is too large, or that fails, ends the refinement, and the result says how good it is.
        let finer = |stage: &Stage| {
            let lattices = self.affordable(excess(stage).next(stage.lattices.resolution)?)?;
            self.stage(lattices, Some(stage.oas.value)).ok()
        };
        let improve =
            |stage: &mut Stage| Ok::<_, Infallible>(finer(stage).map(|finer| *stage = finer).is_some());
        let Ok(best) = refine(stage, 1.0, |stage| excess(stage).whole, improve);
        best
    }

    fn lattices(&self, resolution: Resolution) -> Result<LatticeSet, InputError> {
        LatticeSet::new(&self.model, &self.contract, self.model.rates.volatility(), resolution)
    }

    /// The lattices whose windows are cut into at least `steps` dates.
    fn with_steps(&self, steps: usize) -> Result<LatticeSet, InputError> {
        let size = |resolution| LatticeSet::size(&self.model, &self.contract, resolution);
        let coarsest = Resolution { mesh: FIXED_MESH, ..COARSEST };
        let least = size(coarsest)?.max(1);
        let with = |steps: usize| {
            let dates = if self.contract.has_windows() { steps.div_ceil(least) } else { 1 };
            Resolution { dates, ..coarsest }
        };
        // Lattices that are aligned with a boundary are on the other clock.
        let fit = |steps: usize| {
            steps <= least
                || [Clock::Usual, Clock::Geometric]
                    .iter()
                    .all(|&clock| size(Resolution { clock, ..with(steps) }).is_ok())
        };
        self.method.steps_that(MAX_STEPS, fit)?;
        self.lattices(with(steps))
    }

    /// Lattices as fine as these, which have no offsets, that resolve an exercise boundary close to `market`.
    /// It is `None` if there is no such boundary.
    pub fn aligned(
        &self,
        lattices: &LatticeSet,
        market: Market<'_>,
    ) -> Result<Option<LatticeSet>, InputError> {
        let Some(boundary) = CloseBoundary::find(&self.model, &self.contract, lattices.base(), market) else {
            return Ok(None);
        };
        let geometric = match lattices.resolution.clock {
            Clock::Geometric => lattices.clone(),
            Clock::Usual => self.lattices(Resolution { clock: Clock::Geometric, ..lattices.resolution })?,
        };
        Ok(Some(boundary.align(geometric, market)))
    }

    /// The solution on `lattices`, which have no offsets. `earlier` is the spread on the set before.
    pub fn stage(&self, mut lattices: LatticeSet, earlier: Option<f64>) -> Result<Stage, InputError> {
        let mut spread = self.spread_on(&lattices, earlier)?;
        if let Some(aligned) = self.aligned(&lattices, Market::at_spread(spread))? {
            spread = self.spread_on(&aligned, Some(spread))?;
            lattices = aligned;
        }
        let prices = lattices.prices(Market::at_spread(spread));
        let price = prices.price().estimate();
        if !(price.value + price.error).is_finite() || price.value <= 0.0 {
            let allowed = "nearer to 0 for this maturity, since the price leaves the range of a number";
            return Err(InputError::new("spread.level", spread, allowed));
        }
        let oas = self.market_price.map_or(Estimate::exact(spread), |clean| {
            // The price bends sharply beside a boundary, so the slope is taken over the spread's own error.
            let gap = price - Estimate::exact(clean + self.model.cash_flows().accrued());
            let over = |step: f64| {
                let slope = (lattices.price(Market::at_spread(spread + step)) - price.value) / step;
                invert::with_error(spread, gap, slope)
            };
            let oas = over(BUMP);
            if lattices.is_aligned() && oas.error < BUMP {
                over(oas.error.max(SPREAD_PRECISION))
            } else {
                oas
            }
        });
        Ok(Stage { lattices, prices, oas, risk: OnceLock::new() })
    }

    fn spread_on(&self, lattices: &LatticeSet, earlier: Option<f64>) -> Result<f64, InputError> {
        let model = &self.model;
        let Some(clean) = self.market_price else { return model.check_level(model.spread.level) };
        let dirty = clean + model.cash_flows().accrued();
        let price = |spread: f64| lattices.price(Market::at_spread(spread));
        let search = Search {
            guess: earlier.or_else(|| model.z_spread(clean)).unwrap_or(0.0),
            stride: if earlier.is_some() { LATER_STRIDE } else { FIRST_STRIDE },
            limits: model.levels(),
            precision: SPREAD_PRECISION,
        };
        let Ok(root) = search.root(|spread| Ok::<_, Infallible>(dirty / price(spread) - 1.0));
        root.ok_or_else(|| model.out_of_reach(clean, model.levels().map(price)))
    }
}
