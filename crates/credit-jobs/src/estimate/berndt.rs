//! Berndt's estimate of a bond's short spread.

use std::f64::consts::FRAC_PI_2;
use std::slice;

use credit_instruments::keys::BondKeys;
use credit_io::history::{History, Series, Want};
use credit_io::{Conventions, loose};
use credit_math::quadrature::integrate;
use credit_models::berndt::estimation::{Diagnostics, Estimator, Fit, Parameter, Restrictions, Study};
use credit_models::keys::{self, AffineKeys};
use credit_models::prelude::*;
use credit_models::results::shared::{DATES, SHORT_SPREAD};
use credit_repro::data::bonds::{self, Selection};

use super::Fitted;
use super::keys::*;
use super::tables::histories;
use crate::{Cell, Error, Job, Key, Monitor, Report, Source};

/// Past this many years, the fitted volatility moves severalfold with the risk-neutral mean reversion.
const LONG_BOND: f64 = 30.0;

/// A bond's prices, to fit its short spread to by maximum likelihood.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Berndt {
    /// A job with the bond, whose terms are dates. Any affine rates in it replace those of `selection`.
    pub bond: Job,
    /// The bond's prices by date.
    pub prices: Source,
    /// Tables with the two swap rates, and any covariates. By default the prices' file.
    pub rates: Vec<Source>,
    /// Which columns and dates to use, and how the prices are quoted.
    pub selection: Selection,
    /// The parameters that are held. By default the paper's.
    pub restrictions: Restrictions,
    /// Further bonds of the issuer and their prices. Each one's own factor is fitted in a second stage.
    pub further: Vec<(Job, Source)>,
    /// Their columns of prices: one for each, or one for all. By default as for the first bond.
    pub further_price: Vec<String>,
    /// The prices of their own risk to estimate. By default none, as in the paper.
    pub further_free: Vec<Parameter>,
    /// What prices the bonds: the grid, or the paper's least-squares Monte Carlo.
    pub engine: Engine,
    /// The paths behind each of the paper engine's prices.
    pub paths: Option<usize>,
    /// The columns to regress the spread's own part on.
    pub covariates: Vec<String>,
    /// The lags in that regression's Newey–West errors.
    pub lags: Option<usize>,
    /// How many histories to simulate from the fit, and estimate again on.
    pub replications: Option<usize>,
    /// Their seed, and that of the paper engine.
    pub seed: u64,
    /// What the files leave open.
    pub conventions: Conventions,
}

/// The parts of a job that are read. Any other keys are left alone, so that a pricing job will do.
#[derive(serde::Deserialize)]
struct Terms {
    bond: BondKeys,
    rates: Option<AffineKeys>,
}

/// One bond and its fit.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Stage {
    /// The bond.
    pub bond: Bond,
    /// Its fit.
    pub fit: Fit,
    /// Its `[bond]` table, as it was written.
    pub(super) terms: serde_json::Value,
    /// 0 for the first bond, and from 1 for the further ones.
    place: usize,
}

impl Stage {
    /// A result's key for this bond.
    fn key(&self, key: Key) -> Key {
        match self.place {
            0 => key,
            1 => FURTHER.of(key),
            place => LATER_FURTHER.member(place).of(key),
        }
    }

    /// What this bond's keys and files start with.
    pub(super) fn prefix(&self) -> String {
        self.key(DATES).name.trim_end_matches(&*DATES.name).to_owned()
    }
}

impl Berndt {
    /// A bond and its prices, with every option at its default.
    pub fn new(bond: Job, prices: Source) -> Self {
        Self {
            bond,
            prices,
            rates: Vec::new(),
            selection: Selection::default(),
            restrictions: Restrictions::default(),
            further: Vec::new(),
            further_price: Vec::new(),
            further_free: Vec::new(),
            engine: Engine::default(),
            paths: None,
            covariates: Vec::new(),
            lags: None,
            replications: None,
            seed: 0,
            conventions: Conventions::default(),
        }
    }

    /// Fits the bond, and then each further one.
    ///
    /// # Errors
    /// If the files do not give enough prices with rates, a parameter is not identified, or the search fails.
    pub fn fit(&self, monitor: &Monitor<'_>) -> Result<Fitted<Vec<Stage>>, Error> {
        self.check()?;
        let terms: Terms = keys::read(&self.bond.keys)?;
        let bond = terms.bond.build()?;
        let mut selection = self.selection.clone();
        selection.parameters = terms.rates.map_or(selection.parameters, |rates| rates.parameters());
        let [prices, rates] = self.histories(monitor)?;
        let rates = if rates.is_empty() { &prices } else { &rates };
        let (history, source) = bonds::select(&bond, [&prices, rates], &selection, None)?;
        monitor.using(source);
        selection.prices(&prices)?.split_warning().into_iter().for_each(|warning| monitor.warn(warning));
        let dates: Vec<Date> = history.observations().iter().map(|observation| observation.date).collect();
        let covariate = |name: &String| {
            let files: &[History] =
                if prices.iter().any(|file| file.column(name).is_some()) { &prices } else { rates };
            Series::find(files, "--covariates", Some(name), &[])
                .map(|series| series.on(dates.iter().copied()))
        };
        let covariates: Vec<_> = self.covariates.iter().map(covariate).collect::<Result<_, _>>()?;

        let mut report = Report::new(match self.engine {
            Engine::Paper => {
                "Berndt: maximum likelihood on prices by least-squares Monte Carlo; errors are standard errors"
            }
            _ => "Berndt: maximum likelihood; errors are standard errors",
        });
        let estimator = Estimator::new(&history, self.restrictions);
        let mut stages = vec![self.stage(&mut report, (0, &self.bond, bond), estimator, monitor)?];
        if !covariates.is_empty() {
            self.regress(&mut report, &stages[0].fit, &covariates)?;
        }
        for (index, (job, prices)) in self.further.iter().enumerate() {
            let bond = keys::read::<Terms>(&job.keys)?.bond.build()?;
            selection.price = self.further_price.get(index).cloned().or(selection.price);
            let prices = histories(
                slice::from_ref(prices),
                &[&|name| selection.is_price(name)],
                self.conventions,
                monitor,
            )?;
            let in_stage = |error: InputError| self.in_further_stage(error, index + 1);
            let (history, source) = bonds::select(&bond, [&prices, rates], &selection, Some(&dates))
                .map_err(|error| Error::from(error).map_input(in_stage))?;
            monitor.using(source);
            selection.prices(&prices)?.split_warning().into_iter().for_each(|warning| monitor.warn(warning));
            let estimator = Estimator::further(&history, &stages[0].fit)?;
            let estimator =
                self.further_free.iter().copied().try_fold(estimator, Estimator::with_price_of_risk)?;
            let stage = self.stage(&mut report, (index + 1, job, bond), estimator, monitor);
            stages.push(stage.map_err(|error| error.map_input(in_stage))?);
        }
        Ok(Fitted { fit: stages, report })
    }

    /// Those of the prices' file, and those of the rates' files.
    fn histories(&self, monitor: &Monitor<'_>) -> Result<[Vec<History>; 2], Error> {
        let is_price = |name: &str| self.selection.is_price(name);
        let [is_short, is_long] = [0, 1].map(|k| move |name: &str| self.selection.is_swap_rate(name, k));
        let is_covariate =
            Vec::from_iter(self.covariates.iter().map(|own| move |name: &str| loose(name) == loose(own)));
        let mut wants: Vec<Want<'_>> = vec![&is_price, &is_short, &is_long];
        wants.extend(is_covariate.iter().map(|test| test as Want<'_>));
        let of_prices = if self.rates.is_empty() { &wants[..] } else { &wants[..1] };
        Ok([
            histories(slice::from_ref(&self.prices), of_prices, self.conventions, monitor)?,
            histories(&self.rates, &wants[1..], self.conventions, monitor)?,
        ])
    }

    /// A refusal of the further bond at `place`, with the flags that apply to it in place of the first bond's.
    fn in_further_stage(&self, error: InputError, place: usize) -> InputError {
        let field = error.field();
        if field == "--price" {
            return InputError::new("--further-price", error.value(), error.allowed());
        }
        let is_freed = self.further_free.iter().any(|parameter| parameter.name() == field);
        let allowed =
            if is_freed { "left out of --further-free, or fitted on more prices" } else { error.allowed() };
        InputError::new(format!("{field} of further bond {place}"), error.value(), allowed)
    }

    /// Refuses options that do not go together.
    fn check(&self) -> Result<(), InputError> {
        let bonds = self.further.len();
        let columns = self.further_price.len();
        if columns > bonds || (columns > 1 && columns < bonds) {
            let allowed = format!("given once for all the further bonds, or once for each of the {bonds}");
            return Err(InputError::new("--further-price", format!("given {columns} times"), allowed));
        }
        if let Some(parameter) = self.further_free.first().filter(|_| bonds == 0) {
            return Err(InputError::new(
                "--further-free",
                parameter.name(),
                "left out unless there is a --further bond",
            ));
        }
        match self.paths.filter(|&paths| paths == 0 || self.engine != Engine::Paper) {
            Some(paths) => {
                Err(InputError::new("--paths", paths, "at least 1, and given only with --engine paper"))
            }
            None => Ok(()),
        }
    }

    /// Fits one bond, and reports on it.
    fn stage(
        &self,
        report: &mut Report,
        (place, job, bond): (usize, &Job, Bond),
        estimator: Estimator<'_>,
        monitor: &Monitor<'_>,
    ) -> Result<Stage, Error> {
        let method = Method::new(self.engine).with_seed(self.seed);
        let method = self.paths.map_or(Ok(method), |paths| method.with_paths(paths))?;
        let estimator = estimator.with_method(method)?.cancel_on(&monitor.cancel);
        let stage =
            Stage { bond, fit: monitor.run(|| estimator.fit())?, terms: job.keys["bond"].clone(), place };
        let fit = &stage.fit;
        describe(report, &stage)?;
        if let Some(count) = self.replications {
            let own = fit.idiosyncratic.as_ref();
            let progress = |progress| monitor.progress(progress);
            let study = monitor.run(|| estimator.study(&fit.process, own, count, self.seed, &progress))?;
            describe_study(report, &stage, &study);
        }
        let start = fit.observations()[0].date;
        let warning = fit.model_on(start, &stage.bond)?.long_bond_warning();
        report
            .warnings
            .extend(warning.map(|warning| format!("{warning}; --fix risk_neutral_reversion=SPEED sets it")));
        let is_assumed = fit.process.risk_neutral_reversion() == 0.0 && place == 0;
        if is_assumed && stage.bond.resolve(Some(start))?.maturity() > LONG_BOND {
            report.warn(
                "the spread is taken not to revert under the risk-neutral measure, as in the paper. For so long a bond \
                 the volatility depends on that, which the prices hardly show; compare --fix risk_neutral_reversion=0.3",
            );
        }
        for name in fit.weakly_identified().map(|parameter| stage.key(key_of(parameter)).name) {
            report
                .warn(format!("{name} is barely identified by this history: its standard error exceeds it"));
        }
        if stage.bond.resolve(Some(start))?.has_call_window() {
            report.warn(
                "calls are taken to fall on coupon dates, as in the paper; call_dates = \"coupon\" says so",
            );
        }
        Ok(stage)
    }

    fn regress(&self, report: &mut Report, fit: &Fit, values: &[Vec<Option<f64>>]) -> Result<(), Error> {
        let names = || self.covariates.iter().map(String::as_str);
        let covariates = Vec::from_iter(names().zip(values.iter().map(Vec::as_slice)));
        let coefficients = |fit: &Fit| {
            Ok::<_, InputError>(
                fit.explain(&covariates, self.lags)?.coefficients.iter().map(|term| term.value).collect(),
            )
        };
        let carried = fit.carry(coefficients)?;
        let fit = fit.explain(&covariates, self.lags)?;
        let whole = |k: usize| {
            Estimate::new(
                carried[k].value,
                carried[k].error.hypot(fit.coefficients[k].newey_west.standard_error),
            )
        };
        let terms: Vec<Estimate> = (0..carried.len()).map(whole).collect();
        report.section(
            "The spread's own part, in bp, on centred covariates (Newey–West errors, and the parameters')",
        );
        report.list(REGRESSION_TERMS, &Vec::from_iter(["constant"].into_iter().chain(names())), |&name| name);
        report.list(REGRESSION_COEFFICIENTS, &terms, |&term| Cell::Statistic(term));
        report.list(REGRESSION_P_VALUES, &terms, |&term| p_value(term, fit.observations - terms.len()));
        report.section("That regression");
        report.put(REGRESSION_R_SQUARED, fit.r_squared);
        report.put(REGRESSION_OBSERVATIONS, fit.observations);
        report.put(REGRESSION_LAGS, fit.lags);
        Ok(())
    }
}

/// The two-sided p-value of Student's t. With `t = √ν·tan θ`, the density of `θ` is as `cos^(ν − 1) θ`.
fn p_value(term: Estimate, freedom: usize) -> Option<f64> {
    let root = (freedom as f64).sqrt();
    let beyond =
        |from: f64| integrate(|angle| angle.cos().powi(freedom as i32 - 1), from, FRAC_PI_2, 0.5 / root);
    (term.error > 0.0).then(|| beyond((term.value.abs() / term.error / root).atan()) / beyond(0.0))
}

fn key_of(parameter: Parameter) -> Key {
    match parameter {
        Parameter::Constant => CONSTANT,
        Parameter::RateLoading => RATE_LOADING,
        Parameter::MeanReversion => MEAN_REVERSION,
        Parameter::Volatility => VOLATILITY,
        Parameter::VarianceLoading => VARIANCE_LOADING,
        Parameter::RiskNeutralReversion => RISK_NEUTRAL_REVERSION,
        Parameter::BenchmarkRiskPriceSlope => BENCHMARK_RISK_PRICE_SLOPE,
        _ => RISK_PRICE,
    }
}

fn describe(report: &mut Report, stage: &Stage) -> Result<(), Error> {
    let fit = &stage.fit;
    let finite = |value: f64| value.is_finite().then_some(value);
    let by_value = |a: &&Estimate, b: &&Estimate| a.value.total_cmp(&b.value);
    report.section(match stage.place {
        0 => "The short spread",
        1 => "The further bond's own factor",
        _ => "The next further bond's own factor",
    });
    for fitted in &fit.parameters {
        report.put(stage.key(key_of(fitted.parameter)), Cell::Statistic(fitted.estimate));
    }
    report.put(stage.key(LOG_LIKELIHOOD), finite(fit.log_likelihood));
    report.put(stage.key(OBSERVATIONS).labelled("Prices"), fit.spreads.len());
    report.put(
        stage.key(SHORT_SPREAD).labelled("Short spread on the last date"),
        fit.spreads.last().copied().map(Cell::Statistic),
    );
    report.put(
        stage.key(LEAST_SHORT_SPREAD),
        fit.spreads.iter().min_by(by_value).copied().map(Cell::Statistic),
    );
    report.put(
        stage.key(GREATEST_SHORT_SPREAD),
        fit.spreads.iter().max_by(by_value).copied().map(Cell::Statistic),
    );
    report.section("Its standardised innovations");
    let moments = fit.carry(|fit| {
        let Diagnostics { mean, deviation, skewness, excess_kurtosis, autocorrelation, .. } = fit.diagnostics;
        Ok::<_, Error>(vec![mean, deviation, skewness, excess_kurtosis, autocorrelation])
    })?;
    let keys = [
        INNOVATION_MEAN,
        INNOVATION_DEVIATION,
        INNOVATION_SKEWNESS,
        INNOVATION_EXCESS_KURTOSIS,
        INNOVATION_AUTOCORRELATION,
    ];
    // The mean and the deviation are fixed by the parameters. The others also scatter from sample to sample, by √(this/n).
    let scatters = [0.0, 0.0, 6.0, 24.0, 1.0];
    for ((key, moment), scatter) in keys.into_iter().zip(moments).zip(scatters) {
        let sampling = f64::sqrt(scatter / (fit.spreads.len() - 1) as f64);
        let moment = Estimate::new(moment.value, moment.error.hypot(sampling));
        report.put(stage.key(key), finite(moment.value + moment.error).map(|_| Cell::Statistic(moment)));
    }
    report.put(stage.key(INNOVATION_NORMALITY_P_VALUE), finite(fit.diagnostics.normality_p_value));
    report.for_programs();
    report.list(stage.key(DATES), fit.observations(), |observation| observation.date.to_string());
    report.list(stage.key(SHORT_SPREADS), &fit.spreads, |&spread| Cell::Statistic(spread));
    Ok(())
}

fn describe_study(report: &mut Report, stage: &Stage, study: &Study) {
    let sampled =
        |value: f64, deviation: f64| Estimate::new(value, deviation / (study.replications as f64).sqrt());
    report.section("Mean estimates on simulated histories");
    report.put(stage.key(REPLICATIONS), study.replications);
    report.put(stage.key(FAILED_REPLICATIONS), study.failures);
    for found in &study.parameters {
        let key = stage.key(key_of(found.parameter));
        // A sample's standard deviation s has the standard error s √((kurtosis − 1) / n) / 2.
        let scatter = 0.5 * found.deviation * (found.kurtosis - 1.0).max(0.0).sqrt();
        report.put(SIMULATED_MEAN.of(key.clone()), sampled(found.mean, found.deviation));
        report.put(
            SIMULATED_DEVIATION.of(key.labelled(SIMULATED_DEVIATION.label)),
            sampled(found.deviation, scatter),
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn p_values_are_those_of_students_tables() {
        for (t, freedom) in [(12.7062, 1), (2.228139, 10), (1.962339, 1000)] {
            assert!((p_value(Estimate::new(-2.0 * t, 2.0), freedom).unwrap() - 0.05).abs() < 1e-6);
        }
    }
}
