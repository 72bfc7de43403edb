//! `credit estimate berndt`.

use std::path::{Path, PathBuf};

use credit_io::history::{History, Series};
use credit_models::berndt::estimation::{Estimator, Fit, Parameter, PriceHistory, Restrictions};
use credit_models::prelude::*;
use credit_repro::data::bonds;
use serde_json::Value;

use super::berndt_files;
use crate::error::Failure;
use crate::job::affine::AffineKeys;
use crate::job::bond::BondKeys;
use crate::job::values::choose;
use crate::progress::with_bar;
use crate::reading::{Reading, day, rate};
use crate::render::Format;
use crate::results::{Cell, Entry, Results, Section, Unit, column, line};
use crate::{job, tell};

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// A job file with the bond, whose terms are dates. Any affine rates in it replace the paper's
    bond: PathBuf,
    /// The bond's prices by date
    prices: PathBuf,
    /// Tables with the two swap rates, and any covariates [default: the prices' file]
    rates: Vec<PathBuf>,
    /// The column of prices [default: price, close or last]
    #[arg(long, value_name = "COLUMN")]
    price: Option<String>,
    /// The face that a price is for [default: 100]
    #[arg(long, value_name = "FACE")]
    per: Option<f64>,
    /// Prices include accrued interest
    #[arg(long)]
    dirty: bool,
    /// Dirty prices leave a coupon out from this many days before it
    #[arg(long, value_name = "DAYS", default_value_t = 0, requires = "dirty")]
    ex_days: u32,
    /// The columns of the two swap rates [default: names such as swap2, DGS2 or 2 Yr]
    #[arg(long, num_args = 2, value_names = ["SHORT", "LONG"])]
    swap_rates: Vec<String>,
    /// Their tenors in years
    #[arg(long, num_args = 2, value_names = ["SHORT", "LONG"], default_values_t = [2.0, 10.0])]
    tenors: Vec<f64>,
    /// What to add to both, to make Treasury yields stand for swap rates
    #[arg(long, value_name = "RATE", value_parser = rate, default_value = "0", allow_hyphen_values = true)]
    swap_spread: f64,
    /// The days between the prices that are used
    #[arg(long, value_name = "DAYS", default_value_t = 7, value_parser = clap::value_parser!(u32).range(1..))]
    every: u32,
    /// The first day
    #[arg(long, value_name = "DATE", value_parser = day)]
    from: Option<Date>,
    /// The last day
    #[arg(long, value_name = "DATE", value_parser = day)]
    to: Option<Date>,
    /// Also estimate variance_loading, risk_neutral_reversion or risk_price, which the paper holds at 0
    #[arg(long, value_delimiter = ',', value_name = "PARAMETER,...")]
    free: Vec<String>,
    /// Hold a parameter at a value
    #[arg(long, value_name = "PARAMETER=VALUE")]
    fix: Vec<String>,
    /// A further bond of the issuer, whose own factor is fitted in a second stage
    #[arg(long, num_args = 2, value_names = ["BOND", "PRICES"])]
    further: Vec<PathBuf>,
    /// Its column of prices [default: as for the first bond]
    #[arg(long, value_name = "COLUMN", requires = "further")]
    further_price: Option<String>,
    /// Regress the spread's own part on these columns
    #[arg(long, value_delimiter = ',', value_name = "COLUMN,...")]
    covariates: Vec<String>,
    /// The lags in that regression's Newey-West errors
    #[arg(long, requires = "covariates")]
    lags: Option<usize>,
    /// Estimate again on this many histories simulated from the fit
    #[arg(long, value_name = "COUNT")]
    replications: Option<usize>,
    /// Their seed
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Write the fitted job, the spread path and charts into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[arg(long, value_enum, default_value_t, help = "How to print the results")]
    format: Format,
    #[command(flatten)]
    reading: Reading,
}

/// The parts of a job that are read. Any other keys are left alone, so that a pricing job will do.
#[derive(Debug, serde::Deserialize)]
struct Terms {
    bond: BondKeys,
    rates: Option<AffineKeys>,
}

/// One bond, from its files to its fit.
pub(super) struct Stage {
    /// What its result keys and files start with.
    pub prefix: &'static str,
    pub job: Value,
    pub bond: Bond,
    pub fit: Fit,
}

impl Arguments {
    fn restrictions(&self) -> Result<Restrictions, InputError> {
        let names: Vec<_> = Parameter::ALL.iter().map(|&parameter| (parameter.name(), parameter)).collect();
        let freed = self.free.iter().try_fold(Restrictions::default(), |held, name| {
            Ok::<_, InputError>(held.free(choose("--free", name, &names)?))
        })?;
        self.fix.iter().try_fold(freed, |held, text| {
            let parts = text.split_once('=').and_then(|(name, value)| Some((name, rate(value).ok()?)));
            let (name, value) = parts
                .ok_or_else(|| InputError::new("--fix", text, "a name and a number, as in rate_loading=0"))?;
            held.fix(choose("--fix", name, &names)?, value)
        })
    }

    fn selection(&self, rates: Option<&AffineKeys>) -> Result<bonds::Selection, InputError> {
        let mut selection = bonds::Selection::default();
        (selection.price, selection.per, selection.dirty, selection.ex_days) =
            (self.price.clone(), self.per, self.dirty, self.ex_days);
        (selection.swap_rates, selection.tenors) = (
            [0, 1].map(|k| self.swap_rates.get(k).cloned()),
            [0, 1].map(|k| self.tenors[self.tenors.len() - 2 + k]),
        );
        selection.swap_spread = self.swap_spread;
        (selection.every, selection.from, selection.to) = (self.every, self.from, self.to);
        selection.parameters = rates.map(AffineKeys::parameters).transpose()?.unwrap_or_default();
        Ok(selection)
    }
}

fn terms(path: &Path) -> Result<(Value, Terms), Failure> {
    let tree = job::read(path)?;
    Ok((tree.clone(), job::typed(&tree)?))
}

fn history(
    bond: &Bond,
    files: [&[History]; 2],
    selection: &bonds::Selection,
    on: Option<&[Date]>,
) -> Result<PriceHistory, Failure> {
    let (history, source) = bonds::select(bond, files, selection, on)?;
    tell("using", &source);
    Ok(history)
}

pub fn run(arguments: &Arguments) -> Result<String, Failure> {
    let ((job, keys), restrictions) = (terms(&arguments.bond)?, arguments.restrictions()?);
    let (bond, mut selection) = (keys.bond.build()?, arguments.selection(keys.rates.as_ref())?);
    let (prices, rates) = (
        arguments.reading.histories(std::slice::from_ref(&arguments.prices))?,
        arguments.reading.histories(&arguments.rates)?,
    );
    let rates = if rates.is_empty() { &prices } else { &rates };
    let first = history(&bond, [&prices, rates], &selection, None)?;
    let dates: Vec<Date> = first.observations().iter().map(|observation| observation.date).collect();
    let covariate = |name: &String| {
        let files = if prices[0].column(name).is_some() { &prices } else { rates };
        Series::find(files, "--covariates", Some(name), &[]).map(|series| series.on(dates.iter().copied()))
    };
    let covariates: Vec<Vec<Option<f64>>> =
        arguments.covariates.iter().map(covariate).collect::<Result<_, _>>()?;

    let estimator = Estimator::new(&first, restrictions);
    let mut stages = vec![Stage { prefix: "", job, bond, fit: estimator.fit()? }];
    let mut sections = report(arguments, &stages[0], &estimator)?;
    if !covariates.is_empty() {
        sections.extend(regression(arguments, &stages[0].fit, &covariates)?);
    }
    if let [.., bond, prices] = &arguments.further[..] {
        let (job, keys) = terms(bond)?;
        selection.price = arguments.further_price.clone().or(selection.price);
        let bond = keys.bond.build()?;
        let second = history(
            &bond,
            [&arguments.reading.histories(std::slice::from_ref(prices))?, rates],
            &selection,
            Some(&dates),
        )?;
        let estimator = Estimator::further(&second, &stages[0].fit)?;
        stages.push(Stage { prefix: "further_", job, bond, fit: estimator.fit()? });
        sections.extend(report(arguments, &stages[1], &estimator)?);
    }
    let mut warnings = Vec::new();
    for stage in &stages {
        let start = stage.fit.observations()[0].date;
        warnings.extend(stage.fit.model_on(start, &stage.bond)?.long_bond_warning());
        let weak = |parameter: Parameter| {
            format!(
                "{}{} is barely identified by this history: its standard error exceeds it",
                stage.prefix,
                parameter.name()
            )
        };
        warnings.extend(stage.fit.weakly_identified().map(weak));
        if stage.bond.resolve(Some(start))?.has_call_window() {
            warnings.push(
                "calls are taken to fall on coupon dates, as in the paper; call_dates = \"coupon\" says so"
                    .to_owned(),
            );
        }
        arguments.out.iter().try_for_each(|folder| berndt_files::write(folder, stage))?;
    }
    warnings.iter().for_each(|warning| tell("warning", warning));
    Ok(arguments.format.render(&Results {
        title: "Berndt: maximum likelihood; a parameter's error is its standard error".to_owned(),
        sections,
        warnings,
    }))
}

fn describe(parameter: Parameter) -> (&'static str, Unit) {
    match parameter {
        Parameter::Constant => ("Constant", Unit::Percent),
        Parameter::RateLoading => ("Loading on the short rate", Unit::Ratio),
        Parameter::MeanReversion => ("Mean reversion", Unit::Ratio),
        Parameter::Volatility => ("Volatility", Unit::Percent),
        Parameter::VarianceLoading => ("Loading on the variance factor", Unit::BasisPoints),
        Parameter::RiskNeutralReversion => ("Risk-neutral mean reversion", Unit::Ratio),
        _ => ("Price of risk", Unit::Ratio),
    }
}

fn report(
    arguments: &Arguments,
    Stage { prefix, fit, .. }: &Stage,
    estimator: &Estimator<'_>,
) -> Result<Vec<Section>, Failure> {
    let key = |name: &str| format!("{prefix}{name}");
    let exact = |name: &str, label: &'static str, value: f64| {
        line(
            &key(name),
            label,
            Some(value).filter(|value| value.is_finite()).map(Estimate::exact),
            Unit::Ratio,
        )
    };
    let mut lines: Vec<Entry<Cell>> = Vec::new();
    for fitted in &fit.parameters {
        let (label, unit) = describe(fitted.parameter);
        lines.push(Entry::new(key(fitted.parameter.name()), label, Cell::Statistic(fitted.estimate, unit)));
    }
    let by_value = |a: &&Estimate, b: &&Estimate| a.value.total_cmp(&b.value);
    lines.extend([
        exact("log_likelihood", "Log likelihood", fit.log_likelihood),
        Entry::new(key("observations"), "Prices", Cell::Count(fit.spreads.len())),
        line(
            &key("short_spread"),
            "Short spread on the last date",
            fit.spreads.last().copied(),
            Unit::BasisPoints,
        ),
        line(
            &key("least_short_spread"),
            "  its least",
            fit.spreads.iter().min_by(by_value).copied(),
            Unit::BasisPoints,
        ),
        line(
            &key("greatest_short_spread"),
            "  its greatest",
            fit.spreads.iter().max_by(by_value).copied(),
            Unit::BasisPoints,
        ),
    ]);
    let found = fit.diagnostics;
    let diagnostics = vec![
        exact("innovation_mean", "Mean", found.mean),
        exact("innovation_deviation", "Standard deviation", found.deviation),
        exact("innovation_skewness", "Skewness", found.skewness),
        exact("innovation_excess_kurtosis", "Excess kurtosis", found.excess_kurtosis),
        exact("innovation_autocorrelation", "Autocorrelation", found.autocorrelation),
        exact("innovation_normality_p_value", "Jarque–Bera p-value", found.normality_p_value),
    ];
    let path = vec![
        column(&key("dates"), "", fit.observations(), |observation| Cell::Text(observation.date.to_string())),
        column(&key("short_spreads"), "", &fit.spreads, |&spread| Cell::Number(spread, Unit::BasisPoints)),
    ];
    let title = if prefix.is_empty() { "The short spread" } else { "The further bond's own factor" };
    let mut sections = vec![
        Section::Lines(title, lines),
        Section::Lines("Its standardised innovations", diagnostics),
        Section::Columns("", path),
    ];
    if let Some(count) = arguments.replications {
        let study = with_bar(|report| {
            estimator.study(&fit.process, fit.idiosyncratic.as_ref(), count, arguments.seed, report)
        })?;
        let number = |parameter: Parameter, value: f64, error: f64| {
            Cell::Number(
                Estimate::new(value, error / (study.replications as f64).sqrt()),
                describe(parameter).1,
            )
        };
        let counts = [
            ("replications", "Histories estimated", study.replications),
            ("failed_replications", "Histories with no estimate", study.failures),
        ];
        let mut lines: Vec<Entry<Cell>> =
            counts.map(|(name, label, count)| Entry::new(key(name), label, Cell::Count(count))).into();
        for found in &study.parameters {
            let (name, unsure) =
                (key(found.parameter.name()), 0.5 * found.deviation * (found.kurtosis - 1.0).max(0.0).sqrt());
            lines.push(Entry::new(
                format!("{name}_simulated_mean"),
                describe(found.parameter).0,
                number(found.parameter, found.mean, found.deviation),
            ));
            lines.push(Entry::new(
                format!("{name}_simulated_deviation"),
                "  its standard deviation",
                number(found.parameter, found.deviation, unsure),
            ));
        }
        sections.push(Section::Lines("Mean estimates on simulated histories", lines));
    }
    Ok(sections)
}

fn regression(
    arguments: &Arguments,
    fit: &Fit,
    values: &[Vec<Option<f64>>],
) -> Result<[Section; 2], Failure> {
    let named: Vec<(&str, &[Option<f64>])> =
        arguments.covariates.iter().zip(values).map(|(name, values)| (name.as_str(), &values[..])).collect();
    let fit = fit.explain(&named, arguments.lags)?;
    let names: Vec<&str> =
        ["constant"].into_iter().chain(named.iter().map(|covariate| covariate.0)).collect();
    let columns = vec![
        column("regression_terms", "term", &names, |&name| Cell::Text(name.to_owned())),
        column("regression_coefficients", "coefficient", &fit.coefficients, |c| {
            Cell::Statistic(Estimate::new(c.value, c.newey_west.standard_error), Unit::Ratio)
        }),
        column("regression_p_values", "p-value", &fit.coefficients, |c| {
            Cell::optional(c.newey_west.p_value.map(Estimate::exact), Unit::Ratio)
        }),
    ];
    let lines = vec![
        line("regression_r_squared", "R²", Some(Estimate::exact(fit.r_squared)), Unit::Ratio),
        Entry::new("regression_observations", "Dates with every covariate", Cell::Count(fit.observations)),
        Entry::new("regression_lags", "Lags", Cell::Count(fit.lags)),
    ];
    Ok([
        Section::Columns("The spread's own part, in bp, on centred covariates (Newey–West errors)", columns),
        Section::Lines("That regression", lines),
    ])
}
