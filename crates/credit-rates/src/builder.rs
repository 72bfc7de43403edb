//! Checked construction of a short-rate model.

use std::sync::Arc;

use credit_math::{Allowed, InputError};

use crate::allowed::{CIR_RATE, CIR_VOLATILITY, GAUSSIAN_VOLATILITY, MEAN_REVERSION, RATE};
use crate::short_rate::Fit;
use crate::{Curve, RateKind, ShortRate};

/// The parameters of a mean-reverting model, not yet checked. All are required, but Hull–White has
/// no long-run rate.
#[derive(Debug, Clone)]
#[must_use]
pub struct ShortRateBuilder {
    kind: RateKind,
    short_rate: f64,
    mean_reversion: Option<f64>,
    long_run_rate: Option<f64>,
    volatility: Option<f64>,
    curve: Option<Curve>,
}

impl ShortRate {
    /// A rate that never moves, continuously compounded.
    pub fn flat(rate: f64) -> Result<Self, InputError> {
        let rate = RATE.check("rates.rate", rate)?;
        let kind = RateKind::Flat;
        Ok(Self { kind, start: rate, mean_reversion: 0.0, long_run_rate: rate, volatility: 0.0, fit: None })
    }

    /// Starts Vasicek's (1977) model, `dr = κ(θ − r)dt + σ dZ`, at today's `short_rate`.
    pub fn vasicek(short_rate: f64) -> ShortRateBuilder {
        ShortRateBuilder::new(RateKind::Vasicek, short_rate)
    }

    /// Starts the model of Cox, Ingersoll and Ross (1985), `dr = κ(θ − r)dt + σ√r dZ`, at today's
    /// `short_rate`. The Feller condition `2κθ ≥ σ²` is not required.
    pub fn cir(short_rate: f64) -> ShortRateBuilder {
        ShortRateBuilder::new(RateKind::Cir, short_rate)
    }

    /// Starts Hull and White's (1990) model: Vasicek's, with the drift that gives back `curve` exactly.
    pub fn hull_white(curve: Curve) -> ShortRateBuilder {
        let start =
            ShortRateBuilder::new(RateKind::HullWhite, curve.forward(0.0)).long_run_rate(curve.forward(0.0));
        ShortRateBuilder { curve: Some(curve), ..start }
    }

    /// Starts a CIR factor at `start`, and adds to it the shift that gives back `curve` exactly.
    pub fn shifted_cir(curve: Curve, start: f64) -> ShortRateBuilder {
        ShortRateBuilder { curve: Some(curve), ..ShortRateBuilder::new(RateKind::ShiftedCir, start) }
    }

    /// The same model after every continuously compounded zero rate has risen by `rise`, a decimal.
    ///
    /// Plain CIR is refused, since the result would no longer be CIR.
    pub fn shifted(&self, rise: f64) -> Result<Self, InputError> {
        let rise = RATE.check("the rise in rates", rise)?;
        if let Some(Fit { curve, start }) = &self.fit {
            let fit = Fit { curve: Arc::new(curve.shifted(rise)?), start: *start };
            return Ok(Self { fit: Some(fit), ..self.clone() });
        }
        if self.kind == RateKind::Cir {
            return Err(InputError::new("rates.kind", self.kind, "another kind for a parallel shift"));
        }
        Ok(Self { start: self.start + rise, long_run_rate: self.long_run_rate + rise, ..self.clone() })
    }

    /// The same model started from another short rate. The shift stays, so a fitted curve moves as the model moves it.
    pub fn with_short_rate(&self, short_rate: f64) -> Result<Self, InputError> {
        if self.kind == RateKind::Flat {
            return Self::flat(short_rate);
        }
        let moved = RATE.check("rates.short_rate", short_rate)? - self.short_rate();
        let start = if self.fit.is_some() { self.start + moved } else { short_rate };
        let level = if self.kind.is_gaussian() { Allowed::FINITE } else { CIR_RATE };
        Ok(Self { start: level.check("rates.short_rate", start)?, ..self.clone() })
    }
}

impl ShortRateBuilder {
    fn new(kind: RateKind, short_rate: f64) -> Self {
        Self { kind, short_rate, mean_reversion: None, long_run_rate: None, volatility: None, curve: None }
    }

    /// The speed κ of reversion to the long-run rate, per year. It may be 0.
    pub fn mean_reversion(self, speed: f64) -> Self {
        Self { mean_reversion: Some(speed), ..self }
    }

    /// The level θ that the rate reverts to, as a decimal.
    pub fn long_run_rate(self, rate: f64) -> Self {
        Self { long_run_rate: Some(rate), ..self }
    }

    /// The coefficient σ of the shock, per root year. It may be 0.
    pub fn volatility(self, volatility: f64) -> Self {
        Self { volatility: Some(volatility), ..self }
    }

    /// Checks the parameters.
    pub fn build(self) -> Result<ShortRate, InputError> {
        let (level, volatility) = match self.kind.is_gaussian() {
            false => (CIR_RATE, CIR_VOLATILITY),
            true => (RATE, GAUSSIAN_VOLATILITY),
        };
        let required = |field: &str, value: Option<f64>, allowed: Allowed| {
            let missing = || InputError::missing(field, "given unless rates are flat");
            allowed.check(field, value.ok_or_else(missing)?)
        };
        Ok(ShortRate {
            kind: self.kind,
            start: level.check("rates.short_rate", self.short_rate)?,
            mean_reversion: required("rates.mean_reversion", self.mean_reversion, MEAN_REVERSION)?,
            long_run_rate: required("rates.long_run_rate", self.long_run_rate, level)?,
            volatility: required("rates.volatility", self.volatility, volatility)?,
            fit: self.curve.map(|curve| Fit { curve: Arc::new(curve), start: self.short_rate }),
        })
    }
}
