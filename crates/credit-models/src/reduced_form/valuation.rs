//! Spreads, yields, risk numbers and probabilities.

use std::convert::Infallible;

use credit_instruments::Term;
use credit_instruments::contract::Right;
use credit_math::special::affine_b_square_integral;
use credit_math::{Estimate, InputError};
use serde::{Deserialize, Serialize};

use super::factors::Factors;
use super::lattice::{Lattice, Market};
use super::lattice_set::LatticeSet;
use super::solution::BUMP;
use super::{ReducedForm, Solution};
use crate::Error;
use crate::invert::Search;

/// The maturities of the key rates, in years.
pub const KEY_RATES: [f64; 10] = [0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0, 30.0];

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

/// The risk-neutral probabilities, were there no default, that the bond ends early.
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
    /// The probabilities of a call and of a put.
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
        self.flows
            .payments_after(0.0)
            .map(|(time, amount)| (time, amount * self.rates.zero_price(time)))
            .collect()
    }

    /// The constant, continuously compounded spread at which the payments to maturity are worth `clean` per 100.
    pub fn z_spread(&self, clean: f64) -> Option<f64> {
        let values = self.riskless_values();
        let dirty = clean + self.flows.accrued();
        let price =
            |spread: f64| values.iter().map(|(time, value)| value * (-spread * time).exp()).sum::<f64>();
        let search = Search { guess: 0.01, stride: 0.02, limits: self.levels(), precision: 1e-13 };
        let Ok(spread) = search.root(|spread| Ok::<_, Infallible>((dirty / price(spread)).ln()));
        spread
    }
}

/// The dirty prices after a shift of [`BUMP`] each way.
struct Bumped {
    up: LatticeSet<f64>,
    down: LatticeSet<f64>,
}

impl Bumped {
    fn by(prices: impl Fn(f64) -> LatticeSet<f64>) -> Self {
        Self { up: prices(BUMP), down: prices(-BUMP) }
    }

    /// `(P₋ − P₊) / (2·shift·P)`.
    fn duration(&self, prices: &LatticeSet<f64>) -> Estimate {
        let fall = self.down.zip(&self.up, |down, up| (down - up) / (2.0 * BUMP));
        without_negative_zero(fall.zip(prices, |fall, price| fall / price).sensitivity())
    }

    /// `(P₊ + P₋ − 2P) / (shift²·P)`.
    fn convexity(&self, prices: &LatticeSet<f64>) -> Estimate {
        let sum = self.up.zip(&self.down, |up, down| up + down);
        without_negative_zero(
            sum.zip(prices, |sum, price| (sum - 2.0 * price) / (BUMP * BUMP) / price).sensitivity(),
        )
    }
}

fn without_negative_zero(estimate: Estimate) -> Estimate {
    Estimate::new(estimate.value + 0.0, estimate.error)
}

impl Solution {
    /// The prices when the zero rate of each maturity moves by its `share` of the shift.
    fn bump_rates(&self, share: impl Fn(f64) -> f64) -> Bumped {
        Bumped::by(|shift| {
            self.lattices.prices(Market { spread: self.oas.value, rise: &|time| shift * share(time) })
        })
    }

    /// Duration, convexity and spread duration.
    pub fn risk(&self) -> Risk {
        let parallel = self.bump_rates(|_| 1.0);
        let duration = parallel.duration(&self.prices);
        let convexity = parallel.convexity(&self.prices);
        // Only a make-whole clause or a long-run spread tells the spread from the rate.
        let by_spread = if self.model.spread.long_run_level.is_some() || self.model.flows.has(Term::MakeWhole)
        {
            Bumped::by(|shift| self.lattices.prices(Market::at_spread(self.oas.value + shift)))
                .duration(&self.prices)
        } else {
            duration
        };
        // An implied spread's own error moves a duration by its slope, D² − C.
        let extra_error = (duration.value.powi(2) - convexity.value).abs() * self.oas.error;
        let widened = |years: Estimate| Estimate::new(years.value, years.error + extra_error);
        Risk { duration: widened(duration), convexity, spread_duration: widened(by_spread) }
    }

    /// The duration to a shift in the zero rates that peaks at each of [`KEY_RATES`] and ends at its neighbours, in years.
    pub fn key_rate_durations(&self) -> Vec<Estimate> {
        let duration = |key: usize| {
            if key > 0 && KEY_RATES[key - 1] >= self.model.flows.maturity() {
                return Estimate::exact(0.0);
            }
            self.bump_rates(|time| key_share(key, time)).duration(&self.prices)
        };
        (0..KEY_RATES.len()).map(duration).collect()
    }

    /// The price's rise per 100 when the rate's volatility rises by 0.01, at today's slope and with the curve held.
    pub fn vega(&self) -> Result<Estimate, InputError> {
        let high = self.model.rates.volatility() + BUMP;
        let low = (self.model.rates.volatility() - BUMP).max(0.0);
        let prices = |volatility: f64| {
            let lattices =
                LatticeSet::new(&self.model, &self.contract, volatility, self.lattices.resolution)?;
            Ok::<_, InputError>(lattices.prices(Market::at_spread(self.oas.value)))
        };
        Ok(prices(high)?.zip(&prices(low)?, |up, down| 0.01 * (up - down) / (high - low)).sensitivity())
    }

    /// The probabilities of a call and of a put.
    pub fn redemptions(&self) -> Redemptions {
        let events = self.model.flows.events();
        let by_event = self.lattices.map(|lattice: &Lattice| {
            let mut by_event = vec![Vec::new(); events.len()];
            for (opportunity, probability) in
                lattice.exercise_probabilities(Market::at_spread(self.oas.value))
            {
                by_event[opportunity.event].push((opportunity.right, probability));
            }
            by_event
        });
        let total = |right: Right, events: std::ops::Range<usize>| {
            let sum = |by_event: &Vec<Vec<(Right, f64)>>| {
                by_event[events.clone()]
                    .iter()
                    .flatten()
                    .filter(|used| used.0 == right)
                    .fold(0.0, |sum, used| sum + used.1)
            };
            by_event.map(sum).probability()
        };
        let redemption = |k: usize| Redemption {
            time: events[k].time,
            call: total(Right::Call, k..k + 1),
            put: total(Right::Put, k..k + 1),
        };
        Redemptions {
            call: total(Right::Call, 0..events.len()),
            put: total(Right::Put, 0..events.len()),
            by_event: (0..events.len()).map(redemption).collect(),
        }
    }

    /// The clean price per 100 without the calls and puts, at the same spread.
    pub fn straight_price(&self) -> f64 {
        let spread = self.model.spread;
        let factors = Factors::new(&self.model, self.model.rates.volatility());
        let risky = |(time, value): (f64, f64)| {
            let [fixed, exposure] = spread.mean_integral(time);
            value * (factors.spread_convexity(time) - fixed - exposure * spread.level).exp()
        };
        self.model.riskless_values().into_iter().map(risky).sum::<f64>() - self.model.flows.accrued()
    }

    /// The risk-neutral probability of default by maturity, at an intensity of the spread over the
    /// loss; `None` if the spread is mostly negative.
    pub fn default_probability(&self) -> Option<Estimate> {
        let spread = self.model.spread;
        let maturity = self.model.flows.maturity();
        let [fixed, exposure] = spread.mean_integral(maturity);
        // 1 − E[exp(−∫ s / loss)], in which the integral is Gaussian.
        let variance = spread.volatility.powi(2) * affine_b_square_integral(spread.mean_reversion, maturity);
        let convexity = 0.5 * variance / (spread.loss * spread.loss);
        let probability =
            |[level]: [f64; 1]| -(convexity - (fixed + exposure * level) / spread.loss).exp_m1();
        Estimate::propagate([self.oas], probability).filter(|probability| probability.value >= 0.0)
    }

    /// Every result.
    pub fn value(&self) -> Result<Valuation, Error> {
        let model = &self.model;
        let price = self.price();
        let straight_price = self.straight_price();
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
