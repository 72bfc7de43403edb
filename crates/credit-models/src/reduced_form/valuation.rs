//! Spreads, yields and probabilities, and every result together.

use credit_instruments::contract::Right;
use credit_math::Estimate;
use credit_math::special::affine_b_square_integral;
use serde::{Deserialize, Serialize};

use super::lattice::Lattice;
use super::lattice_set::Span;
use super::market::Market;
use super::{Risk, Solution};
use crate::{Error, Method};

/// A perpetual's calls and puts are counted for this many years. Much later ones would depend on its horizon.
const PERPETUAL_YEARS: f64 = 50.0;

/// The risk-neutral probabilities, were there no default, that the bond ends after one event and by the next.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Redemption {
    /// The later event's time, in years.
    pub time: f64,
    /// By a call.
    pub call: Estimate,
    /// By a put.
    pub put: Estimate,
}

/// The risk-neutral probabilities, were there no default, that the bond ends early; for a perpetual, within 50 years.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Redemptions {
    /// By a call.
    pub call: Estimate,
    /// By a put.
    pub put: Estimate,
    /// The same for each of the bond's events.
    pub by_event: Vec<Redemption>,
}

/// A bond's price and risk numbers. Prices are clean and per 100 of face, and rates are decimals.
///
/// A perpetual's price without its calls or its spread is infinite if what is left to discount it does not stay above 0.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Valuation {
    /// The price.
    pub price: Estimate,
    /// The accrued interest.
    pub accrued: f64,
    /// The price without the calls and puts.
    pub straight_price: f64,
    /// The price without the spread.
    pub riskless_callable_price: Estimate,
    /// The price without either.
    pub riskless_price: f64,
    /// The straight price less the price: the calls' value less the puts'.
    pub option_price: Estimate,
    /// Today's spread level, continuously compounded.
    pub oas: Estimate,
    /// The constant spread over the curve at which the payments to maturity have this price.
    pub z_spread: Option<Estimate>,
    /// The margin over the forward rates at which a floater's payments have this price.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub discount_margin: Option<Estimate>,
    /// The yield to maturity, compounded as the coupons are paid.
    pub yield_to_maturity: Option<Estimate>,
    /// The yield to the first call that is not make-whole.
    pub yield_to_call: Option<Estimate>,
    /// The lowest yield over maturity and those calls.
    pub yield_to_worst: Option<Estimate>,
    /// Duration, convexity and spread duration.
    pub risk: Risk,
    /// The duration's parts, one for each of [`KEY_RATES`](super::KEY_RATES), in years.
    pub key_rate_durations: Vec<Estimate>,
    /// The price's rise when the rate's volatility rises by 0.01, at today's slope and with the curve held.
    pub vega: Estimate,
    /// The probabilities of a call and of a put.
    pub redemptions: Redemptions,
    /// The risk-neutral probability of default by maturity that the spread implies.
    pub default_probability: Option<Estimate>,
    /// The dates of decision on the finest lattice.
    pub steps: usize,
    /// Whether the price is within the tolerance.
    pub tolerance_met: bool,
}

impl Solution {
    /// The probabilities of a call and of a put.
    pub fn redemptions(&self) -> Redemptions {
        let flows = &self.task.model.flows;
        let events = flows.events();
        let counted =
            if flows.is_perpetual() { flows.event_index(PERPETUAL_YEARS) + 1 } else { events.len() };
        let by_event = self.stage.lattices.map(|lattice: &Lattice| {
            let mut by_event = vec![Vec::new(); events.len()];
            for (opportunity, probability) in
                lattice.exercise_probabilities(Market::at_spread(self.oas().value))
            {
                by_event[opportunity.event].push((opportunity.right, probability));
            }
            by_event
        });
        let total = |right: Right, events: std::ops::Range<usize>| {
            let span = if events.len() == 1 { Span::Period } else { Span::Life };
            let sum = |by_event: &Vec<Vec<(Right, f64)>>| {
                by_event[events.clone()]
                    .iter()
                    .flatten()
                    .filter(|used| used.0 == right)
                    .fold(0.0, |sum, used| sum + used.1)
            };
            by_event.map(sum).probability(span)
        };
        let redemption = |k: usize| Redemption {
            time: events[k].time,
            call: total(Right::Call, k..k + 1),
            put: total(Right::Put, k..k + 1),
        };
        Redemptions {
            call: total(Right::Call, 0..counted),
            put: total(Right::Put, 0..counted),
            by_event: (0..counted).map(redemption).collect(),
        }
    }

    /// The clean price per 100 without the calls and puts, at the same spread. A perpetual's can be infinite.
    pub fn straight_price(&self) -> f64 {
        self.task.model.straight_price_at(self.oas().value).value
    }

    /// The risk-neutral probability of default by maturity, at an intensity of the spread over the
    /// loss; `None` if the spread is mostly negative, or if there is no maturity.
    pub fn default_probability(&self) -> Option<Estimate> {
        if self.task.model.flows.is_perpetual() {
            return None;
        }
        let spread = self.task.model.spread;
        let maturity = self.task.model.flows.maturity();
        let [fixed, exposure] = spread.mean_integral(maturity);
        // 1 − E[exp(−∫ s / loss)], in which the integral is Gaussian.
        let variance = spread.volatility.powi(2) * affine_b_square_integral(spread.mean_reversion, maturity);
        let convexity = 0.5 * variance / (spread.loss * spread.loss);
        let probability =
            |[level]: [f64; 1]| -(convexity - (fixed + exposure * level) / spread.loss).exp_m1();
        Estimate::propagate([self.oas()], probability).filter(|probability| probability.value >= 0.0)
    }

    /// Every result.
    pub fn value(&self) -> Result<Valuation, Error> {
        self.clone().into_finer().results()
    }

    fn results(&self) -> Result<Valuation, Error> {
        let model = &self.task.model;
        let price = self.price();
        let straight_price = model.straight_price_at(self.oas().value);
        let flows = model.cash_flows();
        let of_price = |formula: &dyn Fn(f64) -> Option<f64>| {
            Estimate::propagate([price], |[p]| formula(p).unwrap_or(f64::NAN))
        };
        let riskless = model.riskless();
        let riskless_callable_price = match riskless.check_level(0.0) {
            Ok(_) => riskless.solve(&Method { steps: None, ..self.task.method })?.price(),
            Err(_) => Estimate::exact(f64::INFINITY),
        };
        Ok(Valuation {
            price,
            accrued: flows.accrued(),
            straight_price: straight_price.value,
            riskless_callable_price,
            riskless_price: riskless.straight_price_at(0.0).value,
            option_price: straight_price - price,
            oas: self.oas(),
            z_spread: of_price(&|price| model.z_spread(price)),
            discount_margin: of_price(&|price| model.discount_margin(price)),
            yield_to_maturity: of_price(&|price| flows.yield_to_maturity(price).ok()),
            yield_to_call: of_price(&|price| flows.yield_to_call(price).ok()?),
            yield_to_worst: of_price(&|price| Some(flows.yield_to_worst(price).ok()?.rate)),
            risk: self.risk(),
            key_rate_durations: self.key_rate_durations(),
            vega: self.vega()?,
            redemptions: self.redemptions(),
            default_probability: self.default_probability(),
            steps: self.steps(),
            tolerance_met: self.tolerance_met(),
        })
    }
}
