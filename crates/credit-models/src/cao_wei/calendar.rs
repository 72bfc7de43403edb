//! The dates that a path stops on, and the exact step to each.
//!
//! Money is counted in units of the riskless zero of the last maturity. Under that measure the assets
//! and the stock have no drift and nothing needs discounting. The state is their logs, and the short
//! rate less its mean.

use credit_instruments::SAME_TIME;
use credit_math::InputError;
use credit_math::lanewise::exp;
use credit_math::special::{affine_b, affine_b_integral, affine_b_square_integral};
use credit_mc::GaussianStep;

use super::CaoWei;

/// Each date's step is kept in memory.
const MAX_DATES: f64 = 100_000.0;

/// The factors' places in the state.
pub(super) const ASSETS: usize = 0;
pub(super) const STOCK: usize = 1;
pub(super) const RATE: usize = 2;

/// A riskless zero in units of the numeraire, as a function of the rate's state.
#[derive(Debug, Clone, Copy)]
pub(super) struct ZeroLoadings {
    intercept: f64,
    loading: f64,
}

impl ZeroLoadings {
    #[inline(always)]
    pub fn at(self, state: f64) -> f64 {
        exp(self.log_at(state))
    }

    #[inline(always)]
    pub fn log_at(self, state: f64) -> f64 {
        self.intercept + self.loading * state
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Event {
    Check,
    /// The bond matures, and the option lives on.
    Repayment,
    Expiry,
}

#[derive(Debug, Clone)]
pub(super) struct Stop {
    pub step: GaussianStep<3>,
    pub event: Event,
    /// 1 paid now, at the bond's maturity while that is to come, and at the option's expiry.
    pub cash: ZeroLoadings,
    pub bond: Option<ZeroLoadings>,
    pub strike: ZeroLoadings,
    /// The standard deviations of the log assets until the bond's maturity, and of the log stock until expiry.
    pub firm_deviation: f64,
    pub stock_deviation: f64,
}

impl CaoWei {
    pub(super) fn horizon(&self) -> f64 {
        self.bond.due.max(self.option.terms.expiry())
    }

    /// The start and end of each step from `from` to `to`, stopping on the check dates between.
    fn steps(&self, from: f64, to: f64) -> Result<Vec<[f64; 2]>, InputError> {
        let rate = self.covenant.checks_per_year as f64;
        if to * rate > MAX_DATES {
            let allowed = format!("at most {:.0} over {to} years", (MAX_DATES / to).floor());
            return Err(InputError::new("covenant.checks_per_year", rate, allowed));
        }
        let all = ((from * rate) as usize..).map(|k| k as f64 / rate);
        let checks =
            all.skip_while(|&time| time <= from + SAME_TIME).take_while(|&time| time < to - SAME_TIME);
        let times: Vec<f64> = [from].into_iter().chain(checks).chain([to]).collect();
        Ok(times.array_windows().copied().collect())
    }

    /// The covariance of the three factors over a step. With `B(t)` the numeraire's loading on the rate and
    /// `η` the rate's volatility, the shocks at `t` are
    ///
    /// ```text
    /// assets and stock:  σᵢ dWᵢ + η B(t) dZ        rate:  η exp(−κ(to − t)) dZ
    /// ```
    fn covariance(&self, from: f64, to: f64) -> [[f64; 3]; 3] {
        let speed = self.rates.mean_reversion();
        let eta = self.rates.volatility();
        let length = to - from;
        let at_end = affine_b(speed, self.horizon() - to);
        let persistence = (-speed * (self.horizon() - to)).exp();
        let span = affine_b(speed, length);
        // The integrals over the step of B, of its square, and of it times the rate's decay.
        let loading = at_end * length + persistence * affine_b_integral(speed, length);
        let square = at_end * (2.0 * loading - at_end * length)
            + persistence * persistence * affine_b_square_integral(speed, length);
        let decayed = span * (at_end + 0.5 * persistence * span);
        let assets = [self.firm, self.option.stock];
        let with_rate = assets.map(|asset| asset.volatility() * asset.rate_correlation() * eta);
        std::array::from_fn(|i| {
            std::array::from_fn(|j| match (i.min(j), i.max(j)) {
                (RATE, _) => self.rates.variance(length),
                (k, RATE) => with_rate[k] * span + eta * eta * decayed,
                _ => {
                    let correlation = if i == j { 1.0 } else { self.option.firm_correlation };
                    let own = assets[i].volatility() * assets[j].volatility() * correlation;
                    own * length + (with_rate[i] + with_rate[j]) * loading + eta * eta * square
                }
            })
        })
    }

    /// Every stop until the option's expiry.
    pub(super) fn stops(&self) -> Result<Vec<Stop>, InputError> {
        let Self { rates, bond, option, .. } = self;
        let maturity = bond.due;
        let expiry = option.terms.expiry();
        let horizon = self.horizon();
        let outlives = expiry > maturity + SAME_TIME;
        let steps = if outlives {
            [self.steps(0.0, maturity)?, self.steps(maturity, expiry)?].concat()
        } else {
            self.steps(0.0, expiry)?
        };
        let stop = |[from, to]: [f64; 2]| {
            let covariance = self.covariance(from, to);
            let speed = rates.mean_reversion();
            let means = [-0.5 * covariance[ASSETS][ASSETS], -0.5 * covariance[STOCK][STOCK], 0.0];
            // How much lower the rate's mean is under the numeraire's measure than under the risk-neutral one.
            let measure_drift = 0.5 * (rates.volatility() * affine_b(speed, to)).powi(2)
                + affine_b(speed, horizon - to) * rates.variance(to);
            let mean = rates.mean(to) - measure_drift;
            let numeraire = rates.zero(to, horizon);
            let zero = |due: f64| {
                let own = rates.zero(to, due.max(to));
                let intercept = own.log_price(mean) - numeraire.log_price(mean);
                ZeroLoadings { intercept, loading: numeraire.loading() - own.loading() }
            };
            let persistence = (-speed * (to - from)).exp();
            Ok(Stop {
                step: GaussianStep::new(means, covariance)?.carrying(RATE, RATE, persistence),
                event: if to == expiry {
                    Event::Expiry
                } else if outlives && to == maturity {
                    Event::Repayment
                } else {
                    Event::Check
                },
                cash: zero(to),
                bond: (!outlives || to <= maturity).then(|| zero(maturity)),
                strike: zero(expiry),
                firm_deviation: self.firm.log_variance(rates, (maturity - to).max(0.0))?.sqrt(),
                stock_deviation: self.option.stock.log_variance(rates, expiry - to)?.sqrt(),
            })
        };
        steps.into_iter().map(stop).collect()
    }

    /// The steps of the log assets from the option's expiry to the bond's maturity, check by check.
    pub(super) fn later_steps(&self) -> Result<Vec<GaussianStep<1>>, InputError> {
        let expiry = self.option.terms.expiry();
        let steps =
            if self.bond.due > expiry + SAME_TIME { self.steps(expiry, self.bond.due)? } else { Vec::new() };
        let step = |[from, to]: [f64; 2]| {
            let variance = self.covariance(from, to)[ASSETS][ASSETS];
            GaussianStep::new([-0.5 * variance], [[variance]])
        };
        steps.into_iter().map(step).collect()
    }
}
