//! A solved model: the price, and the spread that a price implies.

use std::sync::OnceLock;

use credit_math::{Allowed, Estimate, InputError};

use super::allowed;
use super::lattice_set::LatticeSet;
use super::levels::PERPETUALS_NEED;
use super::market::Market;
use super::stage::Stage;
use super::task::Task;
use super::{KEY_RATES, ReducedForm};
use crate::{Engine, Error, Method, grids};

/// An implied spread with a greater error than this says nothing.
const MAX_SPREAD_ERROR: f64 = 0.05;

/// A solved model. Each result costs only the repricings that it needs.
#[derive(Debug, Clone)]
pub struct Solution {
    pub(super) task: Task,
    /// The stage that the price needs.
    pub(super) stage: Stage,
    /// The one that the risk numbers need, once they are asked for.
    finer: OnceLock<Stage>,
}

impl ReducedForm {
    /// Refines until the price meets the tolerance. `steps` fixes the least number of decisions in the windows instead.
    pub fn solve(&self, method: &Method) -> Result<Solution, Error> {
        self.solve_task(method, None)
    }

    /// The same at the spread level that gives the bond this `clean` price per 100: its option-adjusted spread.
    /// The risk numbers depend on that, so it is refined as far as they need.
    pub fn solve_at_price(&self, clean: f64, method: &Method) -> Result<Solution, Error> {
        allowed::PRICE.check("market.price", clean)?;
        let solution = self.solve_task(method, Some(clean))?;
        if solution.oas().error > MAX_SPREAD_ERROR {
            let allowed = "clear of today's call or put price, which a wide range of spreads all give; or set bond.notice_days";
            return Err(InputError::new("market.price", clean, allowed).into());
        }
        Ok(solution.into_finer())
    }

    fn solve_task(&self, method: &Method, market_price: Option<f64>) -> Result<Solution, Error> {
        if method.engine() == Engine::Paper {
            let allowed = "accurate, since this model follows no single paper";
            return Err(InputError::new("method.engine", "paper", allowed).into());
        }
        // A key rate's shift makes the forward rate jump at its maturity.
        let contract = grids::contract_with_stops(&self.flows, &self.rates, &KEY_RATES);
        let task = Task { model: self.clone(), contract, method: *method, market_price };
        Ok(Solution { stage: task.for_price()?, task, finer: OnceLock::new() })
    }
}

impl Solution {
    /// The stage at which the risk numbers meet their tolerances too.
    pub(super) fn finer(&self) -> &Stage {
        self.finer.get_or_init(|| self.task.for_risk(self.stage.clone()))
    }

    /// The solution with every result on that stage.
    pub(super) fn into_finer(self) -> Self {
        Self { stage: self.finer().clone(), ..self }
    }

    /// The clean price per 100 of face.
    pub fn price(&self) -> Estimate {
        self.clean(&self.stage.prices)
    }

    fn clean(&self, prices: &LatticeSet<f64>) -> Estimate {
        // Extrapolation can carry a price past what acting today would pay, where that is known.
        let contract = &self.task.contract;
        let today = &contract.stops()[0].opportunities;
        let known: Vec<_> =
            today.iter().filter(|own| !own.has_notice() && own.make_whole.is_none()).copied().collect();
        let dirty = prices.price().estimate();
        let limited = contract.decision(&known).limits_at(|_| 0.0).apply(dirty.value);
        Estimate::new(limited - self.task.model.cash_flows().accrued(), dirty.error)
    }

    /// Today's spread level, given or implied, as a continuously compounded decimal.
    pub fn oas(&self) -> Estimate {
        self.stage.oas
    }

    /// The solution at another spread level, on lattices as fine as these.
    pub fn at_spread(&self, level: f64) -> Result<Self, InputError> {
        let model = self.task.model.with_spread_level(self.task.model.check_level(level)?)?;
        let task = Task { model, market_price: None, ..self.task.clone() };
        let stage = match level == self.oas().value {
            true => Stage { oas: Estimate::exact(level), risk: OnceLock::new(), ..self.stage.clone() },
            false => task.stage(self.stage.lattices.unaligned(), None)?,
        };
        Ok(Self { task, stage, finer: OnceLock::new() })
    }

    /// The dates of decision on the finest lattice; 0 for a bond with no options, which has a closed form.
    pub fn steps(&self) -> usize {
        self.stage.lattices.steps()
    }

    /// Whether the price is within the tolerance.
    pub fn tolerance_met(&self) -> bool {
        self.price().error <= self.task.method.tolerance()
    }

    /// The clean price per 100 after an instant rise in every zero rate, and in the spread level. Both are decimals.
    pub fn scenario(&self, rates: f64, spread: f64) -> Result<Estimate, InputError> {
        let shift = Allowed::at_least(-0.25).at_most(0.25).as_rate();
        let rise = shift.check("the rate shift", rates)?;
        let spread = self.oas().value + shift.check("the spread shift", spread)?;
        let market = Market { spread, rise: &|_| rise };
        let lattices = self.stage.lattices.unaligned();
        let prices = self.task.aligned(&lattices, market)?.unwrap_or(lattices).prices(market);
        if !prices.base().is_finite() {
            let allowed = format!("higher, {PERPETUALS_NEED}");
            return Err(InputError::new("the rate shift", rates, allowed));
        }
        Ok(self.clean(&prices))
    }
}
