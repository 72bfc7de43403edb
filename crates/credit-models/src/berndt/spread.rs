//! The short spread's parameters, and what they come to under the risk-neutral measure.

use credit_math::{Allowed, InputError};
use serde::{Deserialize, Serialize};

use super::allowed::{RATE, RATE_LOADING, RISK_PRICE, SPEED, VARIANCE_LOADING, VOLATILITY};
use super::dynamics::Pricing;
use super::factors::{Factor, OwnFactor};

const PER_YEAR: Allowed = Allowed::at_least(-50.0).at_most(50.0);
const RISK_NEUTRAL_SPEED: Allowed = Allowed::at_least(-0.5).at_most(50.0);

/// Two speeds that differ by less than this, per year, are the same but for rounding.
const SAME_SPEED: f64 = 1e-10;

/// The short spread `s = α + βv·v + βr·r + u`, in decimals (equations 8 to 10).
///
/// Under the actual measure `du = −K·u dt + Σ dW`. Under the risk-neutral one the drift is
/// `−Σ·λ₀ − (K + Σ·λ₁)u`. The default is a spread that never moves.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SpreadProcess {
    /// α.
    pub constant: f64,
    /// βr.
    pub rate_loading: f64,
    /// βv.
    pub variance_loading: f64,
    /// K, per year.
    pub mean_reversion: f64,
    /// Σ, per root year.
    pub volatility: f64,
    /// λ₀.
    pub risk_price: f64,
    /// λ₁.
    pub risk_price_slope: f64,
}

/// What a further bond adds to its issuer's benchmark spread: `dη = κ(ϑ − η)dt + σ dξ` (equation 11).
///
/// Under the risk-neutral measure its drift is less by `σ·(λ₀ + λ₁ᵘ·u + λ₁^η·η)` (equation 12). By default, as in the
/// paper, it then reverts at the benchmark's speed, so that the two are one factor.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Idiosyncratic {
    /// ϑ.
    pub long_run_level: f64,
    /// κ, per year.
    pub mean_reversion: f64,
    /// σ, per root year.
    pub volatility: f64,
    /// λ₀. By default the one at which the risk-neutral reversion is toward ϑ, so that without any η has no drift.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub risk_price: Option<f64>,
    /// λ₁^η. By default the one that gives the benchmark's risk-neutral mean reversion.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub risk_price_slope: Option<f64>,
    /// λ₁ᵘ, on the benchmark's factor. By default 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub benchmark_risk_price_slope: Option<f64>,
}

impl Idiosyncratic {
    pub(super) fn check(&self) -> Result<(), InputError> {
        RATE.check("idiosyncratic.long_run_level", self.long_run_level)?;
        SPEED.check("idiosyncratic.mean_reversion", self.mean_reversion)?;
        VOLATILITY.check("idiosyncratic.volatility", self.volatility)?;
        let premium = self.volatility * self.risk_price.unwrap_or(0.0);
        PER_YEAR.check("idiosyncratic.volatility × idiosyncratic.risk_price", premium)?;
        let speed =
            "idiosyncratic.mean_reversion + idiosyncratic.volatility × idiosyncratic.risk_price_slope";
        RISK_NEUTRAL_SPEED.check(speed, self.risk_neutral_reversion().unwrap_or(0.0))?;
        let coupling = "idiosyncratic.volatility × idiosyncratic.benchmark_risk_price_slope";
        PER_YEAR.check(coupling, self.coupling()).map(drop)
    }

    /// `κ + σ·λ₁^η`, unless it is the benchmark's.
    pub(super) fn risk_neutral_reversion(&self) -> Option<f64> {
        self.risk_price_slope.map(|slope| self.mean_reversion + self.volatility * slope)
    }

    /// `σ·λ₁ᵘ`: how fast the benchmark's factor pulls this one down.
    pub(super) fn coupling(&self) -> f64 {
        self.volatility * self.benchmark_risk_price_slope.unwrap_or(0.0)
    }
}

impl SpreadProcess {
    /// The speed `K + Σ·λ₁` of mean reversion under the risk-neutral measure. The paper sets it to 0.
    pub fn risk_neutral_reversion(&self) -> f64 {
        Some(self.mean_reversion + self.volatility * self.risk_price_slope)
            .filter(|speed| speed.abs() > 1e-12)
            .unwrap_or(0.0)
    }

    /// The same process with the λ₁ that gives this speed. The volatility must be set, and not 0.
    pub fn with_risk_neutral_reversion(self, speed: f64) -> Self {
        Self { risk_price_slope: (speed - self.mean_reversion) / self.volatility, ..self }
    }

    pub(super) fn check(&self) -> Result<(), InputError> {
        let checks = [
            ("spread.constant", self.constant, RATE),
            ("spread.rate_loading", self.rate_loading, RATE_LOADING),
            ("spread.variance_loading", self.variance_loading, VARIANCE_LOADING),
            ("spread.mean_reversion", self.mean_reversion, SPEED),
            ("spread.volatility", self.volatility, VOLATILITY),
            ("spread.risk_price", self.risk_price, RISK_PRICE),
            ("spread.risk_price_slope", self.risk_price_slope, Allowed::FINITE),
            (
                "spread.mean_reversion + spread.volatility × spread.risk_price_slope",
                self.risk_neutral_reversion(),
                RISK_NEUTRAL_SPEED,
            ),
        ];
        checks.into_iter().try_for_each(|(field, value, allowed)| allowed.check(field, value).map(drop))
    }

    /// How the spread, with a further bond's part, moves under the risk-neutral measure, in as few factors as it can.
    pub(super) fn pricing(&self, further: Option<&Idiosyncratic>) -> Pricing {
        let apart = self.pricing_apart(further);
        let Pricing { factor, own: Some(OwnFactor { factor: own, coupling }), .. } = apart else {
            return apart;
        };
        // The sum's drift is a constant less (K̃ + σ·λ₁ᵘ)·x + κ̃·η. It is one factor if those speeds are equal.
        if (factor.speed + coupling - own.speed).abs() > SAME_SPEED {
            return apart;
        }
        let volatility = factor.volatility.hypot(own.volatility);
        let sum = Factor { drift: factor.drift + own.drift, speed: factor.speed + coupling, volatility };
        Pricing { factor: sum, own: None, ..apart }
    }

    /// The same with a further bond's part as a factor of its own.
    pub(super) fn pricing_apart(&self, further: Option<&Idiosyncratic>) -> Pricing {
        let speed = self.risk_neutral_reversion();
        let drift = speed * self.constant - self.volatility * self.risk_price;
        let own = |own: &Idiosyncratic| {
            let speed = own.risk_neutral_reversion().unwrap_or(speed);
            let drift = match own.risk_price {
                Some(price) => own.mean_reversion * own.long_run_level - own.volatility * price,
                None => speed * own.long_run_level,
            };
            // Equation 12 is in u, which is x less the constant.
            let drift = drift + own.coupling() * self.constant;
            OwnFactor {
                factor: Factor { drift, speed, volatility: own.volatility },
                coupling: own.coupling(),
            }
        };
        Pricing {
            loadings: [self.variance_loading, self.rate_loading],
            factor: Factor { drift, speed, volatility: self.volatility },
            own: further.map(own),
        }
    }
}
