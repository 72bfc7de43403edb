//! A short rate's volatility and mean reversion.

use credit_io::curve::tenor;
use credit_io::history::{History, Series};
use credit_io::names::{Heading, SERIES_VALUE};
use credit_io::{Conventions, Date, loose};
use credit_math::InputError;
use credit_rates::RateKind;
use credit_rates::history::{self, Interval, RateFit};

use super::Fitted;
use super::keys::*;
use super::tables::{histories, say_weekends};
use crate::{Cell, Error, Monitor, Report, Source};

credit_models::result_keys! { pub KEYS:
    LOWER = "<key>_lower": Plain, "from", "The lower end of that parameter's 95% interval; `null` if there is none";
    UPPER = "<key>_upper": Plain, "to", "The upper end, likewise";
    UNIT_ROOT_STATISTIC: Ratio, "Dickey–Fuller statistic", "The t statistic of the test, with a constant, that the rate does not revert";
    UNIT_ROOT_CRITICAL_VALUE: Ratio, "  its 5% critical value", "The value below which that test rejects, at the 5% level";
    UNIT_ROOT_REJECTED: Plain, "Mean reversion shown", "Whether it rejects";
}

/// A short rate's history, to fit by maximum likelihood.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Rates {
    /// A table with a column of dates and one of rates.
    pub file: Source,
    /// The rates. By default the file's only column, or its three-month rate, or its one series' values.
    pub column: Option<String>,
    /// The model: one of [`KINDS`](Self::KINDS), and by default the first.
    pub kind: RateKind,
    /// The dates to use.
    pub dates: std::ops::RangeInclusive<Date>,
    /// What the file leaves open.
    pub conventions: Conventions,
}

impl Rates {
    /// The models that can be fitted, by name.
    pub const KINDS: &[(&str, RateKind)] =
        &[("hull-white", RateKind::HullWhite), ("vasicek", RateKind::Vasicek), ("cir", RateKind::Cir)];

    /// The whole file, with every option at its default.
    pub fn new(file: Source) -> Self {
        let kind = Self::KINDS[0].1;
        Self { file, column: None, kind, dates: Date::MIN..=Date::MAX, conventions: Conventions::default() }
    }

    /// Fits the model.
    ///
    /// # Errors
    /// If the column is not found or its unit is in doubt, or the history is too short or does not suit the model.
    pub fn fit(&self, monitor: &Monitor<'_>) -> Result<Fitted<RateFit>, Error> {
        let is_wanted = |name: &str| self.column.as_ref().is_none_or(|chosen| loose(chosen) == loose(name));
        let files = histories(std::slice::from_ref(&self.file), &[&is_wanted], self.conventions, monitor)?;
        let usual = usual_columns(&files[0]);
        let mut series = Series::find(&files, "--column", self.column.as_deref(), &usual)?.in_percent()?;
        series.values.retain(|date, _| self.dates.contains(date));
        series.rate_warnings().into_iter().for_each(|warning| monitor.warn(warning));
        let rates = series.values.values().map(|percent| percent / 100.0);
        let points: Vec<(f64, f64)> = series.times().into_iter().zip(rates).collect();
        let fit = monitor.run(|| history::fit(self.kind, &points).map_err(|error| dated(error, &series)))?;
        monitor.using(format!("{} as the short rate", series.name));
        say_weekends(&series, monitor);

        let mut report =
            Report::new("The short rate, by maximum likelihood; 1.96 errors span each 95% interval");
        report.section("Under the actual measure");
        report.put(VOLATILITY, Cell::Statistic(fit.volatility));
        report.put(MEAN_REVERSION.labelled("Mean reversion, per year"), Cell::Statistic(fit.mean_reversion));
        report.put(LONG_RUN_RATE, fit.long_run_rate.map(Cell::Statistic));
        report.put(SHORT_RATE, points.last().map(|point| point.1));
        report.put(OBSERVATIONS, points.len());
        report.put(LOG_LIKELIHOOD, fit.log_likelihood);
        intervals(&mut report, &fit);
        report.section("Test for a unit root");
        report.put(UNIT_ROOT_STATISTIC, fit.unit_root_test.statistic);
        report.put(UNIT_ROOT_CRITICAL_VALUE, fit.unit_root_test.critical_value);
        report.put(UNIT_ROOT_REJECTED, fit.unit_root_test.rejects());
        warnings(&mut report, &fit);
        Ok(Fitted { fit, report })
    }
}

/// The names of a short rate, best first.
const SHORT_RATES: [&str; 2] = ["rate", "shortrate"];

/// The columns that will do if none is chosen, best first.
fn usual_columns(file: &History) -> Vec<&str> {
    let names: Vec<&str> = file.series_names().collect();
    if names.len() <= 1 {
        return [names, file.names().filter(|_| file.names().count() == 1).collect()].concat();
    }
    let headings: Vec<Heading> = names.iter().map(|name| Heading::new(name)).collect();
    let three_months = names.iter().copied().filter(|name| tenor(name) == Some(0.25));
    SHORT_RATES
        .into_iter()
        .chain(three_months)
        .chain(SERIES_VALUE.find(&headings).map(|place| names[place]))
        .collect()
}

/// The model's refusal of an observation, by its column and date in place of its number.
fn dated(error: InputError, series: &Series) -> InputError {
    let number = error
        .field()
        .strip_prefix("the rate of observation ")
        .and_then(|number| number.parse::<usize>().ok());
    let Some((date, percent)) = number.and_then(|number| series.values.iter().nth(number - 1)) else {
        return error;
    };
    let allowed = if *percent <= 0.0 && *percent > -100.0 {
        "above 0 for CIR; use --kind vasicek, or leave such dates out with --from or --to"
    } else {
        "above -100% and below 100%"
    };
    InputError::new(format!("{} on {date}", series.name), format!("{percent}%"), allowed)
}

fn intervals(report: &mut Report, fit: &RateFit) {
    report.section("95% intervals");
    let rows = [
        (VOLATILITY.labelled("Volatility, from"), fit.volatility_interval),
        (MEAN_REVERSION.labelled("Mean reversion, from"), fit.mean_reversion_interval),
        (LONG_RUN_RATE.labelled("Long-run rate, from"), fit.long_run_rate_interval),
    ];
    let cell = |end: Option<f64>| end.map_or(Cell::Absent("unbounded"), Cell::from);
    for (key, Interval { lower, upper, .. }) in rows {
        report.put(LOWER.of(key.clone()), cell(lower));
        report.put(UPPER.of(key.labelled("  to")), cell(upper));
    }
}

fn warnings(report: &mut Report, fit: &RateFit) {
    if !fit.unit_root_test.rejects() {
        report.warn(
            "this history cannot tell the mean reversion from 0, since a unit-root test at the 5% level does not \
             reject; the estimate is biased upward, and for pricing 0.03 is a common choice",
        );
    }
    if fit.mean_reversion_interval.upper == Some(0.0) {
        report.warn(
            "the rate moves away from any mean, so the model does not suit these dates; see --from and --to",
        );
    }
    if fit.mean_reversion_interval.upper.is_none() {
        report.warn("the dates are too far apart to bound the mean reversion or the volatility from above");
    }
    if fit.long_run_rate.is_some() && fit.long_run_rate_interval.upper.is_none() {
        report.warn(
            "this history sets no bound on the long-run rate, so its error spans every rate up to 100%",
        );
    }
}
