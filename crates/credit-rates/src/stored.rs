//! The form in which `serde` reads and writes a short rate. It goes back through the builder's checks.

use credit_math::{Allowed, InputError};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Curve, RateKind, ShortRate, ShortRateBuilder};

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
enum StoredRate {
    Flat { rate: f64 },
    Vasicek(Unfitted),
    Cir(Unfitted),
    HullWhite(HullWhite),
    ShiftedCir(ShiftedCir),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Unfitted {
    short_rate: f64,
    mean_reversion: f64,
    long_run_rate: f64,
    volatility: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct HullWhite {
    curve: Curve,
    mean_reversion: f64,
    long_run_rate: Option<f64>,
    volatility: f64,
    /// Where a fitted model's factor stands, if it has moved since the fit.
    factor: Option<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ShiftedCir {
    curve: Curve,
    short_rate: f64,
    mean_reversion: f64,
    long_run_rate: f64,
    volatility: f64,
    factor: Option<f64>,
}

impl StoredRate {
    fn of(rates: &ShortRate) -> Self {
        let ShortRate { kind, start, mean_reversion, long_run_rate, volatility, .. } = *rates;
        let Some(fit) = &rates.fit else {
            let parameters = Unfitted { short_rate: start, mean_reversion, long_run_rate, volatility };
            return match kind {
                RateKind::Flat => Self::Flat { rate: start },
                RateKind::Cir => Self::Cir(parameters),
                _ => Self::Vasicek(parameters),
            };
        };
        let curve = Curve::clone(&fit.curve);
        let short_rate = fit.start;
        let factor = (start != short_rate).then_some(start);
        if kind == RateKind::HullWhite {
            let long_run_rate = (long_run_rate != short_rate).then_some(long_run_rate);
            return Self::HullWhite(HullWhite { curve, mean_reversion, long_run_rate, volatility, factor });
        }
        Self::ShiftedCir(ShiftedCir { curve, short_rate, mean_reversion, long_run_rate, volatility, factor })
    }

    fn build(self) -> Result<ShortRate, InputError> {
        let build = |builder: ShortRateBuilder, speed, level, volatility, factor: Option<f64>| {
            let rates = builder.mean_reversion(speed).long_run_rate(level).volatility(volatility).build()?;
            let allowed =
                if rates.kind.is_gaussian() { Allowed::above(-1.0) } else { Allowed::at_least(0.0) };
            let start = allowed.below(1.0).check("rates.factor", factor.unwrap_or(rates.start))?;
            Ok(ShortRate { start, ..rates })
        };
        match self {
            Self::Flat { rate } => ShortRate::flat(rate),
            Self::Vasicek(Unfitted { short_rate, mean_reversion, long_run_rate, volatility }) => {
                build(ShortRate::vasicek(short_rate), mean_reversion, long_run_rate, volatility, None)
            }
            Self::Cir(Unfitted { short_rate, mean_reversion, long_run_rate, volatility }) => {
                build(ShortRate::cir(short_rate), mean_reversion, long_run_rate, volatility, None)
            }
            Self::HullWhite(HullWhite { curve, mean_reversion, long_run_rate, volatility, factor }) => {
                let level = long_run_rate.unwrap_or(curve.forward(0.0));
                build(ShortRate::hull_white(curve), mean_reversion, level, volatility, factor)
            }
            Self::ShiftedCir(own) => {
                let builder = ShortRate::shifted_cir(own.curve, own.short_rate);
                build(builder, own.mean_reversion, own.long_run_rate, own.volatility, own.factor)
            }
        }
    }
}

impl Serialize for ShortRate {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        StoredRate::of(self).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for ShortRate {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        StoredRate::deserialize(deserializer)?.build().map_err(serde::de::Error::custom)
    }
}
