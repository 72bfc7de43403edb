//! The `[rates]` table of the two-factor affine model.

use credit_instruments::keys::{Number, Rate, unused};
use credit_math::InputError;
use credit_rates::{AffineParameters, AffineRates};
use schemars::JsonSchema;
use serde::Deserialize;

credit_instruments::choices!(AffineKind(()): "affine" => ());

/// A parameter that is left out has the value that Berndt uses.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
pub struct AffineKeys {
    /// The two-factor affine model.
    #[serde(rename = "kind")]
    _kind: AffineKind,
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
    /// The model's parameters, without today's state.
    pub fn parameters(&self) -> AffineParameters {
        let mut parameters = AffineParameters::default();
        let given = [
            (&mut parameters.mean_reversion, self.mean_reversion),
            (&mut parameters.long_run_rate, self.long_run_rate),
            (&mut parameters.volatility, self.volatility),
            (&mut parameters.risk_price, self.risk_price),
            (&mut parameters.variance_reversion, self.variance.mean_reversion),
            (&mut parameters.long_run_variance, self.variance.long_run_level),
            (&mut parameters.drift_loading, self.variance.drift_loading),
            (&mut parameters.shock_loading, self.variance.shock_loading),
        ];
        for (parameter, value) in given {
            *parameter = value.map_or(*parameter, |value| value.0);
        }
        parameters
    }

    pub(crate) fn build(&self) -> Result<AffineRates, InputError> {
        let parameters = self.parameters();
        if let Some(swaps) = self.swap_rates {
            unused("rates.short_rate", &self.short_rate, "when rates.swap_rates imply it")?;
            unused("rates.variance.level", &self.variance.level, "when rates.swap_rates imply it")?;
            let swaps = swaps.map(|swap| (swap.maturity.0, swap.rate.0));
            return AffineRates::from_swap_rates(parameters, swaps);
        }
        let missing = |field: &str| InputError::missing(field, "given, or implied by two rates.swap_rates");
        AffineRates::new(
            parameters,
            self.short_rate.ok_or_else(|| missing("rates.short_rate"))?.0,
            self.variance.level.ok_or_else(|| missing("rates.variance.level"))?.0,
        )
    }

    /// The table that gives these rates back.
    pub fn table(rates: &AffineRates) -> serde_json::Value {
        let parameters = rates.parameters();
        serde_json::json!({
            "kind": "affine",
            "short_rate": rates.short_rate(),
            "mean_reversion": parameters.mean_reversion,
            "long_run_rate": parameters.long_run_rate,
            "volatility": parameters.volatility,
            "risk_price": parameters.risk_price,
            "variance": {
                "level": rates.variance(),
                "mean_reversion": parameters.variance_reversion,
                "long_run_level": parameters.long_run_variance,
                "drift_loading": parameters.drift_loading,
                "shock_loading": parameters.shock_loading,
            },
        })
    }
}
