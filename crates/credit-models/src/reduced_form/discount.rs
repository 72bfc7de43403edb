//! A known payment's value on an earlier date, as a zero in the two factors.

use credit_lattice::gauss_hermite::Mesh;
use credit_rates::ShortRate;

use super::factors::{FactorBasis, Factors, LogLinear};
use super::market::Outlook;
use super::spread::Spread;

/// A payment's value on one date.
#[derive(Debug, Clone, Copy)]
pub(super) struct DiscountedPayment {
    pub time: f64,
    /// The log of the value's size at a spread level of 0.
    pub log_value: LogLinear,
    /// Its fall per unit of today's spread level.
    pub spread_exposure: f64,
    /// −1 for a floating coupon that was set below zero.
    sign: f64,
}

impl DiscountedPayment {
    /// The log of the value's size where `x` and `y` are 0.
    pub fn log_at_centre(&self, outlook: Outlook<'_>) -> f64 {
        let log_value = self.log_value.constant - outlook.market.spread * self.spread_exposure;
        outlook.after_rise(log_value, [outlook.now, self.time])
    }

    /// Adds `factor` times its value to the `values` on each node.
    pub fn add(&self, mesh: &Mesh, values: &mut [f64], factor: f64, outlook: Outlook<'_>) {
        let exponent = self.log_value.with_constant(self.log_at_centre(outlook));
        mesh.add_scaled_exponential(values, self.sign * factor, exponent);
    }
}

/// The integrals from today of the factors' means.
#[derive(Clone, Copy)]
struct MeanIntegrals {
    rate: f64,
    /// The spread's, at a level of 0.
    spread: f64,
    /// What the spread's gains per unit of today's level.
    spread_exposure: f64,
}

/// The rates and the spread, with their random parts.
#[derive(Clone, Copy)]
pub(super) struct Dynamics<'a> {
    pub rates: &'a ShortRate,
    pub spread: &'a Spread,
    pub factors: &'a Factors,
}

impl<'a> Dynamics<'a> {
    /// What values payments on the date of `basis`.
    pub fn on(self, basis: FactorBasis) -> Discounter<'a> {
        Discounter { dynamics: self, basis, elapsed: self.means_until(basis.time) }
    }

    fn means_until(self, time: f64) -> MeanIntegrals {
        let [spread, spread_exposure] = self.spread.mean_integral(time);
        MeanIntegrals {
            rate: self.factors.rate_convexity(time) - self.rates.log_zero_price(time),
            spread,
            spread_exposure,
        }
    }
}

/// Values payments on one date.
pub(super) struct Discounter<'a> {
    pub dynamics: Dynamics<'a>,
    pub basis: FactorBasis,
    /// From today to that date.
    elapsed: MeanIntegrals,
}

impl Discounter<'_> {
    /// `ln value = ln amount − ∫ E[r] − ∫ E[s] + ln E[exp(−∫ the factors)]`, with no `s` unless it is `risky`.
    pub fn discount(&self, time: f64, amount: f64, risky: bool) -> DiscountedPayment {
        let whole = self.dynamics.means_until(time);
        let weight = f64::from(risky);
        let mut log_value = self.dynamics.factors.log_zero(&self.basis, time, risky);
        log_value.constant = amount.abs().ln() + log_value.constant
            - (whole.rate - self.elapsed.rate)
            - weight * (whole.spread - self.elapsed.spread);
        DiscountedPayment {
            time,
            log_value,
            spread_exposure: weight * (whole.spread_exposure - self.elapsed.spread_exposure),
            sign: amount.signum(),
        }
    }
}
