//! Yields as dealers quote them, with their durations.

use credit_math::{Allowed, InputError};
use jiff::Span;

use crate::yields::Redemption;
use crate::{CashFlows, Date, DateOrYears, Frequency, SAME_TIME};

/// A yield under the street convention, and the redemption that it is taken to.
///
/// It compounds as the coupons are paid, over time measured by the bond's day count. But where the bond is redeemed
/// within its present coupon period, so that a single payment is left, it is simple interest.
///
/// ```
/// use credit_instruments::{Bond, date};
///
/// // 104 is paid in 90 days of 360, for a price of 95 and accrued interest of 2.
/// let flows = Bond::maturing(date(2025, 6, 15)?).coupon(0.08).build()?.resolve(Some(date(2025, 3, 15)?))?;
/// let street = flows.street_yield(95.0)?;
/// assert!((street.rate - (104.0 / 97.0 - 1.0) / 0.25).abs() < 1e-14);
/// assert!((flows.price_at_street_yield(street.rate)? - 95.0).abs() < 1e-12);
/// # Ok::<(), credit_instruments::InputError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct StreetYield {
    /// The yield, as a decimal.
    pub rate: f64,
    /// Whether it is simple interest.
    pub is_simple: bool,
    /// When the redemption is paid, in years; `None` for a perpetual that is not called.
    pub time: Option<f64>,
    /// The same as a date, if it has one.
    pub date: Option<Date>,
    /// The clean redemption price, per 100.
    pub price: f64,
    /// The mean years until the principal is repaid. It is less than `time` only under a sinking fund.
    pub average_life: Option<f64>,
    /// The payments' mean time, weighted by their values at this yield, in years of the bond's day count.
    pub macaulay_duration: f64,
    /// The dirty price's relative fall per unit rise in this yield, with the payments held fixed.
    pub modified_duration: f64,
}

impl CashFlows {
    /// The street yield to maturity of a `clean` price per 100.
    pub fn street_yield(&self, clean: f64) -> Result<StreetYield, InputError> {
        self.street_yield_to(self.at_maturity(), clean)
    }

    /// The same to the call of [`yield_to_call`](Self::yield_to_call); `None` if there is none.
    pub fn street_yield_to_call(&self, clean: f64) -> Result<Option<StreetYield>, InputError> {
        self.calls().next().map(|call| self.street_yield_to(call, clean)).transpose()
    }

    /// The lowest street yield over maturity and the calls that [`yield_to_worst`](Self::yield_to_worst) tries.
    pub fn street_yield_to_worst(&self, clean: f64) -> Result<StreetYield, InputError> {
        let mut worst = self.street_yield(clean)?;
        for call in self.calls() {
            if self.lowers_yield(self.street_value(call, worst.rate), clean) {
                worst = self.street_yield_to(call, clean)?;
            }
        }
        Ok(worst)
    }

    /// The clean price per 100 whose [`street_yield`](Self::street_yield) is `rate`.
    pub fn price_at_street_yield(&self, rate: f64) -> Result<f64, InputError> {
        self.lowest_price("yield", rate, [self.at_maturity()])
    }

    /// The clean price per 100 whose [`street_yield_to_worst`](Self::street_yield_to_worst) is `rate`.
    pub fn price_at_street_yield_to_worst(&self, rate: f64) -> Result<f64, InputError> {
        self.lowest_price("yield_to_worst", rate, self.calls().chain([self.at_maturity()]))
    }

    /// Each price falls as its yield rises, so the lowest price at `rate` is the one whose lowest yield is `rate`.
    fn lowest_price(
        &self,
        field: &str,
        rate: f64,
        ends: impl IntoIterator<Item = Redemption>,
    ) -> Result<f64, InputError> {
        Allowed::FINITE.check(field, rate)?;
        self.require_yield(self.at_maturity())?;
        let dirty = ends.into_iter().map(|end| self.street_value(end, rate)).fold(f64::INFINITY, f64::min);
        if dirty.is_finite() {
            return Ok(dirty - self.accrued());
        }
        let allowed =
            if self.is_perpetual() { "above 0 for a perpetual" } else { "high enough to give a price" };
        Err(InputError::new(field, rate, allowed))
    }

    /// Whether all that is left to the redemption is paid at once, with or before the next coupon.
    fn is_one_payment(&self, end: Redemption) -> bool {
        self.periods.first().is_some_and(|present| end.time <= present.end + SAME_TIME)
    }

    /// The years over which the yield to `end` is simple interest: a coupon period, or all the time that is left.
    fn compounding_period(&self, end: Redemption) -> f64 {
        match self.frequency {
            _ if self.is_one_payment(end) => end.yield_time,
            Frequency::PerYear(count) => f64::from(count).recip(),
            Frequency::Continuous => 0.0,
        }
    }

    /// The dirty price to `end` at a street yield. It is infinite at a `rate` that is too low to give one.
    fn street_value(&self, end: Redemption, rate: f64) -> f64 {
        let growth = 1.0 + rate * self.compounding_period(end);
        let value = match self.is_one_payment(end) {
            true => self.discount(end, 0.0).0 / growth,
            false => self.discount(end, self.to_continuous(rate)).0,
        };
        if growth > 0.0 && !value.is_nan() { value } else { f64::INFINITY }
    }

    fn street_yield_to(&self, end: Redemption, clean: f64) -> Result<StreetYield, InputError> {
        let is_simple = self.is_one_payment(end);
        let (rate, macaulay_duration) = if is_simple {
            // dirty = payment / (1 + y·t)
            let dirty = self.dirty_for_yield(end, clean)?;
            let rate = (self.discount(end, 0.0).0 / dirty - 1.0) / end.yield_time;
            (Self::finite_yield(Some(rate), clean)?, end.yield_time)
        } else {
            let rate = self.yield_to(end, clean)?;
            let (dirty, moment) = self.discount(end, self.to_continuous(rate));
            (rate, moment / dirty)
        };
        let time = end.tail.is_none().then_some(end.time);
        Ok(StreetYield {
            rate,
            is_simple,
            time,
            date: time.and_then(|time| self.date_at(time)),
            price: end.price,
            average_life: time.map(|time| self.average_life_to(time)),
            macaulay_duration,
            modified_duration: macaulay_duration / (1.0 + rate * self.compounding_period(end)),
        })
    }

    /// The date of an event, or of the end of a notice, which is whole days from settlement.
    fn date_at(&self, time: f64) -> Option<Date> {
        let event = &self.events[self.event_index(time)];
        match event.moment {
            _ if time > event.time + SAME_TIME => {
                self.valuation?.checked_add(Span::new().days((365.0 * time).round() as i32)).ok()
            }
            DateOrYears::Date(date) => Some(date),
            DateOrYears::Years(_) => None,
        }
    }
}
