//! Floating coupons at today's forward rates, and the discount margin.

use credit_math::{InputError, roots};

use crate::{CashFlows, Event, Floating, Index, Period, Term};

/// The greatest discount margin that is looked for, as a decimal.
const MAX_MARGIN: f64 = 1e6;

impl CashFlows {
    /// The bond that pays, for each period, the fixed yearly rate that `rate` gives.
    pub fn projected(&self, rate: impl Fn(&Period) -> f64) -> Self {
        self.at_rates(self.periods.iter().map(|period| Period { rate: rate(period), ..*period }).collect())
    }

    /// The bond whose every [index](Self::resets) is set at its forward, and then kept within its floor and cap.
    /// `discount` is today's price of 1 at a time in years. A bond with no index is unchanged.
    #[must_use]
    pub fn at_forwards(&self, discount: impl Fn(f64) -> f64) -> Self {
        if !self.has(Term::IndexedCoupon) {
            return self.clone();
        }
        let mut periods = self.periods.clone();
        for reset in &self.resets {
            let start = discount(reset.time);
            let index = reset.index(reset.maturities().map(|time| discount(time) / start));
            reset.coupons.iter().for_each(|coupon| periods[coupon.period].rate = reset.rate(coupon, index));
        }
        self.at_rates(periods)
    }

    /// The fixed bond with the rates of `periods`.
    fn at_rates(&self, periods: Vec<Period>) -> Self {
        let project = |event: &Event| {
            let ended =
                periods.binary_search_by(|period| period.end.total_cmp(&event.time)).map(|k| &periods[k]);
            let accrual = event.accrual.at_rates(&periods);
            Event {
                coupon: ended.map_or(0.0, |period| period.coupon_at(period.rate)),
                accrued: accrual.interest,
                accrual,
                call_accrual: event.call_accrual.map(|accrual| accrual.at_rates(&periods)),
                put_accrual: event.put_accrual.map(|accrual| accrual.at_rates(&periods)),
                ..*event
            }
        };
        Self {
            floating: None,
            resets: Vec::new(),
            events: self.events.iter().map(project).collect(),
            soonest_call: self.soonest_call.map(|(time, accrual)| (time, accrual.at_rates(&periods))),
            periods,
            ..self.clone()
        }
    }

    /// Refuses a floating coupon that names no market index, for a model that needs one.
    pub fn require_index(&self) -> Result<(), InputError> {
        match self.has(Term::FloatingCoupon) {
            true => Err(Floating::missing_index("in this model")),
            false => Ok(()),
        }
    }

    /// The margin over the forward rates at which the [projected](Self::at_forwards) payments are worth `clean` per 100.
    /// It is `None` unless an overnight or a term coupon is running.
    ///
    /// Each period discounts by `1 / (1 + (F + m)·τ)`, where `F` is its simple forward. The first runs from today.
    pub fn discount_margin(&self, clean: f64, discount: impl Fn(f64) -> f64) -> Option<f64> {
        self.floating?.index.filter(|&index| index != Index::ParYield)?;
        self.periods.first()?.margin?;
        let projected = self.at_forwards(&discount);
        let mut start = 0.0;
        let step = |period: &Period| Step {
            growth: discount(std::mem::replace(&mut start, period.end)) / discount(period.end),
            fraction: period.observed.fraction - period.observed.elapsed,
            payment: projected.due(projected.event_index(period.end)),
        };
        let steps: Vec<Step> = self.periods.iter().map(step).collect();
        let tail = projected.tail();
        let price = |margin: f64| {
            let growth = |step: &Step| step.growth + margin * step.fraction;
            let last_rate = |period: f64| steps.last().map_or(0.0, |last| growth(last).ln() / period);
            let last_period = self.periods.last().map_or(1.0, |period| period.end - period.start);
            let repaid = tail.map_or(projected.principal(), |tail| tail.value(last_rate(last_period)));
            steps.iter().rev().fold(repaid, |later, step| (later + step.payment) / growth(step))
        };
        // Below this margin a period's growth would be less than half of the forward's.
        let least =
            steps.iter().map(|step| -0.5 * step.growth / step.fraction.max(1e-3)).fold(f64::MIN, f64::max);
        let dirty = clean + projected.accrued();
        roots::increasing(|margin| dirty / price(margin) - 1.0, 0.01, 0.01, [least, MAX_MARGIN], 1e-14).ok()
    }
}

/// One period of a discount margin's sum.
struct Step {
    /// `1 + F·τ`.
    growth: f64,
    /// `τ`.
    fraction: f64,
    /// What is paid at its end.
    payment: f64,
}
