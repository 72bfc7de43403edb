//! What a perpetual pays after its listed payments end.

use credit_math::special::exprel;

use crate::CashFlows;

/// The coupons are averaged over this many years, which hold one leap day.
const AVERAGED_YEARS: f64 = 4.0;

/// The coupons that go on for ever after a perpetual's last event. They take the place of its principal.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Tail {
    /// What they come to in a year, per 100 outstanding today.
    pub yearly: f64,
    /// The years between them; 0 if they are continuous.
    pub period: f64,
    /// What the issuer can still pay to end them.
    pub call_amount: Option<f64>,
    /// What the holder can still take for them.
    pub put_amount: Option<f64>,
}

impl Tail {
    /// The coupons' value at the last event, at a continuously compounded `rate`. It is infinite unless that is positive.
    pub fn value(&self, rate: f64) -> f64 {
        // Σ yearly·period·exp(−rate·k·period), over k = 1, 2, …
        if rate > 0.0 { self.yearly / (rate * exprel(rate * self.period)) } else { f64::INFINITY }
    }

    /// Their mean time after the last event, weighted by those values.
    pub(crate) fn duration(&self, rate: f64) -> f64 {
        1.0 / (rate * exprel(-rate * self.period))
    }
}

impl CashFlows {
    /// Whether the bond never matures. Its events then end at a distant horizon, and a [`Tail`] follows them.
    pub fn is_perpetual(&self) -> bool {
        self.lasting_rights.is_some()
    }

    /// A perpetual's tail, in model years.
    pub fn tail(&self) -> Option<Tail> {
        self.tail_on(|period| period.end - period.start)
    }

    /// The same on a clock that gives each period this `length`.
    pub(crate) fn tail_on(&self, length: impl Fn(&crate::Period) -> f64) -> Option<Tail> {
        let rights = self.lasting_rights?;
        let last = &self.events[self.events.len() - 1];
        let recent = self.periods.partition_point(|period| period.end < last.time - AVERAGED_YEARS + 0.02);
        let recent = &self.periods[recent..];
        let span: f64 = recent.iter().map(length).sum();
        let coupons: f64 = recent.iter().map(|period| period.coupon_at(period.rate)).sum();
        Some(Tail {
            yearly: if recent.is_empty() { self.continuous_coupon() } else { coupons / span },
            period: span / recent.len().max(1) as f64,
            call_amount: rights.call_price.map(|price| last.clean_amount(price)),
            put_amount: rights.put_price.map(|price| last.clean_amount(price)),
        })
    }

    /// A perpetual whose tail starts within `years`, for an engine that cannot reach further. Its terms must have
    /// stopped changing by then, or it is `None`, as it is for any other bond.
    pub fn with_horizon(&self, years: f64) -> Option<Self> {
        let settled = self.lasting_rights?.settled + AVERAGED_YEARS;
        let ends_period = |time: f64| match self.resets.is_empty() {
            true => self.periods.binary_search_by(|period| period.end.total_cmp(&time)).is_ok(),
            false => self.resets.iter().any(|reset| reset.last_paid() == time),
        };
        let mut flows = self.clone();
        if self.periods.is_empty() {
            let last = flows.events.last_mut()?;
            (last.time, last.accrual.yield_time, last.moment) = (years, years, years.into());
        } else {
            flows.end_at(
                self.events.iter().rposition(|event| event.time <= years && ends_period(event.time))?,
            );
        }
        (flows.maturity() > settled).then_some(flows)
    }
}
