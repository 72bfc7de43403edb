//! What is estimated, and what is held fixed.

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};

use credit_math::{Allowed, InputError};
use serde::{Deserialize, Serialize};

use crate::berndt::{Idiosyncratic, SpreadProcess};

/// A parameter of the spread. A further bond's own factor has the constant ϑ, the mean reversion κ and the volatility σ,
/// and may have the last three, which are its prices of risk.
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
    /// λ₁ᵘ, which a further bond alone has. The paper sets it to 0.
    BenchmarkRiskPriceSlope,
}

/// How many there are.
const COUNT: usize = Parameter::ALL.len() + 1;

impl Parameter {
    /// The prices of a further bond's own risk (equation 12).
    pub const IDIOSYNCRATIC_RISK: &'static [Self] =
        &[Self::RiskNeutralReversion, Self::RiskPrice, Self::BenchmarkRiskPriceSlope];

    /// Every parameter of a bond that is fitted alone.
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
        match self {
            Self::Constant => "constant",
            Self::RateLoading => "rate_loading",
            Self::MeanReversion => "mean_reversion",
            Self::Volatility => "volatility",
            Self::VarianceLoading => "variance_loading",
            Self::RiskNeutralReversion => "risk_neutral_reversion",
            Self::RiskPrice => "risk_price",
            Self::BenchmarkRiskPriceSlope => "benchmark_risk_price_slope",
        }
    }

    /// The range that a search keeps to, a little inside what the model takes.
    pub(super) fn limits(self) -> [f64; 2] {
        match self {
            Self::Constant => [-0.9, 0.9],
            Self::RateLoading => [-5.0, 5.0],
            Self::MeanReversion => [0.01, 900.0],
            Self::Volatility => [1e-5, 0.4],
            Self::VarianceLoading => [-0.01, 0.01],
            Self::RiskNeutralReversion => [-0.3, 20.0],
            Self::RiskPrice => [-50.0, 50.0],
            // It is searched for times σ, as a speed.
            Self::BenchmarkRiskPriceSlope => [-5.0, 5.0],
        }
    }

    /// Those of any stage, in order.
    fn every() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().chain([Self::BenchmarkRiskPriceSlope])
    }

    /// What is searched for, at this value.
    pub(super) fn searched(self, value: f64) -> f64 {
        if self.is_positive() { value.ln() } else { value }
    }

    /// The inverse of that.
    pub(super) fn found(self, searched: f64) -> f64 {
        if self.is_positive() { searched.exp() } else { searched }
    }

    /// Whether it is searched for in its log.
    pub(super) fn is_positive(self) -> bool {
        matches!(self, Self::MeanReversion | Self::Volatility)
    }
}

/// The parameters that the paper sets to 0.
pub(super) const PAPER_RESTRICTS: [Parameter; 3] =
    [Parameter::VarianceLoading, Parameter::RiskNeutralReversion, Parameter::RiskPrice];

/// Which parameters are held at a value. The default is the paper's three restrictions.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Held", into = "Held")]
#[must_use]
pub struct Restrictions(pub(super) Values<Option<f64>>);

/// The parameters that are held, with their values.
type Held = BTreeMap<Parameter, f64>;

impl From<Restrictions> for Held {
    fn from(restrictions: Restrictions) -> Self {
        Parameter::ALL.iter().filter_map(|&parameter| Some((parameter, restrictions.0[parameter]?))).collect()
    }
}

impl TryFrom<Held> for Restrictions {
    type Error = InputError;

    fn try_from(held: Held) -> Result<Self, InputError> {
        let free = Parameter::ALL.iter().copied().fold(Self::default(), Self::free);
        held.into_iter().try_fold(free, |held, (parameter, value)| held.fix(parameter, value))
    }
}

impl Default for Restrictions {
    fn default() -> Self {
        let is_held =
            |parameter| PAPER_RESTRICTS.contains(&parameter) || !Parameter::ALL.contains(&parameter);
        Self(Values::from_fn(|parameter| is_held(parameter).then_some(0.0)))
    }
}

impl Restrictions {
    /// Holds every parameter, so that a fit only implies the spreads.
    pub fn fixed_at(process: &SpreadProcess) -> Result<Self, InputError> {
        let values = Values::of(process);
        Self::try_from(Held::from_iter(
            Parameter::ALL.iter().map(|&parameter| (parameter, values[parameter])),
        ))
    }

    /// Estimates this parameter.
    pub fn free(mut self, parameter: Parameter) -> Self {
        self.0[parameter] = None;
        self
    }

    /// Holds this parameter at `value`.
    pub fn fix(mut self, parameter: Parameter, value: f64) -> Result<Self, InputError> {
        let [low, high] = parameter.limits();
        self.0[parameter] = Some(Allowed::at_least(low).at_most(high).check(parameter.name(), value)?);
        Ok(self)
    }

    pub(super) fn estimated(&self) -> Vec<Parameter> {
        Parameter::every().filter(|&parameter| self.0[parameter].is_none()).collect()
    }
}

/// A value for each parameter.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) struct Values<T = f64>([T; COUNT]);

impl<T> Values<T> {
    pub fn from_fn(value: impl Fn(Parameter) -> T) -> Self {
        Self(std::array::from_fn(|k| value(Parameter::every().nth(k).unwrap_or(Parameter::Constant))))
    }
}

impl<T> Index<Parameter> for Values<T> {
    type Output = T;

    fn index(&self, parameter: Parameter) -> &T {
        &self.0[parameter as usize]
    }
}

impl<T> IndexMut<Parameter> for Values<T> {
    fn index_mut(&mut self, parameter: Parameter) -> &mut T {
        &mut self.0[parameter as usize]
    }
}

impl Values {
    pub fn process(&self) -> SpreadProcess {
        let process = SpreadProcess {
            constant: self[Parameter::Constant],
            rate_loading: self[Parameter::RateLoading],
            variance_loading: self[Parameter::VarianceLoading],
            mean_reversion: self[Parameter::MeanReversion],
            volatility: self[Parameter::Volatility],
            risk_price: self[Parameter::RiskPrice],
            risk_price_slope: 0.0,
        };
        process.with_risk_neutral_reversion(self[Parameter::RiskNeutralReversion])
    }

    /// A further bond's factor, with the prices of risk that are `stated`. The rest are the paper's.
    ///
    /// Equation 12's λ₀ and λ₁ᵘ move in step with κ and σ, which no search could follow. So the values hold `σ·λ₁ᵘ`, and
    /// the `ℓ` in a risk-neutral drift of `κ̃(ϑ − η) − σ·ℓ`, which is `λ₀ − (κ − κ̃)ϑ/σ`.
    pub fn idiosyncratic(&self, stated: &Values<bool>) -> Idiosyncratic {
        let SpreadProcess { constant, mean_reversion, volatility, risk_price, risk_price_slope, .. } =
            self.process();
        let coupling = self[Parameter::BenchmarkRiskPriceSlope];
        Idiosyncratic {
            long_run_level: constant,
            mean_reversion,
            volatility,
            risk_price: stated[Parameter::RiskPrice].then_some(risk_price - risk_price_slope * constant),
            risk_price_slope: stated[Parameter::RiskNeutralReversion].then_some(risk_price_slope),
            benchmark_risk_price_slope: stated[Parameter::BenchmarkRiskPriceSlope]
                .then_some(coupling / volatility),
        }
    }

    pub fn of(process: &SpreadProcess) -> Self {
        Self::from_fn(|parameter| match parameter {
            Parameter::Constant => process.constant,
            Parameter::RateLoading => process.rate_loading,
            Parameter::MeanReversion => process.mean_reversion,
            Parameter::Volatility => process.volatility,
            Parameter::VarianceLoading => process.variance_loading,
            Parameter::RiskNeutralReversion => process.risk_neutral_reversion(),
            Parameter::RiskPrice => process.risk_price,
            Parameter::BenchmarkRiskPriceSlope => 0.0,
        })
    }

    /// The inverse of [`idiosyncratic`](Self::idiosyncratic), on this `benchmark`.
    pub fn of_idiosyncratic(own: &Idiosyncratic, benchmark: &SpreadProcess) -> Self {
        let speed = own.risk_neutral_reversion().unwrap_or(benchmark.risk_neutral_reversion());
        let offset = (own.mean_reversion - speed) * own.long_run_level / own.volatility;
        Self::from_fn(|parameter| match parameter {
            Parameter::Constant => own.long_run_level,
            Parameter::MeanReversion => own.mean_reversion,
            Parameter::Volatility => own.volatility,
            Parameter::RiskNeutralReversion => speed,
            Parameter::RiskPrice => own.risk_price.map_or(0.0, |price| price - offset),
            Parameter::BenchmarkRiskPriceSlope => own.coupling(),
            Parameter::RateLoading | Parameter::VarianceLoading => 0.0,
        })
    }
}
