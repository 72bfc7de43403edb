//! A coupon period, and the interest that builds up within it.

use crate::Date;

/// The face value that prices and payments are quoted on.
pub(crate) const PAR: f64 = 100.0;

/// A coupon period. Times are years from the valuation date.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Period {
    /// When interest starts to accrue; negative for a period that has begun.
    pub start: f64,
    /// When the coupon is paid.
    pub end: f64,
    /// The period's length in years under its day count.
    pub fraction: f64,
    /// The payment date, for a dated bond.
    pub date: Option<Date>,
    /// The principal that earns the interest, per 100 outstanding today.
    pub principal: f64,
    /// The coupon rate per year. One that floats is 0 until it is set or projected.
    pub rate: f64,
    /// The margin over the index, if the coupon floats.
    pub margin: Option<f64>,
    /// Whether the rate is known today, and so is not a projection.
    pub is_known: bool,
    /// Whether the coupon goes to the seller, since the bond trades ex-coupon.
    pub is_ex_coupon: bool,
    /// The start before any move to a business day.
    pub(crate) unmoved_start: f64,
    /// The length on the clock that yields are quoted on: the bond's own day count, even after a switch.
    pub(crate) yield_fraction: f64,
    /// How an index sees the period, if the coupon floats.
    pub(crate) observed: Observed,
    /// Whether the index is set at its start.
    pub(crate) starts_with_reset: bool,
    /// The rate at which interest has accrued, where that is not the one for the whole period.
    pub(crate) rate_so_far: Option<f64>,
}

/// A floating period as its index sees it: between its moved dates.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Observed {
    /// The day-count years between them.
    pub fraction: f64,
    /// The part of that which has passed.
    pub elapsed: f64,
    /// The months from the first day on which the index was set to the period's start.
    pub months_floating: f64,
}

impl Period {
    /// A period that pays nothing yet, and that has not been moved.
    pub(crate) fn new(start: f64, end: f64, fraction: f64) -> Self {
        Self {
            start,
            end,
            fraction,
            date: None,
            principal: PAR,
            rate: 0.0,
            margin: None,
            is_known: true,
            is_ex_coupon: false,
            unmoved_start: start,
            yield_fraction: fraction,
            observed: Observed::default(),
            starts_with_reset: false,
            rate_so_far: None,
        }
    }

    /// What the buyer gets at the period's end if its yearly rate is `rate`, per 100 outstanding today.
    pub fn coupon_at(&self, rate: f64) -> f64 {
        if self.is_ex_coupon { 0.0 } else { self.principal * rate * self.fraction }
    }
}

/// How far interest has got on one day.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Accrual {
    /// The period that the day is in.
    pub period: usize,
    /// The day-count years that are owed. They are negative where the whole coupon is paid first, or to the seller.
    pub years: f64,
    /// The interest for them, per 100.
    pub interest: f64,
    /// Day-count years from the valuation date: the clock that yields are quoted on.
    pub yield_time: f64,
}

impl Accrual {
    /// The same with its interest at the rates of `periods`.
    pub fn at_rates(self, periods: &[Period]) -> Self {
        let interest =
            |period: &Period| period.principal * period.rate_so_far.unwrap_or(period.rate) * self.years;
        Self { interest: periods.get(self.period).map_or(0.0, interest), ..self }
    }
}
