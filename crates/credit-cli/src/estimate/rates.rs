//! `credit estimate rates`.

use std::path::PathBuf;

use credit_io::Date;
use credit_io::history::Series;
use credit_rates::{RateKind, history};

use crate::error::Failure;
use crate::reading::{Reading, day, one_of};
use crate::render::Format;
use crate::results::{Cell, Entry, Results, Section, Unit};
use crate::tell;

const KINDS: [(&str, RateKind); 3] =
    [("hull-white", RateKind::HullWhite), ("vasicek", RateKind::Vasicek), ("cir", RateKind::Cir)];

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// A table with a column of dates and one of rates
    file: PathBuf,
    /// The rates [default: the file's only column, or its three-month rate]
    #[arg(long)]
    column: Option<String>,
    /// The model
    #[arg(long, default_value = "hull-white", value_parser = one_of(&KINDS))]
    kind: RateKind,
    /// The first date
    #[arg(long, value_name = "DATE", value_parser = day)]
    from: Option<Date>,
    /// The last date
    #[arg(long, value_name = "DATE", value_parser = day)]
    to: Option<Date>,
    #[arg(long, value_enum, default_value_t, help = "How to print the results")]
    format: Format,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(arguments: &Arguments) -> Result<String, Failure> {
    let files = arguments.reading.histories(std::slice::from_ref(&arguments.file))?;
    let names: Vec<&str> = files[0].names().collect();
    let bills = names.iter().copied().filter(|name| credit_io::curve::tenor(name) == Some(0.25));
    let usual: Vec<&str> = if names.len() == 1 {
        names.clone()
    } else {
        ["rate", "shortrate"].into_iter().chain(bills).collect()
    };
    let mut series = Series::find(&files, "--column", arguments.column.as_deref(), &usual)?.in_percent()?;
    series.values.retain(|date, _| {
        (arguments.from.unwrap_or(Date::MIN)..=arguments.to.unwrap_or(Date::MAX)).contains(date)
    });
    let points: Vec<(f64, f64)> =
        series.times().into_iter().zip(series.values.values().map(|rate| rate / 100.0)).collect();
    let fit = history::fit(arguments.kind, &points)?;
    tell("using", &format!("{} as the short rate", series.name));

    let mut warnings = Vec::new();
    if fit.mean_reversion.value < 2.0 * fit.mean_reversion.error {
        warnings.push(
            "this history cannot tell the mean reversion from 0; for pricing, 0.03 is a common choice"
                .to_owned(),
        );
    }
    let long_run =
        fit.long_run_rate.map_or(Cell::Absent("undefined"), |rate| Cell::Statistic(rate, Unit::Percent));
    let lines = vec![
        Entry::new("volatility", "Volatility", Cell::Statistic(fit.volatility, Unit::Percent)),
        Entry::new(
            "mean_reversion",
            "Mean reversion, per year",
            Cell::Statistic(fit.mean_reversion, Unit::Ratio),
        ),
        Entry::new("long_run_rate", "Long-run rate", long_run),
        Entry::new("short_rate", "Last rate", Cell::exact(points[points.len() - 1].1, Unit::Percent)),
        Entry::new("observations", "Observations", Cell::Count(points.len())),
        Entry::new("log_likelihood", "Log likelihood", Cell::exact(fit.log_likelihood, Unit::Ratio)),
    ];
    let title = "The short rate, by maximum likelihood; errors are standard errors".to_owned();
    Ok(arguments.format.report(&Results {
        title,
        sections: vec![Section::Lines("Under the actual measure", lines)],
        warnings,
    }))
}
