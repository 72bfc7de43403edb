//! The `[rates]` table of the two-factor affine model.

use credit_models::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Value, json};

use super::values::{Number, Rate, choose, unused};

/// A parameter that is left out has the value that Berndt uses.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
pub struct AffineKeys {
    /// The two-factor affine model.
    #[schemars(extend("enum" = ["affine"]))]
    kind: String,
    /// Today's short rate.
    short_rate: Option<Rate>,
    /// Two rates that imply the short rate and the variance's level.
    swap_rates: Option<[SwapKeys; 2]>,
    mean_reversion: Option<Rate>,
    long_run_rate: Option<Rate>,
    volatility: Option<Rate>,
    /// The price of rate risk.
    risk_price: Option<Rate>,
    #[serde(default)]
    variance: VarianceKeys,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
struct VarianceKeys {
    level: Option<Number>,
    mean_reversion: Option<Rate>,
    long_run_level: Option<Rate>,
    drift_loading: Option<Rate>,
    shock_loading: Option<Rate>,
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table such as { maturity = 2, rate = 0.05 }")]
struct SwapKeys {
    maturity: Number,
    rate: Rate,
}

impl AffineKeys {
    pub fn parameters(&self) -> Result<AffineParameters, InputError> {
        choose("rates.kind", &self.kind, &[("affine", ())])?;
        let mut p = AffineParameters::default();
        let given = [
            (&mut p.mean_reversion, self.mean_reversion),
            (&mut p.long_run_rate, self.long_run_rate),
            (&mut p.volatility, self.volatility),
            (&mut p.risk_price, self.risk_price),
            (&mut p.variance_reversion, self.variance.mean_reversion),
            (&mut p.long_run_variance, self.variance.long_run_level),
            (&mut p.drift_loading, self.variance.drift_loading),
            (&mut p.shock_loading, self.variance.shock_loading),
        ];
        given
            .into_iter()
            .for_each(|(parameter, value)| *parameter = value.map_or(*parameter, |value| value.0));
        Ok(p)
    }

    pub fn build(&self) -> Result<AffineRates, InputError> {
        let parameters = self.parameters()?;
        if let Some(swaps) = self.swap_rates {
            unused("rates.short_rate", &self.short_rate, "when rates.swap_rates imply it")?;
            unused("rates.variance.level", &self.variance.level, "when rates.swap_rates imply it")?;
            return AffineRates::from_swap_rates(
                parameters,
                swaps.map(|swap| (swap.maturity.0, swap.rate.0)),
            );
        }
        let missing = |field: &str| InputError::missing(field, "given, or implied by two rates.swap_rates");
        AffineRates::new(
            parameters,
            self.short_rate.ok_or_else(|| missing("rates.short_rate"))?.0,
            self.variance.level.ok_or_else(|| missing("rates.variance.level"))?.0,
        )
    }
}

/// The table that gives these rates back.
pub fn table(rates: &AffineRates) -> Value {
    let p = rates.parameters();
    json!({
        "kind": "affine",
        "short_rate": rates.short_rate(),
        "mean_reversion": p.mean_reversion,
        "long_run_rate": p.long_run_rate,
        "volatility": p.volatility,
        "risk_price": p.risk_price,
        "variance": {
            "level": rates.variance(),
            "mean_reversion": p.variance_reversion,
            "long_run_level": p.long_run_variance,
            "drift_loading": p.drift_loading,
            "shock_loading": p.shock_loading,
        },
    })
}
