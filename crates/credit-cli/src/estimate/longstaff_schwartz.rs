//! `credit estimate longstaff-schwartz`.

use std::path::PathBuf;

use credit_io::Date;
use credit_io::digits::fixed;
use credit_io::table::Table;
use credit_jobs::Error;
use credit_jobs::estimate::{LongstaffSchwartz, SpreadStudy};
use credit_math::regression::Regression;

use crate::reading::{Histories, Reading, day};
use crate::render::Format;
use crate::terminal::watched;

#[derive(Debug, clap::Args)]
pub struct Arguments {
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
    #[command(flatten)]
    histories: Histories,
}

fn month(text: &str) -> Result<Date, &'static str> {
    day(text).or(day(&format!("{text}-01"))).or(Err("write the year first, such as 1977-03"))
}

impl Arguments {
    pub fn run(self) -> Result<String, Error> {
        self.plots.as_deref().map(credit_io::files::check_folder).transpose()?;
        let mut history = LongstaffSchwartz::new(self.histories.sources(&self.files)?);
        history.selection.corporate = self.corporate;
        history.selection.treasury = self.treasury;
        history.selection.benchmark = self.benchmark;
        history.selection.equity = self.equity;
        history.selection.returns = self.returns;
        history.selection.from = self.from;
        history.selection.to = self.to;
        history.lags = self.lags;
        history.conventions = self.reading.conventions();
        let studies = watched(|monitor| history.fit(monitor))?;
        if let Some(folder) = &self.plots {
            studies.iter().try_for_each(|study| study.plot(folder))?;
        }
        Ok(match self.format.for_programs() {
            Some(format) => format.records(studies.iter().flat_map(SpreadStudy::records).collect()),
            None => studies.iter().map(text).collect::<Vec<_>>().join("\n"),
        })
    }
}

fn regression(title: &str, regressor: &str, fit: &Regression) -> String {
    let mut table = Table::new(["", "estimate", "error", "t", "NW error", "NW t", "NW p"]);
    let cell = |number: Option<f64>, places: usize| number.map(|x| fixed(x, places)).unwrap_or_default();
    for (name, term) in ["  a  constant", regressor, "  c  equity return"].into_iter().zip(&fit.coefficients)
    {
        table.push([
            name.to_owned(),
            fixed(term.value, 5),
            fixed(term.ordinary.standard_error, 5),
            cell(term.ordinary.t, 2),
            fixed(term.newey_west.standard_error, 5),
            cell(term.newey_west.t, 2),
            cell(term.newey_west.p_value, 4),
        ]);
    }
    let Regression { observations, lags, .. } = fit;
    let share = fixed(fit.r_squared, 3);
    format!("\n  {title}: {observations} changes, R² {share}, Newey–West (NW) with {lags} lags\n")
        + &table.to_text()
}

fn text(SpreadStudy { name, study, .. }: &SpreadStudy) -> String {
    let (spread, ratio) = (study.spread, study.relative_spread);
    [
        format!("{name}: {} periods\n", study.observations),
        format!("  spread           mean {:.3}%, standard deviation {:.3}%\n", spread.mean, spread.deviation),
        format!("  relative spread  mean {:.4}, standard deviation {:.4}\n", ratio.mean, ratio.deviation),
        regression("Equation 9, change in the spread", "  b  change in yield", &study.absolute),
        regression("Equation 12, change in the relative spread", "  b  relative change", &study.relative),
    ]
    .concat()
}
