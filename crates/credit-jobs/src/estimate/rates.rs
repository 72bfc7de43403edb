//! A short rate's volatility and mean reversion.

use credit_io::history::Series;
use credit_io::{Conventions, Date};
use credit_rates::RateKind;
use credit_rates::history::{self, RateFit};

use super::Fitted;
use super::keys::*;
use crate::source::histories;
use crate::{Cell, Error, Monitor, Report, Source};

/// A short rate's history, to fit by maximum likelihood.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Rates {
    /// A table with a column of dates and one of rates.
    pub file: Source,
    /// The rates. By default the file's only column, or its three-month rate.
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
        let files = histories(std::slice::from_ref(&self.file), self.conventions)?;
        let mut usual: Vec<&str> = files[0].names().collect();
        if usual.len() != 1 {
            usual.retain(|name| credit_io::curve::tenor(name) == Some(0.25));
            usual.splice(..0, ["rate", "shortrate"]);
        }
        let mut series = Series::find(&files, "--column", self.column.as_deref(), &usual)?.in_percent()?;
        series.values.retain(|date, _| self.dates.contains(date));
        let rates = series.values.values().map(|percent| percent / 100.0);
        let points: Vec<(f64, f64)> = series.times().into_iter().zip(rates).collect();
        let fit = monitor.run(|| history::fit(self.kind, &points))?;
        monitor.using(format!("{} as the short rate", series.name));

        let mut report = Report::new("The short rate, by maximum likelihood; errors are standard errors");
        report.section("Under the actual measure");
        report.put(VOLATILITY, Cell::Statistic(fit.volatility));
        report.put(MEAN_REVERSION.labelled("Mean reversion, per year"), Cell::Statistic(fit.mean_reversion));
        report.put(LONG_RUN_RATE, fit.long_run_rate.map(Cell::Statistic));
        report.put(SHORT_RATE, points.last().map(|point| point.1));
        report.put(OBSERVATIONS, points.len());
        report.put(LOG_LIKELIHOOD, fit.log_likelihood);
        if fit.mean_reversion.value < 2.0 * fit.mean_reversion.error {
            report.warn(
                "this history cannot tell the mean reversion from 0; for pricing, 0.03 is a common choice",
            );
        }
        Ok(Fitted { fit, report })
    }
}
