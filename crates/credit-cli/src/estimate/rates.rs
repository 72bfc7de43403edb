//! `credit estimate rates`.

use std::path::PathBuf;

use credit_jobs::Error;
use credit_jobs::estimate::Rates;
use credit_models::prelude::{Date, RateKind};

use crate::reading::{Histories, Reading, day, one_of};
use crate::render::Format;
use crate::terminal::watched;

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// A table with a column of dates and one of rates
    file: PathBuf,
    /// The rates [default: the file's only column, or its three-month rate]
    #[arg(long)]
    column: Option<String>,
    /// The model
    #[arg(long, default_value = "hull-white", value_parser = one_of(Rates::KINDS))]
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
    #[command(flatten)]
    histories: Histories,
}

impl Arguments {
    pub fn run(self) -> Result<String, Error> {
        let mut history = Rates::new(self.histories.sources([&self.file])?.remove(0));
        history.column = self.column;
        history.kind = self.kind;
        history.dates = self.from.unwrap_or(Date::MIN)..=self.to.unwrap_or(Date::MAX);
        history.conventions = self.reading.conventions();
        Ok(self.format.report(&watched(|monitor| history.fit(monitor))?.report))
    }
}
