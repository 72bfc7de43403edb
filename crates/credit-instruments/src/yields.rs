//! Yields from prices, and prices from yields.

use credit_math::special::{affine_b, affine_b_integral};
use credit_math::{Allowed, InputError, roots};
use serde::{Deserialize, Serialize};

use crate::cash_flows::PAR;
use crate::{CashFlows, Frequency};

/// The notice assumed for a call that is already open and states none, in years. Without one, the yield to a call
/// this instant would be infinite.
const NOTICE: f64 = 30.0 / 365.0;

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
struct Redemption {
    /// The last event whose coupon is paid.
    index: usize,
    time: f64,
    yield_time: f64,
    price: f64,
    accrued: f64,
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
            // A call lowers the yield exactly if the bond is worth less to it at the worst yield so far.
            let (dirty, _) = self.discount(call, self.to_continuous(worst.rate));
            if dirty < (clean + self.accrued()) * (1.0 - 1e-12) {
                worst = Workout { rate: self.yield_to(call, clean)?, time: call.time, price: call.price };
            }
        }
        Ok(worst)
    }

    /// The clean price per 100 at a yield to maturity.
    pub fn price_at_yield(&self, rate: f64) -> Result<f64, InputError> {
        let rate = Allowed::above(-1.0).check("yield", rate)?;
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

    fn at_maturity(&self) -> Redemption {
        self.redemption(self.events.len() - 1, self.maturity(), PAR)
    }

    /// A redemption at `time`, which lies from event `index` up to the next.
    fn redemption(&self, index: usize, time: f64, price: f64) -> Redemption {
        Redemption {
            index,
            time,
            price,
            yield_time: self.along(index, time, |event| event.yield_time, |next| next.yield_time),
            accrued: self.along(index, time, |event| event.accrued, |next| next.accrued + next.coupon),
        }
    }

    fn calls(&self) -> impl Iterator<Item = Redemption> {
        let plain =
            self.events.array_windows().enumerate().filter(|(_, [event, _])| event.make_whole.is_none());
        let calls = plain.flat_map(move |(index, [event, next])| {
            let soonest =
                if self.notice > 0.0 { self.notice } else { NOTICE.min(next.time) * f64::from(index == 0) };
            let first = match event.window_price {
                Some(price) => Some(self.redemption(index, soonest.max(event.time).min(next.time), price)),
                None => event.call_price.map(|price| self.redemption(index, event.time, price)),
            };
            first.into_iter().chain(event.window_price.map(|price| self.redemption(index, next.time, price)))
        });
        calls.filter(|call| call.yield_time > 0.0 && call.time >= self.notice)
    }

    /// The dirty price at a continuously compounded `rate`, and its time-weighted sum.
    fn discount(&self, end: Redemption, rate: f64) -> (f64, f64) {
        let span = end.yield_time;
        let annuity = affine_b(rate, span);
        let stream = self.continuous_coupon();
        let start = (stream * annuity, stream * (span * annuity - affine_b_integral(rate, span)));
        let coupons = (0..=end.index).map(|index| (self.events[index].yield_time, self.due(index)));
        let redemption = self.events[end.index].clean_amount(end.price) + end.accrued;
        coupons.chain([(span, redemption)]).fold(start, |(sum, moment), (time, amount)| {
            let value = amount * (-rate * time).exp();
            (sum + value, moment + time * value)
        })
    }

    fn yield_to(&self, end: Redemption, clean: f64) -> Result<f64, InputError> {
        let dirty = Allowed::above(-self.accrued()).check("price", clean)? + self.accrued();
        if end.yield_time <= 0.0 {
            return Err(InputError::new(
                "bond.maturity",
                "today",
                "at least a day away for a yield to exist",
            ));
        }
        let gap = |rate: f64| (dirty / self.discount(end, rate).0).ln();
        // Past these rates the last payment overflows, or the first one vanishes.
        let first = self.payments().next().map_or(end.time, |(time, _)| time.min(end.time));
        let limits =
            [-500.0 / end.yield_time, if self.continuous_coupon() > 0.0 { 1e12 } else { 500.0 / first }];
        let root = roots::increasing(gap, self.coupon_rate, 0.02, limits, 1e-15).ok();
        let rate = root.map(|rate| match self.frequency {
            Frequency::Continuous => rate,
            Frequency::PerYear(count) => f64::from(count) * (rate / f64::from(count)).exp_m1(),
        });
        rate.filter(|rate| rate.is_finite())
            .ok_or_else(|| InputError::new("price", clean, "one that a finite yield can give"))
    }

    fn to_continuous(&self, rate: f64) -> f64 {
        match self.frequency {
            Frequency::Continuous => rate,
            Frequency::PerYear(count) => f64::from(count) * (rate / f64::from(count)).ln_1p(),
        }
    }
}
