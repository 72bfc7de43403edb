//! Spreads, yields, risk numbers and probabilities.

use credit_math::{Estimate, InputError, quadrature, roots};
use serde::{Deserialize, Serialize};

use super::factors::Factors;
use super::lattice::Market;
use super::solution::Stack;
use super::{ReducedForm, Solution};
use crate::Error;

/// The maturities of the key rates, in years.
pub const KEY_RATES: [f64; 10] = [0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0, 30.0];

/// The shift behind each derivative: one basis point, each way.
const BUMP: f64 = 1e-4;

/// The dirty price's sensitivities, with the spread level held.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Risk {
    /// Its relative fall per unit rise in every continuously compounded zero rate, in years.
    pub duration: Estimate,
    /// Its second derivative in that rise over the price, in years squared.
    pub convexity: Estimate,
    /// Its relative fall per unit rise in the spread level, in years.
    pub spread_duration: Estimate,
}

/// The risk-neutral chances, were there no default, that the bond ends after one event and by the next.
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

/// The risk-neutral chances, were there no default, that the bond ends early.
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
    /// The yield to maturity, compounded as the coupons are paid.
    pub yield_to_maturity: Option<Estimate>,
    /// The yield to the first call that is not make-whole.
    pub yield_to_call: Option<Estimate>,
    /// The lowest yield over maturity and those calls.
    pub yield_to_worst: Option<Estimate>,
    /// Duration, convexity and spread duration.
    pub risk: Risk,
    /// The duration's parts, one for each of [`KEY_RATES`], in years.
    pub key_rate_durations: Vec<Estimate>,
    /// The price's rise when the rate's volatility rises by 0.01, at today's slope and with the curve held.
    pub vega: Estimate,
    /// The chances of a call and of a put.
    pub redemptions: Redemptions,
    /// The risk-neutral probability of default by maturity that the spread implies.
    pub default_probability: Option<Estimate>,
    /// The dates of decision on the finest lattice.
    pub steps: usize,
    /// Whether the price is within the tolerance.
    pub tolerance_met: bool,
}

/// Key rate `key`'s share of a shift at `time`. The shares add up to 1.
fn key_share(key: usize, time: f64) -> f64 {
    let toward =
        |other: Option<&f64>| other.map_or(1.0, |other| ((time - other) / (KEY_RATES[key] - other)).max(0.0));
    toward(KEY_RATES.get(if time < KEY_RATES[key] { key.wrapping_sub(1) } else { key + 1 }))
}

impl ReducedForm {
    /// Each payment to maturity: its time and its riskless value.
    fn riskless_values(&self) -> Vec<(f64, f64)> {
        let (flows, rate) = (&self.flows, self.flows.continuous_coupon());
        let stream =
            (rate > 0.0).then(|| quadrature::points(0.0, flows.maturity(), 0.5)).into_iter().flatten();
        let payments = flows.payments().chain(stream.map(|(time, weight)| (time, rate * weight)));
        payments.map(|(time, amount)| (time, amount * self.rates.zero_price(time))).collect()
    }

    /// The constant, continuously compounded spread at which the payments to maturity are worth `clean` per 100.
    pub fn z_spread(&self, clean: f64) -> Option<f64> {
        let (values, dirty) = (self.riskless_values(), clean + self.flows.accrued());
        let price =
            |spread: f64| values.iter().map(|(time, value)| value * (-spread * time).exp()).sum::<f64>();
        roots::increasing(|spread| (dirty / price(spread)).ln(), 0.01, 0.02, self.levels(), 1e-13).ok()
    }
}

impl Solution {
    /// A number made from each lattice's prices, which may not be finite where the price is tiny.
    fn relative(&self, formula: impl Fn(usize) -> f64) -> Estimate {
        let estimate = self.stack.estimate(|k| formula(k) / self.prices[k]);
        Estimate::new(estimate.value + 0.0, estimate.error)
    }

    fn fall(&self, prices: impl Fn(f64) -> Vec<f64>) -> (Estimate, [Vec<f64>; 2]) {
        let [up, down] = [BUMP, -BUMP].map(prices);
        (self.relative(|k| (down[k] - up[k]) / (2.0 * BUMP)), [up, down])
    }

    /// Duration, convexity and spread duration.
    pub fn risk(&self) -> Risk {
        let (level, model) = (self.oas.value, &self.model);
        let (duration, [up, down]) = self.fall(|by| self.stack.prices(level, &|_| by));
        let convexity = self.relative(|k| (up[k] + down[k] - 2.0 * self.prices[k]) / (BUMP * BUMP));
        // Only a make-whole clause or a long-run spread tells the spread from the rate.
        let differs = model.spread.long_run_level.is_some()
            || model.flows.events().iter().any(|event| event.make_whole.is_some());
        let by_spread =
            if differs { self.fall(|by| self.stack.prices(level + by, &|_| 0.0)).0 } else { duration };
        // An implied spread's own error moves a duration by its slope.
        let doubt = (duration.value.powi(2) - convexity.value).abs() * self.oas.error;
        let [duration, spread_duration] =
            [duration, by_spread].map(|years| Estimate::new(years.value, years.error + doubt));
        Risk { duration, convexity, spread_duration }
    }

    /// The duration to a shift in the zero rates that peaks at each of [`KEY_RATES`] and ends at its neighbours, in years.
    pub fn key_rate_durations(&self) -> Vec<Estimate> {
        let duration = |key: usize| {
            if key > 0 && KEY_RATES[key - 1] >= self.model.flows.maturity() {
                return Estimate::exact(0.0);
            }
            self.fall(|by| self.stack.prices(self.oas.value, &|time| by * key_share(key, time))).0
        };
        (0..KEY_RATES.len()).map(duration).collect()
    }

    /// The price's rise per 100 when the rate's volatility rises by 0.01, at today's slope and with the curve held.
    pub fn vega(&self) -> Result<Estimate, InputError> {
        let volatility = self.model.rates.volatility();
        let ends = [volatility + BUMP, (volatility - BUMP).max(0.0)];
        let prices = |volatility: f64| {
            Stack::new(&self.model, volatility, self.stack.fineness)
                .map(|stack| stack.prices(self.oas.value, &|_| 0.0))
        };
        let [up, down] = [prices(ends[0])?, prices(ends[1])?];
        Ok(self.stack.estimate(|k| 0.01 * (up[k] - down[k]) / (ends[0] - ends[1])))
    }

    /// The chances of a call and of a put.
    pub fn redemptions(&self) -> Redemptions {
        let events = self.model.flows.events();
        let by_event = |lattice: &super::lattice::Lattice| {
            let mut chances = vec![[0.0; 2]; events.len()];
            for (right, chance) in lattice.exercises(Market { spread: self.oas.value, rise: &|_| 0.0 }) {
                let event =
                    events.partition_point(|event| event.time < right.paid - 1e-8).min(events.len() - 1);
                chances[event][usize::from(!right.is_call)] += chance;
            }
            chances
        };
        let chances: Vec<Vec<[f64; 2]>> = self.stack.lattices.iter().map(by_event).collect();
        let both = |span: std::ops::Range<usize>| {
            let total = |k: usize, way: usize| chances[k][span.clone()].iter().map(|pair| pair[way]).sum();
            [0, 1].map(|way| self.stack.chance(|k| total(k, way)))
        };
        let redemption = |(k, event): (usize, &credit_instruments::Event)| {
            let [call, put] = both(k..k + 1);
            Redemption { time: event.time, call, put }
        };
        let [call, put] = both(0..events.len());
        Redemptions { call, put, by_event: events.iter().enumerate().map(redemption).collect() }
    }

    /// The clean price per 100 without the calls and puts, at the same spread.
    pub fn straight_price(&self) -> f64 {
        let (spread, factors) = (self.model.spread, Factors::new(&self.model, self.model.rates.volatility()));
        let risky = |(time, value): (f64, f64)| {
            let ([fixed, exposure], [own, cross]) =
                (spread.mean_integral(time), factors.spread_convexity(time));
            value * (own + cross - fixed - exposure * spread.level).exp()
        };
        self.model.riskless_values().into_iter().map(risky).sum::<f64>() - self.model.flows.accrued()
    }

    /// The risk-neutral probability of default by maturity, at an intensity of the spread over the
    /// loss; `None` if the spread is mostly negative.
    pub fn default_probability(&self) -> Option<Estimate> {
        let (spread, maturity) = (self.model.spread, self.model.flows.maturity());
        let ([fixed, exposure], loss) = (spread.mean_integral(maturity), spread.loss);
        let convexity = Factors::new(&self.model, 0.0).spread_convexity(maturity)[0] / (loss * loss);
        let chance = |[level]: [f64; 1]| -(convexity - (fixed + exposure * level) / loss).exp_m1();
        Estimate::propagate([self.oas], chance).filter(|chance| chance.value >= 0.0)
    }

    /// Every result.
    pub fn value(&self) -> Result<Valuation, Error> {
        let (model, price, straight_price) = (&self.model, self.price(), self.straight_price());
        let flows = &model.flows;
        let of_price = |formula: &dyn Fn(f64) -> Option<f64>| {
            Estimate::propagate([price], |[p]| formula(p).unwrap_or(f64::NAN))
        };
        let riskless = ReducedForm { spread: super::Spread::constant(0.0), ..model.clone() };
        let riskless = riskless.solve(&crate::Method::default().with_tolerance(self.tolerance)?)?;
        Ok(Valuation {
            price,
            accrued: flows.accrued(),
            straight_price,
            riskless_callable_price: riskless.price(),
            riskless_price: riskless.straight_price(),
            option_price: Estimate::exact(straight_price) - price,
            oas: self.oas,
            z_spread: of_price(&|price| model.z_spread(price)),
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
