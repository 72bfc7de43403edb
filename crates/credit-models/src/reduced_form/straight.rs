//! The bond without its calls and puts: its price, and the spreads that are read off its payments.

use std::convert::Infallible;

use credit_instruments::Term;
use credit_math::Estimate;

use super::lattice::Lattice;
use super::market::Market;
use super::{ReducedForm, Spread};
use crate::invert::Search;
use crate::riskless;

/// A perpetual's z-spread is looked for where it and the long forward rate add up to more than this.
const LEAST_RATE: f64 = 1e-9;

impl ReducedForm {
    /// The same bond and rates, with no spread.
    pub(super) fn riskless(&self) -> Self {
        Self { spread: Spread::constant(0.0), ..self.clone() }
    }

    /// Each projected payment to maturity: its time and its riskless value.
    fn riskless_values(&self) -> Vec<(f64, f64)> {
        riskless::payments_after(self.cash_flows(), &self.rates, &[], 0.0)
            .map(|(time, amount)| (time, amount * self.rates.zero_price(time)))
            .collect()
    }

    /// The clean price per 100 without the calls and puts, at this spread `level`. A perpetual's can be infinite.
    pub(super) fn straight_price_at(&self, level: f64) -> Estimate {
        let factors = self.factors(self.rates.volatility());
        let accrued = self.cash_flows().accrued();
        if !self.flows.has(Term::IndexedCoupon) && !self.flows.is_perpetual() {
            let risky = |(time, value): (f64, f64)| {
                let [fixed, exposure] = self.spread.mean_integral(time);
                value * (factors.spread_convexity(time) - fixed - exposure * level).exp()
            };
            return Estimate::exact(self.riskless_values().into_iter().map(risky).sum::<f64>() - accrued);
        }
        let projected = self.projected.as_ref().map(|projected| projected.straight());
        let straight = Self { flows: self.flows.straight(), projected, ..self.clone() };
        let lattice = Lattice::of_today(factors, straight.straight_layer(&factors));
        let market = Market::at_spread(level);
        let has_no_limit = straight.require_finite_value().is_err();
        match lattice.price(market) {
            dirty if dirty.is_finite() && !has_no_limit => {
                Estimate::new(dirty - accrued, lattice.doubting_tail().price(market) - dirty)
            }
            _ => Estimate::exact(f64::INFINITY),
        }
    }

    /// The constant, continuously compounded spread at which the payments to maturity are worth `clean` per 100.
    /// Floating coupons are at today's forward rates.
    pub fn z_spread(&self, clean: f64) -> Option<f64> {
        let flows = self.cash_flows();
        let mut values = self.riskless_values();
        let mut limits = self.spreads();
        // A perpetual's later coupons take the place of its principal.
        let horizon = flows.maturity();
        let forward =
            self.rates.log_zero_price((horizon - 1.0).max(0.0)) - self.rates.log_zero_price(horizon);
        let tail = flows.tail();
        if tail.is_some() {
            values.pop();
            limits[0] = limits[0].max(LEAST_RATE - forward);
        }
        let price = |spread: f64| {
            let discount = |time: f64| (-spread * time).exp();
            let later = tail.map(|tail| tail.value(forward + spread) * self.rates.zero_price(horizon));
            let listed: f64 = values.iter().map(|&(time, value)| value * discount(time)).sum();
            listed + later.map_or(0.0, |later| later * discount(horizon))
        };
        let dirty = clean + flows.accrued();
        let search = Search { guess: 0.01, stride: 0.02, limits, precision: 1e-13 };
        let Ok(spread) = search.root(|spread| Ok::<_, Infallible>((dirty / price(spread)).ln()));
        spread
    }

    /// The [discount margin](credit_instruments::CashFlows::discount_margin) at a `clean` price per 100; `None` unless an
    /// overnight or a term coupon is running.
    pub fn discount_margin(&self, clean: f64) -> Option<f64> {
        self.flows.discount_margin(clean, |time| self.rates.zero_price(time))
    }
}
