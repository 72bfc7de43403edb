//! The likelihood of a price history (equation 13), and the search for its maximum.

use std::f64::consts::TAU;

use credit_math::InputError;
use credit_math::optimise::{Coordinate, Maximum, Stop, maximise};
use credit_math::special::affine_b;
use rayon::prelude::*;

use super::Estimator;
use super::curves::{Curves, Implied};
use super::parameters::Parameter::{self, Constant, MeanReversion, Volatility};
use super::parameters::Values;
use crate::Error;
use crate::berndt::dynamics::Pricing;
use crate::berndt::factors::Factor;

/// A mean reversion is not identified if it leaves less than this share of a shock by the next date.
const TRACE: f64 = 0.005;

/// A long bond's prices can fix a parameter far more closely than its scale, whose differences are then too wide to find
/// the top. A search that stalls goes on at this share of the scales.
const FINE_SHARE: f64 = 0.1;

/// One step of the factor's distance from its constant: `u' = persistence · u + deviation · z`.
pub(super) struct Transition {
    pub persistence: f64,
    pub deviation: f64,
}

/// The risk-neutral reversion is rebuilt from λ₁, so equal pricings can differ in their last bits.
pub(super) fn same_pricing(a: &Pricing, b: &Pricing) -> bool {
    let same = |a: Factor, b: Factor| {
        a.volatility == b.volatility && (a.speed - b.speed).abs() + (a.drift - b.drift).abs() < 1e-11
    };
    let [own_a, own_b] = [a, b].map(Pricing::own_or_still);
    a.loadings == b.loadings
        && same(a.factor, b.factor)
        && same(own_a.factor, own_b.factor)
        && (own_a.coupling - own_b.coupling).abs() < 1e-11
}

/// Where a search stopped, and why.
#[derive(Clone, Copy)]
pub(super) struct Optimum {
    pub values: Values,
    pub log_likelihood: f64,
    pub stop: Stop,
}

impl Estimator<'_> {
    pub(super) fn pricing(&self, values: &Values) -> Pricing {
        let Some(benchmark) = &self.benchmark else { return values.process().pricing(None) };
        let own = values.idiosyncratic(&benchmark.stated);
        // A search must not change the number of factors as it passes the speeds at which they merge.
        match own.risk_price_slope.or(own.benchmark_risk_price_slope) {
            Some(_) => benchmark.process.pricing_apart(Some(&own)),
            None => benchmark.process.pricing(Some(&own)),
        }
    }

    /// The part of each date's spread that is not the factor being fitted.
    pub(super) fn offsets(&self, values: &Values) -> Vec<f64> {
        if let Some(benchmark) = &self.benchmark {
            return benchmark.spreads.clone();
        }
        let pricing = self.pricing(values);
        self.history.observations.iter().map(|observation| pricing.explained(&observation.rates)).collect()
    }

    /// The Ornstein–Uhlenbeck step over each gap between dates.
    pub(super) fn transitions(&self, values: &Values) -> impl Iterator<Item = Transition> {
        self.history.times.array_windows().map(|[from, to]| Transition {
            persistence: (-values[MeanReversion] * (to - from)).exp(),
            deviation: values[Volatility] * affine_b(2.0 * values[MeanReversion], to - from).sqrt(),
        })
    }

    /// The factor's distance from its constant on each date.
    pub(super) fn deviations(&self, values: &Values, spreads: &[f64]) -> Vec<f64> {
        let dates = spreads.iter().zip(self.offsets(values));
        dates.map(|(spread, offset)| spread - offset - values[Constant]).collect()
    }

    /// Each step's `z`.
    pub(super) fn innovations(&self, values: &Values, spreads: &[f64]) -> Vec<f64> {
        let deviations = self.deviations(values, spreads);
        let steps = deviations.array_windows().zip(self.transitions(values));
        steps.map(|([from, to], step)| (to - step.persistence * from) / step.deviation).collect()
    }

    /// `Σ −½(z² + ln 2π) − ln deviation − ln |∂price/∂spread|`, given the first price.
    pub(super) fn log_likelihood(&self, values: &Values, implied: &Implied) -> f64 {
        let steps = self.innovations(values, &implied.spreads).into_iter().zip(self.transitions(values));
        let terms = steps.zip(&implied.log_slopes[1..]);
        terms.map(|((z, step), log_slope)| -0.5 * (z * z + TAU.ln()) - step.deviation.ln() - log_slope).sum()
    }

    /// A first guess by moments: the factor's variance is `Σ²/2K`, and its squared moves add up to `Σ²` a year.
    pub(super) fn guess(&self, spreads: &[f64]) -> Values {
        let held = self.restrictions.0;
        let mut values = Values::from_fn(|parameter| held[parameter].unwrap_or(0.0));
        if let Some(benchmark) = &self.benchmark {
            values[Parameter::RiskNeutralReversion] = benchmark.process.risk_neutral_reversion();
        }
        let factor: Vec<f64> =
            spreads.iter().zip(self.offsets(&values)).map(|(spread, offset)| spread - offset).collect();
        let count = factor.len() as f64;
        let mean = factor.iter().sum::<f64>() / count;
        let variance = factor.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / count;
        let moves = factor.array_windows().map(|[a, b]| (b - a).powi(2)).sum::<f64>() / self.history.span();
        values[Constant] = held[Constant].unwrap_or(mean);
        values[MeanReversion] =
            held[MeanReversion].unwrap_or((0.5 * moves / variance.max(1e-20)).clamp(0.2, 100.0));
        values[Volatility] = held[Volatility].unwrap_or(moves.sqrt().clamp(1e-4, 0.1));
        values
    }

    /// About the standard error of a parameter, or of its log. It sets the size of the search's steps.
    pub(super) fn scale(&self, parameter: Parameter, values: &Values) -> f64 {
        let observations = &self.history.observations;
        let volatility = values[Volatility];
        let span = self.history.span();
        let against = |read: fn(&credit_rates::AffineRates) -> f64, most: f64| {
            let moves: f64 =
                observations.array_windows().map(|[a, b]| (read(&b.rates) - read(&a.rates)).powi(2)).sum();
            (volatility * (span / observations.len() as f64 / moves).sqrt()).min(most)
        };
        match parameter {
            Parameter::Constant => (volatility / (values[MeanReversion] * span.sqrt())).min(0.01),
            Parameter::RateLoading => against(|rates| rates.short_rate(), 0.5),
            Parameter::VarianceLoading => against(|rates| rates.variance(), 2e-4),
            Parameter::MeanReversion => 0.3,
            Parameter::Volatility => (0.5 / observations.len() as f64).sqrt(),
            Parameter::RiskNeutralReversion | Parameter::BenchmarkRiskPriceSlope => 0.05,
            Parameter::RiskPrice => 0.2,
        }
    }

    /// Climbs from `start`, with each parameter within its `limits` as it is searched for. `curves` prices the history.
    pub(super) fn climb(
        &self,
        start: Values,
        limits: impl Fn(Parameter) -> [f64; 2],
        log_prices: &[f64],
        curves: impl Fn(&Values) -> Option<Curves> + Sync,
    ) -> Optimum {
        let free = self.restrictions.estimated();
        let climb = |from: Values, share: f64| {
            let coordinate = |&parameter: &Parameter| {
                let [low, high] = parameter.limits().map(|limit| parameter.searched(limit));
                let [least, most] = limits(parameter);
                let scale = share * self.scale(parameter, &start);
                Coordinate::new(parameter.searched(from[parameter]), scale, [low.max(least), high.min(most)])
            };
            let values_at = |point: &Vec<f64>| {
                let mut values = from;
                free.iter().zip(point).for_each(|(&parameter, &x)| values[parameter] = parameter.found(x));
                values
            };
            let Maximum { point, value, stop, .. } =
                maximise(&Vec::from_iter(free.iter().map(coordinate)), |points| {
                    self.log_likelihoods(&Vec::from_iter(points.iter().map(values_at)), log_prices, &curves)
                });
            Optimum { values: values_at(&point), log_likelihood: value, stop }
        };
        let best = climb(start, 1.0);
        if best.stop == Stop::Stalled { climb(best.values, FINE_SHARE) } else { best }
    }

    /// The maximum that is reached from `start` with no limits but the parameters' own.
    pub(super) fn maximise(
        &self,
        start: Values,
        log_prices: &[f64],
        curves: impl Fn(&Values) -> Option<Curves> + Sync,
    ) -> Result<Optimum, Error> {
        self.identified(self.climb(start, |_| [f64::MIN, f64::MAX], log_prices, curves))
    }

    /// The log likelihood of each trial; NaN, which the search steps back from, if a price implies no spread.
    /// Pricing is nearly all of the work, so trials that share their pricing share one call of `curves`.
    pub(super) fn log_likelihoods(
        &self,
        trials: &[Values],
        log_prices: &[f64],
        curves: impl Fn(&Values) -> Option<Curves> + Sync,
    ) -> Vec<f64> {
        let mut distinct: Vec<(Pricing, &Values)> = Vec::new();
        let mut places = Vec::new();
        for values in trials {
            let pricing = self.pricing(values);
            let known = distinct.iter().position(|known| same_pricing(&known.0, &pricing));
            places.push(known.unwrap_or(distinct.len()));
            distinct.extend(known.is_none().then_some((pricing, values)));
        }
        let implied = |(_, values): (Pricing, &Values)| {
            self.check_cancelled().ok()?;
            curves(values)?.invert(log_prices).ok()
        };
        let implied: Vec<Option<Implied>> = distinct.into_par_iter().map(implied).collect();
        let at = |(values, place): (&Values, usize)| {
            implied[place].as_ref().map_or(f64::NAN, |implied| self.log_likelihood(values, implied))
        };
        trials.iter().zip(places).map(at).collect()
    }

    /// Accepts the point at which the search stopped, or says which parameter the history cannot fix.
    pub(super) fn identified(&self, best: Optimum) -> Result<Optimum, Error> {
        self.check_cancelled()?;
        let free = self.restrictions.estimated();
        let values = best.values;
        let traceless = self.transitions(&values).all(|step| step.persistence < TRACE);
        let unidentified = match best.stop {
            Stop::AtLimit(k) | Stop::Flat(k) => Some(free[k]),
            _ => (traceless && free.contains(&MeanReversion)).then_some(MeanReversion),
        };
        if let Some(parameter) = unidentified {
            let value = values[parameter];
            let found = format!(
                "not identified by this history (the likelihood is flat or still rising at {value:.4})"
            );
            let allowed = "held fixed, or fitted on more prices";
            return Err(InputError::new(parameter.name(), found, allowed).into());
        }
        if best.stop == Stop::Converged { Ok(best) } else { Err(self.unconverged(&values)) }
    }

    pub(super) fn unconverged(&self, values: &Values) -> Error {
        let reached = |own: Parameter| format!("{} {:.4}", own.name(), values[own]);
        Error::Numerical(format!(
            "the optimiser did not converge; it stopped at {}. Hold a parameter fixed, or check the prices",
            Vec::from_iter(self.restrictions.estimated().into_iter().map(reached)).join(", ")
        ))
    }
}
