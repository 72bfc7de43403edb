//! Callable and putable bonds, discounted at a Gaussian short rate plus a credit spread.
//!
//! With Hull–White rates and a constant spread this is the market's option-adjusted spread (OAS) model.
//! The spread may also be random and correlated with rates, which changes what the call is worth, as
//! Berndt (2004) stresses. Default enters as in Duffie and Singleton (1999): through the spread alone.
//!
//! ```
//! use credit_models::prelude::*;
//!
//! let bond = Bond::maturing(date(2034, 1, 15)?).coupon(0.055).call(Call::starting(date(2027, 1, 15)?, 100.0));
//! let flows = bond.call_dates(CallDates::Coupon).build()?.resolve(Some(date(2024, 3, 15)?))?;
//! let rates = ShortRate::hull_white(Curve::flat(0.035)?).mean_reversion(0.05).volatility(0.01).build()?;
//!
//! let model = ReducedForm::new(flows, rates, Spread::constant(0.0))?;
//! let solution = model.solve_at_price(100.78, &Method::default())?;
//! assert!((solution.oas().value - 0.01).abs() < 1e-5);
//! assert!((3.0..6.0).contains(&solution.risk().duration.value));
//! # Ok::<(), credit_models::Error>(())
//! ```

mod alignment;
mod allowed;
mod bumps;
mod clock;
mod direction;
mod discount;
mod factors;
mod floating;
mod job;
mod lattice;
mod lattice_set;
mod layers;
mod levels;
mod market;
mod risk;
mod solution;
mod spread;
mod stage;
mod straight;
mod tail;
mod task;
mod valuation;

pub use bumps::KEY_RATES;
use credit_instruments::{CashFlows, Term};
use credit_math::InputError;
use credit_rates::ShortRate;
pub use risk::Risk;
pub use solution::Solution;
pub use spread::Spread;
pub use valuation::{Redemption, Redemptions, Valuation};

use self::direction::Direction;
use self::discount::Dynamics;
use self::factors::Factors;
use self::tail::TailValue;
use crate::{Error, Method, riskless};

/// Where a perpetual's lattices end, in years, if the factors spread too far by the horizon of its own events.
const NEARER_HORIZONS: [f64; 5] = [150.0, 120.0, 100.0, 80.0, 60.0];

/// A bond, the short rate and the bond's spread.
#[derive(Debug, Clone)]
pub struct ReducedForm {
    flows: CashFlows,
    /// The same at today's forward rates, if the coupon floats.
    projected: Option<CashFlows>,
    rates: ShortRate,
    spread: Spread,
}

impl ReducedForm {
    /// The terms of a bond that the model takes.
    pub const TERMS: &[Term] = &[
        Term::FixedCoupon,
        Term::ContinuousCoupon,
        Term::CouponSteps,
        Term::IndexedCoupon,
        Term::SinkingFund,
        Term::Perpetual,
        Term::Call,
        Term::MakeWhole,
        Term::Notice,
        Term::Put,
    ];

    /// Rates may be flat, Vasicek or Hull–White.
    pub fn new(flows: CashFlows, rates: ShortRate, spread: Spread) -> Result<Self, InputError> {
        flows.require_index()?;
        flows.require_only(Self::TERMS)?;
        rates.require_gaussian()?;
        riskless::require_unexpired(&flows)?;
        let check = |flows: &CashFlows| {
            riskless::check_zero(&rates, flows.maturity())
                .and_then(|()| spread.check(&rates, flows.maturity()))
        };
        let flows = match check(&flows) {
            Ok(()) => flows,
            Err(refusal) => {
                let mut nearer = NEARER_HORIZONS.into_iter().filter_map(|years| flows.with_horizon(years));
                nearer.find(|nearer| check(nearer).is_ok()).ok_or(refusal)?
            }
        };
        let floats = flows.has(Term::IndexedCoupon);
        let projected = floats.then(|| flows.at_forwards(|time| rates.zero_price(time)));
        let model = Self { flows, projected, rates, spread };
        model.require_finite_value()?;
        Ok(model)
    }

    /// The bond's cash flows, with any floating coupons [at today's forward rates](CashFlows::at_forwards).
    pub fn cash_flows(&self) -> &CashFlows {
        self.projected.as_ref().unwrap_or(&self.flows)
    }

    fn has_options(&self) -> bool {
        self.flows.is_callable() || self.flows.is_putable()
    }

    fn factors(&self, rate_volatility: f64) -> Factors {
        Factors::new(&self.rates, &self.spread, rate_volatility)
    }

    fn direction(&self, factors: &Factors) -> Direction {
        Direction::new(&self.flows, self.cash_flows(), factors)
    }

    /// Whether its meshes converge slowly and unevenly.
    fn is_uneven(&self) -> bool {
        self.direction(&self.factors(self.rates.volatility())).is_compromise()
    }

    fn dynamics<'a>(&'a self, factors: &'a Factors) -> Dynamics<'a> {
        Dynamics { rates: &self.rates, spread: &self.spread, factors }
    }

    fn tail(&self, factors: &Factors) -> Option<TailValue> {
        TailValue::new(&self.flows, self.cash_flows(), self.dynamics(factors))
    }

    /// The same model with today's spread at `level`, a continuously compounded decimal.
    pub fn with_spread_level(&self, level: f64) -> Result<Self, InputError> {
        Self::new(self.flows.clone(), self.rates.clone(), Spread { level, ..self.spread })
    }

    /// Every result. [`solve`](Self::solve) gives them one at a time, for less work.
    pub fn value(&self, method: &Method) -> Result<Valuation, Error> {
        self.solve(method)?.value()
    }
}
