//! The risk numbers that follow from a claim's price and its two slopes, by Itô's lemma.
//!
//! Below, `B` is the bond's dirty price and `V` the firm's value, both per 100 of face, `E = V − B` is the equity and
//! `H` the host bond. A subscript `x` is the derivative in `ln V`, and `r` that in the short rate. Ex-coupon, the equity
//! is less by the seller's coupon, `S`.

use credit_math::Estimate;

use super::{AcharyaCarpenter, Exercise};
use crate::State;
use crate::riskless::Sloped;

/// A denominator below this share of the firm's value is lost in rounding.
const ROUNDING: f64 = 1e-9;

/// A claim's dirty price per 100 and its derivatives.
#[derive(Debug, Clone, Copy)]
pub(super) struct Exposure {
    pub price: Estimate,
    /// The derivative in the log of the firm's value.
    pub firm_slope: Estimate,
    pub rate_slope: Estimate,
    pub exercise: Option<Exercise>,
}

/// A claim's two slopes.
#[derive(Clone, Copy)]
struct Slopes {
    firm: f64,
    rate: f64,
}

/// A bond, its issuer and its host, at one state.
#[derive(Clone, Copy)]
pub(super) struct Sensitivities {
    /// `B`, and its slopes.
    price: f64,
    bond: Slopes,
    /// `V`.
    assets: f64,
    /// `S` and `S_r`.
    seller: Sloped,
    /// `H_r`.
    host_slope: f64,
    /// `φ²`, `ρφσ` and `σ²`: the variances per year of `ln V` and of the short rate, and their covariance.
    firm_variance: f64,
    covariance: f64,
    rate_variance: f64,
}

impl Sensitivities {
    pub fn new(model: &AcharyaCarpenter, state: State, own: &Exposure, host: &Exposure) -> Self {
        let firm_volatility = model.firm.volatility();
        let rate_volatility = model.rates.diffusion(state.short_rate - model.rates.shift(0.0));
        Self {
            price: own.price.value,
            bond: Slopes { firm: own.firm_slope.value, rate: own.rate_slope.value },
            assets: model.per_100(state.firm_value),
            seller: model.sellers_coupon().today(model.per_100(state.firm_value), &model.rates),
            host_slope: host.rate_slope.value,
            firm_variance: firm_volatility.powi(2),
            covariance: model.firm.rate_correlation() * firm_volatility * rate_volatility,
            rate_variance: rate_volatility.powi(2),
        }
    }

    /// A `formula`'s value, with the error that those of the claim's `own` numbers give it; `None` where it has no value.
    pub fn estimate(&self, own: &Exposure, formula: fn(&Self) -> f64) -> Option<Estimate> {
        let at =
            |[price, firm, rate]: [f64; 3]| formula(&Self { price, bond: Slopes { firm, rate }, ..*self });
        Estimate::propagate([own.price, own.firm_slope, own.rate_slope], at)
    }

    /// `V − S`.
    pub fn firm_less_seller(&self) -> f64 {
        self.assets - self.seller.value
    }

    /// `E`.
    fn equity_value(&self) -> f64 {
        self.firm_less_seller() - self.price
    }

    /// Whether the equity can be told from nothing, when the bond's price has this error.
    pub fn has_equity(&self, price_error: f64) -> bool {
        self.equity_value().abs() > price_error.max(ROUNDING * self.assets)
    }

    /// `E_x = V − B_x` and `E_r = −B_r − S_r`.
    fn equity(&self) -> Slopes {
        Slopes { firm: self.assets - self.bond.firm, rate: -self.bond.rate - self.seller.slope }
    }

    /// `cov(dA, dC) / dt = φ²·A_x·C_x + ρφσ·(A_x·C_r + A_r·C_x) + σ²·A_r·C_r`.
    fn covariance_of(&self, a: Slopes, c: Slopes) -> f64 {
        self.firm_variance * a.firm * c.firm
            + self.covariance * (a.firm * c.rate + a.rate * c.firm)
            + self.rate_variance * a.rate * c.rate
    }

    /// `cov(dA, dV/V) / var(dV/V)`.
    fn regression_on_firm(&self, slopes: Slopes) -> f64 {
        self.covariance_of(slopes, Slopes { firm: 1.0, rate: 0.0 }) / self.firm_variance
    }

    /// `numerator / E_x`, which is infinite where the equity does not move with the firm.
    fn per_equity_slope(&self, numerator: f64) -> f64 {
        let slope = self.equity().firm;
        numerator / if slope.abs() > ROUNDING * self.assets { slope } else { 0.0 }
    }

    /// `√var(dE) / |E|`.
    pub fn equity_volatility(&self) -> f64 {
        self.covariance_of(self.equity(), self.equity()).max(0.0).sqrt() / self.equity_value().abs()
    }

    /// `cov(dB/B, dV/V) / var(dV/V)`.
    pub fn bond_beta(&self) -> f64 {
        self.regression_on_firm(self.bond) / self.price
    }

    /// `cov(dE/E, dV/V) / var(dV/V)`.
    pub fn equity_beta(&self) -> f64 {
        self.regression_on_firm(self.equity()) / self.equity_value()
    }

    /// `∂E/∂V = 1 − B_x / V`.
    pub fn equity_delta(&self) -> f64 {
        1.0 - self.bond.firm / self.assets
    }

    /// `cov(dB, dH) / var(dH) = (B_r + B_x·ρφ/σ) / H_r`.
    pub fn host_hedge(&self) -> f64 {
        let through_firm =
            if self.covariance == 0.0 { 0.0 } else { self.bond.firm * self.covariance / self.rate_variance };
        (self.bond.rate + through_firm) / self.host_slope
    }

    /// `cov(dB, dE) / var(dE)`.
    pub fn equity_hedge(&self) -> f64 {
        self.covariance_of(self.bond, self.equity()) / self.covariance_of(self.equity(), self.equity())
    }

    /// `B_x / E_x`: the equity that removes the risk of the firm. It is also the underinvestment margin, since
    /// of each unit that the shareholders invest the bondholders take `B_x / V` and leave them `E_x / V`.
    pub fn two_factor_equity_hedge(&self) -> f64 {
        self.per_equity_slope(self.bond.firm)
    }

    /// `(V·B_r + B_x·S_r) / (E_x·H_r)`: the host that removes the rate risk of the bond and of that equity.
    pub fn two_factor_host_hedge(&self) -> f64 {
        let of_seller = self.per_equity_slope(self.bond.firm) * self.seller.slope;
        (self.per_equity_slope(self.assets) * self.bond.rate + of_seller) / self.host_slope
    }
}
