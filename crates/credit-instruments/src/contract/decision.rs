//! The exercise rule: what the calls and puts of one moment do to a bond's value.

use credit_math::lanewise::greater;

use super::{Opportunity, Right};

/// A later payment on which a decision's worth depends.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Payment {
    /// Years from today.
    pub time: f64,
    /// Per 100 of face.
    pub amount: f64,
    /// Whether it is discounted at the riskless curve, as a make-whole amount is, and not as the issuer's promise.
    pub is_riskless: bool,
    /// If it stands for the floating coupons of one of the bond's [resets](crate::CashFlows::resets), that one's
    /// place. The time is then the reset's, and the amount 0.
    pub reset: Option<usize>,
}

impl Payment {
    pub(super) fn promised((time, amount): (f64, f64)) -> Self {
        Self { time, amount, is_riskless: false, reset: None }
    }

    pub(super) fn riskless(time: f64, amount: f64) -> Self {
        Self { time, amount, is_riskless: true, reset: None }
    }

    pub(super) fn floating(time: f64, reset: usize) -> Self {
        Self { time, amount: 0.0, is_riskless: false, reset: Some(reset) }
    }
}

/// The holder gets `now` and `later`, or one of the `alternatives` where that is worth more.
#[derive(Debug, Clone)]
pub(super) struct Payoff<P> {
    pub now: f64,
    pub later: Vec<P>,
    pub alternatives: Vec<Vec<P>>,
}

impl<P> Payoff<P> {
    fn values<V: Clone + AsMut<[f64]>>(&self, nodes: &V, add: &impl Fn(&mut [f64], &P)) -> V {
        let sum = |now: f64, payments: &[P]| {
            let mut values = nodes.clone();
            values.as_mut().fill(now);
            payments.iter().for_each(|payment| add(values.as_mut(), payment));
            values
        };
        let mut values = sum(self.now, &self.later);
        for alternative in &self.alternatives {
            combine(values.as_mut(), sum(0.0, alternative).as_mut(), greater);
        }
        values
    }
}

fn combine(values: &mut [f64], others: &[f64], pick: impl Fn(f64, f64) -> f64) {
    values.iter_mut().zip(others).for_each(|(value, &other)| *value = pick(*value, other));
}

/// The calls and puts of one moment, with what each pays. An engine may [`map`](Self::map) the payments to a form
/// that it can value quickly.
#[derive(Debug, Clone)]
pub struct Decision<P = Payment> {
    /// First in precedence first.
    options: Vec<(Opportunity, Payoff<P>)>,
}

impl<P> Default for Decision<P> {
    /// Nobody can act.
    fn default() -> Self {
        Self::new(Vec::new())
    }
}

/// The range that a decision leaves the bond's value in. The floor is never above the ceiling.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Limits<V> {
    /// Below this the holder puts.
    pub floor: Option<V>,
    /// Above this the issuer calls.
    pub ceiling: Option<V>,
}

impl Limits<f64> {
    /// The bond's value after the decision, from its value if nobody acts.
    #[inline]
    pub fn apply(&self, value: f64) -> f64 {
        let capped = self.ceiling.map_or(value, |ceiling| value.min(ceiling));
        self.floor.map_or(capped, |floor| capped.max(floor))
    }
}

impl<P> Decision<P> {
    pub(super) fn new(options: Vec<(Opportunity, Payoff<P>)>) -> Self {
        Self { options }
    }

    /// Its opportunities, first in precedence first.
    pub fn opportunities(&self) -> impl Iterator<Item = &Opportunity> {
        self.options.iter().map(|(opportunity, _)| opportunity)
    }

    /// Whether each pays a known amount at once, so that the limits are the same in every state.
    pub fn is_fixed(&self) -> bool {
        self.options.iter().all(|(_, payoff)| payoff.later.is_empty() && payoff.alternatives.is_empty())
    }

    /// How many later payments must be valued to know the limits.
    pub fn later_payments(&self) -> usize {
        let count = |payoff: &Payoff<P>| {
            payoff.alternatives.iter().chain([&payoff.later]).map(Vec::len).sum::<usize>()
        };
        self.options.iter().map(|(_, payoff)| count(payoff)).sum()
    }

    /// The same decision with each later payment converted.
    pub fn map<Q>(&self, convert: impl Fn(&P) -> Q) -> Decision<Q> {
        let list = |payments: &Vec<P>| payments.iter().map(&convert).collect();
        let option = |(opportunity, payoff): &(Opportunity, Payoff<P>)| {
            let alternatives = payoff.alternatives.iter().map(list).collect();
            (*opportunity, Payoff { now: payoff.now, later: list(&payoff.later), alternatives })
        };
        Decision { options: self.options.iter().map(option).collect() }
    }

    /// The limits on each node of a mesh. `nodes` is any list with a number for each, and `add` adds a payment's
    /// value on each node to such a list.
    ///
    /// A call turns the value `V` into `min(V, call)`, and a put into `max(V, put)`. Whatever comes first in
    /// precedence is applied last, and any sequence of these is one floor and one ceiling.
    pub fn limits<V: Clone + AsMut<[f64]>>(&self, nodes: &V, add: impl Fn(&mut [f64], &P)) -> Limits<V> {
        let mut limits = Limits::<V> { floor: None, ceiling: None };
        for (opportunity, payoff) in self.options.iter().rev() {
            let mut amounts = payoff.values(nodes, &add);
            let is_call = opportunity.right == Right::Call;
            for limit in limits.floor.iter_mut().chain(&mut limits.ceiling) {
                combine(limit.as_mut(), amounts.as_mut(), if is_call { f64::min } else { f64::max });
            }
            if is_call { &mut limits.ceiling } else { &mut limits.floor }.get_or_insert(amounts);
        }
        limits
    }

    /// The limits in one state, given each later payment's `value` there.
    pub fn limits_at(&self, value: impl Fn(&P) -> f64) -> Limits<f64> {
        let limits = self.limits(&[0.0], |sum, payment| sum[0] += value(payment));
        Limits { floor: limits.floor.map(|[floor]| floor), ceiling: limits.ceiling.map(|[ceiling]| ceiling) }
    }
}
