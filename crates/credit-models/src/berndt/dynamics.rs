//! The risk-neutral model in its factors, and the zeros that it gives.

use credit_instruments::contract::Payment;
use credit_instruments::{CashFlows, Term};
use credit_math::InputError;
use credit_rates::{AffineRates, Exponents, Measure};

use super::factors::{Factor, FactorPair, OwnFactor};

/// All that a price depends on of the spread `βv·v + βr·r + x`. The constant is part of `x`, so
/// under the paper's restrictions neither it nor the actual mean reversion is here.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) struct Pricing {
    pub loadings: [f64; 2],
    pub factor: Factor,
    /// A further bond's `η`, unless that is part of `x`.
    pub own: Option<OwnFactor>,
}

impl Pricing {
    /// The spread's part that follows the reference curve.
    pub fn explained(&self, rates: &AffineRates) -> f64 {
        self.loadings[0] * rates.variance() + self.loadings[1] * rates.short_rate()
    }

    /// The state at which the whole short spread is `spread`, and the benchmark's is `benchmark`.
    pub fn state(&self, rates: &AffineRates, spread: f64, benchmark: f64) -> State {
        let own = if self.own.is_some() { spread - benchmark } else { 0.0 };
        [
            rates.variance(),
            rates.short_rate() - rates.parameters().shock_loading * rates.variance(),
            spread - own - self.explained(rates),
            own,
        ]
    }

    /// The factor that moves with the bond's own spread.
    pub fn last_factor(&self) -> usize {
        if self.own.is_some() { 3 } else { 2 }
    }

    /// How `η` moves. Where it is no factor, it stays at 0.
    pub fn own_or_still(&self) -> OwnFactor {
        self.own.unwrap_or(OwnFactor { factor: Factor::default(), coupling: 0.0 })
    }
}

/// The factors `[v, y, x, η]`. With `y = r − Σrv·v` in place of the rate, their shocks are independent.
pub(super) type State = [f64; 4];

/// A payment's value, `exp(log_price − loadings · state)`.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct ZeroLoadings {
    pub log_price: f64,
    pub loadings: [f64; 4],
}

impl ZeroLoadings {
    #[inline(always)]
    pub fn log_at(&self, [v, y, x, own]: State) -> f64 {
        let [by_v, by_y, by_x, by_own] = self.loadings;
        self.log_price - by_v * v - by_y * y - by_x * x - by_own * own
    }

    pub fn times(self, amount: f64) -> Self {
        Self { log_price: self.log_price + amount.ln(), ..self }
    }

    /// The forward value, at the date of another zero.
    pub fn over(self, other: Self) -> Self {
        Self {
            log_price: self.log_price - other.log_price,
            loadings: [0, 1, 2, 3].map(|k| self.loadings[k] - other.loadings[k]),
        }
    }
}

/// The risk-neutral model in those factors.
#[derive(Debug, Clone)]
pub(super) struct Dynamics {
    pub rates: AffineRates,
    pub pricing: Pricing,
    /// What is added to every zero rate.
    pub rise: f64,
    risky: Exponents,
    /// Those of the reference curve alone, if a make-whole clause needs them.
    riskless: Option<Exponents>,
    pair: Option<FactorPair>,
}

impl Dynamics {
    pub fn new(rates: &AffineRates, pricing: Pricing, flows: &CashFlows) -> Result<Self, InputError> {
        let exponents = |[by_variance, by_rate]: [f64; 2]| {
            rates.exponents(Measure::RiskNeutral, [by_variance, 1.0 + by_rate], flows.maturity())
        };
        let riskless = flows.has(Term::MakeWhole).then(|| exponents([0.0; 2])).transpose()?;
        let risky = exponents(pricing.loadings)?;
        let pair = pricing.own.map(|own| FactorPair::new(pricing.factor, own, flows.maturity()));
        Ok(Self { rates: *rates, pricing, rise: 0.0, risky, riskless, pair })
    }

    /// The same after every zero rate has risen by `rise`.
    pub fn shifted(&self, rise: f64) -> Self {
        Self { rise, ..self.clone() }
    }

    fn loadings(
        &self,
        exponents: &Exponents,
        [spread_log, by_x, by_own]: [f64; 3],
        term: f64,
    ) -> ZeroLoadings {
        let [log, by_variance, by_rate] = exponents.at(term);
        let by_v = by_variance + self.rates.parameters().shock_loading * by_rate;
        ZeroLoadings {
            log_price: log + spread_log - self.rise * term,
            loadings: [by_v, by_rate, by_x, by_own],
        }
    }

    /// The issuer's promise of 1 in `term` years.
    pub fn zero(&self, term: f64) -> ZeroLoadings {
        let alone = || {
            let [log, by_x] = self.pricing.factor.exponent(1.0, term);
            [log, by_x, 0.0]
        };
        self.loadings(
            &self.risky,
            self.pair.as_ref().map_or_else(alone, |pair| pair.exponent(1.0, term)),
            term,
        )
    }

    /// The same on the reference curve, for a bond with a make-whole clause.
    pub fn riskless_zero(&self, term: f64) -> ZeroLoadings {
        self.riskless
            .as_ref()
            .map_or_else(ZeroLoadings::default, |exponents| self.loadings(exponents, [0.0; 3], term))
    }

    /// A later payment, as it is valued at `time`.
    pub fn payment(&self, time: f64, later: &Payment) -> ZeroLoadings {
        let term = later.time - time;
        if later.is_riskless { self.riskless_zero(term) } else { self.zero(term) }.times(later.amount)
    }

    /// How far the spread's randomness alone lowers the forward rate at `term`, and the factor that does most of that.
    pub fn convexity(&self, term: f64) -> (f64, Factor) {
        let [.., by_x, by_own] = self.zero(term).loadings;
        let factors = [self.pricing.factor, self.pricing.own_or_still().factor];
        let falls =
            [factors[0].volatility * by_x, factors[1].volatility * by_own].map(|risk| 0.5 * risk * risk);
        (falls[0] + falls[1], factors[usize::from(falls[1] > falls[0])])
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

    /// The weights of `v` and `y` in the discount rate. Those of `x` and `η` are 1.
    pub fn discount(&self) -> [f64; 2] {
        let [by_variance, by_rate] = self.pricing.loadings;
        [by_variance + (1.0 + by_rate) * self.rates.parameters().shock_loading, 1.0 + by_rate]
    }
}
