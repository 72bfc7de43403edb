//! The result of an estimation, and what follows from it.

use credit_instruments::{Bond, Date};
use credit_math::regression::Regression;
use credit_math::{Estimate, InputError};
use serde::{Deserialize, Deserializer, Serialize};

use super::pricer::{Effort, Pricer};
use super::{Observation, Parameter, PriceHistory};
use crate::berndt::{Berndt, Idiosyncratic, SpreadProcess};

/// How far from a fitted spread another bond is priced, which holds any move of it.
const BRACKET: f64 = 0.005;

/// One parameter's estimate.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fitted {
    /// Which.
    pub parameter: Parameter,
    /// Its value, and its standard error from the likelihood's curvature and, in a second stage, the first's errors.
    pub estimate: Estimate,
}

/// How far the standardised innovations are from independent standard normal numbers.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Diagnostics {
    /// Should be near 0.
    pub mean: f64,
    /// Should be near 1.
    pub deviation: f64,
    /// Should be near 0.
    pub skewness: f64,
    /// Should be near 0.
    pub excess_kurtosis: f64,
    /// At one lag; should be near 0.
    pub autocorrelation: f64,
    /// The p-value of Jarque and Bera's test of normality.
    pub normality_p_value: f64,
}

impl Diagnostics {
    pub(super) fn of(innovations: &[f64]) -> Self {
        let count = innovations.len() as f64;
        let mean = innovations.iter().sum::<f64>() / count;
        let moment = |power: i32| innovations.iter().map(|z| (z - mean).powi(power)).sum::<f64>() / count;
        let skewness = moment(3) / moment(2).powf(1.5);
        let excess_kurtosis = moment(4) / moment(2).powi(2) - 3.0;
        Self {
            mean,
            deviation: (moment(2) * count / (count - 1.0)).sqrt(),
            skewness,
            excess_kurtosis,
            autocorrelation: innovations.array_windows().map(|[a, b]| (a - mean) * (b - mean)).sum::<f64>()
                / (count * moment(2)),
            normality_p_value: (-count / 12.0 * (skewness.powi(2) + 0.25 * excess_kurtosis.powi(2))).exp(),
        }
    }
}

/// The result of an estimation.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fit {
    /// The parameters that were estimated.
    pub parameters: Vec<Fitted>,
    /// The spread's process; for a further bond, the benchmark's.
    pub process: SpreadProcess,
    /// A further bond's own factor.
    pub idiosyncratic: Option<Idiosyncratic>,
    /// The log likelihood of the prices after the first.
    pub log_likelihood: f64,
    /// The bond's whole short spread on each date, with the error that the parameters and the engine leave in it.
    pub spreads: Vec<Estimate>,
    /// The fitted factor's distance from its constant on each date: the paper's `u`.
    pub deviations: Vec<f64>,
    /// Its standardised innovation on each date after the first.
    pub innovations: Vec<f64>,
    /// Their summary.
    pub diagnostics: Diagnostics,
    pub(super) observations: Vec<Observation>,
    pub(super) benchmark_spreads: Option<Vec<f64>>,
    pub(super) moves: Vec<Move>,
}

/// The size of a [`Move`], in standard errors. It is small, so that every moved parameter is still one that is allowed.
pub(super) const MOVE: f64 = 0.02;

/// The fit after the parameters have moved along one of their errors' independent directions. A fit has a move for each
/// parameter that is estimated, in its own stage or the first, and together they hold the whole covariance.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Move {
    pub parameters: Vec<f64>,
    pub process: SpreadProcess,
    pub idiosyncratic: Option<Idiosyncratic>,
    pub spreads: Vec<f64>,
    pub deviations: Vec<f64>,
    pub innovations: Vec<f64>,
    pub benchmark_spreads: Option<Vec<f64>>,
}

#[derive(Deserialize)]
#[serde(remote = "Fit", rename = "Fit")]
struct Unchecked {
    parameters: Vec<Fitted>,
    process: SpreadProcess,
    idiosyncratic: Option<Idiosyncratic>,
    log_likelihood: f64,
    spreads: Vec<Estimate>,
    deviations: Vec<f64>,
    innovations: Vec<f64>,
    diagnostics: Diagnostics,
    observations: Vec<Observation>,
    benchmark_spreads: Option<Vec<f64>>,
    #[serde(default)]
    moves: Vec<Move>,
}

impl<'de> Deserialize<'de> for Fit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let fit = Unchecked::deserialize(deserializer)?;
        fit.check().map_err(serde::de::Error::custom)?;
        Ok(fit)
    }
}

impl Fit {
    fn check(&self) -> Result<(), InputError> {
        let count = self.observations.len();
        let lengths = [
            self.spreads.len(),
            self.deviations.len(),
            self.innovations.len() + 1,
            self.benchmark_spreads.as_ref().map_or(count, Vec::len),
        ];
        if lengths != [count; 4] || !self.observations.is_sorted_by(|a, b| a.date < b.date) {
            let allowed = "one entry for each date, oldest first";
            return Err(InputError::new("the fit", "uneven or out of order", allowed));
        }
        self.idiosyncratic.iter().try_for_each(Idiosyncratic::check)?;
        self.process.check()?;
        for moved in &self.moves {
            if moved.parameters.len() != self.parameters.len() || moved.spreads.len() != count {
                return Err(InputError::new(
                    "the fit's errors",
                    "uneven",
                    "one entry for each date and parameter",
                ));
            }
            self.after(moved).check()?;
        }
        Ok(())
    }

    /// The same fit after a move, with no errors of its own.
    pub(super) fn after(&self, moved: &Move) -> Self {
        let fitted = |(own, &value): (&Fitted, &f64)| Fitted { estimate: Estimate::exact(value), ..*own };
        Self {
            parameters: self.parameters.iter().zip(&moved.parameters).map(fitted).collect(),
            process: moved.process,
            idiosyncratic: moved.idiosyncratic,
            log_likelihood: self.log_likelihood,
            spreads: moved.spreads.iter().copied().map(Estimate::exact).collect(),
            deviations: moved.deviations.clone(),
            innovations: moved.innovations.clone(),
            diagnostics: Diagnostics::of(&moved.innovations),
            observations: self.observations.clone(),
            benchmark_spreads: moved.benchmark_spreads.clone(),
            moves: Vec::new(),
        }
    }

    /// The numbers that `derive` works out from the fit, each with the standard error that the parameters' errors give
    /// it, by the delta method. That takes in their whole covariance, and for a further bond the first stage's too.
    ///
    /// `derive` is called again for each parameter, on a fit that has moved a little. It must be smooth, and give as many numbers.
    pub fn carry<E>(&self, derive: impl Fn(&Self) -> Result<Vec<f64>, E>) -> Result<Vec<Estimate>, E> {
        let mut found: Vec<Estimate> = derive(self)?.into_iter().map(Estimate::exact).collect();
        for moved in &self.moves {
            for (own, there) in found.iter_mut().zip(derive(&self.after(moved))?) {
                own.error = own.error.hypot((there - own.value) / MOVE);
            }
        }
        Ok(found)
    }

    /// The history's observations, oldest first.
    pub fn observations(&self) -> &[Observation] {
        &self.observations
    }

    /// The speeds and volatilities whose standard errors exceed them, so that the history says little about them.
    pub fn weakly_identified(&self) -> impl Iterator<Item = Parameter> {
        let weak = |fitted: &&Fitted| {
            fitted.parameter.is_positive() && fitted.estimate.error > fitted.estimate.value
        };
        self.parameters.iter().filter(weak).map(|fitted| fitted.parameter)
    }

    pub(super) fn index_of(&self, date: Date) -> Option<usize> {
        self.observations.binary_search_by_key(&date, |observation| observation.date).ok()
    }

    /// The fitted model on one of the history's dates, for any bond of the issuer.
    pub fn model_on(&self, date: Date, bond: &Bond) -> Result<Berndt, InputError> {
        let index =
            self.index_of(date).ok_or_else(|| InputError::new("the date", date, "one of the history's"))?;
        let spread = self.spreads[index].value;
        let benchmark = self.benchmark_spreads.as_ref().map(|spreads| spreads[index]);
        let rates = self.observations[index].rates;
        let model = Berndt::new(bond.resolve(Some(date))?, rates, self.process, benchmark.unwrap_or(spread))?;
        match self.idiosyncratic.zip(benchmark) {
            Some((own, benchmark)) => model.with_idiosyncratic(own, spread - benchmark),
            None => Ok(model),
        }
    }

    /// The clean price of another bond of the issuer at the fitted spreads, on each date before its
    /// maturity, if it is not called that day (Section 6.7). Its error is the parameters' and the grid's.
    pub fn prices(&self, bond: &Bond) -> Result<Vec<Estimate>, InputError> {
        let alive = |observation: &&Observation| {
            bond.resolve(Some(observation.date)).is_ok_and(|flows| flows.maturity() > 0.0)
        };
        let count = 1 + self.observations[1..].iter().take_while(alive).count();
        let history = PriceHistory::of_any_length(bond.clone(), self.observations[..count].to_vec())?;
        let pricing = |fit: &Self| fit.process.pricing(fit.idiosyncratic.as_ref());
        // A move must not change the number of factors.
        let is_apart = pricing(self).own.is_some()
            || self.moves.iter().any(|moved| pricing(&self.after(moved)).own.is_some());
        let pricing = |fit: &Self| {
            if is_apart { fit.process.pricing_apart(fit.idiosyncratic.as_ref()) } else { pricing(fit) }
        };
        let spreads: Vec<f64> = self.spreads[..count].iter().map(|spread| spread.value).collect();
        let benchmark = |fit: &Self| fit.benchmark_spreads.clone().unwrap_or_default();
        let pricer =
            |effort| Pricer::new(&history, pricing(self), &benchmark(self), (&spreads, BRACKET), effort);
        let prices = |pricer: &Pricer<'_>, fit: &Self| {
            let curves = pricer.curves(pricing(fit), &benchmark(fit))?;
            let price = |k: usize| curves.0[k].at(fit.spreads[k].value)[0].exp() - history.accrued[k];
            Ok::<Vec<f64>, InputError>((0..count).map(price).collect())
        };
        let usual = pricer(Effort::Search)?;
        let usual = self.carry(|fit| prices(&usual, fit))?;
        let fine = prices(&pricer(Effort::Fine)?, self)?;
        let price =
            |(usual, fine): (Estimate, f64)| Estimate::new(fine, usual.error.hypot(usual.value - fine));
        Ok(usual.into_iter().zip(fine).map(price).collect())
    }

    /// Regresses `u`, in basis points, on `covariates` less their means, over the dates that have them all (Section 6.2).
    /// As in the paper, its errors take `u` as known; [`carry`](Self::carry) gives what the parameters add.
    pub fn explain(
        &self,
        covariates: &[(&str, &[Option<f64>])],
        lags: Option<usize>,
    ) -> Result<Regression, InputError> {
        let has_all = |index: &usize| {
            covariates.iter().all(|(_, values)| values.get(*index).is_some_and(Option::is_some))
        };
        let dates: Vec<usize> = (0..self.deviations.len()).filter(has_all).collect();
        let centred = |(_, values): &(&str, &[Option<f64>])| {
            let mean = dates.iter().filter_map(|&index| values[index]).sum::<f64>() / dates.len() as f64;
            dates.iter().filter_map(|&index| Some(values[index]? - mean)).collect::<Vec<f64>>()
        };
        let columns: Vec<Vec<f64>> = covariates.iter().map(centred).collect();
        let regressors: Vec<(&str, &[f64])> =
            covariates.iter().zip(&columns).map(|((name, _), column)| (*name, &column[..])).collect();
        let basis_points: Vec<f64> = dates.iter().map(|&index| 1e4 * self.deviations[index]).collect();
        Regression::fit(&basis_points, &regressors, lags)
    }
}
