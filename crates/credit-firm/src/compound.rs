//! Geske's (1979) options on options.

use credit_math::lanewise::{self, greater, ln};
use credit_math::multinormal::bivariate;
use credit_math::special::normal_cdf;
use credit_math::{Allowed, InputError, roots};
use credit_rates::{RateKind, ShortRate};
use serde::{Deserialize, Serialize};

use crate::Firm;

/// A European call or put.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct European {
    kind: Kind,
    strike: f64,
    expiry: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    Call,
    Put,
}

/// [Black's formula](European::black) for a put.
#[inline(always)]
pub fn black_put(asset: f64, strike: f64, deviation: f64) -> f64 {
    black(-1.0, asset, strike, deviation)
}

/// `sign·(asset·N(sign·d₁) − strike·N(sign·d₂))`, with `d₁,₂ = ln(asset/strike)/deviation ± deviation/2`.
#[inline(always)]
fn black(sign: f64, asset: f64, strike: f64, deviation: f64) -> f64 {
    let d = (ln(greater(asset, 1e-300)) - ln(greater(strike, 1e-300))) * (1.0 / greater(deviation, 1e-100));
    let asset_leg = asset * lanewise::normal_cdf(sign * (d + 0.5 * deviation));
    greater(sign * (asset_leg - strike * lanewise::normal_cdf(sign * (d - 0.5 * deviation))), 0.0)
}

impl European {
    #[inline(always)]
    fn sign(self) -> f64 {
        if self.kind == Kind::Call { 1.0 } else { -1.0 }
    }

    /// The right to buy for `strike`, in money, in `expiry` years.
    pub fn call(strike: f64, expiry: f64) -> Self {
        Self { kind: Kind::Call, strike, expiry }
    }

    /// The right to sell.
    pub fn put(strike: f64, expiry: f64) -> Self {
        Self { kind: Kind::Put, strike, expiry }
    }

    /// The option's value on the firm's assets, whose payout is the dividend yield. Under flat rates
    /// this is Black and Scholes's formula, and under Gaussian rates Rabinovitch's (1989).
    pub fn value(self, firm: &Firm, rates: &ShortRate) -> Result<f64, InputError> {
        Allowed::at_least(0.0).check("strike", self.strike)?;
        Allowed::at_least(0.0).check("expiry", self.expiry)?;
        let deviation = firm.log_variance(rates, self.expiry)?.sqrt();
        let strike = self.strike * rates.zero_price(self.expiry);
        Ok(self.black(firm.prepaid_forward(self.expiry), strike, deviation))
    }

    /// The strike, in money.
    pub fn strike(self) -> f64 {
        self.strike
    }

    /// The expiry, in years.
    pub fn expiry(self) -> f64 {
        self.expiry
    }

    /// Black's formula for an option of this kind, from the present values of the `asset` and of the
    /// `strike`, and the standard `deviation` of the log of their ratio. Any of the three may be 0.
    ///
    /// Nothing is checked, and there are no branches, so that a loop over it becomes vector code.
    #[inline(always)]
    pub fn black(self, asset: f64, strike: f64, deviation: f64) -> f64 {
        black(self.sign(), asset, strike, deviation)
    }

    /// This option's value if what it buys or sells is `inner`, an option on the firm's assets that
    /// expires later. The rate must be flat.
    ///
    /// ```
    /// use credit_firm::Firm;
    /// use credit_firm::compound::European;
    /// use credit_rates::ShortRate;
    ///
    /// let asset = Firm::worth(500.0).volatility(0.35).payout(0.03).build()?;
    /// let value = European::put(50.0, 0.25).value_on(European::call(520.0, 0.5), &asset, &ShortRate::flat(0.08)?)?;
    /// assert!((value - 21.1963503944).abs() < 1e-9);
    /// # Ok::<(), credit_firm::InputError>(())
    /// ```
    pub fn value_on(self, inner: Self, firm: &Firm, rates: &ShortRate) -> Result<f64, InputError> {
        if rates.kind() != RateKind::Flat {
            return Err(InputError::new("rates.kind", rates.kind(), "flat for Geske's formula"));
        }
        Allowed::at_least(0.0).check("strike", self.strike)?;
        Allowed::above(0.0).check("the inner strike", inner.strike)?;
        Allowed::at_least(0.0).at_most(inner.expiry).check("expiry", self.expiry)?;
        let inner_value = inner.value(firm, rates)?;
        let payment = self.strike * rates.zero_price(self.expiry);
        let left = inner.expiry - self.expiry;
        let volatility = firm.volatility();
        let inner_strike = inner.strike * rates.zero_price(left);
        let excess = |log_asset: f64| {
            let asset = (log_asset - firm.payout() * left).exp();
            inner.sign() * (inner.black(asset, inner_strike, volatility * left.sqrt()) - self.strike)
        };
        // No critical value exists if the strike is 0, or more than an inner put can be worth. The
        // decision is then known today, as it is at expiry.
        let critical = roots::increasing(excess, inner.strike.ln(), 0.5, [-600.0, 600.0], 1e-15).ok();
        let Some(critical) = critical.filter(|_| self.strike > 0.0 && self.expiry > 0.0) else {
            return Ok((self.sign() * (inner_value - payment)).max(0.0));
        };
        // For a call on a call: V e^(−payout·T₂) N₂(a₁, b₁; ρ) − K₂ P(T₂) N₂(a₂, b₂; ρ) − K₁ P(T₁) N(a₂), with ρ = √(T₁/T₂).
        let drift = rates.short_rate() - firm.payout() - 0.5 * volatility * volatility;
        let scores = |log_level: f64, time: f64| {
            let lower = (firm.value().ln() - log_level + drift * time) / (volatility * time.sqrt());
            (lower + volatility * time.sqrt(), lower)
        };
        let (a1, a2) = scores(critical, self.expiry);
        let (b1, b2) = scores(inner.strike.ln(), inner.expiry);
        let side = self.sign() * inner.sign();
        let correlation = self.sign() * (self.expiry / inner.expiry).sqrt();
        let both = |a: f64, b: f64| bivariate(side * a, inner.sign() * b, correlation);
        let asset_leg = firm.prepaid_forward(inner.expiry) * both(a1, b1);
        let strike_leg = inner.strike * rates.zero_price(inner.expiry) * both(a2, b2);
        Ok((side * (asset_leg - strike_leg) - self.sign() * payment * normal_cdf(side * a2)).max(0.0))
    }
}
