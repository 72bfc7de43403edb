//! What a perpetual is worth at the horizon where its lattices end.
//!
//! Its later coupons are discounted at the forward rate and spread of the last year before the horizon, and the sum is
//! kept between any put and call that are still open. That is exact for a fixed coupon with no options once the forward
//! rate is flat. Otherwise it is rough, so the sum is also moved by a doubt, and the price's change is part of its error.

use credit_instruments::{CashFlows, Tail, Term};

use super::discount::Dynamics;
use super::factors::FactorBasis;
use super::market::Outlook;

/// The share by which the sum is doubted where it depends on the state, and where only the calendar's unevenness is left.
const DOUBT: f64 = 0.25;
const CALENDAR_DOUBT: f64 = 5e-4;

/// The forward rate is also read at this share of the horizon, to see whether it has settled.
const EARLIER: f64 = 0.75;

/// The least rate at which coupons are summed for ever. It leaves room for the shifts behind a duration.
const LEAST_RATE: f64 = 5e-4;

/// A perpetual's coupons after its horizon.
#[derive(Debug, Clone, Copy)]
pub(super) struct TailValue {
    tail: Tail,
    horizon: f64,
    /// The principal whose coupon follows the curve.
    floating: f64,
    /// The risky forward rate at a spread level of 0, and its rise per unit of that level.
    forward: f64,
    spread_exposure: f64,
    /// How far that rate has moved since the earlier reading.
    drift: f64,
    doubt: f64,
}

impl TailValue {
    /// `None` unless `flows` are a perpetual's. `projected` are the same at today's forward rates.
    pub fn new(flows: &CashFlows, projected: &CashFlows, dynamics: Dynamics<'_>) -> Option<Self> {
        let tail = projected.tail()?;
        let horizon = flows.maturity();
        let today = dynamics.on(FactorBasis::at_centre(0.0));
        let year_to = |end: f64| {
            let [first, last] = [end - 1.0, end].map(|time| today.discount(time, 1.0, true));
            (first.log_value.constant - last.log_value.constant, last.spread_exposure - first.spread_exposure)
        };
        let (forward, spread_exposure) = year_to(horizon);
        let floats = flows.has(Term::IndexedCoupon);
        let is_plain = !floats && tail.call_amount.or(tail.put_amount).is_none();
        Some(Self {
            tail,
            horizon,
            floating: if floats { flows.principal() } else { 0.0 },
            forward,
            spread_exposure,
            drift: (forward - year_to(EARLIER * horizon).0).abs(),
            doubt: if is_plain { CALENDAR_DOUBT } else { DOUBT },
        })
    }

    /// The least spread level at which the bond has a finite value. There is none if it can still be called.
    pub fn least_level(&self) -> Option<f64> {
        let least = (LEAST_RATE - self.forward) / self.spread_exposure.max(f64::MIN_POSITIVE);
        self.tail.call_amount.is_none().then_some(least)
    }

    /// The bond's value at the horizon, which is infinite unless the rate is positive or there is a call.
    pub fn amount(&self, outlook: Outlook<'_>, is_doubted: bool) -> f64 {
        let rise = -outlook.after_rise(0.0, [self.horizon - 1.0, self.horizon]);
        let weight = f64::from(is_doubted);
        let rate = self.forward + self.spread_exposure * outlook.market.spread + rise + weight * self.drift;
        let mut tail = self.tail;
        tail.yearly += self.floating * rise;
        let called = tail.value(rate).min(tail.call_amount.unwrap_or(f64::INFINITY));
        called.max(tail.put_amount.unwrap_or(f64::NEG_INFINITY)) * (1.0 - weight * self.doubt)
    }
}
