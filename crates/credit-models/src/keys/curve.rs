//! The `[curve]` table.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use credit_instruments::keys::{Day, Number, Payments, Rate, When, unused};
use credit_instruments::{Date, DateOrYears, Frequency};
use credit_math::InputError;
use credit_rates::{Compounding, Curve};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::Error;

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
    kind: Option<String>,
    /// The unit of rates that are all below 1.
    yield_unit: Option<String>,
    /// The order of dates such as 01/02/2024.
    date_order: Option<String>,
    /// The decimal mark of numbers such as 1,234.
    decimal_mark: Option<String>,
    /// A workbook's sheet; by default the first that has a curve.
    sheet: Option<String>,
    /// The file's columns, by the keys date, maturity, par, zero, discount, unit and series, or by tenors such as 10Y.
    columns: Option<BTreeMap<String, String>>,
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

/// The keys of a `[curve]` table that names a file. Whoever reads the file knows what the words may be.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct CurveFile<'a> {
    /// `curve.file`.
    pub path: &'a Path,
    /// `curve.date`, or else the valuation date.
    pub date: Option<Date>,
    /// `valuation_date`, from which tenors count.
    pub valuation: Option<Date>,
    /// `curve.compounding`.
    pub compounding: Option<Frequency>,
    /// `curve.kind`.
    pub kind: Option<&'a str>,
    /// `curve.yield_unit`.
    pub yield_unit: Option<&'a str>,
    /// `curve.date_order`.
    pub date_order: Option<&'a str>,
    /// `curve.decimal_mark`.
    pub decimal_mark: Option<&'a str>,
    /// `curve.sheet`.
    pub sheet: Option<&'a str>,
    /// `curve.columns`.
    pub columns: Option<&'a BTreeMap<String, String>>,
}

/// How a rate that is `given` so many times a year compounds; by default, continuously.
pub fn compounding(field: &str, given: Option<Frequency>) -> Result<Compounding, InputError> {
    match given {
        Some(Frequency::PerYear(count @ 1..=365)) => Ok(Compounding::PerYear(count)),
        Some(Frequency::PerYear(count)) => Err(InputError::new(field, count, "1 to 365, or \"continuous\"")),
        _ => Ok(Compounding::Continuous),
    }
}

/// What a curve's points are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quoted {
    /// The coupons of bonds that are worth par, which by default pay twice a year.
    ParYields,
    /// The yields of zeros, which by default compound continuously.
    ZeroRates,
    /// The prices of 1.
    Discounts,
}

impl Quoted {
    /// The curve through `points` of a maturity in years and a quote, with any compounding that is `given`.
    pub fn curve(self, points: &[(f64, f64)], given: Option<Frequency>) -> Result<Curve, InputError> {
        let field = "curve.compounding";
        match (self, compounding(field, given)?) {
            (Self::Discounts, _) => {
                unused(field, &given, "of discount factors").and(Curve::from_discounts(points))
            }
            (Self::ZeroRates, compounding) => Curve::from_zero_rates(points, compounding),
            (Self::ParYields, _) => Curve::from_par_yields(points, par_coupons(given)?),
        }
    }

    /// The same for a file's tenors. Given the `valuation` date, a par yield is that of a bond with real dates, which
    /// matures so many months or days after it.
    pub fn curve_of_tenors(
        self,
        points: &[(f64, f64)],
        given: Option<Frequency>,
        valuation: Option<Date>,
    ) -> Result<Curve, InputError> {
        let Some(today) = valuation.filter(|_| self == Self::ParYields) else {
            return self.curve(points, given);
        };
        let dated =
            Vec::from_iter(points.iter().map(|&(years, rate)| (DateOrYears::tenor(today, years), rate)));
        // Two tenors, such as 26 weeks and 6 months, can fall on one day. In years they stay apart.
        Curve::from_dated_par_yields(today, &dated, par_coupons(given)?)
            .or_else(|_| self.curve(points, given))
    }
}

/// The coupons in a year of a curve's par bonds.
fn par_coupons(given: Option<Frequency>) -> Result<u32, InputError> {
    let field = "curve.compounding";
    match compounding(field, given)? {
        Compounding::PerYear(count) => Ok(count),
        _ if given.is_none() => Ok(2),
        _ => Err(InputError::new(field, "\"continuous\"", "the par bonds' coupons per year")),
    }
}

impl CurveKeys {
    /// `read` supplies a curve that is in a file.
    pub fn build(
        &self,
        valuation: Option<Date>,
        read: impl FnOnce(&CurveFile<'_>) -> Result<Curve, Error>,
    ) -> Result<Curve, Error> {
        let lists = [self.discounts.is_some(), self.zero_rates.is_some(), self.par_yields.is_some()];
        let count =
            lists.into_iter().chain([self.flat.is_some(), self.file.is_some()]).filter(|&is| is).count();
        if count != 1 {
            let found = format!("given {count} of flat, discounts, zero_rates, par_yields and file");
            return Err(InputError::new("curve", found, "given one").into());
        }
        let given = self.compounding.map(|payments| payments.0);
        if let Some(path) = &self.file {
            return read(&CurveFile {
                path,
                date: self.date.map(|day| day.0).or(valuation),
                valuation,
                compounding: given,
                kind: self.kind.as_deref(),
                yield_unit: self.yield_unit.as_deref(),
                date_order: self.date_order.as_deref(),
                decimal_mark: self.decimal_mark.as_deref(),
                sheet: self.sheet.as_deref(),
                columns: self.columns.as_ref(),
            });
        }
        unused("curve.kind", &self.kind, "without curve.file")?;
        unused("curve.yield_unit", &self.yield_unit, "without curve.file")?;
        unused("curve.date_order", &self.date_order, "without curve.file")?;
        unused("curve.decimal_mark", &self.decimal_mark, "without curve.file")?;
        unused("curve.sheet", &self.sheet, "without curve.file")?;
        unused("curve.columns", &self.columns, "without curve.file")?;
        unused("curve.date", &self.date, "without curve.file")?;
        if let Some(Rate(rate)) = self.flat {
            // The rate is checked as it was typed, before it is converted.
            Curve::flat(rate)?;
            return Ok(Curve::flat(compounding("curve.compounding", given)?.to_continuous(rate))?);
        }
        let rates = |points: &[RateKeys]| points.iter().map(|point| (point.maturity, point.rate.0)).collect();
        let discounts = self.discounts.iter().flatten().map(|point| (point.maturity, point.factor.0));
        let (list, quoted, points): (_, _, Vec<(When, f64)>) = match (&self.zero_rates, &self.par_yields) {
            (Some(points), _) => ("zero_rates", Quoted::ZeroRates, rates(points)),
            (_, Some(points)) => ("par_yields", Quoted::ParYields, rates(points)),
            _ => ("discounts", Quoted::Discounts, discounts.collect()),
        };
        if let Some(today) = valuation.filter(|_| quoted == Quoted::ParYields) {
            let points = Vec::from_iter(points.into_iter().map(|(When(maturity), rate)| (maturity, rate)));
            return Ok(Curve::from_dated_par_yields(today, &points, par_coupons(given)?)?);
        }
        let timed = |(index, (When(maturity), quote)): (usize, (When, f64))| {
            Ok((maturity.time(&format!("curve.{list}[{index}].maturity"), valuation)?, quote))
        };
        let points: Vec<_> = points.into_iter().enumerate().map(timed).collect::<Result<_, InputError>>()?;
        Ok(quoted.curve(&points, given)?)
    }
}
