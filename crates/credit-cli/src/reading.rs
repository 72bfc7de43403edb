//! The flags that settle what a data file leaves open, and the kinds of value that a flag can take.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use credit_instruments::{Frequency, keys};
use credit_io::{Conventions, Date, DateOrder, DecimalMark, InputError, YieldUnit};
use credit_jobs::Source;
use credit_jobs::estimate::name_parts;
use credit_jobs::source::{DATE_ORDERS, DECIMAL_MARKS, YIELD_UNITS};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Reading files")]
pub struct Reading {
    /// The unit of rates and yields, where they are all below 1
    #[arg(long, value_parser = one_of(YIELD_UNITS))]
    yield_unit: Option<YieldUnit>,
    /// The order of dates such as 01/02/2024, in a file that does not show it
    #[arg(long, value_parser = one_of(DATE_ORDERS))]
    date_order: Option<DateOrder>,
    /// The decimal mark of numbers such as 1,234, in a file that does not show it
    #[arg(long, value_parser = one_of(DECIMAL_MARKS))]
    decimal_mark: Option<DecimalMark>,
}

impl Reading {
    pub fn conventions(&self) -> Conventions {
        let mut conventions = Conventions::default();
        conventions.date_order = self.date_order;
        conventions.decimal_mark = self.decimal_mark;
        conventions.yield_unit = self.yield_unit;
        conventions
    }
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Reading files")]
pub struct Histories {
    /// The sheet, by name or number: once for all workbooks, or once for each [default: the first with the columns]
    #[arg(long, value_name = "NAME")]
    sheet: Vec<String>,
    /// The column of dates: once for all files, or once for each [default: the one with the most dates]
    #[arg(long, value_name = "COLUMN")]
    date_column: Vec<String>,
}

impl Histories {
    pub fn sources<'a>(
        &self,
        paths: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result<Vec<Source>, InputError> {
        let mut sources: Vec<Source> = paths.into_iter().map(Source::from).collect();
        name_parts(&mut sources, &self.sheet, &self.date_column).and(Ok(sources))
    }
}

/// A flag that takes one of some names.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    choices: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    let chosen =
        |name: String| choices.iter().find(|choice| choice.0 == name).map_or(choices[0].1, |choice| choice.1);
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0)).map(chosen)
}

pub fn key_and_name(text: &str) -> Result<(String, String), &'static str> {
    let (key, name) = text.split_once('=').ok_or("write a key and a name, as in par=Mid")?;
    Ok((key.to_owned(), name.to_owned()))
}

pub fn day(text: &str) -> Result<Date, &'static str> {
    keys::day(text).ok_or("write the year first, such as 2024-03-15")
}

pub fn rate(text: &str) -> Result<f64, &'static str> {
    keys::rate(text).ok_or("write a decimal such as 0.003, or 0.3% or 30bp")
}

pub fn payments(text: &str) -> Result<Frequency, &'static str> {
    keys::frequency(text).ok_or("write the times a year, such as 2, or continuous")
}
