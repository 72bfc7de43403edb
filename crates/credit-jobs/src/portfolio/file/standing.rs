//! What a row says of a bond that no model here takes: a default, payment in kind, indexation or an announced call.

use credit_math::InputError;

use super::cells::{Cells, USUAL_YEARS_BACK};
use super::words::{CouponKind, has_word};
use crate::portfolio::remarks::Remark;

const CALLED: Remark = Remark::doubt(
    "the bond is marked as called, but that and the called date and price are not used; give them as its call date \
     and call price, with a call type of European",
);
const NOT_AT_PAR: Remark =
    Remark::doubt("the redemption value is not 100 and is not used, so the bond is priced as repaying par");
const UNCLEAR_FLAG: Remark = Remark::doubt(
    "the cell for payment in kind or inflation linking is neither yes nor no, and the bond is priced as a plain one",
);

/// The columns of yes or no whose yes no model takes.
const FLAGS: [&str; 2] = ["pik", "inflation_linked"];

/// Whether a cell has one of these `words`, and does not deny it.
fn says(cells: Cells<'_>, key: &str, words: &[&str]) -> bool {
    has_word(cells.row.raw(key), words) && !has_word(cells.row.raw(key), &["no", "not", "non", "never"])
}

/// Refuses a bond that does not pay plain cash, with every flag that is needed to price it as if it did.
pub fn require_paying(cells: Cells<'_>, kind: CouponKind) -> Result<(), InputError> {
    let is_in_default = |key: &str| says(cells, key, &["default", "defaulted", "bankrupt", "bankruptcy"]);
    let has_defaulted = match cells.date("default_date", USUAL_YEARS_BACK) {
        Ok(day) => day.is_some_and(|day| day <= cells.options.date),
        Err(_) => cells.row.raw("default_date").contains(|c: char| c.is_ascii_digit()),
    };
    let signs = [
        ("coupon_type", kind == CouponKind::Unpriceable, "fixed, zero, stepped or floating"),
        ("defaulted", cells.flag("defaulted") == Some(true) || is_in_default("defaulted"), "no"),
        ("status", is_in_default("status"), "that of a bond that pays"),
        ("default_date", has_defaulted, "blank, or after --date"),
    ];
    let flagged = FLAGS.map(|key| (key, cells.flag(key) == Some(true), "no"));
    let shown: Vec<_> = signs.into_iter().chain(flagged).filter(|sign| sign.1).collect();
    let Some(&(key, _, allowed)) = shown.first() else { return Ok(()) };
    let flags = Vec::from_iter(shown.iter().map(|sign| format!("--column {}=", sign.0))).join(" ");
    let as_if = if key == "coupon_type" || FLAGS.contains(&key) { "were fixed" } else { "paid" };
    Err(cells.refusal(key, &format!("{allowed}; {flags} prices it as if it {as_if}")))
}

/// The terms that the row states and that are not priced.
pub fn doubts(cells: Cells<'_>) -> impl Iterator<Item = Remark> {
    let number = |key: &str| cells.row.number(key).ok().flatten().filter(|&number| number != 0.0);
    let has_details =
        cells.date("called_date", USUAL_YEARS_BACK) != Ok(None) || number("called_price").is_some();
    let is_called = cells.flag("called").unwrap_or(has_details || cells.text("called").is_some())
        || says(cells, "status", &["called"]);
    let is_off_par =
        number("redemption_value").is_some_and(|value| value != 100.0 && Some(value) != number("face"));
    let is_unclear = FLAGS.iter().any(|key| cells.text(key).is_some() && cells.flag(key).is_none());
    let doubts = [(is_called, CALLED), (is_off_par, NOT_AT_PAR), (is_unclear, UNCLEAR_FLAG)];
    doubts.into_iter().filter_map(|(applies, remark)| applies.then_some(remark))
}
