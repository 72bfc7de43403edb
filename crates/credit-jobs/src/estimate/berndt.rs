//! Berndt's estimate of a bond's short spread.

use std::slice;

use credit_instruments::keys::BondKeys;
use credit_io::Conventions;
use credit_io::history::{History, Series};
use credit_models::berndt::estimation::{Estimator, Fit, Parameter, Restrictions, Study};
use credit_models::keys::{self, AffineKeys};
use credit_models::prelude::*;
use credit_models::results::shared::{DATES, SHORT_SPREAD};
use credit_repro::data::bonds::{self, Selection};

use super::Fitted;
use super::keys::*;
use crate::source::histories;
use crate::{Cell, Error, Job, Key, Monitor, Report, Source};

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
    /// A further bond of the issuer and its prices, whose own factor is fitted in a second stage.
    pub further: Option<(Job, Source)>,
    /// Its column of prices. By default as for the first bond.
    pub further_price: Option<String>,
    /// The columns to regress the spread's own part on.
    pub covariates: Vec<String>,
    /// The lags in that regression's Newey–West errors.
    pub lags: Option<usize>,
    /// How many histories to simulate from the fit, and estimate again on.
    pub replications: Option<usize>,
    /// Their seed.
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
}

impl Stage {
    /// A result's key for this bond.
    fn key(&self, key: Key) -> Key {
        if self.fit.idiosyncratic.is_some() { FURTHER.of(key) } else { key }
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
            further: None,
            further_price: None,
            covariates: Vec::new(),
            lags: None,
            replications: None,
            seed: 0,
            conventions: Conventions::default(),
        }
    }

    /// Fits the bond, and then any further one.
    ///
    /// # Errors
    /// If the files do not give enough prices with rates, a parameter is not identified, or the search fails.
    pub fn fit(&self, monitor: &Monitor<'_>) -> Result<Fitted<Vec<Stage>>, Error> {
        let terms: Terms = keys::read(&self.bond.keys)?;
        let bond = terms.bond.build()?;
        let mut selection = self.selection.clone();
        selection.parameters = terms.rates.map_or(selection.parameters, |rates| rates.parameters());
        let prices = histories(slice::from_ref(&self.prices), self.conventions)?;
        let rates = histories(&self.rates, self.conventions)?;
        let rates = if rates.is_empty() { &prices } else { &rates };
        let (history, source) = bonds::select(&bond, [&prices, rates], &selection, None)?;
        monitor.using(source);
        let dates: Vec<Date> = history.observations().iter().map(|observation| observation.date).collect();
        let covariate = |name: &String| {
            let files: &[History] = if prices[0].column(name).is_some() { &prices } else { rates };
            Series::find(files, "--covariates", Some(name), &[])
                .map(|series| series.on(dates.iter().copied()))
        };
        let covariates: Vec<_> = self.covariates.iter().map(covariate).collect::<Result<_, _>>()?;

        let mut report = Report::new("Berndt: maximum likelihood; a parameter's error is its standard error");
        let estimator = Estimator::new(&history, self.restrictions);
        let mut stages = vec![self.stage(&mut report, &self.bond, bond, estimator, monitor)?];
        if !covariates.is_empty() {
            self.regress(&mut report, &stages[0].fit, &covariates)?;
        }
        if let Some((job, prices)) = &self.further {
            let bond = keys::read::<Terms>(&job.keys)?.bond.build()?;
            selection.price = self.further_price.clone().or(selection.price);
            let prices = histories(slice::from_ref(prices), self.conventions)?;
            let (history, source) = bonds::select(&bond, [&prices, rates], &selection, Some(&dates))?;
            monitor.using(source);
            let estimator = Estimator::further(&history, &stages[0].fit)?;
            stages.push(self.stage(&mut report, job, bond, estimator, monitor)?);
        }
        Ok(Fitted { fit: stages, report })
    }

    /// Fits one bond, and reports on it.
    fn stage(
        &self,
        report: &mut Report,
        job: &Job,
        bond: Bond,
        estimator: Estimator<'_>,
        monitor: &Monitor<'_>,
    ) -> Result<Stage, Error> {
        let estimator = estimator.cancel_on(&monitor.cancel);
        let stage = Stage { bond, fit: monitor.run(|| estimator.fit())?, terms: job.keys["bond"].clone() };
        let fit = &stage.fit;
        describe(report, &stage);
        if let Some(count) = self.replications {
            let own = fit.idiosyncratic.as_ref();
            let progress = |progress| monitor.progress(progress);
            let study = monitor.run(|| estimator.study(&fit.process, own, count, self.seed, &progress))?;
            describe_study(report, &stage, &study);
        }
        let start = fit.observations()[0].date;
        report.warnings.extend(fit.model_on(start, &stage.bond)?.long_bond_warning());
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
        let fit = fit.explain(&Vec::from_iter(names().zip(values.iter().map(Vec::as_slice))), self.lags)?;
        report.section("The spread's own part, in bp, on centred covariates (Newey–West errors)");
        report.list(REGRESSION_TERMS, &Vec::from_iter(["constant"].into_iter().chain(names())), |&name| name);
        report.list(REGRESSION_COEFFICIENTS, &fit.coefficients, |term| {
            Cell::Statistic(Estimate::new(term.value, term.newey_west.standard_error))
        });
        report.list(REGRESSION_P_VALUES, &fit.coefficients, |term| term.newey_west.p_value);
        report.section("That regression");
        report.put(REGRESSION_R_SQUARED, fit.r_squared);
        report.put(REGRESSION_OBSERVATIONS, fit.observations);
        report.put(REGRESSION_LAGS, fit.lags);
        Ok(())
    }
}

fn key_of(parameter: Parameter) -> Key {
    match parameter {
        Parameter::Constant => CONSTANT,
        Parameter::RateLoading => RATE_LOADING,
        Parameter::MeanReversion => MEAN_REVERSION,
        Parameter::Volatility => VOLATILITY,
        Parameter::VarianceLoading => VARIANCE_LOADING,
        Parameter::RiskNeutralReversion => RISK_NEUTRAL_REVERSION,
        _ => RISK_PRICE,
    }
}

fn describe(report: &mut Report, stage: &Stage) {
    let fit = &stage.fit;
    let finite = |value: f64| value.is_finite().then_some(value);
    let by_value = |a: &&Estimate, b: &&Estimate| a.value.total_cmp(&b.value);
    report.section(if fit.idiosyncratic.is_some() {
        "The further bond's own factor"
    } else {
        "The short spread"
    });
    for fitted in &fit.parameters {
        report.put(stage.key(key_of(fitted.parameter)), Cell::Statistic(fitted.estimate));
    }
    report.put(stage.key(LOG_LIKELIHOOD), finite(fit.log_likelihood));
    report.put(stage.key(OBSERVATIONS).labelled("Prices"), fit.spreads.len());
    report
        .put(stage.key(SHORT_SPREAD).labelled("Short spread on the last date"), fit.spreads.last().copied());
    report.put(stage.key(LEAST_SHORT_SPREAD), fit.spreads.iter().min_by(by_value).copied());
    report.put(stage.key(GREATEST_SHORT_SPREAD), fit.spreads.iter().max_by(by_value).copied());
    report.section("Its standardised innovations");
    report.put(stage.key(INNOVATION_MEAN), finite(fit.diagnostics.mean));
    report.put(stage.key(INNOVATION_DEVIATION), finite(fit.diagnostics.deviation));
    report.put(stage.key(INNOVATION_SKEWNESS), finite(fit.diagnostics.skewness));
    report.put(stage.key(INNOVATION_EXCESS_KURTOSIS), finite(fit.diagnostics.excess_kurtosis));
    report.put(stage.key(INNOVATION_AUTOCORRELATION), finite(fit.diagnostics.autocorrelation));
    report.put(stage.key(INNOVATION_NORMALITY_P_VALUE), finite(fit.diagnostics.normality_p_value));
    report.for_programs();
    report.list(stage.key(DATES), fit.observations(), |observation| observation.date.to_string());
    report.list(stage.key(SHORT_SPREADS), &fit.spreads, Estimate::clone);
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
