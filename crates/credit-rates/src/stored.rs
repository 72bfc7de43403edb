//! The forms that `serde` reads and writes. Each goes back through its type's constructor.

use credit_math::{Allowed, InputError};
use serde::{Deserialize, Serialize};

use crate::{AffineParameters, AffineRates, Curve, RateKind, ShortRate};

/// The logs come back to the bit, which the factors would not.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StoredCurve {
    log_discounts: Vec<(f64, f64)>,
}

impl From<Curve> for StoredCurve {
    fn from(curve: Curve) -> Self {
        Self { log_discounts: curve.knots[1..].to_vec() }
    }
}

impl TryFrom<StoredCurve> for Curve {
    type Error = InputError;

    fn try_from(stored: StoredCurve) -> Result<Self, InputError> {
        Self::from_logs(&stored.log_discounts)
    }
}

/// `factor` is where a fitted model's factor stands, if it has moved since the fit.
#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) enum StoredRate {
    Flat {
        rate: f64,
    },
    Vasicek {
        short_rate: f64,
        mean_reversion: f64,
        long_run_rate: f64,
        volatility: f64,
    },
    Cir {
        short_rate: f64,
        mean_reversion: f64,
        long_run_rate: f64,
        volatility: f64,
    },
    HullWhite {
        curve: Curve,
        mean_reversion: f64,
        long_run_rate: Option<f64>,
        volatility: f64,
        factor: Option<f64>,
    },
    ShiftedCir {
        curve: Curve,
        short_rate: f64,
        mean_reversion: f64,
        long_run_rate: f64,
        volatility: f64,
        factor: Option<f64>,
    },
}

impl From<ShortRate> for StoredRate {
    fn from(ShortRate { kind, start, mean_reversion, long_run_rate, volatility, fit }: ShortRate) -> Self {
        let Some(fit) = fit else {
            return match kind {
                RateKind::Flat => Self::Flat { rate: start },
                RateKind::Cir => Self::Cir { short_rate: start, mean_reversion, long_run_rate, volatility },
                _ => Self::Vasicek { short_rate: start, mean_reversion, long_run_rate, volatility },
            };
        };
        let (curve, factor) = (Curve::clone(&fit.curve), (start != fit.start).then_some(start));
        if kind == RateKind::ShiftedCir {
            return Self::ShiftedCir {
                curve,
                short_rate: fit.start,
                mean_reversion,
                long_run_rate,
                volatility,
                factor,
            };
        }
        let long_run_rate = (long_run_rate != fit.start).then_some(long_run_rate);
        Self::HullWhite { curve, mean_reversion, long_run_rate, volatility, factor }
    }
}

impl TryFrom<StoredRate> for ShortRate {
    type Error = InputError;

    fn try_from(stored: StoredRate) -> Result<Self, InputError> {
        let (builder, speed, level, volatility, factor) = match stored {
            StoredRate::Flat { rate } => return Self::flat(rate),
            StoredRate::Vasicek { short_rate, mean_reversion, long_run_rate, volatility } => {
                (Self::vasicek(short_rate), mean_reversion, long_run_rate, volatility, None)
            }
            StoredRate::Cir { short_rate, mean_reversion, long_run_rate, volatility } => {
                (Self::cir(short_rate), mean_reversion, long_run_rate, volatility, None)
            }
            StoredRate::HullWhite { curve, mean_reversion, long_run_rate, volatility, factor } => {
                let level = long_run_rate.unwrap_or(curve.forward(0.0));
                (Self::hull_white(curve), mean_reversion, level, volatility, factor)
            }
            StoredRate::ShiftedCir {
                curve,
                short_rate,
                mean_reversion,
                long_run_rate,
                volatility,
                factor,
            } => (Self::shifted_cir(curve, short_rate), mean_reversion, long_run_rate, volatility, factor),
        };
        let rates = builder.mean_reversion(speed).long_run_rate(level).volatility(volatility).build()?;
        let allowed = if rates.kind.is_gaussian() { Allowed::above(-1.0) } else { Allowed::at_least(0.0) };
        Ok(Self { start: allowed.below(1.0).check("rates.factor", factor.unwrap_or(rates.start))?, ..rates })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StoredAffine {
    #[serde(default)]
    parameters: AffineParameters,
    short_rate: f64,
    variance: f64,
}

impl TryFrom<StoredAffine> for AffineRates {
    type Error = InputError;

    fn try_from(stored: StoredAffine) -> Result<Self, InputError> {
        Self::new(stored.parameters, stored.short_rate, stored.variance)
    }
}
