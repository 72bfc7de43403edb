//! The result of an estimation, and what follows from it.

use credit_instruments::{Bond, Date};
use credit_math::regression::Regression;
use credit_math::{Estimate, InputError};
use serde::{Deserialize, Deserializer, Serialize};

use super::curves::{DENSITY, FINE_DENSITY, Pricer};
use super::{Observation, Parameter, PriceHistory};
use crate::berndt::{Berndt, Idiosyncratic, SpreadProcess};

/// One parameter's estimate.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fitted {
    /// Which.
    pub parameter: Parameter,
    /// Its value, and its standard error from the likelihood's curvature.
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
    /// The bond's whole short spread on each date, with the grid's error.
    pub spreads: Vec<Estimate>,
    /// The fitted factor's distance from its constant on each date: the paper's `u`.
    pub deviations: Vec<f64>,
    /// Its standardised innovation on each date after the first.
    pub innovations: Vec<f64>,
    /// Their summary.
    pub diagnostics: Diagnostics,
    pub(super) observations: Vec<Observation>,
    pub(super) benchmark_spreads: Option<Vec<f64>>,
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
        self.process.check()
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
    /// maturity, if it is not called that day (Section 6.7). All the dates take one pass.
    pub fn prices(&self, bond: &Bond) -> Result<Vec<Estimate>, InputError> {
        let alive = |observation: &&Observation| {
            bond.resolve(Some(observation.date)).is_ok_and(|flows| flows.maturity() > 0.0)
        };
        let count = 1 + self.observations[1..].iter().take_while(alive).count();
        let history = PriceHistory::of_any_length(bond.clone(), self.observations[..count].to_vec())?;
        let pricing = self.process.pricing(self.idiosyncratic.as_ref());
        let spreads: Vec<f64> = self.spreads[..count].iter().map(|spread| spread.value).collect();
        let curves =
            |density: f64| Pricer::new(&history, pricing, (&spreads, 1e-3), density)?.curves(pricing);
        let usual = curves(DENSITY)?;
        let fine = curves(FINE_DENSITY)?;
        let price = |k: usize| {
            let [usual, fine] = [&usual, &fine].map(|curves| curves.0[k].at(spreads[k])[0].exp());
            Estimate::new(fine - history.accrued[k], usual - fine)
        };
        Ok((0..spreads.len()).map(price).collect())
    }

    /// Regresses `u`, in basis points, on `covariates` less their means, over the dates that have them all (Section 6.2).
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
