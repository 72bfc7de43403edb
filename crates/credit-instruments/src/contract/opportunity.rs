//! When a call or a put can be used.

use crate::period::PAR;
use crate::{CashFlows, Event, MakeWhole, SAME_TIME};

/// Two amounts closer than this, per 100, are the same.
const SAME_AMOUNT: f64 = 1e-9;

/// The least years between a jump in the curve and another stop, about an hour. Any closer, and they are one moment.
const LEAST_GAP: f64 = 1e-4;

/// A right to end the bond early.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Right {
    /// The issuer's, used where that lowers the bond's value.
    Call,
    /// The holder's, used where that raises it.
    Put,
}

/// Where an opportunity stands among its neighbours.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Timing {
    /// It is for one day alone.
    OneDay,
    /// A window opens, or whoever holds the right has waited for this day: for better terms, a step or a repayment.
    WindowOpens,
    /// A window goes on.
    WindowContinues,
    /// It is a window's last instant, before terms that may be worse.
    LastMoment,
}

/// One chance to end the bond. Times are years from today.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Opportunity {
    /// Whose it is.
    pub right: Right,
    /// Whether a window lies to either side.
    pub timing: Timing,
    /// When it must be decided.
    pub decided: f64,
    /// When the bond is redeemed, which is later by a call's notice.
    pub paid: f64,
    /// The price and the accrued interest, per 100 of face, on top of any payment that falls due then.
    pub amount: f64,
    /// What a call must pay if that is more.
    pub make_whole: Option<MakeWhole>,
    /// The index of the bond's first event at or after the redemption.
    pub event: usize,
}

impl Opportunity {
    /// Whether it is decided before it is paid.
    pub fn has_notice(&self) -> bool {
        self.paid > self.decided + SAME_TIME
    }

    /// Whether it can also be used just afterwards.
    pub fn stays_open(&self) -> bool {
        matches!(self.timing, Timing::WindowOpens | Timing::WindowContinues)
    }

    /// Whether it has lapsed by the time that its stop's payment is made.
    pub fn precedes_payment(&self) -> bool {
        self.timing == Timing::LastMoment && !self.has_notice()
    }
}

/// A stretch of time in which a right can be used at any moment, on terms that do not jump.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Window {
    /// Whose it is.
    pub right: Right,
    /// When it can first be decided, in years from today.
    pub start: f64,
    /// When it can no longer be.
    pub end: f64,
    /// The bond's last event at or before the redemption, and the clean price from there to the next.
    event: usize,
    price: f64,
}

impl Window {
    /// The opportunity that is decided at `time`. At the window's end it is the limit from before.
    pub fn opportunity(&self, flows: &CashFlows, time: f64) -> Opportunity {
        let decided = time.min(self.end - 2.0 * SAME_TIME).max(self.start);
        let paid = decided + flows.notice_of(self.right);
        let event = &flows.events[self.event];
        Opportunity {
            right: self.right,
            timing: Timing::WindowContinues,
            decided,
            paid,
            amount: event.clean_amount(self.price) + flows.accrued_after(self.event, paid),
            make_whole: event.terms(self.right).make_whole,
            event: self.event + usize::from(paid > event.time + SAME_TIME),
        }
    }

    /// Its first opportunity, unless that is one of an event's.
    pub(super) fn opening(&self, flows: &CashFlows) -> Option<Opportunity> {
        Some(self.opportunity(flows, self.start)).filter(|first| first.event > self.event)
    }
}

/// What one event says of one right. Prices are clean and per 100.
#[derive(Clone, Copy, PartialEq)]
struct Terms {
    /// At the event.
    price: Option<f64>,
    /// From there to the next.
    window_price: Option<f64>,
    make_whole: Option<MakeWhole>,
}

impl Event {
    fn terms(&self, right: Right) -> Terms {
        match right {
            Right::Call => {
                Terms { price: self.call_price, window_price: self.window_price, make_whole: self.make_whole }
            }
            Right::Put => {
                Terms { price: self.put_price, window_price: self.put_window_price, make_whole: None }
            }
        }
    }
}

impl CashFlows {
    fn notice_of(&self, right: Right) -> f64 {
        if right == Right::Call { self.notice } else { 0.0 }
    }

    /// The opportunities that are paid at the bond's events, or an instant before, and can still be announced.
    pub(super) fn opportunities_at_events(&self, right: Right) -> impl Iterator<Item = Opportunity> {
        let notice = self.notice_of(right);
        let in_time =
            self.events.iter().enumerate().filter(move |(_, event)| event.time >= notice - SAME_TIME);
        in_time.flat_map(move |(index, event)| {
            let moved = if right == Right::Call { event.call_accrual } else { event.put_accrual };
            let accrued = |timing: Timing| match moved {
                Some(moved) if timing != Timing::LastMoment => moved.interest,
                _ => event.accrued,
            };
            let opportunity = |timing: Timing, price: f64, terms: Terms| Opportunity {
                right,
                timing,
                decided: (event.time - notice).max(0.0),
                paid: event.time,
                amount: event.clean_amount(price)
                    + accrued(timing)
                    + self.premium_on_repayment(index, timing, price),
                make_whole: terms.make_whole,
                event: index,
            };
            let closing = self.closing(right, index).filter(|_| self.last_moment_matters(right, index));
            let last = closing.map(|(price, terms)| opportunity(Timing::LastMoment, price, terms));
            let terms = event.terms(right);
            let own = terms.price.map(|price| opportunity(self.timing(right, index), price, terms));
            last.into_iter().chain(own)
        })
    }

    /// Redeeming an instant before event `index` pays `price`, and not par, for what a sinking fund repays then.
    fn premium_on_repayment(&self, index: usize, timing: Timing, price: f64) -> f64 {
        if timing == Timing::LastMoment { self.repaid(index) * (price / PAR - 1.0) } else { 0.0 }
    }

    /// The price and the terms of a window that runs up to event `index`.
    fn closing(&self, right: Right, index: usize) -> Option<(f64, Terms)> {
        let terms = self.events[index.checked_sub(1)?].terms(right);
        Some((terms.window_price?, terms))
    }

    fn timing(&self, right: Right, index: usize) -> Timing {
        let terms = self.events[index].terms(right);
        let Some(price) = terms.window_price else { return Timing::OneDay };
        match self.closing(right, index) {
            Some((before, earlier))
                if !right.prefers(price, before)
                    && earlier.make_whole == terms.make_whole
                    && !self.is_worth_waiting_for(right, index, before) =>
            {
                Timing::WindowContinues
            }
            _ => Timing::WindowOpens,
        }
    }

    /// Whether a window at `price` is better left until event `index`, and may then be used at once. That is so if the
    /// coupon steps against whoever holds the right, or a sinking fund repays at a par that suits them better.
    fn is_worth_waiting_for(&self, right: Right, index: usize, price: f64) -> bool {
        let period = |index: usize| self.periods.get(self.events[index].accrual.period);
        let steps = period(index - 1).zip(period(index)).is_some_and(|(before, after)| {
            match (before.margin, after.margin) {
                (None, None) => right.prefers(PAR * before.rate, PAR * after.rate),
                (Some(before), Some(after)) => right.prefers(PAR * before, PAR * after),
                _ => false,
            }
        });
        steps || (self.repaid(index) > 0.0 && right.prefers(PAR, price))
    }

    /// Whether the instant before event `index` can be a better time to use a window than the event itself.
    fn last_moment_matters(&self, right: Right, index: usize) -> bool {
        let Some((price, before)) = self.closing(right, index) else { return false };
        let event = &self.events[index];
        let after = event.terms(right);
        let repaid = (index + 1 == self.events.len()).then_some(PAR);
        let gets_worse = match before.make_whole {
            // Where a clause ends it has nothing left to discount, and pays at least the price that follows.
            Some(clause) => clause.until != index && after != before,
            None => {
                after.make_whole.is_some()
                    || after.price.or(repaid).is_none_or(|next| right.prefers(price, next))
            }
        };
        // After a repayment at par, there is less to redeem at a better price.
        let gets_worse = gets_worse || (self.repaid(index) > 0.0 && right.prefers(price, PAR));
        match right {
            // The issuer can forestall a put that costs more than the call.
            Right::Call => gets_worse || event.put_price.is_some_and(|put| right.prefers(price, put)),
            // But not one that is already open.
            Right::Put => gets_worse || self.last_moment_matters(Right::Call, index),
        }
    }

    /// The right's windows in order, cut at each event and at the curve's `jumps`.
    pub(super) fn windows(&self, right: Right, jumps: &[f64]) -> Vec<Window> {
        let notice = self.notice_of(right);
        let mut windows = Vec::new();
        for (index, [event, next]) in self.events.array_windows().enumerate() {
            let Some(price) = event.terms(right).window_price.filter(|_| next.time > notice + SAME_TIME)
            else {
                continue;
            };
            let window = |from: f64, to: f64| Window {
                right,
                start: from - notice,
                end: to - notice,
                event: index,
                price,
            };
            let mut from = event.time.max(notice);
            for &jump in jumps.iter().take_while(|&&jump| jump < next.time - LEAST_GAP) {
                if jump > from + LEAST_GAP {
                    windows.push(window(from, jump));
                    from = jump;
                }
            }
            windows.push(window(from, next.time));
        }
        windows
    }
}

impl Right {
    /// Whether whoever holds the right would rather redeem at `price` than at `other`.
    fn prefers(self, price: f64, other: f64) -> bool {
        match self {
            Self::Call => price < other - SAME_AMOUNT,
            Self::Put => price > other + SAME_AMOUNT,
        }
    }
}
