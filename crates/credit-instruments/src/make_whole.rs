//! What a make-whole call costs today, as US indentures define it.

use credit_math::special::affine_b;

use crate::day_count::RegularPeriod;
use crate::{CashFlows, DateOrYears, DayCount, Event};

impl CashFlows {
    /// The clean price per 100 of a make-whole call at settlement; `None` unless such a clause is in force then.
    ///
    /// The payments up to the par call, or else to maturity, are discounted twice a year on 30/360. The rate is the
    /// clause's spread plus the one `government_yield`, compounded twice a year, for the years to that date. The price
    /// is their value less the accrued interest, and no less than the call's own.
    ///
    /// ```
    /// use credit_instruments::{Bond, Call};
    ///
    /// let call = Call::starting(0.0, 100.0).make_whole(0.005);
    /// let flows = Bond::maturing(1.0).coupon(0.06).call(call).build()?.resolve(None)?;
    /// let price = flows.make_whole_price(|_| Some(0.035)).unwrap();
    /// assert!((price - (3.0 / 1.02 + 103.0 / 1.02f64.powi(2))).abs() < 1e-12);
    /// # Ok::<(), credit_instruments::InputError>(())
    /// ```
    pub fn make_whole_price(&self, government_yield: impl FnOnce(f64) -> Option<f64>) -> Option<f64> {
        let (clause, call_price) = self.make_whole_today?;
        let last = &self.events[clause.until];
        let rate = 2.0 * (0.5 * (government_yield(last.time)? + clause.spread)).ln_1p();
        // Σ payment · (1 + y/2)^(−2t), in which t is on 30/360.
        let discount = |event: &Event| (-rate * self.thirty_360_time(event)).exp();
        let coupons: f64 = (1..=clause.until).map(|k| self.due(k) * discount(&self.events[k])).sum();
        let stream = self.continuous_coupon() * affine_b(rate, self.thirty_360_time(last));
        let redemption = last.clean_amount(clause.price) + last.accrual_of_call().interest;
        let clean = coupons + stream + redemption * discount(last) - self.accrued();
        clean.is_finite().then(|| clean.max(call_price))
    }

    /// The years to `event` on 30/360. A bond that accrues so has its own clock, on which the days that have accrued and
    /// those that are left make a whole period.
    fn thirty_360_time(&self, event: &Event) -> f64 {
        match (self.valuation, event.moment) {
            (Some(start), DateOrYears::Date(end)) if self.day_count != DayCount::Thirty360 => {
                let period = RegularPeriod { start, end, per_year: 2.0, month_ends: false, maturity: None };
                DayCount::Thirty360.fraction(start, end, period)
            }
            _ => event.accrual_of_call().yield_time,
        }
    }
}
