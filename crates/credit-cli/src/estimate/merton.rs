//! `credit estimate merton`.

use std::path::PathBuf;

use credit_firm::history::Estimator;
use credit_io::Date;
use credit_jobs::Error;
use credit_jobs::estimate::{Given, Merton};

use crate::reading::{Histories, Reading, day, one_of, rate};
use crate::render::Format;
use crate::terminal::watched;

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// Tables with a column of dates. The debt and the rate hold until their next date
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The value of all the shares, or with --shares of one [default: market value, equity or close]
    #[arg(long, value_name = "COLUMN")]
    equity: Option<String>,
    /// What to multiply the equity column by [default: for a price, any column of shares outstanding]
    #[arg(long, value_name = "COLUMN|NUMBER")]
    shares: Option<String>,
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
    #[arg(long, default_value = "duan", value_parser = one_of(Merton::METHODS))]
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
    #[command(flatten)]
    histories: Histories,
}

impl Arguments {
    pub fn run(self) -> Result<String, Error> {
        self.out.as_deref().map(credit_io::files::check_folder).transpose()?;
        let mut history = Merton::new(self.histories.sources(&self.files)?);
        history.equity = self.equity;
        history.shares = self.shares.map(|text| text.parse().map_or(Given::Column(text), Given::Fixed));
        history.debt = self.debt.map(|text| text.parse().map_or(Given::Column(text), Given::Fixed));
        history.debt_scale = self.debt_scale;
        history.rate = self.rate.map(|text| rate(&text).map_or(Given::Column(text), Given::Fixed));
        history.horizon = self.horizon;
        history.method = self.method;
        history.dates = self.from.unwrap_or(Date::MIN)..=self.to.unwrap_or(Date::MAX);
        history.conventions = self.reading.conventions();
        let fitted = watched(|monitor| history.fit(monitor))?;
        self.out.iter().try_for_each(|folder| fitted.fit.write(folder))?;
        Ok(self.format.report(&fitted.report))
    }
}
