//! `credit estimate merton`.

use std::path::PathBuf;

use credit_firm::history::{self, EquityFit, Estimator, FirmState, Observation};
use credit_io::chart::{self, Chart};
use credit_io::history::{History, Series};
use credit_io::table::Table;
use credit_io::{Date, files, loose};
use credit_math::{Allowed, InputError};

use crate::error::Failure;
use crate::job::values::rate;
use crate::reading::{Reading, day, one_of};
use crate::render::Format;
use crate::results::{Cell, Entry, Results, Section, Unit, column};
use crate::tell;

const METHODS: [(&str, Estimator); 2] = [("duan", Estimator::Duan), ("kmv", Estimator::Kmv)];

/// Outside this range of debt over equity, the two are probably not in the same unit.
const PLAUSIBLE: std::ops::Range<f64> = 0.002..100.0;

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// Tables with a column of dates. The debt and the rate hold until their next date
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The value of all the shares, or with --shares of one [default: equity, market value or close]
    #[arg(long, value_name = "COLUMN")]
    equity: Option<String>,
    /// What to multiply the equity column by
    #[arg(long, value_name = "NUMBER")]
    shares: Option<f64>,
    /// The default point: a column, or one amount [default: the column that mentions debt]
    #[arg(long, value_name = "COLUMN|AMOUNT")]
    debt: Option<String>,
    /// What to multiply the debt by to have it in the equity's unit of money
    #[arg(long, value_name = "NUMBER")]
    debt_scale: Option<f64>,
    /// The riskless rate, continuously compounded: a column, or one rate [default: the column rate, or 0]
    #[arg(long, value_name = "COLUMN|RATE", allow_hyphen_values = true)]
    rate: Option<String>,
    /// The years until the debt is due, on each date
    #[arg(long, default_value_t = 1.0)]
    horizon: f64,
    /// Duan's maximum likelihood, or the KMV iteration
    #[arg(long, default_value = "duan", value_parser = one_of(&METHODS))]
    method: Estimator,
    /// The first date
    #[arg(long, value_name = "DATE", value_parser = day)]
    from: Option<Date>,
    /// The last date
    #[arg(long, value_name = "DATE", value_parser = day)]
    to: Option<Date>,
    /// Write distances.csv and distances.svg into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[arg(long, value_enum, default_value_t, help = "How to print the results")]
    format: Format,
    #[command(flatten)]
    reading: Reading,
}

/// The one column that mentions the first of `words` that any does.
fn mentioning<'a>(files: &'a [History], words: &[&str]) -> Vec<&'a str> {
    let with = |word: &&str| -> Vec<&str> {
        files.iter().flat_map(History::names).filter(|name| loose(name).contains(word)).collect()
    };
    words
        .iter()
        .map(with)
        .find(|names| !names.is_empty())
        .filter(|names| names.len() == 1)
        .unwrap_or_default()
}

/// A number that is the same on every date, or a column's latest.
enum Source {
    Fixed(f64),
    Column(Series),
}

impl Source {
    fn on(&self, date: Date) -> Option<f64> {
        match self {
            Self::Fixed(value) => Some(*value),
            Self::Column(series) => series.as_of(date),
        }
    }

    fn name(&self, unit: &str) -> String {
        match self {
            Self::Fixed(value) => format!("{value}{unit}"),
            Self::Column(series) => format!("{:?}", series.name),
        }
    }
}

impl Arguments {
    /// The debt, and the rate in percent.
    fn sources(&self, files: &[History]) -> Result<[Source; 2], Failure> {
        let debt = match self.debt.as_deref().and_then(|text| text.parse().ok()) {
            Some(amount) => Source::Fixed(amount),
            None => Source::Column(Series::find(
                files,
                "--debt",
                self.debt.as_deref(),
                &mentioning(files, &["defaultpoint", "debt", "liabilities"]),
            )?),
        };
        let has_rate = files.iter().flat_map(History::names).any(|name| loose(name) == "rate");
        let rate = match self.rate.as_deref().map(rate) {
            Some(Some(fixed)) => {
                Source::Fixed(100.0 * Allowed::above(-1.0).below(1.0).as_rate().check("--rate", fixed)?)
            }
            None if !has_rate => Source::Fixed(0.0),
            _ => {
                Source::Column(Series::find(files, "--rate", self.rate.as_deref(), &["rate"])?.in_percent()?)
            }
        };
        Ok([debt, rate])
    }

    fn history(&self) -> Result<(Vec<Date>, Vec<Observation>), Failure> {
        let files = self.reading.histories(&self.files)?;
        let usual = mentioning(&files, &["equity", "marketvalue", "marketcap", "adjclose", "close", "price"]);
        let (mut equity, [debt, rate]) =
            (Series::find(&files, "--equity", self.equity.as_deref(), &usual)?, self.sources(&files)?);
        let shares = Allowed::above(0.0).check("--shares", self.shares.unwrap_or(1.0))?;
        let scale = Allowed::above(0.0).check("--debt-scale", self.debt_scale.unwrap_or(1.0))?;
        tell(
            "using",
            &format!(
                "{:?} as the equity, {} as the debt and {} as the rate",
                equity.name,
                debt.name(""),
                rate.name("%")
            ),
        );
        equity
            .values
            .retain(|date, _| (self.from.unwrap_or(Date::MIN)..=self.to.unwrap_or(Date::MAX)).contains(date));
        let before = equity.values.len();
        equity.values.retain(|&date, _| debt.on(date).and(rate.on(date)).is_some());
        if let skipped @ 1.. = before - equity.values.len() {
            tell(
                "warning",
                &format!("{skipped} dates are left out because they come before the first debt or rate"),
            );
        }
        let (mut observations, mut leverage) = (Vec::new(), Vec::new());
        for ((&date, &value), time) in equity.values.iter().zip(equity.times()) {
            let value = Allowed::above(0.0).check(&format!("the equity on {date}"), shares * value)?;
            let owed = Allowed::above(0.0)
                .check(&format!("the debt on {date}"), scale * debt.on(date).unwrap_or(0.0))?;
            observations.push(Observation::new(time, value, owed).rate(rate.on(date).unwrap_or(0.0) / 100.0));
            leverage.push(owed / value);
        }
        leverage.sort_by(f64::total_cmp);
        if let Some(usual) = leverage
            .get(leverage.len() / 2)
            .filter(|usual| !PLAUSIBLE.contains(usual) && self.debt_scale.is_none())
        {
            let allowed = "in the equity's unit of money; set --debt-scale, to 0.001 for thousands beside millions or to 1 if it is right, or --shares if the equity is a share's price";
            return Err(InputError::new(
                "the debt",
                format!("usually {usual:.3e} times the equity"),
                allowed,
            )
            .into());
        }
        Ok((equity.values.into_keys().collect(), observations))
    }
}

pub fn run(arguments: &Arguments) -> Result<String, Failure> {
    let (dates, observations) = arguments.history()?;
    let fit = history::fit(&observations, arguments.horizon, arguments.method)?;
    if let Some(folder) = &arguments.out {
        write(folder, &dates, &fit)?;
    }
    let (last, statistic) = (fit.states[fit.states.len() - 1], Cell::Statistic);
    let assets = vec![
        Entry::new("firm_volatility", "Volatility", statistic(fit.volatility, Unit::Percent)),
        Entry::new("expected_return", "Expected return", statistic(fit.expected_return, Unit::Percent)),
        Entry::new("observations", "Observations", Cell::Count(dates.len())),
        Entry::new("log_likelihood", "Log likelihood", Cell::exact(fit.log_likelihood, Unit::Ratio)),
    ];
    let latest = vec![
        Entry::new("date", "Date", Cell::Text(dates[dates.len() - 1].to_string())),
        Entry::new("firm_value", "Firm value", Cell::Number(last.firm_value, Unit::Money)),
        Entry::new(
            "distance_to_default",
            "Distance to default",
            statistic(last.distance_to_default, Unit::Ratio),
        ),
        Entry::new(
            "default_probability",
            "Default probability",
            statistic(last.default_probability, Unit::Percent),
        ),
        Entry::new(
            "risk_neutral_distance",
            "Distance, risk-neutral",
            statistic(last.risk_neutral_distance, Unit::Ratio),
        ),
    ];
    let path = vec![
        column("dates", "", &dates, |date| Cell::Text(date.to_string())),
        column("firm_values", "", &fit.states, |at| statistic(at.firm_value, Unit::Money)),
        column("distances_to_default", "", &fit.states, |at| statistic(at.distance_to_default, Unit::Ratio)),
        column("default_probabilities", "", &fit.states, |at| {
            statistic(at.default_probability, Unit::Percent)
        }),
        column("risk_neutral_distances", "", &fit.states, |at| {
            statistic(at.risk_neutral_distance, Unit::Ratio)
        }),
    ];
    let sections = vec![
        Section::Lines("Assets", assets),
        Section::Lines("On the last date", latest),
        Section::Columns("", path),
    ];
    let how =
        if arguments.method == Estimator::Kmv { "the KMV iteration" } else { "Duan's maximum likelihood" };
    let title = format!("Merton, by {how}; errors are standard errors");
    Ok(arguments.format.report(&Results { title, sections, warnings: Vec::new() }))
}

fn write(folder: &std::path::Path, dates: &[Date], fit: &EquityFit) -> Result<(), Failure> {
    let keys = ["firm_value", "distance_to_default", "default_probability", "risk_neutral_distance"];
    let mut table = Table::new(
        ["date".to_owned()]
            .into_iter()
            .chain(keys.iter().flat_map(|key| [key.to_string(), format!("{key}_error")])),
    );
    for (date, at) in dates.iter().zip(&fit.states) {
        let numbers =
            [at.firm_value, at.distance_to_default, at.default_probability, at.risk_neutral_distance];
        table.push(
            [date.to_string()]
                .into_iter()
                .chain(numbers.iter().flat_map(|x| [x.value, x.error]).map(|x| format!("{x:?}"))),
        );
    }
    let line = |name: &str, read: fn(&FirmState) -> f64| {
        chart::Series::line(
            name,
            dates.iter().zip(&fit.states).map(|(&date, at)| (chart::year(date), read(at))),
        )
    };
    let chart = Chart::new("Distance to default", "year", "standard deviations")
        .series(line("at the estimated return", |at| at.distance_to_default.value))
        .series(line("risk-neutral", |at| at.risk_neutral_distance.value));
    files::write(&folder.join("distances.csv"), &table.to_csv())?;
    Ok(files::write(&folder.join("distances.svg"), &chart.to_svg()?)?)
}
