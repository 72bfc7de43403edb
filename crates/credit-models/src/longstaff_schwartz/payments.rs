//! Promised payments, and their value without default.

use credit_math::Estimate;

use super::LongstaffSchwartz;
pub(super) use crate::riskless::Sloped;

/// A payment of `fixed + floating · r(reset)` at `time`, if there is no default.
#[derive(Debug, Clone, Copy)]
pub(super) struct Payment {
    pub time: f64,
    pub fixed: f64,
    pub floating: f64,
    pub reset: f64,
}

impl Payment {
    pub fn fixed(time: f64, amount: f64) -> Self {
        Self { time, fixed: amount, floating: 0.0, reset: time }
    }
}

/// Payments whose loss in default is wanted as one number.
#[derive(Debug, Clone)]
pub(super) struct PaymentGroup {
    /// An index into the states.
    pub state: usize,
    pub payments: Vec<Payment>,
    /// Whether the payments are discounted.
    pub discounted: bool,
    /// What an error in the loss counts for against the tolerance.
    pub weight: f64,
}

impl PaymentGroup {
    /// One undiscounted payment of 1, whose loss is the probability of default by `maturity`.
    pub fn probability(state: usize, maturity: f64, weight: f64) -> Self {
        Self { state, payments: vec![Payment::fixed(maturity, 1.0)], discounted: false, weight }
    }
}

impl Sloped {
    /// `self + weight · other`.
    pub fn plus(self, weight: f64, other: Self) -> Self {
        Self { value: self.value + weight * other.value, slope: self.slope + weight * other.slope }
    }

    /// What is left of this riskless value when the share `writedown` of `loss` is taken from it.
    pub fn written_down(self, loss: Sloped<Estimate>, writedown: f64) -> Sloped<Estimate> {
        let left = |whole: f64, loss: Estimate| Estimate::exact(whole) - loss * writedown;
        Sloped { value: left(self.value, loss.value), slope: left(self.slope, loss.slope) }
    }
}

impl LongstaffSchwartz {
    /// A payment's mean under the forward measure of its date.
    pub(super) fn promised(&self, payment: &Payment) -> Sloped {
        let value = payment.fixed + payment.floating * self.forward_rate(payment.reset, payment.time);
        Sloped { value, slope: payment.floating * (-self.rates.mean_reversion() * payment.reset).exp() }
    }

    /// `Σ P(t) · mean`, from each payment's forward mean. `P` is 1 in a group that is not discounted.
    pub(super) fn total(&self, group: &PaymentGroup, means: impl Iterator<Item = Sloped>) -> Sloped {
        group.payments.iter().zip(means).fold(Sloped::default(), |sum, (payment, mean)| {
            if !group.discounted {
                return sum.plus(1.0, mean);
            }
            let zero = self.rates.zero(0.0, payment.time);
            let slope = mean.slope - zero.loading() * mean.value;
            sum.plus(zero.price(self.rates.short_rate()), Sloped { slope, ..mean })
        })
    }

    /// The group's value without default.
    pub(super) fn riskless(&self, group: &PaymentGroup) -> Sloped {
        self.total(group, group.payments.iter().map(|payment| self.promised(payment)))
    }
}
