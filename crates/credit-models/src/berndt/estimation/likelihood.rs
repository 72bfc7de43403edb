//! The likelihood of a price history (equation 13), and the search for its maximum.

use std::f64::consts::TAU;

use credit_math::InputError;
use credit_math::optimise::{Coordinate, Stop, maximise};
use credit_math::special::decay;
use rayon::prelude::*;

use super::Estimator;
use super::curves::{Curves, Implied};
use super::parameters::{Parameter, Values};
use crate::Error;
use crate::berndt::spread::Pricing;

/// A mean reversion is not identified if it leaves less than this share of a shock by the next date.
const TRACE: f64 = 0.005;

pub(super) struct Optimum {
    pub values: Values,
    /// For each parameter that is estimated.
    pub errors: Vec<f64>,
    pub log_likelihood: f64,
}

impl Estimator<'_> {
    pub(super) fn pricing(&self, values: &Values) -> Pricing {
        match &self.benchmark {
            Some((process, _)) => process.pricing(Some(&values.idiosyncratic())),
            None => values.process().pricing(None),
        }
    }

    /// The part of each date's spread that is not the factor being fitted.
    pub(super) fn offsets(&self, values: &Values) -> Vec<f64> {
        let explained = || {
            self.history
                .observations
                .iter()
                .map(|observation| self.pricing(values).explained(&observation.rates))
                .collect()
        };
        self.benchmark.as_ref().map_or_else(explained, |(_, spreads)| spreads.clone())
    }

    /// For each gap between dates, the share of a deviation that is kept, and the shock's standard deviation.
    pub(super) fn transitions(&self, values: &Values) -> impl Iterator<Item = [f64; 2]> {
        let [_, _, speed, volatility, ..] = values.0;
        self.history.times.array_windows().map(move |[from, to]| {
            [(-speed * (to - from)).exp(), volatility * decay(2.0 * speed, to - from).sqrt()]
        })
    }

    /// The factor's distance from its constant on each date.
    pub(super) fn deviations(&self, values: &Values, spreads: &[f64]) -> Vec<f64> {
        spreads
            .iter()
            .zip(self.offsets(values))
            .map(|(spread, offset)| spread - offset - values.0[0])
            .collect()
    }

    pub(super) fn innovations(&self, values: &Values, spreads: &[f64]) -> Vec<f64> {
        let deviations = self.deviations(values, spreads);
        deviations
            .array_windows()
            .zip(self.transitions(values))
            .map(|([from, to], [kept, shock])| (to - kept * from) / shock)
            .collect()
    }

    /// Given the first price.
    fn log_likelihood(&self, values: &Values, implied: &Implied) -> f64 {
        let terms = self
            .innovations(values, &implied.spreads)
            .into_iter()
            .zip(self.transitions(values))
            .zip(&implied.log_slopes[1..]);
        terms.map(|((z, [_, shock]), log_slope)| -0.5 * (z * z + TAU.ln()) - shock.ln() - log_slope).sum()
    }

    /// Moments of `spreads`, as a first guess.
    pub(super) fn guess(&self, spreads: &[f64]) -> Values {
        let mut values = Values(self.restrictions.0.map(|fixed| fixed.unwrap_or(0.0)));
        (values.0[2], values.0[3]) = (1.0, 0.01);
        let factor: Vec<f64> =
            spreads.iter().zip(self.offsets(&values)).map(|(spread, offset)| spread - offset).collect();
        let (count, span) = (factor.len() as f64, self.history.times[factor.len() - 1]);
        let mean = factor.iter().sum::<f64>() / count;
        let variance = factor.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / count;
        let moves = factor.array_windows().map(|[a, b]| (b - a).powi(2)).sum::<f64>() / span;
        for (k, guess) in [
            (0, mean),
            (2, (0.5 * moves / variance.max(1e-20)).clamp(0.2, 100.0)),
            (3, moves.sqrt().clamp(1e-4, 0.1)),
        ] {
            values.0[k] = self.restrictions.0[k].unwrap_or(guess);
        }
        values
    }

    /// About the standard error of a parameter, or of its log.
    pub(super) fn scale(&self, parameter: Parameter, values: &Values) -> f64 {
        let ([_, _, speed, volatility, ..], observations) = (values.0, &self.history.observations);
        let span = self.history.times[observations.len() - 1];
        let against = |read: fn(&credit_rates::AffineRates) -> f64, most: f64| {
            let moves: f64 =
                observations.array_windows().map(|[a, b]| (read(&b.rates) - read(&a.rates)).powi(2)).sum();
            (volatility * (span / observations.len() as f64 / moves).sqrt()).min(most)
        };
        match parameter {
            Parameter::Constant => (volatility / (speed * span.sqrt())).min(0.01),
            Parameter::RateLoading => against(|rates| rates.short_rate(), 0.5),
            Parameter::VarianceLoading => against(|rates| rates.variance(), 2e-4),
            Parameter::MeanReversion => 0.3,
            Parameter::Volatility => (0.5 / observations.len() as f64).sqrt(),
            Parameter::RiskNeutralReversion => 0.05,
            Parameter::RiskPrice => 0.2,
        }
    }

    /// Climbs from `start`. `curves` prices the history, and is called once for all the points that share their pricing.
    pub(super) fn climb(
        &self,
        start: Values,
        log_prices: &[f64],
        curves: impl Fn(Pricing) -> Option<Curves> + Sync,
    ) -> Result<Optimum, Error> {
        let free = self.restrictions.estimated();
        let searched = |parameter: Parameter, x: f64| if parameter.is_positive() { x.ln() } else { x };
        let coordinate = |&p: &Parameter| {
            Coordinate::new(
                searched(p, start.0[p as usize]),
                self.scale(p, &start),
                p.limits().map(|limit| searched(p, limit)),
            )
        };
        let values_at = |point: &[f64]| {
            let mut values = start;
            free.iter()
                .zip(point)
                .for_each(|(&p, &x)| values.0[p as usize] = if p.is_positive() { x.exp() } else { x });
            values
        };
        let best = maximise(&free.iter().map(coordinate).collect::<Vec<_>>(), |points| {
            let (values, mut distinct): (Vec<Values>, Vec<Pricing>) =
                (points.iter().map(|point| values_at(point)).collect(), Vec::new());
            // The risk-neutral reversion is rebuilt from λ₁, so equal pricings can differ in their last bits.
            let same = |a: &Pricing, b: &Pricing| {
                (a.loadings, a.factor.volatility) == (b.loadings, b.factor.volatility)
                    && (a.factor.speed - b.factor.speed).abs() + (a.factor.drift - b.factor.drift).abs()
                        < 1e-11
            };
            let mut place = |values: &Values| {
                let pricing = self.pricing(values);
                distinct.iter().position(|known| same(known, &pricing)).unwrap_or_else(|| {
                    distinct.push(pricing);
                    distinct.len() - 1
                })
            };
            let places: Vec<usize> = values.iter().map(&mut place).collect();
            let implied: Vec<Option<Implied>> =
                distinct.par_iter().map(|&pricing| curves(pricing)?.invert(log_prices).ok()).collect();
            values
                .iter()
                .zip(places)
                .map(|(values, place)| {
                    implied[place].as_ref().map_or(f64::NAN, |implied| self.log_likelihood(values, implied))
                })
                .collect()
        });
        let values = values_at(&best.point);
        let traceless = self.transitions(&values).all(|[kept, _]| kept < TRACE);
        let vague = free.iter().position(|&parameter| traceless && parameter == Parameter::MeanReversion);
        match (best.stop, vague) {
            (Stop::Converged, None) => {
                let error = |(&p, variance): (&Parameter, &f64)| {
                    variance.sqrt() * if p.is_positive() { values.0[p as usize] } else { 1.0 }
                };
                Ok(Optimum {
                    values,
                    errors: free.iter().zip(&best.variances).map(error).collect(),
                    log_likelihood: best.value,
                })
            }
            (Stop::AtLimit(k) | Stop::Flat(k), _) | (_, Some(k)) => {
                let found = format!(
                    "not identified by this history (the likelihood is flat or still rising at {:.4})",
                    values.0[free[k] as usize]
                );
                Err(InputError::new(free[k].name(), found, "held fixed, or fitted on more prices").into())
            }
            _ => {
                let reached: Vec<String> =
                    free.iter().map(|&p| format!("{} {:.4}", p.name(), values.0[p as usize])).collect();
                Err(Error::Numerical(format!(
                    "the optimiser did not converge; it stopped at {}. Hold a parameter fixed, or check the prices",
                    reached.join(", ")
                )))
            }
        }
    }
}
