//! The credit spread's process.

use credit_math::special::{affine_b, affine_b_square_integral};
use credit_math::{Allowed, InputError};
use credit_rates::ShortRate;
use serde::{Deserialize, Serialize};

use super::allowed;

/// A short spread `ds = κ(θ − s)dt + σ dW` under the risk-neutral measure. Rates are continuously compounded decimals.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[must_use]
pub struct Spread {
    pub(super) level: f64,
    pub(super) volatility: f64,
    pub(super) mean_reversion: f64,
    pub(super) long_run_level: Option<f64>,
    pub(super) rate_correlation: f64,
    pub(super) loss: f64,
}

impl Default for Spread {
    /// No spread.
    fn default() -> Self {
        Self::constant(0.0)
    }
}

impl Spread {
    /// A spread that stays at `level`, until it is given a volatility or a long-run level.
    pub fn constant(level: f64) -> Self {
        Self {
            level,
            volatility: 0.0,
            mean_reversion: 0.0,
            long_run_level: None,
            rate_correlation: 0.0,
            loss: 0.6,
        }
    }

    /// σ, per root year.
    pub fn volatility(self, volatility: f64) -> Self {
        Self { volatility, ..self }
    }

    /// κ, per year.
    pub fn mean_reversion(self, mean_reversion: f64) -> Self {
        Self { mean_reversion, ..self }
    }

    /// θ. By default it is today's level, and moves with that.
    pub fn long_run_level(self, level: f64) -> Self {
        Self { long_run_level: Some(level), ..self }
    }

    /// The correlation between shocks to the spread and to the short rate.
    pub fn rate_correlation(self, rate_correlation: f64) -> Self {
        Self { rate_correlation, ..self }
    }

    /// The share of its value that the bond loses in a default, 0.6 unless set. It turns the spread into a
    /// default probability, and moves no price.
    pub fn loss(self, loss: f64) -> Self {
        Self { loss, ..self }
    }

    pub(super) fn check(&self, rates: &ShortRate, maturity: f64) -> Result<(), InputError> {
        Allowed::FINITE.check("spread.level", self.level)?;
        allowed::LONG_RUN_LEVEL.check("spread.long_run_level", self.long_run_level.unwrap_or(0.0))?;
        allowed::VOLATILITY.check("spread.volatility", self.volatility)?;
        allowed::MEAN_REVERSION.check("spread.mean_reversion", self.mean_reversion)?;
        allowed::CORRELATION.check("spread.rate_correlation", self.rate_correlation)?;
        allowed::LOSS.check("default.loss", self.loss)?;
        let factors = [
            ("rates.volatility", rates.volatility(), rates.mean_reversion()),
            ("spread.volatility", self.volatility, self.mean_reversion),
        ];
        for (field, volatility, speed) in factors.into_iter().filter(|factor| factor.1 > 0.0) {
            // The standard deviation of the log discount factor.
            let most = 6.0 / affine_b_square_integral(speed, maturity).sqrt();
            if volatility > most {
                let allowed =
                    format!("at most {most:.4} for this maturity and mean reversion, or prices explode");
                return Err(InputError::new(field, volatility, allowed));
            }
        }
        Ok(())
    }

    /// The expected integral from today to `time` is the first of these, plus today's level times the second.
    pub(super) fn mean_integral(&self, time: f64) -> [f64; 2] {
        self.long_run_level.map_or([0.0, time], |level| {
            let span = affine_b(self.mean_reversion, time);
            [level * (time - span), span]
        })
    }
}
