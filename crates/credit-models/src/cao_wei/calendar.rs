//! The dates that a path stops on, and the exact step to each.
//!
//! Money is counted in units of the riskless zero of the last maturity. Under that measure the assets
//! and the stock have no drift and nothing needs discounting. The state is their logs, and the short
//! rate less its mean.

use credit_math::InputError;
use credit_math::lanewise::exp;
use credit_math::special::{decay, decay_integral, decay_square_integral};
use credit_mc::GaussianStep;

use super::CaoWei;

/// Two dates closer than this, in years, are one.
const SAME_DATE: f64 = 1e-9;

const MAX_DATES: f64 = 100_000.0;

/// A riskless zero in units of the numeraire, as a function of the rate's state.
#[derive(Debug, Clone, Copy)]
pub(super) struct Zero([f64; 2]);

impl Zero {
    #[inline(always)]
    pub fn at(self, state: f64) -> f64 {
        exp(self.log_at(state))
    }

    #[inline(always)]
    pub fn log_at(self, state: f64) -> f64 {
        self.0[0] + self.0[1] * state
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
    pub cash: Zero,
    pub bond: Option<Zero>,
    pub strike: Zero,
    /// The standard deviations of the log assets until the bond's maturity, and of the log stock until expiry.
    pub firm_deviation: f64,
    pub stock_deviation: f64,
}

impl CaoWei {
    pub(super) fn horizon(&self) -> f64 {
        self.bond.due.max(self.option.terms.expiry())
    }

    /// The check dates after `from` and before `to`, and then `to`.
    fn checks(&self, from: f64, to: f64) -> Result<Vec<f64>, InputError> {
        let rate = self.covenant.checks_per_year as f64;
        if to * rate > MAX_DATES {
            return Err(InputError::new(
                "covenant.checks_per_year",
                rate,
                format!("at most {:.0} over {to} years", (MAX_DATES / to).floor()),
            ));
        }
        let all =
            ((from * rate) as usize..).map(|k| k as f64 / rate).skip_while(|&time| time <= from + SAME_DATE);
        Ok(all.take_while(|&time| time < to - SAME_DATE).chain([to]).collect())
    }

    /// The covariance of the three factors over a step.
    fn covariance(&self, from: f64, to: f64) -> [[f64; 3]; 3] {
        let (speed, shock, length) = (self.rates.mean_reversion(), self.rates.volatility(), to - from);
        let (left, kept, span) =
            (decay(speed, self.horizon() - to), (-speed * (self.horizon() - to)).exp(), decay(speed, length));
        // The integrals over the step of the numeraire's loading, of its square, and of it times the rate's decay.
        let loading = left * length + kept * decay_integral(speed, length);
        let square =
            left * (2.0 * loading - left * length) + kept * kept * decay_square_integral(speed, length);
        let decayed = span * (left + 0.5 * kept * span);
        let assets = [self.firm, self.option.stock];
        let with_rate = assets.map(|asset| asset.volatility() * asset.rate_correlation() * shock);
        std::array::from_fn(|i| {
            std::array::from_fn(|j| match (i.min(j), i.max(j)) {
                (2, _) => self.rates.variance(length),
                (k, 2) => with_rate[k] * span + shock * shock * decayed,
                _ => {
                    let own = assets[i].volatility()
                        * assets[j].volatility()
                        * if i == j { 1.0 } else { self.option.firm_correlation };
                    own * length + (with_rate[i] + with_rate[j]) * loading + shock * shock * square
                }
            })
        })
    }

    /// Every stop until the option's expiry.
    pub(super) fn stops(&self) -> Result<Vec<Stop>, InputError> {
        let (rates, maturity, expiry, horizon) =
            (&self.rates, self.bond.due, self.option.terms.expiry(), self.horizon());
        let outlives = expiry > maturity + SAME_DATE;
        let times = if outlives {
            [self.checks(0.0, maturity)?, self.checks(maturity, expiry)?].concat()
        } else {
            self.checks(0.0, expiry)?
        };
        let stop = |(from, to): (f64, f64)| {
            let (covariance, speed) = (self.covariance(from, to), rates.mean_reversion());
            let step =
                GaussianStep::new([-0.5 * covariance[0][0], -0.5 * covariance[1][1], 0.0], covariance)?;
            let pull = 0.5 * (rates.volatility() * decay(speed, to)).powi(2)
                + decay(speed, horizon - to) * rates.variance(to);
            let (mean, numeraire) = (rates.mean(to) - pull, rates.zero(to, horizon));
            let zero = |due: f64| {
                let own = rates.zero(to, due.max(to));
                Zero([own.log_price(mean) - numeraire.log_price(mean), numeraire.loading() - own.loading()])
            };
            Ok(Stop {
                step: step.carrying(2, 2, (-speed * (to - from)).exp()),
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
        [0.0].into_iter().chain(times.iter().copied()).zip(times.iter().copied()).map(stop).collect()
    }

    /// The steps of the log assets from the option's expiry to the bond's maturity, check by check.
    pub(super) fn later_steps(&self) -> Result<Vec<GaussianStep<1>>, InputError> {
        let expiry = self.option.terms.expiry();
        let times =
            if self.bond.due > expiry + SAME_DATE { self.checks(expiry, self.bond.due)? } else { Vec::new() };
        let step = |(from, &to): (f64, &f64)| {
            let variance = self.covariance(from, to)[0][0];
            GaussianStep::new([-0.5 * variance], [[variance]])
        };
        [expiry].into_iter().chain(times.iter().copied()).zip(&times).map(step).collect()
    }
}
