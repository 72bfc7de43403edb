//! The `[firm]` table.

use credit_firm::Firm;
use credit_firm::calibration::Equity;
use credit_instruments::keys::{Number, Rate, unused};
use credit_math::InputError;
use schemars::JsonSchema;
use serde::Deserialize;

use super::carry::Unknown;
use super::market::MarketKeys;
use super::sections::or_zero;
use crate::allowed;

/// Where the search for the assets' volatility starts.
const USUAL_VOLATILITY: f64 = 0.2;

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
pub struct FirmKeys {
    /// The assets, in the same money as the debt.
    value: Option<Number>,
    /// Of the assets, per root year.
    volatility: Option<Rate>,
    /// The share of the assets paid out per year.
    payout: Option<Rate>,
    /// Between shocks to the assets and to the short rate.
    rate_correlation: Option<Rate>,
    /// All the shares, in money. It implies the firm's value.
    equity_value: Option<Number>,
    /// With shares, in place of equity_value.
    share_price: Option<Number>,
    /// The number of shares.
    shares: Option<Number>,
    /// Per root year. It implies the assets' volatility.
    equity_volatility: Option<Rate>,
    /// The assets' return under the actual measure, for merton.
    pub expected_return: Option<Rate>,
}

impl FirmKeys {
    fn equity_value(&self) -> Result<Option<f64>, InputError> {
        let shares = self.shares()?;
        let Some(Number(price)) = self.share_price else { return Ok(self.equity_value.map(|value| value.0)) };
        unused("firm.equity_value", &self.equity_value, "when firm.share_price is given")?;
        let shares =
            shares.ok_or_else(|| InputError::missing("firm.shares", "given with firm.share_price"))?;
        Ok(Some(shares * allowed::SHARE_PRICE.check("firm.share_price", price)?))
    }

    pub fn shares(&self) -> Result<Option<f64>, InputError> {
        self.shares.map(|shares| allowed::SHARES.check("firm.shares", shares.0)).transpose()
    }

    /// The firm, and what is still to be solved for. A value that is, has `stand_in` in its place.
    pub fn build(&self, market: Option<MarketKeys>, stand_in: f64) -> Result<(Firm, Unknown), InputError> {
        unused("firm.expected_return", &self.expected_return, "unless the model is merton")?;
        let mut volatility = self.volatility.map(|rate| rate.0);
        let unknown = if let Some(value) = self.equity_value()? {
            unused("firm.value", &self.value, "when the equity's value is given, which implies it")?;
            MarketKeys::refuse(market, "when the equity's value is given; either one implies the firm")?;
            let mut equity = Equity::worth(value);
            if let Some(Rate(own)) = self.equity_volatility {
                unused("firm.volatility", &volatility, "when firm.equity_volatility implies it")?;
                volatility = Some(USUAL_VOLATILITY);
                equity = equity.volatility(own);
            }
            Unknown::FromEquity(equity)
        } else {
            let because = "without firm.equity_value or firm.share_price";
            unused("firm.equity_volatility", &self.equity_volatility, because)?;
            MarketKeys::or_given(market, "firm.value", self.value)?;
            market.map_or(Unknown::Nothing, Unknown::FromMarket)
        };
        let missing = InputError::missing("firm.volatility", "given, or implied by firm.equity_volatility");
        let firm = Firm::worth(self.value.map_or(stand_in, |value| value.0))
            .volatility(volatility.ok_or(missing)?)
            .payout(or_zero(self.payout))
            .rate_correlation(or_zero(self.rate_correlation));
        Ok((firm.build()?, unknown))
    }

    /// The same, for a model in which the equity is not the firm less its debt.
    pub fn build_without_equity(
        &self,
        market: Option<MarketKeys>,
        stand_in: f64,
    ) -> Result<Firm, InputError> {
        let because = "in this model; merton, acharya-carpenter and chen-geske imply a firm from its equity";
        unused("firm.equity_value", &self.equity_value, because)?;
        unused("firm.share_price", &self.share_price, because)?;
        Ok(self.build(market, stand_in)?.0)
    }
}
