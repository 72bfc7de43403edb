//! The flags that settle what a data file leaves open.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use credit_io::history::{Conventions, Date, DateOrder, DecimalMark, History};
use credit_repro::data::YieldUnit;

use crate::job::values;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Reading files")]
pub struct Reading {
    /// The unit of rates and yields, where they are all below 1
    #[arg(long, value_parser = either(["percent", "decimal"], [YieldUnit::Percent, YieldUnit::Decimal]))]
    pub yield_unit: Option<YieldUnit>,
    /// The order of dates such as 01/02/2024
    #[arg(long, value_parser = either(["dmy", "mdy"], [DateOrder::DayFirst, DateOrder::MonthFirst]))]
    date_order: Option<DateOrder>,
    /// The decimal mark of numbers such as 1,234
    #[arg(long, value_parser = either(["point", "comma"], [DecimalMark::Point, DecimalMark::Comma]))]
    decimal_mark: Option<DecimalMark>,
}

impl Reading {
    pub fn conventions(&self) -> Conventions {
        let mut conventions = Conventions::default();
        (conventions.date_order, conventions.decimal_mark) = (self.date_order, self.decimal_mark);
        conventions
    }

    pub fn histories(&self, paths: &[PathBuf]) -> Result<Vec<History>, credit_io::Error> {
        paths.iter().map(|path| History::read(path, self.conventions())).collect()
    }
}

pub fn either<T: Copy + Send + Sync + 'static>(
    names: [&'static str; 2],
    values: [T; 2],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(names).map(move |name| values[usize::from(name == names[1])])
}

pub fn day(text: &str) -> Result<Date, &'static str> {
    values::day(text).ok_or("write the year first, such as 2024-03-15")
}

pub fn rate(text: &str) -> Result<f64, &'static str> {
    values::rate(text).ok_or("write a decimal such as 0.003, or 0.3% or 30bp")
}
