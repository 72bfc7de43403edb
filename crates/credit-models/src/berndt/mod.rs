//! Berndt (2004), "Estimating the Term Structure of Yield Spreads from Callable Corporate Bond Price Data".
//!
//! A bond's promised payments are discounted at a two-factor reference rate plus a random short spread,
//! the issuer calls so as to minimise its value, and the holder puts so as to maximise it.
//! [`estimation`] fits the spread to a price history.
//!
//! ```
//! use credit_models::berndt::SpreadProcess;
//! use credit_models::prelude::*;
//!
//! let bond = Bond::maturing(8.0).coupon(0.07).call(Call::starting(3.0, 100.0)).call_dates(CallDates::Coupon).build()?;
//! let rates = AffineRates::new(AffineParameters::default(), 0.045, 95.0)?;
//! let mut process = SpreadProcess::default();
//! (process.rate_loading, process.volatility) = (-0.1, 0.009);
//! let valuation = Berndt::new(bond.resolve(None)?, rates, process, 0.0095)?.value(&Method::default())?;
//! assert!((valuation.price.value - 97.880).abs() < 0.005);
//! # Ok::<(), credit_models::Error>(())
//! ```

mod allowed;
mod dynamics;
mod engine;
pub mod estimation;
mod exercise;
mod factors;
mod grid;
mod job;
mod mesh;
mod rollback;
mod schedule;
mod simulation;
mod solve;
mod spread;
mod valuation;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use credit_instruments::{CashFlows, Term};
use credit_math::{Allowed, InputError};
use credit_rates::{AffineRates, Measure};
use dynamics::{Dynamics, Pricing, State};
use factors::{Factor, FactorPair};
use serde::{Deserialize, Serialize};
use solve::Memo;
pub use spread::{Idiosyncratic, SpreadProcess};
pub use valuation::Valuation;

/// A spread whose randomness alone lowers the last forward rate by more than this is warned of.
const LARGE_CONVEXITY: f64 = 0.02;

/// A bond, the reference curve, and the bond's short spread.
#[derive(Debug, Clone)]
pub struct Berndt {
    flows: CashFlows,
    rates: AffineRates,
    process: SpreadProcess,
    /// Today's benchmark spread, and a further bond's process and level on top of it.
    level: f64,
    further: Option<(Idiosyncratic, f64)>,
    /// A job sets this to stop a simulation or a refinement.
    cancel: Arc<AtomicBool>,
    /// The latest solves, which the same bond at another spread shares.
    memo: Arc<Memo>,
}

/// How a short spread turns into a default intensity: `s = intensity × loss + liquidity` (equation 1).
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "UncheckedLoss")]
pub struct Loss {
    share: f64,
    liquidity: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct UncheckedLoss {
    share: f64,
    #[serde(default)]
    liquidity: f64,
}

impl TryFrom<UncheckedLoss> for Loss {
    type Error = InputError;

    fn try_from(given: UncheckedLoss) -> Result<Self, InputError> {
        Self::new(given.share, given.liquidity)
    }
}

impl Loss {
    /// The paper's share: the mean loss on defaulted bonds in its sample period.
    pub const USUAL_SHARE: f64 = 0.59;

    /// The `share` of the market value that is lost in default, and the `liquidity` cost per year.
    pub fn new(share: f64, liquidity: f64) -> Result<Self, InputError> {
        Ok(Self {
            share: allowed::LOSS.check("default.loss", share)?,
            liquidity: allowed::RATE.check("default.liquidity", liquidity)?,
        })
    }
}

impl Default for Loss {
    /// The paper's: 59%, and nothing for liquidity.
    fn default() -> Self {
        Self { share: Self::USUAL_SHARE, liquidity: 0.0 }
    }
}

impl Berndt {
    /// The terms of a bond that the model takes.
    pub const TERMS: &[Term] = &[
        Term::FixedCoupon,
        Term::CouponSteps,
        Term::SinkingFund,
        Term::Call,
        Term::MakeWhole,
        Term::Notice,
        Term::Put,
    ];

    /// `level` is today's whole short spread.
    pub fn new(
        flows: CashFlows,
        rates: AffineRates,
        process: SpreadProcess,
        level: f64,
    ) -> Result<Self, InputError> {
        Self::check_bond(&flows)?;
        process.check()?;
        let level = allowed::RATE.check("spread.level", level)?;
        Self { flows, rates, process, level, further: None, cancel: Arc::default(), memo: Arc::default() }
            .checked()
    }

    /// Makes this a further bond of the issuer, whose spread is the benchmark's plus `process`, at `level` today.
    pub fn with_idiosyncratic(self, process: Idiosyncratic, level: f64) -> Result<Self, InputError> {
        process.check()?;
        Self { further: Some((process, allowed::RATE.check("idiosyncratic.level", level)?)), ..self }
            .checked()
    }

    /// The same bond at another short spread. For a further bond the benchmark's part stays.
    pub fn with_short_spread(&self, spread: f64) -> Result<Self, InputError> {
        match self.further {
            Some((process, _)) => self.clone().with_idiosyncratic(process, spread - self.level),
            None => Self { level: allowed::RATE.check("spread.level", spread)?, ..self.clone() }.checked(),
        }
    }

    /// The bond's cash flows.
    pub fn cash_flows(&self) -> &CashFlows {
        &self.flows
    }

    /// The bond's whole short spread today.
    pub fn short_spread(&self) -> f64 {
        self.level + self.further.map_or(0.0, |(_, level)| level)
    }

    /// The benchmark's part of that, which is all of it unless this is a further bond.
    pub fn benchmark_spread(&self) -> f64 {
        self.level
    }

    fn check_bond(flows: &CashFlows) -> Result<(), InputError> {
        flows.require_only(Self::TERMS)?;
        crate::riskless::require_unexpired(flows)
    }

    fn checked(self) -> Result<Self, InputError> {
        let dynamics = Dynamics::new(&self.rates, self.pricing(), &self.flows)?;
        let price = self.straight(&dynamics, self.short_spread());
        if price < crate::riskless::MAX_PRICE {
            return Ok(self);
        }
        let allowed = "such that it is worth less than 1000 times its face; a long bond needs a positive risk-neutral \
                       mean reversion, spread.mean_reversion + spread.volatility × spread.risk_price_slope";
        Err(InputError::new(
            "the spread",
            format!("such that the straight bond is worth {price:.1e} per 100"),
            allowed,
        ))
    }

    fn pricing(&self) -> Pricing {
        self.process.pricing(self.further.as_ref().map(|(process, _)| process))
    }

    fn state(&self, pricing: &Pricing, spread: f64) -> State {
        pricing.state(&self.rates, spread, self.level)
    }

    /// The dirty price without calls or puts, at this short spread.
    fn straight(&self, dynamics: &Dynamics, spread: f64) -> f64 {
        let state = self.state(&dynamics.pricing, spread);
        self.flows.payments().map(|(due, amount)| dynamics.zero(due).times(amount).log_at(state).exp()).sum()
    }

    /// A warning if the bond is so long that the spread's own randomness drives its value.
    ///
    /// With no risk-neutral mean reversion the spread wanders without limit, also below 0, and a distant
    /// zero gains `Σ²T³/6` in its log.
    pub fn long_bond_warning(&self) -> Option<String> {
        let maturity = self.flows.maturity();
        let (fall, factor) =
            Dynamics::new(&self.rates, self.pricing(), &self.flows).ok()?.convexity(maturity);
        (fall > LARGE_CONVEXITY).then(|| {
            format!(
                "with a risk-neutral mean reversion of {:.3} the spread's volatility lowers the forward rate at {maturity:.1} years by {:.1}%, \
                 so distant payments are overvalued; a long bond needs a positive one",
                factor.speed,
                100.0 * fall
            )
        })
    }

    /// The probability of default within `horizon` years, if the bond is not called (equation 14).
    ///
    /// The spread has no floor, so this can be negative. Under the actual measure the intensity is taken
    /// to be the same process, as in the paper.
    pub fn default_probability(&self, horizon: f64, measure: Measure, loss: Loss) -> Result<f64, InputError> {
        let pricing = self.pricing();
        let weight = loss.share.recip();
        let [log, by_variance, by_rate] = self
            .rates
            .exponents(measure, pricing.loadings.map(|loading| weight * loading), horizon)?
            .at(horizon);
        let reverting =
            |level: f64, speed: f64, volatility: f64| Factor { drift: speed * level, speed, volatility };
        let (own, own_level) = self.further.unwrap_or_default();
        let start = self.level - pricing.explained(&self.rates);
        let alone = |factor: Factor, level: f64| {
            let [log, loading] = factor.exponent(weight, horizon);
            log - loading * level
        };
        let spread = match (measure, pricing.own) {
            (Measure::RiskNeutral, None) => alone(pricing.factor, start + own_level),
            (Measure::RiskNeutral, Some(apart)) => {
                let [log, by_x, by_own] =
                    FactorPair::new(pricing.factor, apart, horizon).exponent(weight, horizon);
                log - by_x * start - by_own * own_level
            }
            (Measure::Actual, _) => {
                let SpreadProcess { constant, mean_reversion, volatility, .. } = self.process;
                alone(reverting(constant, mean_reversion, volatility), start)
                    + alone(reverting(own.long_run_level, own.mean_reversion, own.volatility), own_level)
            }
        };
        let reference = log - by_variance * self.rates.variance() - by_rate * self.rates.short_rate();
        let probability = -(reference + spread + weight * loss.liquidity * horizon).exp_m1();
        Allowed::FINITE.check("the default probability, which a shorter horizon would mend,", probability)
    }
}
