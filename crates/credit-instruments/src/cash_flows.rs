//! A bond as a model sees it: amounts per 100 of face, at times in years.

use credit_math::quadrature;

use crate::time::SAME_TIME;
use crate::{Date, DateOrYears, Floating, Frequency};

/// The face value that prices and payments are quoted on.
pub(crate) const PAR: f64 = 100.0;

/// A continuous coupon is integrated on panels of at most this many years, which is exact to rounding for any
/// discount factor that a model gives.
const STREAM_PANEL: f64 = 0.5;

/// A coupon period. Times are years from the valuation date.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Period {
    /// When interest starts to accrue; negative for a period that has begun.
    pub start: f64,
    /// When the coupon is paid.
    pub end: f64,
    /// The period's length in years under the bond's day count.
    pub fraction: f64,
    /// The payment date, for a dated bond.
    pub date: Option<Date>,
}

/// The payments whose value a make-whole call pays.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct MakeWhole {
    /// What is added to the riskless curve to discount them, as a decimal.
    pub spread: f64,
    /// The index of the event at which they end.
    pub until: usize,
    /// The clean price that is repaid then, per 100.
    pub price: f64,
}

/// A moment at which something is paid, or at which the terms of a call or a put change.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// Years from the valuation date.
    pub time: f64,
    /// The same moment as a date, where it has one.
    pub moment: DateOrYears,
    /// The coupon paid at this moment, per 100. At maturity the principal is paid as well.
    pub coupon: f64,
    /// The principal outstanding from here on, per 100 of face. At maturity it is what is repaid.
    pub outstanding: f64,
    /// The accrued interest just after that coupon, per 100.
    pub accrued: f64,
    /// The clean price at which the bond can be called at this moment, per 100.
    pub call_price: Option<f64>,
    /// The clean price at which it can be called at any time from here to the next event.
    pub(crate) window_price: Option<f64>,
    /// What the call, at this moment and until the next event, must pay if that is more than its price.
    pub make_whole: Option<MakeWhole>,
    /// The clean price at which the bond can be put at this moment, per 100.
    pub put_price: Option<f64>,
    /// The clean price at which it can be put at any time from here to the next event.
    pub(crate) put_window_price: Option<f64>,
    /// The day-count years behind the accrued interest.
    pub(crate) accrued_years: f64,
    /// Day-count years from the valuation date: the clock that yields are quoted on.
    pub(crate) yield_time: f64,
}

impl Floating {
    /// When the coupon of `period` is set, in years; negative if that is past.
    pub fn reset(&self, period: &Period) -> f64 {
        let time = self.reset_lag.map_or(period.start, |lag| period.end - lag);
        if time.abs() <= SAME_TIME { 0.0 } else { time }
    }
}

impl Event {
    /// What a call at this moment pays on top of the coupon: its price and accrued interest.
    pub fn call_amount(&self) -> Option<f64> {
        self.call_price.map(|price| self.clean_amount(price) + self.accrued)
    }

    /// What redeeming the outstanding principal at a clean `price` per 100 costs.
    pub(crate) fn clean_amount(&self, price: f64) -> f64 {
        price * (self.outstanding / PAR)
    }
}

/// What remains of a bond on a valuation date. [`Bond::resolve`](crate::Bond::resolve) makes it.
///
/// Amounts are per 100 of face. Times are Act/365F years from settlement, which is "today" to every model.
#[derive(Debug, Clone, PartialEq)]
pub struct CashFlows {
    pub(crate) face: f64,
    pub(crate) coupon_rate: f64,
    pub(crate) floating: Option<Floating>,
    pub(crate) frequency: Frequency,
    pub(crate) valuation: Option<Date>,
    pub(crate) notice: f64,
    pub(crate) periods: Vec<Period>,
    pub(crate) events: Vec<Event>,
}

impl CashFlows {
    /// The principal, in money.
    pub fn face(&self) -> f64 {
        self.face
    }

    /// The coupon rate per year, as a decimal.
    pub fn coupon_rate(&self) -> f64 {
        self.coupon_rate
    }

    /// How often coupons are paid and the yield compounds.
    pub fn frequency(&self) -> Frequency {
        self.frequency
    }

    /// The date that times count from, if there is one.
    pub fn settlement_date(&self) -> Option<Date> {
        self.valuation
    }

    /// The years to maturity.
    pub fn maturity(&self) -> f64 {
        self.events.last().map_or(0.0, |event| event.time)
    }

    /// The coupon paid as a steady stream, per 100 per year; 0 if coupons are periodic.
    pub fn continuous_coupon(&self) -> f64 {
        if self.frequency == Frequency::Continuous { PAR * self.coupon_rate } else { 0.0 }
    }

    /// The accrued interest on the valuation date, per 100. A dirty price is the clean one plus this.
    pub fn accrued(&self) -> f64 {
        self.events[0].accrued
    }

    /// The coupon periods that have not ended. There are none if the coupon is continuous.
    pub fn periods(&self) -> &[Period] {
        &self.periods
    }

    /// The events in order. The first is the valuation date and the last is maturity.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// The principal that is repaid at maturity, per 100 of face.
    pub fn principal(&self) -> f64 {
        self.events[self.events.len() - 1].outstanding
    }

    /// What falls due at event `index`: its coupon, and any principal that is repaid before maturity.
    pub(crate) fn due(&self, index: usize) -> f64 {
        let event = &self.events[index];
        event.coupon + (self.events[index.saturating_sub(1)].outstanding - event.outstanding)
    }

    /// Each payment's time and amount, principal included. A continuous coupon is not among them.
    pub fn payments(&self) -> impl Iterator<Item = (f64, f64)> {
        let principal = |index: usize| if index + 1 == self.events.len() { self.principal() } else { 0.0 };
        let payment = move |(index, event): (usize, &Event)| (event.time, self.due(index) + principal(index));
        self.events.iter().enumerate().map(payment).filter(|&(_, amount)| amount != 0.0)
    }

    /// The time and amount of what falls due after `from` and by `to`, bar the principal at maturity.
    ///
    /// A continuous coupon comes as the points of a quadrature, so a present value is a plain sum.
    pub fn payments_between(&self, from: f64, to: f64) -> impl Iterator<Item = (f64, f64)> {
        let events = self.event_index(from) + 1..self.event_index(to) + 1;
        let coupons = events.map(|index| (self.events[index].time, self.due(index)));
        let rate = self.continuous_coupon();
        let stream = (rate > 0.0 && to > from).then(|| quadrature::points(from, to, STREAM_PANEL));
        let stream = stream.into_iter().flatten().map(move |(time, weight)| (time, rate * weight));
        coupons.filter(|&(_, amount)| amount != 0.0).chain(stream)
    }

    /// The same to maturity, with the principal: all that the bond is still owed just after `time`.
    pub fn payments_after(&self, time: f64) -> impl Iterator<Item = (f64, f64)> {
        self.payments_between(time, self.maturity()).chain([(self.maturity(), self.principal())])
    }

    /// Whether any call remains.
    pub fn is_callable(&self) -> bool {
        self.events.iter().any(|event| event.call_price.is_some())
    }

    /// Whether any put remains.
    pub fn is_putable(&self) -> bool {
        self.events.iter().any(|event| event.put_price.is_some())
    }

    /// The years by which a call must be announced.
    pub fn notice(&self) -> f64 {
        self.notice
    }

    /// Whether it can be called between its events.
    pub fn has_call_window(&self) -> bool {
        self.events.iter().any(|event| event.window_price.is_some())
    }

    /// The terms of a floating coupon. Until they are [projected](Self::projected), such coupons count as 0.
    pub fn floating(&self) -> Option<Floating> {
        self.floating
    }

    /// The bond that pays, for each period, the fixed yearly rate that `rate` gives.
    pub fn projected(&self, rate: impl Fn(&Period) -> f64) -> Self {
        let rates: Vec<f64> = self.periods.iter().map(|period| PAR * rate(period)).collect();
        let project = |event: &Event| {
            let next = self.periods.partition_point(|period| period.end <= event.time);
            let ended = next.checked_sub(1).filter(|&k| self.periods[k].end == event.time);
            Event {
                coupon: ended.map_or(0.0, |k| rates[k] * self.periods[k].fraction),
                accrued: rates.get(next).map_or(0.0, |rate| rate * event.accrued_years),
                ..*event
            }
        };
        Self { floating: None, events: self.events.iter().map(project).collect(), ..self.clone() }
    }

    /// The same bond without its calls and puts.
    pub fn straight(&self) -> Self {
        let strip = |event: &Event| Event {
            call_price: None,
            window_price: None,
            make_whole: None,
            put_price: None,
            put_window_price: None,
            ..*event
        };
        Self { events: self.events.iter().map(strip).collect(), ..self.clone() }
    }

    /// The index of the last event at or before `time`.
    pub fn event_index(&self, time: f64) -> usize {
        self.events.partition_point(|event| event.time <= time + SAME_TIME).saturating_sub(1)
    }

    /// The accrued interest at `time`, per 100, after any coupon that is due then.
    ///
    /// It is exact at every event and runs in a straight line between them.
    pub fn accrued_at(&self, time: f64) -> f64 {
        self.accrued_after(self.event_index(time), time)
    }

    /// What a call at `time` pays, with accrued interest, after any coupon that is due then.
    pub fn call_amount(&self, time: f64) -> Option<f64> {
        let index = self.event_index(time);
        let event = &self.events[index];
        if time - event.time <= SAME_TIME { event.call_amount() } else { self.window_amount(index, time) }
    }

    /// What a call at `time` pays under the terms that hold between event `index` and the next.
    /// At the next event's time this is the limit from before, with the whole coupon accrued.
    pub fn window_amount(&self, index: usize, time: f64) -> Option<f64> {
        let event = self.events.get(index)?;
        Some(event.clean_amount(event.window_price?) + self.accrued_after(index, time))
    }

    /// The same for a put.
    pub fn put_window_amount(&self, index: usize, time: f64) -> Option<f64> {
        let event = self.events.get(index)?;
        Some(event.clean_amount(event.put_window_price?) + self.accrued_after(index, time))
    }

    pub(crate) fn accrued_after(&self, index: usize, time: f64) -> f64 {
        self.along(index, time, |event| event.accrued, |next| next.accrued + next.coupon)
    }

    /// The straight line from a value at event `index` to one just before the next event.
    pub(crate) fn along(
        &self,
        index: usize,
        time: f64,
        start: impl Fn(&Event) -> f64,
        end: impl Fn(&Event) -> f64,
    ) -> f64 {
        let event = &self.events[index];
        let Some(next) = self.events.get(index + 1) else { return start(event) };
        let share = ((time - event.time) / (next.time - event.time)).max(0.0);
        start(event) + share * (end(next) - start(event))
    }
}
