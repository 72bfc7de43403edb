//! The short spread, and the zeros that it discounts.

use credit_instruments::contract::Payment;
use credit_instruments::{CashFlows, Term};
use credit_math::special::{affine_b, affine_b_integral, affine_b_square_integral};
use credit_math::{Allowed, InputError};
use credit_rates::{AffineRates, Exponents, Measure};
use serde::{Deserialize, Serialize};

const RATE: Allowed = Allowed::above(-1.0).below(1.0).as_rate();
const SPEED: Allowed = Allowed::at_least(0.0).at_most(1000.0);
const VOLATILITY: Allowed = Allowed::at_least(0.0).below(0.5).as_rate();

/// The short spread `s = α + βv·v + βr·r + u`, in decimals (equations 8 to 10).
///
/// Under the actual measure `du = −K·u dt + Σ dW`. Under the risk-neutral one the drift is
/// `−Σ·λ₀ − (K + Σ·λ₁)u`. The default is a spread that never moves.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SpreadProcess {
    /// α.
    pub constant: f64,
    /// βr.
    pub rate_loading: f64,
    /// βv.
    pub variance_loading: f64,
    /// K, per year.
    pub mean_reversion: f64,
    /// Σ, per root year.
    pub volatility: f64,
    /// λ₀.
    pub risk_price: f64,
    /// λ₁.
    pub risk_price_slope: f64,
}

/// What a further bond adds to its issuer's benchmark spread: `dη = κ(ϑ − η)dt + σ dξ` (equation 11).
///
/// As in the paper, it reverts under the risk-neutral measure at the benchmark's speed, so the two are one factor.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Idiosyncratic {
    /// ϑ.
    pub long_run_level: f64,
    /// κ, per year.
    pub mean_reversion: f64,
    /// σ, per root year.
    pub volatility: f64,
}

impl Idiosyncratic {
    pub(super) fn check(&self) -> Result<(), InputError> {
        RATE.check("idiosyncratic.long_run_level", self.long_run_level)?;
        SPEED.check("idiosyncratic.mean_reversion", self.mean_reversion)?;
        VOLATILITY.check("idiosyncratic.volatility", self.volatility).map(drop)
    }
}

impl SpreadProcess {
    /// The speed `K + Σ·λ₁` of mean reversion under the risk-neutral measure. The paper sets it to 0.
    pub fn risk_neutral_reversion(&self) -> f64 {
        Some(self.mean_reversion + self.volatility * self.risk_price_slope)
            .filter(|speed| speed.abs() > 1e-12)
            .unwrap_or(0.0)
    }

    /// The same process with the λ₁ that gives this speed. The volatility must be set, and not 0.
    pub fn with_risk_neutral_reversion(self, speed: f64) -> Self {
        Self { risk_price_slope: (speed - self.mean_reversion) / self.volatility, ..self }
    }

    pub(super) fn check(&self) -> Result<(), InputError> {
        let checks = [
            ("spread.constant", self.constant, RATE),
            ("spread.rate_loading", self.rate_loading, Allowed::at_least(-10.0).at_most(10.0)),
            ("spread.variance_loading", self.variance_loading, Allowed::at_least(-0.1).at_most(0.1)),
            ("spread.mean_reversion", self.mean_reversion, SPEED),
            ("spread.volatility", self.volatility, VOLATILITY),
            ("spread.risk_price", self.risk_price, Allowed::at_least(-100.0).at_most(100.0)),
            ("spread.risk_price_slope", self.risk_price_slope, Allowed::FINITE),
            (
                "spread.mean_reversion + spread.volatility × spread.risk_price_slope",
                self.risk_neutral_reversion(),
                Allowed::at_least(-0.5).at_most(50.0),
            ),
        ];
        checks.into_iter().try_for_each(|(field, value, allowed)| allowed.check(field, value).map(drop))
    }

    /// How the spread, with a further bond's part, moves under the risk-neutral measure.
    pub(super) fn pricing(&self, further: Option<&Idiosyncratic>) -> Pricing {
        let own = further.copied().unwrap_or_default();
        let speed = self.risk_neutral_reversion();
        Pricing {
            loadings: [self.variance_loading, self.rate_loading],
            factor: Factor {
                drift: speed * (self.constant + own.long_run_level) - self.volatility * self.risk_price,
                speed,
                volatility: self.volatility.hypot(own.volatility),
            },
        }
    }
}

/// `dx = (drift − speed·x)dt + volatility·dW`.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) struct Factor {
    pub drift: f64,
    pub speed: f64,
    pub volatility: f64,
}

impl Factor {
    /// `[A, B]`, such that the expectation of `exp(−weight·∫x)` is `exp(A − B·x)`.
    pub fn exponent(&self, weight: f64, term: f64) -> [f64; 2] {
        let convexity = 0.5 * (weight * self.volatility).powi(2) * affine_b_square_integral(self.speed, term);
        [
            convexity - weight * self.drift * affine_b_integral(self.speed, term),
            weight * affine_b(self.speed, term),
        ]
    }

    /// The mean and the standard deviation after `time`, from `start`.
    pub fn moments(&self, start: f64, time: f64) -> [f64; 2] {
        [
            start + (self.drift - self.speed * start) * affine_b(self.speed, time),
            self.volatility * affine_b(2.0 * self.speed, time).sqrt(),
        ]
    }
}

/// All that a price depends on of the spread `βv·v + βr·r + x`. The constant is part of `x`, so
/// under the paper's restrictions neither it nor the actual mean reversion is here.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) struct Pricing {
    pub loadings: [f64; 2],
    pub factor: Factor,
}

impl Pricing {
    /// The spread's part that follows the reference curve.
    pub fn explained(&self, rates: &AffineRates) -> f64 {
        self.loadings[0] * rates.variance() + self.loadings[1] * rates.short_rate()
    }

    /// The state at which the whole short spread is `spread`.
    pub fn state(&self, rates: &AffineRates, spread: f64) -> State {
        [
            rates.variance(),
            rates.short_rate() - rates.parameters().shock_loading * rates.variance(),
            spread - self.explained(rates),
        ]
    }
}

/// The factors `[v, y, x]`. With `y = r − Σrv·v` in place of the rate, their three shocks are independent.
pub(super) type State = [f64; 3];

/// A payment's value, `exp(log_price − loadings · state)`.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct ZeroLoadings {
    pub log_price: f64,
    pub loadings: [f64; 3],
}

impl ZeroLoadings {
    #[inline(always)]
    pub fn log_at(&self, [v, y, x]: State) -> f64 {
        self.log_price - self.loadings[0] * v - self.loadings[1] * y - self.loadings[2] * x
    }

    pub fn times(self, amount: f64) -> Self {
        Self { log_price: self.log_price + amount.ln(), ..self }
    }

    /// The forward value, at the date of another zero.
    pub fn over(self, other: Self) -> Self {
        Self {
            log_price: self.log_price - other.log_price,
            loadings: [0, 1, 2].map(|k| self.loadings[k] - other.loadings[k]),
        }
    }
}

/// The risk-neutral model in those three factors.
#[derive(Debug, Clone)]
pub(super) struct Dynamics {
    pub rates: AffineRates,
    pub pricing: Pricing,
    /// What is added to every zero rate.
    pub rise: f64,
    risky: Exponents,
    /// Those of the reference curve alone, if a make-whole clause needs them.
    riskless: Option<Exponents>,
}

impl Dynamics {
    pub fn new(rates: &AffineRates, pricing: Pricing, flows: &CashFlows) -> Result<Self, InputError> {
        let exponents = |[by_variance, by_rate]: [f64; 2]| {
            rates.exponents(Measure::RiskNeutral, [by_variance, 1.0 + by_rate], flows.maturity())
        };
        let riskless = flows.has(Term::MakeWhole).then(|| exponents([0.0; 2])).transpose()?;
        Ok(Self { rates: *rates, pricing, rise: 0.0, risky: exponents(pricing.loadings)?, riskless })
    }

    /// The same after every zero rate has risen by `rise`.
    pub fn shifted(&self, rise: f64) -> Self {
        Self { rise, ..self.clone() }
    }

    fn loadings(&self, exponents: &Exponents, [spread_log, by_spread]: [f64; 2], term: f64) -> ZeroLoadings {
        let [log, by_variance, by_rate] = exponents.at(term);
        let by_v = by_variance + self.rates.parameters().shock_loading * by_rate;
        ZeroLoadings { log_price: log + spread_log - self.rise * term, loadings: [by_v, by_rate, by_spread] }
    }

    /// The issuer's promise of 1 in `term` years.
    pub fn zero(&self, term: f64) -> ZeroLoadings {
        self.loadings(&self.risky, self.pricing.factor.exponent(1.0, term), term)
    }

    /// The same on the reference curve, for a bond with a make-whole clause.
    pub fn riskless_zero(&self, term: f64) -> ZeroLoadings {
        self.riskless
            .as_ref()
            .map_or_else(ZeroLoadings::default, |exponents| self.loadings(exponents, [0.0; 2], term))
    }

    /// A later payment, as it is valued at `time`.
    pub fn payment(&self, time: f64, later: &Payment) -> ZeroLoadings {
        let term = later.time - time;
        if later.is_riskless { self.riskless_zero(term) } else { self.zero(term) }.times(later.amount)
    }

    /// `[a, b]`, such that the drift of `y` is `a + b·v − Krr·y`.
    pub fn drift(&self) -> [f64; 2] {
        let p = self.rates.parameters();
        let [constant, by_variance] = self.rates.drift(Measure::RiskNeutral);
        [
            constant - p.shock_loading * p.variance_reversion * p.long_run_variance,
            by_variance + p.shock_loading * (p.variance_reversion - p.mean_reversion),
        ]
    }

    /// The weights of `v` and `y` in the discount rate. That of `x` is 1.
    pub fn discount(&self) -> [f64; 2] {
        let [by_variance, by_rate] = self.pricing.loadings;
        [by_variance + (1.0 + by_rate) * self.rates.parameters().shock_loading, 1.0 + by_rate]
    }
}
