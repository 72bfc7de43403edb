//! The firm's assets.

use credit_math::special::{affine_b_integral, affine_b_square_integral};
use credit_math::{Allowed, InputError};
use credit_rates::ShortRate;
use serde::{Deserialize, Serialize};

use crate::allowed::{CORRELATION, RATE, VALUE, VOLATILITY};

/// A firm whose assets follow `dV/V = (r − payout)dt + volatility·dW` under the risk-neutral measure.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "FirmBuilder")]
pub struct Firm {
    value: f64,
    volatility: f64,
    payout: f64,
    rate_correlation: f64,
}

/// A [`Firm`] that is not yet checked. The volatility is required.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct FirmBuilder {
    value: f64,
    volatility: Option<f64>,
    #[serde(default)]
    payout: f64,
    #[serde(default)]
    rate_correlation: f64,
}

impl Firm {
    /// Starts a firm whose assets are worth `value` today, in the same money as its debt's face.
    pub fn worth(value: f64) -> FirmBuilder {
        FirmBuilder { value, volatility: None, payout: 0.0, rate_correlation: 0.0 }
    }

    /// The same firm with assets worth `value`.
    pub fn with_value(&self, value: f64) -> Result<Self, InputError> {
        Ok(Self { value: VALUE.check("firm.value", value)?, ..*self })
    }

    /// The same firm with another volatility.
    pub fn with_volatility(&self, volatility: f64) -> Result<Self, InputError> {
        Ok(Self { volatility: VOLATILITY.check("firm.volatility", volatility)?, ..*self })
    }

    /// The assets' value today, in money.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The assets' volatility per root year.
    pub fn volatility(&self) -> f64 {
        self.volatility
    }

    /// The share of the assets paid out per year.
    pub fn payout(&self) -> f64 {
        self.payout
    }

    /// The correlation between shocks to the assets and to the short rate.
    pub fn rate_correlation(&self) -> f64 {
        self.rate_correlation
    }

    /// Today's value of the assets `time` years from now, without what they pay out until then.
    pub(crate) fn prepaid_forward(&self, time: f64) -> f64 {
        self.value * (-self.payout * time).exp()
    }

    /// The variance of the log of the assets `time` years from now, under Gaussian rates.
    ///
    /// It includes what the random rate adds through the assets' drift.
    pub fn log_variance(&self, rates: &ShortRate, time: f64) -> Result<f64, InputError> {
        Ok(self.log_covariance(self, 1.0, rates, time)?.max(0.0))
    }

    /// Its covariance with that of `other`, whose shocks have this `correlation` with the assets':
    /// `ρσ₁σ₂t + (ρ₁σ₁ + ρ₂σ₂) σᵣ ∫B + σᵣ² ∫B²`.
    pub(crate) fn log_covariance(
        &self,
        other: &Self,
        correlation: f64,
        rates: &ShortRate,
        time: f64,
    ) -> Result<f64, InputError> {
        rates.require_gaussian()?;
        let speed = rates.mean_reversion();
        let rate_volatility = rates.volatility();
        let with_rate = self.rate_correlation * self.volatility + other.rate_correlation * other.volatility;
        Ok(correlation * self.volatility * other.volatility * time
            + with_rate * rate_volatility * affine_b_integral(speed, time)
            + rate_volatility * rate_volatility * affine_b_square_integral(speed, time))
    }
}

impl FirmBuilder {
    /// The assets' volatility per root year, as a decimal.
    pub fn volatility(self, volatility: f64) -> Self {
        Self { volatility: Some(volatility), ..self }
    }

    /// The share of the assets paid out per year, as a decimal. It may be negative. The default is 0.
    pub fn payout(self, payout: f64) -> Self {
        Self { payout, ..self }
    }

    /// The correlation between shocks to the assets and to the short rate. The default is 0.
    pub fn rate_correlation(self, rate_correlation: f64) -> Self {
        Self { rate_correlation, ..self }
    }

    /// Checks the parameters.
    pub fn build(self) -> Result<Firm, InputError> {
        let missing = || InputError::missing("firm.volatility", "given, for example as 0.2");
        let volatility = self.volatility.ok_or_else(missing)?;
        Allowed::above(0.0).check("firm.value", self.value)?;
        Ok(Firm {
            value: VALUE.check("firm.value", self.value)?,
            volatility: VOLATILITY.check("firm.volatility", volatility)?,
            payout: RATE.check("firm.payout", self.payout)?,
            rate_correlation: CORRELATION.check("firm.rate_correlation", self.rate_correlation)?,
        })
    }
}

impl TryFrom<FirmBuilder> for Firm {
    type Error = InputError;

    fn try_from(builder: FirmBuilder) -> Result<Self, InputError> {
        builder.build()
    }
}
