//! `credit estimate longstaff-schwartz`.

use std::path::PathBuf;

use credit_io::chart::{Chart, Series as Points};
use credit_io::digits::fixed;
use credit_io::files;
use credit_io::table::Table;
use credit_io::{Date, loose};
use credit_math::regression::Regression;
use credit_models::longstaff_schwartz::study;
use credit_repro::data::spreads::{self, Selection, Series};
use serde_json::{Value, json};

use crate::error::Failure;
use crate::job::values::day;
use crate::reading::Reading;
use crate::render::{Format, plain};
use crate::tell;

#[derive(Debug, clap::Args)]
pub struct Spreads {
    /// Tables with a column of dates. They are joined by month
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The corporate yields [default: every column whose name starts with a rating]
    #[arg(long, value_delimiter = ',', value_name = "COLUMN,...")]
    corporate: Vec<String>,
    /// The long Treasury yield [default: GS30 or DGS30]
    #[arg(long, value_name = "COLUMN")]
    treasury: Option<String>,
    /// The yields whose mean the spread is taken over [default: the long Treasury yield]
    #[arg(long, value_delimiter = ',', value_name = "COLUMN,...")]
    benchmark: Vec<String>,
    /// An equity index's level [default: the series' sector, or SP500]
    #[arg(long, value_name = "COLUMN")]
    equity: Option<String>,
    /// Equity returns, in place of a level
    #[arg(long, value_name = "COLUMN", conflicts_with = "equity")]
    returns: Option<String>,
    /// The first month of levels; changes start a month later
    #[arg(long, value_name = "YYYY-MM", value_parser = month)]
    from: Option<Date>,
    /// The last month
    #[arg(long, value_name = "YYYY-MM", value_parser = month)]
    to: Option<Date>,
    /// The lags in the Newey-West errors [default: 4 (n/100)^(2/9), rounded down]
    #[arg(long)]
    lags: Option<usize>,
    /// Write each series' scatter plot into this folder
    #[arg(long, value_name = "DIR")]
    plots: Option<PathBuf>,
    #[arg(long, value_enum, default_value_t, help = "How to print the results")]
    format: Format,
    #[command(flatten)]
    reading: Reading,
}

fn month(text: &str) -> Result<Date, &'static str> {
    day(text).or_else(|| day(&format!("{text}-01"))).ok_or("write the year first, such as 1977-03")
}

pub fn run(arguments: &Spreads) -> Result<String, Failure> {
    let files = arguments.reading.histories(&arguments.files)?;
    let mut selection = Selection::default();
    (selection.corporate, selection.benchmark) = (arguments.corporate.clone(), arguments.benchmark.clone());
    (selection.treasury, selection.equity, selection.returns) =
        (arguments.treasury.clone(), arguments.equity.clone(), arguments.returns.clone());
    (selection.from, selection.to) = (arguments.from, arguments.to);

    let mut studies = Vec::new();
    for series in spreads::select(&files, &selection)? {
        tell("using", &series.source);
        let study = series.study(arguments.lags)?;
        if let skipped @ 1.. = series.history.len() - 1 - study.changes.len() {
            tell(
                "warning",
                &format!("{}: {skipped} changes are left out because a value is missing", series.name),
            );
        }
        studies.push((series, study));
    }
    for (folder, (series, study)) in
        arguments.plots.iter().flat_map(|folder| studies.iter().map(move |study| (folder, study)))
    {
        files::write(&folder.join(loose(&series.name) + ".svg"), &scatter(&series.name, study).to_svg()?)?;
    }
    let rows: Vec<Value> = studies.iter().flat_map(rows).collect();
    Ok(match arguments.format {
        Format::Table => studies.iter().map(text).collect::<Vec<_>>().join("\n"),
        Format::Json => format!("{:#}\n", Value::from(rows)),
        Format::Csv => {
            let records: Vec<_> = rows.iter().filter_map(Value::as_object).collect();
            let mut table = Table::new(records[0].keys());
            records.iter().for_each(|record| table.push(record.values().cloned().map(plain)));
            table.to_csv()
        }
    })
}

fn scatter(name: &str, study: &study::Study) -> Chart {
    let [a, b] = [0, 1].map(|k| study.absolute.coefficients[k].value);
    let ends = [f64::min, f64::max].map(|pick| study.changes.iter().map(|change| change.0).fold(0.0, pick));
    Chart::new(name, "change in the Treasury yield (%)", "change in the spread (%)")
        .series(Points::dots("observed", study.changes.iter().copied()))
        .series(Points::dashed("equation 9 at a zero return", ends.map(|x| (x, a + b * x))))
}

/// A flat record for each of a series' two regressions.
fn rows((series, study): &(Series, study::Study)) -> [Value; 2] {
    [(9, &study.absolute, study.spread), (12, &study.relative, study.relative_spread)].map(
        |(equation, fit, level)| {
            let mut row = json!({
                "series": series.name,
                "equation": equation,
                "levels": study.observations,
                "level_mean": level.mean,
                "level_deviation": level.deviation,
                "observations": fit.observations,
                "lags": fit.lags,
                "r_squared": fit.r_squared,
                "adjusted_r_squared": fit.adjusted_r_squared,
            });
            for (name, coefficient) in ["a", "b", "c"].into_iter().zip(&fit.coefficients) {
                row[name] = coefficient.value.into();
                for (kind, precision) in
                    [("ordinary", coefficient.ordinary), ("newey_west", coefficient.newey_west)]
                {
                    row[format!("{name}_{kind}_error")] = precision.standard_error.into();
                    row[format!("{name}_{kind}_t")] = precision.t.into();
                    row[format!("{name}_{kind}_p")] = precision.p_value.into();
                }
            }
            row
        },
    )
}

fn text((series, study): &(Series, study::Study)) -> String {
    let regression =
        |title: &str, regressor: &str, fit: &Regression| {
            let mut table = Table::new(["", "estimate", "error", "t", "NW error", "NW t", "NW p"]);
            for (name, coefficient) in
                ["  a  constant", regressor, "  c  equity return"].into_iter().zip(&fit.coefficients)
            {
                let (plain, robust) = (coefficient.ordinary, coefficient.newey_west);
                let numbers = [
                    (Some(coefficient.value), 5),
                    (Some(plain.standard_error), 5),
                    (plain.t, 2),
                    (Some(robust.standard_error), 5),
                    (robust.t, 2),
                    (robust.p_value, 4),
                ];
                table.push([name.to_owned()].into_iter().chain(
                    numbers.map(|(number, places)| number.map(|x| fixed(x, places)).unwrap_or_default()),
                ));
            }
            let (count, share, lags) = (fit.observations, fixed(fit.r_squared, 3), fit.lags);
            format!(
                "\n  {title}: {count} changes, R² {share}, Newey–West (NW) with {lags} lags\n{}",
                table.to_text()
            )
        };
    let (spread, ratio) = (study.spread, study.relative_spread);
    format!(
        "{}: {} periods\n  spread           mean {:.3}%, standard deviation {:.3}%\n  relative spread  mean {:.4}, standard deviation {:.4}\n{}{}",
        series.name,
        study.observations,
        spread.mean,
        spread.deviation,
        ratio.mean,
        ratio.deviation,
        regression("Equation 9, change in the spread", "  b  change in yield", &study.absolute),
        regression("Equation 12, change in the relative spread", "  b  relative change", &study.relative),
    )
}
