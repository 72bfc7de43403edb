//! The flags that settle what a data file leaves open, and the kinds of value that a flag can take.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use credit_instruments::{Frequency, keys};
use credit_io::{Conventions, Date, DateOrder, DecimalMark, YieldUnit};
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

/// A flag that takes one of some names.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    choices: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    let chosen =
        |name: String| choices.iter().find(|choice| choice.0 == name).map_or(choices[0].1, |choice| choice.1);
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0)).map(chosen)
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
