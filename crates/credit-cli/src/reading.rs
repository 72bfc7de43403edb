//! The flags that settle what a data file leaves open.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use credit_io::history::History;
use credit_io::{Conventions, Date, DateOrder, DecimalMark, YieldUnit};

use crate::job::values;

pub const YIELD_UNITS: [(&str, YieldUnit); 2] =
    [("percent", YieldUnit::Percent), ("decimal", YieldUnit::Decimal)];
pub const DATE_ORDERS: [(&str, DateOrder); 2] =
    [("dmy", DateOrder::DayFirst), ("mdy", DateOrder::MonthFirst)];
pub const DECIMAL_MARKS: [(&str, DecimalMark); 2] =
    [("point", DecimalMark::Point), ("comma", DecimalMark::Comma)];

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Reading files")]
pub struct Reading {
    /// The unit of rates and yields, where they are all below 1
    #[arg(long, value_parser = one_of(&YIELD_UNITS))]
    yield_unit: Option<YieldUnit>,
    /// The order of dates such as 01/02/2024
    #[arg(long, value_parser = one_of(&DATE_ORDERS))]
    date_order: Option<DateOrder>,
    /// The decimal mark of numbers such as 1,234
    #[arg(long, value_parser = one_of(&DECIMAL_MARKS))]
    decimal_mark: Option<DecimalMark>,
}

impl Reading {
    pub fn conventions(&self) -> Conventions {
        let mut conventions = Conventions::default();
        (conventions.date_order, conventions.decimal_mark) = (self.date_order, self.decimal_mark);
        conventions.yield_unit = self.yield_unit;
        conventions
    }

    pub fn histories(&self, paths: &[PathBuf]) -> Result<Vec<History>, credit_io::Error> {
        paths.iter().map(|path| History::read(path, self.conventions())).collect()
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
    values::day(text).ok_or("write the year first, such as 2024-03-15")
}

pub fn rate(text: &str) -> Result<f64, &'static str> {
    values::rate(text).ok_or("write a decimal such as 0.003, or 0.3% or 30bp")
}

pub fn payments(text: &str) -> Result<values::Payments, &'static str> {
    values::frequency(text).map(values::Payments).ok_or("write the times a year, such as 2, or continuous")
}
