//! The `[market]` table.

use credit_instruments::CashFlows;
use credit_instruments::keys::{Number, Rate, unused};
use credit_math::InputError;
use schemars::JsonSchema;
use serde::Deserialize;
use serde::de::{Deserializer, Error};
use serde_json::Value;

const PRICE: &str = "market.price";
const YIELD: &str = "market.yield";
const YIELD_TO_WORST: &str = "market.yield_to_worst";

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
#[schemars(extend("minItems" = 1))]
pub struct MarketKeys {
    /// The clean price per 100, which implies the firm or the spread.
    price: Option<Number>,
    /// In its place, the street yield to maturity.
    #[serde(default, rename = "yield")]
    #[schemars(with = "Option<Rate>")]
    yield_to_maturity: Option<Yield>,
    /// In its place, the street yield to worst.
    #[serde(default)]
    #[schemars(with = "Option<Rate>")]
    yield_to_worst: Option<Yield>,
}

/// A rate that may pass 100%, as a distressed bond's yield does, if it is written with its unit.
#[derive(Debug, Clone, Copy)]
struct Yield {
    rate: f64,
    has_unit: bool,
}

impl<'de> Deserialize<'de> for Yield {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(deserializer)?;
        let Rate(rate) = Rate::deserialize(&value).map_err(D::Error::custom)?;
        Ok(Self { rate, has_unit: Number::deserialize(&value).is_err() })
    }
}

impl MarketKeys {
    /// The key that the job gives.
    pub fn key(&self) -> &'static str {
        self.quoted_yield().map_or(PRICE, |(key, _)| key)
    }

    fn quoted_yield(&self) -> Option<(&'static str, Yield)> {
        let to_maturity = self.yield_to_maturity.map(|quoted| (YIELD, quoted));
        to_maturity.or(self.yield_to_worst.map(|quoted| (YIELD_TO_WORST, quoted)))
    }

    /// The clean price per 100, as given or from a yield. A floater's `flows` must be projected.
    pub fn price(&self, flows: &CashFlows) -> Result<f64, InputError> {
        let Some((key, Yield { rate, has_unit })) = self.quoted_yield() else {
            let missing =
                || InputError::missing(PRICE, format!("given, or else {YIELD} or {YIELD_TO_WORST}"));
            return self.price.map(|price| price.0).ok_or_else(missing);
        };
        unused(key, &self.price, &format!("when {PRICE} is given"))?;
        unused(
            YIELD_TO_WORST,
            &self.yield_to_maturity.and(self.yield_to_worst),
            &format!("when {YIELD} is given"),
        )?;
        if rate.abs() >= 1.0 && !has_unit {
            let percent = (1e12 * rate).round() / 1e10;
            let allowed =
                format!("between -1 and 1, or have its unit: write \"{rate}%\", or else \"{percent}%\"");
            return Err(InputError::new(key, rate, allowed));
        }
        let price = match key {
            YIELD => flows.price_at_street_yield(rate),
            _ => flows.price_at_street_yield_to_worst(rate),
        };
        price.map_err(|error| match key.strip_prefix("market.") == Some(error.field()) {
            true => InputError::new(key, rate, error.allowed()),
            false => error,
        })
    }

    /// A model refuses a price. If a yield gave that price, the refusal is of the yield.
    pub fn in_own_words(&self, error: InputError) -> InputError {
        match self.quoted_yield() {
            Some((key, quoted)) if error.field() == PRICE => {
                let price = error
                    .value()
                    .parse()
                    .map_or(error.value().to_owned(), |price: f64| format!("{price:.4}"));
                let allowed =
                    format!("such that the price that it gives, here {price}, is {}", error.allowed());
                InputError::new(key, quoted.rate, allowed)
            }
            _ => error,
        }
    }

    /// Refuses a `market` that the other keys leave without a meaning. `because` completes "… must be left out".
    pub fn refuse(market: Option<Self>, because: &str) -> Result<(), InputError> {
        unused(market.map_or(PRICE, |market| market.key()), &market, because)
    }

    /// The `value` of a key that must be given if, and only if, there is no market price to imply it.
    pub fn or_given<T>(market: Option<Self>, field: &str, value: Option<T>) -> Result<Option<T>, InputError> {
        match (market, &value) {
            (Some(market), _) => {
                unused(field, &value, &format!("when {} is given, which implies it", market.key()))
                    .and(Ok(None))
            }
            (None, None) => Err(InputError::missing(field, "given, or implied by market.price")),
            (None, Some(_)) => Ok(value),
        }
    }
}
