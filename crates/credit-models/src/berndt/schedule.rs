//! A bond as payments and as the dates on which it can be called or put.

use credit_instruments::contract::{Contract, Decision, Limits, Payment, Stop, Timing, Window};
use credit_instruments::{CashFlows, SAME_TIME};

use super::dynamics::{Dynamics, State, ZeroLoadings};

#[derive(Debug, Clone)]
pub(super) struct DecisionDate {
    pub time: f64,
    pub decision: Decision,
    /// Within a window, the same choice a moment later.
    pub later: Option<Later>,
}

/// A window's choice after `delay` years more, in which nothing is paid.
#[derive(Debug, Clone)]
pub(super) struct Later {
    pub delay: f64,
    /// Whether the window opens now, or its terms improve.
    pub opens: bool,
    pub decision: Decision,
}

impl Later {
    /// `None` unless each of the stop's rights stays open, and all open now or none does.
    fn new(open: &Contract, stop: &Stop, next: &Stop) -> Option<Self> {
        let delay = 0.5 * (next.time - stop.time);
        let then = |window: &Window| window.opportunity(open.flows(), stop.time + delay);
        let opportunities: Vec<_> = open.windows_at(stop.time).map(then).collect();
        let all_are = |timing: Timing| stop.opportunities.iter().all(|own| own.timing == timing);
        let opens = all_are(Timing::WindowOpens);
        ((opens || all_are(Timing::WindowContinues)) && opportunities.len() == stop.opportunities.len())
            .then(|| Self { delay, opens, decision: open.decision(&opportunities) })
    }
}

#[derive(Debug, Clone)]
pub(super) struct Schedule {
    flows: CashFlows,
    pub today: Decision,
    /// After today.
    pub dates: Vec<DecisionDate>,
}

impl Schedule {
    /// As in the paper, a window is tried on the bond's own dates alone.
    pub fn on_own_dates(flows: &CashFlows) -> Self {
        let own = flows.contract(&[]).on_own_dates();
        Self::of(&own, &own)
    }

    /// A window is tried at its ends and on the `dates` within it. The reference curve is smooth, so there are no jumps to stop at.
    pub fn new(flows: &CashFlows, dates: impl Fn(&Window) -> Vec<f64>) -> Self {
        let open = flows.contract(&[]);
        Self::of(&open.on_dates(dates), &open)
    }

    /// `dated` stands for the `open` contract, which may have windows.
    fn of(dated: &Contract, open: &Contract) -> Self {
        let stops = dated.stops();
        let date = |k: usize| DecisionDate {
            time: stops[k].time,
            decision: dated.decision(&stops[k].opportunities),
            later: stops.get(k + 1).and_then(|next| Later::new(open, &stops[k], next)),
        };
        Self {
            flows: dated.flows().clone(),
            today: dated.decision(&stops[0].opportunities),
            dates: (1..stops.len()).filter(|&k| !stops[k].opportunities.is_empty()).map(date).collect(),
        }
    }

    /// The payments after `time`, as they are valued then.
    fn remaining(&self, dynamics: &Dynamics, time: f64) -> impl Iterator<Item = ZeroLoadings> {
        self.flows.payments_after(time).map(move |(due, amount)| dynamics.zero(due - time).times(amount))
    }

    /// Those of them that no later decision can stop.
    pub fn certain(&self, dynamics: &Dynamics, time: f64) -> Vec<ZeroLoadings> {
        let next = self.dates.partition_point(|date| date.time <= time + SAME_TIME);
        let Some(next) = self.dates.get(next) else { return self.remaining(dynamics, time).collect() };
        let coupons = self.flows.payments_between(time, next.time);
        coupons.map(|(due, amount)| dynamics.zero(due - time).times(amount)).collect()
    }

    /// The limits that today's calls and puts set on the dirty price.
    pub fn limits_today(&self, dynamics: &Dynamics, state: State) -> Limits<f64> {
        self.today.limits_at(|later| dynamics.payment(0.0, later).log_at(state).exp())
    }

    /// The dirty price at `time`, by the state, if both sides had to fix their dates then.
    /// That is the exercise rule with every later discount factor at its forward value.
    pub fn with_dates_fixed(&self, dynamics: &Dynamics, time: f64) -> impl Fn(State) -> f64 {
        let dues = self.flows.payments_after(time).map(|(due, _)| due);
        let payments: Vec<(f64, ZeroLoadings)> = dues.zip(self.remaining(dynamics, time)).collect();
        let forward = |date: &DecisionDate| {
            let zeros = [dynamics.zero(date.time - time), dynamics.riskless_zero(date.time - time)];
            let later =
                |later: &Payment| dynamics.payment(time, later).over(zeros[usize::from(later.is_riskless)]);
            (date.time, zeros[0], date.decision.map(later))
        };
        let dates: Vec<_> =
            self.dates.iter().filter(|date| date.time > time + SAME_TIME).map(forward).collect();
        move |state| {
            let worth = |zero: &ZeroLoadings| zero.log_at(state).exp();
            let mut payments = payments.iter().rev().peekable();
            let mut value = 0.0;
            for (decided, discount, decision) in dates.iter().rev() {
                while let Some((_, payment)) = payments.next_if(|payment| payment.0 > decided + SAME_TIME) {
                    value += worth(payment);
                }
                value = worth(discount) * decision.limits_at(worth).apply(value / worth(discount));
            }
            value + payments.map(|(_, payment)| worth(payment)).sum::<f64>()
        }
    }
}
