//! Spreads as dealers write them, such as `T+25`.

use super::marks::shown;
use super::numbers::{self, DecimalMark, loose};

/// What may stand before the plus: a government's yield or a swap rate, after any "make whole".
const BENCHMARKS: [&str; 16] = [
    "",
    "t",
    "ust",
    "tsy",
    "treasury",
    "treasuries",
    "cmt",
    "g",
    "ukt",
    "gilt",
    "gilts",
    "b",
    "bund",
    "dbr",
    "goc",
    "ms",
];

/// A spread's number as written, with the unit that its cell gives.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Spread {
    /// `25` or `0.0025`, with no unit.
    Bare(f64),
    /// `0.25%` or `T+0.25%`.
    Percent(f64),
    /// `25bp` or `T+25`.
    BasisPoints(f64),
}

/// What follows the benchmark in a cell such as `MW T+25`.
fn over_benchmark(text: &str) -> Option<&str> {
    let (before, after) = text.split_once('+')?;
    let before = loose(before);
    let benchmark = ["makewhole", "mwc", "mw"].iter().find_map(|word| before.strip_prefix(word));
    (!before.is_empty() && BENCHMARKS.contains(&benchmark.unwrap_or(&before))).then_some(after)
}

/// A cell's spread, or `None` if it is marked missing. The error completes "… but must be".
pub(crate) fn read(
    cell: &str,
    mark: Option<DecimalMark>,
    separator: u8,
) -> Result<Option<Spread>, &'static str> {
    let text = shown(cell).to_lowercase();
    let margin = over_benchmark(&text);
    let rest = margin.unwrap_or(&text).trim_end_matches('.');
    let points = ["bps", "bp", "b.p", "basis points"].iter().find_map(|unit| rest.strip_suffix(unit));
    let Some(digits) = points.or(margin) else {
        let unit = if cell.contains('%') { Spread::Percent } else { Spread::Bare };
        return Ok(numbers::read(cell, mark, separator)?.map(unit));
    };
    // No spread runs to thousands, so any mark in it is a decimal one.
    let number = numbers::read(digits.trim().replace(',', ".").as_str(), Some(DecimalMark::Point), separator);
    match (number, digits.contains('%')) {
        (Ok(Some(number)), false) => Ok(Some(Spread::BasisPoints(number))),
        (Ok(Some(number)), true) if points.is_none() => Ok(Some(Spread::Percent(number))),
        _ => Err("a spread such as 25bp, T+25 or 0.25%, or empty or N/A"),
    }
}
