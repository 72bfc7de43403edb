//! What is estimated, and what is held fixed.

use std::collections::BTreeMap;

use credit_math::{Allowed, InputError};
use serde::{Deserialize, Serialize};

use crate::berndt::{Idiosyncratic, SpreadProcess};

/// A parameter of the spread. A further bond's own factor has the constant ϑ, the mean reversion κ and the volatility σ alone.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Parameter {
    /// α.
    Constant,
    /// βr.
    RateLoading,
    /// K, under the actual measure.
    MeanReversion,
    /// Σ.
    Volatility,
    /// βv. The paper sets it to 0.
    VarianceLoading,
    /// K + Σ·λ₁. The paper sets it to 0.
    RiskNeutralReversion,
    /// λ₀. The paper sets it to 0.
    RiskPrice,
}

impl Parameter {
    /// Every parameter.
    pub const ALL: &'static [Self] = &[
        Self::Constant,
        Self::RateLoading,
        Self::MeanReversion,
        Self::Volatility,
        Self::VarianceLoading,
        Self::RiskNeutralReversion,
        Self::RiskPrice,
    ];

    /// Its name in results and on the command line.
    pub fn name(self) -> &'static str {
        [
            "constant",
            "rate_loading",
            "mean_reversion",
            "volatility",
            "variance_loading",
            "risk_neutral_reversion",
            "risk_price",
        ][self as usize]
    }

    /// The range that a search keeps to.
    pub(super) fn limits(self) -> [f64; 2] {
        [[-0.9, 0.9], [-5.0, 5.0], [0.01, 900.0], [1e-5, 0.4], [-0.01, 0.01], [-0.3, 20.0], [-50.0, 50.0]]
            [self as usize]
    }

    /// Whether it is searched for in its log.
    pub(super) fn is_positive(self) -> bool {
        matches!(self, Self::MeanReversion | Self::Volatility)
    }
}

/// Which parameters are held at a value. The default is the paper's three restrictions.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Held", into = "Held")]
#[must_use]
pub struct Restrictions(pub(super) [Option<f64>; 7]);

/// The parameters that are held, with their values.
type Held = BTreeMap<Parameter, f64>;

impl From<Restrictions> for Held {
    fn from(restrictions: Restrictions) -> Self {
        Parameter::ALL
            .iter()
            .zip(restrictions.0)
            .filter_map(|(&parameter, value)| Some((parameter, value?)))
            .collect()
    }
}

impl TryFrom<Held> for Restrictions {
    type Error = InputError;

    fn try_from(held: Held) -> Result<Self, InputError> {
        held.into_iter().try_fold(Self([None; 7]), |so_far, (parameter, value)| so_far.fix(parameter, value))
    }
}

impl Default for Restrictions {
    fn default() -> Self {
        Self([None, None, None, None, Some(0.0), Some(0.0), Some(0.0)])
    }
}

impl Restrictions {
    /// Holds every parameter, so that a fit only implies the spreads.
    pub fn fixed_at(process: &SpreadProcess) -> Result<Self, InputError> {
        Parameter::ALL
            .iter()
            .copied()
            .zip(Values::of(process).0)
            .try_fold(Self::default(), |held, (parameter, value)| held.fix(parameter, value))
    }

    /// Estimates this parameter.
    pub fn free(mut self, parameter: Parameter) -> Self {
        self.0[parameter as usize] = None;
        self
    }

    /// Holds this parameter at `value`.
    pub fn fix(mut self, parameter: Parameter, value: f64) -> Result<Self, InputError> {
        let [low, high] = parameter.limits();
        self.0[parameter as usize] =
            Some(Allowed::at_least(low).at_most(high).check(parameter.name(), value)?);
        Ok(self)
    }

    pub(super) fn estimated(&self) -> Vec<Parameter> {
        Parameter::ALL.iter().copied().filter(|&parameter| self.0[parameter as usize].is_none()).collect()
    }
}

/// A value for each parameter.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) struct Values(pub [f64; 7]);

impl Values {
    pub fn process(&self) -> SpreadProcess {
        let [constant, rate_loading, mean_reversion, volatility, variance_loading, neutral, risk_price] =
            self.0;
        let process = SpreadProcess {
            constant,
            rate_loading,
            variance_loading,
            mean_reversion,
            volatility,
            risk_price,
            risk_price_slope: 0.0,
        };
        process.with_risk_neutral_reversion(neutral)
    }

    pub fn idiosyncratic(&self) -> Idiosyncratic {
        Idiosyncratic { long_run_level: self.0[0], mean_reversion: self.0[2], volatility: self.0[3] }
    }

    pub fn of(process: &SpreadProcess) -> Self {
        let p = process;
        Self([
            p.constant,
            p.rate_loading,
            p.mean_reversion,
            p.volatility,
            p.variance_loading,
            p.risk_neutral_reversion(),
            p.risk_price,
        ])
    }
}
