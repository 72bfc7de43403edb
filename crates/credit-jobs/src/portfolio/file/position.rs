//! How much of a bond is held, and whether a row's face, price and market value agree with each other and the book.

use std::collections::HashSet;

use credit_io::records::{Record, Records};
use credit_math::InputError;

use super::words::{has_word, mentions};
use crate::portfolio::holding::Face;
use crate::portfolio::remarks::Remark;

/// A total may differ from the sum of its rows by this share, since it may count cash or be rounded.
const SUM_TOLERANCE: f64 = 0.02;

/// Accrued interest is hardly ever more than this, per 100.
const MOST_ACCRUED: f64 = 15.0;

const CURRENCIES: [&str; 20] = [
    "USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "NZD", "SEK", "NOK", "DKK", "PLN", "CZK", "HKD", "SGD",
    "CNY", "MXN", "BRL", "ZAR", "INR",
];

pub const LIKE_A_SUM: Remark = Remark::doubt(
    "the name says total and the face or market value is about the sum of other rows, but it is priced as a bond and \
     counts in the totals; if it is a sum, delete the row",
);
pub const OTHER_CURRENCY: Remark = Remark::doubt(
    "the market value seems to be in another currency than the face, so the price that comes from them is off by the \
     exchange rate; give prices, or name the local market value with --column market_value=NAME",
);
const SHORT: Remark =
    Remark::assumed("the side is short, so the face is negative; --column side= leaves it as it is");
const OTHER_SIGN: Remark = Remark::doubt(
    "the file's market value and its face have opposite signs; the totals follow the face, which is negative if short",
);
const OTHER_SIZE: Remark = Remark::doubt(
    "the file's market value is far from the face times the price, which the totals use; one of them may be in \
     thousands or another currency, or the face may be a count of bonds",
);

fn is_short(row: Record<'_>) -> bool {
    has_word(row.raw("side"), &["short", "s", "sht"])
}

/// An amount of the position, which is negative if the row's side is short.
pub fn amount(row: Record<'_>, key: &str) -> Result<Option<f64>, InputError> {
    Ok(row.number(key)?.map(|amount| if is_short(row) { -amount.abs() } else { amount }))
}

pub fn face(row: Record<'_>, remarks: &mut Vec<Remark>) -> Result<Option<Face>, InputError> {
    let is_current = row.number("current_face")?.is_some();
    let key = if is_current { "current_face" } else { "face" };
    let face = amount(row, key)?;
    remarks.extend((face != row.number(key)?).then_some(SHORT));
    face.map(|face| Face::new(face, is_current)).transpose()
}

/// The market value per 100 of the face that is held, as both are written.
pub fn value_per_100(row: Record<'_>) -> Option<f64> {
    let face = amount(row, "current_face").ok()?.or(amount(row, "face").ok()?)?;
    Some(100.0 * amount(row, "market_value").ok()?? / face).filter(|value| value.is_finite())
}

/// Whether the market value's header or an exchange rate shows that it is not in the bond's own currency.
pub fn is_converted(row: Record<'_>) -> bool {
    let header = |key: &str| row.column_name(key).unwrap_or_default();
    let code = |text: &str| CURRENCIES.into_iter().find(|code| has_word(text, &[code]));
    let value = header("market_value");
    if mentions(value, &["local"]) {
        return false;
    }
    let rate = row.number("fx_rate").ok().flatten().filter(|&rate| rate != 0.0);
    match (code(value), code(header("face")).or(code(row.raw("currency"))), rate) {
        (Some(stated), Some(own), _) if stated != own || rate.is_none() => stated != own,
        (.., Some(rate)) => rate != 1.0,
        _ => mentions(value, &["base"]) && row.text("currency").is_some(),
    }
}

/// The doubt that the row's market value casts on its `face` and `price`. `factor` is what is left of the face at issue.
pub fn doubt_of_value(row: Record<'_>, face: Face, price: f64, factor: f64) -> Option<Remark> {
    let value = 100.0 * amount(row, "market_value").ok()?? / face.outstanding(factor);
    if value == 0.0 || !value.is_finite() {
        return None;
    }
    let is_far = value < price / 2.0 || value > 2.0 * price + MOST_ACCRUED;
    if value < 0.0 { Some(OTHER_SIGN) } else { (is_far && !is_converted(row)).then_some(OTHER_SIZE) }
}

/// The lines of the rows that are named as totals, and add up those since the last total, all above or all others.
pub fn likely_sums(records: &Records) -> HashSet<u64> {
    let is_named = |row: &Record<'_>| {
        let words = ["total", "totals", "subtotal", "sum"];
        ["id", "name", "sector", "security_type"].iter().any(|key| has_word(row.raw(key), &words))
    };
    let mut lines = HashSet::new();
    if !records.rows().any(|row| is_named(&row)) {
        return lines;
    }
    for key in ["face", "current_face", "market_value"] {
        let size = |row: Record<'_>| amount(row, key).ok().flatten().unwrap_or(0.0);
        let whole: f64 = records.rows().map(size).sum();
        let (mut above, mut group) = (0.0, 0.0);
        for row in records.rows() {
            let own = size(row);
            let is_about = |sum: f64| (own - sum).abs() < SUM_TOLERANCE * own.abs();
            if is_named(&row) && [above, group, whole - own].into_iter().any(is_about) {
                lines.insert(row.line());
                group = 0.0;
            } else {
                above += own;
                group += own;
            }
        }
    }
    lines
}
