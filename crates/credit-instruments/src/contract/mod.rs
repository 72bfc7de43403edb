//! What a bond's terms mean to an engine: what is paid, who may end the bond and when, and in what order.
//!
//! An engine works back from maturity, where the bond is worth its [principal](CashFlows::principal), through the
//! contract's [`Stop`]s. At each, with `V` the value if nobody acts,
//!
//! ```text
//! value just before = payment + max(min(V, what a call pays), what a put pays)
//! ```
//!
//! Coupons that follow a market index are not among the payments. An engine that takes them adds their value to `V` at
//! their [reset](CashFlows::resets).
//!
//! Between stops the same limits hold wherever a [`Window`] is open. An engine that decides only on dates first
//! replaces each window by a row of them, with [`Contract::on_dates`].
//!
//! ```
//! use credit_instruments::{Bond, Call, Put};
//!
//! let bond = Bond::maturing(3.0).coupon(0.06).call(Call::on(1.0, 101.0)).put(Put::on(2.0, 100.0)).build()?;
//! let contract = bond.resolve(None)?.contract(&[]);
//!
//! // A whole engine, for a rate that stays at 10%. The holder puts after two years.
//! let discount = |years: f64| (-0.1 * years).exp();
//! let (mut value, mut time) = (100.0, 3.0);
//! for stop in contract.stops().iter().rev() {
//!     let decision = contract.decision(&stop.opportunities);
//!     let limits = decision.limits_at(|later| later.amount * discount(later.time - stop.time));
//!     value = stop.payment + limits.apply(value * discount(time - stop.time));
//!     time = stop.time;
//! }
//! let coupons: f64 = [0.5, 1.0, 1.5, 2.0].map(|time| 3.0 * discount(time)).iter().sum();
//! assert!((value - coupons - 100.0 * discount(2.0)).abs() < 1e-12);
//! # Ok::<(), credit_instruments::InputError>(())
//! ```

mod decision;
mod opportunity;

use decision::Payoff;
pub use decision::{Decision, Limits, Payment};
pub use opportunity::{Opportunity, Right, Timing, Window};

use crate::{CashFlows, SAME_TIME};

/// A moment on which an engine must land: something is paid, or decided, or a window changes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Stop {
    /// Years from today.
    pub time: f64,
    /// What falls due, per 100 of face, bar the principal at maturity.
    pub payment: f64,
    /// The principal outstanding after that, per 100 of face.
    pub outstanding: f64,
    /// The calls and puts that are decided now, first in precedence first.
    pub opportunities: Vec<Opportunity>,
}

/// A bond's cash flows as stops and windows.
#[derive(Debug, Clone)]
pub struct Contract {
    flows: CashFlows,
    stops: Vec<Stop>,
    windows: Vec<Window>,
    /// The holder's opportunities in order, for those that fall within a call's notice.
    puts: Vec<Opportunity>,
}

impl CashFlows {
    /// The bond as an engine sees it. `jumps` are the times, in order, at which the forward rate jumps. A window is
    /// often best used just then, and a price converges unevenly unless the engine stops there.
    pub fn contract(&self, jumps: &[f64]) -> Contract {
        let mut opportunities = Vec::new();
        let mut windows = Vec::new();
        for right in [Right::Call, Right::Put] {
            opportunities.extend(self.opportunities_at_events(right));
            for window in self.windows(right, jumps) {
                opportunities.extend(window.opening(self));
                windows.push(window);
            }
        }
        Contract::new(self.clone(), opportunities, windows)
    }
}

impl Contract {
    fn new(flows: CashFlows, mut opportunities: Vec<Opportunity>, windows: Vec<Window>) -> Self {
        opportunities.sort_by(|a, b| a.decided.total_cmp(&b.decided));
        let puts =
            opportunities.iter().filter(|opportunity| opportunity.right == Right::Put).copied().collect();

        let decisions = opportunities.iter().map(|opportunity| opportunity.decided);
        let closings = windows.iter().map(|window| window.end);
        let mut times: Vec<f64> =
            flows.events.iter().map(|event| event.time).chain(decisions).chain(closings).collect();
        times.sort_by(f64::total_cmp);
        times.dedup_by(|later, earlier| *later - *earlier <= SAME_TIME);

        let mut waiting = &opportunities[..];
        let stop = |time: f64| {
            let index = flows.event_index(time);
            let event = &flows.events[index];
            let on_event = time - event.time <= SAME_TIME;
            let (due, later) =
                waiting.split_at(waiting.partition_point(|next| next.decided - time <= SAME_TIME));
            waiting = later;
            Stop {
                time: if on_event { event.time } else { time },
                payment: if on_event { flows.due(index) } else { 0.0 },
                outstanding: event.outstanding,
                opportunities: in_precedence(due.to_vec()),
            }
        };
        Self { stops: times.into_iter().map(stop).collect(), flows, windows, puts }
    }

    /// The cash flows.
    pub fn flows(&self) -> &CashFlows {
        &self.flows
    }

    /// The stops in order. The first is today and the last is maturity.
    pub fn stops(&self) -> &[Stop] {
        &self.stops
    }

    /// The stop at `time`, if there is one.
    pub fn stop_at(&self, time: f64) -> Option<&Stop> {
        let index = self.stops.partition_point(|stop| stop.time < time - SAME_TIME);
        self.stops.get(index).filter(|stop| stop.time <= time + SAME_TIME)
    }

    /// Whether a right can be used between stops.
    pub fn has_windows(&self) -> bool {
        !self.windows.is_empty()
    }

    /// The windows that are open from `time` to the next stop, first in precedence first.
    pub fn windows_at(&self, time: f64) -> impl Iterator<Item = &Window> {
        [Right::Put, Right::Call].into_iter().filter_map(move |right| self.window_at(right, time))
    }

    fn window_at(&self, right: Right, time: f64) -> Option<&Window> {
        // The calls' windows come before the puts', and each kind is in order.
        let is_past = |window: &Window| match window.right == right {
            true => window.end <= time + SAME_TIME,
            false => right == Right::Put,
        };
        let next = self.windows.get(self.windows.partition_point(is_past));
        next.filter(|window| window.right == right && window.start <= time + SAME_TIME)
    }

    /// All that can be decided at `time`, at a stop or within a window, first in precedence first.
    pub fn opportunities_at(&self, time: f64) -> Vec<Opportunity> {
        let dated = self.stop_at(time).into_iter().flat_map(|stop| stop.opportunities.iter().copied());
        let begun = self.windows_at(time).filter(|window| window.start < time - SAME_TIME);
        in_precedence(dated.chain(begun.map(|window| window.opportunity(&self.flows, time))).collect())
    }

    /// The Bermudan contract in which each window can be used at its ends, and at the times within it that `dates` gives.
    #[must_use]
    pub fn on_dates<I: IntoIterator<Item = f64>>(&self, dates: impl Fn(&Window) -> I) -> Self {
        let mut opportunities: Vec<Opportunity> = self.dated().collect();
        for window in &self.windows {
            opportunities.extend(dates(window).into_iter().map(|time| window.opportunity(&self.flows, time)));
        }
        Self::new(self.flows.clone(), opportunities, Vec::new())
    }

    /// The Bermudan contract in which a window can be used only on the bond's own dates.
    #[must_use]
    pub fn on_own_dates(&self) -> Self {
        let is_own = |opportunity: &Opportunity| {
            let event = &self.flows.events[opportunity.event];
            opportunity.timing != Timing::LastMoment && event.time - opportunity.paid <= SAME_TIME
        };
        Self::new(self.flows.clone(), self.dated().filter(is_own).collect(), Vec::new())
    }

    fn dated(&self) -> impl Iterator<Item = Opportunity> {
        self.stops.iter().flat_map(|stop| stop.opportunities.iter().copied())
    }

    /// The choice among `opportunities` of one moment, which must be in their order of precedence.
    pub fn decision(&self, opportunities: &[Opportunity]) -> Decision {
        Decision::new(
            opportunities.iter().map(|&opportunity| (opportunity, self.payoff(&opportunity))).collect(),
        )
    }

    /// What the holder gets from the decision on. It is the greatest of
    /// - the coupons until the bond is redeemed, and the amount then;
    /// - those coupons, and the make-whole amount;
    /// - the same for a put within the notice, which a call does not take away.
    ///
    /// The greatest is chosen when the call is announced, since little changes within a notice.
    fn payoff(&self, opportunity: &Opportunity) -> Payoff<Payment> {
        let &Opportunity { decided, paid, amount, .. } = opportunity;
        // A floating coupon counts from its reset. One that was set before the decision is owed whatever is decided.
        let floating = |place: usize| Payment::floating(self.flows.resets[place].time, place);
        let coupons = |until: f64| {
            let fixed = self.flows.payments_between(decided, until).map(Payment::promised);
            fixed.chain(self.flows.resets_between(decided, until).map(floating))
        };
        let redeemed =
            |(time, amount): (f64, f64)| coupons(time).chain([Payment::promised((time, amount))]).collect();
        let mut payoff = match opportunity.has_notice() {
            true => Payoff { now: 0.0, later: redeemed((paid, amount)), alternatives: Vec::new() },
            false => Payoff { now: amount, later: Vec::new(), alternatives: Vec::new() },
        };
        if let Some(clause) = opportunity.make_whole {
            let end = &self.flows.events[clause.until];
            let last = (end.time, end.clean_amount(clause.price) + end.accrued);
            let remaining = self.flows.payments_between(paid, end.time).chain([last]);
            let whole = remaining.map(|(time, amount)| {
                Payment::riskless(time, amount * (clause.spread * (paid - time)).exp())
            });
            payoff.alternatives.push(whole.chain(coupons(paid)).collect());
        }
        if opportunity.has_notice() {
            payoff.alternatives.extend(self.puts_within(decided, paid).into_iter().map(redeemed));
        }
        payoff
    }

    /// Whether a put can fall between a call's announcement and its payment.
    pub fn has_put_within_notice(&self) -> bool {
        let just_before = |put: &Opportunity| {
            let time = put.paid - 0.5 * self.flows.notice;
            Some(self.window_at(Right::Call, time)?.opportunity(&self.flows, time))
        };
        let mut calls = self.dated().chain(self.puts.iter().filter_map(just_before));
        calls.any(|call| call.has_notice() && !self.puts_within(call.decided, call.paid).is_empty())
    }

    /// The time and amount of the first, the dearest and the last put after `from` and by `to`.
    fn puts_within(&self, from: f64, to: f64) -> Vec<(f64, f64)> {
        let [first, end] =
            [from, to].map(|time| self.puts.partition_point(|put| put.paid <= time + SAME_TIME));
        let dated = &self.puts[first..end];
        let dearest = dated.iter().max_by(|a, b| a.amount.total_cmp(&b.amount));
        let in_window = self.window_at(Right::Put, to).map(|window| window.opportunity(&self.flows, to));
        let chosen = dated.first().into_iter().chain(dearest).chain(dated.last()).chain(&in_window);
        let mut puts: Vec<(f64, f64)> = chosen.map(|put| (put.paid, put.amount)).collect();
        puts.dedup();
        puts
    }
}

/// What closes an instant before a date comes before what opens on it. Otherwise a put prevails over a call.
fn in_precedence(mut opportunities: Vec<Opportunity>) -> Vec<Opportunity> {
    opportunities
        .sort_by_key(|opportunity| (!opportunity.precedes_payment(), opportunity.right == Right::Call));
    opportunities
}
