//! Numbers in the forms that files hold them.

use credit_math::InputError;

use super::marks::{NUMBER_CELL, RECALCULATE, is_uncalculated};
use crate::YieldUnit;

/// The character between a number's whole part and its fraction. The other one groups thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,234.5`.
    Point,
    /// `1.234,5`.
    Comma,
}

const MISSING: [&str; 22] = [
    "", "-", "--", "---", "–", "—", ".", "..", "...", "n/a", "na", "n.a.", "n.a", "#na", "@na", "<na>", "nd",
    "n/d", "nan", "nat", "null", "none",
];

/// Marks that stand for a number alone, since as words they may mean something: the Federal Reserve's
/// "not calculable", "not meaningful", and Eurostat's colon.
const MISSING_NUMBER: [&str; 4] = ["nc", "nm", "n.m.", ":"];

/// Bloomberg gives its reason after the mark, as in `#N/A Field Not Applicable`.
pub(crate) fn is_missing(cell: &str) -> bool {
    let is_not_available = cell.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("#n/a"));
    is_not_available || MISSING.iter().any(|mark| mark.eq_ignore_ascii_case(cell))
}

pub(crate) fn is_number(cell: &str) -> bool {
    parse(cell, DecimalMark::Point).or_else(|| parse(cell, DecimalMark::Comma)).is_some()
}

/// A column's name without its letter case, spacing and punctuation.
pub fn loose(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether a cell could be part of a row of units under the header.
pub(crate) fn is_unit(cell: &str) -> bool {
    let words = ["", "percent", "pct", "usd", "eur", "gbp", "date", "text", "years", "per100", "bp", "units"];
    (cell.starts_with(['(', '[']) && !is_number(cell)) || words.contains(&loose(cell).as_str())
}

fn count(digits: &str) -> Option<u32> {
    digits.parse().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit()))
}

/// A coupon or a price with a fraction, such as `4 3/8`, `4-3/8` or `4⅜`. Markets halve, so `30/360` is none.
pub(super) fn with_fraction(text: &str) -> Option<f64> {
    const EIGHTHS: [char; 7] = ['⅛', '¼', '⅜', '½', '⅝', '¾', '⅞'];
    let (whole, numerator, denominator) = match EIGHTHS.iter().position(|&sign| text.ends_with(sign)) {
        Some(place) => (text.strip_suffix(EIGHTHS)?, place as u32 + 1, 8),
        None => {
            let (before, denominator) = text.split_once(['/', '⁄'])?;
            let (whole, numerator) = before.rsplit_once([' ', '\u{a0}', '-']).unwrap_or(("", before));
            (whole, count(numerator).filter(|_| !numerator.starts_with('0'))?, count(denominator)?)
        }
    };
    let whole = if whole.is_empty() { 0 } else { count(whole.trim_end()).filter(|&whole| whole < 1000)? };
    let is_proper = numerator < denominator && denominator <= 256 && denominator.is_power_of_two();
    is_proper.then(|| f64::from(whole) + f64::from(numerator) / f64::from(denominator))
}

/// A price in 32nds, such as `99-16`. A plus adds half of one, and a third digit adds eighths.
fn thirty_seconds(text: &str) -> Option<f64> {
    let (whole, rest) = text.split_once('-')?;
    let eighths = match rest.get(2..)?.trim_start() {
        "" => 0,
        "1/4" | "¼" => 2,
        "+" | "1/2" | "½" => 4,
        "3/4" | "¾" => 6,
        digit => count(digit).filter(|&eighths| eighths < 8 && digit.len() == 1)?,
    };
    let ticks = count(&rest[..2]).filter(|&ticks| ticks < 32)?;
    Some(f64::from(count(whole).filter(|_| whole.len() <= 3)?) + f64::from(8 * ticks + eighths) / 256.0)
}

/// The greatest size among `values`.
pub(crate) fn largest<'a>(values: impl Iterator<Item = &'a f64>) -> f64 {
    values.fold(0.0, |most, value| value.abs().max(most))
}

/// What a rate of 1 is written as, 100 or 1, in a column of rates whose greatest size is `largest`.
pub(crate) fn per_unit(
    name: &str,
    largest: f64,
    percent: bool,
    unit: Option<YieldUnit>,
) -> Result<f64, InputError> {
    let refuse = |allowed: &str| InputError::new(name, format!("at most {largest}"), allowed);
    let scale = match unit {
        Some(YieldUnit::Decimal) if !percent => 1.0,
        None if !percent && largest < 1.0 && largest > 0.0 => {
            let found = format!("not stated, and its numbers are all below 1 (at most {largest})");
            let allowed = "given: set --yield-unit to percent or decimal";
            return Err(InputError::new(format!("the unit of {name}"), found, allowed));
        }
        _ => 100.0,
    };
    if largest > scale {
        return Err(refuse("a yield of at most 100%; check the column and --yield-unit"));
    }
    Ok(scale)
}

/// The cell's number if its decimal mark is `mark`. Thousands must come in threes.
fn parse(cell: &str, mark: DecimalMark) -> Option<f64> {
    if let Some(stored) = cell.strip_suffix(NUMBER_CELL) {
        return stored.trim_end_matches('%').parse().ok().filter(|number: &f64| number.is_finite());
    }
    let decoration = |c: char| c.is_whitespace() || "$€£¥%".contains(c);
    let text = cell.replace('\u{2212}', "-");
    let text = text.trim_matches(decoration);
    if let Some(price) = thirty_seconds(text) {
        return Some(price);
    }
    let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let negative = bracketed.or_else(|| text.strip_prefix('-')).or_else(|| text.strip_suffix('-'));
    let digits = negative.unwrap_or(text.strip_prefix('+').unwrap_or(text)).trim_matches(decoration);

    if let Some(number) = with_fraction(digits).filter(|_| !digits.starts_with('-')) {
        return Some(if negative.is_some() { -number } else { number });
    }

    let (decimal, thousands) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
    let groups: Vec<&str> =
        whole.split(|c: char| c == thousands || c.is_whitespace() || "'’".contains(c)).collect();
    let leads = (1..=3).contains(&groups[0].len()) && !groups[0].starts_with('0');
    let grouped = groups.len() == 1 || (leads && groups[1..].iter().all(|group| group.len() == 3));
    if !grouped || digits.starts_with(['+', '-']) {
        return None;
    }
    let plain = if fraction.is_empty() { groups.concat() } else { format!("{}.{fraction}", groups.concat()) };
    plain.parse().ok().filter(|x: &f64| x.is_finite()).map(|x| if negative.is_some() { -x } else { x })
}

/// The mark that most of the cells that can be read only one way have.
pub(crate) fn mark_shown<'a>(cells: impl Iterator<Item = &'a str>) -> Option<DecimalMark> {
    let fits = |cell: &str, mark: DecimalMark| i64::from(parse(cell, mark).is_some());
    match cells.map(|cell| fits(cell, DecimalMark::Point) - fits(cell, DecimalMark::Comma)).sum() {
        1.. => Some(DecimalMark::Point),
        0 => None,
        _ => Some(DecimalMark::Comma),
    }
}

/// A cell's number, or `None` if it is marked missing. The error completes "… but must be".
pub(crate) fn read(
    cell: &str,
    mark: Option<DecimalMark>,
    separator: u8,
) -> Result<Option<f64>, &'static str> {
    if is_missing(cell) || MISSING_NUMBER.iter().any(|mark| mark.eq_ignore_ascii_case(cell)) {
        return Ok(None);
    }
    if is_uncalculated(cell) {
        return Err(RECALCULATE);
    }
    // Where commas are decimal marks, files are separated by semicolons.
    let open = mark.is_none() && (separator == b';' || cell.contains(','));
    let number = parse(cell, mark.unwrap_or(DecimalMark::Point));
    if open && number != parse(cell, DecimalMark::Comma) {
        return Err("known to hold a decimal mark or thousands; set --decimal-mark to point or comma");
    }
    number.map(Some).ok_or("a number written like the others, or empty or N/A")
}
