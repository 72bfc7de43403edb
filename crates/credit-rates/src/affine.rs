//! The two-factor affine short rate of Duffie, Pedersen and Singleton (2003).

use credit_math::special::decay;
use credit_math::{Allowed, InputError};
use serde::{Deserialize, Serialize};

use crate::stored::StoredAffine;

const RATE: Allowed = Allowed::above(-1.0).below(1.0).as_rate();
const SPEED: Allowed = Allowed::at_least(0.0).at_most(20.0);
const LOADING: Allowed = Allowed::at_least(-0.1).at_most(0.1);
const LEVEL: Allowed = Allowed::at_least(0.0).at_most(1e6);

/// The parameters, in decimals. Under the actual measure
///
/// ```text
/// dv = Kvv (θv − v) dt + √v dW₁
/// dr = [Krv (θv − v) + Krr (θr − r)] dt + √v (Σrv dW₁ + Σrr dW₂)
/// ```
///
/// and under the risk-neutral one the rate's drift also has `−Σrr·λ·v`. The default is their estimate
/// from dollar swap rates of 1987 to 1999, in which `v` is a pure number near 100.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct AffineParameters {
    /// Krr, per year.
    pub mean_reversion: f64,
    /// θr.
    pub long_run_rate: f64,
    /// Σrr.
    pub volatility: f64,
    /// λ.
    pub risk_price: f64,
    /// Kvv, per year.
    pub variance_reversion: f64,
    /// θv.
    pub long_run_variance: f64,
    /// Krv.
    pub drift_loading: f64,
    /// Σrv.
    pub shock_loading: f64,
}

impl Default for AffineParameters {
    fn default() -> Self {
        Self {
            mean_reversion: 0.34,
            long_run_rate: 0.0568,
            volatility: 0.0011,
            risk_price: -0.076,
            variance_reversion: 0.0047,
            long_run_variance: 107.4,
            drift_loading: -0.00027,
            shock_loading: 0.00044,
        }
    }
}

/// A probability measure.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Measure {
    /// The one that prices.
    RiskNeutral,
    /// The one that generates data.
    Actual,
}

/// Checked parameters with today's state.
///
/// ```
/// use credit_rates::{AffineParameters, AffineRates};
///
/// let rates = AffineRates::new(AffineParameters::default(), 0.0511, 107.4)?;
/// assert!((rates.swap_rate(10.0)? - 0.0725).abs() < 5e-5);
/// # Ok::<(), credit_rates::InputError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "StoredAffine")]
pub struct AffineRates {
    parameters: AffineParameters,
    short_rate: f64,
    variance: f64,
}

/// The solution of the Riccati equations, for every term up to a horizon.
#[derive(Debug, Clone)]
pub struct Exponents {
    step: f64,
    /// `[A, Bv]` and their slopes at each step.
    table: Vec<[[f64; 2]; 2]>,
    rate_weight: f64,
    speed: f64,
}

impl Exponents {
    /// `[A, Bv, Br]`, such that the expectation is `exp(A − Bv·v − Br·r)`. A term past the horizon is extrapolated.
    pub fn at(&self, term: f64) -> [f64; 3] {
        let cell = ((term / self.step) as usize).min(self.table.len() - 2);
        let (t, [from, slope], [to, end_slope]) =
            (term / self.step - cell as f64, self.table[cell], self.table[cell + 1]);
        let hermite = |k: usize| {
            let rise = to[k] - from[k];
            from[k]
                + t * rise
                + t * (1.0 - t)
                    * ((1.0 - t) * (self.step * slope[k] - rise) - t * (self.step * end_slope[k] - rise))
        };
        [hermite(0), hermite(1), self.rate_weight * decay(self.speed, term)]
    }

    /// The swap rate with half-yearly payments, counted back from `maturity`, at the state `[v, r]`.
    fn swap_rate(&self, maturity: f64, [variance, rate]: [f64; 2]) -> f64 {
        let zero = |term: f64| {
            Some(self.at(term))
                .map_or(0.0, |[a, by_variance, by_rate]| (a - by_variance * variance - by_rate * rate).exp())
        };
        let ends = (0..).map(|k| maturity - 0.5 * f64::from(k)).take_while(|&end| end > 1e-9);
        (1.0 - zero(maturity)) / ends.map(|end| end.min(0.5) * zero(end)).sum::<f64>()
    }
}

impl AffineRates {
    /// The model at today's `short_rate` and `variance` factor.
    pub fn new(parameters: AffineParameters, short_rate: f64, variance: f64) -> Result<Self, InputError> {
        let checks = [
            ("rates.short_rate", short_rate, RATE),
            ("rates.mean_reversion", parameters.mean_reversion, SPEED),
            ("rates.long_run_rate", parameters.long_run_rate, RATE),
            ("rates.volatility", parameters.volatility, Allowed::at_least(0.0).at_most(0.1).as_rate()),
            ("rates.risk_price", parameters.risk_price, Allowed::at_least(-100.0).at_most(100.0)),
            ("rates.variance.level", variance, LEVEL),
            ("rates.variance.mean_reversion", parameters.variance_reversion, SPEED),
            ("rates.variance.long_run_level", parameters.long_run_variance, LEVEL),
            ("rates.variance.drift_loading", parameters.drift_loading, LOADING),
            ("rates.variance.shock_loading", parameters.shock_loading, LOADING),
        ];
        checks.into_iter().try_for_each(|(field, value, allowed)| allowed.check(field, value).map(drop))?;
        let rate_volatility = parameters.volatility.hypot(parameters.shock_loading)
            * variance.max(parameters.long_run_variance).sqrt();
        if rate_volatility >= 0.25 {
            let found = format!("such that the short rate's volatility is {rate_volatility:.2}");
            return Err(InputError::new(
                "rates.volatility",
                found,
                "such that it is below 0.25; the paper's 0.11 is in percent, so write 0.0011",
            ));
        }
        Ok(Self { parameters, short_rate, variance })
    }

    /// The model at the state that gives two swap rates, each a tenor in years and a half-yearly rate.
    pub fn from_swap_rates(parameters: AffineParameters, swaps: [(f64, f64); 2]) -> Result<Self, InputError> {
        for (tenor, rate) in swaps {
            Allowed::at_least(0.01).at_most(50.0).check("a swap's tenor", tenor)?;
            RATE.check("a swap rate", rate)?;
        }
        let start = Self::new(parameters, swaps[0].1, parameters.long_run_variance)?;
        let exponents = start.exponents(Measure::RiskNeutral, [0.0, 1.0], swaps[0].0.max(swaps[1].0))?;
        let gaps = |state: [f64; 2]| swaps.map(|(tenor, rate)| exponents.swap_rate(tenor, state) - rate);
        let mut state = [start.variance, start.short_rate];
        for _ in 0..30 {
            let ([a, b], by_variance, by_rate) =
                (gaps(state), gaps([state[0] + 1e-3, state[1]]), gaps([state[0], state[1] + 1e-7]));
            if a.abs().max(b.abs()) < 1e-13 && state[0] >= 0.0 {
                return Self::new(parameters, state[1], state[0]);
            }
            let ([p, q], [r, s]) =
                ([by_variance[0] - a, by_variance[1] - b], [by_rate[0] - a, by_rate[1] - b]);
            state = [
                state[0] - 1e-3 * (a * s - b * r) / (p * s - q * r),
                state[1] - 1e-7 * (b * p - a * q) / (p * s - q * r),
            ];
        }
        let found = format!("{} at {} years and {} at {}", swaps[0].1, swaps[0].0, swaps[1].1, swaps[1].0);
        Err(InputError::new(
            "the pair of swap rates",
            found,
            "one that a variance factor of 0 or more gives under these parameters",
        ))
    }

    /// The parameters.
    pub fn parameters(&self) -> &AffineParameters {
        &self.parameters
    }

    /// Today's short rate.
    pub fn short_rate(&self) -> f64 {
        self.short_rate
    }

    /// Today's variance factor.
    pub fn variance(&self) -> f64 {
        self.variance
    }

    /// `[a, b]`, such that the short rate's drift is `a + b·v − Krr·r`.
    pub fn drift(&self, measure: Measure) -> [f64; 2] {
        let p = &self.parameters;
        let premium = if measure == Measure::RiskNeutral { p.volatility * p.risk_price } else { 0.0 };
        [
            p.drift_loading * p.long_run_variance + p.mean_reversion * p.long_run_rate,
            -p.drift_loading - premium,
        ]
    }

    /// The expectation of `exp(−∫ (a·v + b·r))` for the `weights` `[a, b]`, by Runge–Kutta.
    pub fn exponents(
        &self,
        measure: Measure,
        weights: [f64; 2],
        horizon: f64,
    ) -> Result<Exponents, InputError> {
        let (p, [constant, by_variance]) = (&self.parameters, self.drift(measure));
        let horizon = Allowed::at_least(0.0).at_most(200.0).check("the maturity", horizon)?.max(0.01);
        let count = (horizon * (20.0 + 20.0 * p.mean_reversion.max(p.variance_reversion))).ceil() as usize;
        let slope = |term: f64, [_, own]: [f64; 2]| {
            let rate = weights[1] * decay(p.mean_reversion, term);
            let convexity = 0.5 * ((own + p.shock_loading * rate).powi(2) + (p.volatility * rate).powi(2));
            [
                -p.variance_reversion * p.long_run_variance * own - constant * rate,
                weights[0] - p.variance_reversion * own + by_variance * rate - convexity,
            ]
        };
        let (step, mut table) = (horizon / count as f64, vec![[[0.0; 2], slope(0.0, [0.0; 2])]]);
        for k in 0..count {
            let [here, first] = table[k];
            let after = |share: f64, along: [f64; 2]| {
                slope((k as f64 + share) * step, [0, 1].map(|i| here[i] + share * step * along[i]))
            };
            let second = after(0.5, first);
            let third = after(0.5, second);
            let fourth = after(1.0, third);
            let next =
                [0, 1].map(|i| here[i] + step * (first[i] + 2.0 * (second[i] + third[i]) + fourth[i]) / 6.0);
            if next[1].is_nan() || next[1].abs() * step > 0.2 {
                let found = format!("such that a zero's price explodes at {:.1} years", k as f64 * step);
                return Err(InputError::new(
                    "the variance factor's effect on the discount rate",
                    found,
                    "smaller; check the loadings and their units",
                ));
            }
            table.push([next, slope((k + 1) as f64 * step, next)]);
        }
        Ok(Exponents { step, table, rate_weight: weights[1], speed: p.mean_reversion })
    }

    /// Today's price of 1 at `maturity`.
    pub fn zero_price(&self, maturity: f64) -> Result<f64, InputError> {
        let [a, by_variance, by_rate] =
            self.exponents(Measure::RiskNeutral, [0.0, 1.0], maturity)?.at(maturity);
        Ok((a - by_variance * self.variance - by_rate * self.short_rate).exp())
    }

    /// The par rate of a swap with half-yearly fixed payments.
    pub fn swap_rate(&self, maturity: f64) -> Result<f64, InputError> {
        Allowed::above(1e-9).check("the maturity", maturity)?;
        Ok(self
            .exponents(Measure::RiskNeutral, [0.0, 1.0], maturity)?
            .swap_rate(maturity, [self.variance, self.short_rate]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ShortRate;

    #[test]
    fn the_variance_alone_is_cox_ingersoll_and_ross() {
        let parameters =
            AffineParameters { variance_reversion: 0.4, long_run_variance: 5.0, ..Default::default() };
        let [a, by_variance, _] = AffineRates::new(parameters, 0.0, 3.0)
            .unwrap()
            .exponents(Measure::Actual, [0.01, 0.0], 10.0)
            .unwrap()
            .at(7.31);
        let cir =
            ShortRate::cir(0.03).mean_reversion(0.4).long_run_rate(0.05).volatility(0.1).build().unwrap();
        assert!(((a - 3.0 * by_variance).exp() - cir.zero_price(7.31)).abs() < 1e-9);
    }

    #[test]
    fn two_swap_rates_give_back_their_state() {
        let rates = AffineRates::new(AffineParameters::default(), 0.021, 63.0).unwrap();
        let found = AffineRates::from_swap_rates(
            rates.parameters,
            [2.0, 10.0].map(|tenor| (tenor, rates.swap_rate(tenor).unwrap())),
        )
        .unwrap();
        assert!((found.variance - 63.0).abs() < 1e-6 && (found.short_rate - 0.021).abs() < 1e-9);
        assert!(AffineRates::from_swap_rates(rates.parameters, [(2.0, 0.1), (10.0, 0.0)]).is_err());
        assert!(AffineRates::from_swap_rates(rates.parameters, [(2.0, 0.04), (2.0, 0.05)]).is_err());
    }
}
