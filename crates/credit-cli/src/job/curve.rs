//! The `[curve]` table, and curves from files.

use std::path::PathBuf;

use credit_io::Conventions;
use credit_io::curve::{Kind, Quotes};
use credit_models::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;

use super::values::{Day, Number, Payments, Rate, When, choose, unused};
use crate::error::Failure;
use crate::reading::{DATE_ORDERS, DECIMAL_MARKS, YIELD_UNITS};

pub const KINDS: [(&str, Kind); 3] =
    [("par", Kind::ParYields), ("zero", Kind::ZeroRates), ("discount", Kind::Discounts)];

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
pub struct CurveKeys {
    /// One rate for every maturity.
    flat: Option<Rate>,
    /// Prices of 1.
    discounts: Option<Vec<DiscountKeys>>,
    /// Yields of zeros.
    zero_rates: Option<Vec<RateKeys>>,
    /// Coupons of bonds that are worth par.
    par_yields: Option<Vec<RateKeys>>,
    /// 2 by default for par yields, and otherwise continuous.
    compounding: Option<Payments>,
    /// A curve file, named from the job's folder.
    file: Option<PathBuf>,
    /// The file's row; the valuation date by default.
    date: Option<Day>,
    /// What the file holds.
    #[schemars(extend("enum" = ["par", "zero", "discount"]))]
    kind: Option<String>,
    /// The unit of rates that are all below 1.
    #[schemars(extend("enum" = ["percent", "decimal"]))]
    yield_unit: Option<String>,
    /// The order of dates such as 01/02/2024.
    #[schemars(extend("enum" = ["dmy", "mdy"]))]
    date_order: Option<String>,
    /// The decimal mark of numbers such as 1,234.
    #[schemars(extend("enum" = ["point", "comma"]))]
    decimal_mark: Option<String>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table such as { maturity = 5, factor = 0.82 }")]
struct DiscountKeys {
    maturity: When,
    factor: Number,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table such as { maturity = 5, rate = 0.04 }")]
struct RateKeys {
    maturity: When,
    rate: Rate,
}

pub fn compounding(field: &str, given: Option<Payments>) -> Result<Compounding, InputError> {
    match given.map(|given| given.0) {
        Some(Frequency::PerYear(count @ 1..=365)) => Ok(Compounding::PerYear(count)),
        Some(Frequency::PerYear(count)) => Err(InputError::new(field, count, "1 to 365, or \"continuous\"")),
        _ => Ok(Compounding::Continuous),
    }
}

/// Unless `given` says otherwise, zero rates compound continuously and par bonds pay twice a year.
pub fn from_points(kind: Kind, points: &[(f64, f64)], given: Option<Payments>) -> Result<Curve, InputError> {
    match (kind, compounding("curve.compounding", given)?) {
        (Kind::Discounts, _) => unused("curve.compounding", &given, "of discount factors")
            .and_then(|()| Curve::from_discounts(points)),
        (Kind::ZeroRates, compounding) => Curve::from_zero_rates(points, compounding),
        (_, Compounding::PerYear(count)) => Curve::from_par_yields(points, count),
        _ if given.is_none() => Curve::from_par_yields(points, 2),
        _ => Err(InputError::new("curve.compounding", "\"continuous\"", "the par bonds' coupons per year")),
    }
}

impl CurveKeys {
    pub fn build(&self, valuation: Option<Day>) -> Result<Curve, Failure> {
        let sources = [
            self.flat.is_some(),
            self.discounts.is_some(),
            self.zero_rates.is_some(),
            self.par_yields.is_some(),
            self.file.is_some(),
        ];
        let count = sources.into_iter().filter(|&given| given).count();
        if count != 1 {
            let found = format!("given {count} of flat, discounts, zero_rates, par_yields and file");
            return Err(InputError::new("curve", found, "given one").into());
        }
        if let Some(path) = &self.file {
            return self.read(path, valuation);
        }
        let texts = [
            ("kind", &self.kind),
            ("yield_unit", &self.yield_unit),
            ("date_order", &self.date_order),
            ("decimal_mark", &self.decimal_mark),
        ];
        texts
            .iter()
            .try_for_each(|(key, text)| unused(&format!("curve.{key}"), text, "without curve.file"))?;
        unused("curve.date", &self.date, "without curve.file")?;
        if let Some(Rate(rate)) = self.flat {
            // The rate is checked as it was typed, before it is converted.
            Curve::flat(rate)?;
            return Ok(Curve::flat(compounding("curve.compounding", self.compounding)?.to_continuous(rate))?);
        }
        let rates = |points: &[RateKeys]| points.iter().map(|point| (point.maturity, point.rate.0)).collect();
        let (list, kind, points): (_, _, Vec<(When, f64)>) = match (&self.zero_rates, &self.par_yields) {
            (Some(points), _) => ("zero_rates", Kind::ZeroRates, rates(points)),
            (_, Some(points)) => ("par_yields", Kind::ParYields, rates(points)),
            _ => (
                "discounts",
                Kind::Discounts,
                self.discounts.iter().flatten().map(|point| (point.maturity, point.factor.0)).collect(),
            ),
        };
        let timed = |(index, (When(moment), value)): (usize, (When, f64))| {
            Ok((moment.time(&format!("curve.{list}[{index}].maturity"), valuation.map(|day| day.0))?, value))
        };
        let points: Vec<(f64, f64)> =
            points.into_iter().enumerate().map(timed).collect::<Result<_, InputError>>()?;
        Ok(from_points(kind, &points, self.compounding)?)
    }

    fn read(&self, path: &std::path::Path, valuation: Option<Day>) -> Result<Curve, Failure> {
        fn chosen<T: Copy>(
            key: &str,
            text: &Option<String>,
            choices: &[(&str, T)],
        ) -> Result<Option<T>, InputError> {
            text.as_deref().map(|text| choose(&format!("curve.{key}"), text, choices)).transpose()
        }
        let mut conventions = Conventions::default();
        conventions.yield_unit = chosen("yield_unit", &self.yield_unit, &YIELD_UNITS)?;
        conventions.date_order = chosen("date_order", &self.date_order, &DATE_ORDERS)?;
        conventions.decimal_mark = chosen("decimal_mark", &self.decimal_mark, &DECIMAL_MARKS)?;
        let date = self.date.or(valuation).map(|day| day.0);
        // The reader names the command's flags, and a job has keys in their place.
        let quotes =
            Quotes::read(path, date, chosen("kind", &self.kind, &KINDS)?, conventions).map_err(|error| {
                let keys = [
                    ("--curve-date", "date"),
                    ("--yield-unit", "yield_unit"),
                    ("--date-order", "date_order"),
                    ("--decimal-mark", "decimal_mark"),
                ];
                Failure::Input(
                    keys.iter().fold(error.to_string(), |text, (flag, key)| {
                        text.replace(flag, &format!("curve.{key}"))
                    }),
                )
            })?;
        if let Some((row, wanted)) = quotes.date.zip(date).filter(|(row, wanted)| row != wanted) {
            let allowed =
                format!("a day in {}; set curve.date = {row} to use the one before", path.display());
            return Err(InputError::new("the curve's date", wanted, allowed).into());
        }
        Ok(from_points(quotes.kind, &quotes.points, self.compounding)?)
    }
}
