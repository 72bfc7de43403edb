//! The two-factor affine short rate of Duffie, Pedersen and Singleton (2003).

use credit_math::special::affine_b;
use credit_math::{Allowed, InputError};
use serde::{Deserialize, Serialize};

use crate::allowed::{self, RATE};
use crate::curve::SAME_TIME;

/// The weights of `v` and `r` in a riskless zero's discount rate.
const RISKLESS: [f64; 2] = [0.0, 1.0];
/// Runge–Kutta steps a year, and as many again for each unit of the faster mean reversion. That keeps `κ·step` within 0.05.
const STEPS_PER_YEAR: f64 = 20.0;
/// Past this, `Bv` times the step shows that the solution is on its way to a pole.
const EXPLODING: f64 = 0.2;
/// Swap rates are nearly linear in the state, so a pair that takes more of Newton's steps has no solution.
const NEWTON_STEPS: usize = 30;
/// The steps of its differences, about 1e-5 of a usual `v` and 1e-6 of a usual `r`.
const VARIANCE_BUMP: f64 = 1e-3;
const RATE_BUMP: f64 = 1e-7;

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

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredAffine {
    #[serde(default)]
    parameters: AffineParameters,
    short_rate: f64,
    variance: f64,
}

impl TryFrom<StoredAffine> for AffineRates {
    type Error = InputError;

    fn try_from(stored: StoredAffine) -> Result<Self, InputError> {
        Self::new(stored.parameters, stored.short_rate, stored.variance)
    }
}

/// `[A, Bv]` at one term, and their derivatives in it.
#[derive(Debug, Clone, Copy)]
struct Node {
    value: [f64; 2],
    slope: [f64; 2],
}

/// The solution of the Riccati equations for every term up to a horizon, by Hermite's cubics between Runge–Kutta steps.
#[derive(Debug, Clone)]
pub struct Exponents {
    step: f64,
    table: Vec<Node>,
    rate_weight: f64,
    speed: f64,
}

impl Exponents {
    /// `[A, Bv, Br]`, such that the expectation is `exp(A − Bv·v − Br·r)`. A term past the horizon is extrapolated.
    pub fn at(&self, term: f64) -> [f64; 3] {
        let cell = ((term / self.step) as usize).min(self.table.len() - 2);
        let t = term / self.step - cell as f64;
        let (from, to) = (self.table[cell], self.table[cell + 1]);
        let hermite = |k: usize| {
            let rise = to.value[k] - from.value[k];
            let bow = (1.0 - t) * (self.step * from.slope[k] - rise) - t * (self.step * to.slope[k] - rise);
            from.value[k] + t * rise + t * (1.0 - t) * bow
        };
        [hermite(0), hermite(1), self.rate_weight * affine_b(self.speed, term)]
    }

    fn zero_price(&self, term: f64, variance: f64, rate: f64) -> f64 {
        let [a, by_variance, by_rate] = self.at(term);
        (a - by_variance * variance - by_rate * rate).exp()
    }

    /// The swap rate with half-yearly payments, counted back from `maturity`.
    fn swap_rate(&self, maturity: f64, variance: f64, rate: f64) -> f64 {
        let zero = |term: f64| self.zero_price(term, variance, rate);
        let ends = (0..).map(|k| maturity - 0.5 * f64::from(k)).take_while(|&end| end > SAME_TIME);
        (1.0 - zero(maturity)) / ends.map(|end| end.min(0.5) * zero(end)).sum::<f64>()
    }
}

impl AffineRates {
    /// The model at today's `short_rate` and `variance` factor.
    pub fn new(parameters: AffineParameters, short_rate: f64, variance: f64) -> Result<Self, InputError> {
        RATE.check("rates.short_rate", short_rate)?;
        allowed::AFFINE_SPEED.check("rates.mean_reversion", parameters.mean_reversion)?;
        RATE.check("rates.long_run_rate", parameters.long_run_rate)?;
        allowed::AFFINE_VOLATILITY.check("rates.volatility", parameters.volatility)?;
        allowed::AFFINE_RISK_PRICE.check("rates.risk_price", parameters.risk_price)?;
        allowed::AFFINE_LEVEL.check("rates.variance.level", variance)?;
        allowed::AFFINE_SPEED.check("rates.variance.mean_reversion", parameters.variance_reversion)?;
        allowed::AFFINE_LEVEL.check("rates.variance.long_run_level", parameters.long_run_variance)?;
        allowed::AFFINE_LOADING.check("rates.variance.drift_loading", parameters.drift_loading)?;
        allowed::AFFINE_LOADING.check("rates.variance.shock_loading", parameters.shock_loading)?;
        let rate_volatility = parameters.volatility.hypot(parameters.shock_loading)
            * variance.max(parameters.long_run_variance).sqrt();
        if rate_volatility >= 0.25 {
            let found = format!("such that the short rate's volatility is {rate_volatility:.2}");
            let allowed = "such that it is below 0.25; the paper's 0.11 is in percent, so write 0.0011";
            return Err(InputError::new("rates.volatility", found, allowed));
        }
        Ok(Self { parameters, short_rate, variance })
    }

    /// The model at the state that gives two swap rates, each a tenor in years and a half-yearly rate.
    pub fn from_swap_rates(parameters: AffineParameters, swaps: [(f64, f64); 2]) -> Result<Self, InputError> {
        for (tenor, rate) in swaps {
            allowed::SWAP_TENOR.check("a swap's tenor", tenor)?;
            RATE.check("a swap rate", rate)?;
        }
        let [(first_tenor, first_rate), (second_tenor, second_rate)] = swaps;
        let start = Self::new(parameters, first_rate, parameters.long_run_variance)?;
        let exponents = start.exponents(Measure::RiskNeutral, RISKLESS, first_tenor.max(second_tenor))?;
        let gaps = |v: f64, r: f64| swaps.map(|(tenor, quoted)| exponents.swap_rate(tenor, v, r) - quoted);
        let Self { mut variance, mut short_rate, .. } = start;
        for _ in 0..NEWTON_STEPS {
            let gap = gaps(variance, short_rate);
            if gap[0].abs().max(gap[1].abs()) < 1e-13 && variance >= 0.0 {
                return Self::new(parameters, short_rate, variance);
            }
            // Cramer's rule, on each swap's change under each bump.
            let change = |bumped: [f64; 2]| [bumped[0] - gap[0], bumped[1] - gap[1]];
            let by_variance = change(gaps(variance + VARIANCE_BUMP, short_rate));
            let by_rate = change(gaps(variance, short_rate + RATE_BUMP));
            let determinant = |a: [f64; 2], b: [f64; 2]| a[0] * b[1] - a[1] * b[0];
            variance -= VARIANCE_BUMP * determinant(gap, by_rate) / determinant(by_variance, by_rate);
            short_rate -= RATE_BUMP * determinant(by_variance, gap) / determinant(by_variance, by_rate);
        }
        let found = format!("{first_rate} at {first_tenor} years and {second_rate} at {second_tenor}");
        let allowed = "one that a variance factor of 0 or more gives under these parameters";
        Err(InputError::new("the pair of swap rates", found, allowed))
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
        let constant = p.drift_loading * p.long_run_variance + p.mean_reversion * p.long_run_rate;
        [constant, -p.drift_loading - premium]
    }

    /// The expectation of `exp(−∫ (a·v + b·r))` for the `weights` `[a, b]`. With the [drift](Self::drift) `c + d·v − Krr·r`,
    /// `Br = b (1 − e^(−Krr·τ))/Krr`, `A′ = −Kvv θv Bv − c Br` and `Bv′ = a − Kvv Bv + d Br − ½ (Bv + Σrv Br)² − ½ (Σrr Br)²`.
    pub fn exponents(
        &self,
        measure: Measure,
        weights: [f64; 2],
        horizon: f64,
    ) -> Result<Exponents, InputError> {
        let p = &self.parameters;
        let [constant, by_variance] = self.drift(measure);
        let [variance_weight, rate_weight] = weights;
        let horizon = Allowed::at_least(0.0).at_most(200.0).check("the maturity", horizon)?.max(0.01);
        let per_year = STEPS_PER_YEAR + STEPS_PER_YEAR * p.mean_reversion.max(p.variance_reversion);
        let count = (horizon * per_year).ceil() as usize;
        let slope = |term: f64, [_, own]: [f64; 2]| {
            let rate = rate_weight * affine_b(p.mean_reversion, term);
            let convexity = 0.5 * ((own + p.shock_loading * rate).powi(2) + (p.volatility * rate).powi(2));
            let intercept = -p.variance_reversion * p.long_run_variance * own - constant * rate;
            [intercept, variance_weight - p.variance_reversion * own + by_variance * rate - convexity]
        };
        let step = horizon / count as f64;
        let mut table = vec![Node { value: [0.0; 2], slope: slope(0.0, [0.0; 2]) }];
        for k in 0..count {
            let Node { value: here, slope: first } = table[k];
            let after = |share: f64, along: [f64; 2]| {
                slope((k as f64 + share) * step, [0, 1].map(|i| here[i] + share * step * along[i]))
            };
            let second = after(0.5, first);
            let third = after(0.5, second);
            let fourth = after(1.0, third);
            let next =
                [0, 1].map(|i| here[i] + step * (first[i] + 2.0 * (second[i] + third[i]) + fourth[i]) / 6.0);
            if next[1].is_nan() || next[1].abs() * step > EXPLODING {
                let found = format!("such that a zero's price explodes at {:.1} years", k as f64 * step);
                let field = "the variance factor's effect on the discount rate";
                return Err(InputError::new(field, found, "smaller; check the loadings and their units"));
            }
            table.push(Node { value: next, slope: slope((k + 1) as f64 * step, next) });
        }
        Ok(Exponents { step, table, rate_weight, speed: p.mean_reversion })
    }

    /// Today's price of 1 at `maturity`.
    pub fn zero_price(&self, maturity: f64) -> Result<f64, InputError> {
        let exponents = self.exponents(Measure::RiskNeutral, RISKLESS, maturity)?;
        Ok(exponents.zero_price(maturity, self.variance, self.short_rate))
    }

    /// The par rate of a swap with half-yearly fixed payments.
    pub fn swap_rate(&self, maturity: f64) -> Result<f64, InputError> {
        Allowed::above(SAME_TIME).check("the maturity", maturity)?;
        let exponents = self.exponents(Measure::RiskNeutral, RISKLESS, maturity)?;
        Ok(exponents.swap_rate(maturity, self.variance, self.short_rate))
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
        let rates = AffineRates::new(parameters, 0.0, 3.0).unwrap();
        let [a, by_variance, _] = rates.exponents(Measure::Actual, [0.01, 0.0], 10.0).unwrap().at(7.31);
        let cir =
            ShortRate::cir(0.03).mean_reversion(0.4).long_run_rate(0.05).volatility(0.1).build().unwrap();
        assert!(((a - 3.0 * by_variance).exp() - cir.zero_price(7.31)).abs() < 1e-9);
    }

    #[test]
    fn two_swap_rates_give_back_their_state() {
        let rates = AffineRates::new(AffineParameters::default(), 0.021, 63.0).unwrap();
        let swaps = [2.0, 10.0].map(|tenor| (tenor, rates.swap_rate(tenor).unwrap()));
        let found = AffineRates::from_swap_rates(rates.parameters, swaps).unwrap();
        assert!((found.variance - 63.0).abs() < 1e-6 && (found.short_rate - 0.021).abs() < 1e-9);
        assert!(AffineRates::from_swap_rates(rates.parameters, [(2.0, 0.1), (10.0, 0.0)]).is_err());
        assert!(AffineRates::from_swap_rates(rates.parameters, [(2.0, 0.04), (2.0, 0.05)]).is_err());
    }
}
