//! The dynamics, moments and zero prices of a one-factor short rate.

use credit_math::special::{decay, decay_square_integral, logrel};

use crate::Curve;

/// The family that a [`ShortRate`] belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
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
}

/// A one-factor model of the short rate under the risk-neutral measure.
///
/// Rates are decimals, continuously compounded. Times are years from today.
#[derive(Debug, Clone, PartialEq)]
pub struct ShortRate {
    pub(crate) kind: RateKind,
    pub(crate) short_rate: f64,
    pub(crate) mean_reversion: f64,
    pub(crate) long_run_rate: f64,
    pub(crate) volatility: f64,
    pub(crate) curve: Option<Curve>,
}

/// A riskless zero of one maturity, as a function `exp(A − B·r)` of the short rate.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ZeroCurvePoint {
    intercept: f64,
    loading: f64,
}

impl ZeroCurvePoint {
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
        self.short_rate
    }

    /// The speed κ of mean reversion, per year; 0 for a flat rate.
    pub fn mean_reversion(&self) -> f64 {
        self.mean_reversion
    }

    /// The long-run rate θ. Under Hull–White it is that of the Vasicek model before the shift.
    pub fn long_run_rate(&self) -> f64 {
        self.long_run_rate
    }

    /// The coefficient σ of the shock; 0 for a flat rate.
    pub fn volatility(&self) -> f64 {
        self.volatility
    }

    /// The expected change per year when the short rate is `rate`. Under Hull–White, before the shift.
    pub fn drift(&self, rate: f64) -> f64 {
        self.mean_reversion * (self.long_run_rate - rate)
    }

    /// The standard deviation of the change per root year when the short rate is `rate`.
    pub fn diffusion(&self, rate: f64) -> f64 {
        match self.kind {
            RateKind::Cir => self.volatility * rate.max(0.0).sqrt(),
            RateKind::Flat | RateKind::Vasicek | RateKind::HullWhite => self.volatility,
        }
    }

    /// The expected short rate at `time`.
    pub fn mean(&self, time: f64) -> f64 {
        let loading = decay(self.mean_reversion, time);
        match &self.curve {
            Some(curve) => curve.forward(time) + 0.5 * (self.volatility * loading).powi(2),
            None => self.short_rate + self.drift(self.short_rate) * loading,
        }
    }

    /// The expected integral of the short rate from today to `time`.
    pub fn mean_integral(&self, time: f64) -> f64 {
        if let Some(curve) = &self.curve {
            return 0.5 * self.volatility.powi(2) * decay_square_integral(self.mean_reversion, time)
                - curve.log_discount(time);
        }
        self.long_run_rate * time + (self.short_rate - self.long_run_rate) * decay(self.mean_reversion, time)
    }

    /// The variance of the short rate at `time`.
    pub fn variance(&self, time: f64) -> f64 {
        let speed = self.mean_reversion;
        let per_unit = match self.kind {
            RateKind::Cir => {
                let span = decay(speed, time);
                let kept = (-speed * time).exp();
                span * (self.short_rate * kept + 0.5 * self.long_run_rate * speed * span)
            }
            RateKind::Flat | RateKind::Vasicek | RateKind::HullWhite => decay(2.0 * speed, time),
        };
        self.volatility.powi(2) * per_unit
    }

    /// Today's price of 1 paid at `maturity`.
    pub fn zero_price(&self, maturity: f64) -> f64 {
        self.zero(0.0, maturity).price(self.short_rate)
    }

    /// The zero that matures at `maturity`, as it will be priced at `time`.
    ///
    /// The textbook formulas divide by κ or σ². These are the same functions rearranged so that no
    /// such division is left.
    pub fn zero(&self, time: f64, maturity: f64) -> ZeroCurvePoint {
        let term = maturity - time;
        let (speed, level) = (self.mean_reversion, self.long_run_rate);
        let variance = self.volatility.powi(2);
        if self.kind == RateKind::Cir && variance > 0.0 {
            let root = speed.hypot(self.volatility * std::f64::consts::SQRT_2);
            let span = decay(root, term);
            let bend = variance / (root + speed) * span;
            let weight = 2.0 * speed / (root + speed);
            return ZeroCurvePoint {
                intercept: -level * weight * (term - span * logrel(-bend)),
                loading: span / (1.0 - bend),
            };
        }
        let loading = decay(speed, term);
        let convexity = 0.5 * variance * decay_square_integral(speed, term);
        let mean_integral = match self.curve {
            Some(_) => self.mean_integral(maturity) - self.mean_integral(time) - loading * self.mean(time),
            None => level * (term - loading),
        };
        ZeroCurvePoint { intercept: convexity - mean_integral, loading }
    }
}
