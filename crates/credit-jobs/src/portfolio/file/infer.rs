//! Works out the terms that a file leaves out from the vendor's own figures.
//!
//! A fund's file gives a coupon and a maturity, but its yields, durations and market values come from the whole of
//! the terms. So each usual term is tried, and kept if it gives the vendor's figure where the bond without it does not.

use credit_models::prelude::*;

use super::cells::Cells;
use super::terms::{Terms, months_after};
use super::words::mentions;
use crate::portfolio::vendor::{Figures, YIELD_TOLERANCE, duration_tolerance};

/// The months before maturity at which par calls usually start.
const PAR_CALL_MONTHS: [i32; 4] = [1, 2, 3, 6];

/// Those at which a bank's coupon usually starts to float, and at which some other bonds can be called.
const SWITCH_MONTHS: i32 = 12;

/// Accrued interest agrees with a market value within this, per 100, when the price and the coupon are rounded.
const ACCRUED_TOLERANCE: f64 = 0.05;

/// How a bond ends before its maturity.
#[derive(Debug, Clone, Copy)]
pub enum Ending {
    ParCall(Date),
    Switch(Date),
}

fn flows(terms: &Terms, today: Date) -> Option<CashFlows> {
    terms.builder().build().ok()?.resolve(Some(today)).ok()
}

/// The date of a first coupon that is long, if only that gives the `accrued` interest in the vendor's market value.
pub fn long_first_coupon(terms: &Terms, accrued: f64, today: Date) -> Option<Date> {
    let months = terms.period_months()?;
    let is_new = months_after(terms.issue_date?, 2 * months)? > today;
    let regular = flows(terms, today).filter(|_| is_new && terms.first_coupon_date.is_none())?;
    let DateOrYears::Date(maturity) = terms.maturity else { return None };
    let first = months_after(maturity, -months * (regular.periods().len() as i32 - 1))?;
    let long = flows(&Terms { first_coupon_date: Some(first), ..*terms }, today)?;
    let gap = |flows: &CashFlows| (flows.accrued() - accrued).abs();
    (gap(&long) < ACCRUED_TOLERANCE && gap(&long) < gap(&regular) - 1e-6).then_some(first)
}

/// The same bond, repaid at par this many `months` early.
fn shortened(terms: &Terms, maturity: Date, months: i32) -> Option<(Date, Terms)> {
    let period = terms.period_months()?;
    let end = months_after(maturity, -months)?;
    let last_regular =
        months_after(maturity, -period * (months / period + 1)).filter(|_| months % period != 0);
    Some((end, Terms { maturity: end.into(), last_coupon_date: last_regular, ..*terms }))
}

/// The early end that the `vendor`'s duration shows at a `price`, or failing that its yield to worst.
///
/// `switches` says that the row's coupon type is fixed-to-floating.
pub fn ending(
    cells: Cells<'_>,
    terms: &Terms,
    price: f64,
    vendor: &Figures,
    switches: bool,
) -> Option<Ending> {
    let DateOrYears::Date(maturity) = terms.maturity else { return None };
    let today = cells.options.date;
    let whole = flows(terms, today)?;
    let clean = if cells.options.dirty { price - whole.accrued() } else { price };
    // Below par a call is not the worst case, and so leaves no trace. A switch does, as vendors price to it.
    let calls = PAR_CALL_MONTHS.into_iter().filter(|_| clean > 100.0 && !switches);
    let candidate = |months: i32| {
        let (end, terms) = shortened(terms, maturity, months)?;
        Some((months, end, flows(&terms, today)?))
    };
    let candidates: Vec<_> = calls.chain([SWITCH_MONTHS]).filter_map(candidate).collect();
    let best = |theirs: f64, tolerance: f64, least_gain: f64, ours: &dyn Fn(&CashFlows) -> Option<f64>| {
        let gap = |flows: &CashFlows| ours(flows).map_or(f64::INFINITY, |own| (own - theirs).abs());
        let gaps = candidates.iter().map(|(months, end, flows)| (gap(flows), *months, *end));
        let (least, months, end) = gaps.min_by(|a, b| a.0.total_cmp(&b.0))?;
        (least <= tolerance && least + least_gain < gap(&whole)).then_some((months, end))
    };
    let by_duration = |theirs: f64| {
        best(theirs, duration_tolerance(theirs), 0.0, &|flows| flows.modified_duration(clean).ok())
    };
    let by_yield = |theirs: f64| {
        best(theirs, YIELD_TOLERANCE / 2.0, YIELD_TOLERANCE / 2.0, &|flows| {
            flows.yield_to_maturity(clean).ok()
        })
    };
    // A duration that is not said to be to worst may be to maturity, whatever the calls.
    let is_to_worst =
        cells.row.column_name("modified_duration").is_some_and(|name| mentions(name, &["worst", "real"]));
    let worst = vendor.yield_to_worst.filter(|_| !is_to_worst || vendor.modified_duration.is_none());
    let (months, end) =
        vendor.modified_duration.and_then(by_duration).or_else(|| worst.and_then(by_yield))?;
    let is_bank = cells.text("sector").is_some_and(|sector| mentions(sector, &["bank"]));
    let is_switch = months == SWITCH_MONTHS && (switches || is_bank || clean <= 100.0);
    Some(if is_switch { Ending::Switch(end) } else { Ending::ParCall(end) })
}
