//! A bond as a model sees it: amounts per 100 of face, at times in years.

use std::ops::Range;

use credit_math::quadrature;

use crate::period::{Accrual, PAR};
use crate::time::SAME_TIME;
use crate::{Date, DayCount, Event, Floating, Frequency, MakeWhole, Period, Reset};

/// A continuous coupon is integrated on panels of at most this many years, which is exact to rounding for any
/// discount factor that a model gives.
const STREAM_PANEL: f64 = 0.5;

/// The calls and puts of a perpetual that never lapse, as clean prices.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct LastingRights {
    pub call_price: Option<f64>,
    pub put_price: Option<f64>,
    /// The time after which none of the bond's terms changes.
    pub settled: f64,
}

/// What remains of a bond on a valuation date. [`Bond::resolve`](crate::Bond::resolve) makes it.
///
/// Amounts are per 100 of the face that is outstanding at settlement. Times are Act/365F years from settlement, which is
/// "today" to every model.
#[derive(Debug, Clone, PartialEq)]
pub struct CashFlows {
    pub(crate) face: f64,
    pub(crate) coupon_rate: f64,
    pub(crate) floating: Option<Floating>,
    pub(crate) frequency: Frequency,
    pub(crate) day_count: DayCount,
    pub(crate) valuation: Option<Date>,
    pub(crate) notice: f64,
    pub(crate) periods: Vec<Period>,
    pub(crate) events: Vec<Event>,
    pub(crate) factor: f64,
    pub(crate) resets: Vec<Reset>,
    /// When a call that is announced today is paid, or is taken to be for a yield, and the accrual then.
    pub(crate) soonest_call: Option<(f64, Accrual)>,
    /// The make-whole clause that is in force at settlement, and the least that its call pays.
    pub(crate) make_whole_today: Option<(MakeWhole, f64)>,
    /// Only a perpetual has them.
    pub(crate) lasting_rights: Option<LastingRights>,
    pub(crate) assumptions: Vec<String>,
}

impl CashFlows {
    /// The principal that is outstanding, in money.
    pub fn face(&self) -> f64 {
        self.face
    }

    /// The share of the face at issue that a sinking fund has left outstanding.
    pub fn factor(&self) -> f64 {
        self.factor
    }

    /// The mean years until the principal is repaid, were there no call or put; `None` for a perpetual.
    pub fn average_life(&self) -> Option<f64> {
        (!self.is_perpetual()).then(|| self.average_life_to(self.maturity()))
    }

    /// The same if all that is left is repaid at `time`.
    pub(crate) fn average_life_to(&self, time: f64) -> f64 {
        let spans = self.events.array_windows().take_while(|[event, _]| event.time < time);
        spans.map(|[event, next]| event.outstanding / PAR * (next.time.min(time) - event.time)).sum()
    }

    /// What was assumed or passed over in resolving the terms, in words for whoever gave them.
    pub fn assumptions(&self) -> &[String] {
        &self.assumptions
    }

    /// The coupon rate per year in the present period, as a decimal; 0 if it floats and is not yet known.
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

    /// The years to maturity. For a perpetual they are those to its [tail](Self::tail).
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
        self.events[index].coupon + self.repaid(index)
    }

    /// What a sinking fund repays at event `index`.
    pub(crate) fn repaid(&self, index: usize) -> f64 {
        self.events[index.saturating_sub(1)].outstanding - self.events[index].outstanding
    }

    /// Each payment's time and amount, principal included. A continuous coupon is not among them. A perpetual's
    /// list ends with its principal, which stands for its [tail](Self::tail).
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

    /// The settings of a market index that are still to come, in order. Their coupons count as 0 in the events.
    pub fn resets(&self) -> &[Reset] {
        &self.resets
    }

    /// The places in [`resets`](Self::resets) of those at or after `from`, and before `to`.
    pub fn resets_between(&self, from: f64, to: f64) -> Range<usize> {
        let before = |time: f64| self.resets.partition_point(|reset| reset.time < time - SAME_TIME);
        before(from)..before(to)
    }

    /// The same bond without its calls and puts.
    pub fn straight(&self) -> Self {
        let lapsed = |rights: LastingRights| LastingRights { call_price: None, put_price: None, ..rights };
        Self {
            events: self.events.iter().map(Event::straight).collect(),
            make_whole_today: None,
            lasting_rights: self.lasting_rights.map(lapsed),
            ..self.clone()
        }
    }

    /// Makes event `last` the maturity, at which all that is outstanding is repaid.
    pub(crate) fn end_at(&mut self, last: usize) {
        let outstanding = self.events[last.saturating_sub(1)].outstanding;
        self.events.truncate(last + 1);
        self.events[last] = Event { outstanding, ..self.events[last].straight() };
        let todays = self.make_whole_today.iter_mut().map(|(clause, _)| clause);
        for clause in self.events.iter_mut().flat_map(|event| &mut event.make_whole).chain(todays) {
            if clause.until >= last {
                *clause = MakeWhole { until: last, price: PAR, ..*clause };
            }
        }
        let end = self.maturity();
        self.periods.retain(|period| period.end <= end);
        self.resets.iter_mut().for_each(|reset| reset.coupons.retain(|coupon| coupon.paid <= end));
        self.resets.retain(|reset| !reset.coupons.is_empty());
    }

    /// The index of the last event at or before `time`.
    pub fn event_index(&self, time: f64) -> usize {
        self.events.partition_point(|event| event.time <= time + SAME_TIME).saturating_sub(1)
    }

    /// The accrued interest at `time`, per 100, after any coupon that is due then.
    ///
    /// It is exact at every event and at the end of a notice that is given today, and runs in a straight line between them.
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
        self.accrual_after(index, time).interest
    }

    /// The interest and the yields' clock at `time`, from event `index` up to just before the next.
    pub(crate) fn accrual_after(&self, index: usize, time: f64) -> Accrual {
        let event = &self.events[index];
        let Some(next) = self.events.get(index + 1) else { return event.accrual };
        let mut start = (event.time, event.accrual);
        let mut end = (next.time, Accrual { interest: next.accrued + next.coupon, ..next.accrual });
        let is_between =
            |&(own, _): &(f64, Accrual)| event.time + SAME_TIME < own && own < next.time - SAME_TIME;
        if let Some(known) = self.soonest_call.filter(|known| self.notice > 0.0 && is_between(known)) {
            *if time < known.0 { &mut end } else { &mut start } = known;
        }
        let share = ((time - start.0) / (end.0 - start.0)).max(0.0);
        let along = |read: fn(&Accrual) -> f64| read(&start.1) + share * (read(&end.1) - read(&start.1));
        Accrual { interest: along(|own| own.interest), yield_time: along(|own| own.yield_time), ..start.1 }
    }
}
