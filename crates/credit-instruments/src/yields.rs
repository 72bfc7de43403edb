//! Yields from prices, and prices from yields.

use credit_math::special::{affine_b, affine_b_integral};
use credit_math::{Allowed, InputError, roots};
use serde::{Deserialize, Serialize};

use crate::period::{Accrual, PAR};
use crate::{CashFlows, Frequency, Tail};

/// A perpetual's yield is looked for above this, since it has no value at 0.
const LEAST_PERPETUAL_YIELD: f64 = 1e-12;

/// The redemption that gives a bond its lowest yield.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Workout {
    /// The yield to worst, as a decimal that compounds as the coupons are paid.
    pub rate: f64,
    /// When the bond is redeemed, in years.
    pub time: f64,
    /// The clean redemption price, per 100.
    pub price: f64,
}

/// One way for the bond to end.
#[derive(Clone, Copy)]
pub(crate) struct Redemption {
    /// The last event whose coupon is paid.
    index: usize,
    pub time: f64,
    pub yield_time: f64,
    pub price: f64,
    accrued: f64,
    /// What takes the principal's place, if the bond never ends.
    pub tail: Option<Tail>,
}

impl Redemption {
    /// One at `time`, which lies from event `index` up to the next.
    fn new(index: usize, time: f64, price: f64, accrual: Accrual) -> Self {
        Self { index, time, price, yield_time: accrual.yield_time, accrued: accrual.interest, tail: None }
    }
}

impl CashFlows {
    /// The yield to maturity of a `clean` price per 100, as a decimal.
    ///
    /// It compounds as the coupons are paid, over time measured by the bond's day count.
    pub fn yield_to_maturity(&self, clean: f64) -> Result<f64, InputError> {
        self.yield_to(self.at_maturity(), clean)
    }

    /// The yield to the first call that [`yield_to_worst`](Self::yield_to_worst) tries; `None` if there is none.
    pub fn yield_to_call(&self, clean: f64) -> Result<Option<f64>, InputError> {
        self.calls().next().map(|call| self.yield_to(call, clean)).transpose()
    }

    /// The lowest yield over maturity and every future call. Make-whole calls and puts are left out.
    ///
    /// A call window is tried at both ends and on each coupon date. One that is already open is
    /// first tried after its notice. With none stated that is 30 days, or when its coupon or price next
    /// changes if that is sooner.
    pub fn yield_to_worst(&self, clean: f64) -> Result<Workout, InputError> {
        let at_maturity = self.at_maturity();
        let mut worst =
            Workout { rate: self.yield_to(at_maturity, clean)?, time: at_maturity.time, price: PAR };
        for call in self.calls() {
            if self.lowers_yield(self.discount(call, self.to_continuous(worst.rate)).0, clean) {
                worst = Workout { rate: self.yield_to(call, clean)?, time: call.time, price: call.price };
            }
        }
        Ok(worst)
    }

    /// The clean price per 100 at a yield to maturity.
    pub fn price_at_yield(&self, rate: f64) -> Result<f64, InputError> {
        let rate = Allowed::above(if self.is_perpetual() { 0.0 } else { -1.0 }).check("yield", rate)?;
        self.require_projected()?;
        Ok(self.discount(self.at_maturity(), self.to_continuous(rate)).0 - self.accrued())
    }

    /// The modified duration at a `clean` price, in years: the dirty price's relative fall per unit
    /// rise in the yield to maturity, with the cash flows held fixed.
    pub fn modified_duration(&self, clean: f64) -> Result<f64, InputError> {
        let rate = self.yield_to_maturity(clean)?;
        let (dirty, moment) = self.discount(self.at_maturity(), self.to_continuous(rate));
        Ok(match self.frequency {
            Frequency::Continuous => moment / dirty,
            Frequency::PerYear(count) => moment / dirty / (1.0 + rate / f64::from(count)),
        })
    }

    /// A call lowers the yield of a `clean` price exactly if the bond is worth less to it, `dirty`, at the worst yield so far.
    pub(crate) fn lowers_yield(&self, dirty: f64, clean: f64) -> bool {
        dirty < (clean + self.accrued()) * (1.0 - 1e-12)
    }

    pub(crate) fn at_maturity(&self) -> Redemption {
        let last = self.events.len() - 1;
        let redemption = Redemption::new(last, self.maturity(), PAR, self.events[last].accrual);
        Redemption { tail: self.tail_on(|period| period.yield_fraction), ..redemption }
    }

    pub(crate) fn calls(&self) -> impl Iterator<Item = Redemption> {
        let plain =
            self.events.array_windows().enumerate().filter(|(_, [event, _])| event.make_whole.is_none());
        let calls = plain.flat_map(move |(index, [event, next])| {
            let last =
                |price: f64| Redemption::new(index, next.time, price, self.accrual_after(index, next.time));
            let soonest =
                self.soonest_call.filter(|&(time, _)| (self.notice > 0.0 || index == 0) && time > event.time);
            let first = match (event.window_price, soonest) {
                (Some(price), Some((time, _))) if time >= next.time => Some(last(price)),
                (Some(price), Some((time, accrual))) => Some(Redemption::new(index, time, price, accrual)),
                _ => event
                    .call_price
                    .map(|price| Redemption::new(index, event.time, price, event.accrual_of_call())),
            };
            first.into_iter().chain(event.window_price.map(last))
        });
        calls.filter(|call| call.yield_time > 0.0 && call.time >= self.notice)
    }

    /// The dirty price at a continuously compounded `rate`, and its time-weighted sum.
    pub(crate) fn discount(&self, end: Redemption, rate: f64) -> (f64, f64) {
        let span = end.yield_time;
        let annuity = affine_b(rate, span);
        let stream = self.continuous_coupon();
        let start = (stream * annuity, stream * (span * annuity - affine_b_integral(rate, span)));
        let coupons = (0..=end.index).map(|index| (self.events[index].accrual.yield_time, self.due(index)));
        let redemption = self.events[end.index].clean_amount(end.price) + end.accrued;
        let redemption = end.tail.map_or(redemption, |tail| tail.value(rate));
        let (sum, moment) =
            coupons.chain([(span, redemption)]).fold(start, |(sum, moment), (time, amount)| {
                let value = amount * (-rate * time).exp();
                (sum + value, moment + time * value)
            });
        (sum, moment + end.tail.map_or(0.0, |tail| tail.duration(rate) * redemption * (-rate * span).exp()))
    }

    /// Refuses a bond that has no yield to `end` at any price.
    pub(crate) fn require_yield(&self, end: Redemption) -> Result<(), InputError> {
        self.require_projected()?;
        match end.yield_time > 0.0 {
            true => Ok(()),
            false => {
                Err(InputError::new("bond.maturity", "today", "at least a day away for a yield to exist"))
            }
        }
    }

    /// The dirty price, if the `clean` one can have a yield to `end`.
    pub(crate) fn dirty_for_yield(&self, end: Redemption, clean: f64) -> Result<f64, InputError> {
        let dirty = Allowed::above(-self.accrued()).check("price", clean)? + self.accrued();
        self.require_yield(end).and(Ok(dirty))
    }

    /// The `rate` that was found for a `clean` price.
    pub(crate) fn finite_yield(rate: Option<f64>, clean: f64) -> Result<f64, InputError> {
        rate.filter(|rate| rate.is_finite())
            .ok_or_else(|| InputError::new("price", clean, "one that a finite yield can give"))
    }

    pub(crate) fn yield_to(&self, end: Redemption, clean: f64) -> Result<f64, InputError> {
        let dirty = self.dirty_for_yield(end, clean)?;
        let gap = |rate: f64| (dirty / self.discount(end, rate).0).ln();
        // Past these rates the last payment overflows, or the first one vanishes.
        let first = self.payments().next().map_or(end.time, |(time, _)| time.min(end.time));
        let least = if end.tail.is_some() { LEAST_PERPETUAL_YIELD } else { -500.0 / end.yield_time };
        let most = if self.continuous_coupon() > 0.0 { 1e12 } else { 500.0 / first };
        let root = roots::increasing(gap, self.coupon_rate.max(least), 0.02, [least, most], 1e-15).ok();
        let rate = root.map(|rate| match self.frequency {
            Frequency::Continuous => rate,
            Frequency::PerYear(count) => f64::from(count) * (rate / f64::from(count)).exp_m1(),
        });
        Self::finite_yield(rate, clean)
    }

    /// Coupons that wait for an index count as 0, which would make any yield wrong.
    fn require_projected(&self) -> Result<(), InputError> {
        match self.resets.is_empty() {
            true => Ok(()),
            false => {
                Err(InputError::new("bond.floating", "not projected", "put at its forward rates for a yield"))
            }
        }
    }

    pub(crate) fn to_continuous(&self, rate: f64) -> f64 {
        match self.frequency {
            Frequency::Continuous => rate,
            Frequency::PerYear(count) => f64::from(count) * (rate / f64::from(count)).ln_1p(),
        }
    }
}
