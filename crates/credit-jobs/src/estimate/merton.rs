//! Merton's model, fitted to the history of a firm's equity.

use credit_firm::history::{self, EquityFit, Estimator, FirmState, Observation};
use credit_io::chart::{self, Chart};
use credit_io::curve::tenor;
use credit_io::history::{History, Series, Want};
use credit_io::names::Heading;
use credit_io::table::Table;
use credit_io::{Conventions, Date, files, loose};
use credit_math::{Allowed, InputError};
use credit_models::results::shared::*;

use super::Fitted;
use super::equity::{self, Shares};
use super::keys::*;
use super::tables::{histories, say_weekends};
use crate::format::ERROR;
use crate::{Cell, Error, Monitor, Report, Source};

/// Outside this range of debt over equity, the two are probably not in the same unit.
const PLAUSIBLE: std::ops::Range<f64> = 0.002..100.0;

/// The words that mark the default point, best first.
const DEBTS: [&str; 3] = ["defaultpoint", "debt", "liabilities"];

/// Where a number comes from on each date.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Given {
    /// It is always this.
    Fixed(f64),
    /// The column of this name, whose numbers hold until their next date.
    Column(String),
}

/// A firm's equity and debt by date, to fit its assets to.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Merton {
    /// Tables with a column of dates.
    pub files: Vec<Source>,
    /// The column of the equity's value, or of one share's. By default it is found by its name.
    pub equity: Option<String>,
    /// What to multiply that column by. By default, for a share's price, any column of shares outstanding.
    pub shares: Option<Given>,
    /// The default point. By default the column that mentions debt.
    pub debt: Option<Given>,
    /// What to multiply the debt by to have it in the equity's unit of money.
    pub debt_scale: Option<f64>,
    /// The riskless rate, continuously compounded. By default the column `rate`, or 0.
    pub rate: Option<Given>,
    /// The years until the debt is due, on each date. By default 1.
    pub horizon: f64,
    /// One of [`METHODS`](Self::METHODS), and by default the first.
    pub method: Estimator,
    /// The dates to use.
    pub dates: std::ops::RangeInclusive<Date>,
    /// What the files leave open.
    pub conventions: Conventions,
}

/// The fitted assets.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct AssetPath {
    /// The date of each of the fit's states.
    pub dates: Vec<Date>,
    /// The fit.
    pub assets: EquityFit,
}

/// Whether a column mentions the debt as an amount, where `Debt/Equity` and `Cost of Debt` do not.
fn is_debt(name: &str) -> bool {
    let heading = Heading::new(name);
    let is_quotient = name.contains('/') || heading.has(&["to"]);
    let is_ratio = heading.has(&["ratio", "percent", "cost", "yield", "ebitda"])
        || name.contains('%')
        || (is_quotient && heading.has(&["equity", "assets", "asset", "capital", "cap", "ebit", "ev"]))
        || ["debtequity", "debttoequity"].contains(&loose(name).as_str());
    DEBTS.iter().any(|word| loose(name).contains(word)) && !is_ratio
}

/// The one column of debt that mentions the first of `words` that any does.
fn mentioning<'a>(files: &'a [History], words: &[&str]) -> Vec<&'a str> {
    let with = |word: &&str| -> Vec<&str> {
        files
            .iter()
            .flat_map(History::series_names)
            .filter(|name| is_debt(name) && loose(name).contains(word))
            .collect()
    };
    words
        .iter()
        .map(with)
        .find(|names| !names.is_empty())
        .filter(|names| names.len() == 1)
        .unwrap_or_default()
}

/// A number that is the same on every date, or a column's latest.
enum Found {
    Fixed(f64),
    Column(Series),
}

impl Found {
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

impl Merton {
    /// The estimators, by name.
    pub const METHODS: &[(&str, Estimator)] = &[("duan", Estimator::Duan), ("kmv", Estimator::Kmv)];

    /// The whole files, with every option at its default.
    pub fn new(files: Vec<Source>) -> Self {
        Self {
            files,
            equity: None,
            shares: None,
            debt: None,
            debt_scale: None,
            rate: None,
            horizon: 1.0,
            method: Self::METHODS[0].1,
            dates: Date::MIN..=Date::MAX,
            conventions: Conventions::default(),
        }
    }

    fn debt(&self, files: &[History], monitor: &Monitor<'_>) -> Result<Found, Error> {
        let name = match &self.debt {
            Some(Given::Fixed(amount)) => return Ok(Found::Fixed(*amount)),
            Some(Given::Column(name)) => Some(name.as_str()),
            None => None,
        };
        let usual = mentioning(files, &DEBTS);
        let debt = Series::find(files, "--debt", name, &usual)?;
        let is_other = |own: &&str| *own != debt.name && is_debt(own);
        let others: Vec<&str> = files.iter().flat_map(History::series_names).filter(is_other).collect();
        if name.is_none() && !others.is_empty() {
            monitor.warn(format!(
                "{:?} alone is taken as the debt, and not {others:?}; --debt names another column, such as one with their sum",
                debt.name
            ));
        }
        Ok(Found::Column(debt))
    }

    fn rate_in_percent(&self, files: &[History], monitor: &Monitor<'_>) -> Result<Found, Error> {
        let allowed = Allowed::above(-1.0).below(1.0).as_rate();
        let name = match &self.rate {
            Some(Given::Fixed(rate)) => return Ok(Found::Fixed(100.0 * allowed.check("--rate", *rate)?)),
            Some(Given::Column(name)) => Some(name.as_str()),
            None if files.iter().flat_map(History::names).any(|name| loose(name) == "rate") => None,
            None => {
                let is_rate = |name: &&str| {
                    tenor(name).is_some() || Heading::new(name).has(&["rate", "yield", "risk free", "rf"])
                };
                if let Some(name) = files.iter().flat_map(History::series_names).find(is_rate) {
                    monitor
                        .warn(format!("the rate is 0, and {name:?} is not used; --rate {name:?} takes it"));
                }
                return Ok(Found::Fixed(0.0));
            }
        };
        let rate = Series::find(files, "--rate", name, &["rate"])?.in_percent()?;
        rate.rate_warnings().into_iter().for_each(|warning| monitor.warn(warning));
        Ok(Found::Column(rate))
    }

    fn histories(&self, monitor: &Monitor<'_>) -> Result<Vec<History>, Error> {
        let is_named = |given: &Option<Given>, name: &str| matches!(given, Some(Given::Column(own)) if loose(own) == loose(name));
        let is_equity = |name: &str| {
            self.equity.as_ref().map_or_else(|| equity::could_be(name), |own| loose(own) == loose(name))
        };
        let is_debt = |name: &str| match self.debt {
            None => is_debt(name),
            _ => is_named(&self.debt, name),
        };
        let is_rate = |name: &str| is_named(&self.rate, name);
        let is_shares = |name: &str| is_named(&self.shares, name);
        let is_column = |given: &Option<Given>| matches!(given, Some(Given::Column(_)));
        let mut wants: Vec<Want<'_>> = vec![&is_equity];
        wants.extend((self.debt.is_none() || is_column(&self.debt)).then_some::<Want<'_>>(&is_debt));
        wants.extend(is_column(&self.rate).then_some::<Want<'_>>(&is_rate));
        wants.extend(is_column(&self.shares).then_some::<Want<'_>>(&is_shares));
        Ok(histories(&self.files, &wants, self.conventions, monitor)?)
    }

    fn history(&self, monitor: &Monitor<'_>) -> Result<(Vec<Date>, Vec<Observation>), Error> {
        let files = self.histories(monitor)?;
        let debt = self.debt(&files, monitor)?;
        let shares = match &self.shares {
            Some(Given::Fixed(count)) => Shares::Fixed(Allowed::above(0.0).check("--shares", *count)?),
            Some(Given::Column(name)) => Shares::Column(name),
            // Debt per share goes with the price of one.
            None if loose(&debt.name("")).contains("pershare") => Shares::Fixed(1.0),
            None => Shares::Unknown,
        };
        let (mut equity, described) = equity::market_value(&files, self.equity.as_deref(), shares, monitor)?;
        let rate = self.rate_in_percent(&files, monitor)?;
        let scale = Allowed::above(0.0).check("--debt-scale", self.debt_scale.unwrap_or(1.0))?;
        let others = format!("{} as the debt and {} as the rate", debt.name(""), rate.name("%"));
        monitor.using(format!("{described} as the equity, {others}"));
        equity.values.retain(|date, _| self.dates.contains(date));
        let before = equity.values.len();
        equity.values.retain(|&date, _| debt.on(date).and(rate.on(date)).is_some());
        if let skipped @ 1.. = before - equity.values.len() {
            monitor.warn(format!(
                "{skipped} dates are left out because they come before the first debt or rate"
            ));
        }
        equity::say_splits(&files, &equity, &described, monitor);
        say_weekends(&equity, monitor);
        let mut observations = Vec::new();
        let mut leverage = Vec::new();
        for ((&date, &value), time) in equity.values.iter().zip(equity.times()) {
            let value = Allowed::above(0.0).check(&format!("the equity on {date}"), value)?;
            let owed = scale * debt.on(date).unwrap_or(0.0);
            Allowed::above(0.0).check(&format!("the debt on {date}"), owed)?;
            observations.push(Observation::new(time, value, owed).rate(rate.on(date).unwrap_or(0.0) / 100.0));
            leverage.push(owed / value);
        }
        leverage.sort_by(f64::total_cmp);
        let median = leverage.get(leverage.len() / 2).filter(|_| self.debt_scale.is_none());
        if let Some(median) = median.filter(|median| !PLAUSIBLE.contains(median)) {
            let thousands = -(median.log10() / 3.0).round();
            let allowed = format!(
                "in the equity's unit of money; set --debt-scale, which multiplies the debt, to {} if their units \
                 differ by that much or to 1 if it is right, or --shares if the equity is a share's price",
                1000.0_f64.powi(thousands as i32)
            );
            return Err(InputError::new(
                "the debt",
                format!("usually {median:.3e} times the equity"),
                allowed,
            )
            .into());
        }
        Ok((equity.values.into_keys().collect(), observations))
    }

    /// Fits the assets' volatility and return, and gives the distance to default on each date.
    ///
    /// # Errors
    /// If a column is not found, the debt and the equity seem to be in different units, or the history is too short.
    pub fn fit(&self, monitor: &Monitor<'_>) -> Result<Fitted<AssetPath>, Error> {
        let (dates, observations) = self.history(monitor)?;
        let assets = monitor.run(|| history::fit(&observations, self.horizon, self.method))?;
        let last = assets.states[dates.len() - 1];
        let how =
            if self.method == Estimator::Kmv { "the KMV iteration" } else { "Duan's maximum likelihood" };
        let mut report = Report::new(format!("Merton, by {how}; errors are standard errors"));
        report.section("Assets");
        report.put(FIRM_VOLATILITY.labelled("Volatility"), Cell::Statistic(assets.volatility));
        report.put(EXPECTED_RETURN, Cell::Statistic(assets.expected_return));
        report.put(OBSERVATIONS, dates.len());
        report.put(LOG_LIKELIHOOD, assets.log_likelihood);
        report.section("On the last date");
        report.put(DATE, dates.last().map(Date::to_string));
        report.put(FIRM_VALUE, last.firm_value);
        report.put(DISTANCE_TO_DEFAULT, Cell::Statistic(last.distance_to_default));
        report.put(
            DEFAULT_PROBABILITY.labelled("Default probability"),
            Cell::Statistic(last.default_probability),
        );
        report.put(RISK_NEUTRAL_DISTANCE, Cell::Statistic(last.risk_neutral_distance));
        report.for_programs();
        report.put(ACTUAL_DISTANCE_TO_DEFAULT, Cell::Statistic(last.distance_to_default));
        report.put(ACTUAL_DEFAULT_PROBABILITY, Cell::Statistic(last.default_probability));
        report.put(FORWARD_DISTANCE_TO_DEFAULT, Cell::Statistic(last.risk_neutral_distance));
        report.list(DATES, &dates, Date::to_string);
        report.list(FIRM_VALUES, &assets.states, |at| Cell::Statistic(at.firm_value));
        report.list(DISTANCES_TO_DEFAULT, &assets.states, |at| Cell::Statistic(at.distance_to_default));
        report.list(DEFAULT_PROBABILITIES, &assets.states, |at| Cell::Statistic(at.default_probability));
        report.list(RISK_NEUTRAL_DISTANCES, &assets.states, |at| Cell::Statistic(at.risk_neutral_distance));
        Ok(Fitted { fit: AssetPath { dates, assets }, report })
    }
}

impl AssetPath {
    /// Writes `distances.csv` and `distances.svg` into `folder`.
    ///
    /// # Errors
    /// If a file cannot be written. Each is written whole or not at all.
    pub fn write(&self, folder: &std::path::Path) -> Result<(), Error> {
        let states = || self.dates.iter().zip(&self.assets.states);
        let keys = [FIRM_VALUE, DISTANCE_TO_DEFAULT, DEFAULT_PROBABILITY, RISK_NEUTRAL_DISTANCE];
        let keys = keys.into_iter().flat_map(|key| [key.clone(), ERROR.of(key)]);
        let mut table = Table::new([DATE].into_iter().chain(keys).map(|key| key.name));
        for (date, at) in states() {
            let numbers =
                [at.firm_value, at.distance_to_default, at.default_probability, at.risk_neutral_distance];
            let cells = numbers.iter().flat_map(|x| [x.value, x.error]).map(|x| format!("{x:?}"));
            table.push([date.to_string()].into_iter().chain(cells));
        }
        let line = |name: &str, read: fn(&FirmState) -> f64| {
            chart::Series::line(name, states().map(|(&date, at)| (chart::year(date), read(at))))
        };
        let chart = Chart::new("Distance to default", "year", "standard deviations")
            .series(line("at the estimated return", |at| at.distance_to_default.value))
            .series(line("risk-neutral", |at| at.risk_neutral_distance.value));
        files::write(&folder.join("distances.csv"), &table.to_csv())?;
        Ok(files::write(&folder.join("distances.svg"), &chart.to_svg()?)?)
    }
}
