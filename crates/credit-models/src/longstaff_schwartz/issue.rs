//! One of the firm's bonds, and its value.

use credit_instruments::{CashFlows, Floating, Period};
use credit_math::{Estimate, InputError, quadrature};
use serde::{Deserialize, Serialize};

use super::LongstaffSchwartz;
use super::allowed;
use super::payments::{Payment, PaymentGroup, Sloped};
use crate::method::duration_tolerance;
use crate::quote::Quote;
use crate::{Error, Method, State, riskless};

/// An error of 1 in a probability counts as this much in a price per 100: half of the face.
pub(super) const PROBABILITY_WEIGHT: f64 = 50.0;

pub(super) fn check_writedown(writedown: f64) -> Result<f64, InputError> {
    allowed::WRITEDOWN.check("default.writedown", writedown)
}

/// A bond, fixed or floating, with the writedown of its seniority.
#[derive(Debug, Clone, PartialEq)]
pub struct Issue {
    flows: CashFlows,
    pub(super) writedown: f64,
}

impl Issue {
    /// `writedown` is the share of each payment that is lost after default: the paper's `w`. It is at
    /// most 1, and negative for a bond that gains from a restructuring.
    pub fn new(flows: CashFlows, writedown: f64) -> Result<Self, InputError> {
        flows.require_only(LongstaffSchwartz::TERMS)?;
        Ok(Self { flows, writedown: check_writedown(writedown)? })
    }

    /// The bond's cash flows.
    pub fn cash_flows(&self) -> &CashFlows {
        &self.flows
    }

    /// Whether a floating coupon was set in the past with no fixing given, so that today's index stands in.
    pub fn lacks_fixing(&self) -> bool {
        let past =
            |floating: Floating| self.flows.periods().iter().any(|period| floating.reset(period) < 0.0);
        self.flows.floating().is_some_and(|floating| floating.fixing().is_none() && past(floating))
    }
}

/// A bond's price and risk numbers.
///
/// A floating note's yield, spread and duration are measured against the fixed bond that pays its
/// forward coupons.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Valuation {
    /// The clean price per 100 of face.
    pub price: Estimate,
    /// The clean price without default.
    pub riskless_price: f64,
    /// The accrued interest per 100.
    pub accrued: f64,
    /// The yield to maturity, as a decimal that compounds as the coupons are paid.
    pub yield_to_maturity: Option<Estimate>,
    /// The yield less the riskless bond's.
    pub spread: Option<Estimate>,
    /// The dirty price's relative fall per unit rise in the riskless bond's yield, in years. It can be negative.
    pub duration: Option<Estimate>,
    /// The same per unit rise in the short rate.
    pub short_rate_duration: Option<Estimate>,
    /// The paper's `Q`: the probability of default by maturity under that maturity's forward measure.
    pub forward_default_probability: Estimate,
    /// The time steps of the finest grid, or the recursion's subperiods.
    pub steps: usize,
    /// Whether the price is within the tolerance.
    pub tolerance_met: bool,
}

impl LongstaffSchwartz {
    /// Values one bond.
    pub fn value(&self, issue: &Issue, method: &Method) -> Result<Valuation, Error> {
        Ok(self.value_all(std::slice::from_ref(issue), method)?.remove(0))
    }

    /// Values any number of the firm's bonds with one solve.
    pub fn value_all(&self, issues: &[Issue], method: &Method) -> Result<Vec<Valuation>, Error> {
        Ok(self.value_in(&[self.today()], issues, method)?.remove(0))
    }

    /// Values every bond in every state with one solve. The result has a list for each state.
    pub fn value_in(
        &self,
        states: &[State],
        issues: &[Issue],
        method: &Method,
    ) -> Result<Vec<Vec<Valuation>>, Error> {
        let models = self.started_in(states)?;
        // Each bond in each state has two groups: its payments, and its probability of default.
        let mut groups = Vec::new();
        for (state, model) in models.iter().enumerate() {
            for issue in issues {
                riskless::check(&issue.flows, &model.rates)?;
                groups.push(model.group(state, issue));
                groups.push(PaymentGroup::probability(state, issue.flows.maturity(), PROBABILITY_WEIGHT));
            }
        }
        let valuation = |losses: &[Sloped<Estimate>], steps: usize, state: usize, index: usize| {
            let model = &models[state];
            let issue = &issues[index];
            let at = 2 * (state * issues.len() + index);
            let whole = model.riskless(&groups[at]);
            let Sloped { value, slope } = whole.written_down(losses[at], issue.writedown);
            let flows = model.projected(&issue.flows);
            let projected = riskless::price_and_slope(&flows, &model.rates, 0.0, model.rates.short_rate());
            let quote =
                Quote::new(&flows, Sloped { value, slope }, Sloped { value: whole.value, ..projected });
            Valuation {
                price: quote.price,
                riskless_price: whole.value - flows.accrued(),
                accrued: flows.accrued(),
                yield_to_maturity: quote.yield_to_maturity,
                spread: quote.spread,
                duration: quote.duration,
                short_rate_duration: Estimate::propagate([value, slope], |[price, slope]| -slope / price),
                forward_default_probability: losses[at + 1].value,
                steps,
                tolerance_met: quote.price.error <= method.tolerance(),
            }
        };
        let all = |losses: &[Sloped<Estimate>], steps: usize| -> Vec<Vec<Valuation>> {
            let in_state =
                |state| (0..issues.len()).map(|index| valuation(losses, steps, state, index)).collect();
            (0..states.len()).map(in_state).collect()
        };
        let excess = |losses: &[Sloped<Estimate>]| {
            let valuations = all(losses, 0).into_iter().flatten();
            let durations = valuations.flat_map(|own| [own.duration, own.short_rate_duration]).flatten();
            durations.map(|years| years.error / duration_tolerance(years.value)).fold(0.0, f64::max)
        };
        let losses = self.losses(states, &groups, method, &excess)?;
        Ok(all(&losses.values, losses.steps))
    }

    /// A floating period's yearly rate. A yield is linear in the short rate, as the paper's Section III uses.
    fn floating_rate(&self, floating: Floating, period: &Period) -> Payment {
        let tenor = floating.tenor();
        let margin = period.margin.unwrap_or(floating.margin());
        let reset = floating.reset(period);
        let zero = self.rates.zero(reset.max(0.0), reset.max(0.0) + tenor);
        let [level, loading] =
            if tenor == 0.0 { [0.0, 1.0] } else { [-zero.log_price(0.0) / tenor, zero.loading() / tenor] };
        // A coupon that is set today is no longer moved by the rate.
        if reset <= 0.0 {
            let index = floating.fixing().unwrap_or(level + loading * self.rates.short_rate());
            return Payment::fixed(period.end, index + margin);
        }
        Payment { time: period.end, fixed: level + margin, floating: loading, reset }
    }

    /// The bond with any floating coupons fixed at their forward rates.
    pub(super) fn projected(&self, flows: &CashFlows) -> CashFlows {
        let Some(floating) = flows.floating() else { return flows.clone() };
        flows.projected(|period| {
            let rate = self.floating_rate(floating, period);
            rate.fixed + rate.floating * self.forward_rate(rate.reset, rate.time)
        })
    }

    /// A bond's payments.
    pub(super) fn group(&self, state: usize, Issue { flows, writedown }: &Issue) -> PaymentGroup {
        let mut payments: Vec<Payment> =
            flows.payments().map(|(time, amount)| Payment::fixed(time, amount)).collect();
        if let Some(floating) = flows.floating() {
            payments.extend(flows.periods().iter().map(|period| {
                let rate = self.floating_rate(floating, period);
                let amount = period.coupon_at(1.0);
                Payment { fixed: amount * rate.fixed, floating: amount * rate.floating, ..rate }
            }));
        }
        if flows.continuous_coupon() > 0.0 {
            // In the cube root of time, default is smooth even for a firm beside its threshold.
            let whole = flows.continuous_coupon() * flows.maturity();
            let stream = |(u, weight): (f64, f64)| {
                Payment::fixed(flows.maturity() * u.powi(3), whole * 3.0 * u * u * weight)
            };
            payments.extend(quadrature::points(0.0, 1.0, 0.2).map(stream));
        }
        PaymentGroup { state, payments, discounted: true, weight: writedown.abs() }
    }
}
