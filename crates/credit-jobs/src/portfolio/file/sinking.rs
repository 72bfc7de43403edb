//! A row's sinking fund, from its schedule and its factor.

use credit_models::prelude::*;

use super::cells::{Cells, USUAL_YEARS_BACK};
use super::joined::Joined;
use super::words::mentions;
use crate::portfolio::remarks::Remark;

/// A factor and a schedule agree within this, per 100, since each is rounded.
const ROUNDING: f64 = 0.02;

/// When the repayments that only the factor shows are put, in years. All that matters is that it is past.
const LONG_AGO: f64 = -1000.0;

const NO_FACTOR: Remark = Remark::doubt("the factor is not a number, and is not used");
const EARLIER_REPAYMENTS: Remark = Remark::assumed(
    "the factor is less than the schedule leaves, so the rest is taken to have been repaid earlier",
);

/// A repayment, or what is left after one. Both are per 100 of the face at issue.
enum Entry {
    Repays(f64),
    Leaves(f64),
}

/// Each repayment's day, and its amount per 100 of the face at issue.
pub type Repayments = Vec<(DateOrYears, f64)>;

fn entry(cells: Cells<'_>) -> Result<Option<(DateOrYears, Entry)>, InputError> {
    let day = cells.moment("date", USUAL_YEARS_BACK)?.ok_or_else(|| InputError::missing("date", "given"))?;
    if cells.price("price")?.is_some_and(|price| price != 100.0) {
        return Err(cells.refusal("price", "100, since a sinking fund repays at par"));
    }
    let entry = match cells.row.number("amount")? {
        Some(amount) => Entry::Repays(amount),
        None => Entry::Leaves(
            100.0 * cells.rate("factor")?.ok_or_else(|| InputError::missing("amount", "given"))?,
        ),
    };
    Ok(Some((day, entry)))
}

pub fn repayments(
    cells: Cells<'_>,
    schedule: Option<&Joined>,
    remarks: &mut Vec<Remark>,
) -> Result<Repayments, InputError> {
    let factor = cells.rate("factor").unwrap_or_else(|_| {
        remarks.push(NO_FACTOR);
        None
    });
    // Vendors write 0 for a bond that has no factor.
    let factor = factor.filter(|&factor| factor != 0.0);
    if factor.is_some_and(|factor| !(0.0..=1.0).contains(&factor)) {
        return Err(cells.refusal("factor", "from 0 to 1; --column factor= leaves it out"));
    }
    let listed = schedule.map(|table| table.entries(cells.row, cells.options, entry));
    let mut entries = listed.transpose()?.unwrap_or_default();
    if entries.is_empty() {
        return require_bullet(cells, factor).map(|()| Vec::new());
    }
    let is_stated = factor.is_some();
    let factor = factor.or(share_of_face(cells));
    entries.sort_by(|a, b| cells.years_to(a.0).total_cmp(&cells.years_to(b.0)));

    let is_past = |day: DateOrYears| cells.years_to(day) <= 0.0;
    let (past, future) = entries.split_at(entries.partition_point(|entry| is_past(entry.0)));
    let mut repayments = Vec::new();
    let mut left = repay(past, 100.0, &mut repayments);
    match factor.map(|factor| left - 100.0 * factor) {
        Some(unlisted) if unlisted < -ROUNDING => {
            let (key, whole) = if is_stated { ("factor", "") } else { ("current_face", " of the face") };
            return Err(
                cells.refusal(key, &format!("at most {}{whole}, which the schedule leaves", left / 100.0))
            );
        }
        Some(unlisted) if unlisted > ROUNDING => {
            repayments.push((LONG_AGO.into(), unlisted));
            remarks.push(EARLIER_REPAYMENTS);
            left -= unlisted;
        }
        _ => {}
    }
    repay(future, left, &mut repayments);
    Ok(repayments)
}

/// Adds the `entries` to `repayments`, and gives what they leave of what was `left`.
fn repay(entries: &[(DateOrYears, Entry)], mut left: f64, repayments: &mut Repayments) -> f64 {
    for (day, entry) in entries {
        let amount = match *entry {
            Entry::Repays(amount) if (amount - left).abs() <= ROUNDING => left,
            Entry::Repays(amount) => amount,
            Entry::Leaves(after) => left - after,
        };
        repayments.extend((amount != 0.0).then_some((*day, amount)));
        left -= amount;
    }
    left
}

/// The current face over that at issue, if it shows that some has been repaid.
fn share_of_face(cells: Cells<'_>) -> Option<f64> {
    let share = cells.row.number("current_face").ok()?? / cells.row.number("face").ok()??;
    Some(share).filter(|&share| share > 0.0 && share < 1.0 - ROUNDING / 100.0)
}

/// Refuses a bond that has no schedule, if its row shows that it sinks.
fn require_bullet(cells: Cells<'_>, factor: Option<f64>) -> Result<(), InputError> {
    let signs = [
        ("sinkable", cells.flag("sinkable") == Some(true)),
        (
            "maturity_type",
            cells.text("maturity_type").is_some_and(|text| {
                mentions(text, &["sink", "amorti"]) && !mentions(text, &["nonsink", "nonamorti"])
            }),
        ),
        ("factor", factor.is_some_and(|factor| factor < 1.0)),
        ("face", share_of_face(cells).is_some()),
    ];
    let keys = || signs.iter().filter(|sign| sign.1).map(|sign| sign.0);
    let Some(key) = keys().next() else { return Ok(()) };
    let flags: Vec<String> = keys().map(|key| format!("--column {key}=")).collect();
    let sign = match key {
        "face" => "the current face is less than the face".to_owned(),
        _ => format!("{key} is {:?}", cells.row.raw(key)),
    };
    let allowed = format!(
        "given in --sinking-fund FILE, since {sign}; {} prices it as if all were repaid at maturity",
        flags.join(" ")
    );
    Err(InputError::missing("the sinking fund's schedule", allowed))
}
