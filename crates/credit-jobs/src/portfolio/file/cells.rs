//! One row's cells as rates, prices and dates.

use credit_io::Spread;
use credit_io::records::Record;
use credit_models::prelude::*;

use super::units::Units;
use super::words;
use crate::portfolio::options::Portfolio;

/// How far in the past a year of two digits may be: in a maturity, in most other dates, and in those of a bond's start.
pub const MATURITY_YEARS_BACK: i16 = 5;
pub const USUAL_YEARS_BACK: i16 = 30;
pub const ISSUE_YEARS_BACK: i16 = 98;

/// A bare number of more years than this is no time to a bond's date.
const MOST_YEARS: f64 = 200.0;

/// A row of any of a portfolio's tables.
#[derive(Clone, Copy)]
pub struct Cells<'a> {
    pub row: Record<'a>,
    pub units: &'a Units,
    pub options: &'a Portfolio,
}

impl<'a> Cells<'a> {
    pub fn text(&self, key: &str) -> Option<&'a str> {
        self.row.text(key)
    }

    /// The refusal of what is in a cell.
    pub fn refusal(&self, key: &str, allowed: &str) -> InputError {
        InputError::new(key, format!("{:?}", self.row.raw(key)), allowed)
    }

    /// A term that is written as a word, which `read` knows.
    pub fn word<T>(
        &self,
        key: &str,
        read: fn(&str) -> Option<T>,
        allowed: &str,
    ) -> Result<Option<T>, InputError> {
        self.text(key).map(|text| read(text).ok_or_else(|| self.refusal(key, allowed))).transpose()
    }

    pub fn flag(&self, key: &str) -> Option<bool> {
        let text = self.text(key)?;
        words::yes_or_no(text).or((text == "1" || text == "0").then_some(text == "1"))
    }

    /// A rate or a share, as a decimal.
    pub fn rate(&self, key: &str) -> Result<Option<f64>, InputError> {
        Ok(self.row.number(key)?.map(|rate| rate / self.scale(key)))
    }

    /// What 1 is written as in this cell.
    pub fn scale(&self, key: &str) -> f64 {
        if self.row.raw(key).contains('%') { 100.0 } else { self.units.of(key) }
    }

    /// A spread as a decimal.
    pub fn spread(&self, key: &str) -> Result<Option<f64>, InputError> {
        Ok(match self.row.spread(key)? {
            Some(Spread::Bare(size)) => Some(size / self.units.of(key)),
            Some(Spread::Percent(percent)) => Some(percent / 1e2),
            Some(Spread::BasisPoints(points)) => Some(points / 1e4),
            _ => None,
        })
    }

    /// A price per 100. One with a percent sign is that already.
    pub fn price(&self, key: &str) -> Result<Option<f64>, InputError> {
        let scale = if self.row.raw(key).contains('%') { 1.0 } else { self.units.of(key) };
        Ok(self.row.number(key)?.map(|price| price / scale))
    }

    /// A whole number of days, which may be written as `30 days` or `T+2`.
    pub fn days(&self, key: &str) -> Result<Option<u32>, InputError> {
        let Some(text) = self.text(key) else { return Ok(None) };
        let text = text.to_lowercase();
        let digits = text.trim_start_matches("t+").trim_end_matches(|c: char| c.is_alphabetic() || c == ' ');
        let is_days = text.ends_with(digits)
            || words::has_word(&text.replace(digits, " "), &["d", "day", "days", "bd"]);
        let count = digits.replace(',', ".").parse::<f64>().ok().filter(|_| is_days);
        let count = count.filter(|count| count.fract() == 0.0 && (0.0..1e4).contains(count));
        count.map(|count| Some(count as u32)).ok_or_else(|| self.refusal(key, "a whole number of days"))
    }

    /// Whether a cell is a spreadsheet's empty date: 0, or the day that 0 is shown as.
    pub fn is_zero_date(&self, key: &str) -> bool {
        let text = self.row.raw(key);
        let day = text.split([' ', 'T']).next().unwrap_or(text);
        let has = |part: &str| words::has_word(day, &[part]);
        let is_zero = day.starts_with('0') && day.chars().all(|c| "0.,:/-".contains(c));
        is_zero
            || has("1899")
            || has("1900")
            || has("18991230")
            || ["1/0/00", "00/01/00", "0-Jan-00"].contains(&day)
    }

    /// A year of two digits is no more than `years_back` in the past.
    pub fn date(&self, key: &str, years_back: i16) -> Result<Option<Date>, InputError> {
        if self.text(key).is_none() || self.is_zero_date(key) {
            return Ok(None);
        }
        self.row.date(key, self.options.date.year() - years_back)
    }

    /// A date, or a time from now such as `18M`, or a number in its column's unit.
    pub fn moment(&self, key: &str, years_back: i16) -> Result<Option<DateOrYears>, InputError> {
        let Some(text) = self.text(key) else { return Ok(None) };
        let scale = self.units.of(key);
        let years = || {
            let bare = self.row.number(key).ok().flatten().map(|count| count / scale);
            bare.or_else(|| words::span(text)).filter(|years| (0.0..=MOST_YEARS).contains(years))
        };
        // A count of days could be mistaken for a spreadsheet's date.
        if let Some(years) = (scale > 1.0).then(years).flatten() {
            return Ok(Some(years.into()));
        }
        match self.date(key, years_back) {
            Ok(date) => Ok(date.map(DateOrYears::Date)),
            Err(error) => Ok(Some(years().ok_or(error)?.into())),
        }
    }

    /// The years from the valuation date to `moment`.
    pub fn years_to(&self, moment: DateOrYears) -> f64 {
        moment.time("", Some(self.options.date)).unwrap_or(f64::INFINITY)
    }
}
