//! The dynamics, moments and zero prices of a one-factor short rate.

use std::sync::Arc;

use credit_math::InputError;
use credit_math::special::{affine_b, affine_b_square_integral, logrel};
use serde::{Deserialize, Serialize};

use crate::Curve;

/// The family that a [`ShortRate`] belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RateKind {
    /// The rate never moves.
    Flat,
    /// Gaussian and mean-reverting. The rate can be negative.
    Vasicek,
    /// Mean-reverting, with variance proportional to the rate, which stays at or above 0.
    Cir,
    /// Vasicek, shifted over time to fit a [`Curve`].
    HullWhite,
    /// CIR, shifted over time to fit a [`Curve`] (Brigo and Mercurio, 2001). The rate can be negative.
    ShiftedCir,
}

impl std::fmt::Display for RateKind {
    /// Its name in a job.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Flat => "flat",
            Self::Vasicek => "vasicek",
            Self::Cir => "cir",
            Self::HullWhite => "hull-white",
            Self::ShiftedCir => "shifted-cir",
        })
    }
}

impl RateKind {
    /// Whether the rate is normally distributed, as a flat one trivially is.
    pub fn is_gaussian(self) -> bool {
        !matches!(self, Self::Cir | Self::ShiftedCir)
    }
}

/// The curve that a model was shifted to, and where its factor stood then.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Fit {
    pub curve: Arc<Curve>,
    pub start: f64,
}

/// A one-factor model of the short rate under the risk-neutral measure.
///
/// The rate is a *factor* with constant parameters, plus a *shift* that depends on time alone. The shift
/// is 0 unless the model is fitted to a curve. Rates are decimals, continuously compounded. Times are years from today.
#[derive(Debug, Clone, PartialEq)]
pub struct ShortRate {
    pub(crate) kind: RateKind,
    /// The factor today.
    pub(crate) start: f64,
    pub(crate) mean_reversion: f64,
    pub(crate) long_run_rate: f64,
    pub(crate) volatility: f64,
    pub(crate) fit: Option<Fit>,
}

/// A riskless zero of one maturity, as a function `exp(A − B·r)` of the short rate.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct AffineZero {
    intercept: f64,
    loading: f64,
}

impl AffineZero {
    /// The price of 1 at maturity when the short rate is `rate`.
    pub fn price(self, rate: f64) -> f64 {
        self.log_price(rate).exp()
    }

    /// The log of that price.
    pub fn log_price(self, rate: f64) -> f64 {
        self.intercept - self.loading * rate
    }

    /// `B`, the fall in the log price per unit rise in the short rate, in years.
    pub fn loading(self) -> f64 {
        self.loading
    }
}

impl ShortRate {
    /// The model's family.
    pub fn kind(&self) -> RateKind {
        self.kind
    }

    /// Today's short rate.
    pub fn short_rate(&self) -> f64 {
        self.fit.as_ref().map_or(self.start, |fit| fit.curve.forward(0.0) + (self.start - fit.start))
    }

    /// The speed κ of mean reversion, per year; 0 for a flat rate.
    pub fn mean_reversion(&self) -> f64 {
        self.mean_reversion
    }

    /// The factor's long-run level θ.
    pub fn long_run_rate(&self) -> f64 {
        self.long_run_rate
    }

    /// The coefficient σ of the shock; 0 for a flat rate.
    pub fn volatility(&self) -> f64 {
        self.volatility
    }

    /// Refuses CIR rates, for a model whose formulas need Gaussian ones.
    pub fn require_gaussian(&self) -> Result<(), InputError> {
        if self.kind.is_gaussian() {
            return Ok(());
        }
        Err(InputError::new("rates.kind", self.kind(), "flat, vasicek or hull-white for this model"))
    }

    /// The curve that the model was fitted to.
    pub fn curve(&self) -> Option<&Curve> {
        self.fit.as_ref().map(|fit| &*fit.curve)
    }

    /// The factor as a model of its own: Vasicek for Hull–White, and CIR for shifted CIR.
    #[must_use]
    pub fn unshifted(&self) -> Self {
        let kind = match self.kind {
            RateKind::HullWhite => RateKind::Vasicek,
            RateKind::ShiftedCir => RateKind::Cir,
            kind => kind,
        };
        Self { kind, fit: None, ..*self }
    }

    /// The short rate less the factor just after `time`.
    pub fn shift(&self, time: f64) -> f64 {
        let Some(Fit { curve, start }) = &self.fit else { return 0.0 };
        // The factor's own forward rate, from its Riccati equations.
        let loading = self.factor_zero(time).loading;
        let convexity =
            0.5 * (self.volatility * loading).powi(2) * if self.kind.is_gaussian() { 1.0 } else { *start };
        curve.forward(time) - (start + self.drift(*start) * loading - convexity)
    }

    /// The integral of the shift from today to `time`.
    pub fn shift_integral(&self, time: f64) -> f64 {
        let Some(Fit { curve, start }) = &self.fit else { return 0.0 };
        self.factor_zero(time).log_price(*start) - curve.log_discount(time)
    }

    /// The factor's expected change per year when it stands at `level`.
    pub fn drift(&self, level: f64) -> f64 {
        self.mean_reversion * (self.long_run_rate - level)
    }

    /// The standard deviation of the factor's change per root year when it stands at `level`.
    pub fn diffusion(&self, level: f64) -> f64 {
        if self.kind.is_gaussian() { self.volatility } else { self.volatility * level.max(0.0).sqrt() }
    }

    /// The expected short rate at `time`.
    pub fn mean(&self, time: f64) -> f64 {
        self.start + self.drift(self.start) * affine_b(self.mean_reversion, time) + self.shift(time)
    }

    /// The expected integral of the short rate from today to `time`.
    pub fn mean_integral(&self, time: f64) -> f64 {
        self.long_run_rate * time
            + (self.start - self.long_run_rate) * affine_b(self.mean_reversion, time)
            + self.shift_integral(time)
    }

    /// The variance of the short rate at `time`.
    pub fn variance(&self, time: f64) -> f64 {
        let speed = self.mean_reversion;
        let per_unit = if self.kind.is_gaussian() {
            affine_b(2.0 * speed, time)
        } else {
            let span = affine_b(speed, time);
            span * (self.start * (-speed * time).exp() + 0.5 * self.long_run_rate * speed * span)
        };
        self.volatility.powi(2) * per_unit
    }

    /// Today's price of 1 paid at `maturity`.
    pub fn zero_price(&self, maturity: f64) -> f64 {
        self.log_zero_price(maturity).exp()
    }

    /// The log of that price.
    pub fn log_zero_price(&self, maturity: f64) -> f64 {
        match &self.fit {
            Some(fit) if fit.start == self.start => fit.curve.log_discount(maturity),
            _ => self.factor_zero(maturity).log_price(self.start) - self.shift_integral(maturity),
        }
    }

    /// The zero that matures at `maturity`, as it will be priced at `time`.
    pub fn zero(&self, time: f64, maturity: f64) -> AffineZero {
        let AffineZero { intercept, loading } = self.factor_zero(maturity - time);
        let shifted = loading * self.shift(time) + self.shift_integral(time) - self.shift_integral(maturity);
        AffineZero { intercept: intercept + shifted, loading }
    }

    /// The textbook formulas divide by κ or σ². These are the same functions rearranged so that no such division is
    /// left. With `b(k) = (1 − e^(−kτ))/k`, `γ = √(κ² + 2σ²)` and `q = σ² b(γ)/(γ + κ)`:
    ///
    /// ```text
    /// Vasicek  B = b(κ)           A = ½σ² ∫B² − θ(τ − B)
    /// CIR      B = b(γ)/(1 − q)   A = −2κθ/(γ + κ) · (τ + b(γ) ln(1 − q)/q)
    /// ```
    fn factor_zero(&self, term: f64) -> AffineZero {
        let (speed, level) = (self.mean_reversion, self.long_run_rate);
        let variance = self.volatility.powi(2);
        if !self.kind.is_gaussian() && variance > 0.0 {
            let gamma = speed.hypot(self.volatility * std::f64::consts::SQRT_2);
            let span = affine_b(gamma, term);
            let q = variance / (gamma + speed) * span;
            let intercept = -level * (2.0 * speed / (gamma + speed)) * (term - span * logrel(-q));
            return AffineZero { intercept, loading: span / (1.0 - q) };
        }
        let loading = affine_b(speed, term);
        let convexity = 0.5 * variance * affine_b_square_integral(speed, term);
        AffineZero { intercept: convexity - level * (term - loading), loading }
    }
}
