//! Refines the lattices until the price meets the tolerance, at a given spread or at the one that a price implies.

use std::convert::Infallible;

use credit_instruments::contract::Contract;
use credit_lattice::refine;
use credit_math::{Allowed, Estimate, InputError};

use super::lattice::Market;
use super::lattice_set::{LatticeSet, Resolution};
use super::spread::LEVELS;
use super::{ReducedForm, Spread};
use crate::invert::{self, Search};
use crate::{Engine, Error, Method, grids};

const COARSEST: Resolution = Resolution { mesh: 2, dates: 1 };
const FINEST: Resolution = Resolution { mesh: 6, dates: 32 };

/// With the steps fixed, meshes are dense enough to leave the error to the dates.
const FIXED_MESH: usize = 4;
const MAX_STEPS: usize = 20_000;

/// The share of the tolerance that the meshes may take up. They are cheaper to refine than the dates, which get the rest.
const MESH_SHARE: f64 = 0.3;

/// The search for a spread starts with a step of about a call's worth, or of a price's error once it has a first answer.
const FIRST_STRIDE: f64 = 0.004;
const LATER_STRIDE: f64 = 2e-5;
const SPREAD_PRECISION: f64 = 1e-10;

/// The shift behind each derivative: one basis point.
pub(super) const BUMP: f64 = 1e-4;

/// An implied spread with a greater error than this says nothing.
const MAX_SPREAD_ERROR: f64 = 0.05;

/// The greatest spread times maturity, beyond which a discount factor nears the end of a number's range.
const MAX_LOG_DISCOUNT: f64 = 200.0;

/// A solved model. Each result costs only the repricings that it needs.
#[derive(Debug, Clone)]
pub struct Solution {
    pub(super) model: ReducedForm,
    pub(super) contract: Contract,
    pub(super) lattices: LatticeSet,
    /// The dirty price on each lattice.
    pub(super) prices: LatticeSet<f64>,
    pub(super) oas: Estimate,
    pub(super) tolerance: f64,
}

impl ReducedForm {
    /// Refines until the price meets the tolerance. `steps` fixes the least number of decisions in the windows instead.
    pub fn solve(&self, method: &Method) -> Result<Solution, Error> {
        self.refine(method, |_, _| self.check_level(self.spread.level))
    }

    /// The same at the spread level that gives the bond this `clean` price per 100: its option-adjusted spread.
    pub fn solve_at_price(&self, clean: f64, method: &Method) -> Result<Solution, Error> {
        let dirty = Allowed::above(0.0).at_most(1e5).check("market.price", clean)? + self.flows.accrued();
        let mut solution = self.refine(method, |lattices, earlier| {
            let price = |spread: f64| lattices.price(Market::at_spread(spread));
            let search = Search {
                guess: earlier.or_else(|| self.z_spread(clean)).unwrap_or(0.0),
                stride: if earlier.is_some() { LATER_STRIDE } else { FIRST_STRIDE },
                limits: self.levels(),
                precision: SPREAD_PRECISION,
            };
            let Ok(root) = search.root(|spread| Ok::<_, Infallible>(dirty / price(spread) - 1.0));
            root.ok_or_else(|| self.out_of_reach(clean, self.levels().map(price)))
        })?;
        let wider = solution.lattices.price(Market::at_spread(solution.oas.value + BUMP));
        let slope = (wider - solution.prices.price().value) / BUMP;
        solution.oas =
            invert::with_error(solution.oas.value, solution.price() - Estimate::exact(clean), slope);
        if solution.oas.error > MAX_SPREAD_ERROR {
            let allowed = "clear of today's call or put price, which a wide range of spreads all give; or set bond.notice_days";
            return Err(InputError::new("market.price", clean, allowed).into());
        }
        Ok(solution)
    }

    /// The least and the greatest spread level that this bond can be priced at.
    pub(super) fn levels(&self) -> [f64; 2] {
        LEVELS.map(|level| level.signum() * level.abs().min(MAX_LOG_DISCOUNT / self.flows.maturity()))
    }

    fn check_level(&self, level: f64) -> Result<f64, InputError> {
        let [least, most] = self.levels();
        Allowed::at_least(least).at_most(most).check("spread.level", level)
    }

    /// The refusal of a `clean` price that is not between the `dirty` ones at the least and the greatest spread.
    fn out_of_reach(&self, clean: f64, dirty: [f64; 2]) -> InputError {
        let [most, least] = dirty.map(|price| price - self.flows.accrued());
        let [low, high] = self.levels();
        let allowed = match self.flows.events()[0].call_price {
            Some(price) if clean >= price && self.flows.notice() == 0.0 => {
                format!("below {most:.4}, since the bond can be called at once; or set bond.notice_days")
            }
            _ if clean >= most => format!("below {most:.4}, its price at a spread of {:.0}%", 100.0 * low),
            _ => format!("above {least:.4}, its price at a spread of {:.0}%", 100.0 * high),
        };
        InputError::new("market.price", clean, allowed)
    }

    /// `level` gives the spread on each set of lattices, and is told the one on the set before.
    fn refine(
        &self,
        method: &Method,
        level: impl Fn(&LatticeSet, Option<f64>) -> Result<f64, InputError>,
    ) -> Result<Solution, Error> {
        if method.engine() == Engine::Paper {
            let allowed = "accurate, since this model follows no single paper";
            return Err(InputError::new("method.engine", "paper", allowed).into());
        }
        let tolerance = method.tolerance();
        let contract = grids::contract(&self.flows, &self.rates);
        let build = |resolution| LatticeSet::new(self, &contract, self.rates.volatility(), resolution);
        let solve = |lattices: LatticeSet, earlier: Option<f64>| {
            let spread = level(&lattices, earlier)?;
            let prices = lattices.prices(Market::at_spread(spread));
            let price = prices.price().estimate();
            if !(price.value + price.error).is_finite() || price.value <= 0.0 {
                let allowed = "nearer to 0 for this maturity, since the price leaves the range of a number";
                return Err(InputError::new("spread.level", spread, allowed));
            }
            Ok(Solved { lattices, prices, spread })
        };
        let Solved { lattices, prices, spread } = match method.steps_up_to(MAX_STEPS)? {
            Some(steps) => solve(with_steps(steps, contract.has_windows(), build)?, None)?,
            None => refine(solve(build(COARSEST)?, None)?, tolerance, Solved::error, |solved| {
                // A set that is too large to build ends the refinement, and the result says how good it is.
                let Some(Ok(finer)) = solved.next_resolution(tolerance).map(build) else { return Ok(false) };
                *solved = solve(finer, Some(solved.spread))?;
                Ok::<_, InputError>(true)
            })?,
        };
        let model = Self { spread: Spread { level: spread, ..self.spread }, ..self.clone() };
        Ok(Solution { model, contract, lattices, prices, oas: Estimate::exact(spread), tolerance })
    }
}

/// One stage of a refinement.
struct Solved {
    lattices: LatticeSet,
    prices: LatticeSet<f64>,
    spread: f64,
}

impl Solved {
    fn error(&self) -> f64 {
        self.prices.price().estimate().error
    }

    /// Finer in whichever way is over its share of the tolerance; `None` if that is at its finest.
    fn next_resolution(&self, tolerance: f64) -> Option<Resolution> {
        let price = self.prices.price();
        let mut next = self.lattices.resolution;
        if price.mesh_error > MESH_SHARE * tolerance && next.mesh < FINEST.mesh {
            next.mesh += 1;
        }
        if price.date_error > (1.0 - MESH_SHARE) * tolerance && next.dates < FINEST.dates {
            next.dates *= 2;
        }
        (next != self.lattices.resolution).then_some(next)
    }
}

/// The lattices whose windows are cut into at least `steps` dates.
fn with_steps(
    steps: usize,
    has_windows: bool,
    build: impl Fn(Resolution) -> Result<LatticeSet, InputError>,
) -> Result<LatticeSet, InputError> {
    let least = build(Resolution { mesh: FIXED_MESH, dates: 1 })?;
    let dates = steps.div_ceil(least.steps().max(1));
    if !has_windows || dates == 1 {
        return Ok(least);
    }
    let allowed = "fewer, or the lattice is too large; set method.tolerance instead";
    build(Resolution { mesh: FIXED_MESH, dates }).map_err(|_| InputError::new("method.steps", steps, allowed))
}

impl Solution {
    /// The clean price per 100 of face.
    pub fn price(&self) -> Estimate {
        self.clean(&self.prices)
    }

    fn clean(&self, prices: &LatticeSet<f64>) -> Estimate {
        // Extrapolation can carry a price past what acting today would pay, where that is known.
        let today = &self.contract.stops()[0].opportunities;
        let known: Vec<_> =
            today.iter().filter(|own| !own.has_notice() && own.make_whole.is_none()).copied().collect();
        let dirty = prices.price().estimate();
        let limited = self.contract.decision(&known).limits_at(|_| 0.0).apply(dirty.value);
        Estimate::new(limited - self.model.flows.accrued(), dirty.error)
    }

    /// Today's spread level, given or implied, as a continuously compounded decimal.
    pub fn oas(&self) -> Estimate {
        self.oas
    }

    /// The solution at another spread level, on the same lattices.
    pub fn at_spread(&self, level: f64) -> Result<Self, InputError> {
        Ok(Self {
            model: self.model.with_spread_level(self.model.check_level(level)?)?,
            prices: self.lattices.prices(Market::at_spread(level)),
            oas: Estimate::exact(level),
            ..self.clone()
        })
    }

    /// The dates of decision on the finest lattice; 0 for a bond with no options, which has a closed form.
    pub fn steps(&self) -> usize {
        self.lattices.steps()
    }

    /// Whether the price is within the tolerance.
    pub fn tolerance_met(&self) -> bool {
        self.price().error <= self.tolerance
    }

    /// The clean price per 100 after an instant rise in every zero rate, and in the spread level. Both are decimals.
    pub fn scenario(&self, rates: f64, spread: f64) -> Result<Estimate, InputError> {
        let shift = Allowed::at_least(-0.25).at_most(0.25).as_rate();
        let rise = shift.check("the rate shift", rates)?;
        let spread = self.oas.value + shift.check("the spread shift", spread)?;
        Ok(self.clean(&self.lattices.prices(Market { spread, rise: &|_| rise })))
    }
}
